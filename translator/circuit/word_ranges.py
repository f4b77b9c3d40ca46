"""The widths of words, and interval arithmetic, which finds the values that a word can have.

A word stands for a plain integer, so signed and unsigned words compare, divide and shift by one rule. Its interval
gives it a `Shape`: the sum of two uint8 is in 0..510 and takes nine bits, although the language computes it in 32.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from syncharts.translator.data.data_types import TypeFamily, row_of
from syncharts.translator.data.operators import OPERATORS

WORD_BITS = 32


class Interval(NamedTuple):
    """The integers from `low` to `high`, both included."""

    low: int
    high: int

    def hull(self, other: Interval) -> Interval:
        return Interval(min(self.low, other.low), max(self.high, other.high))

    def covers(self, other: Interval) -> bool:
        return self.low <= other.low and other.high <= self.high

    def has(self, number: int) -> bool:
        return self.low <= number <= self.high

    @property
    def shape(self) -> Shape:
        """The narrowest that holds all of it."""
        signed = self.low < 0
        return Shape(max(max(self.high, ~self.low).bit_length(), 1) + signed, signed)


class Shape(NamedTuple):
    """A number of bits, of which the highest is a sign if it is `signed`."""

    width: int
    signed: bool

    @property
    def values(self) -> Interval:
        low = -(1 << self.width - 1) if self.signed else 0
        return Interval(low, low + (1 << self.width) - 1)

    def wrap(self, number: int) -> int:
        """The value that has the same low bits."""
        low = self.values.low
        return (number - low) % (1 << self.width) + low


INT32 = Shape(WORD_BITS, signed=True)


def shape_of(type_name: str) -> Shape:
    """That of an integer type or an enum. A word that stands for an opaque value has 32 bits."""
    row = row_of(type_name)
    if row is None or row.width is None or row.family not in (TypeFamily.INTEGER, TypeFamily.ENUM):
        return INT32
    return Shape(row.width, row.signed)


def _at_corners(operator: str) -> Callable[[Interval, Interval], Interval]:
    """The rule of an operator that is monotonic in each operand while the other is fixed."""

    def rule(left: Interval, right: Interval) -> Interval:
        results = [OPERATORS[operator].compute(a, b) for a, b in product(left, right)]
        return Interval(min(results), max(results))

    return rule


def _quotient(left: Interval, right: Interval) -> Interval:
    most = Interval(min(left.low, 0), max(left.high, 0))
    if right.low < 0:
        return most.hull(Interval(-most.high, -most.low))
    least = max(right.low, 1)
    return Interval(-(-most.low // least), most.high // least)


def _remainder(left: Interval, right: Interval) -> Interval:
    most = max(right.high, -right.low, 1) - 1
    return Interval(max(min(left.low, 0), -most), min(max(left.high, 0), most))


def _bitwise(left: Interval, right: Interval) -> Interval:
    return left.hull(right).shape.values


def _conjunction(left: Interval, right: Interval) -> Interval:
    masks = [side.high for side in (left, right) if side.low >= 0]
    return Interval(0, min(masks)) if masks else _bitwise(left, right)


def _shift(operator: str) -> Callable[[Interval, Interval], Interval]:
    def rule(left: Interval, count: Interval) -> Interval:
        within = Interval(max(count.low, 0), min(count.high, WORD_BITS - 1))
        emptied = _at_corners(operator)(left, Interval(WORD_BITS, WORD_BITS))
        if within.low > within.high:
            return emptied
        shifted = _at_corners(operator)(left, within)
        return shifted if within == count else shifted.hull(emptied)

    return rule


INTERVAL_RULES: dict[str, Callable[[Interval, Interval], Interval]] = {
    "+": _at_corners("+"),
    "-": _at_corners("-"),
    "*": _at_corners("*"),
    "/": _quotient,
    "mod": _remainder,
    "&": _conjunction,
    "|": _bitwise,
    "^": _bitwise,
    "<<": _shift("<<"),
    ">>": _shift(">>"),
}
_ANY_RESULT = Interval(-1 << 2 * WORD_BITS, 1 << 2 * WORD_BITS)


def result_interval(operator: str, left: Interval, right: Interval) -> Interval:
    """An interval with all results of a word gate before they wrap. Without a rule, it says nothing of them."""
    rule = INTERVAL_RULES.get(operator)
    return rule(left, right) if rule else _ANY_RESULT
