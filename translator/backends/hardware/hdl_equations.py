"""A netlist as equations that a person can read, for Verilog and VHDL alike.

Input: a `Design`, and the `Syntax` of a language. Output: a named wire for each gate that is a signal of the model, is
used more than once, or would make its equation too long. Any other gate is written where it is used, and nested
two-input ANDs become one wide AND, or an OR by De Morgan's law. Each operand is brought to the width and sign of its
operation explicitly, so that nothing depends on a language's own rules for that; see hdl_widths.py.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from textwrap import wrap
from typing import NamedTuple, assert_never

from syncharts.translator.backends.hardware.design import Design
from syncharts.translator.backends.hardware.hdl_operators import HDL_OPERATORS, HdlLanguage
from syncharts.translator.backends.hardware.hdl_widths import SHIFTS, Use, Widths, needs_whole_operands
from syncharts.translator.circuit.netlist import TRUE, Gate, Kind
from syncharts.translator.circuit.word_ranges import WORD_BITS, Shape
from syncharts.translator.data.operators import DIVISIONS

_GATES_PER_EQUATION = 12
_LINE = 116


@dataclass(frozen=True, slots=True)
class Syntax:
    """How a language writes gates. Each string is a format or a separator.

    A gate of a kind in `whole` cannot be an operand, and so is always an equation by itself.
    """

    language: HdlLanguage
    bits: tuple[str, str]
    negation: str
    conjunction: str
    disjunction: str
    mux: str
    guarded: str  # `result` if `divisor` has the `value`, or else `otherwise`
    count: str  # a word as the count of a shift
    whole: tuple[Kind, ...]
    number: Callable[[int, Shape], str]
    pack: Callable[[list[str], Shape], str]  # the highest bit comes first
    # An operand in another shape. It is a name if it loses bits, or gains copies of its sign.
    reshape: Callable[[str, Shape, Shape], str]

    def constant(self, value: int, shape: Shape | None) -> str:
        return self.number(shape.wrap(value), shape) if shape else self.bits[value]


class Equation(NamedTuple):
    """`shape` is None for a single bit."""

    name: str
    shape: Shape | None
    text: str


class Equations:
    """The combinational logic of a design.

    `wires` are in topological order, and `unused` are the names of which some bit is never read. With `has_counts`,
    some shift has a count that is no constant, and with `orders_unsigned`, some `<` has unsigned operands.
    """

    def __init__(self, design: Design, syntax: Syntax) -> None:
        self._net = net = design.circuit.net
        self._syntax = syntax
        self._names = dict(design.leaves)
        roots = [Use(pin.literal, pin.shape) for pin in design.outputs]
        roots += [Use(register.latch.next, register.shape) for register in design.registers]
        self._widths = widths = Widths(net, roots)
        shifts = [
            gate for gate in map(net.gates.__getitem__, widths.operands) if gate.detail in SHIFTS and gate.operands
        ]
        self.has_counts = any(net.value_of(gate.operands[1]) is None for gate in shifts)
        ordered = [uses[0].shape for index, uses in widths.operands.items() if uses and net.gates[index].detail == "<"]
        self.orders_unsigned = any(shape and not shape.signed for shape in ordered)
        self.wires: list[Equation] = []
        sizes: Counter[int] = Counter()
        selected = Counter([uses[0].literal >> 1 for at, uses in widths.operands.items() if _is_bit(net.gates[at])])
        divisors = {uses[1].literal >> 1 for at, uses in widths.operands.items() if _divides(net.gates[at])}
        for index, operands in widths.operands.items():
            gate, literal, readers = net.gates[index], 2 * index, widths.readers[index]
            if not operands:
                continue
            size = 1 + sum([sizes[operand.literal >> 1] for operand in operands])
            signal = next((form for form in (literal, literal ^ 1) if form in design.circuit.names), None)
            is_named = signal is not None or index in selected or index in divisors or self._needs_name(index)
            if not is_named and size < _GATES_PER_EQUATION:
                sizes[index] = size
                continue
            if signal is not None:
                literal = signal
            elif gate.kind is Kind.AND and 2 * sum([use.literal & 1 for use in readers]) > len(readers):
                literal ^= 1
            name = design.fresh(design.circuit.names.get(literal) or f"n{len(self.wires) + 1}")
            self.wires.append(Equation(name, widths.shapes.get(index), self._expression(literal)[0]))
            self._names[literal] = name
        self.unused = [name for literal, name in self._names.items() if not self._is_read(literal >> 1, selected)]

    def _needs_name(self, index: int) -> bool:
        gate, own = self._net.gates[index], self._widths.shapes.get(index)
        (_, wanted), *others = self._widths.readers[index]
        # In Verilog, an unsigned operand elsewhere in the expression would take the sign from a division or a shift.
        if others or gate.kind in self._syntax.whole or needs_whole_operands(gate):
            return True
        return bool(own and wanted and (wanted.width < own.width or (wanted.width > own.width and own.signed)))

    def _is_read(self, index: int, selected: Counter[int]) -> bool:
        """Whether some reader takes all of the gate's bits. `selected` counts those that take just one."""
        own, readers = self._widths.shapes.get(index), self._widths.readers.get(index, [])
        return sum([not (own and use.shape and use.shape.width < own.width) for use in readers]) > selected[index]

    def text(self, literal: int, shape: Shape | None) -> str:
        """An expression for a literal, or for a word in a shape, in terms of the pins, registers and wires."""
        return self._shaped(Use(literal, shape))[0]

    def _operand(self, use: Use) -> str:
        text, is_tight = self._shaped(use)
        return text if is_tight else f"({text})"

    def _shaped(self, use: Use) -> tuple[str, bool]:
        literal, wanted = use
        if wanted and (value := self._net.value_of(literal)) is not None:
            text = self._syntax.constant(value, wanted)
            return text, not text.startswith("-")
        own = self._widths.shapes.get(literal >> 1)
        if own and wanted and own != wanted:
            return self._syntax.reshape(self._operand(Use(literal)), own, wanted), True
        return self._expression(literal)

    def _expression(self, literal: int) -> tuple[str, bool]:
        """The text of a gate in its own shape, and whether it can be an operand as it is."""
        syntax, gate = self._syntax, self._net.gate(literal)
        if literal <= TRUE:
            return syntax.bits[literal], True
        if literal in self._names:
            return self._names[literal], True
        if literal ^ 1 in self._names or (literal & 1 and gate.kind is not Kind.AND):
            return syntax.negation.format(self._operand(Use(literal ^ 1))), True
        operands = self._widths.operands[literal >> 1]
        match gate.kind:
            case Kind.AND:
                terms = [self._operand(Use(term ^ (literal & 1))) for term in self._conjuncts(gate)]
                return (syntax.disjunction if literal & 1 else syntax.conjunction).join(terms), False
            case Kind.PACK:
                return syntax.pack([*map(self._operand, operands[::-1])], self._widths.shapes[literal >> 1]), True
            case Kind.WRAP:
                return self._shaped(operands[0])
            case Kind.MUX:
                return syntax.mux.format(*map(self._operand, operands)), False
            case Kind.TEST if _is_bit(gate):
                name, index = self._names[operands[0].literal], self._net.value_of(gate.operands[1])
                return HDL_OPERATORS["bit"].text(syntax.language).format(name, index), True
            case Kind.OPERATOR | Kind.TEST:
                return self._operation(gate.detail, *operands)
            case Kind.CONSTANT | Kind.INPUT | Kind.LATCH | Kind.WORD_INPUT | Kind.REGISTER | Kind.NUMBER:
                raise AssertionError("every leaf has a name or is a constant")
            case Kind.OPAQUE_BIT | Kind.OPAQUE_WORD:
                raise AssertionError("a model that needs software has been refused")
            case _:
                assert_never(gate.kind)

    def _operation(self, operator: str, left: Use, right: Use) -> tuple[str, bool]:
        syntax, shape, value = self._syntax, left.shape, self._net.value_of(right.literal)
        assert shape
        first, second = self._operand(left), self._operand(right)
        if operator == "^" and value is not None and shape.wrap(value) == shape.wrap(-1):
            return syntax.negation.format(first), False
        if operator in SHIFTS and value is not None:
            second = str(value if 0 <= value < WORD_BITS else WORD_BITS)
        elif operator in SHIFTS:
            second = syntax.count.format(second)
        form = HDL_OPERATORS[operator].text(syntax.language, signed=shape.signed)
        text = form.format(first, second, width=shape.width)
        if operator in DIVISIONS:
            text = self._guarded(operator, text, first, right, shape)
        return text, form.endswith(")") and operator not in DIVISIONS

    def _guarded(self, operator: str, text: str, dividend: str, divisor: Use, shape: Shape) -> str:
        """A division that gives 0 for a divisor of 0. Simulators disagree on the lowest number over -1.

        Even a divisor that is never 0 can be so for a moment, while a simulator's signals settle.
        """
        syntax, values = self._syntax, self._net.interval(divisor.literal)
        zero = syntax.constant(0, shape)
        for value, result in ((-1, f"{zero} - {dividend}" if operator == "/" else zero), (0, zero)):
            if (values.has(value) and shape.width >= WORD_BITS) if value else values.low < values.high:
                tested = syntax.constant(value, shape)
                text = syntax.guarded.format(
                    divisor=self._operand(divisor), value=tested, result=result, otherwise=text
                )
        return text

    def _conjuncts(self, gate: Gate) -> list[int]:
        """The operands of an AND, with those that are unnamed ANDs themselves replaced by theirs."""
        found = []
        for operand in gate.operands:
            inner = self._net.gate(operand)
            is_named = operand in self._names or operand ^ 1 in self._names
            found += [operand] if is_named or operand & 1 or inner.kind is not Kind.AND else self._conjuncts(inner)
        return found


def _is_bit(gate: Gate) -> bool:
    return gate.kind is Kind.TEST and gate.detail == "bit"


def _divides(gate: Gate) -> bool:
    return gate.kind is Kind.OPERATOR and gate.detail in DIVISIONS


def folded(line: str) -> str:
    """A line of code, without a comment or a string, broken where it is too long."""
    if len(line) <= _LINE:
        return line
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    return "\n".join(wrap(line, _LINE, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False))
