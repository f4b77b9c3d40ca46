"""Seeded properties of any model, each with a naive evaluation that follows the manual's words over a whole run.

A run is a list of Frames, taken from an interpreter without probes. A formula is its text and a function of the run and
an index. Nothing here keeps a counter, or shares code with the product's two forms of a property.
"""

import operator
from collections import Counter
from typing import NamedTuple

from syncharts.driver.engines import make_engine
from syncharts.translator.data.data_types import INTEGERS, members_of, zero_of
from syncharts.translator.data.states import active_paths
from syncharts.translator.data.values import to_user
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.support.diagnostics import ReactionError

_COMPARISONS = {"=": operator.eq, "==": operator.eq, "!=": operator.ne, "<": operator.lt, ">=": operator.ge}


class Frame(NamedTuple):
    """`values` has what a name is as a value, and lacks a variable that does not exist."""

    present: set
    values: dict


class Formula(NamedTuple):
    text: str
    at: object


def _initial(item):
    return to_user(constant_value(item.initial) if item.initial else zero_of(item.type), item.type)


def _is_plain(item):
    is_known = item.initial is None or constant_value(item.initial) is not None
    return is_known and (item.type in INTEGERS or item.type == "boolean" or members_of(item.type))


class Names:
    """What the properties of a model may name, and the frames of its runs."""

    def __init__(self, loaded):
        self.loaded, chart, interface = loaded, loaded.chart, loaded.interface
        self._variables = {}
        emitted = {part.signal.name for part in kernel.walk(loaded.program().body) if isinstance(part, kernel.Emit)}
        self._ports = [s for s in interface.signals if s.direction == "output" or s.name not in emitted]
        held = {output.signal.name for output in chart.root.output_variables} if chart else set()
        self.truths = [s.name for s in self._ports if s.direction != "sensor" and s.name not in held]
        self.types = {s.name: s.type for s in self._ports if s.type and _is_plain(s)}
        for state in chart.states if chart else ():
            self.truths += [state.path] if state.region and not (state.final or state.conditional) else []
            for variable in filter(_is_plain, state.variables):
                self._variables[f"{state.path}/{variable.name}" if state.region else variable.name] = variable, state
        if not chart:
            scopes = [part for part in kernel.walk(loaded.program().body) if isinstance(part, kernel.Scope)]
            declared = [(one, scope) for scope in scopes for one in scope.variables if one.role is None]
            counts = Counter(one.name for one, _ in declared)
            self._variables = {one.name: (one, scope) for one, scope in declared if counts[one.name] == 1}
        self.types |= {name: variable.type for name, (variable, _) in self._variables.items()}

    def frames(self, trace, host=None):
        """One for each instant before a run-time error."""
        engine = make_engine(self.loaded, "chart" if self.loaded.chart else "reference", host)
        values, frames = {s.name: _initial(s) for s in self._ports if s.name in self.types}, []
        for inputs in trace:
            try:
                outputs = engine.react(inputs)
            except ReactionError:
                break
            values = {**values, **inputs, **outputs}
            active = active_paths(self.loaded.state_names, engine.resting_states()) if self.loaded.chart else []
            inner = self._chart_variables(engine) if self.loaded.chart else self._program_variables(engine)
            frames.append(Frame({*inputs, *outputs, *active}, values | dict(inner)))
        return frames

    def _chart_variables(self, engine):
        configurations = {one.state: one for one in engine._root.walk()} if engine._root else {}
        for name, (variable, state) in self._variables.items():
            if state in configurations and not configurations[state].started:
                yield name, _initial(variable)
            elif state in configurations or state.region is None:
                yield name, to_user(engine._store.variables[variable], variable.type)

    def _program_variables(self, engine):
        machine, outermost = engine._interpreter.machine, [self.loaded.program().body]
        for part in outermost:
            outermost += kernel.children(part) if isinstance(part, (kernel.Scope, kernel.Parallel, kernel.Trap)) else []
        for name, (variable, scope) in self._variables.items():
            labels = [part.label for part in kernel.walk(scope) if isinstance(part, (kernel.Pause, kernel.Exec))]
            if scope in outermost or set(labels) & set(machine.resting):
                yield name, to_user(machine.memory.variables[variable], variable.type)


def _comparison(rng, names):
    name = rng.choice(list(names.types))
    kind, spelling = names.types[name], rng.choice(["=", "!="])
    if kind in INTEGERS:
        spelling, other = rng.choice(list(_COMPARISONS)), rng.randint(0, 4)
    else:
        other = rng.choice(members_of(kind) or [True, False])
    text = f"{kind}.{other}" if members_of(kind) else str(other).lower()
    compare = _COMPARISONS[spelling]
    if rng.random() < 0.25:
        return Formula(
            f"(pre(true) and {name} {spelling} pre({name}))",
            lambda run, t: (
                t > 0
                and all(name in run[u].values for u in (t - 1, t))
                and compare(run[t].values[name], run[t - 1].values[name])
            ),
        )
    return Formula(
        f"{name} {spelling} {text}", lambda run, t: name in run[t].values and compare(run[t].values[name], other)
    )


def random_formula(rng, names, depth=2):
    kind = rng.choice(["name", "value"] + ["not", "and", "or", "=>", "held", "pre"] * (depth > 0))
    if kind == "value" and names.types:
        return _comparison(rng, names)
    if kind in ("name", "value"):
        name = rng.choice(names.truths)
        return Formula(name, lambda run, t: name in run[t].present)
    (p_text, p), (q_text, q) = (random_formula(rng, names, depth - 1) for _ in range(2))
    n = rng.randint(0, 4)
    return {
        "not": Formula(f"{rng.choice(['not ', '!'])}({p_text})", lambda run, t: not p(run, t)),
        "and": Formula(f"({p_text} {rng.choice(['and', '&&'])} {q_text})", lambda run, t: p(run, t) and q(run, t)),
        "or": Formula(f"({p_text} {rng.choice(['or', '||'])} {q_text})", lambda run, t: p(run, t) or q(run, t)),
        "=>": Formula(f"({p_text} => {q_text})", lambda run, t: not p(run, t) or q(run, t)),
        "pre": Formula(f"pre({p_text})", lambda run, t: t > 0 and p(run, t - 1)),
        "held": Formula(f"held({n}, {p_text})", lambda run, t: t + 1 >= n and all(p(run, t - k) for k in range(n))),
    }[kind]


def random_invariant(rng, names):
    """For `always`. With `within`, it is false from the instant in which a deadline is missed until the answer."""
    if rng.random() < 0.7:
        return random_formula(rng, names)
    (p_text, p), (q_text, q), n = random_formula(rng, names, 1), random_formula(rng, names, 1), rng.randint(0, 4)
    return Formula(
        f"{p_text} => within({n}, {q_text})",
        lambda run, t: not any(p(run, s) and not any(q(run, u) for u in range(s, t + 1)) for s in range(t - n + 1)),
    )
