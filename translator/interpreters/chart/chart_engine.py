"""The chart engine: it interprets the chart itself, and knows nothing of the mapping to Esterel.

An instant is in reaction.py, and what outlasts it in configuration.py. Only the Esterel bodies of states are handed to
the statement walker of the reference semantics.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from syncharts.translator.chart.elements import Chart, Region, State
from syncharts.translator.chart.uses import variables_of
from syncharts.translator.data.engine_protocol import Host, TaskEvent
from syncharts.translator.data.evaluation import Evaluator, check_host
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.data.values import from_user, to_user
from syncharts.translator.interpreters.chart.configuration import ChartMemory, Configuration, SignalScope
from syncharts.translator.interpreters.chart.reaction import Instant


class _Snapshot(NamedTuple):
    root: Configuration | None
    present: frozenset[Signal] = frozenset()
    remembered: frozenset[tuple[Region, State]] = frozenset()
    values: tuple[tuple[Signal, Any], ...] = ()
    variables: tuple[tuple[Variable, Any], ...] = ()
    bodies: tuple[tuple[State, Hashable], ...] = ()


class ChartEngine:
    """The Engine that interprets a chart. Raises ModelError if the host lacks something that the chart uses.

    `fired` and `entered` have the indices of the last instant's transitions and states, bypassed states included.
    """

    def __init__(self, chart: Chart, host: Host | None = None, evaluator: Evaluator | None = None) -> None:
        check_host(chart.interface, chart, host)
        self._chart = chart
        self._store = ChartMemory(chart, evaluator or Evaluator(host))
        interface = chart.interface
        self._inputs = {signal.name: signal for signal in [*interface.inputs, *interface.sensors]}
        self._output_ranks = {signal: rank for rank, signal in enumerate(interface.outputs)}
        self._idle_bodies = {state: machine.snapshot() for state, machine in self._store.machines.items()}
        self._root: Configuration | None = Configuration(chart.root)
        self._present: frozenset[Signal] = frozenset()
        self._bodies: list[State] = []
        self._events: list[TaskEvent] = []
        self._consulted: Iterable[Signal] = ()
        self.fired: list[int] = []
        self.entered: list[int] = []

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        self.fired, self.entered, self._events, self._consulted = [], [], [], ()
        if self._root is None:
            return {}
        store = self._store
        interface = SignalScope(store, None, None, self._present, anew=not self._root.entered)
        self._consulted = interface.known
        for name, value in inputs.items():
            signal = self._inputs[name]
            interface.find(signal).emit(from_user(value, signal.type), store.evaluator, signal.location)
        instant = Instant(store)
        try:
            self._root = instant.run(self._root, interface)
        finally:
            self._bodies = list(dict.fromkeys([*self._bodies, *instant.bodies]))
        self.fired, self.entered = instant.fired, instant.entered
        for variable, signal in self._chart.root.output_variables:
            interface.find(signal).emit(store.variables[variable], store.evaluator, variable.location)
        self._present = interface.keep(self._chart.interface.signals)
        present = {signal: found for signal, found in interface.known.items() if found.status}
        if self._bodies:
            self._end_bodies(present)
        outputs = sorted(filter(self._output_ranks.__contains__, present), key=self._output_ranks.__getitem__)
        return {signal.name: to_user(present[signal].value, signal.type) if signal.type else True for signal in outputs}

    def _end_bodies(self, present: Mapping[Signal, object]) -> None:
        """Ends the instant for each body that was active in it, and aborts those whose states have been left."""
        started = set(self._started_states())
        for state in sorted(self._bodies, key=lambda state: state.index):
            machine = self._store.machines[state]
            if state not in started:
                machine.abort()
            self._events += machine.end_instant(present.__contains__)
        self._bodies = [state for state in self._bodies if state in started]

    def _started_states(self) -> list[State]:
        return [config.state for config in self._root.walk() if config.started] if self._root else []

    def reset(self) -> None:
        self.restore(_Snapshot(Configuration(self._chart.root)))

    def terminated(self) -> bool:
        return self._root is None

    def resting_states(self) -> set[int]:
        """All active states, at every level below the chart itself."""
        states = [config.state for config in self._root.walk()] if self._root else []
        return {state.index for state in states if state.region and not state.final}

    def task_events(self) -> list[TaskEvent]:
        return list(self._events)

    def consulted(self) -> Iterable[str]:
        """The inputs that the last instant looked at, and those that `pre` may look at later."""
        return [s.name for s in self._inputs.values() if s in self._consulted or s in self._store.under_pre]

    def snapshot(self) -> Hashable:
        """The state between two instants, without the data of inactive states. Equal snapshots behave alike."""
        if self._root is None or not self._root.entered:
            return _Snapshot(self._root)
        store, states = self._store, self._started_states()
        signals = [*self._chart.interface.signals, *[signal for state in states for signal in state.signals]]
        variables = [output.variable for output in self._chart.root.output_variables]
        variables += [variable for state in states for variable in variables_of(state)]
        return _Snapshot(
            self._root,
            self._present,
            frozenset(store.remembered.items()),
            tuple([(signal, store.values[signal]) for signal in signals if signal.type]),
            tuple([(variable, store.variables[variable]) for variable in variables]),
            tuple([(state, store.machines[state].snapshot()) for state in states if state.body]),
        )

    def restore(self, snapshot: Hashable) -> None:
        """Also of use after a failed instant."""
        assert isinstance(snapshot, _Snapshot)
        store = self._store
        self._root, self._present = snapshot.root, snapshot.present
        store.remembered = dict(snapshot.remembered)
        store.values.update(snapshot.values)
        store.variables.update(snapshot.variables)
        for state, saved in [*[(state, self._idle_bodies[state]) for state in self._bodies], *snapshot.bodies]:
            store.machines[state].restore(saved)
        self._bodies = [state for state, _ in snapshot.bodies]
        self.fired, self.entered, self._events = [], [], []
