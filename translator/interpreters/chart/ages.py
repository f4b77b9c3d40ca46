"""The age of a state, and what its timers make of it."""

from __future__ import annotations

from math import lcm
from typing import NamedTuple

from syncharts.translator.chart.elements import State, Timer
from syncharts.translator.data.objects import Signal
from syncharts.translator.interpreters.chart.configuration import SignalScope

_ABOVE_ANY_LIMIT = 1 << 32


def next_age(state: State, age: int) -> int:
    """The age one instant later. Past the last `after` it repeats with the `every`s, to keep states finite."""
    if not state.timers:
        return 0
    limits = [timer.instants or _ABOVE_ANY_LIMIT for timer in state.timers if timer.kind == "after"]
    cycle = lcm(*[timer.instants or 1 for timer in state.timers if timer.kind == "every"])
    return age + 1 - cycle if age + 1 >= max(limits, default=1) + cycle else age + 1


def constant_term_holds(timer: Timer, instants: int, age: int) -> bool:
    return age >= instants if timer.kind == "after" else age > 0 and age % instants == 0


class TimedStatuses(NamedTuple):
    """The statuses of a scope, and the three-valued outcome of some timers."""

    scope: SignalScope
    timers: dict[Timer, bool | None]

    def status(self, signal: Signal) -> bool | None:
        return self.timers[signal] if isinstance(signal, Timer) else self.scope.status(signal)

    def was_present(self, signal: Signal) -> bool:
        return self.scope.was_present(signal)
