"""Adapts a module without jumps to the rules of Esterel v5 that are stricter than ours.

It drops labels, gives empty tests a branch, and rewrites the loops that a v5 compiler would take for instantaneous.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import assert_never

from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence, substatements, with_parts
from syncharts.translator.support.names import Namer
from syncharts.translator.to_v5.v5_dispatch import not_at_once
from syncharts.translator.to_v5.v5_paths import TERMINATION, PathFinder, declared_names


def repaired(module: s.Module, paths: PathFinder) -> s.Module:
    return replace(module, body=_Repairs(module, paths).statement(module.body))


class _Repairs:
    def __init__(self, module: s.Module, paths: PathFinder) -> None:
        self._module, self._paths = module, paths

    @cached_property
    def _names(self) -> Namer:
        return Namer(declared_names(self._module))

    def statement(self, statement: s.Statement) -> s.Statement:
        """What needs no repair stays the same object, whose paths are known already."""
        parts = substatements(statement)
        if parts:
            statement = with_parts(statement, [self.statement(part) for part in parts])
        match statement:
            case s.Emit() | s.Sequence() | s.Exit() | s.Section() | s.Assign() | s.Nothing() | s.Trap() | s.Local():
                return statement
            case s.Present() | s.If():
                return statement if parts else replace(statement, otherwise=s.Nothing())
            case s.Pause():  # a label that nothing jumps to may have been copied
                return s.Pause(location=statement.location)
            case s.Loop():
                return self._loop(statement) if statement.each is None else statement
            case s.Repeat():
                return self._loop(statement)
            case s.Await() | s.Abort() | s.Parallel() | s.Halt() | s.Suspend() | s.Every():
                return statement
            case s.Call() | s.Exec() | s.Run() | s.GotoPause() | s.Catch():
                return statement
            case _:
                assert_never(statement)

    def _seems_instantaneous(self, statement: s.Statement) -> bool:
        return TERMINATION in self._paths.of(statement).at_once

    def _loop(self, loop: s.Loop | s.Repeat) -> s.Statement:
        """The loop, in a form whose body plainly takes time.

        It may seem instantaneous because we accepted it by the values of constants, or because a dispatcher in it lets
        any block seem to come first.
        """
        if not self._seems_instantaneous(loop.body):
            return loop
        if not self._seems_instantaneous(body := self._with_positive_repeats(loop.body)):
            return replace(loop, body=body)
        return self._counted(loop) if isinstance(loop, s.Repeat) else replace(loop, body=not_at_once(loop.body))

    def _with_positive_repeats(self, statement: s.Statement) -> s.Statement:
        if isinstance(statement, s.Repeat):
            sure = isinstance(statement.count, s.Value) and int(statement.count.value) > 0
            return replace(statement, positive=statement.positive or sure)
        parts = substatements(statement)
        if not parts or not self._seems_instantaneous(statement):
            return statement
        return with_parts(statement, [self._with_positive_repeats(part) for part in parts])

    def _counted(self, repeat: s.Repeat) -> s.Statement:
        """A `repeat` as a loop with a counter.

        The body of one that runs at most once may really take no time, so no pause may delay its end.
        """
        if isinstance(repeat.count, s.Value) and int(repeat.count.value) <= 1:
            # With a loop, the causality analysis would have to allow for a second round.
            return repeat.body if repeat.positive or repeat.count.value == 1 else s.Nothing()
        left, done = s.Name(self._names.fresh("rounds")), self._names.fresh("Repeat")
        one = s.Value(1, INTEGER)
        fewer = s.Assign(left.text, s.Operation("-", [left, one]))
        step = s.If([s.Branch(s.Operation(">", [left, one]), fewer)], s.Exit(done))
        code: s.Statement = s.Trap([s.Declaration(done)], s.Loop(not_at_once(sequence([repeat.body, step]))))
        if not repeat.positive:
            code = s.If([s.Branch(s.Operation(">=", [left, one]), code)])
        return s.Local("var", [s.Declaration(left.text, INTEGER, repeat.count)], code, location=repeat.location)
