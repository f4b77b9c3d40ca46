"""Syntax error diagnosis and recovery by local repair: from tokens that do not parse to a list of messages.

The LALR tables are run again, without building a tree, on a persistent stack (a linked list), so that a trial needs no
copy. At an error the usual mistakes are tried in turn, each as an insertion or replacement of a token. The first repair
after which the next few tokens parse names the mistake, and parsing goes on from there. If none works, the message
lists what could have come, and the rest of the statement, or else of the module, is skipped (panic mode).
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from syncharts.translator.data.operators import INFIX_PRECEDENCE, UPDATES
from syncharts.translator.esterel.c_habits import c_habit, malformed_number, remainder_hint
from syncharts.translator.esterel.expression_builder import shortened
from syncharts.translator.esterel.lalr import ParseTables
from syncharts.translator.esterel.lexer import (
    CLOSING_MODULE,
    END,
    INTEGER,
    KEYWORDS,
    NAME,
    QUALIFIER,
    REAL,
    STRING,
    UNRESERVED_KEYWORDS,
    WRONG,
    Tokens,
)
from syncharts.translator.support.diagnostics import Diagnostic, Note, did_you_mean

MOST_ERRORS = 20
_LOOKAHEAD = 4
_WORD_LOOKAHEAD = 2  # a wrong word is good evidence by itself

_OTHER_LANGUAGES = {
    "∧": "and", "||": "or", "∨": "or", "¬": "not",
    "≠": "<>", "≤": "<=", "≥": ">=", "=": ":=", ":=": "=", "{": "[", "}": "]", ",": ";",
    "=>": ">=", "xor": "^", "elif": "elsif", "elseif": "elsif", "do": "then", "then": "do",
    "–": "-", "—": "-", "−": "-", "×": "*", "÷": "/", "；": ";", "，": ",", "：": ":", "（": "(", "）": ")",
}  # fmt: skip
_BLOCKS = frozenset([
    "module", "present", "if", "loop", "every", "repeat", "await", "abort", "suspend", "do", "trap", "exec", "signal",
    "var",
])  # fmt: skip
_CLOSERS = {"end": _BLOCKS - {"do"}, "when": {"abort", "suspend"}, "]": {"["}, ")": {"("}}
_STRUCTURE = _BLOCKS | {"end", "when", "each", "case", "then", "else", "elsif", "handle", "watching", "upto", "||", END}
_OPERATORS = frozenset(INFIX_PRECEDENCE)
_DESCRIPTIONS = {NAME: "a name", INTEGER: "a number", REAL: "a number", STRING: "a string", CLOSING_MODULE: "'module'"}
_SUBJECT_HINTS = {
    "effect": "an effect is a list of S, S(value), x := value or call P(x)(value), with no 'emit'",
    "trigger": "a trigger is made of signals, 'and', 'or', 'not', pre(S), after(n), every(n), in(State) and 'tick'",
    "value": 'a value is made of constants and literals, such as 3, 0x1F, -1.5, 2.5f, true or "text" in double quotes',
    "relation": "a relation is A # B or A => B",
    "binding": "a binding is a list of actual/formal",
}
# Habits from elsewhere, by the subject and the tokens up to the error; names are N and numbers 1.
_HABITS = (
    ("trigger", r"#$", 'the # of a diagram is written timing="instantaneous"'),
    ("trigger", r"^1 (N|\[|\()$", 'a count has an attribute of its own, as in count="3"'),
    ("trigger", r"N \[$", "the [guard] of a diagram has an attribute of its own, 'guard'"),
    ("trigger", r"N ,$", "join signals with 'and' or 'or'"),
    ("trigger", r"^N 1$", "time is written in parentheses, as in after(500 ms)"),
    ("file", r"^\w+$", "Esterel starts with 'module NAME:'; a chart is XML, JSON or KIELER's .kixs"),
    ("", r"\|\| N (end|;|then)$", "'||' runs statements in parallel; between conditions, write 'or'"),
    ("", r"emit N ,$", "each signal has its own 'emit', as in: emit A; emit B"),
    ("", r"(emit|sustain) N :?=$", "a value goes in parentheses, as in: emit S(3)"),
    ("", r"(signal N|N : N) ;$", "a local declaration encloses its scope, as in: signal S in ... end signal"),
    ("", r":= \S+ in$", "a variable needs its type, as in: var x := 0 : integer in"),
)


class _Stack(NamedTuple):
    """An entry of the parser's stack, with the token shifted there. `kind` is empty after a reduction."""

    state: int
    kind: str
    token: int
    below: _Stack | None


class _Repair(NamedTuple):
    """A possible mistake, and the `stack` and `token` with which parsing goes on once it is mended.

    `stack` is None if the repair itself does not parse. `lookahead` more tokens must parse to confirm it.
    """

    error: Diagnostic
    stack: _Stack | None
    token: int
    lookahead: int = _LOOKAHEAD


def syntax_errors(tables: ParseTables, start: str, tokens: Tokens, subject: str) -> list[Diagnostic]:
    """The independent errors of a text that the tables reject."""
    return _RepairSearch(tables, start, tokens, subject).errors()


class _RepairSearch:
    def __init__(self, tables: ParseTables, start: str, tokens: Tokens, subject: str) -> None:
        self.tables = tables
        self.start = start
        self.subject = subject
        self.tokens = tokens
        self.kinds = tokens.kinds
        self.texts = tokens.texts
        self.place = tokens.place
        self.bottom = _Stack(tables.starts[start], "", 0, None)

    def errors(self) -> list[Diagnostic]:
        errors: list[Diagnostic] = []
        stack: _Stack | None = self.bottom
        earlier: _Stack | None = None
        token = 0
        while stack and token < len(self.kinds) and len(errors) < MOST_ERRORS:
            if following := self._feed(stack, [self.kinds[token]], token):
                earlier, stack, token = stack, following, token + 1
                continue
            habit = self._habit_from_c(stack, token)
            repairs = () if habit else self._repairs(earlier, stack, token)
            repair = next((r for r in repairs if self._parses_on(r.stack, r.token, r.lookahead)), None)
            error, stack, token, _ = repair or _Repair(
                habit or self._unexpected(stack, token), *self._skip(stack, token)
            )
            errors.append(error)
            earlier = None
        return errors

    # Running the tables

    def _feed(self, stack: _Stack | None, kinds: Iterable[str], token: int) -> _Stack | None:
        """The stack after these kinds of token, or None if they cannot come."""
        moves = self.tables.moves
        for kind in kinds:
            while stack and (move := moves[stack.state].get(kind, 0)) < 0:
                made, length, _, _ = self.tables.rules[~move]
                for _ in range(length):
                    stack = stack.below or stack
                stack = _Stack(moves[stack.state][made], "", token, stack)
            if stack and kind == END and stack.state == self.tables.ends[self.start]:
                return stack
            if not stack or kind not in moves[stack.state]:
                return None
            stack = _Stack(move, kind, token, stack)
        return stack

    def _parses_on(self, stack: _Stack | None, token: int, lookahead: int = _LOOKAHEAD) -> bool:
        """Whether the next few tokens parse, up to any that is wrong by itself."""
        ahead = self.kinds[token : token + lookahead]
        return self._feed(stack, ahead[: ahead.index(WRONG, 1)] if WRONG in ahead[1:] else ahead, token) is not None

    def _opener(self, stack: _Stack | None, closer: str) -> _Stack | None:
        """The keyword or bracket that `closer`, on top of the stack, would close."""
        while stack and stack.kind not in _CLOSERS[closer]:
            if stack.kind == "watching":
                return stack._replace(kind="timeout")
            stack = stack.below
        return stack

    # The usual mistakes

    def _repairs(self, earlier: _Stack | None, stack: _Stack, token: int) -> Iterator[_Repair]:
        """The repairs to try at an error, the likeliest first. `earlier` is the stack before the previous token."""
        text, kind = self.texts[token], self.kinds[token]
        starts_line = token > 0 and self.place(token - 1).line < self.place(token).line
        if text in _OTHER_LANGUAGES:
            meant = _OTHER_LANGUAGES[text]
            repair = self._replacing(stack, token, meant, f"'{text}' cannot be used here", f"write '{meant}'")
            yield repair._replace(lookahead=0) if kind == WRONG else repair
        if starts_line:
            yield from self._missing_separator(stack, token)
            if earlier and self.kinds[token - 1] == "end":
                yield from self._unclosed(earlier, token - 1)
        elif earlier and self.kinds[token - 1] == "end" and (kind in _BLOCKS or kind in ("weak", CLOSING_MODULE)):
            yield from self._wrong_end(earlier, stack, token)
        yield from self._misspelt(stack, token)
        if earlier:
            yield from self._misspelt(earlier, token - 1)
            yield from self._reserved(earlier, token - 1)
            if self.place(token - 2).line < self.place(token - 1).line:  # as in `await S`, then `x := 1`
                yield from self._missing_separator(earlier, token - 1)
        yield from self._reserved(stack, token)
        if self.subject != "effect" or self.texts[token - 1] != "emit":
            yield from self._missing_separator(stack, token)
        for word in ("then", "do", "in", "times", ":"):
            yield self._inserting(stack, token, word)
        yield from self._unclosed(stack, token)

    def _replacing(self, stack: _Stack, token: int, kind: str, message: str, hint: str) -> _Repair:
        return _Repair(self._error(token, message, hint), self._feed(stack, [kind], token), token + 1, _WORD_LOOKAHEAD)

    def _inserting(self, stack: _Stack, token: int, kind: str) -> _Repair:
        notes = []
        if token > 0 and self.place(token - 1).line < self.place(token).line:
            notes.append((self.place(token - 1), f"add '{kind}' after this"))
        error = self._error(token, f"missing '{kind}' before {self._found(token)}", notes=notes)
        return _Repair(error, self._feed(stack, [kind], token), token)

    def _missing_separator(self, stack: _Stack, token: int) -> Iterator[_Repair]:
        for separator in ",;" if self.subject == "effect" or self.kinds[token] == NAME else ";,":
            yield self._inserting(stack, token, separator)

    def _misspelt(self, stack: _Stack, token: int) -> Iterator[_Repair]:
        text = self.texts[token]
        if self.kinds[token] != NAME or len(text) < 2:
            return
        words = sorted(KEYWORDS | UNRESERVED_KEYWORDS)
        possible = [
            w for w in words if w != text and self._parses_on(self._feed(stack, [w], token), token + 1, _WORD_LOOKAHEAD)
        ]
        if hint := did_you_mean(text, possible):
            meant = next(word for word in possible if f"'{word}'" in hint)
            if meant == text.lower():
                hint = f"keywords are in lower case: write '{meant}'"
            yield self._replacing(stack, token, meant, f"'{shortened(text)}' is not a keyword", hint)

    def _reserved(self, stack: _Stack, token: int) -> Iterator[_Repair]:
        text = self.texts[token]
        if self.kinds[token] in KEYWORDS and self.kinds[token + 1] in (",", ";", ":", ":=", ")", "in", "then"):
            declares = stack.kind in (",", "input", "output", "inputoutput", "signal", "var", "trap", "module", "emit")
            if declares or text not in _STRUCTURE:
                yield self._replacing(stack, token, NAME, f"'{text}' is a keyword and cannot be a name", "rename it")

    def _wrong_end(self, earlier: _Stack, stack: _Stack, token: int) -> Iterator[_Repair]:
        """`end loop` where another statement is open: either that lacks its own `end`, or the word is wrong."""
        opener = self._opener(stack, "end")
        if opener is None:
            return
        written = f"end {self.texts[token]}"
        message = f"'{written}' does not match the '{opener.kind}' that is still open"
        notes = [(self.place(opener.token), f"this '{opener.kind}' is open")]
        lacking = self._error(token - 1, message, f"add 'end {opener.kind}' before it", notes)
        closed = self._feed(earlier, ["end"], token)
        for _ in range(_LOOKAHEAD):
            yield _Repair(lacking, closed, token - 1)
            closed = self._feed(closed, ["end"], token)
        yield _Repair(self._error(token - 1, message, f"write 'end {opener.kind}'", notes), stack, token + 1)

    def _unclosed(self, stack: _Stack, token: int) -> Iterator[_Repair]:
        for closer in _CLOSERS:
            closed = self._feed(stack, [closer], token)
            if opener := self._opener(closed, closer):
                wanted = f"end {opener.kind}" if closer == "end" else closer
                notes = [(self.place(opener.token), f"this '{opener.kind}' is not closed")]
                error = self._error(token, f"missing '{wanted}' before {self._found(token)}", notes=notes)
                yield _Repair(error, self._feed(closed, [NAME] if closer == "when" else [], token), token)
                if self.kinds[token] == END:
                    yield _Repair(error, closed, token + 1)

    # Other errors

    def _habit_from_c(self, stack: _Stack, token: int) -> Diagnostic | None:
        if self.subject != "trigger" and (number := malformed_number(self.tokens, token)):
            return self._error(token - 1, f"'{shortened(number[0])}' is not a number", number[1])
        if hint := c_habit(self.tokens, token) or remainder_hint(self.tokens, token):
            return self._error(token, self._expectation(stack, token), hint)
        return None

    def _expectation(self, stack: _Stack, token: int) -> str:
        return f"expected {_alternatives(self._expected(stack))}, found {self._found(token)}"

    def _unexpected(self, stack: _Stack, token: int) -> Diagnostic:
        if self.kinds[token] == WRONG:
            return self._error(token, *_wrong_token(self.texts[token]))
        if self.start == "modules" and self.kinds == [END]:
            return self._error(token, "the file holds no module", "a module is 'module NAME: ... end module'")
        return self._error(token, self._expectation(stack, token), self._hint(stack, token))

    def _expected(self, stack: _Stack) -> list[str]:
        """What could come next, in words. Whole groups of tokens are summed up, as in "a statement"."""
        candidates = sorted(
            kind for kind in self.tables.moves[stack.state] if not kind[1:-1].islower() or kind[0] != "<"
        )
        kinds = [
            kind
            for kind in candidates
            if self._feed(stack, [kind], 0) and kind not in {".", QUALIFIER, *UNRESERVED_KEYWORDS}
        ]
        wholes = []
        for sign, whole, parts in (
            ("constant", "a declaration", {"type", "function", "procedure", "task", "sensor", "relation", "return"}),
            ("nothing", "a statement", {NAME, INTEGER, "[", *(KEYWORDS - _STRUCTURE), *(_BLOCKS - {"module"})}),
            ("??", "an expression", {NAME, INTEGER, REAL, STRING, *"([-?~!", "not", "pre", "true", "false"}),
            ("mod", "an operator", {*_OPERATORS, "?"}),
            ("+=", "':='", {*UPDATES, "+", "-", ":="}),
        ):
            if sign in kinds:
                wholes.append(whole)
                kinds = [kind for kind in kinds if kind != sign and kind not in parts and not kind.endswith("put")]
        words = [self._found(-1) if kind == END else _DESCRIPTIONS.get(kind, f"'{kind}'") for kind in kinds]
        return list(dict.fromkeys(wholes + sorted(words)))

    def _hint(self, stack: _Stack, token: int) -> str:
        if self.tokens.kinds[token] in ("assert", "assume"):
            return "properties stand after the declarations of a module, and before its statement"
        kind, previous = self.kinds[token], self.kinds[token - 1]
        if "".join(self.texts[token : token + 2]) in ("//", "/*", "--") or (previous, kind) in (("/", "/"), ("/", "*")):
            return "a comment runs from % to the end of the line, or from %{ to }%"
        if hint := self._habit(stack, token):
            return hint
        if self.subject in _SUBJECT_HINTS:
            return _SUBJECT_HINTS[self.subject]
        if self.start == "modules" and previous == "end" and self._feed(stack, [END], token):
            closed = f"the 'end' on line {self.place(token - 1).line} closed the module"
            return f"{closed}; without 'do', 'when S', 'each S' and 'await S' take no 'end'"
        if kind in ("and", "or") and self._feed(stack, [";"], token):
            return "after a count, a signal expression goes in brackets: 2 [A or B]"
        if kind == ":=" and self.kinds[token - 2] == ":":
            return "the initial value comes before the type: x := 0 : integer"
        if kind in _STRUCTURE and previous != ";" and self._feed(stack, ["nothing"], token):
            return "write 'nothing' for an empty statement"
        if kind in ("input", "output", "inputoutput", "sensor", "relation", "type", "constant", "function"):
            return "declarations come before the module's first statement, each closed by ';'"
        if previous == ":" and self._feed(stack, ["pause"], token) and not self._feed(stack, ["halt"], token):
            return "only a pause can have a label; an assignment is written x := value"
        return ""

    def _habit(self, stack: _Stack, token: int) -> str:
        kind = self.kinds[token]
        if kind in ("(", "#") and self._feed(stack, ["nothing"], token):
            return "statements are grouped with [ and ]" if kind == "(" else "a comment starts with %"
        if token and self.texts[token - 1] in ("while", "for"):
            return "Esterel has 'loop', 'repeat N times' and 'every'; a loop is left with 'exit' or 'abort'"
        recent = " ".join({NAME: "N", INTEGER: "1"}.get(k, k) for k in self.kinds[max(token - 3, 0) : token + 1])
        fitting = (hint for subject, form, hint in _HABITS if subject in ("", self.subject) and re.search(form, recent))
        return next(fitting, "")

    def _skip(self, stack: _Stack, token: int) -> tuple[_Stack | None, int]:
        """Where to go on: after the simple statement or declaration in which the error is, else at the next module."""
        end = token
        while self.kinds[end] != ";" and self.kinds[end] not in _STRUCTURE:
            end += 1
        outer: _Stack | None = stack
        while outer and outer.kind not in _BLOCKS - {"do"} and not self._feed(outer, ["nothing"], token):
            outer = outer.below
        if end > token or self.kinds[end] == ";":
            for resumed, at in ((self._feed(outer, ["nothing"], token), end), (outer, end + 1)):
                if at < len(self.kinds) and self._parses_on(resumed, at, _WORD_LOOKAHEAD):
                    return resumed, at
        if self.start == "modules" and "module" in self.kinds[token + 1 :]:
            return self.bottom, self.kinds.index("module", token + 1)
        return None, token

    def _found(self, token: int) -> str:
        return f"the end of the {self.subject}" if self.kinds[token] == END else f"'{shortened(self.texts[token])}'"

    def _error(self, token: int, message: str, hint: str = "", notes: list[Note] | None = None) -> Diagnostic:
        return Diagnostic("error", self.place(token), message, hint, notes or ())


def _wrong_token(text: str) -> tuple[str, str]:
    """The message and the hint for text that is no token."""
    if text.startswith("%{"):
        return "this comment is not closed", "a comment that starts with %{ ends with }%"
    if text.startswith('"'):
        if text.count('"') % 2 == 0:
            return "a string cannot hold a control character", ""
        return "this string is not closed", 'a string ends on its line; a quote inside it is written ""'
    if text in _OTHER_LANGUAGES:
        return f"'{text}' cannot be used here", f"write '{_OTHER_LANGUAGES[text]}'"
    culprit = next((c for c in text if not f"_{c}".isidentifier()), text[0])
    shown = f"'{culprit}'" if culprit.isprintable() else ""
    if not (shown and culprit.isascii()):
        shown = f"{shown} (U+{ord(culprit):04X} {unicodedata.name(culprit, 'unnamed').lower()})".lstrip()
    if culprit in _OTHER_LANGUAGES:
        return f"unexpected character {shown}", f"write '{_OTHER_LANGUAGES[culprit]}'"
    return f"unexpected character {shown}", 'a string is written in plain double quotes: "text"' * (culprit in "'‘’“”„")


def _alternatives(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else words[0]
