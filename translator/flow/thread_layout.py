"""An index of a kernel program for the flow builder: parents, threads, resting places and completion codes.

A thread is the main statement or a branch of a parallel, and is represented by its Selector. Its resting places, which
are labels and parallels, are numbered in the order of the text, so that those of any one statement form a range.
"""

from __future__ import annotations

from typing import TypeGuard, assert_never

from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.expressions import Pre, PreValue, Status, walk
from syncharts.translator.data.objects import Signal
from syncharts.translator.flow.flow_graph import PAUSED, Selector
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.kernel.statements import Label, Statement, TrapName

# The kinds of statement that can be boundaries.
Boundary = kernel.Parallel | kernel.WeakWatch | kernel.Scope | kernel.Suspend
# Those that have something to do when control resumes in them.
Resumable = Boundary | kernel.Pause | kernel.Watch | kernel.Exec


def is_boundary(statement: Statement) -> TypeGuard[Boundary]:
    """Whether a start and a resumption of the statement need separate copies of the code inside it."""
    match statement:
        case kernel.Sequence() | Emit() | kernel.Choice() | kernel.Pause() | kernel.GotoPause() | kernel.Exit():
            return False
        case kernel.Trap() | kernel.Loop() | kernel.Watch() | Assign() | Call() | kernel.Catch() | kernel.Exec():
            return False
        case kernel.Parallel() | kernel.WeakWatch():
            return True
        case kernel.Scope():
            return bool(statement.signals)
        case kernel.Suspend():
            return statement.weak
        case _:
            assert_never(statement)


class ThreadLayout:
    """The index of one program.

    parent       for each statement, the one around it and its position among that one's children
    ranks        for each statement, its number in the order of the text
    places       for each statement in which control can rest, the values of its thread's selector there
    threads      for each parallel, the selectors of its branches
    place_of     for each label, its thread's selector and the value
    codes        for each trap, the completion code of an exit
    order_shows  whether some emitted signal's value depends on the order of its emissions
    has_shared   whether some variable is shared
    """

    def __init__(self, body: Statement) -> None:
        self.main = Selector("main", INTEGER, places=[None, None])
        self.selectors = [self.main]
        self.parent: dict[Statement, tuple[Statement, int]] = {}
        self.ranks: dict[Statement, int] = {}
        self.places: dict[Statement, range] = {}
        self.threads: dict[kernel.Parallel, list[Selector]] = {}
        self.place_of: dict[Label, tuple[Selector, int]] = {}
        self.traps: dict[TrapName, kernel.Trap] = {}
        self.catches: dict[TrapName, kernel.Catch] = {}
        # The statement just inside the nearest boundary around each trap.
        self.block_of: dict[kernel.Trap, Statement] = {}
        self.scopes: list[tuple[kernel.Scope, Selector]] = []
        self.weakly_suspended: set[kernel.Scope] = set()
        self.execs: list[kernel.Exec] = []
        self.jumps: list[tuple[kernel.GotoPause, Selector]] = []
        # The signals under `pre(S)`, and those under `pre(?S)`.
        self.status_remembered: set[Signal] = set()
        self.value_remembered: set[Signal] = set()
        self.order_shows = False
        self._visit(body, self.main, body)
        for selector in self.selectors:
            selector.bounds = (0, len(selector.places) - 1)
        self.codes = self._number_exits()
        self.has_shared = any(variable.shared for scope, _ in self.scopes for variable in scope.variables)

    def _visit(self, statement: Statement, thread: Selector, block: Statement) -> None:
        first, first_scope = len(thread.places), len(self.scopes)
        self.ranks[statement] = len(self.ranks)
        self._note(statement, thread, block)
        children = kernel.children(statement)
        boundary = bool(children) and is_boundary(statement)
        for index, child in enumerate(children):
            self.parent[child] = statement, index
            inner = self.threads[statement][index] if isinstance(statement, kernel.Parallel) else thread
            self._visit(child, inner, child if boundary else block)
        if len(thread.places) > first:
            self.places[statement] = range(first, len(thread.places))
            if isinstance(statement, kernel.Exec) or (isinstance(statement, kernel.Suspend) and not statement.weak):
                thread.held.update(self.places[statement])
        if isinstance(statement, kernel.Suspend) and statement.weak:
            self.weakly_suspended.update(scope for scope, _ in self.scopes[first_scope:])

    def _note(self, statement: Statement, thread: Selector, block: Statement) -> None:
        match statement:
            case kernel.Sequence() | kernel.Choice():
                pass
            case Emit():
                self.order_shows |= statement.signal.order_shows
            case kernel.Pause() | kernel.Exec():
                self.place_of[statement.label] = thread, len(thread.places)
                thread.places.append(statement.label)
                if isinstance(statement, kernel.Exec):
                    self.execs.append(statement)
            case kernel.GotoPause():
                self.jumps.append((statement, thread))
            case kernel.Trap():
                self.traps.update(dict.fromkeys(statement.names, statement))
                self.block_of[statement] = block
            case kernel.Exit() | kernel.Loop() | Assign() | kernel.Watch() | kernel.WeakWatch():
                pass
            case kernel.Suspend() | Call():
                pass
            case kernel.Catch():
                self.catches[statement.trap] = statement
            case kernel.Scope():
                self.scopes.append((statement, thread))
            case kernel.Parallel():
                place = thread, len(thread.places)
                self.threads[statement] = [
                    Selector("thread", INTEGER, location=statement.location, places=[None], parent=place)
                    for _ in statement.branches
                ]
                self.selectors += self.threads[statement]
                thread.places.append(self.threads[statement])
            case _:
                assert_never(statement)
        for expr in kernel.expressions(statement):
            for part in () if isinstance(expr, Status) else walk(expr):
                if isinstance(part, Pre):
                    self.status_remembered.add(part.signal)
                elif isinstance(part, PreValue):
                    self.value_remembered.add(part.signal)

    def _number_exits(self) -> dict[TrapName, int]:
        """An outer trap gets the higher code. Neighbouring names of one Trap share one, unless they have a catch."""
        codes: dict[TrapName, int] = {}
        code, last = PAUSED, None
        for name, trap in reversed(self.traps.items()):
            ends = None if name in self.catches else trap
            if ends is None or ends is not last:
                code += 1
            codes[name], last = code, ends
        return codes

    def resumable_parts(self, statement: Statement) -> list[Resumable]:
        """The outermost statements, this one included, that have something to do when control resumes in them."""
        parts: list[Resumable] = []
        stack = [statement]
        while stack:
            current = stack.pop()
            if current not in self.places:
                continue
            match current:
                case kernel.Pause() | kernel.Watch() | kernel.Parallel() | kernel.WeakWatch() | kernel.Suspend():
                    parts.append(current)
                case kernel.Sequence() | kernel.Trap() | kernel.Loop() | kernel.Choice():
                    stack += kernel.children(current)[::-1]
                case kernel.Scope():
                    if is_boundary(current):
                        parts.append(current)
                    else:
                        stack.append(current.body)
                case kernel.Exec():  # control rests at its own label, or in one of its cases
                    parts.append(current)
                    stack += kernel.children(current)[::-1]
                case Emit() | Assign() | Call() | kernel.GotoPause() | kernel.Exit() | kernel.Catch():
                    pass
                case _:
                    assert_never(current)
        return parts

    def path(self, outer: Statement, inner: Statement) -> list[Statement]:
        """The statements from `outer` down to `inner`, both included."""
        steps = [inner]
        while steps[-1] is not outer:
            steps.append(self.parent[steps[-1]][0])
        return steps[::-1]

    def selectors_in(self, statement: Statement, thread: Selector) -> list[Selector]:
        """The thread's own selector, and those of all threads inside the statement."""
        inner = [self.threads[part] for part in kernel.walk(statement) if isinstance(part, kernel.Parallel)]
        return [thread, *(selector for branches in inner for selector in branches)]
