"""The mutation operator for generated tests: a transition is redirected to a sibling of its target."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from syncharts.translator.chart.elements import Chart, State, Transition
from syncharts.translator.support.graphs import postorder


class Redirection(NamedTuple):
    """A mutant of a chart: `transition` leads to `target` instead of the state that is written."""

    transition: Transition
    target: State


def other_targets(transition: Transition) -> list[State]:
    """The target's siblings. With any of them, the transition keeps its home."""
    region = transition.target.region
    return [state for state in region.states if state is not transition.target] if region else []


@contextmanager
def redirected(redirection: Redirection) -> Iterator[None]:
    """Applies the mutation while the block runs.

    It changes the chart in place, since an engine's snapshots refer to the very states and transitions.
    """
    transition, written = redirection.transition, redirection.transition.target
    transition.target = redirection.target
    try:
        yield
    finally:
        transition.target = written


class TargetFilter:
    """Rules out wrong targets from the chart's structure, which spares a quadratic number of trial runs.

    A wrong target goes unnoticed in the instant in which the transition fires only if it can end that instant in the
    same state. The rules for that follow control within one region, so they do not apply to a chart with transitions
    across levels.
    """

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._has_history = any(transition.history for transition in chart.transitions)
        self._crosses_levels = any(one.source.region is not one.target.region for one in chart.transitions)
        self._sources: dict[tuple[State, str], list[State]] = defaultdict(list)
        for transition in chart.transitions:
            self._sources[transition.target, transition.timing].append(transition.source)

    def possible_targets(self, transition: Transition, active: set[int]) -> list[State] | None:
        """The targets that fit the states that are `active` after the transition fires. None if any might."""
        region = transition.source.region
        resting = [state for index in active if (state := self._chart.states[index]).region is region]
        if region is None or not resting or self._crosses_levels:
            return None
        leading_there = self._leading_to([*resting, *self._sources[resting[0], "non-instantaneous"]])
        if (self._has_history or region.initial in leading_there) and self._may_restart(region.parent):
            return None
        found = resting if transition.timing == "non-instantaneous" else leading_there
        return sorted(found, key=lambda state: state.index)

    def _leading_to(self, states: list[State]) -> list[State]:
        """The states, and those from which instantaneous transitions lead to them."""
        return postorder(states, lambda state: self._sources[state, "instantaneous"])

    def _may_restart(self, state: State) -> bool:
        """Whether it, or a state around it, can be left after its inside has run, and be entered again at once."""
        targets = {t.target for t in state.transitions if t.kind != "strong" and t.timing != "non-instantaneous"}
        if targets and not targets.isdisjoint(self._leading_to([state])):
            return True
        return state.parent is not None and self._may_restart(state.parent)
