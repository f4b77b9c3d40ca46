"""Runs one kernel statement, instant by instant, within signals and variables that belong to the caller.

The reference engine runs a whole program in this way, and the chart interpreter the `body` of a state. In each instant
the owner of the Machine

1. makes a Reaction with `machine.react(outside, resumed)`, which runs nothing yet. `outside` gives the Incarnation of
   each signal that the statement does not declare;
2. calls `reaction.advance()` once the statement is sure to run, and again whenever more is known, until `code` is set;
3. when nothing moves, asks `reaction.can()`, also of reactions that are not sure to run, and closes each incarnation
   that is asked for and has no emitter anywhere. Keep such a reaction for the whole instant: its local signals are
   among those asked for. Each round of 2 and 3 is a sweep of the CallGate, which the owner shares with the machine.
   `reaction.complete()` does 2 and 3 for a statement that has no neighbours. For shared variables, `advance` is
   told what can still be accessed before the statement, and `can().accesses` has what must precede all after it;
4. calls `machine.abort()` if control is taken away, and may then make another reaction;
5. calls `machine.end_instant(...)`, also in an instant in which the statement was suspended or aborted.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, MutableMapping, Sequence
from functools import partial
from typing import Any

from syncharts.translator.data.engine_protocol import TaskEvent
from syncharts.translator.data.evaluation import Evaluator
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.data.tasks import Task
from syncharts.translator.interpreters.constructive.access_order import PendingAccesses
from syncharts.translator.interpreters.constructive.can import Can
from syncharts.translator.interpreters.constructive.effect_order import CallGate, Position
from syncharts.translator.interpreters.constructive.environment import Environment, Memory, SignalLookup
from syncharts.translator.interpreters.constructive.must import MicrostepObserver, Must
from syncharts.translator.interpreters.constructive.residual import Completion, Outcome, Waiting
from syncharts.translator.interpreters.constructive.statement_index import StatementIndex
from syncharts.translator.interpreters.constructive.waits import Wait, not_constructive, waits
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.kernel.statements import ExecCase, Label, Scope, Statement

_NO_SCOPE = Scope([], [], kernel.Sequence([]))


class Machine:
    """A statement with its state between instants: the haltset `resting`, its data and its tasks.

    `variables` holds the owner's variables, and gets the local ones too.
    """

    def __init__(
        self,
        statement: Statement,
        evaluator: Evaluator,
        variables: MutableMapping[Variable, Any],
        gate: CallGate,
        observer: MicrostepObserver | None = None,
    ) -> None:
        self.index = StatementIndex(statement)
        self.memory = Memory(variables)
        self.resting: tuple[Label, ...] = ()
        self._tasks = {case: _task(case, evaluator) for exec in self.index.execs for case in exec.cases}
        self.must = Must(self.index, evaluator, self._tasks, observer, gate)

    def react(self, outside: SignalLookup, resumed: bool) -> Reaction:
        """A reaction from the resting labels if `resumed`, else from the start."""
        env = Environment(self.index, self.memory, outside, _NO_SCOPE, resumed)
        path = self.index.path_to(self.resting) if resumed else None
        return Reaction(self, Waiting(self.index.root, path, env, ()))

    def abort(self) -> None:
        self.resting = ()

    def end_instant(self, is_present: Callable[[Signal], bool]) -> list[TaskEvent]:
        """Stores what the next instant needs, and tells what happened to tasks. `is_present` is for return signals."""
        present_locals: set[Signal] = set()
        for env in self.must.scopes_run:
            env.remember()
            present_locals.update([found.signal for found in env.own if found.status] if self._tasks else ())
        self.must.scopes_run.clear()
        resting = set(self.resting) if self._tasks else ()
        events: list[TaskEvent] = []
        for exec in self.index.execs:
            for case in exec.cases:
                returned = case.signal in present_locals or is_present(case.signal)
                events += self._tasks[case].end_instant(exec.label in resting, returned)
        return events

    def snapshot(self) -> Hashable:
        """The state between two instants, without the data of scopes that control has left."""
        active = self.index.path_to(self.resting).statements() if self.resting else []
        scopes = tuple([self.memory.save(scope) for scope in active if isinstance(scope, Scope)])
        return self.resting, scopes, tuple([(task.running, task.results) for task in self._tasks.values()])

    def restore(self, snapshot: Any) -> None:
        """Also of use after a failed instant."""
        self.resting, scopes, tasks = snapshot
        self.must.scopes_run.clear()
        self.must.gate.reset()
        for saved in scopes:
            self.memory.load(saved)
        for task, (running, results) in zip(self._tasks.values(), tasks, strict=True):
            task.restore(running, results)


def _task(case: ExecCase, evaluator: Evaluator) -> Task:
    procedure = case.call.procedure
    code: Callable[[Sequence[Any]], tuple[Any, ...]] = partial(evaluator.call, procedure, location=case.call.location)
    return Task(case.signal.name, code if procedure.name in evaluator.host else None)


class Reaction:
    """One run of a machine's statement within one instant. `code` becomes 0 if it terminates and 1 if it pauses."""

    def __init__(self, machine: Machine, rest: Outcome) -> None:
        self._machine = machine
        self._rest = rest
        self.code: int | None = None

    def advance(self, at: Position = (), earlier: PendingAccesses | None = None) -> None:
        """Runs all that must run, given what is known now.

        `at` is the statement's place in the owner's order, and `earlier` has the accesses that can still precede that.
        """
        machine, must = self._machine, self._machine.must
        must.origin, must.earlier = at, earlier
        before = must.gate.behind, must.gate.holding
        while self.code is None:
            must.released = False
            must.gate.behind, must.gate.holding = before
            self._rest = must.advance(self._rest)
            if isinstance(self._rest, Completion):
                self.code = self._rest.code
                machine.resting = machine.index.in_order(self._rest.labels)
            elif not must.released:
                return

    def can(self) -> Can:
        """What the rest of the reaction can still emit, and how it can complete."""
        return Can(self._machine.index, self._rest)

    def waits(self) -> list[Wait]:
        """Where control stands after `advance`."""
        return waits(self._machine.index, self._rest)

    def propagate(self) -> bool:
        """Alternates Must and Cannot while either finds something. Tells whether the reaction has completed."""
        observer, gate = self._machine.must.observer, self._machine.must.gate
        self.advance()
        while self.code is None and gate.end_sweep(stuck=not (closable := self.can().closable())):
            for incarnation in closable:
                incarnation.close()
                if observer:
                    observer.closed(incarnation)
            self.advance()
        return self.code is not None

    def complete(self) -> None:
        """Runs to the end of the instant. Raises ReactionError if that is not constructive."""
        if not self.propagate():
            raise not_constructive(self.waits(), self.can().emitters)
