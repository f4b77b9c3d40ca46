"""The rules of simplification that take away a level of the hierarchy.

Each gives the states at which another rule may fit now, or none if it does not fit itself.
"""

from __future__ import annotations

from itertools import islice

from syncharts.translator.to_chart.structural.action_lists import Independence
from syncharts.translator.to_chart.structural.pruning import drop_shadowed_edges
from syncharts.translator.to_chart.structural.state_graph import (
    GraphRegion,
    StateVertex,
    TransitionEdge,
    can_finish,
    regions_around,
    step,
)


def remove_level(vertex: StateVertex, independence: Independence, *, is_root: bool) -> list[StateVertex]:
    if len(vertex.regions) > 1:
        return _absorb_branches(vertex)
    if not vertex.regions or vertex.is_kept:
        return []
    changed = [] if is_root else _flatten(vertex)
    if not changed and (inner := _only_state(vertex.regions[0])):
        changed = _merge_insides(vertex, inner, independence, is_root=is_root)
        changed = changed or ([] if is_root else _merge_edges(vertex, inner))
    return changed and [*changed, *filter(None, [vertex.parent])]


def _only_state(region: GraphRegion) -> StateVertex | None:
    """The initial state, if no other but a final one is beside it, and only itself leads to either from inside."""
    inner, others = region.initial, [state for state in islice(region.states, 3) if state is not region.initial]
    if len(others) > 1 or inner.conditional or inner.final or inner.is_kept or not all(one.final for one in others):
        return None
    if any(edge.source is not inner for one in others for edge in one.incoming):
        return None
    is_reentered = any(edge.source is not inner and region in regions_around(edge.source) for edge in inner.incoming)
    return None if is_reentered else inner


def _only_finishes(inner: StateVertex) -> bool:
    """Whether it has no edge but one that finishes its region when it has finished itself."""
    return all(
        edge.kind == "terminate" and edge.target.final and edge.target.region is inner.region and not edge.effects
        for edge in inner.edges
    )


def _flatten(vertex: StateVertex) -> list[StateVertex]:
    """Moves the states out of a state that does nothing itself. A module keeps its state, unless it is trivial."""
    [region], outer = vertex.regions, vertex.region
    if vertex.has_own_inside or any(edge.kind != "terminate" for edge in vertex.edges):
        return []
    resting = list(islice((state for state in region.states if not (state.conditional or state.final)), 2))
    if vertex.is_named and len(resting) > 1:
        return []
    assert outer
    for state in resting if vertex.is_named else ():
        state.name, state.is_named = vertex.name, True
    onward, vertex.edges, vertex.regions = vertex.terminate, [], []
    changed = _move_states(region, outer, onward)
    vertex.name, vertex.conditional, vertex.is_named, vertex.is_entered = "", True, False, False
    vertex.lead_to(region.initial)
    return [vertex, *changed]


def _move_states(region: GraphRegion, outer: GraphRegion, onward: TransitionEdge | None) -> list[StateVertex]:
    """The final state gets the edge `onward`. Gives the states that may have become simpler."""
    changed = []
    for state in region.states:
        state.region, outer.states[state] = outer, None
        if state.final:
            state.final, state.conditional = False, onward is not None
            if onward:
                onward.source, onward.kind, state.edges = state, "weak", [onward]
        changed += [state] * state.conditional
    if onward and onward.kind == "terminate":
        onward.unlink()
    return changed


def _absorb_branches(vertex: StateVertex) -> list[StateVertex]:
    """Where a region holds only a state that does nothing itself, the regions of that take its place."""
    regions, changed = [], []
    for region in vertex.regions:
        inner = _only_state(region)
        is_plain = inner and inner.regions and not (inner.has_own_inside or inner.incoming) and _only_finishes(inner)
        if not inner or not is_plain or (inner.is_named and len(inner.regions) > 1):
            regions.append(region)
            continue
        for own in inner.regions:
            own.owner, own.name = vertex, region.name or (inner.name if inner.is_named else own.name)
            changed.append(own.initial)
        regions += inner.regions
        vertex.is_contested |= inner.is_contested
        inner.regions = []
        for state in list(region.states):
            state.remove()
    vertex.regions = regions
    return changed and [vertex, *changed]


def _merge_insides(
    vertex: StateVertex, inner: StateVertex, independence: Independence, *, is_root: bool
) -> list[StateVertex]:
    """Makes one state of two, if the inner has no transitions of its own."""
    if not _only_finishes(inner) or (is_root and not inner.regions):
        return []
    if inner.suspend and (vertex.has_own_inside or is_root):
        return []
    if inner.entry and any(action.immediate for action in vertex.during) and not independence.holds(inner.entry):
        return []
    if inner.during and not independence.holds(vertex.during):
        return []
    if inner.has_inside and any(edge.guard for edge in vertex.edges) and not inner.regions and not inner.body:
        return []
    if is_root and not inner.edges and can_finish(inner):
        for state in inner.regions[0].states:  # or the chart would end
            state.final = False
    if vertex.terminate and not inner.terminate:
        vertex.keep_edges(vertex.edges[:-1])
    _take_inside(vertex, inner, keeps_name=is_root)
    return [vertex, *[region.initial for region in vertex.regions]]


def _merge_edges(vertex: StateVertex, inner: StateVertex) -> list[StateVertex]:
    """Makes one state of two, if the outer has little but transitions, and one list can hold those of both in order."""
    region, onward = vertex.regions[0], vertex.terminate
    strong, weak = ([edge for edge in vertex.edges if edge.kind == kind] for kind in ("strong", "weak"))
    finishing = [edge for edge in inner.edges if edge.target.final and edge.target.region is region]
    if vertex.signals or vertex.variables or vertex.during or vertex.suspend:
        return []
    if (finishing and not onward) or any(edge.guard for edge in vertex.edges):
        return []
    if weak and (len(finishing) < len(inner.edges) or any(edge.effects for edge in finishing)):
        return []
    if weak and inner.has_inside and any(edge.kind == "strong" for edge in inner.edges):
        return []
    returns = any(edge.target is inner or (inner.regions and _leads_into(edge, inner)) for edge in inner.edges)
    if returns and any(edge.count or edge.timing != "delayed" for edge in strong):
        return []
    if vertex.entry and (returns or inner.has_inside or any(edge.kind == "strong" for edge in inner.edges)):
        return []
    assert vertex.region
    changed = [vertex]
    if onward:
        changed.append(after := step(vertex.region, onward.target, onward.effects))
        after.edges[0].pinned = onward.pinned
        onward.unlink()
        for edge in finishing:
            edge.redirect(after)
    vertex.edges, inner.edges = strong + weak + inner.edges, []
    _take_inside(vertex, inner, keeps_name=False)
    for edge in vertex.edges:
        edge.source = vertex
        edge.kind = edge.kind if vertex.has_inside else "weak"
        changed.append(edge.target)
    drop_shadowed_edges(vertex)
    return changed


def _leads_into(edge: TransitionEdge, state: StateVertex) -> bool:
    return any(region.owner is state for region in regions_around(edge.target))


def _take_inside(vertex: StateVertex, inner: StateVertex, *, keeps_name: bool) -> None:
    [region] = vertex.regions
    if not keeps_name and not vertex.is_named and (inner.is_named or not vertex.name):
        vertex.name, vertex.is_named = inner.name, inner.is_named
    vertex.signals += inner.signals
    vertex.variables += inner.variables
    vertex.entry += inner.entry
    vertex.during += inner.during
    vertex.suspend, vertex.body = vertex.suspend or inner.suspend, inner.body
    vertex.regions, inner.regions = inner.regions, []
    vertex.is_entered |= inner.is_entered
    vertex.is_contested |= inner.is_contested
    for own in vertex.regions:
        own.owner = vertex
    inner.keep_edges([])
    for edge in list(inner.incoming):
        edge.redirect(vertex)
    for state in list(region.states):
        state.remove()
