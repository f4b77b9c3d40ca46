"""The logical behavioural semantics (Berry, 1999), used to say what kind of fault a non-constructive program has.

Input: a kernel program. Output: a Classification, with a shortest trace to the instant that shows it.

A status for each signal is *coherent* if the signals present are exactly those emitted under it. What Must and Cannot
find holds in every coherent assignment. So only where they get stuck is a status assumed, both ways, and the assumption
is checked when the reaction is over. Reactions are replayed from a snapshot, since Must never undoes anything.

Data other than bounded counters is left out, and each test on it is free, like an input. A *cube* fixes some inputs and
data tests. It is split only when a reaction consults one that it leaves open, so unused inputs cost nothing.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from syncharts.translator.data.objects import Relation, Signal
from syncharts.translator.data.values import user_zero
from syncharts.translator.interpreters.constructive.environment import Incarnation
from syncharts.translator.interpreters.constructive.machine import Reaction
from syncharts.translator.interpreters.constructive.reference_engine import Interpreter
from syncharts.translator.interpreters.constructive.waits import quoted
from syncharts.translator.interpreters.logical.free_data import DataTest, FreeData, InputCube
from syncharts.translator.kernel.statements import Program
from syncharts.translator.support.breadth_first import BreadthFirstSearch
from syncharts.translator.support.diagnostics import BudgetExceededError, ReactionError

DEFAULT_BUDGET = 200_000
_ASSIGNMENTS_SHOWN = 8

Kind = Literal["constructive", "logically correct but not constructive", "non-deterministic", "non-reactive"]
Trace = list[dict[str, Any]]


@dataclass(slots=True)
class Classification:
    """`trace` has the inputs up to and including the instant that shows the kind; it is empty if constructive."""

    kind: Kind
    trace: Trace = field(default_factory=list)
    detail: str = ""


def classify(program: Program, budget: int | None = None) -> Classification:
    """Judges every reachable instant that the relations allow. `budget` is a number of reactions to try.

    The first instant, breadth first, with no coherent assignment or with several decides the kind.
    """
    search = _ReactionSearch(program, DEFAULT_BUDGET if budget is None else budget)
    verdict = Classification("constructive")
    states = BreadthFirstSearch[Hashable, dict[str, Any]](search.initial)
    for state in states:
        for inputs, attempts in search.instants(state):
            coherent = [attempt for attempt in attempts if not attempt.flaw]
            if len(coherent) != 1:
                kind: Kind = "non-deterministic" if coherent else "non-reactive"
                return Classification(kind, [*states.path(), inputs], _detail(attempts))
            if coherent[0].stuck_on and verdict.kind == "constructive":
                trace = [*states.path(), inputs]
                verdict = Classification("logically correct but not constructive", trace, _detail(attempts))
            if coherent[0].successor is not None:
                states.reach(coherent[0].successor, inputs)
    return verdict


@dataclass(slots=True)
class _AssumedReaction:
    """One reaction under some assumptions. `flaw` says why it is not coherent; `successor` is None if it terminated."""

    assumptions: list[tuple[Incarnation, bool]] = field(default_factory=list)
    stuck_on: list[Incarnation] = field(default_factory=list)
    statuses: list[tuple[Signal, bool]] = field(default_factory=list)
    flaw: str = ""
    successor: Hashable = None
    consulted: list[Signal | DataTest] = field(default_factory=list)
    tests_data: bool = False


class _ReactionSearch:
    """Finds all reactions of a program from one state."""

    def __init__(self, program: Program, budget: int) -> None:
        self._interface = program.interface
        self._inputs = dict.fromkeys(program.interface.inputs)
        self._data = FreeData(program.interface)
        self._interpreter = Interpreter(program, self._data)
        self._under_pre = [signal for signal in self._inputs if signal in self._interpreter.machine.index.under_pre]
        self._budget = self._left = budget
        self.initial = self._interpreter.snapshot()

    def instants(self, state: Hashable) -> Iterator[tuple[dict[str, Any], list[_AssumedReaction]]]:
        """For each cube that fixes all that matters in the state: inputs that lie in it, and every attempt to react."""
        cubes: list[InputCube] = [{}]
        while cubes:
            cube = cubes.pop()
            present = _least_inputs(cube, self._interface.relations)
            if present is None:
                continue
            inputs = {s.name: user_zero(s.type) if s.type else True for s in self._inputs if s in present}
            attempts = list(self._attempts(state, inputs, cube))
            consulted = [*self._under_pre, *(variable for attempt in attempts for variable in attempt.consulted)]
            # The attempts cover one value of each open variable; each other value is a cube of its own.
            for variable in consulted:
                if variable not in cube:
                    cubes.append({**cube, variable: variable not in present})
                    cube[variable] = variable in present
            yield inputs, attempts

    def _attempts(self, state: Hashable, inputs: dict[str, Any], cube: InputCube) -> Iterator[_AssumedReaction]:
        """One attempt for each combination of assumptions, by backtracking."""
        pending: list[list[bool]] = [[]]
        while pending:
            choices = pending.pop()
            attempt = self._attempt(state, inputs, cube, choices)
            assumed = [present for _, present in attempt.assumptions]
            pending += [[*assumed[:index], True] for index in range(len(choices), len(assumed))]
            yield attempt

    def _attempt(
        self, state: Hashable, inputs: dict[str, Any], cube: InputCube, choices: list[bool]
    ) -> _AssumedReaction:
        self._spend()
        interpreter, attempt = self._interpreter, _AssumedReaction()
        interpreter.restore(state)
        self._data.begin(cube)
        reaction, env = interpreter.begin(inputs)
        try:
            _react_with_assumptions(reaction, choices, attempt)
        except ReactionError as instantaneous_loop:
            attempt.flaw = instantaneous_loop.message
        attempt.consulted = [*(found.signal for found in env.own if found.signal in self._inputs), *self._data.tests]
        attempt.tests_data = bool(self._data.tests)
        if not attempt.flaw:
            local = [found for scope in interpreter.machine.must.scopes_run for found in scope.own]
            attempt.statuses = [(s, env.find(s).emitted) for s in self._interface.outputs]
            attempt.statuses += [(found.signal, found.emitted) for found in local if found.signal.role is None]
            interpreter.finish(env)
            attempt.successor = None if interpreter.terminated() else interpreter.snapshot()
        return attempt

    def _spend(self) -> None:
        self._left -= 1
        if self._left < 0:
            raise BudgetExceededError(
                f"classifying gave up after {self._budget} reactions; "
                "raise the budget, add input relations, or classify a smaller part of the model"
            )


def _react_with_assumptions(reaction: Reaction, choices: list[bool], attempt: _AssumedReaction) -> None:
    """Completes the reaction. Where it is stuck, it assumes the next status of `choices`, and then absence.

    A wait for a value is simply ended, since there are no values.
    """
    while not reaction.propagate():
        waits = reaction.waits()
        attempt.stuck_on = attempt.stuck_on or [blocked for wait in waits for blocked in wait.signals]
        values = [blocked for wait in waits if wait.on_data for blocked in wait.signals]
        for blocked in values:
            blocked.closed = True
        if not values:
            blocked, count = waits[0].signals[0], len(attempt.assumptions)
            blocked.status = count < len(choices) and choices[count]
            attempt.assumptions.append((blocked, blocked.status))
    for assumed, present in attempt.assumptions:
        if assumed.emitted != present:
            attempt.flaw = f"{assumed.signal.name} is {'not emitted' if present else 'emitted'}"
            if assumed.signal.role is not None:
                attempt.flaw = f"it turns out that {_status(assumed.signal, not present)}"


def _least_inputs(cube: InputCube, relations: list[Relation]) -> set[Signal] | None:
    """The fewest present inputs that agree with a cube and the relations, if any do."""
    present = {variable for variable, answer in cube.items() if answer and isinstance(variable, Signal)}
    implications = [relation.signals for relation in relations if relation.kind == "=>"]
    while implied := {then for given, then in implications if given in present and then not in present}:
        present |= implied
    clash = any(len(present.intersection(r.signals)) > 1 for r in relations if r.kind == "#")
    return None if clash or not all(cube.get(signal, True) for signal in present) else present


def _detail(attempts: list[_AssumedReaction]) -> str:
    coherent = [attempt for attempt in attempts if not attempt.flaw]
    if not coherent:
        lines = ["no status assignment is coherent:"]
        shown = [
            f"with {_spelled([(found.signal, present) for found, present in attempt.assumptions])}, {attempt.flaw}"
            if attempt.assumptions
            else attempt.flaw
            for attempt in attempts
        ]
    else:
        only = f"one status assignment is coherent, but Must and Cannot do not decide {quoted(coherent[0].stuck_on)}:"
        lines = [only if len(coherent) == 1 else f"{len(coherent)} status assignments are coherent:"]
        shown = [_spelled(attempt.statuses) for attempt in coherent]
    lines += [f"  {line}" for line in shown[:_ASSIGNMENTS_SHOWN]]
    if len(shown) > _ASSIGNMENTS_SHOWN:
        lines.append(f"  and {len(shown) - _ASSIGNMENTS_SHOWN} more")
    if any(attempt.tests_data for attempt in attempts):
        lines.append("data tests were taken to go either way")
    return "\n".join(lines)


def _spelled(statuses: list[tuple[Signal, bool]]) -> str:
    return ", ".join(_status(signal, present) for signal, present in statuses)


def _status(signal: Signal, present: bool) -> str:
    if signal.role is None:
        return f"{signal.name} {'present' if present else 'absent'}"
    return f"[{signal.role or 'control gets this far'}] {'holds' if present else 'fails'}"
