"""Potential completions on the syntax tree, as an Esterel v5 compiler judges them: every test may go either way.

This is not kernel/instantaneous_completion.py, because it answers for text that another compiler will read. That
compiler sees no value of a count, so `repeat 2 times pause end` may terminate at once here. The statements are also
unresolved fragments, which jump to blocks that are not placed yet.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple, assert_never

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in, substatements, with_parts

# Where a jump leads: ("label", L) for `gotopause L`, and ("trap", T) for `exit T`.
Target = tuple[str, str]
TERMINATION: Target = ("", "")


class Moment(NamedTuple):
    """When a place can be reached: in the instant in which the statement around it starts, or in a later one."""

    at_once: bool
    later: bool


class Paths(NamedTuple):
    """What control can do in one statement.

    `at_once` and `ever` are the ways in which it can complete, in its first instant and in any: by TERMINATION or by a
    jump out of it. `jumps` counts those jumps. The `contested` ones leave a parallel, in which another thread may
    complete otherwise. `waits` says that it may take time, `size` counts its statements, and `has_task` says that it
    holds an `exec`.
    """

    at_once: frozenset[Target]
    ever: frozenset[Target]
    jumps: Counter[Target]
    contested: frozenset[Target]
    waits: bool
    size: int
    has_task: bool = False


_NONE: frozenset[Target] = frozenset()
_ENDS = frozenset([TERMINATION])
_INSTANT = Paths(_ENDS, _ENDS, Counter(), _NONE, waits=False, size=1)
_PAUSE = Paths(_NONE, _ENDS, Counter(), _NONE, waits=True, size=1)
_HALT = Paths(_NONE, _NONE, Counter(), _NONE, waits=True, size=1)


def target_of(statement: s.Statement) -> Target | None:
    """Where the statement jumps to, or None if it is no jump."""
    if isinstance(statement, s.Exit):
        return "trap", statement.trap
    return ("label", statement.label) if isinstance(statement, s.GotoPause) else None


def declared_names(module: s.Module) -> list[str]:
    items = [item for group in module.declarations for item in group.items]
    for statement in statements_in(module.body):
        if isinstance(statement, (s.Local, s.Trap)):
            items += statement.declarations if isinstance(statement, s.Local) else statement.traps
    members = [member.text for item in items if isinstance(item, s.Declaration) for member in item.members]
    return [item.name for item in items if not isinstance(item, s.Relation)] + members


# The statements whose paths are computed from those of their parts.
_Composite = (
    s.Sequence | s.Present | s.If | s.Parallel | s.Trap | s.Loop | s.Local | s.Await | s.Abort | s.Suspend | s.Every
    | s.Repeat | s.Exec
)  # fmt: skip


class PathFinder:
    """Computes and caches the `Paths` of statements. `modules` has the body of each module that they run."""

    def __init__(self, modules: Mapping[str, s.Statement]) -> None:
        self._modules = modules
        self._found: dict[int, Paths] = {}
        self._kept: list[s.Statement] = []  # so that no id is used again
        self._jumps: dict[Target, Paths] = {}

    def of(self, statement: s.Statement) -> Paths:
        if paths := self._found.get(id(statement)):
            return paths
        match statement:
            case s.Emit():
                return _HALT if statement.kind == "sustain" else _INSTANT
            case s.Exit():
                return self._of_jump(("trap", statement.trap))
            case s.Section():
                return self.of(statement.body)
            case s.GotoPause():
                return self._of_jump(("label", statement.label))
            case s.Pause():
                return _PAUSE
            case _ if isinstance(statement, _Composite):
                self._kept.append(statement)
                paths = self._found[id(statement)] = self._find(statement)
                return paths
            case s.Halt():
                return _HALT
            case s.Nothing() | s.Assign() | s.Call() | s.Catch():
                return _INSTANT
            case s.Run():
                return self.of(self._modules[statement.module])
            case _:
                assert_never(statement)

    def _of_jump(self, target: Target) -> Paths:
        if target not in self._jumps:
            only = frozenset([target])
            self._jumps[target] = Paths(only, only, Counter([target]), _NONE, waits=False, size=1)
        return self._jumps[target]

    def _find(self, statement: _Composite) -> Paths:
        """Combines the paths of the parts. Sets and counts are shared with those, and so are never changed."""
        parts = [self.of(part) for part in substatements(statement)]
        jumps = _sum([part.jumps for part in parts if part.jumps])
        contested = _union([part.contested for part in parts])
        if isinstance(statement, s.Parallel) or (isinstance(statement, s.Trap) and len(statement.handlers) > 1):
            contested = frozenset(jumps)
        elif isinstance(statement, s.Abort) and statement.weak:
            contested |= parts[0].jumps.keys()
        if own := _own_traps(statement):
            jumps = jumps - Counter({trap: parts[0].jumps[trap] for trap in own})
        waits = _can_wait_itself(statement) or any(part.waits for part in parts)
        at_once = self._completions(statement, at_once=True)
        ever = self._completions(statement, at_once=False) if waits else at_once
        size = 1 + sum([part.size for part in parts])
        has_task = isinstance(statement, s.Exec) or any(part.has_task for part in parts)
        return Paths(at_once, ever, jumps, contested and contested.intersection(jumps), waits, size, has_task)

    def _completions(self, statement: _Composite, at_once: bool) -> frozenset[Target]:
        """How the statement can complete: in its first instant if `at_once`, else in any."""

        def of(part: s.Statement | None) -> frozenset[Target]:
            return _ENDS if part is None else self.of(part).at_once if at_once else self.of(part).ever

        match statement:
            case s.Sequence():
                reached = []
                for part in statement.statements:
                    reached.append(of(part))
                    if TERMINATION not in reached[-1]:
                        return _union(reached) - _ENDS
                return _union(reached)
            case s.Present() | s.If():
                return _union([of(statement.otherwise), *[of(branch.body) for branch in statement.branches]])
            case s.Trap():
                body, own = of(statement.body), _own_traps(statement)
                if body.isdisjoint(own):
                    return body
                return _union([body.difference(own), _ENDS, *[of(handler.body) for handler in statement.handlers]])
            case s.Parallel():
                branches = [of(branch) for branch in statement.branches]
                return _union(branches) - (_NONE if all(TERMINATION in branch for branch in branches) else _ENDS)
            case s.Await() | s.Abort():
                cases = [of(case.body) for case in statement.cases if case.delay.immediate or not at_once]
                return _union([*cases, of(statement.body) if isinstance(statement, s.Abort) else _NONE])
            case s.Loop():
                return of(statement.body) - _ENDS
            case s.Every():
                return _NONE if at_once and not statement.delay.immediate else of(statement.body) - _ENDS
            case s.Repeat():
                return of(statement.body) if statement.positive else of(statement.body) | _ENDS
            case s.Local() | s.Suspend():
                return of(statement.body)
            case s.Exec():
                return _NONE if at_once else _union([of(case.body) for case in statement.cases])
            case _:
                assert_never(statement)

    def redirect(
        self,
        statement: s.Statement,
        change: Callable[[Target, Moment], s.Statement | None],
        moment: Moment = Moment(at_once=True, later=False),  # noqa: B008 (a tuple)
        hidden: frozenset[Target] = _NONE,
    ) -> s.Statement:
        """The statement with each jump out of it replaced by what `change` gives, if anything.

        `moment` is when the statement starts, and `hidden` has the traps that are declared on the way down to it.
        """
        if not self.of(statement).jumps:
            return statement
        if target := target_of(statement):
            return (None if target in hidden else change(target, moment)) or statement
        parts: list[s.Statement] = []
        for part, when in zip(substatements(statement), self._moments(statement, moment), strict=True):
            inner = hidden if parts else hidden.union(_own_traps(statement))
            parts.append(self.redirect(part, change, when, inner))
        return with_parts(statement, parts)

    def _moments(self, statement: s.Statement, start: Moment) -> list[Moment]:
        """When each substatement can start, if the statement starts at `start`."""
        match statement:
            case s.Sequence():
                moments = [start]
                for part in statement.statements[:-1]:
                    paths, (at_once, later) = self.of(part), moments[-1]
                    moments.append(Moment(at_once and TERMINATION in paths.at_once, later or paths.waits))
                return moments
            case s.Section() | s.Present() | s.If() | s.Parallel() | s.Local():
                return [start] * len(substatements(statement))
            case s.Await() | s.Abort():
                cases = [
                    Moment(start.at_once and case.delay.immediate, later=True) for case in statement.cases if case.body
                ]
                return [start, *cases] if isinstance(statement, s.Abort) else cases
            case s.Exec():
                return [Moment(at_once=False, later=True)] * len(substatements(statement))
            case s.Every():
                return [Moment(start.at_once and statement.delay.immediate, later=True)]
            case s.Loop() | s.Repeat():
                return [Moment(start.at_once, later=True)]
            case s.Suspend():
                return [Moment(start.at_once, start.later or statement.delay.immediate)]
            case s.Trap():
                exited = not self.of(statement.body).at_once.isdisjoint(_own_traps(statement))
                return [start] + [Moment(start.at_once and exited, later=True)] * (len(substatements(statement)) - 1)
            case s.Emit() | s.Exit() | s.GotoPause() | s.Pause() | s.Catch() | s.Assign():
                return []
            case s.Nothing() | s.Halt() | s.Call() | s.Run():
                return []
            case _:
                assert_never(statement)


def _can_wait_itself(statement: _Composite) -> bool:
    """Whether the statement counts as taking time even if its parts take none."""
    match statement:
        case s.Sequence() | s.Present() | s.If() | s.Trap() | s.Parallel() | s.Local() | s.Repeat():
            return False
        case s.Loop() | s.Await() | s.Abort() | s.Suspend() | s.Every() | s.Exec():
            return True
        case _:
            assert_never(statement)


def _own_traps(statement: s.Statement) -> list[Target]:
    return [("trap", trap.name) for trap in statement.traps] if isinstance(statement, s.Trap) else []


def _union(sets: list[frozenset[Target]]) -> frozenset[Target]:
    largest = max(sets, key=len, default=_NONE)
    united = largest.union(*sets)
    return largest if len(united) == len(largest) else united


def _sum(counts: list[Counter[Target]]) -> Counter[Target]:
    if len(counts) < 2:
        return counts[0] if counts else _INSTANT.jumps
    total: Counter[Target] = Counter()
    for count in counts:
        for target, times in count.items():
            total[target] = total.get(target, 0) + times
    return total
