"""Sets of signals, states and regions that are computed from a whole chart, for its rules, mapping and interpreter."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from syncharts.translator.chart.elements import Chart, Entry, Region, State, Transition
from syncharts.translator.data.actions import Emit
from syncharts.translator.data.expressions import Expr, Pre, walk
from syncharts.translator.data.objects import Signal
from syncharts.translator.kernel import statements as kernel


class LevelIndex:
    """Where the transitions across levels pass.

    `escapes` has for a state the transitions from inside it that leave it, the one that prevails first. `starts` has
    for a region the entries with which it starts on the way to a target.
    """

    def __init__(self, chart: Chart) -> None:
        self.escapes: dict[State, list[Transition]] = {}
        self.starts: dict[Region | None, dict[Entry, None]] = {}
        ranks: dict[tuple[State, Transition], tuple[int, int]] = {}
        for transition in chart.transitions:
            if transition.source.region is transition.target.region:
                continue
            left = transition.left
            for level, (inner, state) in enumerate(pairwise(left)):
                self.escapes.setdefault(state, []).append(transition)
                assert inner.region is not None
                ranks[state, transition] = (level - len(left), state.regions.index(inner.region))
            way = transition.entry.way
            while isinstance(way, Entry):
                self.starts.setdefault(way.state.region, {})[way] = None
                way = way.way
        for state, transitions in self.escapes.items():
            transitions.sort(key={transition: ranks[state, transition] for transition in transitions}.__getitem__)

    def leaving(self, state: State) -> list[Transition]:
        """All transitions that leave the state and are not an ancestor's: the escapes through it, then its own."""
        return [*self.escapes.get(state, ()), *state.transitions]


def has_shared_variables(chart: Chart) -> bool:
    """Whether a state declares a shared variable, or a chart an output variable."""
    return any(state.output_variables or any(item.shared for item in state.variables) for state in chart.states)


def emitted_signals(chart: Chart) -> set[Signal]:
    return {statement.signal for statement in statements_of(chart) if isinstance(statement, Emit)}


def signals_under_pre(chart: Chart) -> set[Signal]:
    """The signals S for which the chart tests `pre(S)`."""
    tests: list[Expr | None] = [transition.trigger for transition in chart.transitions]
    for state in chart.states:
        tests += [action.trigger for action in state.entry + state.during + state.exit]
        tests.append(state.suspension.trigger if state.suspension else None)
        for statement in kernel.walk(state.body.expanded) if state.body else ():
            tests += kernel.expressions(statement)
    return {part.signal for test in tests if test for part in walk(test) if isinstance(part, Pre)}


def recalled_regions(chart: Chart) -> set[Region]:
    """The regions whose last active state some history transition can return to."""
    deep = {transition.target for transition in chart.transitions if transition.history == "deep"}
    for state in chart.states:
        if state.parent in deep:
            deep.add(state)
    shallow = [transition.target for transition in chart.transitions if transition.history]
    return {region for state in [*deep, *shallow] for region in state.regions}


def states_with_exit_actions(chart: Chart) -> set[State]:
    """The states that have an exit action, or contain a state that has one."""
    found: set[State] = set()
    for state in reversed(chart.states):
        if state.exit or state in found:
            found.update([state, state.parent or state])
    return found


def statements_of(chart: Chart) -> Iterator[kernel.Statement]:
    """Every effect of the chart, and every kernel statement of its bodies."""
    for state in chart.states:
        yield from own_statements(state)


def own_statements(state: State) -> Iterator[kernel.Statement]:
    """The effects of a state's transitions and actions and the statements of its body, without inner states."""
    for transition in state.transitions:
        yield from transition.effects
    for action in state.entry + state.during + state.exit:
        yield from action.effects
    if state.body:
        yield from kernel.walk(state.body.expanded)
    for output in state.output_variables:
        yield output.emission
