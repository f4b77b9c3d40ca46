"""Reading the label of a KIELER action or transition as a trigger, a guard and an effect.

A file may have a label both as text and as a tree of elements. The tree is used where there is one.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import assert_never

from syncharts.document.attribute_values import shown
from syncharts.formats.kieler import kieler_terms as terms
from syncharts.formats.kieler.kieler_declarations import Declared, KielerDeclarations
from syncharts.formats.kieler.kieler_metamodel import KielerFile, Node, class_of
from syncharts.formats.kieler.kieler_terms import KielerTerm
from syncharts.translator.data.data_types import BOOLEAN, FLOAT, INTEGER, STRING
from syncharts.translator.data.operators import COMPARISONS
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.fragments import parse_effects, parse_expression
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import Location, ModelError, refusal

_OPERATOR_NAMES = {
    "EQ": "=", "LT": "<", "LEQ": "<=", "GT": ">", "GEQ": ">=", "NE": "<>", "NOT": "not", "AND": "and", "OR": "or",
    "VAL": "?", "PRE": "pre", "ADD": "+", "SUB": "-", "MULT": "*", "DIV": "/", "MOD": "mod",
}  # fmt: skip
_OPERATORS = {literal: literal for literal in _OPERATOR_NAMES.values()} | _OPERATOR_NAMES

# As in "# 3 A and B / O, x := 1". A number that an operator follows starts the trigger, and is no count.
_LABEL = re.compile(
    r"\s*+(?P<immediate>#)?\s*+(?P<delay>[0-9]{1,10}+(?![\w.]|\s*(?:[-+*:=<>]|mod\b)))?"
    r"(?P<trigger>(?:[^/(]|\([^()]*\)|\()*+)/?(?P<effects>.*)",
    re.DOTALL,
)
_HOST_CODE = re.compile(r"'[^']*'")
_DIVISION = re.compile(r'("[^"]*")|:(?!=)')

_TICK = KielerTerm("tick", BOOLEAN, presence=True, data=False)
_GREATEST_NUMBER = 1e300
_PRESENCE_AS_VALUE = "the presence of a signal is used as a value"
_VALUE_HINT = "the value of a signal S is ?S"


@dataclass(slots=True)
class KielerLabel:
    """A label in a chart's terms. `cases` has a trigger and a guard for each copy of the action that is needed."""

    immediate: bool
    count: int
    cases: list[tuple[str, str]]
    effect: str


class _ReportedError(Exception):
    """Gives up on a trigger or an effect whose fault is in the report already."""


class ActionReader:
    """Reads one action. A part that is at fault is reported and left out."""

    def __init__(self, file: KielerFile, declarations: KielerDeclarations, action: Node) -> None:
        self._file = file
        self._declarations = declarations
        self._action = action

    def content(self) -> KielerLabel:
        file, action = self._file, self._action
        label = _LABEL.match(action.get("label", ""))
        assert label
        trigger, effects = file.child(action, "trigger"), file.children(action, "effects")
        content = KielerLabel(file.flag(action, "isImmediate"), file.integer(action, "delay", 1), [("", "")], "")
        if trigger is None and (label["trigger"].strip() or not effects):
            content.immediate |= bool(label["immediate"])
            content.count = int(label["delay"]) if label["delay"] and content.count == 1 else content.count
        if content.count < 0:
            file.report.error(file.at(action, "delay"), "'delay' cannot be negative")
        content.count = max(content.count, 1)
        with self._reporting():
            if trigger is not None:
                content.cases = self._cases(self._term(trigger, 0))
            elif label["trigger"].strip():
                content.cases = self._cases(self._label_term(parse_expression(*self._esterel(label["trigger"]))))
        with self._reporting():
            if effects:
                content.effect = ", ".join([self._effect(effect) for effect in effects])
            elif label["effects"].strip():
                parsed = parse_effects(*self._esterel(label["effects"]))
                content.effect = ", ".join([self._label_effect(effect) for effect in parsed])
        return content

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            self._file.report.add(error.diagnostics)
        except _ReportedError:
            pass

    def _cases(self, condition: KielerTerm) -> list[tuple[str, str]]:
        try:
            return [(terms.spell_all(trigger), terms.spell_all(guard)) for trigger, guard in terms.cases(condition)]
        except terms.TooManyCasesError:
            message = f"this trigger mixes signals and data in more than {terms.MOST_CASES} ways"
            raise refusal(self._file.at(self._action), message, "test the data in a conditional state") from None

    # From elements

    def _effect(self, node: Node) -> str:
        is_emission = class_of(node) == "Emission"
        target = self._referenced(node, "signal" if is_emission else "variable")
        value = self._file.child(node, "newValue" if is_emission else "expression")
        return _spell_effect(target, None if value is None else self._term(value, 0), self._file.at(node))

    def _referenced(self, node: Node, key: str) -> Declared:
        if declared := self._declarations.referenced(node, key, self._action):
            return declared
        raise _ReportedError

    def _term(self, node: Node, depth: int) -> KielerTerm:
        class_name = class_of(node)
        if class_name == "ValuedObjectReference":
            return _reference(self._referenced(node, "valuedObject"))
        if class_name != "OperatorExpression":
            return self._value(node, class_name)
        at = self._file.at(node)
        if depth >= limits.EXPRESSION_NESTING:
            raise refusal(at, f"an expression is nested more than {limits.EXPRESSION_NESTING} levels deep")
        operator = self._file.choice(node, "operator", _OPERATORS)
        if operator in ("?", "pre"):
            return self._probe(node, at)
        operands = [self._term(inner, depth + 1) for inner in self._file.children(node, "subExpressions")]
        return _operation(operator, operands, at)

    def _probe(self, node: Node, at: Location) -> KielerTerm:
        """The term for ?S, pre(S) or pre(?S), which KIELER nests as operators."""
        operators = []
        while class_of(node) == "OperatorExpression" and len(self._file.children(node, "subExpressions")) == 1:
            operators.append(self._file.choice(node, "operator", _OPERATORS))
            node = self._file.children(node, "subExpressions")[0]
        if class_of(node) != "ValuedObjectReference" or sorted(operators) not in (["?"], ["pre"], ["?", "pre"]):
            hint = "emit a local signal for the inner expression, and use that"
            raise refusal(at, "'?' and 'pre' can be read only as ?S, pre(S) and pre(?S)", hint)
        return _signal_probe("".join(sorted(operators, reverse=True)), self._referenced(node, "valuedObject"), at)

    def _value(self, node: Node, class_name: str) -> KielerTerm:
        at, written = self._file.at(node, "value"), node.get("value")
        if written is None:
            raise refusal(at, f"this {class_name} has no value")
        if class_name == "BooleanValue":
            return KielerTerm(str(self._file.flag(node, "value")).lower(), BOOLEAN)
        if class_name == "IntValue":
            return terms.number(self._file.integer(node, "value", 0), INTEGER)
        with suppress(ValueError):
            if math.isfinite(number := float(written)):
                return terms.number(number, FLOAT)
        raise refusal(at, f"'value' must be a finite number, not {shown(written)}")

    # From the label

    def _esterel(self, text: str) -> tuple[str, Location]:
        """A part of the label in Esterel's spelling, and a place for it. KIELER divides with a colon."""
        at = self._label_place()
        if code := _HOST_CODE.search(text):
            raise refusal(at, f"cannot read the host code {shown(code[0][1:-1])} in this label")
        if "%" in text:  # Esterel would skip the rest as a comment
            raise refusal(at, "cannot read '%' in this label", "the remainder of a division is written 'mod'")
        return " ".join(_DIVISION.sub(lambda found: found[1] or "/", text).strip().splitlines()), at

    def _label_place(self) -> Location:
        return self._file.at(self._action, "label")._replace(column=0)

    def _named(self, name: str) -> Declared:
        if declared := self._declarations.named(name, self._action):
            return declared
        raise _ReportedError

    def _label_effect(self, effect: syntax.Emit | syntax.Assign | syntax.Call) -> str:
        at = self._label_place()
        match effect:
            case syntax.Emit():
                if not (target := self._named(effect.signal)).is_signal:
                    raise refusal(at, f"'{target.written}' is no signal, and cannot be emitted")
            case syntax.Assign():
                if (target := self._named(effect.variable)).is_signal:
                    raise refusal(at, f"'{target.written}' is a signal, and cannot be assigned")
            case syntax.Call():
                raise refusal(at, f"cannot read the call of '{effect.procedure}', which is host code")
            case _:
                assert_never(effect)
        return _spell_effect(target, None if effect.value is None else self._label_term(effect.value), at)

    def _label_term(self, expression: syntax.Expression) -> KielerTerm:
        at = self._label_place()
        match expression:
            case syntax.Name():
                return _TICK if expression.text == "tick" else _reference(self._named(expression.text))
            case syntax.Value():
                return _literal_term(expression, at)
            case syntax.Probe():
                return _signal_probe(expression.kind, self._named(expression.name), at)
            case syntax.Operation():
                return _operation(expression.operator, [self._label_term(inner) for inner in expression.operands], at)
            case syntax.Apply():
                raise refusal(at, f"cannot read the call of '{expression.function}', which is host code")
            case _:
                assert_never(expression)


def _literal_term(literal: syntax.Value, at: Location) -> KielerTerm:
    match literal.value:
        case str():
            return KielerTerm('"' + literal.value.replace('"', '""') + '"', STRING)
        case bool():
            return KielerTerm(str(literal.value).lower(), BOOLEAN)
        case int() | float():
            if abs(literal.value) > _GREATEST_NUMBER:
                raise refusal(at, "a number in this label is too large")
            return terms.number(literal.value, INTEGER if literal.type == INTEGER else FLOAT)
        case _:
            assert_never(literal.value)


def _reference(declared: Declared) -> KielerTerm:
    if declared.is_signal:
        return KielerTerm(declared.name, BOOLEAN, presence=True, data=False)
    return KielerTerm(declared.name, declared.type)


def _signal_probe(kind: str, declared: Declared, at: Location) -> KielerTerm:
    if not declared.is_signal or kind == "??":
        raise refusal(at, f"'{kind}' cannot be applied to '{declared.written}'", "'?' and 'pre' take a signal")
    if kind == "pre":
        return KielerTerm(f"pre({declared.name})", BOOLEAN, presence=True, data=False)
    return KielerTerm(f"?{declared.name}" if kind == "?" else f"pre(?{declared.name})", declared.type)


def _operation(operator: str, operands: list[KielerTerm], at: Location) -> KielerTerm:
    wanted = 1 if operator == "not" else 2 if operator in COMPARISONS else max(len(operands), 1)
    if len(operands) != wanted:
        raise refusal(at, f"the operator '{operator}' cannot take {len(operands)} operands")
    if len(operands) == 1 and operator not in ("not", "-"):
        return operands[0]
    if operator not in terms.LOGIC and any(operand.presence for operand in operands):
        raise refusal(at, f"{_PRESENCE_AS_VALUE} by '{operator}'", _VALUE_HINT)
    return terms.operation(operator, operands)


def _spell_effect(target: Declared, value: KielerTerm | None, at: Location) -> str:
    if value is None:
        if not target.is_signal:
            raise refusal(at, f"the assignment to '{target.written}' has no expression")
        return target.name
    if value.presence:
        raise refusal(at, f"{_PRESENCE_AS_VALUE} for '{target.written}'", _VALUE_HINT)
    text = terms.spell(terms.retyped(value, target.type))
    return f"{target.name}({text})" if target.is_signal else f"{target.name} := {text}"
