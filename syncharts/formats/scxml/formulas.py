"""Typed expressions over an SCXML document's data, and their text in a chart.

One kind of node serves for conditions, assigned values, symbolic values and the labels of the chart's transitions.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, INTEGER, TYPES
from syncharts.translator.data.operators import INFIX_PRECEDENCE, OPERATORS, Precedence
from syncharts.translator.esterel.fragments import is_chart_identifier


class Formula(NamedTuple):
    """A leaf with a `value`, or an operator of charts with its `operands`. `size` counts the nodes.

    The leaves are "constant", "variable" (its name), "in" (a state's id) and "signal" (a term of a trigger, as text).
    Beside the operators there are "?:", and "double" and "integer", which convert.
    """

    operator: str
    type: str
    operands: tuple[Formula, ...] = ()
    value: Any = None
    size: int = 1


def constant(value: bool | float) -> Formula:
    return Formula("constant", {bool: BOOLEAN, int: INTEGER, float: DOUBLE}[type(value)], value=value)


TRUE, FALSE = constant(value=True), constant(value=False)


def variable(name: str, type_name: str) -> Formula:
    return Formula("variable", type_name, value=name)


def state_test(state_id: str) -> Formula:
    return Formula("in", BOOLEAN, value=state_id)


def signal_test(text: str) -> Formula:
    return Formula("signal", BOOLEAN, value=text)


def apply(operator: str, type_name: str, *operands: Formula) -> Formula:
    return Formula(operator, type_name, operands, size=1 + sum([one.size for one in operands]))


def negated(formula: Formula) -> Formula:
    if formula.operator == "constant":
        return constant(not formula.value)
    if formula.operator == "not":
        return formula.operands[0]
    row = OPERATORS.get(formula.operator)
    return formula._replace(operator=row.opposite) if row and row.opposite else apply("not", BOOLEAN, formula)


def all_of(formulas: Iterable[Formula]) -> Formula:
    return _junction("and", TRUE, formulas)


def any_of(formulas: Iterable[Formula]) -> Formula:
    return _junction("or", FALSE, formulas)


def _junction(operator: str, neutral: Formula, formulas: Iterable[Formula]) -> Formula:
    parts = [part for one in formulas for part in (one.operands if one.operator == operator else [one])]
    parts = [part for part in dict.fromkeys(parts) if part != neutral]
    if negated(neutral) in parts:
        return negated(neutral)
    return apply(operator, BOOLEAN, *parts) if parts[1:] else next(iter(parts), neutral)


def nodes_of(formula: Formula) -> Iterator[Formula]:
    waiting = [formula]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(node.operands)


def leaf_values(formula: Formula, kind: str) -> list[str]:
    """The names of its variables, or the ids of its states."""
    return list(dict.fromkeys([node.value for node in nodes_of(formula) if node.operator == kind]))


def substituted(formula: Formula, values: Mapping[str, Formula]) -> Formula:
    """The formula with these in place of its variables."""
    if formula.operator == "variable":
        return values[formula.value]
    operands = [substituted(one, values) for one in formula.operands]
    return apply(formula.operator, formula.type, *operands) if operands else formula


def chart_text(formula: Formula, least: int = Precedence.CONDITIONAL) -> str:
    """The formula in a chart's syntax, in parentheses if it binds less tightly than `least`."""
    text, precedence = _text(formula)
    return f"({text})" if precedence < least else text


def _text(formula: Formula) -> tuple[str, Precedence]:
    operator, _, operands, value, _ = formula
    if operator == "constant":
        return _constant_text(formula)
    if operator == "in":
        return f"in({value})" if is_chart_identifier(value) else f'in("{value}")', Precedence.ATOM
    if not operands:
        return value, Precedence.ATOM
    if operator == "?:":
        condition, then, otherwise = (chart_text(one, Precedence.OR) for one in operands)
        return f"{condition} ? {then} : {otherwise}", Precedence.CONDITIONAL
    if operator == "not":
        return f"not {chart_text(operands[0], Precedence.ATOM)}", Precedence.NOT
    if operator in ("-", "~") and len(operands) == 1:
        return operator + chart_text(operands[0], Precedence.ATOM), Precedence.SIGN
    if (level := INFIX_PRECEDENCE.get(operator)) is None:
        return f"{operator}({', '.join(map(chart_text, operands))})", Precedence.ATOM
    first = chart_text(operands[0], level + (level is Precedence.COMPARISON))
    return f" {operator} ".join([first, *[chart_text(one, level + 1) for one in operands[1:]]]), level


def _constant_text(formula: Formula) -> tuple[str, Precedence]:
    if formula.type not in TYPES:
        return f"{formula.type}.{formula.value}", Precedence.ATOM
    text = TYPES[formula.type].text(formula.value)
    return text, Precedence.SIGN if text.startswith("-") else Precedence.ATOM
