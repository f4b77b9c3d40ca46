"""The width at which Verilog and VHDL compute each word.

A word needs no more bits than its interval has, and no more than its readers take. The low bits of a sum depend only on
the low bits of its operands, so `n := uint8(n + 1)` is an adder of eight bits. A comparison, a division and a shift to
the right need their operands whole.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, assert_never

from syncharts.translator.backends.hardware.hdl_operators import HDL_OPERATORS
from syncharts.translator.circuit.netlist import BITS, Gate, Kind, Netlist
from syncharts.translator.circuit.word_ranges import WORD_BITS, Shape

SHIFTS = ("<<", ">>")


def needs_whole_operands(gate: Gate) -> bool:
    """Whether it is an operator whose low bits depend on the high bits of its operands."""
    return gate.kind is Kind.OPERATOR and not HDL_OPERATORS[gate.detail].modular


class Use(NamedTuple):
    """A literal that is read, or a word with the shape in which it is read."""

    literal: int
    shape: Shape | None = None


class Widths:
    """The gates that the `roots` need, by index.

    `operands` has what each gate reads, in topological order, and `readers` how it is read. `shapes` has the shape in
    which each word is declared.
    """

    def __init__(self, net: Netlist, roots: Iterable[Use]) -> None:
        self._net = net
        self.readers: dict[int, list[Use]] = defaultdict(list)
        self.shapes: dict[int, Shape] = {}
        for root in roots:
            self.readers[root.literal >> 1].append(root)
        operands: dict[int, list[Use]] = {}
        for index in reversed(net.cone([2 * index for index in self.readers])):
            if index in self.readers:
                if net.gates[index].kind not in BITS:
                    self.shapes[index] = self._shape(index)
                operands[index] = self._operands(net.gates[index], self.shapes.get(index))
                for use in operands[index]:
                    self.readers[use.literal >> 1].append(use)
        self.operands = dict(reversed(operands.items()))

    def _shape(self, index: int) -> Shape:
        net, gate = self._net, self._net.gates[index]
        values = net.interval(2 * index)
        if needs_whole_operands(gate):
            for operand in gate.operands[: 1 if gate.detail in SHIFTS else 2]:
                values = values.hull(net.interval(operand))
            return values.shape
        if not gate.operands:
            return values.shape
        widest = max([use.shape for use in self.readers[index] if use.shape])
        return widest if widest.width <= values.shape.width else values.shape

    def _operands(self, gate: Gate, shape: Shape | None) -> list[Use]:
        net = self._net
        match gate.kind:
            case Kind.AND:
                return [*map(Use, gate.operands)]
            case Kind.PACK:
                assert shape
                return [Use(gate.operands[min(bit, len(gate.operands) - 1)]) for bit in range(shape.width)]
            case Kind.MUX:
                return [Use(gate.operands[0]), *[Use(word, shape) for word in gate.operands[1:]]]
            case Kind.TEST:
                left, right = gate.operands
                if gate.detail == "bit":
                    return [Use(left, net.interval(left).shape)]
                common = net.interval(left).hull(net.interval(right)).shape
                return [Use(left, common), Use(right, common)]
            case Kind.OPERATOR if gate.detail in SHIFTS:
                # Without its sign, a negative count of enough bits is above 31, and so shifts everything out too.
                width, signed = net.interval(gate.operands[1]).shape
                count = Shape(max(width, WORD_BITS.bit_length()) if signed else width, signed=False)
                return [Use(gate.operands[0], shape), Use(gate.operands[1], count)]
            case Kind.OPERATOR | Kind.WRAP:
                return [Use(word, shape) for word in gate.operands]
            case Kind.CONSTANT | Kind.INPUT | Kind.LATCH | Kind.NUMBER | Kind.WORD_INPUT | Kind.REGISTER:
                return []
            case Kind.OPAQUE_BIT | Kind.OPAQUE_WORD:
                raise AssertionError("a model that needs software has been refused")
            case _:
                assert_never(gate.kind)
