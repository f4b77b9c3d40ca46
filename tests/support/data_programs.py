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
    # Hardware reads a sensor in every instant.
    trace = [
        {name: random_value(rng, of) for name, of in given.items() if name.startswith("S") or rng.random() < 0.7}
        for _ in range(instants)
    ]
    simulator = model.simulator(engine="reference")
    return model, trace, [dict(simulator.step(inputs)) for inputs in trace]


_CORNER_TEXT = """module Corners:
    type Mode = enum {OFF, ECO, QUICK};
    input A : int8, U : uint32, N : int4; sensor M : Mode;
    output Wrap : uint8, Abs : int8, Half : int8, Left : uint32, Right : integer, Third : uint32, Big : boolean,
        Flip : uint16, Sum : combine uint4 with +, Most : combine int4 with max, Next : Mode;
    loop
      emit Wrap(?A * 3); emit Abs(abs(?A)); emit Half(?A >> 1); emit Left(?U << ?N); emit Right(?A >> ?N);
      emit Third(?U / 3); emit Big(?U > 5); emit Flip(~?A); emit Sum(?A); emit Sum(15); emit Most(?A); emit Most(-8);
      emit Next(?M = OFF ? ECO : ?M = ECO ? QUICK : OFF); pause
    end end module"""
_CORNER_OUTPUTS = ("Wrap", "Abs", "Half", "Left", "Right", "Third", "Big", "Flip", "Sum", "Most", "Next")
_CORNER_ROWS = [
    ((-128, 0xFFFFFFFF, 4, "OFF"), (128, -128, -64, 0xFFFFFFF0, -8, 0x55555555, True, 127, 15, 0, "ECO")),
    ((127, 0x80000000, 1, "QUICK"), (125, 127, 63, 0, 63, 715827882, True, 65408, 14, -1, "OFF")),
    ((-3, 5, -1, "ECO"), (247, 3, -2, 0, -1, 1, False, 2, 12, -3, "QUICK")),
    ((9, 6, -8, "ECO"), (27, 9, 4, 0, 0, 2, True, 65526, 8, -7, "QUICK")),
]
# A program, and a trace whose outputs were worked out from the manual.
CORNERS = (
    _CORNER_TEXT,
    [
        {"in": dict(zip("AUNM", given, strict=True)), "out": dict(zip(_CORNER_OUTPUTS, shown, strict=True))}
        for given, shown in _CORNER_ROWS
    ],
)
