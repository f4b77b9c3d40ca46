"""The states that a microstep enters (`computeEntrySet` of the Recommendation), each with its situations.

It goes from the top down, and follows initial states and histories where the targets end.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from syncharts.formats.scxml.scxml_model import ScxmlState, ScxmlTransition
from syncharts.formats.scxml.situations import Condition, Situations
from syncharts.formats.scxml.symbolic_execution import Values

_Defaults = tuple[ScxmlTransition, ...]


class Start(NamedTuple):
    """How the inside of a compound state starts: with the content of these defaults, and then in this child."""

    child: ScxmlState
    defaults: _Defaults


Starts = dict[ScxmlState, dict[Start, Condition]]


def remembered(situations: Situations, values: Values, state: ScxmlState) -> dict[ScxmlState, Condition]:
    """The situations in which the history of the state has each child. Without a memory, a parallel one has all."""
    if state.memory is None:
        return dict.fromkeys(state.children, situations.true)
    cases, recorded = values[state.memory.variable.value], state.memory.values
    return {child: cases.get(recorded.get(child) or recorded[state], situations.false) for child in state.children}


class EntrySet:
    """`defaults` has the initial and history transitions that are followed. It adds to `starts` as it goes."""

    def __init__(self, situations: Situations, values: Values, starts: Starts) -> None:
        self._situations, self._values, self._starts = situations, values, starts
        self.states: dict[ScxmlState, Condition] = defaultdict(lambda: situations.false)
        self.defaults: dict[ScxmlTransition, Condition] = defaultdict(lambda: situations.false)

    def add_state(self, state: ScxmlState, targets: list[ScxmlState], when: Condition) -> None:
        """Adds the state, and its inside on the way to those of the targets that it contains."""
        self.states[state] |= when
        self._add_inside(state, [one for one in targets if state.contains(one)], when, ())

    def _add_inside(self, state: ScxmlState, targets: list[ScxmlState], when: Condition, passed: _Defaults) -> None:
        if not state.children or not self._situations.possible(when):
            return
        default = None if targets else state.default
        if targets and targets[0].is_history and targets[0].parent is state:
            when &= ~self._add_history(state, when, passed, deep=targets[0].kind == "deep")
            default, targets = targets[0].default or state.default, []
        if default:
            self.defaults[default] |= when
            self._add_inside(state, default.targets, when, passed + (default,) * bool(default.content))
            return
        for child in [state.child_towards(targets[0])] if state.is_compound else state.children:
            self._note_start(state, Start(child, passed), when)
            self.add_state(child, targets, when)

    def _add_history(self, state: ScxmlState, when: Condition, passed: _Defaults, *, deep: bool) -> Condition:
        """Gives the situations in which the state remembers something."""
        children = remembered(self._situations, self._values, state)
        for child, case in children.items():
            if not self._situations.possible(here := when & case):
                continue
            self._note_start(state, Start(child, passed), here)
            if deep:
                self.states[child] |= here
                self._add_history(child, here, (), deep=True)
            else:
                self.add_state(child, [], here)
        return self._situations.any_of(children.values())

    def _note_start(self, state: ScxmlState, start: Start, when: Condition) -> None:
        if state.is_compound:
            self._starts[state][start] = self._starts[state].get(start, self._situations.false) | when
