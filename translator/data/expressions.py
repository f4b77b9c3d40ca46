"""Resolved, typed expressions. Two are equal if their structure is, wherever they stand in the source.

A signal expression is made of Status, Pre, Not, And, Or and the literal TRUE, which stands for `tick`. Its logic has
three values, so `A or B` holds as soon as either does. A data expression waits for every signal value that it names,
and then evaluates left to right, And, Or and Conditional stopping early.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar, assert_never

from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.objects import Constant, Function, Signal, Variable
from syncharts.translator.data.operators import DIVISIONS
from syncharts.translator.support.diagnostics import NOWHERE, Location


@dataclass(unsafe_hash=True, slots=True)
class Literal:
    """A value of a predefined type or an enum. A `float` is already rounded to single precision.

    `written` is the user's text for a hexadecimal or binary number.
    """

    value: bool | int | float | str
    type: str
    written: str = field(default="", compare=False, repr=False)


@dataclass(unsafe_hash=True, slots=True)
class Named:
    """A constant, by name."""

    constant: Constant

    @property
    def type(self) -> str:
        return self.constant.type


@dataclass(unsafe_hash=True, slots=True)
class Read:
    """A variable's value."""

    variable: Variable

    @property
    def type(self) -> str:
        return self.variable.type


@dataclass(unsafe_hash=True, slots=True)
class Value:
    """`?S`, of a valued signal or a sensor."""

    signal: Signal
    type: str


@dataclass(unsafe_hash=True, slots=True)
class PreValue:
    """`pre(?S)`: the value at the end of the last instant in which the scope ran, or the initial value."""

    signal: Signal
    type: str


@dataclass(unsafe_hash=True, slots=True)
class Status:
    """Whether a signal is present."""

    signal: Signal
    type: ClassVar[str] = BOOLEAN


@dataclass(unsafe_hash=True, slots=True)
class Pre:
    """`pre(S)`: whether it was present in the last instant in which its scope ran; false in the first."""

    signal: Signal
    type: ClassVar[str] = BOOLEAN


@dataclass(unsafe_hash=True, slots=True)
class Not:
    """Logical negation."""

    operand: Expr
    type: ClassVar[str] = BOOLEAN


@dataclass(unsafe_hash=True, slots=True)
class And:
    """The conjunction of two or more operands."""

    operands: tuple[Expr, ...]
    type: ClassVar[str] = BOOLEAN


@dataclass(unsafe_hash=True, slots=True)
class Or:
    """The disjunction of two or more operands."""

    operands: tuple[Expr, ...]
    type: ClassVar[str] = BOOLEAN


@dataclass(unsafe_hash=True, slots=True)
class Unary:
    """An operation on one number. `operator` is a key of UNARY_OPERATORS, other than `not`."""

    operator: str
    operand: Expr
    type: str


@dataclass(unsafe_hash=True, slots=True)
class Convert:
    """A value as another type, by `values.convert`. It is `implicit` if the type checker has added it.

    From the kernel on, it takes a boolean, an enum or a number to an integer, or a number to a real.
    """

    operand: Expr
    type: str
    implicit: bool = field(default=False, compare=False)


@dataclass(unsafe_hash=True, slots=True)
class Conditional:
    """`condition ? then : otherwise`. Only the chosen side is evaluated."""

    condition: Expr
    then: Expr
    otherwise: Expr
    type: str


@dataclass(unsafe_hash=True, slots=True)
class Binary:
    """An operation on two operands of one type. `operator` is a key of OPERATORS, other than `and` and `or`.

    In what a user writes, integer operands have been converted to one of ARITHMETIC_INTEGERS, as have those of Unary.
    """

    operator: str
    left: Expr
    right: Expr
    type: str
    location: Location = field(default=NOWHERE, compare=False)


@dataclass(unsafe_hash=True, slots=True)
class Apply:
    """A call of a host function."""

    function: Function
    arguments: tuple[Expr, ...]
    location: Location = field(default=NOWHERE, compare=False)

    @property
    def type(self) -> str:
        return self.function.result


Expr = (
    Literal | Named | Read | Value | PreValue | Status | Pre | Not | And | Or | Unary | Binary | Convert | Conditional
    | Apply
)  # fmt: skip

TRUE = Literal(value=True, type=BOOLEAN)
FALSE = Literal(value=False, type=BOOLEAN)


def operands(expr: Expr) -> tuple[Expr, ...]:
    """The direct subexpressions, left to right."""
    match expr:
        case Read() | Literal() | Status():
            return ()
        case Binary():
            return (expr.left, expr.right)
        case And() | Or():
            return expr.operands
        case Not() | Unary() | Convert():
            return (expr.operand,)
        case Apply():
            return expr.arguments
        case Value() | PreValue() | Pre() | Named():
            return ()
        case Conditional():
            return (expr.condition, expr.then, expr.otherwise)
        case _:
            assert_never(expr)


def walk(expr: Expr) -> Iterator[Expr]:
    """The expression and all its parts, left to right."""
    stack = [expr]
    while stack:
        part = stack.pop()
        yield part
        stack += operands(part)[::-1]


def substitute(expr: Expr, leaf: Callable[[Expr], Expr]) -> Expr:
    """The expression with each leaf replaced, and its Boolean operators folded over constants."""
    match expr:
        case Read() | Status() | Literal():
            return leaf(expr)
        case Binary():
            left, right = substitute(expr.left, leaf), substitute(expr.right, leaf)
            return Binary(expr.operator, left, right, expr.type, expr.location)
        case Not():
            return negation(substitute(expr.operand, leaf))
        case And():
            return conjunction(*[substitute(part, leaf) for part in expr.operands])
        case Or():
            return disjunction(*[substitute(part, leaf) for part in expr.operands])
        case Value() | PreValue() | Pre() | Named():
            return leaf(expr)
        case Unary() | Convert():
            return replace(expr, operand=substitute(expr.operand, leaf))
        case Conditional():
            condition, then, otherwise = [substitute(part, leaf) for part in operands(expr)]
            return Conditional(condition, then, otherwise, expr.type)
        case Apply():
            return replace(expr, arguments=tuple([substitute(part, leaf) for part in expr.arguments]))
        case _:
            assert_never(expr)


def negation(expr: Expr) -> Expr:
    if isinstance(expr, Literal):
        return FALSE if expr.value else TRUE
    return expr.operand if isinstance(expr, Not) else Not(expr)


def conjunction(*parts: Expr) -> Expr:
    return _junction(And, TRUE, parts)


def disjunction(*parts: Expr) -> Expr:
    return _junction(Or, FALSE, parts)


def may_fail(expr: Expr) -> bool:
    """Whether evaluation can divide by zero, which must be reported even if the result is not needed."""
    if isinstance(expr, (Read, Literal)):
        return False
    return any(isinstance(part, Binary) and may_divide_by_zero(part) for part in walk(expr))


def may_divide_by_zero(expr: Binary) -> bool:
    """Whether it is a division by anything but a literal other than zero."""
    return expr.operator in DIVISIONS and not (isinstance(expr.right, Literal) and expr.right.value)


def _junction(kind: type[And | Or], neutral: Literal, parts: tuple[Expr, ...]) -> Expr:
    """A flat And or Or with its literals folded. Operands that may fail stay before a literal that decides it."""
    kept: list[Expr] = []
    for part in parts:
        if isinstance(part, kind):
            kept += part.operands
        elif not isinstance(part, Literal):
            kept.append(part)
        elif part.value != neutral.value:
            return kind((*kept, part)) if any(map(may_fail, kept)) else part
    return kind(tuple(kept)) if len(kept) > 1 else kept[0] if kept else neutral
