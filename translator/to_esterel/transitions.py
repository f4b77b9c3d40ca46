"""The Esterel for the transitions of one region, and the labels and catches that they jump to.

A state gets only the labels and catches that are used. Its *surface* is what it does in the instant of its entry, and
its *depth* what it does in later instants.
"""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.translator.chart.elements import Action, Region, State, Transition, Way
from syncharts.translator.chart.timers import at_age_zero, timers_in
from syncharts.translator.chart.uses import tested_by
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.expressions import FALSE
from syncharts.translator.data.objects import COUNTING
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.spelling import spell
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.to_esterel.annotations import description_lines
from syncharts.translator.to_esterel.clocks import counted_timers, is_postponable
from syncharts.translator.to_esterel.history import way_into, way_name
from syncharts.translator.to_esterel.phrases import Code, absent, number, present
from syncharts.translator.to_esterel.translation_plan import TranslationPlan


class Jumps:
    """Writes the jumps of one region, and records their targets for regions.py to place.

    `catches` has the trap of each entry that is jumped to, and `pending` the label at which a non-instantaneous
    transition waits for it. `protocol` is the exit protocol that the region obeys, if any.
    """

    def __init__(self, region: Region | None, plan: TranslationPlan) -> None:
        self.plan, self.names, self.labels = plan, plan.names, plan.labels
        self.histories, self.relays = plan.histories, plan.relays
        self.protocol = plan.protocols.of_region.get(region)
        self.memory = plan.histories.memories.get(region) if region else None
        self.catches: dict[tuple[State, Way], str] = {}
        self.pending: dict[tuple[State, Way], str] = {}
        self._counters: dict[Transition, str] = {}
        self._empty_surface: dict[State, bool] = {}
        self._surface_is_depth: dict[State, bool] = {}

    def has_empty_surface(self, state: State) -> bool:
        """Whether entering the state does nothing but come to rest, so that a gotopause can stand for the entry."""
        if state not in self._empty_surface:
            self._empty_surface[state] = (
                _is_bare(state)
                and not any(action.immediate and _is_tested_on_entry(action) for action in state.during)
                and not is_postponable(state)
                and not (state.exit and self.protocol and self.protocol.weak)
                and all(t.count == 1 and not is_immediate(t) for t in state.transitions)
            )
        return self._empty_surface[state]

    def surface_equals_depth(self, state: State) -> bool:
        """Whether its first instant is like every other, so that one piece of code and one label serve for both."""
        if state not in self._surface_is_depth:
            self._surface_is_depth[state] = (
                _is_bare(state)
                and not state.timers
                and all(action.immediate for action in state.during)
                and not (state.suspension and (state.during or state.exit))
                and not (state.exit and (self.protocol or any(t.kind == "strong" for t in state.transitions)))
                and all(t.timing != "delayed" for t in state.transitions)
            )
        return self._surface_is_depth[state]

    def catch(self, state: State, way: Way) -> str:
        """The name of the trap whose catch enters the state in this way."""
        if (state, way) not in self.catches:
            is_last = way is None or way == self.histories.ways(state).ways[-1]
            self.catches[state, way] = self.names.label(state) if is_last else self.names.place(state, way_name(way))
        return self.catches[state, way]

    def enter(self, state: State, way: Way, at: Location) -> Code:
        """Enters the state in this instant."""
        if self.has_empty_surface(state):
            return self.rest_at(state, self.names.label(state), at)
        return [s.Exit(self.catch(state, way), location=at)]

    def rest_at(self, state: State, label: str, at: Location) -> Code:
        """Code that ends the reaction at a label of the state."""
        return [*self.plan.activity.emission(state), *self._end_reaction(), s.GotoPause(label, location=at)]

    def _end_reaction(self) -> Code:
        return self.protocol.end_reaction() if self.protocol else []

    def pause(self, label: str, at: Location, exit_actions: Code | None = None) -> Code:
        """A labelled pause, and what happens there in an instant in which the exit protocol withholds `run`."""
        code: Code = [s.Pause(label, location=at)]
        if self.protocol and self.protocol.run:
            leaving = present(self.protocol.go, exit_actions or [], at=at)
            code += present(self.protocol.run, [], [*leaving, s.GotoPause(label, location=at)], at)
        return code

    def remember(self, state: State) -> Code:
        """Code that stores the state in the region's history variable, if it has one."""
        if self.memory and (state.final or state in self.memory.numbers):
            return [s.Assign(self.memory.variable, number(self.memory.numbers.get(state, 0)))]
        return []

    def fire(self, transition: Transition, state: State, exit_actions: Code) -> s.Statement:
        """The exit actions, the effects and the jump of a transition, which leaves this state of the region."""
        if state.parent and transition.home is not state.region:
            return s.Section(sequence(exit_actions + self._escape(transition, state, state.parent)))
        (target, way), at = transition.entry, transition.location
        code = exit_actions + self.labels.effects(transition.effects)
        if self.memory and target is not state:
            code += self.remember(target)
        way = way_into(target, way)
        if transition.timing == "non-instantaneous":
            code += self.rest_at(target, self._pending_label(target, way), at)
        elif transition.timing == "delayed":
            code += self.enter(target, way, at)
        else:
            code.append(s.Exit(self.catch(target, way), location=at))
        comment = "\n".join(description_lines(transition.description))
        return s.Section(sequence(code), comment, transition=transition.index, location=at)

    def annotated(self, transition: Transition, code: Code) -> Code:
        """The code of a transition, under the comment that it may need."""
        target, timing = transition.entry.state, transition.timing
        may_seem_delayed = timing == "instantaneous" or (timing != "delayed" and self.has_empty_surface(target))
        comment = self.plan.comments.transition(transition, may_seem_delayed=may_seem_delayed)
        return [s.Section(sequence(code), comment)] if comment and code else code

    def _escape(self, transition: Transition, state: State, parent: State) -> Code:
        """Leaves the region, for the code of the transition that follows the inside of the `parent`."""
        at = transition.location
        code: Code = [s.Assign(self.memory.variable, number(0))] if self.memory and state.conditional else []
        code += [s.Emit(self.plan.escaped[parent], location=at)] if parent in self.plan.escaped else []
        return [*code, *self._end_reaction(), s.Exit(self.plan.escape_traps[parent][transition], location=at)]

    def test(self, transition: Transition, code: Code, *, on_entry: bool) -> Code:
        """Runs the code if the transition is enabled."""
        at = transition.location
        if transition.count > 1:
            counter = self._counters[transition]
            last: s.Expression = number(transition.count - 1)
            if transition.count_expression:
                last = s.Operation("-", [spell(transition.count_expression, self.names), number(1)], location=at)
            early = s.Operation("<", [s.Name(counter), last], location=at)
            step = s.Assign(counter, s.Operation("+", [s.Name(counter), number(1)], location=at), location=at)
            if counts_own_signals(transition):
                # The count is read first: until it is due, the trigger need not wait for what the firing would emit.
                counting = sequence(self.labels.when(transition, [step], on_entry=on_entry))
                firing = sequence(self.labels.when(transition, code, on_entry=on_entry))
                return [s.If([s.Branch(early, counting, location=at)], firing, location=at)]
            code = [s.If([s.Branch(early, step, location=at)], sequence(code), location=at)]
        return self.labels.when(transition, code, on_entry=on_entry)

    def tests(self, transitions: Iterable[Transition], *, started: bool, on_entry: bool) -> Code:
        """Each transition in turn. Only a started state runs its exit actions."""
        code: Code = []
        for transition in transitions:
            source = transition.source
            leaving = self.labels.actions(source.exit) if started else []
            firing = [self.fire(transition, source, leaving)]
            test = self.test(transition, firing, on_entry=on_entry)
            if source.conditional and not test:  # it waits for an age that the state never has
                test = present(absent("tick"), firing, at=transition.location)
            is_main_copy = source.conditional or (started and not on_entry)
            code += self.annotated(transition, test) if is_main_copy or transition.description else test
        return code

    def unreached_exit_actions(self, state: State) -> Code:
        """The exit actions of a state that is never left, which have no other place in the text."""
        is_left = state.transitions or self.protocol or state in self.plan.escape_traps
        return [] if is_left else self.labels.actions(state.exit)

    def counters(self, state: State) -> list[s.Declaration]:
        """Declares what `test` needs for the state's counted transitions."""
        counted = [transition for transition in state.transitions if transition.count > 1]
        for transition in counted:
            self._counters[transition] = self.names.helper(state, "count")
        return [
            s.Declaration(self._counters[t], INTEGER, number(0), role=COUNTING, location=t.location) for t in counted
        ]

    def _pending_label(self, state: State, way: Way) -> str:
        if self.surface_equals_depth(state):
            return self.names.label(state)
        if (state, way) not in self.pending:
            has_own_label = not (state.final or state.conditional or is_macro(state))
            label = self.names.place(state, way_name(way)) if way or has_own_label else self.names.label(state)
            self.pending[state, way] = label
        return self.pending[state, way]


def always_leaves(code: Code) -> bool:
    """Whether the code ends in a transition that always fires."""
    return bool(code) and isinstance(code[-1], s.Section) and isinstance(last_of(code), (s.Exit, s.GotoPause))


def last_of(code: Code) -> s.Statement:
    """The last statement, looked for in sections too."""
    last = code[-1]
    while isinstance(last, (s.Section, s.Sequence)):
        last = last.body if isinstance(last, s.Section) else last.statements[-1]
    return last


def counts_own_signals(transition: Transition) -> bool:
    """Whether it has a count, and waits for a signal that is not an input."""
    return transition.count > 1 and any(signal.direction != "input" for signal in tested_by([transition]).tested)


def is_macro(state: State) -> bool:
    return bool(state.regions or state.body)


def can_finish(state: State) -> bool:
    """Whether it has a body, or regions that each have a final state."""
    return is_macro(state) and all(any(inner.final for inner in region.states) for region in state.regions)


def of_kind(state: State, kind: str, *, on_entry: bool = False) -> list[Transition]:
    """The state's transitions of a kind. With `on_entry`, only those that are tested as it is entered."""
    return [t for t in state.transitions if t.kind == kind and not (on_entry and t.timing == "delayed")]


def is_immediate(transition: Transition) -> bool:
    """Whether it can fire in the instant in which its source is entered."""
    return transition.timing != "delayed" and _is_tested_on_entry(transition)


def _is_tested_on_entry(item: Action | Transition) -> bool:
    """Whether its terms of time let it happen at age 0."""
    return not (item.trigger and timers_in(item.trigger)) or at_age_zero(item.trigger) != FALSE


def _is_bare(state: State) -> bool:
    has_locals = state.signals or state.variables or counted_timers(state)
    return not (is_macro(state) or state.final or state.conditional or state.entry or has_locals)
