"""Incremental SAT queries on an and-inverter graph, through its Tseitin encoding and CaDiCaL.

Effort is counted in conflicts and propagations, never in time, so that a model gives the same circuit on every machine.
"""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Self

from pysat.solvers import Cadical195

from syncharts.translator.circuit.netlist import TRUE, Kind, Netlist

_CONFLICTS_PER_QUERY = 200
_STEPS_PER_GATE = 4
_PROPAGATIONS_PER_STEP = 2


class OutOfEffortError(Exception):
    pass


class SatEffort:
    """A budget that solvers and simulation share. A step is about the work of copying one gate in Python."""

    def __init__(self, steps: int) -> None:
        self._left = steps

    def spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0:
            raise OutOfEffortError


class SatSolver:
    """A solver for one netlist, in which the literals `constraints` hold. Use it as a context manager.

    Every gate other than an AND is a free variable. `conflicts` is the limit for one query.
    """

    def __init__(
        self, net: Netlist, constraints: Iterable[int], effort: SatEffort, conflicts: int = _CONFLICTS_PER_QUERY
    ) -> None:
        self._conflicts = conflicts
        effort.spend(_STEPS_PER_GATE * len(net.gates))
        self._effort = effort
        self._steps_spent = 0
        self._variables = len(net.gates)
        self._model: list[int] = []
        self._solver = solver = Cadical195()
        # On the main thread, python-sat takes over SIGINT and turns Ctrl-C into an error of its own.
        self._thread = ThreadPoolExecutor(1)
        for index, gate in enumerate(net.gates):
            if gate.kind is Kind.AND:
                out, a, b = map(_dimacs, (2 * index, *gate.operands))
                for clause in ([-out, a], [-out, b], [out, -a, -b]):
                    solver.add_clause(clause)
        for literal in (TRUE, *constraints):
            solver.add_clause([_dimacs(literal)])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.shutdown()
        self._solver.delete()

    def satisfiable(self, *assumptions: int) -> bool | None:
        """Whether all the literals can be true at once, or None if that takes too many conflicts to tell."""
        self._solver.conf_budget(self._conflicts)
        answer: bool | None = self._thread.submit(self._solver.solve_limited, [*map(_dimacs, assumptions)]).result()
        steps = self._solver.accum_stats()["propagations"] // _PROPAGATIONS_PER_STEP
        self._effort.spend(steps - self._steps_spent)
        self._steps_spent = steps
        self._model = self._solver.get_model() or []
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
