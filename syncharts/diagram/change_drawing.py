"""The picture of `diff`: the old and the new chart with their changes marked, the list of those, and the verdict."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lxml import etree
from lxml.etree import _Element as Element

from syncharts.comparison.change_wording import details, headline
from syncharts.comparison.difference import Difference
from syncharts.diagram import palette
from syncharts.diagram.change_marks import Side, add_badge, marked_picture
from syncharts.diagram.change_page import DARK_FILTER, write_change_page
from syncharts.diagram.chart_layout import lay_out
from syncharts.diagram.draw_extra import require
from syncharts.diagram.png import write_png
from syncharts.diagram.svg import NAMESPACE, add_element, add_lines
from syncharts.diagram.text_metrics import FONTS, Text, TextRun, wrap
from syncharts.translator.chart.elements import Region
from syncharts.translator.support.diagnostics import ModelError

_SIDES: tuple[Side, Side] = ("old", "new")
_MARGIN, _GAP, _TITLE_HEIGHT = 16, 40, 24
_LIST_INDENT, _LEAST_WIDTH = 52, 560
_MOST_LISTED = 200
_MONO, _TRACE_SIZE, _MONO_WIDTH = "'Liberation Mono', 'DejaVu Sans Mono', Menlo, Consolas, monospace", 11, 0.61
_STYLE = f"@media (prefers-color-scheme: dark) {{ .sheet {{ filter: {DARK_FILTER}; }} }}"


def draw_difference(difference: Difference, format_name: str, titles: Sequence[str], trace: str) -> bytes:
    """The content of an "svg", "png" or "html" file. `titles` name the two sides, and `trace` is text.

    Raises ModelError if a chart is too large to draw. A page says so instead, and still has the list.
    """
    pictures = _pictures(difference, must_draw=format_name != "html")
    if format_name == "html":
        return write_change_page(difference, list(zip(titles, pictures, strict=True)), trace).encode()
    svg = etree.Element(f"{{{NAMESPACE}}}svg", nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    add_element(svg, "style").text = _STYLE
    sheet = add_element(svg, "g", class_="sheet")
    paper = add_element(sheet, "rect", fill=palette.PAPER)
    corner = _add_pictures(sheet, titles, pictures)
    trace_width = max(map(len, trace.split("\n"))) * _TRACE_SIZE * _MONO_WIDTH + 2 * _MARGIN
    width = math.ceil(max(corner.real + _GAP, trace_width, _LEAST_WIDTH))
    height = math.ceil(_add_list(sheet, difference, trace, corner.imag + _MARGIN, width - 2 * _MARGIN) + _MARGIN)
    for element in (svg, paper):
        element.attrib.update({"width": str(width), "height": str(height)})
    svg.attrib.update({"viewBox": f"0 0 {width} {height}", "role": "img", "font-family": FONTS})
    svg.set("aria-label", "The changes between two charts")
    text = etree.tostring(svg, encoding="unicode") + "\n"
    return text.encode() if format_name == "svg" else write_png(text, width, height)


def _pictures(difference: Difference, *, must_draw: bool) -> list[Element | str]:
    """The marked picture of each side, or why it has none. A new region flows in the direction of its old one."""
    require("pygraphviz")
    successors = {part.subject: other.subject for part, other in difference.partner.items() if part.family == "region"}
    pictures: list[Element | str] = []
    downward: dict[Region, bool] = {}
    for side, model in zip(_SIDES, (difference.old, difference.new), strict=True):
        try:
            root = lay_out(model.chart, downward) if model and model.chart else None
        except ModelError as error:
            if must_draw:
                error.diagnostics[-1].hint = "a .html page lists the changes without the diagram"
                raise
            pictures.append(f"no diagram: {error.diagnostics[-1].message}")
            continue
        pictures.append(marked_picture(root, difference.changes, side) if root else "no model")
        figures = [root] if root else []
        for region in (region for figure in figures for _, region in figure.regions):
            figures += [inner for _, inner in region.states]
            if isinstance(successor := successors.get(region.region), Region):
                downward[successor] = region.is_downward
    return pictures


def _add_pictures(parent: Element, titles: Sequence[str], pictures: Sequence[Element | str]) -> complex:
    """Puts them side by side, or one above the other if they are wide. Gives the far corner."""
    sizes = [
        0j if isinstance(one, str) else complex(float(one.attrib["width"]), float(one.attrib["height"]))
        for one in pictures
    ]
    is_stacked = all(size.real > 1.5 * size.imag for size in sizes if size)
    corner = far = _MARGIN * (1 + 1j)
    for title, picture, size in zip(titles, pictures, sizes, strict=True):
        heading = wrap([TextRun(f"{title} ({picture})" if isinstance(picture, str) else title, palette.TITLE)], 1e6)
        add_lines(parent, heading, corner)
        if not isinstance(picture, str):
            picture.attrib.update({"x": f"{corner.real - 8:.0f}", "y": f"{corner.imag + _TITLE_HEIGHT:.0f}"})
            parent.append(picture)
        width, height = max(size.real, heading.width), size.imag + _TITLE_HEIGHT
        far = complex(max(far.real, corner.real + width), max(far.imag, corner.imag + height))
        corner += 1j * (height + _MARGIN) if is_stacked else width + _GAP
    return far


def _add_list(parent: Element, difference: Difference, trace: str, top: float, width: float) -> float:
    """Writes the changes and the verdict from `top` down, and gives where they end."""

    def write(runs: list[TextRun], indent: float) -> None:
        nonlocal top
        text: Text = wrap(runs, width - indent)
        add_lines(parent, text, complex(_MARGIN + indent, top))
        top += text.height + 4

    bold, changes = palette.CONDITION._replace(bold=True), difference.changes
    for number, change in enumerate(changes[:_MOST_LISTED], 1):
        add_badge(parent, change.kind, number, complex(_MARGIN, top + 7))
        write([TextRun(headline(change), bold), TextRun("; ".join(details(change)), palette.CONDITION)], _LIST_INDENT)
    if len(changes) > _MOST_LISTED or not changes:
        write([TextRun(f"and {len(changes) - _MOST_LISTED} more" if changes else "no changes", palette.KEYWORD)], 0)
    top += 8
    verdict = difference.behaviour
    write([TextRun(f"{verdict.claim}: {verdict.status}", bold), TextRun(f"({verdict.detail})", palette.CONDITION)], 0)
    for line in trace.splitlines():
        top += _TRACE_SIZE * 1.4
        shown = add_element(
            parent, "text", x=_MARGIN, y=top, font_size=_TRACE_SIZE, font_family=_MONO, fill=palette.INK
        )
        shown.text = "".join(one if one.isprintable() and one != " " else "\N{NO-BREAK SPACE}" for one in line)
    return top
