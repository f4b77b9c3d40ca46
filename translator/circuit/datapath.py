"""Datapath synthesis: data expressions as gates of a netlist.

Input: an expression, and the gates that hold its variables. Output: a `Value`, and a `Failure` for each division that
may be by zero. A boolean is one literal. An integer of known range is its `Bits`, so that an analysis of bits is exact
for counters. Every other value is one word gate, which is opaque unless it is an integer.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import assert_never

from syncharts.translator.circuit.bit_vectors import (
    BOOLEAN_CIRCUITS,
    INTEGER_CIRCUITS,
    TESTS,
    Bits,
    ByConstantCircuit,
    Comparator,
    Extremum,
    LinearCircuit,
    constant_bits,
    resized,
    select,
)
from syncharts.translator.circuit.circuit import Failure, ReplacedValue
from syncharts.translator.circuit.netlist import FALSE, TRUE, Netlist
from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, FLOAT, INTEGER, STRING, zero_of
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
)
from syncharts.translator.data.expressions import Value as SignalValue
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import COMPARISONS, DIVISIONS
from syncharts.translator.data.values import DIVISION_BY_ZERO
from syncharts.translator.support.diagnostics import Location

Value = int | Bits  # a literal or a word, or an integer's bits
Reader = Callable[[Expr], Value | None]


class Representation(Enum):
    """How a circuit holds the values of a type. Hardware can hold all but the opaque."""

    BIT = auto()
    NUMBER = auto()
    OPAQUE = auto()


REPRESENTATIONS = {
    BOOLEAN: Representation.BIT,
    INTEGER: Representation.NUMBER,
    FLOAT: Representation.OPAQUE,
    DOUBLE: Representation.OPAQUE,
    STRING: Representation.OPAQUE,
}


def representation(type_name: str) -> Representation:
    return REPRESENTATIONS.get(type_name, Representation.OPAQUE)


def shape(variable: Variable) -> tuple[int, bool] | None:
    """How many bits a bounded integer needs, and whether the last is a sign."""
    if variable.type != INTEGER or variable.bounds is None:
        return None
    low, high = variable.bounds
    return max(high, ~low, 0).bit_length() + (low < 0), low < 0


def single(value: Value) -> int:
    """The one literal or word of a value that is known not to be `Bits`."""
    assert isinstance(value, int)
    return value


class Datapath:
    """Adds the gates for expressions to one netlist. `failures` collects the conditions of run-time errors."""

    def __init__(self, net: Netlist) -> None:
        self._net = net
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

    def fitted(self, variable: Variable, value: Value) -> Value:
        """The value in the form in which the variable holds it."""
        if (form := shape(variable)) is None:
            return self.word(value)
        assert isinstance(value, tuple), "a bounded variable is given only bounded values"
        width, signed = form
        return resized(value, width) + (() if signed else (FALSE,))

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
                return self.binary("-", expr.type, self.zero(expr.type), self.evaluate(expr.operand, runs, read))
            case Named():
                return self._net.opaque(("constant", expr.constant.name), bit=expr.type == BOOLEAN)
            case Apply():
                arguments = [self.evaluate(part, runs, read) for part in expr.arguments]
                return self.apply(expr.function.name, expr.type, arguments)
            case Read() | SignalValue() | PreValue() | Status() | Pre():
                raise AssertionError("`read` gives all that is stored")
            case _:
                assert_never(expr)

    def apply(self, function: str, result: str, arguments: list[Value]) -> int:
        """A call of a host function, as an uninterpreted function."""
        return self._net.opaque(("function", function), [self.word(part) for part in arguments], bit=result == BOOLEAN)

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
                return circuit.build(self._net, left, right)
            case LinearCircuit() | ByConstantCircuit():
                return self._net.operator(operator, self.word(left), self.word(right))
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
