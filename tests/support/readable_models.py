"""Seeded models for the strategy `readable`, and the comparison of its C with the reference engine."""

import json
import random

import syncharts
from syncharts.driver.engines import make_engine
from syncharts.translator.data.states import active_paths
from tests.support import cyclic_models
from tests.support.c_programs import STRICT, Case, assert_as_simulated, run
from tests.support.dense_charts import dense_chart
from tests.support.exploration import FAILED, observe, random_trace
from tests.support.full_programs import full_program, recording_host
from tests.support.ordered_effects import ordered_chart, ordered_program, talking_threads
from tests.support.random_charts import random_chart
from tests.support.random_machines import crowded_machine, random_machine, running_machine
from tests.support.random_programs import random_program
from tests.support.sharing_threads import sharing_threads
from tests.support.software_engines import random_calculator
from tests.support.talking_charts import ring_chart, talking_chart

WARNINGS = [*STRICT, "-Wconversion", "-Wsign-conversion", "-Wshadow", "-Wswitch-default"]


def _machine(rng, _):
    options = {"bodies": rng.random() < 0.3, "cyclic": rng.random() < 0.4, "failing": rng.random() < 0.15}
    return syncharts.build(random_machine(rng, size=rng.choice([5, 8, 12]), **options))


def _classic(rng, _):
    options = {"data": rng.random() < 0.6, "bodies": rng.random() < 0.3, "cyclic": rng.random() < 0.6}
    return syncharts.build(random_chart(rng, size=rng.choice([6, 10, 16]), **options))


def _module_in_state(rng, folder):
    """A program that a state runs, and starts again."""
    makers = [random_program, cyclic_models.tangled_program, cyclic_models.jumping_program]
    (folder / "inner.strl").write_text(text := rng.choice(makers)(rng))
    inner = syncharts.loads(text)
    again = {"to": "S", "kind": rng.choice(["weak", "strong"]), "trigger": "Again"}
    state = {"name": "S", "initial": True, "run": "inner.strl", "transitions": [again]}
    ports = {"inputs": [*(port.name for port in inner.inputs), "Again"], "outputs": [p.name for p in inner.outputs]}
    (folder / "outer.json").write_text(json.dumps({"name": "Outer", **ports, "states": [state]}))
    return syncharts.load(folder / "outer.json")


def _program(make, **options):
    return lambda rng, _: syncharts.loads(make(rng, **options))


def _chart(make, **options):
    return lambda rng, _: syncharts.build(make(rng, **options))


CHARTS = {
    "machine": _machine,
    "classic": _classic,
    "crowded": _chart(crowded_machine),
    "feedback": _chart(crowded_machine, feedback=0.15),
    "dense": _chart(dense_chart, depth=2, feedback=0.2),
    "interleaved": _chart(talking_chart),
    "interleaved-calls": _chart(talking_chart, calls=True),
    "ring": _chart(ring_chart),
    "ring-calls": _chart(ring_chart, calls=True),
    "jumping": _chart(cyclic_models.jumping_chart, data=True),
    "running": lambda rng, folder: syncharts.load(running_machine(rng, folder)),
    "module": _module_in_state,
    "calls": lambda rng, _: syncharts.build(ordered_chart(rng, cyclic=rng.random() < 0.5, bodies=rng.random() < 0.3)),
}
PROGRAMS = {
    "calculator": lambda rng, _: random_calculator(rng.randrange(1 << 30), outputs=6)[0],
    "sized": _program(random_program, sized=True, reals=True),
    "shared": _program(random_program, shared=True),
    "tangled": _program(cyclic_models.tangled_program, data=True),
    "crossing": _program(cyclic_models.crossing_program, data=True),
    "sharing": _program(sharing_threads),
    "ordered": _program(ordered_program),
    "talking": _program(talking_threads),
    "full": lambda rng, _: syncharts.loads(full_program(rng, rng.randint(5, 25), shared=rng.random() < 0.2)),
}
KINDS = CHARTS | PROGRAMS


def accepted_model(kind, seed, folder):
    """The model for a seed, or None if `check` refuses it."""
    try:
        model = KINDS[kind](random.Random(seed), folder)
        model.check()
    except syncharts.ModelError:
        return None
    return model


def uses_host(model):
    interface = model._loaded.interface
    return any([interface.functions, interface.procedures, interface.types, interface.tasks])


def assert_readable_agrees(folder, runs, *, optimised=False):
    """Each run is a model without host code, a seed and an API. The C is built with the undefined-behaviour sanitizer,
    and must draw no warning; if `optimised`, neither from the optimiser nor as C++."""
    cases = [Case(model, _trace(model, seed), api, "readable", about=f"seed {seed}") for model, seed, api in runs]
    assert_as_simulated(folder, cases, quiet=optimised)
    run("cc", "-std=c99", *WARNINGS, "-fsyntax-only", "models.c", cwd=folder)


def assert_hosted_agrees(model, seed):
    """The readable engine shows what the reference shows, with the same calls of the host in the same order."""
    trace = _trace(model, seed)
    assert _hosted_run(model, "readable", trace) == _hosted_run(model, "reference", trace)


def _trace(model, seed):
    rng = random.Random(seed)
    return random_trace(model._loaded.interface, rng, 40, density=rng.choice([0.2, 0.4]))


def _hosted_run(model, name, trace):
    calls, seen = [], []
    host = recording_host(calls) | {"log": calls.append, "digits": lambda earlier, later: earlier * 31 + later + 1}
    engine = make_engine(model._loaded, name, host)
    for inputs in trace:
        if (instant := observe(engine, inputs)) == FAILED:
            return [*seen, FAILED]
        seen.append((instant, calls.copy(), active_paths(model._loaded.state_names, engine.resting_states())))
        calls.clear()
    return seen
