"""The text of the grammar: esterel.lark, and the rules that follow from the table of operators.

For `+` and `-` at one level of precedence and `*` at the next, the rules for the levels are

    !arithmetic: product | arithmetic ("+" | "-") product -> binary
    !product: operand | product ("*") operand -> binary
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from syncharts.translator.data.operators import (
    COMBINERS,
    COMPARISONS,
    INFIX_PRECEDENCE,
    OPERATOR_SPELLINGS,
    UPDATES,
    Precedence,
    is_operator,
)


def grammar_text() -> str:
    """The whole grammar, in lark's notation."""
    rules = [
        f"operator: {_one_of(OPERATOR_SPELLINGS)}",
        f"combining_operator: {_one_of(filter(is_operator, COMBINERS))}",
        f"updating_operator: {_one_of(UPDATES)}",
        f"comparator: {_one_of(COMPARISONS)}",
        *_arithmetic_rules(),
    ]
    return "\n".join([Path(__file__).with_name("esterel.lark").read_text(encoding="utf-8"), *rules, ""])


def _arithmetic_rules() -> Iterable[str]:
    """A rule for each level that binds more tightly than the comparisons. The loosest is called `arithmetic`."""
    levels = sorted({level for level in INFIX_PRECEDENCE.values() if level > Precedence.COMPARISON})
    names = ["arithmetic", *(level.name.lower() for level in levels[1:]), "operand"]
    for level, name, tighter in zip(levels, names, names[1:], strict=False):
        operators = _one_of(spelling for spelling, its_level in INFIX_PRECEDENCE.items() if its_level is level)
        yield f"!{name}: {tighter} | {name} ({operators}) {tighter} -> binary"


def _one_of(spellings: Iterable[str]) -> str:
    return " | ".join(f'"{spelling}"' for spelling in spellings)
