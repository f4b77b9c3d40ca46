"""Loading a chart: from text or Python data to a document, then to a resolved and checked chart."""

from __future__ import annotations

from collections.abc import Mapping

from syncharts.document.models import ChartDocument
from syncharts.driver.included_files import read_includes
from syncharts.files.source_files import SourceFiles
from syncharts.formats.format_table import read_data, read_document
from syncharts.resolve.resolver import resolve
from syncharts.translator.chart.elements import Chart
from syncharts.translator.chart.rules import check_chart
from syncharts.translator.kernel import loop_rule
from syncharts.translator.kernel.statements import Program
from syncharts.translator.support.diagnostics import BudgetExceededError, Diagnostic, ModelError, Report, Source


def load_chart(
    model: Source | Mapping[str, object], main: str | None, files: SourceFiles, report: Report, *, check_loops: bool
) -> tuple[ChartDocument, Chart]:
    """The chart as written and as resolved. Errors are left in the report, unless nothing can be made of the chart."""
    document = read_document(model, report) if isinstance(model, Source) else read_data(model, report, files.folder)
    if main not in (None, document.name):
        report.warning(document.place.start(), f"--main {main} is ignored, since a chart has no modules")
    chart = resolve(document, read_includes(document, files, report), report)
    try:
        check_chart(chart, report)
    except BudgetExceededError:
        report.raise_errors()
        raise
    for state in chart.states if check_loops else ():
        if state.body:
            loop_rule.check_loops(Program(chart.interface, state.body.expanded), report)
    return document, chart


def resolve_data(data: Mapping[str, object], folder: str = "") -> tuple[Chart | None, list[Diagnostic]]:
    """A chart, and its errors. With errors it is good only for placing them, or it is None."""
    report = Report()
    try:
        _, chart = load_chart(data, None, SourceFiles((), report, folder), report, check_loops=False)
    except ModelError as error:
        return None, list(error.diagnostics)
    return chart, [found for found in report.diagnostics if found.severity == "error"]
