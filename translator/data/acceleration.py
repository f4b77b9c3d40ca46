"""Loop acceleration: runs one instant very many times, exactly, at a cost that does not depend on how many.

Input: a machine whose state can be saved, and a function that runs the instant on it. Output: the machine, as it is
after all those instants.

Where the integers of the state have grown by the same amounts in two *rounds* of some instants, and nothing else has
changed, the next round is run concolically: on the machine itself, with those integers as Affine values. If that round
adds the same amounts again, then by induction so does each round up to the horizon, on the same path. So none of those
calls the host, fails, or is judged otherwise, and the state is set to what follows the last of them.

A round is one instant for a timer, and more where `every` or a wrapping counter makes a cycle.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterator
from operator import sub
from typing import Any, NamedTuple, Protocol

from syncharts.translator.data.affine_integers import CURRENT_HORIZON, Affine, Horizon
from syncharts.translator.support.diagnostics import ReactionError

# Fewer instants than this are quicker to run than to examine.
WORTH_ACCELERATING = 24
_LONGEST_ROUND = 40  # in samples, of which a jump is one
_PATIENCE = 4 * _LONGEST_ROUND  # samples without a gain, after which plain instants are run for a while
_LEAST_ROUNDS = 3  # that must be left for a round to be tried


class Restorable(Protocol):
    """A machine with snapshots. Integers in nested tuples may be replaced; equal snapshots behave alike."""

    def snapshot(self) -> Hashable: ...

    def restore(self, snapshot: Any) -> None: ...


class _Sample(NamedTuple):
    """A state: its integers, and the `frame` that is left without them. `work` counts the instants really run."""

    time: int
    work: int
    frame: list[Any]
    numbers: list[Any]


class Repetition:
    """Calls `step` until it returns False. `passed` counts the instants for which it did not, also after an exception.

    All that `step` depends on must be in the machine's state. What it records on the side must not count instants.
    """

    def __init__(self, machine: Restorable, step: Callable[[], bool]) -> None:
        self._machine, self._step = machine, step
        self._samples: deque[_Sample] = deque(maxlen=2 * _LONGEST_ROUND + 1)
        self._work = 0
        # For each length of round whose last trials gained nothing: how many, and when to try again.
        self._futile: dict[int, tuple[int, int]] = {}
        self._stopped = False
        self.passed = 0

    def run(self, count: int) -> int:
        """Passes up to `count` instants, and returns how many."""
        pause = _PATIENCE
        while not self._stopped and count - self.passed >= WORTH_ACCELERATING:
            before = self.passed, self._work
            for _ in range(_PATIENCE):
                if not self._stopped and self.passed < count and not self._jump(count):
                    self._plainly(min(1, count - self.passed))
            if self.passed - before[0] < 2 * (self._work - before[1]):
                pause *= 4
                self._samples.clear()
                self._plainly(min(pause, count - self.passed))
        self._plainly(count - self.passed)
        return self.passed

    def _plainly(self, count: int) -> None:
        for _ in range(0 if self._stopped else count):
            self._work += 1
            if not self._step():
                self._stopped = True
                return
            self.passed += 1

    def _jump(self, count: int) -> bool:
        """Samples the state, and runs one or more rounds if the samples suggest some. Tells whether it did."""
        snapshot = self._machine.snapshot()
        now = _Sample(self.passed, self._work, *_split(snapshot))
        self._samples.append(now)
        for length, slopes in self._rounds(count - self.passed):
            self._concolically(snapshot, now, length, slopes, (count - self.passed) // length)
            return True
        return False

    def _rounds(self, left: int) -> Iterator[tuple[int, list[int]]]:
        """The length and the growth of each round that has come twice in a row and is worth a trial, longest first."""
        samples = list(self._samples)
        now = samples[-1]
        for back in range((len(samples) - 1) // 2, 0, -1):
            middle, first = samples[-1 - back], samples[-1 - 2 * back]
            length = now.time - middle.time
            if length != middle.time - first.time or left < _LEAST_ROUNDS * length:
                continue
            if now.time < self._futile.get(length, (0, 0))[1]:
                continue
            if (now.work - middle.work) * (
                left // length
            ) > 2 * length - 2 and now.frame == middle.frame == first.frame:
                slopes = list(map(sub, now.numbers, middle.numbers))
                if slopes == list(map(sub, middle.numbers, first.numbers)):
                    yield length, slopes

    def _concolically(self, snapshot: Hashable, start: _Sample, length: int, slopes: list[int], most: int) -> None:
        """Runs one round, and jumps over those of the next `most - 1` that are sure to be like it."""
        machine, horizon = self._machine, Horizon(most - 1)
        pairs = list(zip(start.numbers, slopes, strict=True))
        machine.restore(_with_numbers(snapshot, (Affine(n, slope, horizon) if slope else n for n, slope in pairs)))
        token = CURRENT_HORIZON.set(horizon)
        try:
            self._plainly(length)
        finally:
            CURRENT_HORIZON.reset(token)
        reached = machine.snapshot()
        frame, numbers = _split(reached)
        found = [(n.base, n.slope) if type(n) is Affine else (n, 0) for n in numbers]
        is_inductive = frame == start.frame and found == [(n + slope, slope) for n, slope in pairs]
        rounds = horizon.last if is_inductive and not self._stopped else 0
        machine.restore(_with_numbers(reached, (n + slope * rounds for n, slope in found)))
        self.passed += rounds * length
        failures = self._futile.pop(length, (0, 0))[0]
        if not rounds and length > 1:
            self._futile[length] = failures + 1, self.passed + length * 4**failures


def pass_while(machine: Restorable, step: Callable[[], bool], most: int) -> int:
    """Passes up to `most` instants for which `step` is true, and takes back the first for which it is not."""

    def undoing() -> bool:
        before = machine.snapshot()
        try:
            if step():
                return True
        except ReactionError:
            pass
        machine.restore(before)
        return False

    return Repetition(machine, undoing).run(most)


def _split(snapshot: Any) -> tuple[list[Any], list[Any]]:
    """The frame and the integers of a snapshot. Two frames are equal only if nothing can tell their parts apart."""
    frame: list[Any] = []
    numbers: list[Any] = []
    stack = [snapshot]
    while stack:
        part = stack.pop()
        kind = type(part)
        if kind is int or kind is Affine:
            frame.append(None)
            numbers.append(part)
        elif isinstance(part, tuple):
            frame.append((kind, len(part)))
            stack += part[::-1]
        elif kind is float:
            frame.append((kind, part.hex()))
        else:
            frame.append((kind, part) if kind in (bool, str, bytes, frozenset) else _Identical(part))
    return frame, numbers


class _Identical:
    """Equal only for one object, since a value of a host type may compare in any way."""

    __slots__ = ("part",)

    def __init__(self, part: object) -> None:
        self.part = part

    def __eq__(self, other: object) -> bool:
        return type(other) is _Identical and other.part is self.part

    def __hash__(self) -> int:
        return id(self.part)


def _with_numbers(part: Any, numbers: Iterator[Any]) -> Any:
    """A snapshot with other integers, in the order of `_split`."""
    if type(part) is int or type(part) is Affine:
        return next(numbers)
    if not isinstance(part, tuple):
        return part
    parts = [_with_numbers(inner, numbers) for inner in part]
    return part if all(new is old for new, old in zip(parts, part, strict=True)) else tuple.__new__(type(part), parts)
