"""Model checking for run-time errors: the verdicts of `verify` on them, and the warnings of `check`.

The model's circuit lists where it may divide by zero or emit a value twice. A proof is made on that circuit, and a
counterexample is a run of an engine. Host code can fail too, which no circuit shows, so only runs can find that.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import cached_property

from syncharts.driver.loading import Loaded
from syncharts.traces.steps import TraceInstant
from syncharts.translator.checking.safety.circuit_methods import all_states
from syncharts.translator.checking.safety.composition import failure_question
from syncharts.translator.checking.safety.model_checking import ABSTRACTED, NO_HOST, Finding
from syncharts.translator.checking.safety.monitors import FAILS, Failing, error_event
from syncharts.translator.checking.safety.state_exploration import InputRun
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.circuit.circuit import Failure
from syncharts.translator.data.uninterpreted_host import AbsentHost
from syncharts.translator.data.values import DIVISION_BY_ZERO
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.support.diagnostics import Diagnostic, Location, ReactionError
from syncharts.verification.repeated_instants import replay_run
from syncharts.verification.subjects import Subject, declares_host_code, model_checker_for
from syncharts.verification.verdict import Verdict

CLAIM = "no run-time error"
_GATES_FOR_SAT = 2_000  # below that, an engine and BDDs cost less than loading a SAT solver


class RunTimeErrors:
    """The model checker for one model's run-time errors. Each has an event of its own, and FAILS stands for any."""

    def __init__(self, subject: Subject, effort: Effort) -> None:
        self._host_is_given = subject.host is not None
        self._subject = subject if subject.can_run() else _without_host(subject)
        circuit = self._subject.circuit()
        self._is_large = len(circuit.net.gates) > _GATES_FOR_SAT
        self._failures: dict[str, Failure] = {}
        for failure in circuit.failures:
            self._failures.setdefault(error_event(failure.message, failure.location), failure)
        self._checker = model_checker_for(failure_question(circuit), [self._subject], lambda: self._monitor, effort)

    @cached_property
    def _monitor(self) -> Failing:
        # An AbsentHost fails wherever its result is needed, which is no error of the model's.
        return Failing(self._subject.engine(), known=None if self._host_is_given else self._failures)

    def verdicts(self, scope: str = "") -> list[Verdict]:
        """A refutation for each error that can happen, the shortest trace first; or else one verdict for all.

        `scope` says which traces count, if not all do.
        """
        first = self._checker.shortest(FAILS)
        uses_host = declares_host_code(self._subject.loaded.interface)
        is_abstract = first.is_abstract
        if first.verdict == "never" and uses_host and self._host_is_given:
            # The proof does not look inside the host code, so run that.
            first = self._checker.test(FAILS)
        if first.run:
            error = self._error_of(first.run)
            known = error_event(error.message, error.location)
            others = self._checker.decide_all([event for event in self._failures if event != known]).values()
            return [self._refutation(found.run, found) for found in (first, *others) if found.run]
        if first.verdict == "unknown":
            # One at a time, the errors may still be decided.
            findings = self._checker.decide_all(self._failures)
            if refutations := [self._refutation(found.run, found) for found in findings.values() if found.run]:
                return refutations
            undecided = [event for event, found in findings.items() if found.verdict != "never"]
            possible = [
                _described(self._failures[event].message, self._failures[event].location) for event in undecided
            ]
            reason = NO_HOST if uses_host and not self._host_is_given else first.reason
            if possible:
                return [Verdict(CLAIM, "unknown", f"{'; '.join(possible)}: {reason}")]
        scope += ", if the host code itself does not fail" if uses_host else ABSTRACTED * is_abstract
        return [Verdict(CLAIM, "proved", f"in any instant of any trace{scope}")]

    def second_emissions(self) -> Iterator[Diagnostic]:
        """A warning for each signal that is not shown to be emitted at most once in an instant."""
        twice = [event for event, failure in self._failures.items() if failure.message != DIVISION_BY_ZERO]
        if self._is_large:
            self._checker.decide_by(all_states, twice)
        for event, found in self._checker.decide_all(twice).items():
            failure = self._failures[event]
            hint = "declare how its values combine, or make the emissions exclude each other"
            if found.run:
                message = failure.message.replace(" is emitted twice", " can be emitted twice in an instant")
                place = self._error_of(found.run).location
                yield Diagnostic(
                    "warning", place, message, hint, self._other_emission(failure, place), found.run.trace()
                )
            elif found.verdict == "unknown":
                message = failure.message.replace(" is emitted twice", " may be emitted twice in an instant")
                notes, caveat = self._other_emission(failure, failure.location), "'syncharts verify' looks further"
                yield Diagnostic("warning", failure.location, message, hint, notes, caveat=caveat)

    @staticmethod
    def _other_emission(failure: Failure, place: Location) -> list[tuple[Location, str]]:
        """A note on the emission that competes with the one at `place`, unless both are the same statement."""
        earlier = failure.replaced.location if failure.replaced else place
        others = [other for other in (earlier, failure.location) if other != place]
        return [(others[0], "it is also given a value here")] if others else []

    def _error_of(self, run: InputRun) -> ReactionError:
        replay_run(self._monitor, run)
        assert self._monitor.error
        return self._monitor.error

    def _refutation(self, run: InputRun, found: Finding) -> Verdict:
        error = self._error_of(run)
        detail = f"in instant {run.length}, {_described(error.message, error.location)}"
        return Verdict(CLAIM, "refuted", detail, found.is_shortest, self._subject.record(run.stretches()))


def second_emission_warnings(loaded: Loaded, effort: Effort) -> Iterator[Diagnostic]:
    """The warnings of `check` about values that may be emitted twice, unless the model fails at its start."""
    subject = Subject(loaded, effort, None)
    if failure_at_start(subject) is None:
        yield from RunTimeErrors(subject, effort).second_emissions()


def _without_host(subject: Subject) -> Subject:
    """The subject with a host that gives no results, since many errors need none.

    It stays as it is if its initial values need such a result.
    """
    runnable = copy(subject)
    runnable.host = AbsentHost(subject.loaded.interface)
    try:
        runnable.engine()
    except ReactionError:
        return subject
    return runnable


def failure_at_start(subject: Subject) -> Verdict | None:
    """A refutation if an initial value of the interface cannot be computed, else None."""
    initials = [signal.initial for signal in subject.loaded.interface.signals if signal.initial]
    if any(constant_value(initial) is None for initial in initials) and subject.can_run():
        try:
            subject.engine()
        except ReactionError as error:
            detail = f"in instant 1, {_described(error.message, error.location)}"
            return Verdict(
                CLAIM,
                "refuted",
                detail,
                is_shortest=True,
                _instants=[TraceInstant(inputs={}, outputs=None, states=None)],
            )
    return None


def _described(message: str, location: Location) -> str:
    return f"{message} at {location}" + (f", in {location.context}" if location.context else "")
