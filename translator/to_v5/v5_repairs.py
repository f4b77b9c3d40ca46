"""The last step to v5: adapts a module without jumps to the rules of Esterel v5 that are stricter than ours.

It drops labels, declares host functions for `min` and `max` as combiners, gives empty tests a branch, and rewrites the
loops that a v5 compiler would take for instantaneous.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import assert_never

from syncharts.translator.data.data_types import INTEGER, RESERVED_TYPES, TYPES
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.declarations import V5_COMBINER_PREFIXES
from syncharts.translator.esterel.trees import sequence, substatements, with_parts
from syncharts.translator.support.diagnostics import Report
from syncharts.translator.support.names import Namer
from syncharts.translator.to_v5.v5_dispatch import not_at_once
from syncharts.translator.to_v5.v5_paths import TERMINATION, PathFinder, declared_names


def repaired(module: s.Module, paths: PathFinder, report: Report, *, zeros: bool) -> s.Module:
    """The adapted module. With `zeros`, values start at zero as in a chart, where v5 would leave them undefined."""
    return _Repairs(module, paths, report, zeros).module()


class _Repairs:
    def __init__(self, module: s.Module, paths: PathFinder, report: Report, zeros: bool) -> None:
        self._module, self._paths, self._report, self._zeros = module, paths, report, zeros
        self._functions = {
            item.name
            for group in module.declarations
            if group.kind == "function"
            for item in group.items
            if isinstance(item, s.Signature)
        }
        self._combiners: list[s.Declaration | s.Signature | s.Relation] = []

    def module(self) -> s.Module:
        groups = [
            replace(group, items=[self._item(group.kind, item) for item in group.items])
            for group in self._module.declarations
        ]
        body = self._statement(self._module.body)
        if self._combiners:
            groups.sort(key=lambda group: group.kind != "type")
            groups.insert(sum(group.kind == "type" for group in groups), s.Declarations("function", self._combiners))
        return replace(self._module, declarations=groups, body=body)

    @cached_property
    def _names(self) -> Namer:
        return Namer(declared_names(self._module))

    def _item(
        self, kind: str, item: s.Declaration | s.Signature | s.Relation
    ) -> s.Declaration | s.Signature | s.Relation:
        return self._declaration(kind, item) if isinstance(item, s.Declaration) else item

    def _declaration(self, kind: str, item: s.Declaration) -> s.Declaration:
        if kind == "constant" and not isinstance(item.value, (s.Value, s.Name, type(None))):
            message = f"in Esterel v5 the value of constant '{item.name}' must be a literal or another constant"
            self._report.error(item.location, message, "write out the result")
        elif (
            self._zeros
            and kind in ("input", "output", "signal", "var")
            and item.value is None
            and item.type in RESERVED_TYPES
        ):
            item = replace(item, value=s.Value(TYPES[item.type].zero, item.type))
        if item.type is None or item.combine not in V5_COMBINER_PREFIXES or item.combine in self._functions:
            return item
        function = V5_COMBINER_PREFIXES[item.combine] + item.type
        if function not in self._functions:
            self._functions.add(function)
            self._combiners.append(s.Signature(function, [item.type, item.type], result=item.type))
            message = f"Esterel v5 cannot combine with '{item.combine}', so the text declares a function '{function}'"
            self._report.warning(item.location, message, "for another compiler, define it in the host language")
        return replace(item, combine=function)

    def _statement(self, statement: s.Statement) -> s.Statement:
        """What needs no repair stays the same object, whose paths are known already."""
        parts = substatements(statement)
        if parts:
            statement = with_parts(statement, [self._statement(part) for part in parts])
        match statement:
            case s.Emit() | s.Sequence() | s.Exit() | s.Section() | s.Assign() | s.Nothing():
                return statement
            case s.Present() | s.If():
                return statement if parts else replace(statement, otherwise=s.Nothing())
            case s.Pause():  # a label that nothing jumps to may have been copied
                return s.Pause(location=statement.location)
            case s.Trap():
                if not any(trap.combine for trap in statement.traps):
                    return statement
                return replace(statement, traps=[self._declaration("trap", trap) for trap in statement.traps])
            case s.Local():
                declared = [self._declaration(statement.kind, item) for item in statement.declarations]
                return statement if declared == statement.declarations else replace(statement, declarations=declared)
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
