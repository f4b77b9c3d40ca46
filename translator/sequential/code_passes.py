"""The passes over sequential code, and the order in which each strategy runs them."""

from __future__ import annotations

from syncharts.translator.sequential.automaton import capped_automaton
from syncharts.translator.sequential.code import Code
from syncharts.translator.sequential.dead_code_elimination import eliminate_dead_code
from syncharts.translator.sequential.partial_evaluation import partially_evaluate, propagate_constants
from syncharts.translator.sequential.sorted_equations import equations
from syncharts.translator.support.passes import Pass, run_passes

_DEAD_CODE = Pass("eliminate-dead-code", eliminate_dead_code)
_OPTIMISATION: list[Pass[[Code], Code]] = [_DEAD_CODE, Pass("partially-evaluate", partially_evaluate), _DEAD_CODE]

CODE_PASSES: dict[str, list[Pass[[Code], Code]]] = {
    "flow": _OPTIMISATION,
    "automaton": [*_OPTIMISATION, Pass("unfold-automaton", capped_automaton), *_OPTIMISATION],
    # Every equation runs in every instant, so code that partial evaluation copies would only cost time.
    "circuit": [
        _DEAD_CODE,
        Pass("propagate-constants", propagate_constants),
        _DEAD_CODE,
        Pass("sort-equations", equations),
        _DEAD_CODE,
    ],
}


def optimise(code: Code) -> Code:
    return run_passes(_OPTIMISATION, code)
