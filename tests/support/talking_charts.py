"""Seeded charts whose regions signal each other in both directions within an instant, so that they must interleave."""

from itertools import count

from tests.support.random_machines import with_time_and_levels

_SIGNALS = [f"S{number}" for number in range(6)]


def talking_chart(rng, *, calls=False):
    """An action mostly emits a signal with a higher number than it tests, so many results are constructive.

    Each write of the shared variable appends a digit, so that the output spells their order.
    """
    numbers = count(1)

    def extra():
        number = next(numbers)
        ordered = f"call log()({number})" if calls else f"order = order * 3 + {number}"
        return rng.choice([f"Sum({number})", f"Sum({number})", rng.choice("OP"), "Sum(?V)", ordered])

    def trigger(signals):
        first, second = (rng.choice(["", "", "not "]) + rng.choice(signals) for _ in range(2))
        return rng.choice(
            [first, first, f"{first} and {rng.choice('AB')}", f"{first} or {second}", f"pre({signals[0]})"]
        )

    def action(signals):
        cut = rng.randrange(len(signals))
        effects = [rng.choice(signals[cut:]), *[extra()] * (rng.random() < 0.3), *["V(2)"] * (cut < 2)]
        made = {"trigger": trigger(["A", "B", *signals[:cut], *signals[:cut]]), "effect": ", ".join(effects)}
        return made | ({"guard": "level > 0"} if rng.random() < 0.2 else {})

    def transition(names, signals):
        kind = rng.choice(["weak", "weak", "strong"])
        timing = rng.choice(["delayed", "delayed", "non-instantaneous", "non-instantaneous", "instantaneous"])
        tested = ["A", "B", "C", *(signals if kind == "weak" else signals[:1])]
        made = {"to": rng.choice(names), "kind": kind, "timing": timing, "trigger": trigger(tested)}
        made |= {"effect": rng.choice([extra(), signals[-1]])} if rng.random() < 0.5 else {}
        made |= {"history": rng.choice(["shallow", "deep"])} if rng.random() < 0.15 else {}
        return made | ({"count": 2} if timing == "delayed" and rng.random() < 0.15 else {})

    def state(name, names, signals, depth):
        made = {"name": name, "initial": name == names[0]}
        made["during"] = [action(signals) | {"immediate": rng.random() < 0.25} for _ in range(rng.randrange(3))]
        made["transitions"] = sorted(
            (transition(names, signals) for _ in range(rng.randint(1, 2))), key=lambda t: t["kind"]
        )
        made |= {"exit": [{"effect": rng.choice([extra(), signals[-1]])}]} if rng.random() < 0.15 else {}
        made |= (
            {"suspend": {"trigger": trigger(["C", signals[0]]), "immediate": rng.random() < 0.5}}
            if rng.random() < 0.1
            else {}
        )
        if depth and rng.random() < 0.3:
            local, cut = f"L{next(numbers)}", rng.randrange(len(signals))
            made |= {"signals": [local], "regions": regions([*signals[:cut], local, *signals[cut:]], depth - 1, 1)}
        return made

    def regions(signals, depth, least):
        made = []
        for _ in range(rng.randint(least, least + 1)):
            names = [f"X{next(numbers)}" for _ in range(rng.randint(1, 3))]
            made.append({"states": [state(name, names, signals, depth) for name in names]})
        return made

    outputs = [*"OP", *_SIGNALS, *({"name": name, "type": "integer", "combine": "+"} for name in ("V", "Sum"))]
    chart = {"name": "Talking", "inputs": list("ABC"), "sensors": [{"name": "level", "type": "uint2"}]}
    chart["outputs"] = [*outputs, {"name": "order", "type": "integer", "variable": True}]
    chart |= {"host": "procedure log()(integer);"} if calls else {}
    return with_time_and_levels(rng, chart | {"regions": regions(_SIGNALS, 2, 2)}, time=0.1, levels=0.1)


def ring_chart(rng, *, calls=False):
    """Signals pass round a ring of regions, in one direction if A is present and in the other if not.

    That is a static cycle which every instant cuts. A signal carries a value, from which the next is computed.
    """
    size, numbers = rng.randint(2, 4), count(1)
    kinds = [rng.choice([None, "integer"]) for _ in range(size)]

    def action(index):
        side, source = rng.choice([("A", index - 1), ("not A", index + 1)])
        is_first = not 0 <= source < size
        tested = rng.choice("BC") if is_first else rng.choice(["", "", "not "]) + f"S{source}"
        value = f"?S{source} * 2 + {index}" if not is_first and kinds[source] else str(next(numbers))
        effects = [f"S{index}({value})" if kinds[index] else f"S{index}"]
        if rng.random() < 0.3:
            effects.append(f"call log()({next(numbers)})" if calls else f"total += {next(numbers)}")
        return {"trigger": f"{side} and {tested}", "effect": ", ".join(effects), "immediate": rng.random() < 0.3}

    def state(index, name, other):
        timing = rng.choice(["delayed", "non-instantaneous", "non-instantaneous"])
        leaving = {"to": other, "trigger": rng.choice(["B", "C", f"S{rng.randrange(size)}"]), "timing": timing}
        made = {"name": name, "initial": name == "X", "during": [action(index) for _ in range(rng.randint(1, 3))]}
        if rng.random() < 0.3:
            made = {"name": name, "initial": name == "X", "states": [made | {"name": "Inner", "initial": True}]}
        return made | {"transitions": [leaving | {"effect": f"O{index}"}]}

    regions = [{"name": f"R{n}", "states": [state(n, "X", "Y"), state(n, "Y", "X")]} for n in range(size)]
    outputs = [{"name": f"S{n}", "type": kind, "combine": "+"} if kind else f"S{n}" for n, kind in enumerate(kinds)]
    outputs += [*(f"O{n}" for n in range(size)), {"name": "total", "type": "integer", "variable": True}]
    chart = {"name": "Ring", "inputs": list("ABC"), "outputs": outputs, "regions": rng.sample(regions, size)}
    return chart | ({"host": "procedure log()(integer);"} if calls else {})
