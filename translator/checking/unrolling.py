"""Bounded model checking (Biere et al., 1999) and k-induction (Sheeran, Singh and Stålmarck, 2000), on bits.

Input: a Cone and target literals. Output: for some targets a shortest run, or a proof that there is none.

The circuit is copied once for each instant, and a SAT solver is asked whether the target can be true in the last copy.
From the initial state, that finds runs. From any state, with the target false in the copies before, it is the step of
an induction.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.search import Witness
from syncharts.translator.circuit.netlist import FALSE, Kind, Netlist
from syncharts.translator.circuit.sat import OutOfEffortError, SatEffort, SatSolver

_CONFLICTS = 1 << 30  # only the effort limits a query


class _Unrolling:
    """Some instants in a row, in each of which the cone's assumption holds."""

    def __init__(self, cone: Cone, effort: SatEffort, stack: ExitStack, *, from_start: bool) -> None:
        self._cone, self._net = cone, Netlist()
        self._sat = stack.enter_context(SatSolver(self._net, [], effort, _CONFLICTS))
        self._state = {
            latch: int(value) if from_start else self._net.leaf(Kind.INPUT, "") for latch, value in cone.initial.items()
        }
        self._copies: list[dict[int, int]] = []

    def extend(self) -> None:
        cone, net = self._cone, self._net
        copy = {0: FALSE, **self._state, **{leaf: net.leaf(Kind.INPUT, "") for leaf in cone.inputs}}
        for node, (left, right) in cone.gates.items():
            copy[node] = net.both(copy[left >> 1] ^ (left & 1), copy[right >> 1] ^ (right & 1))
        self._copies.append(copy)
        self._state = {latch: self._at(-1, literal) for latch, literal in cone.next.items()}
        self._sat.add_new_gates(len(cone.gates) + len(cone.next) + 1)
        self._sat.add_clause([self._at(-1, cone.assumption)])

    def _at(self, instant: int, literal: int) -> int:
        return self._copies[instant][literal >> 1] ^ (literal & 1)

    def first_time(self, target: int) -> list[int]:
        """The literals that say that the target is true in the last instant, and in no other."""
        return [*[self._at(instant, target) ^ 1 for instant in range(len(self._copies) - 1)], self._at(-1, target)]

    def satisfiable(self, literals: Sequence[int]) -> bool:
        if FALSE in literals:
            return False
        if (answer := self._sat.satisfiable(*literals)) is None:
            raise OutOfEffortError
        return answer

    def witness(self, goal: list[int], wanted_false: Sequence[int]) -> Witness:
        """The solution just found, or one in which fewer of the leaves `wanted_false` are true."""
        found = self._solution()
        fixed = [copy[leaf] ^ 1 for copy in self._copies for leaf in wanted_false if not self._sat.holds(copy[leaf])]
        for instant, copy in enumerate(self._copies):
            for leaf in wanted_false:
                if leaf not in found[instant] or self.satisfiable([*goal, *fixed, copy[leaf] ^ 1]):
                    fixed.append(copy[leaf] ^ 1)
                    found = self._solution() if leaf in found[instant] else found
        return Witness(found)

    def _solution(self) -> list[set[int]]:
        return [{leaf for leaf in self._cone.inputs if self._sat.holds(copy[leaf])} for copy in self._copies]


def bounded_runs(
    cone: Cone, targets: Callable[[], list[int]], statuses: Sequence[int], effort: SatEffort, deepest: int
) -> Iterator[tuple[int, Witness]]:
    """A shortest witness for each target that has one within `deepest` instants. Raises OutOfEffortError.

    `targets` gives those that are still wanted. A witness has few of the leaves `statuses` true.
    """
    found: set[int] = set()
    with ExitStack() as stack:
        runs = _Unrolling(cone, effort, stack, from_start=True)
        for effort.instants in range(1, deepest + 1):
            if found.issuperset(targets()):
                return
            runs.extend()
            for target in targets():
                if target not in found and runs.satisfiable(goal := runs.first_time(target)):
                    found.add(target)
                    yield target, runs.witness(goal, statuses)


def inductive_targets(cone: Cone, targets: Sequence[int], effort: SatEffort, deepest: int) -> Iterator[int]:
    """The targets that induction over at most `deepest` instants rules out. Raises OutOfEffortError."""
    undecided = list(dict.fromkeys(targets))
    with ExitStack() as stack:
        base, step = (_Unrolling(cone, effort, stack, from_start=from_start) for from_start in (True, False))
        for effort.instants in range(1, deepest + 1):
            if not undecided:
                return
            base.extend()
            step.extend()
            for target in list(undecided):
                if base.satisfiable(base.first_time(target)):
                    undecided.remove(target)
                elif not step.satisfiable(step.first_time(target)):
                    check_induction(cone, target, effort.instants, effort)
                    undecided.remove(target)
                    yield target


def check_induction(cone: Cone, target: int, instants: int, effort: SatEffort) -> None:
    """Asserts the base and the step of an induction over so many instants, with solvers of its own."""
    with ExitStack() as stack:
        base, step = (_Unrolling(cone, effort, stack, from_start=from_start) for from_start in (True, False))
        breaches = []
        for _ in range(instants):
            base.extend()
            step.extend()
            breaches.append(base.satisfiable(base.first_time(target)))
        breaches.append(step.satisfiable(step.first_time(target)))
    assert not any(breaches), "an invariant must pass its check"
