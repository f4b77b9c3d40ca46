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
from syncharts.translator.data.evaluation import Evaluator, check_host, judge
from syncharts.translator.data.expressions import Status, walk
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.data.values import from_user, to_user
from syncharts.translator.interpreters.chart.configuration import ChartMemory, Configuration, SignalScope
from syncharts.translator.interpreters.chart.reaction import Instant
from syncharts.translator.interpreters.chart.visits import Visit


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
        self._ran: dict[State, list[Visit]] = {}
        self._before: Configuration | None = None

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        self.fired, self.entered, self._events, self._consulted = [], [], [], ()
        store, self._before, self._ran = self._store, self._root, {}
        store.scopes = None if store.scopes is None else []
        if self._root is None:
            return {}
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
        self.fired, self.entered, self._ran = instant.fired, instant.entered, instant.ran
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

    # The details of the last instant, which properties can name

    def keep_details(self) -> None:
        """To be called before an instant of which `was_emitted` is asked."""
        self._store.scopes = []

    def has_reacted(self) -> bool:
        """False for the instants after that of termination."""
        return self._before is not None

    def has_run(self, state: State) -> bool:
        return not all(map(_is_suspended, self._ran.get(state, ())))

    def was_awaited(self, state: State) -> bool:
        """Whether a non-instantaneous transition to the state was under way as the instant began."""
        return bool(self._before and any(one.state is state and not one.entered for one in self._before.walk()))

    def was_emitted(self, signal: Signal) -> bool:
        """Whether some incarnation of the signal was present."""
        return any(signal in scope.known and scope.known[signal].status for scope in self._store.scopes or ())

    def as_given(self, signal: Signal, inputs: Mapping[str, Any]) -> Any:
        """The value that the inputs give to the signal, or None."""
        is_given = self._inputs.get(signal.name) is signal and signal.name in inputs
        return from_user(inputs[signal.name], signal.type) if is_given else None

    def value_of(self, item: Signal | Variable, owner: State | None) -> Any:
        """The value as the instant ends. It is the initial one unless the `owner` has run in it, or has started."""
        store = self._store
        waits = self._root and any(one.state is owner and not one.started for one in self._root.walk())
        is_left = owner not in self._ran and owner is not self._chart.root and owner not in self._started_states()
        if owner and (waits or is_left):
            return store.evaluator.initial(item, SignalScope(store, None, None, frozenset(), anew=True))
        if isinstance(item, Variable):
            return store.variables[item]
        return self._ran[owner][-1].scope.value(item) if owner and owner in self._ran else store.values[item]


def _is_suspended(visit: Visit) -> bool:
    """After the instant, when a signal that nothing has waited for and nothing has emitted is absent."""
    suspension = visit.config.state.suspension
    if suspension is None or not (suspension.immediate or visit.config.entered):
        return False
    for part in walk(suspension.trigger):
        if isinstance(part, Status):
            visit.scope.find(part.signal).close()
    return bool(judge(suspension.trigger, visit.scope))
