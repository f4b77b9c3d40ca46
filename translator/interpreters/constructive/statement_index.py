"""Static tables about a kernel statement: completion codes, and the path down to each label and catch.

As in Berry's semantics, a reaction completes with 0 if it terminates, 1 if it pauses, and more if it exits a trap. Here
each trap name has a code of its own, greater than that of every trap inside it, so codes need no shifting on the way
out.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import assert_never

from syncharts.translator.data import expressions as data
from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.evaluation import values_read
from syncharts.translator.data.objects import Signal
from syncharts.translator.kernel.accesses import Access, Step, accesses
from syncharts.translator.kernel.statements import (
    Catch,
    Choice,
    Exec,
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
    TrapName,
    Watch,
    WeakWatch,
    children,
    expressions,
    walk,
)

TERMINATE, PAUSE, FIRST_EXIT = 0, 1, 2


@dataclass(eq=False, slots=True)
class Path:
    """The subtree of a statement that leads to its resting labels if `resumed`, and otherwise to one catch.

    `index` is the statement's place among its parent's children. Only a parallel has several paths `inside`.
    """

    statement: Statement
    index: int
    resumed: bool
    inside: list[Path] = field(default_factory=list)

    def statements(self) -> list[Statement]:
        paths = [self]
        for path in paths:
            paths += path.inside
        return [path.statement for path in paths]

    def labels(self) -> tuple[Label, ...]:
        """The resting labels inside the statement."""
        labels, stack = [], [self]
        while stack:
            path = stack.pop()
            stack += path.inside
            if not path.inside and isinstance(path.statement, (Pause, Exec)):
                labels.append(path.statement.label)
        return tuple(labels)


class StatementIndex:
    """The tables for one statement, built in one walk. A query then costs only the depth of what it is about.

    `emitted` has the signals that it emits anywhere, and `under_pre` those whose `pre` it tests. `order_shows` tells
    whether the order of emissions can change some signal's combined value. `accesses` has the steps that use a shared
    variable.
    """

    def __init__(self, root: Statement) -> None:
        self.root = root
        self.emitted: set[Signal] = set()
        self.under_pre: set[Signal] = set()
        self.execs: list[Exec] = []
        self.accesses: dict[Step, list[Access]] = {}
        self._parents: dict[Statement, tuple[Statement, int]] = {}
        self._label_owners: dict[Label, Statement] = {}
        self._catches: dict[TrapName, Catch] = {}
        self._trap_owners: dict[TrapName, Trap] = {}
        for statement in walk(root):
            self._record(statement)
        self.order_shows = any(signal.order_shows for signal in self.emitted)
        self._ranks = {label: rank for rank, label in enumerate(self._label_owners)}
        self._names = list(self._trap_owners)[::-1]
        self.codes = {name: code for code, name in enumerate(self._names, FIRST_EXIT)}
        self._entries: dict[Catch, Path] = {}
        self._declared: dict[Scope, frozenset[Signal]] = {}
        self._values_read: dict[Statement | Test, list[Signal]] = {}

    def _record(self, statement: Statement) -> None:
        for index, child in enumerate(children(statement)):
            self._parents[child] = statement, index
        for expr in expressions(statement):
            self.under_pre.update(part.signal for part in data.walk(expr) if isinstance(part, data.Pre))
        steps: list[Step] = []
        match statement:
            case Sequence() | Parallel() | Loop() | Suspend() | Watch() | WeakWatch():
                pass
            case Choice():
                steps += [test for test in statement.tests if test.on_data]
            case Emit():
                self.emitted.add(statement.signal)
                steps.append(statement)
            case Assign() | Call() | Scope():
                steps.append(statement)
            case Pause():
                self._label_owners[statement.label] = statement
            case Exec():
                self._label_owners[statement.label] = statement
                self.execs.append(statement)
                steps += [statement, *statement.cases]
            case Trap():
                self._trap_owners.update(dict.fromkeys(statement.names, statement))
            case Catch():
                self._catches[statement.trap] = statement
            case GotoPause() | Exit():
                pass
            case _:
                assert_never(statement)
        for step in steps:
            if found := accesses(step):
                self.accesses[step] = found

    def in_order(self, labels: Iterable[Label]) -> tuple[Label, ...]:
        """Each label once, in the order of the text."""
        return tuple(sorted(set(labels), key=self._ranks.__getitem__))

    def path_to(self, resting: Iterable[Label]) -> Path:
        return self._paths(self.root, [self._label_owners[label] for label in resting], resumed=True)

    def handles(self, trap: Trap, code: int) -> bool:
        """Whether the code of an exit is that of one of the trap's names."""
        return self._trap_owners[self._names[code - FIRST_EXIT]] is trap

    def catch(self, code: int) -> Catch | None:
        return self._catches.get(self._names[code - FIRST_EXIT])

    def entry(self, catch: Catch) -> Path:
        """The path to a catch from the body of its trap."""
        if catch not in self._entries:
            self._entries[catch] = self._paths(self._trap_owners[catch.trap].body, [catch], resumed=False)
        return self._entries[catch]

    def _paths(self, top: Statement, targets: list[Statement], resumed: bool) -> Path:
        paths = {top: Path(top, 0, resumed)}
        for statement in targets:
            below: list[Path] = []
            while statement not in paths:
                parent, index = self._parents[statement]
                paths[statement] = path = Path(statement, index, resumed, below)
                statement, below = parent, [path]
            paths[statement].inside += below
        return paths[top]

    def declared(self, scope: Scope) -> frozenset[Signal]:
        if scope not in self._declared:
            self._declared[scope] = frozenset(scope.signals)
        return self._declared[scope]

    def values_read(self, reader: Statement | Test) -> list[Signal]:
        """The signals whose values a data test, an action, or the start of a scope or an `exec` waits for."""
        if reader not in self._values_read:
            read = values_read([reader.condition] if isinstance(reader, Test) else expressions(reader))
            own = self.declared(reader) if isinstance(reader, Scope) else ()
            self._values_read[reader] = [signal for signal in read if signal not in own]
        return self._values_read[reader]
