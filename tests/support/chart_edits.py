"""Seeded single edits of a chart in its JSON form, each with the one change that `diff` must report for it.

An edit changes the chart in place and gives the kind and the element of that change, or None if it has found no place.
The result may be invalid; `edited` skips those.
"""

import copy
import json
import re

from syncharts.driver.loading import load_model
from syncharts.translator.support.diagnostics import ModelError
from tests.support.random_machines import states_of

ACTIONS = ("entry", "during", "exit")


def loaded_or_none(data):
    try:
        return load_model(data)
    except ModelError:
        return None


def _lists_of_states(holder):
    return [holder["states"]] if "states" in holder else [region["states"] for region in holder.get("regions", ())]


def _holders(chart):
    return [chart, *[state for state, _, _ in states_of(chart)]]


def _places(chart):
    """Each state with the list that holds it."""
    return [(state, states) for holder in _holders(chart) for states in _lists_of_states(holder) for state in states]


def _labels(chart, kinds):
    return [(kind, state, label) for state in _holders(chart) for kind in kinds for label in state.get(kind, ())]


def _one(rng, items):
    return rng.choice(items) if items else None


def _element(kind):
    return kind.removesuffix("s")


def _replace_word(chart, old, new):
    text = re.sub(rf"\b{old}\b", new, json.dumps(chart))
    chart.clear()
    chart.update(json.loads(text))


def _unique_names(chart):
    names = [state["name"] for state, _ in _places(chart)]
    return [name for name in names if names.count(name) == 1]


def with_own_names(chart):
    """Gives each state a name that no other has, and names it by that alone, so that it can move freely."""
    loaded = load_model(chart)
    holders = _holders(chart)
    names = {state: f"Z{state.index}" for state in loaded.chart.states}
    paths = {
        "/".join(path): state for (_, path, _), state in zip(states_of(chart), loaded.chart.states[1:], strict=True)
    }
    for holder, state in zip(holders[1:], loaded.chart.states[1:], strict=True):
        holder["name"] = names[state]
        for written, transition in zip(holder.get("transitions", ()), state.transitions, strict=True):
            written["to"] = names[transition.target]
    return json.loads(re.sub(r"\bin\(([\w/]+)\)", lambda found: f"in({names[paths[found[1]]]})", json.dumps(chart)))


def change_trigger(rng, chart):
    if found := _one(rng, _labels(chart, ("transitions", *ACTIONS))):
        kind, _, label = found
        given = label.get("trigger")
        label["trigger"] = rng.choice([f"({given}) and not C", *"ABC".replace(given or "-", "")]) if given else "C"
        return "changed", _element(kind)
    return None


def add_emission(rng, chart):
    if found := _one(rng, _labels(chart, ("transitions", *ACTIONS))):
        kind, _, label = found
        label["effect"] = ", ".join(filter(None, [label.get("effect"), rng.choice("OPQR")]))
        return "changed", _element(kind)
    return None


def redirect(rng, chart):
    if found := _one(rng, [place for place in _places(chart) if place[0].get("transitions")]):
        transition = rng.choice(found[0]["transitions"])
        if name := _one(rng, [one["name"] for one in found[1] if one["name"] != transition["to"].split("/")[-1]]):
            transition["to"] = name
            return "changed", "transition"
    return None


def swap_priority(rng, chart):
    if state := _one(rng, [state for state in _holders(chart) if len(state.get("transitions", ())) > 1]):
        transitions = state["transitions"]
        transitions.insert(rng.randrange(len(transitions)), transitions.pop(rng.randrange(len(transitions))))
        return "changed", "transition"
    return None


def add_transition(rng, chart):
    state, siblings = rng.choice(_places(chart))
    transitions = state.setdefault("transitions", [])
    transitions.insert(rng.randint(0, len(transitions)), {"to": rng.choice(siblings)["name"], "trigger": "A"})
    return "added", "transition"


def remove_label(rng, chart):
    if found := _one(rng, _labels(chart, ("transitions", *ACTIONS))):
        kind, state, label = found
        state[kind].remove(label)
        return "removed", _element(kind)
    return None


def add_action(rng, chart):
    kind = rng.choice(ACTIONS)
    actions = rng.choice(_holders(chart)).setdefault(kind, [])
    actions.insert(rng.randint(0, len(actions)), {"effect": rng.choice("OPQR")})
    return "added", kind


def add_state(rng, chart):
    """It has an inside and a way out, and perhaps a way in."""
    state, siblings = rng.choice(_places(chart))
    inside = {"states": [{"name": "Inner", "initial": True}]} if rng.random() < 0.5 else {"during": [{"effect": "O"}]}
    siblings.insert(
        rng.randint(0, len(siblings)),
        {"name": "Fresh", **inside, "transitions": [{"to": state["name"], "trigger": "B"}]},
    )
    if rng.random() < 0.5:
        state.setdefault("transitions", []).append({"to": "Fresh", "trigger": "C"})
    return "added", "state"


def add_region(rng, chart):
    holder = rng.choice([holder for holder in _holders(chart) if _lists_of_states(holder)])
    regions = holder.setdefault("regions", [])
    if "states" in holder:
        regions.append({"states": holder.pop("states")})
    regions.append({"states": [{"name": "Fresh", "initial": True, "during": [{"effect": "O"}]}]})
    return "added", "region"


def rename_state(rng, chart):
    if name := _one(rng, _unique_names(chart)):
        _replace_word(chart, name, "Renamed")
        return "renamed", "state"
    return None


def rename_declaration(rng, chart):
    kinds = ("inputs", "outputs", "sensors", "constants", "enums", "signals", "variables")
    declared = [(kind, one if isinstance(one, str) else one["name"]) for kind, _, one in _labels(chart, kinds)]
    names = [name for _, name in declared]
    kind, name = rng.choice([one for one in declared if names.count(one[1]) == 1])
    _replace_word(chart, name, "Renamed")
    return "renamed", _element(kind)


def move_state(rng, chart):
    """Only in a chart `with_own_names` do the transitions follow."""
    if found := _one(rng, [place for place in _places(chart) if not place[0].get("initial")]):
        state, siblings = found
        siblings.remove(state)
        homes = [states for _, states in _places(chart) if states is not siblings]
        if homes and state["name"].startswith("Z"):
            rng.choice(homes).append(state)
            return "moved", "state"
    return None


def change_initial(rng, chart):
    state, siblings = rng.choice(_places(chart))
    if not state.get("initial"):
        for other in siblings:
            other["initial"] = other is state
        return "changed", "region"
    return None


def change_type(rng, chart):
    declared = [one for _, _, one in _labels(chart, ("variables",)) if re.match(r"u?int\d", one["type"])]
    if variable := _one(rng, declared):
        variable["type"] = "int31" if variable["type"] != "int31" else "int30"
        return "changed", "variable"
    return None


def add_signal(rng, chart):
    kind = rng.choice(["inputs", "outputs"])
    chart[kind].insert(rng.randint(0, len(chart[kind])), "Fresh")
    return "added", _element(kind)


EDITS = (
    change_trigger, add_emission, redirect, swap_priority, add_transition, remove_label, add_action, add_state,
    add_region, rename_state, rename_declaration, move_state, change_initial, change_type, add_signal,
)  # fmt: skip


def edited(rng, chart, edits=EDITS):
    """For each edit that a few tries can make valid: its name, the change to expect, the data and the loaded model."""
    for edit in edits:
        for _ in range(4):
            data = copy.deepcopy(chart)
            if (expected := edit(rng, data)) and data != chart and (loaded := loaded_or_none(data)):
                yield edit.__name__, expected, data, loaded
                break
