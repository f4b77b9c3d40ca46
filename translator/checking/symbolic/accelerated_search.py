"""Symbolic reachability with leaps, whose cost grows with the bits of a timer and not with its length.

Input: a Cone whose latches form numbers, and some target literals. Output: for each, a run at whose end it is true, or
None if there is none. The runs have repeats, and without a clock need not be the shortest.

Each round takes one instant with any inputs, and then each known leap (leaps.py) any number of times. That takes one
shift of the set for each bit of the number. The states reached in the end are an invariant, which a separate query
checks without any leap.

Where one number is a *clock* that counts the instants, it starts with any value. A state is then reached with each time
from its earliest on, so a detour adds nothing new, and the least time with which a target is met gives a shortest run.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Sequence
from random import Random
from typing import NamedTuple

from syncharts.translator.checking.symbolic.leaps import Leap, Leaps, State, TrueInputs
from syncharts.translator.checking.symbolic.space import Bdd, Space
from syncharts.translator.checking.symbolic.traversal import Traversal

# The true leaves of some equal instants, and their number.
LongWitness = list[tuple[TrueInputs, int]]

_GUESSES_PER_ROUND = 3
_EAGER_ROUNDS = 8


class _Stage(NamedTuple):
    """All that has been `reached` after a leap, or else after one instant."""

    reached: Bdd
    leap: Leap | None


class AcceleratedSearch:
    """Fills `witnesses` with the targets that it decides. It holds no BDDs, so it outlives a Space that overflows.

    The cone's assumption must keep the `clock`, if there is one, from wrapping.
    """

    def __init__(
        self,
        targets: Sequence[int],
        numbers: Sequence[Sequence[int]],
        timers: Collection[int],
        witnesses: dict[int, LongWitness | None],
        clock: Sequence[int] = (),
    ) -> None:
        self.witnesses = witnesses
        self._targets, self._numbers, self._timers, self._clock = targets, numbers, timers, clock

    def run(self, space: Space) -> None:
        traversal = Traversal(space, space.cone.next, self._numbers)
        traversal.initial = traversal.initial.exists(space.variables(space.now[latch] for latch in self._clock))
        in_numbers = {latch for number in self._numbers for latch in number}
        numbers = [*[[latch] for latch in traversal.latches if latch not in in_numbers], *self._numbers]
        reachability = _Reachability(traversal, Leaps(traversal, numbers, self._timers))
        targets = [target for target in self._targets if target not in self.witnesses]
        goals = dict(zip(targets, space.functions(targets), strict=True))
        fresh = traversal.initial
        while fresh.satisfiable():
            for target, goal in () if self._clock else list(goals.items()):
                if (moves := fresh & goal & space.allowed).satisfiable():
                    self.witnesses[target] = reachability.run_to(moves)
                    del goals[target]
            if not goals:
                return
            fresh = reachability.advance(fresh)
        for target, goal in list(goals.items()) if self._clock else ():
            if (moves := reachability.reached & goal & space.allowed).satisfiable():
                self.witnesses[target] = reachability.run_to(moves & space.cube(space.least(moves, self._clock[::-1])))
                del goals[target]
        traversal.check_invariant(reachability.reached, goals.values())
        self.witnesses.update(dict.fromkeys(goals))


class _Reachability:
    def __init__(self, traversal: Traversal, leaps: Leaps) -> None:
        self._traversal, self._space, self._leaps = traversal, traversal.space, leaps
        self._stages = [_Stage(traversal.initial, None)]
        # For each leap, the states from which it has been taken.
        self._closed: dict[Leap, Bdd] = {}
        self._rounds = self._next_guess = self._vain_guesses = 0
        # Highest bits first, so that the least state has small numbers.
        self._latches = traversal.latches
        self._rng = Random(0)

    @property
    def reached(self) -> Bdd:
        return self._stages[-1].reached

    def advance(self, frontier: Bdd) -> Bdd:
        """One round. Returns the states that are new."""
        before, old_leaps = self.reached, len(self._leaps.known)
        stepped = self._traversal.image(frontier) & ~before
        if not stepped.satisfiable():
            return stepped
        self._stages.append(_Stage(before | stepped, None))
        self._rounds += 1
        self._space.status.instants = self._rounds
        if self._rounds >= self._next_guess:
            self._guess(frontier, stepped)
            self._vain_guesses = 0 if len(self._leaps.known) > old_leaps else self._vain_guesses + 1
            self._next_guess = self._rounds + self._vain_guesses**2 // _EAGER_ROUNDS
        # The long leaps first, since the short ones fill the gaps that those leave.
        for leap in sorted(self._leaps.known, key=lambda leap: -leap.instants):
            self._close(self.reached & ~self._closed.get(leap, self._space.false), leap)
            self._closed[leap] = self.reached
        return self.reached & ~before

    def _guess(self, frontier: Bdd, stepped: Bdd) -> None:
        """Looks for leaps from some new states, with no inputs and with those that led there."""
        space, leaps = self._space, self._leaps
        for number in range(_GUESSES_PER_ROUND):
            known = len(leaps.known)
            # The moves into one state are few, but those between two sets can be as large as their product.
            is_random = (number + self._vain_guesses) & 1
            state = self._random_state(stepped) if is_random else space.least(stepped, self._latches)
            inputs, _ = self._least_move(self._traversal.moves(frontier, space.cube(state)))
            for constant in dict.fromkeys([frozenset[int](), inputs]):
                leaps.guess(state, constant)
            # The next guess is from states that the new leaps do not serve, or else that need other inputs.
            for leap in leaps.known[known:]:
                stepped &= ~leap.guard
            if len(leaps.known) == known:
                stepped &= ~self._traversal.image(frontier & space.cube({x: x in inputs for x in space.cone.inputs}))
            if not stepped.satisfiable():
                return

    def _random_state(self, states: Bdd) -> dict[int, bool]:
        """In the least state, a counter that runs down is at its end, and shows no leap."""
        values = {}
        for latch in self._latches:
            value, is_set = self._rng.random() < 1 / 2, self._space.variable(latch)
            chosen = states & (is_set if value else ~is_set)
            values[latch], states = (value, chosen) if chosen.satisfiable() else (not value, states)
        return values

    def _close(self, states: Bdd, leap: Leap) -> None:
        """Reaches all that the leap leads to from the states, taken any number of times."""
        reached = self.reached
        for power in self._leaps.powers(leap):
            further = self._leaps.forwards(states, power)
            if (more := reached | further) == reached:
                break
            states, reached = states | further, more
        if reached != self.reached:
            self._stages.append(_Stage(reached, leap))

    def _least_move(self, moves: Bdd) -> tuple[TrueInputs, State]:
        space = self._space
        inputs = space.least(moves, space.cone.inputs)
        state = space.least(moves & space.cube(inputs), self._latches)
        return frozenset(leaf for leaf, value in inputs.items() if value), state

    def _first_stage(self, states: Bdd) -> int:
        return bisect_left(self._stages, x=True, key=lambda stage: (stage.reached & states).satisfiable())

    def run_to(self, moves: Bdd) -> LongWitness:
        """A run that ends with one of the moves, whose states have been reached."""
        space, witness = self._space, LongWitness()
        while True:
            inputs, state = self._least_move(moves & self._stages[self._first_stage(moves)].reached)
            witness.append((inputs, 1))
            while leap := self._stages[stage := self._first_stage(space.cube(state))].leap:
                times = self._distance(state, leap, self._stages[stage - 1].reached)
                witness.append((leap.inputs, times * leap.instants))
                state = self._leaps.moved(state, leap.shift, -times)
            if not stage:
                return witness[::-1]
            moves = self._traversal.moves(self._stages[stage - 1].reached, space.cube(state))

    def _distance(self, state: State, leap: Leap, sources: Bdd) -> int:
        """The least number of times that the leap must be taken to get from one of the sources to the state."""
        nearer, powers = [self._space.cube(state)], []
        for power in self._leaps.powers(leap):
            powers.append(power)
            nearer.append(nearer[-1] | self._leaps.backwards(nearer[-1], power))
            if (nearer[-1] & sources).satisfiable():
                break
        times = 0
        for power, states in zip(reversed(powers), reversed(nearer[:-1]), strict=True):
            if not (states & sources).satisfiable():
                sources, times = self._leaps.forwards(sources, power), times + power.instants // leap.instants
        return times
