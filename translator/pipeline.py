"""The compiler from the kernel to the back ends: its forms, and between them its passes.

    kernel program                                                                kernel/statements.py
      build-flow-graph       one reaction as a concurrent control-flow graph
    flow graph                                                                    flow/flow_graph.py
      unroll-jumps           refuses instantaneous loops, unrolls other cycles of jumps
      unroll-signal-cycles   refuses what is not constructive, makes other cycles of signals acyclic
      prune                  removes what no instant reaches
      order-calls            with host procedures: the last two in one, and an order for parallel calls
      share-blocks           for software, in place of all those where it finds no cycle     flow/shared_blocks.py
    checked flow graph       acyclic; it becomes either of the two forms below

      lower, or lower-bit-sliced                                                  sequential/strategies.py
    sequential code          printed as C, Python or JavaScript                   sequential/code.py
      eliminate-dead-code, partially-evaluate                                     sequential/code_passes.py
      unfold-automaton                       strategy `automaton`
      propagate-constants, sort-equations    strategy `circuit`
      skip-known-conditions, branch-on-formulas, specialise-hot-paths,            `--optimize speed`, for C; see
      count-down, pack-flags, skip-idle-code, order-cases                         sequential/tuning/
      encode-selectors, share-actions, propagate-value-sets, narrow-variables,    `--optimize size`; see
      coalesce-variables, drop-initial-stores, release-input-values, pack-state   sequential/compaction/

      build-circuit
    circuit                  printed as Verilog, VHDL, BLIF or AIGER; proofs      circuit/circuit.py
      merge-equal-gates, merge-equal-latches, remove-unused-gates                 circuit/circuit_passes.py
      lower-words                            for BLIF and AIGER                   circuit/word_lowering.py
      sample-sensors

The strategy `readable` takes none of these forms: backends/readable/ goes from the chart to C, as `readable-c`.

backends/targets.py has the table of back ends. `compile --dump` prints each form, and tests/golden/ has a before and
after for each pass. The analyses and the sequential passes are imported when needed, since many runs need neither.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import TYPE_CHECKING

from syncharts.translator.backends.targets import (
    Generated,
    Options,
    Target,
    generate_target,
    native_engines,
    python_engines,
)
from syncharts.translator.checking.symbolic.effort import Effort, Progress
from syncharts.translator.data.evaluation import check_host
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.components import cyclic_components, jump_cycles, signal_cycles
from syncharts.translator.flow.cycle_cutting import cut_out, solve_signal_cycles
from syncharts.translator.flow.emissions import has_competing_emissions
from syncharts.translator.flow.flow_builder import FlowBuilder, Stages
from syncharts.translator.flow.flow_graph import FlowGraph
from syncharts.translator.flow.prune import gains_from_constructiveness, prune
from syncharts.translator.flow.shared_blocks import TALL, SharedBlocks
from syncharts.translator.flow.thread_tree import ThreadTree
from syncharts.translator.kernel.statements import Program
from syncharts.translator.support.diagnostics import ModelError
from syncharts.translator.support.passes import Pass

if TYPE_CHECKING:
    from syncharts.translator.checking.call_order import CallPlan
    from syncharts.translator.cycle_analyses import CycleAnalyses
    from syncharts.translator.data.actions import Call
    from syncharts.translator.data.engine_protocol import Engine, Host
    from syncharts.translator.sequential.code import Code, Needs


class Compilation:
    """One program on its way to the back ends. Call it inside `limits.deep_recursion`.

    Passes use up a flow graph, so each caller gets a fresh one. The analyses run once, in `check`, and what they find
    (how far to unroll each cycle) is applied to every later graph.
    """

    def __init__(self, program: Program, states: Sequence[StateName] = ()) -> None:
        self.program = program
        self.states = states
        self._builder = FlowBuilder(program)
        self._jump_stages: Stages = {}
        self._is_checked = False
        # For each cycle of signals, how many passes of three-valued evaluation it needs.
        self._solver_passes: list[int] = []
        self._prunable = True
        # The graph that `check` leaves, with its cycles unrolled, until somebody takes it.
        self._checked_graph: FlowGraph | None = None

    # The checks

    def check(self, budget: int | None = None, progress: Callable[[Progress], None] | None = None) -> None:
        """Refuses instantaneous loops and instants that are not constructive. Only a cycle costs an analysis."""
        if self._is_checked or self._shared_blocks.is_acyclic:
            return
        graph = self.check_jumps(budget, progress)
        nodes = graph.nodes()
        self._prunable = gains_from_constructiveness(graph, nodes)
        if cyclic_components(nodes) and (cycles := signal_cycles(thread_tree := ThreadTree(graph))):
            solvers = cut_out(graph, thread_tree, cycles)
            with self._replaying_faults():
                self._solver_passes = self.analyses.prove_constructive(graph, solvers, Effort(budget, progress))
            for solver, passes in zip(solvers, self._solver_passes, strict=True):
                solver.unroll(passes)
        self._is_checked, self._checked_graph = True, graph

    def check_jumps(self, budget: int | None = None, progress: Callable[[Progress], None] | None = None) -> FlowGraph:
        """The part of `check` that refuses instantaneous loops through catch. No jumps form a cycle in the result."""
        return UNROLL_JUMPS.run(self, BUILD_FLOW_GRAPH.run(self), Effort(budget, progress))

    @cached_property
    def analyses(self) -> CycleAnalyses:
        from syncharts.translator.cycle_analyses import CycleAnalyses

        return CycleAnalyses(self.program)

    @contextmanager
    def _replaying_faults(self) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            self.analyses.replay(error.diagnostics)
            raise

    def is_cyclic(self) -> bool:
        """Whether signals form a static cycle, even one that needs no analysis. The program must pass `check`."""
        self.check()
        return bool(self._solver_passes or cyclic_components(self.unsolved_graph().nodes()))

    def has_competing_emissions(self) -> bool:
        self.check()
        if self._shared_blocks.is_acyclic and not has_competing_emissions(self._shared_blocks.graph()):
            return False
        return has_competing_emissions(self._checked_graph or self.unsolved_graph())

    @cached_property
    def call_plan(self) -> CallPlan:
        self.check()
        return self.analyses.plan_calls(self.unsolved_graph, self._solver_passes)

    def unordered_calls(self) -> list[tuple[Call, Call]]:
        self.check()
        return self.analyses.unordered_calls(self.unsolved_graph(), self._solver_passes)

    # The forms

    def unsolved_graph(self) -> FlowGraph:
        """A fresh graph in which signals may still form cycles. The program must have passed `check`."""
        return self._builder.build(self._jump_stages)

    def graph(self) -> FlowGraph:
        """A checked graph without cycles, which is the caller's to change."""
        self.check()
        if self.program.interface.procedures:
            return ORDER_CALLS.run(self, self.unsolved_graph())
        graph, self._checked_graph = self._checked_graph, None
        return PRUNE.run(self, graph or UNROLL_SIGNAL_CYCLES.run(self, self.unsolved_graph()))

    def code(self, needs: Needs | None = None, strategy: str = "auto") -> Code:
        from syncharts.translator.sequential.strategies import generate_code

        tall = self._shared_blocks
        fresh_graph = partial(SHARE_BLOCKS.run, tall) if tall.is_acyclic else self.graph
        if not (needs and needs.small):
            code = generate_code(fresh_graph, needs, strategy)
            if not code.needs.tuned or strategy == "circuit":
                return code
            from syncharts.translator.sequential.tuning.tuned_code import tune

            return tune(code)
        from syncharts.translator.sequential.compaction.smallest_code import smallest_code

        self.check()
        every = SharedBlocks(self._builder, self.program.body, 1)
        return smallest_code([fresh_graph, *[partial(SHARE_BLOCKS.run, every)] * every.is_acyclic], needs, strategy)

    @cached_property
    def _shared_blocks(self) -> SharedBlocks:
        return SharedBlocks(self._builder, self.program.body, TALL)

    # The back ends

    def generate(self, target: Target, options: Options) -> Generated:
        return generate_target(target, self, options)

    def python_engine(self, host: Host | None = None) -> Engine:
        check_host(self.program.interface, self.program.body, host)
        return self._python_engines(host)

    def native_engine(self, host: Host | None = None) -> Engine:
        check_host(self.program.interface, self.program.body, host)
        return self._native_engines(host)

    @cached_property
    def _python_engines(self) -> Callable[[Host | None], Engine]:
        return python_engines(self)

    @cached_property
    def _native_engines(self) -> Callable[[Host | None], Engine]:
        return native_engines(self)

    # The passes over the flow graph

    def _build(self) -> FlowGraph:
        return self._builder.build()

    def _unroll_jumps(self, graph: FlowGraph, effort: Effort | None = None) -> FlowGraph:
        if not (cycles := jump_cycles(graph)):
            return graph
        from syncharts.translator.checking.instantaneous_loops import unroll_jumps

        with self._replaying_faults():
            self._jump_stages = unroll_jumps(self._builder, graph, cycles, effort or Effort())
        return self.unsolved_graph()

    def _unroll_signal_cycles(self, graph: FlowGraph) -> FlowGraph:
        self.check()
        solve_signal_cycles(graph, self._solver_passes)
        return graph

    def _prune(self, graph: FlowGraph) -> FlowGraph:
        self.check()
        if self._prunable or self._solver_passes:
            prune(graph, constructive=True)
        return graph

    def _order_calls(self, graph: FlowGraph) -> FlowGraph:
        self.call_plan.apply(graph, self._solver_passes)
        return graph


BUILD_FLOW_GRAPH = Pass("build-flow-graph", Compilation._build)
UNROLL_JUMPS = Pass("unroll-jumps", Compilation._unroll_jumps)
UNROLL_SIGNAL_CYCLES = Pass("unroll-signal-cycles", Compilation._unroll_signal_cycles)
PRUNE = Pass("prune", Compilation._prune)
ORDER_CALLS = Pass("order-calls", Compilation._order_calls)
SHARE_BLOCKS = Pass("share-blocks", SharedBlocks.graph)

FLOW_PASSES: list[Pass[[Compilation, FlowGraph], FlowGraph]] = [UNROLL_JUMPS, UNROLL_SIGNAL_CYCLES, PRUNE, ORDER_CALLS]
