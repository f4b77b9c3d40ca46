"""Integer arithmetic on vectors of gates, and the table of how each operator becomes gates.

The datapath uses it for counters, and bit-blasting for words. The circuits are the textbook ones: a ripple-carry
adder, shift-and-add multiplication, restoring division and a barrel shifter. A result is right in its lowest 32 bits at
least, and the caller wraps it to its shape.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from syncharts.translator.circuit.netlist import FALSE, TRUE, Netlist, signed_value
from syncharts.translator.circuit.word_ranges import WORD_BITS, Shape

# An integer as literals, in two's complement, lowest bit first. The last is the sign, and stands for all higher bits.
Bits = tuple[int, ...]


def constant_bits(number: int) -> Bits:
    return tuple([number >> index & 1 for index in range(max(number, ~number).bit_length() + 1)])


def resized(bits: Bits, width: int) -> Bits:
    """Truncated or sign-extended."""
    return bits[:width] + bits[-1:] * (width - len(bits))


def wrapped(bits: Bits, shape: Shape) -> Bits:
    """The value of the shape that has the same low bits."""
    if shape.signed or (bits[-1] == FALSE and len(bits) <= shape.width):
        return bits[: shape.width]
    return (*resized(bits, shape.width), FALSE)


def bits_of(net: Netlist, word: int) -> Bits:
    return tuple([net.bit(word, index) for index in range(net.interval(word).shape.width + 1)])


def _trimmed(bits: Bits) -> Bits:
    """Without copies of the sign."""
    length = len(bits)
    while length > 1 and bits[length - 2] == bits[-1]:
        length -= 1
    return bits[:length]


def aligned(left: Bits, right: Bits) -> list[tuple[int, int]]:
    """The pairs of bits of equal weight."""
    width = max(len(left), len(right))
    return list(zip(resized(left, width), resized(right, width), strict=True))


def select(net: Netlist, condition: int, yes: Bits, no: Bits) -> Bits:
    return tuple([net.choose(condition, a, b) for a, b in aligned(yes, no)])


def equal(net: Netlist, left: Bits, right: Bits) -> int:
    return net.any_of([net.differ(a, b) for a, b in aligned(left, right)]) ^ 1


def less(net: Netlist, left: Bits, right: Bits) -> int:
    """The borrow out of `left - right`, with the sign bits swapped since their weight is negative."""
    *magnitude, signs = aligned(left, right)
    borrow = FALSE
    for a, b in [*magnitude, signs[::-1]]:
        borrow = _majority(net, a ^ 1, b, borrow)
    return borrow


def _add(net: Netlist, left: Bits, right: Bits, carry: int = FALSE) -> Bits:
    """The sum has one bit more than the wider operand."""
    pairs, result = aligned(left, right), []
    for a, b in [*pairs, pairs[-1]]:
        result.append(net.differ(net.differ(a, b), carry))
        carry = _majority(net, a, b, carry)
    return tuple(result)


def _subtract(net: Netlist, left: Bits, right: Bits) -> Bits:
    return _add(net, left, tuple([bit ^ 1 for bit in right]), carry=TRUE)


def _majority(net: Netlist, *three: int) -> int:
    a, b, c = sorted(three)
    return net.choose(a, net.either(b, c), net.both(b, c))


def _negated_if(net: Netlist, condition: int, bits: Bits) -> Bits:
    return bits if condition == FALSE else select(net, condition, _subtract(net, (FALSE,), bits), bits)


def _bitwise(gate: Callable[[Netlist, int, int], int], net: Netlist, left: Bits, right: Bits) -> Bits:
    return tuple([gate(net, a, b) for a, b in aligned(left, right)])


def _multiply(net: Netlist, left: Bits, right: Bits) -> Bits:
    """Adds a shifted copy for each bit of the factor that has fewer. The sign bit has a negative weight."""
    bits, factor = sorted(map(_trimmed, (left, right)), key=lambda side: (max(side) <= TRUE, -len(side)))
    negative = max(factor) <= TRUE and factor[-1] == TRUE
    *magnitude, sign = constant_bits(-signed_value(factor)) if negative else factor
    product: Bits = (FALSE,)
    for shift, digit in enumerate([*magnitude, sign]):
        if digit != FALSE:
            term = (*[FALSE] * shift, *[net.both(digit, bit) for bit in bits])[:WORD_BITS]
            product = (_add if shift < len(magnitude) else _subtract)(net, product, term)[:WORD_BITS]
    return _negated_if(net, int(negative), product)


def _quotient(net: Netlist, left: Bits, right: Bits) -> Bits:
    return _negated_if(net, net.differ(left[-1], right[-1]), _divide_magnitudes(net, left, right)[0])


def _remainder(net: Netlist, left: Bits, right: Bits) -> Bits:
    return _negated_if(net, left[-1], _divide_magnitudes(net, left, right)[1])


def _divide_magnitudes(net: Netlist, left: Bits, right: Bits) -> tuple[Bits, Bits]:
    """The quotient and the remainder of the absolute values. Both are 0 for a divisor of zero."""
    dividend, divisor = (_trimmed((*_negated_if(net, side[-1], side)[: len(side)], FALSE)) for side in (left, right))
    remainder: Bits = (FALSE,)
    quotient = [FALSE]
    for bit in reversed(dividend[:-1]):
        shifted = (bit, *remainder)
        reduced = _subtract(net, shifted, divisor)
        quotient.append(reduced[-1] ^ 1)
        remainder = (*select(net, reduced[-1], shifted, reduced)[: min(len(shifted), len(divisor)) - 1], FALSE)
    defined = net.any_of(right)
    return select(net, defined, tuple(quotient[::-1]), (FALSE,)), select(net, defined, remainder, (FALSE,))


def _shift(net: Netlist, bits: Bits, count: Bits, *, to_left: bool) -> Bits:
    """One row of multiplexers for each bit of the count. A count outside 0 to 31 shifts everything out."""
    stages = (WORD_BITS - 1).bit_length()
    count, emptied = resized(count, max(len(count), stages + 1)), (FALSE,) if to_left else bits[-1:]
    for stage, digit in enumerate(count[:stages]):
        if digit != FALSE:
            moved = ((FALSE,) * (1 << stage) + bits)[:WORD_BITS] if to_left else bits[1 << stage :] or emptied
            bits = select(net, digit, moved, bits)
    return select(net, net.any_of(count[stages:]), emptied, bits)


class Comparator(NamedTuple):
    """A comparison as one of the netlist's two tests, `=` or `<`, perhaps of the swapped operands, perhaps negated."""

    test: str
    swapped: bool = False
    negated: bool = False


class Extremum(NamedTuple):
    """The lesser or the greater operand."""

    greater: bool


class LinearCircuit(NamedTuple):
    """An operator whose circuit, and whose BDDs, grow only linearly with the width. It is built for any operands."""

    build: Callable[[Netlist, Bits, Bits], Bits]


class NonlinearCircuit(NamedTuple):
    """An operator whose BDDs grow fast. The datapath leaves it a word gate, and a proof may leave its result free."""

    build: Callable[[Netlist, Bits, Bits], Bits]


INTEGER_CIRCUITS: dict[str, Comparator | Extremum | LinearCircuit | NonlinearCircuit] = {
    "=": Comparator("="),
    "<>": Comparator("=", negated=True),
    "<": Comparator("<"),
    ">=": Comparator("<", negated=True),
    ">": Comparator("<", swapped=True),
    "<=": Comparator("<", swapped=True, negated=True),
    "min": Extremum(greater=False),
    "max": Extremum(greater=True),
    "+": LinearCircuit(_add),
    "-": LinearCircuit(_subtract),
    "&": LinearCircuit(partial(_bitwise, Netlist.both)),
    "|": LinearCircuit(partial(_bitwise, Netlist.either)),
    "^": LinearCircuit(partial(_bitwise, Netlist.differ)),
    "*": NonlinearCircuit(_multiply),
    "/": NonlinearCircuit(_quotient),
    "mod": NonlinearCircuit(_remainder),
    "<<": NonlinearCircuit(partial(_shift, to_left=True)),
    ">>": NonlinearCircuit(partial(_shift, to_left=False)),
}

BOOLEAN_CIRCUITS: dict[str, Callable[[Netlist, int, int], int]] = {
    "and": Netlist.both,
    "or": Netlist.either,
    "=": lambda net, a, b: net.differ(a, b) ^ 1,
    "<>": Netlist.differ,
}

# The gates of kind TEST, on bits.
TESTS: dict[str, Callable[[Netlist, Bits, Bits], int]] = {
    "=": equal,
    "<": less,
    "bit": lambda _, bits, index: bits[min(signed_value(index), len(bits) - 1)],
}
