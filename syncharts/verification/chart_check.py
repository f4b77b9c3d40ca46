"""The check of a chart against the Esterel program that it was made from: a proof at modest cost, or else a test."""

from __future__ import annotations

from itertools import islice

from syncharts.driver.loading import Loaded, text_source
from syncharts.traces.ports import Ports
from syncharts.translator.checking.safety.monitors import Pair
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.checking.safety.state_exploration import Runner
from syncharts.translator.checking.safety.stimuli import Stimuli
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.esterel.parser import parse_modules
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.kernel.statements import walk
from syncharts.verification.equivalence import difference, equivalence
from syncharts.verification.run_time_errors import failure_at_start
from syncharts.verification.subjects import Subject, declares_host_code
from syncharts.verification.uninterpreted_host import arbitrary_host
from syncharts.verification.verdict import Verdict

_NAMES = ("the program", "the chart")
_CLAIM = " = ".join(_NAMES)
# Unless the user gives a budget, a proof is tried with this one, and only up to so many primitive statements.
_PROOF_NODES = 400_000
_PROOF_STATEMENTS = 4_000
_TEST_INSTANTS = 2_000  # at random, and as many again breadth first


def checked_against(program: Loaded, chart: Loaded, effort: Effort) -> Verdict:
    """Proved, tested or refuted. Raises ModelError if the chart is not causal or has another interface.

    The program must have passed the causality check.
    """
    if parse_modules(text_source(print_modules(chart.modules).text)) == program.modules:
        return Verdict(_CLAIM, "proved", "the chart translates to the same program")
    chart.compilation().check(*effort)
    if effort.budget or not any(islice(walk(program.program().body), _PROOF_STATEMENTS, None)):
        modest = effort._replace(budget=effort.budget or _PROOF_NODES)
        verdict = equivalence(program, chart, modest, None, termination=True)
        if verdict.status != "unknown":
            return Verdict(_CLAIM, verdict.status, verdict.detail)
    return _tested(program, chart, effort)


def _tested(program: Loaded, chart: Loaded, effort: Effort) -> Verdict:
    interface = program.interface
    host = RecordedHost(None, interface, chart.interface, defaults=arbitrary_host(interface))
    first, second = subjects = [Subject(model, effort, host) for model in (program, chart)]
    if failures := [failure for failure in map(failure_at_start, subjects) if failure]:
        return Verdict(_CLAIM, "tested" if failures[1:] else "refuted", failures[0].detail)
    pair = Pair(first.tolerant_engine(host), second.tolerant_engine(host), host)
    stimuli = Stimuli(interface, interface.relations, [program.program()])
    runner = Runner(pair, stimuli, effort)
    searches = [runner.explore(_TEST_INSTANTS), *map(runner.play, stimuli.random_traces(_TEST_INSTANTS))]
    for search in searches:
        for run, events in search:
            if events:
                told = difference(pair.seen, _NAMES, Ports(interface))
                return Verdict(_CLAIM, "refuted", f"in instant {run.length}, {told}")
        if runner.exhausted and stimuli.complete and not declares_host_code(interface):
            return Verdict(_CLAIM, "proved", f"all inputs in all {runner.states:,} reachable states")
    stand_ins = " with stand-ins for the host code" * declares_host_code(interface)
    return Verdict(_CLAIM, "tested", f"{runner.instants:,} instants{stand_ins}")
