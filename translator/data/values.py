"""Computing with values by the tables of types and operators, and the messages of the two run-time errors."""

from __future__ import annotations

from typing import Any

from syncharts.translator.data.data_types import BOOLEAN, REALS, TYPES, members_of, zero_of
from syncharts.translator.data.operators import OPERATORS, UNARY_OPERATORS
from syncharts.translator.data.runtime import saturate

DIVISION_BY_ZERO = "division by zero"

_FITS = {name: row.fit for name, row in TYPES.items() if row.fit}


def emitted_twice(signal_name: str) -> str:
    return f"'{signal_name}' has no combine function and is emitted twice"


def operate(name: str, left: Any, right: Any, result_type: str) -> Any:
    """The result of a binary operator. Raises ZeroDivisionError, for floats too."""
    row = OPERATORS[name]
    compute = row.on_reals if row.on_reals and result_type in REALS else row.compute
    return fit(compute(left, right), result_type)


def operate_unary(name: str, operand: Any, result_type: str) -> Any:
    return fit(UNARY_OPERATORS[name].compute(operand), result_type)


def fit(value: Any, type_name: str) -> Any:
    """The value as its type holds it: integers wrap, and floats have single precision."""
    return _FITS[type_name](value) if type_name in _FITS else value


def convert(value: Any, type_name: str) -> Any:
    """A boolean, a position or a number as a boolean or a number. An integer wraps, and a real saturates."""
    if type_name == BOOLEAN:
        return bool(value)
    if type_name in REALS:
        return fit(float(value), type_name)
    if isinstance(value, float):
        held = TYPES[type_name].values
        return saturate(value, held[0], held[-1])
    return fit(+value, type_name)


def to_user(value: Any, type_name: str | None) -> Any:
    """A value as engines, traces and Python host code give it: that of an enum is the name of the member."""
    members = members_of(type_name)
    return members[value] if members else value


def from_user(value: Any, type_name: str | None) -> Any:
    """The inverse of `to_user`, for a valid value."""
    members = members_of(type_name)
    return members.index(value) if members else value


def user_zero(type_name: str) -> Any:
    """The zero of a type, as `to_user` gives it. None for a host type."""
    return to_user(zero_of(type_name), type_name)
