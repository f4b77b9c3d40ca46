"""The table of C types, and which C type holds the values of which."""

from __future__ import annotations

from typing import NamedTuple

from syncharts.translator.data.data_types import (
    ARITHMETIC_INTEGERS,
    BOOLEAN,
    DOUBLE,
    FLOAT,
    INTEGER,
    INTEGERS,
    STRING,
    TYPES,
    UINT32,
    WORD,
    members_of,
)
from syncharts.translator.data.widening import ends

NARROW_INTEGERS = INTEGERS - set(ARITHMETIC_INTEGERS)

_SMALL_TYPES = {
    "uint8_t": range(1 << 8),
    "int8_t": range(-(1 << 7), 1 << 7),
    "uint16_t": range(1 << 16),
    "int16_t": range(-(1 << 15), 1 << 15),
}
# The values of each integer type of C that is used. The v5 API takes an int to have 32 bits.
C_VALUES = {
    "bool": range(2),
    **_SMALL_TYPES,
    **dict.fromkeys(("int32_t", "int"), TYPES[INTEGER].values),
    **dict.fromkeys(("uint32_t", "unsigned"), TYPES[UINT32].values),
}


class CType(NamedTuple):
    """One row of `C_TYPES`."""

    name: str  # a format, in which `api` is the Dialect
    is_scalar: bool = True  # it is copied by assignment, and may be a local variable


def small_type(least: int, greatest: int) -> str | None:
    """The narrowest C type of less than 32 bits that holds the range, if there is one."""
    return next((name for name, held in _SMALL_TYPES.items() if least in held and greatest in held), None)


def _fitting_type(values: range) -> str:
    return small_type(*ends(values)) or ("int32_t" if values[0] else "uint32_t")


# The types in which the code holds values. An interface may pass sized integers in others: see `Dialect.type`.
C_TYPES = {
    **{name: CType(_fitting_type(row.values)) for name, row in TYPES.items() if name in INTEGERS},
    BOOLEAN: CType("{api.boolean}"),
    INTEGER: CType("{api.integer}"),
    FLOAT: CType("float"),
    DOUBLE: CType("double"),
    STRING: CType("{api.string}", is_scalar=False),
    WORD: CType("uint32_t"),
}


def is_scalar(type_name: str) -> bool:
    return C_TYPES[type_name].is_scalar if type_name in C_TYPES else bool(members_of(type_name))


def is_sized(type_name: str) -> bool:
    """Whether it is an enum, or an integer type other than `integer`."""
    return (type_name in INTEGERS and type_name != INTEGER) or bool(members_of(type_name))


def stdint_type(type_name: str) -> str:
    """The smallest type of <stdint.h> for a sized integer, or for the position of an enum."""
    members = members_of(type_name)
    return _fitting_type(range(len(members))) if members else C_TYPES[type_name].name


def v5_type(type_name: str) -> str:
    """The type in which Esterel v5's conventions pass a sized integer or an enum."""
    return "unsigned" if type_name == UINT32 else "int"


def needs_cast(source: str, target: str) -> bool:
    """Whether a C or C++ compiler may object to a value of one integer or enum type where another is wanted."""
    if source in C_VALUES and target in C_VALUES:
        return not all(end in C_VALUES[target] for end in ends(C_VALUES[source]))
    return source != target
