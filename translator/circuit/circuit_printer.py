"""A circuit as stable text, for `compile --dump circuit` and the golden tests.

The inputs and the state come first, then each gate that anything shown depends on, then the outputs and next values:

    input A
    latch boot reset 1
    latch Waiting reset 0

    g1 = A and Waiting
    g2 = not A and Waiting
    g3 = not boot and not g2

    output O = g1
    next boot = false
    next Waiting = not g3
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import assert_never

from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.netlist import FALSE, TRUE, Gate, Kind
from syncharts.translator.circuit.word_ranges import INT32
from syncharts.translator.flow.flow_printer import DumpNames, port_text, quoted


def print_circuit(circuit: Circuit) -> str:
    return "\n".join(_CircuitPrinter(circuit).lines()) + "\n"


class _CircuitPrinter:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._names = DumpNames()
        self._texts = {FALSE: "false", TRUE: "true"}

    def lines(self) -> list[str]:
        circuit = self._circuit
        inputs = [part for port in circuit.inputs.values() for part in port if part is not None]
        for literal in inputs:
            self._define(literal >> 1)
        heading = [f"circuit {circuit.interface.name}", *map(port_text, circuit.inputs)]
        for kind, latches in (("latch", circuit.latches), ("register", circuit.registers)):
            for latch in latches:
                self._define(latch.current >> 1)
                shape = _shape_note(circuit.net.gate(latch.current))
                heading.append(f"{kind} {self._text(latch.current)}{shape} reset {latch.reset}")
        results = self._results()
        gates: list[str] = []
        for index in circuit.net.cone([literal for _, literals in results for literal in literals]):
            if equation := self._define(index, f"g{len(gates) + 1}"):
                gates.append(equation)
        ending = [f"{what} = {self._list(literals)}" for what, literals in results]
        return [*heading, "", *([*gates, ""] if gates else []), *ending]

    def _results(self) -> list[tuple[str, list[int]]]:
        """What the circuit computes, each with its literals. A host call has its condition, then its arguments."""
        circuit, results = self._circuit, list[tuple[str, list[int]]]()
        for signal, (status, value) in circuit.outputs.items():
            results.append((f"output {quoted(signal.name)}", [status]))
            if value is not None:
                results.append((f"value {quoted(signal.name)}", [value]))
        for latch in (*circuit.latches, *circuit.registers):
            results.append((f"next {self._text(latch.current)}", [latch.next]))
        results += [(f"host {' '.join(call.what)}", [call.happens, *call.arguments]) for call in circuit.calls]
        faults = [(json.dumps(failure.message, ensure_ascii=False), failure.happens) for failure in circuit.failures]
        return [*results, *((f"fault {message}", [happens]) for message, happens in faults)]

    def _define(self, index: int, name: str = "") -> str | None:
        """Gives a gate its text, and returns its equation if it has one."""
        gate, literal = self._circuit.net.gates[index], 2 * index
        if literal in self._texts:
            return None
        match gate.kind:
            case Kind.CONSTANT:
                return None
            case Kind.NUMBER:
                self._texts[literal] = str(gate.detail)
                return None
            case Kind.INPUT | Kind.LATCH | Kind.WORD_INPUT | Kind.REGISTER:
                self._texts[literal] = self._names.of(index, gate.detail)
                return None
            case Kind.AND:
                formula = " and ".join(map(self._text, gate.operands))
            case Kind.TEST | Kind.OPERATOR:
                formula = f" {gate.detail} ".join(map(self._text, gate.operands))
            case Kind.WRAP:
                formula = self._text(gate.operands[0])
            case Kind.MUX:
                formula = "if {} then {} else {}".format(*map(self._text, gate.operands))
            case Kind.PACK:
                formula = f"pack({self._list(gate.operands)})"
            case Kind.OPAQUE_BIT | Kind.OPAQUE_WORD:
                formula = f"opaque {_key_text(gate)}({self._list(gate.operands)})"
            case _:
                assert_never(gate.kind)
        self._texts[literal] = self._names.of(index, name)
        return f"{self._texts[literal]} = {formula}{_shape_note(gate)}{self._signal_note(literal)}"

    def _signal_note(self, literal: int) -> str:
        """A comment on a gate that is the status of a local signal, or its negation."""
        names = self._circuit.names
        if literal in names:
            return f"  % {quoted(names[literal])}"
        return f"  % not {quoted(names[literal ^ 1])}" if literal ^ 1 in names else ""

    def _text(self, literal: int) -> str:
        return self._texts.get(literal) or f"not {self._texts[literal ^ 1]}"

    def _list(self, literals: Iterable[int]) -> str:
        return ", ".join(map(self._text, literals))


def _shape_note(gate: Gate) -> str:
    """The type to which a gate wraps, where that is not plainly `integer`."""
    if gate.shape == INT32 and gate.kind is not Kind.WRAP:
        return ""
    return f" as {'' if gate.shape.signed else 'u'}int{gate.shape.width}"


def _key_text(gate: Gate) -> str:
    return " ".join(map(str, gate.detail))
