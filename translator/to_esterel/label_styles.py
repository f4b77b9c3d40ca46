"""The text of a label, from its syntax, in the style of a chart.

A style is a set of habits, such as `!=` for `<>`. One comment names those of a chart, so that only a label which
departs from them needs a comment of its own.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import assert_never

from syncharts.translator.data.data_types import STRING
from syncharts.translator.data.operators import INFIX_PRECEDENCE, Precedence
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Phrases, Verbatim, literal
from syncharts.translator.esterel.lexer import EXPRESSION_KEYWORDS

Style = frozenset[str]
Effect = s.Emit | s.Assign | s.Call
# A trigger, a guard or a count; or the steps of an effect.
Label = s.Expression | Sequence[Effect]

# `pre` of a signal whose name is this and a path is printed as `in(path)`.
ACTIVITY = "in "

_EQUALS, _SEMICOLONS, _BARE_VALUES, _BARE_MEMBERS = "x = e", "A; B", "S for ?S", "V for Enum.V"
_OPERATORS = {"not": "!a", "and": "a && b", "or": "a || b", "=": "a == b", "<>": "a != b"}
HABITS = (_EQUALS, _SEMICOLONS, *_OPERATORS.values(), _BARE_VALUES, _BARE_MEMBERS)


def style_text(style: Style) -> str:
    return ", ".join(habit for habit in HABITS if habit in style)


def read_style(text: str) -> Style:
    return frozenset(text.split(", ")).intersection(HABITS)


def best_style(labels: Iterable[tuple[Label, str]]) -> Style:
    """A style in which few of the labels differ from their typed text. It is empty unless it saves two comments."""
    listed = list(labels)

    def misfits(style: Style) -> int:
        printer = LabelPrinter(style)
        return sum(printer.text(label) != typed for label, typed in listed)

    plain = misfits(frozenset())
    if plain < 2:
        return frozenset()
    style = frozenset(HABITS)
    fewest = misfits(style)
    for habit in HABITS:
        if (count := misfits(style - {habit})) <= fewest:
            style, fewest = style - {habit}, count
    return style if fewest <= plain - 2 else frozenset()


def _activity_term(path: str) -> str:
    is_plain = all(name.isidentifier() and name not in EXPRESSION_KEYWORDS for name in path.split("/"))
    return f"in({path if is_plain else literal(s.Value(path, STRING))})"


class LabelPrinter(Phrases):
    """Prints labels as a chart's attributes hold them. `names` may give a name another text."""

    def __init__(self, style: Style, names: Verbatim | None = None) -> None:
        super().__init__(Verbatim() if names is None else names)
        self._style = style

    def text(self, label: Label) -> str:
        if isinstance(label, Sequence):
            return ("; " if _SEMICOLONS in self._style else ", ").join(map(self._effect, label))
        return self.expression(label)

    def _effect(self, effect: Effect) -> str:
        match effect:
            case s.Emit():
                return self.with_value(effect.signal, effect.value)
            case s.Assign():
                operator = "=" if _EQUALS in self._style else ":="
                return f"{self.names[effect.variable]} {operator} {self.expression(effect.value)}"
            case s.Call():
                return f"call {self.call(effect)}"
            case _:
                assert_never(effect)

    def expression(self, expr: s.Expression, level: int = 0) -> str:
        if isinstance(expr, s.Probe) and self.names[expr.name].startswith(ACTIVITY):
            return _activity_term(self.names[expr.name].removeprefix(ACTIVITY))
        if isinstance(expr, s.Probe) and expr.kind == "?" and _BARE_VALUES in self._style:
            return self.names[expr.name]
        if isinstance(expr, s.Name) and _BARE_MEMBERS in self._style:
            return self.names[expr.text]
        return super().expression(expr, level)

    def _operation(self, operation: s.Operation) -> tuple[str, Precedence]:
        habit, (first, *others) = _OPERATORS.get(operation.operator), operation.operands
        if habit is None or habit not in self._style:
            return super()._operation(operation)
        if not others:
            return f"!{self.expression(first, Precedence.SIGN)}", Precedence.SIGN
        level = INFIX_PRECEDENCE[operation.operator]
        return habit[1:-1].join([self.expression(operand, level + 1) for operand in operation.operands]), level
