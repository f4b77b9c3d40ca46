"""What the names in a property mean: signals, variables and states, also those of inner scopes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from syncharts.resolve.state_paths import StatePaths
from syncharts.translator.chart.elements import Chart, State
from syncharts.translator.chart.uses import locals_of
from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.objects import Constant, Interface, Signal, Variable
from syncharts.translator.esterel.name_spaces import NameSpace
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.properties.property_terms import declaration_key
from syncharts.translator.support.diagnostics import Report, did_you_mean


class ScopedItem(NamedTuple):
    """A signal or a variable that a state declares, or else Esterel. An `outermost` one never goes out of scope."""

    item: Signal | Variable
    owner: State | None
    outermost: bool


class Vocabulary:
    """The names of one chart or program. Look-ups raise LookupError with what is wrong.

    `states` are those that can be named. Some scope has the names that are visible where the property stands; the
    other `locals` are found by a path, or by their name if no other has it.
    """

    def __init__(self, interface: Interface, states: list[State], paths: StatePaths | None, in_chart: bool) -> None:
        self.interface, self.states, self._paths, self.in_chart = interface, states, paths, in_chart
        self.locals: dict[Signal | Variable, ScopedItem] = {}
        self.output_signals: dict[Variable, Signal] = {}
        self._by_name: dict[str, list[ScopedItem]] = defaultdict(list)
        self._by_last_step: dict[str, list[State]] = defaultdict(list)
        for state in states:
            self._by_last_step[state.path.rpartition("/")[2]].append(state)

    def add_state(self, state: State, *, is_nameable: bool = True) -> None:
        """Adds what the state declares. Unless that `is_nameable`, only a scope leads to it."""
        for item in locals_of(state):
            self.locals[item] = ScopedItem(item, state, state.region is None)
            if is_nameable:
                self.add(self.locals[item])
        if state.region is None:
            self.output_signals = dict(state.output_variables)

    def add(self, local: ScopedItem) -> None:
        self.locals[local.item] = local
        self._by_name[local.item.name].append(local)

    def matching_states(self, path: str) -> list[State]:
        """Beside a model, a path as `simulate` shows it wins, and may lead into a chart that is run."""
        alike = self._by_last_step.get(path.rpartition("/")[2], [])
        found = [state for state in alike if state.path == path]
        if self._paths and alike and (self.in_chart or not found):
            by_ends = [] if self.in_chart else [state for state in alike if state.path.endswith(f"/{path}")]
            return by_ends or self._paths.matches(path)
        return found

    def state(self, path: str) -> State | None:
        found = self.matching_states(path)
        if len(found) > 1:
            raise LookupError(f"'{path}' may be " + " or ".join(f"'{state.path}'" for state in found))
        return found[0] if found else None

    def candidates(self, name: str) -> list[ScopedItem]:
        """The locals that a name or a path may mean."""
        path, _, last = name.rpartition("/")
        alike = self._by_name.get(last, [])
        owners = self.matching_states(path) if path and alike else []
        return [local for local in alike if not path or local.owner in owners or _runs_in(local, owners)]

    def local(self, name: str, kind: type[Signal | Variable]) -> Signal | Variable | None:
        found = [local for local in self.candidates(name) if isinstance(local.item, kind)]
        if len(found) > 1:
            places = ", ".join(dict.fromkeys(str(local.item.location) for local in found))
            noun = "local signals" if kind is Signal else "variables"
            path = next((f"; write a path, as in {one.owner.path}/{one.item.name}" for one in found if one.owner), "")
            raise LookupError(f"there are {len(found)} {noun} named '{name}', declared at {places}{path}")
        return found[0].item if found else None

    def suggestion(self, name: str, env: NameSpace | None) -> str:
        """A hint for an unknown name. Without `env`, it must be that of a state."""
        known = [one for state in self.states for one in (state.name, state.path)]
        if env:
            known += [*env.names("signal"), *env.names("variable"), *self._by_name]
            known += [member for enum in env.enums() for member in members_of(enum)]
            known += [f"{local.owner.path}/{item.name}" for item, local in self.locals.items() if local.owner]
        return did_you_mean(name, known)


def _runs_in(local: ScopedItem, states: list[State]) -> bool:
    """Whether it is declared at the top of a chart that one of the states runs."""
    return bool(local.owner and local.owner.region and local.owner.region.is_run and local.owner.parent in states)


def model_vocabulary(program: kernel.Program, chart: Chart | None) -> tuple[Vocabulary, NameSpace]:
    """The names for a property that is given beside a model, and the outermost scope."""
    interface = chart.interface if chart else program.interface
    states = chart.states[1:] if chart else []
    vocabulary = Vocabulary(interface, states, StatePaths(chart.root, states) if chart else None, in_chart=False)
    for state in chart.states if chart else ():
        vocabulary.add_state(state)
    of_chart = {declaration_key(item) for item in [*vocabulary.locals, *vocabulary.output_signals]}
    for local in _declared(program.body, outermost=True):
        if local.item.role is None and declaration_key(local.item) not in of_chart:
            vocabulary.add(local)

    env, ignored = NameSpace(), Report()
    for enum in interface.enums:
        env.bind("type", enum.type, enum.type, enum.location, ignored)
    visible: list[Signal | Variable | Constant] = [*interface.constants, *vocabulary.output_signals]
    visible += [signal for signal in interface.signals if signal not in vocabulary.output_signals.values()]
    for item in visible:
        env.declare(item, ignored)
    for function in interface.functions:
        env.declare(function, ignored)
    env = env.child()
    for variable in chart.root.variables if chart else ():
        env.declare(variable, ignored)
    return vocabulary, env


def _declared(statement: kernel.Statement, *, outermost: bool) -> Iterator[ScopedItem]:
    if isinstance(statement, kernel.Scope):
        items: list[Signal | Variable] = [*statement.signals, *statement.variables]
        yield from (ScopedItem(item, None, outermost) for item in items)
    parts = kernel.children(statement)
    outermost &= isinstance(statement, (kernel.Scope, kernel.Parallel, kernel.Trap))
    for part in parts:
        yield from _declared(part, outermost=outermost)
