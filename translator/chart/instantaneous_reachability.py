"""Instantaneous reachability: where control can go in the instant in which it enters a state, and under which signals.

The nodes of the graph are entries: a state with the way in which it is entered. Its edges are the instantaneous
transitions, each between two states of its home region. A terminate transition is an edge if the inside of its state
can finish at once, and an escape if the inside can reach and fire it at once. Both are decided recursively for regions;
kernel/instantaneous_completion.py decides the first for an Esterel body.

The graph over-approximates: guards, data tests, limits of `after` and what a region remembers may go either way. So a
guarded transition may fire whenever its trigger holds, and it never keeps a later transition from firing.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from functools import reduce
from operator import and_
from typing import NamedTuple

from syncharts.translator.chart.elements import Body, Entry, Region, State, Transition, Way
from syncharts.translator.chart.index import LevelIndex
from syncharts.translator.chart.timers import at_age_zero, timer_of
from syncharts.translator.data.expressions import FALSE, TRUE, And, Expr, Not, Or, conjunction, disjunction, negation
from syncharts.translator.kernel.instantaneous_completion import CompletionAnalysis, Condition, RoughConditions
from syncharts.translator.support.graphs import postorder


class InstantaneousEdge(NamedTuple):
    """An instantaneous transition, with the condition under which it fires as its source is entered."""

    transition: Transition
    target: Entry
    condition: Condition


class _Surface(NamedTuple):
    """What can happen in the instant of an entry, and when: an edge, an escape from the region, or coming to rest."""

    edges: list[InstantaneousEdge]
    escapes: dict[Transition, Condition]
    rests: Condition


def entry_of(state: State, way: Way) -> Entry:
    """The entry of a state. History means nothing to a state without regions."""
    return Entry(state, way if state.regions else None)


def memorable_states(region: Region, levels: LevelIndex) -> list[State]:
    """The states that history can return to, in the region's order, if every trigger can go either way."""
    resting = set(InstantaneousGraph(RoughConditions(), levels).resting_states(region))
    return [state for state in region.states if state in resting]


class InstantaneousGraph:
    """The graph of entries and instantaneous transitions, built on demand."""

    def __init__(self, conditions: RoughConditions, levels: LevelIndex) -> None:
        self._conditions = conditions
        self._levels = levels
        self._surfaces: dict[Entry, _Surface] = {}

    def edges(self, entry: Entry) -> list[InstantaneousEdge]:
        return self._surface(entry).edges

    def targets(self, entry: Entry) -> list[Entry]:
        return [edge.target for edge in self.edges(entry)]

    def solve(self, values: dict[Entry, Condition]) -> dict[Entry, Condition]:
        """Iterates `value(entry) = OR over its edges of (condition AND value(target))` to a fixed point, in place.

        `values` holds the starting values, best with targets before sources. A final state keeps its value, and an
        entry that is not listed counts as false.
        """
        for _ in self.refine(values):
            pass
        return values

    def refine(self, values: dict[Entry, Condition]) -> Iterator[Condition]:
        """The iteration of `solve`, which yields each value as it changes."""
        sources: dict[Entry, list[Entry]] = {entry: [] for entry in values}
        for entry in values:
            for target in self.targets(entry):
                if target in sources:
                    sources[target].append(entry)
        pending, queued = deque(values), set(values)
        while pending:
            entry = pending.popleft()
            queued.remove(entry)
            value = values[entry] if entry.state.final else self._conditions.never
            for edge in self.edges(entry):
                if edge.target in values:
                    value |= edge.condition & values[edge.target]
            if value != values[entry]:
                values[entry] = value
                for source in sources[entry]:
                    if source not in queued:
                        queued.add(source)
                        pending.append(source)
                yield value

    def _surface(self, entry: Entry) -> _Surface:
        if entry not in self._surfaces:
            self._surfaces[entry] = self._find_surface(entry)
        return self._surfaces[entry]

    def _find_surface(self, entry: Entry) -> _Surface:
        conditions, state = self._conditions, entry.state
        firing: list[tuple[Transition, Condition]] = []
        undecided = conditions.always
        for kinds in (("strong",), ("weak", "terminate")):
            if "weak" in kinds and state in self._levels.escapes:
                escapes, stays = self._inside_escapes(entry)
                firing += [(transition, undecided & when) for transition, when in escapes.items()]
                undecided &= stays
            for transition in [t for t in state.transitions if t.kind in kinds and t.timing != "delayed"]:
                fires = undecided & self._may_hold(transition)
                if transition.kind == "terminate" and fires != conditions.never:
                    fires &= self._state_finishes(entry)
                firing.append((transition, fires))
                undecided &= self._may_pass(transition)

        surface = _Surface([], {}, undecided)
        for transition, fires in firing:
            if fires == conditions.never:
                continue
            if transition.home is not state.region:
                surface.escapes[transition] = fires
            elif transition.timing == "instantaneous":
                surface.edges.append(InstantaneousEdge(transition, transition.entry, fires))
            else:
                undecided |= fires
        return surface._replace(rests=undecided)

    def _may_hold(self, transition: Transition) -> Condition:
        return self._conditions.holds(_on_entry(transition, outcome=True))

    def _may_pass(self, transition: Transition) -> Condition:
        """When the transition can fail to fire on entry, so that the next one is tested."""
        if transition.timing == "delayed" or transition.guard or transition.kind == "terminate":
            return self._conditions.always
        return self._conditions.fails(_on_entry(transition, outcome=False))

    def _state_finishes(self, entry: Entry) -> Condition:
        """When the inside of the state can finish in the instant of its entry."""
        conditions, state = self._conditions, entry.state
        finishes = conditions.always if state.regions else conditions.never
        if state.body:
            finishes = self._body_terminates(state.body)
        for region in state.regions:
            finishes &= self._region_finishes(region, entry.way)
        return self._if_started(state, finishes)

    def _if_started(self, state: State, inside: Condition) -> Condition:
        """A condition on the first instant of the inside, as seen from outside the state."""
        condition = self._conditions.outside_scope(state.signals, inside)
        if state.suspension and state.suspension.immediate:
            condition &= self._conditions.fails(state.suspension.trigger)
        return condition

    def _body_terminates(self, body: Body) -> Condition:
        return CompletionAnalysis(body.expanded, self._conditions).terminates(body.expanded)

    def _region_finishes(self, region: Region, way: Way) -> Condition:
        conditions = self._conditions
        starts = self._starts(region, way)
        reached = postorder(starts, self.targets)
        values = self.solve({entry: conditions.always if entry.state.final else conditions.never for entry in reached})
        finishes = conditions.never
        for entry in starts:
            finishes |= values[entry]
        return finishes

    def _inside_escapes(self, entry: Entry) -> tuple[dict[Transition, Condition], Condition]:
        """When each escape can fire and prevail in the instant of the entry, and when it can be that none fires."""
        conditions, state = self._conditions, entry.state
        outcomes = [self._region_outcomes(region, entry.way) for region in state.regions]
        yielding = [rests for _, rests in outcomes]  # when each region can let the escape at hand prevail
        stays = conditions.outside_scope(state.signals, reduce(and_, yielding))
        if state.suspension and state.suspension.immediate:
            stays |= conditions.holds(state.suspension.trigger)
        prevailing = {}
        for transition in reversed(self._levels.escapes[state]):
            for place, (escapes, _) in enumerate(outcomes):
                if transition in escapes:
                    others = yielding[:place] + yielding[place + 1 :]
                    prevailing[transition] = self._if_started(state, reduce(and_, others, escapes[transition]))
                    yielding[place] |= escapes[transition]
        return prevailing, stays

    def _region_outcomes(self, region: Region, way: Way) -> tuple[dict[Transition, Condition], Condition]:
        """When each escape can leave the region as it starts, and when it can come to rest or finish instead."""
        never = self._conditions.never
        reached = dict.fromkeys(self._starts(region, way), self._conditions.always)
        pending = deque(reached)
        while pending:
            entry = pending.popleft()
            for edge in self.edges(entry):
                before = reached.get(edge.target, never)
                if (after := before | (reached[entry] & edge.condition)) != before:
                    reached[edge.target] = after
                    pending.append(edge.target)
        escapes: dict[Transition, Condition] = {}
        rests = never
        for entry, when in reached.items():
            surface = self._surface(entry)
            rests |= when & surface.rests
            for transition, fires in surface.escapes.items():
                escapes[transition] = escapes.get(transition, never) | (when & fires)
        return escapes, rests

    def _starts(self, region: Region, way: Way) -> list[Entry]:
        """Where the region can start when its state is entered in this way."""
        if isinstance(way, Entry) and way.state.region is region:
            return [way]
        starts = [Entry(state, None) for state in region.states if state.initial]
        if way in ("shallow", "deep"):
            starts += [entry_of(state, "deep" if way == "deep" else None) for state in self.resting_states(region)]
        return starts

    def resting_states(self, region: Region) -> list[State]:
        """The states that the region can remember: it is there at the end of an instant, or escapes from there."""

        def within(state: State) -> list[Transition]:
            return [transition for transition in self._levels.leaving(state) if transition.home is region]

        starts = [state for state in region.states if state.initial]
        starts += [entry.state for entry in self._levels.starts.get(region, ())]
        reachable = postorder(starts, lambda state: [transition.entry.state for transition in within(state)])
        awaited = {t.entry.state for state in reachable for t in within(state) if t.timing == "non-instantaneous"}
        return [state for state in reachable if not state.final and (state in awaited or self._may_stay(state))]

    def _may_stay(self, state: State) -> bool:
        """Whether entering it can lead to no other state of its region."""
        if not state.conditional and any(t.home is not state.region for t in self._levels.leaving(state)):
            return True
        stays = self._conditions.always
        for transition in state.transitions:
            stays &= self._may_pass(transition)
        return bool(stays != self._conditions.never)


def _on_entry(transition: Transition, *, outcome: bool) -> Expr | None:
    """The trigger at age 0. Each term whose limit is not constant goes the way that favours the outcome."""
    if transition.trigger is None or not transition.source.timers:
        return transition.trigger
    return _favouring(at_age_zero(transition.trigger), outcome=outcome)


def _favouring(trigger: Expr, *, outcome: bool) -> Expr:
    if isinstance(trigger, Not):
        return negation(_favouring(trigger.operand, outcome=not outcome))
    if isinstance(trigger, (And, Or)):
        parts = [_favouring(part, outcome=outcome) for part in trigger.operands]
        return conjunction(*parts) if isinstance(trigger, And) else disjunction(*parts)
    return (TRUE if outcome else FALSE) if timer_of(trigger) else trigger
