"""Esterel's shared-variable rule: a variable that one parallel branch writes is not used in another.

A variable that is declared `shared` is exempt.

The accesses are visited in the order of the text, and numbered by a counter, `time`. Being in sequence is transitive,
so it is enough to compare each access with the last write, and each write with the reads since then.
"""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple, assert_never

from syncharts.translator.data import expressions as data
from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.kernel import statements as k
from syncharts.translator.kernel.statements import Statement
from syncharts.translator.support.diagnostics import Location, Report


class _TimedAccess(NamedTuple):
    time: int
    location: Location
    writes: bool


def check_sharing(body: Statement, report: Report) -> None:
    """Reports each variable that breaks the rule once."""
    _Accesses(report).visit(body)


class _Accesses:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._time = 0
        # For each open parallel, outermost first: when it began, and when its current branch did.
        self._forks: list[int] = []
        self._branches: list[int] = []
        self._recent: dict[Variable, list[_TimedAccess]] = {}  # the last write, if any, and the reads since
        self._reported: set[Variable] = set()
        self._declared: set[Variable] = set()  # any other belongs to the chart whose state has this body

    def visit(self, statement: Statement) -> None:
        match statement:
            case k.Sequence() | k.Exit() | k.GotoPause() | k.Pause():
                pass
            case Emit():
                self._read(statement.value, statement.location)
            case k.Choice():
                for test in statement.tests:
                    if test.on_data:
                        self._read(test.condition, test.location)
            case Assign():
                self._read(statement.value, statement.location)
                self._access(statement.variable, statement.location, writes=True)
            case k.Catch() | k.Trap() | k.Loop() | k.Suspend() | k.Watch():
                pass
            case k.Parallel():
                self._visit_parallel(statement.branches)
                return
            case k.WeakWatch():
                self._visit_parallel([k.Sequence([statement.first, statement.later]), statement.body])
                return
            case k.Scope():
                self._declared.update(statement.variables)
                declared: list[Variable | Signal] = [*statement.variables, *statement.signals]
                for item in declared:
                    self._read(item.initial, item.location)
            case Call():
                self._call(statement)
            case k.Exec():
                for task in statement.cases:
                    self._call(task.call)
            case _:
                assert_never(statement)
        for part in k.children(statement):
            self.visit(part)

    def _visit_parallel(self, branches: list[Statement]) -> None:
        self._forks.append(self._time)
        for branch in branches:
            self._branches.append(self._time)
            self.visit(branch)
            self._branches.pop()
        self._forks.pop()

    def _call(self, call: Call) -> None:
        for argument in call.arguments:
            self._read(argument, call.location)
        for variable in call.references:
            self._access(variable, call.location, writes=True)

    def _read(self, expr: data.Expr | None, at: Location) -> None:
        for part in () if expr is None or not self._forks else data.walk(expr):
            if isinstance(part, data.Read):
                self._access(part.variable, at, writes=False)

    def _access(self, variable: Variable, at: Location, *, writes: bool) -> None:
        if not self._forks or variable.shared:
            return
        access = _TimedAccess(self._time, at, writes)
        self._time += 1
        recent = self._recent.setdefault(variable, [])
        for earlier in recent if writes else recent[:1]:
            if (writes or earlier.writes) and self._is_in_another_branch(earlier) and variable not in self._reported:
                self._refuse(variable, earlier, access)
        if writes:
            recent.clear()
        recent.append(access)

    def _is_in_another_branch(self, earlier: _TimedAccess) -> bool:
        level = bisect_right(self._forks, earlier.time) - 1
        return level >= 0 and earlier.time < self._branches[level]

    def _refuse(self, variable: Variable, earlier: _TimedAccess, later: _TimedAccess) -> None:
        self._reported.add(variable)
        here, there = ("written" if access.writes else "read" for access in (later, earlier))
        declaration = f"'var shared {variable.name}'" if variable in self._declared else 'shared="true"'
        self._report.error(
            later.location,
            f"variable '{variable.name}' is not declared shared, but is {here} here and {there} in a parallel branch",
            f"pass the value in a signal, or declare it with {declaration} to have the branches take turns",
            [(earlier.location, f"it is {there} here")],
        )
