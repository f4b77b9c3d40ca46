"""Parsers for the attributes of a chart: triggers, expressions, values, effects, relations and bindings.

Each function gives a syntax tree or raises ModelError; `at` is where the text starts in its file. Only the keywords of
expressions are reserved, so a signal may be called `loop`. Most attributes are a single name, which is recognised
without loading the parser. With `remainder`, `%` is the operator `mod`; otherwise it starts a comment.
"""

from __future__ import annotations

from typing import Any

from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.expression_builder import signed
from syncharts.translator.esterel.lexer import EXPRESSION_KEYWORDS, FRAGMENT_KINDS, NAME, REMAINDER_KINDS, Tokens
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.support.names import composed

_STARTS = ("expression", "effects", "relation", "renamings")
_RENAMING_KINDS = ("type", "constant", "function", "procedure", "task", "signal")


def is_chart_identifier(name: str) -> bool:
    """Whether a chart may declare a signal, variable or constant of this name."""
    return _is_name(name) and name != "tick"


def parse_trigger(text: str, at: Location, *, remainder: bool = False) -> syntax.Expression:
    return _expression(text, at, "trigger", remainder=remainder)


def parse_expression(text: str, at: Location, *, remainder: bool = False) -> syntax.Expression:
    return _expression(text, at, "expression", remainder=remainder)


def parse_value(text: str, at: Location, *, remainder: bool = False) -> syntax.Expression:
    """The expression of an `init`, a `value` or a `count`. A minus and a number are one literal.

    `true` and `false` alone may be in any case, as everywhere in a chart's attributes.
    """
    if text.strip().lower() in ("true", "false"):
        text = text.lower()
    return signed(_expression(text, at, "value", remainder=remainder), zero=True)


def parse_effects(
    text: str, at: Location, *, remainder: bool = False
) -> list[syntax.Emit | syntax.Assign | syntax.Call]:
    """A list of emissions, assignments and calls. A blank text is the empty list."""
    if _is_name(text):
        return [syntax.Emit(composed(text), location=at)]
    if not text.strip():
        return []
    tokens = Tokens(text, at, REMAINDER_KINDS if remainder else FRAGMENT_KINDS)
    for token in tokens.indices("call"):
        if tokens.kinds[token + 1] == NAME:
            tokens.kinds[token] = "call"
    effects: list[syntax.Emit | syntax.Assign | syntax.Call] = _parse("effects", tokens, "effect")
    return effects


def parse_relation(text: str, at: Location) -> syntax.Relation:
    relation: syntax.Relation = _parse("relation", Tokens(text, at, FRAGMENT_KINDS), "relation")
    return relation


def parse_bindings(text: str, at: Location) -> list[syntax.Renaming]:
    """Renamings as in `run`. Without a keyword, a name stands for a signal and a literal for a constant."""
    if not text.strip():
        return []
    tokens = Tokens(text, at, FRAGMENT_KINDS)
    for token, word in enumerate(tokens.texts):
        if word in _RENAMING_KINDS and tokens.kinds[token - 1] != "/" and tokens.kinds[token + 1] != "/":
            tokens.kinds[token] = word
    renamings: list[syntax.Renaming] = _parse("renamings", tokens, "binding")
    for renaming in renamings:
        if isinstance(renaming.actual, syntax.Value) or renaming.actual.qualifier:
            renaming.kind = "constant"
    return renamings


def _is_name(text: str) -> bool:
    return text.isidentifier() and text not in EXPRESSION_KEYWORDS


def _expression(text: str, at: Location, subject: str, *, remainder: bool) -> syntax.Expression:
    if _is_name(text):
        return syntax.Name(composed(text), location=at)
    tokens = Tokens(text, at, REMAINDER_KINDS if remainder else FRAGMENT_KINDS)
    expression: syntax.Expression = _parse("expression", tokens, subject)
    return expression


def _parse(start: str, tokens: Tokens, subject: str) -> Any:
    from syncharts.translator.esterel.parser import parse_tokens

    return parse_tokens(_STARTS, start, tokens, subject)
