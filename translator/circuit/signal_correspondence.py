"""Signal correspondence (van Eijk, 2000): proves by induction which gates are equal in every reachable state.

Input: a circuit. Output: for some of its gates, an earlier literal that may replace the gate; see rebuild.py.

Simulation proposes classes of equal gates (candidate_equivalences.py). SAT then checks that they hold in the first
instant, and in any instant after one in which they all held. A counterexample splits the classes, and the proof starts
over. Each time frame is built with the candidates already merged (speculative reduction), so structural hashing settles
most of them without a query.

Only bits take part: comparisons of words are free, and input relations are not assumed. latch_correspondence.py covers
word registers, and circuits that are too large for SAT.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from syncharts.translator.circuit.candidate_equivalences import Candidates
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.netlist import FALSE, Kind, Netlist
from syncharts.translator.circuit.sat import OutOfEffortError, SatEffort, SatSolver

_STEPS = 4_000_000
_CONFLICTS_TO_CHECK = 20_000
_MOST_GATES = 50_000


class _TimeFrame(NamedTuple):
    """A copy of the circuit's logic for one instant. `copies` has a literal for each gate's index.

    `claims` has the merges that remain to be proved: a gate's index, its unmerged literal, and its representative's.
    """

    copies: dict[int, int]
    claims: list[tuple[int, int, int]]

    def copy(self, literal: int) -> int:
        return self.copies[literal >> 1] ^ (literal & 1)


def equal_gates(circuit: Circuit, steps: int = _STEPS, *, checked: bool = False) -> dict[int, int]:
    """Maps a gate's index to an earlier literal that always equals it. Empty if the proof exceeds `steps`.

    If `checked`, separate queries confirm the result.
    """
    if len(circuit.net.gates) > _MOST_GATES:
        return {}
    try:
        proof = _Induction(circuit, SatEffort(steps))
        while not proof.base():
            pass
        while not proof.step():
            pass
        if checked:
            proof.check()
    except OutOfEffortError:
        return {}
    return proof.candidates.representatives()


class _Induction:
    """The base case and the inductive step. Each tells whether it holds, and refines the candidates if not."""

    def __init__(self, circuit: Circuit, effort: SatEffort) -> None:
        self._circuit = circuit
        self._effort = effort
        self.candidates = Candidates(circuit, effort)

    def base(self) -> bool:
        net = Netlist()
        first = self._frame(net, {latch.current >> 1: latch.reset for latch in self.candidates.latches})
        return self._prove(net, [], [first])

    def step(self) -> bool:
        net, latches = Netlist(), self.candidates.latches
        first = self._frame(net, {latch.current >> 1: net.leaf(Kind.LATCH, latch.name) for latch in latches})
        second = self._frame(net, {latch.current >> 1: first.copy(latch.next) for latch in latches})
        constraints = [net.differ(own, representative) ^ 1 for _, own, representative in first.claims]
        return self._prove(net, constraints + self._exclusions(net, first), [first, second])

    def check(self) -> None:
        """Asserts the base and the step for the candidates as they stand, with a new solver and no other assumption."""
        net, latches = Netlist(), self.candidates.latches
        start = self._frame(net, {latch.current >> 1: latch.reset for latch in latches})
        first = self._frame(net, {latch.current >> 1: net.leaf(Kind.LATCH, latch.name) for latch in latches})
        second = self._frame(net, {latch.current >> 1: first.copy(latch.next) for latch in latches})
        at_start, before, after = ([net.differ(*pair) for _, *pair in frame.claims] for frame in (start, first, second))
        held = net.any_of(before) ^ 1
        with SatSolver(net, [], self._effort, _CONFLICTS_TO_CHECK) as solver:
            breaches = [*[[one] for one in at_start], *[[held, one] for one in after]]
            answers = {solver.satisfiable(*breach, solution=False) for breach in breaches}
        assert True not in answers, "an invariant must pass its check"
        if None in answers:
            raise OutOfEffortError

    def _frame(self, net: Netlist, state: Mapping[int, int]) -> _TimeFrame:
        """Copies the logic into `net`, with the latches' values from `state`, and with new inputs."""
        frame, representatives = _TimeFrame({0: FALSE}, []), self.candidates.representatives()
        self._effort.spend(2 * len(self.candidates.gates))
        for index in self.candidates.gates[1:]:
            gate = self._circuit.net.gates[index]
            if gate.kind is Kind.AND:
                own = net.both(*map(frame.copy, gate.operands))
            else:
                own = state[index] if index in state else net.leaf(Kind.INPUT, "free")
            frame.copies[index] = frame.copy(representatives[index]) if index in representatives else own
            if frame.copies[index] != own:
                frame.claims.append((index, own, frame.copies[index]))
        return frame

    def _exclusions(self, net: Netlist, frame: _TimeFrame) -> list[int]:
        """Constraints that are known to be invariant: a thread rests in at most one place."""
        old, known = self._circuit.net, dict(frame.copies)
        for index in old.cone([literal for group in self._circuit.exclusive for literal in group]):
            if index not in known:
                operands = [known[operand >> 1] ^ (operand & 1) for operand in old.gates[index].operands]
                known[index] = net.copy(old.gates[index], operands)
        constraints = []
        for group in self._circuit.exclusive:
            earlier = FALSE
            for literal in [known[literal >> 1] ^ (literal & 1) for literal in group]:
                constraints.append(net.both(earlier, literal) ^ 1)
                earlier = net.either(earlier, literal)
        return constraints

    def _prove(self, net: Netlist, constraints: list[int], frames: list[_TimeFrame]) -> bool:
        """Whether the claims of the last frame hold. Those that do not, or are too hard, are no longer candidates."""
        if not frames[-1].claims:
            return True
        with SatSolver(net, constraints, self._effort) as solver:
            return self._check_claims(solver, frames)

    def _check_claims(self, solver: SatSolver, frames: list[_TimeFrame]) -> bool:
        candidates = self.candidates
        representatives = assumed = candidates.representatives()
        for index, own, representative in frames[-1].claims:
            if representatives.get(index) != assumed[index]:
                continue
            differs = solver.satisfiable(own, representative ^ 1)
            if differs is False:
                differs = solver.satisfiable(own ^ 1, representative)
            if differs is None:
                candidates.drop(index)
            elif differs:
                latches = [latch.current for latch in candidates.latches]
                state = {latch >> 1: solver.holds(frames[0].copy(latch)) for latch in latches}
                inputs = [{leaf: solver.holds(one.copies[leaf]) for leaf in candidates.free} for one in frames]
                candidates.refine(state, inputs)
            if differs is not False:
                representatives = candidates.representatives()
        return representatives is assumed
