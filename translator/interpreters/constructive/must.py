"""The Must analysis of the constructive semantics (Berry, 1999), as an interpreter: it runs what is sure to run.

Input: a kernel statement, or a residual, with an Environment. Output: a Completion if control got through, or else a
residual whose leaves wait for signals that are still unknown. `advance` goes on from there once more is known.

Nothing is ever run twice or undone, so each action happens once. effect_order.py has their order between threads, and
access_order.py that of accesses to shared variables. Each `_after_*` method is the part of a statement's rule that
follows its body, and is shared by `run` and `advance`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Protocol, assert_never

from syncharts.translator.data.actions import Assign, Call, Effect, Emit
from syncharts.translator.data.evaluation import Evaluator, judge
from syncharts.translator.data.expressions import Expr, Status
from syncharts.translator.data.tasks import Task
from syncharts.translator.interpreters.constructive.access_order import Conflict, PendingAccesses
from syncharts.translator.interpreters.constructive.can import Can
from syncharts.translator.interpreters.constructive.effect_order import CallGate, Position, Positions
from syncharts.translator.interpreters.constructive.environment import Environment, Incarnation
from syncharts.translator.interpreters.constructive.residual import (
    TERMINATED,
    Completion,
    InLoop,
    InParallel,
    InSequence,
    InTrap,
    InWatcher,
    InWeakSuspend,
    Outcome,
    Waiting,
)
from syncharts.translator.interpreters.constructive.statement_index import (
    FIRST_EXIT,
    PAUSE,
    TERMINATE,
    Path,
    StatementIndex,
)
from syncharts.translator.kernel.accesses import Step
from syncharts.translator.kernel.statements import (
    Catch,
    Choice,
    Exec,
    ExecCase,
    Exit,
    GotoPause,
    Label,
    Loop,
    Parallel,
    Pause,
    Scope,
    Sequence,
    Statement,
    Suspend,
    Test,
    Trap,
    Watch,
    WeakWatch,
)
from syncharts.translator.support.diagnostics import Location, ReactionError


class MicrostepObserver(Protocol):
    """Is told of each microstep after it has happened."""

    def acted(self, action: Effect, env: Environment) -> None: ...

    def tested(self, condition: Expr, location: Location, verdict: bool | None, env: Environment) -> None: ...

    def held(self, conflict: Conflict) -> None: ...

    def jumped(self, catch: Catch) -> None: ...

    def closed(self, incarnation: Incarnation) -> None: ...


class Must:
    """Runs the statements of one Machine.

    `scopes_run` collects an Environment for each run of a scope in this instant. `released` is set when an emission may
    let a waiting test go on. `origin` is the position of the whole statement in its owner's written order.
    `earlier` has the accesses that can still happen before the thread that is running.
    """

    def __init__(
        self,
        index: StatementIndex,
        evaluator: Evaluator,
        tasks: dict[ExecCase, Task],
        observer: MicrostepObserver | None,
        gate: CallGate,
    ) -> None:
        self.index = index
        self.evaluator = evaluator
        self.tasks = tasks
        self.observer = observer
        self.scopes_run: list[Environment] = []
        self.released = False
        self.gate = gate
        self.origin: Position = ()
        self.earlier: PendingAccesses | None = None
        self._positions = Positions()

    def run(self, statement: Statement, at: Path | None, env: Environment) -> Outcome:
        """Starts the statement if `at` is None, and otherwise resumes or enters it along that path."""
        match statement:  # the most frequent first
            case Sequence():
                if at is None:
                    return self._after_item(TERMINATED, statement, -1, env)
                item = at.inside[0]
                return self._after_item(self.run(item.statement, item, env), statement, item.index, env)
            case Trap():
                return self._after_trap_body(self.run(statement.body, at and at.inside[0], env), statement, [], env)
            case Pause() | GotoPause():
                return TERMINATED if at else Completion(PAUSE, (statement.label,))
            case Choice():
                return self._follow(at, env) if at else self._choose(statement, 0, env)
            case Loop():
                body = self.run(statement.body, at and at.inside[0], env)
                return self._after_iteration(body, statement, at is None, env)
            case Parallel():
                return self._parallel(statement, at, env)
            case Watch():
                return self._watch(statement, at, env)
            case Exit():
                return Completion(self.index.codes[statement.trap])
            case Emit() | Assign() | Call():
                return self._action(statement, at, env)
            case Catch():
                return TERMINATED
            case Scope():
                return self._scope(statement, at, env)
            case WeakWatch():
                return self._weak_watch(statement, at, env)
            case Suspend():
                return self._suspend(statement, at, env)
            case Exec():
                return self._exec(statement, at, env)
            case _:
                assert_never(statement)

    def advance(self, rest: Outcome) -> Outcome:
        """Goes on from a residual, with what has become known since."""
        match rest:
            case Completion():
                return rest
            case Waiting():
                self._positions.resume(rest.position)
                if isinstance(rest.statement, Choice) and rest.at is None:
                    return self._choose(rest.statement, rest.test, rest.env)
                return self.run(rest.statement, rest.at, rest.env)
            case InSequence():
                return self._after_item(self.advance(rest.part), rest.sequence, rest.index, rest.env)
            case InTrap():
                return self._after_trap_body(self.advance(rest.part), rest.trap, rest.caught, rest.env)
            case InLoop():
                return self._after_iteration(self.advance(rest.part), rest.loop, rest.started, rest.env)
            case InParallel():
                parts = self._in_turn(self.advance(part) for part in rest.parts)
                self._positions.resume(rest.position)
                return self._join(parts)
            case InWatcher():
                return self._after_watcher(self.advance(rest.part), rest.body, rest.env)
            case InWeakSuspend():
                part = self.advance(rest.part)
                self._positions.resume(rest.position)
                return self._after_weak_body(part, rest.suspend, rest.at, rest.env)
            case _:
                assert_never(rest)

    def _position(self) -> Position:
        return self._positions.next() if self.index.order_shows else ()

    def _wait(
        self, statement: Statement, at: Path | None, env: Environment, test: int = 0, conflict: Conflict | None = None
    ) -> Waiting:
        self.gate.behind = True
        if conflict and self.observer:
            self.observer.held(conflict)
        return Waiting(statement, at, env, self._position(), test, conflict)

    def _in_turn(self, branches: Iterable[Outcome]) -> list[Outcome]:
        """Runs parallel branches, which `branches` does lazily. Each is told what those before it can still access."""
        if not self.index.accesses:
            return list(branches)
        outer, parts = self.earlier, []
        pending = self.earlier = PendingAccesses(outer)
        for part in branches:
            parts.append(part)
            if not isinstance(part, Completion):
                pending.add(Can(self.index, part).accesses)
        self.earlier = outer
        return parts

    def _conflict(self, step: Step) -> Conflict | None:
        return self.earlier.conflict(self.index.accesses.get(step, ())) if self.earlier else None

    def _follow(self, at: Path, env: Environment) -> Outcome:
        """Goes on in the one child that lies on the path."""
        inner = at.inside[0]
        return self.run(inner.statement, inner, env)

    def _body(self, body: Statement, at: Path | None, env: Environment) -> Outcome:
        return self.run(body, at and at.inside[0], env)

    def _waits_for_values(self, reader: Statement | Test, env: Environment) -> bool:
        signals = self.index.values_read(reader)
        return bool(signals and env.still_open(signals))

    def _judge(self, condition: Expr, location: Location, env: Environment) -> bool | None:
        verdict = judge(condition, env)
        if self.observer:
            self.observer.tested(condition, location, verdict, env)
        return verdict

    def _action(self, action: Effect, at: Path | None, env: Environment) -> Outcome:
        conflict = self._conflict(action)
        if conflict or self._waits_for_values(action, env) or (isinstance(action, Call) and not self.gate.admits()):
            return self._wait(action, at, env, conflict=conflict)
        evaluator, variables = self.evaluator, env.memory.variables
        match action:
            case Emit():
                incarnation = env.find(action.signal)
                value = None if action.value is None else evaluator.evaluate(action.value, env)
                if incarnation.status is None and incarnation.awaited:
                    self.released = True
                incarnation.emit(value, evaluator, action.location, self.origin + self._position())
            case Assign():
                variables[action.variable] = evaluator.evaluate(action.value, env)
            case Call():
                results = evaluator.call(action.procedure, evaluator.arguments(action, env), action.location)
                variables.update(zip(action.references, results, strict=True))
            case _:
                assert_never(action)
        if self.observer:
            self.observer.acted(action, env)
        return TERMINATED

    def _after_item(self, part: Outcome, sequence: Sequence, index: int, env: Environment) -> Outcome:
        items = sequence.statements
        while part is TERMINATED and index + 1 < len(items):
            index += 1
            part = self.run(items[index], None, env)
        if isinstance(part, Completion) or index + 1 == len(items):
            return part
        return InSequence(part, sequence, index, env)

    def _parallel(self, parallel: Parallel, at: Path | None, env: Environment) -> Outcome:
        if at:
            return self._join(self._in_turn(self.run(path.statement, path, env) for path in at.inside))
        return self._join(self._in_turn(self.run(branch, None, env) for branch in parallel.branches))

    def _choose(self, choice: Choice, first: int, env: Environment) -> Outcome:
        """Tries the tests from number `first` on, and starts the body of the first that holds."""
        for index in range(first, len(choice.tests)):
            test = choice.tests[index]
            verdict = self._data_test(test, env) if test.on_data else self._judge(test.condition, test.location, env)
            if verdict is None:
                return self._wait(choice, None, env, index, self._conflict(test))
            if verdict:
                return self.run(test.body, None, env)
        return self.run(choice.otherwise, None, env)

    def _data_test(self, test: Test, env: Environment) -> bool | None:
        waits = self._conflict(test) or self._waits_for_values(test, env)
        verdict = None if waits else self.evaluator.holds(test.condition, env)
        if self.observer:
            self.observer.tested(test.condition, test.location, verdict, env)
        return verdict

    def _after_iteration(self, part: Outcome, loop: Loop, started: bool, env: Environment) -> Outcome:
        if part is TERMINATED and not started:
            part, started = self.run(loop.body, None, env), True
        if part is TERMINATED:
            raise ReactionError(loop.location, "instantaneous loop: the body ends in the instant in which it starts")
        return part if isinstance(part, Completion) else InLoop(part, loop, started, env)

    def _after_trap_body(self, part: Outcome, trap: Trap, caught: list[int], env: Environment) -> Outcome:
        """Handles the exits of this trap: it terminates, or its body is entered again at the catch."""
        while isinstance(part, Completion):
            if part.code < FIRST_EXIT or not self.index.handles(trap, part.code):
                return part
            catch = self.index.catch(part.code)
            if catch is None:
                return TERMINATED
            # Entering a trap's body makes the traps inside it anew, and those may catch again.
            while caught and caught[-1] < part.code:
                caught.pop()
            if caught and caught[-1] == part.code:
                message = f"instantaneous loop: '{catch.trap.name}' is exited again in the instant of its catch"
                raise ReactionError(catch.location, message)
            caught.append(part.code)
            if self.observer:
                self.observer.jumped(catch)
            part = self.run(trap.body, self.index.entry(catch), env)
        return InTrap(part, trap, caught, env)

    def _suspend(self, suspend: Suspend, at: Path | None, env: Environment) -> Outcome:
        if not (at and at.resumed):
            return self._body(suspend.body, at, env)
        if suspend.weak:
            return self._after_weak_body(self._follow(at, env), suspend, at, env)
        verdict = self._judge(suspend.condition, suspend.location, env)
        if verdict is None:
            return self._wait(suspend, at, env)
        return Completion(PAUSE, at.labels()) if verdict else self._follow(at, env)

    def _after_weak_body(self, part: Outcome, suspend: Suspend, at: Path, env: Environment) -> Outcome:
        if isinstance(part, Completion):
            if part.code >= FIRST_EXIT:
                return part
            verdict = self._judge(suspend.condition, suspend.location, env)
            if verdict is not None:
                return Completion(PAUSE, at.labels()) if verdict else part
        self.gate.behind = True
        return InWeakSuspend(part, suspend, at, env, self._position())

    def _watch(self, watch: Watch, at: Path | None, env: Environment) -> Outcome:
        if at and at.resumed:
            return self._after_watcher(self.run(watch.watcher, None, env), at.inside[0], env)
        return self._body(watch.body, at, env)

    def _after_watcher(self, part: Outcome, body: Path, env: Environment) -> Outcome:
        if part is TERMINATED:
            return self.run(body.statement, body, env)
        return part if isinstance(part, Completion) else InWatcher(part, body, env)

    def _weak_watch(self, watch: WeakWatch, at: Path | None, env: Environment) -> Outcome:
        branches = (watch.body, at and at.inside[0]), (watch.later if at and at.resumed else watch.first, None)
        return self._join(self._in_turn(self.run(branch, path, env) for branch, path in branches))

    def _scope(self, scope: Scope, at: Path | None, env: Environment) -> Outcome:
        anew = not (at and at.resumed)
        if anew and ((conflict := self._conflict(scope)) or self._waits_for_values(scope, env)):
            return self._wait(scope, at, env, conflict=conflict)
        inner = env.inner(scope, at)
        if anew:
            inner.initialise(self.evaluator)
        if scope.signals:
            self.scopes_run.append(inner)
        return self._body(scope.body, at, inner if scope.signals else env)

    def _exec(self, exec: Exec, at: Path | None, env: Environment) -> Outcome:
        if at:
            return self._follow(at, env) if at.inside else self._await_return(exec, at, env)
        if (conflict := self._conflict(exec)) or self._waits_for_values(exec, env):
            return self._wait(exec, at, env, conflict=conflict)
        for case in exec.cases:
            self.tasks[case].start(self.evaluator.arguments(case.call, env))
        return Completion(PAUSE, (exec.label,))

    def _await_return(self, exec: Exec, at: Path, env: Environment) -> Outcome:
        for case in exec.cases:
            self.tasks[case].resume()
        for case in exec.cases:
            returned = self._judge(Status(case.signal), case.call.location, env)
            if returned is None:
                return self._wait(exec, at, env)
            if returned:
                if conflict := self._conflict(case):
                    return self._wait(exec, at, env, conflict=conflict)
                env.memory.variables.update(zip(case.call.references, self._results(case), strict=True))
                return self.run(case.body, None, env)
        return Completion(PAUSE, (exec.label,))

    def _results(self, case: ExecCase) -> tuple[Any, ...]:
        results = self.tasks[case].results
        if results is None and case.call.references:
            message = f"the task '{case.call.procedure.name}' returns, and the host provides no code for its results"
            raise ReactionError(case.call.location, message)
        return results or ()

    def _join(self, parts: list[Outcome]) -> Outcome:
        """The parallel rule: once all parts have completed, the greatest code wins, and an exit drops every label."""
        code = TERMINATE
        labels: list[Label] = []
        unfinished: list[Outcome] = []
        for part in parts:
            if not isinstance(part, Completion):
                unfinished.append(part)
            elif part is not TERMINATED:
                labels += part.labels
                code = max(code, part.code)
        completed = TERMINATED if code == TERMINATE else Completion(code, tuple(labels) if code == PAUSE else ())
        return InParallel([*unfinished, completed], self._position()) if unfinished else completed
