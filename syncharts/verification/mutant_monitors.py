"""The monitors for mutation analysis: a chart alone, and a chart beside one of its mutants."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from syncharts.driver.checked_engines import CheckedEngine, interpreter_observer
from syncharts.driver.loading import Loaded
from syncharts.traces.expectations import differences
from syncharts.traces.ports import Ports
from syncharts.translator.chart.elements import Property
from syncharts.translator.checking.safety.monitors import Alone
from syncharts.translator.checking.safety.state_exploration import Stretch
from syncharts.translator.data.acceleration import pass_while
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.properties.property_evaluation import expressions_of
from syncharts.translator.properties.property_terms import Presence, observations_in
from syncharts.translator.support.diagnostics import ReactionError
from syncharts.verification.product_monitor import ProductMonitor
from syncharts.verification.redirections import Redirection, redirected

DIFFERS = "differs"


class Visible(NamedTuple):
    """What a trace can expect of an instant."""

    outputs: dict[str, Any]
    active: set[int]
    terminated: bool


class AssumingChart(CheckedEngine):
    """The chart interpreter, on which an instant that breaks an assumption fails, as it does under `test`."""

    def __init__(self, loaded: Loaded, engine: ChartEngine, host: Host | None, assumed: Sequence[Property]) -> None:
        super().__init__(loaded, engine, interpreter_observer(loaded, engine), host, assumed)
        self._chart_engine = engine
        observed = observations_in(expressions_of(assumed))
        self._named = [one.signal.name for one in observed if isinstance(one, Presence)]

    @property
    def fired(self) -> Collection[int]:
        return self._chart_engine.fired

    def consulted(self) -> Iterable[str]:
        return [*self._chart_engine.consulted(), *self._named]


def react(engine: ChartEngine | AssumingChart, inputs: Mapping[str, Any]) -> Visible | None:
    """Runs one instant. None if it fails."""
    try:
        return Visible(engine.react(inputs), engine.resting_states(), engine.terminated())
    except ReactionError:
        return None


def differ(expected: Visible, actual: Visible | None, ports: Ports) -> bool:
    """Whether a test that expects the first would fail on the second."""
    return actual is None or expected[1:] != actual[1:] or bool(differences(expected.outputs, actual.outputs, ports))


class ChartAlone(Alone):
    """A monitor of the unchanged chart. `before` is the engine's state that was last restored."""

    before: Hashable = None

    def restore(self, snapshot: Any) -> None:
        super().restore(snapshot)
        (self.before,) = snapshot


class ChartAndMutant(ProductMonitor):
    """A monitor with the event DIFFERS. The chart and its mutant take turns on one engine, from the state `start`.

    A step also counts as `failed` once the two are in the same state again, which ends that branch of a search.
    """

    def __init__(
        self, engine: ChartEngine | AssumingChart, redirection: Redirection, ports: Ports, start: Hashable
    ) -> None:
        super().__init__((start, start))
        self._engine, self._redirection, self._ports = engine, redirection, ports

    def step(self, inputs: Mapping[str, Any]) -> Collection[str]:
        engine, (state, mutant_state) = self._engine, self._states
        engine.restore(state)
        expected = react(engine, inputs)
        self._consulted, self.failed = list(engine.consulted()), True
        if expected is None:
            return ()
        state = engine.snapshot()
        with redirected(self._redirection):
            engine.restore(mutant_state)
            actual = react(engine, inputs)
        self._consulted += engine.consulted()
        if differ(expected, actual, self._ports):
            return (DIFFERS,)
        self._states = (state, engine.snapshot())
        self.failed = self._states[0] == self._states[1]
        return ()

    def up_to_difference(self, trace: Sequence[Stretch]) -> list[Stretch] | None:
        """The trace up to the first instant in which the two differ, or None if there is none."""
        self.reset()
        for place, (inputs, repeat) in enumerate(trace):
            passed = pass_while(self, partial(self._agree, inputs), repeat - 1)
            before = self._states
            if self.step(inputs):
                return [*trace[:place], Stretch(inputs, passed + 1)]
            if self._states is before:  # the chart itself has failed
                break
        return None

    def _agree(self, inputs: Mapping[str, Any]) -> bool:
        before = self._states
        return not self.step(inputs) and self._states is not before
