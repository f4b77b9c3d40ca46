"""The terms of a property. A property is a data expression whose variables are Terms, each with a Meaning.

    held(3, Fill) => Fill/tries < 2      is      not Held(3, Active(Fill)) or Active(Fill) and ValueOf(tries) < 2

An observation is read off the model at the end of an instant. A memory is computed from earlier instants.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import assert_never

from syncharts.translator.chart.elements import State
from syncharts.translator.data.data_types import BOOLEAN, zero_of
from syncharts.translator.data.expressions import TRUE, Expr, Literal, Named, Read, substitute, walk
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.esterel.operator_typing import explicit


@dataclass(frozen=True, slots=True)
class Presence:
    """The signal is given or emitted; a local one, in any of its incarnations."""

    signal: Signal


@dataclass(frozen=True, slots=True)
class ValueOf:
    """The value at the end of the instant. `owner` is the state that declares it, if any.

    It is the initial value while the owner waits to start, and stays as it is once the model has terminated.
    """

    item: Signal | Variable
    owner: State | None = None


@dataclass(frozen=True, slots=True)
class Active:
    """The state is active at the end of the instant. A final or conditional one is reached in the instant."""

    state: State


@dataclass(frozen=True, slots=True)
class Runs:
    """The inside of the state runs in the instant."""

    state: State


@dataclass(frozen=True, slots=True)
class InScope:
    """At the end of the instant, an Esterel program rests inside the declaration."""

    item: Signal | Variable


@dataclass(frozen=True, slots=True)
class Previous:
    """The value of `operand` in the instant before, or `first`, a constant, in the first."""

    operand: Expr
    first: Expr


@dataclass(frozen=True, slots=True)
class Held:
    """`operand` holds in this instant and in the `instants - 1` before it."""

    instants: int
    operand: Expr


@dataclass(frozen=True, slots=True)
class Overdue:
    """`cause` held at least `instants` ago, and `response` has held neither then nor since."""

    instants: int
    cause: Expr
    response: Expr


Observation = Presence | ValueOf | Active | Runs | InScope
Memory = Previous | Held | Overdue
Meaning = Observation | Memory


@dataclass(eq=False, slots=True, kw_only=True)
class Term(Variable):
    """A leaf of a property. A comparison that uses it is false unless `exists` holds, and has that as a conjunct."""

    meaning: Meaning
    exists: Expr


def parts_of(meaning: Meaning) -> tuple[Expr, ...]:
    match meaning:
        case Previous() | Held():
            return (meaning.operand,)
        case Overdue():
            return meaning.cause, meaning.response
        case Presence() | ValueOf() | Active() | Runs() | InScope():
            return ()
        case _:
            assert_never(meaning)


def leaves(expr: Expr) -> list[Term]:
    """The terms of the expression itself, without those inside a memory."""
    return [part.variable for part in walk(expr) if isinstance(part, Read) and isinstance(part.variable, Term)]


def terms_in(exprs: Iterable[Expr]) -> list[Term]:
    """All terms, once each, and each after those that it is computed from."""
    found: dict[Term, None] = {}

    def visit(expr: Expr) -> None:
        for term in leaves(expr):
            if term not in found:
                for part in parts_of(term.meaning):
                    visit(part)
                found[term] = None

    for expr in exprs:
        visit(expr)
    return list(found)


def observations_in(exprs: Iterable[Expr]) -> list[Observation]:
    meanings = [term.meaning for term in terms_in(exprs)]
    return list(dict.fromkeys(one for one in meanings if not isinstance(one, (Previous, Held, Overdue))))


def term_for(meaning: Meaning, name: str, type_name: str, exists: Expr = TRUE) -> Read:
    return Read(Term(name, type_name, meaning=meaning, exists=exists))


def declaration_key(item: Signal | Variable) -> tuple[bool, int]:
    """What a local of a chart or of a syntax tree shares with the object that any expansion makes of it.

    That is the very Location of its declaration. Its value would not do, since a chart may be run twice.
    """
    return isinstance(item, Signal), id(item.location)


def initial_value(item: Signal | Variable) -> Expr:
    """Of anything but a host type."""
    zero = zero_of(item.type or BOOLEAN)
    assert zero is not None
    return item.initial or Literal(zero, item.type or BOOLEAN)


def without_constants(expr: Expr) -> Expr:
    """The expression with each constant that has a value replaced by that."""

    def leaf(part: Expr) -> Expr:
        value = part.constant.value if isinstance(part, Named) else None
        return explicit(without_constants(value)) if value else part

    return substitute(expr, leaf)
