"""Lists of signals, and cycles, as messages show them.

A helper (a signal that the compiler adds) is never shown by name, but by its `role`: what its presence means.
"""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.translator.data.objects import Signal

SHOWN = 12


def listed(signals: Iterable[Signal]) -> str:
    """As in "'A', 'B' and 'C'". Helpers are listed only if none of the signals is the user's."""
    given = list(signals)
    own = [f"'{signal.name}'" for signal in given if signal.role is None]
    helpers = [f"whether {signal.role}" for signal in given if signal.role]
    return in_words(own or helpers or ["whether control gets this far"])


def in_words(phrases: Iterable[str]) -> str:
    """One or more phrases, each once, as in "a, b and c"."""
    *others, last = dict.fromkeys(phrases)
    return f"{', '.join(others)} and {last}" if others else last


def path_text(cycle: list[str]) -> str:
    """As in "A -> B -> A". Of a long cycle, only the start is shown."""
    shown = cycle if len(cycle) <= SHOWN else [*cycle[: SHOWN - 1], f"({len(cycle) - SHOWN + 1} more)"]
    return " -> ".join([*shown, cycle[0]])
