"""The rule against instantaneous cycles: transitions that can fire round and round within one instant.

It works on the graph of instantaneous_reachability.py, in two stages. The first lets every trigger go either way and
finds the cyclic strongly connected components. Most charts have none and pay no more. For each component, BDDs then
give the greatest fixed point of "some edge from here fires and leads to an entry where this holds again": exactly the
signal statuses under which control never comes to rest.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import and_

from syncharts.translator.chart.conditions import NODE_CAP, ExactConditions
from syncharts.translator.chart.elements import Activity, Chart, Entry, State, Transition
from syncharts.translator.chart.index import LevelIndex
from syncharts.translator.chart.instantaneous_reachability import InstantaneousEdge, InstantaneousGraph
from syncharts.translator.chart.timers import data_tests
from syncharts.translator.data.expressions import Pre, Status
from syncharts.translator.kernel.instantaneous_completion import Condition, RoughConditions
from syncharts.translator.support.diagnostics import BudgetExceededError, Location, LoopDiagnostic, Note, Report
from syncharts.translator.support.graphs import components, is_cycle, postorder

_SHOWN = 12
_HINT = "make one of them delayed or non-instantaneous, or give them triggers that exclude each other"
_TERMINATE_HINT = "make one of them non-instantaneous, or let the inside wait an instant before it finishes"


def check_instantaneous_cycles(chart: Chart, report: Report) -> None:
    """Reports one cycle for each component that can loop. Raises BudgetExceededError past the limit on BDD nodes."""
    levels = LevelIndex(chart)
    rough = InstantaneousGraph(RoughConditions(), levels)
    entries = [t.entry for t in chart.transitions if t.timing == "instantaneous"]
    cyclic = [component for component in components(entries, rough.targets) if is_cycle(component, rough.targets)]
    if not cyclic:
        return
    conditions = ExactConditions(chart)
    exact = InstantaneousGraph(conditions, levels)
    for component in cyclic:
        try:
            looping = _find_cycle(component, exact, conditions)
        except MemoryError:
            raise _too_hard(component[0].state) from None
        if looping:
            report.add([_explain(*looping, {state.location for state, _ in component})])


def _find_cycle(
    component: list[Entry], graph: InstantaneousGraph, conditions: ExactConditions
) -> tuple[list[Transition], dict[Status | Pre, bool]] | None:
    """A cycle within the component and signal statuses that let it fire, or None if there is none."""
    members = set(component)
    order = postorder(component, lambda entry: [target for target in graph.targets(entry) if target in members])
    assumed = conditions.assumed()
    for combination in _combinations_to_try(order, assumed, graph, conditions):
        endless = graph.solve(dict.fromkeys(order, combination))
        looping = [entry for entry in component if endless[entry] != conditions.never]
        if looping:
            break
    else:
        return None

    def goes_on(edge: InstantaneousEdge) -> bool:
        return edge.target in members and (edge.condition & endless[edge.target]) != conditions.never

    start = looping[0]
    taken: dict[Entry, InstantaneousEdge] = {}
    while start not in taken:
        taken[start] = next(filter(goes_on, graph.edges(start)))
        start = taken[start].target
    cycle = list(taken.values())[list(taken).index(start) :]
    needed = reduce(and_, [edge.condition for edge in cycle])
    allowed = conditions.example(needed & assumed)
    if assumed != conditions.always:
        allowed = {leaf: on for leaf, on in allowed.items() if needed.exists(conditions.holds(leaf)) != needed}
    transitions = [edge.transition for edge in cycle]
    first = min(range(len(cycle)), key=lambda place: transitions[place].source.index)
    return transitions[first:] + transitions[:first], allowed


def _combinations_to_try(
    order: list[Entry], assumed: Condition, graph: InstantaneousGraph, conditions: ExactConditions
) -> Iterator[Condition]:
    """Complete assignments of signal statuses. If any assignment loops, then the last of these does.

    The earlier ones are taken from intermediate values of the fixed-point iteration. Where loops abound, one of them
    loops long before the iteration converges.
    """
    endless = dict.fromkeys(order, assumed)
    next_try = 1
    for changes, value in enumerate(graph.refine(endless), 1):
        if changes >= next_try and value != conditions.never:
            next_try = 2 * changes + len(order) // 2
            yield conditions.instance(value, otherwise=True)
    if exact := [value for value in endless.values() if value != conditions.never]:
        yield conditions.instance(exact[0], otherwise=False)


def _explain(cycle: list[Transition], allowed: dict[Status | Pre, bool], places: set[Location]) -> LoopDiagnostic:
    path = [f"'{transition.source.path}'" for transition in [*cycle, cycle[0]]]
    statuses = sorted(_spell(leaf, present) for leaf, present in allowed.items())
    when = f" when {' and '.join(_shortened(statuses))}" if statuses else ""
    guards = ", if its guards hold" if any(map(data_tests, cycle)) else ""
    message = (
        f"instantaneous loop: {' -> '.join(_shortened(path))} can repeat for ever within one instant{when}{guards}"
    )
    hint = _TERMINATE_HINT if any(transition.kind == "terminate" for transition in cycle) else _HINT
    # The message stands at the first transition, which needs a note of its own only if it is not plain.
    notes = [_note(t) for t in cycle[:_SHOWN] if t is not cycle[0] or t.kind == "terminate" or t.history or t.escapes]
    return LoopDiagnostic("error", cycle[0].location, message, hint, notes, places=places)


def _spell(leaf: Status | Pre, present: bool) -> str:
    if isinstance(leaf, Pre):
        term = leaf.signal.name if isinstance(leaf.signal, Activity) else f"pre({leaf.signal.name})"
        return f"{term} is {'true' if present else 'false'}"
    return f"{leaf.signal.name} is {'present' if present else 'absent'}"


def _shortened(items: list[str]) -> list[str]:
    return items if len(items) <= _SHOWN + 1 else [*items[: _SHOWN - 1], f"({len(items) - _SHOWN} more)", items[-1]]


def _note(transition: Transition) -> Note:
    leaves = "can finish at once, and is then left" if transition.kind == "terminate" else "is left at once"
    history = f" with {transition.history} history" if transition.history else ""
    return transition.location, f"'{transition.source.path}' {leaves} for '{transition.target.path}'{history}"


def _too_hard(state: State) -> BudgetExceededError:
    return BudgetExceededError(
        f"{state.location}: could not decide, within {NODE_CAP:,} BDD nodes, whether the instantaneous transitions "
        f"around '{state.path}' can loop; make one in each cycle non-instantaneous, or simplify their triggers"
    )
