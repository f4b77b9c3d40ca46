"""Maps a recognised chart again, with the choices that its text shows.

After an edit, a text may hold more than its chart needs: a clock that counts further, a signal for an `in` that is
gone, a thread of tests where an abortion would do. None of that changes the meaning, so the mapping is asked for it.
"""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.translator.chart.elements import Activity, Chart, State, Timer
from syncharts.translator.data import expressions as e
from syncharts.translator.data.data_types import INTEGER, TYPES, UINT32
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.esterel.printer import print_expression
from syncharts.translator.esterel.spelling import spell
from syncharts.translator.to_chart.recognition.sketches import ClockUse, Sketch
from syncharts.translator.to_esterel.translation_plan import Choices, TranslationPlan

# The limits of an age that is compared with something other than a constant.
_ENDLESS = [s.Value(TYPES[name].values[-1], name) for name in (INTEGER, UINT32)]


def plan_like(chart: Chart, states: dict[Sketch, State]) -> TranslationPlan:
    """The plan for mapping the chart. That is changed, and good for nothing else afterwards."""
    choices, recalled = Choices(), {transition.target for transition in chart.transitions if transition.history}
    for sketch, state in states.items():
        if sketch.threaded:
            choices.threaded.add(state)
        if any(sketch.ways) and "" in sketch.ways:  # the code does not always tell deep history from shallow
            choices.ways[state] = [None]
        if any(sketch.ways) and recalled.isdisjoint(state.outwards()):  # an edit has taken the last use of history
            choices.ways[state] = [way or None for way in sketch.ways]
        if sketch.own_scope:
            choices.own_scope.add(state)
        if sketch.has_barrier:
            choices.barriers.add(state)
        if sketch.decisive:
            choices.decisive.add(state)
        if sketch.activity and not state.active and state.region:
            state.active = Activity(sketch.activity, state=state, root=chart.root)
        if sketch.clock != ClockUse():
            state.timers = [*_timers(sketch.clock, state, chart), *state.timers]
        for written, region in zip(sketch.regions, state.regions, strict=not sketch.run):
            if 0 not in written.numbers.values():
                choices.numbers[region] = {states[inner]: number for inner, number in written.numbers.items()}
    return TranslationPlan(chart, choices)


def outer_helpers(states: Iterable[State], chart: Chart, plan: TranslationPlan) -> set[str]:
    """The helpers that are declared outside the state that they serve."""
    ways = [plan.histories.ways(state) for state in states]
    signals = {signal for one in ways if not one.own_scope for signal in one.signals.values()}
    return signals.union(
        plan.activity.around_chart(chart.root), [one.variable for one in plan.histories.memories.values()]
    )


def _timers(clock: ClockUse, state: State, chart: Chart) -> list[Timer]:
    """A timer for each term that the clock serves, in its order."""
    known: dict[str, e.Expr] = {one.name: e.Named(one) for one in chart.interface.constants if one.value is not None}
    known |= {print_expression(spell(timer.limit, lambda item: item.name)): timer.limit for timer in state.timers}
    terms = clock.terms + ([s.Apply("after", [clock.greatest_age])] if clock.greatest_age else [])
    # Each `every` is listed for its phase. In a macrostate it is listed again for its signal, and that order counts.
    terms = [term for place, term in enumerate(terms) if term.function == "after" or term not in terms[place + 1 :]]
    timers = []
    for term in terms:
        match term.arguments:
            case arguments if not arguments or arguments[0] in _ENDLESS:
                varying = [timer for timer in state.timers if timer.instants is None]
                timers += varying[:1] or [Timer("", kind="after", instants=None, limit=e.Literal(0, INTEGER))]
                continue
            case [s.Value(int(value), "integer")]:
                limit: e.Expr | None = e.Literal(value, INTEGER)
            case [argument, *_]:
                limit = known.get(print_expression(argument))
        instants = limit and constant_value(limit)
        if limit and isinstance(instants, int) and instants > 0:
            timers.append(
                Timer("", kind="every" if term.function == "every" else "after", instants=instants, limit=limit)
            )
    return timers
