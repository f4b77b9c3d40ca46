"""Long stretches of equal inputs in counterexamples, passed at once on a monitor."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from functools import partial
from typing import Any

from syncharts.translator.checking.safety.monitors import Monitor
from syncharts.translator.checking.safety.state_exploration import InputRun
from syncharts.translator.data.acceleration import WORTH_ACCELERATING, pass_while

_MOST_WORK = 20_000  # for one call, so that the caller can keep its budget


class Accelerated:
    """Makes any monitor Repeating."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self.failed = False
        self.work = 0

    def step(self, inputs: Mapping[str, Any]) -> Collection[str]:
        events = self._monitor.step(inputs)
        self.failed = self._monitor.failed
        return events

    def repeat(self, inputs: Mapping[str, Any], most: int, wanted: Set[str]) -> int:
        monitor = self._monitor
        if most < WORTH_ACCELERATING:
            return 0
        last = self.work + _MOST_WORK

        def is_quiet() -> bool:
            self.work += 1
            return self.work <= last and wanted.isdisjoint(monitor.step(inputs)) and not monitor.failed

        return pass_while(monitor, is_quiet, most)

    def reset(self) -> None:
        self._monitor.reset()

    def snapshot(self) -> Hashable:
        return self._monitor.snapshot()

    def restore(self, snapshot: Any) -> None:
        self._monitor.restore(snapshot)

    def consulted(self) -> Iterable[str]:
        return self._monitor.consulted()


def replay_run(monitor: Monitor, run: InputRun) -> None:
    """Leaves the monitor as it is after the run."""
    monitor.reset()
    for inputs, repeat in run.stretches():
        pass_while(monitor, partial(_survives, monitor, inputs), repeat - 1)
        monitor.step(inputs)


def _survives(monitor: Monitor, inputs: Mapping[str, Any]) -> bool:
    monitor.step(inputs)
    return not monitor.failed
