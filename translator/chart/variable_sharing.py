"""The shared-variable rule for charts: a variable that one parallel part of a state writes is not used in another,
unless it is declared `shared`.

The parallel parts are the state's regions or body, its during actions, and the guards of its transitions. Uses are
gathered from the leaves up. The smaller of two tables is always merged into the larger, which keeps the pass near
linear however deep the nesting.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from syncharts.translator.chart.element_wording import name_state
from syncharts.translator.chart.elements import Action, Chart, State
from syncharts.translator.chart.index import LevelIndex
from syncharts.translator.chart.timers import data_tests
from syncharts.translator.data.expressions import Expr, Read, walk
from syncharts.translator.data.objects import Variable
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.support.diagnostics import Location, Report


class _Use(NamedTuple):
    writes: bool
    location: Location
    state: State


# One use of each variable: a write if there is any.
_Uses = dict[Variable, _Use]

_PARALLEL_HINT = 'declare it with shared="true", and the parts use it in listed order; or pass its value in a signal'
_GUARD_HINT = (
    'declare it with shared="true", and strong guards read it before the inside, weak ones after; '
    "or emit a signal from the inside, and use that as the trigger"
)


def check_shared_variables(chart: Chart, report: Report) -> None:
    if any(state.variables for state in chart.states):
        _state_uses(chart.root, LevelIndex(chart), report)


def _state_uses(state: State, levels: LevelIndex, report: Report) -> _Uses:
    """The uses in a state, its inside and its transitions. Reports the clashes among them."""
    inside = _action_uses(state.during, state)
    for part in _parallel_parts(state, levels, report):
        _report_clashes(inside, part, f"parallel parts of {name_state(state)}", _PARALLEL_HINT, report)
        inside = _merged(inside, part)
    uses = _merged(inside, _action_uses(state.entry, state))
    guards: _Uses = {}
    for transition in state.transitions:
        for test in data_tests(transition):
            _add_reads(guards, test, transition.location, state)
    if state.regions or state.body:
        parts = f"the inside of {name_state(state)} and the guards of its transitions, which run in parallel"
        _report_clashes(uses, guards, parts, _GUARD_HINT, report)
    uses = _merged(_merged(uses, guards), _action_uses(state.exit, state))
    for transition in levels.leaving(state):
        if transition.home is state.region:
            _add_statements(uses, transition.effects, transition.location, transition.source)
    return uses


def _parallel_parts(state: State, levels: LevelIndex, report: Report) -> list[_Uses]:
    parts: list[_Uses] = []
    for region in state.regions:
        uses: _Uses = {}
        for inner in region.states:
            uses = _merged(uses, _state_uses(inner, levels, report))
        parts.append(uses)
    if state.body:
        parts.append({})
        _add_statements(parts[-1], kernel.walk(state.body.expanded), state.body.location, state)
    return parts


def _report_clashes(first: _Uses, second: _Uses, parts: str, hint: str, report: Report) -> None:
    for variable in min(first, second, key=len):
        if variable in first and variable in second:
            writer, other = first[variable], second[variable]
            if not writer.writes:
                writer, other = other, writer
            if writer.writes:
                verb = "written" if other.writes else "read"
                report.error(
                    other.location,
                    f"variable '{variable.name}' is shared between {parts}: it is {verb} here",
                    hint,
                    [(writer.location, f"'{variable.name}' is written here, in {name_state(writer.state)}")],
                )


def _merged(first: _Uses, second: _Uses) -> _Uses:
    larger, smaller = (first, second) if len(first) >= len(second) else (second, first)
    for variable, use in smaller.items():
        _add(larger, variable, use)
    return larger


def _add(uses: _Uses, variable: Variable, use: _Use) -> None:
    if not variable.shared and (variable not in uses or (use.writes and not uses[variable].writes)):
        uses[variable] = use


def _action_uses(actions: list[Action], state: State) -> _Uses:
    uses: _Uses = {}
    for action in actions:
        for test in data_tests(action):
            _add_reads(uses, test, action.location, state)
        _add_statements(uses, action.effects, action.location, state)
    return uses


def _add_statements(uses: _Uses, statements: Iterable[kernel.Statement], location: Location, state: State) -> None:
    for statement in statements:
        for expr in kernel.expressions(statement):
            _add_reads(uses, expr, location, state)
        for variable in kernel.written_variables(statement):
            _add(uses, variable, _Use(writes=True, location=location, state=state))


def _add_reads(uses: _Uses, expr: Expr | None, location: Location, state: State) -> None:
    for part in walk(expr) if expr else ():
        if isinstance(part, Read):
            _add(uses, part.variable, _Use(writes=False, location=location, state=state))
