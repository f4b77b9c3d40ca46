"""Datapath synthesis: data expressions as gates of a netlist.

Input: an expression, and the gates that hold its variables. Output: a `Value`, and a `Failure` for each division that
may be by zero. A boolean is one literal. A counter, which is an `integer` of known range, is its `Bits`, so that an
analysis of bits is exact for it. Every other value is one word gate. That is opaque, except for integers and enums.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from enum import Enum, auto
from typing import assert_never

from syncharts.translator.circuit.bit_vectors import (
    BOOLEAN_CIRCUITS,
    INTEGER_CIRCUITS,
    TESTS,
    Bits,
    Comparator,
    Extremum,
    LinearCircuit,
    NonlinearCircuit,
    bits_of,
    constant_bits,
    resized,
    select,
    wrapped,
)
from syncharts.translator.circuit.circuit import Failure, ReplacedValue
from syncharts.translator.circuit.netlist import FALSE, TRUE, Netlist
from syncharts.translator.circuit.word_ranges import INT32, WORD_BITS, Interval, Shape, shape_of
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, TypeFamily, members_of, row_of, zero_of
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
)
from syncharts.translator.data.expressions import Value as SignalValue
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import COMPARISONS, DIVISIONS
from syncharts.translator.data.values import DIVISION_BY_ZERO
from syncharts.translator.support.diagnostics import Location

NARROW_COUNTER = 4  # bits. For a proof, a wider counter is a word: a method may then leave it free, or reason about it.

Value = int | Bits  # a literal or a word, or an integer's bits
Reader = Callable[[Expr], Value | None]


class Representation(Enum):
    """How a circuit holds the values of a type. Hardware can hold all but the opaque."""

    BIT = auto()
    NUMBER = auto()
    OPAQUE = auto()


REPRESENTATIONS = {
    TypeFamily.BOOLEAN: Representation.BIT,
    TypeFamily.INTEGER: Representation.NUMBER,
    TypeFamily.ENUM: Representation.NUMBER,
    TypeFamily.REAL: Representation.OPAQUE,
    TypeFamily.STRING: Representation.OPAQUE,
}


def representation(type_name: str) -> Representation:
    row = row_of(type_name)
    return REPRESENTATIONS[row.family] if row else Representation.OPAQUE


def register_shape(variable: Variable) -> Shape:
    """The bits that hold a variable: those that a counter needs, or else those of its type."""
    return Interval(*variable.bounds).shape if is_counter(variable) and variable.bounds else shape_of(variable.type)


def is_counter(variable: Variable) -> bool:
    return variable.type == INTEGER and variable.bounds is not None


def single(value: Value) -> int:
    """The one literal or word of a value that is known not to be `Bits`."""
    assert isinstance(value, int)
    return value


class Datapath:
    """Adds the gates for expressions to one netlist. `failures` collects the conditions of run-time errors.

    A counter of more than `counter_bits` bits is a word, like any other integer.
    """

    def __init__(self, net: Netlist, counter_bits: int = WORD_BITS) -> None:
        self._net = net
        self._counter_bits = counter_bits
        self.failures: list[Failure] = []

    def fail(self, happens: int, message: str, location: Location, replaced: ReplacedValue | None = None) -> None:
        """Notes a run-time error that occurs when the literal `happens` holds."""
        if happens != FALSE:
            self.failures.append(Failure(happens, message, location, replaced))

    def word(self, value: Value) -> int:
        """The value as one gate: `Bits` are packed into a word, and a literal or a word stays as it is."""
        return value if isinstance(value, int) else self._net.pack(value)

    def zero(self, type_name: str) -> Value:
        return self._literal(Literal(0 if (zero := zero_of(type_name)) is None else zero, type_name))

    def latch_shape(self, variable: Variable) -> Shape | None:
        """The latches that hold a counter bit by bit. None for any other variable."""
        shape = register_shape(variable)
        if not is_counter(variable) or shape.width > self._counter_bits:
            return None
        return Shape(0, signed=False) if variable.bounds == (0, 0) else shape

    def fitted(self, variable: Variable, value: Value) -> Value:
        """The value in the form in which the variable holds it."""
        if (shape := self.latch_shape(variable)) is None:
            return self.word(self._wrap(value, register_shape(variable)) if is_counter(variable) else value)
        bits = value if isinstance(value, tuple) else bits_of(self._net, value)
        return resized(bits, shape.width) + (() if shape.signed else (FALSE,))

    def received(self, type_name: str, port: int) -> int:
        """The value at an input's port. A position that an enum lacks reads as its first."""
        net, members = self._net, members_of(type_name)
        return net.mux(net.test("<", port, net.number(len(members))), port, net.number(0)) if members else port

    def unknown(self, key: Hashable, type_name: str, operands: Sequence[Value] = ()) -> int:
        """A value of the type that only software can compute."""
        words = [self.word(operand) for operand in operands]
        return self._net.opaque(key, words, bit=type_name == BOOLEAN, shape=shape_of(type_name))

    def choose(self, type_name: str, condition: int, yes: Value, no: Value) -> Value:
        """A multiplexer."""
        net = self._net
        if isinstance(yes, tuple) and isinstance(no, tuple):
            return select(net, condition, yes, no)
        return (net.choose if type_name == BOOLEAN else net.mux)(condition, self.word(yes), self.word(no))

    def evaluate(self, expr: Expr, runs: int, read: Reader) -> Value:
        """The gates that compute an expression. Its errors count only while the literal `runs` holds.

        `read` is asked first for each part. It must give the variables, and may give any other part too.
        """
        if (known := read(expr)) is not None:
            return known
        match expr:
            case Literal():
                return self._literal(expr)
            case Not():
                return single(self.evaluate(expr.operand, runs, read)) ^ 1
            case And() | Or():
                flip, undecided = int(isinstance(expr, Or)), TRUE
                for operand in expr.operands:
                    reached = runs if isinstance(operand, Read) else self._net.both(runs, undecided)
                    undecided = self._net.both(undecided, single(self.evaluate(operand, reached, read)) ^ flip)
                return undecided ^ flip
            case Binary():
                left, right = self.evaluate(expr.left, runs, read), self.evaluate(expr.right, runs, read)
                if expr.operator in DIVISIONS:
                    by_zero = single(self.binary("=", expr.type, right, self.zero(expr.type)))
                    self.fail(self._net.both(runs, by_zero), DIVISION_BY_ZERO, expr.location)
                return self.binary(expr.operator, expr.left.type, left, right)
            case Unary():
                return self._unary(expr.operator, expr.type, self.evaluate(expr.operand, runs, read))
            case Convert():
                return self._convert(self.evaluate(expr.operand, runs, read), expr.operand.type, expr.type)
            case Conditional():
                holds = single(self.evaluate(expr.condition, runs, read))
                then = self.evaluate(expr.then, self._net.both(runs, holds), read)
                otherwise = self.evaluate(expr.otherwise, self._net.both(runs, holds ^ 1), read)
                return self.choose(expr.type, holds, then, otherwise)
            case Named():
                return self.unknown(("constant", expr.constant.name), expr.type)
            case Apply():
                arguments = [self.evaluate(part, runs, read) for part in expr.arguments]
                return self.apply(expr.function.name, expr.type, arguments)
            case Read() | SignalValue() | PreValue() | Status() | Pre():
                raise AssertionError("`read` gives all that is stored")
            case _:
                assert_never(expr)

    def apply(self, function: str, result: str, arguments: list[Value]) -> int:
        """A call of a host function, as an uninterpreted function."""
        return self.unknown(("function", function), result, arguments)

    def _literal(self, literal: Literal) -> Value:
        match held_as := representation(literal.type):
            case Representation.BIT:
                return int(literal.value)
            case Representation.NUMBER:
                return constant_bits(int(literal.value))
            case Representation.OPAQUE:
                return self._net.opaque(("literal", literal.type, literal.value), bit=False)
            case _:
                assert_never(held_as)

    def _wrap(self, value: Value, shape: Shape) -> Value:
        return wrapped(value, shape) if isinstance(value, tuple) else self._net.wrap(value, shape)

    def _convert(self, value: Value, source: str, target: str) -> Value:
        number = (single(value), FALSE) if source == BOOLEAN else value
        if Representation.OPAQUE in (representation(source), representation(target)):
            return self.unknown(("conversion", source, target), target, [number])
        if target == BOOLEAN:
            return self._compare("=", number, (FALSE,)) ^ 1
        return self._wrap(number, shape_of(target))

    def _unary(self, operator: str, type_name: str, operand: Value) -> Value:
        if representation(type_name) is Representation.OPAQUE:
            return self.unknown(("operator", operator, type_name), type_name, [operand])
        if operator == "~":
            return self.binary("^", type_name, operand, constant_bits(shape_of(type_name).wrap(-1)))
        negated = self.binary("-", type_name, (FALSE,), operand)
        if operator == "-":
            return negated
        assert operator == "abs"
        return self.choose(type_name, self._compare("<", operand, (FALSE,)), negated, operand)

    def binary(self, operator: str, type_name: str, left: Value, right: Value) -> Value:
        """The gates for one of OPERATORS, on operands of the type."""
        match held_as := representation(type_name):
            case Representation.NUMBER:
                return self._on_numbers(operator, type_name, left, right)
            case Representation.BIT:
                return BOOLEAN_CIRCUITS[operator](self._net, single(left), single(right))
            case Representation.OPAQUE:
                return self._uninterpreted(operator, type_name, single(left), single(right))
            case _:
                assert_never(held_as)

    def _on_numbers(self, operator: str, type_name: str, left: Value, right: Value) -> Value:
        match circuit := INTEGER_CIRCUITS[operator]:
            case Comparator():
                operands = (right, left) if circuit.swapped else (left, right)
                return self._compare(circuit.test, *operands) ^ circuit.negated
            case Extremum():
                return self.choose(type_name, self._compare("<", left, right) ^ circuit.greater, left, right)
            case LinearCircuit() if isinstance(left, tuple) and isinstance(right, tuple):
                return wrapped(circuit.build(self._net, left, right), shape_of(type_name))
            case LinearCircuit() | NonlinearCircuit():
                shape = shape_of(type_name)
                # Only `combine` operates in a narrow type.
                wide = shape if shape.width == WORD_BITS else INT32
                return self._net.wrap(self._net.operator(operator, self.word(left), self.word(right), wide), shape)
            case _:
                assert_never(circuit)

    def _uninterpreted(self, operator: str, type_name: str, left: int, right: int) -> int:
        """An opaque gate. Only the equality of two literals is decided."""
        details = [self._net.gate(word).detail for word in (left, right)]
        if operator in ("=", "<>") and all(isinstance(key, tuple) and key[0] == "literal" for key in details):
            return int((left == right) == (operator == "="))
        if operator == "<>":
            return self._uninterpreted("=", type_name, left, right) ^ 1
        return self._net.opaque(("operator", operator, type_name), (left, right), bit=operator in COMPARISONS)

    def _compare(self, test: str, left: Value, right: Value) -> int:
        if isinstance(left, int) or isinstance(right, int):
            return self._net.test(test, self.word(left), self.word(right))
        return TESTS[test](self._net, left, right)
