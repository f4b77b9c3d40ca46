"""Esterel's arithmetic on Python values. Generated Python carries a copy, so this imports nothing of ours.

A zero divisor raises ZeroDivisionError. Reporting it with its place is left to the caller.
"""

from __future__ import annotations

import math
import struct


def wrap(number: int) -> int:
    """The 32-bit two's complement integer with the same low bits."""
    return ((number + 0x80000000) & 0xFFFFFFFF) - 0x80000000


def single(number: float) -> float:
    """The nearest single-precision number."""
    try:
        return float(struct.unpack("<f", struct.pack("<f", number))[0])
    except OverflowError:
        return math.copysign(math.inf, number)


def quotient(left: int, right: int) -> int:
    """Division that truncates toward zero."""
    size = abs(left) // abs(right)
    return wrap(size if (left < 0) == (right < 0) else -size)


def remainder(left: int, right: int) -> int:
    """What `quotient` leaves over, with the sign of the left operand."""
    size = abs(left) % abs(right)
    return -size if left < 0 else size


def shift_left(number: int, count: int) -> int:
    """A count outside 0 to 31 shifts everything out. The caller wraps the result."""
    return number << count if 0 <= count < 32 else 0


def shift_right(number: int, count: int) -> int:
    """Keeps the sign. A count outside 0 to 31 shifts everything out."""
    return number >> (count if 0 <= count < 32 else 32)


def saturate(number: float, least: int, greatest: int) -> int:
    """A real number as an integer within the limits: truncated toward zero, and 0 for NaN."""
    return 0 if math.isnan(number) else int(min(max(number, least), greatest))
