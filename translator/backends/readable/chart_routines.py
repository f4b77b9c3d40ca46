"""Syntax-directed translation of a chart into routines, by the four steps in which a state reacts (André, 2003).

Each region has up to three routines, each with a `case` for a state:

    enter    the instant in which the state is entered, and on through instantaneous transitions
    react    any later instant; then `enter`, if a transition has fired
    leave    the exit actions, when a state around the region is left

A local signal is cleared where its state starts. That cures reincarnation, as the visits to a state follow each other.
An escape leaves its region in no state and sets a flag, which the state around tests in place of its weak transitions.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import assert_never

from syncharts.translator.backends.readable.body_routines import BodyRoutines
from syncharts.translator.backends.readable.chart_storage import (
    BOOTING,
    NO_STATE,
    RUNNING,
    TERMINATED,
    ChartStorage,
    source_place,
)
from syncharts.translator.backends.readable.routines import (
    Arm,
    Automata,
    Goto,
    Routine,
    Step,
    Switch,
    SwitchCase,
    Threads,
    chain,
    compare,
    increment,
    store,
    when,
)
from syncharts.translator.chart.elements import Action, Chart, Entry, Region, Spelling, State, Transition, Way
from syncharts.translator.chart.timers import at_age_zero, split_trigger, timers_in
from syncharts.translator.chart.uses import variables_of
from syncharts.translator.data.actions import Assign, Call, Effect, Emit
from syncharts.translator.data.expressions import (
    FALSE,
    TRUE,
    Expr,
    Not,
    Read,
    conjunction,
    may_fail,
    negation,
)
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import Raise, TaskStep, Temporary, flag
from syncharts.translator.support.graphs import postorder


@dataclass(slots=True)
class _RegionRoutines:
    """The steps for a region's thread. `at_start` has the states that it can reach in its first instant."""

    start: list[Step] = field(default_factory=list)
    react: list[Step] = field(default_factory=list)
    leave: list[Step] = field(default_factory=list)
    at_start: list[State] = field(default_factory=list)


def build_routines(chart: Chart) -> Automata:
    return _ChartTranslation(chart).automata()


class _ChartTranslation:
    """Regions are translated from the inside out. `entering` tells the instant of a state's entry from later ones."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._storage = ChartStorage(chart)
        self._regions: dict[Region, _RegionRoutines] = {}
        self._bodies = {s: BodyRoutines(s.body, s.name, self._storage) for s in chart.states if s.body}
        self._exits: dict[State, list[Step]] = {}
        self._on_entry: dict[State, list[Transition]] = defaultdict(list)  # those that can fire in that instant
        self._has_run: dict[State, Variable] = {}
        self._closing: list[Step] = []

    def automata(self) -> Automata:
        chart, storage, root = self._chart, self._storage, self._chart.root
        for state in reversed(chart.states):
            self._exits[state] = self._exit_of(state)
        booting = compare(storage.phase, "=", BOOTING)
        first = [store(storage.phase, RUNNING), *self._inside(root, entering=True)]
        later = [*storage.tick(root), *self._inside(root, entering=False)]
        ending = [*self._actions("exit", root.exit, entering=False), store(storage.phase, TERMINATED)]
        reaction: list[Step] = [
            *(
                Assign(was, conjunction(*storage.activation(a.state).conditions()))
                for a, was in storage.was_active.items()
            ),
            *chain([Arm(booting, first), Arm(TRUE, later)]),
            *when(self._finished(root, entering=False), ending),
            *self._effects([output.emission for output in root.output_variables]),
            *self._closing,
            *(step for signal in chart.interface.signals for step in storage.remember(signal)),
        ]
        for state, body in self._bodies.items():
            is_active = storage.inside(state).conditions()
            for end in body.task_ends:
                reaction.append(
                    TaskStep("end", end.task, (conjunction(*is_active, end.arguments[0]), end.arguments[1]))
                )
        held = {*chart.interface.sensors, *(output.signal for output in root.output_variables)}
        given = [signal for signal in chart.interface.signals if signal not in held]
        setup = [step for signal in given for step in storage.renew(signal)]
        setup += [step for variable, _ in root.output_variables for step in storage.initialise(variable, variable)]
        return Automata(
            chart.interface,
            {signal: storage.wire(signal) for signal in chart.interface.signals},
            compare(storage.phase, "<>", TERMINATED),
            booting,
            setup,
            reaction,
            {state.index: [storage.activation(state)] for state in chart.states[1:] if not state.final},
            [task for body in self._bodies.values() for task in body.tasks],
        )

    # Regions

    def _exit_of(self, state: State) -> list[Step]:
        """Translates the state's regions too."""
        for region in state.regions:
            self._regions[region] = self._region(region)
        inner = _threads(state, [self._regions[region].leave for region in state.regions])
        steps = [*inner, *self._actions("exit", state.exit, entering=False)]
        remark = f"The exit actions of {state.path}{' and of the states inside it' * bool(inner)}."
        started = when(self._storage.has_started(state), steps)
        return [Routine(f"{state.name}_exit", remark, started)] if steps else []

    def _region(self, region: Region) -> _RegionRoutines:
        storage, own = self._storage, self._storage.regions[region]
        about = f"region {region.name}" if region.name else "the region"
        about += f" of {region.parent.path}" if region.parent.region else "" if region.name else " at the top"

        def routine(job: str, remark: str, body: list[Step]) -> list[Step]:
            described = f"{source_place(region.location)}: {remark} {region.description}".strip()
            return [Routine(f"{own.name}_{job}", described, body)] if body else []

        def switch(bodies: dict[State, list[Step]], *unless: Variable | None, limit: int = 0) -> list[Step]:
            cases = [SwitchCase([own.numbers[state]], body, state.description) for state, body in bodies.items()]
            return [Switch(own.state, cases, limit, [*filter(None, unless)])] if any(bodies.values()) else []

        entries = {state: steps for state in region.states if (steps := self._visit(state, entering=True))}
        limit = sum(len(storage.ways[state]) for state in entries)
        enter = routine(
            "enter", f"{about} enters its state, and goes on from there.", switch(entries, own.due, limit=limit)
        )
        entering = own.entering
        resting = [state for state in region.states if not state.conditional]
        react = switch({state: self._visit(state, entering=False) for state in resting}, own.due or entering)
        opening: list[Step] = [Assign(entering, FALSE)]
        if own.due:
            awaited = [own.numbers[state] for state in storage.awaited(region)]
            opening = [Goto([Assign(entering, Read(own.due)), Assign(own.due, FALSE)], own.state, awaited)]
            react = when(Not(Read(entering)), react, stable=True)
        react = [*opening, *react, *when(Read(entering), enter, stable=True)] if react or own.due else []
        leave = when(own.has_entered, switch({s: self._exits[s] for s in region.states if self._exits[s]}), stable=True)
        remember = routine("remember", f"the history of {about}.", self._remember(region))
        starts = [entry.state for way in storage.ways[region.parent] for entry in storage.starts(region, way)]
        at_start = postorder(
            starts, lambda state: [t.entry.state for t in self._on_entry[state] if _goes_on(t, region)]
        )
        return _RegionRoutines(
            [*self._start(region), *(enter if any(state in entries for state in starts) else []), *remember],
            [*routine("react", f"{about} reacts in the state in which it rests.", react), *remember],
            routine("leave", f"{about} is left from outside.", leave),
            at_start,
        )

    def _start(self, region: Region) -> list[Step]:
        """Chooses the state in which the region starts."""
        storage, own, parent = self._storage, self._storage.regions[region], region.parent
        opening: list[Step] = [Assign(own.due, FALSE)] if own.due else []

        def goto(entry: Entry) -> list[Step]:
            value = own.numbers[entry.state]
            return [Goto([*opening, store(own.state, value), *storage.choose_way(entry)], own.state, [value])]

        def is_entered(way: Way) -> Expr:
            return compare(storage.way[parent], "=", storage.ways[parent].index(way)) if parent in storage.way else TRUE

        arms = []
        for way in storage.ways[parent]:
            first, *remembered = storage.starts(region, way)
            if remembered and own.memory:
                ways = [step for entry in remembered for step in storage.choose_way(entry)]
                steps = [*opening, Assign(own.state, Read(own.memory)), *ways]
                recall = Goto(steps, own.state, [own.numbers[entry.state] for entry in remembered])
                arms.append(Arm(conjunction(is_entered(way), compare(own.memory, "<>", NO_STATE)), [recall]))
            elif first != Entry(region.initial, None):
                arms.append(Arm(is_entered(way), goto(first)))
        if arms and arms[-1].condition == TRUE:
            return chain(arms)
        return chain([*arms, Arm(TRUE, goto(Entry(region.initial, None)))])

    def _remember(self, region: Region) -> list[Step]:
        own = self._storage.regions[region]
        if own.memory is None:
            return []
        escapes = any(t.home is not region for state in region.states for t in self._storage.levels.leaving(state))
        is_final = own.is_in(state for state in region.states if state.final)
        is_inside = compare(own.state, "<>", NO_STATE) if escapes else TRUE
        return chain(
            [Arm(is_final, [store(own.memory, NO_STATE)]), Arm(is_inside, [Assign(own.memory, Read(own.state))])]
        )

    # States

    def _visit(self, state: State, *, entering: bool) -> list[Step]:
        storage = self._storage
        tested = [t for t in state.transitions if not entering or t.timing != "delayed"]
        escapes = [t for t in storage.levels.escapes.get(state, []) if not entering or self._escapes_at_once(t, state)]
        flags = {transition: storage.escape(transition, state) for transition in escapes}
        weak = self._transitions([t for t in tested if t.kind != "strong"], [], entering=entering)
        leaving = [Arm(Read(flags[t]), self._fire(t, state, self._exits[state], entering), _remark(t)) for t in flags]
        inside = [
            *(Assign(escaped, FALSE) for escaped in flags.values()),
            *self._inside(state, entering=entering),
            *chain([*leaving, Arm(TRUE, weak)]),
        ]
        opening = storage.restart(state) if entering else storage.tick(state)
        if entering and state.region and state.region.is_run:
            opening += [Assign(was, FALSE) for activity, was in storage.was_active.items() if activity.root is state]
        return opening + self._transitions([t for t in tested if t.kind == "strong"], inside, entering=entering)

    def _escapes_at_once(self, transition: Transition, state: State) -> bool:
        return any(transition in self._on_entry[s] for region in state.regions for s in self._regions[region].at_start)

    def _inside(self, state: State, *, entering: bool) -> list[Step]:
        storage, suspension = self._storage, state.suspension
        if state in storage.started and not entering:
            later, first = self._run(state, starts=False, entering=False), self._run(state, starts=True, entering=False)
            steps = chain([Arm(storage.has_started(state), later), Arm(TRUE, first)])
        else:
            steps = self._run(state, starts=entering, entering=entering)
        if suspension is None or (entering and not suspension.immediate):
            return steps
        remark = _labelled(f"{source_place(suspension.location)}: unless suspended by", suspension.label)
        return when(negation(storage.translate(suspension.trigger)), steps, remark, stable=True)

    def _run(self, state: State, *, starts: bool, entering: bool) -> list[Step]:
        """The inside of a state that is not suspended."""
        storage = self._storage
        during = [action for action in state.during if action.immediate or not starts]
        threads = [self._actions("during", during, entering=entering)]
        threads += [self._regions[r].start if starts else self._regions[r].react for r in state.regions]
        opening = self._actions("entry", state.entry, entering=False) if starts else []
        if state in self._bodies:
            threads.append([self._bodies[state].start if starts else self._bodies[state].resume])
        if state.run_outputs:
            is_running = flag(f"{state.name}_running")
            opening.append(Assign(is_running, TRUE if starts else negation(self._region_finished(state.regions[0]))))
            threads.append(when(Read(is_running), self._effects([output.emission for output in state.run_outputs])))
        if starts:
            renewed: list[Step] = [store(storage.started[state], 1)] if state in storage.started else []
            renewed += [step for variable in variables_of(state) for step in storage.initialise(variable, variable)]
            for signal in state.signals:
                renewed += [Assign(storage.wire(signal), FALSE)] * bool(state.region) + storage.renew(signal)
            opening = renewed + opening
        return [*opening, *self._note_run(state), *_threads(state, threads)]

    def _note_run(self, state: State) -> list[Step]:
        """`pre` of a local signal skips the instants in which the inside does not run. An exit action may read it late,
        so it changes only at the end of the instant."""
        if not any(self._storage.remember(signal) for signal in state.signals):
            return []
        can_skip = any(around.suspension for around in state.outwards())
        if state not in self._has_run:
            has_run = self._has_run[state] = flag(f"{state.name}_has_run")
            kept = [step for signal in state.signals for step in self._storage.remember(signal)]
            self._closing += when(Read(has_run) if can_skip else TRUE, kept)
        return [Assign(self._has_run[state], TRUE)] if can_skip else []

    def _finished(self, state: State, *, entering: bool) -> Expr:
        if state in self._bodies:
            body = self._bodies[state]
            ends = [body.finished if body.can_finish_at_once or not entering else FALSE]
        else:
            ends = [self._region_finished(region, entering=entering) for region in state.regions]
        return conjunction(self._storage.has_started(state), *ends) if ends else FALSE

    def _region_finished(self, region: Region, *, entering: bool = False) -> Expr:
        own = self._storage.regions[region]
        finals = [state for state in region.states if state.final]
        if entering and not any(state.final for state in self._regions[region].at_start):
            return FALSE
        is_awaited = any(state.final for state in self._storage.awaited(region))
        return conjunction(own.is_in(finals), own.has_entered if is_awaited else TRUE)

    # Transitions and actions

    def _transitions(self, transitions: list[Transition], otherwise: list[Step], *, entering: bool) -> list[Step]:
        """Tests them in order. One that needs steps before its test starts a chain of its own."""
        groups: list[tuple[list[Step], list[Arm]]] = [([], [])]
        for transition in transitions:
            state = transition.source
            opening, condition, stable = self._test(transition, entering=entering)
            leaving = [] if entering and transition.kind == "strong" else self._exits[state]
            if transition.kind == "terminate":
                condition, stable = self._finished(state, entering=entering), False
                leaving = self._actions("exit", state.exit, entering=False)
            if count := self._storage.counts.get(transition):
                opening += when(condition, [increment(count)], stable=stable)
                condition, stable = compare(count, "=", transition.count), False
            if opening:
                groups.append((opening, []))
            if condition != FALSE:
                firing = self._fire(transition, state, leaving, entering)
                groups[-1][1].append(Arm(condition, firing, _remark(transition), stable))
        for opening, arms in reversed(groups):
            otherwise = opening + chain([*arms, Arm(TRUE, otherwise)])
        return otherwise

    def _fire(self, transition: Transition, state: State, leaving: list[Step], entering: bool) -> list[Step]:
        """The transition leaves the state, which is its source or one around that."""
        storage, region = self._storage, state.region
        assert region is not None
        own = storage.regions[region]
        self._on_entry[state] += [transition] * entering
        if transition.home is not region:
            memory = [store(own.memory, NO_STATE if state.conditional else own.numbers[state])] if own.memory else []
            escaped = Assign(storage.escape(transition, region.parent), TRUE)
            return [*leaving, Goto([*memory, store(own.state, NO_STATE), escaped], own.state)]
        entry = transition.entry
        steps, targets = [store(own.state, own.numbers[entry.state]), *storage.choose_way(entry)], []
        if transition.timing == "non-instantaneous":
            assert own.due is not None
            steps.append(Assign(own.due, TRUE))
        else:
            targets.append(own.numbers[entry.state])
            steps += [] if entering else [Assign(own.entering, TRUE)]
        return [*leaving, *self._effects(transition.effects), Goto(steps, own.state, targets)]

    def _test(self, item: Action | Transition, *, entering: bool) -> tuple[list[Step], Expr, bool]:
        """The steps before the test, its condition, and whether that is stable."""
        translate, trigger = self._storage.translate, item.trigger or TRUE
        first, terms = split_trigger(at_age_zero(trigger) if entering else trigger, lambda t: t.instants is None)
        # These limits are evaluated whatever the signals are, which shows if one fails.
        limits = [translate(timer.limit) for timer in timers_in(first) if may_fail(timer.limit)]
        opening: list[Step] = [Assign(Temporary("limit", limit.type), limit) for limit in limits]
        condition = conjunction(*map(translate, [first, *terms, item.guard or TRUE]))
        return opening, condition, item.guard is None and not timers_in(trigger)

    def _actions(self, kind: str, actions: list[Action], *, entering: bool) -> list[Step]:
        steps: list[Step] = []
        for action in actions:
            opening, condition, stable = self._test(action, entering=entering)
            remark = _labelled(f"{source_place(action.location)}: {kind}", action.label, action.description)
            steps += opening + chain([Arm(condition, self._effects(action.effects), remark, stable)])
        return steps

    def _effects(self, effects: list[Effect] | list[Emit]) -> list[Step]:
        return [self._effect(effect) for effect in effects]

    def _effect(self, effect: Effect) -> Step:
        translate = self._storage.translate
        match effect:
            case Emit():
                return Raise(
                    self._storage.wire(effect.signal), effect.value and translate(effect.value), effect.location
                )
            case Assign():
                return Assign(effect.variable, translate(effect.value), effect.location)
            case Call():
                return Call(
                    effect.procedure, effect.references, tuple(map(translate, effect.arguments)), effect.location
                )
            case _:
                assert_never(effect)


def _threads(state: State, threads: list[list[Step]]) -> list[Step]:
    return (
        [Threads([thread for thread in threads if thread], state.name if state.region else "top")]
        if any(threads)
        else []
    )


def _goes_on(transition: Transition, region: Region) -> bool:
    return transition.home is region and transition.timing == "instantaneous"


def _remark(transition: Transition) -> str:
    usual = "instantaneous" if transition.kind == "terminate" else "delayed"
    marks: list[str] = [transition.kind, *[transition.timing] * (transition.timing != usual)]
    marks += [f"{transition.history} history"] * bool(transition.history)
    marks += [f"count {transition.count}"] * (transition.count > 1)
    arrow = f"{transition.source.name} -> {transition.target.name} ({', '.join(marks)})"
    return _labelled(f"{source_place(transition.location)}: {arrow}", transition.label, transition.description)


def _labelled(head: str, label: Spelling, description: str = "") -> str:
    parts = [head, label.trigger, label.guard and f"[{label.guard}]", label.effect and f"/ {label.effect}"]
    return " ".join(filter(None, parts)) + (f". {description}" if description else "")
