"""Removes the states and edges of a state graph that control can never reach, whatever the triggers give."""

from __future__ import annotations

from syncharts.translator.to_chart.structural.state_graph import GraphRegion, StateVertex, TransitionEdge, vertices_in


def prune(root: StateVertex) -> None:
    """States that stand for the caller's are kept."""
    while True:
        _remove_unreachable(root)
        if not _drop_later_instants(root):
            return


def drop_shadowed_edges(vertex: StateVertex) -> None:
    """Removes the edges that are tested only when an earlier one is sure to have fired."""
    kept: list[TransitionEdge] = []
    is_left_later = False
    for edge in vertex.edges:
        if not (is_left_later and edge.timing == "delayed"):
            kept.append(edge)
            if edge.is_unconditional and edge.timing != "delayed":
                break
            is_left_later |= edge.is_unconditional
    if len(kept) < len(vertex.edges):
        vertex.keep_edges(kept)


def _remove_unreachable(root: StateVertex) -> None:
    vertices = vertices_in(root)
    reached: set[StateVertex] = set()
    finishing: set[GraphRegion] = set()
    unfinished = {vertex: len(vertex.regions) for vertex in vertices}
    waiting = [root, *[vertex for vertex in vertices if vertex.draft]]
    while waiting:
        vertex = waiting.pop()
        if vertex in reached or vertex not in unfinished:
            continue
        reached.add(vertex)
        drop_shadowed_edges(vertex)
        waiting += [region.initial for region in vertex.regions]
        waiting += [edge.target for edge in vertex.edges if edge.kind != "terminate" or vertex.body]
        if vertex.region:
            parent = vertex.region.owner
            waiting.append(parent)
            if vertex.final and vertex.region not in finishing and parent in unfinished:
                finishing.add(vertex.region)
                unfinished[parent] -= 1
                drop_shadowed_edges(parent)
                waiting += [parent.terminate.target] if parent.terminate and not unfinished[parent] else []
    for vertex in vertices:
        if vertex not in reached:
            vertex.remove()
        elif vertex.terminate and not vertex.body and (unfinished[vertex] or not vertex.regions):
            vertex.keep_edges(vertex.edges[:-1])


def _drop_later_instants(root: StateVertex) -> bool:
    """Takes from each state that is always left at once what it would do later. Says whether an edge went."""
    resting: set[StateVertex] = set()
    changed = False
    for vertex in reversed(vertices_in(root)):
        can_stay = (
            vertex.regions and not vertex.terminate and all(any(v.final for v in r.states) for r in vertex.regions)
        )
        is_postponed = vertex.suspend and vertex.suspend.immediate
        if vertex in resting or can_stay or is_postponed or not (vertex.regions or vertex.conditional or vertex.final):
            resting.add(vertex)
        elif vertex.regions and vertex is not root:
            changed |= any(edge.timing == "delayed" for edge in vertex.edges)
            vertex.keep_edges([edge for edge in vertex.edges if edge.timing != "delayed"])
            vertex.suspend, vertex.during = None, [action for action in vertex.during if action.immediate]
        if vertex.parent and (vertex in resting or any(edge.timing == "non-instantaneous" for edge in vertex.edges)):
            resting.add(vertex.parent)
    return changed
