"""The lattice of constant propagation: the values that Booleans, enums and bounded integers have at one point.

A point's knowledge is a pair of bit masks, so that it is cheap to compare, hash and intersect. `Fields` says which bits
belong to which variable, and has the operations.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar, assert_never

from syncharts.translator.data.data_types import BOOLEAN, INTEGERS, WORD, members_of
from syncharts.translator.data.expressions import (
    FALSE,
    TRUE,
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
    conjunction,
    disjunction,
    negation,
)
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import DIVISIONS
from syncharts.translator.data.values import convert, operate, operate_unary
from syncharts.translator.data.widening import unwidened, whole_values

# The bits that are known, and their values. Each variable has a field of bits, which is known whole or not at all.
KnownValues = tuple[int, int]

NOTHING: KnownValues = (0, 0)

Knowledge = TypeVar("Knowledge")


class Fields:
    """Gives a field of bits to each Boolean, enum and bounded integer, as it is first asked about."""

    def __init__(self) -> None:
        self._fields: dict[Variable, tuple[int, int, int]] = {}
        self._owners: list[Variable] = []

    def _field(self, variable: Variable) -> tuple[int, int, int]:
        """Its position, its unshifted mask, and the least value."""
        if variable not in self._fields:
            members = members_of(variable.type)
            low, high = variable.bounds or (0, len(members) - 1 if members else 1)
            small = variable.type == BOOLEAN or members or (variable.type in INTEGERS and variable.bounds)
            size = max(1, (high - low).bit_length()) if small else 0
            self._fields[variable] = len(self._owners), (1 << size) - 1, low
            self._owners += [variable] * size
        return self._fields[variable]

    def mask(self, variable: Variable) -> int:
        """The variable's bits, or zero if its value is never tracked."""
        position, ones, _ = self._field(variable)
        return ones << position

    def value(self, known: KnownValues, variable: Variable) -> int | None:
        position, ones, low = self._field(variable)
        return (known[1] >> position & ones) + low if known[0] >> position & ones else None

    def assume(self, known: KnownValues, variable: Variable, value: int | None) -> KnownValues:
        """The knowledge after the variable gets the value. None stands for an unknown one."""
        position, ones, low = self._field(variable)
        mask = ones << position
        if value is None or not 0 <= value - low <= ones:
            return known[0] & ~mask, known[1] & ~mask
        return known[0] | mask, known[1] & ~mask | (value - low) << position

    def learn(self, known: KnownValues, condition: Expr, outcome: bool) -> KnownValues:
        """The knowledge after a test of the condition has had this outcome."""
        if isinstance(condition, Read):
            return self.assume(known, condition.variable, outcome)
        if isinstance(condition, Binary) and condition.operator == ("=" if outcome else "<>"):
            left, right = unwidened(condition.left), condition.right
            if isinstance(left, Read) and isinstance(right, Literal) and isinstance(right.value, int):
                is_possible = right.value in (whole_values(left.type) or ())
                return self.assume(known, left.variable, right.value) if is_possible else known
        return known

    def fold(self, expr: Expr, known: KnownValues) -> Expr:
        return fold(expr, self.value, known)

    def common(self, first: KnownValues, second: KnownValues) -> KnownValues:
        """The meet: the values that both know and agree on."""
        bits = first[0] & second[0]
        differing = (first[1] ^ second[1]) & bits
        while differing:
            others = ~self.mask(self._owners[differing.bit_length() - 1])
            bits &= others
            differing &= others
        return bits, first[1] & bits


def fold(expr: Expr, value_of: Callable[[Knowledge, Variable], int | None], known: Knowledge) -> Expr:
    """Constant folding: the expression with the known values put in. `value_of` gives None for any other."""
    match expr:
        case Read():
            value = value_of(known, expr.variable)
            if value is None:
                return expr
            return (TRUE if value else FALSE) if expr.type == BOOLEAN else Literal(value, expr.type)
        case Literal():
            return expr
        case Binary():
            return _operate(expr, fold(expr.left, value_of, known), fold(expr.right, value_of, known))
        case Not():
            return negation(fold(expr.operand, value_of, known))
        case And():
            return conjunction(*[fold(part, value_of, known) for part in expr.operands])
        case Or():
            return disjunction(*[fold(part, value_of, known) for part in expr.operands])
        case Unary():
            operand = fold(expr.operand, value_of, known)
            if isinstance(operand, Literal) and expr.type in INTEGERS:
                return Literal(operate_unary(expr.operator, operand.value, expr.type), expr.type)
            return Unary(expr.operator, operand, expr.type)
        case Convert():
            operand = fold(expr.operand, value_of, known)
            if isinstance(operand, Literal):
                return Literal(convert(operand.value, expr.type), expr.type)
            return Convert(operand, expr.type)
        case Conditional():
            condition = fold(expr.condition, value_of, known)
            if isinstance(condition, Literal):
                return fold(expr.then if condition.value else expr.otherwise, value_of, known)
            return Conditional(
                condition, fold(expr.then, value_of, known), fold(expr.otherwise, value_of, known), expr.type
            )
        case Apply():
            return Apply(expr.function, tuple([fold(part, value_of, known) for part in expr.arguments]), expr.location)
        case Named() | Value() | PreValue() | Status() | Pre():
            return expr
        case _:
            assert_never(expr)


def _operate(expr: Binary, left: Expr, right: Expr) -> Expr:
    """`expr` on folded operands. Real arithmetic and a division by zero are left to run time."""
    if expr.operator in ("&", "|") and expr.type == BOOLEAN and Literal in (type(left), type(right)):
        return conjunction(left, right) if expr.operator == "&" else disjunction(left, right)
    if isinstance(left, Literal) and isinstance(right, Literal):
        divides_by_zero = expr.operator in DIVISIONS and not right.value
        if (left.type == WORD or whole_values(left.type)) and not divides_by_zero:
            return Literal(operate(expr.operator, left.value, right.value, expr.type), expr.type)
    return Binary(expr.operator, left, right, expr.type, expr.location)
