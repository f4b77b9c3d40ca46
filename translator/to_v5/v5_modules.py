"""Goto elimination: from Esterel^sp modules to Esterel v5 modules that behave the same, without gotopause and catch.

Each syntax tree is rewritten from the leaves up. The smallest statement that holds some labels and catches together
with all their jumps and traps is handed to v5_blocks.py, so each region of a chart is restructured on its own.
v5_repairs.py then meets the stricter rules of v5, and v5_data.py writes the data in its types.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import assert_never

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in, substatements, with_parts
from syncharts.translator.support.diagnostics import Location, Report, refusal
from syncharts.translator.support.graphs import postorder
from syncharts.translator.support.names import Namer
from syncharts.translator.to_v5.v5_blocks import Context, structured
from syncharts.translator.to_v5.v5_data import with_plain_data
from syncharts.translator.to_v5.v5_paths import PathFinder, Target, declared_names, target_of
from syncharts.translator.to_v5.v5_repairs import repaired


def to_v5(
    modules: list[s.Module],
    warnings: Report,
    *,
    from_chart: bool,
    threads: bool = False,
    ordered: Collection[Location] = (),
) -> list[s.Module]:
    """The v5 form of modules that have passed their checks. Raises ModelError for what v5 cannot say.

    `from_chart` says that the first is a chart's translation. `threads` asks for v5_threads.py wherever it applies.
    """
    report = Report()
    statements = {module.name: list(statements_in(module.body)) for module in modules}
    _refuse_what_v5_lacks([statement for listed in statements.values() for statement in listed], report)
    by_name = {module.name: module for module in modules}
    bodies: dict[str, s.Statement] = {}
    paths = PathFinder(bodies)
    for name in postorder(by_name, lambda name: [run.module for run in statements[name] if isinstance(run, s.Run)]):
        module = by_name[name]
        if any(isinstance(statement, (s.GotoPause, s.Catch)) for statement in statements[name]):
            module = replace(module, body=_Restructuring(module, paths, threads, ordered).body)
            _refuse_copied_tasks(module.body, paths)
        by_name[name] = repaired(module, paths)
        bodies[name] = by_name[name].body
    plain = with_plain_data(list(by_name.values()), report, zeros=from_chart)
    report.raise_errors()
    warnings.add(report.diagnostics)
    return plain


def _refuse_what_v5_lacks(statements: list[s.Statement], report: Report) -> None:
    for statement in statements:
        match statement:
            case s.Emit():
                if statement.kind == "next":
                    hint = "emit a local signal instead, and emit this one when pre of that is present"
                    report.error(statement.location, "Esterel v5 has no 'emit next'", hint)
            case s.Sequence() | s.Section() | s.Present() | s.Pause() | s.Exit() | s.Trap():
                pass
            case s.GotoPause() | s.Catch():
                pass  # these are restructured
            case s.Suspend():
                if statement.weak:
                    report.error(statement.location, "Esterel v5 has no 'weak suspend'", "--dialect sp keeps it")
            case s.Local():
                for item in statement.declarations:
                    if item.shared:
                        message = f"Esterel v5 has no shared variables, such as '{item.written or item.name}'"
                        report.error(item.location, message, "--dialect sp keeps it; in v5, a valued signal can serve")
            case s.Await() | s.Abort() | s.Parallel() | s.Halt() | s.Nothing() | s.If() | s.Assign():
                pass
            case s.Loop() | s.Every() | s.Repeat() | s.Call() | s.Exec() | s.Run():
                pass
            case _:
                assert_never(statement)
    report.raise_errors()


def _refuse_copied_tasks(body: s.Statement, paths: PathFinder) -> None:
    """A return signal belongs to one `exec`, so neither that nor a `run` that leads to it may be written twice."""
    seen: set[int] = set()
    for statement in statements_in(body):
        if isinstance(statement, (s.Exec, s.Run)) and paths.of(statement).has_task:
            # Restructuring rebuilds an exec, but shares its calls.
            identity = id(statement.cases[0].call if isinstance(statement, s.Exec) else statement)
            if identity in seen:
                message = "this cannot be written in Esterel v5: without jumps, its task would be started in two places"
                raise refusal(statement.location, message, "--dialect sp keeps the jumps as they are")
            seen.add(identity)


class _Restructuring:
    """Removes the jumps of one module; the result is `body`.

    Statements are numbered in the order of the text, so that each covers a range of numbers.
    """

    def __init__(self, module: s.Module, paths: PathFinder, threads: bool, ordered: Collection[Location]) -> None:
        self._names = Namer(["tick", *declared_names(module)])
        handled = [trap for trap in statements_in(module.body) if isinstance(trap, s.Trap) and trap.handlers]
        self._trap_names = {declared.name for trap in handled for declared in trap.traps}
        body = self._with_distinct_traps(module.body, {})
        self._spans = _spans(body)
        self._count = 0
        self._held: dict[int, tuple[s.Statement, range, dict[Target, Location]]] = {}
        self._context = Context(paths, self._names, self._entries, self._is_private, threads, ordered)
        self.body = self._rewrite(body)

    def _with_distinct_traps(self, statement: s.Statement, visible: dict[str, str]) -> s.Statement:
        """Renames traps so that a name identifies its trap in the whole module.

        Traps with handlers are never dissolved, and keep their names. No other trap has one of those.
        """
        parts = substatements(statement)
        match statement:
            case s.Emit() | s.GotoPause() | s.Pause() | s.Assign() | s.Nothing() | s.Halt() | s.Call() | s.Run():
                return statement
            case s.Exit() | s.Catch():
                name = visible[statement.trap]
                return statement if name == statement.trap else replace(statement, trap=name)
            case s.Sequence() | s.Section() | s.Present() | s.If() | s.Await() | s.Abort() | s.Parallel():
                pass
            case s.Trap():
                return self._distinct_trap(statement, parts, visible)
            case s.Local() | s.Loop() | s.Every() | s.Repeat() | s.Suspend() | s.Exec():
                pass
            case _:
                assert_never(statement)
        return with_parts(statement, [self._with_distinct_traps(p, visible) for p in parts]) if parts else statement

    def _distinct_trap(self, statement: s.Trap, parts: list[s.Statement], visible: dict[str, str]) -> s.Statement:
        """The new names are visible in the body, which is the first part, and not in the handlers."""
        own = {trap.name: trap.name if statement.handlers else self._distinct(trap.name) for trap in statement.traps}
        parts = [self._with_distinct_traps(part, visible if rank else visible | own) for rank, part in enumerate(parts)]
        return with_parts(replace(statement, traps=[replace(t, name=own[t.name]) for t in statement.traps]), parts)

    def _distinct(self, trap: str) -> str:
        name = self._names.fresh(trap) if trap in self._trap_names else trap
        self._trap_names.add(name)
        return name

    def _entries(self, statement: s.Statement) -> dict[Target, Location]:
        return self._held[id(statement)][2] if id(statement) in self._held else {}

    def _is_private(self, statement: s.Statement, entry: Target) -> bool:
        covered = self._held[id(statement)][1]
        return all(end in covered for end in self._spans[entry])

    def _rewrite(self, statement: s.Statement) -> s.Statement:
        first = self._count
        self._count += 1
        entry = _entry_of(statement)
        entries = {entry: statement.location} if entry and entry in self._spans else {}
        if parts := [self._rewrite(part) for part in substatements(statement)]:
            for part in parts:
                entries |= self._entries(part)
            statement = s.Sequence(parts) if isinstance(statement, s.Sequence) else with_parts(statement, parts)
        if entries:
            self._held[id(statement)] = statement, range(first, self._count), entries
            if all(self._is_private(statement, entry) for entry in entries):
                return structured(statement, self._context)
        return statement


def _entry_of(statement: s.Statement) -> Target | None:
    if isinstance(statement, s.Catch):
        return "trap", statement.trap
    return ("label", statement.label) if isinstance(statement, s.Pause) and statement.label is not None else None


def _spans(body: s.Statement) -> dict[Target, tuple[int, int]]:
    """For each catch, and each label that is jumped to: the first and the last statement that have to do with it."""
    spans: dict[Target, tuple[int, int]] = {}
    wanted = set()
    for number, statement in enumerate(statements_in(body)):
        target = target_of(statement) or _entry_of(statement)
        declared = [("trap", trap.name) for trap in statement.traps] if isinstance(statement, s.Trap) else []
        for each in [target] if target else declared:
            spans[each] = spans.get(each, (number, number))[0], number
        if isinstance(statement, (s.GotoPause, s.Catch)):
            wanted.add(target)
    return {target: span for target, span in spans.items() if target in wanted}
