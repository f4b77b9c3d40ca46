"""Properties on a run of an engine, instant by instant. It shares no logic with property_circuit.py."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NoReturn, assert_never

from syncharts.translator.chart.elements import Property
from syncharts.translator.checking.safety.monitors import ObserverInput
from syncharts.translator.data.engine_protocol import Engine, Host
from syncharts.translator.data.evaluation import Evaluator
from syncharts.translator.data.expressions import Apply, Binary, Expr, Named, walk
from syncharts.translator.data.objects import Constant, Function, Signal, Variable
from syncharts.translator.data.values import DIVISION_BY_ZERO, from_user, user_zero
from syncharts.translator.properties.property_terms import (
    Active,
    Held,
    InScope,
    Observation,
    Overdue,
    Presence,
    Previous,
    Runs,
    Term,
    ValueOf,
    parts_of,
    terms_in,
)
from syncharts.translator.support.diagnostics import ReactionError

# Gives an observation of the instant that has just run. For a value, None says that it is the same as before.
Observe = Callable[[Observation], Any]


def through_probes(
    sources: Mapping[Observation, ObserverInput], engine: Engine, inputs: Mapping[str, Any], outputs: Mapping[str, Any]
) -> Observe:
    """The observations of an instant of a watched program."""
    resting: list[set[int]] = []

    def observe(observed: Observation) -> Any:
        source = sources[observed]
        found = [outputs[name] for name in source.outputs if name in outputs]
        found += [inputs[name] for name in source.inputs if name in inputs]
        if isinstance(observed, ValueOf):
            return from_user(found[0], observed.item.type) if found else None
        if source.states and not resting:
            resting.append(engine.resting_states())
        return bool(found or (source.states and not source.states.isdisjoint(resting[0])))

    return observe


def expressions_of(properties: Sequence[Property]) -> list[Expr]:
    """All that is evaluated for the properties."""
    roots = [root for one in properties for root in (one.condition, one.premise) if root]
    return [*roots, *[part for term in terms_in(roots) for part in parts_of(term.meaning)]]


def host_needs(properties: Sequence[Property]) -> list[Function | Constant]:
    """The host functions and constants that the properties use."""
    parts = [part for expr in expressions_of(properties) for part in walk(expr) if isinstance(part, (Apply, Named))]
    return [part.function if isinstance(part, Apply) else part.constant for part in parts]


class _Total(Evaluator):
    """Goes on with zero after a division by zero, and keeps that `fault`."""

    fault = False

    def evaluate(self, expr: Expr, store: Any) -> Any:
        try:
            return super().evaluate(expr, store)
        except ReactionError as error:
            if error.message != DIVISION_BY_ZERO or not isinstance(expr, Binary):
                raise
            self.fault = True
            return user_zero(expr.type)


class PropertyEvaluation:
    """Follows a run. Call `advance` after each instant; then `holds` and `truth` tell of that instant."""

    def __init__(self, properties: Sequence[Property], host: Host | None) -> None:
        self._terms = terms_in(expressions_of(properties))
        self._own_terms = {one: terms_in([one.condition]) for one in properties}
        self._evaluator = _Total(host)
        self._values: dict[Variable, Any] = {}
        self._faulty: set[Term] = set()
        self.reset()

    def reset(self) -> None:
        # For each term, what it keeps: a value, or a number of instants. None before the first instant.
        self._kept: tuple[Any, ...] = (None,) * len(self._terms)

    def snapshot(self) -> Hashable:
        return self._kept

    def restore(self, snapshot: Any) -> None:
        self._kept = snapshot

    def advance(self, observe: Observe) -> None:
        kept = []
        self._faulty.clear()
        for term, before in zip(self._terms, self._kept, strict=True):
            self._evaluator.fault = False
            self._values[term], after = self._step(term, before, observe)
            kept.append(after)
            if self._evaluator.fault:
                self._faulty.add(term)
        self._kept = tuple(kept)

    def _step(self, term: Term, before: Any, observe: Observe) -> tuple[Any, Any]:
        """The term's value in this instant, and what it keeps for the next."""
        match meaning := term.meaning:
            case Presence() | Active() | Runs() | InScope():
                return observe(meaning), None
            case ValueOf():
                value = observe(meaning)
                return (before, before) if value is None else (value, value)
            case Previous():
                return self.truth(meaning.first) if before is None else before, self.truth(meaning.operand)
            case Held():
                row = (before or 0) + 1 if self.truth(meaning.operand) else 0
                return row >= meaning.instants, min(row, meaning.instants - 1)
            case Overdue():
                # It keeps how many further instants the oldest unanswered cause may wait.
                is_caused, is_answered = self.truth(meaning.cause), self.truth(meaning.response)
                if is_answered or (before is None and not is_caused):
                    return False, None
                left = meaning.instants if before is None else max(before - 1, 0)
                return left == 0, left
            case _:
                assert_never(meaning)

    def truth(self, expr: Expr) -> Any:
        return self._evaluator.evaluate(expr, self)

    def holds(self, checked: Property) -> bool:
        """Whether the condition is true, and divides by zero nowhere."""
        self._evaluator.fault = False
        return bool(self.truth(checked.condition)) and not self.divides_by_zero(checked)

    def divides_by_zero(self, checked: Property) -> bool:
        """To be asked right after `holds`."""
        return self._evaluator.fault or not self._faulty.isdisjoint(self._own_terms[checked])

    # As a Valuation

    def variable(self, variable: Variable, /) -> Any:
        return self._values[variable]

    def value(self, signal: Signal, /) -> NoReturn:
        raise AssertionError("a property reads signals through its terms")

    previous_value = was_present = value
