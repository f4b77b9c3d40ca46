"""What the chart interpreter keeps from one instant to the next, and the signals of one instant."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from syncharts.translator.chart import index
from syncharts.translator.chart.elements import Action, Activity, Chart, Region, State, Transition, Way
from syncharts.translator.data.evaluation import Evaluator
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.interpreters.constructive.effect_order import CallGate
from syncharts.translator.interpreters.constructive.environment import Incarnation
from syncharts.translator.interpreters.constructive.machine import Machine


class Configuration(NamedTuple):
    """The active state of a region, with the configurations of the regions inside it.

    A state that is not `entered` is about to be, as the target of a non-instantaneous transition. The `way` in is kept
    until the inside has `started`. `counts` has the counted transitions that have held so far, `inside` has an entry
    for each region, and `present` has the local signals for which `pre` is true. `age` is that of the state in the
    next instant in which it reacts, or a smaller one that its timers cannot tell from that.
    """

    state: State
    way: Way = None
    entered: bool = False
    started: bool = False
    counts: tuple[tuple[Transition, int], ...] = ()
    inside: tuple[Configuration, ...] = ()
    present: frozenset[Signal] = frozenset()
    age: int = 0

    def walk(self) -> Iterator[Configuration]:
        stack = [self]
        while stack:
            config = stack.pop()
            yield config
            stack += config.inside[::-1]


class ChartMemory:
    """The data of a running chart, the history of its regions (`remembered`), and static tables about the chart.

    Only the data of active states is valid. `machines` run the Esterel bodies of states.
    """

    def __init__(self, chart: Chart, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.variables: dict[Variable, Any] = {}
        self.values: dict[Signal, Any] = {}
        self.remembered: dict[Region, State] = {}
        # The signal scopes of the instant, if they are to be kept.
        self.scopes: list[SignalScope] | None = None
        self.gate = CallGate()
        self.machines = {
            state: Machine(state.body.expanded, evaluator, self.variables, self.gate)
            for state in chart.states
            if state.body
        }
        self.owners = {signal: state for state in chart.states for signal in state.signals}
        self.emitted = index.emitted_signals(chart)
        self.under_pre = index.signals_under_pre(chart)
        self.recalled = index.recalled_regions(chart)
        self.has_procedures = bool(chart.interface.procedures)
        self.with_exit_actions = index.states_with_exit_actions(chart)
        self.levels = index.LevelIndex(chart)
        self.observing = {state.active.root for state in chart.states if state.active}
        self.has_shared = index.has_shared_variables(chart)
        self.output_actions = {
            state: Action([output.emission for output in state.run_outputs])
            for state in chart.states
            if state.run_outputs
        }


class SignalScope:
    """The signals of one visit to a state, or of the interface, in one instant. Expressions are evaluated in it.

    `present` has those for which `pre` is true. If the scope is made `anew`, values start from their initial ones.
    `active` has the states for which `in` is true.
    """

    __slots__ = ("_anew", "_outer", "_present", "_state", "_store", "active", "known")

    def __init__(
        self, store: ChartMemory, outer: SignalScope | None, state: State | None, present: frozenset[Signal], anew: bool
    ) -> None:
        self._store = store
        self._outer = outer
        self._state = state
        self._present = present
        self._anew = anew
        self.known: dict[Signal, Incarnation] = {}
        self.active: frozenset[State] = outer.active if outer else frozenset()
        if store.scopes is not None:
            store.scopes.append(self)

    def find(self, signal: Signal) -> Incarnation:
        found = self.known.get(signal)
        if found is None:
            owner, scope = self._store.owners.get(signal), self
            while scope._state is not owner and scope._outer and signal not in scope.known:
                scope = scope._outer
            if signal not in scope.known:
                scope.known[signal] = scope._incarnate(signal)
            found = self.known[signal] = scope.known[signal]
        return found

    def _incarnate(self, signal: Signal) -> Incarnation:
        store, value = self._store, None
        if signal.type:
            value = store.evaluator.initial(signal, self) if self._anew else store.values[signal]
        incarnation = Incarnation(signal, signal in self._present, value, value)
        if signal not in store.emitted:
            incarnation.close()
        return incarnation

    def keep(self, declared: list[Signal]) -> frozenset[Signal]:
        """Ends the instant: stores the values of its `declared` signals, and gives the next `present`."""
        store = self._store
        for signal in declared if self._anew else ():
            if signal.type:
                self.find(signal)
        own = [found for signal, found in self.known.items() if store.owners.get(signal) is self._state]
        store.values.update([(found.signal, found.value) for found in own if found.signal.type])
        return frozenset([found.signal for found in own if found.status and found.signal in store.under_pre])

    def status(self, signal: Signal) -> bool | None:
        return self.find(signal).status

    def was_present(self, signal: Signal) -> bool:
        return signal.state in self.active if isinstance(signal, Activity) else self.find(signal).was_present

    def value(self, signal: Signal) -> Any:
        return self.find(signal).value

    def previous_value(self, signal: Signal) -> Any:
        return self.find(signal).previous_value

    def variable(self, variable: Variable) -> Any:
        return self._store.variables[variable]
