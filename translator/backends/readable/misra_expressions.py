"""Data expressions as C that keeps to the essential type model of MISRA C:2012, by the table `C_OPERATORS`.

An operator is C's own where the types of its operands show that it cannot overflow, and else a helper function:

    level + 1    (int32_t)level + 1       if `level` is a uint8
    total + 1    M_add(total, 1)          if `total` is an integer

An expression has no side effect. What has one, such as a division that may fail, becomes a statement before it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, assert_never

from syncharts.translator.backends.c.c_expressions import C_OPERATORS, Scheme
from syncharts.translator.backends.c.c_text import declaration, indented, number_literal
from syncharts.translator.backends.c.c_types import C_VALUES, NARROW_INTEGERS
from syncharts.translator.backends.readable.misra_helpers import block, number_type
from syncharts.translator.backends.readable.readable_dialect import ReadableDialect
from syncharts.translator.backends.readable.routines import Actual
from syncharts.translator.backends.readable.value_ranges import bounds_of, fits, is_decided, never_wraps, type_bounds
from syncharts.translator.data.data_types import (
    ARITHMETIC_INTEGERS,
    BOOLEAN,
    DOUBLE,
    FLOAT,
    INTEGER,
    INTEGERS,
    LEAST_INTEGER,
    REALS,
    STRING,
    TYPES,
    UINT32,
    is_host_type,
    members_of,
    zero_of,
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
)
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import OPERATORS
from syncharts.translator.data.values import DIVISION_BY_ZERO, convert
from syncharts.translator.data.widening import unwidened
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.flow.flow_graph import Wire
from syncharts.translator.support.names import Namer

_CONTRACTION = "/* Each operation rounds by itself. */\n#ifdef __clang__\n#pragma STDC FP_CONTRACT OFF\n#endif"


class CText(NamedTuple):
    """The text of an expression. It is `composite` if it has an infix operator outside all brackets.

    A `constant` is a number whose C type may be narrower than the model's.
    """

    text: str
    composite: bool = False
    constant: bool = False

    @property
    def operand(self) -> str:
        return f"({self.text})" if self.composite else self.text


class MisraSpeller:
    """Prints the expressions of one C function. `locals` has the declaration of each variable that it needs.

    After spelling something, `take` gives the statements that must run first.
    """

    def __init__(self, dialect: ReadableDialect) -> None:
        self._dialect = dialect
        self._helpers = dialect.helpers
        self._namer = Namer()
        self._first: list[str] = []
        self.locals: dict[str, str] = {}
        self.read: set[str] = set()

    def take(self) -> list[str]:
        lines, self._first = self._first, []
        return lines

    def place(self, variable: Variable) -> str:
        """The lvalue of a variable."""
        name = self._dialect.place(variable)
        if self._dialect.is_local(variable) and variable.type == STRING:
            self.locals[name] = f'char {name}[{self._dialect.string_size}] = "";'
        elif self._dialect.is_local(variable):
            self._declare(name, variable.type)
        return name

    def local(self, wanted: str, type_name: str) -> str:
        while (name := self._namer.fresh(wanted)) in self._dialect.namer:
            pass
        self._declare(name, type_name)
        self.read.add(name)
        return name

    def _declare(self, name: str, type_name: str) -> None:
        zero = zero_of(type_name)
        start = "" if zero is None else f" = {self.value(Literal(zero, type_name)).text}"
        self.locals[name] = f"{declaration(self._dialect.own_type(type_name), name)}{start};"

    def value(self, expr: Expr) -> CText:
        """In the C type that holds values of the expression's type."""
        match expr:
            case Read():
                return self._read(expr)
            case Literal():
                return self._literal(expr)
            case Named():
                return self._named(expr)
            case Not():
                inner = expr.operand
                if isinstance(inner, Binary) and inner.left.type not in REALS and OPERATORS[inner.operator].opposite:
                    return self.value(replace(inner, operator=OPERATORS[inner.operator].opposite or ""))
                return CText("!" + self.value(inner).operand)
            case And() | Or():
                return self._junction(expr)
            case Conditional():
                name = self.local("chosen", expr.type)
                self._first += self.branching(expr, lambda side: self._setting(name, side))
                return CText(name)
            case Unary():
                return self._unary(expr)
            case Binary():
                return self._binary(expr)
            case Convert():
                return self._conversion(expr.operand, expr.type)
            case Apply():
                return self._application(expr)
            case Value() | PreValue() | Status() | Pre():
                raise AssertionError("routines hold signals in variables")
            case _:
                assert_never(expr)

    def passed(self, expr: Expr) -> str:
        """In the C type in which the interface passes it."""
        dialect, kind = self._dialect, self._dialect.type(expr.type)
        if kind == "int":
            return self._signed(expr).text
        text = self.value(expr).text
        return f"(char *){text}" if kind == "char *" and not dialect.is_buffer(text) else text

    def received(self, text: str, type_name: str) -> CText:
        """A value from the user's C, whose type may hold more: an integer wraps, and a position past the last is 0."""
        dialect, kind = self._dialect, self._dialect.type(type_name)
        if members_of(type_name):
            return CText(f"{self._helpers.member(*dialect.enum(type_name))}((uint32_t){text})")
        if type_name in NARROW_INTEGERS and TYPES[type_name].values != C_VALUES[kind]:
            return self._wrapped(CText(f"(uint32_t){text}"), type_name)
        return CText(f"{text} != 0", composite=True) if type_name == BOOLEAN and kind == "int" else CText(text)

    def branching(self, expr: Conditional, side: Callable[[Expr], list[str]]) -> list[str]:
        """An `if` with the statements that `side` gives for each side."""
        condition = self.value(expr.condition).text
        before = self.take()
        then, otherwise = side(expr.then), side(expr.otherwise)
        self._first = before
        return [f"if ({condition}) {{", *indented(then), "} else {", *indented(otherwise), "}"]

    def _setting(self, name: str, expr: Expr) -> list[str]:
        text = self.value(expr).text
        return [*self.take(), f"{name} = {text};"]

    # Leaves

    def _read(self, expr: Read) -> CText:
        dialect, variable = self._dialect, expr.variable
        if not isinstance(expr, Actual) and (assumed := dialect.assumption(variable)):
            if isinstance(variable, Wire) or assumed.value is None:
                return self.value(Or((Actual(variable), Read(assumed.present))))
            return self.value(Conditional(Read(assumed.present), Read(assumed.value), Actual(variable), expr.type))
        self._first += dialect.before_reading(variable)
        name = self.place(variable)
        self.read.add(name)
        return self.received(name, variable.type) if variable in dialect.foreign else CText(name)

    def _literal(self, literal: Literal) -> CText:
        value, kind = literal.value, literal.type
        if isinstance(value, str):
            return CText(self._dialect.string_constant(value))
        if kind == BOOLEAN:
            return CText("true" if value else "false")
        if members_of(kind):
            return CText(self._dialect.enum(kind)[1][int(value)])
        if kind in INTEGERS:
            is_signed = TYPES[kind].signed
            text = f"0x{int(value):X}" if literal.written and 0 <= value < (1 << 15 if is_signed else 1 << 32) else ""
            return CText((text or number_literal(value, INTEGER)) + "U" * (not is_signed), constant=True)
        if math.isfinite(value):
            return CText(number_literal(value, kind))
        self._dialect.preamble["#include <math.h>"] = None
        return CText(f"({kind})" + ("NAN" if math.isnan(value) else "INFINITY" if value > 0 else "(-INFINITY)"))

    def _named(self, expr: Named) -> CText:
        constant, macro = expr.constant, self._dialect.macro(expr.constant)
        if constant.value is None:
            return self._from_host(self._dialect.host_constant(constant), expr.type)
        if macro is None:
            return self.value(Literal(constant_value(expr), expr.type))
        if expr.type in NARROW_INTEGERS:
            return CText(f"({number_type(expr.type)}){macro}")
        return CText(macro, constant=expr.type in INTEGERS)

    def _application(self, expr: Apply) -> CText:
        arguments = [self.passed(argument) for argument in expr.arguments]
        call = self._dialect.host_call(replace(expr.function, location=expr.location), arguments)
        if not self._dialect.may_divide or not arguments or is_host_type(expr.type):
            return self._from_host(call, expr.type)
        # Host code never sees the result of a failed division.
        name = self.local("result", expr.type)
        self._first += block(
            f"if ({self._dialect.status} == 0)", [f"{name} = {self._from_host(call, expr.type).text};"]
        )
        return CText(name)

    def _from_host(self, text: str, type_name: str) -> CText:
        """Under the v5 API it may be a macro, which gives any truth value or type of number."""
        if self._dialect.boolean == "int" and not is_host_type(type_name) and type_name != STRING:
            text = f"({text})" if type_name == BOOLEAN else f"({self._dialect.type(type_name)})({text})"
        return self.received(text, type_name)

    # Truth values

    def _junction(self, expr: And | Or) -> CText:
        word, (first, *others) = " && " if isinstance(expr, And) else " || ", expr.operands
        parts = [self.value(first)]
        for operand in others:
            before = self.take()
            text = self.value(operand)
            needed, self._first = self.take(), before
            if needed:
                name = self.local("holds", BOOLEAN)
                self._first.append(f"{name} = {_joined(word, parts).text};")
                self._first += block(f"if ({'!' * isinstance(expr, Or)}{name})", [*needed, f"{name} = {text.text};"])
            parts = [CText(name)] if needed else [*parts, text]
        return _joined(word, parts)

    def _comparison(self, operator: str, left: Expr, right: Expr) -> CText:
        dialect, symbol, kind = self._dialect, C_OPERATORS[operator].symbol, left.type
        if is_host_type(kind) or kind == STRING:
            first, second = self.value(left).text, self.value(right).text
            if kind == STRING:
                equal = CText(f"{self._helpers.equal_strings()}({first}, {second})")
            else:
                equal = self._from_host(dialect.host_equality(kind, first, second), BOOLEAN)
            return equal if operator == "=" else CText("!" + equal.operand)
        if kind not in REALS and _draws_warning(operator, left, right):
            spell, wide = (self._bits, UINT32) if kind == UINT32 else (self._signed, INTEGER)
            return CText(f"{self._helpers.comparison(operator, wide)}({spell(left).text}, {spell(right).text})")
        if kind not in INTEGERS:
            sides = [self.value(side) for side in (left, right)]
            sides = [side._replace(composite=True) if side.text.startswith("!") else side for side in sides]
        elif kind == UINT32 or _compares_unsigned(left, right):
            sides = [self._unsigned(left), self._unsigned(right)]
        else:
            sides = [self._signed(left), self._signed(right)]
        return _joined(f" {symbol} ", sides)

    # Numbers

    def _cast(self, value: CText, source: str, target: str) -> CText:
        """MISRA C lets no cast widen a composite expression, or change its kind of type."""
        if source == target:
            return value
        if value.composite:
            return CText(f"{self._helpers.cast(source, target)}({value.text})")
        return CText(f"({target}){value.text}")

    def _signed(self, expr: Expr) -> CText:
        """A boolean, a position or an integer as an `int32_t`."""
        expr = unwidened(expr)
        if isinstance(expr, Literal):
            return self._literal(Literal(convert(int(expr.value), INTEGER), INTEGER, expr.written))
        if isinstance(expr, Named) and expr.type in NARROW_INTEGERS and (macro := self._dialect.macro(expr.constant)):
            return CText(macro, constant=True)
        if expr.type == BOOLEAN:
            return CText(f"{self._helpers.number_of_truth('int32_t')}({self.value(expr).text})")
        return self._cast(self.value(expr), self._dialect.own_type(expr.type), "int32_t")

    def _unsigned(self, expr: Expr) -> CText:
        """A number that is not negative, in any unsigned type."""
        inner = unwidened(expr)
        return self.value(inner) if _is_unsigned(inner.type) else self._bits(expr)

    def _bits(self, expr: Expr) -> CText:
        """A boolean, a position or an integer as a `uint32_t`, in which arithmetic wraps."""
        while isinstance(expr, Convert) and expr.type in ARITHMETIC_INTEGERS and expr.operand.type not in REALS:
            expr = expr.operand
        if isinstance(expr, Literal):
            bits = convert(int(expr.value), UINT32)
            return self._literal(Literal(bits, UINT32, expr.written or "0x" * (int(expr.value) < 0)))
        if isinstance(expr, Unary) and _is_on_bits(expr):
            operand = _widened(self._bits(expr.operand), "uint32_t").operand
            return CText(f"0U - {operand}" if expr.operator == "-" else f"{operand} ^ 0xFFFFFFFFU", composite=True)
        if isinstance(expr, Binary) and (_is_on_bits(expr) or _divides_naturally(expr)):
            return self._on_bits(expr)
        if expr.type == BOOLEAN:
            return CText(f"{self._helpers.number_of_truth('uint32_t')}({self.value(expr).text})")
        kind = self._dialect.own_type(expr.type)
        if kind in ("int8_t", "int16_t"):
            # GCC loses sight of a cast from these inside an operation, and then warns of a change of sign.
            return CText(f"{self._helpers.cast('int32_t', 'uint32_t')}({self.value(expr).text})")
        return self._cast(self.value(expr), kind, "uint32_t")

    def _on_bits(self, expr: Binary) -> CText:
        row, left, right = C_OPERATORS[expr.operator], self._bits(expr.left), self._bits(expr.right)
        if row.scheme is Scheme.SHIFT and not (isinstance(expr.right, Literal) and 0 <= int(expr.right.value) < 32):
            return CText(f"{self._helpers.shift(expr.operator)}({left.text}, {right.text})")
        if left.constant and (right.constant or row.scheme is Scheme.SHIFT):
            left = _widened(left, "uint32_t")
        return _joined(f" {row.symbol} ", [left, right])

    def _unary(self, expr: Unary) -> CText:
        if expr.operator == "abs":
            operand = self.value(expr.operand)
            return operand if expr.type == UINT32 else CText(f"{self._helpers.absolute(expr.type)}({operand.text})")
        if expr.type in REALS or (expr.type == INTEGER and never_wraps(expr)):
            operand = _widened(self.value(expr.operand), "int32_t")
            return CText(
                f"-({operand.text})" if operand.text.startswith("-") else f"-{operand.operand}", composite=True
            )
        if expr.type == INTEGER and expr.operator == "-":
            return CText(f"{self._helpers.wrapping('-')}(0, {self.value(expr.operand).text})")
        return self._cast(self._bits(expr), "uint32_t", number_type(expr.type))

    def _binary(self, expr: Binary) -> CText:
        operator, left, right, kind = expr.operator, expr.left, expr.right, expr.type
        row = C_OPERATORS[operator]
        if kind in NARROW_INTEGERS:  # a combination
            return self._conversion(Binary(operator, Convert(left, INTEGER), Convert(right, INTEGER), INTEGER), kind)
        if kind == BOOLEAN and row.scheme is Scheme.BITWISE:
            return self.value(And((left, right)) if operator == "&" else Or((left, right)))
        match row.scheme:
            case Scheme.COMPARISON:
                return self._comparison(operator, left, right)
            case Scheme.MODULAR if kind == INTEGER:
                # A checker takes `x + 0` or `x * 1` for dead code.
                is_idle = any(constant_value(side) in (0, int(operator == "*")) for side in (left, right))
                if never_wraps(expr) and not is_idle:
                    return self._plain(expr)
                return self._call(self._helpers.wrapping(operator), expr)
            case Scheme.MODULAR if kind in REALS:
                return self._plain(expr)
            case Scheme.MODULAR | Scheme.BITWISE | Scheme.SHIFT:
                if _is_on_bits(expr):
                    return self._cast(self._bits(expr), "uint32_t", number_type(kind))
                return CText(f"{self._helpers.signed_shift()}({self.value(left).text}, {self._bits(right).text})")
            case Scheme.DIVISION:
                return self._division(expr)
            case Scheme.EXTREMUM:
                return self._call(self._helpers.extremum(operator, kind), expr)
            case _:
                assert_never(row.scheme)

    def _plain(self, expr: Binary) -> CText:
        left, right = self.value(expr.left), self.value(expr.right)
        left = _widened(left, number_type(expr.type)) if right.constant else left
        text = _joined(f" {C_OPERATORS[expr.operator].symbol} ", [left, right])
        if expr.type in REALS:
            self._dialect.preamble[_CONTRACTION] = None
        return CText(f"(float){text.operand}") if expr.type == FLOAT else text

    def _call(self, name: str, expr: Binary, *more: str) -> CText:
        return CText(f"{name}({', '.join([self.value(expr.left).text, self.value(expr.right).text, *more])})")

    def _division(self, expr: Binary) -> CText:
        dialect, divisor = self._dialect, constant_value(expr.right)
        if divisor not in (None, 0, -1):
            return self._plain(expr)
        if not dialect.code.needs.faults or not may_divide_by_zero(expr) or divisor:
            return self._call(self._helpers.division(expr.operator, expr.type, reports=False), expr)
        error = str(dialect.fault_status(DIVISION_BY_ZERO, expr.location))
        helper = self._helpers.division(expr.operator, expr.type, reports=True)
        call, name = self._call(helper, expr, f"&{dialect.status}", error), self.local("quotient", expr.type)
        self._first.append(f"{name} = {call.text};")
        return CText(name)

    def _conversion(self, operand: Expr, target: str) -> CText:
        source = operand.type
        if isinstance(operand, Literal):
            return self._literal(Literal(convert(operand.value, target), target, operand.written))
        if source == target:
            return self.value(operand)
        if target == BOOLEAN:
            zero = Literal(0.0, source) if source in REALS else Literal(0, INTEGER if members_of(source) else source)
            return self._comparison("<>", Convert(operand, zero.type), zero)
        if target in REALS:
            if source in REALS or source == UINT32:
                return self._cast(self.value(operand), number_type(source), target)
            return self._cast(self._signed(operand), "int32_t", target)
        if source in REALS:
            return CText(f"{self._helpers.saturate(target)}({self._conversion(operand, DOUBLE).text})")
        if target == UINT32:
            return self._bits(operand)
        if target == INTEGER:
            return self._signed(operand)
        kind, inner = number_type(target), unwidened(operand)
        if not fits(bounds_of(operand), target):
            return self._wrapped(self._bits(operand), target)
        if inner.type in INTEGERS and number_type(inner.type) == kind and inner.type in NARROW_INTEGERS:
            return self.value(inner)
        text = self._signed(operand) if TYPES[target].signed else self._unsigned(operand)
        return CText(f"({kind}){text.operand}")

    def _wrapped(self, bits: CText, target: str) -> CText:
        kind, (least, greatest) = number_type(target), type_bounds(target)
        if least:
            return CText(f"{self._helpers.wrap(target)}({bits.text})")
        is_whole = TYPES[target].values == C_VALUES[kind]
        return CText(f"({kind}){bits.operand}" if is_whole else f"({kind})({bits.operand} & 0x{greatest:X}U)")


def _joined(word: str, parts: list[CText]) -> CText:
    return CText(word.join(part.operand for part in parts), composite=True) if parts[1:] else parts[0]


def _widened(text: CText, kind: str) -> CText:
    """An int may have 16 bits."""
    return CText(f"({kind}){text.text}") if text.constant else text


def _is_unsigned(type_name: str) -> bool:
    return type_name in INTEGERS and not TYPES[type_name].signed


def _is_on_bits(expr: Expr) -> bool:
    """Whether it is an operation on 32-bit integers whose bits do not depend on their having a sign."""
    if expr.type not in ARITHMETIC_INTEGERS:
        return False
    if not isinstance(expr, Binary):
        return isinstance(expr, Unary) and expr.operator != "abs"
    if expr.operator == ">>":
        return bounds_of(expr.left)[0] >= 0
    return C_OPERATORS[expr.operator].scheme in (Scheme.MODULAR, Scheme.BITWISE, Scheme.SHIFT)


def _divides_naturally(expr: Binary) -> bool:
    """Whether it divides an integer that is not negative by a positive constant."""
    is_division = expr.type == INTEGER and C_OPERATORS[expr.operator].scheme is Scheme.DIVISION
    return is_division and bounds_of(expr.left)[0] >= 0 and (constant_value(expr.right) or 0) > 0


def _masks(expr: Expr) -> bool:
    """Whether its outermost operator works on single bits."""
    if isinstance(expr, Binary):
        return _is_on_bits(expr) and C_OPERATORS[expr.operator].scheme is not Scheme.MODULAR
    return isinstance(expr, Unary) and expr.operator == "~"


def _compares_unsigned(left: Expr, right: Expr) -> bool:
    """Whether two integers read best without a sign, and can do without."""
    sides = [unwidened(left), unwidened(right)]
    return all(
        bounds_of(side)[0] >= 0
        and not isinstance(side, Named)
        and (isinstance(side, Literal) or _is_unsigned(side.type) or _masks(side))
        for side in sides
    )


def _draws_warning(operator: str, left: Expr, right: Expr) -> bool:
    """Whether a compiler may tell the outcome of a comparison from its form, or take the form for a mistake."""
    left, right = unwidened(left), unwidened(right)
    if left == right or is_decided(operator, left, right) or constant_value(left) == LEAST_INTEGER:
        return True
    for side, other in ((left, right), (right, left)):
        while isinstance(side, Convert):
            side = side.operand
        if _masks(side):
            number = constant_value(other)
            mask = constant_value(side.right) if isinstance(side, Binary) and side.operator == "&" else None
            if mask is None or (number is not None and number & ~mask):
                return True
    return False
