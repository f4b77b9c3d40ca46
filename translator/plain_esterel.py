"""Translation to Esterel v5, in the form that other compilers are likeliest to accept.

to_v5/ removes jumps with a dispatcher loop, or else with a thread for each block. The loop can add a static cycle among
signals, which most compilers refuse. So this module compiles the result to a flow graph, and takes the threads if only
they are free of cycles.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from syncharts.translator.chart.uses import feedback_signals, uses_of
from syncharts.translator.data.actions import Emit
from syncharts.translator.esterel.syntax import Catch, GotoPause, Module
from syncharts.translator.esterel.trees import statements_in
from syncharts.translator.flow.components import cyclic_components
from syncharts.translator.kernel.expansion import expand
from syncharts.translator.kernel.statements import walk
from syncharts.translator.pipeline import Compilation
from syncharts.translator.support.diagnostics import ModelError, Report
from syncharts.translator.to_v5.v5_modules import to_v5

if TYPE_CHECKING:
    from syncharts.translator.chart.elements import Chart


def plain_esterel(modules: list[Module], chart: Chart | None, report: Report) -> list[Module]:
    """The modules without gotopause and catch. Raises ModelError for what v5 cannot say.

    `modules` have passed every check but causality. The first is the main one, and translates `chart` if that is given.
    """
    kinds = {type(statement) for module in modules for statement in statements_in(module.body)}
    if Catch in kinds and (chart is None or any(state.body for state in chart.states)):
        _compilation(modules).check_jumps()  # without its catch, an instantaneous loop would no longer be an error
    plain = to_v5(modules, report, from_chart=chart is not None)
    if kinds.isdisjoint([Catch, GotoPause]) or (chart and not _has_feedback(chart)) or not _is_cyclic(plain):
        return plain
    statements = walk(_compilation(modules).program.body)
    ordered = {emit.location for emit in statements if isinstance(emit, Emit) and emit.signal.order_shows}
    try:
        with_threads = to_v5(modules, Report(), from_chart=chart is not None, threads=True, ordered=ordered)
    except ModelError:  # a gotopause cannot leave the threads
        return plain
    return plain if with_threads == plain or _is_cyclic(with_threads) else with_threads


def _has_feedback(chart: Chart) -> bool:
    return bool(feedback_signals([uses_of(state) for state in chart.states]))


def _compilation(modules: list[Module]) -> Compilation:
    from syncharts.translator.pipeline import Compilation

    return Compilation(expand(modules[0], {module.name: module for module in modules}.get, Report()))


def _is_cyclic(modules: list[Module]) -> bool:
    return bool(cyclic_components(_compilation(modules).check_jumps().nodes()))
