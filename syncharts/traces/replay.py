"""Playing a trace on a model, and finding where the model first differs from what the trace expects."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from syncharts.files.decoding import source_name
from syncharts.traces.expectations import differences, state_differences
from syncharts.traces.first_instant import unseen_inputs
from syncharts.traces.ports import Ports
from syncharts.traces.reading import read_trace
from syncharts.traces.remarks import Warn
from syncharts.traces.signal_values import printable
from syncharts.traces.steps import ANY_VALUE, Step
from syncharts.translator.data.affine_integers import pinned
from syncharts.translator.kernel.statements import Scope, walk
from syncharts.translator.support.diagnostics import Diagnostic, Location, ReactionError, Source, did_you_mean, refusal
from syncharts.translator.support.names import composed

if TYPE_CHECKING:
    from syncharts.driver.loading import Loaded
    from syncharts.files.decoding import FilePath
    from syncharts.simulator import Simulator

# A page and a test bench hold every instant, so `repeat` may add only so many.
MOST_REPEATED = 1_000_000
# Each different first instant costs some trial runs.
_MOST_FIRST_INSTANTS = 16


@dataclass(frozen=True, slots=True)
class Mismatch:
    """The first instant of a trace that is not as expected. `instant` counts from 1 after each reset.

    In `expected`, None stands for a value that the trace leaves open; it is empty if the trace lists no outputs.
    `expected_states` and `expected_terminated` are None if they were not compared.
    """

    file: str
    line: int
    instant: int
    inputs: Mapping[str, Any]
    expected: Mapping[str, Any]
    actual: Mapping[str, Any]
    active_states: list[str]
    _message: str = field(repr=False)
    expected_states: list[str] | None = None
    terminated: bool = False
    expected_terminated: bool | None = None

    def __str__(self) -> str:
        return self._message


@dataclass(slots=True)
class Outcome:
    """The result of a replay. `compared` counts those of the `instants` that had an expectation."""

    instants: int = 0
    compared: int = 0
    mismatch: Mismatch | None = None


def steps_of(trace: FilePath, loaded: Loaded, warn: Warn | None = None, *, folded: bool = False) -> Iterator[Step]:
    """Reads a trace for a model, with its expectations. Warnings go to `warn`, or else to the model's report.

    Expecting a state that the chart lacks is an error. Esterel has no states, so its steps expect none. With
    `folded`, a step may have a `repeat`.
    """
    warn = warn or _reporting(loaded)
    steps = read_trace(trace, Ports(loaded.interface), _local_signals(loaded), warn, folded=folded)
    return _with_known_states(_with_first_instants_checked(steps, loaded, warn), loaded, warn)


def inputs_of(trace: FilePath, loaded: Loaded, warn: Warn) -> Iterator[Step]:
    """Reads a trace for a run that compares nothing. Each step comes as soon as its inputs have arrived."""
    steps = read_trace(trace, Ports(loaded.interface), None, warn, inputs_only=True)
    return _with_first_instants_checked(steps, loaded, warn)


def all_steps(trace: FilePath, loaded: Loaded) -> list[Step]:
    """Reads a whole trace into memory, for a page or a test bench. Raises ModelError past MOST_REPEATED."""
    steps: list[Step] = []
    for step in steps_of(trace, loaded):
        if len(steps) - step.line > MOST_REPEATED:
            message = f"the trace repeats more than {MOST_REPEATED:,} instants, too many for a page or a test bench"
            raise refusal(step.location, message, "'syncharts test' replays a trace of any length")
        steps.append(step)
    return steps


def _reporting(loaded: Loaded) -> Warn:
    return lambda warning: loaded.report.add([warning])


def _with_first_instants_checked(steps: Iterable[Step], loaded: Loaded, warn: Warn) -> Iterator[Step]:
    """Warns once of each input that is given in a first instant which does not test it."""
    tried: set[frozenset[str]] = set()
    warned: set[str] = set()
    is_first = True
    for step in steps:
        if is_first and len(tried) < _MOST_FIRST_INSTANTS and (names := frozenset(step.inputs)) not in tried:
            tried.add(names)
            warn_of_unseen_inputs(step, loaded, warn, warned)
        is_first = step.reset
        yield step


def warn_of_unseen_inputs(first: Step, loaded: Loaded, warn: Warn, warned: set[str]) -> None:
    """Warns of each input that the `first` instant does not test. `warned` has those warned of, and grows."""
    for name, is_tested_next in unseen_inputs(loaded, first.inputs).items():
        if name not in warned:
            warned.add(name)
            warn(_unseen(name, is_tested_next, first, loaded))


def _unseen(name: str, is_tested_next: bool, step: Step, loaded: Loaded) -> Diagnostic:
    message = f"input '{name}' is given in the first instant, in which {loaded.interface.name} does not test it yet"
    if Ports(loaded.interface).inputs[name]:
        message += "; only its value is kept"
    late = "delayed transitions" if loaded.chart else "'await', 'every' and 'abort'"
    hint = f"{late} are first tested in the second instant; begin the trace with an empty one"
    if not is_tested_next:
        hint = "the second instant does not test it either, unless other inputs come first"
    return Diagnostic("warning", step.inputs_location, message, hint)


def _with_known_states(steps: Iterable[Step], loaded: Loaded, warn: Warn) -> Iterator[Step]:
    """Checks the expected states against the chart, and spells their paths as the chart does."""
    paths = {state.path for state in loaded.chart.states[1:]} if loaded.chart else set()
    has_warned = False
    for step in steps:
        if step.active is not None and loaded.chart is None:
            if not has_warned:
                message = f'"active" is not compared, since {loaded.interface.name} is Esterel and has no states'
                warn(Diagnostic("warning", step.location, message))
            step.active, has_warned = None, True
        elif step.active and not paths.issuperset(step.active):
            step.active = tuple([_known_path(path, paths, step, loaded) for path in step.active])
        yield step


def _known_path(written: str, paths: set[str], step: Step, loaded: Loaded) -> str:
    if written in paths:
        return written
    known = sorted(paths)
    if same := [path for path in known if composed(path) == composed(written)]:
        return same[0]
    inner = [path for path in known if path.endswith(f"/{written}")]
    hint = f"did you mean '{inner[0]}'?" if inner else did_you_mean(written, known)
    message = f"\"active\" lists '{printable(written)}', which is not a state of {loaded.interface.name}"
    raise refusal(step.location, message, printable(hint) or "'syncharts simulate' shows the paths of active states")


def _local_signals(loaded: Loaded) -> set[str]:
    """The names of the local signals, which an .eso file may list among its outputs."""
    states = loaded.chart.states if loaded.chart else []
    bodies = [state.body.expanded for state in states if state.body] if states else [loaded.program().body]
    holders = [part for body in bodies for part in walk(body) if isinstance(part, Scope)]
    declared = [state.signals for state in states] + [scope.signals for scope in holders]
    return {signal.name for signals in declared for signal in signals}


def play(simulator: Simulator, steps: Iterable[Step]) -> Iterator[tuple[Step, dict[str, Any]]]:
    """Runs the steps, and yields each with the outputs (none for a reset). An error gets the trace's line as a note."""
    for step in steps:
        if step.reset:
            simulator.reset()
            yield step, {}
            continue
        try:
            outputs = simulator.step(step.inputs)
        except ReactionError as error:
            _note_line(error, step)
            raise
        yield step, outputs


def replay(loaded: Loaded, simulator: Simulator, trace: FilePath, warn: Warn | None = None) -> Outcome:
    """Resets the simulator and runs the trace up to the first mismatch. Warnings go as for `steps_of`."""
    ports, outcome = Ports(loaded.interface), Outcome()
    warn = warn or _reporting(loaded)
    simulator.reset()
    for step, actual in play(simulator, steps_of(trace, loaded, warn, folded=True)):
        instants = int(not step.reset)
        if found := differences(step.outputs, actual, ports) + control_differences(step, simulator):
            outcome.mismatch = _mismatch(step, actual, found, simulator, ports)
        elif step.repeat > 1:
            before = simulator.instant
            outcome.mismatch = _repeat(step, simulator, ports)
            instants += simulator.instant - before
        outcome.instants += instants
        if step.outputs is not None or step.active is not None or step.terminated is not None:
            outcome.compared += instants
        if outcome.mismatch:
            break
    if not outcome.compared:
        message = "nothing was compared: the trace has no outputs to compare"
        hint = "'syncharts simulate --format jsonl' records the outputs of a run"
        warn(Diagnostic("warning", Location(Source(source_name(trace), "")), message, hint))
    return outcome


def _repeat(step: Step, simulator: Simulator, ports: Ports) -> Mismatch | None:
    """Runs the rest of a step whose first instant was as expected, up to the first that is not."""
    mismatches = []

    def is_expected(actual: dict[str, Any]) -> bool:
        if found := differences(step.outputs, actual, ports) + control_differences(step, simulator):
            outputs = {name: pinned(value) for name, value in actual.items()}
            mismatches.append(_mismatch(step, outputs, found, simulator, ports))
        return not found

    has_outputs, has_states = step.outputs is not None, step.active is not None or step.terminated is not None
    try:
        simulator._repeat(step.inputs, step.repeat - 1, is_expected, same_outputs=has_outputs, same_states=has_states)
    except ReactionError as error:
        _note_line(error, step)
        raise
    return next(iter(mismatches), None)


def _note_line(error: ReactionError, step: Step) -> None:
    error.notes = [*error.notes, (step.inputs_location, "the inputs of that instant")]


def control_differences(step: Step, simulator: Simulator) -> list[str]:
    """A phrase for each way in which the active states and termination are not as the step expects."""
    found = [] if step.active is None else state_differences(step.active, simulator.active_states)
    if step.terminated is not None and step.terminated != simulator.terminated:
        found.append("the model has not terminated" if step.terminated else "the model has terminated")
    return found


def _mismatch(step: Step, actual: dict[str, Any], found: list[str], simulator: Simulator, ports: Ports) -> Mismatch:
    expected, states = step.outputs or {}, simulator.active_states
    spelt = "(not compared)" if step.outputs is None else ports.spell(expected)
    rows = {"inputs": ports.spell(step.inputs), "expected": spelt, "actual": ports.spell(actual)}
    if states or simulator.terminated:
        rows["states"] = printable(", ".join(states)) or "(terminated)"
    lines = [str(Diagnostic("error", step.location, f"instant {simulator.instant}: {'; '.join(found)}"))]
    lines += [f"  {label + ':':<10}{text or '(none)'}" for label, text in rows.items()]
    return Mismatch(
        step.file,
        step.line,
        simulator.instant,
        dict(step.inputs),
        {name: None if value is ANY_VALUE else value for name, value in expected.items()},
        actual,
        states,
        "\n".join(lines),
        expected_states=None if step.active is None else list(step.active),
        terminated=simulator.terminated,
        expected_terminated=step.terminated,
    )
