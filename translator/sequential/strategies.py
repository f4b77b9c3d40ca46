"""From a checked flow graph to optimised sequential code, by the strategy that the user chose.

`flow`, `automaton` and `circuit` lower the graph and run their list in code_passes.py. `auto` makes up to three
candidates (the code of `flow`, bit-sliced code, a small automaton) and keeps the one that cost.py rates best.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from syncharts.translator.flow.flow_graph import FlowGraph, Selector
from syncharts.translator.sequential.automaton import TooLargeAutomatonError, automaton
from syncharts.translator.sequential.bit_slicing.isomorphism import isomorphic_threads
from syncharts.translator.sequential.bit_slicing.packing import pack
from syncharts.translator.sequential.code import Code, Needs
from syncharts.translator.sequential.code_passes import CODE_PASSES, optimise
from syncharts.translator.sequential.cost import score
from syncharts.translator.sequential.lowering import lower
from syncharts.translator.support.passes import Pass, run_passes

# `auto` gives up on an automaton early: one that takes more work than this is seldom the better code.
_TRIAL_STATES = 256
_TRIAL_NODES = 6_000


def lower_bit_sliced(graph: FlowGraph, needs: Needs) -> Code | None:
    """Lowers the graph with its isomorphic threads packed into words. None if no threads could be packed."""
    packing = pack(graph, isomorphic_threads(graph.nodes()))
    return lower(graph, needs, packing) if packing else None


LOWER = Pass("lower", lower)
LOWER_BIT_SLICED = Pass("lower-bit-sliced", lower_bit_sliced)


def generate_code(fresh_graph: Callable[[], FlowGraph], needs: Needs | None, strategy: str) -> Code:
    """Lowering uses up a graph, so each candidate gets its own from `fresh_graph`."""
    needs = needs or Needs()
    if strategy == "auto":
        return _cheapest(fresh_graph, needs)
    return run_passes(CODE_PASSES[strategy], LOWER.run(fresh_graph(), needs))


def _cheapest(fresh_graph: Callable[[], FlowGraph], needs: Needs) -> Code:
    graph = fresh_graph()
    has_isomorphic_threads = len(graph.selectors) > 1 and bool(isomorphic_threads(graph.nodes()))
    code = optimise(LOWER.run(graph, needs))
    candidates = [code]
    if has_isomorphic_threads and (sliced := LOWER_BIT_SLICED.run(fresh_graph(), needs)):
        candidates.append(optimise(sliced))
    if sum(isinstance(variable, Selector) for variable in code.state) > 1 and len(code.nodes()) < _TRIAL_NODES:
        with suppress(TooLargeAutomatonError):
            candidates.append(optimise(automaton(code, _TRIAL_STATES, _TRIAL_NODES)))
    return min(candidates, key=score) if len(candidates) > 1 else code
