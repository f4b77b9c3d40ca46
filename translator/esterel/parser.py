"""The parser's entry points: from Esterel^sp text to syntax trees. Each gives a tree or raises ModelError.

lexer.py cuts the text into tokens, lalr.py parses them by the grammar in esterel.lark, and statement_builder.py makes
the nodes. If the text does not parse, syntax_errors.py explains why.
"""

from __future__ import annotations

import re
from typing import Any

from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.lalr import RejectedError, tables_for
from syncharts.translator.esterel.lexer import (
    CLOSING_MODULE,
    END,
    INTEGER,
    PROGRAM_KINDS,
    PROPERTY_WORD,
    REAL,
    WRONG,
    Tokens,
)
from syncharts.translator.esterel.statement_builder import StatementBuilder
from syncharts.translator.esterel.syntax_errors import syntax_errors
from syncharts.translator.esterel.trees import substatements
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import Location, ModelError, Source, refusal

_STARTS = ("modules", "block", "host")
_SEMICOLON = re.compile(r'%\{.*?(?:\}%|\Z)|%[^\n]*|"[^"\n]*"?|(;)', re.DOTALL)


def parse_modules(source: Source) -> list[syntax.Module]:
    """The modules of a file: at least one."""
    modules: list[syntax.Module] = _parse("modules", source.text, Location(source, 1, 1), "file")
    _check_nesting([module.body for module in modules])
    return modules


def parse_statement(text: str, at: Location) -> syntax.Statement:
    """A state's Esterel body. `at` is where the text starts in its file."""
    statement: syntax.Statement = _parse("block", text, at, "body")
    _check_nesting([statement])
    return statement


def parse_host(text: str, at: Location) -> list[syntax.Declarations | syntax.Module]:
    """A chart's `host`: declarations as at the head of a module, then modules. A last semicolon may be left out."""
    parts: list[syntax.Declarations | syntax.Module] = _parse("host", text, at, "declarations")
    _check_nesting([part.body for part in parts if isinstance(part, syntax.Module)])
    return parts


def parse_tokens(starts: tuple[str, ...], start: str, tokens: Tokens, subject: str) -> Any:
    """Parses the tokens by the grammar rule `start`, one of the `starts` for which tables are made together.

    Messages call the whole text "the `subject`".
    """
    tables, builder = tables_for(starts), StatementBuilder(tokens)
    try:
        tree = tables.parse(start, tokens.kinds, builder)
    except RejectedError:
        faults = [fault for _, fault in builder.faults.values()]
        raise ModelError(faults + syntax_errors(tables, start, tokens, subject)) from None
    if builder.faults:
        raise ModelError(fault for _, fault in builder.faults.values())
    return tree


def _parse(start: str, text: str, at: Location, subject: str) -> Any:
    if limits.first_past(limits.EXPANDED_STATEMENTS, ";", _SEMICOLON, text) is not None:
        raise refusal(at, f"this {subject} is past the limit of {limits.EXPANDED_STATEMENTS:,} statements")
    return parse_tokens(_STARTS, start, program_tokens(text, at), subject)


def program_tokens(text: str, at: Location) -> Tokens:
    """The tokens of Esterel text, with a kind of their own for the words that are keywords only in one place.

    A module may also close with a bare `end`. A `module` after that opens the next one, as its colon shows.
    """
    tokens = Tokens(text, at, PROGRAM_KINDS)
    for token in tokens.indices("module"):
        if tokens.kinds[token - 1] == "end" and tokens.kinds[token + 2 : token + 3] != [":"]:
            tokens.kinds[token] = CLOSING_MODULE
    kinds = tokens.kinds
    for token in tokens.indices("enum"):
        if kinds[token + 1] == "{":
            kinds[token] = "enum"
    for token in tokens.indices("shared"):
        if kinds[token - 1] in ("var", ",") and tokens.is_name(token + 1):
            kinds[token] = "shared"
    for token in tokens.indices("period"):
        if kinds[token - 3 : token : 2] == ["module", ":"] and kinds[token + 1] in (INTEGER, REAL):
            kinds[token] = "period"
    for token in (*tokens.indices("assert"), *tokens.indices("assume")):
        _mark_property(tokens, token)
    return tokens


def _mark_property(tokens: Tokens, keyword: int) -> None:
    """Gives the tokens of a property their kinds, if one starts here. No statement starts with a name and a word."""
    kinds, texts = tokens.kinds, tokens.texts
    if kinds[keyword - 1] not in (";", ":") or not (kinds[keyword + 1] == "in" or tokens.is_name(keyword + 1)):
        return
    if kinds[keyword - 1] == ":" and kinds[keyword - 3 : keyword - 2] != ["module"]:
        return  # it is the name of a type
    kinds[keyword], token = texts[keyword], keyword + (3 if kinds[keyword + 1] == "in" else 1)
    if texts[token : token + 1] in (["always"], ["never"]):
        kinds[token] = texts[token]
        while kinds[token := token + 1] not in (";", END, WRONG):
            kinds[token] = PROPERTY_WORD


def _check_nesting(level: list[syntax.Statement]) -> None:
    for _ in range(limits.STATEMENT_NESTING + 1):
        level = [inner for statement in level for inner in substatements(statement)]
        if not level:
            return
    raise refusal(
        level[0].location,
        f"statements are nested more than {limits.STATEMENT_NESTING} deep, which is the limit",
        "'present case' and 'elsif' list many tests without nesting",
    )
