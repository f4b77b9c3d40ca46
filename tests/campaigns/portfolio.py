"""The model checker's verdicts must agree with exhaustive exploration, and so must those of each method alone.

    python -m tests.campaigns.portfolio --models 2000 [--methods 2]

Each random model has small types, and is asked which of its outputs, transitions and run-time errors can happen. The
truth comes from running every input in every state, without any circuit. With --methods, each model goes to so many
of the methods, in turn, and not to all.
"""

import argparse
import random
import sys
from collections import Counter
from itertools import cycle, islice
from unittest import mock

import syncharts
from syncharts.translator.checking.safety import circuit_methods
from syncharts.translator.checking.safety.circuit_methods import METHODS, Problem
from syncharts.translator.checking.safety.composition import failure_question, outputs_of
from syncharts.translator.checking.safety.monitors import FAILS, Alone
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.limits import deep_recursion
from syncharts.verification.reachable_parts import probed
from syncharts.verification.subjects import model_checker_for
from tests.support.small_models import ALL_INPUTS, small_chart, small_program

EFFORT = Effort(200_000)
MOST_STATES = 2_000


class Everything(Alone):
    """Each output is an event, and so is a run-time error."""

    def step(self, inputs):
        events = super().step(inputs)
        return [FAILS] if self.failed else events


def explored(monitor):
    """The length of a shortest run to each event that can happen. None if there are too many states."""
    monitor.reset()
    lengths, depths = {}, {monitor.snapshot(): 1}
    for state in (states := list(depths)):
        for inputs in ALL_INPUTS:
            monitor.restore(state)
            for event in monitor.step(inputs):
                lengths.setdefault(event, depths[state])
            if not monitor.failed and (after := monitor.snapshot()) not in depths:
                depths[after] = depths[state] + 1
                states.append(after)
        if len(states) > MOST_STATES:
            return None
    return lengths


def disagreements(subject, truth, methods, counts):
    circuit = subject.circuit()
    question = outputs_of(circuit)
    question.events[FAILS] = failure_question(circuit).events[FAILS]
    monitor = Everything(subject.engine())
    findings = model_checker_for(question, [subject], lambda: monitor, EFFORT).decide_all(question.events)
    for event, found in findings.items():
        counts["portfolio", found.verdict] += 1
        if found.verdict == ("never" if event in truth else "happens"):
            yield f"the portfolio says of '{event}': {found.verdict}"
        elif found.is_shortest and found.run.length != truth[event]:
            yield f"the portfolio's run to '{event}' is not the shortest"
    for method in methods:
        undecided = set(question.events)
        try:
            with mock.patch.object(circuit_methods, "LONGEST_TO_SHORTEN", 0):  # every run counts as long
                answers = list(method(Problem(question, question.events, EFFORT)))
        except syncharts.BudgetExceededError:
            answers = []
        for event, trace, least, is_exact in answers:
            if trace is None:
                yield from [f"{method.__name__} says of '{event}': never"] * (event in truth)
            elif event in truth and least > truth[event]:
                yield f"{method.__name__} has too high a bound for '{event}'"
            elif not _ends_with(monitor, trace, event):
                yield from [f"the exact trace of {method.__name__} to '{event}' does not replay"] * is_exact
                continue
            counts[method.__name__, "happens" if trace else "never"] += event in undecided
            undecided.discard(event)
        counts[method.__name__, "unknown"] += len(undecided)


def _ends_with(monitor, trace, event):
    monitor.reset()
    monitor.failed, events = False, ()
    for inputs, repeat in trace:
        for _ in range(repeat):
            events = () if monitor.failed else monitor.step(inputs)
    return event in events


def campaign(models, first_seed=0, methods_per_model=None, say=lambda line: None):
    """The counts of verdicts by method, and each disagreement. It takes seeds until so many models were explored."""
    counts, findings, seed, turns = Counter(), [], first_seed - 1, cycle(METHODS)
    while counts["models", ""] < models:
        rng = random.Random(seed := seed + 1)
        try:
            subject = probed(syncharts.loads(rng.choice([small_chart, small_program])(rng))._loaded, EFFORT, None)
        except syncharts.ModelError:
            continue
        if (truth := explored(Everything(subject.engine()))) is None:
            continue
        counts["models", ""] += 1
        methods = list(islice(turns, methods_per_model or len(METHODS)))
        for finding in disagreements(subject, truth, methods, counts):
            findings.append(f"seed {seed}: {finding}")
            say(findings[-1])
        if not counts["models", ""] % 100:
            say(f"{counts['models', '']} models, up to seed {seed}")
    return counts, findings


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--models", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--methods", type=int)
    arguments = parser.parse_args()
    with deep_recursion():
        counts, findings = campaign(arguments.models, arguments.seed, arguments.methods, lambda x: print(x, flush=True))
    print(f"{'':26}{'never':>9}{'happens':>9}{'unknown':>9}")
    for name in ("portfolio", *[method.__name__ for method in METHODS]):
        print(f"{name:26}" + "".join(f"{counts[name, verdict]:9,}" for verdict in ("never", "happens", "unknown")))
    print(f"{counts['models', '']:,} models, {len(findings):,} disagreements")
    return int(bool(findings))


if __name__ == "__main__":
    sys.exit(main())
