"""Tail duplication guided by a path profile (the hot-path graph of Ammons and Larus, 1998).

Input and output are one Code, with the same reactions. This is partial evaluation (partial_evaluation.py) with another
rule for copying. Each edge of the new code knows which reactions of the profile pass it. Where paths meet, those that
know a value stay apart if the tests that this decides for their reactions are worth the nodes that get copied. So busy
threads merge into something like their automaton, and code that seldom runs is left alone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from operator import or_

from syncharts.translator.flow.flow_graph import Node
from syncharts.translator.sequential.code import Code, constant_assignment
from syncharts.translator.sequential.cost import instructions
from syncharts.translator.sequential.dead_code_elimination import eliminate_dead_code
from syncharts.translator.sequential.known_values import NOTHING, KnownValues
from syncharts.translator.sequential.partial_evaluation import OpenEdge, PartialEvaluator, split_edges
from syncharts.translator.sequential.random_runs import SampledReaction, random_reactions

# One percent more nodes in the code that runs must buy this many percent of the time.
_PRICE = 0.03
_LOOKAHEAD = 100
# Small code may grow as if it had this many nodes more.
_FREE_NODES = 200
_FEWEST_REACTIONS = 3
# Nothing more is copied once the code that runs has grown by this factor.
_MOST_GROWTH = 3


def specialise_hot_paths(code: Code) -> Code:
    reactions = random_reactions(code)
    evaluator = _ProfiledEvaluator(code.entry, reactions)
    entry = evaluator.run(NOTHING)
    if not evaluator.has_copied:
        return code
    code.entry = entry
    return eliminate_dead_code(code)


class _ProfiledEvaluator(PartialEvaluator):
    """A set of reactions is an integer with a bit for each."""

    def __init__(self, entry: Node, reactions: list[SampledReaction]) -> None:
        super().__init__(entry, 0)
        self.has_copied = False
        self._visiting: dict[Node, int] = defaultdict(int)
        self._taking: dict[tuple[Node, Node], int] = defaultdict(int)
        for number, reaction in enumerate(reactions):
            for edge in pairwise(reaction.nodes):
                self._taking[edge] |= 1 << number
        for (node, _), passing in self._taking.items():
            self._visiting[node] |= passing
        self._hot = [node for node in self._order if node in self._visiting]
        self._rank = {node: rank for rank, node in enumerate(self._hot)}
        spent = sum(instructions(node) * self._visiting[node].bit_count() for node in self._hot)
        self._price = _PRICE * spent / (len(self._hot) + _FREE_NODES)
        self._copies_left = (_MOST_GROWTH - 1) * len(self._hot)
        # The node that is being copied, and the reactions that pass this copy.
        self._current: tuple[Node, int] | None = None
        self._on_edge: dict[tuple[Node, int], int] = {}

    def _send(self, source: Node, target: Node, known: KnownValues) -> None:
        passing = self._visiting[target]
        if self._current:
            passing = self._current[1] & self._taking.get((self._current[0], target), 0)
        self._on_edge[source, len(source.next)] = passing
        super()._send(source, target, known)

    def _passing(self, edges: list[OpenEdge]) -> int:
        return reduce(or_, [self._on_edge[edge.source, edge.slot] for edge in edges])

    def _partition(self, position: int, edges: list[OpenEdge]) -> Iterator[list[OpenEdge]]:
        node, groups = self._order[position], [edges]
        if len(edges) > 1 and node in self._rank and self._copies_left > 0:
            groups = self._groups(self._rank[node], edges)
            self._copies_left -= len(groups) - 1
            self.has_copied |= len(groups) > 1
        for group in groups:  # the caller copies the node for each group before it asks for the next
            self._current = node, self._passing(group)
            yield group

    def _groups(self, rank: int, edges: list[OpenEdge]) -> list[list[OpenEdge]]:
        groups = [edges]
        shared = reduce(self.fields.common, [edge.known for edge in edges])[0]
        undecided = reduce(or_, [edge.known[0] for edge in edges if self._on_edge[edge.source, edge.slot]], 0) & ~shared
        ahead = self._hot[rank : rank + _LOOKAHEAD] if undecided else []
        for distance, node in enumerate(ahead):
            for mask in self._uses[self._position[node]] if len(node.next) > 1 or constant_assignment(node) else ():
                if undecided & mask:
                    groups = [part for group in groups for part in self._divided(group, mask, ahead[: distance + 1])]
        return groups

    def _divided(self, group: list[OpenEdge], mask: int, way: list[Node]) -> list[list[OpenEdge]]:
        """Sets apart the edges that agree on a value, if that pays at the test that ends `way`."""
        parts = split_edges(group, mask)
        if len(parts) == 1:
            return parts
        apart: list[list[OpenEdge]] = []
        rest: list[OpenEdge] = []
        for part in parts:
            passing = self._passing(part)
            is_spared = part[0].known[0] & mask and self._bypass(way[-1], part[0].known) is not None
            spared = (passing & self._visiting[way[-1]]).bit_count() if is_spared else 0
            copied = spared and sum(bool(passing & self._visiting[node]) for node in way)
            if spared >= _FEWEST_REACTIONS and spared * instructions(way[-1]) >= copied * self._price:
                apart.append(part)
            else:
                rest += part
        return [*apart, rest] if rest else apart
