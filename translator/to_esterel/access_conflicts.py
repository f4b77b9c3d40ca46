"""Finds where the text of a macrostate would access a shared variable in another order than the chart does.

Esterel orders accesses as they are written: the inside, and then the thread of tests. Two things stand out of order
there. The strong guards come before the inside in the chart. And when a state is left after it has reacted, the exit
actions inside it come after all of its regions and its weak guards, though each is written in its own region. Two
accesses conflict if they are to one variable and one of them writes.
"""

from __future__ import annotations

from syncharts.translator.chart.elements import Chart, State
from syncharts.translator.chart.index import has_shared_variables
from syncharts.translator.chart.uses import tested_by, uses_in, uses_of
from syncharts.translator.data.objects import Variable

# For each shared variable that is used, whether it is written.
_Accesses = dict[Variable, bool]


class AccessConflicts:
    """`early_guards` has the states whose strong guards conflict with their inside.

    `late_exits` has for a state the variables on which an exit action inside it conflicts with something that is
    written later and happens earlier.
    """

    def __init__(self, chart: Chart) -> None:
        self.early_guards: set[State] = set()
        self.late_exits: dict[State, set[Variable]] = {}
        if has_shared_variables(chart):
            self._visit(chart.root)

    def _visit(self, state: State) -> tuple[_Accesses, _Accesses]:
        """All accesses of a state and of those inside it, and the part of them that is in exit actions."""
        later = tested_by([transition for transition in state.transitions if transition.kind == "weak"]).shared
        later |= {output.variable: False for output in state.run_outputs}
        inside = uses_in([*state.entry, *state.during])
        if state.body:
            inside.statement(state.body.expanded)
        exits: _Accesses = {}
        for region in reversed(state.regions):
            in_region: _Accesses = {}
            for inner in region.states:
                accesses, in_exits = self._visit(inner)
                if conflicting := _conflicts(in_exits, later):
                    self.late_exits.setdefault(state, set()).update(conflicting)
                _merge(in_region, accesses)
                _merge(exits, in_exits)
            _merge(later, in_region)
            _merge(inside.shared, in_region)
        strong = tested_by([transition for transition in state.transitions if transition.kind == "strong"])
        if _conflicts(strong.shared, inside.shared):
            self.early_guards.add(state)
        return _merge(inside.shared, uses_of(state).shared), _merge(exits, uses_in(state.exit).shared)


def _conflicts(first: _Accesses, second: _Accesses) -> list[Variable]:
    return [variable for variable, writes in first.items() if variable in second and (writes or second[variable])]


def _merge(into: _Accesses, more: _Accesses) -> _Accesses:
    for variable, writes in more.items():
        into[variable] = writes or into.get(variable, False)
    return into
