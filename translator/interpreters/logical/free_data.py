"""The data abstraction of the logical semantics: bounded counters are exact, and every other value is None.

So a count of 3 takes three instants, while a test on other data is free to go either way.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, assert_never

from syncharts.translator.data.evaluation import Evaluator, Valuation
from syncharts.translator.data.expressions import (
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
    may_fail,
    walk,
)
from syncharts.translator.data.objects import Interface, Procedure, Signal, Variable
from syncharts.translator.support.diagnostics import Location

# The nth evaluation in an instant of a free data test, known by the identity of its condition.
DataTest = tuple[int, int]
InputCube = dict[Signal | DataTest, bool]


class FreeData(Evaluator):
    """An Evaluator that takes each free test's outcome from a cube, false if that is open, and lists it in `tests`."""

    def __init__(self, interface: Interface) -> None:
        super().__init__({task.name: None for task in interface.tasks})
        self._exact = Evaluator()
        self.begin({})

    def begin(self, cube: InputCube) -> None:
        self.tests: list[DataTest] = []
        self._cube = cube
        self._counts: Counter[int] = Counter()

    def holds(self, condition: Expr, store: Valuation) -> bool:
        verdict = self.evaluate(condition, store)
        if verdict is not None:
            return bool(verdict)
        self._counts[id(condition)] += 1
        self.tests.append((id(condition), self._counts[id(condition)]))
        return self._cube.get(self.tests[-1], False)

    def evaluate(self, expr: Expr, store: Valuation) -> Any:
        return self._exact.evaluate(expr, store) if _is_exact(expr, store) else None

    def initial(self, declared: Signal | Variable, store: Valuation) -> Any:
        return super().initial(declared, store) if isinstance(declared, Variable) and declared.bounds else None

    def combine(self, signal: Signal, earlier: Any, later: Any, location: Location) -> None:
        return None

    def call(self, procedure: Procedure, arguments: Sequence[Any], location: Location) -> tuple[Any, ...]:
        return (None,) * len(procedure.references)


def _is_exact(expr: Expr, store: Valuation) -> bool:
    """Whether the expression is made of constants and bounded counters only, and cannot fail."""
    return all(_is_known(part, store) for part in walk(expr)) and not may_fail(expr)


def _is_known(part: Expr, store: Valuation) -> bool:
    match part:
        case Read():
            return part.variable.bounds is not None and store.variable(part.variable) is not None
        case Named():
            return part.constant.value is not None and _is_exact(part.constant.value, store)
        case Value() | PreValue() | Apply():
            return False
        case Literal() | Status() | Pre() | Not() | And() | Or() | Unary() | Convert() | Conditional() | Binary():
            return True
        case _:
            assert_never(part)
