"""Sequential equivalence checking of two models with the same interface.

The miter of their circuits, reduced by latch correspondence, can prove that they never differ. A difference is reported
only with a trace on which their engines show it.
"""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from syncharts.driver.loading import Loaded
from syncharts.traces.ports import Ports
from syncharts.translator.checking.safety.composition import differences, merge_corresponding_latches
from syncharts.translator.checking.safety.model_checking import ABSTRACTED, ModelChecker
from syncharts.translator.checking.safety.monitors import (
    DROPPED_VALUES_DIFFER,
    ONE_TERMINATES,
    OUTPUTS_DIFFER,
    Pair,
    Seen,
    same_outputs,
)
from syncharts.translator.checking.safety.recorded_host import HostCall, RecordedHost, same_calls
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.engine_protocol import Host, TaskEvent
from syncharts.translator.data.evaluation import HostObject
from syncharts.translator.data.objects import Interface, Signal
from syncharts.translator.support.diagnostics import Location, Report, did_you_mean
from syncharts.verification.repeated_instants import replay_run
from syncharts.verification.run_time_errors import failure_at_start
from syncharts.verification.subjects import Subject, model_checker_for
from syncharts.verification.type_comparison import type_text
from syncharts.verification.verdict import Verdict


def model_names(first: Loaded, second: Loaded) -> list[str]:
    """What a verdict calls two models."""
    names = [loaded.interface.location.source.name for loaded in (first, second)]
    return names if names[0] != names[1] else ["the first", "the second"]


def equivalence(
    first: Loaded, second: Loaded, effort: Effort, host: Host | None, *, termination: bool, names: Sequence[str] = ()
) -> Verdict:
    """Whether both give the same outputs on every trace, and with `termination`, terminate in the same instant.

    A difference in the outputs is reported before one in termination alone, since the saved trace can show only the
    former. Raises ModelError if the interfaces differ.
    """
    names = names or model_names(first, second)
    require_same_interface(first.interface, second.interface, names)
    subjects = [Subject(first, effort, host), Subject(second, effort, host)]
    claim, at_start = " = ".join(names), [failure_at_start(subject) for subject in subjects]
    if at_start.count(None) == 1:
        [(name, failure)] = [(name, one) for name, one in zip(names, at_start, strict=True) if one is not None]
        return replace(failure, claim=claim, detail=f"{failure.detail}, only in {name}")
    circuits = [subject.circuit() for subject in subjects]
    has_errors = any(circuit.failures for circuit in circuits)
    question = merge_corresponding_latches(differences(*circuits))
    recorded = RecordedHost(host, first.interface, second.interface)
    pair = cache(lambda: Pair(subjects[0].tolerant_engine(recorded), subjects[1].tolerant_engine(recorded), recorded))
    checker, unknown_because, is_abstract = model_checker_for(question, subjects, pair, effort), "", False
    for event in (OUTPUTS_DIFFER, ONE_TERMINATES) if termination else (OUTPUTS_DIFFER,):
        finding = checker.shortest(event)
        if finding.run:
            replay_run(pair(), finding.run)
            detail = f"in instant {finding.run.length}, {difference(pair().seen, names, Ports(first.interface))}"
            return Verdict(claim, "refuted", detail, finding.is_shortest, subjects[0].record(finding.run.stretches()))
        unknown_because, is_abstract = unknown_because or finding.reason, is_abstract or finding.is_abstract
    if (
        not unknown_because
        and ModelChecker(question, None, effort, uses_host=True).shortest(DROPPED_VALUES_DIFFER).verdict != "never"
    ):
        unknown_because = (
            "no difference was found, but both may emit a value twice, and a target may then keep a different one"
        )
    if unknown_because:
        return Verdict(claim, "unknown", unknown_because)
    relations = [{str(relation) for relation in loaded.interface.relations} for loaded in (first, second)]
    scope = "" if relations[0] == relations[1] else " that keeps the relations of both"
    scope += ", instant by instant, though the periods differ" * (first.interface.period != second.interface.period)
    scope += "; any run-time errors come in the same instants" if has_errors else ""
    scope += ABSTRACTED * is_abstract
    return Verdict(claim, "proved", f"{'equivalent' if termination else 'the same outputs'} on every trace{scope}")


def difference(seen: Sequence[Seen], names: Sequence[str], ports: Ports) -> str:
    """Words what two engines did in the instant in which they differ."""
    first, second = seen
    emits = [f"emits {ports.spell(one.outputs) or 'nothing'}" for one in seen]
    if bool(first.error) != bool(second.error) or first.stopped or second.stopped:
        actions = [
            f"fails, with {one.error.message}," if one.error else text for one, text in zip(seen, emits, strict=True)
        ]
    elif not same_outputs(first.outputs, second.outputs):
        actions = emits
    elif not same_calls(first.calls, second.calls):
        actions = [spell_calls(one.calls) for one in seen]
    elif first.terminated != second.terminated:
        actions = ["terminates" if one.terminated else "goes on, with the same outputs," for one in seen]
    else:
        actions = [spell_tasks(one.tasks) for one in seen]
    told = [f"{name} {action}" for name, action in zip(names, actions, strict=True)]
    both_go_on = first.error and second.error and not (first.stopped or second.stopped)
    return "both fail, and where that is not reported " * bool(both_go_on) + " and ".join(told).rstrip(",")


def spell_calls(calls: Sequence[HostCall]) -> str:
    spelled = [f"{name}({', '.join(map(reprlib.repr, arguments))})" for name, arguments in calls]
    return f"calls {', '.join(spelled) or 'nothing'}"


def spell_tasks(events: Sequence[TaskEvent]) -> str:
    return " and ".join(f"{event}s the task of {name}" for event, name in events) or "leaves its tasks alone"


def require_same_interface(first: Interface, second: Interface, names: Sequence[str]) -> None:
    report, general = Report(), "models are compared only if they have the same inputs, outputs and sensors"
    without = f"{general}; --common compares them on the outputs that they share"
    ours, theirs = ({signal.name: signal for signal in interface.signals} for interface in (first, second))
    for own, other, other_name in ((ours, theirs, names[1]), (theirs, ours, names[0])):
        for name, signal in own.items():
            if name not in other:
                hint = did_you_mean(name, [one for one in other if one not in own]) or without
                report.error(signal.location, f"the interfaces differ: '{name}' is missing from {other_name}", hint)
    for name, signal in ours.items():
        if name in theirs and _kind(signal) != _kind(theirs[name]):
            note = (theirs[name].location, f"and {_kind(theirs[name])} here")
            report.error(signal.location, f"the interfaces differ: '{name}' is {_kind(signal)} here", general, [note])
    # A circuit has positions where the host sees names, so an enum that reaches the host must be the same in both.
    own_enums, other_enums = _host_enums(first), _host_enums(second)
    for name, (location, enums) in own_enums.items():
        if name in other_enums and enums != other_enums[name][1]:
            message = f"the interfaces differ: the host's '{name}' has other enums here"
            report.error(location, message, "both models are run on one host", [(other_enums[name][0], "than here")])
    report.raise_errors()


def _host_enums(interface: Interface) -> dict[str, tuple[Location, dict[int, tuple[str, ...]]]]:
    """For each host object, its place and the members of the enums among its types, by position."""
    typed: list[tuple[HostObject, Sequence[str]]] = [(one, [one.type]) for one in interface.constants if not one.value]
    typed += [(one, [one.result, *one.parameters]) for one in interface.functions]
    typed += [(one, [*one.references, *one.parameters]) for one in (*interface.procedures, *interface.tasks)]
    return {
        one.name: (one.location, {place: members for place, members in enumerate(map(members_of, types)) if members})
        for one, types in typed
    }


def _kind(signal: Signal) -> str:
    direction = "input" if signal.direction == "return" else signal.direction
    return (
        f"a{'n' * (direction != 'sensor')} {direction} of type {type_text(signal.type)}"
        if signal.type
        else f"a pure {direction}"
    )
