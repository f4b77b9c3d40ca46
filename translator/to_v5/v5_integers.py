"""Wrapping and bit operators in the arithmetic of Esterel v5, where that is exact, and else by host functions.

Interval arithmetic on the operands picks the shortest form:

    uint8(x + 1)    is    (x + 1) mod 256                      for x : uint8
                          ((x + 1) mod 256 + 256) mod 256      for x : integer
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from syncharts.translator.data.data_types import GREATEST_INTEGER, INTEGER, LEAST_INTEGER, TYPES, UINT32
from syncharts.translator.data.values import fit
from syncharts.translator.data.widening import ends, whole_values
from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_v5 import v5_functions
from syncharts.translator.to_v5.v5_functions import SuppliedFunction

_WIDEST_MODULUS = 30  # in bits: twice the modulus must not overflow


class V5Term(NamedTuple):
    """A v5 expression. If it is an integer, its value is from `low` to `high`; a uint32 counts as its signed bits."""

    text: s.Expression
    low: int = LEAST_INTEGER
    high: int = GREATEST_INTEGER


# Declares a host function, and calls it on the operands.
CallHost = Callable[[SuppliedFunction, list[V5Term]], s.Expression]


def bounded(text: s.Expression, *values: int) -> V5Term:
    """A term whose value lies among these, or anywhere if that overflows."""
    low, high = min(values), max(values)
    return V5Term(text, low, high) if low >= LEAST_INTEGER and high <= GREATEST_INTEGER else V5Term(text)


def of_type(text: s.Expression, type_name: str) -> V5Term:
    values = whole_values(type_name)
    return bounded(text, *ends(values)) if values else V5Term(text)


def number(value: int) -> V5Term:
    bits = fit(value, INTEGER)
    return V5Term(s.Value(bits, INTEGER), bits, bits)


def arithmetic(operator: str, left: V5Term, right: V5Term) -> V5Term:
    """One of v5's own five operators."""
    text = s.Operation(operator, [left.text, right.text])
    if operator == "+":
        return bounded(text, left.low + right.low, left.high + right.high)
    if operator == "-":
        return bounded(text, left.low - right.high, left.high - right.low)
    if operator == "*":
        return bounded(text, *[a * b for a in (left.low, left.high) for b in (right.low, right.high)])
    if operator == "mod":
        most = max(-right.low, right.high, 1) - 1
        return bounded(text, max(min(left.low, 0), -most), min(max(left.high, 0), most))
    if left.low >= 0 and right.low >= 0:
        return bounded(text, 0, left.high // max(right.low, 1))
    return bounded(text, left.low, left.high, -left.low, -left.high)


def wrapped(term: V5Term, type_name: str, call: CallHost) -> V5Term:
    """The term as an integer type holds it."""
    row = TYPES[type_name]
    least, greatest = ends(row.values)
    if row.width == 32 or (least <= term.low and term.high <= greatest):
        return term
    if len(row.values) > 1 << _WIDEST_MODULUS:
        if not row.signed:
            return on_bits("&", INTEGER, term, number(greatest), greatest, call)
        return on_bits(">>", INTEGER, on_bits("<<", INTEGER, term, number(1), 1, call), number(1), 1, call)
    rest = _modulo(term, -least, len(row.values))
    return arithmetic("-", rest, number(-least)) if least else rest


def _modulo(term: V5Term, offset: int, modulus: int) -> V5Term:
    """`(term + offset) mod modulus` as in mathematics, where it is never negative. No step overflows."""
    if term.low + offset < -modulus or term.high + offset + modulus > GREATEST_INTEGER:
        if term.low >= 0 and not offset:
            return arithmetic("mod", term, number(modulus))
        term = arithmetic("mod", term, number(modulus))
    if term.low + offset < 0:
        if term.high + offset + modulus > GREATEST_INTEGER:
            return _modulo_in_two_steps(term, offset, modulus)
        offset += modulus
    return arithmetic("mod", arithmetic("+", term, number(offset)) if offset else term, number(modulus))


def _modulo_in_two_steps(term: V5Term, offset: int, modulus: int) -> V5Term:
    positive = arithmetic("mod", arithmetic("+", term, number(modulus)), number(modulus))
    return arithmetic("mod", arithmetic("+", positive, number(offset)), number(modulus))


def on_bits(operator: str, type_name: str, left: V5Term, right: V5Term, known: int | None, call: CallHost) -> V5Term:
    """An operator that v5 lacks, on integer or uint32. `known` is the value of the right operand, if constant."""
    if known is not None and (plain := _by_constant(operator, left, known, call)):
        return plain
    may_be_large = left.low < 0 or (right.low < 0 and operator != ">>")
    is_unsigned = type_name == UINT32 and may_be_large and (operator, UINT32) in v5_functions.V5_OPERATIONS
    text = call(v5_functions.operation(operator, UINT32 if is_unsigned else INTEGER), [left, right])
    if operator == ">>":
        low, high = ends(TYPES[UINT32].values) if is_unsigned else (left.low, left.high)
        is_count = known is not None and 0 <= known < 32
        return bounded(text, low >> known, high >> known) if known and is_count else bounded(text, low, high, 0)
    highs = [term.high for term in (left, right) if term.low >= 0]
    if operator == "&" and highs:
        return bounded(text, 0, min(highs))
    if operator in ("|", "^") and highs[1:]:
        return bounded(text, 0, (1 << max(highs).bit_length()) - 1)
    return V5Term(text)


def _by_constant(operator: str, left: V5Term, known: int, call: CallHost) -> V5Term | None:
    """A shift as a product or a quotient, and a mask of adjacent bits as a remainder; None where that is not exact."""
    if operator == "&" and 0 < known < 1 << _WIDEST_MODULUS:
        lowest = known & -known
        if known & (known + lowest):
            return None
        kept = wrapped(left, f"uint{known.bit_length()}", call)
        return kept if lowest == 1 else arithmetic("*", arithmetic("/", kept, number(lowest)), number(lowest))
    if operator not in ("<<", ">>") or not 0 <= known <= _WIDEST_MODULUS:
        return None
    if operator == "<<" and left.low << known >= LEAST_INTEGER and left.high << known <= GREATEST_INTEGER:
        return arithmetic("*", left, number(1 << known)) if known else left
    if operator == ">>" and left.low >= 0:
        return arithmetic("/", left, number(1 << known)) if known else left
    return None
