"""State and transition coverage of a chart."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, cast

from syncharts.driver.repeating import Looping, restorable
from syncharts.translator.chart.elements import Chart, State, Transition
from syncharts.translator.data.acceleration import Repetition
from syncharts.translator.data.engine_protocol import Engine, Host
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.verification.reachable_parts import written_states, written_transitions


class Coverage(ChartEngine):
    """A chart engine that records what it covers, across resets.

    A state counts once it is entered, or a transition into it has fired. A transition across levels counts when its
    effect runs, and does not count for the states below its home, since the way to those may be forgotten.
    """

    def __init__(self, chart: Chart, host: Host | None) -> None:
        super().__init__(chart, host)
        self.states, self.transitions = written_states(chart), written_transitions(chart)
        self._arrivals = [transition.entry.state.index for transition in chart.transitions]
        self.ever_entered: set[int] = set()
        self.ever_fired: set[int] = set()

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        outputs = super().react(inputs)
        self.ever_fired.update(self.fired)
        self.ever_entered.update(self.entered, [self._arrivals[index] for index in self.fired])
        return outputs

    def missed_states(self) -> list[State]:
        return [state for state in self.states if state.index not in self.ever_entered]

    def missed_transitions(self) -> list[Transition]:
        return [transition for transition in self.transitions if transition.index not in self.ever_fired]

    def summary(self) -> str:
        states, transitions = len(self.states), len(self.transitions)
        return (
            f"{states - len(self.missed_states()):,} of {states:,} states, "
            f"{transitions - len(self.missed_transitions()):,} of {transitions:,} transitions"
        )


class Accompanied:
    """An engine that also gives each instant to a Coverage, so that any engine's runs can be measured."""

    def __init__(self, engine: Engine, coverage: Coverage) -> None:
        self._engine, self._coverage, self._state = engine, coverage, restorable(engine)
        self.terminated, self.resting_states = engine.terminated, engine.resting_states
        self.task_events = engine.task_events

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        outputs = self._engine.react(inputs)
        self._coverage.react(inputs)
        return outputs

    def reset(self) -> None:
        self._engine.reset()
        self._coverage.reset()

    def snapshot(self) -> Hashable:
        return self._state.snapshot(), self._coverage.snapshot()

    def restore(self, snapshot: Any) -> None:
        self._state.restore(snapshot[0])
        self._coverage.restore(snapshot[1])


class _AccompaniedLooping(Accompanied):
    def loop(self, inputs: Mapping[str, Any], most: int, *, same_outputs: bool, same_states: bool) -> int:
        passed = cast("Looping", self._engine).loop(inputs, most, same_outputs=same_outputs, same_states=same_states)
        return Repetition(self._coverage, lambda: self._coverage.react(inputs) is not None).run(passed)


def accompanied(engine: Engine, coverage: Coverage) -> Accompanied:
    return (_AccompaniedLooping if isinstance(engine, Looping) else Accompanied)(engine, coverage)
