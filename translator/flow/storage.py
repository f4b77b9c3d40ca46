"""Storage allocation for the flow builder: the variables that hold a program's signals.

A signal has a Wire for each incarnation. If needed it also has one variable each for its value, for `pre(S)` and for
`pre(?S)`. Kernel expressions and effects are rewritten in terms of these: `emit O(?S + 1)` becomes a Raise of O's wire
with the value `S_value + 1`, in a node that waits for S's wire.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call, Effect, Emit
from syncharts.translator.data.data_types import BOOLEAN, zero_of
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
    conjunction,
    negation,
    substitute,
)
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.flow.flow_graph import Action, Do, Raise, Selector, Store, Wire
from syncharts.translator.flow.thread_layout import ThreadLayout
from syncharts.translator.kernel.statements import Scope

# Gives the wire of the incarnation of a signal that is in scope, and the condition that this is its first instant.
Incarnation = Callable[[Signal], tuple[Wire, Expr]]


class Storage:
    def __init__(self, layout: ThreadLayout) -> None:
        self._layout = layout
        self._values: dict[Signal, Variable] = {}
        self._last_status: dict[Signal, Variable] = {}
        self._last_value: dict[Signal, Variable] = {}
        self.extents: dict[Variable, tuple[Selector, range]] = {}
        for scope, thread in layout.scopes:
            held = [*scope.variables, *(variable for signal in scope.signals for variable in self.declare(signal))]
            self.extents.update(dict.fromkeys(held, (thread, layout.places.get(scope, range(0)))))

    def declare(self, signal: Signal) -> list[Variable]:
        """Allocates and returns the variables that the signal needs beyond one instant."""
        if signal in self._layout.status_remembered:
            self._last_status[signal] = Variable(f"pre_{signal.name}", BOOLEAN, location=signal.location)
        if signal.type:
            self._values[signal] = Variable(f"{signal.name}_value", signal.type, location=signal.location)
            if signal in self._layout.value_remembered:
                self._last_value[signal] = Variable(f"pre_{signal.name}_value", signal.type, location=signal.location)
        return [table[signal] for table in (self._last_status, self._values, self._last_value) if signal in table]

    def remembered(self, signal: Signal) -> tuple[Variable | None, Variable | None]:
        """The variables for `pre(S)` and `pre(?S)`, if the program needs them."""
        return self._last_status.get(signal), self._last_value.get(signal)

    def new_wire(self, signal: Signal) -> Wire:
        return Wire(signal.name, BOOLEAN, location=signal.location, signal=signal, value=self._values.get(signal))

    def translate(self, expr: Expr, incarnation: Incarnation, waits: dict[Wire, None]) -> Expr:
        """The expression over variables instead of signals. Adds to `waits` the wires whose values it reads."""

        def leaf(part: Expr) -> Expr:
            match part:
                case Status():
                    return Read(incarnation(part.signal)[0])
                case Literal() | Read():
                    return part
                case Value():
                    waits[incarnation(part.signal)[0]] = None
                    return Read(self._values[part.signal])
                case Pre():
                    return conjunction(negation(incarnation(part.signal)[1]), Read(self._last_status[part.signal]))
                case PreValue():
                    return Read(self._last_value[part.signal])
                case Named():
                    return part if part.constant.value is None else substitute(part.constant.value, leaf)
                case Not() | And() | Or() | Unary() | Convert() | Conditional() | Binary() | Apply():
                    raise AssertionError("not a leaf")
                case _:
                    assert_never(part)

        return substitute(expr, leaf)

    def perform(self, effect: Effect, incarnation: Incarnation) -> Do:
        """The node for an effect, as yet without a successor."""
        waits: dict[Wire, None] = {}
        action: Action
        match effect:
            case Emit():
                value = None if effect.value is None else self.translate(effect.value, incarnation, waits)
                action = Raise(incarnation(effect.signal)[0], value, effect.location)
            case Assign():
                action = Assign(effect.variable, self.translate(effect.value, incarnation, waits), effect.location)
            case Call():
                arguments = tuple([self.translate(argument, incarnation, waits) for argument in effect.arguments])
                action = Call(effect.procedure, effect.references, arguments, effect.location)
            case _:
                assert_never(effect)
        return Do(action, waits=tuple(waits), location=effect.location)

    def open_scope(self, scope: Scope, incarnation: Incarnation) -> list[Do]:
        """The nodes that give a scope's variables, and then its signals, their initial values."""
        given = [item for variable in scope.variables for item in _initialise(variable, variable)]
        given += [item for signal in scope.signals for item in self.initial_values(signal)]
        return [self.perform(item, incarnation) for item in given]

    def initial_values(self, signal: Signal) -> list[Assign]:
        if signal not in self._values:
            return []
        given = _initialise(self._values[signal], signal)
        if given and signal in self._last_value:
            given.append(Assign(self._last_value[signal], Read(self._values[signal]), signal.location))
        return given

    def record_pre(self, wires: dict[Signal, Wire]) -> list[Do]:
        """The nodes that save signals for `pre` as a scope's instant ends. All emissions are past, so none waits."""
        actions: list[Action] = []
        for signal, wire in wires.items():
            if signal in self._last_status:
                actions.append(Store(self._last_status[signal], Read(wire)))
            if signal in self._last_value:
                actions.append(Assign(self._last_value[signal], Read(self._values[signal]), signal.location))
        return [Do(action) for action in actions]


def _initialise(variable: Variable, declared: Variable | Signal) -> list[Assign]:
    """A host type has no zero, so without an initial value its variable is left as it is."""
    if declared.initial is not None:
        return [Assign(variable, declared.initial, declared.location)]
    if (zero := zero_of(variable.type)) is not None:
        return [Assign(variable, Literal(zero, variable.type), declared.location)]
    return []
