"""Hands the statements in no known shape to the general rules, once the chart around them has been compared."""

from __future__ import annotations

from collections.abc import Sequence

from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_chart.draft import (
    DraftChart,
    DraftDeclaration,
    DraftRegion,
    DraftState,
    DraftTransition,
    states_in,
)
from syncharts.translator.to_chart.recognition.sketches import Sketch, runs_module
from syncharts.translator.to_chart.synthesis import Synthesis


def expand_foreign_statements(chart: DraftChart, drafts: dict[Sketch, DraftState], modules: Sequence[s.Module]) -> None:
    """Each state that holds such a statement gets a region with the states for it."""
    held = [(sketch.foreign, sketch, state) for sketch, state in drafts.items() if sketch.foreign]
    if not held:
        return
    chart.modules *= any(runs_module(sketch) for sketch in drafts if not sketch.foreign)
    synthesis = Synthesis(chart, modules)
    parents = {inner: sketch for sketch in drafts for region in sketch.regions for inner in region.states}
    for statement, sketch, state in held:
        around = [sketch]
        while around[-1] in parents:
            around.append(parents[around[-1]])
        variables = {output.name: output.name for output in chart.outputs if output.variable}
        signals: dict[str, str] = {}
        for outer in reversed(around):
            variables |= _chart_names(outer.variables, drafts[outer].variables)
            signals |= _chart_names(outer.signals, drafts[outer].signals)
        if sketch.exits:  # the terminate transition leads to the stand-in for the jumps, whose last goes on
            state.transitions[0].to = state.transitions[0].to.transitions[-1].to
            if state.transitions[0].to is state:
                state.transitions = []
        is_awaited = any(transition.kind == "terminate" for transition in state.transitions) or state is chart.root
        end = DraftState("Finished", final=True) if is_awaited else None
        exits = {trap: drafts[target] for trap, target in sketch.exits.items()}
        states = synthesis.states_of(statement, state, then=end, exits=exits, variables=variables, signals=signals)
        states[0].initial = True
        state.body, state.regions = "", [DraftRegion([*states, *filter(None, [end])])]
    _drop_passages(chart, {state for sketch, state in drafts.items() if sketch.is_added and sketch.conditional})


def _chart_names(written: list[s.Declaration], drafted: list[DraftDeclaration]) -> dict[str, str]:
    """The draft may have further locals, of a statement that has been expanded already."""
    return {one.name: own.name for one, own in zip(written, drafted, strict=False)}


def _drop_passages(chart: DraftChart, added: set[DraftState]) -> None:
    """Leads transitions past the added conditional states that have no choice, and drops those that nothing enters."""
    if not added:
        return
    states = list(states_in(chart.root))
    homes = {inner: region for state in states for region in state.regions for inner in region.states}
    for state in states:
        for transition in state.transitions:
            passage = transition.to
            if (
                passage in added
                and len(passage.transitions) == 1
                and homes[passage.transitions[0].to] is homes[passage]
            ):
                _lead_past(transition, passage.transitions[0])
    entered = {transition.to for state in states if state not in added for transition in state.transitions}
    waiting = [state for state in added if state.initial or state in entered]
    entered.update(waiting)
    while waiting:
        targets = [transition.to for transition in waiting.pop().transitions if transition.to not in entered]
        entered.update(targets)
        waiting += targets
    for region in set(homes.values()):
        region.states = [state for state in region.states if state in entered or state not in added]


def _lead_past(transition: DraftTransition, onward: DraftTransition) -> None:
    waits = onward.timing == "non-instantaneous"
    if not onward.effect and (transition.timing == "instantaneous" or (transition.timing == "delayed" and not waits)):
        transition.to, transition.history = onward.to, onward.history
        transition.timing = onward.timing if waits else transition.timing
