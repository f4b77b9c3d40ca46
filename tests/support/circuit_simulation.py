"""Runs a circuit gate by gate. Slow and plain: it is there to say what a circuit means."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import Any

from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.netlist import Gate, Kind, calculate, signed_value
from syncharts.translator.data.data_types import BOOLEAN, members_of
from syncharts.translator.data.values import from_user, to_user

_TESTS = {"=": operator.eq, "<": operator.lt, "bit": lambda word, index: word >> index & 1}


class Simulation:
    """Whatever is opaque counts as zero."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._latches = [*circuit.latches, *circuit.registers]
        self._values: list[int] = []
        self.reset()

    def reset(self) -> None:
        self.state = tuple([latch.reset for latch in self._latches])

    def value(self, literal: int) -> int:
        """That of a literal or word in the last instant."""
        return self._values[literal >> 1] ^ (literal & 1)

    def react(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """As `Engine.react`, except that a run-time error only raises the circuit's `fault`."""
        circuit = self._circuit
        given = {latch.current: value for latch, value in zip(self._latches, self.state, strict=True)}
        for signal, port in circuit.inputs.items():
            if signal.name in inputs:
                given[port.status] = 1
                value = inputs[signal.name]
                if port.value is not None and (isinstance(value, int) or members_of(signal.type)):
                    given[port.value] = int(value) if isinstance(value, int) else from_user(value, signal.type)
        self._values = []
        for index, gate in enumerate(circuit.net.gates):
            self._values.append(self._evaluate(gate) if gate.operands else given.get(2 * index, _constant(gate)))
        self.state = tuple([self.value(latch.next) for latch in self._latches])
        return {
            signal.name: True if value is None else _as_given(self.value(value), signal.type)
            for signal, (status, value) in circuit.outputs.items()
            if self.value(status)
        }

    def _evaluate(self, gate: Gate) -> int:
        operands = [self.value(operand) for operand in gate.operands]
        if gate.kind is Kind.AND:
            return operands[0] & operands[1]
        if gate.kind is Kind.MUX:
            return operands[1] if operands[0] else operands[2]
        if gate.kind is Kind.TEST:
            return int(_TESTS[gate.detail](*operands))
        if gate.kind is Kind.WRAP:
            return gate.shape.wrap(operands[0])
        if gate.kind is Kind.PACK:
            return signed_value(operands)
        return calculate(gate.detail, *operands, gate.shape) if gate.kind is Kind.OPERATOR else 0


def _as_given(number: int, type_name: str | None) -> Any:
    return bool(number) if type_name == BOOLEAN else to_user(number, type_name)


def _constant(gate: Gate) -> int:
    return gate.detail if gate.kind is Kind.NUMBER else 0
