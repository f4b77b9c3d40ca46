"""Loop acceleration: runs one instant very many times, exactly, at a cost that does not depend on how many.

Input: a machine whose state can be saved, and a function that runs the instant on it. Output: the machine, as it is
after all those instants.

Where the integers of the state have grown by the same amounts in two *rounds* of some instants, and nothing else has
changed, the next round is run concolically: on the machine itself, with those integers as Affine values. If that round
adds the same amounts again, then by induction so does each round up to the horizon, on the same path. So none of those
calls the host, fails, or is judged otherwise, and the state is set to what follows the last of them.

A round is one instant for a timer, and more where `every` or a wrapping counter makes a cycle. The states after
such jumps may grow evenly in their turn, as the minutes of a clock do. That is a round of the next *level*, and its
concolic run is itself a repetition, with jumps.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from operator import sub
from typing import Any, NamedTuple, Protocol

from syncharts.translator.data.affine_integers import CURRENT_HORIZON, Affine, Horizon, coefficients
from syncharts.translator.support.diagnostics import ReactionError

# Fewer instants than this are quicker to run than to examine.
WORTH_ACCELERATING = 24
_LONGEST_ROUND = 40  # in samples of one level
_PATIENCE = 4 * _LONGEST_ROUND  # samples without a gain, after which plain instants are run for a while


class Restorable(Protocol):
    """A machine with snapshots. Integers in nested tuples may be replaced; equal snapshots behave alike."""

    def snapshot(self) -> Hashable: ...

    def restore(self, snapshot: Any) -> None: ...


class _Sample(NamedTuple):
    """A state: its integers, and the `frame` that is left without them.

    `work` counts the instants really run so far, and `calls` those samples that came after a call of the host. Inside
    a concolic run, `numbers` has the values of round 0, and `exact` their coefficients.
    """

    time: int
    work: int
    calls: int
    frame: list[Any]
    exact: list[Any]
    numbers: list[int]


class Repetition:
    """Calls `step` until it returns False. `passed` counts the instants for which it did not, also after an exception.

    All that `step` depends on must be in the machine's state. What it records on the side must not count instants.
    """

    def __init__(self, machine: Restorable, step: Callable[[], bool]) -> None:
        self._machine, self._step = machine, step
        # For each level, the latest samples by their time. The next sample belongs to all levels up to `_level`.
        self._samples: list[dict[int, _Sample]] = []
        self._level = 0
        self._checkpoint: _Sample | None = None
        self._outer = CURRENT_HORIZON.get()
        self._horizon = Horizon(0, self._outer.depth + 1 if self._outer else 0)
        self._work = self._calls = 0
        # For each length of round whose last trials did not pay: how many, and when to try again.
        self._futile: dict[int, tuple[int, int]] = {}
        self._stopped = False
        self._passed = 0
        self._inner: Repetition | None = None

    @property
    def passed(self) -> int:
        return self._passed + (self._inner.passed if self._inner else 0)

    def run(self, count: int) -> int:
        """Passes up to `count` instants, and returns how many."""
        token, pause = CURRENT_HORIZON.set(self._horizon), _PATIENCE
        try:
            while not self._stopped and count - self._passed >= WORTH_ACCELERATING:
                before = self._passed, self._work
                for _ in range(_PATIENCE):
                    if not self._stopped and self._passed < count:
                        self._advance(count - self._passed)
                is_slow = self._passed - before[0] < 2 * (self._work - before[1])
                pause = 2 * pause if is_slow else _PATIENCE
                self._plainly(min(pause, count - self._passed) if is_slow else 0)
            self._plainly(count - self._passed)
        finally:
            CURRENT_HORIZON.reset(token)
            if self._outer and (self._calls or self._horizon.has_called):
                self._outer.has_called = True
        return self._passed

    def _plainly(self, count: int) -> None:
        for _ in range(0 if self._stopped else count):
            self._work += 1
            if not self._step():
                self._stopped = True
                return
            self._passed += 1

    def _advance(self, left: int) -> None:
        """Samples the state, and passes as many instants as the samples allow, or else one."""
        snapshot, horizon = self._machine.snapshot(), self._horizon
        self._calls, horizon.has_called = self._calls + horizon.has_called, False
        frame, exact = split_snapshot(snapshot)
        numbers = exact
        if self._outer:
            exact = [*map(coefficients, exact)]
            numbers = [one[0] for one in exact]
        now, checkpoint = _Sample(self._passed, self._work, self._calls, frame, exact, numbers), self._checkpoint
        levels, self._level = range(self._level + 1), 0
        self._samples += [{} for _ in levels[len(self._samples) :]]
        for samples in self._samples[: len(levels)]:
            samples[now.time] = now
            if len(samples) > 2 * _LONGEST_ROUND + 1:
                del samples[next(iter(samples))]
        # Brent's cycle detection. A state that comes back without a call of the host needs no trial.
        if checkpoint and checkpoint[2:] == now[2:] and left >= (length := now.time - checkpoint.time):
            self._passed += left // length * length
            self._checkpoint = None
            return
        if checkpoint is None or now.work > 2 * checkpoint.work:
            self._checkpoint = now
        for level in reversed(levels):
            if earlier := self._round(self._samples[level], now, left):
                if self._concolically(snapshot, earlier, now, left):
                    self._samples[: level + 1], self._level = [{} for _ in range(level + 1)], level + 1
                return
        self._plainly(1)

    def _round(self, samples: dict[int, _Sample], now: _Sample, left: int) -> _Sample | None:
        """The start of the longest round that ends now, has come twice in a row, and is worth a trial."""
        for middle in samples.values():
            length = now.time - middle.time
            if (
                length
                and (first := samples.get(middle.time - length))
                and left > 2 * length
                and now.calls == middle.calls
                and now.time >= self._futile.get(length, (0, 0))[1]
                and now.frame == middle.frame == first.frame
                and _growth(first, middle) == _growth(middle, now)
            ):
                return middle
        return None

    def _concolically(self, snapshot: Hashable, earlier: _Sample, start: _Sample, left: int) -> int:
        """Runs one round like that from `earlier` to `start`, and jumps over the next that are sure to be like it.

        Returns how many those are.
        """
        machine, horizon, length = self._machine, self._horizon, start.time - earlier.time
        slopes, horizon.last = _growth(earlier, start), left // length - 1
        given = [
            Affine(n, slope, horizon) if slope else n
            for n, slope in zip(split_snapshot(snapshot)[1], slopes, strict=True)
        ]
        machine.restore(_with_numbers(snapshot, iter(given)))
        if start.work - earlier.work < length:
            self._nested(length)
        else:
            self._plainly(length)
        reached = machine.snapshot()
        frame, numbers = split_snapshot(reached)
        expected = [coefficients(n + slope) for n, slope in zip(given, slopes, strict=True)]
        is_inductive = frame == start.frame and [*map(coefficients, numbers)] == expected
        rounds = horizon.last if is_inductive and not self._stopped and not horizon.has_called else 0
        later = (n.base + n.slope * rounds if type(n) is Affine and n.horizon is horizon else n for n in numbers)
        machine.restore(_with_numbers(reached, later))
        self._passed += rounds * length
        failures = self._futile.pop(length, (0, 0))[0]
        if length > 1 and rounds <= 1:
            self._futile[length] = failures + 1, self._passed + length * 4**failures
        return rounds

    def _nested(self, count: int) -> None:
        self._inner = inner = Repetition(self._machine, self._step)
        try:
            inner.run(count)
        finally:
            self._passed, self._work = self._passed + inner.passed, self._work + inner._work
            self._stopped, self._inner = inner._stopped, None


def _growth(earlier: _Sample, later: _Sample) -> list[int]:
    return list(map(sub, later.numbers, earlier.numbers))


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


def split_snapshot(snapshot: Any) -> tuple[list[Any], list[Any]]:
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
    """A snapshot with other integers, in the order of `split_snapshot`."""
    if type(part) is int or type(part) is Affine:
        return next(numbers)
    if not isinstance(part, tuple):
        return part
    parts = [_with_numbers(inner, numbers) for inner in part]
    return part if all(new is old for new, old in zip(parts, part, strict=True)) else tuple.__new__(type(part), parts)
