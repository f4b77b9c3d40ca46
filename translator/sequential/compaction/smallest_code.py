"""From a checked flow graph to the smallest sequential code that the strategy allows.

No one recipe is best for all models. So `flow` and `auto` make several candidates, which differ in the graph, in how
selectors are encoded and in how much partial evaluation may copy. Each is compacted, size_estimate.py chooses one, and
its state is packed. The strategy's usual code is a candidate too, and for other strategies the only one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import chain

from syncharts.translator.flow.flow_graph import FlowGraph
from syncharts.translator.sequential.bit_slicing.isomorphism import isomorphic_threads
from syncharts.translator.sequential.code import Code, Needs, Resting
from syncharts.translator.sequential.compaction.code_motion import share_actions
from syncharts.translator.sequential.compaction.initial_stores import drop_initial_stores
from syncharts.translator.sequential.compaction.narrowing import narrow_variables
from syncharts.translator.sequential.compaction.passing_values import release_input_values
from syncharts.translator.sequential.compaction.selector_encoding import encode_selectors
from syncharts.translator.sequential.compaction.size_estimate import flash_bytes, ram_bytes, total_bytes
from syncharts.translator.sequential.compaction.state_packing import pack_state
from syncharts.translator.sequential.compaction.value_set_propagation import propagate_value_sets
from syncharts.translator.sequential.compaction.variable_coalescing import coalesce_variables
from syncharts.translator.sequential.dead_code_elimination import eliminate_dead_code
from syncharts.translator.sequential.known_values import NOTHING
from syncharts.translator.sequential.lowering import lower
from syncharts.translator.sequential.partial_evaluation import PartialEvaluator
from syncharts.translator.sequential.strategies import generate_code, lower_bit_sliced
from syncharts.translator.support.passes import Pass, run_passes

ENCODE_SELECTORS = Pass("encode-selectors", encode_selectors)
# These are repeated while they help.
_TIGHTENING: list[Pass[[Code], Code]] = [
    Pass("share-actions", share_actions),
    Pass("propagate-value-sets", propagate_value_sets),
]
_NARROW = Pass("narrow-variables", narrow_variables)
_COALESCE = Pass("coalesce-variables", coalesce_variables)
_CLOSING: list[Pass[[Code], Code]] = [
    Pass("drop-initial-stores", drop_initial_stores),
    Pass("release-input-values", release_input_values),
]
_PACK = Pass("pack-state", pack_state)

# How many nodes partial evaluation may copy for one known value. The first is most often the best.
_COPYING = (3, 0, 6, 12)
_ROUNDS = 4
# A graph of more nodes than this gets only the first choice of each kind.
_THOROUGH_NODES = 1_000


def smallest_code(fresh_graphs: Sequence[Callable[[], FlowGraph]], needs: Needs, strategy: str) -> Code:
    """Each of `fresh_graphs` builds another graph of the same model. The first is the one that speed would take."""
    usual = generate_code(fresh_graphs[0], needs, strategy)
    usual_ram, usual_flash = ram_bytes(usual), flash_bytes(usual)
    best = min(map(_compacted, chain([usual], _candidates(fresh_graphs, needs, strategy))), key=total_bytes)
    packed = _PACK.run(_duplicate(best))
    # An automaton has very little state. Where it had less, some of the flash that was won goes into packing.
    return packed if ram_bytes(packed) <= usual_ram else _PACK.run(best, (usual_flash - flash_bytes(best)) * 3 // 4)


def _candidates(fresh_graphs: Sequence[Callable[[], FlowGraph]], needs: Needs, strategy: str) -> Iterator[Code]:
    for fresh_graph in fresh_graphs if strategy in ("auto", "flow") else ():
        graph = fresh_graph()
        nodes = graph.nodes()
        may_slice = strategy == "auto" and fresh_graph is fresh_graphs[0] and isomorphic_threads(nodes)
        for lowered in (lower(graph, needs), lower_bit_sliced(fresh_graph(), needs) if may_slice else None):
            yield from _variants(lowered, thorough=len(nodes) <= _THOROUGH_NODES) if lowered else ()


def _variants(lowered: Code, thorough: bool) -> Iterator[Code]:
    for nested in (True, False) if thorough else (True,):
        encoded = _tightened(eliminate_dead_code(ENCODE_SELECTORS.run(_duplicate(lowered), nested=nested)))
        for copying in _COPYING if thorough else _COPYING[:1]:
            code = _duplicate(encoded)
            if copying:
                code.entry = PartialEvaluator(code.entry, copying).run(NOTHING)
            yield eliminate_dead_code(code)


def _compacted(code: Code) -> Code:
    return run_passes(_CLOSING, _tightened(_COALESCE.run(_tightened(_NARROW.run(code)))))


def _tightened(code: Code) -> Code:
    """A pass that makes the code larger is undone."""
    size = flash_bytes(code)
    for _ in range(_ROUNDS):
        before = size
        for step in _TIGHTENING:
            tried = eliminate_dead_code(step.run(copy(code)))
            if (new := flash_bytes(tried)) <= size:
                code, size = tried, new
        if size == before:
            break
    return code


def _duplicate(code: Code) -> Code:
    """A copy that shares the nodes, since the passes here replace nodes and never change them."""

    def duplicate(resting: Resting) -> Resting:
        cases = {value: (states, list(map(duplicate, inner))) for value, (states, inner) in resting.cases.items()}
        return Resting(resting.key, cases)

    return replace(code, resting=list(map(duplicate, code.resting)))
