"""Translation validation, the work of `roundtrip`: whether each translation of a model behaves like the model.

Each translation is a *leg*. Its output is run as it is shipped, beside the model on its own interpreter, which shares
no control logic with it. A leg is proved only if the product of the two has been explored through all its reachable
states, under all inputs. Otherwise it is tested, on covering and on random traces. The mapping of a chart with data
then goes to the model checker too.
"""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from syncharts.document.canonical import same_chart
from syncharts.document.models import ChartDocument
from syncharts.driver.loading import Loaded, text_source
from syncharts.formats.format_table import read_document
from syncharts.formats.json.json_format import write_json
from syncharts.formats.xml.xml_writer import write_xml
from syncharts.host.c_host import CHost
from syncharts.host.c_project import CProject
from syncharts.traces.ports import Ports
from syncharts.translator.backends.targets import Options, Target
from syncharts.translator.checking.safety.model_checking import ABSTRACTED
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.checking.safety.state_exploration import InputRun, Runner
from syncharts.translator.checking.safety.stimuli import Inputs, Stimuli
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.uninterpreted_host import arbitrary_host
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.plain_esterel import plain_esterel
from syncharts.translator.sequential.automaton import TooLargeAutomatonError, automaton
from syncharts.translator.sequential.code import Needs
from syncharts.translator.support.diagnostics import ModelError, Report, refusal
from syncharts.verification.coverage import Coverage
from syncharts.verification.generated_tests import generate_tests
from syncharts.verification.legs.c_legs import build_with_project, compiled_c
from syncharts.verification.legs.chart_leg import chart_leg
from syncharts.verification.legs.hardware_legs import Cycle, Hardware, generated_hardware, in_ghdl, in_icarus
from syncharts.verification.legs.in_process_legs import EsterelText, PythonModule
from syncharts.verification.legs.javascript_leg import in_node
from syncharts.verification.legs.leg_comparison import Comparison
from syncharts.verification.legs.mapping_proof import decide_mapping
from syncharts.verification.legs.netlist_simulators import aiger_cycle, blif_cycle
from syncharts.verification.legs.oracle import Oracle
from syncharts.verification.legs.transition_function import BrokenTranslationError, MissingToolError, TransitionFunction
from syncharts.verification.subjects import declares_host_code, host_samples, record
from syncharts.verification.verdict import Verdict

_EXPLORED_BITS = 16
# Instants for each leg, as parts of a budget in BDD nodes. With integers, the states seldom come to an end.
_NODES_PER_INSTANT = 80
_NODES_PER_INSTANT_WITH_DATA = 2_000
_NODES_PER_AUTOMATON_STEP = 100
_COVERAGE_SHARE = 16
_LONGEST_COVERING = 2  # times the instants of the random traces
# Relations may rule out most combinations of the inputs.
_RELATION_SLACK = 4


class RoundTrip(NamedTuple):
    """A verdict for each leg. `left_out` has each leg whose target cannot hold the model, with the reason."""

    verdicts: list[Verdict]
    left_out: dict[str, str]


class Leg(NamedTuple):
    """One translation to check. `make` builds it, given an empty folder and a stack that is closed afterwards.

    If the target `may_refuse` a model, a ModelError from `make` leaves the leg out. Otherwise it refutes the leg.
    """

    claim: str
    make: Callable[[Path, ExitStack], TransitionFunction]
    may_refuse: bool = False


def round_trip(loaded: Loaded, effort: Effort, host: Host | None) -> RoundTrip:
    loaded.compilation().check(*effort)
    checker = _LegChecker(loaded, effort, host)
    result = RoundTrip([_formats(loaded.document)] if loaded.document else [], {})
    for claim, make, may_refuse in legs_of(
        loaded, checker.host, host.project if isinstance(host, CHost) else None, effort
    ):
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
            try:
                result.verdicts.append(checker.verdict(claim, make(folder, stack)))
            except MissingToolError as error:
                result.verdicts.append(Verdict(claim, "not run", str(error)))
            except BrokenTranslationError as error:
                result.verdicts.append(Verdict(claim, "refuted", str(error)))
            except ModelError as error:
                reason = next(found.message for found in error.diagnostics if found.severity == "error")
                if may_refuse:
                    result.left_out[claim] = reason
                else:
                    result.verdicts.append(Verdict(claim, "refuted", f"the model is refused: {reason}"))
    if loaded.chart:
        result.verdicts.append(chart_leg(loaded, effort, checker.host, checker.verdict))
    return result


def legs_of(loaded: Loaded, host: RecordedHost, project: CProject | None, effort: Effort) -> Iterator[Leg]:
    """The legs, in the order in which they are reported. A new back end gets one here.

    A leg whose tool is missing raises MissingToolError when it is made, and is reported as "not run". VHDL is the
    exception: without GHDL it is not listed at all.
    """
    compilation, interface = loaded.compilation(), loaded.interface

    def python(strategy: str, *_: object) -> TransitionFunction:
        if strategy == "automaton":
            _require_small_automaton(loaded, effort.nodes // _NODES_PER_AUTOMATON_STEP + 1)
        source = compilation.generate("py", Options(strategy=strategy)).files[".py"]
        return PythonModule(source, host, strategy, has_states=loaded.chart is not None)

    def v5_api(folder: Path, stack: ExitStack) -> TransitionFunction:
        if project:
            build_with_project(loaded, project, folder)
        return compiled_c(loaded, "v5", host, folder, stack)

    def v5(*_: object) -> TransitionFunction:
        return EsterelText(loaded, plain_esterel(loaded.modules, loaded.chart, Report()), host, v5=True)

    def netlist(target: Target, read: Callable[[bytes], Cycle], *_: object) -> TransitionFunction:
        return Hardware(interface, read(generated_hardware(loaded, target)), lowest_first=True)

    yield Leg("Esterel^sp", lambda *_: EsterelText(loaded, loaded.modules, host, v5=False))
    yield Leg("Python", partial(python, "auto"))
    yield Leg("C", partial(compiled_c, loaded, "struct", host))
    yield Leg("C, v5 API", v5_api, may_refuse=True)
    yield Leg("JavaScript", partial(in_node, loaded, host))
    yield Leg("Esterel v5", v5, may_refuse=True)
    yield Leg("Verilog", partial(in_icarus, loaded), may_refuse=True)
    if shutil.which("ghdl"):
        yield Leg("VHDL", partial(in_ghdl, loaded), may_refuse=True)
    yield Leg("BLIF", partial(netlist, "blif", blif_cycle), may_refuse=True)
    yield Leg("AIGER", partial(netlist, "aig", aiger_cycle), may_refuse=True)
    for strategy in ("flow", "automaton", "circuit"):
        yield Leg(f"strategy {strategy}", partial(python, strategy), may_refuse=strategy == "automaton")
    yield Leg("strategy readable", partial(compiled_c, loaded, "struct", host, strategy="readable"))


def _require_small_automaton(loaded: Loaded, steps: int) -> None:
    """Raises ModelError if the automaton needs more steps. The strategy's own limit takes minutes to reach."""
    try:
        automaton(loaded.compilation().code(Needs(), "flow"), steps, steps)
    except TooLargeAutomatonError:
        raise refusal(loaded.interface.location, f"the budget allows an automaton of {steps:,} steps of code") from None


def _has_wide_state(loaded: Loaded) -> bool:
    """Whether some variable or counter has too many values to explore."""
    circuit = build_circuit(loaded.compilation().graph(), counter_bits=_EXPLORED_BITS)
    return any(circuit.net.gate(register.current).shape.width > _EXPLORED_BITS for register in circuit.registers)


def _formats(document: ChartDocument) -> Verdict:
    """Whether the chart comes back unchanged from XML and JSON, and the second writing equals the first."""
    claim, copy, texts = "XML and JSON", document, []
    for name, write in [("XML", write_xml), ("JSON", write_json)] * 2:
        report = Report()
        texts.append(write(copy))
        try:
            copy = read_document(text_source(texts[-1], f"chart.{name.lower()}"), report)
            report.raise_errors()
        except ModelError as error:
            return Verdict(claim, "refuted", f"its {name} cannot be read again: {error.diagnostics[0].message}")
        if not same_chart(document, copy):
            return Verdict(claim, "refuted", f"the chart is changed by writing it as {name}")
    if texts[:2] != texts[2:]:
        return Verdict(claim, "refuted", "the text is changed by writing it again")
    return Verdict(claim, "proved", "the chart comes back unchanged")


class _LegChecker:
    """Compares one leg after another with the same oracle, within a budget of instants for each."""

    def __init__(self, loaded: Loaded, effort: Effort, host: Host | None) -> None:
        interface = loaded.interface
        self._loaded = loaded
        self._effort = effort
        self._stimuli = Stimuli(interface, interface.relations, [loaded.program()], host_samples(host, interface))
        self._has_arbitrary_host = host is None and declares_host_code(interface)
        arbitrary = arbitrary_host(interface)
        # A task may be left out of a host, but its results are needed to go on.
        missing = arbitrary if host is None else {task.name: arbitrary[task.name] for task in interface.tasks}
        self.host = RecordedHost(host, interface, defaults=missing)
        self._oracle = Oracle(loaded, self.host)
        self._test_instants = effort.nodes // _NODES_PER_INSTANT_WITH_DATA + 1
        self._can_prove = self._stimuli.complete and not declares_host_code(interface)
        is_finite = self._can_prove and not _has_wide_state(loaded)
        self._instants = effort.nodes // _NODES_PER_INSTANT if is_finite else self._test_instants
        # The states of the first leg that is proved. No leg has many fewer.
        self._states: int | None = None

    @cached_property
    def _covering_traces(self) -> list[list[Inputs]]:
        if not self._loaded.chart:
            return []
        effort = self._effort._replace(budget=self._effort.nodes // _COVERAGE_SHARE + 1)
        traces = generate_tests(self._loaded, effort, self.host).traces
        self.host.take_calls()
        # A leg runs instant by instant, so it gets only the start of a long wait.
        instants = [(dict(one.inputs) for one in trace for _ in range(one.repeat)) for trace in traces]
        return [list(islice(trace, self._test_instants * _LONGEST_COVERING)) for trace in instants]

    def verdict(self, claim: str, machine: TransitionFunction) -> Verdict:
        """Explores the product breadth first. If that settles nothing, runs covering and random traces."""
        names = [signal.name for signal in self._loaded.interface.inputs]
        # Where all combinations of the inputs are too many, those that the model tells apart make the better test.
        is_complete = machine.tells_consulted or (self._states or 1) << len(names) <= self._instants * _RELATION_SLACK
        comparison = Comparison(self._oracle, machine, Ports(self._loaded.interface), names if is_complete else [])
        runner = Runner(comparison, self._stimuli, self._effort)
        run = next((run for run, events in runner.explore(self._instants) if events), None)
        is_exhaustive = self._can_prove and is_complete
        if run:
            return self._refutation(claim, comparison, run, is_shortest=is_exhaustive)
        if runner.exhausted and is_exhaustive and not comparison.has_left_choices:
            self._states = self._states or runner.states
            return Verdict(
                claim, "proved", f"all inputs in all {runner.states:,} reachable states{_errors(comparison)}"
            )
        if not runner.exhausted and self._states is None:
            self._instants = self._test_instants
        traces = chain(self._covering_traces, self._stimuli.random_traces(self._test_instants))
        if run := next((run for trace in traces for run, events in runner.play(trace) if events), None):
            return self._refutation(claim, comparison, run, is_shortest=False)
        if isinstance(machine, EsterelText) and not machine.is_v5:
            finding = decide_mapping(self._loaded, machine, self.host, lambda: runner, self._effort)
            if finding.run:
                return self._refutation(claim, comparison, finding.run, is_shortest=finding.is_shortest)
            if finding.verdict == "never":
                scope = _errors(comparison) + ABSTRACTED * finding.is_abstract
                return Verdict(claim, "proved", f"for all values in all reachable states{scope}")
        detail = f"{runner.instants:,} instants" + (
            " with stand-ins for the host code" if self._has_arbitrary_host else ""
        )
        return Verdict(
            claim, "tested", f"{detail}, covering {self._coverage_text(comparison, runner)}{_errors(comparison)}"
        )

    def _coverage_text(self, comparison: Comparison, runner: Runner) -> str:
        chart = self._loaded.chart
        if chart is None:
            return f"at least {runner.states:,} different states"
        coverage = Coverage(chart, self.host)
        coverage.ever_fired = comparison.fired
        coverage.ever_entered = comparison.entered | {
            chart.transitions[index].target.index for index in comparison.fired
        }
        return coverage.summary()

    def _refutation(self, claim: str, comparison: Comparison, run: InputRun, *, is_shortest: bool) -> Verdict:
        loaded, (own, other) = self._loaded, comparison.difference
        if loaded.chart:
            instants = record(loaded, ChartEngine(loaded.chart, self.host), "chart", run.trace())
        else:
            instants = record(loaded, ReferenceEngine(loaded.program(), self.host), "reference", run.trace())
        self.host.take_calls()
        detail = f"in instant {run.length}, the model {own} and {claim} {other}"
        return Verdict(claim, "refuted", detail, is_shortest, instants)


def _errors(comparison: Comparison) -> str:
    return f"; the model has run-time errors: {', '.join(comparison.errors)}" if comparison.errors else ""
