"""Prepares a model for the model checker, which needs it both as a circuit and on an engine."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from syncharts.driver.engines import EngineName
from syncharts.driver.loading import Loaded
from syncharts.host.c_host import CHost
from syncharts.traces.steps import TraceInstant
from syncharts.translator.backends.python.explorable import ExplorablePython
from syncharts.translator.backends.python.tolerant import TolerantPython
from syncharts.translator.checking.safety.composition import Question
from syncharts.translator.checking.safety.model_checking import ModelChecker
from syncharts.translator.checking.safety.monitors import Explorable, Monitor
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.checking.safety.state_exploration import Runner, Stretch
from syncharts.translator.checking.safety.stimuli import Stimuli
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.circuit.datapath import NARROW_COUNTER
from syncharts.translator.data.engine_protocol import Engine, Host
from syncharts.translator.data.evaluation import check_host
from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.objects import Interface
from syncharts.translator.kernel.building import nothing
from syncharts.translator.kernel.statements import Choice, Program, Test
from syncharts.translator.pipeline import Compilation
from syncharts.translator.sequential.code import Needs
from syncharts.translator.support.diagnostics import ModelError
from syncharts.verification.recording import Recorder
from syncharts.verification.repeated_instants import Accelerated


class Subject:
    """A causal model with its host code. Raises ModelError if the model is not causal.

    A `program` is analysed in the model's place, such as the model with probes.
    """

    def __init__(self, loaded: Loaded, effort: Effort, host: Host | None, program: Program | None = None) -> None:
        loaded.compilation().check(*effort)
        self.loaded = loaded
        self.compilation = Compilation(program, loaded.state_names) if program else loaded.compilation()
        self.compilation.check(*effort)
        self.host = host
        # Further expressions whose constants are worth trying as inputs.
        self.hints: list[Expr] = []

    def circuit(self) -> Circuit:
        return build_circuit(self.compilation.graph(), "binary", counter_bits=NARROW_COUNTER)

    def engine(self) -> Explorable:
        return ExplorablePython(self.compilation.python_engine(self.host))

    def tolerant_engine(self, host: Host) -> TolerantPython:
        """An engine that goes on after a run-time error, as hardware does."""
        return TolerantPython(self.compilation.code(Needs(tolerant=True), "flow"), host)

    def can_run(self) -> bool:
        """False if the model needs host code and none is given. Raises ModelError if given code lacks something."""
        program = self.compilation.program
        try:
            check_host(program.interface, program.body, self.host)
        except ModelError:
            if self.host is not None:
                raise
            return False
        return True

    def record(self, trace: Iterable[Mapping[str, Any] | Stretch]) -> list[TraceInstant]:
        return record(self.loaded, self.engine(), "python", trace)


def declares_host_code(interface: Interface) -> bool:
    constants = [constant for constant in interface.constants if constant.value is None]
    return bool(constants or interface.functions or interface.procedures or interface.tasks)


def host_samples(host: Host | None, interface: Interface) -> dict[str, list[Any]]:
    """Values to try for the inputs of each host type, if the host code is C and so can make some."""
    host = host.original if isinstance(host, RecordedHost) else host
    types = [signal.type for signal in (*interface.inputs, *interface.sensors) if signal.type in interface.types]
    return {name: list(host.samples(name)) for name in types if name} if isinstance(host, CHost) else {}


def model_checker_for(
    question: Question, subjects: Sequence[Subject], monitor: Callable[[], Monitor], effort: Effort
) -> ModelChecker:
    """A model checker for the question, which also runs the monitor if all subjects can run.

    The inputs are those of the first subject, under the relations of all.
    """
    programs = [subject.compilation.program for subject in subjects]
    interface = programs[0].interface

    def runner() -> Runner:
        relations = [relation for program in programs for relation in program.interface.relations]
        hints = [Test(hint, on_data=True, body=nothing()) for subject in subjects for hint in subject.hints]
        sources = [Program(interface, Choice(hints, nothing())), *programs]
        return Runner(
            Accelerated(monitor()),
            Stimuli(interface, relations, sources, host_samples(subjects[0].host, interface)),
            effort,
        )

    can_run = all(subject.can_run() for subject in subjects)
    uses_host = any(declares_host_code(program.interface) for program in programs)
    return ModelChecker(question, runner if can_run else None, effort, uses_host=uses_host)


def record(
    loaded: Loaded, engine: Engine, name: EngineName, trace: Iterable[Mapping[str, Any] | Stretch]
) -> list[TraceInstant]:
    """Runs the inputs from a reset, and records the instants without the outputs of probes.

    From a failure on, the instants have only their inputs. For a Stretch, the engine must have snapshots.
    """
    recorder = Recorder(loaded, engine, name)
    for part in trace:
        recorder.add(part if isinstance(part, Stretch) else Stretch(dict(part)))
    return recorder.instants
