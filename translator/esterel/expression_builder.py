"""The parser's semantic actions for lists and expressions: each method builds the syntax of one grammar rule.

A method is named after `->` in esterel.lark. Parameters typed `int` are tokens.
"""

from __future__ import annotations

import math
from typing import Literal, TypeVar, cast

from syncharts.translator.data.data_types import (
    BOOLEAN,
    DOUBLE,
    FLOAT,
    GREATEST_INTEGER,
    INTEGER,
    LEAST_INTEGER,
    STRING,
    TYPES,
    UINT32,
)
from syncharts.translator.data.runtime import single
from syncharts.translator.esterel.lexer import Tokens
from syncharts.translator.esterel.syntax import (
    CONDITIONAL,
    Apply,
    Expression,
    Name,
    Operation,
    Probe,
    SyntaxNode,
    Value,
)
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import Diagnostic, Location, refusal

T = TypeVar("T")

_GREATEST_UNSIGNED = TYPES[UINT32].values[-1]


class ExpressionBuilder:
    """Builds the expressions of one text.

    `faults` holds the errors that do not stop the parse, by the identity of the node that is wrong.
    """

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.texts = tokens.texts
        self.kinds = tokens.kinds
        self.place = tokens.place
        self.faults: dict[int, tuple[SyntaxNode, Diagnostic]] = {}
        self.last_prefixed: tuple[int, Value] | None = None  # the latest hexadecimal or binary number, and its token
        self._depths: dict[int, int] = {}

    def empty(self) -> list[object]:
        return []

    def first(self, item: T) -> list[T]:
        return [item]

    def pair(self, one: T, other: T) -> list[T]:
        return [one, other]

    def append(self, items: list[T], item: T) -> list[T]:
        items.append(item)
        return items

    def extend(self, items: list[T], more: list[T]) -> list[T]:
        items += more
        return items

    def second(self, _: int, item: T) -> T:
        return item

    def enclosed(self, _: int, items: list[T] | None) -> list[T]:
        return items or []

    def name(self, token: int) -> Name:
        return Name(self.texts[token], location=self.place(token))

    def operator(self, token: int) -> Name:
        return Name(self.kinds[token], location=self.place(token))

    def member(self, enum: int, member: int) -> Name:
        return Name(self.texts[member], self.texts[enum], location=self.place(enum))

    def boolean(self, token: int) -> Value:
        return Value(self.texts[token] == "true", BOOLEAN, location=self.place(token))

    def string(self, token: int) -> Value:
        return Value(self.texts[token][1:-1].replace('""', '"'), STRING, location=self.place(token))

    def integer(self, token: int) -> Value:
        text = self.texts[token]
        written = "" if text.isdigit() else text
        # Eleven digits are enough to tell that it is too large.
        number = int(written, 0) if written else int(text.lstrip("0")[:11] or "0")
        literal = Value(number, INTEGER if number <= GREATEST_INTEGER else UINT32, written, location=self.place(token))
        if written:
            self.last_prefixed = token, literal
        if number > _GREATEST_UNSIGNED:
            hint = f"integers go from {LEAST_INTEGER} to {GREATEST_INTEGER}, and a uint32 up to {_GREATEST_UNSIGNED}"
            self._out_of_range(literal, token, hint)
        return literal

    def real(self, token: int) -> Value:
        text = self.texts[token]
        is_float = text[-1] in "fF"
        number = single(float(text[:-1])) if is_float else float(text)
        literal = Value(number, FLOAT if is_float else DOUBLE, location=self.place(token))
        if math.isinf(number):
            self._out_of_range(
                literal, token, f"the largest {literal.type} is about {'3.4e38' if is_float else '1.8e308'}"
            )
        return literal

    def _out_of_range(self, literal: Value, token: int, hint: str) -> None:
        type_name = INTEGER if literal.type == UINT32 else literal.type
        message = f"the number {shortened(self.texts[token])} is out of range for type {type_name}"
        self.faults[id(literal)] = literal, Diagnostic("error", literal.location, message, hint)

    def negative(self, minus: int, number: Value) -> Value:
        if number.type == UINT32 and not _is_least_integer_unsigned(number):
            self._out_of_range(number, minus + 1, f"integers go from {LEAST_INTEGER} to {GREATEST_INTEGER}")
        return negated(number, self.place(minus))

    def probe(self, operator: int, name: int) -> Probe:
        kind = cast(Literal["?", "??", "pre"], self.texts[operator])
        return Probe(kind, self.texts[name], location=self.place(operator))

    def previous_value(self, keyword: int, name: int) -> Probe:
        return Probe("pre?", self.texts[name], location=self.place(keyword))

    def apply(self, function: int, arguments: list[Expression]) -> Expression:
        return self._within_nesting_limit(
            arguments, Apply(self.texts[function], arguments, location=self.place(function))
        )

    def duration(self, function: int, amount: Expression, unit: int) -> Expression:
        term = Apply(self.texts[function], [amount], self.texts[unit], location=self.place(function))
        return self._within_nesting_limit([amount], term)

    def conditional(self, condition: Expression, then: Expression, otherwise: Expression) -> Expression:
        return self._operation(CONDITIONAL, [condition, then, otherwise], condition.location)

    def unary(self, operator: int, operand: Expression) -> Expression:
        if self.texts[operator] == "-" and isinstance(operand, Value) and _is_least_integer_unsigned(operand):
            return self.negative(operator, operand)
        return self._operation(self.texts[operator].replace("!", "not"), [operand], self.place(operator))

    def binary(self, left: Expression, operator: int, right: Expression) -> Expression:
        return self._operation(self.kinds[operator], [left, right], self.place(operator))

    def conjunction(self, operands: list[Expression]) -> Expression:
        return self._operation("and", operands, operands[0].location)

    def disjunction(self, operands: list[Expression]) -> Expression:
        return self._operation("or", operands, operands[0].location)

    def _operation(self, operator: str, operands: list[Expression], location: Location) -> Expression:
        return self._within_nesting_limit(operands, Operation(operator, operands, location=location))

    def _within_nesting_limit(self, operands: list[Expression], node: Expression) -> Expression:
        """Returns the node, having noted its depth: one more than that of its deepest operand."""
        depth = 0
        for operand in operands:
            if isinstance(operand, (Operation, Apply)):
                depth = max(depth, self._depths.pop(id(operand)))
        if depth >= limits.EXPRESSION_NESTING:
            raise refusal(
                node.location,
                f"this expression is nested more than {limits.EXPRESSION_NESTING} deep, which is the limit",
                "compute a part of it first, into a variable or a signal",
            )
        self._depths[id(node)] = depth + 1
        return node


def _is_least_integer_unsigned(number: Value) -> bool:
    """Whether it is 2147483648, which is an integer only after a minus sign."""
    return number.type == UINT32 and number.value == -LEAST_INTEGER


def negated(number: Value, location: Location) -> Value:
    type_name = INTEGER if number.type == UINT32 else number.type
    return Value(-cast(float, number.value), type_name, number.written and f"-{number.written}", location=location)


def signed(value: Expression, *, zero: bool = False) -> Expression:
    """In a declaration, a minus and a number are one literal. `-0` is only if `zero` says so."""
    if isinstance(value, Operation) and value.operator == "-" and len(value.operands) == 1:
        number = value.operands[0]
        if isinstance(number, Value) and number.type in (INTEGER, FLOAT, DOUBLE):
            size = cast(float, number.value)
            return negated(number, value.location) if size > 0 or (zero and size == 0) else value
    return value


def shortened(text: str) -> str:
    return text if len(text) <= 40 else text[:37] + "..."
