"""SCXML's macrostep, by the algorithm of the Recommendation's appendix D, in all situations at once.

Input: the `Situations` of a machine. Output: for each transition, the situations in which it is taken, and the states,
data and outputs afterwards. An instant is the macrostep of its event, and then that of each timeout that expires in it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from syncharts.document.attribute_values import shown
from syncharts.document.places import Place
from syncharts.formats.scxml.entry_sets import EntrySet, Starts
from syncharts.formats.scxml.formulas import Formula
from syncharts.formats.scxml.scxml_model import (
    CancelTimeout,
    DataAssignment,
    ScxmlState,
    ScxmlTransition,
    SendOutput,
    Timeout,
)
from syncharts.formats.scxml.situations import Cases, Condition, Situations
from syncharts.formats.scxml.symbolic_execution import CaseEvaluator, ConditionalMessage, Execution

TAKEN_TWICE = "cannot import this transition, since one macrostep may take it again and again"
LOOP_HINT = "a chart takes a transition at most once in an instant; let an event or a timeout drive the loop"

_SMALL_CONDITION = 50

# In order, the transitions that are selected. None stands for an atomic state that has selected none so far.
_Selection = list[tuple[ScxmlTransition | None, Condition]]
_Enabled = dict[ScxmlTransition, Condition]


class Firing(NamedTuple):
    """A transition, the state that has it in the chart, and whether that state was entered in this instant."""

    transition: ScxmlTransition
    site: ScxmlState
    is_fresh: bool


def sites_of(transition: ScxmlTransition) -> list[ScxmlState]:
    """A chart always leaves the source. So a transition that stays inside its source belongs to each child."""
    source = transition.source
    return source.children if transition.targets and transition.domain is source else [source]


class Macrostep(Execution):
    """Making it runs the instant. `fired` is in the order of first firings. `faults` cannot be imported, and `cautions`
    mean a little else in a chart. With `stops_at_loop`, it saves time by ending at a loop that will be refused.
    """

    def __init__(self, situations: Situations, *, stops_at_loop: bool) -> None:
        super().__init__(situations)
        self._stops_at_loop = stops_at_loop
        machine, never = self.machine, situations.false
        self.fired: dict[Firing, Condition] = {}
        self.starts: Starts = defaultdict(dict)
        self.cautions: list[ConditionalMessage] = []
        self.defined = {name: test & ~self.first_instant for name, test in situations.defined.items()}
        self.undefined_reads: list[ConditionalMessage] = []
        self.outlasting: dict[Timeout, Condition] = {}  # its state stays active after it has expired
        self._entered = dict.fromkeys(machine.states, never)
        self._exited = dict.fromkeys(machine.states, never)
        self._exiting: dict[ScxmlState, Condition] = {}
        self._cancelled = dict.fromkeys(machine.timeouts, never)
        self._queue: list[tuple[str, Condition]] = []
        self._running = situations.true
        self._rank = {state: rank for rank, state in enumerate(machine.states)}
        self._takers: dict[str, list[ScxmlTransition]] = {}
        self._eventless = {one: situations.true for one in machine.transitions if not one.descriptors}
        self._instant()

    def _instant(self) -> None:
        machine, situations, root = self.machine, self.situations, self.machine.root
        self.initialise_data()
        entries = EntrySet(situations, self.values, self.starts)
        entries.add_state(root, [], self.first_instant)
        self._enter(entries)
        external = {
            one: situations.any_of([situations.events.get(name, situations.false) for name in one.descriptors])
            for one in machine.transitions
        }
        moved = self._microstep(
            {one: test for one, test in external.items() if test.satisfiable()},
            ~self.first_instant & situations.one_event,
        )
        self._settle(moved | self.first_instant)
        for timeout in machine.timeouts:
            owner = timeout.owner
            due = situations.expired[timeout] & ~self._exited[owner] & self._running
            self._queue.append((timeout.event, due))
            self._settle(due)
            self._cancelled[timeout] |= due
            self.outlasting[timeout] = due & ~self._exited[owner]
        for timeout, ended in self._cancelled.items():
            message = f"if {shown(timeout.owner.id)} is left early, SCXML still delivers {shown(timeout.event)}, "
            hint = "to make the two agree, give the <send> an id, and <cancel> it in <onexit>"
            early = self._exited[timeout.owner] & ~ended & self._running
            self.cautions.append(ConditionalMessage(early, timeout.place, f"{message}but the chart drops it", hint))

    def _settle(self, when: Condition) -> None:
        """Takes eventless transitions, and else internal events, until there are none."""
        situations = self.situations
        while situations.possible(when := when & self._running):
            if when.node_count() > _SMALL_CONDITION:  # illegal configurations would make it grow from here
                when = situations.bounded(when & situations.allowed)
            moved = self._microstep(self._eventless, when)
            waiting = when & ~moved & self._running
            enabled: _Enabled = {}
            queue = []
            for event, queued in self._queue:
                if situations.possible(first := queued & waiting):
                    for transition in self._taking(event):
                        enabled[transition] = enabled.get(transition, situations.false) | first
                    moved |= first
                    waiting &= ~queued
                if situations.possible(queued & ~first & self._running):
                    queue.append((event, queued & ~first))
            self._queue = queue
            self._microstep(enabled, when)
            when = moved

    def _taking(self, event: str) -> list[ScxmlTransition]:
        if event not in self._takers:
            self._takers[event] = [one for one in self.machine.transitions if one.takes(event)]
        return self._takers[event]

    # Selecting transitions

    def _microstep(self, enabled: _Enabled, when: Condition) -> Condition:
        """`enabled` says where the event matches. Gives the situations in which some transition is taken."""
        situations = self.situations
        involved = {state for one in enabled for state in (one.source, *one.source.ancestors())}
        selection = [(one, case) for one, case in self._select(self.machine.root, when, enabled, involved) if one]
        taken = self._without_conflicts(selection)
        domains: dict[ScxmlState, Condition] = defaultdict(lambda: situations.false)
        entries = EntrySet(situations, self.values, self.starts)
        for transition, case in taken.items():
            self._record(transition, case)
            if transition.targets:
                domains[transition.domain] |= case
                entries.add_state(transition.domain.child_towards(transition.targets[0]), transition.targets, case)
        for domain in sorted(domains, key=self._rank.__getitem__, reverse=True):
            self._exit_inside(domain, domains[domain])
        for transition, case in selection:
            if transition in taken:
                self.run(transition.content, case & taken[transition])
        self._enter(entries)
        return situations.any_of(taken.values())

    def _select(self, state: ScxmlState, when: Condition, enabled: _Enabled, involved: set[ScxmlState]) -> _Selection:
        """`selectTransitions`, for the atomic states of one subtree and up to its top."""
        situations = self.situations
        if state not in involved:
            return [(None, when)]
        inner: _Selection = []
        if state.kind == "parallel":
            inner = [entry for child in state.children for entry in self._select(child, when, enabled, involved)]
        else:
            idle, others = [], []
            for child in state.children:
                if child in involved and situations.possible(here := when & self.active[child]):
                    inner += self._select(child, here, enabled, involved)
                    others.append(self.active[child])
                    if inner[-1][0] is None:  # only one child is active, so their last entries can be one
                        idle.append(inner.pop()[1])
            inner.append((None, situations.any_of([*idle, when & ~situations.any_of(others)])))
        selection: _Selection = []
        earlier = situations.false
        for transition, case in inner:
            if transition:
                selection.append((transition, case))
                continue
            rest, earlier = case & ~earlier, earlier | case
            for own in state.transitions:
                if own in enabled and situations.possible(matching := rest & enabled[own]):
                    selection.append((own, chosen := matching & self.truth(own.condition, matching, own.place)))
                    rest &= ~chosen
            selection.append((None, rest))
        return selection

    def _without_conflicts(self, selection: Iterable[tuple[ScxmlTransition, Condition]]) -> _Enabled:
        """`removeConflictingTransitions`. Exit sets meet if one domain is or contains the other.

        A descendant wins against its ancestor, and else the earlier state, so the sources are taken in postorder.
        """
        situations = self.situations
        selected: _Enabled = defaultdict(lambda: situations.false)
        for transition, case in selection:
            selected[transition] |= case
        at: dict[ScxmlState, Condition] = defaultdict(lambda: situations.false)
        within: dict[ScxmlState, Condition] = defaultdict(lambda: situations.false)
        taken = {}
        for transition in sorted(selected, key=lambda one: self._postorder(one.source)):
            case = selected[transition]
            if transition.targets:
                domain = transition.domain
                rivals = situations.any_of([within[domain], *[at[outer] for outer in domain.ancestors()]])
                if situations.possible(case & rivals):
                    case &= ~rivals
                at[domain] |= case
                for outer in (domain, *domain.ancestors()):
                    within[outer] |= case
            if situations.possible(case):
                taken[transition] = case
        return taken

    def _postorder(self, state: ScxmlState) -> tuple[int, int]:
        last = state
        while last.children:
            last = last.children[-1]
        return self._rank[last], -self._rank[state]

    def _record(self, transition: ScxmlTransition, when: Condition) -> None:
        situations = self.situations
        if not (transition.targets or transition.content) and transition.descriptors:
            return
        for site in sites_of(transition):
            for is_fresh in (False, True):
                firing, entered = Firing(transition, site, is_fresh), self._entered[site]
                if situations.possible(case := when & self.active[site] & (entered if is_fresh else ~entered)):
                    before = self.fired.get(firing, situations.false)
                    self.fired[firing] = before | case
                    if situations.possible(before & case):
                        self.faults.append(ConditionalMessage(before & case, transition.place, TAKEN_TWICE, LOOP_HINT))
                        self._running &= ~(before & case)
                        if self._stops_at_loop and situations.possible(before & case & situations.ordinary):
                            self._running = situations.false

    # Exiting and entering states

    def _exit_inside(self, state: ScxmlState, when: Condition) -> None:
        for child in reversed(state.children):
            if self.situations.possible(leaving := when & self.active[child]):
                self._exiting[child] = leaving
                self._exit_inside(child, leaving)
                self.run(child.on_exit, leaving)
                del self._exiting[child]
                self.active[child] &= ~leaving
                self._exited[child] |= leaving

    def _enter(self, entries: EntrySet) -> None:
        for state in sorted(entries.states, key=self._rank.__getitem__):
            when, parent = entries.states[state], state.parent
            self.active[state] |= when
            self._entered[state] |= when
            self.run(state.on_entry, when)
            for default in state.defaults():
                if default in entries.defaults:
                    self.run(default.content, entries.defaults[default])
            if state.ends_machine:
                self.run(state.on_exit, when)
                self.active[state] &= ~when
                self._running &= ~when
            elif state.kind == "final" and parent and parent.parent:
                self.raise_event(f"done.state.{parent.id}", when)
                if parent.parent.kind == "parallel":
                    self.raise_event(f"done.state.{parent.parent.id}", when & self._is_done(parent.parent))

    def _is_done(self, state: ScxmlState) -> Condition:
        if state.kind == "parallel":
            return self.situations.all_of(map(self._is_done, state.children))
        return self.situations.any_of([self.active[child] for child in state.children if child.kind == "final"])

    # Executable content

    def evaluate(self, formula: Formula, when: Condition, place: Place) -> Cases:
        evaluator = CaseEvaluator(self.situations, self.values, self.active)
        cases = evaluator.cases(formula, when)
        for name, reading in evaluator.reads:
            if name in self.defined:
                message = f"cannot import this use of {shown(name)}, which may still be undefined"
                hint = 'give its <data> a first value, as in expr="0"'
                self.undefined_reads.append(ConditionalMessage(reading & ~self.defined[name], place, message, hint))
        return cases

    def assign(self, content: DataAssignment, when: Condition) -> None:
        super().assign(content, when)
        if content.variable in self.defined:
            self.defined[content.variable] |= when

    def raise_event(self, event: str, when: Condition) -> None:
        if self._taking(event):
            self._queue.append((event, when))

    def send(self, content: SendOutput, when: Condition) -> None:
        message = f"one macrostep may send {shown(content.output)} twice, and the chart's output shows that as once"
        self.cautions.append(ConditionalMessage(self.outputs[content.output] & when, content.place, message))
        super().send(content, when)

    def cancel(self, content: CancelTimeout, when: Condition) -> None:
        for timeout in self.machine.timeouts:
            if timeout.send_id == content.send_id:
                owner = timeout.owner
                staying = when & self.active[owner] & ~self._exiting.get(owner, self.situations.false)
                message = f"cannot import a <cancel> of the timeout of {shown(owner.id)} while that state stays active"
                self.faults.append(ConditionalMessage(staying, content.place, message))
                self._cancelled[timeout] |= when
