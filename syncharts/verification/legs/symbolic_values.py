"""Symbolic execution (King, 1976) for the interpreters: data is words of a netlist, and control stays concrete.

An interpreter runs one instant on Symbols. Where it needs a truth value, the Path picks one and notes the condition.
Running the instant again for each other choice gives all its paths, whose conditions exclude each other.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from syncharts.translator.circuit.circuit import HostCall
from syncharts.translator.circuit.datapath import Datapath, single
from syncharts.translator.circuit.netlist import BITS, FALSE, TRUE, Netlist
from syncharts.translator.circuit.word_ranges import Shape
from syncharts.translator.data import expressions as e
from syncharts.translator.data.data_types import BOOLEAN, members_of
from syncharts.translator.data.evaluation import Evaluator, Valuation
from syncharts.translator.data.objects import Function, Procedure, Signal, Variable
from syncharts.translator.data.operators import DIVISIONS
from syncharts.translator.data.values import DIVISION_BY_ZERO
from syncharts.translator.support.diagnostics import Location, ReactionError

# An interpreter's own numbers, such as ages, have no type and never wrap. Its sums of them fit this.
_SUMS = Shape(40, signed=True)


class WrongPathError(Exception):
    """The instant cannot go on along this path, so reaching it counts as a difference."""


class SymbolicPath:
    """One way through an instant. `choices` has the value of each literal that it depends on, in order.

    `mismatches` has literals under which it calls the host otherwise than the circuit does, up to `calls_passed`.
    """

    def __init__(self, choices: Mapping[int, bool]) -> None:
        self.choices = dict(choices)
        self.mismatches: list[int] = []
        self.calls_passed = 0

    def holds(self, literal: int) -> bool:
        if literal <= TRUE:
            return literal == TRUE
        return self.choices.setdefault(literal & ~1, False) != literal & 1


class Symbol:
    """A value of a `type`, or else one of the interpreter's own numbers. `gate` is a word, or a literal if boolean."""

    __slots__ = ("_evaluator", "gate", "type")

    def __init__(self, evaluator: SymbolicEvaluator, gate: int, type_name: str | None) -> None:
        self._evaluator, self.gate, self.type = evaluator, gate, type_name

    def _word(self, other: Symbol | int | str) -> int:
        if isinstance(other, Symbol):
            return other.gate
        return self._evaluator.net.number(members_of(self.type).index(other) if isinstance(other, str) else other)

    def _operate(self, operator: str, other: Symbol | int) -> Symbol:
        return Symbol(
            self._evaluator, self._evaluator.net.operator(operator, self.gate, self._word(other), _SUMS), None
        )

    def _test(self, operator: str, left: int, right: int) -> bool:
        return self._evaluator.path.holds(self._evaluator.net.test(operator, left, right))

    def __add__(self, other: Symbol | int) -> Symbol:
        return self._operate("+", other)

    def __sub__(self, other: Symbol | int) -> Symbol:
        return self._operate("-", other)

    def __mod__(self, other: int) -> Symbol:
        return self._operate("mod", other)

    def __eq__(self, other: Any) -> bool:
        return self._test("=", self.gate, self._word(other))

    def __lt__(self, other: Symbol | int) -> bool:
        return self._test("<", self.gate, self._word(other))

    def __gt__(self, other: Symbol | int) -> bool:
        return self._test("<", self._word(other), self.gate)

    def __le__(self, other: Symbol | int) -> bool:
        return not self > other

    def __ge__(self, other: Symbol | int) -> bool:
        return not self < other

    def __bool__(self) -> bool:
        return self._evaluator.path.holds(self.gate) if self.type == BOOLEAN else self != 0

    def __index__(self) -> int:
        """The position of an enum's member."""
        for position in range(len(members_of(self.type))):
            if self == position:
                return position
        raise WrongPathError


def unequal(net: Netlist, first: int, second: int) -> int:
    """The literal that says that two words, or two literals, differ."""
    return net.differ(first, second) if net.gate(first).kind in BITS else net.test("=", first, second) ^ 1


class SymbolicEvaluator(Evaluator):
    """Evaluates into a netlist, along `path`. Host functions are uninterpreted, under the names that `renamed` gives.

    A procedure gives what the circuit's call of it gives, the next such among the `calls` that happens.
    """

    def __init__(self, net: Netlist, calls: Sequence[HostCall], renamed: Callable[[str], str]) -> None:
        super().__init__()
        self.net, self.datapath, self.path = net, Datapath(net), SymbolicPath({})
        self._calls, self._renamed = calls, renamed

    def gate(self, value: Any, type_name: str) -> int:
        """The word or the literal for a Symbol, or for a concrete value."""
        if isinstance(value, Symbol):
            return value.gate
        return self.datapath.word(self.datapath.evaluate(e.Literal(value, type_name), FALSE, lambda _: None))

    def evaluate(self, expr: e.Expr, store: Valuation) -> Any:
        if isinstance(expr, e.Binary):
            operands = [expr.left, expr.right]
        elif isinstance(expr, (e.Unary, e.Convert)):
            operands = [expr.operand]
        else:
            return super().evaluate(expr, store)
        gates = {id(part): self.gate(self.evaluate(part, store), part.type) for part in operands}
        datapath = self.datapath
        if isinstance(expr, e.Binary) and expr.operator in DIVISIONS:
            is_zero = datapath.binary("=", expr.type, gates[id(expr.right)], datapath.zero(expr.type))
            if self.path.holds(single(is_zero)):
                raise ReactionError(expr.location, DIVISION_BY_ZERO)
        return Symbol(self, datapath.word(datapath.evaluate(expr, FALSE, lambda part: gates.get(id(part)))), expr.type)

    def initial(self, declared: Signal | Variable, store: Valuation) -> Any:
        assert declared.type
        zero = self.datapath.word(self.datapath.zero(declared.type))
        gate = zero if declared.initial is None else self.gate(self.evaluate(declared.initial, store), declared.type)
        return Symbol(self, gate, declared.type)

    def combine(self, signal: Signal, earlier: Any, later: Any, location: Location) -> Any:
        if not isinstance(signal.combine, str) or signal.type is None:
            return super().combine(signal, earlier, later, location)
        gates = [self.gate(value, signal.type) for value in (earlier, later)]
        return Symbol(self, self.datapath.word(self.datapath.binary(signal.combine, signal.type, *gates)), signal.type)

    def apply(self, function: Function, arguments: Sequence[Any], location: Location) -> Any:
        gates = map(self.gate, arguments, function.parameters)
        return Symbol(
            self, self.datapath.apply(self._renamed(function.name), function.result, [*gates]), function.result
        )

    def host_constant(self, constant: Any) -> Any:
        return Symbol(
            self, self.datapath.unknown(("constant", self._renamed(constant.name)), constant.type), constant.type
        )

    def call(self, procedure: Procedure, arguments: Sequence[Any], location: Location) -> tuple[Any, ...]:
        path = self.path
        gates = list(map(self.gate, arguments, (*procedure.references, *procedure.parameters)))
        for index, call in enumerate(self._calls[path.calls_passed :], path.calls_passed):
            if call.what[0] != self._renamed(procedure.name):
                path.mismatches.append(call.happens)
            elif path.holds(call.happens):
                path.calls_passed = index + 1
                path.mismatches += [unequal(self.net, a, b) for a, b in zip(gates, call.arguments, strict=True)]
                results = enumerate(procedure.references)
                return tuple(
                    Symbol(self, self.datapath.unknown(("result", index, place), kind), kind) for place, kind in results
                )
        raise WrongPathError
