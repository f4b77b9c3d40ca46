"""Reachability of a model's parts: which states can be entered, transitions fired and outputs emitted."""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.driver.loading import Loaded
from syncharts.translator.chart.elements import Chart, State, Transition
from syncharts.translator.checking.safety import instrumentation
from syncharts.translator.checking.safety.composition import outputs_of
from syncharts.translator.checking.safety.model_checking import Finding
from syncharts.translator.checking.safety.monitors import Alone
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.engine_protocol import Host
from syncharts.verification.subjects import Subject, model_checker_for

_NEVER = Finding("never")


def written_states(chart: Chart) -> list[State]:
    """The states that the user wrote: not the root, nor a state that only serves to run another chart."""
    return [state for state in chart.states if state.region and not state.region.is_run]


def written_transitions(chart: Chart) -> list[Transition]:
    return [transition for state in written_states(chart) for transition in state.transitions]


def name_transition(transition: Transition) -> str:
    return f"{transition.source.path} -> {transition.target.path}"


class ReachableParts:
    """The model checker's finding for each of the `states`, `transitions` and `outputs`, in written order.

    The subject must come from `probed`. The runs are short, unless `any_run` will do.
    """

    def __init__(self, subject: Subject, effort: Effort, *, any_run: bool = False) -> None:
        question, chart = outputs_of(subject.circuit()), subject.loaded.chart
        self._findings = model_checker_for(question, [subject], lambda: Alone(subject.engine()), effort).decide_all(
            question.events, any_run=any_run
        )
        self.outputs = {signal: self._any([signal.name]) for signal in subject.loaded.interface.outputs}
        self.transitions = {
            one: self._any([instrumentation.fired(one)]) for one in (written_transitions(chart) if chart else ())
        }
        arrivals = instrumentation.arrivals(chart) if chart else {}
        self.states = {state: self._any(arrivals[state]) for state in (written_states(chart) if chart else ())}

    def _any(self, probes: Iterable[str]) -> Finding:
        """The finding for the disjunction of the probes."""
        findings = [self._findings.get(probe, _NEVER) for probe in probes]
        unknown = next((finding for finding in findings if finding.verdict == "unknown"), _NEVER)
        return next((finding for finding in findings if finding.run), unknown)


def probed(loaded: Loaded, effort: Effort, host: Host | None) -> Subject:
    """The model instrumented with a probe for each transition and macrostate."""
    return Subject(loaded, effort, host, instrumentation.probed_chart(loaded.chart) if loaded.chart else None)
