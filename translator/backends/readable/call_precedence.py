"""Which of two host calls in parallel threads comes first. A call is known by its place in the source."""

from __future__ import annotations

from collections.abc import Callable

from syncharts.translator.checking.call_order import CallPlan
from syncharts.translator.flow.call_scheduling import Calls, members
from syncharts.translator.flow.flow_graph import FlowGraph, Node
from syncharts.translator.flow.thread_tree import ThreadTree
from syncharts.translator.support.diagnostics import Location

# Of a call and one that is written later: whether an instant can run them in that order, and whether in the other.
CallPrecedence = Callable[[Location, Location], tuple[bool, bool]]


def planned_precedence(plan: CallPlan, graph: FlowGraph) -> CallPrecedence:
    """The static order of a plan. `graph` is a fresh one without solvers.

    The graph may have several copies of a call. Two calls keep their written order unless the plan says of all their
    copies that they never run in it.
    """
    calls = Calls(ThreadTree(graph))
    places = [call.location for call in plan.calls]
    own: dict[Node, int] = {node: 1 << index for index, node in enumerate(calls.nodes)}
    before: dict[Node, int] = {}
    for node in graph.nodes():
        for following in node.next:
            before[following] = before.get(following, 0) | before.get(node, 0) | own.get(node, 0)

    def pairs(earlier: list[int]) -> set[tuple[Location, Location]]:
        return {(places[early], places[late]) for late, some in enumerate(earlier) for early in members(some)}

    kept = pairs([before.get(node, 0) | plan.follows[n] & calls.earlier[n] for n, node in enumerate(calls.nodes)])
    free = pairs(calls.earlier) - kept
    forced = {(places[early], places[late]) for early, late in plan.forced}
    return lambda early, late: ((early, late) not in free, (early, late) in forced)
