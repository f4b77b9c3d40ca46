"""The figure of a model: that of its chart or, for Esterel, that of its structured chart."""

from __future__ import annotations

from syncharts.diagram.chart_layout import lay_out
from syncharts.diagram.draw_extra import require
from syncharts.diagram.figures import StateFigure
from syncharts.driver.loading import Loaded
from syncharts.translator.chart.elements import Chart
from syncharts.translator.checking.symbolic.effort import Effort


def figure_of(loaded: Loaded, budget: int | None = None) -> StateFigure:
    """Raises ModelError if there is no chart small enough to draw, or SyncChartsError without the extra `draw`."""
    require("pygraphviz")
    return lay_out(loaded.chart or _structured_chart(loaded, budget))


def _structured_chart(loaded: Loaded, budget: int | None) -> Chart:
    from syncharts.verification.structured_chart import structured_chart  # it loads the compiler

    made = structured_chart(loaded, Effort(budget))
    loaded.report.add(made.messages(loaded))
    chart = made.loaded.chart
    assert chart
    # Where to point if it is too large.
    chart.root.location = chart.root.regions[0].location = loaded.interface.location
    return chart
