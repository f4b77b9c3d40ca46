"""Flow graphs in which a boundary has one block for all its instants, as in the circuit translation.

flow_builder.py copies the first instant of a boundary for each boundary around it, which is quadratic in the nesting.
Only reincarnation needs that (Berry, The constructive semantics of pure Esterel, 1999, on schizophrenia). Any other
boundary can be *shared*: a start sets a flag and joins the resumption, and each thread inside tests the flag.

    start:  fork (p, q)                        start:  starting := true
    resume: fork (resume p, resume q)   ->     both:   fork (if starting then p else resume p, likewise q)

Every path of the usual graph is a path of this one. So if this one has no cycle, of control, wires or calls, then no
block runs twice in an instant, the program is constructive, and the reactions are the same.
"""

from __future__ import annotations

from functools import cached_property

from syncharts.translator.flow.call_scheduling import Calls, impose, schedule_calls
from syncharts.translator.flow.components import call_cycles, jump_cycles, signal_cycles
from syncharts.translator.flow.flow_builder import FlowBuilder
from syncharts.translator.flow.flow_graph import FlowGraph, Node
from syncharts.translator.flow.prune import prune
from syncharts.translator.flow.thread_layout import is_boundary
from syncharts.translator.flow.thread_tree import ThreadTree
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.kernel.statements import Statement
from syncharts.translator.support.graphs import components

# Testing the flag costs time. So fast code shares only a boundary with this many levels of them, its own included.
TALL = 12


class SharedBlocks:
    """Builds graphs that share the boundaries of at least the given height, except those that can be started again."""

    def __init__(self, builder: FlowBuilder, body: Statement, least_height: int) -> None:
        self._builder = builder
        # The depth and the height of each boundary that is shared.
        self._shared: dict[Statement, tuple[int, int]] = {}
        self._least_height = least_height
        self._measure(body, 0)
        self._spare: FlowGraph | None = None

    def _measure(self, statement: Statement, depth: int) -> int:
        """Notes the boundaries to share in the statement, and returns its height."""
        children = kernel.children(statement)
        if not children:
            return 0
        own = is_boundary(statement)
        height = own + max([self._measure(child, depth + own) for child in children])
        if own and height >= self._least_height and not isinstance(statement, kernel.Suspend):
            self._shared[statement] = depth, height
        return height

    @cached_property
    def is_acyclic(self) -> bool:
        """Whether something is shared, in a graph without cycles. Only then may `graph` be called."""
        if not self._shared:
            return False
        graph = self._builder.build(shared=self._shared)
        if cycles := jump_cycles(graph):
            if not self._break_cycles(list(cycles)) or not self._shared:
                return False
            graph = self._builder.build(shared=self._shared)
        if not self._builder.shared_starts or (cycles and jump_cycles(graph)):
            return False
        thread_tree = ThreadTree(graph)
        if signal_cycles(thread_tree) or (
            graph.interface.procedures and call_cycles(thread_tree, Calls(thread_tree), [])
        ):
            return False
        self._spare = graph
        return True

    def graph(self) -> FlowGraph:
        """A pruned graph with its calls in order, which is the caller's to change."""
        graph, self._spare = self._spare or self._builder.build(shared=self._shared), None
        prune(graph, constructive=True)
        if graph.interface.procedures and any((calls := Calls(thread_tree := ThreadTree(graph))).earlier):
            impose(thread_tree, schedule_calls(thread_tree, calls, calls.earlier).order)
        return graph

    def _break_cycles(self, cycles: list[list[Node]]) -> bool:
        """Stops sharing a boundary on each cycle of control: the lowest of the outermost. False if a cycle has none."""
        boundaries = {start: boundary for boundary, start in self._builder.shared_starts.items()}
        while cycles:
            cycle = dict.fromkeys(cycles.pop())
            starts = [node for node in cycle if node in boundaries]
            if not starts:
                return False
            start = min(starts, key=lambda node: self._shared[boundaries[node]])
            del self._shared[boundaries[start]], cycle[start]
            inner = {node: [target for target in node.next if target in cycle] for node in cycle}
            cycles += [part for part in components(cycle, inner.__getitem__) if len(part) > 1]
        return True
