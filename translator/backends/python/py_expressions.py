"""Data expressions as Python, by the tables `PYTHON_TYPES` and `PYTHON_OPERATORS`.

Python's integers have no limit and its floats are doubles, so the result of arithmetic is passed through `wrap` or
`single` of data/runtime.py: `x + y * 2 < z` becomes `wrap(x + y * 2) < z`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, assert_never

from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, FLOAT, INTEGER, INTEGERS, STRING, WORD
from syncharts.translator.data.expressions import (
    And,
    Apply,
    Binary,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
    may_divide_by_zero,
)
from syncharts.translator.data.objects import Constant, Function, Procedure, Variable
from syncharts.translator.data.values import DIVISION_BY_ZERO
from syncharts.translator.support.diagnostics import Location

# Levels of precedence in Python, loosest first.
_OR, _AND, _NOT, _COMPARISON, _BITS, _SUM, _PRODUCT, _SIGN, _ATOM = range(9)


class PythonType(NamedTuple):
    """One row of `PYTHON_TYPES`."""

    conversion: str | None  # the function that makes a value of the type out of an input or a host's result
    after_arithmetic: bool = False  # the result of arithmetic needs that function too


PYTHON_TYPES = {
    BOOLEAN: PythonType("bool"),
    INTEGER: PythonType("wrap", after_arithmetic=True),
    FLOAT: PythonType("single", after_arithmetic=True),
    DOUBLE: PythonType("float"),
    STRING: PythonType(None),
    WORD: PythonType(None),
}


class PythonOperator(NamedTuple):
    """One row of `PYTHON_OPERATORS`. At the levels _SUM and _PRODUCT the result is brought back into its type."""

    text: str  # a format for the two operands
    level: int  # _ATOM for a function call
    modular: bool = False  # wrapping commutes with it, so its integer operands need not wrap first
    on_integers: str | None = None  # a function call that takes the place of `text`


PYTHON_OPERATORS = {
    "=": PythonOperator("{} == {}", _COMPARISON),
    "<>": PythonOperator("{} != {}", _COMPARISON),
    "<": PythonOperator("{} < {}", _COMPARISON),
    "<=": PythonOperator("{} <= {}", _COMPARISON),
    ">": PythonOperator("{} > {}", _COMPARISON),
    ">=": PythonOperator("{} >= {}", _COMPARISON),
    "+": PythonOperator("{} + {}", _SUM, modular=True),
    "-": PythonOperator("{} - {}", _SUM, modular=True),
    "*": PythonOperator("{} * {}", _PRODUCT, modular=True),
    "/": PythonOperator("{} / {}", _PRODUCT, on_integers="quotient({}, {})"),
    "mod": PythonOperator("remainder({}, {})", _ATOM),
    "min": PythonOperator("min({}, {})", _ATOM),
    "max": PythonOperator("max({}, {})", _ATOM),
    "&": PythonOperator("{} & {}", _BITS),
    "|": PythonOperator("{} | {}", _BITS),
    "^": PythonOperator("{} ^ {}", _BITS),
    "<<": PythonOperator("{} << {} & 0xFFFFFFFF", _BITS),
    ">>": PythonOperator("{} >> {}", _BITS),
}

# Python's parser gives up at 200 open brackets.
_DEEPEST = 40


class Site(NamedTuple):
    """A place where the code calls the host, or fails with a message."""

    subject: Constant | Function | Procedure | str
    location: Location
    is_task: bool = False


class PythonSpeller:
    """Prints the expressions of one machine, and numbers its sites.

    A part that is nested too deeply becomes a lambda. `helpers` collects those, to precede the statement in hand.
    """

    def __init__(self, variable: Callable[[Variable], str]) -> None:
        self._variable = variable
        self._sites: dict[Site, int] = {}
        self._helper_count = 0
        self.helpers: list[str] = []

    @property
    def sites(self) -> list[Site]:
        return list(self._sites)

    def site(self, subject: Constant | Function | Procedure | str, location: Location, is_task: bool = False) -> int:
        """The index of a site in `sites`."""
        return self._sites.setdefault(Site(subject, location, is_task), len(self._sites))

    def host_call(self, subject: Constant | Function | Procedure, location: Location, arguments: Sequence[str]) -> str:
        return f"host.call({', '.join([str(self.site(subject, location)), *arguments])})"

    def spell(self, expr: Expr, *, in_range: bool = False) -> str:
        """The text of an expression. An integer that is known to be `in_range` need not wrap."""
        return self._operand(expr, _OR, 0, in_range)

    def negated(self, expr: Expr) -> str:
        return self.spell(Not(expr))

    def _operand(self, expr: Expr, least: int, depth: int, unwrapped: bool = False) -> str:
        """The text, in brackets if its level is below `least`. If `unwrapped`, an integer may be out of range."""
        if depth > _DEEPEST:
            body = self._operand(expr, _OR, 0)
            self._helper_count += 1
            self.helpers.append(f"part{self._helper_count} = lambda: {body}")
            return f"part{self._helper_count}()"
        text, level = self._spell(expr, depth + 1)
        if level in (_SUM, _PRODUCT, _SIGN) and not (unwrapped and expr.type in INTEGERS):
            row = PYTHON_TYPES[expr.type]
            if row.after_arithmetic:
                return f"{row.conversion}({text})"
        return text if level >= least else f"({text})"

    def _spell(self, expr: Expr, depth: int) -> tuple[str, int]:
        match expr:
            case Read():
                text = self._variable(expr.variable)
                return text, _ATOM if text.isidentifier() else _COMPARISON
            case Literal():
                return literal(expr.value), _ATOM
            case Binary():
                return self._binary(expr, depth)
            case Not():
                return "not " + self._operand(expr.operand, _NOT, depth), _NOT
            case And() | Or():
                word, level = (" and ", _AND) if isinstance(expr, And) else (" or ", _OR)
                return word.join([self._operand(part, level + 1, depth) for part in expr.operands]), level
            case Unary():
                return "-" + self._operand(expr.operand, _ATOM, depth, unwrapped=True), _SIGN
            case Apply():
                arguments = [self._operand(part, _OR, depth) for part in expr.arguments]
                return self.host_call(expr.function, expr.location, arguments), _ATOM
            case Named():
                return self.host_call(expr.constant, expr.constant.location, ()), _ATOM
            case Value() | PreValue() | Status() | Pre():
                raise AssertionError("sequential code holds signals in variables")
            case _:
                assert_never(expr)

    def _binary(self, expr: Binary, depth: int) -> tuple[str, int]:
        text, level, modular, on_integers = PYTHON_OPERATORS[expr.operator]
        if on_integers and expr.type in INTEGERS:
            text, level = on_integers, _ATOM
        least = _OR if level == _ATOM else _ATOM if expr.left.type == WORD else level + 1
        left = self._operand(expr.left, level if modular else least, depth, modular)
        right = self._operand(expr.right, least, depth, modular)
        if may_divide_by_zero(expr):
            right = f"({right} or fault({self.site(DIVISION_BY_ZERO, expr.location)}))"
        return text.format(left, right), level


def literal(value: object) -> str:
    """Plain data as Python source, in ASCII."""
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    return ascii(value)
