"""Any Esterel statement as states of a chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.to_chart.chart_head import chart_head
from syncharts.translator.to_chart.draft import DraftChart, DraftRegion, DraftState, DraftTransition


def synthesized_chart(modules: Sequence[s.Module]) -> DraftChart:
    """The chart of a program: its main module, then those that it runs."""
    chart, done = chart_head(modules[0]), DraftState("Done", final=True)
    states = Synthesis(chart, modules).states_of(modules[0].body, chart.root, then=done)
    states[0].initial = True
    chart.root.regions = [DraftRegion([*states, done])]
    return chart


class Synthesis:
    """Makes states for statements of the first of the `modules`. Its notes go to the `chart`."""

    def __init__(self, chart: DraftChart, modules: Sequence[s.Module]) -> None:
        self._chart = chart
        self._modules = modules

    def states_of(
        self,
        statement: s.Statement,
        owner: DraftState,
        *,
        then: DraftState | None,
        exits: Mapping[str, DraftState] | None = None,
        labels: Mapping[str, DraftState] | None = None,
    ) -> list[DraftState]:
        """States for the caller to put in a region of `owner`. Entering the first starts the statement.

        When it terminates, `then` is entered in the same instant; without one, it halts. An `exit` of a trap around it
        enters the state in `exits` in the same instant; the outermost trap comes first there. A `gotopause` to a label
        outside it enters the state in `labels` in the next instant. Those states may be at any level, and are never
        changed or looked into. Names that the statement does not declare are kept. Helpers are declared in `owner`.
        """
        text = print_modules([s.Module("M", [], statement)]).text
        state = DraftState("Body", body="\n".join(text.splitlines()[1:-1]))
        if then:
            state.transitions.append(DraftTransition(then, "terminate", "instantaneous"))
        self._chart.notes.append((statement.location, "this statement stays Esterel, as the body of a state"))
        return [state]
