"""The figure of a model: that of its chart or, for Esterel, that of its structured chart."""

from __future__ import annotations

from typing import TYPE_CHECKING

from syncharts.diagram.chart_layout import lay_out
from syncharts.diagram.draw_extra import require
from syncharts.diagram.figures import StateFigure
from syncharts.driver.loading import Loaded
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.verification.program_charts import chart_of

if TYPE_CHECKING:
    from syncharts.verification.structured_chart import StructuredChart


def figure_of(loaded: Loaded, budget: int | None = None) -> StateFigure:
    """Raises ModelError if there is no chart small enough to draw, or SyncChartsError without the extra `draw`."""
    require("pygraphviz")
    chart = loaded.chart
    if chart is None:
        made = drawn_chart(loaded, budget)
        loaded.report.add(made.messages(loaded))
        chart = made.loaded.chart
    assert chart
    return lay_out(chart)


def drawn_chart(program: Loaded, budget: int | None) -> StructuredChart:
    """The structured chart, whose messages about being too large to draw point at the program."""
    made = chart_of(program, Effort(budget))
    assert made.loaded.chart
    for state in made.loaded.chart.states:
        state.location = program.interface.location
        for region in state.regions:
            region.location = program.interface.location
    return made
