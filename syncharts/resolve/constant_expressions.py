"""The constant expressions of a chart: `init`, `value` and `count`."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from syncharts.document.attribute_values import GREATEST_COUNT, shown
from syncharts.document.models import ConstantElement, Element, TransitionElement
from syncharts.resolve.embedded_esterel import resolve_field
from syncharts.translator.data import expressions as data
from syncharts.translator.data.data_types import DOUBLE, INTEGER, INTEGERS, REALS, STRING, UINT32
from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.objects import Constant
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.fragments import is_chart_identifier, parse_value
from syncharts.translator.esterel.lexer import NAME, REMAINDER_KINDS, Tokens
from syncharts.translator.esterel.name_spaces import UNKNOWN, NameSpace, suggestion
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.esterel.type_checking import data_expression
from syncharts.translator.support.diagnostics import NOWHERE, ModelError, Report
from syncharts.translator.support.graphs import components, is_cycle


def constant_syntax(
    element: Element, key: str, type_name: str | None, env: NameSpace, report: Report
) -> syntax.Expression | None:
    """The expression in the field `key`, or None and an error. The caller checks that it has the type.

    Any number fits float and double, since JSON cannot tell them apart.
    """
    text: str = getattr(element, key)
    if type_name == STRING and '"' not in text and not _names_a_constant(text, env):
        hint = """a string literal has its own double quotes: '"text"' in XML, "\\"text\\"" in JSON"""
        report.error(element.place.of_value(key), f"{shown(text)} is not a string literal", hint)
        return None

    def checked(tree: syntax.Expression, report: Report) -> syntax.Expression | None:
        if type_name in REALS and (number := _number(tree)) is not None:
            return syntax.Value(number, type_name, location=tree.location)
        if not _constant(tree, element, key, env, report):
            return None
        if "%" in text and type_name:  # whether it is a remainder depends on the type too
            role = f"the {'initial ' * (key == 'init')}value"
            return tree if data_expression(tree, env, report, type_name, role).type != UNKNOWN else None
        return tree

    return resolve_field(parse_value, checked, element, key, "", report)


def _names_a_constant(text: str, env: NameSpace) -> bool:
    return any(isinstance(env.variable(name), Constant) for name in names_in(text))


def _number(tree: syntax.Expression) -> float | None:
    if isinstance(tree, syntax.Operation) and tree.operator == "-" and len(tree.operands) == 1:
        number = _number(tree.operands[0])
        return None if number is None else -number
    is_number = isinstance(tree, syntax.Value) and tree.type in (INTEGER, UINT32, DOUBLE)
    return float(tree.value) if is_number and isinstance(tree, syntax.Value) else None


def _constant(tree: syntax.Expression, element: Element, key: str, env: NameSpace, report: Report) -> Expr | None:
    """The typed expression if it is made of literals and constants. Otherwise None and an error."""
    text, at = str(getattr(element, key)), element.place.of_value(key)
    before = len(report.diagnostics)
    value = data_expression(tree, env, report)
    faults = report.diagnostics[before:]
    for fault in faults:
        if unknown := re.fullmatch(r"unknown variable '(\w+)'", fault.message):
            fault.message = f"'{unknown[1]}' is neither a literal nor a constant"
            fault.hint = fault.hint or suggestion(unknown[1], ("true", "false"), report) or _other_way(key)
    report.reword(before, faults)
    parts = list(data.walk(value))
    if any(part.type == UNKNOWN for part in parts):
        return None
    if any(isinstance(part, (data.Read, data.Value, data.PreValue, data.Apply)) for part in parts):
        what = "is neither a literal nor a constant" if is_chart_identifier(text) else "is not a constant expression"
        report.error(at, f"{shown(text)} {what}", _other_way(key))
        return None
    if constant_value(value) is None and not _needs_host(value):
        report.error(at, f"{shown(text)} divides by zero")
        return None
    return value


def _other_way(key: str) -> str:
    return "test a variable in a guard" if key == "count" else "compute other values in an entry action"


def _needs_host(value: Expr) -> bool:
    constants = [part.constant for part in data.walk(value) if isinstance(part, data.Named)]
    return any(constant_value(data.Named(constant)) is None for constant in constants)


def resolve_count(element: TransitionElement, context: str, env: NameSpace, report: Report) -> tuple[int, Expr | None]:
    """The `count` of a transition, and its expression unless it is written as a number. It is 1 after an error."""
    if isinstance(element.count, int):
        return element.count, None

    def checked(tree: syntax.Expression, report: Report) -> Expr | None:
        return _constant(tree, element, "count", env, report)

    expression = resolve_field(parse_value, checked, element, "count", context, report)
    if expression is None:
        return 1, None
    count = constant_value(expression)
    if expression.type in INTEGERS and count is not None and 1 <= count <= GREATEST_COUNT:
        return count, as_written_integer(expression)
    found = "known only to the host" if count is None else count if expression.type in INTEGERS else expression.type
    message = f"'count' must be a whole number from 1 to {GREATEST_COUNT}, but {shown(element.count)} is {found}"
    report.error(element.place.of_value("count", context), message)
    return 1, None


def as_written_integer(expression: Expr) -> Expr:
    """An integer expression whose text can be an operand beside a signed integer."""
    return data.Convert(expression, INTEGER) if expression.type == UINT32 else expression


def in_order_of_use(constants: list[ConstantElement], report: Report) -> Iterator[tuple[ConstantElement, bool]]:
    """Each constant after those that its value names, and whether it is sound. A cycle is reported."""
    places = {constant.name: place for place, constant in reversed(list(enumerate(constants)))}
    uses = [[places[name] for name in _constants_in(constant.value, places)] for constant in constants]
    for component in list(components(range(len(constants)), uses.__getitem__)):
        for place in component if is_cycle(component, uses.__getitem__) else ():  # there a `%` starts a comment
            uses[place] = [places[name] for name in _constants_in(constants[place].value.partition("%")[0], places)]
    for component in components(range(len(constants)), uses.__getitem__):
        cyclic = is_cycle(component, uses.__getitem__)
        if cyclic:
            first, *others = [constants[place] for place in sorted(component)]
            through = f", through {' and '.join(shown(other.name) for other in others[:5])}" if others else ""
            report.error(first.place.of_value("value"), f"the value of '{first.name}' depends on itself{through}")
        for place in component:
            yield constants[place], not cyclic


def _constants_in(text: str, declared: Container[str]) -> list[str]:
    """The `declared` names that a value uses. Those after a `%` count only if that can be a remainder."""
    if "%" in text:
        try:
            parse_value(text, NOWHERE, remainder=True)
        except ModelError:
            text = text.partition("%")[0]
    return [name for name in names_in(text, applied=False) if name in declared]


def names_in(text: str, *, applied: bool = True) -> list[str]:
    """The names in an attribute, but for qualified ones. Without `applied`, not those before a parenthesis either."""
    tokens = Tokens(text, NOWHERE, REMAINDER_KINDS)
    texts = ["", *tokens.texts]
    return [
        texts[place]
        for place, kind in enumerate(tokens.kinds, 1)
        if kind == NAME and "." not in (texts[place - 1], texts[place + 1]) and (applied or texts[place + 1] != "(")
    ]
