"""Decides whether a chart and its Esterel text agree for all data, where there are too many values to try each."""

from __future__ import annotations

from collections.abc import Callable

from syncharts.driver.loading import Loaded
from syncharts.translator.checking.safety import circuit_methods as methods
from syncharts.translator.checking.safety.model_checking import Finding, ModelChecker
from syncharts.translator.checking.safety.monitors import OUTPUTS_DIFFER
from syncharts.translator.checking.safety.state_exploration import Runner
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.pipeline import Compilation
from syncharts.verification.legs.in_process_legs import EsterelText
from syncharts.verification.legs.interpreter_miter import InterpreterMiter, TooManyPathsError

# Each with its multiple of the budget. The two sides keep the same data in different registers, so the likeliest proof
# is by the correspondence that IC3 starts from.
_METHODS = ((methods.ic3, 4), (methods.linear_invariants, 1), (methods.accelerated_reachability, 1 / 16))


def decide_mapping(
    loaded: Loaded, text: EsterelText, host: Host, make_runner: Callable[[], Runner], effort: Effort
) -> Finding:
    """The finding on whether the chart interpreter and the text ever differ. The runner compares the two."""
    if loaded.chart is None or loaded.interface.tasks:
        return Finding("unknown")
    compilation = Compilation(text.program, loaded.state_names)
    compilation.check(*effort)
    circuit = build_circuit(compilation.graph(), "binary", counter_bits=0)
    try:
        question = InterpreterMiter(loaded.chart, loaded.state_names, host, circuit, text.name_in_text).question(effort)
    except TooManyPathsError:
        return Finding("unknown")
    for method, factor in _METHODS:
        share = effort._replace(budget=int(effort.nodes * factor) + 1)
        finding = ModelChecker(question, make_runner, share, uses_host=True).decide_by(method, [OUTPUTS_DIFFER])
        if finding[OUTPUTS_DIFFER].verdict != "unknown":
            return finding[OUTPUTS_DIFFER]
    return Finding("unknown")
