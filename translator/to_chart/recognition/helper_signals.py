"""Finds the helpers whose scope lies outside the state that they serve, by how the whole program uses them.

These are the variables of history, the signals of the ways into a state, and the signals of `in`. A user's own can look
the same, so each finding is only a guess until the chart has been mapped again.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import pairwise

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in
from syncharts.translator.to_chart.recognition.patterns import is_counter, listed, names_in, substituted
from syncharts.translator.to_chart.recognition.sketches import Code

# What may follow where a state comes to rest: the rest itself, or code of the exit protocol.
_AFTER_ACTIVITY = (s.GotoPause, s.Pause, s.Loop, s.Present, s.Local)


class Usage:
    """How a program uses its names. `ways` are the signals that look like those of a way, and `entered` their traps."""

    def __init__(self, body: s.Statement) -> None:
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

    def _count(self, statement: s.Statement) -> None:
        if isinstance(statement, s.GotoPause):
            self.gotopauses[statement.label] += 1
        elif isinstance(statement, s.Exit):
            self._exits[statement.trap] += 1
        elif isinstance(statement, s.Trap):
            self.traps.update({trap.name: len(self.traps) + place for place, trap in enumerate(statement.traps)})
        elif isinstance(statement, s.Local) and statement.kind == "signal":
            self._pure.update(declared.name for declared in statement.declarations if not declared.type)
        elif isinstance(statement, s.Emit):
            self._emissions[statement.signal] += statement.kind == "emit"
            self._not_memories |= names_in(statement.value)
        elif isinstance(statement, s.Assign):
            if not isinstance(statement.value, s.Value):
                self._not_memories |= names_in(statement)
        elif isinstance(statement, s.Call):
            self._not_memories |= names_in(statement)
        elif isinstance(statement, s.If):
            used = names_in([branch.condition for branch in statement.branches])
            (self._resumed if resumed_values(statement) else self._not_memories).update(used)
        elif isinstance(statement, s.Present):
            self._note_tests([branch.condition for branch in statement.branches])
        elif isinstance(statement, (s.Abort, s.Await)):
            self._note_tests([case.delay.event for case in statement.cases])
        elif isinstance(statement, s.Suspend):
            self._note_tests([statement.delay.event])

    def _note_tests(self, events: list[s.Expression]) -> None:
        for event in events:
            substituted(event, lambda part: self._tested.add(part.text) if isinstance(part, s.Name) else None)

    def _find_ways(self, sequences: list[Code]) -> None:
        """A way is `catch W; emit W`, which falls into the next catch or exits to the code that all ways share."""
        sure: Counter[str] = Counter()
        by_exit: dict[str, list[list[str]]] = defaultdict(list)
        after_other_code: set[str] = set()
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
                elif isinstance(following, s.Exit):
                    by_exit[following.trap].append(emitted)
        for trap, blocks in by_exit.items():
            if trap not in after_other_code and len(blocks) == self._exits[trap]:
                sure.update(signal for block in blocks for signal in block)
        self.ways = {signal for signal, count in sure.items() if count == self._emissions[signal]}

    def are_memories(self, scope: s.Local) -> bool:
        """Whether the variables are only given numbers, and only read to choose a jump."""
        names = [declared.name for declared in scope.declarations]
        is_possible = all(map(is_counter, scope.declarations)) and self._not_memories.isdisjoint(names)
        return scope.kind == "var" and is_possible and bool(self.ways or self._resumed.intersection(names))

    def are_activities(self, scope: s.Local) -> bool:
        """Whether the signals are pure, emitted only where a state comes to rest, and tested only under `pre`."""
        unfit = self._tested | self._not_at_rest | self.ways
        return scope.kind == "signal" and all(
            not one.type and one.name not in unfit and self._emissions[one.name] for one in scope.declarations
        )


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
