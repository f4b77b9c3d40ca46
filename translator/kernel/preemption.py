"""Preemption: expands the watchers of a kernel statement into traps, parallels and suspensions, as in the papers.

The compiler takes watchers as they are. This pass serves what prints Esterel: the kernel dialect and the rewritings.

    Watch(w, p)                                   WeakWatch(first, later, p)

    trap Done in                                  trap Done in
      suspend p when [w exits]; exit Done           p; exit Done
    ||                                            ||
      loop pause; w end                             first; loop pause; later end
    end                                           end

Where a count elapses, `w` says so with a local signal. A gotopause into `p` also jumps to the watcher's pause. A `w`
that emits for `emit next` is the first branch, since its values are combined before those of `p`. If control cannot
rest in `p`, there is no loop, whose pause could make a gotopause beside it ill formed.

Two kinds of watcher have no such expansion, and stay:

- One that a gotopause leaves or a catch enters, since neither could cross the parallel.
- One that counts under a weak suspension. The kernel freezes counters with watchers that write them (see counters.py),
  which in a parallel would share variables. Those watchers are dropped, and the counts are left to the statements that
  had them: an `await` becomes a watched `halt`, and a `repeat` is marked as a CountedLoop.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.expressions import Status, disjunction
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.kernel import statements as k
from syncharts.translator.kernel.building import nothing, sequence
from syncharts.translator.kernel.crossings import entered_by_catch, left_by_gotopause
from syncharts.translator.kernel.editing import is_nothing, parts_of, with_children

Watcher = k.Watch | k.WeakWatch


class CountedLoop(k.Loop):
    """A loop that ends with the step of a counter, and must be written as `repeat`."""

    __slots__ = ()


def expand_watchers(body: k.Statement) -> k.Statement:
    if not any(isinstance(statement, Watcher) for statement in k.walk(body)):
        return body
    body = _without_freezing(body, set())
    return _Expansion(body).expanded(body, None)


def written_by(watcher: Watcher) -> set[Variable]:
    """The variables that the watcher assigns, its body aside: for an abortion, its counters."""
    return {s.variable for part in k.children(watcher)[:-1] for s in k.walk(part) if isinstance(s, Assign)}


def can_exit(watcher: Watcher) -> bool:
    """Whether the watcher can exit a trap, as that of an abortion does."""
    return any(isinstance(s, k.Exit) for part in k.children(watcher)[:-1] for s in k.walk(part))


def signal_tests(watcher: k.Statement) -> list[k.Test]:
    """A watcher's cases. The body of each is an exit, the step of a counter, or an emission delayed by `emit next`."""
    return [test for part in k.walk(watcher) if isinstance(part, k.Choice) for test in part.tests if not test.on_data]


def _without_freezing(statement: k.Statement, frozen: set[Variable]) -> k.Statement:
    """Drops the watchers that freeze counters. `frozen` are the variables of those dropped further out."""
    if isinstance(statement, Watcher) and not can_exit(statement) and (written := written_by(statement)):
        return _without_freezing(statement.body, frozen | written)
    children = [_without_freezing(child, frozen) for child in k.children(statement)]
    if frozen and isinstance(statement, k.Loop):
        steps = parts_of(children[0])
        if any(_steps_counter(step, frozen) for step in steps):
            return CountedLoop(children[0], statement.location)
        tests = [test.body for step in steps if isinstance(step, k.Choice) for test in step.tests if not test.on_data]
        if any(_steps_counter(body, frozen) for body in tests):
            return k.Watch(sequence(steps[1:]), k.Loop(steps[0], statement.location), statement.location)
    return with_children(statement, children) if children else statement


def _steps_counter(statement: k.Statement, counters: set[Variable]) -> bool:
    if not isinstance(statement, k.Choice) or not isinstance(statement.otherwise, k.Exit):
        return False
    return any(isinstance(test.body, Assign) and test.body.variable in counters for test in statement.tests)


@dataclass(eq=False, slots=True)
class _WatcherThread:
    """The parallel branch that a watcher becomes: the label of its pause, and the next such branch further out."""

    label: k.Label
    outer: _WatcherThread | None


class _Expansion:
    def __init__(self, body: k.Statement) -> None:
        self.crossed = entered_by_catch(body) | left_by_gotopause(body)
        self.threads: dict[k.Statement, _WatcherThread] = {}
        self.instantaneous: set[Watcher] = set()
        self.around: dict[k.Label, _WatcherThread | None] = {}
        self._assign_threads(body, None, weakly_suspended=False)

    def _assign_threads(self, statement: k.Statement, thread: _WatcherThread | None, weakly_suspended: bool) -> None:
        labels_before = len(self.around)
        match statement:
            case k.Sequence() | Emit() | k.Choice() | k.Exit() | k.GotoPause() | k.Trap():
                pass
            case k.Pause() | k.Exec():
                self.around[statement.label] = thread
            case k.Suspend():
                weakly_suspended |= statement.weak
            case k.Watch() | k.WeakWatch():
                stays = statement in self.crossed or (weakly_suspended and written_by(statement))
                if not stays:
                    label = _halt_label(statement.body) or k.Label(location=statement.location)
                    thread = self.threads[statement] = _WatcherThread(label, thread)
            case k.Loop() | k.Parallel() | k.Scope() | k.Catch() | Assign() | Call():
                pass
            case _:
                assert_never(statement)
        for child in k.children(statement):
            self._assign_threads(child, thread, weakly_suspended)
        if isinstance(statement, Watcher) and statement in self.threads and len(self.around) == labels_before:
            self.instantaneous.add(statement)

    def expanded(self, statement: k.Statement, thread: _WatcherThread | None) -> k.Statement:
        own = self.threads.get(statement)
        children = [self.expanded(child, own or thread) for child in k.children(statement)]
        match statement:
            case k.Sequence() | k.Choice() | k.Trap() | k.Loop() | k.Parallel() | k.Scope() | k.Suspend() | k.Exec():
                return with_children(statement, children) if children else statement
            case Emit() | k.Exit() | k.Pause() | k.Catch() | Assign() | Call():
                return statement
            case k.GotoPause():
                return self._jump(statement, thread)
            case k.Watch() | k.WeakWatch():
                if own is None:
                    return with_children(statement, children)
                if statement in self.instantaneous:
                    first = children[0] if isinstance(statement, k.WeakWatch) else nothing()
                    return children[-1] if is_nothing(first) else k.Parallel([children[-1], first], statement.location)
                if isinstance(statement, k.WeakWatch):
                    return _in_parallel(children[2], children[0], children[1], own.label)
                return _strong(children[0], children[1], own.label)
            case _:
                assert_never(statement)

    def _jump(self, jump: k.GotoPause, source: _WatcherThread | None) -> k.Statement:
        """The jump, in parallel with one to the pause of each expanded watcher that it enters.

        No gotopause leaves an expanded watcher, so those around the jump are all around its label.
        """
        labels = {jump.label: None}
        entered = self.around[jump.label]
        while entered is not None and entered is not source:
            labels[entered.label] = None
            entered = entered.outer
        jumps: list[k.Statement] = [k.GotoPause(label, jump.location) for label in labels]
        return k.Parallel(jumps, jump.location) if len(jumps) > 1 else jump


def _strong(watcher: k.Statement, body: k.Statement, label: k.Label) -> k.Statement:
    if _halt_label(body) is label:
        return _in_parallel(body, nothing(), watcher, label)
    # Cases without a count are named in the condition, so that it is known as early as it is for the watcher.
    at, cases = label.location, signal_tests(watcher)
    conditions = [case.condition for case in cases if isinstance(case.body, k.Exit)]
    stops = [Signal("Stop", location=at)] if any(isinstance(case.body, k.Choice) for case in cases) else []
    if stops:
        conditions.append(Status(stops[0]))
        watcher = _emitting_before_exits(watcher, stops[0])
    if conditions:
        body = k.Suspend(body, disjunction(*conditions), location=at)
    whole = _in_parallel(body, nothing(), watcher, label, watcher_first=not conditions)
    return k.Scope(stops, [], whole) if stops else whole


def _in_parallel(
    body: k.Statement, first: k.Statement, later: k.Statement, label: k.Label, *, watcher_first: bool = False
) -> k.Statement:
    at = label.location
    watching = sequence([first, k.Loop(sequence([k.Pause(label), later]), at)])
    if _halt_label(body) is label:
        return watching
    done = k.TrapName("Done", at)
    running = sequence([body, k.Exit(done, at)])
    return k.Trap([done], k.Parallel([watching, running] if watcher_first else [running, watching], at))


def _halt_label(body: k.Statement) -> k.Label | None:
    """The label of a body that is just `halt`. Its watcher can rest there, and needs no parallel."""
    return body.body.label if isinstance(body, k.Loop) and isinstance(body.body, k.Pause) else None


def _emitting_before_exits(watcher: k.Statement, stop: Signal) -> k.Statement:
    if isinstance(watcher, k.Exit):
        return k.Sequence([Emit(stop, location=watcher.location), watcher])
    return with_children(watcher, [_emitting_before_exits(child, stop) for child in k.children(watcher)])
