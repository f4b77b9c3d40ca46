"""Bit-blasting: each word becomes its bits, so that an analysis of bits is exact for integers and enums too.

Input: a question about a circuit with word gates. Output: the same question about a circuit of bits, cut down to its
cone of influence, and a way to turn a counterexample of that into a trace with values.

The result may have more behaviours than the input, never fewer, since what would swamp a BDD becomes free bits: the
product, quotient or shift of two wide variables, and all that is opaque. So does a test on such a value, unless it is
against a constant. The latches of one weight form one group, since an order of the variables must interleave numbers
that are added or compared.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable

from syncharts.translator.checking.circuit_runs import Trace, trace_of
from syncharts.translator.checking.safety.composition import Question
from syncharts.translator.checking.safety.word_dependencies import counters
from syncharts.translator.checking.safety.word_order import word_orderings
from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.circuit.bit_vectors import INTEGER_CIRCUITS, NonlinearCircuit
from syncharts.translator.circuit.circuit import Circuit, Group, Latch, PortWires
from syncharts.translator.circuit.datapath import Representation, is_counter, representation
from syncharts.translator.circuit.netlist import BITS, FALSE, OPAQUE, Gate, Kind, Netlist, signed_value
from syncharts.translator.circuit.word_lowering import WordLowering, from_leaves
from syncharts.translator.circuit.word_ranges import WORD_BITS
from syncharts.translator.data.data_types import INTEGER, members_of
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import OPERATORS
from syncharts.translator.support.graphs import postorder

_LARGEST_CONSTANT = 1 << 10
_NARROW_OPERANDS = 16  # bits, of both together
_MOST_WORD_BITS = 400 * WORD_BITS


class BitBlasting:
    """Bit-blasts one question. `question` is the result; None if the bits would be too many.

    With `exact`, only what is opaque becomes free. The `hidden` registers, given as indices of gates, become free too.
    `has_tests` tells whether the bits can show more than the source does with its tests left free. `free` has the
    gates of the source that became free. It `is_exact` if all of them are opaque.
    """

    def __init__(self, question: Question, *, exact: bool = False, hidden: Collection[int] = ()) -> None:
        self._source = source = question.circuit
        self._lowering = lowering = WordLowering(source.net)
        self._circuit = Circuit(lowering.net, source.interface)
        self.question: Question | None = None
        self._free = _free_gates(source.net, hidden, exact=exact)
        needed = sorted(self._cone_of_influence([*question.events.values(), source.relations]))
        kinds = {index: source.net.gates[index].kind for index in needed if index not in self._free}
        size = sum(source.net.interval(2 * index).shape.width for index, kind in kinds.items() if kind not in BITS)
        self.has_tests, self._needed = Kind.TEST in kinds.values(), needed
        self.free = self._free.intersection(needed)
        self.is_exact = all(source.net.gates[index].kind in OPAQUE for index in self.free)
        if size <= _MOST_WORD_BITS:
            for index in needed:
                self._translate(index)
            self._connect()
            self.question = Question(self._circuit, {name: lowering.bit(one) for name, one in question.events.items()})

    def numbers(self) -> list[list[int]]:
        """The latches of each register and each counter, as nodes, lowest first."""
        leaves = self._word_leaves()
        registers = [leaves[one.current >> 1] for one in self._registers()]
        return registers + self._counter_groups()

    def leaves_of(self, register: int) -> list[int]:
        return self._word_leaves()[register]

    def values(self, true: Collection[int]) -> dict[int, int]:
        """The values of the source's inputs and free gates, by index, in an instant in which these leaves are true."""
        gates, lowering = self._source.net.gates, self._lowering
        return {
            index: int(lowering.bits[index] >> 1 in true)
            if gates[index].kind in BITS
            else signed_value([bit >> 1 in true for bit in lowering.words[index]])
            for index in self._needed
            if index in self.free or gates[index].kind in (Kind.INPUT, Kind.WORD_INPUT)
        }

    def counting(self, widths: range) -> list[int]:
        """The latches of the numbers of these widths that count in constant steps."""
        leaves, kept = self._word_leaves(), {one.current >> 1 for one in self._registers()}
        registers = [leaves[index] for index in counters(self._source, by_constants=True) if index in kept]
        return [latch for bits in registers + self._counter_groups() if len(bits) in widths for latch in bits]

    def orderings(self) -> list[Callable[[Cone], list[int]]]:
        """Orders of the variables that suit the words."""
        return word_orderings(self._source, [one for one in self._needed if one not in self._free], self._word_leaves())

    def _registers(self) -> list[Latch]:
        """Those that have become latches."""
        kept = self._lowering.words.keys() - self._free
        return [register for register in self._source.registers if register.current >> 1 in kept]

    def _counter_groups(self) -> list[list[int]]:
        """The counters that were bits already."""
        bits = self._lowering.bits
        groups = [latches for variable, latches in self._source.groups if is_counter(variable)]
        return [[bits[one.current >> 1] >> 1 for one in own] for own in groups if own[0].current >> 1 in bits]

    def _word_leaves(self) -> dict[int, list[int]]:
        net = self._source.net
        return {
            index: [bit >> 1 for bit in bits[: net.interval(2 * index).shape.width]]
            for index, bits in self._lowering.words.items()
            if net.gates[index].kind in (Kind.REGISTER, Kind.WORD_INPUT) or index in self._free
        }

    def trace(self, instants: list[set[int]]) -> Trace:
        """The inputs, with their integers and enums, of a run given as the leaves that are true in each instant."""
        trace, words = trace_of(self._circuit, instants), self._lowering.words
        for signal, (_, value) in self._source.inputs.items():
            if value and value >> 1 in words and representation(signal.type or "") is Representation.NUMBER:
                members = members_of(signal.type)
                for given, true in zip(trace, instants, strict=True):
                    number = signed_value([leaf >> 1 in true for leaf in words[value >> 1]])
                    if signal.name in given:
                        # The circuit reads a position that the enum lacks as its first.
                        given[signal.name] = members[number if number < len(members) else 0] if members else number
        return trace

    def _cone_of_influence(self, roots: Iterable[int]) -> list[int]:
        """The gates that the roots depend on over time, with every input's status and with whole groups of latches."""
        source = self._source
        causes = {register.current >> 1: [register.next] for register in source.registers}
        for group in source.groups:
            causes |= {
                one.current >> 1: [one.next, *[other.current for other in group.latches]] for one in group.latches
            }

        def sources(index: int) -> list[int]:
            operands = () if index in self._free else causes.get(index, source.net.gates[index].operands)
            return [literal >> 1 for literal in operands]

        statuses = [port.status for port in source.inputs.values()]
        return postorder([literal >> 1 for literal in (FALSE, *roots, *statuses)], sources)

    def _translate(self, index: int) -> None:
        lowering, source = self._lowering, self._source.net
        if index not in self._free:
            lowering.lower(index)
        elif source.gates[index].kind in BITS:
            lowering.bits[index] = lowering.net.opaque(index, bit=True)
        else:
            shape = source.interval(2 * index).shape
            leaves = [lowering.net.opaque((index, bit), bit=True) for bit in range(shape.width)]
            lowering.words[index] = from_leaves(leaves[::-1], shape)

    def _connect(self) -> None:
        """Gives the new circuit its relations, inputs and latches."""
        source, circuit, lowering = self._source, self._circuit, self._lowering
        circuit.relations = lowering.bit(source.relations)
        for signal, (status, value) in source.inputs.items():
            circuit.inputs[signal] = PortWires(lowering.bit(status), lowering.bits.get(value >> 1) if value else None)
        for variable, latches in source.groups:
            if latches[0].current >> 1 in lowering.bits:
                circuit.groups.append(Group(variable, [*map(lowering.latch, latches)]))
        registers = [*map(lowering.register, self._registers())]
        for bit in reversed(range(max(map(len, registers), default=0))):
            own = [latches[bit] for latches in registers if bit < len(latches)]
            circuit.groups.append(Group(Variable(f"bit {bit}", INTEGER), own))


def fits_bdds(net: Netlist, gates: Iterable[int]) -> bool:
    """Whether BitBlasting leaves none of the gates free, unless it is opaque or depends on a hidden register."""
    return all(net.gates[index].kind in OPAQUE for index in _free_gates(net, (), exact=False).intersection(gates))


def _has_small_bdds(net: Netlist, gate: Gate) -> bool:
    """Whether a nonlinear operator has narrow operands, or a small constant where that helps."""
    constants = map(net.value_of, gate.operands if OPERATORS[gate.detail].commutative else gate.operands[1:])
    if any(value is not None and abs(value) <= _LARGEST_CONSTANT for value in constants):
        return True
    return sum(net.interval(word).shape.width for word in gate.operands) <= _NARROW_OPERANDS


def _free_gates(net: Netlist, hidden: Collection[int], *, exact: bool) -> set[int]:
    """The gates that become free bits.

    `unknown` has the words whose values depend on one, and `unseen` those that depend on a hidden register.
    """
    free, unknown, unseen = set[int](), set[int](), set(hidden)
    for index, gate in enumerate(net.gates):
        is_unknown = any(operand >> 1 in unknown for operand in gate.operands)
        if index in unseen or any(operand >> 1 in unseen for operand in gate.operands):
            is_free = True
            unseen.update([] if gate.kind in BITS else [index])
        elif exact:
            is_free = gate.kind in OPAQUE
        elif gate.kind is Kind.OPERATOR and isinstance(INTEGER_CIRCUITS[gate.detail], NonlinearCircuit):
            is_free = not _has_small_bdds(net, gate)
        elif gate.kind is Kind.TEST:
            is_free = is_unknown and all(net.value_of(word) is None for word in gate.operands)
        else:
            is_free = gate.kind in OPAQUE
        if is_free:
            free.add(index)
        if gate.kind not in BITS and (is_free or is_unknown):
            unknown.add(index)
    return free
