"""BDDs for the literals of a cone, and the restarts that make a piece of work fit the node budget.

Nobody knows beforehand which order of the variables is good, and a bad one fills any manager. So each order is first
tried with a small capacity, and only if all overflow is that raised.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import product
from typing import TypeVar

from oxidd.bcdd import BCDDFunction, BCDDManager

from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.effort import AbandonedError, Effort, WorkStatus, supervise
from syncharts.translator.checking.symbolic.ordering import ORDERINGS
from syncharts.translator.support.bdds import new_manager, support_of
from syncharts.translator.support.diagnostics import BudgetExceededError

Bdd = BCDDFunction
Result = TypeVar("Result")

_FIRST_CAPACITY = 250_000
_CAPACITY_PER_GATE = 200
_GROWTH = 16
_MOST_CAPACITY = 1 << 28  # the manager reserves addresses for all of it
# With too small a cache, one operation can take exponential time without ever filling the manager.
_LEAST_CACHE, _MOST_CACHE = 1 << 18, 1 << 22
_WORK_PER_NODE = 32
# A manager that is nearly full collects garbage in a thread of its own, so what fits would depend on timing. It gets
# room to spare, in which that never happens, and `checkpoint` holds the work to its capacity.
_SPARE_SHARE, _SPARE_NODES = 8, 1 << 17


class _TooLongError(Exception):
    pass


def explore(
    cone: Cone,
    work: Callable[[Space], Result],
    effort: Effort,
    subject: str,
    advice: str,
    *others: Callable[[Space], Result],
    orderings: Sequence[Callable[[Cone], list[int]]] = ORDERINGS,
) -> Result:
    """Runs `work`, or `others` that do the same, in one space after another until it fits. It must not return BDDs.

    Raises BudgetExceededError, as "`subject` ran out of its budget ...; try a larger --budget, `advice`".
    """

    def attempts(status: WorkStatus) -> Result:
        order_by = cache(lambda ordering: ordering(cone))
        limit = min(effort.nodes, _MOST_CAPACITY)
        capacity, how = min(max(_FIRST_CAPACITY, _CAPACITY_PER_GATE * len(cone.gates)), limit), ""
        while True:
            tried: list[object] = []
            for ordering, method in product(orderings, [work, *others]):
                if (method, order := order_by(ordering)) in tried:
                    continue
                tried.append((method, order))
                try:
                    return _within(Space(cone, order, capacity, status), method)
                except MemoryError:
                    how = ""
                except _TooLongError:
                    how = f" after {status.instants:,} instants"
                    break
            if capacity == limit:
                raise BudgetExceededError(
                    f"{subject} ran out of its budget of {effort.nodes:,} BDD nodes{how}, and proved nothing; "
                    f"try a larger --budget, {advice}"
                )
            capacity = min(capacity * _GROWTH, limit)

    return supervise(attempts, effort)


def _within(space: Space, work: Callable[[Space], Result]) -> Result:
    result = work(space)
    space.checkpoint()
    return result


class Space:
    """A BDD manager for a cone, with one variable order and a `capacity` in nodes. Overflow raises MemoryError.

    Each leaf has a variable, `now[leaf]`. Each latch has a second one below it for its next value, `later[latch]`.
    `allowed` is the cone's assumption.
    """

    def __init__(self, cone: Cone, order: Sequence[int], capacity: int, status: WorkStatus) -> None:
        self.cone = cone
        self.status = status
        self.now: dict[int, int] = {}
        self.later: dict[int, int] = {}
        for leaf in order:
            self.now[leaf] = len(self.now) + len(self.later)
            if leaf in cone.next:
                self.later[leaf] = self.now[leaf] + 1
        self._leaf_of = {number: leaf for leaf, number in self.now.items()}
        self._most_with_garbage = capacity + capacity // 2
        room = self._most_with_garbage + capacity // _SPARE_SHARE + _SPARE_NODES
        self.manager = new_manager(BCDDManager, room, max(_LEAST_CACHE, min(capacity, _MOST_CACHE)))
        self.manager.add_vars(len(self.now) + len(self.later))
        self.true, self.false = self.manager.true(), self.manager.false()
        self._capacity, self._collections = capacity, 0
        self._collect_at = capacity // 2
        self._work_left = capacity * _WORK_PER_NODE
        self._known: dict[int, Bdd] = {0: self.false}
        self.allowed = self.function(cone.assumption)

    def checkpoint(self) -> None:
        """Reports progress, honours cancellation and collects garbage. Call it between operations.

        The manager by itself would collect too late, and at no fixed moment.
        """
        if self.status.abandoned:
            raise AbandonedError
        self.status.nodes = self.manager.num_inner_nodes()
        if self.status.nodes > self._most_with_garbage or self.manager.gc_count() != self._collections:
            raise MemoryError
        if self.status.nodes > self._collect_at:
            self.manager.gc()
            self._collections = self.manager.gc_count()
            if (alive := self.manager.num_inner_nodes()) > self._capacity:
                raise MemoryError
            self._collect_at = max(self._capacity // 2, (self._capacity + alive) // 2)

    def spend(self, work: int) -> None:
        """Charges the nodes that a step goes through, since a traversal can be endless without filling the manager."""
        self._work_left -= work
        if self._work_left < 0:
            raise _TooLongError

    def variable(self, leaf: int) -> Bdd:
        return self.manager.var(self.now[leaf])

    def function(self, literal: int) -> Bdd:
        return self.functions([literal])[0]

    def functions(self, literals: Sequence[int], care: Bdd | None = None) -> list[Bdd]:
        """The literals in terms of the leaves. Only these are remembered; a gate is let go after its last use.

        With `care`, the results are right only within that set.
        """
        gates, known = self.cone.gates, self._known if care is None else {0: self.false}
        uses = Counter(literal >> 1 for literal in literals)
        stack = [node for node in uses if node not in known]
        needed: list[int] = []
        while stack:
            needed.append(stack.pop())
            for operand in gates.get(needed[-1], ()):
                node = operand >> 1
                if node not in uses and node not in known:
                    stack.append(node)
                uses[node] += 1
        made: dict[int, Bdd] = {}

        def take(literal: int) -> Bdd:
            node = literal >> 1
            if node in made:
                uses[node] -= 1
                value = made[node] if uses[node] else made.pop(node)
            else:
                value = known[node]
            return ~value if literal & 1 else value

        for count, node in enumerate(sorted(needed)):
            if node in gates:
                left, right = map(take, gates[node])
                made[node] = left & right if care is None else left & care & right
            else:
                made[node] = self.variable(node)
            if not count & 7:
                collections = self._collections
                self.checkpoint()
                self.spend(self._capacity // 2 if self._collections != collections else 0)
        known.update(made)
        return [~known[literal >> 1] if literal & 1 else known[literal >> 1] for literal in literals]

    def cube(self, values: Mapping[int, bool]) -> Bdd:
        """The conjunction which says that the leaves have these values."""
        result = self.true
        for leaf in sorted(values, key=self.now.__getitem__, reverse=True):
            result &= self.variable(leaf) if values[leaf] else ~self.variable(leaf)
        return result

    def contains(self, function: Bdd, values: Mapping[int, bool]) -> bool:
        """Whether the function holds for these values, which must include all that it depends on."""
        return function.eval([(self.now[leaf], value) for leaf, value in values.items()])

    def variables(self, numbers: Iterable[int]) -> Bdd:
        """A set of variables as the quantifiers take it."""
        result = self.true
        for number in sorted(numbers, reverse=True):
            result &= self.manager.var(number)
        return result

    def support(self, function: Bdd) -> set[int]:
        """The leaves on whose present value the function depends."""
        return {self._leaf_of[number] for number in support_of(function) if number in self._leaf_of}

    def least(self, choices: Bdd, leaves: Sequence[int]) -> dict[int, bool]:
        """The lexicographically least values of the leaves that `choices` allows, whatever the variable order."""
        values = dict.fromkeys(leaves, False)
        if not (choices & self.cube(values)).satisfiable():
            for leaf in leaves:
                without = choices & ~self.variable(leaf)
                values[leaf] = not without.satisfiable()
                choices = choices if values[leaf] else without
        return values
