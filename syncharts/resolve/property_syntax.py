"""The parser of properties: guards, with `=>`, durations as arguments, and paths as names.

It is a recursive descent beside the grammar of guards, since a name here may be any text that names something in the
model: `Running/Fill` and `pre-wash` are states if there are such, and else a quotient and a difference.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NoReturn, Protocol

from syncharts.translator.data.data_types import BOOLEAN, STRING
from syncharts.translator.data.operators import INFIX_PRECEDENCE, SYNONYMS, Precedence
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.fragments import parse_expression
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import Location, ModelError, refusal
from syncharts.translator.support.names import composed

IMPLIES = "=>"
NUMBER = re.compile(r"0[xX][0-9A-Fa-f]+|0[bB][01]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:[fF]\b)?")

_SPELLINGS = SYNONYMS | {"||": "or", "%": "mod"}
_SYMBOLS = sorted((one for one in (*INFIX_PRECEDENCE, *_SPELLINGS, IMPLIES) if not one.isalpha()), key=len)[::-1]
_QUOTED = r'"(?:[^"]|"")*"'
_NAME = r"(?:\w|[^\x00-\x7f\s])+"
_TOKEN = re.compile(rf"\s*({_QUOTED}|{NUMBER.pattern}|{_NAME}|{'|'.join(map(re.escape, _SYMBOLS))}|\S|$)")
_WORD = re.compile(r'[^\s"()\[\]=&|!~?<>]+')
_STEPS = re.compile(rf"(?:/{_NAME})*")
_MEMBER = re.compile(rf"\.({_NAME})")
_CLOSERS = {"(": ")", "[": "]"}
_KEYWORDS = ("and", "or", "not", "pre", "true", "false", "tick")
_LONGEST_NAME = 1000


class KnownNames(Protocol):
    def knows(self, name: str) -> bool: ...

    def is_only_a_state(self, name: str) -> bool: ...

    def note_span(self, name: syntax.Expression, start: int, end: int) -> None: ...


def parse_property(text: str, at: Location | Sequence[Location], names: KnownNames) -> syntax.Expression:
    """The tree, in which a quoted path is the `qualifier` of its variable, with its quotes. Raises ModelError.

    `at` is where the text starts, or where each of its characters stands.
    """
    return _Parser(composed(text), at, names).whole()


def unquoted(token: str) -> str:
    return token[1:-1].replace('""', '"')


class _Parser:
    """`_token` is the next token, or "" at the end. It spans the text from `_start` to `_end`."""

    def __init__(self, text: str, at: Location | Sequence[Location], names: KnownNames) -> None:
        self._text, self._at, self._names = text, at, names
        self._depth = 0
        self._heights: dict[int, int] = {}
        self._go_to(0)

    def _go_to(self, offset: int) -> None:
        found = _TOKEN.match(self._text, offset)
        assert found
        self._token, (self._start, self._end) = found[1], found.span(1)

    def _place(self) -> Location:
        at, before = self._at, self._text[: self._start]
        if not isinstance(at, Location):
            return at[min(self._start, len(at) - 1)]
        if "\n" in before and at.line:
            return at._replace(line=at.line + before.count("\n"), column=len(before.rpartition("\n")[2]) + 1)
        return at._replace(column=at.column + self._start) if at.column else at

    def _unexpected(self, wanted: str) -> NoReturn:
        hint = "put a name that is not an identifier in double quotes" if self._token == "'" else ""
        raise refusal(
            self._place(), f"expected {wanted}, not " + (f"'{self._token}'" if self._token else "the end"), hint
        )

    def _take(self, token: str) -> bool:
        found = _SPELLINGS.get(self._token, self._token) == token
        if found:
            self._go_to(self._end)
        return found

    def _expect(self, token: str) -> None:
        if not self._take(token):
            self._unexpected(f"'{token}'" if token else "an operator, such as 'and', 'or' or '=>'")

    def _too_deep(self) -> NoReturn:
        raise refusal(self._place(), f"the property is nested more than {limits.EXPRESSION_NESTING} deep")

    def _nested(self, part: Callable[[], syntax.Expression]) -> syntax.Expression:
        self._depth += 1
        if self._depth > limits.EXPRESSION_NESTING:
            self._too_deep()
        found = part()
        self._depth -= 1
        return found

    def _operation(self, operator: str, operands: list[syntax.Expression], at: Location) -> syntax.Expression:
        node = syntax.Operation(operator, operands, location=at)
        self._heights[id(node)] = height = 1 + max(self._heights.get(id(operand), 0) for operand in operands)
        if height > 4 * limits.EXPRESSION_NESTING + 4:  # a bracket may hold `=>`, `or`, `and` and `not`
            self._too_deep()
        return node

    def whole(self) -> syntax.Expression:
        tree = self._implication()
        self._expect("")
        return tree

    def _chain(self, operator: str, part: Callable[[], syntax.Expression]) -> syntax.Expression:
        parts = [part()]
        while self._take(operator):
            parts.append(part())
        return parts[0] if len(parts) == 1 else self._operation(operator, parts, parts[0].location)

    def _implication(self) -> syntax.Expression:
        return self._chain(IMPLIES, self._conditional)

    def _conditional(self) -> syntax.Expression:
        condition = self._chain("or", lambda: self._chain("and", self._negation))
        if not self._take("?"):
            return condition
        then = self._nested(self._conditional)
        self._expect(":")
        operands = [condition, then, self._nested(self._conditional)]
        return self._operation(syntax.CONDITIONAL, operands, condition.location)

    def _negation(self) -> syntax.Expression:
        at, count = self._place(), 0
        while self._token == "not" and not self._long_name() and self._take("not"):
            count += 1
        tree = self._binary(Precedence.COMPARISON)
        for _ in range(count and 2 - count % 2):
            tree = self._operation("not", [tree], at)
        return tree

    def _binary(self, loosest: int) -> syntax.Expression:
        """Precedence climbing, over the table of operators."""
        left = self._operand()
        while (level := INFIX_PRECEDENCE.get(operator := _SPELLINGS.get(self._token, self._token), 0)) >= loosest:
            at = self._place()
            self._go_to(self._end)
            is_negated = level == Precedence.COMPARISON and self._token == "not"
            right = self._nested(self._negation) if is_negated else self._binary(level + 1)
            left = self._operation(operator, [left, right], at)
        return left

    def _long_name(self) -> str:
        """The longest name of the model that starts here and is longer than the token, or nothing."""
        word = _WORD.match(self._text, self._start, self._start + _LONGEST_NAME)
        text = word[0] if word else ""
        for size in range(len(text), len(self._token), -1):
            splits_a_name = re.fullmatch(_NAME, text[size - 1 : size + 1]) and size < len(text)
            if not splits_a_name and self._names.knows(text[:size]):
                return text[:size]
        return ""

    def _operand(self) -> syntax.Expression:
        at, token = self._place(), self._token
        if name := self._long_name():
            return self._name(name, at)
        if token in _CLOSERS:
            self._go_to(self._end)
            inner = self._nested(self._implication)
            self._expect(_CLOSERS[token])
            return inner
        if token in ("true", "false", "tick"):
            self._go_to(self._end)
            return syntax.Value(token != "false", BOOLEAN, location=at)
        if len(token) > 1 and token.startswith('"'):
            return self._quoted(at)
        if self._text[self._end :].lstrip().startswith("(") and token.isidentifier() and token not in _KEYWORDS[:3]:
            return self._application(at)
        if token not in _KEYWORDS and (self._names.knows(token) or NUMBER.fullmatch(token) or token.isidentifier()):
            return self._name(token, at)
        if token not in ("-", "~", "!", "?"):
            self._unexpected("a signal, a state or a value")
        self._go_to(self._end)
        if token == "?":
            return self._signal_value(at)
        return self._operation(token.replace("!", "not"), [self._nested(self._operand)], at)

    def _name(self, name: str, at: Location) -> syntax.Expression:
        """A path that goes on after a state is one name, even if unknown, so that a message can name all of it."""
        end = self._start + len(name)
        if not NUMBER.fullmatch(name) and (self._names.is_only_a_state(name) or not self._names.knows(name)):
            steps = _STEPS.match(self._text, end)
            end = steps.end() if steps and not NUMBER.match(self._text, end + 1) else end
        name, member = self._text[self._start : end], _MEMBER.match(self._text, end)
        if member:
            return self._taken(syntax.Name(member[1], name, location=at), member.end())
        return self._taken(syntax.Name(name, location=at), end)

    def _taken(self, name: syntax.Expression, end: int) -> syntax.Expression:
        self._names.note_span(name, self._start, end)
        self._go_to(end)
        return name

    def _quoted(self, at: Location) -> syntax.Expression:
        token, steps = self._token, _STEPS.match(self._text, self._end)
        assert steps
        if not steps[0]:
            return self._taken(syntax.Value(unquoted(token), STRING, location=at), steps.end())
        inner, _, last = steps[0].rpartition("/")
        return self._taken(syntax.Name(last, f'{token[:-1]}{inner}"', location=at), steps.end())

    def _signal_value(self, at: Location) -> syntax.Expression:
        start, operand = self._start, self._nested(self._operand)
        if not isinstance(operand, syntax.Name) or operand.qualifier:
            raise refusal(at, "expected the name of a signal after '?'")
        probe, start = syntax.Probe("?", operand.text, location=at), self._text.index(operand.text, start)
        self._names.note_span(probe, start, start + len(operand.text))
        return probe

    def _application(self, at: Location) -> syntax.Expression:
        """The unit of a duration may follow the first argument."""
        call = syntax.Apply(self._token, [], location=at)
        self._go_to(self._end)
        self._expect("(")
        while self._token != ")" and (not call.arguments or self._take(",")):
            call.arguments.append(self._nested(self._implication))
            if len(call.arguments) == 1 and self._token.isidentifier():
                call.unit = self._token
                self._go_to(self._end)
        self._expect(")")
        self._heights[id(call)] = 1 + max((self._heights.get(id(part), 0) for part in call.arguments), default=0)
        return call


def number(name: syntax.Name, sign: str = "") -> syntax.Expression:
    """The literal that a name of digits is, where it names nothing. Raises ModelError if it is out of range."""
    try:
        literal = parse_expression(sign + name.text, name.location)
    except ModelError as error:
        raise refusal(name.location, error.diagnostics[0].message, error.diagnostics[0].hint) from None
    return literal
