"""Executable content as a chart's effects. An effect cannot branch, so `<if>` becomes guards or conditional states."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple, assert_never

from syncharts.document.places import Place
from syncharts.formats.scxml.formulas import (
    TRUE,
    Formula,
    all_of,
    apply,
    chart_text,
    constant,
    leaf_values,
    negated,
    variable,
)
from syncharts.formats.scxml.scxml_events import fresh_identifier
from syncharts.formats.scxml.scxml_model import (
    Alternatives,
    CancelTimeout,
    Content,
    DataAssignment,
    RaiseEvent,
    SendOutput,
    all_content,
)
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.support.names import Namer


class GuardedEffects(NamedTuple):
    """One action of a chart."""

    guard: Formula
    effects: list[str]
    place: Place


class EffectWriter:
    """`signals` has the signal of each event that the chart tests, and `variables` those that it declares.

    `selectors` gains the variables that remember a branch of an `<if>`.
    """

    def __init__(self, namer: Namer, signals: Mapping[str, str], variables: Collection[str]) -> None:
        self._namer, self._signals, self._variables = namer, signals, variables
        self.selectors: list[str] = []

    def effect(self, content: Content) -> str | None:
        """None for content that the chart does not need, and for `<if>`."""
        match content:
            case DataAssignment():
                is_needed = content.variable in self._variables
                return f"{content.variable} := {chart_text(content.value)}" if is_needed else None
            case RaiseEvent():
                return self._signals.get(content.event)
            case SendOutput():
                return content.output
            case CancelTimeout() | Alternatives():
                return None
            case _:
                assert_never(content)

    def does_something(self, contents: list[Content]) -> bool:
        return any(map(self.effect, all_content(contents)))

    def actions(self, contents: list[Content], place: Place, guard: Formula = TRUE) -> list[GuardedEffects]:
        """Actions that do the same if they run in order. The content must not change the guard."""
        actions: list[GuardedEffects] = []
        is_open = False
        for content in contents:
            if isinstance(content, Alternatives) and self.does_something([content]):
                actions += self._branches(content, guard)
                is_open = False
            elif effect := self.effect(content):
                if not is_open:
                    actions.append(GuardedEffects(guard, [], place))
                actions[-1].effects.append(effect)
                is_open = True
        return actions

    def _branches(self, content: Alternatives, guard: Formula) -> list[GuardedEffects]:
        conditions = [condition for condition, _ in content.branches]
        guards = [all_of([*map(negated, conditions[:n]), condition]) for n, condition in enumerate(conditions)]

        def under(guards: list[Formula]) -> list[GuardedEffects]:
            pairs = zip(content.branches, guards, strict=True)
            return [one for (_, body), own in pairs for one in self.actions(body, content.place, all_of([guard, own]))]

        tested = {name for condition in conditions for name in leaf_values(condition, "variable")}
        assigned = {one.variable for one in all_content([content]) if isinstance(one, DataAssignment)}
        is_single = len(conditions) == 1 and not any(isinstance(one, Alternatives) for one in content.branches[0][1])
        if is_single or not tested & assigned:
            return under(guards)
        # A branch changes what the conditions test, so their outcome is kept.
        self.selectors.append(name := fresh_identifier(self._namer, "branch"))
        chosen = constant(0)
        for number, condition in reversed(list(enumerate(conditions, 1))):
            chosen = (
                constant(number) if condition == TRUE else apply("?:", INTEGER, condition, constant(number), chosen)
            )
        tests = [apply("=", BOOLEAN, variable(name, INTEGER), constant(n + 1)) for n in range(len(conditions))]
        return [GuardedEffects(guard, [f"{name} := {chart_text(chosen)}"], content.place), *under(tests)]
