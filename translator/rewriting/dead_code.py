"""Dead-code elimination on the kernel: removes the statements that control cannot reach in any instant.

A worklist finds the statements whose start and whose end are reachable if every test can go either way. Control may
also land inside a statement, without passing its start: a `gotopause` lands at a label, and an `exit` at its trap's
`catch`. The search errs only towards keeping code. reincarnation.py uses it to cut a copy of a loop's body down to its
first instant. kernel/statements.py defines the statements.

    gotopause L; emit A; L: pause; emit B      =>      gotopause L; L: pause; emit B
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.kernel import statements as k
from syncharts.translator.kernel.building import nothing, sequence
from syncharts.translator.kernel.editing import is_nothing, with_children


def without_dead_code(body: k.Statement) -> k.Statement:
    """The reachable part of a statement. Its jumps and exits need not all have their targets in it."""
    return _Reach(body).pruned(body)


class _Reach:
    """The reachable starts (`started`), ends (`ended`) and statements jumped into (`landed_in`) of one body."""

    def __init__(self, body: k.Statement) -> None:
        self.parents: dict[k.Statement, k.Statement] = {}
        self.successors: dict[k.Statement, k.Statement] = {}
        self.targets: dict[k.Label | k.TrapName, k.Statement] = {}
        statements = list(k.walk(body))
        for statement in statements:
            self._index(statement)
        # A branch that jumps out of a parallel counts as terminated when control is resumed in another branch.
        # So a parallel that has a jump and a place to rest is taken to end as soon as any of its branches does.
        resting = self._around([s for s in statements if isinstance(s, (k.Pause, k.Exec))])
        self.resumed_in_part = resting & self._around([s for s in statements if isinstance(s, k.GotoPause)])

        self.started: set[k.Statement] = set()
        self.ended: set[k.Statement] = set()
        self.landed_in: set[k.Statement] = set()
        self.exited: set[k.TrapName] = set()
        self.unended_branches: dict[k.Statement, int] = {}
        self.starts: list[k.Statement] = [body]
        self.ends: list[k.Statement] = []
        while self.starts or self.ends:
            pending, seen, handle = (
                (self.starts, self.started, self._start) if self.starts else (self.ends, self.ended, self._end)
            )
            statement = pending.pop()
            if statement not in seen:
                seen.add(statement)
                handle(statement)

    def _index(self, statement: k.Statement) -> None:
        children = k.children(statement)
        self.parents.update(dict.fromkeys(children, statement))
        match statement:
            case k.Sequence():
                self.successors.update(pairwise(children))
            case Emit() | k.Choice() | k.Exit() | k.GotoPause():
                pass
            case k.Pause():
                self.targets[statement.label] = statement
            case k.Trap():
                self.targets.update(dict.fromkeys(statement.names, statement))
            case k.Catch():
                self.targets[statement.trap] = statement
            case k.Loop() | k.Parallel() | k.Scope() | k.Suspend() | k.Watch() | k.WeakWatch() | k.Exec():
                pass
            case Assign() | Call():
                pass
            case _:
                assert_never(statement)

    def _around(self, statements: list[k.Statement]) -> set[k.Statement]:
        """The statements that hold any of these."""
        found: set[k.Statement] = set()
        for statement in statements:
            while (parent := self.parents.get(statement)) is not None and parent not in found:
                found.add(statement := parent)
        return found

    def _start(self, statement: k.Statement) -> None:
        match statement:
            case k.Sequence() if statement.statements:
                self.starts.append(statement.statements[0])
            case Emit() | k.Pause() | k.Catch() | Assign() | Call() | k.Sequence():
                self.ends.append(statement)
            case k.GotoPause():
                self._land(self.targets.get(statement.label))
            case k.Exit():
                self.exited.add(statement.trap)
                target = self.targets.get(statement.trap)
                if isinstance(target, k.Trap):
                    self.ends.append(target)
                else:
                    self._land(target)
            case k.Choice() | k.Trap() | k.Loop() | k.Scope() | k.Parallel() | k.Suspend() | k.Exec():
                self.starts += k.children(statement)
            case k.Watch() | k.WeakWatch():
                self.starts += k.children(statement)
            case _:
                assert_never(statement)

    def _land(self, target: k.Statement | None) -> None:
        """Control jumps to a pause or catch, and so is inside every statement around it."""
        if target is not None:
            self.ends.append(target)
        while target is not None and target not in self.landed_in:
            self.landed_in.add(target)
            match target:
                case k.Sequence() | k.Pause() | k.Catch() | k.Choice() | k.Trap() | k.Loop() | k.Scope():
                    pass
                case k.WeakWatch() if is_nothing(target.later):
                    # A watcher of the first instant alone is printed as `weak suspend ... when immediate`. If that
                    # suspends the instant of the jump, its body is started from the top in a later one.
                    self.starts.append(target)
                case k.Watch() | k.WeakWatch():
                    self.starts += k.children(target)[:-1]  # the watchers
                case k.Parallel():
                    if any(branch in self.ended for branch in target.branches):
                        self.ends.append(target)
                case k.Suspend() | k.Exec() | Emit() | Assign() | Call() | k.GotoPause() | k.Exit():
                    pass
                case _:
                    assert_never(target)
            target = self.parents.get(target)

    def _end(self, statement: k.Statement) -> None:
        parent = self.parents.get(statement)
        match parent:
            case k.Sequence() if statement in self.successors:
                self.starts.append(self.successors[statement])
            case k.Parallel() if parent not in self.landed_in and parent not in self.resumed_in_part:
                self.unended_branches[parent] = self.unended_branches.get(parent, len(parent.branches)) - 1
                if not self.unended_branches[parent]:
                    self.ends.append(parent)
            case k.Sequence() | k.Choice() | k.Trap() | k.Scope() | k.Parallel() | k.Suspend() | k.Exec():
                self.ends.append(parent)
            case k.Loop():
                self.starts.append(statement)
            case k.Watch() | k.WeakWatch():
                if statement is parent.body:
                    self.ends.append(parent)
            case None | Emit() | Assign() | Call() | k.Pause() | k.GotoPause() | k.Exit() | k.Catch():
                pass  # the root has no parent, and these have no children
            case _:
                assert_never(parent)

    def pruned(self, statement: k.Statement) -> k.Statement:
        """The statement without its unreachable parts, and without the traps, parallels and loops that those needed."""
        # A catch does nothing when it is passed, so it is needed only if an exit lands there.
        if statement not in self.landed_in and (statement not in self.started or isinstance(statement, k.Catch)):
            return nothing()
        children = [self.pruned(child) for child in k.children(statement)]
        alive = [child for child in children if not is_nothing(child)]
        match statement:
            case k.Trap():
                names = [name for name in statement.names if name in self.exited]
                return k.Trap(names, children[0]) if names else children[0]
            case k.Parallel():
                return replace(statement, branches=alive) if len(alive) > 1 else sequence(alive)
            case k.Choice() if statement not in self.started and len(alive) == 1:
                return alive[0]  # it is only jumped into, so its test never runs
            case k.Loop() if statement.body not in self.ended:
                return children[0]
            case Emit() | Assign() | Call() | k.Pause() | k.GotoPause() | k.Exit() | k.Catch() | k.Exec():
                return with_children(statement, children)
            case k.Sequence() | k.Choice() | k.Loop() | k.Scope() | k.Suspend() | k.Watch() | k.WeakWatch():
                return with_children(statement, children)
            case _:
                assert_never(statement)
