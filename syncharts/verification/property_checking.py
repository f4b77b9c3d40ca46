"""The work of `verify`: checks a model's properties, and finds its run-time errors and its unreachable parts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial

from syncharts.driver.loading import Loaded
from syncharts.translator.chart.elements import Property
from syncharts.translator.checking.safety.composition import alarms
from syncharts.translator.checking.safety.model_checking import ABSTRACTED, Finding
from syncharts.translator.checking.safety.monitors import ALARM, Observed
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.durations import elapsed_text
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.expressions import TRUE
from syncharts.translator.properties.property_terms import Held, term_for
from syncharts.translator.support.diagnostics import Diagnostic, Location
from syncharts.verification.properties import Observer, connected
from syncharts.verification.reachable_parts import ReachableParts, name_transition
from syncharts.verification.repeated_instants import replay_run
from syncharts.verification.run_time_errors import CLAIM, RunTimeErrors, failure_at_start
from syncharts.verification.subjects import Subject, model_checker_for
from syncharts.verification.verdict import Verdict, Verification, instants_of
from syncharts.verification.watched_subjects import PREMISE, PropertyMonitor, WatchedSubject

# Assumptions get a warning if no run of this many instants keeps them.
_SHORT_RUN = 32


def claim_of(checked: Property) -> str:
    owner = checked.owner
    return f"{checked.keywords} {checked.text}" + (f", in {owner.path}" if owner and owner.region else "")


class Verifier:
    """Checks the chart's own properties, then the `given` ones, then the observers. Raises ModelError.

    `found` has what is known so far, also when `run` has been interrupted.
    """

    def __init__(
        self, loaded: Loaded, given: Sequence[Property], observers: Iterable[Loaded], effort: Effort, host: Host | None
    ) -> None:
        self._loaded, self._host, self._task, show = loaded, host, "causality", effort.progress
        self.effort = effort = effort._replace(progress=show and (lambda now: show(now._replace(task=self._task))))
        properties = [*(loaded.chart.properties if loaded.chart else ()), *given]
        for module in loaded.chart.modules if loaded.chart else loaded.modules[1:]:
            for stated in module.properties[:1]:
                message = f"the properties of module '{module.name}' are not checked where it is run"
                loaded.report.warning(stated.location, message, f"verify it alone, with --main {module.name}")
        self.claimed = [one for one in properties if one.kind != "assume"]
        self.observers = [connected(observer, loaded) for observer in observers]
        seen = [one for observer in self.observers for one in observer.inputs.values() if one]
        self.subject = WatchedSubject(loaded, properties, seen, effort, host)
        self._scope = " that keeps the assumptions" if self.subject.assumptions else ""
        self._claims = [*map(claim_of, self.claimed), *[observer.claim for observer in self.observers]]
        self.found = self._nothing_known("the analysis was interrupted")

    def _nothing_known(self, reason: str) -> Verification:
        verdicts = [Verdict(claim, "unknown", reason) for claim in self._claims]
        return Verification(verdicts, [], [], [], [], [Verdict(CLAIM, "unknown", reason)])

    def run(self) -> Verification:
        if (at_start := failure_at_start(self.subject)) is not None:
            self.found = self._nothing_known("the model fails before its first instant")
            self.found.run_time_errors[:] = [at_start]
            return self.found
        found, self._task = self.found, "run-time errors"
        found.run_time_errors[:] = RunTimeErrors(self.subject, self.effort).verdicts(self._scope)
        self._task = "assumptions"
        is_satisfiable = self._check_assumptions()
        checks = [partial(self._check_property, one, is_satisfiable=is_satisfiable) for one in self.claimed]
        checks += [partial(self._check_observer, observer) for observer in self.observers]
        for place, check in enumerate(checks):
            self._task = f"claim {place + 1} of {len(checks)}"
            found.properties[place] = _given_errors(check(), found.run_time_errors[0])
        if is_satisfiable:
            self._task = "dead parts"
            self._find_dead_parts()
        return found

    def _check_assumptions(self) -> bool:
        """Warns if all runs break the assumptions soon. False if they do so at once."""
        subject = self.subject
        if not subject.assumptions:
            return True
        at = subject.assumptions[0].location

        def is_too_long(instants: int) -> bool:
            lasts = term_for(Held(instants, TRUE), "length", TRUE.type) if instants > 1 else TRUE
            wanted = Property("reachable", "", lasts, None, at, None)
            monitor = partial(PropertyMonitor, subject, wanted)
            checker = model_checker_for(subject.question(wanted), [subject], monitor, self.effort)
            return checker.decide_all([ALARM], any_run=True)[ALARM].verdict == "never"

        if not is_too_long(_SHORT_RUN):
            return True
        first = next(instants for instants in range(1, _SHORT_RUN + 1) if is_too_long(instants))
        message = "no run satisfies the assumptions" + (f" beyond instant {first - 1}" if first > 1 else "")
        message += "" if self.found.run_time_errors[0] else " without a run-time error"
        hint = "a proof says nothing of later instants" if first > 1 else "under them every property holds"
        self.found.vacuous.append(Diagnostic("warning", at, message, hint))
        return first > 1

    def _check_property(self, checked: Property, *, is_satisfiable: bool) -> Verdict:
        subject, claim = self.subject, claim_of(checked)
        monitor = cache(partial(PropertyMonitor, subject, checked))
        checker = model_checker_for(subject.question(checked), [subject], monitor, self.effort)
        finding, is_wanted = checker.shortest(ALARM), checked.kind == "reachable"
        if finding.verdict == "never":
            if (
                checked.premise
                and is_satisfiable
                and checker.decide_all([PREMISE], any_run=True)[PREMISE].verdict == "never"
            ):
                message = f"the left side of '{checked.text}' never holds"
                self.found.vacuous.append(Diagnostic("warning", checked.location, message, "so the proof says nothing"))
            scope = self._scope + ABSTRACTED * finding.is_abstract
            if is_wanted:
                return Verdict(claim, "refuted", f"it holds in no instant of any trace{scope}")
            return Verdict(claim, "proved", f"in every instant of every trace{scope}")
        if finding.run is None:
            return Verdict(claim, "unknown", finding.reason)
        replay_run(monitor(), finding.run)
        detail = self._when(finding.run.length) + (
            ", the property divides by zero" if monitor().divides_by_zero else ""
        )
        instants = subject.record(finding.run.stretches())
        return Verdict(claim, "proved" if is_wanted else "refuted", detail, finding.is_shortest, instants)

    def _when(self, instant: int) -> str:
        period = self._loaded.interface.period
        return f"in instant {instant}" + (f", at {elapsed_text(instant - 1, period)}" if period else "")

    def _check_observer(self, checked: Observer) -> Verdict:
        model, observer = self.subject, Subject(checked.model, self.effort, self._host)
        inputs = checked.sources(model.watched)
        question = alarms(model.circuit(), observer.circuit(), inputs)
        monitor = cache(lambda: Observed(model.engine(), observer.engine(), inputs))
        finding = model_checker_for(question, [model, observer], monitor, self.effort).shortest(ALARM)
        if finding.verdict == "never":
            scope = self._scope
            if checked.model.interface.relations:
                scope += " and the observer's relations" if scope else " that keeps the observer's relations"
            scope += ABSTRACTED * finding.is_abstract
            return Verdict(checked.claim, "proved", f"in every instant of every trace{scope}")
        if finding.run is None:
            return Verdict(checked.claim, "unknown", finding.reason)
        replay_run(monitor(), finding.run)
        seen = monitor().verdict
        detail = f", it fails with {seen.error.message}" if seen.error else f", it emits {', '.join(seen.outputs)}"
        instants = model.record(finding.run.stretches())
        return Verdict(checked.claim, "refuted", self._when(finding.run.length) + detail, finding.is_shortest, instants)

    def _find_dead_parts(self) -> None:
        found, reachable = self.found, ReachableParts(self.subject, self.effort, any_run=True)
        unless = " under the assumptions" if self.subject.assumptions else ""
        unless += "" if found.run_time_errors[0] else " before a run-time error"

        def impossible(parts: Iterable[tuple[Finding, Location, str]], never: str, can: str) -> list[Diagnostic]:
            warnings = []
            for finding, location, name in parts:
                if finding.verdict == "never":
                    warnings.append(Diagnostic("warning", location, f"{name} {never}{unless}"))
                elif finding.verdict == "unknown":
                    hint = "" if any(known.hint == finding.reason for known in found.undecided) else finding.reason
                    found.undecided.append(Diagnostic("warning", location, f"it is unknown whether {name} {can}", hint))
            return warnings

        states = [(what, one.location, f"state '{one.path}'") for one, what in reachable.states.items()]
        transitions = [
            (what, one.location, f"transition {name_transition(one)}") for one, what in reachable.transitions.items()
        ]
        outputs = [(what, one.location, f"output '{one.name}'") for one, what in reachable.outputs.items()]
        found.unreachable_states.extend(impossible(states, "is unreachable", "can be reached"))
        found.dead_transitions.extend(impossible(transitions, "can never fire", "can fire"))
        found.silent_outputs.extend(impossible(outputs, "is never emitted", "can be emitted"))


def _given_errors(verdict: Verdict, errors: Verdict) -> Verdict:
    """Weakens a verdict on all runs to "unknown", unless the model is free of run-time errors.

    A proof covers a run only up to such an error. Hardware and the v5 API go on there, and might break the property.
    """
    if errors or verdict.status == "unknown" or (instants_of(verdict) and not verdict):
        return verdict
    reason = "one can happen" if errors.status == "refuted" else "it is unknown whether one can happen"
    if instants_of(verdict):  # a trace shows that it is reachable, whatever other traces do
        return replace(verdict, detail=f"{verdict.detail}, before any run-time error, but {reason}")
    how = "every" if verdict else "no"
    return Verdict(verdict.claim, "unknown", f"it holds in {how} instant before a run-time error, but {reason}")
