"""A model made ready for questions about properties. Both of its forms, circuit and engine, keep the assumptions."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from syncharts.driver.loading import Loaded
from syncharts.translator.backends.python.tolerant import TolerantPython
from syncharts.translator.chart.elements import Property
from syncharts.translator.checking.circuit_runs import has_happened
from syncharts.translator.checking.safety.composition import Question
from syncharts.translator.checking.safety.monitors import ALARM, ExcludedError, Explorable
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.netlist import FALSE
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.evaluation import check_host
from syncharts.translator.data.objects import Signal
from syncharts.translator.properties.property_circuit import PropertyLogic
from syncharts.translator.properties.property_evaluation import (
    PropertyEvaluation,
    expressions_of,
    host_needs,
    through_probes,
)
from syncharts.translator.properties.property_terms import Observation, Presence, ValueOf, observations_in
from syncharts.translator.properties.watching import Watched, watch_chart, watch_program
from syncharts.translator.support.diagnostics import ModelError, ReactionError
from syncharts.verification.subjects import Subject

PREMISE = "the premise holds"


class WatchedSubject(Subject):
    """The model with probes for its parts, for the properties, and for further `observations`."""

    def __init__(
        self,
        loaded: Loaded,
        properties: Sequence[Property],
        observations: Iterable[Observation],
        effort: Effort,
        host: Host | None,
    ) -> None:
        self._host_needs = host_needs(properties)
        seen = dict.fromkeys([*observations_in(expressions_of(properties)), *observations])
        if loaded.chart:
            self.watched = watch_chart(loaded.chart, seen, all_parts=True)
        else:
            self.watched = (
                watch_program(loaded.modules, seen) if seen else Watched(loaded.program(), {}, terminates=True)
            )
        self.assumptions = [one for one in properties if one.kind == "assume"]
        program = self.watched.program
        super().__init__(loaded, effort, host, None if program is loaded.program() else program)
        self.hints = expressions_of(properties)

    def logic(self) -> tuple[Circuit, PropertyLogic]:
        """A new circuit, whose relations have the assumptions, and the builder of further properties on it."""
        circuit = super().circuit()
        logic = PropertyLogic(circuit, self.watched)
        circuit.relations = circuit.net.all_of([circuit.relations, *map(logic.holds, self.assumptions)])
        return circuit, logic

    def circuit(self) -> Circuit:
        return self.logic()[0]

    def engine(self) -> Explorable:
        if not self.assumptions:
            return super().engine()
        return _Assuming(self.tolerant_engine(self.host or {}), self.watched, self.assumptions, self.host)

    def can_run(self) -> bool:
        try:
            check_host(self.loaded.interface, self._host_needs, self.host)
        except ModelError:
            if self.host is not None:
                raise
            return False
        return super().can_run()

    def question(self, checked: Property) -> Question:
        """ALARM is a violation, or for `reachable` that the condition holds. An implication has PREMISE too."""
        circuit, logic = self.logic()
        events = {ALARM: logic.holds(checked) ^ (checked.kind != "reachable")}
        if checked.premise:
            events[PREMISE] = logic.truth(checked.premise)
        sound = before_any_error(circuit)
        return Question(circuit, {event: circuit.net.both(sound, literal) for event, literal in events.items()})


def before_any_error(circuit: Circuit) -> int:
    """No run-time error has happened, up to and including this instant."""
    earlier = FALSE if circuit.fault == FALSE else has_happened(circuit, circuit.fault)
    return circuit.net.either(circuit.fault, earlier) ^ 1


class _Evaluated:
    """An engine with an evaluation of properties beside it. Its state is that of both."""

    def __init__(self, engine: Explorable, watched: Watched, properties: Sequence[Property], host: Host | None) -> None:
        self._engine, self._sources = engine, watched.sources
        self.evaluation = PropertyEvaluation(properties, host)
        self._observations = observations_in(expressions_of(properties))
        self._observed_inputs = [name for one in self._observations for name in watched.sources[one].inputs]

    def _advance(self, inputs: Mapping[str, Any], outputs: Mapping[str, Any]) -> None:
        self.evaluation.advance(through_probes(self._sources, self._engine, inputs, outputs))

    def reset(self) -> None:
        self._engine.reset()
        self.evaluation.reset()

    def snapshot(self) -> Hashable:
        return self._engine.snapshot(), self.evaluation.snapshot()

    def restore(self, snapshot: Any) -> None:
        self._engine.restore(snapshot[0])
        self.evaluation.restore(snapshot[1])

    def consulted(self) -> Iterable[str]:
        return [*self._engine.consulted(), *self._observed_inputs]


class _Assuming(_Evaluated):
    """An engine that raises ExcludedError in an instant that breaks an assumption.

    It finishes an instant with a run-time error as the circuit does, since the error counts only under the assumptions.
    """

    def __init__(
        self, engine: TolerantPython, watched: Watched, assumptions: Sequence[Property], host: Host | None
    ) -> None:
        super().__init__(engine, watched, assumptions, host)
        self._tolerant, self._assumptions = engine, assumptions
        self.terminated, self.resting_states = engine.terminated, engine.resting_states
        self.task_events = engine.task_events

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        try:
            outputs = self._tolerant.react(inputs)
            errors = self._tolerant.errors
        except ReactionError as error:
            # Host code has failed. The instant counts only if its inputs alone show that it keeps the assumptions.
            if not all(map(_is_given, self._observations)):
                raise ExcludedError(error.location, error.message) from error
            outputs, errors = {}, [error]
        self._advance(inputs, outputs)
        for assumption in self._assumptions:
            if not self.evaluation.holds(assumption):
                raise ExcludedError(assumption.location, "an assumption is broken")
        if errors:
            raise errors[0]
        return outputs


def _is_given(observed: Observation) -> bool:
    item = (
        observed.signal if isinstance(observed, Presence) else observed.item if isinstance(observed, ValueOf) else None
    )
    return isinstance(item, Signal) and item.direction in ("input", "sensor")


class PropertyMonitor(_Evaluated):
    """The monitor for `WatchedSubject.question`. After an alarm, `divides_by_zero` tells if that is its cause."""

    def __init__(self, subject: WatchedSubject, checked: Property) -> None:
        super().__init__(subject.engine(), subject.watched, [checked], subject.host)
        self._checked = checked
        self.failed = self.divides_by_zero = False

    def step(self, inputs: Mapping[str, Any]) -> Collection[str]:
        checked, evaluation = self._checked, self.evaluation
        try:
            outputs = self._engine.react(inputs)
        except ReactionError:
            self.failed = True
            return ()
        self.failed = False
        self._advance(inputs, outputs)
        events = [ALARM] if evaluation.holds(checked) == (checked.kind == "reachable") else []
        self.divides_by_zero = evaluation.divides_by_zero(checked)
        return [*events, PREMISE] if checked.premise and evaluation.truth(checked.premise) else events
