"""Symbolic breadth-first reachability, with a partitioned transition relation and early quantification.

Only the `latches` given are tracked. Any other latch is like an input, with any value in any instant, so every real run
is a run here. The transition relation is kept as a list of clusters, and a variable is quantified as soon as the last
cluster that names it has been applied.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from oxidd.util import BooleanOperator

from syncharts.translator.checking.symbolic.space import Bdd, Space

_CLUSTER_NODES = 2_000
_STEP_WORK = 1_000  # what a step costs however small its sets, in nodes


class _Cluster(NamedTuple):
    """A part of the transition relation, with the variables to quantify after it: forwards, and backwards."""

    relation: Bdd
    last_used: Bdd
    defined: Bdd


class Traversal:
    """Images and pre-images over the given latches.

    A set of *states* depends on those latches only. A set of *moves* depends on the other leaves too. `read` has the
    leaves on which the next state, or the assumption, depends.

    Each of the `numbers` gets clusters of its own. Their bits are interleaved, so neighbours would share no structure.
    """

    def __init__(self, space: Space, latches: Collection[int], numbers: Sequence[Sequence[int]] = ()) -> None:
        self.space = space
        self.latches = sorted(latches, key=space.now.__getitem__)
        self.initial = space.cube({latch: space.cone.initial[latch] for latch in latches})
        self.read: set[int] = set()
        self._clusters: list[_Cluster] = []
        self._quantified: dict[int, Bdd] = {}
        self._step_work = _STEP_WORK
        in_numbers = {latch for number in numbers for latch in number}
        groups = [*numbers, [latch for latch in reversed(self.latches) if latch not in in_numbers]]
        for relation, members in chain.from_iterable(map(self._relations, groups)):
            support = space.support(relation)
            last_used = space.variables(space.now[leaf] for leaf in support - self.read)
            self._clusters.append(_Cluster(relation, last_used, space.variables(map(space.later.__getitem__, members))))
            self.read |= support
            self._step_work += relation.node_count()
        self._clusters.reverse()
        self._unread = space.variables(number for leaf, number in space.now.items() if leaf not in self.read)
        self._free = space.variables(number for leaf, number in space.now.items() if leaf not in latches)
        self.read |= space.support(space.allowed)
        var = space.manager.var
        self._to_now = Bdd.make_substitution([(space.later[latch], var(space.now[latch])) for latch in latches])
        self._to_later = Bdd.make_substitution([(space.now[latch], var(space.later[latch])) for latch in latches])

    def _relations(self, upward: Sequence[int]) -> Iterator[tuple[Bdd, list[int]]]:
        """The clusters of some latches, which come from the bottom of the order up."""
        space = self.space
        relation, members = space.true, list[int]()
        for latch, function in zip(upward, space.functions([space.cone.next[one] for one in upward]), strict=True):
            part = space.manager.var(space.later[latch]).equiv(function)
            merged = relation & part if part.node_count() <= _CLUSTER_NODES else None
            if merged is not None and merged.node_count() <= _CLUSTER_NODES:
                relation = merged
            else:
                if members:
                    yield relation, members
                relation, members = part, []
            members.append(latch)
            space.checkpoint()
        if members:
            yield relation, members

    def states_of(self, moves: Bdd) -> Bdd:
        return moves.exists(self._free)

    def image(self, moves: Bdd) -> Bdd:
        """The successor states of those of the moves that the assumption allows."""
        self.space.spend(self._step_work + moves.node_count())
        result = moves.apply_exists(BooleanOperator.AND, self.space.allowed, self._unread)
        for cluster in self._clusters:
            result = result.apply_exists(BooleanOperator.AND, cluster.relation, cluster.last_used)
            self.space.spend(result.node_count())
            self.space.checkpoint()
        return result.substitute(self._to_now)

    def moves(self, sources: Bdd, targets: Bdd) -> Bdd:
        """The allowed moves from one set of states into another."""
        return self.moves_in(sources & targets.substitute(self._to_later))

    def moves_in(self, relation: Bdd, *, charged: bool = False) -> Bdd:
        """The allowed moves that satisfy a relation between the leaves and the latches' next values."""
        result = relation & self.space.allowed
        for cluster in self._clusters:
            result = result.apply_exists(BooleanOperator.AND, cluster.relation, cluster.defined)
            self.space.spend(result.node_count() if charged else 0)
            self.space.checkpoint()
        return result

    def changed(self, states: Bdd, latches: Sequence[int], relation: Bdd) -> Bdd:
        """The states after only these latches have changed, by a relation between their present and next values."""
        space = self.space
        if latches[0] not in self._quantified:
            self._quantified[latches[0]] = space.variables(space.now[latch] for latch in latches)
        result = states.apply_exists(BooleanOperator.AND, relation, self._quantified[latches[0]])
        space.spend(result.node_count())
        space.checkpoint()
        return result.substitute(self._to_now)

    def layers(self) -> Iterator[Bdd]:
        """The states first reached after 0, 1, 2, ... instants, until there are no more."""
        reached = layer = self.initial
        self.space.status.instants = 0
        while layer.satisfiable():
            yield layer
            layer = self.image(layer) & ~reached
            reached |= layer
            self.space.status.instants += 1

    def route(self, layers: list[Bdd], goal: Bdd) -> list[Bdd]:
        """For each layer, the moves that lie on a run which ends with a move of the goal in the last layer."""
        route = [layers[-1] & goal & self.space.allowed]
        for layer in reversed(layers[:-1]):
            route.append(self.moves(layer, self.states_of(route[-1])))
        return route[::-1]

    def check_invariant(self, states: Bdd, goals: Iterable[Bdd]) -> None:
        """Asserts that the states include the first, that no instant leaves them, and that none meets a goal."""
        allowed = states & self.space.allowed
        wrong = [(self.initial | self.image(states)) & ~states, *[allowed & goal for goal in goals]]
        assert not any(part.satisfiable() for part in wrong), "an invariant must pass its check"

    def invariant_without(self, states: Bdd, steps: int, nodes: int) -> Bdd | None:
        """All that never leads to the states, if that is found within the limits and includes the initial state."""
        predecessors = frontier = states
        for _ in range(steps):
            if (frontier & self.initial).satisfiable() or frontier.node_count() > nodes:
                break
            frontier = self.states_of(self.moves(self.space.true, frontier)) & ~predecessors
            if not frontier.satisfiable():
                return ~predecessors
            predecessors |= frontier
        return None
