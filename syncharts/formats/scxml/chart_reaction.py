"""The reaction of the chart that is being made, in all situations at once and in the order of a chart's instant.

Input: SCXML's `Macrostep`. Each transition becomes one or two arrows, which fire just where the macrostep takes it.
Output: the `Checkpoint`s at which each arrow is tested, from which it gets its label, and the states, data and outputs
afterwards. Those differ from the macrostep's if the chart's order matters, and the import is then refused.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from syncharts.document.places import Place
from syncharts.formats.scxml.entry_sets import Start, remembered
from syncharts.formats.scxml.formulas import Formula
from syncharts.formats.scxml.macrostep import LOOP_HINT, TAKEN_TWICE, Firing, Macrostep, sites_of
from syncharts.formats.scxml.scxml_model import CancelTimeout, ScxmlState, ScxmlTransition
from syncharts.formats.scxml.situations import Cases, Condition
from syncharts.formats.scxml.symbolic_execution import CaseEvaluator, ConditionalMessage, Execution, Values

_History = Literal["shallow", "deep"] | None


class Destination(NamedTuple):
    """A chart's `to` and `history`."""

    state: ScxmlState
    history: _History = None


class Checkpoint(NamedTuple):
    """A test in the situations `reached`, which must succeed in those `required`.

    `is_fresh` says that the state was entered in this instant, and `finished` that a final child of it is active.
    """

    reached: Condition
    required: Condition
    values: Values
    is_fresh: bool
    finished: Condition


@dataclass(eq=False)
class ChartArrow:
    """A transition of the chart, or a during action. It fires in `later` instants of its site, or in its `first`.

    A delayed one has no `first`. An event that the environment gives needs that, so a transition on an event that can
    also be raised is two arrows.
    """

    transition: ScxmlTransition
    site: ScxmlState
    later: Condition
    first: Condition | None
    kind: Literal["strong", "weak", "during"] = "weak"
    destination: Destination | None = None
    checkpoints: list[Checkpoint] = field(default_factory=list)


_Leaving = list[tuple[ChartArrow, Condition]]


def destination_of(transition: ScxmlTransition, site: ScxmlState) -> Destination:
    """The first target, unless a chart would then leave fewer states than SCXML does."""
    target = transition.targets[0]
    history: _History = None
    if target.is_history and target.parent:
        history = "deep" if target.kind == "deep" else "shallow" if target.parent.is_compound else None
        target = target.parent
    common = next(one for one in (site, *site.ancestors()) if one is target or one.contains(target))
    home = common.parent if common in (site, target) or not common.is_compound else common
    if home is not transition.domain:
        return Destination(transition.domain.child_towards(target))
    return Destination(target, history)


class ChartReaction(Execution):
    """Making it runs the instant. `arrows` has those of each state, in the order in which they are tested.

    `choices` has the checkpoints of each way in which a compound state starts where no transition says how.
    """

    def __init__(self, macrostep: Macrostep) -> None:
        super().__init__(macrostep.situations)
        self._macrostep = macrostep
        situations, root = self.situations, self.machine.root
        self.arrows: dict[ScxmlState, list[ChartArrow]] = {state: [] for state in self.machine.states}
        self.choices: dict[ScxmlState, dict[Start, list[Checkpoint]]] = defaultdict(lambda: defaultdict(list))
        self.raised: dict[str, Condition] = defaultdict(lambda: situations.false)
        self._fired: dict[tuple[ChartArrow, bool], Condition] = defaultdict(lambda: situations.false)
        self._make_arrows()
        self.initialise_data()
        self._react(root, self.first_instant, Destination(root))
        self._react(root, ~self.first_instant, None)

    def _make_arrows(self) -> None:
        situations, never = self.situations, self.situations.false
        fired = {firing: case for firing, case in self._macrostep.fired.items() if situations.possible(case)}
        inner_moves: dict[ScxmlState, Condition] = defaultdict(lambda: never)
        for (transition, site, is_fresh), case in fired.items():
            for outer in () if is_fresh else [*site.ancestors(), *[site] * (not transition.targets)]:
                inner_moves[outer] |= case
        order = {firing: rank for rank, firing in enumerate(fired)}
        ranks: dict[ChartArrow, tuple[int, int]] = {}
        for transition in self.machine.transitions:
            is_external = any(one in self.machine.inputs for one in transition.descriptors)
            for site in sites_of(transition) if transition.targets or transition.content else ():
                firings = Firing(transition, site, is_fresh=False), Firing(transition, site, is_fresh=True)
                later, first = fired.get(firings[0], never), fired.get(firings[1])
                is_timed = any(transition.takes(timeout.event) for timeout in site.timeouts)
                rank = 0 if is_external else 1 if not transition.descriptors else 3 if is_timed else 4
                arrows = {ChartArrow(transition, site, later, None if is_external else first): rank}
                if is_external and first is not None:
                    arrows[ChartArrow(transition, site, never, first)] = 2
                for (arrow, rank), firing in zip(arrows.items(), firings, strict=False):
                    if not transition.targets:
                        arrow.kind, ranks[arrow] = "during", (0, order.get(firing, order.get(firings[1], 0)))
                    else:
                        arrow.destination = destination_of(transition, site)
                        has_inside = site.children or inner_moves[site].satisfiable()
                        if not rank and has_inside and not situations.possible(later & inner_moves[site]):
                            arrow.kind = "strong"
                        ranks[arrow] = (-1 if arrow.kind == "strong" else 1, rank)
                    self.arrows[site].append(arrow)
        for listed in self.arrows.values():
            listed.sort(key=ranks.__getitem__)

    def _react(self, state: ScxmlState, when: Condition, entry: Destination | None) -> _Leaving:
        """One visit of a state, which is entered for `entry` or else was active. Gives the arrows that leave it."""
        leaving: _Leaving = []
        when = self._test(state, "strong", when, entry, leaving)
        if entry:
            self.active[state] |= when
            self.run(state.on_entry, when)
        for timeout in () if entry else state.timeouts:
            self.raise_event(timeout.event, when & self.situations.expired[timeout])
        self._test(state, "during", when, entry, leaving)
        for arrow, case in self._inside(state, when, entry):
            self._exit(state, case)
            leaving.append((arrow, case))
            when &= ~case
        when = self._test(state, "weak", when, entry, leaving)
        if state.ends_machine:
            self._exit(state, when)
        return leaving

    def _test(
        self, state: ScxmlState, kind: str, when: Condition, entry: Destination | None, leaving: _Leaving
    ) -> Condition:
        """Tests the arrows of one kind, and adds those that fire to `leaving`. Gives where the state stays."""
        situations, values = self.situations, self.values
        arrows = [one for one in self.arrows[state] if one.kind == kind]
        finals = [self.active[child] for child in state.children if child.kind == "final"] if arrows else []
        for arrow in arrows:
            if (required := arrow.first if entry else arrow.later) is None:
                continue
            values = self.values if kind == "during" else values
            arrow.checkpoints.append(Checkpoint(when, required, values, bool(entry), situations.any_of(finals)))
            if not situations.possible(case := when & required):
                continue
            again = case & self._fired[arrow, bool(entry)]
            self.faults.append(ConditionalMessage(again, arrow.transition.place, TAKEN_TWICE, LOOP_HINT))
            self._fired[arrow, bool(entry)] |= case
            if kind == "during":
                self.run(arrow.transition.content, case)
                continue
            self._exit(state, case)
            leaving.append((arrow, case & ~again))
            when &= ~required
        return when

    def _inside(self, state: ScxmlState, when: Condition, entry: Destination | None) -> _Leaving:
        """Runs the regions. Gives the arrows that leave the state from inside."""
        situations = self.situations
        if not state.children or not situations.possible(when):
            return []
        if state.is_compound:
            return self._region(state, when, entry)
        escapes: _Leaving = []
        for child in state.children:
            is_restored = entry == Destination(state, "deep")
            is_on_way = entry and (child is entry.state or child.contains(entry.state))
            inner = entry if is_on_way or not entry else Destination(child, "deep" if is_restored else None)
            earlier = situations.any_of([case for _, case in escapes])
            for arrow, case in self._react(child, when, inner):
                message = (
                    "cannot import this transition: another part of the <parallel> leaves it in the same macrostep"
                )
                self.faults.append(ConditionalMessage(case & earlier, arrow.transition.place, message))
                escapes.append((arrow, case & ~earlier))
        return escapes

    def _region(self, state: ScxmlState, when: Condition, entry: Destination | None) -> _Leaving:
        situations = self.situations
        escapes: _Leaving = []
        waiting: dict[tuple[ScxmlState, Destination | None], Condition] = defaultdict(lambda: situations.false)
        if entry is None:
            waiting |= {(child, None): when & situations.active[child] for child in state.children}
        elif state.contains(entry.state):
            waiting[state.child_towards(entry.state), entry] = when
        else:
            for child, case in remembered(situations, self.values, state).items() if entry.history else ():
                waiting[child, Destination(child, "deep" if entry.history == "deep" else None)] = when & case
                when &= ~case
            for child, case in self._choose(state, when):
                waiting[child, Destination(child)] |= case
        while waiting:
            child, inner = key = next(iter(waiting))
            if not situations.possible(here := waiting.pop(key)):
                continue
            for arrow, case in self._react(child, here, inner):
                if arrow.transition.domain is state and arrow.destination:
                    self.run(arrow.transition.content, case)
                    waiting[state.child_towards(arrow.destination.state), arrow.destination] |= case
                else:
                    escapes.append((arrow, case))
        return escapes

    def _choose(self, state: ScxmlState, when: Condition) -> list[tuple[ScxmlState, Condition]]:
        """Starts the inside as the macrostep does. The start that the document names as initial is tried last."""
        situations, values, chosen = self.situations, self.values, []
        for start, required in ordered_starts(self._macrostep, state).items():
            self.choices[state][start].append(
                Checkpoint(when, required, values, is_fresh=True, finished=situations.false)
            )
            if situations.possible(case := when & required):
                for default in start.defaults:
                    self.run(default.content, case)
                chosen.append((start.child, case))
                when &= ~required
        return chosen

    def _exit(self, state: ScxmlState, when: Condition) -> None:
        for child in state.children:
            if self.situations.possible(case := when & self.active[child]):
                self._exit(child, case)
        self.run(state.on_exit, when)
        self.active[state] &= ~when

    def evaluate(self, formula: Formula, when: Condition, place: Place) -> Cases:
        """A chart's `in()` tests the states of the instant before."""
        return CaseEvaluator(self.situations, self.values, self.situations.active).cases(formula, when)

    def raise_event(self, event: str, when: Condition) -> None:
        self.raised[event] |= when

    def cancel(self, content: CancelTimeout, when: Condition) -> None:
        """Leaving the state has ended its timeout."""


def initial_child(state: ScxmlState) -> ScxmlState:
    """Where a compound state starts if it remembers nothing."""
    default = state.default
    while default and default.targets[0].is_history and default.targets[0].parent is state:
        default = default.targets[0].default
    return state.child_towards(default.targets[0]) if default else state.children[0]


def ordered_starts(macrostep: Macrostep, state: ScxmlState) -> dict[Start, Condition]:
    initial = initial_child(state)
    return dict(sorted(macrostep.starts[state].items(), key=lambda pair: pair[0].child is initial))
