"""Test generation: short traces that cover every reachable state and transition of a chart.

The model checker gives a witness for each state and transition, and a greedy set cover keeps few of them. Mutation
analysis then adds traces until a transition with a wrong target fails one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from syncharts.driver.checked_engines import checked_interpreter
from syncharts.driver.loading import Loaded
from syncharts.simulator import Simulator
from syncharts.traces.steps import TraceInstant
from syncharts.translator.chart.elements import Property
from syncharts.translator.checking.safety.state_exploration import Stretch
from syncharts.translator.checking.symbolic.effort import Effort, Progress
from syncharts.translator.data.acceleration import WORTH_ACCELERATING, pass_while
from syncharts.translator.data.engine_protocol import Engine, Host
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.support.diagnostics import ReactionError
from syncharts.verification.coverage import Coverage
from syncharts.verification.mutant_monitors import Visible, react
from syncharts.verification.mutation_analysis import distinguishing_traces
from syncharts.verification.reachable_parts import ReachableParts, probed
from syncharts.verification.redirections import Redirection
from syncharts.verification.watched_subjects import WatchedSubject

_MOST_LINES = 1000  # for one wait


class Suite(NamedTuple):
    """Generated tests. The `traces` expect what the chart interpreter does. For the last two, see MutationResult."""

    traces: list[list[TraceInstant]]
    coverage: Coverage
    reachable: ReachableParts
    survivors: list[Redirection]
    untried: int


def generate_tests(loaded: Loaded, effort: Effort, host: Host | None) -> Suite:
    """Generates the tests of a chart.

    The longest witnesses are taken first, since they cover others. Each gets one more instant, which shows where it has
    led, if an instant without inputs is allowed there. All traces keep the chart's assumptions.
    """
    assert loaded.chart
    coverage = Coverage(loaded.chart, host)
    assumed = [one for one in loaded.chart.properties if one.kind == "assume"]
    subject = WatchedSubject(loaded, assumed, [], effort, host) if assumed else probed(loaded, effort, host)
    reachable = ReachableParts(subject, effort)
    wanted = [(("state", state.index), found.run) for state, found in reachable.states.items() if found.run]
    wanted += [(("transition", one.index), found.run) for one, found in reachable.transitions.items() if found.run]
    covered, candidates, instants = Counter[tuple[str, int]](), [], 0
    for part, run in sorted(wanted, key=lambda pair: -pair[1].length):
        if not covered[part]:
            coverage.ever_entered, coverage.ever_fired = set(), set()
            given = _within_assumptions(loaded, assumed, host, [*run.stretches(), Stretch({})])
            trace = _expecting(loaded, coverage, given)
            parts = [("state", index) for index in coverage.ever_entered]
            parts += [("transition", index) for index in coverage.ever_fired]
            covered.update(parts)
            candidates.append((trace, parts))
            instants += len(trace)
            if effort.progress:
                effort.progress(Progress(instants, 0, 0))
    traces = []
    for trace, parts in candidates:
        if all(covered[part] > 1 for part in parts):
            covered.subtract(parts)
        else:
            traces.append(trace)
    coverage.ever_entered = {index for kind, index in covered if kind == "state"}
    coverage.ever_fired = {index for kind, index in covered if kind == "transition"}
    covering = [[Stretch(dict(one.inputs), one.repeat) for one in trace] for trace in traces]
    added, survivors, untried = distinguishing_traces(loaded, covering, effort, host)
    # An added trace may go on from where an earlier one ends, which then is not needed.
    longer = [_expecting(loaded, coverage, trace) for trace in added]
    inputs = [[(one.inputs, one.repeat) for one in trace] for trace in (*traces[::-1], *longer)]
    kept = [
        trace
        for place, trace in enumerate((*traces[::-1], *longer))
        if not any(later[: len(trace)] == inputs[place] for later in inputs[max(place + 1, len(traces)) :])
    ]
    return Suite(kept, coverage, reachable, survivors, untried)


def _within_assumptions(
    loaded: Loaded, assumed: list[Property], host: Host | None, trace: Iterable[Stretch]
) -> Iterator[Stretch]:
    """The trace up to the instant that breaks an assumption, without that."""
    assert loaded.chart
    engine = checked_interpreter(loaded, ChartEngine(loaded.chart, host), host, assumed) if assumed else None
    for inputs, repeat in trace:
        passed = pass_while(engine, partial(_reacts, engine, inputs), repeat) if engine else repeat
        yield Stretch(inputs, passed)
        if passed < repeat:
            return


def _reacts(engine: Engine, inputs: Mapping[str, Any]) -> bool:
    engine.react(inputs)
    return True


def _expecting(loaded: Loaded, coverage: Coverage, trace: Iterable[Stretch]) -> list[TraceInstant]:
    """Runs the inputs up to a failure, and records each instant's outputs, states and termination.

    A long wait in which those stay the same is one record. One in which they keep changing is in part not compared.
    """
    simulator, instants = Simulator(loaded, coverage, "chart"), list[TraceInstant]()
    simulator.reset()
    with suppress(ReactionError):
        for given, left in trace:
            inputs = {signal.name: given[signal.name] for signal in loaded.interface.signals if signal.name in given}
            crowded = len(instants) + _MOST_LINES
            while left:
                outputs = simulator.step(inputs)
                instant = TraceInstant(inputs, outputs, simulator.active_states, simulator.terminated)
                if left > WORTH_ACCELERATING:
                    seen = repr(Visible(outputs, coverage.resting_states(), coverage.terminated()))
                    instant.repeat += pass_while(coverage, partial(_shows, coverage, inputs, seen), left - 2)
                instants.append(instant)
                left -= instant.repeat
                if len(instants) > crowded and (
                    passed := pass_while(coverage, partial(_runs, coverage, inputs), left - 1)
                ):
                    instants.append(TraceInstant(inputs, repeat=passed))
                    left -= passed
    return instants


def _shows(coverage: Coverage, inputs: Mapping[str, Any], seen: str) -> bool:
    return repr(react(coverage, inputs)) == seen


def _runs(coverage: Coverage, inputs: Mapping[str, Any]) -> bool:
    return react(coverage, inputs) is not None
