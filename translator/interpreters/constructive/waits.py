"""Where control waits in a residual and for what, and the error if it would wait for ever."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.expressions import Status
from syncharts.translator.data.signal_wording import in_words, listed
from syncharts.translator.interpreters.constructive.access_order import Conflict
from syncharts.translator.interpreters.constructive.environment import Incarnation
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
from syncharts.translator.interpreters.constructive.statement_index import StatementIndex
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
    Suspend,
    Trap,
    Watch,
    WeakWatch,
)
from syncharts.translator.support.diagnostics import Location, Note, ReactionError

_NOTES_SHOWN = 8


@dataclass(eq=False, slots=True)
class Wait:
    """One thread that waits for the statuses of some signals, or for their values if `on_data`.

    With a `conflict`, it waits for an earlier access to a shared variable, and perhaps for no signal.
    """

    location: Location
    signals: list[Incarnation]
    on_data: bool = False
    conflict: Conflict | None = None


def awaited_values(index: StatementIndex, waiting: Waiting) -> list[Incarnation]:
    """The signals whose values the waiting statement needs, and which are not final yet."""
    statement, at, env = waiting.statement, waiting.at, waiting.env
    if at is not None and at.resumed:
        return []
    reader = statement.tests[waiting.test] if isinstance(statement, Choice) and statement.tests else statement
    signals = index.values_read(reader)
    return env.still_open(signals) if signals else []


def waits(index: StatementIndex, rest: Outcome) -> list[Wait]:
    """The threads that wait in a residual which Must has taken as far as it can, in the order of the text."""
    found, stack = [], [rest]
    while stack:
        rest = stack.pop()
        match rest:
            case Waiting():
                found.append(_wait(index, rest))
            case InParallel():
                stack += rest.parts[::-1]
            case InWeakSuspend() if isinstance(rest.part, Completion):
                found.append(Wait(rest.suspend.location, rest.env.unknown_in(rest.suspend.condition)))
            case InSequence() | InTrap() | InLoop() | InWatcher() | InWeakSuspend():
                stack.append(rest.part)
            case Completion():
                pass
            case _:
                assert_never(rest)
    return found


def _wait(index: StatementIndex, waiting: Waiting) -> Wait:
    statement, env = waiting.statement, waiting.env
    values = awaited_values(index, waiting)
    if waiting.conflict:
        return Wait(waiting.conflict.waiting.location, values, on_data=True, conflict=waiting.conflict)
    match statement:
        case Choice():
            test = statement.tests[waiting.test]
            return Wait(test.location, values or env.unknown_in(test.condition), test.on_data)
        case Suspend():
            return Wait(statement.location, env.unknown_in(statement.condition))
        case Exec():
            returns = [found for case in statement.cases for found in env.unknown_in(Status(case.signal))]
            return Wait(statement.cases[0].call.location, values or returns, bool(values))
        case Scope():
            return Wait((statement.variables or statement.signals)[0].location, values, on_data=True)
        case Emit() | Assign() | Call():
            return Wait(statement.location, values, on_data=True)
        case (
            Pause() | GotoPause() | Exit() | Catch() | Sequence() | Parallel() | Loop() | Trap() | Watch() | WeakWatch()
        ):
            raise AssertionError(f"control never waits at a {type(statement).__name__}")
        case _:
            assert_never(statement)


def not_constructive(stuck: list[Wait], emitters: Mapping[Incarnation, list[Emit]]) -> ReactionError:
    """Names the blocked signals and variables, with a note for each place that waits and each that is held up."""
    waiting: list[Note] = []
    blocked_emitters: list[Note] = []
    for wait in [wait for wait in stuck if wait.signals]:
        what = "this waits for the value of" if wait.on_data else "this test waits for"
        if all(blocked.signal.role is not None for blocked in wait.signals):
            what = "this waits to learn"
        waiting.append((wait.location, f"{what} {quoted(wait.signals)}"))
        for blocked in wait.signals:
            name, role = blocked.signal.name, blocked.signal.role
            note = (
                f"'{name}' could still be emitted here"
                if role is None
                else f"this could still decide {quoted([blocked])}"
            )
            blocked_emitters += [(emit.location, note) for emit in emitters.get(blocked, ())]
    conflicts = [wait.conflict for wait in stuck if wait.conflict]
    accessing = [note for conflict in conflicts for note in _conflict_notes(conflict)]
    notes = [
        note for kind in (waiting, accessing, blocked_emitters) for note in list(dict.fromkeys(kind))[:_NOTES_SHOWN]
    ]
    signals = quoted(blocked for wait in stuck for blocked in wait.signals)
    message = f"the instant is not constructive: nothing decides {signals}"
    if conflicts:
        variables = in_words(f"'{conflict.waiting.variable.name}'" for conflict in conflicts)
        message += f", while accesses to {variables} wait for earlier ones"
    return ReactionError(stuck[0].location, message, notes)


def _conflict_notes(conflict: Conflict) -> list[Note]:
    waiting, earlier = conflict
    name = waiting.variable.name
    return [
        (waiting.location, f"this {waiting.kind} of '{name}' waits for an earlier {earlier.kind}"),
        (earlier.location, f"that {earlier.kind} of '{name}' could still happen here"),
    ]


def quoted(incarnations: Iterable[Incarnation]) -> str:
    return listed(incarnation.signal for incarnation in incarnations)
