"""Turns an Esterel program into a chart that keeps its hierarchy, names and data, and checks the result."""

from __future__ import annotations

from typing import NamedTuple

from syncharts.driver.loading import Loaded, load_model
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.diagnostics import Location, ModelError, refusal
from syncharts.translator.support.limits import deep_recursion
from syncharts.translator.to_chart.attempts import draft_charts
from syncharts.translator.to_chart.draft_data import chart_data
from syncharts.verification.equivalence import equivalence
from syncharts.verification.verdict import Verdict


class StructuredChart(NamedTuple):
    """A chart, how it was checked against its program, and notes on the statements that did not become states."""

    loaded: Loaded
    verdict: Verdict
    notes: list[tuple[Location, str]]


def structured_chart(program: Loaded, effort: Effort | None = None) -> StructuredChart:
    """The first draft that passes the check. Raises ModelError if the program is not causal, or no draft passes."""
    effort, reason = effort or Effort(), ""
    with deep_recursion():
        program.compilation().check(*effort)
        for draft in draft_charts(program.modules):
            try:
                chart = load_model(chart_data(draft))
                verdict = equivalence(program, chart, effort, None, termination=True)
            except ModelError as error:
                reason = next(found.message for found in error.diagnostics if found.severity == "error")
                continue
            if verdict.status != "refuted":
                return StructuredChart(chart, verdict, draft.notes)
            reason = verdict.detail
    raise refusal(program.interface.location, f"no chart was found that behaves like this program: {reason}")
