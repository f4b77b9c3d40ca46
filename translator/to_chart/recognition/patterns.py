"""Small questions about statements, expressions and items, which all readers ask."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace

from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in, substatements
from syncharts.translator.to_chart.recognition.sketches import (
    Code,
    EffectItem,
    Go,
    Helped,
    Item,
    Mark,
    Span,
    When,
    position,
)
from syncharts.translator.to_chart.structural.expression_trees import TICK, negated

NEVER = s.Operation("not", [TICK])
ZERO, ONE = s.Value(0, INTEGER), s.Value(1, INTEGER)
LATER = s.Apply("after", [ONE])


def listed(statement: s.Statement | None) -> Code:
    """The statements of a sequence, or the one statement."""
    if statement is None:
        return []
    return list(statement.statements) if isinstance(statement, s.Sequence) else [statement]


def all_statements(code: Iterable[s.Statement]) -> Iterator[s.Statement]:
    for statement in code:
        yield from statements_in(statement)


def jumps_in(code: Code) -> list[s.Exit | s.GotoPause]:
    return [part for part in all_statements(code) if isinstance(part, (s.Exit, s.GotoPause))]


def span_of(code: Code) -> Span:
    last = code[-1]
    while inner := substatements(last):
        last = inner[-1]
    return Span(position(code[0].location), position(last.location))


def is_target(statement: s.Statement) -> bool:
    return isinstance(statement, s.Catch) or (isinstance(statement, s.Pause) and statement.label is not None)


def is_instantaneous(statement: s.Statement) -> bool:
    """Whether it is made of effects, tests, jumps and scopes only."""
    if isinstance(statement, (s.Present, s.If, s.Local, s.Sequence)):
        return all(map(is_instantaneous, substatements(statement)))
    if isinstance(statement, s.Emit):
        return statement.kind == "emit"
    return isinstance(statement, (s.Assign, s.Call, s.Exit, s.GotoPause, s.Nothing))


def names_in(node: object) -> set[str]:
    """The signals, variables and constants that a piece of syntax, or a list of them, uses or declares."""
    found: set[str] = set()
    stack = [node]
    while stack:
        match part := stack.pop():
            case list():
                stack += part
            case s.Name():
                found.add(part.text)
            case s.SyntaxNode():
                stack += [getattr(part, one.name) for one in fields(part) if one.compare]
                found.update(filter(None, [getattr(part, key, "") for key in ("name", "signal", "variable")]))
    return found


def is_counter(declaration: s.Declaration) -> bool:
    """Whether the variable is declared as the mapping declares its own."""
    return declaration.value == ZERO and not declaration.shared and declaration.type in (INTEGER, "uint32")


def increment(variable: str) -> s.Assign:
    return s.Assign(variable, s.Operation("+", [s.Name(variable), ONE]))


def successor(last: s.Expression) -> s.Expression:
    """The `n` of a counter whose last value is `n - 1`."""
    match last:
        case s.Value(int(value), "integer"):
            return s.Value(value + 1, INTEGER)
        case s.Operation("-", [whole, one]) if one == ONE:
            return whole
        case _:
            return s.Operation("+", [last, ONE])


# Triggers


def operands(operator: str, expression: s.Expression) -> list[s.Expression]:
    """The operands of nested `and`s or `or`s."""
    if isinstance(expression, s.Operation) and expression.operator == operator:
        return [inner for operand in expression.operands for inner in operands(operator, operand)]
    return [expression]


def junction(operator: str, parts: list[s.Expression]) -> s.Expression:
    """The `and` or the `or` of the parts as they are."""
    if len(parts) > 1:
        return s.Operation(operator, parts)
    return parts[0] if parts else TICK if operator == "and" else NEVER


def substituted(expression: s.Expression, meaning: Callable[[s.Expression], s.Expression | None]) -> s.Expression:
    """The expression with each outermost part that has a `meaning` replaced by it."""
    if (other := meaning(expression)) is not None:
        return other
    if isinstance(expression, s.Operation):
        return replace(expression, operands=[substituted(operand, meaning) for operand in expression.operands])
    if isinstance(expression, s.Apply):
        return replace(expression, arguments=[substituted(argument, meaning) for argument in expression.arguments])
    return expression


def folded(trigger: s.Expression) -> s.Expression:
    """The trigger with flat operators, and with `tick` only where it is all that is left."""
    if not isinstance(trigger, s.Operation) or trigger.operator not in ("not", "and", "or"):
        return trigger
    operator = trigger.operator
    if operator == "not":
        return negated(folded(trigger.operands[0]))
    neutral = junction(operator, [])
    parts = [part for operand in trigger.operands for part in operands(operator, folded(operand)) if part != neutral]
    return negated(neutral) if negated(neutral) in parts else junction(operator, parts)


# Items


def plain(items: Iterable[Item]) -> list[Item]:
    """The items without those that serve helpers, at any depth. Their comments go to the next item."""
    kept: list[Item] = []
    said = []
    for item in items:
        said += item.said
        if isinstance(item, When):
            kept.append(replace(item, body=plain(item.body), otherwise=plain(item.otherwise), said=said))
        elif isinstance(item, (Mark, Helped)):
            continue
        else:
            kept.append(item if len(said) == len(item.said) else replace(item, said=said))
        said = []
    return kept


def unhelped(items: Iterable[Item]) -> list[Item]:
    """The items with each test of helpers replaced by its branches."""
    return [inner for item in items for inner in (unhelped(item.body) if isinstance(item, Helped) else [item])]


def is_action(item: Item) -> bool:
    """Whether a plain item is an effect, or effects under a condition."""
    if isinstance(item, When):
        is_simple = not item.otherwise and item.condition.count is None and bool(item.body)
        return is_simple and all(isinstance(inner, EffectItem) for inner in item.body)
    return isinstance(item, EffectItem)


def leaves(items: list[Item]) -> bool:
    """Whether every way through the items ends in a jump."""
    return any(
        isinstance(item, Go) or (isinstance(item, When) and leaves(item.body) and leaves(item.otherwise))
        for item in items
    )
