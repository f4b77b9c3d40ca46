"""Engines that check a chart's assertions and assumptions in each instant, for `simulate` and `test`.

The chart interpreter is observed directly. Each other engine runs the chart with probes, which are hidden again.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any, cast

from syncharts.driver.loading import Loaded
from syncharts.driver.repeating import Looping, restorable
from syncharts.translator.chart.elements import Property
from syncharts.translator.data.acceleration import pass_while
from syncharts.translator.data.affine_integers import pinned
from syncharts.translator.data.engine_protocol import Engine, Host
from syncharts.translator.data.evaluation import check_host
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.properties.property_evaluation import (
    Observe,
    PropertyEvaluation,
    expressions_of,
    host_needs,
    through_probes,
)
from syncharts.translator.properties.property_terms import observations_in
from syncharts.translator.properties.watched_chart import ChartObserver
from syncharts.translator.properties.watching import watch_chart
from syncharts.translator.support.diagnostics import BrokenPropertyError

# Gives the observations of an instant from its inputs and outputs.
_Observer = Callable[[Mapping[str, Any], Mapping[str, Any]], Observe]


class CheckedEngine:
    """Raises BrokenPropertyError after an instant that breaks an assumption or, failing that, an assertion."""

    def __init__(
        self, loaded: Loaded, engine: Engine, observer: _Observer, host: Host | None, properties: Sequence[Property]
    ) -> None:
        self.inner, self._observer, self._state = engine, observer, restorable(engine)
        self._properties = sorted(properties, key=lambda one: one.kind != "assume")
        self._host_needs = host_needs(self._properties)
        check_host(loaded.interface, self._host_needs, host)
        self._evaluation = PropertyEvaluation(self._properties, host)
        self._outputs = {signal.name for signal in loaded.interface.outputs}
        self._last_outputs: Mapping[str, Any] = {}
        self.terminated, self.resting_states = engine.terminated, engine.resting_states
        self.task_events = engine.task_events

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        self._last_outputs = outputs = self.inner.react(inputs)
        shown = {name: value for name, value in outputs.items() if name in self._outputs}
        self._evaluation.advance(self._observer(inputs, outputs))
        for checked in self._properties:
            if not self._evaluation.holds(checked):
                how = "divides by zero" if self._evaluation.divides_by_zero(checked) else "is broken"
                shown = {name: pinned(value) for name, value in shown.items()}
                message = f"{checked.title} {how}"
                raise BrokenPropertyError(checked.location, message, inputs, shown)
        return shown

    def reset(self) -> None:
        self.inner.reset()
        self._evaluation.reset()

    def snapshot(self) -> Hashable:
        return self._state.snapshot(), self._evaluation.snapshot()

    def restore(self, snapshot: Any) -> None:
        self._state.restore(snapshot[0])
        self._evaluation.restore(snapshot[1])


class _CheckedLooping(CheckedEngine):
    def loop(self, inputs: Mapping[str, Any], most: int, *, same_outputs: bool, same_states: bool) -> int:
        """The probes must stay the same too. The properties then see one instant again and again."""
        evaluation, observe = self._evaluation, self._observer(inputs, self._last_outputs)
        if self._host_needs:
            return 0

        def all_hold() -> bool:
            evaluation.advance(observe)
            return all(map(evaluation.holds, self._properties))

        state, before = self._state.snapshot(), evaluation.snapshot()
        loop = partial(cast("Looping", self.inner).loop, inputs, same_outputs=True, same_states=True)
        if not loop(1):
            return 0
        self._state.restore(state)
        most = pass_while(evaluation, all_hold, most)
        evaluation.restore(before)
        return pass_while(evaluation, all_hold, loop(most))


def checked_interpreter(
    loaded: Loaded, engine: ChartEngine, host: Host | None, properties: Sequence[Property]
) -> CheckedEngine:
    return CheckedEngine(loaded, engine, interpreter_observer(loaded, engine), host, properties)


def interpreter_observer(loaded: Loaded, engine: ChartEngine) -> _Observer:
    chart = loaded.chart
    assert chart
    engine.keep_details()
    return lambda inputs, _: ChartObserver(chart, engine, inputs)


def checked_with_probes(loaded: Loaded, make: Callable[[Loaded], Engine], host: Host | None) -> CheckedEngine:
    """`make` gives an engine for a model."""
    assert loaded.chart
    watched = watch_chart(loaded.chart, observations_in(expressions_of(loaded.chart.properties)))
    engine = make(
        Loaded(loaded.report, loaded.files, loaded.interface, None, loaded.chart, _programs={False: watched.program})
    )
    kind = _CheckedLooping if isinstance(engine, Looping) else CheckedEngine
    return kind(loaded, engine, partial(through_probes, watched.sources, engine), host, loaded.chart.properties)
