"""Charts of the shapes on which a compiler most easily takes more than linear time or space, in their JSON form."""

from __future__ import annotations

from random import Random

from benchmarks.charts import Chart


def chained(states: int, *, both_ways: bool = False) -> Chart:
    """One region, through which an instant can run from any state to the last; or, on other inputs, to the first."""
    rng = Random(states)

    def state(index: int) -> Chart:
        onward = {"to": f"S{min(index + rng.randint(1, 3), states - 1)}", "trigger": "A and B"}
        back = {"to": f"S{index - 1}", "trigger": "C and not A"}
        at_once = [onward] * (index < states - 1) + [back] * (both_ways and index > 0)
        transitions = [
            *({**transition, "timing": "instantaneous"} for transition in at_once),
            {"to": f"S{rng.randrange(states)}", "trigger": "C", "effect": "O"},
            {"to": f"S{(index + 1) % states}", "trigger": "A", "timing": "non-instantaneous", "effect": "P"},
        ]
        return {"name": f"S{index}", "initial": index == 0, "transitions": transitions}

    return {"name": "Chained", "inputs": list("ABC"), "outputs": list("OP"), "states": [*map(state, range(states))]}


def remembering(levels: int, *, kinds: tuple[str, ...] = ("weak", "strong"), prefix: str = "") -> Chart:
    """Each level has an exit action, is left by an input of its own, and is entered again through deep history."""
    states: list[Chart] = [{"name": "Core", "initial": True, "during": ["O"]}]
    for level in range(levels):
        busy, idle, trigger = f"{prefix}Busy{level}", f"{prefix}Idle{level}", f"I{level}"
        leave = {"to": idle, "trigger": trigger, "kind": kinds[level % len(kinds)]}
        states = [
            {"name": busy, "initial": True, "exit": [f"X{level}"], "states": states, "transitions": [leave]},
            {"name": idle, "transitions": [{"to": busy, "trigger": trigger, "history": "deep"}]},
        ]
    inputs, outputs = ([f"{letter}{level}" for level in range(levels)] for letter in "IX")
    return {"name": "Remembering", "inputs": inputs, "outputs": ["O", *outputs], "states": states}


def wired(signals: int) -> Chart:
    """One region emits many local signals, and another tests each with the `pre` of its neighbour."""
    inputs, local, outputs = ([f"{letter}{index}" for index in range(signals)] for letter in "ILO")
    emitting = [
        {"trigger": f"{inputs[n]} and not {inputs[n * 5 % signals - 1]}", "effect": local[n]} for n in range(signals)
    ]
    testing = [{"trigger": f"{local[n]} or pre({local[n - 1]})", "effect": outputs[n]} for n in range(signals)]
    sender = [
        {"name": "On", "initial": True, "during": emitting, "transitions": [{"to": "Off", "trigger": "Toggle"}]},
        {"name": "Off", "transitions": [{"to": "On", "trigger": "Toggle"}]},
    ]
    regions = [{"states": sender}, {"states": [{"name": "Testing", "initial": True, "during": testing}]}]
    return {"name": "Wired", "inputs": ["Toggle", *inputs], "outputs": outputs, "signals": local, "regions": regions}
