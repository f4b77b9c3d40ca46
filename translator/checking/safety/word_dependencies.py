"""What the words of a circuit depend on: which registers count, which lie near a question, and what is opaque."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable

from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.netlist import BITS, OPAQUE, Gate, Kind, Netlist
from syncharts.translator.support.graphs import postorder


def counters(circuit: Circuit, *, by_constants: bool = False) -> list[int]:
    """The registers whose next value is computed from their present one, as indices of gates.

    With `by_constants`, only those that are computed by adding or subtracting constants alone.
    """
    net, found = circuit.net, []
    for register in circuit.registers:
        operators = [2 * index for index in _word_cone(net, [register.next]) if net.gates[index].kind is Kind.OPERATOR]
        if by_constants and not all(_is_step(net, net.gate(one)) for one in operators):
            continue
        if register.current >> 1 in _word_cone(net, operators):
            found.append(register.current >> 1)
    return found


def _is_step(net: Netlist, operator: Gate) -> bool:
    return operator.detail in ("+", "-") and net.value_of(operator.operands[1]) is not None


def _word_cone(net: Netlist, roots: Iterable[int]) -> set[int]:
    seen, stack = set[int](), [root >> 1 for root in roots]
    while stack:
        if (index := stack.pop()) not in seen and net.gates[index].kind not in BITS:
            seen.add(index)
            stack += [operand >> 1 for operand in net.gates[index].operands]
    return seen


def registers_by_distance(circuit: Circuit, roots: Iterable[int]) -> list[int]:
    """The registers on which the roots or the relations depend, those first that can change them soonest."""
    net = circuit.net
    following = {latch.current >> 1: latch.next for latch in (*circuit.latches, *circuit.registers)}
    seen, found, pending = set[int](), [], deque([*roots, circuit.relations])
    while pending:
        instant = deque([pending.popleft() >> 1])
        while instant:
            if (index := instant.popleft()) not in seen:
                seen.add(index)
                instant += [operand >> 1 for operand in net.gates[index].operands]
                if index in following:
                    pending.append(following[index])
                    found += [index] * (net.gates[index].kind is Kind.REGISTER)
    return found


def registers_read(net: Netlist, gates: Iterable[int], registers: Iterable[int]) -> dict[int, set[int]]:
    """For each gate that is or directly computes with some of the registers, those. Opaque gates are left out."""
    among = set(registers)
    operands = {
        index: [2 * index, *net.gates[index].operands] for index in gates if net.gates[index].kind not in OPAQUE
    }
    return {index: read for index, words in operands.items() if (read := among & _word_cone(net, words))}


def opaque_gates(circuit: Circuit) -> set[int]:
    """The gates that depend on something opaque, in this instant or an earlier one."""
    gates = circuit.net.gates
    if not (found := [index for index, gate in enumerate(gates) if gate.kind in OPAQUE]):
        return set()
    readers = defaultdict(list)
    for index, gate in enumerate(gates):
        for operand in gate.operands:
            readers[operand >> 1].append(index)
    for latch in (*circuit.latches, *circuit.registers):
        readers[latch.next >> 1].append(latch.current >> 1)
    return set(postorder(found, readers.__getitem__))
