"""Constructive causality analysis: proves that every reachable instant is constructive, by symbolic reachability.

Input: a flow graph whose cycles of signals have been cut out into CycleSolvers, which evaluate them in three values,
pass by pass (flow/ternary_evaluation.py). Output: the number of passes that each needs, or an error with a trace.

The solvers are unrolled, and the whole graph becomes a circuit. In it, an instant is *unresolved* if control still
waits after the last pass. If the first such instant of a run learnt nothing in that pass, it is not constructive.
Otherwise the passes are doubled and the proof is repeated. What follows an unresolved instant means nothing, and
neither does the verdict of a solver that depends on an unresolved one.

Many cycles resolve in every state, reachable or not, as do those among a chart's helper signals. A SAT solver shows
that where BDDs would be too large. So in a large circuit, BDDs first get a small budget. If that does not do, SAT and
then IC3 are tried, and only then BDDs with the whole budget. A separate query checks each invariant.

The tests of data and of wide counters are first left free, which proves most models at once. Only if that finds a
cycle that can fail are they followed; see data_causality.py.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property

from syncharts.translator.checking.circuit_runs import FREE_DATA, has_happened, trace_of
from syncharts.translator.checking.data_causality import prove_with_data, trace_with_data
from syncharts.translator.checking.deadlocks import describe_deadlock
from syncharts.translator.checking.ic3 import find_run
from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.effort import DEFAULT_BUDGET, Effort
from syncharts.translator.checking.symbolic.ordering import ORDERINGS
from syncharts.translator.checking.symbolic.search import Witness, find_witnesses
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.circuit.datapath import NARROW_COUNTER, is_counter, register_shape
from syncharts.translator.circuit.netlist import FALSE
from syncharts.translator.circuit.sat import OutOfEffortError, SatEffort, SatSolver
from syncharts.translator.circuit.word_ranges import WORD_BITS
from syncharts.translator.flow.components import reachable
from syncharts.translator.flow.flow_graph import FlowGraph
from syncharts.translator.flow.ternary_evaluation import CycleSolver
from syncharts.translator.support.diagnostics import BudgetExceededError, Diagnostic, ModelError

_NODES_PER_INSTANT = 400  # of a trace that is to be shown instant by instant
_FIRST_PASSES = 2
_MINIMISING_BUDGET = 250_000
_GATES_FOR_SAT = 2_000  # below that, BDDs are done before a SAT solver has loaded
_FIRST_NODES_PER_GATE = 6
_SAT_STEPS = 200_000_000
_SAT_CONFLICTS = 50_000
_IC3_QUERIES = 5_000
_SUBJECT = "the causality check"
_FREE_COUNTERS = "long timers and counts were left free to end at any time, so these inputs may not lead there"
_ADVICE = "input relations that rule out what cannot happen, or a pre() or a delay that breaks the cycle"


def prove_constructive(graph: FlowGraph, solvers: list[CycleSolver], effort: Effort) -> list[int]:
    """The number of passes that each solver needs. The solvers must be in topological order.

    They are left unrolled for the proof, so the caller must unroll them again. Raises ModelError with a message for
    each cycle that can fail first, or BudgetExceededError.
    """
    try:
        return _prove(graph, solvers, effort, NARROW_COUNTER)
    except (ModelError, BudgetExceededError) as error:
        has_timers = any(width > NARROW_COUNTER for width in _counter_widths(graph))
        caveats = [one.caveat for one in error.diagnostics] if isinstance(error, ModelError) else []
        if not (any(caveats) if caveats else has_timers):
            raise
        passes, instants = prove_with_data(graph, solvers, effort)
        if passes:
            return passes
        if not has_timers:
            raise
        try:
            if instants * _NODES_PER_INSTANT <= effort.nodes:
                return _prove(graph, solvers, effort, WORD_BITS)
        except BudgetExceededError:
            if effort.nodes < DEFAULT_BUDGET:  # a smaller budget must not refuse what the usual one accepts
                raise
        for diagnostic in error.diagnostics if isinstance(error, ModelError) else ():
            diagnostic.caveat = _FREE_COUNTERS + f"; a run of {instants:,} instants does" * bool(instants)
        raise


def _counter_widths(graph: FlowGraph) -> list[int]:
    return [register_shape(variable).width for variable in graph.extents if is_counter(variable)]


def _prove(graph: FlowGraph, solvers: list[CycleSolver], effort: Effort, counter_bits: int) -> list[int]:
    """Like `prove_constructive`, with the tests of counters left free if those have more than `counter_bits`."""
    for solver in solvers:
        solver.unroll(_FIRST_PASSES, observed=True)
    needs_sat = False
    while True:
        circuit = _CausalityCircuit(graph, solvers, effort, counter_bits, for_sat=needs_sat)
        short = (
            (circuit.find_short_by_sat() or circuit.find_short_of_passes(effort))
            if needs_sat
            else circuit.find_short_quickly()
        )
        if short is None:
            needs_sat = True
            continue
        if not short:
            return circuit.least_passes()
        for solver in short:
            solver.unroll(2 * solver.passes, observed=True)


class _CausalityCircuit:
    """The circuit with the solvers unrolled as they are now."""

    def __init__(
        self, graph: FlowGraph, solvers: list[CycleSolver], effort: Effort, counter_bits: int, *, for_sat: bool
    ) -> None:
        self._solvers = solvers
        self._effort = effort
        flags = [flag for solver in solvers for flag in solver.observations()]
        self._circuit = build_circuit(graph, "binary", flags, counter_bits=counter_bits, consistency=for_sat)
        self._graph = graph
        self._unresolved = {solver: self._circuit.watched[solver.unresolved[-1]] for solver in solvers}
        self._any_unresolved = self._circuit.net.any_of(self._unresolved.values())
        self._never: set[int] = set()  # literals that are known to hold in no reachable state
        self._narrowed: set[CycleSolver] = set()  # those whose least passes are in `_never`

    def find_short_quickly(self) -> list[CycleSolver] | None:
        """Like `find_short_of_passes`. None if the circuit is large, and a small budget does not suffice."""
        gates = len(self._circuit.net.gates)
        if gates <= _GATES_FOR_SAT:
            return self.find_short_of_passes(self._effort)
        effort = self._effort._replace(budget=min(self._effort.nodes, _FIRST_NODES_PER_GATE * gates))
        try:
            return self.find_short_of_passes(effort, orderings=1)
        except BudgetExceededError:
            return None

    def find_short_by_sat(self) -> list[CycleSolver]:
        """Solvers that should get more passes. It notes what it proves, and raises ModelError if a cycle is stuck."""
        net, constraints = self._circuit.net, [self._circuit.relations]
        with suppress(OutOfEffortError), SatSolver(net, constraints, SatEffort(_SAT_STEPS), _SAT_CONFLICTS) as sat:
            self._assume_consistency(sat)
            short = self._try_all_states(sat)
            undecided = [solver for solver in self._solvers if self._unresolved[solver] not in self._never]
            if short:  # a round costs much, and those that are undecided mostly turn out to be short as well
                most = max(solver.passes for solver in short)
                return [solver for solver in undecided if solver.passes <= most]
            if undecided and (short := self._try_ic3(sat)):
                return short
            for solver in undecided:
                self._narrow(solver, lambda flag: not find_run(self._whole_cone, sat, flag, _IC3_QUERIES))
            resolved = [self._any_unresolved ^ 1]
            for solver in self._solvers:
                self._narrow(solver, lambda flag: sat.satisfiable(*resolved, flag, solution=False) is False)
        return []

    def _narrow(self, solver: CycleSolver, is_never: Callable[[int], bool]) -> None:
        """Finds the least passes of a solver that has enough. What one pass resolves stays so in the next."""
        if solver not in self._narrowed:
            self._narrowed.add(solver)
            flags = [self._circuit.watched[flag] for flag in solver.unresolved[:-1]]
            self._never.update(flags[bisect_left(flags, x=True, key=is_never) :])

    def _assume_consistency(self, sat: SatSolver) -> None:
        """Constrains the threads' latches to fit together, if that is inductive over the instants that are resolved."""
        circuit = self._circuit
        at_reset = [latch.current ^ latch.reset ^ 1 for latch in circuit.latches]
        step = [circuit.consistent, self._any_unresolved ^ 1, circuit.consistent_after ^ 1]
        breaking = [*at_reset, circuit.consistent ^ 1], step
        if all(sat.satisfiable(*case) is False for case in breaking):
            sat.add_clause([circuit.consistent])

    def _try_all_states(self, sat: SatSolver) -> list[CycleSolver]:
        """Finds the solvers that are stuck in no state at all, and gives those of them that need more passes."""
        short = []
        resolved: list[int] = []  # what follows an unresolved cycle means nothing
        for solver, unresolved in self._unresolved.items():
            if sat.satisfiable(*resolved, unresolved, self._circuit.watched[solver.stuck], solution=False) is False:
                if sat.satisfiable(*resolved, unresolved, solution=False) is False:
                    self._never.add(unresolved)
                else:
                    short.append(solver)
            resolved.append(unresolved ^ 1)
        return short

    def _try_ic3(self, sat: SatSolver) -> list[CycleSolver]:
        """Proves each instant resolved, or finds a solver short of passes. Raises ModelError if one is stuck."""
        cone = self._whole_cone
        witness = find_run(cone, sat, self._any_unresolved, _IC3_QUERIES)
        if witness is None:
            self._never.update(self._unresolved.values())
            return []
        solver, holding = self._first_failure(cone, witness, self._solvers[0])
        if self._circuit.watched[solver.stuck] in holding:
            raise ModelError([self._refusal(solver, holding, self._with_fewest_inputs(cone, witness, solver))])
        return [solver]

    @cached_property
    def _whole_cone(self) -> Cone:
        return self._cone([self._any_unresolved, *self._circuit.watched.values()])

    def _with_fewest_inputs(self, cone: Cone, witness: Witness, solver: CycleSolver) -> Witness:
        """The run without each input that it can do without, and still end in the same deadlock."""
        blocked = {self._circuit.watched[flag] for flag in [solver.stuck, *solver.blocked.values()]}

        def ending(instants: list[set[int]]) -> set[int] | None:
            *before, last = states = list(cone.run(instants))
            is_run = all(cone.assumption in holding for holding in states)
            return last & blocked if is_run and not any(self._any_unresolved in holding for holding in before) else None

        wanted = ending(witness.instants)
        for given in witness.instants if wanted else ():
            for leaf in sorted(given.difference(cone.free)):
                given.remove(leaf)
                if ending(witness.instants) != wanted:
                    given.add(leaf)
        return witness

    def _cone(self, roots: Iterable[int]) -> Cone:
        return Cone(self._circuit.net, self._circuit.groups, roots, self._circuit.relations)

    def _search(self, targets: Sequence[int], effort: Effort, orderings: int | None = None) -> list[Witness | None]:
        targets = [FALSE if target in self._never else target for target in targets]
        cone = self._cone(targets)
        return find_witnesses(cone, targets, effort, _SUBJECT, _ADVICE, checked=True, orderings=ORDERINGS[:orderings])

    def find_short_of_passes(self, effort: Effort, orderings: int | None = None) -> list[CycleSolver]:
        """The solvers that need more passes, if any. Raises ModelError if a cycle is really stuck."""
        wrong: dict[CycleSolver, None] = {}
        while True:
            targets = [self._fails_first(solver, list(wrong)) for solver in self._solvers]
            found = dict(zip(self._solvers, self._search(targets, effort, orderings), strict=True))
            witnesses = {solver: witness for solver, witness in found.items() if witness}
            if not witnesses:
                return []
            cone = self._cone(self._circuit.watched.values())
            failures = [self._first_failure(cone, witness, solver) for solver, witness in witnesses.items()]
            watched = self._circuit.watched
            if short := dict.fromkeys(solver for solver, holding in failures if watched[solver.stuck] not in holding):
                return list(short)
            if [solver for solver, _ in failures] == list(witnesses):
                errors = [self._refusal(solver, holding, witnesses[solver]) for solver, holding in failures]
                raise ModelError(sorted(errors, key=lambda error: (len(error.trace), error.file, error.line)))
            wrong.update(dict.fromkeys(solver for solver, _ in failures))

    def _fails_first(self, solver: CycleSolver, wrong: list[CycleSolver]) -> int:
        """The literal that says that the solver is unresolved, and not because of one that is known to be `wrong`."""
        net = self._circuit.net
        others = [other for other in wrong if other is not solver]
        if not others or self._unresolved[solver] in self._never:
            return self._unresolved[solver]
        failed = has_happened(self._circuit, net.any_of([self._unresolved[other] for other in wrong]))
        blame = [self._unresolved[other] for other in others if self._feeds(other, solver)]
        return net.both(self._unresolved[solver], net.any_of([failed, *blame]) ^ 1)

    def _feeds(self, source: CycleSolver, target: CycleSolver) -> bool:
        """Whether the target depends on the source within an instant."""
        is_earlier = self._solvers.index(source) < self._solvers.index(target)
        return is_earlier and target.start in reachable(source.start, self._graph.nodes())

    def _first_failure(self, cone: Cone, witness: Witness, own: CycleSolver) -> tuple[CycleSolver, set[int]]:
        """The solver that is really to blame in a run that leaves its `own` unresolved, and the literals that hold."""
        for holding in cone.run(witness.instants):
            failing = [solver for solver in self._solvers if self._unresolved[solver] in holding]
            if own in failing:
                return next((other for other in failing if self._feeds(other, own)), own), holding
            if failing:
                return failing[0], holding
        raise AssertionError("a witness must replay")

    def _refusal(self, solver: CycleSolver, holding: set[int], witness: Witness) -> Diagnostic:
        circuit = self._circuit
        error = describe_deadlock(solver, lambda flag: circuit.watched.get(flag, FALSE) in holding)
        error.trace = trace_of(circuit, witness.instants)
        if self._cone([self._unresolved[solver]]).free:
            flags = [
                circuit.watched[flag] for flag in (solver.stuck, *solver.blocked.values()) if flag in circuit.watched
            ]
            alike = [self._unresolved[solver], *[flag ^ (flag not in holding) for flag in flags]]
            is_first = has_happened(circuit, self._any_unresolved) ^ 1
            trace = trace_with_data(circuit, circuit.net.all_of([is_first, *alike]), self._effort)
            error.trace, error.caveat = (trace, "") if trace else (error.trace, FREE_DATA)
        return error

    def least_passes(self) -> list[int]:
        """The fewest passes that suffice for each solver. That only saves code, so it gets little of the budget."""
        earlier = {solver: [self._circuit.watched[flag] for flag in solver.unresolved[:-1]] for solver in self._solvers}
        targets = [literal for solver in self._solvers if solver not in self._narrowed for literal in earlier[solver]]
        never = set(self._never)
        with suppress(BudgetExceededError):
            effort = self._effort._replace(budget=min(self._effort.nodes, _MINIMISING_BUDGET))
            witnesses = self._search(targets, effort) if targets else []
            never.update(literal for literal, witness in zip(targets, witnesses, strict=True) if witness is None)
        return [1 + sum(literal not in never for literal in literals) for literals in earlier.values()]
