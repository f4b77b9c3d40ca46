"""Interval arithmetic on one expression, from the types of its leaves. It tells where C's own operators are safe."""

from __future__ import annotations

from itertools import product

from syncharts.translator.backends.c.c_expressions import C_OPERATORS, Scheme
from syncharts.translator.data.data_types import REALS
from syncharts.translator.data.expressions import Binary, Conditional, Convert, Expr, Literal, Named, Unary
from syncharts.translator.data.operators import OPERATORS, Precedence
from syncharts.translator.data.widening import ends, whole_values
from syncharts.translator.esterel.operator_typing import constant_value

Bounds = tuple[int, int]


def type_bounds(type_name: str) -> Bounds:
    values = whole_values(type_name)
    assert values is not None
    return ends(values)


def bounds_of(expr: Expr) -> Bounds:
    """The least and the greatest value of a boolean, an enum or an integer."""
    found = _unwrapped(expr)
    return found if found and fits(found, expr.type) else type_bounds(expr.type)


def never_wraps(expr: Expr) -> bool:
    found = _unwrapped(expr)
    return found is not None and fits(found, expr.type)


def fits(bounds: Bounds, type_name: str) -> bool:
    least, greatest = type_bounds(type_name)
    return least <= bounds[0] and bounds[1] <= greatest


def is_decided(operator: str, left: Expr, right: Expr) -> bool:
    """Whether the bounds alone give the outcome of a comparison."""
    first, second = bounds_of(left), bounds_of(right)
    common = max(first[0], second[0])
    pairs = [*product(first, second), *[(common, common)] * (common <= min(first[1], second[1]))]
    return len({OPERATORS[operator].compute(*pair) for pair in pairs}) == 1


def _unwrapped(expr: Expr) -> Bounds | None:
    """The bounds of the exact result, if they are known."""
    if isinstance(expr, (Literal, Named)):
        value = constant_value(expr)
        return None if value is None else (int(value), int(value))
    if isinstance(expr, Convert) and expr.operand.type not in REALS:
        return bounds_of(expr.operand)
    if isinstance(expr, Conditional):
        sides = [*bounds_of(expr.then), *bounds_of(expr.otherwise)]
        return min(sides), max(sides)
    if isinstance(expr, Unary) and expr.operator == "-":
        least, greatest = bounds_of(expr.operand)
        return -greatest, -least
    return _of_operation(expr) if isinstance(expr, Binary) and not OPERATORS[expr.operator].compares else None


def _of_operation(expr: Binary) -> Bounds | None:
    row, scheme = OPERATORS[expr.operator], C_OPERATORS[expr.operator].scheme
    left, right = bounds_of(expr.left), bounds_of(expr.right)
    if expr.operator == "mod":
        return (0 if left[0] >= 0 else -right[1], right[1]) if right[0] > 0 else None
    is_monotone = (
        scheme is Scheme.EXTREMUM
        or (scheme is Scheme.MODULAR and row.precedence in (Precedence.SUM, Precedence.PRODUCT))
        or (expr.operator == "/" and right[0] > 0)
        or (expr.operator == ">>" and 0 <= right[0] <= right[1] < 32)
    )
    if is_monotone:
        corners = [row.compute(*pair) for pair in product(left, right)]
        return min(corners), max(corners)
    natural = [greatest for least, greatest in (left, right) if least >= 0]
    if expr.operator == "&" and natural:
        return 0, min(natural)
    return (0, (1 << max(natural).bit_length()) - 1) if expr.operator in "|^" and len(natural) == 2 else None
