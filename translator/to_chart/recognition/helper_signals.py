"""Finds the helpers whose scope lies outside the state that they serve, by how the whole program uses them.

These are the variables of history, the signals of the ways into a state, and the signals of `in`. A user's own can look
the same, so each finding is only a guess until the chart has been mapped again.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in
from syncharts.translator.to_chart.recognition.patterns import is_counter, is_target, listed, names_in, substituted
from syncharts.translator.to_chart.recognition.sketches import Code, Position, Span, position

# What may follow where a state comes to rest: the rest itself, or code of the exit protocol.
_AFTER_ACTIVITY = (s.GotoPause, s.Pause, s.Loop, s.Present, s.Local)


class Usage:
    """How a program uses its names. `ways` are the signals that look like those of a way.

    `interface` has the names that the module declares, and `declared` those of its locals too.
    """

    def __init__(self, module: s.Module) -> None:
        body = module.body
        items = [item for group in module.declarations for item in group.items if isinstance(item, s.Declaration)]
        self.interface = {name for item in items for name in (item.name, *[one.text for one in item.members])}
        self.declared = set(self.interface)
        self.gotopauses: Counter[str] = Counter()
        self.traps: dict[str, int] = {}  # outer ones have the lower numbers
        self.ways: set[str] = set()
        self._emissions: Counter[str] = Counter()
        self._exits: Counter[str] = Counter()
        self._tested: set[str] = set()  # in their own instant
        self._not_memories: set[str] = set()
        self._resumed: set[str] = set()
        self._pure: set[str] = set()
        self._not_at_rest: set[str] = set()
        self._places: dict[str, list[Position]] = defaultdict(list)  # of emissions and assignments, and of resumptions
        self._companions: dict[str, set[str]] = defaultdict(set)
        sequences: list[Code] = []
        for statement in statements_in(body):
            self._count(statement)
            if isinstance(statement, s.Sequence):
                sequences.append(statement.statements)
                self._not_at_rest.update(
                    emit.signal
                    for emit, following in pairwise(statement.statements)
                    if isinstance(emit, s.Emit) and not isinstance(following, _AFTER_ACTIVITY)
                )
        self._find_ways(sequences)
        self.has_targets = any(map(is_target, statements_in(body)))

    def _count(self, statement: s.Statement) -> None:
        if isinstance(statement, s.GotoPause):
            self.gotopauses[statement.label] += 1
        elif isinstance(statement, s.Exit):
            self._exits[statement.trap] += 1
        elif isinstance(statement, s.Trap):
            self.traps.update({trap.name: len(self.traps) + place for place, trap in enumerate(statement.traps)})
        elif isinstance(statement, s.Local):
            self.declared.update(declared.name for declared in statement.declarations)
            self._pure.update(declared.name for declared in statement.declarations if not declared.type)
        elif isinstance(statement, s.Emit):
            self._emissions[statement.signal] += statement.kind == "emit"
            self._places[statement.signal].append(position(statement.location))
            self._not_memories |= names_in(statement.value)
        elif isinstance(statement, s.Assign):
            self._places[statement.variable].append(position(statement.location))
            if not isinstance(statement.value, s.Value):
                self._not_memories |= names_in(statement)
        elif isinstance(statement, s.Call):
            self._not_memories |= names_in(statement)
        elif isinstance(statement, s.If):
            used = names_in([branch.condition for branch in statement.branches])
            (self._resumed if resumed_values(statement) else self._not_memories).update(used)
        elif isinstance(statement, s.Present):
            self._note_tests([branch.condition for branch in statement.branches])
            self._note_way_test(statement.branches[0])
        elif isinstance(statement, (s.Abort, s.Await)):
            self._note_tests([case.delay.event for case in statement.cases])
        elif isinstance(statement, s.Suspend):
            self._note_tests([statement.delay.event])

    def _note_tests(self, events: list[s.Expression]) -> None:
        for event in events:
            substituted(event, lambda part: self._tested.add(part.text) if isinstance(part, s.Name) else None)

    def _note_way_test(self, branch: s.Branch) -> None:
        if isinstance(way := branch.condition, s.Name):
            self._places[way.text].append(position(branch.location))
            if isinstance(branch.body, s.If) and resumed_values(branch.body):
                self._join([way.text, *names_in(branch.body.branches[0].condition)])

    def _join(self, names: list[str]) -> None:
        for name in names:
            self._companions[name].update(names)

    def used_in(self, span: Span, helpers: Iterable[str]) -> list[str]:
        """Those of the helpers that the code in the span sets or tests, in the order of their names."""
        return sorted(name for name in helpers if any(map(span.holds, self._places.get(name, ()))))

    def with_companions(self, helpers: Iterable[str]) -> frozenset[str]:
        """The helpers, and the other ways and memories of their states."""
        found = list(helpers)
        known = set(found)
        for name in found:
            found += (new := self._companions.get(name, set()) - known)
            known |= new
        return frozenset(known)

    def _find_ways(self, sequences: list[Code]) -> None:
        """A way is `catch W; emit W`, which falls into the next catch or exits to the code that all ways share."""
        sure: Counter[str] = Counter()
        by_exit: dict[str, list[list[str]]] = defaultdict(list)
        after_other_code: set[str] = set()
        falling: dict[str, list[str]] = {}  # the signals that are emitted just before each catch
        for code in sequences:
            for place, statement in enumerate(code):
                if not isinstance(statement, s.Catch):
                    continue
                before = code[place - 1] if place else None
                if not (isinstance(before, s.Catch) or before == s.Exit(statement.trap) or is_never_reached(before)):
                    after_other_code.add(statement.trap)
                end = place + 1 + (place + 1 < len(code) and is_never_reached(code[place + 1]))
                emitted = []
                while end < len(code) and isinstance(emit := code[end], s.Emit) and emit.signal in self._pure:
                    emitted.append(emit.signal)
                    end += 1
                end += end < len(code) and is_never_reached(code[end])
                end += end < len(code) and is_never_reached(code[end])
                following = code[end] if end < len(code) and emitted else None
                if isinstance(following, s.Catch):
                    sure.update(emitted)
                    self._join([*emitted, *falling.get(statement.trap, ())])
                    falling[following.trap] = emitted
                elif isinstance(following, s.Exit):
                    by_exit[following.trap].append(emitted)
        for trap, blocks in by_exit.items():
            if trap not in after_other_code and len(blocks) == self._exits[trap]:
                sure.update(signals := [signal for block in blocks for signal in block])
                self._join([*signals, *falling.get(trap, ())])
        self.ways = {signal for signal, count in sure.items() if count == self._emissions[signal]}

    def memories_in(self, scope: s.Local) -> list[str]:
        """The variables that are only given numbers, and only read to choose a jump."""
        names = [one.name for one in scope.declarations if scope.kind == "var" and is_counter(one)]
        return [name for name in names if name in self._resumed and name not in self._not_memories]

    def activities_in(self, scope: s.Local) -> list[str]:
        """The signals that are pure, emitted only where a state comes to rest, and tested only under `pre`.

        If an edit has left only some of the scope so, their names must say it too.
        """
        unfit = self._tested | self._not_at_rest | self.ways
        names = [one.name for one in scope.declarations if scope.kind == "signal" and not one.type]
        names = [name for name in names if name not in unfit and self._emissions[name]]
        return names if len(names) == len(scope.declarations) else [name for name in names if "_active" in name]


def is_never_reached(statement: s.Statement | None) -> bool:
    """Whether it is the test that no other way is taken, or that this one is."""
    if not isinstance(statement, s.Present):
        return False
    return [*[branch.body for branch in statement.branches], statement.otherwise] in (
        [s.Halt(), None],
        [None, s.Halt()],
    )


def resumed_values(test: s.If) -> dict[int, Code]:
    """The code for each value, if the statement is `if m = 1 then ...jump elsif m = 2 then ...`. Else it is empty."""
    found = {}
    for branch in test.branches:
        code = listed(branch.body)
        match branch.condition, code:
            case s.Operation("=", [s.Name(), s.Value(int(value))]), [*_, s.Exit() | s.GotoPause() | s.Present()]:
                found[value] = code
            case _:
                return {}
    return {} if test.otherwise else found
