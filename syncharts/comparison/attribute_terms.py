"""Flattening of resolved expressions, effects and bodies to the terms of an Attribute.

What the type checker derives (implicit conversions, the types of operations) is left out. So a variable that gets
another type is one change, and not one for each use.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import assert_never, get_args

from syncharts.comparison.outline_parts import Number, Part, Term
from syncharts.translator.chart.elements import Activity, Timer
from syncharts.translator.data import expressions as e
from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.durations import UNITS
from syncharts.translator.data.objects import Constant, Signal, Variable
from syncharts.translator.kernel.statements import Label, TrapName
from syncharts.translator.properties import property_terms
from syncharts.translator.support.diagnostics import Location

CONVERSION = "a conversion"

_EXPRESSIONS = get_args(e.Expr)
_DURATION = re.compile(r"\w+\((?P<amount>.*) (?P<unit>\w+)\)", re.DOTALL)
_TOKEN = re.compile(r"\w+|\S")
_WITHOUT_MEANING = ("description", "bounds", "role", "state")


class Flattener:
    """Gives the terms of one attribute at a time.

    `parts` has the part of each declared object and state, `types` that of each declared type, and `constants` that of
    each constant by name. An object without a part belongs to a body, and is written out where it first occurs.
    """

    def __init__(self, parts: Mapping[object, Part], types: Mapping[str, Part], constants: Mapping[str, Part]) -> None:
        self._parts, self._types, self._constants = parts, types, constants
        self._terms: list[Term] = []
        self._locals: dict[object, int] = {}
        self.is_inlined = False  # in a chart that is run, whose constants have been replaced by their values

    def terms(self, *items: object) -> tuple[Term, ...]:
        """The terms of expressions, effects, kernel statements or declared objects."""
        self._terms, self._locals = [], {}
        for item in items:
            self._any(item)
        return tuple(self._terms)

    def type(self, name: str) -> Term:
        return self._types.get(name) or str(name)

    def _any(self, item: object) -> None:
        """Statements are flattened by their fields, so that a new kind of statement needs nothing here."""
        if isinstance(item, _EXPRESSIONS):
            self._expression(item)
        elif isinstance(item, (list, tuple)):
            self._terms.append(f"[{len(item)}")
            for inner in item:
                self._any(inner)
        elif isinstance(item, property_terms.Term):
            self._any(item.meaning)
        elif not is_dataclass(item):
            self._terms.append(repr(item))
        elif item in self._parts:
            self._terms.append(self._parts[item])
        elif item in self._locals:
            self._terms.append(f"#{self._locals[item]}")
        else:
            self._node(item)

    def _node(self, item: object) -> None:
        assert is_dataclass(item)
        if isinstance(item, (Signal, Variable, Constant, Label, TrapName)):
            self._locals[item] = len(self._locals)
        self._terms.append(type(item).__name__)
        is_generated = getattr(item, "role", None) is not None
        for field in fields(item):
            value = getattr(item, field.name)
            if field.name == "type" and value:
                self._terms.append(self.type(value))
            elif not (
                isinstance(value, Location) or field.name in _WITHOUT_MEANING or (field.name == "name" and is_generated)
            ):
                self._any(value)

    def _expression(self, expr: e.Expr) -> None:
        add, operands = self._terms.append, e.operands(expr)
        match expr:
            case e.Status(signal=Timer() as timer):
                self._timer(timer)
            case e.Pre(signal=Activity() as activity):
                add("in")
                self._any(activity.state)
            case e.Status() | e.Pre() | e.Value() | e.PreValue():
                add(type(expr).__name__)
                self._any(expr.signal)
            case e.Read():
                self._any(expr.variable)
            case e.Named():
                self._any(expr.constant)
            case e.Literal():
                add(self._literal(expr))
            case e.And() | e.Or():
                operands = tuple(_flat(expr))
                add(f"{type(expr).__name__} {len(operands)}")
            case e.Not() | e.Conditional():
                add(type(expr).__name__)
            case e.Unary() | e.Binary():
                add(f"{expr.operator} {len(operands)}")
            case e.Convert():
                self._terms += [] if expr.implicit else [CONVERSION, self.type(expr.type)]
            case e.Apply():
                add(f"Apply {len(operands)}")
                self._any(expr.function)
            case _:
                assert_never(expr)
        for operand in operands:
            self._expression(operand)

    def _literal(self, literal: e.Literal) -> Term:
        if members_of(literal.type) and literal.type in self._types:
            return self._types[literal.type].children[int(literal.value)]
        return Number(literal.value, repr(literal.value), str(literal.type))

    def _timer(self, timer: Timer) -> None:
        """A duration counts as the time that was written, not as the instants to which the period rounds it."""
        self._terms.append(timer.kind)
        duration = _DURATION.fullmatch(timer.name)
        is_rounded = duration and duration["unit"] in UNITS and isinstance(timer.limit, e.Literal)
        if not duration or not is_rounded or self.is_inlined:
            self._expression(timer.limit)
        elif duration["amount"].isdecimal():
            self._terms.append(f"{int(duration['amount']) * UNITS[duration['unit']]} ns")
        else:
            words = _TOKEN.findall(duration["amount"])
            self._terms += [f"{duration['unit']} {len(words)}", *[self._constants.get(word, word) for word in words]]


def _flat(junction: e.And | e.Or) -> Iterable[e.Expr]:
    """The operands, without the brackets of `(A and B) and C`."""
    for operand in junction.operands:
        if isinstance(operand, (e.And, e.Or)) and type(operand) is type(junction):
            yield from _flat(operand)
        else:
            yield operand
