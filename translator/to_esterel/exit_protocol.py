"""The exit protocol: how the exit actions of inner states get to run when an outer state is left.

Esterel's `abort` gives its body no control. So a state with exit actions somewhere inside it does not abort that
inside. It controls the inside by local signals, and leaves once the inside has reacted to them:

- `run` is emitted in each later instant in which the inside may react. A state that is resumed without it stays put.
- `leave` is emitted when the state is left. Each inner state tests it where its reaction ends, passes it on to its own
  inside, and then runs its exit actions, which thus come innermost first and within the scopes that they can see.

Both signals enable code by their presence; neither disables code. That keeps the text constructive: while it is still
unknown whether the state is resumed at all, a signal can be known to be absent but not to be present, and absence is
then enough to rule out the emissions of the inside.

The effects of a weak transition, and of an escape, come after the reaction of the inside. That order is observable if
inner exit actions emit a feedback signal (one that the chart also tests) or call the host. Then they wait for a third
signal, `go`, which follows `leave` once a fourth, `busy`, is known to be absent. `busy` is a barrier: it is never
emitted, but each thread has an emission of it that is ruled out only when the thread has reached the end of its
reaction.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from syncharts.translator.chart.elements import Chart, Region, State
from syncharts.translator.chart.index import LevelIndex
from syncharts.translator.chart.uses import Uses, children_of, feedback_signals, tested_by, uses_in, uses_of
from syncharts.translator.data.actions import Call
from syncharts.translator.data.objects import Signal
from syncharts.translator.esterel import syntax as s
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.to_esterel.access_conflicts import AccessConflicts
from syncharts.translator.to_esterel.naming import Names
from syncharts.translator.to_esterel.phrases import Code, present, with_helpers


@dataclass(slots=True)
class ExitProtocol:
    """The names of the signals by which one state controls its inside, and the code that emits and tests them.

    `run` is None if nothing can freeze the inside. Without the barrier, `busy` is None and `go` is the same as `leave`.
    `reached` names the local signal in `end_reaction`. `weak` says that `leave` may come after the inside has reacted,
    and `has_feedback` that whether it comes may depend on that reaction.
    """

    run: str | None
    leave: str
    go: str
    busy: str | None
    reached: str
    weak: bool
    has_feedback: bool
    location: Location

    @property
    def signals(self) -> list[str]:
        return [name for name in dict.fromkeys([self.run, self.leave, self.go, self.busy]) if name]

    def request_exit(self, weak: bool, outer: ExitProtocol | None = None) -> Code:
        """Code that makes the inside leave: for a transition of the state, or because `outer` makes the state leave."""
        go: Code = [s.Emit(self.go, location=self.location)]
        if self.busy is None:
            return go
        if weak:
            go = present(self.busy, [], outer.exit_after_inside(go) if outer else go, self.location)
        return [s.Emit(self.leave, location=self.location), *go]

    def end_reaction(self) -> Code:
        """Code for the end of a thread's reaction: `emit Reached; present Reached else emit busy end`."""
        if self.busy is None:
            return []
        never = present(self.reached, [], [s.Emit(self.busy, location=self.location)], self.location)
        return with_helpers([self.reached], [s.Emit(self.reached), *never], self.location, {})

    def exit_if_requested(self, exit_actions: Code) -> Code:
        """Code for the end of a reaction, which runs the exit actions if the outer state is left."""
        return [*self.end_reaction(), *present(self.go, exit_actions, at=self.location)]

    def exit_after_inside(self, exit_actions: Code) -> Code:
        """The same, for a place where `leave` is known to be present."""
        return self.exit_if_requested(exit_actions) if self.busy else exit_actions


class ExitProtocols:
    """Decides where a chart needs the protocol.

    `of_state` has the protocol by which a state controls its inside, and `of_region` the one that a region obeys. A
    state with nothing of its own to add just forwards the protocol of its region, and then the two are one object.
    The states in `barriers` get a barrier even if they do not need it.
    """

    def __init__(
        self, chart: Chart, levels: LevelIndex, conflicts: AccessConflicts, names: Names, barriers: set[State]
    ) -> None:
        self._chart = chart
        self._barriers = barriers
        self._levels = levels
        self._names = names
        self.of_state: dict[State, ExitProtocol] = {}
        self.of_region: dict[Region | None, ExitProtocol] = {}
        around_exits = _containing(chart, lambda state: bool(state.exit))
        for state in chart.states:
            outer = self.of_region.get(state.region)
            for_escapes = self.serves_escapes(state)
            if state in around_exits and (
                outer or for_escapes or any(t.kind != "terminate" for t in state.transitions)
            ):
                defers = outer and outer.weak and state in conflicts.late_exits
                only_forwards = not (state.transitions or state.suspension or state.exit or for_escapes or defers)
                protocol = self.of_state[state] = outer if outer and only_forwards else self._new_protocol(state, outer)
                for region in state.regions:
                    if protocol.busy or any(inner.exit or inner in around_exits for inner in region.states):
                        self.of_region[region] = protocol

    def serves_escapes(self, state: State) -> bool:
        """Whether an escape from one region of the state leaves others behind."""
        return state in self._levels.escapes and len(state.regions) > 1

    def has_own(self, state: State) -> bool:
        """Whether a state with a protocol drives it, and does not just forward that of its region."""
        return self.of_state[state] is not self.of_region.get(state.region)

    def controlling(self, state: State) -> list[State]:
        """The states whose own protocols can make the state leave, innermost first."""
        around = takewhile(self.of_state.__contains__, list(state.outwards())[1:])
        return [outer for outer in around if self.has_own(outer)]

    def _new_protocol(self, state: State, outer: ExitProtocol | None) -> ExitProtocol:
        weak = [t for t in state.transitions if t.kind == "weak"]
        after_reaction = bool(weak) or self.serves_escapes(state)
        freezes = state.suspension or any(t.kind == "strong" for t in state.transitions) or (outer and outer.run)
        ordered = bool(outer and outer.busy) or (
            after_reaction and (state in self._barriers or state in self._exit_order_shows)
        )
        has_feedback = (
            ordered
            or bool(outer and outer.has_feedback)
            or state in self._levels.escapes
            or (self._may_wait(tested_by(weak)) and state in self._awaited)
        )
        leave = self._names.helper(state, "leave")
        return ExitProtocol(
            run=self._names.helper(state, "run") if freezes else None,
            leave=leave,
            go=self._names.helper(state, "go") if ordered else leave,
            busy=self._names.helper(state, "busy") if ordered else None,
            reached=self._reached if ordered else "",
            weak=after_reaction or bool(outer and outer.weak),
            has_feedback=has_feedback,
            location=state.location,
        )

    def _may_wait(self, uses: Uses) -> bool:
        """Whether code can have to wait for other code: for a feedback signal, or for its turn at a shared variable."""
        return bool(uses.shared or (uses.tested and uses.tested & self._feedback))

    def _may_be_awaited(self, uses: Uses) -> bool:
        return bool(uses.shared or uses.emitted & self._feedback)

    @cached_property
    def _reached(self) -> str:
        return self._names.data.fresh("Reached")

    @cached_property
    def _uses(self) -> dict[State, Uses]:
        return {state: uses_of(state) for state in self._chart.states}

    @cached_property
    def _feedback(self) -> set[Signal]:
        return feedback_signals(self._uses.values())

    @cached_property
    def _awaited(self) -> set[State]:
        """The states for whose inside other code may wait."""
        own = {state for state in self._chart.states if self._may_be_awaited(_own_actions(state))}
        return own | _containing(self._chart, lambda state: self._may_be_awaited(self._uses[state]))

    @cached_property
    def _exit_order_shows(self) -> set[State]:
        """The states that need the barrier if they have a weak transition.

        Their inside may wait and holds an exit action that may be waited for; or it has parallel parts and holds an
        exit action that calls a procedure. Without feedback signals, nothing waits for what comes later in the written
        order.
        """
        chart, found = self._chart, set[State]()
        if self._feedback:
            awaited = _containing(chart, lambda state: self._may_be_awaited(uses_in(state.exit)))
            waiting = _containing(chart, lambda state: self._may_wait(self._uses[state]))
            found = {state for state in awaited if state in waiting or self._may_wait(_own_actions(state))}
        if chart.interface.procedures:
            forking = _containing(chart, _has_parallel_parts)
            calling = _containing(chart, _calls_on_exit)
            found.update(state for state in calling if state in forking or _has_parallel_parts(state))
        return found


def _containing(chart: Chart, is_wanted: Callable[[State], bool]) -> set[State]:
    """The states that have a wanted state somewhere inside them."""
    found: set[State] = set()
    for state in reversed(chart.states):
        if state.regions and any(inner in found or is_wanted(inner) for inner in children_of(state)):
            found.add(state)
    return found


def _has_parallel_parts(state: State) -> bool:
    return len(state.regions) + bool(state.during) > 1


def _calls_on_exit(state: State) -> bool:
    return any(isinstance(effect, Call) for action in state.exit for effect in action.effects)


def _own_actions(state: State) -> Uses:
    return uses_in([*state.entry, *state.during])
