"""Mutation analysis: adds traces to a test suite until they kill every mutant in which one transition is redirected.

Input: a chart, and traces that fire its transitions. Output: further traces, and the mutants that survive even those.
The chart is changed only while a mutant runs.

Firing a transition does not always show its target. An enclosing state may be left in the same instant, the target may
be left at once, or the wrong target may lead on to the right one. So each mutant is run on the traces, on the chart
interpreter. If it passes them, the chart and the mutant are explored side by side from the states in which the
transition can fire. With data, they are also run on random traces. All traces keep the chart's assumptions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from syncharts.driver.loading import Loaded
from syncharts.traces.ports import Ports
from syncharts.translator.chart.cycle_rule import check_instantaneous_cycles
from syncharts.translator.chart.elements import Chart, Transition
from syncharts.translator.checking.safety.state_exploration import Runner, Stretch
from syncharts.translator.checking.safety.stimuli import Inputs, Stimuli
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.acceleration import WORTH_ACCELERATING, pass_while
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.support.diagnostics import BudgetExceededError, Report
from syncharts.verification.mutant_monitors import (
    DIFFERS,
    AssumingChart,
    ChartAlone,
    ChartAndMutant,
    Visible,
    differ,
    react,
)
from syncharts.verification.reachable_parts import written_transitions
from syncharts.verification.redirections import Redirection, TargetFilter, other_targets, redirected
from syncharts.verification.subjects import host_samples

_MOST_STARTS = 32  # states from which one transition is searched
# Budgets, in instants.
_FOR_STARTS = 5_000
_FROM_ONE_START = 400
_FOR_ONE_REDIRECTION = 2_000
_FOR_ALL_SEARCHES = 60_000
_FOR_ALL_REPLAYS = 100_000
_FOR_RANDOM_TRACES = 10_000
_RANDOM_LENGTH = 24
_MOST_RECORDS = 20_000  # of one trace


class MutationResult(NamedTuple):
    """The `traces` to add, the legal mutants that pass even those, and how many the budget left `untried`."""

    traces: list[list[Stretch]]
    survivors: list[Redirection]
    untried: int


class _RecordedInstant(NamedTuple):
    """An instant of a trace, with the engine's state before it. Those that `repeat` it show nothing new."""

    before: Hashable
    inputs: Inputs
    seen: Visible
    repeat: int


def distinguishing_traces(
    loaded: Loaded, traces: Sequence[Sequence[Stretch]], effort: Effort, host: Host | None
) -> MutationResult:
    """Finds traces that kill the mutants which pass the given ones. Only transitions that those fire are mutated."""
    assert loaded.chart
    analysis = _MutationAnalysis(loaded, loaded.chart, traces, effort, host)
    added, survivors, untried = [], [], 0
    for redirection in analysis.candidates():
        if analysis.is_spent():
            untried += 1
            continue
        if analysis.is_killed(redirection) or not analysis.is_legal(redirection):
            continue
        if trace := analysis.search(redirection):
            analysis.add(trace)
            added.append(trace)
        else:
            survivors.append(redirection)
    left = []
    for redirection in survivors:
        if analysis.is_killed(redirection):
            continue
        if trace := analysis.search_at_random(redirection, _FOR_RANDOM_TRACES // len(survivors)):
            analysis.add(trace)
            added.append(trace)
        else:
            left.append(redirection)
    return MutationResult(added, left, untried)


class _MutationAnalysis:
    """The traces so far, the engine on which the chart and all its mutants run, and what is left of the budgets."""

    def __init__(
        self, loaded: Loaded, chart: Chart, traces: Sequence[Sequence[Stretch]], effort: Effort, host: Host | None
    ) -> None:
        self._chart, self._effort = chart, effort
        # The engine keeps only the memories that a history transition can read, so it is told of the redirected ones.
        to_history = [replace(t, target=other) for t in chart.transitions if t.history for other in other_targets(t)]
        engine = ChartEngine(replace(chart, transitions=[*chart.transitions, *to_history]), host)
        assumed = [one for one in chart.properties if one.kind == "assume"]
        self._engine = AssumingChart(loaded, engine, host, assumed) if assumed else engine
        self._initial = self._engine.snapshot()
        self._ports = Ports(loaded.interface)
        self._given = [*loaded.interface.inputs, *loaded.interface.sensors]
        self._stimuli = Stimuli(
            loaded.interface, loaded.interface.relations, [loaded.program()], host_samples(host, loaded.interface)
        )
        # For each transition, the traces that fire it, each with the place where it first does.
        self._firings: dict[int, list[tuple[list[_RecordedInstant], int]]] = defaultdict(list)
        self._explored: dict[int, list[tuple[Hashable, list[Stretch]]]] | None = None
        self._replays_left, self._searches_left = _FOR_ALL_REPLAYS, _FOR_ALL_SEARCHES
        for trace in traces:
            self.add(trace)

    def add(self, trace: Iterable[Stretch]) -> None:
        """Records a trace. Its input values become values to try in later searches."""
        recorded: list[_RecordedInstant] = []
        first: dict[int, int] = {}
        self._engine.reset()
        pending = list(trace)[::-1]
        while pending and len(recorded) < _MOST_RECORDS:
            (inputs, left), before = pending.pop(), self._engine.snapshot()
            if (seen := react(self._engine, inputs)) is None:
                break
            for index in self._engine.fired:
                first.setdefault(index, len(recorded))
            is_alike = partial(self._is_alike, inputs, seen, {*first})
            repeat = 1 + (pass_while(self._engine, is_alike, left - 1) if left > WORTH_ACCELERATING else 0)
            pending += [Stretch(inputs, left - repeat)] * (left > repeat)
            recorded.append(_RecordedInstant(before, inputs, seen, repeat))
            for name, value in inputs.items():
                if value not in self._stimuli.values[name]:
                    self._stimuli.values[name].append(value)
        for index, place in first.items():
            self._firings[index].append((recorded, place))

    def _is_alike(self, inputs: Inputs, seen: Visible, fired: set[int] | None = None) -> bool:
        """Runs an instant, and tells whether it shows what was `seen`, and fires no transition but those `fired`."""
        self._replays_left -= fired is None
        is_same = not differ(seen, react(self._engine, inputs), self._ports)
        return is_same and (fired is None or fired.issuperset(self._engine.fired))

    def candidates(self) -> Iterator[Redirection]:
        """The redirections that may pass the traces. One from a final state to another changes nothing."""
        target_filter = TargetFilter(self._chart)
        for transition in written_transitions(self._chart):
            if firings := self._firings.get(transition.index):
                shown = (
                    target_filter.possible_targets(transition, recorded[place].seen.active)
                    for recorded, place in firings
                )
                targets = next((found for found in shown if found is not None), None)
                for target in other_targets(transition) if targets is None else targets:
                    if target is not transition.target and not (target.final and transition.target.final):
                        yield Redirection(transition, target)

    def is_spent(self) -> bool:
        return self._replays_left <= 0

    def is_killed(self, redirection: Redirection) -> bool:
        """Whether the mutant fails a recorded trace. Each is replayed from where it first fires the transition."""
        with redirected(redirection):
            for recorded, place in self._firings[redirection.transition.index]:
                self._engine.restore(recorded[place].before)
                for instant in recorded[place:]:
                    is_alike, more = partial(self._is_alike, instant.inputs, instant.seen), instant.repeat - 1
                    if not is_alike() or (more and pass_while(self._engine, is_alike, more) < more):
                        return True
        return False

    def is_legal(self, redirection: Redirection) -> bool:
        """False if the mutant has an instantaneous loop, since `check` refuses it without any trace."""
        if redirection.transition.timing != "instantaneous" or self._searches_left <= 0:
            return True
        self._searches_left -= len(self._chart.transitions) // 10
        report = Report()
        try:
            with redirected(redirection):
                check_instantaneous_cycles(self._chart, report)
        except BudgetExceededError:
            return False
        return not report.failed

    def search(self, redirection: Redirection) -> list[Stretch] | None:
        """A trace that the chart passes and its mutant fails, if the budget suffices to find one."""
        found, spent = None, 0
        budget = min(_FOR_ONE_REDIRECTION, self._searches_left)
        for state, prefix in self._starts(redirection.transition) if budget > 0 else ():
            runner = Runner(self._beside_mutant(redirection, state), self._stimuli, self._effort)
            outcomes = runner.explore(min(_FROM_ONE_START, budget - spent))
            if run := next((run for run, events in outcomes if DIFFERS in events), None):
                # The transition may have fired on the way there too, so the whole trace is tried.
                found = self._beside_mutant(redirection, self._initial).up_to_difference([*prefix, *run.stretches()])
            spent += runner.instants
            if found or spent >= budget:
                break
        self._searches_left -= spent
        return found

    def search_at_random(self, redirection: Redirection, instants: int) -> list[Stretch] | None:
        """Like `search`, by random traces, for a chart with data.

        Such a chart has too many states to search in order, and a difference may need values from far back.
        """
        if all(signal.type in (None, BOOLEAN) for signal in self._given):
            return None
        pair = self._beside_mutant(redirection, self._initial)
        for long in self._stimuli.random_traces(min(instants, _FOR_ONE_REDIRECTION)):
            for start in range(0, len(long), _RANDOM_LENGTH):
                if found := pair.up_to_difference([*map(Stretch, long[start : start + _RANDOM_LENGTH])]):
                    return found
        return None

    def _beside_mutant(self, redirection: Redirection, start: Hashable) -> ChartAndMutant:
        return ChartAndMutant(self._engine, redirection, self._ports, start)

    def _starts(self, transition: Transition) -> Iterator[tuple[Hashable, list[Stretch]]]:
        """States from which the transition fires, each with the inputs that lead there."""
        tried = []
        for recorded, place in self._firings[transition.index]:
            if recorded[place].before not in tried:
                tried.append(recorded[place].before)
                yield recorded[place].before, [Stretch(one.inputs, one.repeat) for one in recorded[:place]]
        if self._explored is None:
            self._explored = self._explore()
        yield from [start for start in self._explored[transition.index] if start[0] not in tried]

    def _explore(self) -> dict[int, list[tuple[Hashable, list[Stretch]]]]:
        """For each transition, some states from which it fires, by breadth-first search of the unchanged chart."""
        starts: dict[int, list[tuple[Hashable, list[Stretch]]]] = defaultdict(list)
        alone = ChartAlone(self._engine)
        for run, _ in Runner(alone, self._stimuli, self._effort).explore(_FOR_STARTS):
            for index in () if alone.failed else self._engine.fired:
                known = starts[index]
                if len(known) < _MOST_STARTS and not (known and known[-1][0] is alone.before):
                    known.append((alone.before, run.before.stretches() if run.before else []))
        return starts
