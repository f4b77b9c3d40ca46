"""Predicts for which comparisons a C compiler may tell the outcome from the form alone, and warn.

It errs towards yes. c_expressions.py then passes an operand through an identity function, which the optimiser removes.
"""

from __future__ import annotations

from syncharts.translator.backends.c.c_types import is_sized
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, INTEGERS, REALS, TYPES, WORD, members_of
from syncharts.translator.data.expressions import Binary, Conditional, Convert, Expr, Literal, Read, Unary, walk
from syncharts.translator.data.operators import OPERATORS, Precedence
from syncharts.translator.data.widening import ends, unwidened


def may_look_decided(dialect: Dialect, operator: str, left: Expr, right: Expr) -> bool:
    if left.type in REALS:
        return False
    if isinstance(left, Literal):
        left, operator, right = right, OPERATORS[operator].mirrored or operator, left
    if isinstance(right, Literal):
        return _beside_literal(dialect, operator, left, int(right.value))
    reads = [isinstance(part, Read) and part.type != BOOLEAN for part in map(unwidened, (left, right))]
    if _shows_bits(left) or _shows_bits(right):
        return unwidened(left) == unwidened(right) or not all(reads)
    return left == right or Read not in (type(left), type(right))


def _beside_literal(dialect: Dialect, operator: str, expr: Expr, number: int) -> bool:
    if expr.type == WORD:
        return bool(number) and not isinstance(expr, Read) and not _masks(expr, number)
    if expr.type == INTEGER and isinstance(expr, Read):
        least, greatest = expr.variable.bounds or (0, 127)
        inside = least <= number <= greatest and (operator in ("=", "<>") or least < number < greatest)
        return dialect.stored_type(expr.variable) != dialect.integer and not inside
    if expr.type == BOOLEAN or members_of(expr.type) or not _shows_bits(expr):
        return False
    if isinstance(inner := unwidened(expr), Read) and inner.type in INTEGERS:
        values = TYPES[inner.type].values
        tried = [*ends(values), *[number] * (number in values)]
        return len({OPERATORS[operator].compute(value, number) for value in tried}) == 1
    return bool(number) or operator not in ("=", "<>") or not _masks(expr, 0)


def _shows_bits(expr: Expr) -> bool:
    """Whether a compiler may know some bits of an integer from the types and the operators in it."""
    return expr.type != BOOLEAN and any(
        is_sized(part.type) or isinstance(part, (Convert, Conditional)) or _works_on_bits(part) for part in walk(expr)
    )


def _works_on_bits(expr: Expr) -> bool:
    if isinstance(expr, Binary) and expr.type == INTEGER:
        return Precedence.BIT_OR <= (OPERATORS[expr.operator].precedence or Precedence.ATOM) <= Precedence.SHIFT
    return isinstance(expr, Unary) and expr.operator == "~"


def _masks(expr: Expr, bits: int) -> bool:
    """Whether it is `x & mask` with all the bits in the mask."""
    if not (isinstance(expr, Binary) and expr.operator == "&" and isinstance(expr.right, Literal)):
        return False
    return not bits & ~int(expr.right.value)
