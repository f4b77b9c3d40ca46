"""What the chart needs: a label for each arrow and each start, and the signals, variables and states that those use."""

from __future__ import annotations

from collections import defaultdict
from copy import deepcopy

from syncharts.document.attribute_values import shown
from syncharts.document.places import Place
from syncharts.formats.scxml.arrow_labels import ChartLabel, Labeller
from syncharts.formats.scxml.chart_reaction import ChartArrow, ChartReaction
from syncharts.formats.scxml.entry_sets import Start
from syncharts.formats.scxml.formulas import TRUE, Formula, leaf_values, substituted
from syncharts.formats.scxml.macrostep import Macrostep
from syncharts.formats.scxml.scxml_model import (
    ScxmlState,
    ScxmlTransition,
    Timeout,
    formulas_in,
    variables_in,
)
from syncharts.translator.support.diagnostics import refusal

_ALWAYS = ChartLabel([(TRUE, TRUE)], is_own=True)


class ChartPlan:
    """Making it raises ModelError if some arrow has no label.

    `variables` has the type of each variable to declare. `signals` and `copies` are the `Labeller`'s that are used.
    """

    def __init__(self, macrostep: Macrostep, reaction: ChartReaction) -> None:
        self.machine = machine = reaction.machine
        self.namer = deepcopy(machine.namer)
        self._reaction, self._labeller = reaction, Labeller(macrostep, reaction, self.namer)
        self._situations = reaction.situations
        written = [*formulas_in(machine.content), *[one.condition for one in machine.transitions]]
        self._tested = {name for formula in written for name in leaf_values(formula, "in")}
        self.terminations = {arrow for state in machine.states for arrow in self._termination(state)}
        self._labels = {arrow: self._label(arrow) for state in machine.states for arrow in reaction.arrows[state]}
        self._starts = {state: self._start_labels(state) for state in reaction.choices}
        labels = [*self._labels.values(), *[label for starts in self._starts.values() for _, label in starts]]
        formulas = [formula for label in labels for case in label.cases for formula in case]
        signals, variables, states = (
            {name for formula in formulas for name in leaf_values(formula, kind)}
            for kind in ("signal", "variable", "in")
        )
        self._tested |= states
        self._entered = {arrow.destination.state for arrow in self._labels if arrow.destination}
        self.signals = {event: name for event, name in self._labeller.signals.items() if name in signals}
        self.copies = {name: copy for name, copy in self._labeller.copies.items() if copy in variables}
        self.variables = {datum.variable.value: datum.variable.type for datum in machine.data}
        for state in machine.states:
            if state.memory and state.memory.variable.value in {*variables, *self.copies}:
                self.variables[state.memory.variable.value] = state.memory.variable.type
        self.variables |= {copy: self.variables[name] for name, copy in self.copies.items()}
        self.first_values: dict[str, Formula] = {}
        for datum in machine.data:
            if datum.initial:
                self.first_values[datum.variable.value] = substituted(datum.initial, self.first_values)
        self.shared = self._shared()

    def arrows(self, state: ScxmlState) -> list[tuple[ChartArrow, ChartLabel]]:
        """Those that can fire, or that stand as the document has them."""
        return [(arrow, self._labels[arrow]) for arrow in self._reaction.arrows[state] if self._labels[arrow].cases]

    def starts(self, state: ScxmlState) -> list[tuple[Start, ChartLabel]]:
        """The ways in which a compound state starts where no transition says how. The last has no test."""
        return self._starts.get(state, [])

    def left_out(self) -> list[ScxmlTransition]:
        """The transitions that are never taken, and would be with their own labels."""
        kept = {arrow.transition for arrow, label in self._labels.items() if label.cases}
        return [one for one in dict.fromkeys([arrow.transition for arrow in self._labels]) if one not in kept]

    def timeouts(self, state: ScxmlState) -> list[tuple[Timeout, Formula]]:
        return [(timeout, self._labeller.timeout_test(timeout)) for timeout in state.timeouts]

    def is_final(self, state: ScxmlState) -> bool:
        """A chart's final state is never seen as active. So only one that ends its parent at once becomes one."""
        if state.ends_machine:
            return self._is_bare(state)
        return state.kind == "final" and any(arrow.site is state.parent for arrow in self.terminations)

    def is_plain_part(self, part: ScxmlState) -> bool:
        """Whether a child of a `<parallel>` is no more than a region."""
        is_used = part in self._entered or self.arrows(part)
        return part.is_compound and self._is_bare(part) and not is_used

    def _is_bare(self, state: ScxmlState) -> bool:
        return not (state.on_entry or state.on_exit or state.timeouts or state.id in self._tested)

    def _termination(self, state: ScxmlState) -> list[ChartArrow]:
        """The state's last arrow, if it can be a `terminate` transition."""
        arrows, situations = self._reaction.arrows, self._situations
        finals = [child for child in state.children if child.kind == "final"]
        last = [arrow for arrow in arrows[state][-1:] if arrow.kind == "weak" and arrow.transition.descriptors]
        if not (last and finals and last[0].transition.takes(f"done.state.{state.id}") and self._can_fire(last[0])):
            return []
        for final in finals:
            is_seen = situations.possible(situations.active[final]) or any(map(self._can_fire, arrows[final]))
            if is_seen or not self._is_bare(final):
                return []
        return last if self._labeller.is_termination(last[0]) else []

    def _can_fire(self, arrow: ChartArrow) -> bool:
        return any(self._situations.possible(point.reached & point.required) for point in arrow.checkpoints)

    def _label(self, arrow: ChartArrow) -> ChartLabel:
        if arrow in self.terminations:
            return _ALWAYS
        if arrow.site is not arrow.transition.source and not self._can_fire(arrow):
            return ChartLabel([], is_own=False)
        return self._required(self._labeller.label(arrow), arrow.transition.place, "this transition")

    def _start_labels(self, state: ScxmlState) -> list[tuple[Start, ChartLabel]]:
        possible = self._situations.possible
        choices = self._reaction.choices[state].items()
        used = [
            (start, points) for start, points in choices if any(possible(one.reached & one.required) for one in points)
        ]
        what = f"the start of {shown(state.id)}"
        labels = [
            self._required(self._labeller.derived_label(points, [], []), state.place, what) for _, points in used[:-1]
        ]
        return [(start, label) for (start, _), label in zip(used, [*labels, _ALWAYS], strict=False)]

    def _required(self, label: ChartLabel | None, place: Place, what: str) -> ChartLabel:
        if label is None:
            message = f"cannot import {what}: it depends on the order of events or of visits within one macrostep"
            raise refusal(place.start(), message, "a chart's signals hold for the whole instant")
        return label

    def _shared(self) -> set[str]:
        """The variables that parallel parts use. A state's guards and during actions are parallel to its regions."""
        shared = set(self.copies) | set(self.copies.values())
        below: dict[ScxmlState, set[str]] = defaultdict(set)
        for state in reversed(self.machine.states):
            arrows = self.arrows(state)
            labels = [label for _, label in (*arrows, *self.starts(state))]
            guards = {name for label in labels for _, guard in label.cases for name in leaf_values(guard, "variable")}
            during = variables_in(
                [one for arrow, _ in arrows if not arrow.destination for one in arrow.transition.content]
            )
            blocks = [state.on_entry, state.on_exit, *[one.content for one in state.defaults()]]
            blocks += [arrow.transition.content for arrow, _ in arrows]
            if state.children:
                shared |= guards.union(during)
            for child in state.children:
                shared |= below[state] & below[child] if state.kind == "parallel" else set()
                below[state] |= below.pop(child, set())
            below[state] |= guards.union(variables_in([content for block in blocks for content in block]))
        return shared
