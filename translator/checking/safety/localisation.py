"""Localisation of registers, by counterexample-guided abstraction refinement (Kurshan, 1994; Clarke et al., 2000).

Input: a circuit and a target literal. Output: a run with repeats at whose end it is true, or None if there is none.

At first all registers are hidden, so that every test of one is free. What the search with leaps rules out even so
cannot happen. A run that it finds is simulated, with one hidden register after another given its real values. Those
with which the run no longer gets there become visible. If there are none, the run is real. A proof seldom depends on
the timers that only lead up to the place in question, so the first refinements look at the end of the run alone.

A shortest run is found in the same way, with a further register that counts the instants.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

from syncharts.translator.checking.safety.bit_blasting import BitBlasting, fits_bdds
from syncharts.translator.checking.safety.composition import Copy, Question
from syncharts.translator.checking.safety.state_exploration import Stretch
from syncharts.translator.checking.safety.word_dependencies import registers_by_distance, registers_read
from syncharts.translator.checking.safety.word_simulation import GateValues, WordSimulation
from syncharts.translator.checking.symbolic.accelerated_search import AcceleratedSearch, LongWitness
from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.checking.symbolic.space import explore
from syncharts.translator.circuit.circuit import Circuit, Latch
from syncharts.translator.circuit.netlist import Kind
from syncharts.translator.circuit.word_ranges import Interval
from syncharts.translator.support.diagnostics import BudgetExceededError

SUBJECT, ADVICE = "the proof", "or input relations that rule out more"
_LONG_COUNTERS = range(9, 64)  # bits
_LOCAL_REFINEMENTS, _MINIMAL_REFINEMENTS = 5, 8  # after those, the visible registers double
_LONGEST_MEASURED = (1 << 31) - 2  # instants; a word counts no further


class LongRun(NamedTuple):
    """If it `is_exact`, only opaque data can make it go another way."""

    stretches: list[Stretch]
    is_exact: bool

    @property
    def length(self) -> int:
        return sum(repeat for _, repeat in self.stretches)


def search_with_leaps(
    blasted: BitBlasting, effort: Effort, witnesses: dict[int, LongWitness | None], clock: int | None = None
) -> None:
    """Fills `witnesses` for the literals of the blasted events. Raises BudgetExceededError, after some of them.

    `clock` is the index of a register that counts the instants. With it, each witness is a shortest one.
    """
    assert blasted.question
    circuit, targets = blasted.question.circuit, list(blasted.question.events.values())
    cone = Cone(circuit.net, circuit.groups, targets, circuit.relations)
    numbers = [bits for number in blasted.numbers() if (bits := [latch for latch in number if latch in cone.next])]
    timers, time = set(blasted.counting(_LONG_COUNTERS)), blasted.leaves_of(clock) if clock else []
    search = AcceleratedSearch(targets, numbers, timers, witnesses, time)
    explore(cone, search.run, effort, SUBJECT, ADVICE, orderings=blasted.orderings())


def stretches_of(blasted: BitBlasting, witness: LongWitness) -> list[Stretch]:
    trace = blasted.trace([set(inputs) for inputs, _ in witness])
    return [Stretch(inputs, repeat) for inputs, (_, repeat) in zip(trace, witness, strict=True)]


@dataclass(slots=True)
class Localisation:
    """One question, with the registers that are `visible` so far, as indices of gates. `searches` counts its work."""

    circuit: Circuit
    target: int
    effort: Effort
    visible: set[int] = field(default_factory=set)
    clock: int | None = None
    searches: int = 0

    def run(self) -> LongRun | None:
        """Raises BudgetExceededError."""
        nearest = registers_by_distance(self.circuit, [self.target])
        while True:
            hidden = [register for register in nearest if register not in self.visible]
            blasted = BitBlasting(Question(self.circuit, {"": self.target}), hidden=hidden)
            if not blasted.question:
                raise BudgetExceededError(f"{SUBJECT} has too many bits of data to follow")
            self.searches += 1
            witnesses: dict[int, LongWitness | None] = {}
            search_with_leaps(blasted, self.effort, witnesses, self.clock)
            (witness,) = witnesses.values()
            if witness is None:
                return None
            if not (needed := self._needed(blasted, witness, hidden)):
                return LongRun(stretches_of(blasted, witness), fits_bdds(self.circuit.net, blasted.free))
            self.visible.update(needed, hidden[: len(self.visible) * (self.searches > _MINIMAL_REFINEMENTS)])

    def with_clock(self, instants: int) -> Localisation | None:
        """The same question about runs of at most so many instants, whose `run` is a shortest one."""
        if instants > _LONGEST_MEASURED:
            return None
        copy = Copy(self.circuit)
        circuit, events, _ = copy.question({"": self.target})
        net, shape = circuit.net, Interval(0, instants).shape
        clock = net.leaf(Kind.REGISTER, "clock", shape)
        circuit.registers.append(Latch("clock", clock, net.wrap(net.operator("+", clock, net.number(1)), shape)))
        circuit.relations = net.both(circuit.relations, net.test("<", clock, net.number(instants)))
        visible = {clock >> 1, *[copy(2 * register) >> 1 for register in self.visible]}
        return Localisation(circuit, events[""], self.effort, visible, clock >> 1)

    def _needed(self, blasted: BitBlasting, witness: LongWitness, hidden: list[int]) -> list[int]:
        """Hidden registers that must stay free for the run to get there. The farthest are given up first."""
        if not hidden:
            return []
        run = [GateValues(blasted.values(true), repeat) for true, repeat in witness]
        read = registers_read(self.circuit.net, blasted.free, hidden)
        simulation = WordSimulation(self.circuit, self.target, blasted.free)

        def reaches(free: set[int], start: int) -> bool:
            """Before the stretch `start`, all stay free."""
            real = {gate for gate, registers in read.items() if free.isdisjoint(registers)}
            rest = [
                GateValues({gate: value for gate, value in values.items() if gate not in real}, repeat)
                for values, repeat in run[start:]
            ]
            return simulation.reaches(run[:start] + rest)

        if reaches(set(), 0):
            return []
        free, start = set(hidden), 0
        if self.searches <= _LOCAL_REFINEMENTS and self.clock is None:
            start = bisect_left(range(1, len(run)), x=True, key=lambda start: reaches(set(), start))
        for register in reversed(hidden):
            if reaches(free - {register}, start):
                free.remove(register)
        return sorted(free) or hidden
