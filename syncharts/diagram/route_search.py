"""Finds the cheapest right-angled route for a transition across levels, by A* on the grid.

A route crosses the outline of each state that the transition leaves or enters, once, and no other. So it has two
phases: outward as far as the home region, and then inward. A search may also have to pass a place for the label.
"""

from __future__ import annotations

import cmath
import heapq
import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from syncharts.diagram.geometry import Box, sampled
from syncharts.diagram.links import way_to
from syncharts.diagram.route_grid import CLEARANCE, PITCH, RouteGrid
from syncharts.translator.chart.elements import State, Transition

_DIRECTIONS = (1, 1j, -1, -1j)
_OUTWARD, _INWARD = 0, 1
_TURN = 12
_IN_OTHER_REGION, _IN_HEAD = 1, 4  # added for each cell
# How many cells a route goes straight after a turn and at its ends, each with the cost of being that short.
_AFTER_TURN = ((3, 0), (2, 6), (1, 30))  # the first that is possible
_AT_END = ((2, 0), (0, 60))
_AT_HISTORY = ((4, 0), (3, 30), (0, 200))
_OFF_CENTRE = 4  # for an end at the very corner of its side
# Weights of the estimate, each with the part of a search's steps that it may take. A greater one finds a worse route
# sooner.
_ATTEMPTS = ((1.25, 0.06), (2.0, 0.15), (5.0, 0.8), (25.0, math.inf))
_LOOP_HEIGHT = 18
_JOIN, _LEAST_SHARED = 25, 4  # the cost of joining another route, and the cells that must be left of it


class _Position(NamedTuple):
    cell: int
    direction: int
    phase: int
    has_stopped: bool


class Waypoint(NamedTuple):
    """Where a route must pass: a point of which `suits` holds, with 0 for a level line there and 1 for an upright one.

    The line goes straight for `reach` cells on both sides, by the same index. The point lies in `area`, if any.
    """

    suits: Callable[[complex, int], bool]
    reach: tuple[int, int] = (0, 0)
    area: Box | None = None


class Route(NamedTuple):
    """The ends and corners of a route. If it joins an earlier one, `own` ends there and `shared` has the rest."""

    own: list[complex]
    shared: list[complex]

    @property
    def corners(self) -> list[complex]:
        return _corners([*self.own, *self.shared])


class _End(NamedTuple):
    """A way to finish from some cell: `length` cells in a `direction`, and then through the `points`."""

    direction: int
    length: int
    cost: float
    points: list[complex]
    joins: bool = False


class RouteSearch:
    """The search for one transition. `steps` counts the work done, and `share` is how much it should be.

    `trunks` are the last corners of earlier routes to the same target, which this one may join.
    """

    def __init__(self, grid: RouteGrid, transition: Transition, share: int, trunks: list[list[complex]]) -> None:
        left, entered = (way_to(end, transition.home) for end in (transition.source, transition.target))
        self.steps = 0
        self._share = share
        self._trunks = trunks
        self._grid = grid
        self._transition = transition
        self._home = grid.zone_of[transition.home]
        self._loop = grid.boxes[left[0]][0] if left[0] is entered[0] else None
        self._levels = (self._zones_on(left), self._zones_on(entered))
        self._strides = (1, grid.columns, -1, -grid.columns)
        self._stop: Waypoint | None = None

    @property
    def regions(self) -> set[int]:
        """The zones of the regions that hold the source or the target, from the home inward."""
        return {zone for levels in self._levels for zone, (_, cost) in levels.items() if not cost}

    def route(self, most_steps: int, stop: Waypoint | None = None) -> Route | None:
        """None if there is none, or it takes too long."""
        self._stop = stop
        routes = (self._search(weight, min(self.steps + part * self._share, most_steps)) for weight, part in _ATTEMPTS)
        return next(filter(None, routes), None)

    def _search(self, weight: float, most_steps: float) -> Route | None:
        ends = self._ends()
        costs: dict[_Position, float] = {}
        before: dict[_Position, _Position | complex] = {}
        queue: list[tuple[float, float, _Position]] = []

        def reach(position: _Position, cost: float, previous: _Position | complex) -> None:
            if cost < costs.get(position, math.inf):
                costs[position], before[position] = cost, previous
                heapq.heappush(queue, (cost + weight * self._estimate(position), cost, position))

        for position, cost, point in self._starts():
            reach(position, cost, point)
        done: set[_Position] = set()
        best: tuple[float, _Position, _End] | None = None
        while queue and (best is None or queue[0][0] < best[0]):
            if self.steps >= most_steps:
                return None
            _, cost, position = heapq.heappop(queue)
            if position in done:
                continue
            done.add(position)
            self.steps += 1
            for end in ends.get(position.cell, ()):
                direction, length, extra, _, _ = end
                turn = (direction - position.direction) % 4
                if turn != 2 and (last := self._advance(position, direction, length)) and _is_complete(last[0]):
                    total = cost + last[1] + extra + _TURN * bool(turn)
                    best = (total, position, end) if best is None or total < best[0] else best
            for following, extra in self._moves(position):
                if following not in done:
                    reach(following, cost + extra, position)
        if best is None:
            return None
        _, previous, end = best
        points = []
        while isinstance(earlier := before[previous], _Position):
            points.append(self._grid.point(previous.cell))
            previous = earlier
        inner = self._straightened(previous, _corners([self._grid.point(previous.cell), *points[::-1]]))
        own, shared = ([], end.points) if end.joins else (end.points, [])
        return Route(_corners([earlier, *inner, *own]), shared)

    def _straightened(self, start: _Position, corners: list[complex]) -> list[complex]:
        """Takes out the stairs that a weighted search leaves, by moving one corner at a time while that costs less."""
        least, at = self._cost(start, corners), 1
        while at < len(corners) - 1:
            opposite = corners[at - 1] + corners[at + 1] - corners[at]
            changed = _corners([*corners[:at], opposite, *corners[at + 1 :]])
            keeps_ends = len(changed) > 1 and all(
                _direction(*changed[part]) == _direction(*corners[part]) for part in (slice(2), slice(-2, None))
            )
            if keeps_ends and (cost := self._cost(start, changed)) < least:
                least, corners, at = cost, changed, 0
            at += 1
        return corners

    def _cost(self, position: _Position, corners: list[complex]) -> float:
        total = 0.0
        for start, end in pairwise(corners):
            direction, length = _direction(start, end), round(abs(end - start) / PITCH)
            moved = self._advance(position, direction, length)
            if moved is None or (direction - position.direction) % 4 == 2:
                return math.inf
            position, total = moved[0], total + moved[1] + _TURN
        return total if _is_complete(position) else math.inf

    def _zones_on(self, way: list[State]) -> dict[int, tuple[int, int]]:
        """The zones that a phase may pass, each with its depth below the home and its cost."""
        zone_of, zones = self._grid.zone_of, {self._home: (0, 0)}
        for depth, (state, inner) in enumerate(pairwise(way), 1):
            zones[zone_of[state]] = (depth, _IN_HEAD)
            zones |= {
                zone_of[region]: (depth, _IN_OTHER_REGION * (region is not inner.region)) for region in state.regions
            }
        return zones

    def _starts(self) -> Iterator[tuple[_Position, float, complex]]:
        for cell, direction, cost, point in self._ports(self._transition.source):
            for length, extra in _AT_END:
                if moved := self._advance(_Position(cell, direction, _OUTWARD, self._stop is None), direction, length):
                    yield moved[0], cost + extra + moved[1], point

    def _ends(self) -> dict[int, list[_End]]:
        """By the cell at which they start."""
        ends: dict[int, list[_End]] = {}
        for cell, outward, cost, point in self._ports(self._transition.target):
            for length, extra in _AT_HISTORY if self._transition.history else _AT_END:
                start = cell + length * self._strides[outward]
                ends.setdefault(start, []).append(_End((outward + 2) % 4, length, cost + extra, [point]))
        for trunk in self._trunks:
            for cell, joining in self._joins(trunk):
                ends.setdefault(cell, []).append(joining)
        return ends

    def _joins(self, trunk: list[complex]) -> Iterator[tuple[int, _End]]:
        """The cells of a trunk from its end backward, as far as it stays in the target's region."""
        grid, region, remaining = self._grid, self._transition.target.region, 0
        for at in reversed(range(1, len(trunk))):
            direction = _direction(trunk[at - 1], trunk[at])
            for point in list(sampled([grid.point(grid.cell(trunk[at])), trunk[at - 1]], PITCH))[1:]:
                remaining += 1
                if remaining >= _LEAST_SHARED:
                    if region is None or grid.zones[grid.cell(point)] != grid.zone_of[region]:
                        return
                    yield grid.cell(point), _End(direction, 0, _JOIN + remaining, trunk[at:], joins=True)

    def _ports(self, state: State) -> Iterator[tuple[int, int, float, complex]]:
        """The cells next to a state's sides, each with the direction away from it, a cost, and the outline's point."""
        grid, (box, radius) = self._grid, self._grid.boxes[state]
        for direction, outward in enumerate(_DIRECTIONS):
            along, depth = (box.height, box.width) if outward.real else (box.width, box.height)
            middle = box.centre + outward * (depth / 2 + CLEARANCE + PITCH / 2 + 0.01)
            span = max(along - 2 * radius + 4, 2 * PITCH)
            for cell in grid.cells(Box.around(middle, complex(PITCH, span) if outward.real else complex(span, PITCH))):
                if state.region and grid.zones[cell] == grid.zone_of[state.region]:
                    point = grid.point(cell)
                    for _ in range(4):
                        point -= outward * box.distance(point, radius)
                    off_centre = abs(((point - middle) / outward).imag) / (along / 2)
                    yield cell, direction, _OFF_CENTRE * off_centre + grid.costs[direction % 2].get(cell, 0), point

    def _moves(self, position: _Position) -> Iterator[tuple[_Position, float]]:
        if moved := self._advance(position, position.direction, 1):
            yield moved
        if self._stop and not position.has_stopped:
            yield from self._moves_past(self._stop, position)
        for turn in (1, 3):
            for length, extra in _AFTER_TURN:
                if moved := self._advance(position, (position.direction + turn) % 4, length):
                    yield moved[0], moved[1] + _TURN + extra
                    break

    def _moves_past(self, stop: Waypoint, position: _Position) -> Iterator[tuple[_Position, float]]:
        for turn in (0, 1, 3):
            direction = (position.direction + turn) % 4
            reach = stop.reach[direction % 2]
            middle = self._grid.point(position.cell) + _DIRECTIONS[direction] * reach * PITCH
            if reach and stop.suits(middle, direction % 2) and (moved := self._advance(position, direction, 2 * reach)):
                yield moved[0], moved[1] + _TURN * bool(turn)

    def _advance(self, position: _Position, direction: int, length: int) -> tuple[_Position, float] | None:
        """The position so many cells further, and the cost. None if the way is barred."""
        cell, _, phase, has_stopped = position
        zones, costs, stride = self._grid.zones, self._grid.costs[direction % 2], self._strides[direction]
        total = 0
        stop = None if has_stopped else self._stop
        for done in range(1, length + 1):
            levels = self._levels[phase]
            depth = levels[zones[cell]][0]
            cell += stride
            level = levels.get(zones[cell])
            if level is None or (level[0] < depth if phase == _INWARD else level[0] > depth):
                return None
            total += 1 + level[1] + costs.get(cell, 0)
            if phase == _OUTWARD and level[0] == 0 and self._may_turn_inward(cell):
                phase = _INWARD
            if stop and not has_stopped and min(done, length - done) >= stop.reach[direction % 2]:
                has_stopped = stop.suits(self._grid.point(cell), direction % 2)
        return _Position(cell, direction, phase, has_stopped), total

    def _may_turn_inward(self, cell: int) -> bool:
        """A loop must first get clear of the state that it leaves and enters again."""
        return self._loop is None or self._loop.distance(self._grid.point(cell)) >= _LOOP_HEIGHT

    def _estimate(self, position: _Position) -> float:
        point, target = self._grid.point(position.cell), self._grid.boxes[self._transition.target][0]
        if not position.has_stopped and self._stop and self._stop.area:
            return _cells_to(self._stop.area, point) + _cells_to(target, self._stop.area.centre)
        if self._loop and position.phase == _OUTWARD:
            x, y, width, height = self._loop.grown(_LOOP_HEIGHT)
            exits = (
                x + 1j * point.imag,
                x + width + 1j * point.imag,
                point.real + 1j * y,
                point.real + 1j * (y + height),
            )
            return min(abs(place - point) / PITCH + _cells_to(target, place) for place in exits)
        return _cells_to(target, point)


def _direction(start: complex, end: complex) -> int:
    return round(cmath.phase(end - start) / (math.pi / 2)) % 4


def _is_complete(position: _Position) -> bool:
    return position.phase == _INWARD and position.has_stopped


def _cells_to(box: Box, point: complex) -> float:
    across = max(box.x - point.real, point.real - box.x - box.width, 0)
    return (across + max(box.y - point.imag, point.imag - box.y - box.height, 0)) / PITCH


def _corners(points: list[complex]) -> list[complex]:
    """The ends, and the points at which the line turns."""
    kept: list[complex] = []
    for point in points:
        while len(kept) > 1 and not ((kept[-1] - kept[-2]).conjugate() * (point - kept[-1])).imag:
            kept.pop()
        kept += [point] * (not kept or point != kept[-1])
    return kept
