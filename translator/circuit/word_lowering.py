"""Word gates as gates of single bits, for the formats and the proofs that know no words."""

from __future__ import annotations

from typing import assert_never

from syncharts.translator.circuit.bit_vectors import (
    INTEGER_CIRCUITS,
    TESTS,
    Bits,
    LinearCircuit,
    NonlinearCircuit,
    bits_of,
    constant_bits,
    resized,
    select,
    wrapped,
)
from syncharts.translator.circuit.circuit import Circuit, Group, Latch, PortWires
from syncharts.translator.circuit.netlist import BITS, FALSE, Gate, Kind, Netlist
from syncharts.translator.circuit.word_ranges import Shape
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.objects import Variable


def from_leaves(leaves: list[int], shape: Shape) -> Bits:
    """The number whose bits these are, lowest first."""
    return tuple(leaves) if shape.signed else (*leaves, FALSE)


class WordLowering:
    """Copies gates of `source` into `net`, each word as its bits. `lower` takes them in topological order.

    `bits` and `words` have the copies, by the index of the original. The caller fills them for opaque gates.
    """

    def __init__(self, source: Netlist) -> None:
        self._source = source
        self.net = Netlist()
        self.bits: dict[int, int] = {}
        self.words: dict[int, Bits] = {}

    def bit(self, literal: int) -> int:
        return self.bits[literal >> 1] ^ (literal & 1)

    def word(self, word: int) -> Bits:
        return self.words[word >> 1]

    def lower(self, index: int) -> None:
        gate = self._source.gates[index]
        if gate.kind is Kind.TEST:
            self.bits[index] = TESTS[gate.detail](self.net, *map(self.word, gate.operands))
        elif gate.kind in BITS:
            self.bits[index] = self.net.copy(gate, [*map(self.bit, gate.operands)])
        else:
            self.words[index] = wrapped(self._lower_word(gate), self._source.interval(2 * index).shape)

    def _lower_word(self, gate: Gate) -> Bits:
        match gate.kind:
            case Kind.NUMBER:
                return constant_bits(gate.detail)
            case Kind.PACK:
                return tuple(map(self.bit, gate.operands))
            case Kind.MUX:
                return select(self.net, self.bit(gate.operands[0]), *map(self.word, gate.operands[1:]))
            case Kind.WORD_INPUT | Kind.REGISTER:
                kind = Kind.LATCH if gate.kind is Kind.REGISTER else Kind.INPUT
                # A witness prefers false for the leaves that are made first, and so has small values.
                leaves = [self.net.leaf(kind, gate.detail) for _ in range(gate.shape.width)]
                return from_leaves(leaves[::-1], gate.shape)
            case Kind.WRAP:
                return self.word(gate.operands[0])
            case Kind.OPERATOR:
                circuit = INTEGER_CIRCUITS[gate.detail]
                assert isinstance(circuit, (LinearCircuit, NonlinearCircuit)), "the datapath makes a TEST of the others"
                return circuit.build(self.net, *map(self.word, gate.operands))
            case Kind.OPAQUE_WORD | Kind.OPAQUE_BIT | Kind.CONSTANT | Kind.INPUT | Kind.LATCH | Kind.AND | Kind.TEST:
                raise AssertionError("this gate is opaque, or a bit")
            case _:
                assert_never(gate.kind)

    def latch(self, latch: Latch) -> Latch:
        return Latch(latch.name, self.bit(latch.current), self.bit(latch.next), latch.reset, latch.labels)

    def register(self, register: Latch) -> list[Latch]:
        """The latches of a register, lowest first."""
        width = self._source.gate(register.current).shape.width
        current, following = (resized(self.word(word), width) for word in (register.current, register.next))
        return [
            Latch(f"{register.name}_{bit}", current[bit], following[bit], register.reset >> bit & 1)
            for bit in range(width)
        ]


def lower_words(circuit: Circuit) -> Circuit:
    """A circuit without opaque gates, as one that has words only at its ports.

    The logic reads an input's value through TESTs of its bits, and an output's value is a PACK or a NUMBER.
    """
    lowering = WordLowering(circuit.net)
    net, ports = lowering.net, dict[int, int]()
    for index, gate in enumerate(circuit.net.gates):
        if gate.kind is Kind.WORD_INPUT:
            ports[2 * index] = net.copy(gate, ())
            lowering.words[index] = bits_of(net, ports[2 * index])
        else:
            lowering.lower(index)

    def port(status: int, value: int | None, given: dict[int, int]) -> PortWires:
        if value is None or value >> 1 in lowering.bits:
            return PortWires(lowering.bit(status), None if value is None else lowering.bit(value))
        return PortWires(lowering.bit(status), given.get(value) or net.pack(lowering.word(value)))

    groups = [Group(variable, [*map(lowering.latch, latches)]) for variable, latches in circuit.groups]
    groups += [Group(Variable(one.name, INTEGER), lowering.register(one)) for one in circuit.registers]
    return Circuit(
        net,
        circuit.interface,
        {signal: port(status, value, ports) for signal, (status, value) in circuit.inputs.items()},
        {signal: port(status, value, {}) for signal, (status, value) in circuit.outputs.items()},
        groups,
        names={lowering.bit(literal): name for literal, name in circuit.names.items()},
    )
