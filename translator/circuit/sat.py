"""Incremental SAT queries on an and-inverter graph, through its Tseitin encoding and CaDiCaL.

Effort is counted in conflicts and propagations, never in time, so that a model gives the same circuit on every machine.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Self

import pysolvers
from pysat.solvers import Cadical195

from syncharts.translator.circuit.netlist import TRUE, Kind, Netlist

_CONFLICTS_PER_QUERY = 200
_CONFLICTS_PER_SLICE = 2_000  # between two slices of a query come progress, the budget and Ctrl-C
_STEPS_PER_GATE = 4
_PROPAGATIONS_PER_STEP = 2


class OutOfEffortError(Exception):
    pass


class SatEffort:
    """A budget that solvers and simulation share. A step is about the work of copying one gate in Python.

    `report` is told how many `instants` deep the work is, and the steps that are left.
    """

    def __init__(self, steps: int, report: Callable[[int, int], None] | None = None) -> None:
        self.instants = 0
        self._left, self._report = steps, report

    def spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0:
            raise OutOfEffortError
        if self._report:
            self._report(self.instants, self._left)


class _Cadical(Cadical195):  # type: ignore[misc]
    """On the main thread, python-sat would take over SIGINT, and turn Ctrl-C into an error of its own.

    Another thread would avoid that too, but on a busy machine each query would then wait twice for the scheduler.
    """

    def solve_limited(self, assumptions: list[int]) -> bool | None:
        answer = pysolvers.cadical195_solve_lim(self.cadical, assumptions, 0)
        self.status, self.prev_assumps = answer > 0 if answer else None, assumptions
        return self.status


class SatSolver:
    """A solver for one netlist, in which the literals `constraints` hold. Use it as a context manager.

    Every gate other than an AND is a free variable. `conflicts` is the limit for one query.
    """

    def __init__(
        self, net: Netlist, constraints: Iterable[int], effort: SatEffort, conflicts: int = _CONFLICTS_PER_QUERY
    ) -> None:
        self._net, self._effort, self._conflicts = net, effort, conflicts
        self._steps_spent = self._variables = 0
        self._model: list[int] = []
        self._solver = _Cadical()
        self.add_new_gates(len(net.gates))
        for literal in (TRUE, *constraints):
            self.add_clause([literal])

    def add_new_gates(self, made: int) -> None:
        """Encodes what the netlist has gained, and charges for `made` gates. It does not go with `new_literal`."""
        self._effort.spend(_STEPS_PER_GATE * made)
        for index, gate in enumerate(self._net.gates[self._variables :], self._variables):
            if gate.kind is Kind.AND:
                out, a, b = map(_dimacs, (2 * index, *gate.operands))
                for clause in ([-out, a], [-out, b], [out, -a, -b]):
                    self._solver.add_clause(clause)
        self._variables = len(self._net.gates)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def satisfiable(self, *assumptions: int, solution: bool = True) -> bool | None:
        """Whether all the literals can be true at once, or None if that takes too many conflicts to tell.

        Without `solution`, which takes long to fetch, `holds` is of no use afterwards.
        """
        answer: bool | None = None
        left, literals = self._conflicts, [*map(_dimacs, assumptions)]
        while answer is None and left > 0:
            self._solver.conf_budget(min(left, _CONFLICTS_PER_SLICE))
            answer = self._solver.solve_limited(literals)
            steps = self._solver.accum_stats()["propagations"] // _PROPAGATIONS_PER_STEP
            self._effort.spend(steps - self._steps_spent)
            self._steps_spent, left = steps, left - _CONFLICTS_PER_SLICE
        self._model = self._solver.get_model() if answer and solution else []
        return answer

    def new_literal(self) -> int:
        """A free variable that is no gate, such as one that switches clauses on."""
        self._variables += 1
        return 2 * self._variables

    def add_clause(self, literals: Iterable[int]) -> None:
        self._solver.add_clause([*map(_dimacs, literals)])

    def needed(self, assumptions: Iterable[int]) -> list[int]:
        """Those of the assumptions that the last query, which had no solution, needed for that."""
        core = set(self._solver.get_core() or ())
        return [literal for literal in assumptions if _dimacs(literal) in core]

    def holds(self, literal: int) -> bool:
        """The literal's value in the solution just found. A gate that is in no clause is false."""
        index = literal >> 1
        return (index < len(self._model) and self._model[index] > 0) != bool(literal & 1)


def _dimacs(literal: int) -> int:
    variable = (literal >> 1) + 1
    return -variable if literal & 1 else variable
