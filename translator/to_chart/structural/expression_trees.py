"""Small operations on the syntax of expressions and effects."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import assert_never

from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.esterel import syntax as s

Effect = s.Emit | s.Assign | s.Call

TICK = s.Name("tick")


def parts_of(expression: s.Expression | None) -> Iterator[s.Expression]:
    """The expression and all inside it, from left to right."""
    stack = [] if expression is None else [expression]
    while stack:
        yield (part := stack.pop())
        if isinstance(part, s.Operation):
            stack += part.operands[::-1]
        elif isinstance(part, s.Apply):
            stack += part.arguments[::-1]


def names_in(expression: s.Expression | None) -> Iterator[str]:
    """The signals, variables and constants that it names."""
    for part in parts_of(expression):
        if isinstance(part, s.Probe):
            yield part.name
        elif isinstance(part, s.Name) and not part.qualifier:
            yield part.text


def written_by(effect: Effect) -> list[str]:
    match effect:
        case s.Emit():
            return [effect.signal]
        case s.Assign():
            return [effect.variable]
        case s.Call():
            return [reference.text for reference in effect.references]
        case _:
            assert_never(effect)


def operands_of(effect: Effect) -> list[s.Expression]:
    if isinstance(effect, s.Call):
        return effect.arguments
    return [] if effect.value is None else [effect.value]


def names_used(effects: Iterable[Effect]) -> set[str]:
    used: set[str] = set()
    for effect in effects:
        used.update(written_by(effect), *map(names_in, operands_of(effect)))
    return used


def as_trigger(event: s.Expression) -> s.Expression | None:
    """The event, or None if it always holds."""
    return None if event in (TICK, truth(value=True)) else event


def negated(condition: s.Expression) -> s.Expression:
    match condition:
        case s.Operation("not", [operand]):
            return operand
        case _:
            return s.Operation("not", [condition])


def joined(operator: str, conditions: Iterable[s.Expression | None]) -> s.Expression | None:
    """The `and` or the `or` of the conditions that are given; None if there are none."""
    operands: list[s.Expression] = []
    for condition in filter(None, conditions):
        is_alike = isinstance(condition, s.Operation) and condition.operator == operator
        operands += condition.operands if is_alike and isinstance(condition, s.Operation) else [condition]
    return s.Operation(operator, operands) if operands[1:] else next(iter(operands), None)


def truth(*, value: bool) -> s.Value:
    return s.Value(value, BOOLEAN)


def with_number(variable: str, operator: str, number: int) -> s.Expression:
    return s.Operation(operator, [s.Name(variable), s.Value(number, INTEGER)])
