"""From a trace to the test vectors of a Verilog or VHDL test bench: each instant's inputs and expected outputs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from syncharts.driver.engines import make_engine
from syncharts.simulator import Simulator
from syncharts.traces.ports import Ports
from syncharts.traces.replay import all_steps, control_differences, play
from syncharts.traces.signal_values import WrongValueError, abridged, convert, printable
from syncharts.traces.steps import ANY_VALUE, Step
from syncharts.translator.backends.hardware.refusals import refuse_software
from syncharts.translator.backends.targets import BenchInstant
from syncharts.translator.data.evaluation import Evaluator
from syncharts.translator.data.values import from_user
from syncharts.translator.support.diagnostics import Report, did_you_mean, refusal

if TYPE_CHECKING:
    from syncharts.driver.loading import Loaded
    from syncharts.files.decoding import FilePath


def bench_instants(loaded: Loaded, trace: FilePath) -> list[BenchInstant]:
    """The test vectors for a trace file. Raises ModelError if the trace does not fit the model.

    Where the trace expects nothing, the reference engine supplies the outputs. Each vector has every sensor.
    """
    refuse_software(loaded.program())
    steps = all_steps(trace, loaded)
    _check_control(loaded, steps)
    if any(step.outputs is None and not step.reset for step in steps):
        for step, outputs in play(Simulator(loaded, make_engine(loaded, "reference"), "reference"), steps):
            step.outputs = outputs if step.outputs is None else step.outputs
    ports, report, instants = Ports(loaded.interface), Report(), []
    no_store: Any = None
    sensors = initial = {sensor.name: Evaluator().initial(sensor, no_store) for sensor in loaded.interface.sensors}
    types = {signal.name: signal.type for signal in loaded.interface.signals}
    for step in steps:
        given = {name: from_user(value, types[name]) for name, value in step.inputs.items()}
        sensors = initial if step.reset else {name: given.get(name, value) for name, value in sensors.items()}
        inputs = None if step.reset else {**given, **sensors}
        instants.append(BenchInstant(step.line, inputs, _expected(step, ports, report)))
    report.raise_errors()
    return instants


def _check_control(loaded: Loaded, steps: list[Step]) -> None:
    """Checks the states and the termination that a trace expects, since a circuit has no ports for them."""
    if all(step.active is None and step.terminated is None for step in steps):
        return
    simulator = Simulator(loaded, make_engine(loaded, "reference"), "reference")
    for step, _ in play(simulator, steps):
        if found := control_differences(step, simulator):
            hint = "a test bench compares only outputs, so it would pass in spite of this"
            raise refusal(step.location, f"instant {simulator.instant}: {'; '.join(found)}", hint)


def _expected(step: Step, ports: Ports, report: Report) -> dict[str, int | None]:
    """The outputs that a step expects, as numbers. None stands for any value."""
    expected: dict[str, int | None] = {}
    for name, value in (step.outputs or {}).items():
        if name not in ports.outputs:
            message = f"'{printable(name)}' is not an output of {ports.model}"
            report.error(step.location, message, did_you_mean(name, ports.outputs))
            continue
        try:
            type_name = ports.outputs[name]
            expected[name] = None if value is ANY_VALUE else int(from_user(convert(value, type_name), type_name))
        except WrongValueError as error:
            report.error(step.location, f"output '{name}' {error}, but is expected to be {abridged(value)}")
    return expected
