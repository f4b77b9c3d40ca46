"""Resolving the labels of transitions and actions: their triggers, guards and effects are parsed, bound and typed."""

from __future__ import annotations

from collections.abc import Callable
from itertools import takewhile
from typing import TypeVar

from syncharts.document.fields import fields_of
from syncharts.document.models import ActionElement, DuringElement, SuspendElement, TransitionElement
from syncharts.document.validation import hint_for_transition_key
from syncharts.resolve.embedded_esterel import ParseAttribute, resolve_field
from syncharts.resolve.hidden_names import WrittenEffect
from syncharts.resolve.label_habits import explain_habit
from syncharts.resolve.state_paths import StatePaths
from syncharts.resolve.terms import activity_term, time_term
from syncharts.translator.chart.elements import Spelling, State
from syncharts.translator.chart.timers import timers_in
from syncharts.translator.data.actions import Effect
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.expressions import FALSE, Expr
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.fragments import parse_effects, parse_expression, parse_trigger
from syncharts.translator.esterel.name_spaces import NameSpace
from syncharts.translator.esterel.type_checking import data_expression, effect, signal_expression
from syncharts.translator.support.diagnostics import Report

T = TypeVar("T")
R = TypeVar("R")

_Labelled = ActionElement | TransitionElement | SuspendElement

_NAMED_IN_HINTS = (
    ("count", 'count="'),
    ("timing", 'timing="'),
    ("guard", "own, 'guard'"),
    ("guard", "by a guard"),
    ("effect", "own, 'effect'"),
)


class LabelResolver:
    """Resolves the parts of the labels of one chart, whose states are in `paths`.

    A condition with an error becomes false, and an effect with one is dropped. In each method `owner` is the state that
    has the action or transition, `env` is the scope, and `context` names the owner or the transition in messages.
    """

    def __init__(self, paths: StatePaths, period: int | None, report: Report) -> None:
        self.paths = paths
        self._period = period
        self._report = report
        # A resolved trigger without timers holds no location, so all that read alike in one scope can be one object.
        self._triggers: dict[tuple[str, NameSpace], Expr] = {}

    def trigger(self, element: _Labelled, context: str, env: NameSpace, owner: State) -> Expr:
        """The trigger. Its timers are added to those of the owner."""
        if known := self._triggers.get((element.trigger, env)):
            return known
        before = len(self._report.diagnostics)
        trigger = self._resolve(parse_trigger, signal_expression, element, "trigger", context, env)
        for fault in self._report.diagnostics[before:]:
            fault.hint = _fitting_hint(fault.hint, element)
        if self._failed_since(before, owner) or trigger is None:
            return FALSE
        if "(" in element.trigger:
            owner.timers += timers_in(trigger)
            return trigger
        return self._triggers.setdefault((element.trigger, env), trigger)

    def condition(
        self, element: ActionElement | TransitionElement, context: str, env: NameSpace, owner: State
    ) -> tuple[Expr | None, Expr | None]:
        """The trigger and the guard.

        A faulty guard gives a false trigger, since the chart's rules assume that any guard may hold.
        """
        trigger = self.trigger(element, context, env, owner) if element.trigger else None
        if not element.guard:
            return trigger, None
        before = len(self._report.diagnostics)
        guard = self._resolve(parse_expression, _guard, element, "guard", context, env)
        return (FALSE, None) if self._failed_since(before, owner) else (trigger, guard)

    def effects(
        self, element: ActionElement | TransitionElement, context: str, env: NameSpace, owner: State
    ) -> list[Effect]:
        return self.written_and_resolved_effects(element, context, env, owner)[1]

    def written_and_resolved_effects(
        self, element: ActionElement | TransitionElement, context: str, env: NameSpace, owner: State
    ) -> tuple[list[WrittenEffect], list[Effect]]:
        before = len(self._report.diagnostics)
        effects = self._resolve(parse_effects, _effects, element, "effect", context, env)
        return ([], []) if self._failed_since(before, owner) or effects is None else effects

    def _resolve(
        self,
        parse: ParseAttribute[T],
        resolve: Callable[[T, NameSpace, Report], R],
        element: _Labelled,
        key: str,
        context: str,
        env: NameSpace,
    ) -> R | None:
        """Parses and resolves one attribute, in which `after`, `every` and `in` have their meanings."""

        def with_terms(tree: T, report: Report) -> R:
            env.terms = lambda term: self._term(term, element, env, report)
            try:
                return resolve(tree, env, report)
            finally:
                env.terms = None

        before = len(self._report.diagnostics)
        result = resolve_field(parse, with_terms, element, key, context, self._report)
        if faults := self._report.diagnostics[before:]:
            self._report.reword(before, explain_habit(key, getattr(element, key), faults, env))
        return result

    def _term(self, term: syntax.Apply, element: _Labelled, env: NameSpace, report: Report) -> Expr:
        if term.function == "in":
            return activity_term(term, self.paths, report)
        if isinstance(element, (TransitionElement, DuringElement)):
            return time_term(term, self._period, env, report)
        message = f"{term.function}(...) can stand only in the trigger of a transition or of a during action"
        report.error(term.location, message, "let a during action with that trigger emit a signal, and test that here")
        return FALSE

    def _failed_since(self, before: int, owner: State) -> bool:
        """Whether an error follows the first `before` diagnostics.

        Where an unknown name is a local of the owner or of a state around it, the error gets a hint that says why it is
        out of scope.
        """
        if len(self._report.diagnostics) == before:
            return False
        errors = [fault for fault in self._report.diagnostics[before:] if fault.severity == "error"]
        for state in takewhile(lambda state: state is not self.paths.root.parent, owner.outwards()):
            locals_by_message = {f"unknown signal '{signal.name}'": signal.name for signal in state.signals}
            locals_by_message |= {f"unknown variable '{item.name}'": item.name for item in state.variables}
            why = "its transitions and its suspension see no locals, and its exit actions only the variables"
            for error in errors:
                if name := locals_by_message.get(error.message):
                    why = why if state is owner else "the effect runs after that state is left"
                    error.hint = f"'{name}' is local to the inside of '{state.path}': {why}; declare it further out"
        return bool(errors)


def spelling_of(element: _Labelled) -> Spelling:
    if isinstance(element, SuspendElement):
        return Spelling(element.trigger)
    times = str(element.count) if isinstance(element, TransitionElement) and element.count != 1 else ""
    return Spelling(element.trigger, element.guard, element.effect, times)


def _guard(tree: syntax.Expression, env: NameSpace, report: Report) -> Expr:
    return data_expression(tree, env, report, BOOLEAN, "a guard")


def _effects(trees: list[WrittenEffect], env: NameSpace, report: Report) -> tuple[list[WrittenEffect], list[Effect]]:
    return trees, [resolved for written in trees if (resolved := effect(written, env, report))]


def _fitting_hint(hint: str, element: _Labelled) -> str:
    """The hint, or another if it names an attribute that transitions have and this element lacks."""
    attributes = fields_of(type(element)).attributes
    for key, words in _NAMED_IN_HINTS:
        if key not in attributes and words in hint:
            return hint_for_transition_key(type(element), key)
    return hint
