"""The strongly connected components of a flow graph: nodes that may have to run before themselves.

jump_cycles         through control alone; refused or unrolled by checking/instantaneous_loops.py
cyclic_components   through control and wires
signal_cycles       those of them that no static order can run; they need a solver (cycle_cutting.py)
call_cycles         through control, wires and the written order of host calls
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable

from syncharts.translator.flow.call_scheduling import Calls, CallSet, members
from syncharts.translator.flow.dependencies import Dependencies, Item
from syncharts.translator.flow.flow_graph import FlowGraph, Jump, Node, Wire, raised, successors
from syncharts.translator.flow.thread_tree import ThreadTree
from syncharts.translator.support.graphs import components, is_cycle, postorder


def jump_cycles(graph: FlowGraph) -> list[list[Node]]:
    """The components in which control can come back to a node."""
    jumps: list[Node] = [node for node in graph.nodes() if isinstance(node, Jump)]
    return [part for part in components(jumps, successors) if is_cycle(part, successors)]


def jumps_by_block(cycle: list[Node]) -> list[list[Jump]]:
    """The jumps of a cycle, block by block, in the order of the text."""
    by_block: dict[int, list[Jump]] = defaultdict(list)
    # A chart that was built from data has no lines and columns.
    jumps = [node for node in cycle if isinstance(node, Jump)]
    for jump in sorted(jumps, key=lambda node: (node.location[1:3], node.rank)):
        by_block[jump.block].append(jump)
    return list(by_block.values())


def _influence(nodes: list[Node]) -> Callable[[Node | Wire], Iterable[Node | Wire]]:
    """The successors in the graph of nodes and wires, in which a Raise leads to a wire, and that to its waiters."""
    readers: dict[Wire, list[Node | Wire]] = defaultdict(list)
    for node in nodes:
        for wire in node.waits:
            readers[wire].append(node)

    def following(item: Node | Wire) -> Iterable[Node | Wire]:
        if isinstance(item, Wire):
            return readers[item]
        wire = raised(item)
        return [*item.next, wire] if wire in readers and wire else item.next

    return following


def reachable(start: Node, nodes: list[Node]) -> set[Node | Wire]:
    """All that the node can have an effect on within the instant."""
    roots: list[Node | Wire] = [start]
    return set(postorder(roots, _influence(nodes)))


def cyclic_components(nodes: list[Node]) -> list[list[Node]]:
    """The cyclic components of control and wires, sources first."""
    waited = {wire for node in nodes for wire in node.waits}
    position = {node: index for index, node in enumerate(nodes)}
    roots: list[Node | Wire] = [wire for wire in map(raised, nodes) if wire in waited and wire]
    found = [part for part in components(roots, _influence(nodes)) if len(part) > 1]
    return [sorted([item for item in part if isinstance(item, Node)], key=position.__getitem__) for part in found[::-1]]


def signal_cycles(thread_tree: ThreadTree) -> list[list[Node]]:
    """The cyclic components that no fixed order can run, in a graph whose control has no cycle."""
    found = cyclic_components(thread_tree.order)
    if not found:
        return []
    roots: list[Item] = [node for part in found for node in part]
    crossed = {
        item for part in components(roots, Dependencies(thread_tree).following) if len(part) > 1 for item in part
    }
    return [part for part in found if not crossed.isdisjoint(part) or _tests_before_raising(part)]


def call_cycles(thread_tree: ThreadTree, calls: Calls, of_signals: list[list[Node]]) -> list[list[Node]]:
    """The components, sources first, when each call also comes before the parallel ones that are written later.

    Only those are given that hold parallel calls, or one of the cycles `of_signals`.
    """
    influence = _influence(thread_tree.order)
    # The calls of one thread copy follow the same set, which stands between them to keep the edges few.
    followers: dict[CallSet, list[Node]] = defaultdict(list)
    for node, earlier in zip(calls.nodes, calls.earlier, strict=True):
        followers[earlier].append(node)
    sets: dict[Node | Wire, list[CallSet]] = defaultdict(list)
    for earlier in followers:
        for number in members(earlier):
            sets[calls.nodes[number]].append(earlier)

    def following(item: Node | Wire | CallSet) -> Iterable[Node | Wire | CallSet]:
        return followers[item] if isinstance(item, int) else [*influence(item), *sets.get(item, ())]

    position = {node: index for index, node in enumerate(thread_tree.order)}
    cyclic = {node for cycle in of_signals for node in cycle}
    roots: list[Node | Wire | CallSet] = [thread_tree.order[0]]
    parts = [part for part in reversed(components(roots, following)) if len(part) > 1]
    found = [sorted([item for item in part if isinstance(item, Node)], key=position.__getitem__) for part in parts]
    return [part for part in found if not cyclic.isdisjoint(part) or calls.has_parallel_ones(part)]


def _tests_before_raising(nodes: list[Node]) -> bool:
    """Whether some path through the nodes waits for a wire and then raises it."""
    bits = {wire: 1 << index for index, wire in enumerate(dict.fromkeys(map(raised, nodes)))}
    waited: dict[Node, int] = defaultdict(int)
    for node in nodes:
        earlier = waited.pop(node, 0)
        for wire in node.waits:
            earlier |= bits.get(wire, 0)
        if (emitted := raised(node)) and earlier & bits[emitted]:
            return True
        for following in node.next:
            waited[following] |= earlier
    return False
