"""A model with its properties as binary AIGER 1.9, for other model checkers.

Each property is a bad-state literal, in the order of the verdicts, and the last is a run-time error. The assumptions
and the input relations are one invariant constraint. Words become their bits, so nothing is abstracted.
"""

from __future__ import annotations

from syncharts.translator.backends.hardware.aiger import aiger_problem
from syncharts.translator.checking.safety.composition import alarms
from syncharts.translator.checking.safety.monitors import ALARM
from syncharts.translator.circuit.circuit import Circuit, Latch
from syncharts.translator.circuit.netlist import Kind
from syncharts.translator.circuit.word_lowering import WordLowering
from syncharts.translator.support.diagnostics import refusal
from syncharts.translator.support.names import one_line
from syncharts.verification.property_checking import Verifier, claim_of
from syncharts.verification.run_time_errors import CLAIM
from syncharts.verification.subjects import Subject
from syncharts.verification.watched_subjects import before_any_error


def exported(verifier: Verifier) -> bytes:
    """Raises ModelError if an answer depends on floating point, strings or host code."""
    subject = verifier.subject
    circuit, logic = subject.logic()
    net, sound = circuit.net, before_any_error(circuit)
    bad = [(claim_of(one), net.both(sound, logic.holds(one) ^ (one.kind != "reachable"))) for one in verifier.claimed]
    for observer in verifier.observers:
        if relations := observer.model.interface.relations:
            message = "AIGER cannot hold the relations of an observer, since a constraint counts for all properties"
            raise refusal(relations[0].location, message, "give them with --assume")
        watching = Subject(observer.model, verifier.effort, None).circuit()
        bad.append((observer.claim, alarms(circuit, watching, observer.sources(subject.watched)).events[ALARM]))
    bad.append((CLAIM, circuit.fault))

    needed = _sequential_cone(circuit, [circuit.relations, *[literal for _, literal in bad]])
    if any(net.gates[index].kind in (Kind.OPAQUE_BIT, Kind.OPAQUE_WORD) for index in needed):
        message = "AIGER holds only booleans, integers and enums, and these questions depend on other data"
        raise refusal(circuit.interface.location, message, "floating point, strings and host code cannot be exported")
    given = [leaf for port in circuit.inputs.values() for leaf in port if leaf is not None]
    lowering = WordLowering(net)
    for index in sorted({0, *needed, *[leaf >> 1 for leaf in given]}):
        lowering.lower(index)
    latches = [lowering.latch(latch) for latch in circuit.latches if latch.current >> 1 in needed]
    latches += [bit for one in circuit.registers if one.current >> 1 in needed for bit in lowering.register(one)]
    inputs_by_name: list[tuple[str, int]] = []
    for leaf in given:
        gate = net.gate(leaf)
        if gate.kind is Kind.INPUT:
            inputs_by_name.append((gate.detail, lowering.bit(leaf)))
        else:
            inputs_by_name += [(f"{gate.detail}_{n}", lowering.word(leaf)[n]) for n in range(gate.shape.width)]
    claims = [(one_line(claim), lowering.bit(literal)) for claim, literal in bad]
    return aiger_problem(lowering.net, inputs_by_name, latches, claims, lowering.bit(circuit.relations))


def _sequential_cone(circuit: Circuit, roots: list[int]) -> set[int]:
    """The gates that the roots depend on, in this instant or an earlier one."""
    state: dict[int, Latch] = {latch.current >> 1: latch for latch in (*circuit.latches, *circuit.registers)}
    seen = {root >> 1 for root in roots}
    stack = list(seen)
    while stack:
        index = stack.pop()
        for source in (state[index].next,) if index in state else circuit.net.gates[index].operands:
            if source >> 1 not in seen:
                seen.add(source >> 1)
                stack.append(source >> 1)
    return seen
