"""Reading ahead the files that a chart's states run, so that the resolver reads none.

The input is a document, and the output its `Includes`: the charts, Esterel files and modules that it refers to,
directly or not. Each file is read once and measured once, so recursion, and charts that would grow past the limits,
are refused before anything is copied.
"""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

from syncharts.document.attribute_values import shown
from syncharts.document.models import ChartDocument, Container, TextElement
from syncharts.files.source_files import SourceFiles, folder_of
from syncharts.formats.format_table import ESTEREL, format_of, read_document
from syncharts.resolve.embedded_esterel import parse_field
from syncharts.resolve.includes import Includes
from syncharts.translator.esterel import syntax
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import ModelError, Report, Source

if TYPE_CHECKING:
    from syncharts.driver.module_search import SearchPath


def read_includes(document: ChartDocument, files: SourceFiles, report: Report) -> Includes:
    """Reports the files that cannot be read and leaves them out. Raises ModelError past a limit."""
    return _IncludeReader(document, files, report).includes


@dataclass(frozen=True, slots=True)
class _Size:
    """The size of a state once every `run` in it is replaced by a copy."""

    elements: int
    depth: int
    statements: int


class _IncludeReader:
    def __init__(self, document: ChartDocument, files: SourceFiles, report: Report) -> None:
        self.includes = Includes({}, {})
        self._files = files
        self._report = report
        self._charts: dict[Source, tuple[ChartDocument, _Size]] = {}
        self._running = [document.place.start().source]  # the charts being visited, outermost first
        self._own_modules: dict[Source, list[syntax.Module]] = {}
        self._visit(document, 0)

    @cached_property
    def _search_path(self) -> SearchPath:
        from syncharts.driver.module_search import SearchPath  # a chart without Esterel needs no parser

        return SearchPath(self._files)

    def _visit(self, element: Container, level: int) -> _Size:
        """Reads what the element and the states inside it run. `level` is the number of states around it."""
        elements, depth, statements = 1 + len(element.entry) + len(element.during) + len(element.exit), 0, 0
        if isinstance(element, ChartDocument) and element.host and "module" in element.host.text:
            self._own_modules[self._running[-1]] = _modules_in(element.host)
        if element.body:
            own = self._own_modules.get(self._running[-1], [])
            table, statements = self._search_path.read_ahead_body(element.body.text, element.place.start(), own)
            self.includes.bodies[id(element)] = table
        for region in element.all_regions():
            for state in region.states:
                inner = self._visit(state, level + 1)
                elements += inner.elements + len(state.transitions)
                statements += inner.statements
                depth = max(depth, inner.depth + 1)
        if element.run and (size := self._include(element, level + 1)):
            elements += size.elements
            statements += size.statements
            depth = max(depth, size.depth + 1)
        if elements > limits.CHART_ELEMENTS:
            self._refuse_size(element, f"{limits.CHART_ELEMENTS:,} states, transitions and actions")
        if statements > limits.EXPANDED_STATEMENTS:
            self._refuse_size(element, f"{limits.EXPANDED_STATEMENTS:,} statements of Esterel")
        self._check_depth(element, level + depth)
        return _Size(elements, depth, statements)

    def _refuse_size(self, element: Container, limit: str) -> NoReturn:
        hint = "each 'run' counts as a copy of what it runs"
        self._report.error(element.place.start(), f"this is past the limit of {limit}", hint)
        raise self._report.failure()

    def _check_depth(self, element: Container, depth: int) -> None:
        if depth > limits.STATE_NESTING:
            message = f"states are nested more than {limits.STATE_NESTING} levels deep, which is the limit"
            self._report.error(element.place.start(), message, "the states of a chart that is run count too")
            raise self._report.failure()

    def _include(self, element: Container, level: int) -> _Size | None:
        self._check_depth(element, level)
        source = self._read(element)
        if source is None:
            return None
        if format_of(source) is ESTEREL:
            file, statements = self._search_path.read_ahead_file(source, element.place.start())
            self.includes.runs[id(element)] = file
            return _Size(0, -1, statements)  # it adds no level of states
        if source in self._running:
            cycle = " runs ".join(part.name for part in [*self._running[self._running.index(source) :], source])
            self._report.error(element.place.of_value("run"), f"a chart cannot run itself; this is recursive: {cycle}")
            return None
        if source not in self._charts:
            try:
                document = read_document(source, self._report)
            except ModelError as error:
                self._report.add(error.diagnostics)
                return None
            self._running.append(source)
            self._charts[source] = document, self._visit(document, level)
            self._running.pop()
        self.includes.runs[id(element)], size = self._charts[source]
        return size

    def _read(self, element: Container) -> Source | None:
        location = element.place.of_value("run")
        path = folder_of(location.source) / element.run.replace("\\", "/")
        if os.path.exists(path) and not os.path.isfile(path):
            self._report.error(location, f"cannot run {shown(element.run)}: it is not a file")
            return None
        try:
            return self._files.read("./-" if str(path) == "-" else path)
        except ModelError as error:
            for fault in error.diagnostics:
                hint = fault.hint or "'run' names a chart or an Esterel file, by its path from the folder of this file"
                self._report.error(location, f"cannot run {shown(element.run)}: {fault.message}", hint)
            return None


def _modules_in(host: TextElement) -> list[syntax.Module]:
    """Empty if there is an error, which is left for the resolver to report."""
    from syncharts.translator.esterel.parser import parse_host  # a chart without Esterel needs no parser

    return [
        part for part in parse_field(parse_host, host, "text", "", Report()) or [] if isinstance(part, syntax.Module)
    ]
