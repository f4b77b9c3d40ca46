"""Runs models on every software engine and target, and makes seeded models that are dense in data."""

import random

import syncharts
from syncharts.translator.backends.targets import APIS
from tests.support.c_programs import Case, assert_as_simulated
from tests.support.node import javascript_of, run_in_node
from tests.support.random_data import RandomData, enum_declarations, random_value

FAILED = "failed"


def results(step, trace, error=syncharts.ReactionError):
    """The outputs of each instant, up to and including the first that fails."""
    found = []
    for inputs in trace:
        try:
            found.append(step(inputs))
        except error:
            return [*found, FAILED]
    return found


def standalone(model, **options):
    """The class of the generated Python module, and its ReactionError."""
    [source] = model.generate("py", **options).values()
    names = {"__name__": "generated"}
    exec(compile(source, "generated.py", "exec"), names)
    return names[model.name], names["ReactionError"]


def comparable(run):
    """It tells True from 1 and -0.0 from 0, and has NaN equal to itself. JavaScript has one type of number."""
    return [
        outputs if outputs == FAILED else {name: repr(float(v) if type(v) is int else v) for name, v in outputs.items()}
        for outputs in run
    ]


def assert_software_agrees(folder, cases, strategies=("auto",), engines=("python",)):
    """Each case is a model and a trace. The engines, the modules in Python and JavaScript, and both C APIs must give
    what the reference gives."""
    variants = [(model, trace, strategy) for model, trace in cases for strategy in strategies]
    in_node = iter(run_in_node([(javascript_of(model, strategy=s), trace, "{}") for model, trace, s in variants]))
    for model, trace in cases:
        expected = results(model.simulator("reference").step, trace)
        for engine in engines:
            assert repr(results(model.simulator(engine).step, trace)) == repr(expected), (engine, model.translate())
        for strategy in strategies:
            made, error = standalone(model, strategy=strategy)
            assert repr(results(made().step, trace, error)) == repr(expected), (strategy, model.translate())
            seen = [instant.get("out", FAILED) for instant in next(in_node)][: len(expected)]
            assert comparable(seen) == comparable(expected), ("js", strategy, model.translate())
    in_c = [
        Case(model, trace, api, strategy, about=model.translate())
        for model, trace, strategy in variants
        for api in APIS
    ]
    assert_as_simulated(folder, in_c)


def random_calculator(seed, outputs=10, instants=24):
    """A model that assigns, tests, combines and emits random expressions in each instant, and a trace for it."""
    rng = random.Random(seed)
    data = RandomData(rng, reals=seed % 2 == 0, failing=seed % 5 == 0)
    inputs = {f"I{number}": data.type() for number in range(6)}
    variables = {f"x{number}": data.type() for number in range(3)}
    readable = {f"?{name}": kind for name, kind in inputs.items()} | variables | {"count": "integer"}
    declared = []
    body = [f"if count < {rng.choice([3, 255, 300, 70000])} then count := count + 1 end"]
    body += [data.assignment(name, kind, readable) for name, kind in variables.items()]
    for number in range(outputs):
        kind = rng.choice([data.type(), data.type(), "boolean"])
        combiner = data.combiner(kind) if rng.random() < 0.2 else None
        declared.append(f"O{number} : " + (f"combine {kind} with {combiner}" if combiner else kind))
        for _ in range(2 if combiner else 1):
            emission = f"emit O{number}({data.expression(kind, readable, rng.randint(1, 3))})"
            tested = rng.random() < 0.2
            body.append(f"if {data.expression('boolean', readable)} then {emission} end" if tested else emission)
    ports = [f"{name} : {kind}" for name, kind in inputs.items()]
    held = ", ".join(f"{name} : {kind}" for name, kind in variables.items())
    lines = ["module Main:", *enum_declarations(), f"input {', '.join(ports[:4])};", f"sensor {', '.join(ports[4:])};"]
    lines += [f"output {', '.join(declared)};", f"var count : integer, {held} in loop", ";\n".join([*body, "pause"])]
    trace = [
        {name: random_value(rng, kind) for name, kind in inputs.items() if rng.random() < 0.7} for _ in range(instants)
    ]
    return syncharts.loads("\n".join([*lines, "end loop end var end module"])), trace
