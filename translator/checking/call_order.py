"""Scheduling of host calls: gives compiled code the order that the interpreters have (see their effect_order.py).

Input: a flow graph that has been proved constructive. Output: a CallPlan, which `apply` imposes on a fresh graph.

Most often the written order agrees with every signal dependency, and is simply imposed. Otherwise the calls and the
signals form a cycle. A CycleSolver runs that cycle by the interpreters' rule, and reachability on its circuit finds in
which orders each two calls can come. If one static order covers them all, it is imposed; if not, the solver stays in
the code. A cycle that is too large for this gets a static order, which may differ from the interpreters'.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from syncharts.translator.checking.causality import prove_constructive
from syncharts.translator.checking.circuit_runs import Trace, trace_of
from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.checking.symbolic.search import find_witnesses
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.data.actions import Call
from syncharts.translator.flow.call_scheduling import Calls, CallSet, impose, members, schedule_calls
from syncharts.translator.flow.components import call_cycles, signal_cycles
from syncharts.translator.flow.cycle_cutting import cut_out, solve_signal_cycles
from syncharts.translator.flow.flow_graph import FlowGraph, Node
from syncharts.translator.flow.prune import prune
from syncharts.translator.flow.ternary_evaluation import CycleSolver
from syncharts.translator.flow.thread_tree import ThreadTree
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import BudgetExceededError

# Not the user's budget, so that the generated code does not depend on that.
_EFFORT = Effort(250_000)
# The tests of a wider counter, such as a timer, go either way. That only adds orders that must be allowed for.
_COUNTER_BITS = 10


@dataclass(slots=True)
class CallPlan:
    """The order of a program's host calls. A call is known by its index in `calls`, which are in written order.

    `follows` has, for each call, the set of those that it must come after. `forced` has each pair of calls that runs
    against the written order, with the inputs that show it, if known. `passes` is None unless the cycles of calls need
    solvers at run time. Unless the plan is `exact`, the interpreters may order the forced calls differently.
    """

    calls: list[Call]
    follows: list[CallSet]
    forced: dict[tuple[int, int], Trace] = field(default_factory=dict)
    passes: list[int] | None = None
    exact: bool = True

    def apply(self, graph: FlowGraph, signal_passes: list[int]) -> None:
        """Makes a fresh graph acyclic, prunes it, and fixes the order of its calls."""
        thread_tree = ThreadTree(graph)
        calls = Calls(thread_tree)
        if self.passes is None:
            solve_signal_cycles(graph, signal_passes)
        else:
            solvers = cut_out(graph, thread_tree, call_cycles(thread_tree, calls, signal_cycles(thread_tree)), calls)
            for solver, passes in zip(solvers, self.passes, strict=True):
                solver.unroll(passes)
        prune(graph, constructive=True)
        if any(self.follows):
            thread_tree = ThreadTree(graph)
            impose(thread_tree, schedule_calls(thread_tree, calls, self.follows).order)


def plan_calls(build: Callable[[], FlowGraph], signal_passes: list[int]) -> CallPlan:
    """Finds the order. `build` gives a fresh graph without solvers; `signal_passes` are from `prove_constructive`."""
    graph = build()
    thread_tree = ThreadTree(graph)
    calls = Calls(thread_tree)
    of_signals = signal_cycles(thread_tree) if signal_passes else []
    cycles = call_cycles(thread_tree, calls, of_signals) if any(calls.earlier) else []
    sizes = [len(cycle) * len(calls.among(cycle)) for cycle in cycles if calls.has_parallel_ones(cycle)]
    if not sizes:
        return CallPlan(calls.actions, calls.earlier)
    is_static = not any(map(calls.among, of_signals))
    if sum(sizes) <= limits.CALL_CYCLE:
        with suppress(BudgetExceededError):
            solvers = cut_out(graph, thread_tree, cycles, calls)
            passes = prove_constructive(graph, solvers, _EFFORT)
            follows, forced = _possible_orders(graph, solvers, calls)
            if is_static and not _static_conflicts(build(), signal_passes, follows):
                return CallPlan(calls.actions, follows, forced)
            return CallPlan(calls.actions, calls.earlier, forced, passes)
    conflicts = _static_conflicts(build(), signal_passes, calls.earlier)
    return CallPlan(calls.actions, calls.earlier, {pair: [] for pair in conflicts}, exact=is_static and not conflicts)


def _possible_orders(
    graph: FlowGraph, solvers: list[CycleSolver], calls: Calls
) -> tuple[list[CallSet], dict[tuple[int, int], Trace]]:
    """For each call the parallel ones that can run before it, and the pairs that can run against the written order."""
    flags = [flag for solver in solvers for flag in (*solver.called.values(), *solver.overtaken.values())]
    circuit = build_circuit(graph, "binary", flags, counter_bits=_COUNTER_BITS)
    net, watched = circuit.net, circuit.watched
    pairs, targets = list[tuple[int, int]](), list[int]()
    for solver in solvers:
        for (first, second), overtaken in solver.overtaken.items():
            both = net.both(watched[solver.called[first]], watched[solver.called[second]])
            pairs.append((calls.numbers[first.action], calls.numbers[second.action]))
            targets += [net.both(both, watched[overtaken] ^ 1), watched[overtaken]]
    cone = Cone(net, circuit.groups, targets, circuit.relations)
    witnesses = find_witnesses(cone, targets, _EFFORT, "ordering the calls", "")
    follows, forced = list(calls.earlier), {}
    for (early, late), kept, reversed_ in zip(pairs, witnesses[::2], witnesses[1::2], strict=True):
        if not kept:
            follows[late] &= ~(1 << early)
        if reversed_:
            follows[early] |= 1 << late
            forced[early, late] = [] if cone.free else trace_of(circuit, reversed_.instants)
    return follows, forced


def _static_conflicts(graph: FlowGraph, signal_passes: list[int], follows: list[CallSet]) -> list[tuple[int, int]]:
    """The pairs of calls that a static schedule cannot put in the order that `follows` asks for."""
    calls = Calls(ThreadTree(graph))
    solve_signal_cycles(graph, signal_passes)
    return schedule_calls(ThreadTree(graph), calls, follows).forced


def unordered_calls(graph: FlowGraph, signal_passes: list[int]) -> list[tuple[Call, Call]]:
    """Pairs of parallel calls that can run in one instant with no signal between them; one for each later call."""
    calls = Calls(ThreadTree(graph))
    solve_signal_cycles(graph, signal_passes)
    schedule = schedule_calls(ThreadTree(graph), calls, calls.earlier)
    unordered = {
        late: [
            early for early in members(earlier & ~schedule.leads_to[late]) if not schedule.leads_to[early] >> late & 1
        ]
        for late, earlier in enumerate(calls.earlier)
    }
    pairs = {late: others[0] for late, others in unordered.items() if others}
    with suppress(BudgetExceededError):
        pairs = _simultaneous(graph, schedule.order, calls, {late: unordered[late] for late in pairs}) if pairs else {}
    return [(calls.actions[early], calls.actions[late]) for late, early in pairs.items()]


def _simultaneous(graph: FlowGraph, nodes: list[Node], calls: Calls, others: dict[int, list[int]]) -> dict[int, int]:
    """For each call, one of its `others` that can run in the same instant, if any can."""
    circuit = build_circuit(graph, "binary", nodes, counter_bits=_COUNTER_BITS)
    net, runs = circuit.net, defaultdict[int | None, int](int)
    for node in nodes:
        runs[calls.number(node)] = net.either(runs[calls.number(node)], circuit.watched[node])
    targets = [net.both(runs[call], net.any_of([runs[other] for other in some])) for call, some in others.items()]
    cone = Cone(net, circuit.groups, [*targets, *runs.values()], circuit.relations)
    met = {}
    for call, witness in zip(others, find_witnesses(cone, targets, _EFFORT, "ordering the calls", ""), strict=True):
        if witness:
            *_, holding = cone.run(witness.instants)
            met[call] = next(other for other in others[call] if runs[other] in holding)
    return met
