"""Parsing and typing the plain ECMAScript expressions of an SCXML document, by precedence climbing.

Input: the text of an attribute, and the types of the data. Output: a `Formula` with the same value. Integers become
doubles where they meet one, and before `/`. Whatever would mean something else in a chart raises `ScriptError`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import NoReturn

from syncharts.document.attribute_values import shown
from syncharts.formats.scxml.formulas import (
    Formula,
    all_of,
    any_of,
    apply,
    constant,
    negated,
    state_test,
    variable,
)
from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, GREATEST_INTEGER, INTEGER, LEAST_INTEGER
from syncharts.translator.data.operators import OPERATORS
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import did_you_mean

_TOKEN = re.compile(
    r"""(?:\s|/\*.*?\*/|//[^\n]*)*+(
        0[xX][0-9a-fA-F]+ | (?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)? | (?:Math\.)?[\w$]+ | '[^'\\]*' | "[^"\\]*"
        | [=!]==? | >>> | [<>]= | << | >> | && | \|\| | \+\+ | -- | \*\* | . | $)""",
    re.VERBOSE | re.DOTALL,
)
# Loosest first.
_LEVELS = (["||"], ["&&"], ["|"], ["^"], ["&"], ["==", "===", "!=", "!=="], ["<", "<=", ">", ">="], ["<<", ">>"])
_LEVEL_OF = {word: level for level, words in enumerate([*_LEVELS, ["+", "-"], ["*", "/", "%"]]) for word in words}
_SPELLINGS = {"==": "=", "===": "=", "!=": "<>", "!==": "<>", "%": "mod"}
_FUNCTIONS = {"Math.abs": 1, "Math.floor": 1, "Math.trunc": 1, "Math.min": 2, "Math.max": 2, "Math.pow": 2}
_GREATEST_EXPONENT = 8
_EITHER = "either"  # `a && b` gives one of its operands; for numbers, this node holds only its truth value
_DATA_HINT = "the data of an imported document are integers, booleans and floats"


class ScriptError(Exception):
    """An expression that cannot be imported. `offset` is where in its text."""

    def __init__(self, offset: int, message: str, hint: str = "") -> None:
        self.offset, self.message, self.hint = offset, message, hint


def parse_script(text: str, types: Mapping[str, str], names: Mapping[str, str], *, is_condition: bool) -> Formula:
    """`types` and `names` have the type of each datum and its name in the chart."""
    parser = _ScriptParser(text, types, names)
    formula = parser.whole()
    if not is_condition:
        _require_value(formula, 0)
    return _truth(formula) if is_condition else formula


def _require_value(formula: Formula, at: int) -> None:
    if formula.type == _EITHER:
        raise ScriptError(at, "cannot import '&&' or '||' of numbers as a value", "compare them, as in x != 0")


def as_double(formula: Formula) -> Formula:
    if formula.type == DOUBLE:
        return formula
    return constant(float(formula.value)) if formula.operator == "constant" else apply(DOUBLE, DOUBLE, formula)


def _truth(formula: Formula) -> Formula:
    if formula.type in (BOOLEAN, _EITHER):
        return formula if formula.type == BOOLEAN else formula.operands[0]
    return apply("<>", BOOLEAN, formula, constant(0 if formula.type == INTEGER else 0.0))


def _number(value: float) -> Formula:
    """A whole number that 32 bits cannot hold is a double, as all numbers are in ECMAScript."""
    return constant(value if LEAST_INTEGER <= value <= GREATEST_INTEGER else float(value))


def _constant_integer(formula: Formula) -> int | None:
    """The value of a sum or product of integer literals."""
    if formula.operator == "constant":
        return int(formula.value) if formula.type == INTEGER else None
    if formula.operator not in ("+", "-", "*") or len(formula.operands) != 2:
        return None
    left, right = map(_constant_integer, formula.operands)
    return None if left is None or right is None else int(OPERATORS[formula.operator].compute(left, right))


class _ScriptParser:
    def __init__(self, text: str, types: Mapping[str, str], names: Mapping[str, str]) -> None:
        self._text, self._types, self._names = text, types, names
        self._token, self._start, self._end, self._count = "", 0, 0, 0
        self._advance()

    def whole(self) -> Formula:
        formula = self._conditional()
        if self._token == ";":
            self._advance()
        if self._token:
            self._unexpected()
        return formula

    def _advance(self) -> str:
        found = _TOKEN.match(self._text, self._end)
        assert found
        token, self._token, (self._start, self._end) = self._token, found[1], found.span(1)
        self._count += 1
        self._limit(self._count)
        return token

    def _limit(self, parts: int) -> None:
        if parts > limits.SCRIPT_PARTS:
            raise ScriptError(0, f"this expression has more than {limits.SCRIPT_PARTS} parts, which is the limit")

    def _expect(self, token: str) -> None:
        if self._token != token:
            self._unexpected(f"'{token}' is needed here")
        self._advance()

    def _unexpected(self, hint: str = "") -> NoReturn:
        token = self._token
        if token[:1] in ("'", '"'):
            raise ScriptError(self._start, "cannot import a string", _DATA_HINT)
        if token in ("[", "{", "."):
            raise ScriptError(self._start, "cannot import an array or an object", _DATA_HINT)
        if token in ("=", "++", "--"):
            raise ScriptError(self._start, "cannot import an assignment inside an expression", "use <assign>, or '=='")
        message = f"cannot import {shown(token)} here" if token else "this expression ends too early"
        raise ScriptError(self._start, message, hint)

    def _conditional(self) -> Formula:
        condition = self._binary(0)
        if self._token != "?":
            return condition
        at = self._start
        self._advance()
        then = self._conditional()
        self._expect(":")
        then, otherwise = self._alike(then, self._conditional(), "?:", at)
        return apply("?:", then.type, _truth(condition), then, otherwise)

    def _binary(self, least: int) -> Formula:
        left = self._unary()
        while (level := _LEVEL_OF.get(self._token, -1)) >= least:
            at, word = self._start, self._advance()
            left = self._operation(word, left, self._binary(level + 1), at)
        return left

    def _operation(self, word: str, left: Formula, right: Formula, at: int) -> Formula:
        operator = _SPELLINGS.get(word, word)
        if word in ("&&", "||"):
            result = (all_of if word == "&&" else any_of)([_truth(left), _truth(right)])
            return result if left.type == right.type == BOOLEAN else apply(_EITHER, _EITHER, result)
        left, right = self._alike(left, right, word, at)
        if operator in ("=", "<>"):
            return apply(operator, BOOLEAN, left, right)
        self._require_number(left, word, at)
        row = OPERATORS[operator]
        if operator == "/":
            left, right = as_double(left), as_double(right)
        elif row.takes and left.type not in row.takes:
            raise ScriptError(at, f"cannot import '{word}' on a float", "Math.trunc() makes an integer of it")
        if operator in ("<<", ">>") and _constant_integer(right) not in range(32):
            raise ScriptError(at, f"cannot import '{word}' unless its count is a constant from 0 to 31")
        result = apply(operator, BOOLEAN if row.compares else left.type, left, right)
        exact = _constant_integer(result)
        return result if exact is None or _number(exact).type == INTEGER else _number(exact)

    def _alike(self, left: Formula, right: Formula, word: str, at: int) -> tuple[Formula, Formula]:
        _require_value(left, at)
        _require_value(right, at)
        if left.type == right.type:
            return left, right
        if BOOLEAN in (left.type, right.type):
            raise ScriptError(at, f"cannot import '{word}' between a boolean and a number")
        return as_double(left), as_double(right)

    def _require_number(self, operand: Formula, word: str, at: int) -> None:
        _require_value(operand, at)
        if operand.type == BOOLEAN:
            raise ScriptError(at, f"cannot import '{word}' on a boolean")

    def _unary(self) -> Formula:
        if self._token not in ("!", "-", "+", "~"):
            return self._primary()
        at, word = self._start, self._advance()
        operand = self._unary()
        if word == "!":
            return negated(_truth(operand))
        self._require_number(operand, word, at)
        if word == "~" and operand.type != INTEGER:
            raise ScriptError(at, "cannot import '~' on a float", "Math.trunc() makes an integer of it")
        if word == "-" and operand.operator == "constant":
            return _number(-operand.value)
        return operand if word == "+" else apply(word, operand.type, operand)

    def _primary(self) -> Formula:
        at, token = self._start, self._token
        if token == "(":
            self._advance()
            inner = self._conditional()
            self._expect(")")
            return inner
        if re.match(r"\.?[0-9]", token):
            return self._literal(self._advance(), at)
        if not re.match(r"[\w$]", token):
            self._unexpected()
        self._advance()
        if token in ("true", "false"):
            return constant(token == "true")
        if token == "In":
            return self._state()
        if self._token == "(":
            return self._call(token, at)
        if token in self._types:
            return variable(self._names[token], self._types[token])
        if token == "_event":
            raise ScriptError(at, "cannot import '_event': an event becomes an input without data")
        if token in ("null", "undefined", "NaN", "Infinity", "new", "typeof", "function") or token[0] == "_":
            raise ScriptError(at, f"cannot import '{token}'", _DATA_HINT)
        hint = did_you_mean(token, self._types) or f'declare it in a <datamodel>, as <data id="{token[:40]}" expr="0"/>'
        raise ScriptError(at, f"unknown data {shown(token)}", hint)

    def _literal(self, token: str, at: int) -> Formula:
        if re.match(r"0[0-9]", token):
            raise ScriptError(at, f"cannot import {shown(token)}, which some engines read as octal", "remove the zero")
        is_hexadecimal = token[:2] in ("0x", "0X")
        if len(token) > 100 or not (is_hexadecimal or math.isfinite(float(token))):
            raise ScriptError(at, "this number is too large")
        return _number(int(token, 0)) if is_hexadecimal or token.isdigit() else constant(float(token))

    def _state(self) -> Formula:
        self._expect("(")
        if self._token[:1] not in ("'", '"') or len(self._token) < 2:
            raise ScriptError(self._start, "In() takes the id of a state, in quotes", "as in In('idle')")
        state = self._advance()[1:-1]
        self._expect(")")
        return state_test(state)

    def _call(self, name: str, at: int) -> Formula:
        if name not in _FUNCTIONS:
            raise ScriptError(at, f"cannot import the function {shown(name)}", f"there are In, {', '.join(_FUNCTIONS)}")
        operands = []
        for separator in "(,"[: _FUNCTIONS[name]]:
            self._expect(separator)
            operands.append(self._conditional())
            self._require_number(operands[-1], name, at)
        self._expect(")")
        first, last = operands[0], operands[-1]
        if name == "Math.pow":
            return self._power(first, last, at)
        if name in ("Math.floor", "Math.trunc"):
            return first if first.type == INTEGER else self._whole_part(first, downwards=name == "Math.floor")
        operands = list(self._alike(first, last, name, at))[: len(operands)]
        return apply(name.removeprefix("Math."), operands[0].type, *operands)

    def _power(self, base: Formula, exponent: Formula, at: int) -> Formula:
        count = _constant_integer(exponent)
        if count is None or not 1 <= count <= (_GREATEST_EXPONENT if base.type == INTEGER else 2):
            message = f"cannot import Math.pow but for an exponent from 1 to {_GREATEST_EXPONENT}, or to 2 on a float"
            raise ScriptError(at, message)
        self._limit(base.size * count)
        power = base
        for _ in range(count - 1):
            power = self._operation("*", power, base, at)
        return power

    def _whole_part(self, number: Formula, *, downwards: bool) -> Formula:
        truncated = apply(INTEGER, INTEGER, number)
        if not downwards:
            return truncated
        self._limit(3 * number.size)
        rounded_up = apply("<", BOOLEAN, number, as_double(truncated))
        return apply("-", INTEGER, truncated, apply(INTEGER, INTEGER, rounded_up))
