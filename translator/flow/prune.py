"""Unreachable-code elimination on the flow graph, by an optimistic search over all instants.

Input and output are one graph, changed in place; every reaction stays the same. The search starts from the root and
follows an edge only once there is a reason to:

    a case of a Select    when a reached Store gives the selector that value
    a code of a Join      when a branch arrives with it, and every branch with one that is no higher
    a side of a Branch    unless the condition is constant

Edges that it never follows are removed, and then the tests that have one successor left.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.expressions import FALSE, Expr, Literal, Read, substitute
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import (
    BOOT,
    NEVER,
    Arrive,
    Branch,
    Do,
    Fault,
    FlowGraph,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Output,
    Raise,
    Select,
    Selector,
    Stop,
    Store,
    TaskStep,
    Wire,
    wires_in,
)


def prune(graph: FlowGraph, *, constructive: bool = False) -> None:
    """If the graph is known to be `constructive`, a wire also counts as absent until a reached node raises it."""
    search = _ControlReachability(graph, constructive)
    for node in search.reached:
        if isinstance(node, (Join, Select, Branch)):
            search.cut(node)
    for node in search.reached:
        for index, following in enumerate(node.next):
            if len(following.next) == 1 and type(following) is not Do:
                node.next[index] = _skip_empty(following)


def gains_from_constructiveness(graph: FlowGraph, nodes: list[Node]) -> bool:
    """Whether `constructive` pruning can find more: a test waits for a wire that is no input, or is constant."""
    inputs = {graph.ports[signal] for signal in graph.interface.inputs}
    tests = [node for node in nodes if isinstance(node, Branch)]
    return any(isinstance(test.condition, Literal) or not inputs.issuperset(test.waits) for test in tests)


class _ControlReachability:
    """The least set of edges that control can take. `reached` has each node's thread copy, as a fork and an index."""

    def __init__(self, graph: FlowGraph, constructive: bool) -> None:
        self.reached: dict[Node, tuple[Fork, int]] = {}
        self._taken: dict[Node, set[int]] = defaultdict(set)
        self._stack: list[Node] = []
        self._stored: set[tuple[Variable, int]] = {(graph.main, BOOT)}
        self._cases: dict[tuple[Variable, int], list[tuple[Select, int]]] = defaultdict(list)
        self._lowest: dict[Fork, dict[int, int]] = defaultdict(dict)
        self._arrived: dict[Fork, set[int]] = defaultdict(set)
        self._ready: dict[Fork, None] = {}
        self._raised = {graph.ports[signal] for signal in graph.interface.inputs} if constructive else None
        self._testers: dict[Wire, list[Branch]] = defaultdict(list)
        self._reach(graph.root, (graph.root, -1))
        while self._stack or self._ready:
            if self._stack:
                self._visit(self._stack.pop())
            else:
                self._leave(self._ready.popitem()[0])

    def _reach(self, node: Node, thread: tuple[Fork, int]) -> None:
        if node not in self.reached:
            self.reached[node] = thread
            self._stack.append(node)

    def _take(self, node: Node, index: int) -> None:
        self._taken[node].add(index)
        self._reach(node.next[index], self.reached[node])

    def _visit(self, node: Node) -> None:
        match node:
            case Do():
                self._reach(node.next[0], self.reached[node])
                self._act(node)
            case Branch():
                for wire in wires_in(node.condition) if self._raised is not None else ():
                    self._testers[wire].append(node)
                self._decide(node)
            case Arrive():
                fork, index = self.reached[node]
                if node.code != NEVER:
                    self._lowest[fork][index] = min(node.code, self._lowest[fork].get(index, node.code))
                    self._arrived[fork].add(node.code)
                    self._ready[fork] = None
            case Nop() | Jump():
                self._reach(node.next[0], self.reached[node])
            case Select():
                for index, values in enumerate(node.cases):
                    for value in values:
                        if (node.selector, value) in self._stored:
                            self._take(node, index)
                        else:
                            self._cases[node.selector, value].append((node, index))
            case Fork():
                self.reached[node.join] = self.reached[node]
                for index, following in enumerate(node.next):
                    self._reach(following, (node, index))
            case Stop() | Join():  # `_leave` follows the edges of a Join
                pass
            case _:
                assert_never(node)

    def _act(self, node: Do) -> None:
        """Follows the edges that a reached action opens up."""
        match action := node.action:
            case Store():
                if isinstance(action.variable, Selector) and isinstance(action.value, Literal):
                    place = action.variable, int(action.value.value)
                    self._stored.add(place)
                    for select, index in self._cases.pop(place, ()):
                        self._take(select, index)
            case Raise():
                if self._raised is not None and action.wire not in self._raised:
                    self._raised.add(action.wire)
                    for branch in self._testers.pop(action.wire, ()):
                        self._decide(branch)
            case Assign() | Call() | TaskStep() | Output() | Fault():
                pass
            case _:
                assert_never(action)

    def _known(self, condition: Expr) -> Expr:
        """The condition with false for each wire that nothing has raised so far."""
        raised = self._raised
        if raised is None:
            return condition
        return substitute(
            condition,
            lambda part: (
                FALSE
                if isinstance(part, Read) and isinstance(part.variable, Wire) and part.variable not in raised
                else part
            ),
        )

    def _decide(self, branch: Branch) -> None:
        condition = self._known(branch.condition)
        # Until a data test is evaluated it may go either way, and it waits for the values that it names.
        if isinstance(condition, Literal) and (self._raised is not None or not branch.on_data):
            self._take(branch, 0 if condition.value else 1)
        else:
            self._take(branch, 0)
            self._take(branch, 1)

    def _leave(self, fork: Fork) -> None:
        """Once every branch has arrived, takes each of the Join's codes that can be the highest."""
        if len(self._lowest[fork]) == len(fork.next):
            floor = max(self._lowest[fork].values())
            for index, code in enumerate(fork.join.codes):
                if code >= floor and code in self._arrived[fork]:
                    self._take(fork.join, index)

    def cut(self, node: Join | Select | Branch) -> None:
        """Removes the edges out of the node that the search has not taken."""
        kept = sorted(self._taken[node])
        if not kept:
            self._close_dead_end(node)
            return
        node.next = [node.next[index] for index in kept]
        match node:
            case Branch():
                node.condition = self._known(node.condition)
                if not node.on_data and self._raised is not None:
                    node.waits = tuple([wire for wire in node.waits if wire in self._raised])
            case Select():
                node.cases = [self._stored_among(node.selector, node.cases[index]) for index in kept]
            case Join():
                node.codes = [node.codes[index] for index in kept]
            case _:
                assert_never(node)

    def _close_dead_end(self, node: Join | Select | Branch) -> None:
        """No instant gets past the node. Its thread copy still ends at its Join, as every later pass expects."""
        fork = self.reached[node][0]
        if node is fork.join:
            return
        node.next = [Arrive(NEVER, fork.join)]
        match node:
            case Join():
                node.codes = [NEVER]
            case Select():
                node.cases = [()]
            case Branch():
                pass
            case _:
                assert_never(node)

    def _stored_among(self, selector: Variable, values: Sequence[int]) -> list[int]:
        return [value for value in values if (selector, value) in self._stored]


def _skip_empty(node: Node) -> Node:
    """The first node from here on that is neither a test with one successor nor a Nop that waits for nothing."""
    passed = []
    while len(node.next) == 1 and (isinstance(node, (Select, Branch)) or (isinstance(node, Nop) and not node.waits)):
        passed.append(node)
        node = node.next[0]
    for empty in passed:
        empty.next[0] = node
    return node
