"""The warnings of `check` that need the compiler: second emissions of a value, and the order of host calls."""

from __future__ import annotations

from collections.abc import Iterator

from syncharts.driver.loading import Loaded
from syncharts.translator.chart.elements import Chart, State
from syncharts.translator.chart.index import own_statements
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.actions import Call
from syncharts.translator.support.diagnostics import Diagnostic, Location, ModelError
from syncharts.verification.program_charts import chart_of

# A share of the budget, since these questions only decide on warnings.
_SHARE = 16
_MOST_OF_A_KIND = 5


def check_model(loaded: Loaded, effort: Effort) -> None:
    """Checks causality, which may raise, and then adds the warnings to the model's report."""
    compilation = loaded.compilation()
    compilation.check(*effort)
    if loaded.stated_properties and (unfit := chart_of(loaded, effort).unfit):
        raise ModelError(unfit)
    effort = effort._replace(budget=effort.nodes // _SHARE + 1)
    if compilation.has_competing_emissions():
        from syncharts.verification.run_time_errors import second_emission_warnings  # it loads the model checker

        loaded.report.add(second_emission_warnings(loaded, effort))
    if loaded.interface.procedures:
        loaded.report.add(_first_few(_reordered_calls(loaded)))
        loaded.report.add(_first_few(_parallel_calls(loaded)))


def _reordered_calls(loaded: Loaded) -> Iterator[Diagnostic]:
    """A warning for each two procedure calls that signal dependencies can force out of their written order."""
    plan = loaded.compilation().call_plan
    caveat = (
        "" if plan.exact else "the cycle is too large to follow, so the engines may differ in the order of these calls"
    )
    for (early, late), trace in sorted(plan.forced.items(), key=lambda item: len(item[1])):
        first, second = plan.calls[early], plan.calls[late]
        if not (loaded.chart and _follows_as_exit_action(loaded.chart, first, second)):
            yield Diagnostic(
                "warning",
                first.location,
                f"signals can make this call of '{first.procedure.name}' come after one that is written later",
                "to keep the written order, emit the signals before the calls",
                [(second.location, f"this call of '{second.procedure.name}' then comes first")],
                trace,
                caveat,
            )


def _parallel_calls(loaded: Loaded) -> Iterator[Diagnostic]:
    """A warning for each two procedure calls whose order Esterel v5 leaves open."""
    for first, second in loaded.compilation().unordered_calls():
        yield Diagnostic(
            "warning",
            second.location,
            f"this call of '{second.procedure.name}' is parallel to another, and Esterel v5 leaves their order open",
            "syncharts keeps the written order; for other compilers, order the calls by a signal",
            [(first.location, f"this call of '{first.procedure.name}' is written first")],
        )


def _follows_as_exit_action(chart: Chart, first: Call, second: Call) -> bool:
    """Whether `first` is an exit action that the chart's own semantics puts after `second`.

    That is so inside a weakly aborted state. The Esterel text gets that order by helper signals, which is no reason to
    warn.
    """
    exiting = next((state for state in chart.states if first.location in _exit_places(state)), None)
    left, around = None, exiting.parent if exiting else None
    while around:
        left = around if any(transition.kind == "weak" for transition in around.transitions) else left
        around = around.parent
    inside = [left] if left else []
    for state in inside:
        inside += [inner for region in state.regions for inner in region.states]
    return any(second.location in _call_places(state) for state in inside)


def _exit_places(state: State) -> list[Location]:
    return [effect.location for action in state.exit for effect in action.effects]


def _call_places(state: State) -> list[Location]:
    return [statement.location for statement in own_statements(state) if isinstance(statement, Call)]


def _first_few(warnings: Iterator[Diagnostic]) -> list[Diagnostic]:
    """At most one warning for each location and a few in all. The last says how many were left out."""
    by_place: dict[Location, Diagnostic] = {}
    for warning in warnings:
        by_place.setdefault(warning.location, warning)
    shown = list(by_place.values())[:_MOST_OF_A_KIND]
    if more := len(by_place) - len(shown):
        shown[-1].message += f"; so it is with {more} more"
    return shown
