"""Boxes and curves. A point is a complex number, and y grows downward."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

# A cubic Bézier spline: the start, and then three control points for each segment.
Curve = list[complex]

_STEPS = [step / 12 for step in range(1, 13)]
_ARC_HANDLE = 0.45  # of the radius, from the corner: with it, a cubic segment is nearly a quarter circle


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @staticmethod
    def around(centre: complex, size: complex) -> Box:
        return Box(centre.real - size.real / 2, centre.imag - size.imag / 2, size.real, size.imag)

    @property
    def corner(self) -> complex:
        return complex(self.x, self.y)

    @property
    def size(self) -> complex:
        return complex(self.width, self.height)

    @property
    def far_corner(self) -> complex:
        return self.corner + self.size

    @property
    def centre(self) -> complex:
        return self.corner + self.size / 2

    def moved(self, by: complex) -> Box:
        return Box(self.x + by.real, self.y + by.imag, self.width, self.height)

    def grown(self, by: float) -> Box:
        return Box(self.x - by, self.y - by, self.width + 2 * by, self.height + 2 * by)

    def overlaps(self, other: Box) -> bool:
        return -other.width < other.x - self.x < self.width and -other.height < other.y - self.y < self.height

    def distance(self, point: complex, radius: float = 0.0) -> float:
        """The signed distance of a point from the outline, whose corners have the radius. It is negative inside."""
        x = max(self.x - point.real, point.real - self.x - self.width) + radius
        y = max(self.y - point.imag, point.imag - self.y - self.height) + radius
        return abs(complex(max(x, 0), max(y, 0))) + min(max(x, y), 0) - radius


def bounds(points: Sequence[complex]) -> Box:
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return Box(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))


def unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1 + 0j


def polyline(curve: Curve) -> list[complex]:
    """The curve approximated by straight lines."""
    return [curve[0], *(_prefix(curve[at : at + 4], t)[-1] for at in range(0, len(curve) - 1, 3) for t in _STEPS)]


def sampled(points: Sequence[complex], spacing: float) -> Iterator[complex]:
    """Evenly spaced points along a polyline, from its start."""
    yield points[0]
    due = spacing
    for start, end in pairwise(points):
        while due < abs(end - start):
            yield start + unit(end - start) * due
            due += spacing
        due -= abs(end - start)


def cut(curve: Curve, is_within: Callable[[complex], bool]) -> Curve:
    """The curve up to where it last enters the area in which it ends."""
    while len(curve) > 4 and is_within(curve[-4]):
        curve = curve[:-3]
    last = curve[-4:]
    low = next((t for t in _STEPS[::-1] if not is_within(_prefix(last, t)[-1])), 0.0)
    high = min(low + _STEPS[0], 1.0)
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (low, middle) if is_within(_prefix(last, middle)[-1]) else (middle, high)
    return curve[:-4] + _prefix(last, low)


def shortened(curve: Curve, by: float) -> Curve:
    """The curve without its last `by` units, measured in a straight line from its end."""
    return cut(curve, lambda point: abs(point - curve[-1]) < by)


def reaching(curve: Curve, box: Box, radius: float) -> Curve:
    """The curve extended to the box's outline. Graphviz knows no rounded corners, and stops short of one."""
    end = curve[-1]
    direction = unit(end - next((point for point in curve[::-1] if abs(point - end) > 1), curve[0]))
    for _ in range(6):
        end += direction * box.distance(end, radius)
    if abs(box.distance(end, radius)) > 0.5 or abs(end - curve[-1]) > radius:
        return curve
    return [*curve[:-2], curve[-2] + end - curve[-1], end]


def rounded(corners: Sequence[complex], radius: float) -> Curve:
    """The polyline as a curve, with its corners rounded as far as the stretches between them allow."""
    curve = [corners[0]]

    def line_to(end: complex) -> None:
        curve.extend([(2 * curve[-1] + end) / 3, (curve[-1] + 2 * end) / 3, end])

    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        reach = min(radius, abs(corner - before) / 2, abs(after - corner) / 2)
        inward, onward = unit(corner - before) * reach, unit(after - corner) * reach
        line_to(corner - inward)
        curve.extend([corner - inward * _ARC_HANDLE, corner + onward * _ARC_HANDLE, corner + onward])
    line_to(corners[-1])
    return curve


def _prefix(segment: Curve, t: float) -> Curve:
    """The part of a cubic segment up to the parameter t, by De Casteljau's algorithm."""
    a, b, c, d = segment
    ab, bc, cd = a + (b - a) * t, b + (c - b) * t, c + (d - c) * t
    abc, bcd = ab + (bc - ab) * t, bc + (cd - bc) * t
    return [a, ab, abc, abc + (bcd - abc) * t]
