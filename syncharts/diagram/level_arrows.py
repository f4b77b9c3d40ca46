"""The arrows across levels, which are added once all states have their places.

The layout of a transition's home region has kept room for its label, beside a placeholder between the states there that
hold its ends. The real arrow takes the shortest route beside which its label fits, and that room is the last resort.
Where a state's outline gets crowded, an arrow joins an earlier one to that state.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, takewhile

from syncharts.diagram.figures import LABEL_MARGIN, Arrow, StateFigure
from syncharts.diagram.geometry import Box, rounded, sampled
from syncharts.diagram.route_grid import PITCH, RouteGrid
from syncharts.diagram.route_search import Route, RouteSearch, Waypoint
from syncharts.diagram.sizes import ROUTING_CELLS, ROUTING_STEPS, too_large_to_route
from syncharts.translator.chart.elements import State

_CORNER_RADIUS = 10
_END_MARKS = 16  # the stretch at each end that a label leaves free
_UNMISTAKABLE = 24  # how far other lines should be from a label
_FROM_SOURCE = 0.04  # a label's cost for each unit of the way, beside 1 for each that another line is too near
_MOST_PLACES = 400
_SHARE = 100_000  # of the steps, at most, for one arrow
_STEPS_FOR_LABEL = 25_000


def route_crossings(root: StateFigure) -> list[Arrow]:
    """An arrow for each placeholder, relative to the root's corner. Raises ModelError if that is too much work."""
    if root.size.real * root.size.imag > ROUTING_CELLS * PITCH**2:
        raise too_large_to_route(root.state.location)
    return _routed(RouteGrid(root), keeps_rooms=False) or _routed(RouteGrid(root), keeps_rooms=True)


def _routed(grid: RouteGrid, *, keeps_rooms: bool) -> list[Arrow]:
    """The arrows. Without `keeps_rooms` they are straighter, but the result is empty if a label finds no place."""
    steps_left, arrows = ROUTING_STEPS, list[Arrow]()
    trunks: dict[State, list[list[complex]]] = defaultdict(list)
    for placeholder in grid.placeholders:
        if keeps_rooms and placeholder.label:
            grid.add_label(placeholder.label_box)
    # The short ones come first, since a long one loses less by a detour.
    for placeholder in sorted(grid.placeholders, key=lambda arrow: _span(grid, arrow)):
        transition, label, room = placeholder.transition, placeholder.label, placeholder.label_box
        assert transition
        if keeps_rooms and label:
            grid.remove_label(room)
        share = min(steps_left // (len(grid.placeholders) - len(arrows)) + 1, _SHARE)
        # Dashes that lay on each other would make a solid line.
        is_dashed = transition.timing == "non-instantaneous"
        joinable = [] if is_dashed or transition.history else trunks[transition.target]
        search = RouteSearch(grid, transition, share, joinable)
        route = search.route(steps_left)
        if label and route:
            size = complex(label.width, label.height) + LABEL_MARGIN
            labelled = _labelled(grid, search, route, size, steps_left)
            if labelled is None and not keeps_rooms:
                return []
            route, room = labelled or (None, room)
            grid.add_label(room)
            route = route or search.route(steps_left, _stop_at(room))
        if route is None:
            raise too_large_to_route(transition.location)
        steps_left -= search.steps
        arrows.append(Arrow(transition, rounded(route.corners, _CORNER_RADIUS), label, room))
        grid.add_curve(rounded(route.own, _CORNER_RADIUS))
        joinable.append(_after(route.corners, room) if label else route.corners[1:])
    return arrows


def _after(corners: list[complex], label: Box) -> list[complex]:
    """The part of a route beyond its label. If another joined it earlier, the label would seem to be of both."""
    for at in reversed(range(1, len(corners))):
        points = list(sampled([corners[at], corners[at - 1]], PITCH))
        clear = list(takewhile(lambda point: label.distance(point) > 2 * PITCH, points))
        if len(clear) < len(points):
            return clear[1:][-1:] + corners[at:]
    return corners[1:]


def _span(grid: RouteGrid, arrow: Arrow) -> float:
    assert arrow.transition
    return abs(grid.boxes[arrow.transition.source][0].centre - grid.boxes[arrow.transition.target][0].centre)


def _stop_at(room: Box) -> Waypoint:
    area = room.grown(PITCH)
    return Waypoint(lambda point, _: area.distance(point) <= 0, area=area)


def _labelled(
    grid: RouteGrid, search: RouteSearch, route: Route, size: complex, most_steps: int
) -> tuple[Route, Box] | None:
    """A route and the place of its label: the given route, or else the best one that passes a free place."""
    zones = search.regions
    if place := _label_place(grid, route.own, size, zones):
        return route, place

    @cache
    def has_room(point: complex, axis: int) -> bool:
        return any(grid.is_free(box, zones) for box in _beside(point, 1j if axis else 1, size))

    stop = Waypoint(has_room, (math.ceil(size.real / 2 / PITCH), math.ceil(size.imag / 2 / PITCH)))
    other = search.route(min(search.steps + _STEPS_FOR_LABEL, most_steps), stop)
    place = _label_place(grid, other.own, size, zones) if other else None
    return (other, place) if other and place else None


def _label_place(grid: RouteGrid, corners: list[complex], size: complex, zones: set[int]) -> Box | None:
    """The best free place beside the route: near its source, and far from other lines."""
    stretches = [Box.around((a + b) / 2, complex(abs((b - a).real), abs((b - a).imag))) for a, b in pairwise(corners)]
    least, best = math.inf, None
    for cost, box in _places(corners, size):
        if cost >= least:
            break
        is_clear = all(box.distance(end) > _END_MARKS / 2 for end in (corners[0], corners[-1]))
        if is_clear and not any(box.overlaps(stretch) for stretch in stretches) and grid.is_free(box, zones):
            total = cost + _UNMISTAKABLE - grid.distance_to_lines(box, _UNMISTAKABLE)
            if total < least:
                least, best = total, box
    return best


def _places(corners: list[complex], size: complex) -> Iterator[tuple[float, Box]]:
    """Boxes on both sides of the route, from its source on, each with the cost of being that far along."""
    length = sum(abs(end - start) for start, end in pairwise(corners))
    spacing = PITCH * math.ceil(length / PITCH / _MOST_PLACES)
    gone = 0.0
    for start, end in pairwise(corners):
        # Counted from a corner, the points are those of the grid, which a search for a free place has tried.
        anchor, other = (end, start) if start == corners[0] else (start, end)
        for point in sorted(sampled([anchor, other], spacing), key=lambda point: abs(point - start)):
            if (distance := gone + abs(point - start)) >= _END_MARKS:
                yield from ((_FROM_SOURCE * distance, box) for box in _beside(point, end - start, size))
        gone += abs(end - start)


def _beside(point: complex, along: complex, size: complex) -> list[Box]:
    """The boxes on either side of a level or upright line."""
    offset = 1j * (size.imag / 2 + 1) if along.real else size.real / 2 + 1
    return [Box.around(point + side * offset, size) for side in (-1, 1)]
