"""Instantaneous-loop analysis for jumps (`loop` and `catch`), with path conditions as BDDs.

Input: a flow graph and its cycles of control. Output: the cycles that can be taken whole in one instant, which are
errors, and for the others how far the flow builder must unroll them.

Signals are free but keep their status for the instant, within the input relations. A data test goes either way. The
jumps of each block are analysed by themselves, on a graph whose edges say when one leads straight to the next.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import assert_never

from oxidd.bcdd import BCDDFunction, BCDDManager

from syncharts.translator.data.expressions import (
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
)
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.blocks import Stage, round_after
from syncharts.translator.flow.components import cyclic_components, jumps_by_block
from syncharts.translator.flow.flow_graph import (
    NEVER,
    Arrive,
    Branch,
    Do,
    FlowGraph,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Select,
    Stop,
    Wire,
    raised,
)
from syncharts.translator.support.bdds import new_manager
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.support.graphs import components, is_cycle

_MOST_NODES = 1 << 28
_CACHE = 1 << 16

Edges = dict[Jump, dict[Jump, BCDDFunction]]


@dataclass(slots=True)
class JumpLoop:
    """Jumps that can all be taken in one instant, in order, and statuses of the user's signals that allow it.

    `places` are those of all the jumps that share a cycle of control with them.
    """

    jumps: list[Jump]
    statuses: list[tuple[str, bool]]
    places: set[Location]


@dataclass(slots=True)
class JumpAnalysis:
    """The instantaneous `loops`. If there are none, `stages` has the unrolling of each jump, by block and target."""

    stages: dict[tuple[int, object], Stage]
    loops: list[JumpLoop]


def analyse_jumps(graph: FlowGraph, cycles: list[list[Node]], budget: int) -> JumpAnalysis:
    """Analyses each of the cycles. Raises MemoryError if the conditions need more than `budget` BDD nodes."""
    nodes = graph.nodes()
    conditions = _PathConditions(graph, nodes, budget)
    component_of = {node: component for component in cyclic_components(nodes) for node in component}
    analysis = JumpAnalysis({}, [])
    for cycle in cycles:
        inside = set(cycle)
        tested = {wire for node in cycle for wire in node.waits}
        undecided = {wire for wire in map(raised, component_of.get(cycle[0], ())) if wire and wire in tested}
        for heads in jumps_by_block(sorted(cycle, key=conditions.position.__getitem__)):
            edges = conditions.edges(heads, inside, ())
            if loop := conditions.find_loop(edges):
                analysis.loops.append(loop)
                continue
            # While a signal is undecided, what can happen is found along both arms of each of its tests.
            rounds = conditions.rounds(conditions.edges(heads, inside, undecided) if undecided else edges)
            number = len(analysis.stages)
            for position, head in enumerate(heads):
                analysis.stages[head.block, head.target] = Stage(number, position, rounds)
    return analysis


class _PathConditions:
    def __init__(self, graph: FlowGraph, nodes: list[Node], budget: int) -> None:
        self.position = {node: index for index, node in enumerate(nodes)}
        self._manager = new_manager(BCDDManager, min(budget, _MOST_NODES), _CACHE)
        self._true, self._false = self._manager.true(), self._manager.false()
        self._numbers: dict[Variable, int] = {}
        self._allowed = self._true
        emitted = set(map(raised, nodes))
        for relation in graph.interface.relations:
            wires = [graph.ports[signal] for signal in relation.signals]
            # A relation is about what is given, so it says nothing against an emission.
            if relation.kind == "=>" and wires[0] not in emitted:
                self._allowed &= self._status(wires[0]).imp(self._status(wires[1]))
            elif relation.kind == "#":
                none = at_most_one = self._true
                for status in [self._status(wire) for wire in wires if wire not in emitted][::-1]:
                    at_most_one, none = status.ite(none, at_most_one), none & ~status
                self._allowed &= at_most_one

    def _status(self, variable: Variable) -> BCDDFunction:
        if variable not in self._numbers:
            self._numbers[variable] = self._manager.add_vars(1)[0]
        return self._manager.var(self._numbers[variable])

    def _can_be(self, condition: Expr, outcome: bool, undecided: Collection[Variable]) -> BCDDFunction:
        """The statuses under which the condition can have that outcome. An `undecided` signal allows both."""
        match condition:
            case Not():
                return self._can_be(condition.operand, not outcome, undecided)
            case And() | Or():
                result, *others = [self._can_be(part, outcome, undecided) for part in condition.operands][::-1]
                for other in others:
                    result = result & other if isinstance(condition, And) == outcome else result | other
                return result
            case Literal():
                return self._true if condition.value == outcome else self._false
            case Read() if condition.variable not in undecided:
                return self._status(condition.variable) if outcome else ~self._status(condition.variable)
            case (
                Read()
                | Named()
                | Value()
                | PreValue()
                | Status()
                | Pre()
                | Unary()
                | Convert()
                | Conditional()
                | Binary()
                | Apply()
            ):
                return self._true
            case _:
                assert_never(condition)

    def edges(self, heads: list[Jump], inside: set[Node], undecided: Collection[Variable]) -> Edges:
        return {head: self._edges_from(head, inside, undecided) for head in heads}

    def _edges_from(self, head: Jump, inside: set[Node], undecided: Collection[Variable]) -> dict[Jump, BCDDFunction]:
        """When control goes from the jump to each next one of its block. Cycles in inner blocks reach a fixed point."""
        found: dict[Jump, BCDDFunction] = {}
        reached: dict[Node, BCDDFunction] = {}
        thread_of: dict[Node, tuple[Fork, int] | None] = {}
        arrived: dict[Fork, dict[int, dict[int, BCDDFunction]]] = defaultdict(lambda: defaultdict(dict))
        forks: dict[Node, Fork] = {}
        queue: list[tuple[int, Node]] = []

        def propagate(target: Node, when: BCDDFunction, thread: tuple[Fork, int] | None) -> None:
            if isinstance(target, Jump) and target.depth <= head.depth:
                if target.block == head.block and target in inside and when.satisfiable():
                    found[target] = found.get(target, self._false) | when
            elif target in inside and when.satisfiable():
                before = reached.get(target, self._false)
                reached[target], thread_of[target] = before | when, thread
                if reached[target] != before:
                    enqueue(target)

        def enqueue(target: Node) -> None:
            if target not in queued:
                queued.add(target)
                heappush(queue, (self.position[target], target))

        queued: set[Node] = set()
        propagate(head.next[0], self._allowed, None)
        while queue:
            node = heappop(queue)[1]
            queued.remove(node)
            match node:
                case Branch() if not node.on_data:
                    when, thread = reached[node], thread_of[node]
                    for index, target in enumerate(node.next):
                        propagate(target, when & self._can_be(node.condition, index == 0, undecided), thread)
                case Nop() | Do() | Branch() | Select() | Jump() | Stop():
                    for target in node.next:
                        propagate(target, reached[node], thread_of[node])
                case Fork():
                    for index, target in enumerate(node.next):
                        propagate(target, reached[node], (node, index))
                case Arrive():
                    if (thread := thread_of[node]) and node.code != NEVER:
                        arrived[thread[0]][thread[1]][node.code] = reached[node]
                        forks[node.next[0]] = thread[0]
                        enqueue(node.next[0])
                case Join():
                    for code, target in zip(node.codes, node.next, strict=True):
                        propagate(
                            target, self._completes(forks[node], arrived[forks[node]], code), thread_of[forks[node]]
                        )
                case _:
                    assert_never(node)
        return found

    def _completes(self, fork: Fork, branches: dict[int, dict[int, BCDDFunction]], code: int) -> BCDDFunction:
        """The condition under which a parallel completes with `code`: some branch does, and none with a higher one."""
        some, all_within = self._false, self._true
        for index in range(len(fork.next)):
            within = self._false
            for other, when in branches[index].items():
                if other <= code:
                    within |= when
            some |= branches[index].get(code, self._false)
            all_within &= within
        return some & all_within

    def find_loop(self, edges: Edges) -> JumpLoop | None:
        """A cycle whose conditions can all hold at once, if there is one.

        A jump is `endless` under the statuses that lead from it to another such jump: a greatest fixed point.
        """
        for part in components(edges, edges.__getitem__):
            if not is_cycle(part, edges.__getitem__):
                continue
            members = set(part)
            endless = {head: self._true for head in edges if head in members}
            order, changed = list(endless), True
            while changed:
                changed = False
                order.reverse()
                for head in order:
                    still = self._false
                    for target, when in edges[head].items():
                        still |= when & endless.get(target, self._false)
                    changed |= still != endless[head]
                    endless[head] = still
            for head, when in endless.items():
                if when.satisfiable():
                    return self._extract_loop(head, edges, endless)
        return None

    def _extract_loop(self, head: Jump, edges: Edges, endless: dict[Jump, BCDDFunction]) -> JumpLoop:
        """Follows endless jumps from `head` until one repeats."""
        path: dict[Jump, BCDDFunction] = {}
        so_far = endless[head]
        while head not in path:
            onward = {t: so_far & when & endless.get(t, self._false) for t, when in edges[head].items()}
            target = next(target for target, when in onward.items() if when.satisfiable())
            path[head], so_far, head = edges[head][target], onward[target], target
        jumps = list(path)[list(path).index(head) :]
        needed = self._true
        for jump in jumps:
            needed &= path[jump]
        cube = needed.pick_cube() or []
        statuses = [
            (wire.name, status)
            for wire, number in self._numbers.items()
            if isinstance(wire, Wire)
            and wire.signal
            and wire.signal.role is None
            and (status := cube[number]) is not None
        ]
        return JumpLoop(jumps, statuses, {jump.location for jump in edges})

    def rounds(self, edges: Edges) -> int:
        """How many rounds the longest path needs. One that visits no jump twice needs at most one for each."""
        position = {head: index for index, head in enumerate(edges)}
        current = dict.fromkeys(edges, self._true)
        for number in range(len(edges)):
            later: dict[Jump, BCDDFunction] = {}
            for head in list(edges)[:: -1 if number % 2 else 1]:
                for target, when in edges[head].items() if head in current else ():
                    if (taken := current[head] & when).satisfiable():
                        table = current if round_after(number, position[head], position[target]) == number else later
                        table[target] = table.get(target, self._false) | taken
            if not later:
                return number + 1
            current = later
        return len(edges)
