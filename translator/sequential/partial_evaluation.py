"""Partial evaluation of sequential code: conditional constant propagation with tail duplication.

Input and output are one Code, with the same reactions. Known values (known_values.py) flow forward from tests and
constant assignments. They decide later tests, and drop stores that change nothing. Where paths meet that know different
things, the code after the meeting is copied for each, if what they know is used soon enough to be worth the size;
otherwise they go on with what they share.

    S := false; if A then S := true; if S then output O      becomes      S := false; if A then (S := true; output O)

With dead-code elimination, that one rule compiles away local signals, completion codes and context switches. Without a
limit it unfolds a reaction into a decision graph, as automaton.py does.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial, reduce
from heapq import heappop, heappush
from typing import NamedTuple, assert_never

from syncharts.translator.data.actions import Assign
from syncharts.translator.data.expressions import Literal, Read
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import (
    Arrive,
    Branch,
    Do,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Select,
    Stop,
    Temporary,
    in_order,
)
from syncharts.translator.sequential.code import Code, reads, targets_by_value, with_expressions, writes
from syncharts.translator.sequential.known_values import NOTHING, Fields, KnownValues

# How many nodes may be copied for the sake of one known value, at one point where paths meet.
_COPYING = 12
# A way past more nodes than this is remembered, and each node remembers this many ways.
_LONG_WAY = 8
_SHORTCUTS = 4


class OpenEdge(NamedTuple):
    """An edge `source.next[slot]` of the new code whose target is yet to be made, and the values known on it."""

    source: Node
    slot: int
    known: KnownValues


def partially_evaluate(code: Code) -> Code:
    code.entry = PartialEvaluator(code.entry, _COPYING).run(NOTHING)
    return code


def propagate_constants(code: Code) -> Code:
    """Partial evaluation that copies no code."""
    code.entry = PartialEvaluator(code.entry, 0).run(NOTHING)
    return code


class PartialEvaluator:
    """Makes specialised copies of the code at `entry`. `copying` is as `_COPYING`.

    A value is forgotten as soon as no later node can use it, except that the `watched` variables are kept to the end.
    """

    def __init__(self, entry: Node, copying: int, watched: Sequence[Variable] = ()) -> None:
        self.fields = Fields()
        self._targets: dict[Select, dict[int, Node]] = {}
        self._copying = copying
        self._order = in_order(entry)
        self._position = {node: index for index, node in enumerate(self._order)}
        self._uses = [self._used_fields(node) for node in self._order]
        self._useful: dict[Node, int] = {}
        self._arriving: dict[int, list[OpenEdge]] = {}
        self._queue: list[int] = []
        self._shortcuts: dict[Node, list[tuple[int, int, Node]]] = {}
        at_end = reduce(int.__or__, map(self.fields.mask, watched), 0)
        for node, uses in zip(reversed(self._order), reversed(self._uses), strict=True):
            useful = reduce(int.__or__, [self._useful[target] for target in node.next]) if node.next else at_end
            for variable in writes(node):
                useful &= ~self.fields.mask(variable)
            self._useful[node] = reduce(int.__or__, uses, useful)

    def _used_fields(self, node: Node) -> list[int]:
        """The masks of the variables that it helps to know here: those read, and state that is assigned a constant."""
        used = reads(node)
        action = node.action if isinstance(node, Do) else None
        if (
            isinstance(action, Assign)
            and isinstance(action.value, Literal)
            and not isinstance(action.variable, Temporary)
        ):
            used.append(action.variable)
        return [mask for mask in map(self.fields.mask, used) if mask]

    def run(self, known: KnownValues) -> Node:
        """The entry of a copy of the code, specialised for the given values. Nodes are copied in topological order."""
        start = Nop()
        self._send(start, self._order[0], known)
        while self._queue:
            position = heappop(self._queue)
            for edges in self._partition(position, self._arriving.pop(position)):
                merged = edges[0].known
                for edge in edges[1:]:
                    merged = self.fields.common(merged, edge.known)
                copy = self._copy(self._order[position], merged)
                for edge in edges:
                    edge.source.next[edge.slot] = copy
        return start.next[0]

    def _send(self, source: Node, target: Node, known: KnownValues) -> None:
        """Gives `source` its next successor, leaving out the nodes that the known values make pointless."""
        target = self._first_needed(target, known)
        position, useful = self._position[target], self._useful[target]
        if position not in self._arriving:
            self._arriving[position] = []
            heappush(self._queue, position)
        self._arriving[position].append(OpenEdge(source, len(source.next), (known[0] & useful, known[1] & useful)))
        source.next.append(target)

    def _first_needed(self, node: Node, known: KnownValues) -> Node:
        """The first node from here on that cannot be bypassed.

        Many edges may lead into one long chain of decided tests. So a long way is remembered at each of its nodes, with
        the values that decided the rest of it (path compression).
        """
        passed: list[tuple[Node, int]] = []
        while (onward := self._bypass(node, known)) is not None:
            deciding = 0
            for bits, values, end in self._shortcuts.get(node, ()):
                if known[0] & bits == bits and known[1] & bits == values:
                    onward, deciding = end, bits
            passed.append((node, deciding))
            node = onward
        bits = 0
        for start, deciding in reversed(passed) if len(passed) > _LONG_WAY else ():
            bits = reduce(int.__or__, self._uses[self._position[start]], bits | deciding) & known[0]
            if isinstance(start, Do):
                bits = reduce(int.__or__, map(self.fields.mask, writes(start)), bits)
            self._shortcuts[start] = [*self._shortcuts.get(start, [])[-_SHORTCUTS + 1 :], (bits, known[1] & bits, node)]
        return node

    def _bypass(self, node: Node, known: KnownValues) -> Node | None:
        """The successor to go on with, if the node is a test that is decided or a store that changes nothing."""
        match node:
            case Do():
                action = node.action
                if isinstance(action, Assign) and isinstance(action.value, Literal):
                    return node.next[0] if self.fields.value(known, action.variable) == action.value.value else None
                return None
            case Branch():
                if not known[0] and isinstance(node.condition, Read):
                    return None
                condition = self.fields.fold(node.condition, known)
                return node.next[not condition.value] if isinstance(condition, Literal) else None
            case Select():
                value = self.fields.value(known, node.selector)
                if value is None:
                    return None
                if node not in self._targets:
                    self._targets[node] = targets_by_value(node)
                # A value that no case has is on a path that no instant takes.
                return self._targets[node].get(value, node.next[0])
            case Stop() | Nop() | Jump() | Fork() | Arrive() | Join():
                return None
            case _:
                assert_never(node)

    def _partition(self, position: int, edges: list[OpenEdge]) -> Iterable[list[OpenEdge]]:
        """Groups the edges into a node, one group for each copy of it. The values used soonest split them first."""
        groups = [edges]
        if len(edges) == 1:
            return groups
        shared = reduce(self.fields.common, [edge.known for edge in edges])[0]
        undecided = reduce(int.__or__, [edge.known[0] for edge in edges]) & ~shared
        for distance, uses in enumerate(self._uses[position : position + self._copying], 1):
            for mask in uses:
                if undecided & mask:
                    undecided &= ~mask
                    finer = [part for group in groups for part in split_edges(group, mask)]
                    if (len(finer) - 1) * distance <= self._copying:
                        groups = finer
            if not undecided:
                break
        return groups

    def _copy(self, node: Node, known: KnownValues) -> Node:
        fields = self.fields
        copy: Node
        match node:
            case Do():
                copy, known = self._perform(node, known)
                self._send(copy, node.next[0], known)
            case Branch():
                copy = Branch(fields.fold(node.condition, known))
                self._send(copy, node.next[0], fields.learn(known, copy.condition, outcome=True))
                self._send(copy, node.next[1], fields.learn(known, copy.condition, outcome=False))
            case Select():
                copy = Select(node.selector, [])
                for values, target in zip(node.cases, node.next, strict=True):
                    apart = len(values) == 1 or (
                        len(values) <= self._copying and self._useful[target] & fields.mask(node.selector)
                    )
                    for case in [[value] for value in values] if apart else [values]:
                        copy.cases.append(case)
                        self._send(copy, target, fields.assume(known, node.selector, case[0]) if apart else known)
            case Stop():
                copy = node
            case Nop() | Jump() | Fork() | Arrive() | Join():
                raise AssertionError("not a node of sequential code")
            case _:
                assert_never(node)
        return copy

    def _perform(self, node: Do, known: KnownValues) -> tuple[Do, KnownValues]:
        action = node.action
        if self._uses[self._position[node]] and not (isinstance(action, Assign) and isinstance(action.value, Literal)):
            action = with_expressions(action, partial(self.fields.fold, known=known))
        if isinstance(action, Assign) and isinstance(action.value, Literal) and isinstance(action.value.value, int):
            return Do(action), self.fields.assume(known, action.variable, action.value.value)
        for variable in writes(node):
            known = self.fields.assume(known, variable, None)
        return Do(action), known


def split_edges(edges: list[OpenEdge], mask: int) -> list[list[OpenEdge]]:
    """Groups the edges by what they know of the bits in `mask`."""
    parts: dict[KnownValues, list[OpenEdge]] = defaultdict(list)
    for edge in edges:
        parts[edge.known[0] & mask, edge.known[1] & mask].append(edge)
    return list(parts.values())
