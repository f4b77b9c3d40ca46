"""A model with probes for the observations of some properties.

Input: a chart or the modules of a program, and observations. Output: a kernel program with further outputs, and the
sources of each observation among its inputs, outputs and resting states. Only `verify`, and runs of a chart that has
assertions, use such a program. Generated code never does.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, assert_never

from syncharts.translator.chart.elements import Action, Chart, State
from syncharts.translator.checking.safety import instrumentation
from syncharts.translator.checking.safety.monitors import ObserverInput
from syncharts.translator.data.actions import Assign, Emit
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.expressions import FALSE, TRUE, Conditional, Expr, Read, Value
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.esterel import syntax
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.kernel.expansion import expand
from syncharts.translator.properties.hoisting import Hoisting, labels_in, runs_forever
from syncharts.translator.properties.property_terms import (
    Active,
    InScope,
    Observation,
    Presence,
    Runs,
    ValueOf,
    declaration_key,
    initial_value,
    without_constants,
)
from syncharts.translator.support.diagnostics import Report
from syncharts.translator.to_esterel.mapping import map_chart


class Watched(NamedTuple):
    """The program, and what shows each observation. A value is always there, unless the model `terminates`."""

    program: kernel.Program
    sources: dict[Observation, ObserverInput]
    terminates: bool


def watch_program(modules: Sequence[syntax.Module], observations: Iterable[Observation]) -> Watched:
    """The first module is the main one."""
    program = expand(modules[0], {module.name: module for module in modules[1:]}.get, Report())
    return _Watcher(program, None, {}).watch(observations, terminates=not runs_forever(program.body))


def watch_chart(chart: Chart, observations: Iterable[Observation], *, all_parts: bool = False) -> Watched:
    """With `all_parts`, the program also has the probes of `instrumentation.probed_chart`."""
    observations, copy = list(observations), instrumentation.copied_chart(chart)
    started: dict[State, Variable] = {}
    for observed in observations:
        if isinstance(observed, Runs):
            state, probe = copy.states[observed.state.index], Signal(_runs(observed.state), direction="output", role="")
            state.during = [Action([Emit(probe, None, state.location)]), *state.during]
            copy.interface = replace(copy.interface, signals=[*copy.interface.signals, probe])
        elif isinstance(observed, ValueOf) and (owner := observed.owner):
            state, item, at = copy.states[owner.index], observed.item, owner.location
            # The mapping may make a variable before the state starts, or for a state that is bypassed.
            starts = [Assign(item, initial_value(item), at)] if isinstance(item, Variable) else []
            if owner not in started and _may_wait(owner, chart):
                started[owner] = flag = Variable(f"started {owner.index}", BOOLEAN, FALSE, at._replace(), role="")
                state.variables = [*state.variables, flag]
                starts.append(Assign(flag, TRUE, at))
            state.entry = [Action([*starts]), *state.entry] if starts else state.entry
        all_parts |= isinstance(observed, Active) and (observed.state.final or observed.state.conditional)
    if all_parts:
        program = instrumentation.probed_chart(copy)
    else:
        program = expand(map_chart(copy), {module.name: module for module in chart.modules}.get, Report())
    return _Watcher(program, chart, started).watch(observations, terminates=chart.root.can_finish)


def _runs(state: State) -> str:
    return f"runs {state.index}"


def _may_wait(state: State, chart: Chart) -> bool:
    """Whether the state can be active at the end of an instant without having started."""
    later = [one for one in chart.transitions if one.timing == "non-instantaneous"]
    return bool(state.suspension and state.suspension.immediate) or any(one.entry.state is state for one in later)


class _Watcher:
    """Adds the probes to a fresh program. `started` has a flag for each state that may wait to start."""

    def __init__(self, program: kernel.Program, chart: Chart | None, started: dict[State, Variable]) -> None:
        self._program, self._chart, self._started = program, chart, started
        self._hoisting = Hoisting(program.interface.location)
        self._ports = {signal.name: signal for signal in program.interface.signals}
        self._probes: list[Signal] = []
        self._emitted: set[Signal] = set()
        self._locals: dict[tuple[bool, int], tuple[Signal | Variable, kernel.Scope]] = {}
        flags = set(map(declaration_key, started.values()))
        for statement in kernel.walk(program.body):
            if isinstance(statement, Emit):
                self._emitted.add(statement.signal)
            elif isinstance(statement, kernel.Scope):
                declared: list[Signal | Variable] = [*statement.signals, *statement.variables]
                self._locals |= {
                    declaration_key(item): (item, statement)
                    for item in declared
                    if item.role is None or declaration_key(item) in flags
                }

    def watch(self, observations: Iterable[Observation], *, terminates: bool) -> Watched:
        sources = {observed: self._source(observed) for observed in observations}
        program = self._program
        body = self._hoisting.rewritten(program.body, terminates=terminates) if self._probes else program.body
        signals = [*program.interface.signals, *self._probes, *program.probes.values()]
        return Watched(kernel.Program(replace(program.interface, signals=signals), body), sources, terminates)

    def _probe(self, type_name: str | None) -> Signal:
        self._probes.append(Signal(f"probe {len(self._probes)}", type_name, "output", role=""))
        return self._probes[-1]

    def _source(self, observed: Observation) -> ObserverInput:
        match observed:
            case Presence():
                return self._presence(observed.signal)
            case ValueOf():
                item = observed.item
                self._hoisting.shown[probe := self._probe(item.type)] = self._value(item, observed.owner)
                is_given = isinstance(item, Signal) and item.direction not in ("output", "local")
                return ObserverInput((item.name,) * is_given, (probe.name,))
            case Active():
                assert self._chart
                return state_source(self._chart, observed.state)
            case Runs():
                return ObserverInput(outputs=(_runs(observed.state),))
            case InScope():
                return self._in_scope(observed.item)
            case _:
                assert_never(observed)

    def _presence(self, signal: Signal) -> ObserverInput:
        if signal.direction in ("output", "inputoutput"):
            return ObserverInput(outputs=(signal.name,))
        given = () if signal.direction == "local" else (signal.name,)
        own = self._ports[signal.name] if given else self._locals.get(declaration_key(signal), [None])[0]
        if not isinstance(own, Signal) or own not in self._emitted:
            return ObserverInput(given)
        self._hoisting.emissions[own] = probe = self._probe(None)
        return ObserverInput(given, (probe.name,))

    def _value(self, item: Signal | Variable, owner: State | None) -> Expr:
        assert item.type
        if isinstance(item, Signal) and item.direction != "local":
            return Value(self._ports[item.name], item.type)
        first = without_constants(initial_value(item if self._chart else replace(item, initial=None)))
        if declaration_key(item) not in self._locals:  # its state is always bypassed
            return first
        own, _ = self._locals[declaration_key(item)]
        if isinstance(own, Signal):
            own = self._hoisting.copies.setdefault(own, Variable(own.name, item.type, first, own.location, role=""))
        else:
            self._hoisting.variables[own] = self._chart is None
        return (
            Conditional(self._has_started(owner), Read(own), first, item.type) if owner in self._started else Read(own)
        )

    def _has_started(self, state: State | None) -> Expr:
        """The state's flag. It is also cleared where a non-instantaneous transition waits, outside its scope."""
        assert state
        if declaration_key(self._started[state]) not in self._locals:
            return FALSE
        flag, scope = self._locals[declaration_key(self._started[state])]
        assert isinstance(flag, Variable)
        if flag not in self._hoisting.variables:
            self._hoisting.variables[flag] = True
            inside = set(labels_in(scope))
            for label in labels_in(self._program.body):
                if label.state == state.index and label not in inside:
                    self._hoisting.on_resting[label] = [(flag, FALSE)]
        return Read(flag)

    def _in_scope(self, item: Signal | Variable) -> ObserverInput:
        """The labels of a program belong to no state, so those in the scope get a number as if they did."""
        labels = labels_in(self._locals[declaration_key(item)][1])
        numbers = {label: number for number, label in enumerate(labels_in(self._program.body), 1)}
        for label in labels:
            label.state = numbers[label]
        return ObserverInput(states=frozenset(numbers[label] for label in labels))


def state_source(chart: Chart, state: State) -> ObserverInput:
    """Present while control rests in the state. A final or conditional one counts when it is reached."""
    if state.final or state.conditional:
        return ObserverInput(outputs=tuple(instrumentation.arrivals(chart)[state]))
    inside = [state]
    for outer in inside:
        inside += [inner for region in outer.regions for inner in region.states]
    return ObserverInput(states=frozenset(inner.index for inner in inside))
