"""Reading a drawn SVG back as shapes. It shares no geometry with the layout."""

from importlib.util import find_spec
from itertools import combinations, pairwise
from typing import NamedTuple

import pytest
from lxml import etree

needs_drawing = pytest.mark.skipif(find_spec("pygraphviz") is None, reason="needs the extra syncharts[draw]")

SLACK = 1.5


class Shape(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    radius: float = 0.0

    def holds(self, x, y):
        """Whether the point is well inside."""
        r = self.radius
        dx, dy = max(self.left + r - x, 0, x - self.right + r), max(self.top + r - y, 0, y - self.bottom + r)
        within = self.left + SLACK < x < self.right - SLACK and self.top + SLACK < y < self.bottom - SLACK
        return within and (not r or (dx * dx + dy * dy) ** 0.5 < r - SLACK)

    def meets(self, other):
        across = min(self.right, other.right) - max(self.left, other.left)
        return across > 0 and min(self.bottom, other.bottom) - max(self.top, other.top) > 0

    def surrounds(self, other):
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.top <= other.top <= other.bottom <= self.bottom
        )


class Picture:
    def __init__(self, svg):
        self.root = etree.fromstring(svg)
        self.groups = {group.get("id"): group for group in self.root.iterfind("{*}g[@id]")}

    def parts(self, group, kind):
        return self.groups[group].xpath(".//*[@class=$kind]", kind=kind)

    def words(self, group):
        return " ".join(text.text for text in self.groups[group].iter("{*}text"))

    def tooltip(self, group):
        return self.groups[group].findtext("{*}title")

    def outline(self, state):
        (rect,) = self.parts(f"state-{state.index}", "outline")
        x, y, width, height, radius = (float(rect.get(name)) for name in ("x", "y", "width", "height", "rx"))
        return Shape(x, y, x + width, y + height, radius)

    def label(self, transition):
        labels = self.parts(f"transition-{transition.index}", "label")
        return _around(labels[0]) if labels else None

    def line(self, transition):
        """Points along it."""
        (path,) = self.parts(f"transition-{transition.index}", "line")
        points = [complex(*map(float, word.split(","))) for word in path.get("d").split() if "," in word]
        for at in range(0, len(points) - 1, 3):
            a, b, c, d = points[at : at + 4]
            steps = int((abs(b - a) + abs(c - b) + abs(d - c)) / 3) + 1
            for t in (step / steps for step in range(steps + 1)):
                point = (1 - t) ** 3 * a + 3 * (1 - t) ** 2 * t * b + 3 * (1 - t) * t**2 * c + t**3 * d
                yield point.real, point.imag


def _around(group):
    texts = [
        [float(text.get(name)) for name in ("x", "y", "textLength", "font-size")] for text in group.iter("{*}text")
    ]
    lefts, tops, rights, bottoms = zip(
        *[(x, y - 0.8 * size, x + wide, y + 0.2 * size) for x, y, wide, size in texts], strict=True
    )
    return Shape(min(lefts), min(tops), max(rights), max(bottoms))


def faults(svg, chart):
    """What covers, crosses or leaves something that it should not."""
    picture, found = Picture(svg), []
    for parent in (state for state in chart.states if f"state-{state.index}" in picture.groups):
        frame, heading = picture.outline(parent), _around(picture.groups[f"state-{parent.index}"])
        inner = [s for region in parent.regions for s in region.states if f"state-{s.index}" in picture.groups]
        transitions = [t for state in inner if not state.region.is_run for t in state.transitions]
        transitions = [t for t in transitions if t.source.region is t.target.region]
        states = {f"state {state.path}": picture.outline(state) for state in inner}
        labels = {f"label {t.index}": shape for t in transitions if (shape := picture.label(t))}
        shapes = states | labels | {f"the text of {parent.path}": heading}
        found += [f"{name} leaves {parent.path}" for name, shape in shapes.items() if not frame.surrounds(shape)]
        found += [f"{a} covers {b}" for a, b in combinations(shapes, 2) if shapes[a].meets(shapes[b])]
        for transition in transitions:
            points = list(picture.line(transition))
            crossed = [name for name, shape in states.items() if any(shape.holds(*point) for point in points)]
            crossed += [f"the outline of {parent.path}"] * (not all(frame.holds(*point) for point in points))
            found += [f"transition {transition.index} crosses {name}" for name in crossed]
            found += _wrong_ends(picture, transition, points)
    across = [t for t in chart.transitions if t.source.region is not t.target.region]
    return found + [fault for transition in across for fault in _faults_across_levels(picture, chart, transition)]


def _wrong_ends(picture, transition, points):
    if not _is_near(picture.outline(transition.source), points[0], 3):
        yield f"transition {transition.index} does not start at its source"
    if not _is_near(picture.outline(transition.target), points[-1], 32):
        yield f"transition {transition.index} does not lead to its target"


def _faults_across_levels(picture, chart, transition):
    """The line must cross an outline once for each time that the transition leaves or enters that state."""
    name, points = f"transition {transition.index}", list(picture.line(transition))
    yield from _wrong_ends(picture, transition, points)
    left, entered = _nest(transition.source), _nest(transition.target)
    while left[1:] and entered[1:] and left[1].region is entered[1].region:
        left, entered = left[1:], entered[1:]
    passed = [*left[:-1], *entered[:-1]]
    # The head and a mark of history take the last stretch, which may cross an outline.
    target, label = picture.outline(transition.target), picture.label(transition)
    points.append(((target.left + target.right) / 2, (target.top + target.bottom) / 2))
    drawn = [state for state in chart.states if f"state-{state.index}" in picture.groups]
    for state in drawn:
        outline, group = picture.outline(state), picture.groups[f"state-{state.index}"]
        line = points[:-1] if state in (transition.target, *_below(transition.target)) else points
        crossings = sum(a != b for a, b in pairwise(outline.holds(*point) for point in line))
        if crossings != passed.count(state):
            yield f"{name} crosses the outline of {state.path} {crossings} times"
        texts = [_around(text) for text in group.iter("{*}text")]
        if any(text.holds(*point) for text in texts for point in points[:-1]):
            yield f"{name} crosses the text of {state.path}"
        is_inside = label and state.regions and outline.surrounds(label)
        if label and (any(map(label.meets, texts)) if is_inside else outline.meets(label)):
            yield f"the label of {name} covers {state.path}"
    if label and not any(_is_near(label, point, 24) for point in points[:-1]):
        yield f"the label of {name} is far from its line"
    for other in chart.transitions:
        shape = other is not transition and f"transition-{other.index}" in picture.groups and picture.label(other)
        if shape and label and shape.meets(label):
            yield f"the label of {name} covers label {other.index}"


def _nest(state):
    """The states from the chart's root down to this one."""
    return [*_nest(state.parent), state] if state else []


def _below(state):
    return [deeper for region in state.regions for inner in region.states for deeper in (inner, *_below(inner))]


def _is_near(shape, point, distance):
    return Shape(shape.left - distance, shape.top - distance, shape.right + distance, shape.bottom + distance).holds(
        *point
    )
