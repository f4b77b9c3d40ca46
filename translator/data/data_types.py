"""The table of predefined data types, and the types that a model declares.

Everywhere else a type is just its name, and `row_of` says what that means. The name of an enum carries its members. Any
other name that is not in `TYPES` is a host type, whose values only host code can make or look into. Code that treats
all integers or all reals alike asks for `INTEGERS`, `REALS` or a row's `family`.

A new type is a row here, and a row in each back end's table of types. tests/translator/data/test_tables.py fails for
each table that lacks it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from syncharts.translator.data.runtime import single, wrap

BOOLEAN, INTEGER, FLOAT, DOUBLE, STRING = "boolean", "integer", "float", "double", "string"
UINT32 = "uint32"
# 32 bits without sign, into which the compiler packs booleans. With its space, the name is no user's.
WORD = "word "


class TypeFamily(Enum):
    """Types of one family have values of one Python class (bool, int, float, str) and take the same operators.

    The value of an enum is its position, from 0. Only users see the name of the member.
    """

    BOOLEAN = auto()
    INTEGER = auto()
    REAL = auto()
    STRING = auto()
    ENUM = auto()


class DataType(NamedTuple):
    """One row of `TYPES`."""

    family: TypeFamily
    zero: bool | int | float | str  # the value of what has no initial value
    text: Callable[[Any], str]  # a value as an Esterel literal
    width: int | None = None  # in bits
    signed: bool = False
    fit: Callable[[Any], Any] | None = None  # wraps or rounds the result of an operation; None if nothing need be done
    internal: bool = False  # only the compiler makes values of it, and a model cannot name it
    members: tuple[str, ...] = ()  # of an enum

    @property
    def values(self) -> range:
        """All values of an integer type or an enum."""
        if self.members:
            return range(len(self.members))
        assert self.family is TypeFamily.INTEGER and self.width is not None
        least = -(1 << self.width - 1) if self.signed else 0
        return range(least, least + (1 << self.width))


def shortest_decimal(number: float) -> float:
    """The number with the fewest digits that is the same in single precision: 0.1 for 0.10000000149011612."""
    roundings = (float(f"{number:.{digits}g}") for digits in range(1, 10))
    return next((rounded for rounded in roundings if single(rounded) == number), number)


def _boolean_text(value: bool) -> str:
    return "true" if value else "false"


def _double_text(value: float) -> str:
    """Always with a point, which Esterel v5 needs."""
    text = repr(float(value))
    return text if "." in text else text.replace("e", ".0e")


def _float_text(value: float) -> str:
    return _double_text(shortest_decimal(value)) + "f"


def _string_text(value: str) -> str:
    return '"' + value.replace('"', '""') + '"'


def _sized(width: int, *, signed: bool) -> DataType:
    """The row of an integer type that wraps in two's complement."""
    mask, offset = (1 << width) - 1, signed << width - 1
    return DataType(TypeFamily.INTEGER, 0, str, width, signed, lambda number: ((number + offset) & mask) - offset)


TYPES: dict[str, DataType] = {
    BOOLEAN: DataType(TypeFamily.BOOLEAN, zero=False, text=_boolean_text, width=1),
    INTEGER: DataType(TypeFamily.INTEGER, 0, str, width=32, signed=True, fit=wrap),
    FLOAT: DataType(TypeFamily.REAL, 0.0, _float_text, width=32, signed=True, fit=single),
    DOUBLE: DataType(TypeFamily.REAL, 0.0, _double_text, width=64, signed=True),
    STRING: DataType(TypeFamily.STRING, "", _string_text),
    **{f"int{width}": _sized(width, signed=True) for width in range(2, 32)},
    **{f"uint{width}": _sized(width, signed=False) for width in range(1, 33)},
    WORD: DataType(TypeFamily.INTEGER, 0, hex, width=32, fit=lambda number: number & 0xFFFFFFFF, internal=True),
}

# The types that a model can name, and those among them of one kind.
BASE_TYPES = tuple(name for name, row in TYPES.items() if not row.internal)
INTEGERS = frozenset(name for name in BASE_TYPES if TYPES[name].family is TypeFamily.INTEGER)
REALS = frozenset(name for name in BASE_TYPES if TYPES[name].family is TypeFamily.REAL)
NUMBERS = INTEGERS | REALS
# The integers in which operations are done. An operand of any other is converted first.
ARITHMETIC_INTEGERS = (INTEGER, UINT32)

# Esterel's own types. A model may take the name of any other for a type that it declares.
RESERVED_TYPES = (BOOLEAN, INTEGER, FLOAT, DOUBLE, STRING)
ALIASES = {"int": INTEGER, "int32": INTEGER, "bool": BOOLEAN}

LEAST_INTEGER, GREATEST_INTEGER = TYPES[INTEGER].values[0], TYPES[INTEGER].values[-1]


class DeclaredType(str):
    """The name of an enum, or of a host type if `row` is None. It differs from a predefined type of that name."""

    row: DataType | None = None

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) is True and (isinstance(other, DeclaredType) or str(self) not in TYPES)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def host_type(name: str) -> str:
    return DeclaredType(name) if name in TYPES else name


def enum_type(name: str, members: Sequence[str]) -> str:
    """An enum with one or more members. Its width is the fewest bits that hold a position, and at least 1."""
    declared, names = DeclaredType(name), tuple(members)
    width = max((len(names) - 1).bit_length(), 1)
    declared.row = DataType(TypeFamily.ENUM, 0, lambda position: f"{name}.{names[position]}", width, members=names)
    return declared


def predefined_type(name: str) -> str | None:
    """The predefined type that has this name or alias, if any."""
    return ALIASES.get(name) or (name if name in TYPES and not TYPES[name].internal else None)


def row_of(type_name: str) -> DataType | None:
    """The row of a predefined type or an enum; None for a host type."""
    return type_name.row if isinstance(type_name, DeclaredType) else TYPES.get(type_name)


def members_of(type_name: str | None) -> tuple[str, ...]:
    """The members of an enum. Any other type has none."""
    return type_name.row.members if isinstance(type_name, DeclaredType) and type_name.row else ()


def is_host_type(type_name: str) -> bool:
    return row_of(type_name) is None


def zero_of(type_name: str) -> bool | int | float | str | None:
    """None for a host type, which has no zero."""
    row = row_of(type_name)
    return row.zero if row else None
