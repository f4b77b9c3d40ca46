"""Hierarchical layout, bottom up: each region is laid out alone, with its macrostates as boxes of known size.

Input: a chart. Output: the figure of its root. Each region is placed in both directions, and with wider spacing for as
long as things collide. Of the placements with the fewest collisions, the most compact is kept. The arrows
across levels are routed last.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from syncharts.diagram import palette
from syncharts.diagram.captions import state_details, suspension_text, transition_label
from syncharts.diagram.figures import LABEL_MARGIN, LOLLIPOP, PADDING, Arrow, RegionFigure, StateFigure
from syncharts.diagram.flaws import Flaws, flaws
from syncharts.diagram.geometry import Box
from syncharts.diagram.level_arrows import route_crossings
from syncharts.diagram.links import Link, links_by_region, way_to
from syncharts.diagram.placement import Edge, LayoutOptions, Placement, Vertex, place, upside_down
from syncharts.diagram.polish import polish
from syncharts.diagram.sizes import check_size
from syncharts.diagram.text_metrics import Text, TextRun, wrap
from syncharts.diagram.tiling import size_cost, tile
from syncharts.translator.chart.elements import Chart, Region, State, Transition
from syncharts.translator.support.diagnostics import refusal

_DOT = 12 + 12j
_CONDITIONAL = 26 + 26j
_LEAST_STATE = 64 + 36j
_MARGIN, _CROSSED_MARGIN = 14, 32
_TEXT_WIDTH = 230
_LABEL_WIDTH, _WIDEST_LABEL = 140, 180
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


class _Subject(NamedTuple):
    """A chart, the links of its regions, and the regions that arrows across levels pass on the way to their home."""

    chart: Chart
    links: dict[Region, list[Link]]
    crossed: set[Region | None]
    downward: Mapping[Region, bool]


def lay_out(chart: Chart, downward: Mapping[Region, bool] | None = None) -> StateFigure:
    """The figure of the chart's root. Raises ModelError if the chart is too large.

    `downward` says for some regions whether to flow down, as they do in another picture. Collisions overrule it.
    """
    links = links_by_region(chart)
    check_size(chart, links)
    ways = (way_to(end, one.home) for one in chart.transitions for end in (one.source, one.target))
    crossed = {state.region for way in ways for state in way[1:]}
    root = _state_figure(chart.root, _Subject(chart, links, crossed, downward or {}))
    if crossed:
        root.crossings = route_crossings(root)
    return root


def _state_figure(state: State, subject: _Subject) -> StateFigure:
    if state.conditional:
        return StateFigure(state, _CONDITIONAL, wrap([TextRun("C", palette.TITLE)], _TEXT_WIDTH))
    regions = _best_together([_region_figures(region, subject) for region in state.regions])
    width = max(_TEXT_WIDTH, _tiled_size(regions).real - 2 * PADDING)
    name = f"@{state.name}" if state.region and state.region.is_run else state.name
    title = wrap([TextRun(name, palette.TITLE)], width)
    suspension = suspension_text(state, width).indented(LOLLIPOP)
    paragraphs = state_details(state, subject.chart.interface, width)
    details = Text([line for _, text in paragraphs for line in text.lines])
    figure = StateFigure(state, 0, title, suspension, details, paragraphs=paragraphs)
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
    margin = _CROSSED_MARGIN if region.is_crossed else _MARGIN
    return complex(max(region.size.real, region.name.width), region.size.imag + region.name.height) + margin * (2 + 2j)


def _region_figures(region: Region, subject: _Subject) -> list[RegionFigure]:
    """The region's candidate figures: those with the fewest collisions, the one that flows across first."""
    name = wrap([TextRun(region.name, palette.REGION)], _TEXT_WIDTH)
    if region.is_run:
        inner = _state_figure(region.initial, subject)
        return [RegionFigure(region, name, inner.size, None, [(Box.around(inner.size / 2, inner.size), inner)], [])]

    figures = [_state_figure(state, subject) for state in region.states]
    number = {state: index for index, state in enumerate(region.states, 1)}
    links = subject.links.get(region, [])
    labels = [_label(link) for link in links]
    edges = [Edge(0, number[region.initial], 0)]
    for link, label in zip(links, labels, strict=True):
        edges.append(Edge(number[link.source], number[link.target], _label_size(link.transition, label)))
    # A state that only arrows across levels lead to is ranked like the initial one, and not beside the dot.
    led_to = {region.initial, *(link.target for link in links if link.target is not link.source)}
    edges += [Edge(0, number[state], 0) for state in region.states if region in subject.crossed and state not in led_to]
    vertices = [Vertex(_DOT, _DOT.real / 2), *(Vertex(figure.size, figure.radius) for figure in figures)]

    has_crossing_loop = any(link.crosses_levels and link.source is link.target for link in links)

    results = []
    placements = _placements(vertices, edges, len(subject.chart.transitions) <= _POLISHED_CHART)
    wanted = [one for one in placements if one[2] == subject.downward.get(region)]
    for placement, found, is_downward in wanted or placements:
        if has_crossing_loop and _has_loops_above(placement, edges):
            placement = upside_down(placement)
        arrows = [Arrow(None, placement.curves[0], Text([]), placement.labels[0])]
        drawn = zip(links, labels, placement.curves[1:], placement.labels[1:], strict=False)
        arrows += [Arrow(link.transition, curve, label, box, link.crosses_levels) for link, label, curve, box in drawn]
        dot, *boxes = placement.boxes
        states = list(zip(boxes, figures, strict=True))
        is_crossed = region in subject.crossed
        results.append(
            RegionFigure(
                region, name, placement.size, dot, states, arrows, found.crossed_labels, is_crossed, is_downward
            )
        )
    if not results:
        raise refusal(region.location, f"Graphviz found no layout for a region of '{region.parent.path}'")
    return results


def _label(link: Link) -> Text:
    """A label is made a little wider where that keeps a guard or an effect on one line."""
    runs = transition_label(link.transition, link.priority)
    return wrap(runs, max([_LABEL_WIDTH, *(run.width + 1 for run in runs if run.width < _WIDEST_LABEL)]))


def _has_loops_above(placement: Placement, edges: list[Edge]) -> bool:
    """Above a state, a loop is cut off from the inside by the title and the actions."""
    pairs = zip(edges, placement.labels, strict=True)
    return any(edge.source == edge.target and label.y < placement.boxes[edge.source].y for edge, label in pairs)


def _label_size(transition: Transition, label: Text) -> complex:
    """The space to keep free for a label. Even without text, it makes the arrow long enough for its marks."""
    least = 26 + 24j if transition.history else 8 + 8j
    return complex(max(label.width, least.real), max(label.height, least.imag)) + LABEL_MARGIN


def _placements(vertices: list[Vertex], edges: list[Edge], polishing: bool) -> list[tuple[Placement, Flaws, bool]]:
    """The placements with the fewest collisions, and whether each flows down. Spacing widens while all have some."""
    radii = [vertex.radius for vertex in vertices]
    tried: list[tuple[Placement, Flaws, bool]] = []
    for directions in _SPACINGS:
        for options in directions:
            if placement := place(vertices, edges, options):
                if polishing and len(edges) <= _POLISHED_REGION:
                    placement = polish(placement, radii)
                tried.append((placement, flaws(placement, radii), options.is_downward))
        if any(not found.collisions for _, found, _ in tried):
            break
    fewest = min((found.collisions for _, found, _ in tried), default=0)
    return [one for one in tried if one[1].collisions == fewest]
