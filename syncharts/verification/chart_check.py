"""The check of a chart against the Esterel program that it was made from: a proof at modest cost, or else a test."""

from __future__ import annotations

from syncharts.driver.loading import Loaded, text_source
from syncharts.traces.ports import Ports
from syncharts.translator.checking.safety.circuit_methods import signal_correspondence
from syncharts.translator.checking.safety.composition import differences, merge_corresponding_latches
from syncharts.translator.checking.safety.model_checking import ModelChecker
from syncharts.translator.checking.safety.monitors import Pair
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.checking.safety.state_exploration import Runner
from syncharts.translator.checking.safety.stimuli import Stimuli
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.uninterpreted_host import arbitrary_host
from syncharts.translator.esterel.parser import parse_modules
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.kernel.statements import Parallel, Pause, walk
from syncharts.verification.equivalence import difference, equivalence, require_same_interface
from syncharts.verification.run_time_errors import failure_at_start
from syncharts.verification.subjects import Subject, declares_host_code
from syncharts.verification.verdict import Verdict

_NAMES = ("the program", "the chart")
_CLAIM = " = ".join(_NAMES)
# Unless the user gives a budget, this one is for proofs. Up to the first number of primitive statements it goes to all
# of `equiv`, and up to the second to signal correspondence alone, whose cost grows more slowly.
_PROOF_NODES = 200_000
_SMALL, _LARGE = 1_000, 10_000
_TEST_INSTANTS = 2_000  # at random, and at least as many breadth first
_INSTANTS_PER_PAUSE = 4


def checked_against(program: Loaded, chart: Loaded, effort: Effort) -> Verdict:
    """Proved, tested or refuted. Raises ModelError if the chart is not causal or has another interface.

    The program must have passed the causality check.
    """
    if parse_modules(text_source(print_modules(chart.modules).text)) == program.modules:
        return Verdict(_CLAIM, "proved", "the chart translates to the same program")
    require_same_interface(program.interface, chart.interface, _NAMES)
    chart.compilation().check(*effort)
    statements = list(walk(program.program().body))
    modest = effort._replace(budget=effort.budget or _PROOF_NODES)
    if effort.budget or len(statements) <= _SMALL:
        verdict = equivalence(program, chart, modest, None, termination=True, names=_NAMES)
        if verdict.status != "unknown":
            return verdict
    elif len(statements) <= _LARGE and _gates_correspond(program, chart, modest):
        return Verdict(_CLAIM, "proved", "equivalent on every trace")
    threads = 1 + sum(len(part.branches) for part in statements if isinstance(part, Parallel))
    pauses = sum(isinstance(part, Pause) for part in statements)
    return _tested(program, chart, effort, _TEST_INSTANTS + _INSTANTS_PER_PAUSE * pauses // threads)


def _gates_correspond(program: Loaded, chart: Loaded, effort: Effort) -> bool:
    """Whether induction over equal gates of the two circuits proves that they never differ."""
    subjects = [Subject(model, effort, None) for model in (program, chart)]
    if any(map(failure_at_start, subjects)):
        return False
    question = merge_corresponding_latches(differences(*[subject.circuit() for subject in subjects]))
    findings = ModelChecker(question, None, effort, uses_host=True).decide_by(signal_correspondence, question.events)
    return all(finding.verdict == "never" for finding in findings.values())


def _tested(program: Loaded, chart: Loaded, effort: Effort, explored: int) -> Verdict:
    """Runs both for so many instants breadth first, which is a proof if it reaches every state, then at random."""
    interface = program.interface
    host = RecordedHost(None, interface, chart.interface, defaults=arbitrary_host(interface))
    first, second = subjects = [Subject(model, effort, host) for model in (program, chart)]
    if failures := [failure for failure in map(failure_at_start, subjects) if failure]:
        return Verdict(_CLAIM, "tested" if failures[1:] else "refuted", failures[0].detail)
    pair = Pair(first.tolerant_engine(host), second.tolerant_engine(host), host)
    stimuli = Stimuli(interface, interface.relations, [program.program()])
    runner = Runner(pair, stimuli, effort)
    searches = [runner.explore(explored), *map(runner.play, stimuli.random_traces(_TEST_INSTANTS))]
    for search in searches:
        for run, events in search:
            if events:
                told = difference(pair.seen, _NAMES, Ports(interface))
                return Verdict(_CLAIM, "refuted", f"in instant {run.length}, {told}")
        if runner.exhausted and stimuli.complete and not declares_host_code(interface):
            return Verdict(_CLAIM, "proved", f"all inputs in all {runner.states:,} reachable states")
    stand_ins = " with stand-ins for the host code" * declares_host_code(interface)
    return Verdict(_CLAIM, "tested", f"{runner.instants:,} instants{stand_ins}")
