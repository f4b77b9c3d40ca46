"""Turns an Esterel program into a chart that keeps its hierarchy, names and data, and checks the result."""

from __future__ import annotations

import os
from functools import partial
from typing import NamedTuple

from syncharts.driver.chart_loading import resolve_data
from syncharts.driver.loading import Loaded, load_model
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.diagnostics import BudgetExceededError, Diagnostic, Location, ModelError, refusal
from syncharts.translator.support.limits import deep_recursion
from syncharts.translator.to_chart.draft import DraftChart, states_in
from syncharts.translator.to_chart.draft_data import chart_data
from syncharts.translator.to_chart.draft_order import draft_charts
from syncharts.translator.to_chart.property_drafts import add_properties
from syncharts.translator.to_esterel.annotations import read_origin
from syncharts.verification.chart_check import checked_against
from syncharts.verification.verdict import Verdict


class StructuredChart(NamedTuple):
    """A chart, how it was checked against its program, and notes on what did not become states, or not the best.

    `unfit` has an error for each property of the program that the chart lacks.
    """

    loaded: Loaded
    verdict: Verdict
    notes: list[tuple[Location, str]]
    unfit: list[Diagnostic]

    def messages(self, program: Loaded) -> list[Diagnostic]:
        """A warning for each property that is left out, the notes, and then one on the check."""
        how = "proved equivalent to" if self.verdict else "tested against"
        checked = (
            Location(program.interface.location.source),
            f"the chart is {how} the program ({self.verdict.detail})",
        )
        return [
            *[
                Diagnostic("warning", one.location, f"this property is left out: {one.message}", one.hint)
                for one in self.unfit
            ],
            *[Diagnostic("note", location, text) for location, text in [*self.notes, checked]],
        ]


def structured_chart(program: Loaded, effort: Effort | None = None, *, respell: bool = True) -> StructuredChart:
    """The first draft that passes the check. Raises ModelError if the program is not causal, or no draft passes.

    With `respell`, the interface has the names that Esterel cannot spell: `pause` for `pause_`.
    """
    effort, at, reasons = effort or Effort(), program.interface.location, list[str]()
    folder = os.path.dirname(at.source.name)
    resolve = partial(resolve_data, folder=folder)
    with deep_recursion():
        program.compilation().check(*effort)
        for draft in draft_charts(program.modules, resolve, lambda path: os.path.isfile(os.path.join(folder, path))):
            try:
                unfit = add_properties(draft, program.modules[0], resolve)
                chart = load_model(chart_data(draft), trace_loops=False, folder=folder)
                verdict = checked_against(program, chart, effort)
            except ModelError as error:
                reasons.append(next(found.message for found in error.diagnostics if found.severity == "error"))
                continue
            except BudgetExceededError:
                reasons.append("its causality could not be decided within the budget")
                continue
            if verdict.status != "refuted":
                dropped = [(at, f"a better chart was dropped, since it failed its check: {one}") for one in reasons[:1]]
                if draft.respelled and respell:
                    unfit = add_properties(draft.respelled, program.modules[0], resolve)
                    chart = load_model(chart_data(draft.respelled), folder=folder)
                return StructuredChart(chart, verdict, dropped + draft.notes + _copies(draft, at, folder), unfit)
            reasons.append(verdict.detail)
    raise refusal(at, f"no chart was found that behaves like this program: {reasons[-1]}")


def _copies(draft: DraftChart, at: Location, folder: str) -> list[tuple[Location, str]]:
    """A note for each file whose chart has come back as a copy, in place of a `run`."""
    origins = [read_origin(region.description) for state in states_in(draft.root) for region in state.regions]
    notes = []
    for file in dict.fromkeys(origin[0] for origin in origins if origin):
        why = "differs from the text" if os.path.isfile(os.path.join(folder, file)) else "is not beside the text"
        notes.append((Location(at.source), f"the chart has a copy of '{file}' and no 'run', since that file {why}"))
    return notes
