"""Register correspondence (van Eijk, 2000), for each place of each thread, and up to a constant difference.

Input: a circuit of bits, some of whose latches form numbers. Output: a literal of it that holds in every reachable
state, and says which numbers differ by a constant, or are one, while a thread rests at a place.

At first only the initial state is allowed, and all numbers are in one class. While a SAT solver finds an instant that
breaks the guess, the classes are split so that it holds after that instant too. Two models that keep the same data in
different ways are then tied together, which BDDs and IC3 would have to learn bit by bit.

Short counters may agree in no such simple way, as with one that wraps and one that stops. So the values that they and
the threads have together are listed, while those are few.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain

from syncharts.translator.circuit.bit_vectors import INTEGER_CIRCUITS, LinearCircuit, constant_bits, equal, wrapped
from syncharts.translator.circuit.circuit import Circuit, Latch
from syncharts.translator.circuit.netlist import FALSE
from syncharts.translator.circuit.sat import OutOfEffortError, SatEffort, SatSolver
from syncharts.translator.circuit.word_ranges import INT32
from syncharts.translator.flow.flow_graph import Selector

_LONGEST_LISTING = 256
_CONFLICTS = 1 << 30  # only the effort limits a query

# Numbers, by position, each with the value that it had when the class was made.
Class = list[tuple[int, int]]


def corresponding_registers(
    circuit: Circuit, numbers: Sequence[Sequence[int]], counting: Sequence[int], until: int, effort: SatEffort
) -> int:
    """The invariant, which holds until the literal `until` first does, that instant included.

    `numbers` has nodes of latches, lowest first, and `counting` those of the short counters. A second solver checks
    the result. Raises OutOfEffortError.
    """
    net, guess = circuit.net, _Guess(circuit, numbers, counting)
    guess.include(lambda latch: latch.reset)
    with SatSolver(net, [circuit.relations, until ^ 1], effort, _CONFLICTS) as sat:
        while True:
            size = len(net.gates)
            now, after = guess.literal(lambda latch: latch.current), guess.literal(lambda latch: latch.next)
            sat.add_new_gates(len(net.gates) - size + guess.size)
            if (is_broken := sat.satisfiable(now, after ^ 1)) is None:
                raise OutOfEffortError
            if not is_broken:
                break
            guess.include(lambda latch: sat.holds(latch.next))
    at_start = [latch.current ^ latch.reset ^ 1 for latch in circuit.latches]
    with SatSolver(net, [], effort, _CONFLICTS) as sat:
        breaches = [*at_start, now ^ 1], [circuit.relations, until ^ 1, now, after ^ 1]
        is_invariant = all(sat.satisfiable(*breach) is False for breach in breaches)
    assert is_invariant, "an invariant must pass its check"
    return now


class _Guess:
    """For each thread, the places seen so far and their classes. The first number has no latches, and is zero."""

    def __init__(self, circuit: Circuit, numbers: Sequence[Sequence[int]], counting: Sequence[int]) -> None:
        self._net = circuit.net
        latches = {latch.current >> 1: latch for latch in circuit.latches}
        counters = [latches[node] for node in counting]
        self._numbers = [[], *[[latches.pop(node) for node in number] for number in numbers]]
        self._numbers += [[latch] for latch in latches.values()]
        self._threads = [[], *[own for variable, own in circuit.groups if isinstance(variable, Selector)]]
        self._places: list[dict[tuple[int, ...], list[Class]]] = [{} for _ in self._threads]
        self._listed = [*chain(*self._threads), *counters] if counters else []
        self._listing: dict[tuple[int, ...], None] = {}
        self._equations: dict[tuple[tuple[int, ...], tuple[int, ...], int], int] = {}

    @property
    def size(self) -> int:
        return sum(len(members) for places in self._places for classes in places.values() for members in classes)

    def include(self, bit: Callable[[Latch], int]) -> None:
        """Weakens the guess so that it holds in the state in which the latches have these values."""
        self._listing[tuple([int(bit(latch)) for latch in self._listed])] = None
        if len(self._listing) > _LONGEST_LISTING:
            self._listed, self._listing = [], {(): None}
        values = [sum(bit(latch) << place for place, latch in enumerate(number)) for number in self._numbers]
        for thread, places in zip(self._threads, self._places, strict=True):
            place = tuple([int(bit(latch)) for latch in thread])
            parts: dict[tuple[int, int], Class] = defaultdict(list)
            for index, members in enumerate(places.get(place, [list(enumerate(values))])):
                for number, first in members:
                    parts[index, INT32.wrap(values[number] - first)].append((number, first))
            places[place] = [members for members in parts.values() if len(members) > 1]

    def literal(self, bit: Callable[[Latch], int]) -> int:
        """The guess, about the state in which these literals are the latches' values."""
        net, numbers = self._net, [(*map(bit, number), FALSE) for number in self._numbers]
        listed = [*map(bit, self._listed)]
        rows = [[one ^ value ^ 1 for one, value in zip(listed, row, strict=True)] for row in self._listing]
        whole = net.any_of(map(net.all_of, rows))
        for thread, places in zip(self._threads, self._places, strict=True):
            cases = []
            for place, classes in places.items():
                facts = [bit(latch) ^ value ^ 1 for latch, value in zip(thread, place, strict=True)]
                for (leader, base), *others in classes:
                    facts += [self._equation(numbers[one], numbers[leader], first - base) for one, first in others]
                cases.append(net.all_of(facts))
            whole = net.both(whole, net.any_of(cases))
        return whole

    def _equation(self, left: tuple[int, ...], right: tuple[int, ...], offset: int) -> int:
        """The literal for `left = right + offset`, in 32 bits."""
        if (key := (left, right, offset)) not in self._equations:
            adder = INTEGER_CIRCUITS["+"]
            assert isinstance(adder, LinearCircuit)
            total = adder.build(self._net, right, constant_bits(offset)) if offset else right
            self._equations[key] = equal(self._net, wrapped(left, INT32), wrapped(total, INT32))
        return self._equations[key]
