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


class Restorable(Protocol):
    """A machine with snapshots. Integers in nested tuples may be replaced; equal snapshots behave alike."""

    def snapshot(self) -> Hashable: ...

    def restore(self, snapshot: Any) -> None: ...


class _Sample(NamedTuple):
    """A state: its integers, and the `frame` that is left without them.

    `work` counts the instants really run so far, and `calls` those samples that came after a call of the host.
    """

    time: int
    work: int
    calls: int
    frame: list[Any]
    numbers: list[Any]


class Repetition:
    """Calls `step` until it returns False. `passed` counts the instants for which it did not, also after an exception.

    All that `step` depends on must be in the machine's state. What it records on the side must not count instants.
    """

    def __init__(self, machine: Restorable, step: Callable[[], bool]) -> None:
        self._machine, self._step = machine, step
        self._samples: deque[_Sample] = deque(maxlen=2 * _LONGEST_ROUND + 1)
        self._checkpoint: _Sample | None = None
        self._horizon = Horizon(0)
        self._work = self._calls = 0
        # For each length of round whose last trials did not pay: how many, and when to try again.
        self._futile: dict[int, tuple[int, int]] = {}
        self._stopped = False
        self.passed = 0

    def run(self, count: int) -> int:
        """Passes up to `count` instants, and returns how many."""
        token, pause = CURRENT_HORIZON.set(self._horizon), _PATIENCE
        try:
            while not self._stopped and count - self.passed >= WORTH_ACCELERATING:
                before = self.passed, self._work
                for _ in range(_PATIENCE):
                    if not self._stopped and self.passed < count:
                        self._advance(count - self.passed)
                is_slow = self.passed - before[0] < 2 * (self._work - before[1])
                pause = 2 * pause if is_slow else _PATIENCE
                self._plainly(min(pause, count - self.passed) if is_slow else 0)
            self._plainly(count - self.passed)
        finally:
            CURRENT_HORIZON.reset(token)
        return self.passed

    def _plainly(self, count: int) -> None:
        for _ in range(0 if self._stopped else count):
            self._work += 1
            if not self._step():
                self._stopped = True
                return
            self.passed += 1

    def _advance(self, left: int) -> None:
        """Samples the state, and passes as many instants as the samples allow, or else one."""
        snapshot, horizon = self._machine.snapshot(), self._horizon
        self._calls, horizon.has_called = self._calls + horizon.has_called, False
        now, checkpoint = _Sample(self.passed, self._work, self._calls, *_split(snapshot)), self._checkpoint
        self._samples.append(now)
        # Brent's cycle detection. A state that comes back without a call of the host needs no trial.
        if checkpoint and checkpoint[2:] == now[2:] and left >= (length := now.time - checkpoint.time):
            self.passed += left // length * length
            self._checkpoint = None
            return
        if checkpoint is None or now.work > 2 * checkpoint.work:
            self._checkpoint = now
        if found := self._round(left):
            self._concolically(snapshot, *found, left)
        else:
            self._plainly(1)

    def _round(self, left: int) -> tuple[_Sample, _Sample] | None:
        """The ends of the longest round that has come twice in a row and is worth a trial.

        A trial may be in vain, so it may cost no more than all the work so far.
        """
        samples = list(self._samples)
        now = samples[-1]
        for back in range((len(samples) - 1) // 2, 0, -1):
            middle, first = samples[-1 - back], samples[-1 - 2 * back]
            length = now.time - middle.time
            if length != middle.time - first.time or now.calls != middle.calls or length > now.work:
                continue
            is_due = now.time >= self._futile.get(length, (0, 0))[1]
            may_pay = (now.work - middle.work) * (left // length - 1) > length
            if (
                is_due
                and may_pay
                and now.frame == middle.frame == first.frame
                and _growth(first, middle) == _growth(middle, now)
            ):
                return middle, now
        return None

    def _concolically(self, snapshot: Hashable, earlier: _Sample, start: _Sample, left: int) -> None:
        """Runs one round like that from `earlier` to `start`, and jumps over the next that are sure to be like it."""
        machine, horizon, length = self._machine, self._horizon, start.time - earlier.time
        pairs, horizon.last = list(zip(start.numbers, _growth(earlier, start), strict=True)), left // length - 1
        machine.restore(_with_numbers(snapshot, (Affine(n, slope, horizon) if slope else n for n, slope in pairs)))
        self._plainly(length)
        reached = machine.snapshot()
        frame, numbers = _split(reached)
        found = [(n.base, n.slope) if type(n) is Affine else (n, 0) for n in numbers]
        is_inductive = frame == start.frame and found == [(n + slope, slope) for n, slope in pairs]
        rounds = horizon.last if is_inductive and not self._stopped and not horizon.has_called else 0
        machine.restore(_with_numbers(reached, (n + slope * rounds for n, slope in found)))
        self.passed += rounds * length
        failures = self._futile.pop(length, (0, 0))[0]
        if length > 1 and (rounds + 1) * (start.work - earlier.work) <= 2 * length:
            self._futile[length] = failures + 1, self.passed + length * 4**failures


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
