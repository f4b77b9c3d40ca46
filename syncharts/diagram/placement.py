"""Layered layout of one flat graph, by Graphviz's `dot`.

Graphviz is given only sizes, never text, so the result does not depend on the installed fonts.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from syncharts.diagram.draw_extra import require
from syncharts.diagram.edge_segments import EdgeSegment, split_edges
from syncharts.diagram.geometry import Box, Curve, bounds, polyline, reaching

if TYPE_CHECKING:
    import pygraphviz

_POINTS_PER_INCH = 72
_EFFORT = 4  # steps of the network simplex for each node, which bounds the time alike on every machine


class Vertex(NamedTuple):
    """A box to place. `radius` is that of its corners."""

    size: complex
    radius: float


class Edge(NamedTuple):
    """Vertices are given by index. `label` is the size to keep free for one, or 0."""

    source: int
    target: int
    label: complex


class LayoutOptions(NamedTuple):
    """Which way the graph flows, the gap between its ranks, and the gap within a rank."""

    is_downward: bool
    rank_gap: float
    gap: float


@dataclass(slots=True)
class Placement:
    """A box for each vertex, and a curve and the box of a label for each edge, all within `size`."""

    size: complex
    boxes: list[Box]
    curves: list[Curve]
    labels: list[Box]


def place(vertices: Sequence[Vertex], edges: Sequence[Edge], options: LayoutOptions) -> Placement | None:
    """Places the graph, starting from its first vertex. None if Graphviz finds no route for some edge."""
    routes = split_edges(len(vertices), [(edge.source, edge.target) for edge in edges])
    with closing(_graph(vertices, options)) as graph:
        drawn = [
            [_add_segment(graph, f"{index} {n}", segment, 0 if n else edge.label) for n, segment in enumerate(segments)]
            for index, (edge, segments) in enumerate(zip(edges, routes, strict=True))
        ]
        graph.layout("dot")
        if not all(part.attr["pos"] for parts in drawn for part in parts):
            return None
        boxes = [Box.around(_point(graph.get_node(n).attr["pos"]), vertex.size) for n, vertex in enumerate(vertices)]
        curves, labels = [], []
        for edge, segments, parts in zip(edges, routes, drawn, strict=True):
            curve = _joined(
                [_segment_curve(part.attr["pos"], segment) for part, segment in zip(parts, segments, strict=True)]
            )
            for end in (edge.source, edge.target):
                curve = reaching(curve[::-1], boxes[end], vertices[end].radius)
            curves.append(curve)
            labels.append(Box.around(_point(parts[0].attr["lp"]) if edge.label else curve[0], edge.label))
    return framed(boxes, curves, labels)


def _graph(vertices: Sequence[Vertex], options: LayoutOptions) -> pygraphviz.AGraph:
    graph = require("pygraphviz").AGraph(directed=True, strict=False)
    graph.graph_attr.update(rankdir="TB" if options.is_downward else "LR", nslimit=_EFFORT, nslimit1=_EFFORT)
    graph.graph_attr.update(ranksep=_inches(options.rank_gap), nodesep=_inches(options.gap))
    graph.node_attr.update(label="", fixedsize="true", shape="point", width=_inches(1), height=_inches(1))
    graph.edge_attr.update(dir="none")
    for index, (size, radius) in enumerate(vertices):
        shape = "circle" if size.real == 2 * radius else "box"
        graph.add_node(index, width=_inches(size.real), height=_inches(size.imag), shape=shape)
    return graph


def _add_segment(graph: pygraphviz.AGraph, key: str, segment: EdgeSegment, label: complex) -> pygraphviz.Edge:
    ends = (segment.target, segment.source) if segment.is_backward else (segment.source, segment.target)
    graph.add_edge(*ends, key=key, minlen=segment.ranks, **({"label": _blank(label)} if label else {}))
    return graph.get_edge(*ends, key)


def _segment_curve(position: str, segment: EdgeSegment) -> Curve:
    curve = [_point(pair) for pair in position.split()]
    return curve[::-1] if segment.is_backward else curve


def _joined(curves: list[Curve]) -> Curve:
    return [curves[0][0], *(point for curve in curves for point in curve[1:])]


def framed(boxes: list[Box], curves: list[Curve], labels: list[Box]) -> Placement:
    """The placement, moved so that its bounding box starts at the origin."""
    corners = [point for box in (*boxes, *labels) for point in (box.corner, box.far_corner)]
    frame = bounds(corners + [point for curve in curves for point in polyline(curve)])
    shift = -frame.corner
    return Placement(
        frame.size,
        [box.moved(shift) for box in boxes],
        [[point + shift for point in curve] for curve in curves],
        [box.moved(shift) for box in labels],
    )


def upside_down(placement: Placement) -> Placement:
    def mirrored(boxes: list[Box]) -> list[Box]:
        return [Box.around(box.centre.conjugate(), box.size) for box in boxes]

    curves = [[point.conjugate() for point in curve] for curve in placement.curves]
    return framed(mirrored(placement.boxes), curves, mirrored(placement.labels))


def _blank(size: complex) -> str:
    """An empty HTML-like label of the size, for which Graphviz keeps that space free."""
    width, height = round(size.real + 0.5), round(size.imag + 0.5)
    table = f'BORDER="0" CELLPADDING="0" FIXEDSIZE="TRUE" WIDTH="{width}" HEIGHT="{height}"'
    return f"<<TABLE {table}><TR><TD></TD></TR></TABLE>>"


def _inches(points: float) -> str:
    return f"{points / _POINTS_PER_INCH:.4f}"


def _point(pair: str) -> complex:
    x, y = pair.split(",")
    return complex(float(x), -float(y))
