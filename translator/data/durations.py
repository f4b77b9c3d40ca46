"""Units of time. A duration is a whole number of nanoseconds."""

from __future__ import annotations

import re
from fractions import Fraction

UNITS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9, "min": 60 * 10**9, "h": 3600 * 10**9}
UNITS_HINT = f"the units are {', '.join(UNITS)}"

_DURATION = re.compile(r"\s*([0-9]{1,18}(?:\.[0-9]{1,18})?)\s*([a-z]+)\s*")


def parse_duration(text: str) -> int | None:
    """The nanoseconds of a text such as "10 ms" or "0.5s"; None unless that is a whole number above zero."""
    found = _DURATION.fullmatch(text)
    if found is None or found[2] not in UNITS:
        return None
    duration = Fraction(found[1]) * UNITS[found[2]]
    return int(duration) if duration.denominator == 1 and duration else None


def duration_text(duration: int) -> str:
    """A duration in the largest unit that divides it, as in "1500 ms"."""
    unit = next(unit for unit in reversed(UNITS) if duration % UNITS[unit] == 0)
    return f"{duration // UNITS[unit]} {unit}"


def elapsed_text(instants: int, period: int) -> str:
    """The time that so many instants take, in the unit in which `duration_text` gives the period."""
    count, unit = duration_text(period).split()
    return f"{instants * int(count)} {unit}"


def seconds(duration: int) -> float:
    return duration / UNITS["s"]
