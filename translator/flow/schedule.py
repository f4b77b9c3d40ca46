"""Static scheduling: a topological order of the flow graph with few context switches between thread copies.

Input: the thread tree of a graph without cycles. Output: all its nodes, each after its predecessors and after the
concurrent emissions that it waits for (dependencies.py).

In the order of `FlowGraph.nodes` each branch of a fork runs to its end before the next starts, which is best. Where
wires forbid that, whole branches are reordered. Only branches that wait for each other are cut into runs, each as long
as it can be, except that a thread inside them starts only when something needs it:

    emit S; test T || test S; emit T      runs as      emit S | test S; emit T | test T
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from collections import Counter, defaultdict
from heapq import heappop, heappush
from itertools import pairwise

from syncharts.translator.flow.dependencies import Dependencies, Hub, Item
from syncharts.translator.flow.flow_graph import Fork, Node, Wire, raised
from syncharts.translator.flow.thread_tree import ThreadCopy, ThreadTree
from syncharts.translator.support.graphs import components, postorder

# Nodes of one branch that run without a context switch.
Run = tuple[ThreadCopy, list[Node]]


def schedule(thread_tree: ThreadTree) -> list[Node]:
    """The graph must be free of cycles of either kind."""
    scheduler = _Scheduler(thread_tree)
    scheduler.order_thread(thread_tree.top, thread_tree.order)
    _validate(scheduler.result, scheduler.dependencies, len(thread_tree.order))
    return scheduler.result


class _Scheduler:
    def __init__(self, thread_tree: ThreadTree) -> None:
        self._thread_tree = thread_tree
        self._position = {node: index for index, node in enumerate(thread_tree.order)}
        self.dependencies = Dependencies(thread_tree)
        self.result: list[Node] = []

    def order_thread(self, thread: ThreadCopy, nodes: list[Node]) -> None:
        """Appends `nodes` to the result. They lie in this copy or its forks, and nothing else has to run among them."""
        if not _waits_too_early(nodes):
            self.result += nodes
            return
        index = 0
        while index < len(nodes):
            inner = self._thread_tree.of[nodes[index]]
            if inner is thread:
                self.result.append(nodes[index])
                index += 1
                continue
            while inner.outer and inner.outer is not thread:
                inner = inner.outer
            assert inner.fork
            end = bisect_left(nodes, self._position[inner.fork.join], index, key=self._position.__getitem__)
            self._order_fork(inner.fork, nodes[index:end])
            index = end

    def _order_fork(self, fork: Fork, nodes: list[Node]) -> None:
        branches = self._thread_tree.branches[fork]
        starts = [self._position[start] for start in fork.next]
        parts: dict[ThreadCopy, list[Node]] = defaultdict(list)
        for node in nodes:
            parts[branches[bisect_right(starts, self._position[node]) - 1]].append(node)
        for group in _groups(parts):
            runs = [(group[0], parts[group[0]])] if len(group) == 1 else self._interleave(group, parts)
            for branch, run in runs:
                self.order_thread(branch, run)

    def _interleave(self, group: list[ThreadCopy], parts: dict[ThreadCopy, list[Node]]) -> list[Run]:
        """List scheduling: lets the first branch that can move run until it is blocked, and so on."""
        group.sort(key=lambda branch: self._position[parts[branch][0]])
        owner: dict[Item, int] = {node: index for index, branch in enumerate(group) for node in parts[branch]}

        def following(item: Item) -> list[Item]:
            return [other for other in self.dependencies.following(item) if isinstance(other, Hub) or other in owner]

        blockers = Counter(other for item in postorder(owner, following) for other in following(item))
        ready: dict[int, list[Item]] = defaultdict(list)
        for item, index in owner.items():
            if not blockers[item]:
                ready[index].append(item)
        movable = sorted(ready)
        runs: list[Run] = []
        while movable:
            current = heappop(movable)
            runs.append((group[current], []))
            while ready[current]:
                item = ready[current].pop()
                if not isinstance(item, Hub):
                    runs[-1][1].append(item)
                for other in following(item):
                    blockers[other] -= 1
                    if not blockers[other]:
                        index = owner.get(other, current)
                        if index != current and not ready[index]:
                            heappush(movable, index)
                        ready[index].append(other)
        runs = _postpone_copies(_postpone(runs), self._thread_tree)
        return [(branch, sorted(run, key=self._position.__getitem__)) for branch, run in runs]


def _waits_too_early(nodes: list[Node]) -> bool:
    """Whether, in this order, some node waits for a wire that it or a later node raises."""
    waited: set[Wire] = set()
    for node in nodes:
        waited.update(node.waits)
        if waited and raised(node) in waited:
            return True
    return False


def _groups(parts: dict[ThreadCopy, list[Node]]) -> list[list[ThreadCopy]]:
    """The branches, grouped where they wait for each other, each group after those that it waits for."""
    needs: dict[ThreadCopy | Wire, dict[ThreadCopy | Wire, None]] = defaultdict(dict)
    for branch, nodes in parts.items():
        for node in nodes:
            needs[branch].update(dict.fromkeys(node.waits))
            if wire := raised(node):
                needs[wire][branch] = None
    roots: list[ThreadCopy | Wire] = list(parts)
    groups = [[item for item in part if isinstance(item, ThreadCopy)] for part in components(roots, needs.__getitem__)]
    return [group for group in groups if group]


def _postpone(runs: list[Run]) -> list[Run]:
    """Joins a run to its branch's next one, if no run between them waits for it."""
    next_run: dict[ThreadCopy, int] = {}
    first_wait: dict[Wire, int] = {}
    for index in reversed(range(len(runs))):
        branch, nodes = runs[index]
        later = next_run.get(branch)
        wires = [wire for wire in map(raised, nodes) if wire]
        if later is not None and all(first_wait.get(wire, later) >= later for wire in wires):
            runs[later][1][:0] = nodes
            runs[index] = branch, []
        else:
            next_run[branch] = later = index
        for node in nodes:
            for wire in node.waits:
                first_wait[wire] = min(later, first_wait.get(wire, later))
    return [run for run in runs if run[1]]


def _postpone_copies(runs: list[Run], thread_tree: ThreadTree) -> list[Run]:
    """Moves on to a branch's next run each thread copy inside it that would start early for nothing.

    Such a copy has more to do later, and does nothing here that the runs in between wait for. To start it would only
    cost a context switch. Each run must be in an order that obeys the dependencies, and stays so.
    """
    last_run = {thread_tree.of[node]: index for index, (_, nodes) in enumerate(runs) for node in nodes}
    waiting: dict[Wire | None, list[int]] = defaultdict(list)
    runs_of: dict[ThreadCopy, list[int]] = defaultdict(list)
    for index, (branch, nodes) in enumerate(runs):
        runs_of[branch].append(index)
        for wire in dict.fromkeys(wire for node in nodes for wire in node.waits):
            waiting[wire].append(index)
    next_run = {index: later for indices in runs_of.values() for index, later in pairwise(indices)}
    for index, later in sorted(next_run.items()):
        nodes = runs[index][1]
        needed: set[Node | Wire | None] = set()
        for node in reversed(nodes):
            waits = waiting.get(raised(node), [])
            is_awaited = bisect_right(waits, index) < bisect_left(waits, later)
            if is_awaited or raised(node) in needed or not needed.isdisjoint(node.next):
                needed.update((node, *node.waits))
        busy = {thread_tree.of[node] for node in nodes if node in needed}
        # The nodes that move, with their successors and the wires that they raise.
        delayed: set[Node | Wire | None] = set()
        for node in nodes:
            thread = thread_tree.of[node]
            is_early = thread not in busy and last_run[thread] > index
            if node not in needed and (is_early or node in delayed or not delayed.isdisjoint(node.waits)):
                delayed.update((node, *node.next, raised(node)))
                last_run[thread] = max(last_run[thread], later)
                for wire in node.waits:
                    insort(waiting[wire], later)
        runs[later][1][:0] = [node for node in nodes if node in delayed]
        nodes[:] = [node for node in nodes if node not in delayed]
    return [run for run in runs if run[1]]


def _validate(order: list[Node], dependencies: Dependencies, size: int) -> None:
    """Checks the order against every dependency, since a wrong one would give wrong code in silence."""
    deadline: dict[Item, int] = {node: index for index, node in enumerate(order)}
    hubs = [item for item in dependencies.after if isinstance(item, Hub)]
    for hub in postorder(
        hubs, lambda item: [other for other in dependencies.following(item) if isinstance(other, Hub)]
    ):
        deadline[hub] = min([deadline[other] for other in dependencies.following(hub)], default=size)
    assert len(order) == size, "the schedule leaves out a node"
    for node in order:
        assert all(deadline.get(other, size) > deadline[node] for other in dependencies.following(node)), (
            "the schedule breaks a dependency"
        )
