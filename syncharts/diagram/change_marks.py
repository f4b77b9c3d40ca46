"""The picture of one chart with its side of the changes marked.

Each kind of change has a colour, a line style and a sign, so that none of the three is needed alone. A badge gives the
sign and the number of the change in the list.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from lxml import etree
from lxml.etree import _Element as Element

from syncharts.comparison.change_wording import change_text
from syncharts.comparison.changes import Change, ChangeKind
from syncharts.comparison.outline_parts import Part
from syncharts.diagram import palette
from syncharts.diagram.figures import DETAILS_PADDING, Arrow, StateFigure
from syncharts.diagram.geometry import Box
from syncharts.diagram.svg import BORDER, add_centred, add_element, add_rectangle, add_tooltip, path_data, write_svg
from syncharts.diagram.text_metrics import Style, Text, TextRun

Side = Literal["old", "new"]


class Look(NamedTuple):
    sign: str
    colour: str
    dashes: str | None


LOOKS: dict[ChangeKind, Look] = {
    "added": Look("+", "#0a7d4f", None),
    "removed": Look("\N{MINUS SIGN}", "#c62f1e", "7 4"),
    "changed": Look("\N{GREEK CAPITAL LETTER DELTA}", "#a85f00", None),
    "renamed": Look("Aa", "#0b62c4", "2 3"),
    "moved": Look("\N{RIGHTWARDS ARROW}", "#9333b5", "10 3 2 3"),
}
BADGE_HEIGHT = 16
_BADGE_TEXT = Style(11, palette.PAPER, bold=True)
_TINT = 0.16
_MOST_BADGES = 4  # at one place; the list has the rest


def add_badge(parent: Element, kind: ChangeKind, number: int | None, left_centre: complex) -> float:
    """Draws a badge, and gives its width."""
    text = Text([[TextRun(f"{LOOKS[kind].sign} {number or ''}".strip(), _BADGE_TEXT)]])
    box = Box(left_centre.real, left_centre.imag - BADGE_HEIGHT / 2, text.width + 10, BADGE_HEIGHT)
    add_rectangle(parent, box, BADGE_HEIGHT / 2, fill=LOOKS[kind].colour, stroke=palette.PAPER)
    add_centred(parent, text, box.centre)
    return box.width


class _Spot(NamedTuple):
    """Where something is drawn, and where its badges start. An outline has a `radius`, and text has none."""

    box: Box
    badges: complex
    radius: float | None = None
    curve: Sequence[complex] = ()


def marked_picture(root: StateFigure, changes: Sequence[Change], side: Side) -> Element:
    """The SVG element. Its ids start with the side, and the marks of change N are in the group `SIDE-change-N`."""
    svg = etree.fromstring(write_svg(root))
    for element in svg.iterfind(".//*[@id]"):
        element.set("id", f"{side}-{element.get('id')}")
    svg.set("overflow", "visible")
    spots = dict(_spots(root, Box(BORDER, BORDER, root.size.real, root.size.imag)))
    spots |= {arrow.transition: _arrow_spot(arrow, BORDER * (1 + 1j)) for arrow in root.crossings}
    taken: dict[_Spot, list[float]] = {}  # the widths of the badges so far
    for number, change in enumerate(changes, 1):
        if part := change.old if side == "old" else change.new:
            group = add_element(svg, "g", id=f"{side}-change-{number}", class_=f"change {change.kind}")
            add_tooltip(group, change_text(change))
            for one in [part, *change.incoming]:
                spot = next(spots[key] for key in _keys(one, change) if key in spots)
                widths = taken.setdefault(spot, [])
                if not widths:  # more tints would hide the text
                    _highlight(group, spot, change.kind)
                if len(widths) < _MOST_BADGES:
                    widths.append(add_badge(group, change.kind, number, spot.badges + sum(widths)) + 1)
    return svg


def _keys(part: Part, change: Change) -> Iterator[object]:
    """What may show a part in the picture, the best first. The state around it always does."""
    edited = {edit.attribute for edit in change.edits}
    if edited == {"initial"}:
        yield part.subject, "initial"
    if part.element == "chart" and edited == {"period"}:
        yield part.subject, "period"
    yield part.subject
    keyword = {"variable": "shared var" if "shared" in part.attributes else "var", "value": "enum"}
    is_output_variable = "variable" in part.attributes or "output" in part.attributes
    yield part.state.subject, "output var" if is_output_variable else keyword.get(part.element, part.element)
    yield part.state.subject


def _spots(figure: StateFigure, box: Box) -> Iterator[tuple[object, _Spot]]:
    """The spots of a state and of all inside it, by the object that they show, or by its state and keyword."""
    state = figure.state
    yield state, _Spot(box, box.corner + box.width - 22 - 2j, figure.radius)
    top = box.y + figure.title_height + DETAILS_PADDING
    for shown, text in [(state.suspension, figure.suspension), *figure.paragraphs]:
        line = Box(box.x + 3, top, box.width - 6, text.height)
        badges = complex(min(box.x + text.width + 16, box.x + box.width - 4), top + min(text.height, BADGE_HEIGHT) / 2)
        yield (state, shown) if isinstance(shown, str) else shown, _Spot(line, badges)
        top += text.height
    for tile, region in figure.regions:
        tile = tile.moved(box.corner)
        corner = region.origin(tile)
        yield region.region, _Spot(tile.grown(-5), tile.corner + tile.width - 44 + 16j, 6)
        for inner_box, inner in region.states:
            yield from _spots(inner, inner_box.moved(corner))
        for arrow in region.arrows:
            if not arrow.is_placeholder:
                yield arrow.transition or (region.region, "initial"), _arrow_spot(arrow, corner)


def _arrow_spot(arrow: Arrow, corner: complex) -> _Spot:
    curve = tuple(point + corner for point in arrow.curve)
    if not arrow.label:
        return _Spot(
            Box(0, 0, 0, 0), (curve[len(curve) // 2] + curve[(len(curve) - 1) // 2]) / 2 - 12 - 10j, None, curve
        )
    box = Box.around(arrow.label_box.centre + corner, complex(arrow.label.width + 6, arrow.label.height + 2))
    return _Spot(box, complex(box.x + box.width + 1, box.centre.imag), None, curve)


def _highlight(parent: Element, spot: _Spot, kind: ChangeKind) -> None:
    """The inside of a state is tinted only if the change takes it along."""
    look = LOOKS[kind]
    if spot.curve:
        line = path_data("M", spot.curve[0], "C", *spot.curve[1:])
        pen = {"stroke": look.colour, "stroke_width": 8, "stroke_opacity": 0.35, "stroke_dasharray": look.dashes}
        add_element(parent, "path", d=line, fill="none", **pen)
    if spot.radius is not None:
        pen = {"stroke": look.colour, "stroke_width": 3, "stroke_dasharray": look.dashes}
        fill = "none" if kind in ("changed", "renamed") else look.colour
        add_rectangle(parent, spot.box.grown(2), spot.radius + 2, fill=fill, fill_opacity=_TINT / 2, **pen)
    elif spot.box.width:
        add_rectangle(parent, spot.box, 3, fill=look.colour, fill_opacity=_TINT)
