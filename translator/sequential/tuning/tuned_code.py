"""The passes of `--optimize speed` for C, in their order. They follow any strategy but `circuit`."""

from __future__ import annotations

from syncharts.translator.flow.flow_graph import Selector, Temporary
from syncharts.translator.sequential.code import Code, writes
from syncharts.translator.sequential.compaction.passing_values import release_input_values
from syncharts.translator.sequential.tuning.case_ordering import order_cases
from syncharts.translator.sequential.tuning.countdowns import count_down
from syncharts.translator.sequential.tuning.flag_packing import pack_flags
from syncharts.translator.sequential.tuning.formula_branching import branch_on_formulas
from syncharts.translator.sequential.tuning.hot_paths import specialise_hot_paths
from syncharts.translator.sequential.tuning.idle_skipping import skip_idle_code
from syncharts.translator.sequential.tuning.known_conditions import skip_known_conditions
from syncharts.translator.support.passes import Pass, run_passes

_KNOWN_CONDITIONS = Pass("skip-known-conditions", skip_known_conditions)
_SPECIALISING: list[Pass[[Code], Code]] = [
    Pass("branch-on-formulas", branch_on_formulas),
    Pass("specialise-hot-paths", specialise_hot_paths),
]
_COUNT_DOWN = Pass("count-down", count_down)
_RELEASE = Pass("release-input-values", release_input_values)
# Partial evaluation and dead-code elimination cannot see through packed flags, so these come last.
_PACKING: list[Pass[[Code], Code]] = [Pass("pack-flags", pack_flags), Pass("skip-idle-code", skip_idle_code)]
_ORDER_CASES = Pass("order-cases", order_cases)
# Specialising takes as long as all optimisation before it. It is for code up to this size, if that has several threads.
_THREADED_NODES = 8_000
# Up to this size, any code also gets the passes that gain only an instruction or two.
_SMALL_NODES = 1_500


def tune(code: Code) -> Code:
    nodes = code.nodes()
    has_temporaries = any(isinstance(variable, Temporary) for node in nodes for variable in writes(node))
    size, threads = len(nodes), sum(isinstance(variable, Selector) for variable in code.state)
    code = _KNOWN_CONDITIONS.run(code)
    if size <= (_THREADED_NODES if threads > 1 else _SMALL_NODES):
        code = run_passes(_SPECIALISING, code)
    code = _COUNT_DOWN.run(code)
    if size <= _SMALL_NODES and not code.needs.input_calls:
        code = _RELEASE.run(code)
    if has_temporaries or code.needs.input_calls:
        code = run_passes(_PACKING, code)
    return _ORDER_CASES.run(code)
