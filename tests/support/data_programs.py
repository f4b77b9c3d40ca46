"""Seeded programs that are nearly all data: one instant of random assignments and emissions, in a loop."""

import random

import syncharts
from tests.support.random_data import RandomData, enum_declarations, random_value


def data_program(seed, outputs=6, types=None):
    """The text, and the type of each input and sensor. `types` are those to choose from, if not all."""
    rng = random.Random(seed)
    data = RandomData(rng)

    def declared(prefix, count):
        return {f"{prefix}{n}": rng.choice(types) if types else data.type() for n in range(count)}

    inputs, sensors, variables, emitted = declared("I", 3), declared("S", 1), declared("v", 3), declared("O", outputs)
    readable = {f"?{name}": of for name, of in (inputs | sensors).items()} | variables | {"age": "integer"}
    readable["pre(?I0)"] = inputs["I0"]
    combiners = {name: data.combiner(of) if rng.random() < 0.3 else None for name, of in emitted.items()}
    body = [f"if age < {rng.choice([3, 20, 70000])} then age := age + 1 end", "present I1 and I2 then age := 0 end"]
    for name, of in variables.items():
        body.append(f"if {data.expression('boolean', readable, 1)} then {data.assignment(name, of, readable)} end")
    for name, of in emitted.items():
        body += [
            f"emit {name}({data.expression(of, readable, rng.randint(1, 3))})"
            for _ in "12"[: 1 + bool(combiners[name])]
        ]
    lines = ["module Data:", *enum_declarations()]
    lines += [f"input {name} : {of};" for name, of in inputs.items()]
    lines += [f"sensor {name} : {of};" for name, of in sensors.items()]
    for name, of in emitted.items():
        lines.append(f"output {name} : {f'combine {of} with {combiners[name]}' if combiners[name] else of};")
    scope = ", ".join(f"{name} := {data.constant(of)} : {of}" for name, of in variables.items())
    lines += [
        f"var {scope}, age := 0 : integer in loop",
        *(f"  {line};" for line in body),
        "  pause",
        "end end",
        "end module",
    ]
    return "\n".join(lines), inputs | sensors


def data_model(seed, instants=30, **options):
    """A model, a random input trace, and the outputs that the reference engine gives on it."""
    text, given = data_program(seed, **options)
    model, rng = syncharts.loads(text), random.Random(seed)
    trace = [{name: random_value(rng, of) for name, of in given.items() if rng.random() < 0.7} for _ in range(instants)]
    simulator = model.simulator(engine="reference")
    return model, trace, [dict(simulator.step(inputs)) for inputs in trace]
