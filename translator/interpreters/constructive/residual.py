"""Residuals: what is left of a statement in the middle of an instant, like the terms of Berry's microstep semantics.

Must makes them, and Must and Can read them. The leaves are the places where control waits for a signal. Above them
stand only those statements that have something to do when their `part` completes. A `position` is where the thread goes
on in the written order; see effect_order.py.
"""

from __future__ import annotations

from dataclasses import dataclass

from syncharts.translator.interpreters.constructive.access_order import Conflict
from syncharts.translator.interpreters.constructive.effect_order import Position
from syncharts.translator.interpreters.constructive.environment import Environment
from syncharts.translator.interpreters.constructive.statement_index import TERMINATE, Path
from syncharts.translator.kernel.statements import Label, Loop, Sequence, Statement, Suspend, Trap


@dataclass(eq=False, slots=True)
class Completion:
    """A finished reaction: its completion code and, if it paused, the labels at which it rests."""

    code: int
    labels: tuple[Label, ...] = ()


TERMINATED = Completion(TERMINATE)


@dataclass(eq=False, slots=True)
class Waiting:
    """The statement cannot begin yet; or, if it is a choice, cannot decide its test number `test`.

    `conflict` is set if it waits for an earlier access to a shared variable.
    """

    statement: Statement
    at: Path | None
    env: Environment
    position: Position
    test: int = 0
    conflict: Conflict | None = None


@dataclass(eq=False, slots=True)
class InSequence:
    """`part` is what is left of the item number `index`."""

    part: Outcome
    sequence: Sequence
    index: int
    env: Environment


@dataclass(eq=False, slots=True)
class InLoop:
    """`part` is what is left of the body. If that was `started` in this instant, it must not terminate."""

    part: Outcome
    loop: Loop
    started: bool
    env: Environment


@dataclass(eq=False, slots=True)
class InTrap:
    """`part` is what is left of the body. `caught` has the codes that must not be exited again, outermost first."""

    part: Outcome
    trap: Trap
    caught: list[int]
    env: Environment


@dataclass(eq=False, slots=True)
class InWatcher:
    """The watcher of a strong watch runs; the body is to be resumed along `body`."""

    part: Outcome
    body: Path
    env: Environment


@dataclass(eq=False, slots=True)
class InWeakSuspend:
    """The body runs, or has completed and waits to hear whether that counts."""

    part: Outcome
    suspend: Suspend
    at: Path
    env: Environment
    position: Position


@dataclass(eq=False, slots=True)
class InParallel:
    """Parallel parts. Those that have completed are merged into one."""

    parts: list[Outcome]
    position: Position


Outcome = Completion | Waiting | InSequence | InLoop | InTrap | InWatcher | InWeakSuspend | InParallel
