"""The observations of properties, read off the chart interpreter itself. It needs no probes, and so checks them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, assert_never

from syncharts.translator.chart.elements import Chart, State
from syncharts.translator.data.objects import Signal
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.properties.property_terms import Active, InScope, Observation, Presence, Runs, ValueOf


class ChartObserver:
    """Observes the last instant of an engine, which had these `inputs`."""

    def __init__(self, chart: Chart, engine: ChartEngine, inputs: Mapping[str, Any]) -> None:
        self._chart, self._engine, self._inputs = chart, engine, inputs

    def __call__(self, observed: Observation) -> Any:
        engine = self._engine
        match observed:
            case Presence():
                signal = observed.signal
                return engine.was_emitted(signal) or (signal.direction == "input" and signal.name in self._inputs)
            case ValueOf():
                item = observed.item
                if engine.has_reacted():
                    return engine.value_of(item, observed.owner)
                return engine.as_given(item, self._inputs) if isinstance(item, Signal) else None
            case Active():
                state = observed.state
                return (
                    self._is_reached(state)
                    if state.final or state.conditional
                    else state.index in engine.resting_states()
                )
            case Runs():
                return engine.has_run(observed.state)
            case InScope():
                raise AssertionError("only a program has this observation")
            case _:
                assert_never(observed)

    def _is_reached(self, state: State) -> bool:
        """A non-instantaneous transition reaches its target as it fires, and not when that is entered."""
        fired = [self._chart.transitions[index] for index in self._engine.fired]
        if any(transition.entry.state is state for transition in fired):
            return True
        return self._engine.entered.count(state.index) > self._engine.was_awaited(state)
