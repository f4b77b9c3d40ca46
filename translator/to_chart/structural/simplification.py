"""Simplification of a state graph: local rules, applied from a worklist until none applies.

A conditional state goes if it only leads on, if its effects can be entry actions, or if its edges can start at the
state before it. level_removal.py has the rules that take away a level. Each rule removes a state or an edge and
copies at most a few labels, so the work is about linear. No rule makes an effect wait for anything that it did not wait
for in the program, so a constructive program gives a constructive chart.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from itertools import takewhile

from syncharts.translator.to_chart.structural.action_lists import Independence, two_way_actions
from syncharts.translator.to_chart.structural.expression_trees import Effect, joined, names_used, parts_of
from syncharts.translator.to_chart.structural.level_removal import remove_level
from syncharts.translator.to_chart.structural.pruning import drop_shadowed_edges, prune
from syncharts.translator.to_chart.structural.state_graph import (
    GraphAction,
    GraphRegion,
    StateVertex,
    TransitionEdge,
    home_of,
    regions_around,
    vertices_in,
)

_COPIED_EFFECTS = 4  # at most so many stand on an edge that has some of them in common with another
_COPIED_TERMS = 4


def simplify(root: StateVertex, independence: Independence | None) -> None:
    """Without `independence`, only the conditional states that do nothing are removed."""
    prune(root)
    for vertex in vertices_in(root):
        if vertex.conditional and len(vertex.edges) == 1 and not vertex.edges[0].effects:
            _bypass(vertex, None)
    if independence is None:
        return
    waiting = deque(reversed(vertices_in(root)))
    queued = set(waiting)
    while waiting:
        queued.remove(vertex := waiting.popleft())
        if vertex.region is None and vertex is not root:
            continue
        for changed in _rewrite(vertex, root, independence):
            if changed not in queued and not (changed.draft and changed is not root):
                queued.add(changed)
                waiting.append(changed)
    prune(root)
    for vertex in vertices_in(root):
        _delay_instead_of_pausing(vertex)


def _rewrite(vertex: StateVertex, root: StateVertex, independence: Independence) -> list[StateVertex]:
    """Applies the first rule that fits, and gives the states at which another may fit now."""
    if vertex.draft:
        return []
    if not vertex.conditional:
        return _drop_idle_loop(vertex) or remove_level(vertex, independence, is_root=vertex is root)
    parent = vertex.parent
    near = [edge.source for edge in vertex.incoming] + [edge.target for edge in vertex.edges]
    is_changed = _drop_idle_test(vertex)
    is_join = vertex.is_initial or len(vertex.incoming) > 1
    is_changed |= (
        (is_join and _become_entry_actions(vertex))
        or _bypass(vertex, independence)
        or _start_edges_earlier(vertex, independence)
        or _become_entry_of_parent(vertex, independence)
    )
    return [*near, vertex, *filter(None, [parent])] if is_changed else []


def _drop_idle_test(vertex: StateVertex) -> bool:
    """Removes the tests before the default edge that lead to the same as that."""
    *tests, default = vertex.edges
    while tests and not (tests[-1].effects or default.effects or tests[-1].guard) and _end_alike(tests[-1], default):
        tests.pop().unlink()
    is_changed = len(tests) + 1 < len(vertex.edges)
    vertex.edges = [*tests, default]
    return is_changed


def _end_alike(first: TransitionEdge, second: TransitionEdge) -> bool:
    return (first.target, first.timing, first.pinned) == (second.target, second.timing, second.pinned)


def _drop_idle_loop(vertex: StateVertex) -> list[StateVertex]:
    """Removes a last edge that leads back to an empty state and does nothing."""
    last = vertex.edges[-1] if vertex.edges else None
    if not last or last.target is not vertex or last.effects or last.guard or vertex.has_inside:
        return []
    if last.timing != "delayed" or any(edge.count for edge in vertex.edges):
        return []
    vertex.keep_edges(vertex.edges[:-1])
    return [vertex]


# Conditional states with one edge


def _bypass(vertex: StateVertex, independence: Independence | None) -> bool:
    """Leads the edges that end in the state straight on to its target, where they can. Says whether any did."""
    if len(vertex.edges) > 1 or vertex.edges[0].target is vertex:
        return False
    [onward], region, is_changed = vertex.edges, vertex.region, False
    assert region
    is_near = onward.target.region is region and not onward.target.draft
    if vertex.is_initial and is_near and not onward.effects and onward.timing == "instantaneous":
        region.initial, is_changed = onward.target, True
    copies = len(vertex.incoming) + vertex.is_initial > 1 and onward.effects
    for edge in list(vertex.incoming):
        is_long = copies and len(edge.effects) + len(onward.effects) > _COPIED_EFFECTS
        if not is_long and _can_join(edge, onward, independence):
            edge.effects += onward.effects
            edge.pinned |= onward.pinned
            edge.timing = edge.timing if onward.timing == "instantaneous" else onward.timing
            edge.redirect(onward.target)
            is_changed = True
    if not vertex.incoming and not vertex.is_initial:
        vertex.remove()
        return True
    return is_changed


def _can_join(first: TransitionEdge, second: TransitionEdge, independence: Independence | None) -> bool:
    """Whether one edge leaves and enters the same states as the two, with the effects at the same point."""
    between, source, target = second.source.region, first.source, second.target
    if second.timing != "instantaneous" and first.timing != "instantaneous":
        return False
    if first.timing == "non-instantaneous" and second.effects:
        return False
    own, onward = home_of(source, second.source), home_of(second.source, target)
    if own is not between:  # it enters states, which must not be left again
        return onward is between and not second.effects and second.timing == "instantaneous"
    if home_of(source, target) is not onward:
        return False
    if onward is own:
        return True
    left = takewhile(lambda region: region is not onward, regions_around(second.source))
    return not first.pinned and first.timing != "non-instantaneous" and _can_follow(first.effects, left, independence)


def _can_follow(effects: list[Effect], left: Iterable[GraphRegion], independence: Independence | None) -> bool:
    """Whether effects in these regions may as well run once their states have been left."""
    if not effects:
        return True
    used, can_come_last = names_used(effects), independence is not None and independence.can_come_last(effects)
    for state in (region.owner for region in left):
        has_company = len(state.regions) > 1 or state.during or any(edge.kind == "weak" for edge in state.edges)
        if state.draft or state.is_contested or (has_company and not can_come_last):
            return False
        if any(item.name in used for item in (*state.signals, *state.variables)):
            return False
    return True


# Entry actions


def _as_actions(vertex: StateVertex) -> list[GraphAction] | None:
    """What a conditional state does, if all its edges lead at once to one other state of its region."""
    first, last = vertex.edges[0], vertex.edges[-1]
    if len(vertex.edges) > 2 or not _end_alike(first, last) or first.timing != "instantaneous":
        return None
    if first.target is vertex or first.target.region is not vertex.region or first.target.draft:
        return None
    return two_way_actions(first.trigger, first.guard, first.effects, [] if first is last else last.effects)


def _become_entry_actions(vertex: StateVertex) -> bool:
    """Moves the effects into the target, if there is no other way into that."""
    target, region = vertex.edges[0].target, vertex.region
    if target.conditional or target.final or target.is_entered or target.is_initial:
        return False
    if len(target.incoming) > len(vertex.edges) or (target.suspend and target.suspend.immediate):
        return False
    if any(edge.kind == "strong" and edge.timing != "delayed" for edge in target.edges):
        return False
    if not (actions := _as_actions(vertex)) or (target.regions and any(edge.guard for edge in target.edges)):
        return False
    assert region
    target.entry.extendleft(reversed(actions))
    region.initial = target if vertex.is_initial else region.initial
    for edge in list(vertex.incoming):
        edge.redirect(target)
    vertex.remove()
    return True


def _become_entry_of_parent(vertex: StateVertex, independence: Independence) -> bool:
    """Moves what a region does as it starts into the state around it."""
    parent, region = vertex.parent, vertex.region
    if not vertex.is_initial or vertex.incoming or not parent or parent.is_entered or parent.draft:
        return False
    if not (actions := _as_actions(vertex)) or any(edge.guard for edge in parent.edges):
        return False
    has_company = len(parent.regions) > 1 or any(action.immediate for action in parent.during)
    if has_company and not independence.holds(actions):
        return False
    assert region
    parent.entry += actions
    region.initial = vertex.edges[0].target
    vertex.remove()
    return True


# Tests


def _start_edges_earlier(vertex: StateVertex, independence: Independence) -> bool:
    """Replaces the only edge into a conditional state with the edges out of it."""
    if len(vertex.incoming) != 1 or vertex.is_initial:
        return False
    [edge] = vertex.incoming
    source = edge.source
    if source is vertex or source.region is not vertex.region or edge.kind == "terminate":
        return False
    if edge.effects or edge.guard or edge.count or any(one.timing != "instantaneous" for one in vertex.edges):
        return False
    if edge.timing == "non-instantaneous" or (source.has_inside and any(one.guard for one in vertex.edges)):
        return False
    if edge.trigger and (len(vertex.edges) > 2 or len(list(parts_of(edge.trigger))) > _COPIED_TERMS):
        return False
    # While a copied trigger is undecided, the later edges would seem able to fire, though an earlier excludes them.
    if not independence.holds([GraphAction([], edge.trigger)]):
        return False
    for one in vertex.edges:
        one.source, one.kind, one.timing = source, edge.kind, edge.timing
        one.trigger = joined("and", [edge.trigger, one.trigger])
    place = len(source.edges) - 1 if source.edges[-1] is edge else source.edges.index(edge)
    source.edges[place : place + 1], vertex.edges = vertex.edges, []
    edge.unlink()
    vertex.remove()
    if edge.trigger is None and place + 1 < len(source.edges):
        drop_shadowed_edges(source)
    return True


def _delay_instead_of_pausing(vertex: StateVertex) -> None:
    """Removes a state that only waits for the next instant, if the edges into it can be non-instantaneous instead."""
    if len(vertex.edges) != 1 or vertex.has_inside or vertex.is_named or vertex.is_initial or vertex.draft:
        return
    [onward] = vertex.edges
    target = onward.target
    if onward.timing != "delayed" or not onward.is_unconditional or onward.effects:
        return
    if target is vertex or target.region is not vertex.region or target.conditional or target.final or target.draft:
        return
    if all(edge.timing == "instantaneous" and edge.source.region is vertex.region for edge in vertex.incoming):
        for edge in list(vertex.incoming):
            edge.timing = "non-instantaneous"
            edge.redirect(target)
        vertex.remove()
