"""From a state graph to the states of a draft: labels become text, and states get their names and their order."""

from __future__ import annotations

from syncharts.translator.esterel.printer import print_statement
from syncharts.translator.to_chart.chart_head import draft_declaration
from syncharts.translator.to_chart.draft import DraftAction, DraftRegion, DraftState, DraftSuspension, DraftTransition
from syncharts.translator.to_chart.structural.state_graph import GraphAction, GraphRegion, StateVertex, vertices_in
from syncharts.translator.to_chart.structural.state_names import state_name
from syncharts.translator.to_esterel.label_styles import Label, LabelPrinter

_PRINTER = LabelPrinter(frozenset())


def drafted_regions(root: StateVertex, owner: DraftState) -> list[DraftRegion]:
    """The regions of the root. Its declarations and actions are added to the `owner`."""
    inner = [vertex for vertex in vertices_in(root)[1:] if not vertex.draft]
    drafts = {
        vertex: DraftState(state_name(vertex), vertex.is_initial, vertex.final, vertex.conditional) for vertex in inner
    }
    for vertex, state in drafts.items():
        add_own_inside(vertex, state)
        state.regions = [_region(region, drafts) for region in vertex.regions]
        state.transitions = [
            DraftTransition(
                edge.target.draft or drafts[edge.target],
                edge.kind,
                edge.timing,
                _text(edge.trigger),
                _text(edge.guard),
                _text(edge.effects),
                _text(edge.count),
            )
            for edge in vertex.edges
        ]
    add_own_inside(root, owner)
    return [_region(region, drafts) for region in root.regions]


def add_own_inside(vertex: StateVertex, state: DraftState) -> None:
    state.signals += [draft_declaration(item) for item in vertex.signals]
    state.variables += [draft_declaration(item) for item in vertex.variables]
    state.entry += map(_action, vertex.entry)
    state.during += map(_action, vertex.during)
    if vertex.suspend:
        state.suspend = DraftSuspension(_text(vertex.suspend.event), vertex.suspend.immediate)
    if vertex.body:
        state.body = print_statement(vertex.body)


def _region(region: GraphRegion, drafts: dict[StateVertex, DraftState]) -> DraftRegion:
    """The states come in the order in which control reaches them, and the final one last."""
    ordered: dict[StateVertex, None] = {}
    stack = [*reversed(region.states), region.initial]
    while stack:
        if (vertex := stack.pop()) not in ordered and vertex.region is region and vertex in drafts:
            ordered[vertex] = None
            stack += [edge.target for edge in reversed(vertex.edges)]
    return DraftRegion([drafts[vertex] for vertex in sorted(ordered, key=lambda vertex: vertex.final)], region.name)


def _text(label: Label | None) -> str:
    return "" if label is None else _PRINTER.text(label)


def _action(action: GraphAction) -> DraftAction:
    return DraftAction(_text(action.effects), _text(action.trigger), _text(action.guard), action.immediate)
