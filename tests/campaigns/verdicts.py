"""No run of any engine or target may contradict a verdict of "proved".

    python -m tests.campaigns.verdicts --models 2000 [--sized]

Each random model with data is asked about properties, run-time errors, its dead parts, and its equivalence with a
mutant. Then every engine, and every target that `roundtrip` has a leg for, runs on random traces. Targets that report
no errors run on past them. With --sized, the models are programs with sized integers, enums and shared variables.
"""

import argparse
import random
import re
import sys
import tempfile
from collections import Counter
from contextlib import ExitStack
from itertools import permutations
from pathlib import Path

import syncharts
from syncharts.driver.engines import ENGINES
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.limits import deep_recursion
from syncharts.verification.legs.transition_function import MissingToolError, Observation
from syncharts.verification.round_trips import legs_of
from tests.support.exploration import random_trace
from tests.support.mutants import mutants
from tests.support.ordered_effects import ordered_chart, ordered_program
from tests.support.random_charts import random_chart
from tests.support.random_programs import HOST, random_program

BUDGET = 100_000
HOST = HOST | {"log": lambda number: None, "digits": lambda earlier, later: earlier * 31 + later}
# The mutant of a proved equivalence runs on one engine and on the targets that report no errors.
MUTANT_RUNNERS = ("engine python", "C, v5 API", "Verilog")


def random_model(rng):
    """A model and a mutant of it, or None. One in three has divisors that can be zero."""
    kind, risky = (
        rng.choice(["chart"] * 5 + ["program"] * 3 + ["host", "ordered chart", "ordered program"]),
        rng.random() < 1 / 3,
    )
    try:
        if "chart" in kind:
            options = {"size": rng.randint(3, 8), "bodies": rng.random() < 0.3}
            data = ordered_chart(rng, **options) if "ordered" in kind else random_chart(rng, data=True, **options)
            data = _with_risky_divisors(data, rng) if risky else data
            model = syncharts.build(data)
            model.check(budget=BUDGET)
            return model, next((mutant for _, mutant in mutants(data, rng) if rng.random() < 0.5), None)
        size = rng.randint(6, 16)
        text = (
            ordered_program(rng, size=size)
            if "ordered" in kind
            else random_program(rng, size=size, data=True, host=kind == "host")
        )
        text = _with_risky_divisors(text, rng) if risky else text
        model = syncharts.loads(text)
        model.check(budget=BUDGET)
    except syncharts.SyncChartsError:
        return None
    return model, _program_mutant(text, rng)


def random_sized_model(rng):
    """Like `random_model`."""
    text = random_program(rng, size=rng.randint(6, 16), sized=True, shared=rng.random() < 0.4)
    try:
        model = syncharts.loads(text)
        model.check(budget=BUDGET)
    except syncharts.SyncChartsError:
        return None
    return model, _program_mutant(text, rng)


def _with_risky_divisors(data, rng):
    if isinstance(data, dict):
        return {key: _with_risky_divisors(value, rng) for key, value in data.items()}
    if isinstance(data, list):
        return [_with_risky_divisors(value, rng) for value in data]
    if not isinstance(data, str):
        return data
    value = "?I" if data.startswith("module") else "?X"
    divisors = [value, f"({value} - 7)", f"({value} * 2 + 1)", "3"]
    return re.sub(r" (/|mod) \d\)", lambda found: f" {found[1]} {rng.choice(divisors)})", data)


def _program_mutant(text, rng):
    places = list(re.finditer(r"(?<=emit )[OPQ]\b|(?<=[( ])\d(?=[) ])", text))
    if not places:
        return None
    place = rng.choice(places)
    try:
        mutant = syncharts.loads(
            text[: place.start()] + rng.choice("123" if place[0].isdigit() else "OPQ") + text[place.end() :]
        )
        mutant.check(budget=BUDGET)
    except syncharts.SyncChartsError:
        return None
    return mutant


def engine_run(model, engine, trace):
    simulator, seen = model.simulator(engine, host=HOST), []
    for inputs in trace:
        try:
            seen.append(Observation(simulator.step(inputs), active=simulator.active_states or None))
        except syncharts.ReactionError as error:
            return [*seen, Observation({}, error=error.message)]
    return seen


def machine_run(machine, trace):
    state, seen = None, []
    for inputs in trace:
        observation, state, _ = machine.react(state, inputs)
        seen.append(observation)
        if observation.error:
            break
    return seen


def all_runs(model, traces, only=None):
    """For each engine and target, what it shows on each trace."""
    loaded, runs = model._loaded, {}
    for engine in ENGINES[0 if loaded.chart else 1 :]:
        if only is None or f"engine {engine}" in only:
            runs[f"engine {engine}"] = [engine_run(model, engine, trace) for trace in traces]
    for claim, make, may_refuse in legs_of(loaded, RecordedHost(HOST, loaded.interface), None, Effort(BUDGET)):
        with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
            try:
                if only is None or claim in only:
                    machine = make(Path(folder), stack)
                    runs[claim] = [machine_run(machine, trace) for trace in traces]
            except MissingToolError:
                continue
            except syncharts.ModelError:
                assert may_refuse, claim
    return runs


def likely_properties(model, traces, rng, count=4):
    """Pairs of signals that come together on no short run of the model, as far as it gets. Some need an error to."""
    outputs, inputs = ([port.name for port in side] for side in (model.outputs, model.inputs))
    seen = [
        {*given, *observation.outputs}
        for trace in traces[:3]
        for given, observation in zip(trace, engine_run(model, "python", trace), strict=False)
        if not observation.error
    ]
    pairs = [pair for pair in permutations([*outputs, *inputs], 2) if pair[0] in outputs]
    apart = [pair for pair in pairs if not any(set(pair) <= present for present in seen)]
    apart.sort(key=lambda pair: (-sum(any(name in present for present in seen) for name in pair), rng.random()))
    return apart[:count]


def contradictions(model, mutant, rng, counts):
    traces = [random_trace(model._loaded.interface, rng, 12, density) for density in (0.2, 0.4, 0.4, 0.6, 0.8) * 2]
    pairs = likely_properties(model, traces, rng)
    found = model.verify(never=[f"{first} and {second}" for first, second in pairs], host=HOST, budget=BUDGET)
    traces += [verdict.trace + [{}] * 3 for verdict in (*found.properties, *found.run_time_errors) if verdict.trace]
    proved = [set(pair) for pair, verdict in zip(pairs, found.properties, strict=True) if verdict]
    is_safe = all(found.run_time_errors)
    silent, unreachable = (
        {warning.message.split("'")[1] for warning in warnings if is_safe}
        for warnings in (found.silent_outputs, found.unreachable_states)
    )
    counts.update(f"properties {verdict.status}" for verdict in found.properties)
    counts.update(
        {f"no run-time error {found.run_time_errors[0].status}": 1, "dead parts proved": len(silent | unreachable)}
    )
    runs = all_runs(model, traces)
    for runner, run in runs.items():
        counts[f"runs of {runner}"] += 1
        for trace, observations, reference in zip(traces, run, runs["engine reference"], strict=True):
            for length, (given, seen) in enumerate(zip(trace, observations, strict=False), 1):
                counts["instants"] += 1
                broken = [f"never {pair}" for pair in proved if pair <= {*given, *seen.outputs}]
                broken += [f"no run-time error ({seen.error})"] * bool(is_safe and seen.error)
                expected = reference[length - 1] if length <= len(reference) else None
                if expected and not expected.error and (seen.error or seen.outputs != expected.outputs):
                    broken.append("the outputs of the reference engine")
                broken += [*silent.intersection(seen.outputs), *unreachable.intersection(seen.active or ())]
                yield from (f"{runner} contradicts '{claim}' on {trace[:length]}" for claim in broken)
    for verdict in found.run_time_errors:
        if verdict.trace and not engine_run(model, "reference", verdict.trace)[-1].error:
            yield f"the trace of '{verdict}' does not replay"
    if mutant:
        verdict = model.equiv(mutant, host=HOST, budget=BUDGET)
        counts[f"equivalences {verdict.status}"] += 1
        for runner, run in all_runs(mutant, traces, MUTANT_RUNNERS).items() if verdict else ():
            shown = [
                [[(seen.outputs, bool(seen.error)) for seen in one] for one in side]
                for side in (run, runs.get(runner, run))
            ]
            yield from [f"{runner} contradicts the equivalence"] * (shown[0] != shown[1])


def campaign(models, first_seed=0, say=lambda line: None, *, sized=False):
    """The counts, and each contradiction. It takes seeds in turn until that many models have been valid."""
    counts, findings, seed = Counter(), [], first_seed
    while counts["models"] < models:
        rng = random.Random(seed)
        if pair := (random_sized_model if sized else random_model)(rng):
            counts["models"] += 1
            if finding := next(contradictions(*pair, rng, counts), None):
                findings.append(f"seed {seed}: {finding}")
                say(findings[-1])
            if not counts["models"] % 100:
                say(f"{counts['models']} models, up to seed {seed}")
        seed += 1
    return counts, findings


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--models", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--sized", action="store_true")
    arguments = parser.parse_args()
    with deep_recursion():
        counts, findings = campaign(
            arguments.models, arguments.seed, lambda line: print(line, flush=True), sized=arguments.sized
        )
    print(
        *(f"{count:10,} {what}" for what, count in sorted(counts.items())),
        f"{len(findings):10,} contradictions",
        sep="\n",
    )
    return int(bool(findings))


if __name__ == "__main__":
    sys.exit(main())
