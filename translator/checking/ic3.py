"""IC3, or property-directed reachability (Bradley, 2011; Eén, Mishchenko and Brayton, 2011), on the bits of a circuit.

Input: a Cone, a SAT solver for its netlist, and a literal. Output: a shortest run at whose end the literal is true, or
None if there is no such run.

Frame k is a set of clauses that hold in every state within k instants of the start. A state of the last frame in which
the literal can be true is traced back, frame by frame, until it reaches the start or a clause rules it out. Clauses are
pushed on to later frames where they hold there too. Once two frames are equal, that frame is an inductive invariant.

A *cube* is a set of states, given by some literals of latches. Each clause is the negation of one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.search import Witness
from syncharts.translator.circuit.netlist import Netlist
from syncharts.translator.circuit.sat import OutOfEffortError, SatEffort, SatSolver

Cube = tuple[int, ...]

_CONFLICTS = 1 << 30  # only the effort limits a query


class _Obligation(NamedTuple):
    """States that lead to the target, and the literals of the inputs with which they take the first step there."""

    cube: Cube
    inputs: list[int]


def find_run(cone: Cone, sat: SatSolver, target: int, most_queries: int) -> Witness | None:
    """Raises OutOfEffortError past `most_queries`, or past the solver's own limits. It leaves clauses in the solver.

    The solver's constraints may include an invariant, which must hold until the target first does. Before None
    is returned, further queries check the new invariant.
    """
    search = _Search(cone, sat, most_queries)
    if not (witness := search.run(target)):
        check_invariant(cone, sat, target, search.excluded)
    return witness


def decide(net: Netlist, cone: Cone, target: int, known: int, effort: SatEffort, most_queries: int) -> Witness | None:
    """Like `find_run`, under the cone's assumption. `known` is an invariant until the target first holds.

    A second solver checks the new invariant before None is returned.
    """
    with SatSolver(net, [known], effort, _CONFLICTS) as sat:
        search = _Search(cone, sat, most_queries, [cone.assumption])
        if witness := search.run(target):
            return witness
    with SatSolver(net, [known, cone.assumption], effort, _CONFLICTS) as sat:
        check_invariant(cone, sat, target, search.excluded)
    return None


def check_invariant(cone: Cone, sat: SatSolver, target: int, excluded: list[Cube]) -> None:
    """Asserts that the states outside the cubes include the first, that no instant leaves them or has the target."""
    inside = sat.new_literal()
    for cube in excluded:
        sat.add_clause([inside ^ 1, *[literal ^ 1 for literal in cube]])
    breaches = [[target], *[[cone.next[literal >> 1] ^ (literal & 1) for literal in cube] for cube in excluded]]
    at_start = any(all(cone.initial[literal >> 1] != literal & 1 for literal in cube) for cube in excluded)
    is_proof = not at_start and all(not _satisfiable(sat, inside, *breach) for breach in breaches)
    assert is_proof, "an invariant must pass its check"


def _satisfiable(sat: SatSolver, *assumptions: int, solution: bool = False) -> bool:
    if (answer := sat.satisfiable(*assumptions, solution=solution)) is None:
        raise OutOfEffortError
    return answer


class _Search:
    """The literals `assumed` hold in every instant. After a proof, `excluded` has the cubes outside the invariant."""

    def __init__(self, cone: Cone, sat: SatSolver, most_queries: int, assumed: Sequence[int] = ()) -> None:
        self.excluded: list[Cube] = []
        self._assumed = assumed
        self._cone, self._sat, self._queries_left = cone, sat, most_queries
        self._initial = {2 * latch + (not value) for latch, value in cone.initial.items()}
        # For each frame, the cubes that it is the last to exclude, and the literal that switches their clauses on.
        self._cubes: list[list[Cube]] = [[]]
        self._switches = [sat.new_literal()]
        for literal in sorted(self._initial):
            sat.add_clause([self._switches[0] ^ 1, literal])

    def run(self, target: int) -> Witness | None:
        while True:
            last = len(self._cubes) - 1
            while self._satisfiable(*self._switches[last:], *self._assumed, target):
                if witness := self._block(self._lift([target]), last):
                    return witness
            self._cubes.append([])
            self._switches.append(self._sat.new_literal())
            if self._push_clauses():
                return None

    def _satisfiable(self, *assumptions: int, solution: bool = True) -> bool:
        self._queries_left -= 1
        if self._queries_left < 0:
            raise OutOfEffortError
        return _satisfiable(self._sat, *assumptions, solution=solution)

    def _satisfiable_outside(
        self, literals: list[int] | Cube, *assumptions: int, solution: bool = True
    ) -> tuple[bool, list[int]]:
        """Whether the assumptions can hold while not all the literals do; and if not, the assumptions that matter."""
        switch = self._sat.new_literal()
        self._sat.add_clause([switch ^ 1, *[literal ^ 1 for literal in literals]])
        answer = self._satisfiable(switch, *assumptions, solution=solution)
        needed = [] if answer else self._sat.needed(assumptions)
        self._sat.add_clause([switch ^ 1])
        return answer, needed

    def _after(self, literal: int) -> int:
        return self._cone.next[literal >> 1] ^ (literal & 1)

    def _lift(self, goal: list[int]) -> _Obligation:
        """The solution just found, without the latches that do not matter to the goal."""
        inputs, state = (
            [2 * node + (not self._sat.holds(2 * node)) for node in nodes]
            for nodes in (self._cone.inputs, self._cone.next)
        )
        _, needed = self._satisfiable_outside([*goal, *self._assumed], *inputs, *state)
        return _Obligation(tuple(sorted(set(needed).intersection(state))), inputs)

    def _block(self, first: _Obligation, last: int) -> Witness | None:
        """Rules the states out of frame `last`, or finds a run that leads through them."""
        path = [first]
        while path:
            cube, frame = path[-1].cube, last + 1 - len(path)
            if frame == 0 or self._initial.issuperset(cube):
                return Witness(
                    [{literal >> 1 for literal in step.inputs if not literal & 1} for step in reversed(path)]
                )
            if (smaller := self._unreachable_part(cube, frame, solution=True)) is None:
                path.append(self._lift([*map(self._after, cube)]))
                continue
            cube = self._generalise(smaller, frame)
            while frame < last and self._unreachable_part(cube, frame + 1):
                frame += 1
            self._exclude(cube, frame)
            path.pop()
        return None

    def _unreachable_part(self, cube: Cube, frame: int, *, solution: bool = False) -> Cube | None:
        """A part of the cube's literals that no step into this frame makes true. None if a step enters the cube."""
        step = [*self._switches[frame - 1 :], *self._assumed, *map(self._after, cube)]
        enters, needed = self._satisfiable_outside(cube, *step, solution=solution)
        if enters:
            return None
        kept = set(needed)
        smaller = [literal for literal in cube if self._after(literal) in kept]
        if self._initial.issuperset(smaller):
            smaller.append(next(literal for literal in cube if literal not in self._initial))
        return tuple(sorted(smaller))

    def _generalise(self, cube: Cube, frame: int) -> Cube:
        for literal in cube:
            fewer = tuple(other for other in cube if other != literal)
            if len(fewer) < len(cube) and not self._initial.issuperset(fewer):
                cube = self._unreachable_part(fewer, frame) or cube
        return cube

    def _exclude(self, cube: Cube, frame: int) -> None:
        literals = set(cube)
        for cubes in self._cubes[1 : frame + 1]:
            cubes[:] = [other for other in cubes if not literals.issubset(other)]
        self._cubes[frame].append(cube)
        self._sat.add_clause([self._switches[frame] ^ 1, *[literal ^ 1 for literal in cube]])

    def _push_clauses(self) -> bool:
        """Moves each clause on to the next frame if it holds there. Returns whether that makes two frames equal."""
        for frame in range(1, len(self._cubes) - 1):
            for cube in list(self._cubes[frame]):
                if cube in self._cubes[frame] and not self._satisfiable(
                    *self._switches[frame:], *self._assumed, *map(self._after, cube), solution=False
                ):
                    self._exclude(cube, frame + 1)
            if not self._cubes[frame]:
                self.excluded = [cube for cubes in self._cubes[frame:] for cube in cubes]
                return True
        return False
