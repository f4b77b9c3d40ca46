"""Statements that a list of entry or during actions can say, and actions whose place in an instant does not matter."""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.translator.data.data_types import REALS
from syncharts.translator.data.operators import is_operator
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in
from syncharts.translator.to_chart.structural.expression_trees import (
    Effect,
    as_trigger,
    joined,
    names_used,
    negated,
    operands_of,
    parts_of,
)
from syncharts.translator.to_chart.structural.state_graph import GraphAction


def steps_of(statement: s.Statement | None) -> list[s.Statement]:
    """The statements of a sequence, without `nothing`."""
    parts = statement.statements if isinstance(statement, s.Sequence) else [statement]
    return [part for part in parts if part is not None and not isinstance(part, s.Nothing)]


def is_effect(statement: s.Statement) -> bool:
    return isinstance(statement, (s.Assign, s.Call)) or (isinstance(statement, s.Emit) and statement.kind != "sustain")


def effects_of(statements: Iterable[s.Statement]) -> list[Effect] | None:
    effects = list(statements)
    return [one for one in effects if isinstance(one, Effect)] if all(map(is_effect, effects)) else None


def actions_of(statements: Iterable[s.Statement]) -> list[GraphAction] | None:
    """Actions that do the same as effects and simple tests in sequence; None if there are other statements."""
    actions: list[GraphAction] = []
    for statement in statements:
        if effects := effects_of([statement]):
            if actions and not (actions[-1].trigger or actions[-1].guard):
                actions[-1].effects.extend(effects)
            else:
                actions.append(GraphAction(effects))
        elif isinstance(statement, (s.Present, s.If)) and len(statement.branches) == 1:
            [branch], on_data = statement.branches, isinstance(statement, s.If)
            then, otherwise = effects_of(steps_of(branch.body)), effects_of(steps_of(statement.otherwise))
            if then is None or otherwise is None:
                return None
            trigger, guard = (None, branch.condition) if on_data else (branch.condition, None)
            if (tested := two_way_actions(trigger, guard, then, otherwise)) is None:
                return None
            actions += tested
        else:
            return None
    return actions


def two_way_actions(
    trigger: s.Expression | None, guard: s.Expression | None, then: list[Effect], otherwise: list[Effect]
) -> list[GraphAction] | None:
    """Actions for a test with two outcomes. A guard cannot be tested twice, since the effects may change it."""
    if not otherwise:
        return [GraphAction(then, trigger and as_trigger(trigger), guard)] if then else None
    if trigger and not guard:
        return [*([GraphAction(then, trigger)] if then else []), GraphAction(otherwise, negated(trigger))]
    return [GraphAction(otherwise, None, negated(guard))] if guard and not (trigger or then) else None


def during_actions(statement: s.Statement, targeted: set[str]) -> list[GraphAction] | None:
    """During actions that do the same as a statement that never ends, if there are any. `targeted` labels must stay."""
    if isinstance(statement, s.Halt):
        return []
    if isinstance(statement, s.Emit) and statement.kind == "sustain":
        return [GraphAction([s.Emit(statement.signal, statement.value)])]
    if isinstance(statement, s.Every):
        return _on_event(statement.delay, steps_of(statement.body))
    if not isinstance(statement, s.Loop):
        return None
    steps = steps_of(statement.body)
    if statement.each:
        return actions_of(steps) if _is_tick(statement.each) else None
    place = next((place for place, part in enumerate(steps) if _delay_of(part, targeted)), None)
    if place is None or not (delay := _delay_of(steps[place], targeted)) or delay.immediate:
        return None
    later, first = _on_event(delay, steps[place + 1 :]), actions_of(steps[:place])
    return None if later is None or first is None or (first and not _is_tick(delay)) else later + first


def _is_tick(delay: s.Delay) -> bool:
    return delay.count is None and as_trigger(delay.event) is None


def _delay_of(statement: s.Statement, targeted: set[str]) -> s.Delay | None:
    if isinstance(statement, s.Pause):
        return None if statement.label in targeted else s.Delay(s.Name("tick"))
    is_plain = isinstance(statement, s.Await) and len(statement.cases) == 1 and statement.cases[0].body is None
    return statement.cases[0].delay if is_plain and isinstance(statement, s.Await) else None


def _on_event(delay: s.Delay, steps: list[s.Statement]) -> list[GraphAction] | None:
    actions, event = actions_of(steps), as_trigger(delay.event)
    if actions is None or delay.count is not None:
        return None
    return [one._replace(trigger=joined("and", [event, one.trigger]), immediate=delay.immediate) for one in actions]


class Independence:
    """Tells which actions never wait within an instant, and show no order. Those may move past parallel code.

    `observed` has all signals that the program tests or reads, or is None if those are not known.
    """

    def __init__(self) -> None:
        self.observed: set[str] | None = None
        self._given = {"tick"}  # signals that are known from the start of an instant
        self._ordered: set[str] = set()

    def declare(self, groups: list[s.Declarations]) -> None:
        for kind, item in ((group.kind, item) for group in groups for item in group.items):
            if isinstance(item, s.Declaration):
                self._given.update([item.name] * (kind in ("input", "sensor", "return")))
                self.add_locals([item])

    def scan(self, statement: s.Statement) -> None:
        """Takes note of what the statement emits and declares."""
        for part in statements_in(statement):
            if isinstance(part, s.Emit):
                self._given.discard(part.signal)
            elif isinstance(part, s.Local):
                self._given.difference_update(item.name for item in part.declarations)
                self.add_locals(part.declarations)

    def add_locals(self, items: Iterable[s.Declaration]) -> None:
        self._ordered.update(item.name for item in items if item.shared or _order_shows(item))

    def treat_alike(self, signal: str, helper: str) -> None:
        self._ordered.update([helper] * (signal in self._ordered))

    def holds(self, actions: Iterable[GraphAction]) -> bool:
        return all(map(self._is_independent, actions))

    def can_come_last(self, effects: list[Effect]) -> bool:
        """Whether they are independent, and nothing can wait for them."""
        emitted = (effect.signal for effect in effects if isinstance(effect, s.Emit))
        return self.observed is not None and self.observed.isdisjoint(emitted) and self.holds([GraphAction(effects)])

    def _is_independent(self, action: GraphAction) -> bool:
        data = [action.guard, *[operand for effect in action.effects for operand in operands_of(effect)]]
        parts = [part for expression in data for part in parts_of(expression)]
        awaited = [part.name for part in parts if isinstance(part, s.Probe) and part.kind == "?"]
        awaited += [part.text for part in parts_of(action.trigger) if isinstance(part, s.Name)]
        used = names_used(action.effects).union(part.text for part in parts if isinstance(part, s.Name))
        calls = any(isinstance(effect, s.Call) for effect in action.effects)
        return not calls and self._given.issuperset(awaited) and self._ordered.isdisjoint(used)


def _order_shows(signal: s.Declaration) -> bool:
    """A combiner that is a word may be the host's, but for `and` and `or`."""
    return signal.combine is not None and (signal.type in REALS or not is_operator(signal.combine))
