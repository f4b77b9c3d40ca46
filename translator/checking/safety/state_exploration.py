"""Explicit-state search: runs a monitor along a trace, or breadth first through its states, and shrinks traces.

A state is not tried on every combination of inputs. One instant covers all that agree on the inputs which it consulted.
The others are divided into cubes by the first consulted input on which they disagree, and tried in the same way.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Hashable, Iterable, Iterator, Set
from dataclasses import dataclass
from typing import NamedTuple

from syncharts.translator.checking.safety.monitors import Monitor, Repeating
from syncharts.translator.checking.safety.stimuli import Cube, Inputs, Stimuli
from syncharts.translator.checking.symbolic.effort import Effort, Progress
from syncharts.translator.support.breadth_first import BreadthFirstSearch

_REPORT_EVERY = 64
_SHRINKING_INSTANTS, _SHRINKING_LONG_RUNS = 20_000, 4_000  # instants that really run
_SHRUNK_INPUTS = 8


class Stretch(NamedTuple):
    """The same inputs in `repeat` instants in a row."""

    inputs: Inputs
    repeat: int = 1


@dataclass(eq=False, slots=True, repr=False)
class InputRun:
    """An input trace as a linked list from its end, so that many can share a prefix.

    `length` counts all its instants. Those that `before` lacks, which may be millions, all have `inputs`.
    """

    before: InputRun | None
    inputs: Inputs
    length: int

    def stretches(self) -> list[Stretch]:
        """The trace, with equal instants in a row joined."""
        stretches: list[Stretch] = []
        run: InputRun | None = self
        while run:
            repeat = run.length - (run.before.length if run.before else 0)
            if stretches and repr(stretches[-1].inputs) == repr(run.inputs):  # == would join 0.0 and -0.0
                repeat += stretches.pop().repeat
            stretches.append(Stretch(run.inputs, repeat))
            run = run.before
        return stretches[::-1]

    def trace(self) -> list[Inputs]:
        """The trace, instant by instant. Prefer `stretches` where it may be long."""
        return [inputs for inputs, repeat in self.stretches() for _ in range(repeat)]


Outcome = tuple[InputRun, Collection[str]]


class Runner:
    """Runs a monitor on inputs from `stimuli`.

    `instants` counts all that it has run. `states` is the number that the last `explore` found, and `exhausted` tells
    whether it went through them all.
    """

    def __init__(self, monitor: Monitor, stimuli: Stimuli, effort: Effort) -> None:
        self.stimuli = stimuli
        self.instants = self.states = 0
        self.exhausted = False
        self.monitor = monitor
        self._progress = effort.progress

    def step(self, before: InputRun | None, inputs: Inputs) -> Outcome:
        """Runs one instant from the monitor's present state, to which `before` has led."""
        self.instants += 1
        if self._progress and not self.instants % _REPORT_EVERY:
            self._progress(Progress(self.instants, 0, 0))
        return InputRun(before, inputs, before.length + 1 if before else 1), self.monitor.step(inputs)

    def play(self, trace: Iterable[Inputs]) -> Iterator[Outcome]:
        """Runs the trace from the start, up to a failure, and yields each instant with its events."""
        self.monitor.reset()
        run = None
        for inputs in trace:
            run, events = self.step(run, inputs)
            yield run, events
            if self.monitor.failed:
                return

    def play_stretches(self, stretches: Iterable[Stretch], limit: int, wanted: Set[str]) -> Iterator[Outcome]:
        """Like `play`, but it leaves out instants without a `wanted` event, if a Repeating monitor passes them at once.

        It gives up once `limit` instants have really run.
        """
        monitor, run, last = self.monitor, None, self.instants + limit
        repeating = monitor if isinstance(monitor, Repeating) else None
        monitor.reset()
        for inputs, left in stretches:
            before = run
            while left:
                run, events = self.step(run, inputs)
                run.before, left = before, left - 1
                yield run, events
                if monitor.failed or self.instants >= last:
                    return
                if left and repeating:
                    work, passed = repeating.work, repeating.repeat(inputs, left, wanted)
                    self.instants += repeating.work - work
                    if self._progress:
                        self._progress(Progress(self.instants, 0, 0))
                    run, left = InputRun(before, inputs, run.length + passed), left - passed

    def run_to(self, event: str, trace: Iterable[Inputs]) -> InputRun | None:
        """The shortest prefix of the trace that ends with the event, if there is one."""
        return next((run for run, events in self.play(trace) if event in events), None)

    def explore(self, limit: int) -> Iterator[Outcome]:
        """Yields at most `limit` instants, the shortest runs first. Nothing else may use the monitor meanwhile."""
        monitor, last = self.monitor, self.instants + limit
        monitor.reset()
        search = BreadthFirstSearch[Hashable, InputRun](monitor.snapshot())
        self.states, self.exhausted = 1, False
        for state in search:
            pending: deque[Iterable[Cube]] = deque([[{}]])
            while pending:
                for cube in pending.popleft():
                    if (inputs := self.stimuli.least(cube)) is None:
                        continue
                    if self.instants >= last:
                        return
                    monitor.restore(state)
                    run, events = self.step(search.last_edge, inputs)
                    pending.append(self._remaining_cubes(cube, inputs, list(monitor.consulted())))
                    if not monitor.failed:
                        search.reach(monitor.snapshot(), run)
                        self.states = len(search.vertices)
                    yield run, events
        self.exhausted = True

    def _remaining_cubes(self, cube: Cube, tried: Inputs, consulted: list[str]) -> Iterator[Cube]:
        """Disjoint cubes for the part of `cube` that the instant just `tried` does not cover."""
        values, fixed = self.stimuli.values, dict(cube)
        for name in (*self.stimuli.matters_always, *consulted):
            if name in values and name not in fixed:
                fixed[name] = tried.get(name)
                yield from ({**fixed, name: value} for value in values[name] if value != fixed[name])

    def shrunk(self, event: str, run: InputRun) -> InputRun:
        """The run without the instants, and then the inputs, that the event turns out not to need."""
        last, size = self.instants + _SHRINKING_INSTANTS, run.length
        while size := size // 2:
            start = 0
            while start + size <= run.length and self.instants < last:
                trace = run.trace()
                shorter = self.run_to(event, trace[:start] + trace[start + size :])
                run, start = (shorter, start) if shorter else (run, start + size)
        for index, name in [(index, name) for index, inputs in enumerate(run.trace()) for name in inputs]:
            if index >= run.length or self.instants >= last:
                break
            trace = run.trace()
            if (fewer := self.stimuli.least({**trace[index], name: None})) is not None:
                run = self.run_to(event, [*trace[:index], fewer, *trace[index + 1 :]]) or run
        return run

    def with_fewer_stretches(self, event: str, run: InputRun) -> InputRun:
        """Like `shrunk` for a long run, of which it tries to leave out whole stretches."""
        stretches, last = run.stretches(), self.instants + _SHRINKING_LONG_RUNS
        size = len(stretches)
        while size := size // 2:
            start = 0
            while start + size < len(stretches) and self.instants < last:
                outcomes = self.play_stretches(
                    stretches[:start] + stretches[start + size :], last - self.instants, {event}
                )
                if found := next((found for found, events in outcomes if event in events), None):
                    run, stretches = found, found.stretches()
                else:
                    start += size
        return run

    def with_fewer_inputs(self, event: str, run: InputRun) -> InputRun:
        """Like `shrunk` for a long run, but it tries only to leave out inputs, and only a few of them."""
        stretches, last = run.stretches(), self.instants + _SHRINKING_INSTANTS
        given = [(place, name) for place, (inputs, _) in enumerate(stretches) for name in inputs]
        for place, name in given[-_SHRUNK_INPUTS:]:
            if (
                self.instants < last
                and (fewer := self.stimuli.least({**stretches[place].inputs, name: None})) is not None
            ):
                tried = [*stretches[:place], Stretch(fewer, stretches[place].repeat), *stretches[place + 1 :]]
                outcomes = self.play_stretches(tried, last - self.instants, {event})
                if found := next((found for found, events in outcomes if event in events), None):
                    run, stretches = found, tried
        return run
