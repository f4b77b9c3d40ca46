"""The table of the file formats of models: how each is recognised, and what reads and writes it.

A row names its reader and its writer as "module:function". They are imported at their first use, so that a JSON chart
does not load lxml, and an Esterel program loads neither lxml nor pydantic.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from syncharts.translator.support.diagnostics import Report, Source

if TYPE_CHECKING:
    from syncharts.document.models import ChartDocument


class Format(NamedTuple):
    """A row of the table."""

    name: str  # the value of `translate --to`
    title: str  # what messages call it
    extensions: tuple[str, ...]
    opening: str | None = None  # a regular expression that the start of such a file matches
    reader: str | None = None  # (Source, Report) -> ChartDocument
    writer: str | None = None  # (ChartDocument) -> str
    also_under: tuple[str, ...] = ()  # the extensions of other formats that `opening` overrules

    def matches(self, text: str) -> bool:
        return self.opening is not None and re.match(self.opening, text, re.DOTALL) is not None


# Esterel is no chart, so it has no reader of documents: `driver.esterel_loading` reads it, and its printer writes it.
ESTEREL = Format("strl", "Esterel", (".strl",))

# Where the content decides, the first row that matches wins. So a dialect of XML stands before XML.
FORMATS = (
    ESTEREL,
    Format(
        "kixs",
        "KIELER",
        (".kixs",),
        opening=r"(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:\w+:)?(?:Region|XMI)\b",
        reader="syncharts.formats.kieler.kieler_format:read_kieler",
        also_under=(".xml",),
    ),
    Format(
        "scxml",
        "SCXML",
        (".scxml",),
        opening=r"(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:[\w.-]+:)?scxml\b",
        reader="syncharts.formats.scxml.scxml_format:read_scxml",
        also_under=(".xml",),
    ),
    Format(
        "xml",
        "XML",
        (".xml",),
        opening=r"\s*+<",
        reader="syncharts.formats.xml.xml_format:read_xml",
        writer="syncharts.formats.xml.xml_writer:write_xml",
    ),
    Format(
        "json",
        "JSON",
        (".json",),
        opening=r"\s*+[{\[/]",
        reader="syncharts.formats.json.json_format:read_json",
        writer="syncharts.formats.json.json_format:write_json",
    ),
)
_DATA_READER = "syncharts.formats.json.json_format:from_data"

WRITABLE_FORMATS = {row.name: row for row in FORMATS if row.writer or row is ESTEREL}
MODEL_EXTENSIONS = tuple(extension for row in FORMATS for extension in row.extensions)

# These are refused as models. They are those that `traces.trace_formats` reads, which is too costly to import for this.
TRACE_EXTENSIONS = (".jsonl", ".esi", ".eso")


def format_by_extension(path: str) -> Format | None:
    return next((row for row in FORMATS if _extension(path) in row.extensions), None)


def format_of(source: Source) -> Format:
    """The format of a file: by its extension, else by its content, else Esterel."""
    named = format_by_extension(source.name)
    candidates = [row for row in FORMATS if named is None or _extension(source.name) in row.also_under]
    return next((row for row in candidates if row.matches(source.text)), named or ESTEREL)


def read_document(source: Source, report: Report) -> ChartDocument:
    """Reads a chart in any format. Raises ModelError if there is none; lesser errors are only added to the report."""
    reader = format_of(source).reader
    assert reader, "Esterel is not a chart"
    read: Callable[[Source, Report], ChartDocument] = resolve_name(reader)
    return read(source, report)


def read_data(data: Mapping[str, object], report: Report, folder: str = "") -> ChartDocument:
    """Like `read_document`, for a chart that is given as the Python data that its JSON stands for.

    The files that it runs are found from the `folder`.
    """
    read: Callable[[Mapping[str, object], Report, str], ChartDocument] = resolve_name(_DATA_READER)
    return read(data, report, os.path.join(folder, "chart"))


def write_document(document: ChartDocument, format_name: str) -> str:
    """The text of a chart in one of the formats that have a writer."""
    writer = WRITABLE_FORMATS[format_name].writer
    assert writer, "Esterel is not a chart"
    write: Callable[[ChartDocument], str] = resolve_name(writer)
    return write(document)


def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()
