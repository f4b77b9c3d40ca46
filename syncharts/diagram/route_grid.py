"""A laid-out chart as a grid, on which the arrows across levels are routed.

Each cell lies in a zone: a region's tile, the rest of a state's box, or text. It costs more to pass a cell that is near
something drawn, and most to run along it. A cell is a number, counted row by row.
"""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from syncharts.diagram.figures import Arrow, RegionFigure, StateFigure
from syncharts.diagram.geometry import Box, Curve, polyline, sampled, unit
from syncharts.translator.chart.elements import Region, State

PITCH = 8
CLEARANCE = 3  # no route comes nearer to a simple state or to text

_BLOCKED = 0
_NEAR_OUTLINE = ((4, 12), (11, 3))  # each a distance, and the cost of a step along an outline within it
_ACROSS_LINE, _BESIDE_LINE, _ON_LINE = 6, 4, 30
_ON_MARK, _ON_LABEL, _BESIDE_LABEL = 25, 80, 2


class RouteGrid:
    """`zones` gives each cell's zone, by the numbers in `zone_of`. `costs` are for horizontal and for vertical steps.

    `boxes` has the box and the corner radius of each state. The `placeholders` take no room on the grid.
    """

    def __init__(self, root: StateFigure) -> None:
        self.columns = math.ceil(root.size.real / PITCH) + 2
        self.rows = math.ceil(root.size.imag / PITCH) + 2
        self.zones = array("H", [_BLOCKED]) * (self.columns * self.rows)
        self.zone_of: dict[State | Region, int] = {}
        self.costs: tuple[dict[int, int], dict[int, int]] = (defaultdict(int), defaultdict(int))
        self.boxes: dict[State, tuple[Box, float]] = {}
        self.placeholders: list[Arrow] = []
        self._ink: dict[int, list[complex]] = defaultdict(list)
        self._labels: dict[int, list[Box]] = defaultdict(list)
        self._add_state(root, Box(0, 0, root.size.real, root.size.imag))
        # The first row and column are blocked like the last, so that no step leaves the grid.
        self._paint(Box(0, 0, root.size.real, 0), _BLOCKED)
        self._paint(Box(0, 0, 0, root.size.imag), _BLOCKED)

    def point(self, cell: int) -> complex:
        row, column = divmod(cell, self.columns)
        return complex(column, row) * PITCH

    def cell(self, point: complex) -> int:
        return round(point.imag / PITCH) * self.columns + round(point.real / PITCH)

    def cells(self, box: Box) -> Iterator[int]:
        """The cells whose points lie in the box."""
        return (cell for row in self._rows(box) for cell in row)

    def add_curve(self, curve: Curve) -> None:
        points = [*sampled(polyline(curve), PITCH / 2), curve[-1]]
        near: dict[tuple[int, int], int] = {}
        for point, following in pairwise(points):
            cell, direction = self.cell(point), unit(following - point)
            self._ink[cell].append(point)
            for axis, share in enumerate((abs(direction.real), abs(direction.imag))):
                is_along = share > 0.6
                for other in self.cells(Box.around(self.point(cell), PITCH * (2 + 2j))):
                    cost = _ACROSS_LINE if not is_along else _ON_LINE if other == cell else _BESIDE_LINE
                    near[axis, other] = max(near.get((axis, other), 0), cost)
        for (axis, cell), cost in near.items():
            self.costs[axis][cell] += cost
        for end in (curve[0], curve[-1]):
            self._charge(Box.around(end, 32 + 32j), _ON_MARK)

    def add_label(self, box: Box) -> None:
        self._charge(box, _ON_LABEL)
        self._charge(box.grown(2 * PITCH), _BESIDE_LABEL)
        for cell in self.cells(box.grown(PITCH / 2)):
            self._labels[cell].append(box)

    def remove_label(self, box: Box) -> None:
        self._charge(box, -_ON_LABEL)
        self._charge(box.grown(2 * PITCH), -_BESIDE_LABEL)
        for cell in self.cells(box.grown(PITCH / 2)):
            self._labels[cell].remove(box)

    def is_free(self, box: Box, zones: set[int]) -> bool:
        """Whether the box lies within one of the zones, and on no line or label."""
        rows = list(self._rows(box.grown(PITCH - 1)))
        zone = self.zones[rows[0].start] if rows and rows[0] else _BLOCKED
        if zone not in zones or any(self.zones[row.start : row.stop].count(zone) < len(row) for row in rows):
            return False
        if any(
            box.overlaps(label) for row in rows for cell in self._labels.keys() & row for label in self._labels[cell]
        ):
            return False
        return self.distance_to_lines(box, 0) >= 0

    def distance_to_lines(self, box: Box, most: float) -> float:
        """How far the nearest line is from the box, if that is less than `most`."""
        near = (cell for row in self._rows(box.grown(most + PITCH / 2)) for cell in self._ink.keys() & row)
        return min([most, *(box.distance(point) for cell in near for point in self._ink[cell])])

    def _add_state(self, figure: StateFigure, box: Box) -> None:
        self.boxes[figure.state] = box, figure.radius
        self._paint(box if figure.regions else box.grown(CLEARANCE), self._new_zone(figure.state))
        self._add_outline(box)
        if figure.regions:
            for text in figure.text_boxes():
                self._paint(text.moved(box.corner).grown(CLEARANCE + PITCH / 2), _BLOCKED)
        for tile, region in figure.regions:
            self._add_region(region, tile.moved(box.corner))

    def _add_region(self, figure: RegionFigure, tile: Box) -> None:
        self._paint(tile, self._new_zone(figure.region))
        self._add_outline(tile)
        origin = figure.origin(tile)
        if figure.name:
            self._paint(figure.name_box(tile).grown(CLEARANCE), _BLOCKED)
        if figure.dot:
            self._paint(figure.dot.moved(origin).grown(CLEARANCE), _BLOCKED)
        for box, inner in figure.states:
            self._add_state(inner, box.moved(origin))
        for arrow in figure.arrows:
            self._add_arrow(arrow, origin)

    def _add_arrow(self, arrow: Arrow, origin: complex) -> None:
        if arrow.is_placeholder:
            self.placeholders.append(replace(arrow, label_box=arrow.label_box.moved(origin)))
            return
        self.add_curve([point + origin for point in arrow.curve])
        if arrow.label:
            self.add_label(arrow.label_box.moved(origin))

    def _new_zone(self, part: State | Region) -> int:
        return self.zone_of.setdefault(part, len(self.zone_of) + 1)

    def _add_outline(self, box: Box) -> None:
        level = [Box(box.x, y, box.width, 0) for y in (box.y, box.y + box.height)]
        upright = [Box(x, box.y, 0, box.height) for x in (box.x, box.x + box.width)]
        for costs, sides in zip(self.costs, (level, upright), strict=True):
            for side in sides:
                for distance, cost in _NEAR_OUTLINE:
                    across = distance * (1j if side.width else 1)
                    for cell in self.cells(Box.around(side.centre, side.size + 2 * across)):
                        costs[cell] += cost

    def _charge(self, box: Box, cost: int) -> None:
        for cell in self.cells(box):
            for costs in self.costs:
                costs[cell] += cost

    def _paint(self, box: Box, zone: int) -> None:
        for row in self._rows(box):
            self.zones[row.start : row.stop] = array("H", [zone]) * len(row)

    def _rows(self, box: Box) -> Iterator[range]:
        first, last = max(math.ceil(box.x / PITCH), 0), min(int((box.x + box.width) // PITCH), self.columns - 1)
        top, bottom = max(math.ceil(box.y / PITCH), 0), min(int((box.y + box.height) // PITCH), self.rows - 1)
        return (range(row * self.columns + first, row * self.columns + last + 1) for row in range(top, bottom + 1))
