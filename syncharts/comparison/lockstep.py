"""Equivalence of two charts by running them: a breadth-first search of their product, on the chart interpreter.

It compiles nothing, and its work is limited in proportion to the charts. So it settles the usual question about a large
chart sooner than a circuit is built.
"""

from __future__ import annotations

from collections.abc import Sequence

from syncharts.driver.loading import Loaded
from syncharts.traces.ports import Ports
from syncharts.translator.chart.elements import State
from syncharts.translator.checking.safety.monitors import OUTPUTS_DIFFER, Pair
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.checking.safety.state_exploration import Runner
from syncharts.translator.checking.safety.stimuli import Stimuli
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.objects import Interface
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.support.diagnostics import ModelError, ReactionError
from syncharts.verification.equivalence import difference
from syncharts.verification.subjects import declares_host_code, record
from syncharts.verification.type_comparison import type_text
from syncharts.verification.verdict import Verdict

# How many reactions of states the search may spend: some for any chart, and some for each state and transition.
_LEAST_REACTIONS, _REACTIONS_PER_ELEMENT = 2_000, 4
_LARGE = 3_000  # states and transitions


class _StoppingEngine(ChartEngine):
    """It has no errors to go on from, since it stops at the first."""

    errors: list[ReactionError] = []  # noqa: RUF012


def lockstep_verdict(old: Loaded, new: Loaded, names: Sequence[str], effort: Effort) -> Verdict | None:
    """A proof, or a trace to different outputs.

    None unless both are charts with one interface and no host code. Also None if the search runs out, meets a run-time
    error, or finds that only termination differs. Where an input has too many values to try all, the search can give
    neither a proof nor a trace that is sure to be shortest, so it is made for large charts only.
    """
    if not (old.chart and new.chart) or _environment(old.interface) != _environment(new.interface):
        return None
    if any(declares_host_code(model.interface) or model.interface.types for model in (old, new)):
        return None
    elements = len(old.chart.states) + len(old.chart.transitions)
    stimuli = Stimuli(old.interface, old.interface.relations, [])
    if not stimuli.complete:
        if elements < _LARGE:
            return None
        stimuli = Stimuli(old.interface, old.interface.relations, [old.program(), new.program()])
    host = RecordedHost(None)
    pair = Pair(_StoppingEngine(old.chart, host), _StoppingEngine(new.chart, host), host)
    reactions = _LEAST_REACTIONS + _REACTIONS_PER_ELEMENT * elements
    runner, claim = Runner(pair, stimuli, effort), " = ".join(names)
    # The interpreter may go over the active states once for each of them, as signals pass from one to the next.
    instants = reactions // max(_width(old.chart.root), _width(new.chart.root)) ** 2
    try:
        for run, events in runner.explore(instants):
            if pair.failed or (events and OUTPUTS_DIFFER not in events):
                return None
            if events:
                detail = f"in instant {run.length}, {difference(pair.seen, names, Ports(old.interface))}"
                shown = record(old, ChartEngine(old.chart, host), "chart", run.trace())
                return Verdict(claim, "refuted", detail, is_shortest=stimuli.complete, _instants=shown)
    except ModelError:  # an instant is not constructive, which the compiler words better
        return None
    return Verdict(claim, "proved", "equivalent on every trace") if runner.exhausted and stimuli.complete else None


def _environment(interface: Interface) -> object:
    signals = {one.name: (one.direction, one.type and type_text(one.type)) for one in interface.signals}
    return signals, sorted(map(str, interface.relations)), interface.period


def _width(state: State) -> int:
    """The most states that are active at once inside a state, or 1."""
    return sum(max(_width(inner) + bool(inner.regions) for inner in region.states) for region in state.regions) or 1
