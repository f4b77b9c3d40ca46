"""Expressions in Esterel v5: from a typed expression to one over v5's types, and the statements to run before it.

Esterel v5 has no expression that chooses. So `?:`, `min`, `max`, `abs` and `integer(flag)` become tests that set a
temporary variable, and the side that is not chosen is not evaluated:

    y := 1 + (d = 0 ? 0 : n / d)    =>    var tmp : integer in
                                            if d = 0 then tmp := 0 else tmp := n / d end; y := 1 + tmp
                                          end
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol, assert_never

from syncharts.translator.data import expressions as e
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, INTEGERS, REALS, TYPES, UINT32, members_of
from syncharts.translator.data.operators import OPERATORS
from syncharts.translator.data.widening import unwidened
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.to_v5 import v5_functions
from syncharts.translator.to_v5.v5_functions import SuppliedFunction
from syncharts.translator.to_v5.v5_integers import V5Term, arithmetic, bounded, number, of_type, on_bits, wrapped

V5_OPERATORS = frozenset(["+", "-", "*", "/", "mod", "=", "<>", "<", "<=", ">", ">=", "and", "or", "not"])
TRAP_VALUE = "trap value"  # the role of the signal that stands for `??T`

Store = Callable[[s.Expression], s.Statement]


class ModuleNames(Protocol):
    """What the module around an expression calls the things that it needs."""

    def temporary(self, index: int, /) -> str: ...

    def type_name(self, resolved: str, /) -> str: ...

    def member(self, enum: str, position: int, /) -> s.Expression: ...

    def function(self, function: SuppliedFunction, at: Location, /) -> str:
        """Declares the function, and gives its name."""


class ExpressionWriter:
    """Writes the expressions of one statement. `steps` must run before them, within `temporaries`."""

    def __init__(self, names: ModuleNames, at: Location) -> None:
        self._names, self._at = names, at
        self.steps: list[s.Statement] = []
        self.temporaries: list[s.Declaration] = []

    def around(self, statement: s.Statement) -> s.Statement:
        """The statement, after the steps that its expressions need."""
        if not self.temporaries:
            return statement
        return s.Local("var", self.temporaries, sequence([*self.steps, statement]), location=self._at)

    def stored(self, expr: e.Expr, store: Store) -> s.Statement:
        """A statement that gives the value to `store`, with the steps that it needs. A choice stores on each side."""
        outer, self.steps = self.steps, []
        choice = expr.operand if isinstance(expr, e.Convert) else expr
        if isinstance(choice, e.Conditional) and self.folded(expr) is None:
            condition = self.term(choice.condition).text
            sides = [choice.then, choice.otherwise]
            sides = [replace(expr, operand=side) for side in sides] if isinstance(expr, e.Convert) else sides
            last = self._test(condition, *[self.stored(side, store) for side in sides])
        else:
            last = store(self.term(expr).text)
        steps, self.steps = self.steps, outer
        return sequence([*steps, last])

    def literal(self, value: Any, type_name: str) -> V5Term:
        if members_of(type_name):
            return V5Term(self._names.member(type_name, value), value, value)
        return number(value) if type_name in INTEGERS else V5Term(s.Value(value, type_name))

    def folded(self, expr: e.Expr) -> V5Term | None:
        """A constant expression as a literal, if it has one."""
        value = constant_value(expr)
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return None
        return self.literal(value, expr.type)

    def temporary(self, type_name: str) -> s.Name:
        name = self._names.temporary(len(self.temporaries))
        self.temporaries.append(s.Declaration(name, self._names.type_name(type_name), location=self._at))
        return s.Name(name)

    def term(self, expr: e.Expr) -> V5Term:
        match expr:
            case e.Literal():
                return self.literal(expr.value, expr.type)
            case e.Read():
                return of_type(s.Name(expr.variable.name), expr.type)
            case e.Named():
                return (self.folded(expr) or of_type(s.Name(""), expr.type))._replace(text=s.Name(expr.constant.name))
            case e.Value():
                return of_type(s.Probe("??" if expr.signal.role == TRAP_VALUE else "?", expr.signal.name), expr.type)
            case e.PreValue():
                return of_type(s.Probe("pre?", expr.signal.name), expr.type)
            case e.Apply():
                arguments = [self.term(argument).text for argument in expr.arguments]
                return of_type(s.Apply(expr.function.name, arguments, location=expr.location), expr.type)
            case e.Not():
                return V5Term(s.Operation("not", [self.term(expr.operand).text]))
            case e.And() | e.Or():
                return self._junction(expr)
            case e.Binary():
                is_plain = expr.operator in V5_OPERATORS and expr.left.type != UINT32
                return (not is_plain and self.folded(expr)) or self._binary(expr)
            case e.Unary():
                return (expr.operator != "-" and self.folded(expr)) or self._unary(expr)
            case e.Convert():
                return self._conversion(expr)
            case e.Conditional():
                return self.folded(expr) or self._choice(expr)
            case e.Status() | e.Pre():
                raise AssertionError("Esterel's data does not read statuses")
            case _:
                assert_never(expr)

    # Steps

    def _test(self, condition: s.Expression, then: s.Statement, otherwise: s.Statement | None = None) -> s.Statement:
        branch = s.Branch(condition, then, location=self._at)
        if isinstance(otherwise, s.If):
            return replace(otherwise, branches=[branch, *otherwise.branches])
        return s.If([branch], otherwise, location=self._at)

    def _assignment(self, variable: s.Name) -> Store:
        return lambda value: s.Assign(variable.text, value, location=self._at)

    def _copy(self, term: V5Term, type_name: str) -> s.Name:
        variable = self.temporary(type_name)
        self.steps.append(self._assignment(variable)(term.text))
        return variable

    def _repeatable(self, term: V5Term, type_name: str) -> V5Term:
        """The term in a form that may be written twice."""
        return (
            term._replace(text=self._copy(term, type_name)) if isinstance(term.text, (s.Operation, s.Apply)) else term
        )

    def _call(self, function: SuppliedFunction, arguments: list[V5Term]) -> s.Expression:
        name = self._names.function(function, self._at)
        return s.Apply(name, [argument.text for argument in arguments], location=self._at)

    # Operators

    def _choice(self, expr: e.Conditional) -> V5Term:
        variable = self.temporary(expr.type)
        choosing = self.stored(expr, self._assignment(variable))
        self.steps.append(choosing)
        return of_type(variable, expr.type)

    def _junction(self, expr: e.And | e.Or) -> V5Term:
        """The steps of an operand run only if the operands before it have not decided."""
        operator = "and" if isinstance(expr, e.And) else "or"
        texts = [self.term(expr.operands[0]).text]
        for operand in expr.operands[1:]:
            outer, self.steps = self.steps, []
            text = self.term(operand).text
            steps, self.steps = self.steps, outer
            if steps:
                so_far = self._copy(V5Term(s.Operation(operator, texts) if texts[1:] else texts[0]), BOOLEAN)
                undecided = so_far if operator == "and" else s.Operation("not", [so_far])
                self.steps.append(self._test(undecided, sequence([*steps, self._assignment(so_far)(text)])))
            texts = [so_far] if steps else [*texts, text]
        return V5Term(s.Operation(operator, texts) if texts[1:] else texts[0])

    def _unary(self, expr: e.Unary) -> V5Term:
        operand = self.term(expr.operand)
        if expr.operator == "-":
            return bounded(s.Operation("-", [operand.text]), -operand.low, -operand.high)
        if expr.operator == "~":
            return arithmetic("-", number(-1), operand)
        assert expr.operator == "abs", expr.operator
        if expr.type == UINT32 or operand.low >= 0:
            return operand
        # With <= and a subtraction, -0.0 becomes 0.0.
        zero, size = self.literal(TYPES[expr.type].zero, expr.type).text, self._copy(operand, expr.type)
        negation = self._assignment(size)(s.Operation("-", [zero, size]))
        self.steps.append(self._test(s.Operation("<=", [size, zero]), negation))
        return bounded(size, 0, -operand.low, abs(operand.high))

    def _binary(self, expr: e.Binary) -> V5Term:
        operator, type_name = expr.operator, expr.left.type
        first, second = expr.left, expr.right
        if operator == "&" and constant_value(first) is not None:
            first, second = second, first
        left, right = self.term(first), self.term(second)
        is_unsigned = type_name == UINT32 and min(left.low, right.low) < 0
        if OPERATORS[operator].compares:
            return V5Term(self._comparison(operator, left, right, is_unsigned=is_unsigned))
        if operator in ("min", "max"):
            return self._extremum(operator, type_name, left, right, is_unsigned=is_unsigned)
        if operator not in V5_OPERATORS:
            return on_bits(operator, type_name, left, right, constant_value(second), self._call)
        if OPERATORS[operator].divides and is_unsigned:
            return self._unsigned_division(operator, left, right)
        result = arithmetic(operator, left, right)
        text = replace(result.text, location=expr.location)
        return V5Term(text) if type_name in REALS else result._replace(text=text)

    def _comparison(self, operator: str, left: V5Term, right: V5Term, *, is_unsigned: bool) -> s.Expression:
        """The signed order is the unsigned one if the signs agree, and else its opposite."""
        if not is_unsigned or operator in ("=", "<>"):
            return s.Operation(operator, [left.text, right.text])
        texts = [self._repeatable(term, INTEGER).text for term in (left, right)]
        signs = [s.Operation("<", [text, number(0).text]) for text in texts]
        if max(left.low, right.low) >= 0:
            return s.Operation("<>", [s.Operation(operator, texts), signs[left.low >= 0]])
        return s.Operation("=", [s.Operation(operator, texts), s.Operation("=", [*signs])])

    def _extremum(self, operator: str, type_name: str, left: V5Term, right: V5Term, *, is_unsigned: bool) -> V5Term:
        kept, other = left._replace(text=self._copy(left, type_name)), self._repeatable(right, type_name)
        assert isinstance(kept.text, s.Name)
        is_beyond = self._comparison("<" if operator == "min" else ">", other, kept, is_unsigned=is_unsigned)
        self.steps.append(self._test(is_beyond, self._assignment(kept.text)(other.text)))
        if is_unsigned:
            return bounded(kept.text, left.low, left.high, right.low, right.high)
        pick = min if operator == "min" else max
        return bounded(kept.text, pick(left.low, right.low), pick(left.high, right.high))

    def _unsigned_division(self, operator: str, left: V5Term, right: V5Term) -> V5Term:
        """A divisor of zero is left to v5's own operator, so that it is the same error."""
        function = v5_functions.operation(operator, UINT32)
        if not right.low <= 0 <= right.high:
            text = self._call(function, [left, right])
            return bounded(text, 0, right.high - 1) if operator == "mod" and right.low > 0 else V5Term(text)
        result, right = self._copy(left, INTEGER), self._repeatable(right, INTEGER)
        store, is_zero = self._assignment(result), s.Operation("=", [right.text, number(0).text])
        failing = s.Operation(operator, [result, right.text], location=self._at)
        self.steps.append(self._test(is_zero, store(failing), store(self._call(function, [V5Term(result), right]))))
        return V5Term(result)

    def _conversion(self, expr: e.Convert) -> V5Term:
        source, target = expr.operand.type, expr.type
        keeps_name = isinstance(unwidened(expr.operand), e.Named) and source in INTEGERS and target in INTEGERS
        if not (keeps_name and constant_value(expr) == constant_value(expr.operand)) and (value := self.folded(expr)):
            return value
        operand = self.term(expr.operand)
        if target == BOOLEAN:
            return V5Term(
                s.Operation("<>", [operand.text, s.Value(0.0, source) if source in REALS else number(0).text])
            )
        if source == BOOLEAN:
            bit = self._copy(number(0), INTEGER)
            self.steps.append(self._test(operand.text, self._assignment(bit)(number(1).text)))
            operand = V5Term(bit, 0, 1)
        if source not in REALS and target not in REALS:
            return wrapped(operand, target, self._call)
        given = source if source in (*REALS, UINT32) else INTEGER
        return of_type(self._call(v5_functions.conversion(given, target), [operand]), target)
