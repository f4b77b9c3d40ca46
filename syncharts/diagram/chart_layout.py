"""Hierarchical layout, bottom up: each region is laid out alone, with its macrostates as boxes of known size.

Input: a chart. Output: the figure of its root. Each region is placed in both directions, and with wider spacing for as
long as things collide. Of the placements with the fewest collisions, the most compact is kept.
"""

from __future__ import annotations

from syncharts.diagram import palette
from syncharts.diagram.captions import state_details, suspension_text, transition_label
from syncharts.diagram.figures import LOLLIPOP, PADDING, Arrow, RegionFigure, StateFigure
from syncharts.diagram.flaws import Flaws, flaws
from syncharts.diagram.geometry import Box
from syncharts.diagram.placement import Edge, LayoutOptions, Placement, Vertex, place
from syncharts.diagram.polish import polish
from syncharts.diagram.sizes import check_size
from syncharts.diagram.text_metrics import Text, TextRun, wrap
from syncharts.diagram.tiling import size_cost, tile
from syncharts.translator.chart.elements import Chart, Region, State, Transition
from syncharts.translator.support.diagnostics import refusal

_DOT = 12 + 12j
_CONDITIONAL = 26 + 26j
_LEAST_STATE = 64 + 36j
_MARGIN = 14
_TEXT_WIDTH = 230
_LABEL_WIDTH = 140
_LABEL_MARGIN = 10 + 4j
# From tight to wide, each flowing across and flowing down.
_SPACINGS = [
    (
        LayoutOptions(is_downward=False, rank_gap=rank, gap=gap),
        LayoutOptions(is_downward=True, rank_gap=rank + 8, gap=gap + 6),
    )
    for rank, gap in ((34, 24), (64, 40), (110, 70))
]
_POLISHED_REGION, _POLISHED_CHART = 80, 400  # the most transitions, since polishing is slow
_CROSSED_LABEL = 0.06  # costs as much as this share of the size


def lay_out(chart: Chart) -> StateFigure:
    """The figure of the chart's root. Raises ModelError if the chart is too large."""
    check_size(chart)
    return _state_figure(chart.root, chart)


def _state_figure(state: State, chart: Chart) -> StateFigure:
    if state.conditional:
        return StateFigure(state, _CONDITIONAL, wrap([TextRun("C", palette.TITLE)], _TEXT_WIDTH))
    regions = _best_together([_region_figures(region, chart) for region in state.regions])
    width = max(_TEXT_WIDTH, _tiled_size(regions).real - 2 * PADDING)
    name = f"@{state.name}" if state.region and state.region.is_run else state.name
    title = wrap([TextRun(name, palette.TITLE)], width)
    suspension = suspension_text(state, width).indented(LOLLIPOP)
    figure = StateFigure(state, 0, title, suspension, state_details(state, chart.interface, width))
    width = max(title.width + 8, suspension.width, figure.details.width) + 2 * PADDING
    figure.size = complex(max(width, _LEAST_STATE.real), max(figure.head_height, _LEAST_STATE.imag))
    if regions:
        boxes = [box.moved(1j * figure.head_height) for box in tile(list(map(_tile_size, regions)), figure.size.real)]
        figure.regions = list(zip(boxes, regions, strict=True))
        figure.size = boxes[-1].far_corner
    return figure


def _best_together(choices: list[list[RegionFigure]]) -> list[RegionFigure]:
    """Chooses one figure for each parallel region: all flowing across, all down, or each at its own best."""

    def cost(figures: list[RegionFigure]) -> float:
        return size_cost(_tiled_size(figures)) * (
            1 + _CROSSED_LABEL * sum(f.crossed_labels for f in figures) / len(figures)
        )

    if not choices:
        return []
    each_alone = [min(figures, key=lambda figure: cost([figure])) for figures in choices]
    return min([figures[0] for figures in choices], [figures[-1] for figures in choices], each_alone, key=cost)


def _tiled_size(regions: list[RegionFigure]) -> complex:
    return tile(list(map(_tile_size, regions)), 0)[-1].far_corner if regions else 0j


def _tile_size(region: RegionFigure) -> complex:
    return complex(max(region.size.real, region.name.width), region.size.imag + region.name.height) + _MARGIN * (2 + 2j)


def _region_figures(region: Region, chart: Chart) -> list[RegionFigure]:
    """The region's candidate figures: those with the fewest collisions, the one that flows across first."""
    name = wrap([TextRun(region.name, palette.REGION)], _TEXT_WIDTH)
    if region.is_run:
        inner = _state_figure(region.initial, chart)
        return [RegionFigure(region, name, inner.size, None, [(Box.around(inner.size / 2, inner.size), inner)], [])]

    figures = [_state_figure(state, chart) for state in region.states]
    number = {state: index for index, state in enumerate(region.states, 1)}
    labels: dict[Transition | None, Text] = {None: Text([])}
    edges = [Edge(0, number[region.initial], 0)]
    for state in region.states:
        for priority, transition in enumerate(state.transitions, 1):
            label = labels[transition] = wrap(transition_label(transition, priority), _LABEL_WIDTH)
            edges.append(Edge(number[state], number[transition.target], _label_size(transition, label)))
    vertices = [Vertex(_DOT, _DOT.real / 2), *(Vertex(figure.size, figure.radius) for figure in figures)]

    results = []
    for placement, found in _placements(vertices, edges, len(chart.transitions) <= _POLISHED_CHART):
        drawn = zip(labels.items(), placement.curves, placement.labels, strict=True)
        arrows = [Arrow(transition, curve, label, box) for (transition, label), curve, box in drawn]
        dot, *boxes = placement.boxes
        states = list(zip(boxes, figures, strict=True))
        results.append(RegionFigure(region, name, placement.size, dot, states, arrows, found.crossed_labels))
    if not results:
        raise refusal(region.location, f"Graphviz found no layout for a region of '{region.parent.path}'")
    return results


def _label_size(transition: Transition, label: Text) -> complex:
    """The space to keep free for a label. Even without text, it makes the arrow long enough for its marks."""
    least = 26 + 24j if transition.history else 8 + 8j
    return complex(max(label.width, least.real), max(label.height, least.imag)) + _LABEL_MARGIN


def _placements(vertices: list[Vertex], edges: list[Edge], polishing: bool) -> list[tuple[Placement, Flaws]]:
    """The placements with the fewest collisions. A wider spacing is tried only while all have some."""
    radii = [vertex.radius for vertex in vertices]
    tried: list[tuple[Placement, Flaws]] = []
    for directions in _SPACINGS:
        placed = [placement for options in directions if (placement := place(vertices, edges, options))]
        if polishing and len(edges) <= _POLISHED_REGION:
            placed = [polish(placement, radii) for placement in placed]
        tried += [(placement, flaws(placement, radii)) for placement in placed]
        if any(not found.collisions for _, found in tried):
            break
    fewest = min((found.collisions for _, found in tried), default=0)
    return [(placement, found) for placement, found in tried if found.collisions == fewest]
