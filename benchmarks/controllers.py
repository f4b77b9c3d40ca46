"""Seeded random charts like controllers: nested, with regions that signal to each other, and never at an end.

They use nothing that the Columbia Esterel Compiler lacks, such as `pre`. A local signal is emitted by the earlier
regions of its state and tested by the later ones, so there is no cycle.
"""

from __future__ import annotations

from random import Random
from typing import Any

from benchmarks.charts import Chart


def controller(seed: int, states: int, data: bool) -> Chart:
    """A chart of about that many states. With `data` its regions also count, compare and emit values."""
    rng = Random(f"{seed} {states}")
    inputs = [f"I{number}" for number in range(rng.randint(3, 6 + states // 5))]
    outputs = [f"O{number}" for number in range(rng.randint(3, 6 + states // 5))]
    chart: Chart = {"name": "Controller", "inputs": inputs, "outputs": list(outputs)}
    if data:
        chart["inputs"] = [*inputs, {"name": "X", "type": "integer", "init": 0}]
        chart["outputs"].append({"name": "V", "type": "integer", "combine": "+"})
    return chart | _Maker(rng, data).contents(states, inputs, outputs, can_end=False)


class _Maker:
    def __init__(self, rng: Random, data: bool) -> None:
        self._rng, self._data, self._made = rng, data, 0

    def _name(self, prefix: str) -> str:
        self._made += 1
        return f"{prefix}{self._made}"

    def contents(self, size: int, tested: list[str], emitted: list[str], can_end: bool) -> Chart:
        """The regions of a state, with its local signals and variables."""
        count = max(1, min(size // 2, self._rng.choice([1, 2, 2, 3, 4])))
        links = [self._name("L") for _ in range(count - 1)]
        counters = [self._name("n") if self._data and self._rng.random() < 0.4 else "" for _ in range(count)]
        regions = [
            self._region(size // count, tested + links[:place] * 2, emitted + links[place:] * 2, counter, can_end)
            for place, counter in enumerate(counters)
        ]
        variables = [{"name": name, "type": "integer", "init": 0} for name in counters if name]
        return {"signals": links, "variables": variables, "regions": [{"states": states} for states in regions]}

    def _region(self, size: int, tested: list[str], emitted: list[str], counter: str, can_end: bool) -> list[Chart]:
        rng = self._rng
        names = [self._name("s") for _ in range(rng.randint(2, max(2, min(5, size))))]
        final = [self._name("f")] * can_end
        left = size - len(names)
        hosts = rng.sample(names, 1 if left < 8 else 2) if left > 1 else []
        states = []
        for place, name in enumerate(names):
            state: Chart = {"name": name, "initial": place == 0}
            goals = [(names + final)[(place + 1) % len(names + final)], *rng.sample(names, rng.randint(0, 1))]
            kinds = sorted(rng.choices(["strong", "weak"], k=len(goals)))
            state["transitions"] = [
                {"to": goal, "kind": kind, "trigger": self._trigger(tested, name in hosts)}
                | self._label(emitted, counter)
                for goal, kind in zip(goals, kinds, strict=True)
            ]
            if name in hosts:
                ends = rng.random() < 0.3
                state |= self.contents(left // len(hosts), tested, emitted, ends)
                state["transitions"] += [{"to": goals[0], "kind": "terminate"}] * ends
                if rng.random() < 0.15:
                    state["suspend"] = {"trigger": self._trigger(tested, rare=True)}
            if rng.random() < 0.3:
                state[rng.choice(["entry", "during"])] = [rng.choice(emitted)]
            states.append(state)
        return states + [{"name": name, "final": True} for name in final]

    def _trigger(self, tested: list[str], rare: bool) -> str:
        """A macrostate gets a `rare` trigger, so that control stays in it for a while."""
        first, second, third = self._rng.choices(tested, k=3)
        if rare:
            return self._rng.choice([f"{first} and {second}", f"{first} and {second} and {third}", first])
        return self._rng.choice([first] * 5 + [f"{first} or {second}", f"{first} and not {second}"])

    def _label(self, emitted: list[str], counter: str) -> dict[str, Any]:
        rng = self._rng
        label: dict[str, Any] = {}
        effects = [rng.choice(emitted)] * (rng.random() < 0.6)
        if counter:
            effects.append(rng.choice([f"{counter} := {counter} + 1", f"{counter} := ?X", f"V({counter})"]))
            if rng.random() < 0.2:
                label["guard"] = f"{counter} <> {rng.randint(1, 5)}"
        elif rng.random() < 0.1:
            label["count"] = rng.randint(2, 5)
        return label | ({"effect": ", ".join(effects)} if effects else {})
