"""Data expressions as Python, by the tables `PYTHON_TYPES` and `PYTHON_OPERATORS`.

Python's integers have no limit and its floats are doubles, so the result of arithmetic is passed through `wrap` or
`single` of data/runtime.py: `x + y * 2 < z` becomes `wrap(x + y * 2) < z`. A sized integer is masked in place.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, assert_never

from syncharts.translator.data.data_types import (
    ARITHMETIC_INTEGERS,
    BOOLEAN,
    DOUBLE,
    FLOAT,
    INTEGER,
    INTEGERS,
    REALS,
    STRING,
    TYPES,
    WORD,
    DataType,
)
from syncharts.translator.data.expressions import (
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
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
    operands,
)
from syncharts.translator.data.objects import Constant, Function, Procedure, Variable
from syncharts.translator.data.values import DIVISION_BY_ZERO
from syncharts.translator.data.widening import ends, holds_all
from syncharts.translator.sequential.code import is_plain_count
from syncharts.translator.support.diagnostics import Location

# Levels of precedence in Python, loosest first.
_OR, _AND, _NOT, _COMPARISON, _BITS, _SUM, _PRODUCT, _SIGN, _ATOM = range(9)


class PythonType(NamedTuple):
    """One row of `PYTHON_TYPES`."""

    conversion: str | None  # the function that makes a value of the type out of an input or a host's result
    fitting: str = "{}"  # a format that brings the result of arithmetic into the type


def _sized(row: DataType) -> PythonType:
    least, mask = row.values[0], f"0x{len(row.values) - 1:X}"
    fitting = f"((({{}}) + {-least} & {mask}) - {-least})" if least else f"(({{}}) & {mask})"
    return PythonType(f"_wrapping({least}, {mask})", fitting)


PYTHON_TYPES = {
    **{name: _sized(row) for name, row in TYPES.items() if name in INTEGERS},
    BOOLEAN: PythonType("bool"),
    INTEGER: PythonType("wrap", "wrap({})"),
    FLOAT: PythonType("single", "single({})"),
    DOUBLE: PythonType("float"),
    STRING: PythonType(None),
    WORD: PythonType(None, "(({}) & 0xFFFFFFFF)"),
}


class PythonOperator(NamedTuple):
    """One row of `PYTHON_OPERATORS` or `PYTHON_UNARY_OPERATORS`."""

    text: str  # a format for the operands
    level: int  # _ATOM for a function call
    exact: bool = True  # the result is of its type as it is
    modular: bool = False  # wrapping commutes with it, so its integer operands need not wrap first
    on_signed: str | None = None  # a function call that takes the place of `text` on integers with a sign
    on_unsigned: str | None = None  # takes the place of `text` on those without; both are exact
    by_any_count: str | None = None  # a function call for a shift whose count may lie outside 0 to 31


PYTHON_OPERATORS = {
    "=": PythonOperator("{} == {}", _COMPARISON),
    "<>": PythonOperator("{} != {}", _COMPARISON),
    "<": PythonOperator("{} < {}", _COMPARISON),
    "<=": PythonOperator("{} <= {}", _COMPARISON),
    ">": PythonOperator("{} > {}", _COMPARISON),
    ">=": PythonOperator("{} >= {}", _COMPARISON),
    "+": PythonOperator("{} + {}", _SUM, exact=False, modular=True),
    "-": PythonOperator("{} - {}", _SUM, exact=False, modular=True),
    "*": PythonOperator("{} * {}", _PRODUCT, exact=False, modular=True),
    "/": PythonOperator("{} / {}", _PRODUCT, exact=False, on_signed="quotient({}, {})", on_unsigned="{} // {}"),
    "mod": PythonOperator("{} % {}", _PRODUCT, on_signed="remainder({}, {})"),
    "min": PythonOperator("min({}, {})", _ATOM),
    "max": PythonOperator("max({}, {})", _ATOM),
    "&": PythonOperator("{} & {}", _BITS),
    "|": PythonOperator("{} | {}", _BITS),
    "^": PythonOperator("{} ^ {}", _BITS),
    "<<": PythonOperator("{} << {}", _BITS, exact=False, by_any_count="shift_left({}, {})"),
    ">>": PythonOperator("{} >> {}", _BITS, by_any_count="shift_right({}, {})"),
}
PYTHON_UNARY_OPERATORS = {
    "-": PythonOperator("-{}", _SIGN, exact=False, modular=True),
    "~": PythonOperator("~{}", _SIGN, exact=False, modular=True),
    "abs": PythonOperator("abs({})", _ATOM, exact=False),
}


class _Spelled(NamedTuple):
    """Text, with the level of its outermost operator. Unless it is `exact`, its value may lie outside its type."""

    text: str
    level: int
    exact: bool = True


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
        text, level, exact = self._spell(expr, depth + 1, unwrapped)
        if not exact and not (unwrapped and expr.type in INTEGERS) and expr.type != DOUBLE:
            return PYTHON_TYPES[expr.type].fitting.format(text)
        return text if level >= least else f"({text})"

    def _spell(self, expr: Expr, depth: int, unwrapped: bool) -> _Spelled:
        match expr:
            case Read():
                text = self._variable(expr.variable)
                return _Spelled(text, _ATOM if text.isidentifier() else _COMPARISON)
            case Literal():
                return _Spelled(literal(expr.value), _ATOM)
            case Binary():
                return self._binary(expr, depth)
            case Not():
                return _Spelled("not " + self._operand(expr.operand, _NOT, depth), _NOT)
            case And() | Or():
                word, level = (" and ", _AND) if isinstance(expr, And) else (" or ", _OR)
                return _Spelled(word.join([self._operand(part, level + 1, depth) for part in expr.operands]), level)
            case Unary():
                row = PYTHON_UNARY_OPERATORS[expr.operator]
                operand = self._operand(expr.operand, _OR if row.level == _ATOM else _ATOM, depth, row.modular)
                return _Spelled(row.text.format(operand), row.level, row.exact)
            case Convert():
                return self._conversion(expr, depth)
            case Conditional():
                condition, then, otherwise = [self._operand(part, _OR, depth, unwrapped) for part in operands(expr)]
                return _Spelled(f"({then} if {condition} else {otherwise})", _ATOM)
            case Apply():
                arguments = [self._operand(part, _OR, depth) for part in expr.arguments]
                return _Spelled(self.host_call(expr.function, expr.location, arguments), _ATOM)
            case Named():
                return _Spelled(self.host_call(expr.constant, expr.constant.location, ()), _ATOM)
            case Value() | PreValue() | Status() | Pre():
                raise AssertionError("sequential code holds signals in variables")
            case _:
                assert_never(expr)

    def _conversion(self, expr: Convert, depth: int) -> _Spelled:
        source, target = expr.operand.type, expr.type
        if target in REALS:
            return _Spelled(f"{PYTHON_TYPES[target].conversion}({self._operand(expr.operand, _OR, depth)})", _ATOM)
        if source in REALS:
            least, greatest = ends(TYPES[target].values)
            return _Spelled(f"saturate({self._operand(expr.operand, _OR, depth)}, {least}, {greatest})", _ATOM)
        if source == BOOLEAN:
            return _Spelled(f"(1 if {self._operand(expr.operand, _OR, depth)} else 0)", _ATOM)
        if holds_all(target, source):
            return _Spelled(self._operand(expr.operand, _ATOM, depth), _ATOM)
        # Wrapping to 32 bits keeps the low ones, so an operation need not do that first.
        is_arithmetic = source in ARITHMETIC_INTEGERS
        return _Spelled(self._operand(expr.operand, _OR, depth, unwrapped=is_arithmetic), _OR, exact=False)

    def _binary(self, expr: Binary, depth: int) -> _Spelled:
        row = PYTHON_OPERATORS[expr.operator]
        text, level, exact = row.text, row.level, row.exact
        if row.on_signed and expr.type in INTEGERS:
            text, level = (row.on_signed, _ATOM) if TYPES[expr.type].signed else (row.on_unsigned or text, level)
            exact = True
        if row.by_any_count and not is_plain_count(expr.right):
            text, level = row.by_any_count, _ATOM
        least = _OR if level == _ATOM else _ATOM if expr.left.type == WORD else level + 1
        left = self._operand(expr.left, level if row.modular else least, depth, row.modular)
        right = self._operand(expr.right, least, depth, row.modular)
        if may_divide_by_zero(expr):
            right = f"({right} or fault({self.site(DIVISION_BY_ZERO, expr.location)}))"
        return _Spelled(text.format(left, right), level, exact)


def literal(value: object) -> str:
    """Plain data as Python source, in ASCII."""
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    return ascii(value)
