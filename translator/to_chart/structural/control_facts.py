"""How control leaves and enters each part of an inlined statement, and which parts must stay Esterel.

Statements are known by their `id`, since equal ones may stand in several places. Each jump marks the statements on its
path through the tree, and stops at one that has the mark already.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, assert_never

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in, substatements
from syncharts.translator.support import limits
from syncharts.translator.to_chart.structural.expression_trees import names_in

# Some statements take a further level, and the states may be put inside others.
_DEEPEST = limits.STATE_NESTING * 5 // 6


class NoStatesError(Exception):
    """A part of a module cannot become states by itself, since it is too closely tied to the rest."""


class ControlFacts:
    """The facts about `root`. The traps around it are `outer_traps`, the outermost first.

    `ranks` orders the traps, the outermost first. `reasons` says for each statement that becomes a body why it does.
    With `jumps_in_bodies`, each statement that holds a jump and its target becomes one.
    """

    def __init__(self, root: s.Statement, outer_traps: Sequence[str], *, jumps_in_bodies: bool) -> None:
        self.ranks = {trap: rank for rank, trap in enumerate(outer_traps)}
        self.reasons: dict[int, str] = {}
        self.catches: dict[str, s.Catch] = {}  # of the traps that are exited
        self.targeted: set[str] = set()  # labels
        self._exits: dict[int, dict[str, None]] = defaultdict(dict)
        self._gotos: dict[int, dict[str, None]] = defaultdict(dict)
        self._entered_by_goto: set[int] = set()
        self._entered_by_catch: set[int] = set()
        self._parents: dict[int, s.Statement] = {}
        self._depths = {id(root): 0}
        self._holding_catches: set[int] = set()
        statements = list(statements_in(root))
        unsayable = self._index(statements)
        for common in self._follow_jumps(statements):
            if isinstance(common, s.Parallel):
                unsayable.append((common, "a gotopause leads from one of its branches into another"))
            elif jumps_in_bodies:
                unsayable.append((common, "no states were found for its jumps that pass every check"))
        if self.gotos(root) or not set(self.exits(root)) <= set(outer_traps):
            raise NoStatesError
        for statement, reason in unsayable:
            self._keep(statement, reason)

    def exits(self, statement: s.Statement) -> list[str]:
        """The traps around the statement that it exits."""
        return list(self._exits.get(id(statement), ()))

    def gotos(self, statement: s.Statement) -> list[str]:
        """The labels outside the statement to which it jumps."""
        return list(self._gotos.get(id(statement), ()))

    def is_entered(self, statement: s.Statement) -> bool:
        return id(statement) in self._entered_by_catch or self.is_entered_by_goto(statement)

    def is_entered_by_goto(self, statement: s.Statement) -> bool:
        return id(statement) in self._entered_by_goto

    def _index(self, statements: list[s.Statement]) -> list[tuple[s.Statement, str]]:
        """Records the tree and the ranks, and gives the statements that states cannot say."""
        levels, unsayable = {id(statements[0]): 0}, list[tuple[s.Statement, str]]()
        for statement in statements:
            level = levels[id(statement)] + _makes_level(statement)
            for part in substatements(statement):
                self._parents[id(part)], levels[id(part)] = statement, level
                self._depths[id(part)] = self._depths[id(statement)] + 1
            if isinstance(statement, s.Trap):
                for item in statement.traps:
                    self.ranks[item.name] = len(self.ranks)
            if isinstance(statement, s.Exec):
                unsayable.append((statement, "states cannot start a task"))
            elif isinstance(statement, s.Suspend) and statement.weak:
                unsayable.append((statement, "states have no weak suspension"))
            elif level == _DEEPEST and _makes_level(statement):
                unsayable.append((statement, f"states can be nested only {limits.STATE_NESTING} deep"))
        return unsayable

    def _follow_jumps(self, statements: list[s.Statement]) -> list[s.Statement]:
        """Marks the paths, and gives for each jump the smallest statement around it and its target."""
        traps = {item.name: trap for trap in statements if isinstance(trap, s.Trap) for item in trap.traps}
        labels = {pause.label: pause for pause in statements if isinstance(pause, s.Pause)}
        exited, commons = set(), list[s.Statement]()
        for jump in statements:
            if isinstance(jump, s.Exit):
                exited.add(jump.trap)
                self._mark_leaving(self._exits, jump.trap, jump, traps.get(jump.trap))
            elif isinstance(jump, s.GotoPause):
                self.targeted.add(jump.label)
                common = self._common(jump, labels[jump.label]) if jump.label in labels else None
                self._mark_leaving(self._gotos, jump.label, jump, common)
                if common:
                    self._mark_entering(self._entered_by_goto, labels[jump.label], common)
                    commons.append(common)
        for catch in statements:
            if isinstance(catch, s.Catch):
                self._mark_entering(self._holding_catches, catch, traps.get(catch.trap))
                if catch.trap not in traps:
                    raise NoStatesError
                if catch.trap in exited:
                    self.catches[catch.trap] = catch
                    self._mark_entering(self._entered_by_catch, catch, traps[catch.trap])
                    commons.append(traps[catch.trap])
        return commons

    def _common(self, first: s.Statement, second: s.Statement) -> s.Statement:
        while first is not second:
            if self._depths[id(first)] < self._depths[id(second)]:
                first, second = second, first
            first = self._parents[id(first)]
        return first

    def _mark_leaving(
        self, marks: dict[int, dict[str, None]], name: str, jump: s.Statement, end: s.Statement | None
    ) -> None:
        statement: s.Statement | None = jump
        while statement is not end and statement is not None and name not in marks[id(statement)]:
            marks[id(statement)][name] = None
            statement = self._parents.get(id(statement))

    def _mark_entering(self, marks: set[int], target: s.Statement, end: s.Statement | None) -> None:
        statement: s.Statement | None = target
        while statement is not end and statement is not None:
            marks.add(id(statement))
            statement = self._parents.get(id(statement))

    def _keep(self, statement: s.Statement, reason: str) -> None:
        """Makes a body of the statement, or of the smallest around it that only exits leave and nothing enters."""
        while self.gotos(statement) or self.is_entered(statement) or id(statement) in self._holding_catches:
            if id(statement) not in self._parents:
                raise NoStatesError
            statement = self._parents[id(statement)]
        self.reasons.setdefault(id(statement), reason)


def _makes_level(statement: s.Statement) -> bool:
    is_restarted = isinstance(statement, s.Loop) and statement.each is not None
    return is_restarted or isinstance(statement, (s.Parallel, s.Abort, s.Suspend, s.Every, s.Local, s.Section))


class Surface(NamedTuple):
    """What a statement may do in the instant in which it starts, whatever its tests give."""

    terminates: bool
    exits: frozenset[str] = frozenset()


def surface_of(statement: s.Statement | None) -> Surface:
    """Where a trap with a catch is exited at once, everything in it counts as possible."""
    match statement:
        case None | s.Nothing() | s.Assign() | s.Call() | s.Catch():
            return Surface(terminates=True)
        case s.Emit():
            return Surface(statement.kind != "sustain")
        case s.Halt() | s.Pause() | s.GotoPause() | s.Exec() | s.Run():
            return Surface(terminates=False)
        case s.Exit():
            return Surface(terminates=False, exits=frozenset([statement.trap]))
        case s.Sequence():
            surfaces = []
            for part in statement.statements:
                surfaces.append(surface_of(part))
                if not surfaces[-1].terminates:
                    break
            return _any_of(surfaces)._replace(terminates=surfaces[-1].terminates)
        case s.Parallel():
            surfaces = [surface_of(branch) for branch in statement.branches]
            return _any_of(surfaces)._replace(terminates=all(surface.terminates for surface in surfaces))
        case s.Present() | s.If():
            return _any_of(
                [*[surface_of(branch.body) for branch in statement.branches], surface_of(statement.otherwise)]
            )
        case s.Loop() | s.Every():
            starts = isinstance(statement, s.Loop) or statement.delay.immediate
            return Surface(terminates=False, exits=surface_of(statement.body).exits if starts else frozenset())
        case s.Repeat():
            return surface_of(statement.body)._replace(terminates=not statement.positive)
        case s.Await() | s.Abort():
            surfaces = [surface_of(case.body) for case in statement.cases if case.delay.immediate]
            return _any_of([*surfaces, surface_of(statement.body)] if isinstance(statement, s.Abort) else surfaces)
        case s.Suspend() | s.Local() | s.Section():
            return surface_of(statement.body)
        case s.Trap():
            return _surface_of_trap(statement)
        case _:
            assert_never(statement)


def _surface_of_trap(trap: s.Trap) -> Surface:
    own, inner = {item.name for item in trap.traps}, surface_of(trap.body)
    exited = own & inner.exits
    parts = list(statements_in(trap.body)) if exited else []
    if any(isinstance(part, s.Catch) and part.trap in exited for part in parts):
        return Surface(terminates=True, exits=frozenset(part.trap for part in parts if isinstance(part, s.Exit)) - own)
    handlers = [handler for handler in trap.handlers if exited.intersection(names_in(handler.condition))]
    ends = inner.terminates or bool(exited.difference(*[names_in(handler.condition) for handler in handlers]))
    return _any_of([Surface(ends, inner.exits - own), *[surface_of(handler.body) for handler in handlers]])


def _any_of(surfaces: list[Surface]) -> Surface:
    exits = frozenset[str]().union(*[surface.exits for surface in surfaces])
    return Surface(any(surface.terminates for surface in surfaces), exits)
