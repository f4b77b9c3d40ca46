"""Normal forms of the values that a macrostep computes, in terms of the data before it.

Constants are folded, and sums of integers are collected, so that two orders of `x + 1` and `x - 2` give one term.

    (x + 1) * 3 - 2    =>    3 * x + 1
"""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress
from typing import Any

from syncharts.formats.scxml.formulas import Formula, apply, constant
from syncharts.translator.data.data_types import DOUBLE, INTEGER
from syncharts.translator.data.values import convert, operate, operate_unary

_ONE = constant(1)

# A term is below the constant, or with True at most that. Greater bounds are weaker.
Bound = tuple[float, bool]


def reduced(operator: str, type_name: str, *operands: Formula) -> Formula:
    """The normal form of an operation that gives a number, on operands in normal form."""
    if all(one.operator == "constant" for one in operands):
        with suppress(ZeroDivisionError):
            if math.isfinite(value := _folded(operator, type_name, *operands)):
                return constant(value)
    whole = apply(operator, type_name, *operands)
    return _sum_of(_coefficients(whole)) if type_name == INTEGER else whole


def _folded(operator: str, type_name: str, *operands: Formula) -> Any:
    first, last = operands[0].value, operands[-1].value
    if operator in (INTEGER, DOUBLE):
        return convert(first, operator)
    if len(operands) == 1:
        return operate_unary(operator, first, type_name)
    return operate(operator, first, last, type_name)


def _coefficients(term: Formula) -> Counter[Formula]:
    """An integer as a sum of multiples. The constant is that of `_ONE`."""
    result: Counter[Formula] = Counter()
    waiting = [(term, 1)]
    while waiting:
        node, factor = waiting.pop()
        operator, operands = node.operator, node.operands
        if operator == "constant":
            result[_ONE] += factor * node.value
        elif operator in ("+", "-"):
            waiting += [(one, factor) for one in operands[:-1]]
            waiting.append((operands[-1], factor if operator == "+" else -factor))
        elif operator == "*" and any(one.operator == "constant" for one in operands):
            known, other = operands if operands[0].operator == "constant" else operands[::-1]
            waiting.append((other, factor * known.value))
        else:
            result[node] += factor
    return result


def _sum_of(coefficients: Counter[Formula]) -> Formula:
    total = None
    for term in sorted(coefficients, key=lambda one: (one == _ONE, repr(one))):
        if factor := coefficients[term]:
            size = factor if total is None else abs(factor)
            part = constant(size) if term == _ONE else term if size == 1 else apply("*", INTEGER, constant(size), term)
            total = part if total is None else apply("+" if factor > 0 else "-", INTEGER, total, part)
    return total or constant(0)


def as_bound(left: Formula, right: Formula, *, or_equal: bool) -> tuple[Formula, Bound, bool]:
    """`left < right` as a bound on one term, and whether it is that bound (True) or its negation.

    Comparisons of one term with different constants get the same term. A bound on an integer is always "at most".
    """
    if left.type == INTEGER:
        difference = _coefficients(apply("-", INTEGER, left, right))
        most = -difference.pop(_ONE, 0) - (not or_equal)
        leading = min([term for term in difference if difference[term]], key=repr, default=None)
        if leading is None or difference[leading] > 0:
            return _sum_of(difference), (most, True), True
        return _sum_of(Counter({term: -factor for term, factor in difference.items()})), (-most - 1, True), False
    if right.operator == "constant":
        return left, (right.value, or_equal), True
    if left.operator == "constant":
        return right, (left.value, not or_equal), False
    if repr(left) < repr(right):
        return apply("-", DOUBLE, left, right), (0.0, or_equal), True
    return apply("-", DOUBLE, right, left), (0.0, not or_equal), False
