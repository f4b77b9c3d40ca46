"""Unparsing of expressions: from a resolved expression back to syntax. The caller says what each object is called."""

from __future__ import annotations

from collections.abc import Callable
from typing import assert_never

from syncharts.translator.data import expressions as e
from syncharts.translator.data.data_types import GREATEST_INTEGER, INTEGER, INTEGERS, UINT32, members_of
from syncharts.translator.data.objects import Constant, Function, Signal, Variable
from syncharts.translator.data.operators import FUNCTIONS
from syncharts.translator.esterel import syntax as s
from syncharts.translator.support.diagnostics import NOWHERE, Location

NameOf = Callable[[Signal | Variable | Constant | Function], str]


def spell(expr: e.Expr, name_of: NameOf) -> s.Expression:
    """The syntax of a data expression, or of a signal expression without literals (else see `spell_event`)."""
    match expr:
        case e.Status():
            return s.Name(name_of(expr.signal))
        case e.Literal():
            return _literal(expr)
        case e.Read():
            return s.Name(name_of(expr.variable))
        case e.Binary():
            return _operation(expr.operator, _operands(expr, name_of), expr.location)
        case e.Value():
            return s.Probe("?", name_of(expr.signal))
        case e.Not():
            return s.Operation("not", _operands(expr, name_of))
        case e.And():
            return s.Operation("and", _operands(expr, name_of))
        case e.Or():
            return s.Operation("or", _operands(expr, name_of))
        case e.Unary():
            return _unary(expr.operator, spell(expr.operand, name_of))
        case e.Convert():
            operand = spell(expr.operand, name_of)
            return operand if expr.implicit else s.Apply(expr.type, [operand], predefined=True)
        case e.Conditional():
            return s.Operation(s.CONDITIONAL, _operands(expr, name_of))
        case e.Named():
            return s.Name(name_of(expr.constant))
        case e.PreValue():
            return s.Probe("pre?", name_of(expr.signal))
        case e.Pre():
            return s.Probe("pre", name_of(expr.signal))
        case e.Apply():
            arguments = _operands(expr, name_of)
            return s.Apply(name_of(expr.function), arguments, location=expr.location)
        case _:
            assert_never(expr)


def _literal(literal: e.Literal) -> s.Expression:
    """A number of a narrow type means the same as an integer. A small uint32 does not, and keeps its type."""
    value, type_name = literal.value, literal.type
    if members := members_of(type_name):
        return s.Name(members[int(value)], str(type_name))
    if type_name not in INTEGERS or int(value) > GREATEST_INTEGER:
        return s.Value(value, type_name, literal.written)
    number = s.Value(value, INTEGER, literal.written)
    return s.Apply(UINT32, [number], predefined=True) if type_name == UINT32 else number


def _unary(operator: str, operand: s.Expression) -> s.Expression:
    if operator == "-" and isinstance(operand, s.Value) and operand.type == UINT32:  # -2147483648 is an integer
        operand = s.Apply(UINT32, [operand], predefined=True)
    return _operation(operator, [operand], NOWHERE)


def _operation(operator: str, operands: list[s.Expression], at: Location) -> s.Expression:
    if operator in FUNCTIONS:
        return s.Apply(operator, operands, predefined=True, location=at)
    return s.Operation(operator, operands, location=at)


def _operands(expr: e.Expr, name_of: NameOf) -> list[s.Expression]:
    return [spell(operand, name_of) for operand in e.operands(expr)]


def spell_event(expr: e.Expr, name_of: NameOf) -> s.Expression:
    """The syntax of a signal expression, in which truth is `tick`."""
    match expr:
        case e.Status() | e.Pre():
            return spell(expr, name_of)
        case e.Literal():
            return s.Name("tick") if expr.value else s.Operation("not", [s.Name("tick")])
        case e.Not():
            return s.Operation("not", [spell_event(expr.operand, name_of)])
        case e.And() | e.Or():
            operator = "and" if isinstance(expr, e.And) else "or"
            return s.Operation(operator, [spell_event(operand, name_of) for operand in expr.operands])
        case (
            e.Named()
            | e.Read()
            | e.Value()
            | e.PreValue()
            | e.Unary()
            | e.Convert()
            | e.Conditional()
            | e.Binary()
            | e.Apply()
        ):
            return spell(expr, name_of)
        case _:
            assert_never(expr)
