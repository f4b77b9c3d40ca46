"""Triggers and guards that make each arrow fire where it must, and nowhere else.

Input: the checkpoints of a `ChartReaction`. An arrow keeps its transition's own event and condition if they are right
at each of them. Otherwise its label is derived, by `resubstitution`, from the tests that the chart can make there.

    <state id="P"><transition event="e" target="Q"/> <state id="a"><transition event="e" target="b"/></state> ...
    P to Q: trigger="e and not in(a)"
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from syncharts.formats.scxml.chart_reaction import ChartArrow, ChartReaction, Checkpoint
from syncharts.formats.scxml.formulas import (
    TRUE,
    Formula,
    all_of,
    any_of,
    leaf_values,
    negated,
    nodes_of,
    signal_test,
    state_test,
    substituted,
)
from syncharts.formats.scxml.macrostep import Macrostep
from syncharts.formats.scxml.raised_signals import RaisedSignals
from syncharts.formats.scxml.resubstitution import LabelTest, Resubstitution
from syncharts.formats.scxml.scxml_events import fresh_identifier
from syncharts.formats.scxml.scxml_model import RaiseEvent, Timeout, all_content
from syncharts.formats.scxml.situations import Condition, number_of
from syncharts.formats.scxml.symbolic_execution import CaseEvaluator
from syncharts.translator.support.bdds import support_of
from syncharts.translator.support.names import Namer


class ChartLabel(NamedTuple):
    """It holds if one of its pairs of a trigger and a guard does. `is_own` says that it is as the document has it."""

    cases: list[tuple[Formula, Formula]]
    is_own: bool


def duration_text(milliseconds: int) -> str:
    return f"{milliseconds} ms" if milliseconds % 1000 else f"{milliseconds // 1000} s"


class Labeller:
    """`signals` has the name of a local signal for each event that is raised or timed, and `copies` that of a variable
    for each variable's value at the start of the instant. Only those that a label uses are declared.
    """

    def __init__(self, macrostep: Macrostep, reaction: ChartReaction, namer: Namer) -> None:
        self._macrostep, self._reaction = macrostep, reaction
        self._situations = situations = reaction.situations
        self._machine = machine = reaction.machine
        self._causality = RaisedSignals(reaction)
        events = [one.event for one in all_content(machine.content) if isinstance(one, RaiseEvent)]
        self.signals = {
            event: fresh_identifier(namer, event + "_raised" * (event in machine.inputs))
            for event in dict.fromkeys([*events, *[timeout.event for timeout in machine.timeouts]])
        }
        self.copies = {name: fresh_identifier(namer, f"{name}_before") for name in situations.values}
        # The BDD variables that a label can test as they are.
        self._plain = {number_of(test): signal_test(machine.inputs[one][0]) for one, test in situations.events.items()}
        for state, test in situations.state_bits.items():
            if state.parent and situations.possible(test):
                self._plain[number_of(test)] = state_test(state.id)
        self._resubstitution = Resubstitution(situations, self._plain)

    def timeout_test(self, timeout: Timeout) -> Formula:
        """`after` holds from then on, which serves only if the state is left at once."""
        reached, passed = (signal_test(f"after({duration_text(timeout.milliseconds + n)})") for n in (0, 1))
        outlasts = self._situations.possible(self._macrostep.outlasting[timeout])
        return all_of([reached, negated(passed)]) if outlasts else reached

    def is_termination(self, arrow: ChartArrow) -> bool:
        """Whether it fires just when a final child of its state is active."""
        return self._fits(arrow.checkpoints, lambda point: point.finished)

    def label(self, arrow: ChartArrow) -> ChartLabel | None:
        """None if nothing that the chart can test tells when it must fire."""
        transition, situations = arrow.transition, self._situations
        timeouts = {one: self._timeout(one) for one in arrow.site.timeouts}
        signals = {event: self._signal(event) for event in self.signals if self._may_test(arrow, event)}
        given = [self._event(one) for one in transition.descriptors if one in situations.events and not arrow.first]
        given += [test for timeout, test in timeouts.items() if transition.takes(timeout.event)]
        raised = [test for event, test in signals.items() if transition.takes(event)]
        condition = self._now(transition.condition)
        label = None
        for events in (
            [given, given + raised] if transition.descriptors else [[LabelTest(TRUE, lambda _: situations.true)]]
        ):
            if events and not label and self._fits(arrow.checkpoints, self._both(events, condition)):
                label = ChartLabel([(any_of([one.formula for one in events]), transition.condition)], is_own=True)
        if label is None:
            others = [test for test in signals.values() if test not in raised]
            label = self.derived_label(arrow.checkpoints, [*timeouts.values(), condition, *raised], others)
        used = {name for case in (label.cases if label else ()) for name in leaf_values(case[0], "signal")}
        for event in signals:
            if self.signals[event] in used:
                self._causality.note_test(arrow, event)
        return label

    def derived_label(self, points: list[Checkpoint], own: list[LabelTest], last: list[LabelTest]) -> ChartLabel | None:
        """A label over the inputs, the states and `own`, with tests of the data and `last` as far as needed."""
        spare = [*self._data_tests(points), *last]
        products = self._resubstitution.products(points, [one for one in own if one.formula != TRUE], spare)
        return None if products is None else ChartLabel(_triggers_and_guards(products), is_own=False)

    # Tests

    def _may_test(self, arrow: ChartArrow, event: str) -> bool:
        """An arrow tests the events that it takes, and the timeouts of other states that decide about it."""
        timeouts = [one for one in self._machine.timeouts if one.event == event and one.owner is not arrow.site]
        decisive = support_of(arrow.later) | support_of(arrow.first or arrow.later) if timeouts else set()
        matters = any(number_of(self._situations.expired[one]) in decisive for one in timeouts)
        return (matters or arrow.transition.takes(event)) and self._causality.may_test(arrow, [event])

    def _event(self, descriptor: str) -> LabelTest:
        test = self._situations.events[descriptor]
        return LabelTest(self._plain[number_of(test)], lambda _: test)

    def _signal(self, event: str) -> LabelTest:
        return LabelTest(signal_test(self.signals[event]), lambda _: self._reaction.raised[event])

    def _timeout(self, timeout: Timeout) -> LabelTest:
        never, expired = self._situations.false, self._situations.expired[timeout]
        return LabelTest(self.timeout_test(timeout), lambda point: never if point.is_fresh else expired)

    def _now(self, formula: Formula) -> LabelTest:
        situations = self._situations
        return LabelTest(
            formula, lambda at: CaseEvaluator(situations, at.values, situations.active).truth(formula, at.reached)
        )

    def _before(self, formula: Formula) -> LabelTest:
        before = CaseEvaluator(self._situations, self._situations.values, self._situations.active)
        leaves = [node for node in nodes_of(formula) if node.operator == "variable"]
        copied = substituted(formula, {one.value: one._replace(value=self.copies[one.value]) for one in leaves})
        return LabelTest(copied, lambda point: before.truth(formula, point.reached))

    def _both(self, events: list[LabelTest], condition: LabelTest) -> Callable[[Checkpoint], Condition]:
        return lambda at: self._situations.any_of([one.outcome(at) for one in events]) & condition.outcome(at)

    def _data_tests(self, points: list[Checkpoint]) -> Iterator[LabelTest]:
        """The document's conditions on the data that decide, and then the very comparisons; each now, and as it was."""
        tests = self._situations.tests
        numbers = {number for point in points for number in support_of(point.required) | support_of(point.reached)}
        deciding = [tests[number] for number in sorted(numbers) if number in tests]
        names = {name for formula in deciding for name in leaf_values(formula, "variable")}
        written = dict.fromkeys([one.condition for one in self._machine.transitions])
        conditions = [one for one in written if names & set(leaf_values(one, "variable"))]
        for formulas in (conditions, deciding):
            yield from map(self._now, formulas)
            yield from map(self._before, formulas)

    def _fits(self, points: list[Checkpoint], outcome: Callable[[Checkpoint], Condition]) -> bool:
        return not any(self._situations.possible(one.reached & (outcome(one) ^ one.required)) for one in points)


def _triggers_and_guards(products: list[list[Formula]]) -> list[tuple[Formula, Formula]]:
    """A trigger cannot test data, and a guard cannot test signals. So there is a case for each product of signals."""
    guards: dict[Formula, list[Formula]] = defaultdict(list)
    for literals in products:
        signals = [one for one in literals if leaf_values(one, "signal")]
        guards[all_of(signals)].append(all_of([one for one in literals if one not in signals]))
    triggers: dict[Formula, list[Formula]] = defaultdict(list)
    for trigger, parts in guards.items():
        guard = any_of(parts)
        if all(node.operator in ("in", "and", "or", "not") for node in nodes_of(guard)):
            triggers[TRUE].append(all_of([trigger, guard]))
        else:
            triggers[guard].append(trigger)
    return [(any_of(parts), guard) for guard, parts in triggers.items()]
