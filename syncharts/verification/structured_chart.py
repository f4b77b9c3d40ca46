"""Turns an Esterel program into a chart that keeps its hierarchy, names and data, and checks the result."""

from __future__ import annotations

from typing import NamedTuple

from syncharts.driver.chart_loading import resolve_data
from syncharts.driver.loading import Loaded, load_model
from syncharts.driver.property_comments import with_properties
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.diagnostics import BudgetExceededError, Diagnostic, Location, ModelError, refusal
from syncharts.translator.support.limits import deep_recursion
from syncharts.translator.to_chart.draft_data import chart_data
from syncharts.translator.to_chart.draft_order import draft_charts
from syncharts.verification.chart_check import checked_against
from syncharts.verification.verdict import Verdict


class StructuredChart(NamedTuple):
    """A chart, how it was checked against its program, and notes on what did not become states, or not the best."""

    loaded: Loaded
    verdict: Verdict
    notes: list[tuple[Location, str]]

    def messages(self, program: Loaded) -> list[Diagnostic]:
        """The notes, and then one on the check."""
        how = "proved equivalent to" if self.verdict else "tested against"
        checked = (
            Location(program.interface.location.source),
            f"the chart is {how} the program ({self.verdict.detail})",
        )
        return [Diagnostic("note", location, text) for location, text in [*self.notes, checked]]


def structured_chart(program: Loaded, effort: Effort | None = None) -> StructuredChart:
    """The first draft that passes the check. Raises ModelError if the program is not causal, or no draft passes."""
    effort, at, reasons = effort or Effort(), program.interface.location, list[str]()
    with deep_recursion():
        program.compilation().check(*effort)
        for draft in draft_charts(program.modules, resolve_data):
            try:
                chart = load_model(chart_data(draft), trace_loops=False)
                verdict = checked_against(program, chart, effort)
            except ModelError as error:
                reasons.append(next(found.message for found in error.diagnostics if found.severity == "error"))
                continue
            except BudgetExceededError:
                reasons.append("its causality could not be decided within the budget")
                continue
            if verdict.status != "refuted":
                dropped = [(at, f"a better chart was dropped, since it failed its check: {one}") for one in reasons[:1]]
                chart = load_model(chart_data(draft.respelled)) if draft.respelled else chart
                chart, left_out = with_properties(chart, program)
                return StructuredChart(chart, verdict, dropped + draft.notes + left_out)
            reasons.append(verdict.detail)
    raise refusal(at, f"no chart was found that behaves like this program: {reasons[-1]}")
