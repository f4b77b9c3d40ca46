"""A search for runs that wait for timers: random bursts of inputs and long waits, from the states that were novel.

Input: a Runner. Output: the instants that it runs, each with its events. It proves nothing.

A state is *novel* if one of its parts has a value that was not seen there before (Lipovetzky and Geffner, 2012). The
novel state that was chosen least often gets a burst of random inputs, and then a wait. A wait stops wherever a part
changes, except for timers and for parts that have changed a few times in it. So it passes each timeout singly, but a
thousand equal cycles at once.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Set
from functools import partial
from heapq import heappop, heappush
from random import Random
from typing import Any

from syncharts.translator.checking.safety.state_exploration import InputRun, Outcome, Runner
from syncharts.translator.checking.safety.stimuli import Inputs
from syncharts.translator.data.acceleration import pass_while, split_snapshot

_LONGEST_WAIT = 1 << 33  # instants
_WORK_PER_WAIT = 60  # instants that really run. Every second wait may take twice as many, every fourth twice that, ...
_VALUES_PER_PART = 24
_STOPS_PER_PART = 4
_STEPS_OF_A_TIMER = 3
_SMALL = (0, 1, 2, 3)  # values that may equal an input by chance
_BURSTS = (1, 1, 1, 2, 3)
_HELD_SHARE = 0.25


class WaitingSearch:
    """Keeps its states from one `run` to the next. Nothing else may use the runner during one."""

    def __init__(self, runner: Runner) -> None:
        self._runner, self._monitor, self._rng = runner, runner.monitor, Random(0)
        self._seen: dict[int, set[Any]] = defaultdict(set)
        self._timers: set[int] = set()
        self._monitor.reset()
        self._states: list[tuple[Hashable, InputRun | None]] = [(self._monitor.snapshot(), None)]
        self._queue = [(0, 0)]  # how often each state was chosen, and minus its index, so that the latest is first
        self._waits = self._last = 0

    def run(self, instants: int, wanted: Set[str]) -> Iterator[Outcome]:
        """Really runs about so many instants. Of those in a wait, it yields all that have a `wanted` event."""
        runner, monitor, rng, end = self._runner, self._monitor, self._rng, self._runner.instants + instants
        while runner.instants < end:
            visits, place = heappop(self._queue)
            heappush(self._queue, (visits + 1, place))
            state, run = self._states[-place]
            monitor.restore(state)
            for _ in range(rng.choice(_BURSTS)):
                run, events = runner.step(run, inputs := runner.stimuli.few_random_inputs(rng))
                yield run, events
                if monitor.failed:
                    break
                if self._is_novel(self._parts(), inputs):
                    self._keep(monitor.snapshot(), run)
            else:
                assert run
                self._waits += 1
                self._last = min(end, runner.instants + _WORK_PER_WAIT * (self._waits & -self._waits))
                yield from self._wait(run, inputs if rng.random() < _HELD_SHARE else {}, wanted)

    def _wait(self, run: InputRun, inputs: Inputs, wanted: Set[str]) -> Iterator[Outcome]:
        runner, monitor, end = self._runner, self._monitor, run.length + _LONGEST_WAIT
        stops, steps, parts = Counter[int](), dict[int, list[int]](), self._parts()
        while runner.instants < self._last:
            ignored = self._timers.union(place for place, count in stops.items() if count >= _STOPS_PER_PART)
            watched = [(place, part) for place, part in enumerate(parts) if place not in ignored]
            if passed := pass_while(monitor, partial(self._is_quiet, inputs, watched, wanted), end - run.length):
                run, steps, parts = InputRun(run, inputs, run.length + passed), {}, self._parts()
            if run.length >= end:
                return
            earlier, before = parts, (monitor.snapshot(), run)
            run, events = runner.step(run, inputs)
            yield run, events
            if monitor.failed:
                return
            parts = self._parts()
            for place, (old, new) in enumerate(zip(earlier, parts, strict=False)):
                stops[place] += old != new
                if type(old) is int is type(new):
                    recent = steps[place] = [*steps.get(place, ()), new - old][-_STEPS_OF_A_TIMER:]
                    if old != new and recent == [new - old] * _STEPS_OF_A_TIMER:
                        self._timers.add(place)
            if self._is_novel(parts, inputs):
                if passed:  # other inputs in the instant of a timeout may lead elsewhere
                    self._keep(*before)
                self._keep(monitor.snapshot(), run)

    def _is_quiet(self, inputs: Inputs, watched: list[tuple[int, Any]], wanted: Set[str]) -> bool:
        _, events = self._runner.step(None, inputs)
        if self._monitor.failed or self._runner.instants >= self._last or not wanted.isdisjoint(events):
            return False
        parts = self._parts()
        return all(place < len(parts) and parts[place] == part for place, part in watched)

    def _parts(self) -> list[Any]:
        frame, numbers = split_snapshot(self._monitor.snapshot())
        rest = iter(numbers)
        return [next(rest) if part is None else part for part in frame]

    def _is_novel(self, parts: list[Any], inputs: Inputs) -> bool:
        """Notes the values. A mere copy of an input is not novel, since any instant can give it."""
        given, is_novel = [value for value in inputs.values() if type(value) is int], False
        for place, part in enumerate(parts):
            seen = self._seen[place]
            if part not in seen and len(seen) < _VALUES_PER_PART and place not in self._timers:
                seen.add(part)
                is_novel |= part not in given or part in _SMALL
        return is_novel

    def _keep(self, state: Hashable, run: InputRun) -> None:
        heappush(self._queue, (0, -len(self._states)))
        self._states.append((state, run))
