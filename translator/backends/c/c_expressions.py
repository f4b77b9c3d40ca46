"""Data expressions as C, by the table `C_OPERATORS`.

The text has no undefined behaviour and draws no warning, whatever the model computes. So integer arithmetic is done
without sign, where it wraps, and a division whose divisor may be 0 or -1 goes through a helper function:

    x + y * 2    (int32_t)((uint32_t)x + (uint32_t)y * 2u)
    x / y        M_divide_integer(x, y)

An int may have 16 bits, so an operand of a narrower type is cast, and not left to C's promotions.
"""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import NamedTuple, assert_never

from syncharts.translator.backends.c.c_text import comment, number_literal
from syncharts.translator.backends.c.c_types import C_VALUES, NARROW_INTEGERS, needs_cast
from syncharts.translator.backends.c.c_wrapping import received, saturated, wrapped
from syncharts.translator.backends.c.decided_comparisons import may_look_decided
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.data.data_types import (
    ARITHMETIC_INTEGERS,
    BOOLEAN,
    FLOAT,
    INTEGER,
    INTEGERS,
    NUMBERS,
    REALS,
    STRING,
    TYPES,
    UINT32,
    WORD,
    is_host_type,
    members_of,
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
    walk,
)
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import OPERATORS
from syncharts.translator.data.values import DIVISION_BY_ZERO
from syncharts.translator.data.widening import holds_all, unwidened, whole_values
from syncharts.translator.sequential.code import is_plain_count
from syncharts.translator.support.names import ascii_identifier

# Levels of precedence in C, loosest first.
_JUNCTION, _COMPARISON, _BITS, _SUM, _PRODUCT, _UNARY, _ATOM = range(7)


class Scheme(Enum):
    """How an operator is written around its symbol."""

    COMPARISON = auto()
    MODULAR = auto()  # without sign on integers, so that it wraps
    DIVISION = auto()  # in a helper function, unless the divisor is a harmless literal
    EXTREMUM = auto()  # in a helper function, which takes the right operand if `right SYMBOL left`
    BITWISE = auto()  # without sign on integers, and with brackets around all operands but simple ones
    SHIFT = auto()  # likewise, but in a helper function if the count may be out of range or there is a sign to keep


class COperator(NamedTuple):
    """One row of `C_OPERATORS`."""

    symbol: str
    scheme: Scheme
    level: int
    helper: str = ""  # what its helper function is named after
    by_minus_one: str = ""  # the result of an integer division by -1, which may overflow in C; {} is the type


C_OPERATORS = {
    "=": COperator("==", Scheme.COMPARISON, _COMPARISON),
    "<>": COperator("!=", Scheme.COMPARISON, _COMPARISON),
    "<": COperator("<", Scheme.COMPARISON, _COMPARISON),
    "<=": COperator("<=", Scheme.COMPARISON, _COMPARISON),
    ">": COperator(">", Scheme.COMPARISON, _COMPARISON),
    ">=": COperator(">=", Scheme.COMPARISON, _COMPARISON),
    "+": COperator("+", Scheme.MODULAR, _SUM),
    "-": COperator("-", Scheme.MODULAR, _SUM),
    "*": COperator("*", Scheme.MODULAR, _PRODUCT),
    "/": COperator("/", Scheme.DIVISION, _PRODUCT, "divide", by_minus_one="({})(0u - (uint32_t)a)"),
    "mod": COperator("%", Scheme.DIVISION, _PRODUCT, "modulo", by_minus_one="0"),
    "min": COperator("<", Scheme.EXTREMUM, _ATOM, "min"),
    "max": COperator(">", Scheme.EXTREMUM, _ATOM, "max"),
    "&": COperator("&", Scheme.BITWISE, _BITS),
    "|": COperator("|", Scheme.BITWISE, _BITS),
    "^": COperator("^", Scheme.BITWISE, _BITS),
    "<<": COperator("<<", Scheme.SHIFT, _BITS, "shift_left"),
    ">>": COperator(">>", Scheme.SHIFT, _BITS, "shift_right"),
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

    def spell_as(self, expr: Expr, c_type: str) -> str:
        """The text for a place of a C type that holds the value, with a cast if a compiler cannot see that it does."""
        if isinstance(expr, Literal):
            is_passed = members_of(expr.type) and c_type == self._dialect.type(expr.type)
            return (is_passed and self._dialect.enumerator(expr.type, int(expr.value))) or self.spell(expr)
        if not whole_values(expr.type) or not needs_cast(self._c_type(expr), c_type):
            return self.spell(expr)
        if _is_on_bits(expr) and c_type in C_VALUES and not C_VALUES[c_type][0]:
            return f"({c_type}){self._bits(expr)}"
        return f"({c_type}){self._operand(expr, _UNARY)}"

    def _c_type(self, expr: Expr) -> str:
        """The C type of a boolean, an integer or an enum, as far as warnings about conversions go."""
        if isinstance(expr, Read) and not members_of(expr.type):
            return self._dialect.place_type(expr.variable)
        if isinstance(expr, Conditional) and expr.type != UINT32:
            return self._dialect.boolean if expr.type == BOOLEAN else self._dialect.integer
        is_test = isinstance(expr, (Not, And, Or)) or (isinstance(expr, Binary) and OPERATORS[expr.operator].compares)
        return "bool" if is_test else self._dialect.held_type(expr.type)

    def negated(self, expr: Expr) -> str:
        return self.spell(expr.operand if isinstance(expr, Not) else Not(expr))

    def _operand(self, expr: Expr, least: int) -> str:
        return _bracketed(self._spell(expr), least)

    def _spell(self, expr: Expr) -> Spelled:
        match expr:
            case Read():
                place, kind = self.place(expr.variable), expr.type
                if members_of(kind) and self._dialect.place_type(expr.variable) != self._dialect.held_type(kind):
                    return f"({self._dialect.held_type(kind)}){place}", _UNARY
                return place, _ATOM
            case Literal():
                return self._literal(expr), _UNARY
            case Binary() if expr.type in NARROW_INTEGERS:  # a combination
                left, right = Convert(expr.left, INTEGER), Convert(expr.right, INTEGER)
                return self._conversion(Convert(Binary(expr.operator, left, right, INTEGER), expr.type))
            case Binary() | Unary() if _is_on_bits(expr):
                bits = self._unsigned(expr)
                return bits if expr.type == UINT32 else (f"({self._dialect.integer})({bits[0]})", _UNARY)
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
                return self._unary(expr)
            case Convert():
                return self._conversion(expr)
            case Conditional():
                condition = self.spell(expr.condition)
                then, otherwise = self._beside(expr.then, expr.otherwise), self._beside(expr.otherwise, expr.then)
                return f"{'(uint32_t)' * (expr.type == UINT32)}({condition} ? {then} : {otherwise})", _UNARY
            case Apply():
                arguments = [self.spell_as(part, self._dialect.type(part.type)) for part in expr.arguments]
                call = self._dialect.host_call(expr.function, arguments)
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
        cast = (type_name in NUMBERS or members_of(type_name)) and self._dialect.boolean == "int"
        value = received(self._dialect, f"({self._dialect.type(type_name)})({text})" if cast else text, type_name)
        return value, _ATOM if value == text else _UNARY

    def _literal(self, literal: Literal) -> str:
        value = literal.value
        if isinstance(value, str):
            return "(char *)" * (self._dialect.string == "char *") + self._dialect.string_constant(value)
        if literal.type == WORD:
            return f"0x{int(value):X}u"
        if members := members_of(literal.type):
            return f"{value} {comment(ascii_identifier(members[int(value)]))}"
        if math.isfinite(value):
            return number_literal(value, literal.type)
        self._dialect.preamble["#include <math.h>"] = None
        return f"({literal.type})" + ("NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY")

    def _beside(self, expr: Expr, other: Expr, least: int = _SUM) -> str:
        """An operand that meets another. With an int of 16 bits, a `uint16_t` would make a negative one unsigned."""
        is_risky = expr.type == INTEGER and not (isinstance(other, Literal) and int(other.value) >= 0)
        if is_risky and isinstance(expr, Read) and self._c_type(expr) == "uint16_t":
            return f"({self._dialect.integer}){self.spell(expr)}"
        return self._operand(expr, least)

    def _bits(self, expr: Expr) -> str:
        return _bracketed(self._unsigned(expr), _UNARY)

    def _unsigned(self, expr: Expr) -> Spelled:
        """A boolean, a position or an integer as a `uint32_t`, in which arithmetic wraps."""
        if isinstance(expr, Literal) and int(expr.value) >= 0:
            return f"0x{int(expr.value):X}u" if expr.written else f"{int(expr.value)}u", _ATOM
        if isinstance(expr, Convert) and _keeps_bits(expr):
            return self._unsigned(expr.operand)
        if isinstance(expr, Unary) and _is_on_bits(expr):
            operand = self._unsigned(expr.operand)
            if expr.operator == "-":
                return "0u - " + _bracketed(operand, _PRODUCT), _SUM
            # Compilers take `~` of what they know to be 0 or 1 for a mistake.
            return f"{_bracketed(operand, _UNARY)} ^ 0xFFFFFFFFu", _BITS
        if isinstance(expr, Binary) and _is_on_bits(expr):
            return self._on_bits(expr, C_OPERATORS[expr.operator])
        if expr.type == UINT32:
            return self._spell(expr)
        is_signed = expr.type in INTEGERS and TYPES[expr.type].signed
        if is_signed and any(self._c_type(part) in ("int8_t", "int16_t") for part in walk(expr)):
            # GCC loses sight of a cast from these inside an operation, and then warns of a change of sign.
            name = self._dialect.helper("bits", "uint32_t $name(int32_t a)", "return (uint32_t)a;")
            return f"{name}({self.spell(expr)})", _ATOM
        return "(uint32_t)" + self._operand(expr, _UNARY), _UNARY

    def _on_bits(self, expr: Binary, row: COperator) -> Spelled:
        left, right = self._unsigned(expr.left), self._unsigned(expr.right)
        if row.scheme is Scheme.MODULAR:
            return f"{_bracketed(left, row.level)} {row.symbol} {_bracketed(right, row.level + 1)}", row.level
        if row.scheme is Scheme.SHIFT and not is_plain_count(expr.right):
            header, body = "uint32_t $name(uint32_t a, uint32_t b)", f"return b < 32u ? a {row.symbol} b : 0u;"
            return f"{self._dialect.helper(row.helper, header, body)}({left[0]}, {right[0]})", _ATOM
        return f"{_bracketed(left, _UNARY)} {row.symbol} {_bracketed(right, _UNARY)}", row.level

    def _unary(self, expr: Unary) -> Spelled:
        """The negation of a real number, or `abs`. That needs no library, and `0 - a` makes 0.0 of -0.0."""
        if expr.operator == "-":
            return "-" + self._operand(expr.operand, _ATOM), _SUM
        if expr.type == UINT32:
            return self._unsigned(expr.operand)
        kind = self._dialect.type(expr.type)
        body = f"return a > 0 ? a : {'0 - a' if expr.type in REALS else f'({kind})(0u - (uint32_t)a)'};"
        name = self._dialect.helper(f"abs_{expr.type}", f"{kind} $name({kind} a)", body)
        return f"{name}({self.spell(expr.operand)})", _ATOM

    def _conversion(self, expr: Convert) -> Spelled:
        dialect, operand = self._dialect, expr.operand
        if expr.type in REALS or members_of(expr.type) or holds_all(expr.type, operand.type):
            return f"({dialect.held_type(expr.type)}){self._operand(operand, _UNARY)}", _UNARY
        if operand.type in REALS:
            return saturated(dialect, self.spell(operand), expr.type), _ATOM
        if expr.type == UINT32:
            return self._unsigned(operand)
        bits = self._bits(operand)
        return f"({dialect.integer}){bits}" if expr.type == INTEGER else wrapped(dialect, bits, expr.type), _UNARY

    def _binary(self, expr: Binary) -> Spelled:
        row = C_OPERATORS[expr.operator]
        match row.scheme:
            case Scheme.COMPARISON:
                return self._comparison(expr.operator, expr.left, expr.right)
            case Scheme.SHIFT if expr.type == INTEGER:
                # C leaves open what shifting a negative number gives, so its complement is shifted.
                kind = self._dialect.integer
                body = "if (b > 31u) b = 31u;", "return a < 0 ? -1 - ((-1 - a) >> b) : a >> b;"
                name = self._dialect.helper(f"{row.helper}_integer", f"{kind} $name({kind} a, uint32_t b)", *body)
                return f"{name}({self.spell(expr.left)}, {self._unsigned(expr.right)[0]})", _ATOM
            case Scheme.BITWISE | Scheme.SHIFT:
                return self._bitwise(expr, row)
            case Scheme.DIVISION if not _is_safe_divisor(expr.right):
                return self._division(expr, row), _ATOM
            case Scheme.MODULAR | Scheme.DIVISION:
                return self._arithmetic(expr, row)
            case Scheme.EXTREMUM:
                choice = f"return b {row.symbol} a ? b : a;"
                return self._through_helper(row.helper, expr, self._dialect.type(expr.type), choice), _ATOM
            case _:
                assert_never(row.scheme)

    def _bitwise(self, expr: Binary, row: COperator) -> Spelled:
        """On words and booleans. Compilers warn about mixing these operators without brackets, but not in a chain."""
        repeats = isinstance(expr.left, Binary) and expr.left.operator == expr.operator
        left = self._operand(expr.left, row.level if repeats and OPERATORS[expr.operator].commutative else _UNARY)
        if expr.type == WORD and expr.left.type != WORD:
            left = "(uint32_t)" + left
        return f"{left} {row.symbol} {self._operand(expr.right, _UNARY)}", row.level

    def _arithmetic(self, expr: Binary, row: COperator) -> Spelled:
        """An operation that cannot overflow: on real numbers, or a division by a harmless literal."""
        text = (
            f"{self._beside(expr.left, expr.right, row.level)} {row.symbol} {self._operand(expr.right, row.level + 1)}"
        )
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
        first, second = self._beside(left, right), self._beside(right, left)
        if may_look_decided(dialect, operator, left, right):
            type_name = INTEGER if members_of(left.type) else left.type
            kind = dialect.type(type_name)
            name = dialect.helper(f"opaque_{type_name.strip()}", f"{kind} $name({kind} a)", "return a;")
            # Nothing without a sign is below zero, so there a constant must be hidden too.
            if isinstance(left, Literal) or type_name == UINT32:
                second = f"{name}({second})"
            if not isinstance(left, Literal) or type_name == UINT32:
                first = f"{name}({first})"
        return f"{first} {symbol} {second}", _COMPARISON


def _bracketed(spelled: Spelled, least: int) -> str:
    text, level = spelled
    return text if level >= least else f"({text})"


def _is_on_bits(expr: Expr) -> bool:
    """Whether it is an operation on 32-bit integers whose bits do not depend on their having a sign."""
    if expr.type not in ARITHMETIC_INTEGERS:
        return False
    if not isinstance(expr, Binary):
        return isinstance(expr, Unary) and expr.operator != "abs"
    if expr.operator == ">>":
        shifted = unwidened(expr.left).type
        return shifted not in INTEGERS or not TYPES[shifted].signed
    return C_OPERATORS[expr.operator].scheme in (Scheme.MODULAR, Scheme.BITWISE, Scheme.SHIFT)


def _keeps_bits(expr: Convert) -> bool:
    return expr.type in ARITHMETIC_INTEGERS and expr.operand.type not in REALS


def _is_safe_divisor(expr: Expr) -> bool:
    return isinstance(expr, Literal) and expr.value not in (0, -1)
