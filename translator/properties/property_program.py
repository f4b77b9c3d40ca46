"""Properties as a kernel program, so that a back end can check them where no Python runs: in the browser page.

Input: properties. Output: a program with a sensor for each observation, and an output for each property, which it emits
in the instants that break that. A division by zero in a property is a run-time error of the program.

    never held(3, A)      loop  row := ?A ? min(row + 1, 3) : 0;  if row >= 3 then emit broken end;  pause  end
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, assert_never

from syncharts.translator.chart.elements import Property
from syncharts.translator.data.actions import Assign, Emit
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.data.expressions import (
    Binary,
    Conditional,
    Expr,
    Literal,
    Read,
    Value,
    conjunction,
    disjunction,
    negation,
    substitute,
)
from syncharts.translator.data.objects import Interface, Signal, Variable
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.kernel.building import if_data, nothing, sequence
from syncharts.translator.properties.property_terms import (
    Active,
    Held,
    InScope,
    Observation,
    Overdue,
    Presence,
    Previous,
    Runs,
    Term,
    ValueOf,
    terms_in,
)


class PropertyProgram(NamedTuple):
    """`sensors` has the name of the sensor for each observation, and `broken` that of the output for each property."""

    program: kernel.Program
    sensors: dict[Observation, str]
    broken: dict[Property, str]


def property_program(properties: Sequence[Property], interface: Interface) -> PropertyProgram:
    """`interface` is the model's, for its enums and host functions."""
    writer, at = _Writer(), interface.location
    for term in terms_in([one.condition for one in properties]):
        writer.add(term)
    outputs = {one: Signal(f"broken {number}", direction="output") for number, one in enumerate(properties)}
    checks = [if_data(writer.read(one.condition), nothing(), Emit(out, None, at), at) for one, out in outputs.items()]
    body = kernel.Loop(sequence([*writer.steps, *checks, kernel.Pause(kernel.Label(location=at))]), at)
    signals = [*writer.sensors.values(), *outputs.values()]
    own = replace(interface, signals=signals, relations=[], procedures=[], tasks=[])
    return PropertyProgram(
        kernel.Program(own, kernel.Scope([], writer.variables, body)),
        {observed: sensor.name for observed, sensor in writer.sensors.items()},
        {one: signal.name for one, signal in outputs.items()},
    )


class _Writer:
    """Gathers the `steps` of an instant that compute the terms, with their `variables` and `sensors`."""

    def __init__(self) -> None:
        self.steps: list[kernel.Statement] = []
        self.variables: list[Variable] = []
        self.sensors: dict[Observation, Signal] = {}
        self._values: dict[Variable, Expr] = {}

    def read(self, expr: Expr) -> Expr:
        return substitute(expr, lambda leaf: self._values[leaf.variable] if isinstance(leaf, Read) else leaf)

    def add(self, term: Term) -> None:
        match meaning := term.meaning:
            case Presence() | Active() | Runs() | InScope() | ValueOf():
                sensor = self.sensors.setdefault(meaning, Signal(f"seen {len(self.sensors)}", term.type, "sensor"))
                self._values[term] = Value(sensor, term.type)
            case Previous():
                kept = self._variable(term.type, meaning.first)
                self._values[term] = self._named(Read(kept))
                self.steps.append(Assign(kept, self.read(meaning.operand)))
            case Held():
                row = self._variable(INTEGER)
                self._values[term] = self._lasted(row, meaning.instants - 1, self.read(meaning.operand))
            case Overdue():
                waited = self._variable(INTEGER)
                is_due = disjunction(self.read(meaning.cause), Binary(">", Read(waited), _number(0), BOOLEAN))
                is_unanswered = conjunction(is_due, negation(self.read(meaning.response)))
                self._values[term] = self._lasted(waited, meaning.instants, is_unanswered)
            case _:
                assert_never(meaning)

    def _lasted(self, count: Variable, limit: int, condition: Expr) -> Expr:
        """The condition holds, and did in the `limit` instants before. `count` counts those, and stops at the limit."""
        holds = self._named(condition)
        has_lasted = self._named(conjunction(holds, Binary(">=", Read(count), _number(limit), BOOLEAN)))
        later = Conditional(has_lasted, _number(max(limit, 1)), Binary("+", Read(count), _number(1), INTEGER), INTEGER)
        self.steps.append(Assign(count, Conditional(holds, later, _number(0), INTEGER)))
        return has_lasted

    def _named(self, value: Expr) -> Expr:
        variable = self._variable(value.type)
        self.steps.append(Assign(variable, value))
        return Read(variable)

    def _variable(self, type_name: str, initial: Expr | None = None) -> Variable:
        self.variables.append(Variable(f"term {len(self.variables)}", type_name, initial, role=""))
        return self.variables[-1]


def _number(value: int) -> Expr:
    return Literal(value, INTEGER)
