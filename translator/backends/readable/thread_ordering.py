"""Static scheduling of parallel threads, by a topological order of their strongly connected components.

Input: routines with Threads. Output: routines without. A thread stays whole unless it lies on a cycle. The threads of
a cycle are split (fission.py), or else repeated (fixed_points.py).
"""

from __future__ import annotations

from dataclasses import replace
from typing import assert_never

from syncharts.translator.backends.readable.call_precedence import CallPrecedence
from syncharts.translator.backends.readable.fission import Fission
from syncharts.translator.backends.readable.fixed_points import fixed_point
from syncharts.translator.backends.readable.footprints import Footprint, Footprints
from syncharts.translator.backends.readable.precedence_graph import Precedences
from syncharts.translator.backends.readable.routines import (
    Automata,
    Chain,
    Goto,
    Rounds,
    Routine,
    Speculation,
    Step,
    Switch,
    Threads,
)
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import Fault, Raise, TaskStep
from syncharts.translator.support.graphs import components


class HostInCycleError(Exception):
    """Threads that use the host have no static order. `owner` names the state that has them."""

    def __init__(self, owner: str) -> None:
        super().__init__(owner)
        self.owner = owner


def order_threads(automata: Automata, calls: CallPrecedence | None, *, defers_calls: bool) -> Automata:
    """Raises HostInCycleError. The input stays as it is.

    With `defers_calls`, no instant gives up the written order of calls, so threads that make some may be repeated.
    """
    footprints = Footprints(automata.reaction)
    ordering = _ThreadOrdering(Precedences(footprints, calls), defers_calls)
    reaction = ordering.all(automata.reaction)
    repeated = {*footprints.signals(footprints.of_all(automata.reaction).repeated), *automata.interface.inputs}
    return replace(automata, reaction=reaction, repeated=repeated, speculation=ordering.speculation)


class _ThreadOrdering:
    def __init__(self, precedences: Precedences, defers_calls: bool) -> None:
        self._defers_calls = defers_calls
        self._precedences = precedences
        self._done: dict[Step, list[Step]] = {}
        self._saved: dict[Chain, Variable] = {}
        self.speculation = Speculation()

    def all(self, steps: list[Step]) -> list[Step]:
        return [ordered for step in steps for ordered in self._one(step)]

    def _one(self, step: Step) -> list[Step]:
        if step not in self._done:
            self._done[step] = self._order(step)
        return self._done[step]

    def _order(self, step: Step) -> list[Step]:
        match step:
            case Assign() | Call() | Raise() | TaskStep() | Fault() | Goto() | Rounds():
                return [step]
            case Chain():
                return [Chain([arm._replace(body=self.all(arm.body)) for arm in step.arms])]
            case Switch():
                return [replace(step, cases=[case._replace(body=self.all(case.body)) for case in step.cases])]
            case Routine():
                return [replace(step, body=self.all(step.body))]
            case Threads():
                return self._threads(step)
            case _:
                assert_never(step)

    def _threads(self, step: Threads) -> list[Step]:
        footprints = [self._precedences.footprints.of_all(thread) for thread in step.threads]
        if self._precedences.allow_written_order(footprints):
            return [ordered for thread in step.threads for ordered in self.all(thread)]
        before: list[set[int]] = [set() for _ in footprints]
        for first, second in self._precedences.edges(footprints, lambda first, second: second - first):
            before[second].add(first)
        steps: list[Step] = []
        for group in map(sorted, components(range(len(before)), lambda index: sorted(before[index]))):
            cycle = Threads([step.threads[index] for index in group], step.owner)
            steps += self._cycle(cycle, [footprints[n] for n in group]) if group[1:] else self.all(cycle.threads[0])
        return steps

    def _cycle(self, cycle: Threads, footprints: list[Footprint]) -> list[Step]:
        split = Fission(self._precedences, self._one, self._saved).interleave(cycle)
        if split is not None:
            return split
        if any(one.uses_host or (one.calls and not self._defers_calls) for one in footprints):
            raise HostInCycleError(cycle.owner)
        tested = backward = 0
        for footprint in footprints:
            backward |= footprint.emitted & tested
            tested |= footprint.tested
        body = [ordered for thread in cycle.threads for ordered in self.all(thread)]
        return [fixed_point(cycle.owner, body, self._precedences.footprints.signals(backward), self.speculation)]
