"""Runs of a circuit: what has happened in one so far, and the input trace that brings it about."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from syncharts.translator.circuit.circuit import Circuit, Group, Latch
from syncharts.translator.circuit.netlist import Kind
from syncharts.translator.data.data_types import BOOLEAN, is_host_type
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.values import user_zero

Trace = list[dict[str, object]]

FREE_DATA = "data tests were left free to go either way, so the values in these inputs may not lead there"


def has_happened(circuit: Circuit, literal: int) -> int:
    """Adds a latch that tells whether the literal held in some earlier instant."""
    latch = Latch("happened", circuit.net.leaf(Kind.LATCH, "happened"))
    latch.next = circuit.net.either(latch.current, literal)
    circuit.groups.append(Group(Variable("happened", BOOLEAN), [latch]))
    return latch.current


def trace_of(circuit: Circuit, instants: Iterable[Collection[int]]) -> Trace:
    """Turns a witness, which has the true leaves of each instant, into inputs. A word input gets its type's zero."""
    trace: Trace = []
    for true in instants:
        given: dict[str, object] = {}
        for signal, (status, value) in circuit.inputs.items():
            if status >> 1 in true:
                if signal.type == BOOLEAN and value is not None:
                    given[signal.name] = value >> 1 in true
                else:
                    given[signal.name] = (
                        True if signal.type is None else 0 if is_host_type(signal.type) else user_zero(signal.type)
                    )
        trace.append(given)
    return trace
