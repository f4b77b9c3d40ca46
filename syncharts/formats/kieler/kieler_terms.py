"""KIELER's expressions, rewritten as a chart takes them.

KIELER mixes tests of signals with tests of data, which a chart keeps apart as trigger and guard: `cases` splits them by
Shannon expansion on the signals. It also mixes number types, so a literal takes the type of its context.
"""

from __future__ import annotations

from dataclasses import dataclass

from syncharts.formats.kieler.kieler_declarations import number_literal
from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, FLOAT, INTEGER, REALS
from syncharts.translator.data.operators import COMPARISONS, DIVISIONS, INFIX_PRECEDENCE, Precedence

LOGIC = ("or", "and", "not")
MOST_CASES = 64

_PRECEDENCE = {**INFIX_PRECEDENCE, "not": Precedence.NOT}
_WIDENING = (INTEGER, FLOAT, DOUBLE)


@dataclass(frozen=True, eq=False, slots=True)
class KielerTerm:
    """An operator with its operands, or a leaf that is spelled `text`.

    It may test the `presence` of signals, use `data`, or both. An `untyped` term is made of numbers alone, and takes
    the type that its context needs; `number` is the value of such a leaf.
    """

    text: str
    type: str
    operands: tuple[KielerTerm, ...] = ()
    presence: bool = False
    data: bool = True
    untyped: bool = False
    number: float = 0


Case = tuple[list[KielerTerm], list[KielerTerm]]  # the conjuncts of a trigger and those of a guard


class TooManyCasesError(Exception):
    pass


def number(value: float, type_name: str) -> KielerTerm:
    text = str(value) if type_name == INTEGER else number_literal(float(value), type_name)
    return KielerTerm(text, type_name, untyped=True, number=value)


def operation(operator: str, operands: list[KielerTerm]) -> KielerTerm:
    """An operator applied to operands. Number literals among them take the type of the others."""
    deciding = [term for term in operands if not term.untyped] or operands
    numeric = max((term.type for term in deciding if term.type in _WIDENING), key=_WIDENING.index, default=INTEGER)
    is_test = operator in LOGIC or operator in COMPARISONS
    return KielerTerm(
        operator,
        BOOLEAN if is_test else numeric,
        tuple([retyped(term, numeric) for term in operands]),
        presence=any(term.presence for term in operands),
        data=any(term.data for term in operands),
        untyped=not is_test and all(term.untyped for term in operands),
    )


def retyped(term: KielerTerm, type_name: str) -> KielerTerm:
    """An untyped term as a float or a double. A quotient of integers stays one, as it does in KIELER's C and Java."""
    if not term.untyped or type_name not in REALS or term.type == type_name:
        return term
    if not term.operands:
        return number(term.number, type_name)
    if term.type == INTEGER and term.text in DIVISIONS:
        return term
    return KielerTerm(term.text, type_name, tuple([retyped(inner, type_name) for inner in term.operands]), untyped=True)


def spell(term: KielerTerm, inside: int = 0) -> str:
    """The term as Esterel text. `inside` is the precedence up to which an operation needs parentheses here."""
    if not term.operands:
        return f"({term.text})" if inside and term.text.startswith("-") else term.text
    precedence, (first, *rest) = _PRECEDENCE[term.text], term.operands
    if rest:
        leftmost = spell(first, precedence if term.text in COMPARISONS else precedence - 1)
        text = f" {term.text} ".join([leftmost, *[spell(operand, precedence) for operand in rest]])
    else:
        text = ("not " if term.text == "not" else "-") + spell(first, max(_PRECEDENCE.values()))
    return f"({text})" if precedence <= inside else text


def spell_all(conjuncts: list[KielerTerm]) -> str:
    if len(conjuncts) > 1:
        return spell(operation("and", conjuncts))
    return spell(conjuncts[0]) if conjuncts else ""


def cases(condition: KielerTerm) -> list[Case]:
    """Pairs of a trigger and a guard, such that the condition holds if one pair does. The triggers exclude each other.

    A conjunction gives one pair. `A or x > 1` gives two: `A`, and `not A` with the guard `x > 1`.
    """
    conjuncts = _conjuncts(condition, positive=True)
    triggers = [term for term in conjuncts if not term.data]
    rest = [term for term in conjuncts if term.data]
    if not any(term.presence for term in rest):
        return [(triggers, rest)]
    found: list[Case] = []
    pending: list[tuple[list[KielerTerm], KielerTerm | bool]] = [
        (triggers, operation("and", rest) if rest[1:] else rest[0])
    ]
    while pending:
        assumed, remainder = pending.pop()
        if isinstance(remainder, KielerTerm) and remainder.presence:
            test = _first_signal_test(remainder)
            pending.append(([*assumed, _negation(test)], _assuming(remainder, test, holds=False)))
            pending.append(([*assumed, test], _assuming(remainder, test, holds=True)))
        elif remainder:
            found.append((assumed, [remainder] if isinstance(remainder, KielerTerm) else []))
        if len(found) + len(pending) > MOST_CASES:
            raise TooManyCasesError
    return found


def _negation(term: KielerTerm) -> KielerTerm:
    return term.operands[0] if term.operands and term.text == "not" else operation("not", [term])


def _conjuncts(term: KielerTerm, *, positive: bool) -> list[KielerTerm]:
    """Splits a term, or its negation, at each `and` that joins signals with data, by De Morgan's laws."""
    if term.presence and term.data:
        if term.text == "not":
            return _conjuncts(term.operands[0], positive=not positive)
        if term.text == ("and" if positive else "or"):
            return [part for operand in term.operands for part in _conjuncts(operand, positive=positive)]
    return [term if positive else _negation(term)]


def _first_signal_test(term: KielerTerm) -> KielerTerm:
    while term.data:
        term = next(operand for operand in term.operands if operand.presence)
    return term


def _assuming(term: KielerTerm, test: KielerTerm, *, holds: bool) -> KielerTerm | bool:
    """The cofactor of a term: what is left of it once `test` is known to hold, or not to."""
    if term is test:
        return holds
    if not (term.presence and term.data):
        return term
    parts = [_assuming(operand, test, holds=holds) for operand in term.operands]
    if term.text == "not":
        return _negation(parts[0]) if isinstance(parts[0], KielerTerm) else not parts[0]
    decisive = term.text == "or"
    if decisive in parts:
        return decisive
    left = [part for part in parts if isinstance(part, KielerTerm)]
    return operation(term.text, left) if left[1:] else left[0] if left else not decisive
