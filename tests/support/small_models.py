"""Random charts and programs whose types are so small that all their states can be explored, with all their inputs."""

from xml.sax.saxutils import quoteattr

TYPES = ("uint2", "uint3", "int3", "uint5")


def _number(rng, names, depth=2):
    if not depth or rng.random() < 0.35:
        return rng.choice(names) if rng.random() < 0.7 else str(rng.randint(0, 7))
    left, right = _number(rng, names, depth - 1), _number(rng, names, depth - 1)
    operator = rng.choice(["+", "+", "+", "-", "-", "*", "&", "|", "^", "/", "mod", "<<", ">>", "min"])
    if operator == "min":
        return f"{rng.choice(['min', 'max'])}({left}, {right})"
    if operator in ("/", "mod", "<<", ">>"):
        right = rng.choice(names) if rng.random() < 0.15 else rng.randint(1, 4)
    return f"({left} {operator} {right})"


def _test(rng, names):
    right = rng.choice(names) if rng.random() < 0.3 else rng.randint(0, 9)
    return f"{_number(rng, names, rng.randint(0, 1))} {rng.choice(['=', '=', '<', '>', '<>', '>='])} {right}"


def _assignment(rng, variables, names):
    variable = rng.choice(variables)
    value = f"{variable} + 1" if rng.random() < 0.5 else _number(rng, names)
    return f"{variable} := {value}"


def _wait(rng):
    return rng.choice([2, 3, 5, 17, 20, 33])


def small_chart(rng):
    """As XML. It has timers, counts, regions and macrostates."""
    names, count = ["x", "y", "?X"], iter(range(100))

    def effect(variables):
        parts = [rng.choice("OPQ")] * (rng.random() < 0.5)
        parts += [_assignment(rng, variables, names)] * (bool(variables) and rng.random() < 0.6) if variables else []
        return f" effect={quoteattr('; '.join(parts))}" if parts else ""

    def condition():
        trigger = rng.choice(["", "", "A", "A", "X", "not A", f"after({_wait(rng)})", f"after({_wait(rng)})"])
        text = f' trigger="{trigger}"' * bool(trigger)
        text += f' count="{_wait(rng)}"' * (trigger in ("A", "not A") and rng.random() < 0.3)
        return text + f" guard={quoteattr(_test(rng, names))}" * (not trigger or rng.random() < 0.35)

    def region(variables, depth):
        states, text = [f"S{next(count)}" for _ in range(rng.randint(2, 3))], ""
        for state in states:
            text += f'<state name="{state}"' + ' initial="true"' * (state == states[0]) + ">"
            if rng.random() < 0.35 and (action := effect(variables)):
                trigger = rng.choice(["tick", "A", f"every({rng.choice([2, 3, 6])})"])
                text += f'<during trigger="{trigger}"{action}/>'
            if depth and rng.random() < 0.2:
                text += region(variables, depth - 1)
            kinds = sorted(rng.choice(["strong", "weak"]) for _ in range(rng.randint(1, 2)))
            for kind in kinds:
                text += f'<transition to="{rng.choice(states)}" kind="{kind}"{condition()}{effect(variables)}/>'
            text += "</state>\n"
        return text

    if rng.random() < 0.3:
        body = f'<region name="L">{region(["x"], 0)}</region><region name="R">{region(["y"], 0)}</region>'
    else:
        body = region(["x", "y"], 1)
    declared = "".join(f'<variable name="{name}" type="{rng.choice(TYPES)}" shared="true"/>' for name in "xy")
    ports = '<input name="A"/><input name="X" type="uint2"/>' + "".join(f'<output name="{name}"/>' for name in "OPQ")
    return f'<syncchart name="M">{ports}{declared}\n{body}</syncchart>'


def small_program(rng):
    """As Esterel. It has counters of its own, counted delays and suspension."""
    names = ["x", "y", "?X"]

    def statement(depth):
        kind = rng.choice(["emit", "assign", "assign", "await"] + ["if", "if", "present", "abort", "suspend"] * depth)
        if kind == "emit":
            return f"if {_test(rng, names)} then emit {rng.choice('OPQ')} end"
        if kind == "assign":
            return _assignment(rng, ["x", "y"], names)
        if kind == "await":
            return rng.choice(["pause", "await A", f"await {_wait(rng)} tick", f"await {_wait(rng)} A"])
        inside = "; ".join(statement(depth - 1) for _ in range(rng.randint(1, 2)))
        if kind == "if":
            return f"if {_test(rng, names)} then {inside} else {statement(depth - 1)} end"
        if kind == "present":
            return f"present {rng.choice('AX')} then {inside} end"
        if kind == "abort":
            return f"abort loop {inside}; pause end when {_wait(rng)} {rng.choice(['tick', 'A'])}"
        return f"suspend {inside} when A"

    body = "; ".join(statement(2) for _ in range(rng.randint(2, 4)))
    variables = ", ".join(f"{name} := 0 : {rng.choice(TYPES)}" for name in "xy")
    return f"module M: input A, X : uint2; output O, P, Q; var {variables} in loop {body}; pause end end end module"


ALL_INPUTS = [a | x for a in ({}, {"A": True}) for x in ({}, *[{"X": value} for value in range(4)])]
