"""The table of operators: how each is spelled, how tightly it binds, which types it takes, and what it computes.

Everywhere else an operator is just its spelling. The lexer, the grammar, the type checker, the printer, the
interpreters, constant folding and range analysis all read this table, so a new binary operator needs no code in them.
It does need a row in each back end's table of operators. tests/translator/data/test_tables.py fails for each table that
lacks it.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Sequence
from enum import IntEnum, auto
from typing import Any, Literal, NamedTuple

from syncharts.translator.data.data_types import BOOLEAN, INTEGERS, NUMBERS
from syncharts.translator.data.runtime import quotient, remainder, shift_left, shift_right


class Precedence(IntEnum):
    """Loosest first. Each level between COMPARISON and SIGN becomes a rule of the grammar that groups to the left."""

    CONDITIONAL = auto()
    OR = auto()
    AND = auto()
    NOT = auto()
    COMPARISON = auto()
    BIT_OR = auto()
    BIT_XOR = auto()
    BIT_AND = auto()
    SHIFT = auto()
    SUM = auto()
    PRODUCT = auto()
    SIGN = auto()
    ATOM = auto()


class Operator(NamedTuple):
    """One row of `OPERATORS` or `UNARY_OPERATORS`. All operands have one type, as has the result unless it compares."""

    precedence: Precedence | None  # None if it is written as a function
    takes: Collection[str] | None  # the types of operand; None for all, host types included
    compute: Callable[..., Any]  # the result, which the caller then wraps or rounds to its type
    on_reals: Callable[..., Any] | None = None  # in place of `compute`, if real numbers need another function
    commutative: bool = False
    combines: bool = False  # it may be a signal's combine function
    divides: bool = False  # a right operand of zero is a run-time error
    mixes_signs: bool = False  # beside a uint32, it takes any integer as its 32 bits
    with_zero: Literal["x", "0"] | None = None  # what `x op 0` is for every integer x, if it is one of these
    opposite: str | None = None  # the comparison that holds just if this one does not, NaN aside
    mirrored: str | None = None  # the comparison that says the same of the swapped operands

    @property
    def compares(self) -> bool:
        return self.precedence is Precedence.COMPARISON


OPERATORS: dict[str, Operator] = {
    # In an expression these two are the nodes `Or` and `And`, which take two or more operands and stop early.
    "or": Operator(Precedence.OR, (BOOLEAN,), operator.or_, commutative=True, combines=True),
    "and": Operator(Precedence.AND, (BOOLEAN,), operator.and_, commutative=True, combines=True),
    "=": Operator(Precedence.COMPARISON, None, operator.eq, commutative=True, opposite="<>", mirrored="="),
    "<>": Operator(Precedence.COMPARISON, None, operator.ne, commutative=True, opposite="=", mirrored="<>"),
    "<": Operator(Precedence.COMPARISON, NUMBERS, operator.lt, opposite=">=", mirrored=">"),
    "<=": Operator(Precedence.COMPARISON, NUMBERS, operator.le, opposite=">", mirrored=">="),
    ">": Operator(Precedence.COMPARISON, NUMBERS, operator.gt, opposite="<=", mirrored="<"),
    ">=": Operator(Precedence.COMPARISON, NUMBERS, operator.ge, opposite="<", mirrored="<="),
    "+": Operator(Precedence.SUM, NUMBERS, operator.add, commutative=True, combines=True, with_zero="x"),
    "-": Operator(Precedence.SUM, NUMBERS, operator.sub, with_zero="x"),
    "*": Operator(Precedence.PRODUCT, NUMBERS, operator.mul, commutative=True, combines=True, with_zero="0"),
    "/": Operator(Precedence.PRODUCT, NUMBERS, quotient, on_reals=operator.truediv, divides=True),
    "mod": Operator(Precedence.PRODUCT, INTEGERS, remainder, divides=True),
    # They keep the left operand where there is no order, so NaN keeps them from commuting.
    "min": Operator(None, NUMBERS, min, combines=True),
    "max": Operator(None, NUMBERS, max, combines=True),
    # Sequential code also applies these to words, `&` and `|` to booleans, and a shift to a boolean to give a word.
    "&": Operator(Precedence.BIT_AND, INTEGERS, operator.and_, commutative=True, mixes_signs=True),
    "|": Operator(Precedence.BIT_OR, INTEGERS, operator.or_, commutative=True, mixes_signs=True),
    "^": Operator(Precedence.BIT_XOR, INTEGERS, operator.xor, commutative=True, mixes_signs=True),
    "<<": Operator(Precedence.SHIFT, INTEGERS, shift_left),
    ">>": Operator(Precedence.SHIFT, INTEGERS, shift_right),
}

# In an expression these are the nodes `Not` and `Unary`.
UNARY_OPERATORS: dict[str, Operator] = {
    "not": Operator(Precedence.NOT, (BOOLEAN,), operator.not_),
    "-": Operator(Precedence.SIGN, NUMBERS, operator.neg),
    "~": Operator(Precedence.SIGN, INTEGERS, operator.invert),
    "abs": Operator(None, NUMBERS, abs),
}

# The binary operators that stand between their operands.
INFIX_PRECEDENCE = {name: row.precedence for name, row in OPERATORS.items() if row.precedence is not None}
# Every word and symbol that is an operator in an expression.
OPERATOR_SPELLINGS = tuple(INFIX_PRECEDENCE | {name: row for name, row in UNARY_OPERATORS.items() if row.precedence})
# The operators that are written as functions, with the number of their operands. A model may hide them.
FUNCTIONS = {
    name: count
    for count, table in ((1, UNARY_OPERATORS), (2, OPERATORS))
    for name, row in table.items()
    if row.precedence is None
}
# C's spellings, which mean the same as those of the table.
SYNONYMS = {"==": "=", "!=": "<>", "&&": "and"}
# The compound assignments, such as `+=`, with their operators.
UPDATES = {
    f"{name}=": name for name, level in INFIX_PRECEDENCE.items() if level > Precedence.COMPARISON and not name.isalpha()
}
COMPARISONS = tuple(name for name, row in OPERATORS.items() if row.compares)
DIVISIONS = tuple(name for name, row in OPERATORS.items() if row.divides)
COMBINERS = tuple(name for name, row in OPERATORS.items() if row.combines)


def is_operator(name: str) -> bool:
    """Whether the name of a function is that of an operator, as it is after the renaming `function + / F`."""
    return name in OPERATOR_SPELLINGS


def result_type(name: str, types: Sequence[str]) -> str | None:
    """The type that an operator gives for operands of these types; None if it does not take them."""
    if len(types) == 1:
        row = UNARY_OPERATORS.get(name)
    else:
        row = OPERATORS.get(name) if len(types) == 2 or name in ("and", "or") else None
    if row is None or len(set(types)) != 1 or (row.takes is not None and types[0] not in row.takes):
        return None
    return BOOLEAN if row.compares else types[0]
