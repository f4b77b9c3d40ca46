"""Which conversions keep a value as it is. Analyses and printers look through those."""

from __future__ import annotations

from syncharts.translator.data.data_types import BOOLEAN, INTEGERS, TYPES, members_of
from syncharts.translator.data.expressions import Convert, Expr


def whole_values(type_name: str) -> range | None:
    """The values of a boolean, an enum or an integer type as numbers. None for any other type."""
    if type_name in INTEGERS:
        return TYPES[type_name].values
    return range(2 if type_name == BOOLEAN else len(members_of(type_name))) or None


def holds_all(target: str, source: str) -> bool:
    """Whether `target` is an integer type that has every value of `source`."""
    values = whole_values(source)
    return target in INTEGERS and values is not None and all(end in TYPES[target].values for end in ends(values))


def ends(values: range) -> tuple[int, int]:
    return values[0], values[-1]


def unwidened(expr: Expr) -> Expr:
    """The expression without the conversions around it that keep its number."""
    while isinstance(expr, Convert) and holds_all(expr.type, expr.operand.type):
        expr = expr.operand
    return expr
