"""Reachability by counterexample-guided abstraction refinement (CEGAR), with localisation as the abstraction.

Input: a Cone and some target literals. Output: for each, a shortest run at whose end it is true, or None if there is
none.

Only the *visible* latches are tracked, none at all to begin with, and the others are free inputs. What cannot happen
even so cannot happen. Where a target is reached, the real circuit is simulated along the abstract path. If it keeps to
it, that run is a witness, and no real one is shorter. If not, the latches that conflict with the path become visible.
Counters are the last to do so, since they make a traversal deep. One that is getting deep tries induction.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from operator import or_

from syncharts.translator.checking.symbolic.cone import Cone, LatchGroup
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.checking.symbolic.ordering import ORDERINGS
from syncharts.translator.checking.symbolic.space import Bdd, Space, explore
from syncharts.translator.checking.symbolic.traversal import Traversal

_INDUCTION_AT = 8
_INDUCTION_STEPS = 8
_INDUCTION_NODES = 20_000
_MINIMAL_REFINEMENTS = 4


@dataclass(slots=True)
class Witness:
    """For each instant, the inputs and free leaves that are true, as nodes. The target is true in the last.

    Of all shortest runs it is the one that, instant by instant and leaf by leaf, prefers false.
    """

    instants: list[set[int]]


def find_witnesses(
    cone: Cone,
    targets: Sequence[int],
    effort: Effort,
    subject: str,
    advice: str,
    *,
    checked: bool = False,
    orderings: Sequence[Callable[[Cone], list[int]]] = ORDERINGS,
) -> list[Witness | None]:
    """A shortest witness for each target, or None where it is never true. The targets must be among the cone's roots.

    All share their traversals. Raises BudgetExceededError, worded with `subject` and `advice`; see `explore`. If
    `checked`, a separate query confirms the invariant behind each None.
    """
    search = _WitnessSearch(cone, targets, checked=checked)
    explore(cone, search.abstractly, effort, subject, advice, search.exactly, orderings=orderings)
    return [search.witnesses.get(target) for target in targets]


class _WitnessSearch:
    """The witnesses and the visible latches so far. It holds no BDDs, so it outlives a Space that overflows."""

    def __init__(self, cone: Cone, targets: Sequence[int], *, checked: bool) -> None:
        self._checked = checked
        self.witnesses: dict[int, Witness] = {}
        self._cone = cone
        self._open = dict.fromkeys(targets)
        self._visible: dict[LatchGroup, None] = {}
        self._rounds = 0

    def abstractly(self, space: Space) -> None:
        """The refinement loop."""
        while self._open:
            goals = space.functions(list(self._open))
            traversal = Traversal(space, {latch for register in self._visible for latch in register.latches})
            if conflicting := self._find_in_layers(traversal, traversal.layers(), goals, hold_everywhere=True):
                self._refine(conflicting)
            else:
                self._open.clear()

    def exactly(self, space: Space) -> None:
        """Tracks all latches, and builds the targets only for the states reached, where they may be far simpler."""
        traversal, layers, reached = Traversal(space, self._cone.next), [], space.false
        for layer in chain(traversal.layers(), [space.false]):
            layers.append(layer)
            reached |= layer
            if len(layers).bit_count() == 1 or not layer.satisfiable():
                self._find_in_layers(
                    traversal, layers, space.functions(list(self._open), reached), hold_everywhere=False
                )
            if not self._open:
                break
        if self._checked and self._open:
            traversal.check_invariant(reached, space.functions(list(self._open), reached))

    def _find_in_layers(
        self, traversal: Traversal, layers: Iterable[Bdd], goals: list[Bdd], *, hold_everywhere: bool
    ) -> list[LatchGroup]:
        """Finds a witness for each goal that the layers meet. At a spurious path it stops and gives the conflicts.

        There is a goal for each open target. Unless they `hold_everywhere`, they are right only within the layers.
        """
        space, targets = traversal.space, list(self._open)
        wanted = _UnionTree([traversal.states_of(goal & space.allowed) for goal in goals], space.false)
        for index, target in enumerate(targets):
            if hold_everywhere and not wanted.member(index).satisfiable():
                del self._open[target]
        passed: list[Bdd] = []
        invariant = None
        for layer in layers:
            passed.append(layer)
            for index in wanted.meeting(layer):
                witness, conflicting = self._concretise(traversal, traversal.route(passed, goals[index]), goals[index])
                if conflicting:
                    return conflicting
                self.witnesses[targets[index]] = witness
                del self._open[targets[index]]
                wanted.remove(index)
            is_deep = hold_everywhere and len(passed) == _INDUCTION_AT
            if not wanted.whole.satisfiable() or (
                is_deep
                and (invariant := traversal.invariant_without(wanted.whole, _INDUCTION_STEPS, _INDUCTION_NODES))
                is not None
            ):
                break
        left = [goal for target, goal in zip(targets, goals, strict=True) if target in self._open]
        if self._checked and hold_everywhere and left:
            traversal.check_invariant(reduce(or_, passed) if invariant is None else invariant, left)
        return []

    def _concretise(self, traversal: Traversal, route: list[Bdd], goal: Bdd) -> tuple[Witness, list[LatchGroup]]:
        """Simulates the real circuit along an abstract path, and gives the run and the registers that conflict with it.

        Such a register is set to a value that fits, so that the simulation can go on.
        """
        space, cone = traversal.space, self._cone
        read = traversal.read | space.support(goal)
        inputs = [leaf for leaf in cone.inputs if leaf in read]
        hidden_latches = read.difference(traversal.latches)
        hidden = [register for register in cone.registers if not hidden_latches.isdisjoint(register.latches)]
        state, conflicting, instants = dict(cone.initial), dict[LatchGroup, None](), []
        for moves in route:
            choices = moves & space.cube(state)
            if not choices.satisfiable():
                choices = moves & space.cube({latch: state[latch] for latch in traversal.latches})
                # Those that come first are the least likely to be blamed.
                for register in sorted(hidden, key=lambda one: (one not in conflicting, one.is_counter))[::-1]:
                    fitting = choices & space.cube({latch: state[latch] for latch in register.latches})
                    if not fitting.satisfiable():
                        conflicting[register] = None
                        forced = space.least(choices, register.latches)
                        state.update(forced)
                        fitting = choices & space.cube(forced)
                    choices = fitting
            instants.append({leaf for leaf, value in space.least(choices, inputs).items() if value})
            state = cone.advance(cone.evaluate(state, instants[-1]))
            space.checkpoint()
        return Witness(instants), list(conflicting)

    def _refine(self, conflicting: list[LatchGroup]) -> None:
        """Makes registers visible. After a few rounds their number doubles each time, which keeps the rounds few."""
        self._rounds += 1
        enough = len(self._visible) * 2 if self._rounds > _MINIMAL_REFINEMENTS else 0
        self._visible.update(dict.fromkeys([one for one in conflicting if not one.is_counter] or conflicting))
        for register in self._cone.registers:
            if len(self._visible) < enough and not register.is_counter:
                self._visible[register] = None


class _UnionTree:
    """Sets of states in a tree of unions, so that a layer which meets few of many costs little."""

    def __init__(self, members: list[Bdd], empty: Bdd) -> None:
        self._size, self._empty = len(members), empty
        self._tree = [empty] * self._size + members
        for node in range(self._size - 1, 0, -1):
            self._tree[node] = self._tree[2 * node] | self._tree[2 * node + 1]

    @property
    def whole(self) -> Bdd:
        return self._tree[1]

    def member(self, index: int) -> Bdd:
        return self._tree[self._size + index]

    def meeting(self, states: Bdd) -> list[int]:
        found, stack = [], [1]
        while stack:
            node = stack.pop()
            if (self._tree[node] & states).satisfiable():
                if node >= self._size:
                    found.append(node - self._size)
                else:
                    stack += [2 * node, 2 * node + 1]
        return sorted(found)

    def remove(self, index: int) -> None:
        node = self._size + index
        self._tree[node] = self._empty
        while node := node // 2:
            self._tree[node] = self._tree[2 * node] | self._tree[2 * node + 1]
