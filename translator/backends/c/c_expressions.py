"""Data expressions as C, by the table `C_OPERATORS`.

The text has no undefined behaviour and draws no warning, whatever the model computes. So integer arithmetic is done
without sign, where it wraps, and a division whose divisor may be 0 or -1 goes through a helper function:

    x + y * 2    (int32_t)((uint32_t)x + (uint32_t)y * 2u)
    x / y        M_divide_integer(x, y)
"""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import NamedTuple, assert_never

from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.data.data_types import (
    BOOLEAN,
    FLOAT,
    INTEGER,
    LEAST_INTEGER,
    NUMBERS,
    REALS,
    STRING,
    WORD,
    is_host_type,
    shortest_decimal,
)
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
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import OPERATORS
from syncharts.translator.data.values import DIVISION_BY_ZERO

# Levels of precedence in C, loosest first.
_JUNCTION, _COMPARISON, _BITS, _SUM, _PRODUCT, _UNARY, _ATOM = range(7)


class _Scheme(Enum):
    """How an operator is written around its symbol."""

    COMPARISON = auto()
    MODULAR = auto()  # without sign on integers, so that it wraps
    DIVISION = auto()  # in a helper function, unless the divisor is a harmless literal
    EXTREMUM = auto()  # in a helper function, which takes the right operand if `right SYMBOL left`
    BITWISE = auto()  # as it is, with brackets around all operands but simple ones


class COperator(NamedTuple):
    """One row of `C_OPERATORS`."""

    symbol: str
    scheme: _Scheme
    level: int
    helper: str = ""  # what its helper function is named after
    by_minus_one: str = ""  # the result of an integer division by -1, which may overflow in C; {} is the type


C_OPERATORS = {
    "=": COperator("==", _Scheme.COMPARISON, _COMPARISON),
    "<>": COperator("!=", _Scheme.COMPARISON, _COMPARISON),
    "<": COperator("<", _Scheme.COMPARISON, _COMPARISON),
    "<=": COperator("<=", _Scheme.COMPARISON, _COMPARISON),
    ">": COperator(">", _Scheme.COMPARISON, _COMPARISON),
    ">=": COperator(">=", _Scheme.COMPARISON, _COMPARISON),
    "+": COperator("+", _Scheme.MODULAR, _SUM),
    "-": COperator("-", _Scheme.MODULAR, _SUM),
    "*": COperator("*", _Scheme.MODULAR, _PRODUCT),
    "/": COperator("/", _Scheme.DIVISION, _PRODUCT, "divide", by_minus_one="({})(0u - (uint32_t)a)"),
    "mod": COperator("%", _Scheme.DIVISION, _PRODUCT, "modulo", by_minus_one="0"),
    "min": COperator("<", _Scheme.EXTREMUM, _ATOM, "min"),
    "max": COperator(">", _Scheme.EXTREMUM, _ATOM, "max"),
    "&": COperator("&", _Scheme.BITWISE, _BITS),
    "|": COperator("|", _Scheme.BITWISE, _BITS),
    "^": COperator("^", _Scheme.BITWISE, _BITS),
    "<<": COperator("<<", _Scheme.BITWISE, _BITS),
    ">>": COperator(">>", _Scheme.BITWISE, _BITS),
}

_CONTRACTION = """\
/* Each operation rounds by itself. */
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#endif"""

Spelled = tuple[str, int]  # text, and the level of its outermost operator


class CSpeller:
    """Prints the expressions of one C function. `locals` collects the variables that the function must declare.

    If the code reports faults, a division by zero sets `status` and gives 0; `divided` tells the caller to test it.
    """

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self.locals: dict[Variable, str] = {}
        self.divided = False

    def place(self, variable: Variable) -> str:
        """The lvalue of a variable."""
        name = self._dialect.places.get(variable) or self.locals.get(variable)
        return name or self.locals.setdefault(variable, self._dialect.fresh(variable))

    def spell(self, expr: Expr) -> str:
        return self._spell(expr)[0]

    def negated(self, expr: Expr) -> str:
        return self.spell(expr.operand if isinstance(expr, Not) else Not(expr))

    def _operand(self, expr: Expr, least: int) -> str:
        return _bracketed(self._spell(expr), least)

    def _spell(self, expr: Expr) -> Spelled:
        match expr:
            case Read():
                return self.place(expr.variable), _ATOM
            case Literal():
                return self._literal(expr), _UNARY
            case Binary() | Unary() if _wraps(expr):
                return f"({self._dialect.integer})({self._unsigned(expr)[0]})", _UNARY
            case Binary():
                return self._binary(expr)
            case Not():
                inner = expr.operand
                if isinstance(inner, Binary) and inner.operator in ("=", "<>"):
                    return self._comparison("<>" if inner.operator == "=" else "=", inner.left, inner.right)
                # As the operand of a comparison it needs brackets.
                return "!" + self._operand(inner, _UNARY), _COMPARISON
            case And() | Or():
                word = " && " if isinstance(expr, And) else " || "
                return word.join([self._operand(part, _COMPARISON) for part in expr.operands]), _JUNCTION
            case Unary():
                return "-" + self._operand(expr.operand, _ATOM), _SUM
            case Apply():
                call = self._dialect.host_call(expr.function, [self.spell(part) for part in expr.arguments])
                return self._from_host(call, expr.type)
            case Named():
                return self._from_host(self._dialect.host_constant(expr.constant), expr.type)
            case Value() | PreValue() | Status() | Pre():
                raise AssertionError("sequential code holds signals in variables")
            case _:
                assert_never(expr)

    def _from_host(self, text: str, type_name: str) -> Spelled:
        """A host's result as its declared type. Under the v5 API a macro may give any truth value or type of number."""
        if type_name == BOOLEAN and self._dialect.boolean == "int":
            return f"({text}) != 0", _COMPARISON
        if type_name in NUMBERS and self._dialect.boolean == "int":
            return f"({self._dialect.type(type_name)})({text})", _UNARY
        return text, _ATOM

    def _literal(self, literal: Literal) -> str:
        value = literal.value
        if isinstance(value, str):
            return "(char *)" * (self._dialect.string == "char *") + self._dialect.string_constant(value)
        if literal.type == WORD:
            return f"0x{int(value):X}u"
        if literal.type not in REALS:
            return "(-2147483647 - 1)" if value == LEAST_INTEGER else str(int(value))
        if math.isfinite(value):
            return f"{shortest_decimal(value)!r}f" if literal.type == FLOAT else repr(float(value))
        self._dialect.preamble["#include <math.h>"] = None
        return f"({literal.type})" + ("NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY")

    def _unsigned(self, expr: Expr) -> Spelled:
        """An integer expression as a `uint32_t`, in which arithmetic wraps."""
        if isinstance(expr, Literal) and int(expr.value) >= 0:
            return f"{expr.value}u", _ATOM
        if isinstance(expr, Unary):
            return "0u - " + _bracketed(self._unsigned(expr.operand), _PRODUCT), _SUM
        if isinstance(expr, Binary) and _wraps(expr):
            row = C_OPERATORS[expr.operator]
            left, right = self._unsigned(expr.left), self._unsigned(expr.right)
            return f"{_bracketed(left, row.level)} {row.symbol} {_bracketed(right, row.level + 1)}", row.level
        return "(uint32_t)" + self._operand(expr, _UNARY), _UNARY

    def _binary(self, expr: Binary) -> Spelled:
        row = C_OPERATORS[expr.operator]
        match row.scheme:
            case _Scheme.COMPARISON:
                return self._comparison(expr.operator, expr.left, expr.right)
            case _Scheme.BITWISE:
                return self._bitwise(expr, row)
            case _Scheme.DIVISION if not _is_safe_divisor(expr.right):
                return self._division(expr, row), _ATOM
            case _Scheme.MODULAR | _Scheme.DIVISION:
                return self._arithmetic(expr, row)
            case _Scheme.EXTREMUM:
                choice = f"return b {row.symbol} a ? b : a;"
                return self._through_helper(row.helper, expr, self._dialect.type(expr.type), choice), _ATOM
            case _:
                assert_never(row.scheme)

    def _bitwise(self, expr: Binary, row: COperator) -> Spelled:
        """Compilers warn about most mixtures of these operators without brackets, but not about a chain of one."""
        repeats = isinstance(expr.left, Binary) and expr.left.operator == expr.operator
        left = self._operand(expr.left, row.level if repeats and OPERATORS[expr.operator].commutative else _UNARY)
        if expr.type == WORD and expr.left.type != WORD:
            left = "(uint32_t)" + left
        return f"{left} {row.symbol} {self._operand(expr.right, _UNARY)}", row.level

    def _arithmetic(self, expr: Binary, row: COperator) -> Spelled:
        """An operation that cannot overflow: on real numbers, or a division by a harmless literal."""
        text = f"{self._operand(expr.left, row.level)} {row.symbol} {self._operand(expr.right, row.level + 1)}"
        if expr.type in REALS:
            self._dialect.preamble[_CONTRACTION] = None
        return (f"(float)({text})", _UNARY) if expr.type == FLOAT else (text, row.level)

    def _through_helper(self, job: str, expr: Binary, result: str, *body: str) -> str:
        """A call of a static function with this body, whose parameters `a` and `b` get the operands."""
        kind = self._dialect.type(expr.left.type)
        header = f"{result} $name({kind} a, {kind} b)"
        name = self._dialect.helper(f"{job}_{expr.left.type.strip()}", header, *body)
        return f"{name}({self.spell(expr.left)}, {self.spell(expr.right)})"

    def _division(self, expr: Binary, row: COperator) -> str:
        dialect, kind = self._dialect, self._dialect.type(expr.type)
        job, result = row.helper, f"a {row.symbol} b"
        if expr.type == INTEGER:
            result = f"b == -1 ? {row.by_minus_one.format(kind)} : {result}"
        body = [f"if (b != 0) return {result};", "return 0;"]
        if not dialect.code.needs.faults or not may_divide_by_zero(expr):
            return self._through_helper(job, expr, kind, *body)
        # C leaves the order of operands open, so the error that comes first in the text wins.
        body.insert(1, "if (!*status || error < *status) *status = error;")
        header = f"{kind} $name({kind} a, {kind} b, int *status, int error)"
        name = dialect.helper(f"try_{job}_{expr.type}", header, *body)
        left, right = self.spell(expr.left), self.spell(expr.right)
        self.divided = True
        return f"{name}({left}, {right}, &status, {dialect.fault_status(DIVISION_BY_ZERO, expr.location)})"

    def _comparison(self, operator: str, left: Expr, right: Expr) -> Spelled:
        dialect, symbol = self._dialect, C_OPERATORS[operator].symbol
        if is_host_type(left.type):
            equal = dialect.host_equality(left.type, self.spell(left), self.spell(right))
            return f"({equal}) {'!=' if operator == '=' else '=='} 0", _COMPARISON
        if left.type == STRING:
            body = "for (; *a && *a == *b; a++) b++;", "return (unsigned char)*a - (unsigned char)*b;"
            name = dialect.helper("compare_strings", "int $name(const char *a, const char *b)", *body)
            return f"{name}({self.spell(left)}, {self.spell(right)}) {symbol} 0", _COMPARISON
        first = self._operand(left, _SUM)
        if self._may_look_decided(operator, left, right) or self._may_look_decided(operator, right, left):
            kind = dialect.type(left.type)
            name = dialect.helper(f"opaque_{left.type.strip()}", f"{kind} $name({kind} a)", "return a;")
            if isinstance(left, Literal):
                return f"{first} {symbol} {name}({self.spell(right)})", _COMPARISON
            first = f"{name}({first})"
        return f"{first} {symbol} {self._operand(right, _SUM)}", _COMPARISON

    def _may_look_decided(self, operator: str, one: Expr, other: Expr) -> bool:
        """Whether a compiler might tell the outcome of a comparison from its form, and warn.

        One operand then goes through an identity function, which the optimiser removes again.
        """
        if one.type in REALS:
            return False
        if not isinstance(other, Literal):
            return one == other or not (isinstance(one, Literal) or Read in (type(one), type(other)))
        if one.type == WORD:
            return bool(other.value) and not isinstance(one, Read) and not _masks(one, int(other.value))
        if one.type != INTEGER or not isinstance(one, Read):
            return False
        small = self._dialect.stored_type(one.variable) != self._dialect.integer
        least, greatest = one.variable.bounds or (0, 127)
        inside = least <= int(other.value) <= greatest and (
            operator in ("=", "<>") or least < int(other.value) < greatest
        )
        return small and not inside


def _bracketed(spelled: Spelled, least: int) -> str:
    text, level = spelled
    return text if level >= least else f"({text})"


def _wraps(expr: Expr) -> bool:
    """Whether it is an operation on integers that may overflow."""
    if isinstance(expr, Binary):
        return expr.type == INTEGER and C_OPERATORS[expr.operator].scheme is _Scheme.MODULAR
    return isinstance(expr, Unary) and expr.type == INTEGER


def _masks(expr: Expr, bits: int) -> bool:
    """Whether it is `word & mask` with all the bits in the mask."""
    if not (isinstance(expr, Binary) and expr.operator == "&" and isinstance(expr.right, Literal)):
        return False
    return not bits & ~int(expr.right.value)


def _is_safe_divisor(expr: Expr) -> bool:
    return isinstance(expr, Literal) and expr.value not in (0, -1)
