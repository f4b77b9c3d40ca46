"""The entry point of `draw`: a model as a picture or as a page."""

from __future__ import annotations

import os

from syncharts.diagram.model_figure import figure_of
from syncharts.diagram.png import write_png
from syncharts.diagram.svg import picture_size, write_svg
from syncharts.driver.loading import Loaded
from syncharts.translator.support.usage_errors import UsageError
from syncharts.web.page import write_page

FORMATS = ("svg", "png", "html")


def format_of(path: str, to: str | None, *, simulates: bool) -> str:
    """The format to draw, from the path's extension or else from `to`. Raises UsageError.

    `simulates` is whether a trace or host code is given, which only a page takes.
    """
    extension = os.path.splitext(path)[1][1:].lower()
    named = "html" if extension == "htm" else extension if extension in FORMATS else None
    if named and to not in (None, named):
        raise UsageError(f"--to {to} contradicts the extension of '{path}'")
    chosen = named or to
    if chosen is None:
        raise UsageError(f"the extension of '{path}' does not say what to draw; use .svg, .png or .html")
    if simulates and chosen != "html":
        raise UsageError(f"a trace and host code are for the simulator in a .html page, not for .{chosen}")
    return chosen


def draw(
    loaded: Loaded, format_name: str, trace: str | None = None, host: str | None = None, *, budget: int | None = None
) -> bytes:
    """The content of a file in one of FORMATS. `trace` and `host` are paths. Warnings go to the model's report."""
    if format_name == "html":
        return write_page(loaded, trace, host, budget).encode()
    figure = figure_of(loaded, budget)
    svg = write_svg(figure)
    return svg.encode() if format_name == "svg" else write_png(svg, *picture_size(figure))
