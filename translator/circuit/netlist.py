"""An and-inverter graph (AIG) with structural hashing, and with word gates for data that is not broken into bits.

`Netlist.gates` is in topological order. A *literal* is twice a gate's index, plus one if negated, so `literal ^ 1` is
its complement; FALSE is 0 and TRUE is 1. A *word* is referred to in the same way, but never negated. It stands
for an integer, and has an interval of values; see word_ranges.py. The kinds marked * have a `shape`.

    kind          operands               detail    meaning
    CONSTANT                                       gate 0, false
    INPUT                                name      a bit from the environment
    LATCH                                name      a bit of state
    AND           two literals
    TEST          two words              = or <    a comparison
                  a word, a NUMBER       bit       that bit of the word, in two's complement
    OPAQUE_BIT    any                    a key     a bit that host code, floats or strings decide
    NUMBER                               int       a constant
    WORD_INPUT *                         name
    REGISTER *                           name      a word of state
    MUX           literal, yes, no
    PACK          literals, lowest first           a two's complement number, the last bit being its sign
    OPERATOR *    two words              operator  arithmetic that wraps to the shape; dividing by zero gives 0
    WRAP *        a word                           the value of the shape that has the same low bits
    OPAQUE_WORD * any                    a key     a value of any type that only software can compute

The bits alone form an AIG whose leaves are INPUT, LATCH and the FREE kinds. An analysis that leaves the latter free
covers every behaviour and perhaps more; it is exact if `cone(roots, words=False)` holds none of them.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, assert_never

from syncharts.translator.circuit.word_ranges import INT32, Interval, Shape, result_interval
from syncharts.translator.data.operators import DIVISIONS, OPERATORS

FALSE, TRUE = 0, 1


class Kind(Enum):
    """The kinds of gate, as in the table above."""

    CONSTANT = auto()
    INPUT = auto()
    LATCH = auto()
    AND = auto()
    TEST = auto()
    OPAQUE_BIT = auto()
    NUMBER = auto()
    WORD_INPUT = auto()
    REGISTER = auto()
    MUX = auto()
    PACK = auto()
    OPERATOR = auto()
    WRAP = auto()
    OPAQUE_WORD = auto()


FREE = (Kind.TEST, Kind.OPAQUE_BIT)
OPAQUE = (Kind.OPAQUE_BIT, Kind.OPAQUE_WORD)
BITS = (Kind.CONSTANT, Kind.INPUT, Kind.LATCH, Kind.AND, *FREE)


class Gate(NamedTuple):
    kind: Kind
    operands: tuple[int, ...] = ()
    detail: Any = None
    shape: Shape = INT32


def calculate(operator: str, left: int, right: int, shape: Shape) -> int:
    """What an OPERATOR gives."""
    return 0 if operator in DIVISIONS and not right else shape.wrap(OPERATORS[operator].compute(left, right))


def signed_value(bits: Sequence[int]) -> int:
    """The number that these zeros and ones stand for in two's complement, lowest first."""
    return sum(bit << index for index, bit in enumerate(bits)) - (bits[-1] << len(bits))


class Netlist:
    """A list of gates, with methods that build them. Gates are only ever added.

    Equal gates are made once, and constants are folded.
    """

    def __init__(self) -> None:
        self.gates = [Gate(Kind.CONSTANT)]
        self._ands: dict[tuple[int, int], int] = {}
        self._others: dict[Gate, int] = {}
        self._intervals: dict[int, Interval] = {}

    def gate(self, literal: int) -> Gate:
        return self.gates[literal >> 1]

    def leaf(self, kind: Kind, name: str, shape: Shape = INT32) -> int:
        """A new INPUT, LATCH, WORD_INPUT or REGISTER."""
        return self._append(Gate(kind, (), name, shape))

    def _append(self, gate: Gate) -> int:
        self.gates.append(gate)
        return 2 * len(self.gates) - 2

    def _shared(self, kind: Kind, operands: tuple[int, ...], detail: Hashable = None, shape: Shape = INT32) -> int:
        gate = Gate(kind, operands, detail, shape)
        if gate not in self._others:
            self._others[gate] = self._append(gate)
        return self._others[gate]

    def cone(self, roots: Iterable[int], *, words: bool = True) -> list[int]:
        """The indices of the gates that the roots depend on within an instant, in topological order."""
        seen = {root >> 1 for root in roots}
        stack = list(seen)
        while stack:
            gate = self.gates[stack.pop()]
            if words or gate.kind is Kind.AND:
                for operand in gate.operands:
                    if operand >> 1 not in seen:
                        seen.add(operand >> 1)
                        stack.append(operand >> 1)
        return sorted(seen)

    # Bits

    def both(self, a: int, b: int) -> int:
        """AND."""
        if a > b:
            a, b = b, a
        if a <= TRUE:
            return b if a else FALSE
        if a >> 1 == b >> 1:
            return a if a == b else FALSE
        known = self._ands.get((a, b))
        if known is None:
            known = self._simpler(a, b)
            self._ands[a, b] = known = self._append(Gate(Kind.AND, (a, b))) if known is None else known
        return known

    def _simpler(self, a: int, b: int) -> int | None:
        """Two-level minimisation: `a and b` by a rule that never adds a gate, or None. `a` is the older."""
        first, second = self.gates[a >> 1], self.gates[b >> 1]
        if second.kind is Kind.AND:
            if a in second.operands:
                return self.both(a, sum(second.operands) - a ^ 1) if b & 1 else b
            if a ^ 1 in second.operands:
                return a if b & 1 else FALSE
        if first.kind is not Kind.AND:
            return None
        if second.kind is not Kind.AND:
            return None
        (p, q), (r, s) = first.operands, second.operands
        if p ^ 1 in (r, s) or q ^ 1 in (r, s):
            if not a & b & 1:
                return b if a & 1 else a if b & 1 else FALSE
            if p in (r, s) or q in (r, s):
                return (p if p in (r, s) else q) ^ 1
        return None

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def all_of(self, literals: Iterable[int]) -> int:
        """The conjunction, as a balanced tree."""
        level = list(dict.fromkeys(literals))
        while len(level) > 1:
            level = [*map(self.both, level[::2], level[1::2]), *level[len(level) & ~1 :]]
        return level[0] if level else TRUE

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def choose(self, condition: int, yes: int, no: int) -> int:
        """A multiplexer of bits."""
        if yes == no:
            return yes
        if yes == TRUE or no == TRUE:
            return self.either(condition, no) if yes == TRUE else self.either(condition ^ 1, yes)
        return self.either(self.both(condition, yes), self.both(condition ^ 1, no))

    def differ(self, a: int, b: int) -> int:
        """Exclusive or."""
        return self.choose(a, b ^ 1, b)

    # Words

    def interval(self, word: int) -> Interval:
        """The values that the word can have, whatever the inputs and the state are."""
        return self._intervals.get(word) or self.gate(word).shape.values

    def _within(self, values: Interval, word: int) -> int:
        self._intervals[word] = values
        return word

    def number(self, value: int) -> int:
        return self._within(Interval(value, value), self._shared(Kind.NUMBER, (), value))

    def value_of(self, word: int) -> int | None:
        """None unless the word is a constant."""
        gate = self.gates[word >> 1]
        return gate.detail if gate.kind is Kind.NUMBER else None

    def mux(self, condition: int, yes: int, no: int) -> int:
        if condition & 1:
            condition, yes, no = condition ^ 1, no, yes
        if (inner := self.gate(yes)).kind is Kind.MUX and inner.operands[0] == condition:
            yes = inner.operands[1]
        if (inner := self.gate(no)).kind is Kind.MUX and inner.operands[0] == condition:
            no = inner.operands[2]
        if condition == FALSE or yes == no:
            return no
        return self._within(self.interval(yes).hull(self.interval(no)), self._shared(Kind.MUX, (condition, yes, no)))

    def pack(self, bits: Sequence[int]) -> int:
        if max(bits) <= TRUE:
            return self.number(signed_value(bits))
        *magnitude, sign = bits
        while magnitude and magnitude[-1] == sign:
            magnitude.pop()
        low = signed_value([*[bit == TRUE for bit in magnitude], sign != FALSE])
        high = signed_value([*[bit != FALSE for bit in magnitude], sign == TRUE])
        return self._within(Interval(low, high), self._shared(Kind.PACK, (*magnitude, sign)))

    def wrap(self, word: int, shape: Shape) -> int:
        gate = self.gate(word)
        if shape.values.covers(self.interval(word)):
            return word
        if gate.kind is Kind.NUMBER:
            return self.number(shape.wrap(gate.detail))
        if gate.kind is Kind.WRAP and gate.shape.width >= shape.width:
            return self.wrap(gate.operands[0], shape)
        return self._shared(Kind.WRAP, (word,), None, shape)

    def operator(self, operator: str, left: int, right: int, shape: Shape = INT32) -> int:
        """Both operands have values of the shape."""
        first, second = self.value_of(left), self.value_of(right)
        if first is not None and second is not None:
            return self.number(calculate(operator, first, second, shape))
        if second == 0:
            row = OPERATORS[operator]
            if row.with_zero is not None or row.divides:
                return left if row.with_zero == "x" else right
        values = result_interval(operator, self.interval(left), self.interval(right))
        if values.low == values.high:
            return self.number(shape.wrap(values.low))
        word = self._shared(Kind.OPERATOR, (left, right), operator, shape)
        return self._within(values, word) if shape.values.covers(values) else word

    def test(self, operator: str, left: int, right: int) -> int:
        """`left = right` or `left < right`."""
        first, second = self.interval(left), self.interval(right)
        if left == right:
            return int(operator == "=")
        if first.high < second.low:
            return int(operator == "<")
        if first.low >= second.high + (operator == "="):
            return FALSE
        swapped = operator == "=" and (
            self.value_of(left) is not None or (self.value_of(right) is None and right < left)
        )
        return self._shared(Kind.TEST, (right, left) if swapped else (left, right), operator)

    def bit(self, word: int, index: int) -> int:
        """One bit of a word. Those beyond its width are its sign."""
        gate, (width, signed) = self.gate(word), self.interval(word).shape
        if gate.kind is Kind.NUMBER:
            return int(gate.detail >> index & 1)
        if gate.kind is Kind.PACK:
            return gate.operands[min(index, len(gate.operands) - 1)]
        if index >= width and not signed:
            return FALSE
        return self._shared(Kind.TEST, (word, self.number(min(index, width - 1))), "bit")

    def opaque(self, key: Hashable, operands: Sequence[int] = (), *, bit: bool, shape: Shape = INT32) -> int:
        """An uninterpreted function: equal keys on equal operands give equal results."""
        return self._shared(Kind.OPAQUE_BIT if bit else Kind.OPAQUE_WORD, tuple(operands), key, shape)

    def copy(self, gate: Gate, operands: Sequence[int]) -> int:
        """A gate like one of another netlist, on operands of this one. A leaf is made anew."""
        match gate.kind:
            case Kind.AND:
                return self.both(*operands)
            case Kind.INPUT | Kind.LATCH | Kind.WORD_INPUT | Kind.REGISTER:
                return self.leaf(gate.kind, gate.detail, gate.shape)
            case Kind.CONSTANT:
                return FALSE
            case Kind.MUX:
                return self.mux(*operands)
            case Kind.PACK:
                return self.pack(operands)
            case Kind.OPERATOR:
                return self.operator(gate.detail, operands[0], operands[1], gate.shape)
            case Kind.WRAP:
                return self.wrap(operands[0], gate.shape)
            case Kind.TEST:
                if gate.detail == "bit":
                    return self.bit(operands[0], self.gate(operands[1]).detail)
                return self.test(gate.detail, *operands)
            case Kind.NUMBER:
                return self.number(gate.detail)
            case Kind.OPAQUE_BIT | Kind.OPAQUE_WORD:
                return self._shared(gate.kind, tuple(operands), gate.detail, gate.shape)
            case _:
                assert_never(gate.kind)
