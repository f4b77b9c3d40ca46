"""Writes a laid-out chart as SVG.

The look is given by attributes, not by a style sheet: every viewer reads those, and a page's rules override them.
States and transitions are groups with the ids `state-N` and `transition-N`, by their index in the chart.
Each function adds its elements to a `parent`, in painting order.
"""

from __future__ import annotations

import math
from typing import assert_never

from lxml import etree
from lxml.etree import _Element as Element

from syncharts.diagram import palette
from syncharts.diagram.figures import DETAILS_PADDING, PADDING, Arrow, RegionFigure, StateFigure
from syncharts.diagram.geometry import Box, Curve, shortened, unit
from syncharts.diagram.text_metrics import FONTS, Text, TextRun, line_height, line_width
from syncharts.translator.chart.elements import State, Transition
from syncharts.translator.support.names import one_line

NAMESPACE = "http://www.w3.org/2000/svg"

BORDER = 8
_ARROWHEAD = 10
_HISTORY_RADIUS = 9
_BASELINE = 0.78  # of a line's height


def picture_size(root: StateFigure) -> tuple[int, int]:
    """The width and height in pixels, with the border."""
    return math.ceil(root.size.real) + 2 * BORDER, math.ceil(root.size.imag) + 2 * BORDER


def write_svg(root: StateFigure) -> str:
    """The picture without an XML declaration, so that it can also stand inside HTML."""
    width, height = picture_size(root)
    attributes = _attributes(
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
        role="img",
        aria_label=f"The chart {one_line(root.state.name)}",
        font_family=FONTS,
    )
    svg = etree.Element(f"{{{NAMESPACE}}}svg", attributes, nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    _state(svg, root, Box(BORDER, BORDER, root.size.real, root.size.imag), 0)
    for arrow in root.crossings:
        _arrow(svg, arrow, BORDER * (1 + 1j))
    etree.indent(svg, space="")
    return etree.tostring(svg, encoding="unicode") + "\n"


# States


def _state(parent: Element, figure: StateFigure, box: Box, depth: int) -> None:
    """A state's contents come after its group, not inside it, so that a page can highlight the state alone."""
    state = figure.state
    group = add_element(parent, "g", id=f"state-{state.index}", class_="state macro" if figure.regions else "state")
    add_tooltip(group, state.path, state.description, *_action_descriptions(state))
    fill = palette.MARK_FILL if state.conditional else palette.SIMPLE_FILL
    if figure.head_height > figure.title_height or figure.regions:
        add_rectangle(
            group, box, figure.radius, fill=palette.MACRO_FILLS[depth % 2] if figure.regions else palette.PAPER
        )
        _head(group, figure, box, palette.TITLE_FILL if figure.regions else fill)
    else:
        add_rectangle(group, box, figure.radius, class_="face", fill=fill)
        add_centred(group, figure.title, box.centre)
    pen = {"fill": "none", "stroke": palette.OUTLINE, "stroke_width": 1.4}
    add_rectangle(group, box, figure.radius, class_="outline", **pen)
    if state.final:
        add_rectangle(group, box.grown(-3.5), figure.radius - 3, class_="final", **pen)
    _separators(group, figure, box.corner)
    for tile, region in figure.regions:
        _region(parent, region, tile.moved(box.corner), depth + 1)


def _action_descriptions(state: State) -> list[str]:
    described = [*state.signals, *state.variables, state.suspension, *state.entry, *state.during, *state.exit]
    return [
        f"{part.name}: {part.description}" if hasattr(part, "name") else part.description
        for part in described
        if part and part.description
    ]


def _head(parent: Element, figure: StateFigure, box: Box, fill: str) -> None:
    """The title bar, and below it the suspension, the declarations and the actions."""
    r, below, right = figure.radius, box.y + figure.title_height, box.x + box.width
    left_corner, right_corner = path_data("a", r, r, "0 0 1", r, -r), path_data("a", r, r, "0 0 1", r, r)
    bar = path_data("M", box.x, below, "V", box.y + r, left_corner, "H", right - r, right_corner, "V", below, "Z")
    add_element(parent, "path", class_="face", d=bar, fill=fill)
    add_centred(parent, figure.title, complex(box.centre.real, (box.y + below) / 2))
    for y in dict.fromkeys([below, box.y + figure.head_height]) if figure.regions else [below]:
        add_element(parent, "path", d=path_data("M", box.x, y, "H", right), stroke=palette.OUTLINE, stroke_width=0.6)
    corner = complex(box.x + PADDING, below + DETAILS_PADDING)
    if figure.suspension:
        y = corner.imag + line_height(figure.suspension.lines[0]) / 2
        pen = {"stroke": palette.STRONG, "stroke_width": 1.6}
        add_element(parent, "path", d=path_data("M", box.x, y, "h", PADDING), **pen)
        _circle(parent, complex(corner.real + 5, y), 5, class_="suspension", fill=palette.PAPER, **pen)
    add_lines(parent, figure.suspension + figure.details, corner)


def _separators(parent: Element, figure: StateFigure, corner: complex) -> None:
    """The dashed lines between parallel regions."""
    steps: list[object] = []
    for tile, _ in figure.regions:
        if tile.x > 0:
            steps += ["M", tile.corner + corner, "v", tile.height]
        if tile.y > figure.head_height:
            steps += ["M", tile.corner + corner, "h", tile.width]
    if steps:
        dashes = {"stroke": palette.OUTLINE, "stroke_width": 1.2, "stroke_dasharray": "8 5"}
        add_element(parent, "path", class_="separator", d=path_data(*steps), **dashes)


def _region(parent: Element, figure: RegionFigure, tile: Box, depth: int) -> None:
    if figure.name:
        group = add_element(parent, "g", class_="region")
        add_tooltip(group, figure.region.name, figure.region.description)
        add_lines(group, figure.name, figure.name_box(tile).corner)
    corner = figure.origin(tile)
    if figure.dot:
        _circle(parent, figure.dot.centre + corner, figure.dot.width / 2, class_="initial", fill=palette.INK)
    for box, inner in figure.states:
        _state(parent, inner, box.moved(corner), depth)
    for arrow in figure.arrows:
        if not arrow.is_placeholder:
            _arrow(parent, arrow, corner)


# Transitions


def _arrow(parent: Element, arrow: Arrow, corner: complex) -> None:
    """A transition, or the arrow to an initial state. Its line and head take their colour from its group."""
    transition, curve = arrow.transition, [point + corner for point in arrow.curve]
    if transition is None:
        _line_and_head(add_element(parent, "g", class_="start", color=palette.ARROW), curve, dashed=False)
        return
    dashed = transition.timing == "non-instantaneous"
    colour = palette.NON_INSTANTANEOUS if dashed else palette.ARROW
    group = add_element(parent, "g", id=f"transition-{transition.index}", class_="transition", color=colour)
    add_tooltip(group, _in_words(transition), transition.description)
    tip = curve[-1]
    if transition.history:
        curve = shortened(curve, 2 * _HISTORY_RADIUS)
    _line_and_head(group, curve, dashed=dashed)
    if transition.history:
        centre = tip + unit(curve[-1] - tip) * _HISTORY_RADIUS
        _circle(group, centre, _HISTORY_RADIUS, class_="history", fill=palette.MARK_FILL, stroke="currentColor")
        add_centred(group, Text([[TextRun("H*" if transition.history == "deep" else "H", palette.MARK)]]), centre)
    _tail(group, transition, curve)
    if arrow.label:
        add_centred(add_element(group, "g", class_="label"), arrow.label, arrow.label_box.centre + corner)


def _in_words(transition: Transition) -> str:
    words = [transition.kind, transition.timing, *([f"{transition.history} history"] if transition.history else [])]
    source, target = transition.source, transition.target
    ends = f"{source.name} → {target.name}" if source.region is target.region else f"{source.path} → {target.path}"
    return f"{ends}: {', '.join(words)}"


def _line_and_head(parent: Element, curve: Curve, *, dashed: bool) -> None:
    tip, curve = curve[-1], shortened(curve, _ARROWHEAD)
    pen = {"stroke": "currentColor", "stroke_width": 1.3}
    line = path_data("M", curve[0], "C", *curve[1:])
    add_element(parent, "path", class_="line", d=line, fill="none", **pen, stroke_dasharray="5 3" if dashed else None)
    head = _triangle(tip - unit(tip - curve[-1]) * 1.5, curve[-1], 3.6)
    add_element(parent, "path", class_="head", d=head, fill=palette.PAPER if dashed else "currentColor", **pen)


def _tail(parent: Element, transition: Transition, curve: Curve) -> None:
    """The mark of the transition's kind: a disc for a strong abort, a triangle for termination, none for a weak one."""
    start = curve[0]
    direction = unit(shortened(curve[::-1], _ARROWHEAD)[-1] - start)
    match transition.kind:
        case "strong":
            _circle(parent, start + direction * 5, 4.8, class_="strong", fill=palette.STRONG)
        case "terminate":
            triangle = _triangle(start + direction * 13, start, 7)
            add_element(parent, "path", class_="terminate", d=triangle, fill=palette.TERMINATE)
        case "weak":
            pass
        case _:
            assert_never(transition.kind)


def _triangle(tip: complex, base: complex, half_width: float) -> str:
    across = unit(tip - base) * 1j * half_width
    return path_data("M", tip, "L", base + across, base - across, "Z")


# Text and elements


def add_centred(parent: Element, text: Text, centre: complex) -> None:
    y = centre.imag - text.height / 2
    for line in text.lines:
        add_lines(parent, Text([line]), complex(centre.real - line_width(line) / 2, y))
        y += line_height(line)


def add_lines(parent: Element, text: Text, corner: complex) -> None:
    for line in text.lines:
        for run in line:
            element = add_element(
                parent,
                "text",
                x=corner.real + run.x,
                y=corner.imag + _BASELINE * line_height(line),
                textLength=run.width,
                lengthAdjust="spacingAndGlyphs",
                font_size=run.style.size,
                font_weight="bold" if run.style.bold else None,
                font_style="italic" if run.style.italic else None,
                fill=run.style.colour,
            )
            element.text = run.text
        corner += 1j * line_height(line)


def add_tooltip(parent: Element, *texts: str) -> None:
    lines = [one_line(line) for text in texts for line in text.splitlines()]
    add_element(parent, "title").text = "\n".join(filter(None, lines))


def add_rectangle(parent: Element, box: Box, radius: float, **look: object) -> None:
    add_element(parent, "rect", x=box.x, y=box.y, width=box.width, height=box.height, rx=radius, **look)


def _circle(parent: Element, centre: complex, radius: float, **look: object) -> None:
    add_element(parent, "circle", cx=centre.real, cy=centre.imag, r=radius, **look)


def add_element(parent: Element, tag: str, **attributes: object) -> Element:
    return etree.SubElement(parent, f"{{{NAMESPACE}}}{tag}", _attributes(**attributes))


def _attributes(**attributes: object) -> dict[str, str]:
    """`class_` gives `class`, and `font_size` gives `font-size`. An attribute that is None is left out."""
    return {
        name.rstrip("_").replace("_", "-"): _spelled(value) for name, value in attributes.items() if value is not None
    }


def path_data(*steps: object) -> str:
    return " ".join(map(_spelled, steps))


def _spelled(value: object) -> str:
    if isinstance(value, complex):
        return f"{_spelled(value.real)},{_spelled(value.imag)}"
    if isinstance(value, float):
        return f"{value:.1f}".removesuffix(".0")
    return str(value)
