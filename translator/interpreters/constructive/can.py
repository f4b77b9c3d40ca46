"""The Can analysis of the constructive semantics (Berry, 1999): which signals may still be emitted in this instant.

Input: the residual at which Must has stopped. Output: the emissions and the accesses to shared variables that can still
run, and the possible completion codes. All are over-approximations, so a signal without such an emission is absent, or
has its final value.

The rules mirror those of must.py, but run nothing. A test on an unknown signal and every data test may go either way. A
scope that is not sure to run has incarnations of its own, which can be found absent but never present, since only Must
emits. Jumps are followed to a least fixed point: a catch counts only if an exit that can run leads to it.
"""

from __future__ import annotations

from typing import assert_never

from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.evaluation import judge
from syncharts.translator.data.expressions import Expr, Status
from syncharts.translator.interpreters.constructive.environment import Environment, Incarnation
from syncharts.translator.interpreters.constructive.residual import (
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
from syncharts.translator.interpreters.constructive.waits import awaited_values
from syncharts.translator.kernel.accesses import Access, Step
from syncharts.translator.kernel.statements import (
    Catch,
    Choice,
    Exec,
    Exit,
    GotoPause,
    Loop,
    Parallel,
    Pause,
    Scope,
    Sequence,
    Statement,
    Suspend,
    Trap,
    Watch,
    WeakWatch,
)

Codes = frozenset[int]

_TERMINATES, _PAUSES = frozenset([TERMINATE]), frozenset([PAUSE])


class Can:
    """The analysis of one residual, which the constructor carries out.

    `codes` are its possible completion codes, and `emitters` the emissions that can still run. `asked` has each
    incarnation that a test found unknown, or whose value control waits for. `accesses` are those to shared variables.
    """

    def __init__(self, index: StatementIndex, rest: Outcome) -> None:
        self.index = index
        self.emitters: dict[Incarnation, list[Emit]] = {}
        self.asked: dict[Incarnation, None] = {}
        self.accesses: list[Access] = []
        self._entered: dict[tuple[Catch, Environment], Codes] = {}
        self.codes = self._residual(rest)

    def closable(self) -> list[Incarnation]:
        """The incarnations that something waits for and that nothing can emit any more."""
        return [incarnation for incarnation in self.asked if incarnation not in self.emitters]

    def _residual(self, rest: Outcome) -> Codes:
        match rest:
            case Waiting():
                self.asked.update(dict.fromkeys(awaited_values(self.index, rest)))
                if isinstance(rest.statement, Choice) and rest.at is None:
                    return self._choose(rest.statement, rest.test, rest.env)
                return self._run(rest.statement, rest.at, rest.env)
            case InSequence():
                return self._after_item(self._residual(rest.part), rest.sequence, rest.index, rest.env)
            case InTrap():
                return self._after_trap_body(self._residual(rest.part), rest.trap, rest.env)
            case InLoop():
                return self._after_iteration(self._residual(rest.part), rest.loop, rest.started, rest.env)
            case Completion():
                return frozenset([rest.code])
            case InParallel():
                return _maxima([self._residual(part) for part in rest.parts])
            case InWatcher():
                return self._after_watcher(self._residual(rest.part), rest.body, rest.env)
            case InWeakSuspend():
                return self._after_weak_body(self._residual(rest.part), rest.suspend, rest.env)
            case _:
                assert_never(rest)

    def _run(self, statement: Statement, at: Path | None, env: Environment) -> Codes:
        """The codes with which the statement can complete. `at` is as for `Must.run`."""
        match statement:  # the most frequent first
            case Sequence():
                if at is None:
                    return self._after_item(_TERMINATES, statement, -1, env)
                item = at.inside[0]
                return self._after_item(self._run(item.statement, item, env), statement, item.index, env)
            case Pause() | GotoPause():
                return _TERMINATES if at else _PAUSES
            case Trap():
                return self._after_trap_body(self._run(statement.body, at and at.inside[0], env), statement, env)
            case Loop():
                body = self._run(statement.body, at and at.inside[0], env)
                return self._after_iteration(body, statement, at is None, env)
            case Exit():
                return frozenset([self.index.codes[statement.trap]])
            case Choice():
                return self._follow(at, env) if at else self._choose(statement, 0, env)
            case Watch():
                return self._watch(statement, at, env)
            case Parallel():
                return self._parallel(statement, at, env)
            case Emit():
                self.emitters.setdefault(env.find(statement.signal), []).append(statement)
                self._access(statement)
                return _TERMINATES
            case Assign() | Call():
                self._access(statement)
                return _TERMINATES
            case Catch():
                return _TERMINATES
            case Scope():
                if not (at and at.resumed):
                    self._access(statement)
                return self._body(statement.body, at, env.possible_inner(statement, at) if statement.signals else env)
            case WeakWatch():
                return self._weak_watch(statement, at, env)
            case Suspend():
                return self._suspend(statement, at, env)
            case Exec():
                return self._exec(statement, at, env)
            case _:
                assert_never(statement)

    def _access(self, step: Step) -> None:
        self.accesses += self.index.accesses.get(step, ())

    def _follow(self, at: Path, env: Environment) -> Codes:
        inner = at.inside[0]
        return self._run(inner.statement, inner, env)

    def _body(self, body: Statement, at: Path | None, env: Environment) -> Codes:
        return self._run(body, at and at.inside[0], env)

    def _judge(self, condition: Expr, env: Environment) -> bool | None:
        verdict = judge(condition, env)
        if verdict is None:
            self.asked.update(dict.fromkeys(env.unknown_in(condition)))
        return verdict

    def _after_item(self, codes: Codes, sequence: Sequence, index: int, env: Environment) -> Codes:
        items = sequence.statements
        earlier: set[int] = set()
        while TERMINATE in codes and index + 1 < len(items):
            earlier |= codes
            index += 1
            codes = self._run(items[index], None, env)
        earlier.discard(TERMINATE)
        return codes | earlier if earlier else codes

    def _parallel(self, parallel: Parallel, at: Path | None, env: Environment) -> Codes:
        if at:
            return _maxima([self._run(path.statement, path, env) for path in at.inside])
        return _maxima([self._run(branch, None, env) for branch in parallel.branches])

    def _choose(self, choice: Choice, first: int, env: Environment) -> Codes:
        codes: set[int] = set()
        for test in choice.tests[first:]:
            self._access(test)
            verdict = None if test.on_data else self._judge(test.condition, env)
            if verdict is not False:
                codes |= self._run(test.body, None, env)
            if verdict:
                return frozenset(codes)
        return self._run(choice.otherwise, None, env) | codes

    def _after_iteration(self, codes: Codes, loop: Loop, started: bool, env: Environment) -> Codes:
        if TERMINATE in codes and not started:
            codes |= self._run(loop.body, None, env)
        return codes - _TERMINATES

    def _after_trap_body(self, codes: Codes, trap: Trap, env: Environment) -> Codes:
        outward: set[int] = set()
        seen, unhandled = set(codes), sorted(codes)
        while unhandled:
            code = unhandled.pop()
            if code < FIRST_EXIT or not self.index.handles(trap, code):
                outward.add(code)
            elif (catch := self.index.catch(code)) is None:
                outward.add(TERMINATE)
            else:
                if (catch, env) not in self._entered:
                    self._entered[catch, env] = self._run(trap.body, self.index.entry(catch), env)
                further = self._entered[catch, env] - seen
                seen |= further
                unhandled += sorted(further)
        return frozenset(outward)

    def _suspend(self, suspend: Suspend, at: Path | None, env: Environment) -> Codes:
        if not (at and at.resumed):
            return self._body(suspend.body, at, env)
        if suspend.weak:
            return self._after_weak_body(self._follow(at, env), suspend, env)
        verdict = self._judge(suspend.condition, env)
        if verdict:
            return _PAUSES
        codes = self._follow(at, env)
        return codes | _PAUSES if verdict is None else codes

    def _after_weak_body(self, codes: Codes, suspend: Suspend, env: Environment) -> Codes:
        if all(code >= FIRST_EXIT for code in codes):
            return codes
        verdict = self._judge(suspend.condition, env)
        if verdict is False:
            return codes
        return (codes - _TERMINATES if verdict else codes) | _PAUSES

    def _watch(self, watch: Watch, at: Path | None, env: Environment) -> Codes:
        if at and at.resumed:
            return self._after_watcher(self._run(watch.watcher, None, env), at.inside[0], env)
        return self._body(watch.body, at, env)

    def _after_watcher(self, codes: Codes, body: Path, env: Environment) -> Codes:
        return (codes - _TERMINATES) | self._run(body.statement, body, env) if TERMINATE in codes else codes

    def _weak_watch(self, watch: WeakWatch, at: Path | None, env: Environment) -> Codes:
        body = self._body(watch.body, at, env)
        return _maxima([body, self._run(watch.later if at and at.resumed else watch.first, None, env)])

    def _exec(self, exec: Exec, at: Path | None, env: Environment) -> Codes:
        if at is None:
            self._access(exec)
            return _PAUSES
        if at.inside:
            return self._follow(at, env)
        codes: set[int] = set()
        for case in exec.cases:
            returned = self._judge(Status(case.signal), env)
            if returned is not False:
                self._access(case)
                codes |= self._run(case.body, None, env)
            if returned:
                return frozenset(codes)
        return _PAUSES | codes


def _maxima(parts: list[Codes]) -> Codes:
    """The codes of a parallel (Berry's Max): each that is the greatest for some choice of one code from each part."""
    if not all(parts):
        return frozenset()
    least = max(map(min, parts), default=TERMINATE)
    return frozenset(code for codes in parts for code in codes if code >= least) or _TERMINATES
