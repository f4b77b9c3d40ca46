"""Causality with the data followed: a cycle is harmless if guards on integers, enums or timers keep it open.

Input: a flow graph and its CycleSolvers, for which causality.py has found a deadlock with the data tests left free.
Output: the number of passes that each solver needs, if the model checker's methods prove that no real run has one.

    if X > 5 then present A then emit B end end  ||  if X < 3 then present B then emit A end end
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from syncharts.translator.checking.circuit_runs import Trace, has_happened
from syncharts.translator.checking.safety import circuit_methods as methods
from syncharts.translator.checking.safety.circuit_methods import Answer, Method, Problem
from syncharts.translator.checking.safety.composition import Question
from syncharts.translator.checking.safety.word_dependencies import opaque_gates
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.circuit.datapath import NARROW_COUNTER
from syncharts.translator.flow.flow_graph import FlowGraph
from syncharts.translator.flow.ternary_evaluation import CycleSolver
from syncharts.translator.support.diagnostics import BudgetExceededError

_FIRST_PASSES = 2
_SHARE = 16
_METHODS: Sequence[Method] = (
    methods.accelerated_reachability,
    methods.word_induction,
    methods.bounded_search,
    methods.localised_reachability,
    methods.ic3,
    methods.linear_invariants,
)


class DataVerdict(NamedTuple):
    """`passes` is None unless the model is constructive. Else `instants` may have the length of a run to a deadlock."""

    passes: list[int] | None
    instants: int = 0


def prove_with_data(graph: FlowGraph, solvers: list[CycleSolver], effort: Effort) -> DataVerdict:
    """The solvers are left unrolled for the proof."""
    passes = _FIRST_PASSES
    while True:
        for solver in solvers:
            solver.unroll(passes, observed=True)
        flags = [flag for solver in solvers for flag in solver.observations()]
        circuit = build_circuit(graph, "binary", flags, counter_bits=NARROW_COUNTER)
        net, watched = circuit.net, circuit.watched
        unresolved = [watched[solver.unresolved[-1]] for solver in solvers]
        # What follows an unresolved solver means nothing, in this instant or later.
        is_first, stuck, short = has_happened(circuit, net.any_of(unresolved)) ^ 1, [], []
        for solver, literal in zip(solvers, unresolved, strict=True):
            stuck.append(net.all_of([is_first, literal, watched[solver.stuck]]))
            short.append(net.all_of([is_first, literal, watched[solver.stuck] ^ 1]))
            is_first = net.both(is_first, literal ^ 1)
        deadlock = _decide(circuit, net.any_of(stuck), effort, _METHODS)
        if deadlock is None or deadlock.trace:
            return DataVerdict(None, sum(repeat for _, repeat in deadlock.trace or ()) if deadlock else 0)
        if (answer := _decide(circuit, net.any_of(short), effort, _METHODS)) is None:
            return DataVerdict(None)
        if answer.trace is None:
            return DataVerdict([_least_passes(circuit, solver, effort) for solver in solvers])
        passes *= 2


def _least_passes(circuit: Circuit, solver: CycleSolver, effort: Effort) -> int:
    """It only saves code, so one method is enough."""
    passes = solver.passes
    while passes > 1:
        answer = _decide(circuit, circuit.watched[solver.unresolved[passes - 2]], effort, _METHODS[:1])
        if answer is None or answer.trace:
            break
        passes -= 1
    return passes


def trace_with_data(circuit: Circuit, literal: int, effort: Effort) -> Trace | None:
    """A shortest trace at whose end the literal is true, with the values that it takes. None if none is found."""
    if literal >> 1 in opaque_gates(circuit):
        return None
    answer = _decide(circuit, literal, effort, [methods.bit_reachability])
    return [inputs for inputs, _ in answer.trace] if answer and answer.trace else None


def _decide(circuit: Circuit, literal: int, effort: Effort, tried: Iterable[Method]) -> Answer | None:
    """A proof, or a trace that is right but for opaque data."""
    problem = Problem(Question(circuit, {"": literal}), [""], effort._replace(budget=effort.nodes // _SHARE + 1))
    for method in tried:
        with suppress(BudgetExceededError):
            for answer in method(problem):
                if answer.trace is None or answer.is_exact:
                    return answer
    return None
