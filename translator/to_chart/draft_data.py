"""From a draft to the JSON form of a chart, as dictionaries and lists."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from syncharts.translator.chart.elements import Chart
from syncharts.translator.support.diagnostics import Diagnostic
from syncharts.translator.support.names import Namer
from syncharts.translator.to_chart.draft import (
    DraftAction,
    DraftChart,
    DraftDeclaration,
    DraftProperty,
    DraftRegion,
    DraftState,
    DraftTransition,
    states_in,
)

Data = dict[str, Any]
# Resolves and checks a chart that is given as data. The chart is None if there is none, even for finding errors.
Resolve = Callable[[Data], tuple[Chart | None, list[Diagnostic]]]


def chart_data(chart: DraftChart) -> Data:
    """The chart, without the keys that have their default. Siblings that share a name are renamed in the draft."""
    head = _given(
        period=chart.period,
        host="\n\n".join(filter(None, [chart.host, chart.modules])),
        enums=[_given(name=enum.name, values=enum.values, description=enum.description) for enum in chart.enums],
        constants=[_declaration(constant, "value") for constant in chart.constants],
        inputs=[_declaration(signal) for signal in chart.inputs],
        sensors=[_declaration(sensor) for sensor in chart.sensors],
        outputs=[_declaration(signal) for signal in chart.outputs],
        relations=chart.relations,
    )
    return head | _StateWriter(chart.root).state(chart.root)


def _given(**values: Any) -> Data:
    return {key: value for key, value in values.items() if value}


def _declaration(item: DraftDeclaration, value_key: str = "init") -> Data:
    flags = {"shared": item.shared, "variable": item.variable, value_key: item.value}
    return _given(name=item.name, type=item.type, combine=item.combine, description=item.description, **flags)


def _action(action: DraftAction) -> Data:
    data = _given(trigger=action.trigger, guard=action.guard, effect=action.effect, description=action.description)
    return data if action.immediate else data | {"immediate": False}


def _property(item: DraftProperty) -> Data:
    return {item.quantifier: item.text} | _given(description=item.description)


def state_paths(root: DraftState) -> Callable[[DraftState], str]:
    """Gives the shortest sure way to name a state from anywhere: its name if no other has that, else its path."""
    return _StateWriter(root).path


class _StateWriter:
    def __init__(self, root: DraftState) -> None:
        self._places: dict[DraftState, tuple[DraftState, DraftRegion, int]] = {}
        self._names: dict[DraftRegion, set[str]] = {}
        for parent in states_in(root):
            _make_names_unique([region for region in parent.regions if region.name])
            for number, region in enumerate(parent.regions, 1):
                self._names[region] = _make_names_unique(region.states)
                self._places.update(dict.fromkeys(region.states, (parent, region, number)))
        self._uses = Counter(state.name for state in self._places)

    def state(self, state: DraftState) -> Data:
        suspend = state.suspend
        data = _given(
            name=state.name,
            initial=state.initial,
            final=state.final,
            conditional=state.conditional,
            description=state.description,
            signals=[_declaration(signal) for signal in state.signals],
            variables=[_declaration(variable) for variable in state.variables],
            entry=[_action(action) for action in state.entry],
            during=[_action(action) for action in state.during],
            exit=[_action(action) for action in state.exit],
            suspend=suspend
            and _given(trigger=suspend.trigger, immediate=suspend.immediate, description=suspend.description),
            body=state.body,
            run=state.run,
            bind=state.bind,
            asserts=[_property(one) for one in state.properties if one.keyword == "assert"],
            assumes=[_property(one) for one in state.properties if one.keyword == "assume"],
            transitions=[self._transition(transition, state) for transition in state.transitions],
        )
        regions = [
            _given(name=region.name, description=region.description, states=[self.state(one) for one in region.states])
            for region in state.regions
        ]
        is_direct = len(regions) == 1 and list(regions[0]) == ["states"]
        return data | (regions[0] if is_direct else _given(regions=regions))

    def _transition(self, transition: DraftTransition, source: DraftState) -> Data:
        usual = "instantaneous" if source.conditional or transition.kind == "terminate" else "delayed"
        count = transition.count
        return _given(
            to=self.path(transition.to, source),
            kind=transition.kind != "weak" and transition.kind,
            timing=transition.timing != usual and transition.timing,
            trigger=transition.trigger,
            guard=transition.guard,
            count=int(count) if count.isascii() and count.isdigit() else count,
            effect=transition.effect,
            history=transition.history,
            description=transition.description,
        )

    def path(self, target: DraftState, source: DraftState | None = None) -> str:
        """The target's name if that is enough, else its whole path, with the regions that tell namesakes apart."""
        own_region = self._places[source][1] if source else None
        if self._places[target][1] is own_region or (self._uses[target.name] == 1 and "/" not in target.name):
            return target.name
        steps, state = [], target
        while state in self._places:
            parent, region, number = self._places[state]
            steps.append(state.name)
            is_hidden = (
                parent not in self._places and len(steps) == 1 and own_region and state.name in self._names[own_region]
            )
            if is_hidden or any(state.name in self._names[other] for other in parent.regions if other is not region):
                steps.append(region.name or f"region{number}")
            state = parent
        return "/".join(reversed(steps))


def _make_names_unique(siblings: Sequence[DraftState | DraftRegion]) -> set[str]:
    namer, seen = Namer(sibling.name for sibling in siblings), set()
    for sibling in siblings:
        if sibling.name in seen:
            sibling.name = namer.fresh(sibling.name)
        seen.add(sibling.name)
    return seen
