"""Fission of threads that interleave: list scheduling, then a slice of each thread for each of its runs (Weiser, 1981).

Input: parallel threads that depend on each other in a cycle. Output: one sequence that runs them, if the cycle is only
between whole steps and not between the actions and tests inside those. A step is opened only while it lies on a cycle.

    emit S; if T: a  ||  if S: emit T        becomes        emit S;  if S: emit T;  if T: a

Each slice keeps the `switch` and the `if`s around its actions. A condition that may change is saved for later slices.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby

from syncharts.translator.backends.readable.footprints import Footprint
from syncharts.translator.backends.readable.precedence_graph import Precedences
from syncharts.translator.backends.readable.routines import (
    Arm,
    Chain,
    Routine,
    Step,
    Switch,
    SwitchCase,
    Threads,
    blocks_of,
    chain,
    compare,
    store,
    when,
)
from syncharts.translator.data.expressions import TRUE, Not, Read, conjunction, may_fail
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import Temporary
from syncharts.translator.support.graphs import components

_Window = range  # of times in the schedule


@dataclass(eq=False, slots=True, repr=False)
class _Occurrence:
    """One occurrence of a step, or with no `step` a test or a join of paths. A rigid one is never opened.

    `path` has the threads around it, outermost first. Once it is opened, `inside` has an item for each step of each
    block, `tests` one for each condition that is evaluated once, and the item itself stands for its end.
    """

    step: Step | None
    path: tuple[tuple[_Occurrence, int], ...]
    footprint: Footprint = field(default_factory=Footprint)
    is_rigid: bool = False
    inside: list[list[_Occurrence]] | None = None
    tests: dict[int, _Occurrence] = field(default_factory=dict)
    changing: list[int] = field(default_factory=list)  # the tests whose outcome must be saved
    times: list[int] = field(default_factory=list)  # of itself, or of all actions and tests inside
    slices: list[Routine] = field(default_factory=list)


class Fission:
    """`ordered` gives the sequential steps for one that stays whole. `saved` has the variables for the arms taken."""

    def __init__(
        self, precedences: Precedences, ordered: Callable[[Step], list[Step]], saved: dict[Chain, Variable]
    ) -> None:
        self._precedences = precedences
        self._footprints = precedences.footprints
        self._ordered = ordered
        self._saved = saved
        self._next: dict[_Occurrence, list[_Occurrence]] = {}
        self._jumpers: dict[object, list[_Occurrence]] = {}
        self._split: list[_Occurrence] = []

    def interleave(self, threads: Threads) -> list[Step] | None:
        """None if actions and tests themselves form a cycle."""
        root = _Occurrence(threads, ())
        self._open(root)
        while cyclic := self._cyclic_items(root):
            closed = [item for item in cyclic if self._can_open(item)]
            if not closed:
                return None
            for item in closed:
                self._open(item)
        for time, item in enumerate(self._schedule(list(self._next), 0)):
            item.times = [time] * (item.inside is None and (item.step is not None or item.is_rigid))
        self._collect_times(root)
        steps = self._slice_threads(root, range(len(self._next)))
        for item in self._split:
            for index, routine in enumerate(item.slices if len(item.slices) > 1 else (), 1):
                routine.name += f"_{index}"
                routine.remark += f" Part {index} of {len(item.slices)}: a parallel region runs between the parts."
        return steps

    # The graph

    def _can_open(self, item: _Occurrence) -> bool:
        is_compound = isinstance(item.step, (Chain, Switch, Threads, Routine))
        return is_compound and item.inside is None and not item.is_rigid and item.footprint.interacts

    def _open(self, item: _Occurrence) -> None:
        step, of = item.step, self._footprints.of
        assert step is not None
        blocks = blocks_of(step)
        paths = [(*item.path, (item, n)) if isinstance(step, Threads) else item.path for n in range(len(blocks))]
        item.inside = [
            [_Occurrence(one, path, of(one)) for one in block] for block, path in zip(blocks, paths, strict=True)
        ]
        if isinstance(step, Chain):
            for index, arm in enumerate(step.arms):
                footprint = self._footprints.of_expressions([arm.condition])
                if arm.condition != TRUE and (footprint.interacts or not arm.stable):
                    item.tests[index] = _Occurrence(None, item.path, footprint, is_rigid=True)
                    # Under a wrong assumption, an emission in the arms can change the outcome.
                    if not arm.stable or footprint.tested & item.footprint.emitted:
                        item.changing.append(index)
        elif isinstance(step, Switch) and step.limit:
            for group, following in self._footprints.case_groups(step):
                if group[0] in following:  # cases that jump round in a cycle stay together
                    cycle = Switch(step.variable, [step.cases[index] for index in group], step.limit)
                    for index in group:
                        item.inside[index] = []
                    item.inside[group[0]] = [_Occurrence(cycle, item.path, of(cycle), is_rigid=True)]

    def _cyclic_items(self, root: _Occurrence) -> list[_Occurrence]:
        """Builds the graph anew."""
        start = _Occurrence(None, ())
        self._next, self._jumpers = {start: []}, defaultdict(list)
        self._link(root, start)
        active = [item for item in self._next if item.inside is None and item.footprint.interacts]
        footprints = [item.footprint for item in active]
        for first, second in self._precedences.edges(footprints, lambda a, b: _side(active[a], active[b])):
            self._next[active[first]].append(active[second])
        return [item for group in components([start], self._next.__getitem__) if len(group) > 1 for item in group]

    def _add(self, item: _Occurrence, before: list[_Occurrence]) -> _Occurrence:
        self._next[item] = []
        for earlier in before:
            self._next[earlier].append(item)
        return item

    def _link_all(self, items: list[_Occurrence], before: _Occurrence) -> _Occurrence:
        for item in items:
            before = self._link(item, before)
        return before

    def _link(self, item: _Occurrence, before: _Occurrence) -> _Occurrence:
        """Adds the edges of control for an item that follows `before`, and gives its end."""
        if item.inside is None:
            for jump in item.footprint.jumps:
                self._jumpers[item.path, jump].append(item)
            return self._add(item, [before])
        ends, step = [], item.step
        if isinstance(step, Switch) and step.limit:
            for group, _ in self._footprints.case_groups(step):
                targets = [(step.variable, step.cases[index].values[0]) for index in group]
                if sources := [source for target in targets for source in self._jumpers[item.path, target]]:
                    ends.append(self._link_all(item.inside[group[0]], self._add(_Occurrence(None, item.path), sources)))
        else:
            for index, block in enumerate(item.inside):
                if index in item.tests:
                    before = self._add(item.tests[index], [before])
                ends.append(self._link_all(block, before))
        return self._add(item, [*ends, before])

    # The schedule

    def _schedule(self, items: list[_Occurrence], depth: int) -> list[_Occurrence]:
        """The items, which share `depth` threads, in few runs of the threads inside those."""

        def thread(item: _Occurrence) -> object:
            return item.path[depth] if len(item.path) > depth else None

        members = set(items)
        waiting = Counter(after for item in items for after in self._next[item] if after in members)
        foreign = Counter(thread(b) for a in items for b in self._next[a] if b in members and thread(a) != thread(b))
        ready: dict[object, list[_Occurrence]] = {thread(item): [] for item in items}
        for item in items:
            ready[thread(item)] += [item] * (not waiting[item])

        def run_of(key: object) -> tuple[list[_Occurrence], bool]:
            """All that the thread can do now, and whether another waits for some of it."""
            run, passed, is_awaited = list(ready[key]), Counter[_Occurrence](), False
            for item in run:
                for after in self._next[item]:
                    if after in members and thread(after) == key:
                        passed[after] += 1
                        run += [after] * (passed[after] == waiting[after])
                    else:
                        is_awaited |= after in members and len(after.path) > depth
            return run, is_awaited

        order: list[_Occurrence] = []
        while keys := [key for key, some in ready.items() if some]:
            # A thread is cut only if none can run to its end, and only where that lets another go on.
            whole = [key for key in keys if key is None or not foreign[key]]
            key = whole[0] if whole else next((key for key in keys if run_of(key)[1]), keys[0])
            run, ready[key] = run_of(key)[0], []
            for after in (after for item in run for after in self._next[item] if after in members):
                waiting[after] -= 1
                if thread(after) != key:
                    foreign[thread(after)] -= 1
                    ready[thread(after)] += [after] * (not waiting[after])
            order += run if key is None else self._schedule(run, depth + 1)
        return order

    def _collect_times(self, item: _Occurrence) -> list[int]:
        if item.inside is not None:
            inner = [*item.tests.values(), *(one for block in item.inside for one in block)]
            item.times = sorted(time for one in inner for time in self._collect_times(one))
        return item.times

    # The slices

    def _slice_all(self, items: list[_Occurrence], window: _Window) -> list[Step]:
        return [step for item in items for step in self._slice(item, window)]

    def _slice(self, item: _Occurrence, window: _Window) -> list[Step]:
        step = item.step
        if step is None or not any(time in window for time in item.times):
            return []
        if item.inside is None or (item.times[0] in window and item.times[-1] in window):
            return self._ordered(step)
        if isinstance(step, Threads):
            return self._slice_threads(item, window)
        blocks = [self._slice_all(block, window) for block in item.inside]
        if isinstance(step, Chain):
            return self._slice_chain(item, step, blocks, window)
        if isinstance(step, Switch):
            return _slice_switch(item, step, blocks, window)
        assert isinstance(step, Routine)
        if not blocks[0]:
            return []
        self._split += [item] * (not item.slices)
        item.slices.append(Routine(step.name, step.remark, blocks[0]))
        return [item.slices[-1]]

    def _slice_threads(self, item: _Occurrence, window: _Window) -> list[Step]:
        assert item.inside is not None
        timeline = [(t, n) for n, thread in enumerate(item.inside) for one in thread for t in one.times if t in window]
        steps: list[Step] = []
        for index, run in groupby(sorted(timeline), key=lambda pair: pair[1]):
            times = [time for time, _ in run]
            steps += self._slice_all(item.inside[index], range(times[0], times[-1] + 1))
        return steps

    def _slice_chain(self, item: _Occurrence, step: Chain, blocks: list[list[Step]], window: _Window) -> list[Step]:
        assert item.inside is not None
        arms: list[Arm] = []
        needed, opening = 0, list[Step]()
        last = [max((time for one in block for time in one.times), default=0) for block in item.inside]
        for index in reversed(range(len(last))):
            tested = item.tests[index].times if index in item.tests else []
            last[index] = max([*last[index : index + 2], *tested])
        for index, (arm, body) in enumerate(zip(step.arms, blocks, strict=True)):
            time = item.tests[index].times[0] if index in item.tests else -1
            if time >= window.stop:
                break
            condition, is_evaluated = arm.condition, time in window
            if index in item.changing and (not is_evaluated or last[index] >= window.stop):
                taken = self._saved.setdefault(step, Temporary("taken", "uint32" if len(last) > 255 else "uint8"))
                if is_evaluated:
                    body = [store(taken, index + 1), *body]
                    opening += [store(taken, 0)] * (index == item.changing[0])
                else:
                    condition = compare(taken, "=", index + 1)
            arms.append(Arm(condition, body, arm.remark))
            if body or may_fail(condition):
                needed = len(arms)
        return [*opening, *chain(arms[:needed])]


def _slice_switch(item: _Occurrence, step: Switch, blocks: list[list[Step]], window: _Window) -> list[Step]:
    assert item.inside is not None
    cases: list[SwitchCase] = []
    has_default = any(body and not case.values for case, body in zip(step.cases, blocks, strict=True))
    for case, items, body in zip(step.cases, item.inside, blocks, strict=True):
        if body and items[0].is_rigid:
            assert isinstance(body[0], Switch)
            cases += body[0].cases
        elif body or has_default:
            cases.append(case._replace(body=body))
    switch: list[Step] = [Switch(step.variable, cases, step.limit)] if cases else []
    return switch if item.times[0] in window else when(conjunction(*[Not(Read(one)) for one in step.unless]), switch)


def _side(first: _Occurrence, second: _Occurrence) -> int:
    """Positive if the first is written before the second in a parallel thread, negative if after, and else 0."""
    for (threads, index), (others, other) in zip(first.path, second.path, strict=False):
        if threads is not others:
            return 0
        if index != other:
            return other - index
    return 0
