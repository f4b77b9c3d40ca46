"""Seeded small charts, in JSON form, that use every feature. Most are valid; callers skip those that are refused.

Validity comes from handing each part of the chart a `Names`: what it may test, emit, read and write. A local signal is
emitted by the earlier regions of its state and tested by the later ones, a variable is written by one parallel part,
and instantaneous transitions lead forward. `cyclic` lifts the rules on signals and on direction.
"""

from dataclasses import dataclass, replace

PURE_INPUTS = ("A", "B", "C")
PURE_OUTPUTS = ("O", "P", "Q", "R")


def random_chart(rng, *, data=False, size=8, bodies=False, cyclic=False):
    """`size` is roughly the number of states."""
    return ChartMaker(rng, data, bodies, cyclic).chart(size)


def random_inputs(rng, chart, instants):
    """Inputs for a chart made here, one dict for each instant, that respect its relations."""
    trace = []
    for _ in range(instants):
        given = {name: True for name in PURE_INPUTS if rng.random() < 0.4}
        if "A # B" in chart.get("relations", ()) and "A" in given and "B" in given:
            del given[rng.choice("AB")]
        if "C => A" in chart.get("relations", ()) and "A" not in given:
            given.pop("C", None)
        if len(chart["inputs"]) > len(PURE_INPUTS) and rng.random() < 0.5:
            given["X"] = rng.randint(-4, 9)
        trace.append(given)
    return trace


@dataclass(frozen=True)
class Names:
    """`visible` signals may be used under `pre`. `parting` ones may be emitted by exit actions."""

    visible: tuple = ()
    tested: tuple = ()
    emitted: tuple = ()
    parting: tuple = ()
    read: tuple = ()
    written: tuple = ()

    def without(self, hidden):
        return Names(**{role: tuple(n for n in names if n not in hidden) for role, names in vars(self).items()})

    def plus(self, **more):
        return replace(self, **{role: (*getattr(self, role), *names) for role, names in more.items()})


def is_valued(name):
    return name[0] in "XVW"


class ChartMaker:
    def __init__(self, rng, data, bodies, cyclic):
        self.rng, self.data, self.bodies, self.cyclic = rng, data, bodies, cyclic
        self.made = 0

    def chance(self, probability):
        return self.rng.random() < probability

    def fresh(self, prefix):
        self.made += 1
        return f"{prefix}{self.made}"

    def chart(self, size):
        chart = {"name": "Random", "inputs": list(PURE_INPUTS), "outputs": list(PURE_OUTPUTS)}
        inputs, outputs = PURE_INPUTS, PURE_OUTPUTS
        if self.data:
            chart["inputs"].append({"name": "X", "type": "integer", "init": 1})
            chart["outputs"] += [self.signal("V"), self.signal("W")]
            chart["constants"] = [{"name": "Limit", "type": "integer", "value": 3}]
            inputs, outputs = (*inputs, "X"), (*outputs, "V", "W")
        if self.chance(0.2):
            chart["relations"] = [self.rng.choice(["A # B", "C => A"])]
        tested = inputs + outputs[:2] if self.cyclic else inputs
        self.fill(chart, Names(inputs + outputs, tested, outputs, outputs), size)
        return chart

    def signal(self, name):
        if not is_valued(name):
            return name
        signal = {"name": name, "type": "integer"}
        if self.chance(0.5):
            signal["init"] = self.rng.randint(0, 5)
        if self.chance(0.95):
            signal["combine"] = self.rng.choice(["+", "+", "*", "min", "max"])
        return signal

    def variable(self, name):
        return {"name": name, "type": "integer", "init": self.rng.randint(0, 3)}

    def fill(self, state, outer, size):
        """Gives a state its locals, actions and contents. Returns the variables that its guards may not read."""
        shares = self.split(size)
        has_body = self.bodies and not shares and self.chance(0.35)
        signals = self.local_names("LLV" if self.data else "L", outer.visible, 0.6 if shares else 0.15)
        variables = self.local_names("x", outer.read, 0.5 if shares else 0.2) if self.data else []
        if signals:
            state["signals"] = [self.signal(name) for name in signals]
        if variables:
            state["variables"] = [self.variable(name) for name in variables]
        kept = [name for name in outer.written if self.chance(0.3)] if shares or has_body else []
        inner = replace(outer, written=tuple(name for name in outer.written if name not in kept))
        inner = inner.without(signals + variables).plus(visible=signals, read=variables, written=variables)
        during, *parts = self.parallel_parts(inner, signals, 1 + len(shares) + has_body)
        if not shares and not has_body:
            during = during.plus(tested=signals if self.cyclic else ())
        self.add_actions(state, "entry", inner.plus(emitted=signals), 0.3)
        self.add_actions(state, "during", during, 0.4)
        leaving = outer.without(signals + variables).plus(read=variables, written=variables)
        self.add_actions(state, "exit", replace(leaving, emitted=leaving.parting), 0.25)
        if self.chance(0.15):
            state["suspend"] = {"trigger": self.trigger(outer), "immediate": self.chance(0.4)}
        if has_body:
            state["body"] = self.statement(parts[0], 2)
        elif len(shares) == 1 and self.chance(0.7):
            state["states"] = self.states(parts[0], shares[0])
        elif shares:
            state["regions"] = [{"states": self.states(*pair)} for pair in zip(parts, shares, strict=True)]
        return [name for name in outer.written if name not in kept] if shares or has_body else []

    def split(self, size):
        count = min(size, self.rng.choice([1, 1, 2, 2, 3]))
        return [size // count for _ in range(count)]

    def local_names(self, prefixes, outer, probability):
        names = []
        while len(names) < 2 and self.chance(probability):
            hidden = [name for name in outer if name not in names]
            hides = hidden and self.chance(0.15)
            names.append(self.rng.choice(hidden) if hides else self.fresh(self.rng.choice(prefixes)))
        return names

    def parallel_parts(self, inner, signals, count):
        writer = {name: self.rng.randrange(count + 1) for name in inner.written}
        first_listener = {name: self.rng.randint(min(2, count - 1), count - 1) or 1 for name in signals}
        parts = []
        for place in range(count):
            emitted = [n for n in signals if place < first_listener[n] or (self.cyclic and self.chance(0.6))]
            tested = [n for n in signals if place >= first_listener[n] or (self.cyclic and self.chance(0.4))]
            part = replace(
                inner,
                read=tuple(name for name in inner.read if writer.get(name, count) in (place, count)),
                written=tuple(name for name in inner.written if writer[name] == place),
            )
            parts.append(part.plus(emitted=emitted * 2, tested=tested * 2, parting=emitted * self.chance(0.25)))
        return parts

    def add_actions(self, state, kind, names, probability):
        while len(state.get(kind, ())) < 2 and names.emitted and self.chance(probability):
            action = {"effect": ", ".join(self.effects(names)), **self.condition(names, 0.4)}
            if kind == "during" and self.chance(0.3):
                action["immediate"] = False
            state.setdefault(kind, []).append(action)

    def states(self, names, size):
        count = self.rng.randint(min(2, size), min(4, size))
        states = [{"name": self.fresh("s")} for _ in range(count)]
        states[0]["initial"] = True
        inside = [0] * count
        hosts = self.rng.sample(range(count), min(count, 2))
        for _ in range(size - count):
            inside[self.rng.choice(hosts)] += 1
        unreadable = {}
        for state, share in zip(states, inside, strict=True):
            if not share and count > 1 and self.chance(0.15):
                state["conditional"] = True
            else:
                unreadable[state["name"]] = self.fill(state, names, share)
        if self.chance(0.55):
            states.append({"name": self.fresh("f"), "final": True})
        for place, state in enumerate(states[:count]):
            guarding = names.without(unreadable.get(state["name"], ()))
            state["transitions"] = self.transitions(states, place, names, guarding)
        return states

    def transitions(self, states, place, names, guarding):
        source = states[place]
        kinds = sorted(self.rng.choices(["strong", "weak"], k=self.rng.choice([1, 1, 2, 2, 3])))
        if source.get("conditional"):
            kinds = ["weak"] * len(kinds)
        elif _can_finish(source) and self.chance(0.85):
            kinds[-1] = "terminate"
        made = []
        for number, kind in enumerate(kinds, 1):
            goal = (place + 1) % len(states) if number == 1 and self.chance(0.6) else self.rng.randrange(len(states))
            transition = {"to": states[goal]["name"], "kind": kind}
            transition["timing"] = self.timing(source, kind, forward=goal > place)
            if kind != "terminate" and not (source.get("conditional") and number == len(kinds)):
                transition |= self.condition(guarding, 0.95 if number < len(kinds) else 0.85)
            if transition["timing"] == "delayed" and self.chance(0.15):
                transition["count"] = self.rng.randint(2, 3)
            if names.emitted and self.chance(0.6):
                transition["effect"] = ", ".join(self.effects(names))
            if _regions(states[goal]) and self.chance(0.4):
                transition["history"] = self.rng.choice(["shallow", "deep"])
            made.append(transition)
        return made

    def timing(self, source, kind, forward):
        at_once = forward or self.chance(0.2 if self.cyclic else 0.03) or (kind == "terminate" and self.chance(0.6))
        if kind == "terminate" or source.get("conditional"):
            return "instantaneous" if at_once and self.chance(0.8) else "non-instantaneous"
        return self.rng.choice(["delayed", "delayed", "non-instantaneous", "instantaneous" if at_once else "delayed"])

    def condition(self, names, probability):
        condition = {"trigger": self.trigger(names)} if self.chance(probability) else {}
        if self.data and self.chance(0.25):
            condition["guard"] = self.guard(names)
        return condition

    def trigger(self, names, depth=2):
        roll = self.rng.random()
        if depth and roll < 0.25:
            operator = self.rng.choice(["and", "or"])
            return f"({self.trigger(names, depth - 1)} {operator} {self.trigger(names, depth - 1)})"
        if depth and roll < 0.38:
            return f"not {self.trigger(names, 0)}"
        if roll > 0.87 and names.visible:
            return f"pre({self.rng.choice(names.visible)})"
        return self.rng.choice(names.tested) if names.tested and self.chance(0.98) else "tick"

    def guard(self, names):
        comparison = f"{self.number(names, 1)} {self.rng.choice(['<', '<=', '=', '<>', '>'])} {self.number(names, 0)}"
        return f"{comparison} {self.rng.choice(['and', 'or'])} {self.guard(names)}" if self.chance(0.15) else comparison

    def number(self, names, depth):
        if depth and self.chance(0.5):
            operator = self.rng.choice(["+", "+", "-", "*", "/", "mod"])
            divides = operator in ("/", "mod") and self.chance(0.95)
            right = self.rng.randint(2, 4) if divides else self.number(names, depth - 1)
            return f"({self.number(names, depth - 1)} {operator} {right})"
        leaves = [str(self.rng.randint(0, 5)), "Limit", *names.read * 3]
        leaves += [f"?{name}" for name in names.tested if is_valued(name)]
        leaves += [f"pre(?{name})" for name in names.visible if is_valued(name) and self.chance(0.4)]
        return self.rng.choice(leaves)

    def effects(self, names):
        effects = []
        for _ in range(self.rng.choice([1, 1, 2])):
            name = self.rng.choice(names.emitted + names.written * 2)
            if name in names.written:
                effects.append(f"{name} := {self.number(names, 2)}")
            else:
                effects.append(f"{name}({self.number(names, 1)})" if is_valued(name) else name)
        return effects

    def statement(self, names, depth):
        if not depth:
            effects = self.effects(names) if names.emitted else []
            steps = [effect if effect.startswith(("x", "g")) else f"emit {effect}" for effect in effects]
            return self.rng.choice([*steps, *steps, "pause", f"await [{self.trigger(names)}]"])
        first, second = self.statement(names, depth - 1), self.statement(names, depth - 1)
        test, local = f"[{self.trigger(names)}]", self.fresh("T")
        pure = replace(names, written=())
        return self.rng.choice(
            [
                f"{first}; {second}",
                f"{first}; pause; {second}",
                f"[{self.statement(pure, depth - 1)} || {self.statement(pure, depth - 1)}]",
                f"present {test} then {first} else {second} end",
                f"loop {first}; pause end",
                f"abort {first}; halt when {test}; {second}",
                f"weak abort {first}; pause; {second} when immediate {test}",
                f"suspend {first}; pause; {second} when {test}",
                f"trap {local} in {first}; present {test} then exit {local} end; pause; {second} end",
                f"signal {local} in present {test} then emit {local} end; present {local} else {first} end end",
            ]
        )


def _regions(state):
    return [state["states"]] if "states" in state else [region["states"] for region in state.get("regions", ())]


def _can_finish(state):
    regions = _regions(state)
    return "body" in state or (bool(regions) and all(states[-1].get("final") for states in regions))
