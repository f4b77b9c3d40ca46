"""The dependencies between steps of parallel threads.

An emission comes before each test of its signal in another thread. Accesses to a shared variable, emissions whose order
shows, and host calls keep the written order. An emission that follows a test in sequence needs no edge: the model is
constructive, so that test has the same outcome with or without it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product

from syncharts.translator.backends.readable.call_precedence import CallPrecedence
from syncharts.translator.backends.readable.footprints import Footprint, Footprints, bits
from syncharts.translator.support.diagnostics import Location


class Precedences:
    """Without `calls`, host calls are in written order."""

    def __init__(self, footprints: Footprints, calls: CallPrecedence | None) -> None:
        self.footprints = footprints
        self._calls = calls

    def allow_written_order(self, threads: Sequence[Footprint]) -> bool:
        """A quick test. Where it fails, `edges` may still allow that order."""
        tested = 0
        for thread in threads:
            if thread.emitted & tested or (thread.calls and self._calls):
                return False
            tested |= thread.tested
        return True

    def edges(self, steps: Sequence[Footprint], side: Callable[[int, int], int]) -> Iterator[tuple[int, int]]:
        """Pairs of indices. `side` is positive if its first step is written before its second in a parallel thread,
        negative if after, and 0 if they are not parallel."""
        emitters, testers, writers, readers = (defaultdict[int, list[int]](list) for _ in range(4))
        for index, step in enumerate(steps):
            masks = step.emitted, step.tested, step.written, step.read & ~step.written
            for mask, users in zip(masks, (emitters, testers, writers, readers), strict=True):
                for bit in bits(mask):
                    users[bit].append(index)
        for bit, emitting in emitters.items():
            yield from (pair for pair in product(emitting, testers[bit]) if side(*pair))
        for bit, writing in writers.items():
            for first, second in (*combinations(writing, 2), *product(writing, readers[bit])):
                if order := side(first, second):
                    yield (first, second) if order > 0 else (second, first)
        for first, second in combinations([index for index, step in enumerate(steps) if step.calls], 2):
            if order := side(first, second):
                early, late = (first, second) if order > 0 else (second, first)
                forward, backward = self._call_orders(steps[early], steps[late])
                yield from [(early, late)] * forward + [(late, early)] * backward

    def _call_orders(self, early: Footprint, late: Footprint) -> tuple[bool, bool]:
        if self._calls is None:
            return True, False
        orders = [self._calls(*pair) for pair in product(self._places(early), self._places(late))]
        return any(forward for forward, _ in orders), any(backward for _, backward in orders)

    def _places(self, step: Footprint) -> list[Location]:
        resources = self.footprints.resources
        return [place for bit in bits(step.calls) if isinstance(place := resources[bit], Location)]
