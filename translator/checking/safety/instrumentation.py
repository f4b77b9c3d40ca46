"""Instrumentation: adds *probes*, outputs that show a model's transitions and states.

Their names contain a space, so they cannot clash with the user's.
"""

from __future__ import annotations

from dataclasses import replace

from syncharts.translator.chart.elements import Action, Chart, Entry, History, State, Transition
from syncharts.translator.data.actions import Emit
from syncharts.translator.data.objects import Signal
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.kernel.expansion import expand
from syncharts.translator.support.diagnostics import Report
from syncharts.translator.to_esterel.mapping import map_chart


def fired(transition: Transition) -> str:
    """The name that the expansion gives to a transition's probe. One that plainly cannot fire has no probe."""
    return f"fired {transition.index}"


def started(state: State) -> str:
    return f"started {state.index}"


def arrived(state: State) -> str:
    return f"arrived {state.index}"


def arrivals(chart: Chart) -> dict[State, list[str]]:
    """For each state, the probes that show it being reached: by a transition, or as the inside around it starts."""
    found = {state: [started(state.parent)] if state.initial and state.parent else [] for state in chart.states}
    found |= {state: [arrived(state)] for state in _first_states(chart)}
    for transition in chart.transitions:
        found[transition.entry.state].append(fired(transition))
    return found


def _way_in(transition: Transition) -> list[State]:
    """The states that it enters below its home region, the outermost first."""
    states, way = [], transition.entry.way
    while isinstance(way, Entry):
        states.append(way.state)
        way = way.way
    return states


def _first_states(chart: Chart) -> list[State]:
    """The states in which a region can start without history, of the regions that transitions across levels enter."""
    entered = [state for transition in chart.transitions for state in _way_in(transition)]
    return list(dict.fromkeys([*entered, *(state.region.initial for state in entered if state.region)]))


def _add_arrival_probes(chart: Chart) -> list[Signal]:
    """Makes each way into those states pass a conditional state, whose transition emits a probe. Gives the probes.

    Neither the firing of a transition across levels nor the start of a region tells which of them is reached: the rest
    of a way may be forgotten, and a way passes by the initial state.
    """
    probes = {state: Signal(arrived(state), direction="output", role="") for state in _first_states(chart)}

    def before(state: State, target: State, history: History | None) -> State:
        assert state.region
        at, number = state.location, len(chart.states)
        passed = State(number, f"arrival {number}", state.path, state.region, conditional=True, location=at)
        onward = Transition(len(chart.transitions), passed, target, "weak", "instantaneous", history=history)
        onward.effects, onward.location = [Emit(probes[state], None, at)], at
        passed.transitions.append(onward)
        state.region.states.append(passed)
        chart.states.append(passed)
        chart.transitions.append(onward)
        return passed

    for transition in list(chart.transitions):
        for state in reversed(_way_in(transition)):
            transition.target, transition.history = before(state, transition.target, transition.history), None
    for state in probes:
        if state.initial:
            state.initial, before(state, state, None).initial = False, True
    return list(probes.values())


def copied_chart(chart: Chart) -> Chart:
    """A chart with states, regions and transitions of its own, which may be changed. It shares all the rest."""
    states = [replace(state) for state in chart.states]
    transitions = [replace(t, source=states[t.source.index], target=states[t.target.index]) for t in chart.transitions]
    for original, state in zip(chart.states, states, strict=True):
        state.transitions = [transitions[transition.index] for transition in original.transitions]
        state.regions = [
            replace(region, parent=state, states=[states[inner.index] for inner in region.states])
            for region in original.regions
        ]
        for region in state.regions:
            for inner in region.states:
                inner.region = region
    return Chart(chart.interface, states, transitions, chart.modules)


def probed_chart(chart: Chart) -> kernel.Program:
    """The chart's kernel program, with a probe for each transition and for the start of each state that has regions."""
    probed = copied_chart(chart)
    probes = {state: Signal(started(state), direction="output", role="") for state in probed.states if state.regions}
    for state, probe in probes.items():
        state.entry = [Action([Emit(probe, None, state.location)]), *state.entry]
    added = [*probes.values(), *_add_arrival_probes(probed)]
    probed.interface = replace(chart.interface, signals=[*chart.interface.signals, *added])
    modules = {module.name: module for module in chart.modules}
    return expand(map_chart(probed), modules.get, Report(), probes=True)
