"""Safety questions as circuits: a model alone, the miter of two models, or a model composed with an observer.

Each function gives a Question, with a literal for each event that the matching monitor of monitors.py can give. It
builds on its first circuit, in place. A literal is true whenever its event happens; with data it may be true more
often. A run ends at a run-time error, except where two models are compared.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from syncharts.translator.checking.circuit_runs import has_happened
from syncharts.translator.checking.safety.monitors import (
    ALARM,
    DROPPED_VALUES_DIFFER,
    FAILS,
    ONE_TERMINATES,
    OUTPUTS_DIFFER,
    ObserverInput,
    error_event,
)
from syncharts.translator.circuit.circuit import Circuit, Group, Latch, PortWires
from syncharts.translator.circuit.latch_correspondence import refine_candidates
from syncharts.translator.circuit.netlist import BITS, FALSE, TRUE, Gate, Kind, Netlist
from syncharts.translator.data.objects import Signal

_CORRESPONDENCE_ROUNDS = 8


class Question(NamedTuple):
    """Whether some events can happen in a circuit. `events` has the literal of each, by name.

    Of the circuit, only the inputs, the relations and the state are valid. In a miter, `latch_pairs` has the latches
    that stand at the same place in the two halves, which are candidates for latch correspondence.
    """

    circuit: Circuit
    events: dict[str, int]
    latch_pairs: Sequence[tuple[Latch, Latch]] = ()

    def assuming(self, *assumptions: int) -> Question:
        """The question about the runs in which these literals hold in every instant, that of the event included.

        They may depend on state as well as on inputs, and become part of the relations. This question stays as it is.
        """
        relations = self.circuit.net.all_of([self.circuit.relations, *assumptions])
        return self._replace(circuit=replace(self.circuit, relations=relations))


class Copy:
    """Copies the gates and the state of a circuit into another. After `run`, calling it maps a literal to its copy.

    A subclass overrides `make` to say what becomes of a gate. A latch that becomes an earlier one is dropped.
    """

    def __init__(self, source: Circuit, target: Circuit | None = None) -> None:
        self.source = source
        self.target = target or Circuit(Netlist(), source.interface)
        self.net = self.target.net
        self._copies: list[int] = []

    def __call__(self, literal: int) -> int:
        return self._copies[literal >> 1] ^ (literal & 1)

    def make(self, index: int, gate: Gate, operands: list[int]) -> int:
        return self.net.copy(gate, operands)

    def run(self) -> None:
        source, target, owners = self.source, self.target, dict[int, Latch]()
        for index, gate in enumerate(source.net.gates):
            self._copies.append(self.make(index, gate, [*map(self, gate.operands)]))

        def kept(latches: list[Latch]) -> list[Latch]:
            own = [latch for latch in latches if owners.setdefault(self(latch.current), latch) is latch]
            return [replace(latch, current=self(latch.current), next=self(latch.next)) for latch in own]

        target.groups += [Group(variable, own) for variable, latches in source.groups if (own := kept(latches))]
        target.registers += kept(source.registers)
        target.relations = self.net.both(target.relations, self(source.relations))

    def port(self, port: PortWires) -> PortWires:
        return PortWires(self(port.status), None if port.value is None else self(port.value))

    def question(self, events: Mapping[str, int]) -> Question:
        """The same question, of the copy."""
        self.run()
        self.target.inputs = {signal: self.port(port) for signal, port in self.source.inputs.items()}
        return Question(self.target, {event: self(literal) for event, literal in events.items()})


class _Attachment(Copy):
    """A copy whose inputs are driven by `ports` of the target.

    With `own_results`, the results of its host calls are independent of the target's.
    """

    def __init__(self, source: Circuit, target: Circuit, ports: Mapping[str, PortWires], *, own_results: bool) -> None:
        super().__init__(source, target)
        self._own_results = own_results
        self._given = {
            leaf >> 1: feed
            for signal, port in source.inputs.items()
            for leaf, feed in zip(port, ports[signal.name], strict=True)
            if leaf is not None and feed is not None
        }
        self.run()

    def make(self, index: int, gate: Gate, operands: list[int]) -> int:
        if index in self._given:
            return self._given[index]
        if self._own_results and gate.kind in (Kind.OPAQUE_BIT, Kind.OPAQUE_WORD) and gate.detail[0] == "result":
            gate = gate._replace(detail=(*gate.detail, "attached"))
        return self.net.copy(gate, operands)


class _Merging(Copy):
    """A copy in which each latch that is in `equal` is replaced by its representative."""

    def __init__(self, source: Circuit, equal: Mapping[int, int]) -> None:
        super().__init__(source)
        self._equal = equal

    def make(self, index: int, gate: Gate, operands: list[int]) -> int:
        return self(self._equal[index]) if index in self._equal else self.net.copy(gate, operands)


def merge_corresponding_latches(question: Question) -> Question:
    """Merges those of the `latch_pairs` that are provably equal, so that two circuits built alike become one."""
    pairs = [(first, second) for first, second in question.latch_pairs if first.reset == second.reset]
    candidates = {second.current >> 1: first.current for first, second in pairs}
    equal = refine_candidates(question.circuit, candidates, _CORRESPONDENCE_ROUNDS)
    if not equal:
        return question
    merging = _Merging(question.circuit, equal)
    merged = merging.question(question.events)
    # The check of the invariant: latches that have become one start alike, and have the same next value.
    values: dict[int, tuple[int, int]] = {}
    for latch in (*question.circuit.latches, *question.circuit.registers):
        own = latch.reset, merging(latch.next)
        is_invariant = values.setdefault(merging(latch.current), own) == own
        assert is_invariant, "an invariant must pass its check"
    return merged


def outputs_of(circuit: Circuit) -> Question:
    """The question whether each output can be emitted."""
    sound = _no_failure_yet(circuit, circuit.fault)
    return Question(circuit, {s.name: circuit.net.both(sound, port.status) for s, port in circuit.outputs.items()})


def failure_question(circuit: Circuit) -> Question:
    """The question whether a run-time error can happen: an event for each place, and FAILS for any of them."""
    net, is_first = circuit.net, _not_before(circuit, circuit.fault)
    events = {FAILS: circuit.fault}
    for failure in circuit.failures:
        event = error_event(failure.message, failure.location)
        events[event] = net.either(events.get(event, FALSE), net.both(is_first, failure.happens))
    return Question(circuit, events)


def differences(first: Circuit, second: Circuit) -> Question:
    """The miter of two circuits with the same interface.

    The host is taken to answer both alike while they call it alike, so a difference in the calls counts as one in
    outputs.
    """
    net, alike = first.net, [call.what for call in first.calls] == [call.what for call in second.calls]
    latches, registers = first.latches, first.registers.copy()
    copy = _Attachment(second, first, _by_name(first.inputs), own_results=not alike)
    latch_pairs = [*zip(latches, first.latches[len(latches) :], strict=False)]
    latch_pairs += zip(registers, first.registers[len(registers) :], strict=False)
    theirs, differ = _by_name(second.outputs), [FALSE if alike else TRUE]
    for name, port in _by_name(first.outputs).items():
        other = copy.port(theirs[name])
        values = [] if port.value is None or other.value is None else [(port.value, other.value)]
        differ.append(_differ(net, port.status, other.status, values))
    for ours, its in zip(first.calls, second.calls, strict=True) if alike else ():
        values = list(zip(ours.arguments, map(copy, its.arguments), strict=True))
        differ.append(_differ(net, ours.happens, copy(its.happens), values))
    events = {
        OUTPUTS_DIFFER: net.any_of([*differ, net.differ(first.fault, copy(second.fault))]),
        ONE_TERMINATES: net.differ(first.alive_after, copy(second.alive_after)),
        DROPPED_VALUES_DIFFER: _dropped_values_differ(net, first, copy),
    }
    return Question(first, events, latch_pairs)


def _dropped_values_differ(net: Netlist, first: Circuit, copy: Copy) -> int:
    """The literal that says that both emit a signal twice, and drop different values.

    Second emissions are paired in the order of the schedules. If they do not pair up, any of them counts.
    """
    ours = [(failure.happens, failure.replaced.word) for failure in first.failures if failure.replaced]
    its = [(copy(failure.happens), copy(failure.replaced.word)) for failure in copy.source.failures if failure.replaced]
    kinds = [[net.gate(value).kind in BITS for _, value in side] for side in (ours, its)]
    if kinds[0] != kinds[1]:
        return net.any_of([happens for happens, _ in (*ours, *its)])
    return net.any_of(
        [_differ(net, one[0], other[0], [(one[1], other[1])]) for one, other in zip(ours, its, strict=True)]
    )


def alarms(model: Circuit, observer: Circuit, observer_inputs: Mapping[str, ObserverInput]) -> Question:
    """The question whether the observer, fed from the model, emits an output or fails."""
    net, inputs, outputs, ports = model.net, _by_name(model.inputs), _by_name(model.outputs), {}
    for name, source in observer_inputs.items():
        feeds = [*[outputs[one] for one in source.outputs if one in outputs], *[inputs[one] for one in source.inputs]]
        feeds += [PortWires(model.resting_after.get(state, FALSE)) for state in sorted(source.states)]
        ports[name] = PortWires(net.any_of([feed.status for feed in feeds]), feeds[0].value if feeds else None)
    copy = _Attachment(observer, model, ports, own_results=True)
    alarm = net.any_of(map(copy, [observer.fault, *[port.status for port in observer.outputs.values()]]))
    return Question(model, {ALARM: net.both(_no_failure_yet(model, model.fault), alarm)})


def _by_name(ports: Mapping[Signal, PortWires]) -> dict[str, PortWires]:
    return {signal.name: port for signal, port in ports.items()}


def _not_before(circuit: Circuit, fault: int) -> int:
    return TRUE if fault == FALSE else has_happened(circuit, fault) ^ 1


def _no_failure_yet(circuit: Circuit, fault: int) -> int:
    return circuit.net.both(fault ^ 1, _not_before(circuit, fault))


def _differ(net: Netlist, first: int, second: int, values: list[tuple[int, int]]) -> int:
    """The literal that says that one of two events happens without the other, or that their values differ."""
    unequal = [net.differ(a, b) if net.gate(a).kind in BITS else net.test("=", a, b) ^ 1 for a, b in values]
    return net.either(net.differ(first, second), net.both(first, net.any_of(unequal)))
