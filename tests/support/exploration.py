"""Driving engines from outside: over all reachable states, along random traces, and side by side."""

from collections import deque
from dataclasses import dataclass
from itertools import product

from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.values import fit
from syncharts.translator.support.diagnostics import ReactionError
from tests.support.random_data import limits_of, random_value

SAMPLE_VALUES = {
    "boolean": [False, True],
    "integer": [0, 1, 2, 3, -1, -2, 5, 7, 10, 100, -100, 2**31 - 1, -(2**31)],
    "float": [fit(number, "float") for number in (0.0, 1.0, -1.0, 0.5, 0.1, 2.5, -7.25, 1000.0)],
    "double": [0.0, 1.0, -1.0, 0.5, 0.1, 2.5, -7.25, 1e10],
    "string": ["", "a", "b", "hello", "two words"],
}


def breaks(relation, present):
    """Whether the named signals being present is against the relation."""
    given = [signal.name in present for signal in relation.signals]
    return sum(given) > 1 if relation.kind == "#" else given[0] and not given[1]


def allowed_inputs(interface):
    """Every input of a pure interface that its relations allow, the smallest first."""
    assert not interface.sensors and all(signal.type is None for signal in interface.inputs), "the inputs must be pure"
    names = [signal.name for signal in interface.inputs]
    events = [
        {name: True for name, given in zip(names, bits, strict=True) if given}
        for bits in product((False, True), repeat=len(names))
    ]
    return sorted((event for event in events if not any(breaks(r, event) for r in interface.relations)), key=len)


def random_inputs(interface, rng, density=0.4):
    """One valid instant. It gives every sensor."""
    present = [signal.name for signal in interface.inputs if rng.random() < density]
    while broken := next((relation for relation in interface.relations if breaks(relation, present)), None):
        present.remove(rng.choice([signal.name for signal in broken.signals if signal.name in present]))
    given = [signal for signal in interface.inputs if signal.name in present] + interface.sensors
    return {signal.name: _random_value(signal.type, rng) for signal in given}


def _random_value(type_name, rng):
    if members := members_of(type_name):
        return rng.choice(members)
    if type_name not in (None, "integer") and limits_of(type_name):
        return random_value(rng, type_name)
    return True if type_name is None else rng.choice(SAMPLE_VALUES.get(type_name, SAMPLE_VALUES["integer"]))


def random_trace(interface, rng, length=20, density=0.4):
    return [random_inputs(interface, rng, density) for _ in range(length)]


def run(engine, trace):
    """The outputs of each instant, from the start."""
    engine.reset()
    return [engine.react(inputs) for inputs in trace]


FAILED = "ReactionError"


def observe(engine, inputs):
    """All that one instant shows, as text: that tells True from 1, and order, and has NaN equal to itself."""
    try:
        outputs = engine.react(inputs)
    except ReactionError:
        return FAILED
    return f"{outputs}, terminated={engine.terminated()}, tasks={engine.task_events()}"


@dataclass
class Exploration:
    """`states` maps each snapshot reached to a shortest trace. `trace` leads to `error`, if there is one."""

    states: dict
    error: ReactionError | None = None
    trace: list | None = None


def explore(engine, inputs, limit=100_000):
    """Tries each of `inputs` in each reachable state, breadth first, and stops at the first ReactionError."""
    engine.reset()
    states = {engine.snapshot(): []}
    queue = deque(states)
    while queue:
        state = queue.popleft()
        for given in inputs:
            engine.restore(state)
            try:
                engine.react(given)
            except ReactionError as error:
                return Exploration(states, error, [*states[state], given])
            _reach(engine.snapshot(), [*states[state], given], states, queue, limit)
    return Exploration(states)


def shortest_difference(first, second, inputs, limit=100_000):
    """A shortest trace on whose last instant two engines differ, or None. Failing together is no difference."""
    first.reset()
    second.reset()
    pairs = {(first.snapshot(), second.snapshot()): []}
    queue = deque(pairs)
    while queue:
        pair = queue.popleft()
        for given in inputs:
            first.restore(pair[0])
            second.restore(pair[1])
            seen, trace = observe(first, given), [*pairs[pair], given]
            if seen != observe(second, given):
                return trace
            if seen != FAILED:
                _reach((first.snapshot(), second.snapshot()), trace, pairs, queue, limit)
    return None


def _reach(state, trace, traces, queue, limit):
    if state not in traces:
        assert len(traces) < limit, f"more than {limit} states"
        traces[state] = trace
        queue.append(state)


def assert_agree(engines, trace, context=""):
    """Runs engines, given by name, in lockstep from the start. Gives the number of instants before they all failed."""
    for engine in engines.values():
        engine.reset()
    for count, given in enumerate(trace):
        seen = {name: observe(engine, given) for name, engine in engines.items()}
        report = "\n".join(f"  {name}: {shown}" for name, shown in seen.items())
        assert len(set(seen.values())) == 1, f"the engines differ after {trace[: count + 1]}\n{report}\n{context}"
        if FAILED in seen.values():
            return count
    return len(trace)
