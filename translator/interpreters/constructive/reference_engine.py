"""The reference engine: the constructive semantics of Esterel^sp, run directly on the kernel.

A signal is present if an emission *must* run, and absent if none *can*. An instant alternates the two, in must.py and
can.py, until control has completed; if neither finds anything before that, the instant is not constructive. The state
between instants is the haltset, as in Tardieu's state semantics, together with data. Only active parts cost time.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from syncharts.translator.data.engine_protocol import Host, TaskEvent
from syncharts.translator.data.evaluation import Evaluator, check_host
from syncharts.translator.data.values import from_user, to_user
from syncharts.translator.interpreters.constructive.effect_order import CallGate
from syncharts.translator.interpreters.constructive.environment import Environment, Incarnation
from syncharts.translator.interpreters.constructive.machine import Machine, Reaction
from syncharts.translator.interpreters.constructive.must import MicrostepObserver
from syncharts.translator.kernel.statements import Program, Scope


class Interpreter:
    """A Machine with a program's inputs and outputs. Between `begin` and `finish` the caller drives the reaction."""

    def __init__(self, program: Program, evaluator: Evaluator, observer: MicrostepObserver | None = None) -> None:
        self.machine = Machine(program.body, evaluator, {}, CallGate(), observer)
        self.events: list[TaskEvent] = []
        self._evaluator = evaluator
        interface = program.interface
        outputs = list(dict.fromkeys([*interface.outputs, *program.probes.values()]))
        self._scope = Scope(list(dict.fromkeys([*interface.signals, *outputs])), [], program.body)
        self._inputs = {signal.name: signal for signal in [*interface.inputs, *interface.sensors]}
        self._output_ranks = {signal: rank for rank, signal in enumerate(outputs)}
        self._started = False

    def terminated(self) -> bool:
        return self._started and not self.machine.resting

    def begin(self, inputs: Mapping[str, Any]) -> tuple[Reaction, Environment]:
        """Starts an instant: gives a reaction that has not run yet, and the environment of the interface's signals."""
        env = Environment(self.machine.index, self.machine.memory, None, self._scope, self._started)
        if not self._started:
            env.initialise(self._evaluator)
        for name, value in inputs.items():
            signal = self._inputs[name]
            env.find(signal).emit(from_user(value, signal.type), self._evaluator, signal.location)
        return self.machine.react(env.find, self._started), env

    def finish(self, env: Environment) -> dict[str, Any]:
        """Ends an instant whose reaction has completed, and gives its outputs."""
        self._started = True
        env.remember()
        present = {found.signal: found for found in env.own if found.status}
        self.events = self.machine.end_instant(present.__contains__)
        outputs = sorted(filter(self._output_ranks.__contains__, present), key=self._output_ranks.__getitem__)
        return {signal.name: to_user(present[signal].value, signal.type) if signal.type else True for signal in outputs}

    def snapshot(self) -> Hashable:
        interface = self.machine.memory.save(self._scope) if self.machine.resting else None
        return self._started, interface, self.machine.snapshot()

    def restore(self, snapshot: Any) -> None:
        self._started, interface, machine = snapshot
        if interface is not None:
            self.machine.memory.load(interface)
        self.machine.restore(machine)
        self.events = []


class ReferenceEngine:
    """The Engine that interprets a kernel program. Raises ModelError if the host lacks something that is used."""

    def __init__(
        self,
        program: Program,
        host: Host | None = None,
        observer: MicrostepObserver | None = None,
        evaluator: Evaluator | None = None,
    ) -> None:
        check_host(program.interface, program.body, host)
        self._interpreter = Interpreter(program, evaluator or Evaluator(host), observer)
        self._initial = self.snapshot()
        self._inputs = program.interface.inputs
        self._consulted: list[Incarnation] = []

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        if self.terminated():
            self._interpreter.events, self._consulted = [], []
            return {}
        reaction, env = self._interpreter.begin(inputs)
        self._consulted = env.own
        reaction.complete()
        return self._interpreter.finish(env)

    def reset(self) -> None:
        self.restore(self._initial)

    def terminated(self) -> bool:
        return self._interpreter.terminated()

    def resting_states(self) -> set[int]:
        return {label.state for label in self._interpreter.machine.resting if label.state is not None}

    def task_events(self) -> list[TaskEvent]:
        return list(self._interpreter.events)

    def consulted(self) -> Iterable[str]:
        """The inputs that the last instant looked at, and those that `pre` may look at later."""
        found, under_pre = {one.signal for one in self._consulted}, self._interpreter.machine.index.under_pre
        return [signal.name for signal in self._inputs if signal in found or signal in under_pre]

    def snapshot(self) -> Hashable:
        """The state between two instants. Equal snapshots behave alike."""
        return self._interpreter.snapshot()

    def restore(self, snapshot: Hashable) -> None:
        self._interpreter.restore(snapshot)
