"""Leaps: many instants with the same inputs, taken as one step (loop acceleration; Boigelot and Wolper, 1994).

The latches form *numbers*, and a latch of control is a number of one bit. A leap adds a constant to each number, modulo
its width. Its *guard* is a set of states from which its instants do just that. Guards are computed from the
transition relation, so a leap is exact however it was guessed, and two leaps in a row are again a leap.

    if age < 1000 then age := age + 1      one instant     adds 1      guard age < 1000
                                           doubled twice   adds 4      guard age < 997

Leaps are guessed by running the circuit from one state. An instant that repeats gives a leap. So does a sequence of
leaps that repeats, such as a second of milliseconds, and then a minute of those seconds.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from syncharts.translator.checking.symbolic.space import Bdd
from syncharts.translator.checking.symbolic.traversal import Traversal

State = Mapping[int, bool]
# The leaves that are true in an instant.
TrueInputs = frozenset[int]
# What is added to each number.
Shift = tuple[int, ...]

_LONGEST = 1 << 48  # instants
_ENDLESS = 1 << 30  # instants; what follows a leap of so many is no period
_MOVES_PER_GUESS = 48
_LEAST_REPEATS = 4
_WORK_PER_BIT = 4  # what following one state costs, in nodes
_MOST_LEAPS = 96


@dataclass(eq=False, slots=True)
class Leap:
    """`instants` with the same `inputs` add `shift` to each state of `guard`."""

    inputs: TrueInputs
    instants: int
    shift: Shift
    guard: Bdd
    doubled: Leap | None = None


class _Move(NamedTuple):
    leap: Leap
    times: int


class Leaps:
    """The leaps of one traversal. `numbers` has each of its latches once, lowest bit first.

    `timers` has the latches of the long counters. `known` has the leaps that have been seen to repeat.
    """

    def __init__(self, traversal: Traversal, numbers: Sequence[Sequence[int]], timers: Collection[int]) -> None:
        self._timers = [place for place, bits in enumerate(numbers) if bits[0] in timers]
        self.known: list[Leap] = []
        self._traversal, self._space, self._numbers = traversal, traversal.space, numbers
        self._single: dict[tuple[TrueInputs, Shift, tuple[int, ...]], Leap] = {}
        self._seen: set[tuple[TrueInputs, tuple[bool, ...]]] = set()
        self._sums: dict[tuple[int, int], Bdd] = {}

    # Sets of states

    def forwards(self, states: Bdd, leap: Leap) -> Bdd:
        return self._shifted(states & leap.guard, leap.shift)

    def backwards(self, states: Bdd, leap: Leap) -> Bdd:
        return self._shifted(states, self._scaled(leap.shift, -1)) & leap.guard

    def powers(self, leap: Leap) -> Iterator[Leap]:
        """The leap once, twice, four times and so on, while there is a state from which that can be taken."""
        while leap.guard.satisfiable() and any(leap.shift) and leap.instants < _LONGEST:
            yield leap
            leap = self._doubled(leap)

    def _doubled(self, leap: Leap) -> Leap:
        leap.doubled = leap.doubled or self._joined(leap, leap)
        return leap.doubled

    def _joined(self, first: Leap, second: Leap) -> Leap:
        shift = self._reduced([a + b for a, b in zip(first.shift, second.shift, strict=True)])
        return Leap(first.inputs, first.instants + second.instants, shift, self.backwards(second.guard, first))

    def _shifted(self, states: Bdd, shift: Shift) -> Bdd:
        for number, amount in enumerate(shift):
            if amount and states.satisfiable():
                states = self._traversal.changed(states, self._numbers[number], self._sum(number, amount))
        return states

    def _sum(self, number: int, amount: int) -> Bdd:
        """The relation in which the number's next value is its present value plus the amount."""
        if (number, amount) not in self._sums:
            space = self._space
            relation, carry = space.true, space.false
            for place, latch in enumerate(self._numbers[number]):
                now, later = space.variable(latch), space.manager.var(space.later[latch])
                if amount >> place & 1:
                    relation, carry = relation & later.equiv(now.equiv(carry)), now | carry
                else:
                    relation, carry = relation & later.equiv(now ^ carry), now & carry
            self._sums[number, amount] = relation
        return self._sums[number, amount]

    def _reduced(self, amounts: Sequence[int]) -> Shift:
        return tuple([amount % (1 << len(bits)) for amount, bits in zip(amounts, self._numbers, strict=True)])

    def _scaled(self, shift: Shift, times: int) -> Shift:
        return self._reduced([amount * times for amount in shift])

    # Single states

    def moved(self, state: State, shift: Shift, times: int = 1) -> State:
        result = dict(state)
        for bits, amount in zip(self._numbers, shift, strict=True):
            if amount:
                value = _value(state, bits) + amount * times
                result.update({latch: bool(value >> place & 1) for place, latch in enumerate(bits)})
        return result

    def _most_times(self, state: State, leap: Leap) -> int:
        """How often in a row the leap can be taken from the state."""
        possible = []
        self._space.spend(_WORK_PER_BIT * len(state))
        for power in self.powers(leap):
            if not self._space.contains(power.guard, state):
                break
            possible.append(power)
        times = 0
        for power in reversed(possible):
            if self._space.contains(power.guard, state):
                state, times = self.moved(state, power.shift), times + power.instants // leap.instants
        return times

    # Guessing

    def guess(self, state: State, inputs: TrueInputs) -> None:
        """Runs the circuit from the state with constant inputs, and adds what repeats to `known`."""
        moves: list[_Move] = []
        for _ in range(_MOVES_PER_GUESS):
            key = inputs, tuple([state[latch] for latch in self._traversal.latches])
            if key in self._seen or len(self.known) >= _MOST_LEAPS or not (move := self._next_move(state, inputs)):
                return
            self._seen.add(key)
            if move.times * move.leap.instants >= _ENDLESS:
                return
            state = self.moved(state, move.leap.shift, move.times)
            if moves and moves[-1].leap is move.leap:
                move = _Move(move.leap, moves.pop().times + move.times)
            moves.append(move)
            if period := _period(moves):
                self._adopt(self._composed(period), state)

    def _next_move(self, state: State, inputs: TrueInputs) -> _Move | None:
        """The longest leap that fits, as often as it does. None if the inputs are not allowed, or change nothing."""
        for leap in sorted(self.known, key=lambda leap: -leap.instants):
            if leap.inputs == inputs and (times := self._most_times(state, leap)):
                return _Move(leap, times)
        cone = self._space.cone
        self._space.spend(len(cone.gates))
        holding = cone.evaluate(state, inputs)
        after = cone.advance(holding)
        shift = self._reduced([_value(after, bits) - _value(state, bits) for bits in self._numbers])
        if cone.assumption not in holding or not any(shift):
            return None
        # The timers of inactive states are zero. A guard that leaves out their other values is far smaller.
        idle = tuple([one for one in self._timers if not shift[one] and not _value(state, self._numbers[one])])
        if (key := (inputs, shift, idle)) not in self._single:
            zeros = {latch: False for number in idle for latch in self._numbers[number]}
            relation = self._space.cube({leaf: leaf in inputs for leaf in cone.inputs} | zeros)
            for number in reversed(range(len(shift))):
                relation &= self._sum(number, shift[number])
            guard = self._traversal.states_of(self._traversal.moves_in(relation, charged=True))
            self._single[key] = Leap(inputs, 1, shift, guard)
        leap = self._single[key]
        return _Move(leap, self._most_times(state, leap) if self._adopt(leap, state) else 1)

    def _adopt(self, leap: Leap, state: State) -> bool:
        repeats = self._most_times(state, leap) >= _LEAST_REPEATS
        if repeats:
            self.known.append(leap)
        return repeats

    def _composed(self, moves: Sequence[_Move]) -> Leap:
        parts = []
        for leap, times in moves:
            for place in range(times.bit_length()):
                leap = self._doubled(leap) if place else leap
                parts += [leap] * (times >> place & 1)
        whole = parts.pop()
        for part in reversed(parts):
            whole = self._joined(part, whole)
        return whole


def _value(state: State, bits: Sequence[int]) -> int:
    return sum(state[latch] << place for place, latch in enumerate(bits))


def _period(moves: Sequence[_Move]) -> Sequence[_Move]:
    """The last moves, if they have just come for the second time in a row, and not for the third."""
    for size in range(2, len(moves) // 2 + 1):
        if moves[-size:] == moves[-2 * size : -size]:
            is_first_time = len(moves) == 2 * size or moves[-2 * size - 1] != moves[-1]
            return moves[-size:] if is_first_time else ()
    return ()
