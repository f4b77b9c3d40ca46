"""The structured chart of an Esterel program, for commands that mostly get charts and then need not load that code."""

from __future__ import annotations

from typing import TYPE_CHECKING

from syncharts.driver.loading import Loaded, load_model, text_source
from syncharts.formats.format_table import write_document
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.diagnostics import Location, ModelError

if TYPE_CHECKING:
    from syncharts.verification.structured_chart import StructuredChart


def chart_of(program: Loaded, effort: Effort | None = None, *, respell: bool = True) -> StructuredChart:
    """As `structured_chart` gives it."""
    from syncharts.verification.structured_chart import structured_chart

    return structured_chart(program, effort, respell=respell)


def with_xml_lines(made: StructuredChart, name: str) -> Loaded:
    """The chart with the lines of the XML that `translate --structured` writes, as if that file had this name."""
    assert made.loaded.document
    return load_model(text_source(write_document(made.loaded.document, "xml"), name))


def with_stated_properties(model: Loaded, effort: Effort) -> Loaded:
    """The model, or its structured chart if it is a program with properties. Raises ModelError if one is wrong.

    That chart has the program's report, and the lines of the XML that `translate` writes for it.
    """
    if not model.stated_properties:
        return model
    made = chart_of(model, effort, respell=False)
    if made.unfit:
        raise ModelError(made.unfit)
    source = model.interface.location.source
    chart = with_xml_lines(made, f"{source.name} (as a chart)")
    chart.report, chart.files = model.report, model.files
    if not made.verdict:
        message = f"the verdicts are on this program's chart, which was only tested against it ({made.verdict.detail})"
        model.report.warning(Location(source), message, "a larger --budget may prove the two equivalent")
    return chart
