"""Uses and definitions: the signals, variables and constants that the parts of a chart refer to."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import assert_never

from syncharts.translator.chart.elements import Action, State, Timer, Transition
from syncharts.translator.data import expressions as e
from syncharts.translator.data.actions import Assign, Call, Effect, Emit
from syncharts.translator.data.objects import Constant, Signal, Variable
from syncharts.translator.kernel import statements as kernel

DataObject = Signal | Variable | Constant


class Uses:
    """Collects the objects that expressions and statements refer to.

    `objects` has them all, in the order of the text. `tested` has the signals whose status or value in the current
    instant is read, and `emitted` those that are emitted. `shared` says of each shared variable whether it is written.
    """

    def __init__(self) -> None:
        self.objects: list[DataObject] = []
        self.tested: set[Signal] = set()
        self.emitted: set[Signal] = set()
        self.shared: dict[Variable, bool] = {}

    def expression(self, expr: e.Expr | None) -> None:
        for part in e.walk(expr) if expr else ():
            match part:
                case e.Status(signal=Timer() as timer):
                    self.expression(timer.limit)
                case e.Status() | e.Value():
                    self.tested.add(part.signal)
                    self.objects.append(part.signal)
                case e.Pre() | e.PreValue():
                    self.objects.append(part.signal)
                case e.Read():
                    self.objects.append(part.variable)
                    if part.variable.shared:
                        self.shared.setdefault(part.variable, False)
                case e.Named():
                    self.objects.append(part.constant)
                case (
                    e.Literal()
                    | e.Not()
                    | e.And()
                    | e.Or()
                    | e.Unary()
                    | e.Convert()
                    | e.Conditional()
                    | e.Binary()
                    | e.Apply()
                ):
                    pass
                case _:
                    assert_never(part)

    def effect(self, effect: Effect) -> None:
        if isinstance(effect, Emit):
            self.emitted.add(effect.signal)
            self.objects.append(effect.signal)
        self._write(kernel.written_variables(effect))
        for expr in kernel.expressions(effect):
            self.expression(expr)

    def statement(self, statement: kernel.Statement) -> None:
        for part in kernel.walk(statement):
            if isinstance(part, (Emit, Assign, Call)):
                self.effect(part)
                continue
            for expr in kernel.expressions(part):
                self.expression(expr)
            for case in part.cases if isinstance(part, kernel.Exec) else ():
                self.objects.append(case.signal)
                self._write(case.call.references)

    def _write(self, variables: Sequence[Variable]) -> None:
        self.objects += variables
        self.shared.update([(variable, True) for variable in variables if variable.shared])


def tested_by(parts: Iterable[Action | Transition]) -> Uses:
    """The uses in the triggers and guards of the parts."""
    found = Uses()
    for part in parts:
        found.expression(part.trigger)
        found.expression(part.guard)
    return found


def uses_in(parts: Sequence[Action | Transition]) -> Uses:
    """The uses in the triggers, guards and effects of the parts."""
    found = tested_by(parts)
    for part in parts:
        for effect in part.effects:
            found.effect(effect)
    return found


def uses_of(state: State) -> Uses:
    """The uses in a state's actions, transitions, declarations and body, without the states inside it."""
    found = uses_in([*state.entry, *state.during, *state.exit, *state.transitions])
    found.expression(state.suspension.trigger if state.suspension else None)
    for local in locals_of(state):
        found.expression(local.initial)
    if state.body:
        found.statement(state.body.expanded)
    for transition in state.transitions:
        found.expression(transition.count_expression)
    for output in state.output_variables:
        found.effect(output.emission)
    return found


def variables_of(state: State) -> list[Variable]:
    """The variables that are made anew as the inside of the state starts."""
    return [*state.variables, *[output.variable for output in state.run_outputs]]


def locals_of(state: State) -> list[Signal | Variable]:
    return [*state.signals, *variables_of(state)]


def children_of(state: State) -> Iterator[State]:
    for region in state.regions:
        yield from region.states


def feedback_signals(uses: Collection[Uses]) -> set[Signal]:
    """The signals that are both emitted and tested."""
    emitted = {signal for found in uses for signal in found.emitted}
    return {signal for found in uses for signal in found.tested if signal in emitted}
