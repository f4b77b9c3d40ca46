"""Finds shortest input traces that end in an instantaneous loop, for error messages, by symbolic reachability.

Each cycle of jumps is unrolled far enough to go round twice, and each copy of a jump sets a flag, its *mark*. An
instant loops if it marks two copies of one jump. The run must be sound up to there: no earlier instant may loop, outrun
the unrolling or leave a cycle of signals unresolved. A very long cycle is unrolled less, which can only lose runs.
The unrolled graph is held to the budget like the BDDs, since it can be a thousand times the model.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from syncharts.translator.checking.circuit_runs import Trace, has_happened, trace_of
from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.checking.symbolic.search import find_witnesses
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.circuit.netlist import FALSE, Netlist
from syncharts.translator.data.expressions import TRUE
from syncharts.translator.flow.blocks import Stage
from syncharts.translator.flow.components import jump_cycles, jumps_by_block, signal_cycles
from syncharts.translator.flow.cycle_cutting import cut_out
from syncharts.translator.flow.flow_builder import FlowBuilder
from syncharts.translator.flow.flow_graph import NEVER, Arrive, Do, FlowGraph, Jump, Node, Store, Temporary, flag
from syncharts.translator.flow.thread_tree import ThreadTree
from syncharts.translator.support.diagnostics import BudgetExceededError, Location

_SUBJECT = "the search for a looping run"
_COPIES = 4_000
_LEAST_ROUNDS = 4
_MOST_PASSES = 8
# What a node of the unrolled graph, and one in a pass of a solver, counts for in BDD nodes.
_BUDGET_PER_NODE, _BUDGET_PER_SOLVED_NODE = 5, 16


class LoopingRun(NamedTuple):
    """A trace whose last instant loops through `jumps`, in order. Unless `exact`, data tests were free on the way."""

    trace: Trace
    jumps: list[Jump]
    exact: bool


def find_looping_runs(
    builder: FlowBuilder, wanted: Sequence[Collection[Location]], effort: Effort
) -> tuple[list[LoopingRun | None], bool]:
    """For each set of places, a run that repeats a jump to one of them; and whether every run is known to be sound.

    Raises BudgetExceededError, or ModelError if the unrolling is too large.
    """
    graph = builder.build()
    stages: dict[tuple[int, object], Stage] = {}
    for number, heads in enumerate(heads for cycle in jump_cycles(graph) for heads in jumps_by_block(cycle)):
        rounds = min(2 * len(heads), max(_LEAST_ROUNDS, _COPIES // len(heads)))
        stages.update({(head.block, head.target): Stage(number, at, rounds) for at, head in enumerate(heads)})
    if not stages:
        return [None] * len(wanted), True
    graph = builder.build(stages, most_steps=effort.nodes // _BUDGET_PER_NODE + 1)
    marks, cut_short = _instrument(graph, stages.keys())
    thread_tree = ThreadTree(graph)
    solvers = cut_out(graph, thread_tree, signal_cycles(thread_tree))
    passes = {solver: min(len(solver.raisers) + 1, _MOST_PASSES) for solver in solvers}
    if sum(len(solver.edges) * count for solver, count in passes.items()) * _BUDGET_PER_SOLVED_NODE > effort.nodes:
        raise BudgetExceededError(f"{_SUBJECT} ran out of its budget")
    for solver, count in passes.items():
        solver.unroll(count, observed=True)
    unresolved = [solver.unresolved[-1] for solver in solvers]
    circuit = build_circuit(graph, "binary", [*marks.values(), cut_short, *unresolved])
    net, watched = circuit.net, circuit.watched

    copies: dict[tuple[int, object, Location], list[int]] = defaultdict(list)
    for jump, mark in marks.items():
        copies[jump.block, jump.target, jump.location].append(watched[mark])
    repeats = {key: _at_least_two(net, literals) for key, literals in copies.items()}
    undecided = net.any_of([watched[one] for one in unresolved])
    fails = net.any_of([undecided, watched[cut_short], *repeats.values()])
    sound = net.either(undecided, has_happened(circuit, fails)) ^ 1
    targets = [net.both(sound, net.any_of([r for key, r in repeats.items() if key[2] in places])) for places in wanted]
    cone = Cone(net, circuit.groups, [*targets, fails], circuit.relations)
    *witnesses, failure = find_witnesses(cone, [*targets, fails], effort, _SUBJECT, "")
    runs: list[LoopingRun | None] = [None] * len(wanted)
    for index, witness in enumerate(witnesses):
        if witness:
            # A mark that another implies has been simplified out of the targets.
            *_, holding = Cone(net, circuit.groups, [watched[mark] for mark in marks.values()]).run(witness.instants)
            taken = [jump for jump, mark in marks.items() if watched[mark] in holding]
            runs[index] = LoopingRun(
                trace_of(circuit, witness.instants), _one_iteration(taken, wanted[index]), not cone.free
            )
    return runs, failure is None


def _instrument(graph: FlowGraph, staged: Collection[tuple[int, object]]) -> tuple[dict[Jump, Temporary], Temporary]:
    """Adds a flag for each unrolled jump, in the order of control, and one for running past the end of an unrolling."""
    marks: dict[Jump, Temporary] = {}
    cut_short = flag("cut_short")
    ends: dict[Node, Node] = {}
    for node in graph.nodes():
        for index, target in enumerate(node.next):
            if isinstance(target, Arrive) and target.code == NEVER:
                node.next[index] = ends.setdefault(target, Do(Store(cut_short, TRUE), target))
        if isinstance(node, Jump) and (node.block, node.target) in staged:
            marks[node] = flag("jumped")
            node.next = [Do(Store(marks[node], TRUE), *node.next)]
    return marks, cut_short


def _at_least_two(net: Netlist, literals: list[int]) -> int:
    one = two = FALSE
    for literal in literals:
        one, two = net.either(one, literal), net.either(two, net.both(one, literal))
    return two


def _one_iteration(taken: list[Jump], places: Collection[Location]) -> list[Jump]:
    """The jumps of one block, from the first that is taken again up to that."""
    seen: dict[tuple[int, object], int] = {}
    for index, jump in enumerate(taken):
        start = seen.setdefault((jump.block, jump.target), index)
        if start < index and jump.location in places:
            return list({other.target: other for other in taken[start:index] if other.block == jump.block}.values())
    raise AssertionError("a witness must replay")
