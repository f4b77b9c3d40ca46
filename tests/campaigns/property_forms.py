"""Random properties of random models, in every form that they take.

python -m tests.campaigns.property_forms forms --models 300      circuit, monitor and a naive evaluation, on traces
python -m tests.campaigns.property_forms abc --models 200        `verify` against ABC's pdr on the exported AIGER
python -m tests.campaigns.property_forms asserts --models 300    a chart's own assertions, on all four engines
python -m tests.campaigns.property_forms repeats --models 300    lines with `repeat`, against instant by instant
"""

import argparse
import json
import random
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import syncharts
from syncharts.driver.engines import ENGINES
from syncharts.translator.checking.safety.monitors import ALARM
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.values import to_user
from syncharts.translator.pipeline import Compilation
from syncharts.translator.properties.property_evaluation import through_probes
from syncharts.translator.properties.property_program import property_program
from syncharts.translator.support.limits import deep_recursion
from syncharts.verification.aiger_export import exported
from syncharts.verification.properties import given_properties
from syncharts.verification.property_checking import Verifier
from syncharts.verification.watched_subjects import PropertyMonitor, WatchedSubject
from tests.support.circuit_simulation import Simulation
from tests.support.exploration import random_trace
from tests.support.random_charts import random_chart
from tests.support.random_machines import random_machine
from tests.support.random_programs import HOST, random_program
from tests.support.random_properties import Names, random_formula, random_invariant

BUDGET = 400_000
ABC_SECONDS = 5


def random_source(rng, *, charts_only=False, host=False):
    """A chart as data, or the text of a program."""
    kind, size = rng.choice(["machine"] * 3 + ["chart"] * 2 + ["program"] * 3 * (not charts_only)), rng.randint(3, 7)
    if kind == "program":
        sized = rng.random() < 0.4
        return random_program(
            rng, size=2 * size, data=True, sized=sized, shared=rng.random() < 0.3, host=host and not sized
        )
    bodies = rng.random() < 0.2
    return (
        random_machine(rng, size=size, bodies=bodies)
        if kind == "machine"
        else random_chart(rng, data=True, size=size, bodies=bodies)
    )


def model_of(source):
    try:
        model = syncharts.loads(source) if isinstance(source, str) else syncharts.build(source)
        model._loaded.compilation().check(BUDGET)
    except syncharts.SyncChartsError:
        return None
    return model


def _broken(program, engine, observe):
    """The outputs of the properties' program, or None if it divides by zero."""
    types = {sensor.name: sensor.type for sensor in program.program.interface.sensors}
    seen = {name: observe(observed) for observed, name in program.sensors.items()}
    try:
        return engine.react({name: to_user(value, types[name]) for name, value in seen.items() if value is not None})
    except syncharts.ReactionError:
        return None


def forms(rng, counts, _engines):
    if not (model := model_of(random_source(rng))):
        return
    loaded, names = model._loaded, Names(model._loaded)
    formulas = [random_invariant(rng, names) for _ in range(8)]
    properties = given_properties(loaded, always=[formula.text for formula in formulas])
    subject = WatchedSubject(loaded, properties, [], Effort(BUDGET), None)
    circuit, logic = subject.logic()
    literals, monitors = [*map(logic.holds, properties)], [PropertyMonitor(subject, one) for one in properties]
    program = property_program(properties, loaded.interface)
    compiled = Compilation(program.program).python_engine()
    counts["models"] += 1
    for density in (0.2, 0.5, 0.7):
        trace, simulation = random_trace(loaded.interface, rng, 14, density), Simulation(circuit)
        run = names.frames(trace)
        probed, broken = subject.engine(), {}
        for machine in (*monitors, compiled):
            machine.reset()
        for t, inputs in enumerate(trace[: len(run)]):
            simulation.react(inputs)
            if broken is not None:
                broken = _broken(
                    program, compiled, through_probes(subject.watched.sources, probed, inputs, probed.react(inputs))
                )
            for formula, one, literal, monitor in zip(formulas, properties, literals, monitors, strict=True):
                found = bool(formula.at(run, t)), bool(simulation.value(literal)), ALARM not in monitor.step(inputs)
                found += () if broken is None else (program.broken[one] not in broken,)
                counts[f"instants in which a property is {found[0]}"] += 1
                if len(set(found)) > 1:
                    yield f"naive, circuit, monitor and program give {found} for '{formula.text}' on {trace[: t + 1]}"


def pdr(path, index):
    """Whether ABC can reach that bad state, or None if it gives up."""
    script = f"read {path}; fold; cone -s -O {index}; strash; pdr -T {ABC_SECONDS}"
    said = subprocess.run(["berkeley-abc", "-c", script], capture_output=True, text=True, check=True).stdout
    assert re.search("asserted|proved|UNDECIDED|combinational", said), said
    if "combinational" in said:
        said = subprocess.run(
            ["berkeley-abc", "-c", script.replace("strash; pdr", "strash; dsat; pdr")],
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        return "UNSATISFIABLE" not in said
    return True if "asserted" in said else False if "proved" in said else None


def abc(rng, counts, _engines):
    if not (model := model_of(random_source(rng))):
        return
    loaded, names = model._loaded, Names(model._loaded)
    runs = [names.frames(random_trace(loaded.interface, rng, 8, density)) for density in (0.2, 0.5)]
    # Most random properties fail at once. Those that survive two short runs are proved, or need a search.
    formulas = [random_invariant(rng, names) for _ in range(12)]
    formulas.sort(key=lambda one: sum(not one.at(run, t) for run in runs for t in range(len(run))))
    always, wanted = formulas[:2], random_formula(rng, names)
    assumed = formulas[2:3] * (rng.random() < 0.4)
    texts = ([one.text for one in some] for some in ([], always, [wanted], assumed))
    start = time.process_time()
    verifier = Verifier(loaded, given_properties(loaded, *texts), [], Effort(BUDGET), None)
    found = verifier.run()
    counts["CPU ms of verify"] += round(1000 * (time.process_time() - start))
    counts["models"] += 1
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.aig")
        path.write_bytes(exported(verifier))
        for index, verdict in enumerate([*found.properties, found.run_time_errors[0]]):
            start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            theirs = pdr(path, index)
            counts["CPU ms of ABC"] += round(1000 * (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start))
            is_open = verdict.status == "unknown" and "before a run-time error" not in verdict.detail
            ours = None if is_open else bool(verdict.trace)
            counts[f"questions with a trace: ours {ours}, ABC's {theirs}"] += 1
            if None not in (ours, theirs) and ours != theirs:
                yield f"ABC contradicts '{verdict}', assuming {[one.text for one in assumed]}"
    for formula, verdict in zip([*always, wanted], found.properties, strict=True):
        if verdict.trace and len(verdict.trace) < 200:
            run = names.frames(verdict.trace)
            is_kept = all(one.at(run, t) for one in assumed for t in range(len(run)))
            if not is_kept or formula.at(run, len(verdict.trace) - 1) != (formula is wanted):
                yield f"the trace of '{verdict}' does not show it"


def _holders(holder):
    yield holder
    for state in [
        *holder.get("states", []),
        *[one for region in holder.get("regions", []) for one in region["states"]],
    ]:
        yield from _holders(state)


def _own_property(rng, holder, names):
    """It names the state's locals, or anything else, and is seldom broken."""
    signals = [one if isinstance(one, dict) else {"name": one} for one in holder.get("signals", [])]
    valued = [one["name"] for one in (*signals, *holder.get("variables", [])) if "type" in one]
    marks = [state.path for state in names.loaded.chart.states if state.final or state.conditional]
    own = [*[one["name"] for one in signals], *marks, *[f"{name} <> pre({name})" for name in valued]]
    own += [f"integer({name}) & 1 = {rng.randint(0, 1)}" for name in valued]
    text = rng.choice(own) if own and rng.random() < 0.8 else random_formula(rng, names).text
    return {"never": f"{text} and {rng.choice(['A', 'not B', 'pre(C)', 'tick'])}"}


def _outcome(simulator, trace):
    seen = []
    simulator.reset()
    try:
        seen.extend((simulator.step(inputs), simulator.active_states) for inputs in trace)
    except syncharts.ReactionError as error:
        return [*seen, error.message if "assertion" in error.message else "fails"]
    return seen


def _with_assertions(rng, source, model):
    holders = [one for one in _holders(source) if not (one.get("final") or one.get("conditional"))]
    holders.sort(key=lambda one: (not (one.get("signals") or one.get("variables")), rng.random()))
    for holder in holders[: rng.randint(1, 2)]:
        holder["asserts"] = [_own_property(rng, holder, Names(model._loaded))]
    return syncharts.build(source)


def asserts(rng, counts, engines):
    if not (plain := model_of(source := random_source(rng, charts_only=True))):
        return
    model = _with_assertions(rng, source, plain)
    counts["models"] += 1
    if model.generate("c") != plain.generate("c"):
        yield "the assertions change the generated code"
    simulators = {engine: model.simulator(engine) for engine in engines}
    for density in (0.1, 0.3, 0.5, 0.7) * 2:
        trace = random_trace(model._loaded.interface, rng, 12, density)
        seen = {engine: _outcome(simulator, trace) for engine, simulator in simulators.items()}
        counts[f"runs that {'break an assertion' if 'assertion' in str(seen['chart'][-1]) else 'keep them'}"] += 1
        yield from (
            f"{engine} gives {run[-1]}, not {seen['chart'][-1]}, on {trace}"
            for engine, run in seen.items()
            if run != seen["chart"]
        )


def _slowed(source, rng):
    """With longer timers and counts."""

    def longer(found):
        return f"{found[1]}{int(found[2]) * rng.choice([1, 7, 40])}"

    if isinstance(source, str):
        return re.sub(r"((?:await|when|every|each) )([2-9])", longer, source)
    return json.loads(re.sub(r'(after\(|every\(|"count": )([2-9])(?=[),}])', longer, json.dumps(source)))


def repeats(rng, counts, engines):
    """Each line ends in an instant that expects what a plain run shows. One line expects that of all its instants."""
    if not (model := model_of(source := _slowed(random_source(rng, host=True), rng))):
        return
    if model._loaded.chart and rng.random() < 0.3:
        model = _with_assertions(rng, source, model)
    counts["models"] += 1
    calls = []
    host = {
        name: (lambda *given, code=code: (calls.append(given), code(*given))[1]) if callable(code) else code
        for name, code in HOST.items()
    }
    plain, lines, stop = model.simulator("python", host=host), [], None
    trace = random_trace(model._loaded.interface, rng, 6, 0.3)
    try:
        for inputs in trace:
            repeat, is_strict = rng.choice([1, 30, 300, 700]), inputs is trace[-1]
            lines.append({"in": inputs, "repeat": repeat})
            for number in range(repeat + 1):
                now = {"out": plain.step(inputs), "active": plain.active_states, "terminated": plain.terminated}
                if is_strict and not number:
                    lines[-1] |= (first := {key: now[key] for key in rng.sample(list(now), 2)})
                elif is_strict and number < repeat and any(now[key] != first[key] for key in first):
                    stop = "differs", plain.instant
                    break
            lines.append({"in": inputs, **now})
    except syncharts.ReactionError as error:
        stop = "fails", error.instant
        lines.append({"in": inputs})
    counts[f"traces that end as: {stop and stop[0]}"] += 1
    expected_calls = len(calls)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trace.jsonl")
        path.write_text("".join(json.dumps(line) + "\n" for line in lines))
        for engine in engines:
            if engine != "chart" or model._loaded.chart:
                calls.clear()
                try:
                    mismatch = model.test(path, engine=engine, host=host)
                    found = mismatch and ("differs", mismatch.instant)
                except syncharts.ReactionError as error:
                    found = "fails", error.instant
                if found != stop or (engine == "python" and len(calls) != expected_calls):
                    yield f"{engine} ends as {found} after {len(calls)} calls, not as {stop} after {expected_calls}"


CHECKS = {"forms": forms, "abc": abc, "asserts": asserts, "repeats": repeats}


def campaign(check, models, first_seed=0, say=lambda line: None, engines=ENGINES):
    """The counts, and each disagreement. It takes seeds in turn until that many models have been valid."""
    counts, findings, seed = Counter(), [], first_seed
    with deep_recursion():
        while counts["models"] < models:
            try:
                finding = next(CHECKS[check](random.Random(seed), counts, engines), None)
            except Exception as error:
                finding = f"{type(error).__name__}: {error}"
            if finding:
                findings.append(f"seed {seed}: {finding}")
                say(findings[-1][:600])
            seed += 1
    return counts, findings


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("check", choices=CHECKS)
    parser.add_argument("--models", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--engines", nargs="+", choices=ENGINES, default=ENGINES)
    arguments = parser.parse_args()
    counts, findings = campaign(
        arguments.check, arguments.models, arguments.seed, lambda line: print(line, flush=True), arguments.engines
    )
    print(
        *(f"{count:10,} {what}" for what, count in sorted(counts.items())),
        f"{len(findings):10,} disagreements",
        sep="\n",
    )
    return int(bool(findings))


if __name__ == "__main__":
    sys.exit(main())
