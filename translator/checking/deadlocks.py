"""Words the error for an instant that is not constructive, as a shortest cycle of its wait-for graph.

Each node at which control is blocked waits for a signal. The signal is undecided because some emission of it may yet
run, and that emission lies behind a blocked node in its turn. Followed far enough, this must close a cycle. An access
to a shared variable waits for an earlier access in the same way.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.data.signal_wording import SHOWN, listed, path_text
from syncharts.translator.flow.access_ordering import AccessWire
from syncharts.translator.flow.flow_graph import Branch, Node, Wire
from syncharts.translator.flow.ternary_evaluation import CycleSolver
from syncharts.translator.support.breadth_first import BreadthFirstSearch
from syncharts.translator.support.diagnostics import Diagnostic, Note
from syncharts.translator.support.graphs import components, is_cycle

_HINT = "break the cycle with pre(), a pause, or a weak abortion in place of a strong one"
_CHART_HINT = "break the cycle with pre(), a non-instantaneous transition, or a weak one in place of a strong one"
_ORDER_HINT = "a shared variable is accessed in written order: emit before the access, test pre(), or swap the {}"


class _WaitEdge(NamedTuple):
    """`waiter` needs the wire, which `emitter` may still raise once control gets past the blocked node `blocker`."""

    waiter: Node
    wire: Wire
    emitter: Node
    blocker: Node

    @property
    def role(self) -> str | None:
        """That of the signal or variable: None if it is the user's."""
        if isinstance(self.wire, AccessWire):
            return self.wire.accesses[self.waiter].variable.role
        return self.signals[0].role

    @property
    def signals(self) -> list[Signal]:
        return [self.wire.signal] if self.wire.signal else []


def describe_deadlock(solver: CycleSolver, holds: Callable[[Variable], bool]) -> Diagnostic:
    """The error for a solver that is stuck. `holds` gives the value of each of its observed flags in that instant."""
    cycle = _shortest_cycle(_wait_graph(solver, holds))
    first = cycle.index(min(cycle, key=_reporting_order))
    cycle = cycle[first:] + cycle[:first]
    # The message follows the flow of information: from each signal to the one that depends on it.
    cycle = [cycle[0], *cycle[:0:-1]]
    place, waits = _waiting(cycle[0])
    message = f"causality cycle: {waits}, which depends on it within the instant"
    names = [_name(edge) for edge in cycle if edge.role is None]
    if len(names) > 1:
        message += f" ({path_text(names)})"
    hint = _CHART_HINT if place.context else _HINT
    if isinstance(cycle[0].wire, AccessWire):
        hint = _ORDER_HINT.format("regions" if place.context else "branches")
    return Diagnostic("error", place, message, hint, _notes(cycle))


def _name(edge: _WaitEdge) -> str:
    if isinstance(edge.wire, AccessWire):
        return edge.wire.accesses[edge.waiter].variable.name
    return ("?" if _needs_value(edge.waiter) else "") + edge.wire.name


def _reporting_order(edge: _WaitEdge) -> tuple[object, ...]:
    """The message starts at a variable or else a signal of the user's if it can, and then at the earliest place."""
    return edge.role == "", edge.role is not None, not isinstance(edge.wire, AccessWire), *edge.waiter.location[1:3]


def _wait_graph(solver: CycleSolver, holds: Callable[[Variable], bool]) -> dict[Node, list[_WaitEdge]]:
    """The edges from each blocked node."""
    blocked = [node for node, flag in solver.blocked.items() if holds(flag)]
    blocker = {node: node for node in blocked}
    search = BreadthFirstSearch[Node, None](*blocked)
    for node in search:
        for target in solver.edges[node]:
            if target in solver.pending and holds(solver.pending[target]):
                blocker.setdefault(target, blocker[node])
                search.reach(target)
    return {
        node: [
            _WaitEdge(node, wire, emitter, blocker[emitter])
            for wire in node.waits
            if (wire.signal or isinstance(wire, AccessWire))
            and wire in solver.raisers
            and (_needs_value(node) or not holds(wire))
            for emitter in solver.raisers[wire]
            if emitter in blocker
        ]
        for node in blocked
    }


def _needs_value(node: Node) -> bool:
    return not isinstance(node, Branch) or node.on_data


def _shortest_cycle(edges: dict[Node, list[_WaitEdge]]) -> list[_WaitEdge]:
    """A shortest cycle through the textually first node of a component that waits for no other cycle."""

    def blockers(node: Node) -> list[Node]:
        return [edge.blocker for edge in edges[node]]

    component = next(part for part in components(edges, blockers) if is_cycle(part, blockers))
    start = min(component, key=lambda node: node.location[1:3])
    search = BreadthFirstSearch[Node, _WaitEdge](start)
    for node in search:
        for edge in edges[node]:
            if edge.blocker is start:
                return [*search.path(), edge]
            search.reach(edge.blocker, edge)
    raise AssertionError("every node of the component is on a cycle")


def _notes(cycle: list[_WaitEdge]) -> list[Note]:
    """A note for each emission and wait on the cycle. A generated signal with an empty role is skipped."""
    notes: list[Note] = []
    for edge in [*cycle[1:], cycle[0]]:
        if edge.role != "":
            notes += [_emitting(edge)] if edge is cycle[0] else [_emitting(edge), _waiting(edge)]
    notes = [note for note in notes if note[0].line or note[0].context]
    return notes if len(notes) <= SHOWN else [*notes[: SHOWN - 1], notes[-1]]


def _waiting(edge: _WaitEdge) -> Note:
    if isinstance(edge.wire, AccessWire):
        own, earlier = edge.wire.accesses[edge.waiter], edge.wire.accesses[edge.emitter]
        who = own.location.context or "this"
        return own.location, f"{who} must {own.kind} '{own.variable.name}' after an earlier {earlier.kind}"
    place, awaited = edge.waiter.location, listed(edge.signals)
    if _needs_value(edge.waiter):
        return place, f"{place.context or 'this'} waits for the value of {awaited}"
    return place, f"{place.context or 'this test'} waits {'for' if edge.role is None else 'to learn'} {awaited}"


def _emitting(edge: _WaitEdge) -> Note:
    place, verb = edge.emitter.location, "emit" if edge.role is None else "decide"
    if isinstance(edge.wire, AccessWire):
        access = edge.wire.accesses[edge.emitter]
        return place, f"only then can {place.context or 'this'} {access.kind} '{access.variable.name}'"
    return place, f"only then can {place.context or 'this'} {verb} {listed(edge.signals)}"
