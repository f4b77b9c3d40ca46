"""Checks each translation from Esterel to Esterel against the reference interpreter, on seeded random programs.

    python -m tests.campaigns.rewritings --seconds 3600 [--seed N]

Each translation is printed, read again, and run beside the program on random inputs. In every instant the two must have
the same outputs and values, termination, run-time error, task events and sequence of host calls. If the program passes
the causality check, so must its translation. Program N is the same in every run: `--seed N --programs 1` repeats it.
"""

import argparse
import itertools
import random
import re
import sys
import time
import traceback
from collections import Counter
from typing import NamedTuple

import syncharts
from syncharts.translator.support.diagnostics import BudgetExceededError, ModelError, ReactionError
from tests.support.full_programs import full_program, recording_host
from tests.support.shrinking import shrunk
from tests.support.v5_rules import assert_v5

TRANSLATIONS = {
    "sp": {"dialect": "sp"},
    "kernel": {"dialect": "kernel"},
    "v5": {"dialect": "v5"},
    "reincarnation": {"rewrite": "reincarnation"},
    "loops": {"rewrite": "loops"},
}
# The list under "What is refused" in docs/translation.md. Only the v5 dialect may refuse a program.
V5_REFUSALS = {
    "weak suspend": "has no 'weak suspend'",
    "emit next": "has no 'emit next'",
    "gotopause into a thread": "into one thread of a parallel",
    "gotopause out of a thread": "a gotopause leads out of a parallel or a weak abortion",
    "jump into a statement": "into (an 'every'|a 'loop ... each'|a 'repeat'|a handler|a trap with a handler)",
    "shared variable": "shared variable",
    "task in two places": "its task would be started in two places",
    "constant expression": "must be a literal or another constant",
    "instantaneous loop": "^instantaneous loop",
}
_ERRORS = ("not constructive", "instantaneous loop", "division by zero", "emitted twice")
_DEAD_LOOP = re.compile("instantaneous loop: catch .*no inputs lead there", re.DOTALL)
_TRACES, _INSTANTS = 3, 12


class Finding(NamedTuple):
    """`kind` stays the same while the program is made smaller, and `details` do not."""

    translation: str
    kind: str
    details: str


def program_for(seed):
    rng = random.Random(seed)
    return full_program(rng, rng.choice([4, 6, 9, 12, 16, 24, 36]), shared=seed % 6 == 5)


def findings_in(text, counts, translations=TRANSLATIONS):
    """What the translations get wrong on one program. What was tried is added to the Counter `counts`."""
    counts["programs"] += 1
    try:
        model = syncharts.loads(text, main="Main")
    except ModelError:
        return []
    counts["programs accepted"] += 1
    traces = [_trace(model, random.Random(number)) for number in range(_TRACES)]
    expected = _runs(model, traces)
    counts.update(f"runs that end in: {run[-1]}" for run in expected if isinstance(run[-1], str))
    is_causal = _causality_error(model) is None
    counts["programs that pass check"] += is_causal
    findings = []
    for name in translations:
        try:
            fault = _fault(model, name, traces, expected, is_causal, counts)
        except Exception as error:
            fault = f"crashes with {type(error).__name__}", traceback.format_exc(limit=-3)
        findings += [Finding(name, *fault)] if fault else []
    return findings


def _fault(model, name, traces, expected, is_causal, counts):
    """The kind and the details of what one translation gets wrong, or None."""
    try:
        text = model.translate(**TRANSLATIONS[name])
    except ModelError as refusal:
        reasons = [_documented_reason(found.message) for found in refusal.diagnostics if found.severity == "error"]
        if name != "v5" or None in reasons or (is_causal and "instantaneous loop" in reasons):
            return "refuses the program", str(refusal)
        counts[f"v5 refused: {reasons[0]}"] += 1
        return None
    try:
        translated = syncharts.loads(text, main="Main")
    except ModelError as refusal:
        return "writes an invalid program", f"{refusal}\n{text}"
    if name == "v5":
        assert_v5(text)
    if (model.inputs, model.outputs, model.sensors) != (translated.inputs, translated.outputs, translated.sensors):
        return "changes the interface", text
    counts[f"{name}: programs compared"] += 1
    for trace, wanted, got in zip(traces, expected, _runs(translated, traces), strict=True):
        for instant, (before, after) in enumerate(zip(wanted, got, strict=False), 1):
            counts[f"{name}: instants compared"] += 1
            if before != after and (name != "v5" or _by_kind_of_event(before) != _by_kind_of_event(after)):
                kind = "another error" if str in (type(before), type(after)) else "another reaction"
                return f"gives {kind}", f"inputs {trace[:instant]}\nexpected {before}\ngot      {after}\n{text}"
    error = _causality_error(translated) if is_causal else None
    if _DEAD_LOOP.search(str(error)) and "catch" in model.translate():
        # The check overlooks an instantaneous loop in dead code, but sees less of what is dead behind a gotopause.
        counts[f"{name}: check sees an instantaneous loop in the program's dead code"] += 1
    elif error:
        return "fails the causality check", f"{error}\n{text}"
    return None


def _by_kind_of_event(shown):
    """Task events are listed in the order of the text, in which v5 may put one task's start before another's kill."""
    return shown if isinstance(shown, str) else shown | {"tasks": sorted(shown["tasks"], key=lambda event: event[0])}


def _documented_reason(message):
    return next((reason for reason, pattern in V5_REFUSALS.items() if re.search(pattern, message)), None)


def _causality_error(model):
    try:
        model.check()
    except (ModelError, BudgetExceededError) as error:
        return error
    return None


def _trace(model, rng):
    """Inputs that keep the relations of the generated programs."""
    trace, density = [], rng.choice([0.3, 0.4, 0.55])
    for _ in range(_INSTANTS):
        ports = [port for port in model.inputs if rng.random() < density] + model.sensors
        values = {None: [True], "boolean": [False, True], "integer": range(-2, 6)}
        given = {port.name: rng.choice(values[port.type]) for port in ports}
        broken = ["C"] * ("A" not in given) + ["F"] * ("B" in given)
        trace.append({name: value for name, value in given.items() if name not in broken})
    return trace


def _runs(model, traces):
    """For each trace, what each instant shows. A run ends at termination, or with the kind of a run-time error."""
    calls, runs = [], []
    simulator = model.simulator("reference", host=recording_host(calls))
    for trace in traces:
        simulator.reset()
        runs.append(run := [])
        for inputs in trace:
            calls.clear()
            try:
                outputs = simulator.step(inputs)
            except ReactionError as error:
                run.append(next((kind for kind in _ERRORS if kind in str(error)), str(error)))
                break
            shown = {"out": repr(outputs), "tasks": simulator.task_events, "calls": list(calls)}
            run.append(shown | {"terminated": simulator.terminated})
            if simulator.terminated:
                break
    return runs


def _report(seed, finding):
    def again(text):
        return [found for found in findings_in(text, Counter(), [finding.translation]) if found.kind == finding.kind]

    text = shrunk(program_for(seed), again)
    print(f"seed {seed}: {finding.translation} {finding.kind}\n{text}\n{again(text)[0].details}\n", flush=True)


def main(arguments=None):
    """Prints each finding with a shrunk program, then the counts. The exit status is 1 if there was a finding."""
    parser = argparse.ArgumentParser(prog="python -m tests.campaigns.rewritings", description=__doc__.split("\n")[0])
    parser.add_argument("--seconds", type=float, default=60, help="how long to go on (default: 60)")
    parser.add_argument("--seed", type=int, default=0, help="the number of the first program (default: 0)")
    parser.add_argument("--programs", type=int, help="stop after so many programs")
    options = parser.parse_args(arguments)
    counts, deadline = Counter(findings=0), time.monotonic() + options.seconds
    for seed in itertools.islice(itertools.count(options.seed), options.programs):
        if time.monotonic() > deadline:
            break
        for finding in findings_in(program_for(seed), counts):
            counts["findings"] += 1
            _report(seed, finding)
    print(f"seeds {options.seed} to {options.seed + counts['programs'] - 1}")
    for what, count in sorted(counts.items()):
        print(f"{count:>10,}  {what}")
    return int(counts["findings"] > 0)


if __name__ == "__main__":
    sys.exit(main())
