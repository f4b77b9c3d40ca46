"""Functional consistency for abstracted data (Ackermann's constraints): equal operations on equal data agree.

Input: a Question whose data tests an analysis of bits would leave free. Output: the same Question with fewer spurious
runs and all the real ones.

A test takes the outcome of an earlier one of its kind in the instants in which their operands are *known* to be equal,
and an equality that is known holds. What is known is a literal: it follows multiplexers and operators down to inputs
and registers, and for two registers it is a new latch. Knowing less is always sound, so the work stops at fixed limits.

    before    t1 = x < 5, free     t2 = y < 5, free
    after     t1 = x < 5, free     t2 = t1 if same(x, y), else free
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable

from syncharts.translator.checking.safety.composition import Copy, Question
from syncharts.translator.circuit.bit_vectors import constant_bits, resized
from syncharts.translator.circuit.circuit import Circuit, Group, Latch
from syncharts.translator.circuit.netlist import BITS, FALSE, FREE, TRUE, Gate, Kind
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import OPERATORS

_PAIRS = 50_000
_DEPTH = 400
_EARLIER_TESTS = 32


def with_congruence(question: Question) -> Question:
    congruence = _Congruence(question.circuit)
    result = congruence.question(question.events)
    congruence.close()
    return result


class _Congruence(Copy):
    def __init__(self, source: Circuit) -> None:
        super().__init__(source)
        self._tests: dict[Hashable, dict[tuple[int, ...], int]] = defaultdict(dict)
        self._known: dict[tuple[int, int], int] = {}
        self._equality_latches: list[tuple[Latch, int, int]] = []

    def make(self, index: int, gate: Gate, operands: list[int]) -> int:
        net = self.net
        outcome = net.copy(gate, operands)
        if gate.kind not in FREE or outcome & 1 or net.gate(outcome).kind not in FREE or not gate.operands:
            return outcome
        gate = net.gate(outcome)
        constants = tuple([operand if self._is_constant(operand) else None for operand in gate.operands])
        earlier = self._tests[gate.kind, gate.detail, constants]
        if gate.operands not in earlier:
            if gate.kind is Kind.TEST and gate.detail == "=":
                outcome = net.either(self._same(gate.operands[0], gate.operands[1], 0), outcome)
            for others, result in list(earlier.items())[-_EARLIER_TESTS:]:
                outcome = net.choose(self._all_same(gate.operands, others, 0), result, outcome)
            earlier[gate.operands] = outcome
        return earlier[gate.operands]

    def close(self) -> None:
        """Gives each equality latch its reset and next values, which may add further latches."""
        registers = {register.current: register for register in self.target.registers}
        for latch, *words in self._equality_latches:
            first, second = (registers[w].reset if w in registers else self.net.value_of(w) for w in words)
            latch.reset = int(first == second)
            one, other = (registers[word].next if word in registers else word for word in words)
            latch.next = self._same(one, other, 0)
            self.target.groups.append(Group(Variable("same", BOOLEAN), [latch]))

    def _is_constant(self, word: int) -> bool:
        gate = self.net.gate(word)
        is_opaque = gate.kind is Kind.OPAQUE_WORD and gate.detail[0] in ("literal", "constant")
        return is_opaque or gate.kind is Kind.NUMBER

    def _all_same(self, first: tuple[int, ...], second: tuple[int, ...], depth: int) -> int:
        return self.net.all_of([self._same(a, b, depth) for a, b in zip(first, second, strict=True)])

    def _same(self, first: int, second: int, depth: int) -> int:
        """A literal that is true only if the two are equal."""
        if self.net.gate(first).kind in BITS:
            return self.net.differ(first, second) ^ 1
        if first == second:
            return TRUE
        pair = max(first, second), min(first, second)
        if pair not in self._known:
            if depth > _DEPTH or len(self._known) > _PAIRS:
                return FALSE
            self._known[pair] = self._compare(*pair, depth + 1)
        return self._known[pair]

    def _compare(self, first: int, second: int, depth: int) -> int:
        net = self.net
        a, b = net.gate(first), net.gate(second)
        for gate, other in ((a, second), (b, first)):
            if gate.kind is Kind.MUX:
                condition, yes, no = gate.operands
                return net.choose(condition, self._same(yes, other, depth), self._same(no, other, depth))
        is_register = [gate.kind is Kind.REGISTER for gate in (a, b)]
        if all(is_register) or (any(is_register) and (self._is_constant(first) or self._is_constant(second))):
            latch = Latch("same", net.leaf(Kind.LATCH, "same"))
            self._equality_latches.append((latch, first, second))
            return latch.current
        if {a.kind, b.kind} <= {Kind.PACK, Kind.NUMBER}:
            bits = [gate.operands or constant_bits(gate.detail) for gate in (a, b)]
            width = max(map(len, bits))
            return self._all_same(resized(bits[0], width), resized(bits[1], width), depth)
        if not a.operands or (a.kind, a.detail, a.shape, len(a.operands)) != (
            b.kind,
            b.detail,
            b.shape,
            len(b.operands),
        ):
            return FALSE
        same = self._all_same(a.operands, b.operands, depth)
        if a.kind is Kind.OPERATOR and OPERATORS[a.detail].commutative:
            return net.either(same, self._all_same(a.operands, b.operands[::-1], depth))
        return same
