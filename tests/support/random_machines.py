"""Seeded charts with what real machines use: sized data, enums, shared variables, time, and transitions across levels.

`random_machine` makes a chart with all of it. `with_time_and_levels` and `with_shared_variables` add their parts to any
chart in JSON form, such as a dense one. Most results are valid; callers skip those that are refused.
"""

import json
import re

from tests.support.dense_charts import dense_chart
from tests.support.random_charts import PURE_OUTPUTS, ChartMaker, Names, is_valued
from tests.support.random_data import RandomData, chart_enums, limits_of

_CONSTANT_TERMS = [
    "after(1)",
    "after(2)",
    "after(3)",
    "after(15 ms)",
    "after(0)",
    "every(2)",
    "every(30 ms)",
    "every(1)",
]


def random_machine(rng, *, size=10, bodies=False, cyclic=False, failing=False):
    """`size` is roughly the number of states. Only with `failing` may it divide by zero."""
    chart = _MachineMaker(rng, bodies, cyclic, failing).chart(size)
    return with_time_and_levels(
        rng, chart, limits=["Limit", "level & 3", "uint32(level) >> 2", "(integer(?X) & 3) - 1"]
    )


class _MachineMaker(ChartMaker):
    """Gives the usual random chart sized types. A shared variable, named g..., is used anywhere in its scope."""

    def __init__(self, rng, bodies, cyclic, failing):
        super().__init__(rng, data=True, bodies=bodies, cyclic=cyclic)
        self.constants = {"Limit": "uint3"}
        self.values = RandomData(rng, constants=self.constants, failing=failing)
        self.types = {"X": self.values.integer_type(), "level": "uint4", "mode": "Mode"}
        self.shared = []

    def chart(self, size):
        rng = self.rng
        self.shared = [self.fresh("g") for _ in range(rng.choice([0, 1, 1, 2]))]
        held = [self.variable(name) | {"variable": True} for name in self.shared]
        chart = {
            "name": "Machine",
            "enums": chart_enums(),
            "constants": [{"name": "Limit", "type": "uint3", "value": "Twice / 2"}],
            "inputs": ["A", "B", "C", {"name": "X", "type": self.types["X"]}],
            "sensors": [{"name": name, "type": self.types[name]} for name in ("level", "mode")],
            "outputs": [*PURE_OUTPUTS, self.signal("V"), self.signal("W"), *held],
        }
        chart["constants"].append({"name": "Twice", "type": "int8", "value": rng.choice(["2 * 3", "0x4", "13 % 7"])})
        inputs, outputs = ("A", "B", "C", "X"), (*PURE_OUTPUTS, "V", "W")
        self.fill(chart, Names(inputs + outputs, inputs + outputs[:2] * self.cyclic, outputs, outputs), size)
        return chart

    def signal(self, name):
        if not is_valued(name):
            return name
        kind = self.types.setdefault(name, self.values.integer_type())
        signal = {"name": name, "type": kind, "combine": self.values.combiner(kind)}
        return signal | {"init": self.values.constant(kind, attribute=True)} if self.chance(0.5) else signal

    def variable(self, name):
        kind = self.types.setdefault(name, self.values.type())
        return {"name": name, "type": kind, "init": self.values.constant(kind, attribute=True)}

    def fill(self, state, outer, size):
        own = [self.variable(self.fresh("g")) | {"shared": True}] if size and self.chance(0.25) else []
        self.shared += [variable["name"] for variable in own]
        unreadable = super().fill(state, outer, size)
        if own:
            state.setdefault("variables", []).extend(own)
            self.shared.pop()
        return unreadable

    def readable(self, names):
        found = {name: self.types.setdefault(name, self.values.type()) for name in [*names.read, *self.shared]}
        found |= {f"?{name}": self.types[name] for name in ("level", "mode")}
        found |= {f"?{name}": self.types[name] for name in names.tested if is_valued(name)}
        return found | {f"pre(?{n})": self.types[n] for n in names.visible if is_valued(n) and self.chance(0.3)}

    def guard(self, names):
        readable = self.readable(names)
        numbers = [name for name, kind in readable.items() if limits_of(kind)]
        if self.chance(0.5):  # it holds about half of the time
            return f"({self.rng.choice(numbers)} & {self.rng.choice([1, 2, 3])}) {self.rng.choice(['==', '!='])} 0"
        return self.values.expression("boolean", readable, attribute=True)

    def effects(self, names, *, attribute=True):
        effects = []
        for _ in range(self.rng.choice([1, 1, 2])):
            name = self.rng.choice([*names.emitted, *names.written * 2, *self.shared * 2])
            readable, kind = self.readable(names), self.types.get(name)
            if name in names.emitted:
                value = is_valued(name) and self.values.expression(kind, readable, attribute=attribute)
                effects.append(f"{name}({value})" if value else name)
            elif limits_of(kind) and self.chance(0.5):  # it shows the order of the accesses
                effects.append(f"{name} := {name} * 3 + {self.rng.randint(1, 9)}")
            else:
                effects.append(self.values.assignment(name, kind, readable, attribute=attribute))
        return effects

    def statement(self, names, depth):
        if depth or not names.emitted:
            return super().statement(names, depth)
        steps = [
            step if step.startswith(("x", "g")) else f"emit {step}" for step in self.effects(names, attribute=False)
        ]
        return self.rng.choice([*steps, *steps, "pause", f"await [{self.trigger(names)}]"])


def states_of(container, path=(), top=None):
    """Each state inside, with its path and the number of the chart's region that holds it."""
    regions = [container["states"]] if "states" in container else [r["states"] for r in container.get("regions", ())]
    for number, states in enumerate(regions):
        for state in states:
            name = f"region{number + 1}/{state['name']}" if len(regions) > 1 else state["name"]
            here, region = (*path, name), number if top is None else top
            yield state, here, region
            yield from states_of(state, here, region)


def with_time_and_levels(rng, chart, *, limits=(), time=0.25, levels=0.25):
    """Adds `after`, `every` and `in` to labels, and leads transitions to other levels. `after` may take `limits`."""
    everywhere = list(states_of(chart))
    nameable = [path for state, path, _ in everywhere if not (state.get("final") or state.get("conditional"))]
    chart["period"] = "10 ms"

    def activity():
        return f"in({'/'.join(rng.choice(nameable))})" if nameable else "tick"

    def add_term(label, *, timed):
        term = activity()
        if timed and rng.random() < 0.7:
            term = f"after({rng.choice(limits)})" if limits and rng.random() < 0.3 else rng.choice(_CONSTANT_TERMS)
        elif "guard" in label and nameable and rng.random() < 0.6:
            label["guard"] = f"({label['guard']}) {rng.choice(['and', 'or', '<>'])} {term}"
            return
        term = rng.choice(["", "", "", "not "]) + term
        given = label.get("trigger")
        label["trigger"] = (
            f"({given}) {rng.choice(['and', '&&', 'or'])} {term}" if given and rng.random() < 0.7 else term
        )

    for state, _, region in [(chart, (), None), *everywhere]:
        for kind in ("entry", "exit", "during", "transitions"):
            for label in state.get(kind, ()):
                is_fixed = label.get("kind") == "terminate" or (state.get("conditional") and label is state[kind][-1])
                while not is_fixed and rng.random() < time:
                    add_term(label, timed=kind in ("during", "transitions"))
        if "suspend" in state and rng.random() < time / 2:
            add_term(state["suspend"], timed=False)
        targets = [(target, where) for target, where, other in everywhere if other == region]
        for transition in state.get("transitions", ()):
            if targets and rng.random() < levels:
                _redirect(rng, chart, transition, *rng.choice(targets))
    return chart


def _redirect(rng, chart, transition, target, path):
    """The effect keeps to the outputs, which any home sees."""
    transition["to"] = "/".join(path)
    transition.pop("history", None)
    if ("states" in target or "regions" in target) and rng.random() < 0.4:
        transition["history"] = rng.choice(["shallow", "deep"])
    if transition.get("timing") == "instantaneous" and rng.random() < 0.6:
        transition["timing"] = "non-instantaneous"
    if "effect" in transition:
        counters = [
            o["name"] for o in chart["outputs"] if isinstance(o, dict) and o.get("variable") and limits_of(o["type"])
        ]
        kept = [*re.findall(r"call log\(\)\(\d+\)", transition["effect"]), rng.choice(PURE_OUTPUTS)]
        transition["effect"] = ", ".join(kept + [f"{name} := {name} * 3 + 2" for name in counters[:1]])


def with_shared_variables(rng, chart, *, share=0.4):
    """Adds two output variables. Effects append digits to them, which spell the order, and guards read them."""
    chart["outputs"] += [{"name": name, "type": "uint16", "variable": True} for name in ("gA", "gB")]
    for state in [chart, *[state for state, _, _ in states_of(chart)]]:
        for kind in ("entry", "exit", "during", "transitions"):
            for label in state.get(kind, ()):
                name, other = rng.sample(["gA", "gB"], 2)
                if rng.random() < share:
                    step = f"{name} := {name} * 7 + {rng.choice([1, 2, 3, 4, 5, other])}"
                    label["effect"] = ", ".join(filter(None, rng.sample([label.get("effect"), step], 2)))
                is_fixed = label.get("kind") == "terminate" or (state.get("conditional") and label is state[kind][-1])
                if not is_fixed and "guard" not in label and rng.random() < share / 3:
                    label["guard"] = f"{other} mod 3 <> 0"
    return chart


def crowded_machine(rng, *, depth=2, feedback=0.0, shared=True):
    """A dense chart with the additions. Without `feedback` it is constructive."""
    chart = dense_chart(rng, depth=depth, feedback=feedback)
    if not shared:
        return with_time_and_levels(rng, chart)
    return with_time_and_levels(rng, with_shared_variables(rng, chart), limits=["gA & 3"], time=0.15, levels=0.2)


def running_machine(rng, folder):
    """Writes a constructive chart, in which some states run another with output variables. Gives its path."""
    inner = crowded_machine(rng, depth=1) | {"name": "Inner"}
    outer = crowded_machine(rng, depth=rng.choice([1, 2]), shared=False)
    outer["outputs"] += [{"name": name, "type": "uint16", "combine": "+"} for name in ("gA", "gB")]
    kinds = ("states", "regions", "final", "conditional")
    leaves = [state for state, _, _ in states_of(outer) if not any(state.get(kind) for kind in kinds)]
    for state in rng.sample(leaves, min(len(leaves), 2)):
        state |= {"run": "inner.json", "bind": rng.choice(["", "gB/gA, gA/gB", "B/A"])}
    (folder / "inner.json").write_text(json.dumps(inner))
    (folder / "outer.json").write_text(json.dumps(outer))
    return folder / "outer.json"
