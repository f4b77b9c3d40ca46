"""The passes of `--optimize speed` for C, in their order. They follow any strategy but `circuit`."""

from __future__ import annotations

from syncharts.translator.sequential.code import Code
from syncharts.translator.sequential.compaction.passing_values import release_input_values
from syncharts.translator.sequential.tuning.case_ordering import order_cases
from syncharts.translator.sequential.tuning.countdowns import count_down
from syncharts.translator.sequential.tuning.flag_packing import pack_flags
from syncharts.translator.sequential.tuning.formula_branching import branch_on_formulas
from syncharts.translator.sequential.tuning.hot_paths import specialise_hot_paths
from syncharts.translator.sequential.tuning.idle_skipping import skip_idle_code
from syncharts.translator.sequential.tuning.known_conditions import skip_known_conditions
from syncharts.translator.support.passes import Pass, run_passes

_SPECIALISING: list[Pass[[Code], Code]] = [
    Pass("skip-known-conditions", skip_known_conditions),
    Pass("branch-on-formulas", branch_on_formulas),
    Pass("specialise-hot-paths", specialise_hot_paths),
    Pass("count-down", count_down),
]
_RELEASE = Pass("release-input-values", release_input_values)
# Partial evaluation and dead-code elimination cannot see through what these make.
_LOWERING: list[Pass[[Code], Code]] = [
    Pass("pack-flags", pack_flags),
    Pass("skip-idle-code", skip_idle_code),
    Pass("order-cases", order_cases),
]
# In code with more nodes than this, the copying of the inputs' values counts for too little to be worth an analysis.
_RELEASE_NODES = 2_000


def tune(code: Code) -> Code:
    code = run_passes(_SPECIALISING, code)
    if not code.needs.input_calls and len(code.nodes()) <= _RELEASE_NODES:
        code = _RELEASE.run(code)
    return run_passes(_LOWERING, code)
