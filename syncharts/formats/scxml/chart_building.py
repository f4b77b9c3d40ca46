"""The chart's document, from the arrows of a `ChartReaction` and their labels.

Each state keeps its id and its place. A part of a `<parallel>` becomes a region, with a state of its own only if it
needs one. Conditional states stand for `<if>` in a transition, and start a region that can start in several ways.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any, TypeVar

from syncharts.document import models
from syncharts.document.places import Place
from syncharts.document.validation import ElementBuilder
from syncharts.formats.scxml.arrow_labels import ChartLabel
from syncharts.formats.scxml.chart_actions import EffectWriter
from syncharts.formats.scxml.chart_plan import ChartPlan
from syncharts.formats.scxml.chart_reaction import ChartArrow, initial_child
from syncharts.formats.scxml.formulas import TRUE, Formula, chart_text
from syncharts.formats.scxml.scxml_events import descriptor_tree, fresh_identifier
from syncharts.formats.scxml.scxml_model import Alternatives, Content, ScxmlState
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.support.names import Namer

E = TypeVar("E", bound=models.Element)
_Fields = dict[str, Any]


class ChartBuilder:
    def __init__(self, plan: ChartPlan, builder: ElementBuilder) -> None:
        self._plan, self._machine, self._builder = plan, plan.machine, builder
        self._writer = EffectWriter(self._plan.namer, plan.signals, plan.variables)
        self._state_names = Namer(self._machine.by_id)
        self._added: dict[ScxmlState, list[models.StateElement]] = defaultdict(list)
        self._selectors: dict[ScxmlState, list[models.VariableElement]] = defaultdict(list)
        self._flags: dict[ScxmlState, list[models.SignalElement]] = defaultdict(list)

    def chart(self) -> models.ChartDocument:
        machine, plan, root = self._machine, self._plan, self._machine.root
        inside = self._inside(root)
        inside["signals"] += [self._build(models.SignalElement, root.place, name=one) for one in plan.signals.values()]
        if copies := [f"{copy} := {name}" for name, copy in plan.copies.items()]:
            inside["during"].insert(0, self._build(models.DuringElement, root.place, effect="; ".join(copies)))
        memories = [state.memory for state in machine.states if state.memory]
        enums = [
            (one.variable.type, [value.value for value in (one.nothing, *one.values.values())])
            for one in memories
            if one.variable.value in plan.variables
        ]
        return self._build(
            models.ChartDocument,
            root.place,
            name=root.id,
            comments=tuple(root.comments),
            period="1 ms" if machine.timeouts else "",
            enums=[self._build(models.EnumElement, root.place, name=name, values=values) for name, values in enums],
            inputs=[self._build(models.SignalElement, place, name=name) for name, place in machine.inputs.values()],
            outputs=[self._build(models.OutputElement, place, name=name) for name, place in machine.outputs.items()],
            relations=[self._build(models.TextElement, root.place, text=text) for text in self._relations()],
            **inside,
        )

    def _build(self, model: type[E], place: Place, **fields: Any) -> E:
        """Messages about the element point to the start of the SCXML element that it comes from."""
        built = self._builder.build(model, "state", fields, Place(place.start()))
        if built is None:
            raise self._builder.refusal(place.start(), "cannot import this element")
        return built

    # Declarations

    def _relations(self) -> list[str]:
        """An instant has at most one event."""
        names = {descriptor: name for descriptor, (name, _) in self._machine.inputs.items()}
        relations = []
        for wider, narrower in descriptor_tree(names).items():
            relations += [" # ".join([names[one] for one in narrower])] * (len(narrower) > 1)
            relations += [f"{names[one]} => {names[wider]}" for one in narrower if wider]
        return relations

    def _variables(self) -> list[models.VariableElement]:
        plan, root = self._plan, self._machine.root
        data = {datum.variable.value: datum for datum in self._machine.data}
        declared = []
        for name, type_name in plan.variables.items():
            datum = data.get(name)
            initial = chart_text(plan.first_values[name]) if name in plan.first_values else ""
            fields = {"name": name, "type": type_name, "init": initial, "shared": name in plan.shared}
            declared.append(self._build(models.VariableElement, datum.place if datum else root.place, **fields))
        return declared

    # States

    def _inside(self, state: ScxmlState) -> _Fields:
        plan = self._plan
        fields: _Fields = {"entry": self._actions(state.on_entry, state), "exit": self._actions(state.on_exit, state)}
        fields["during"] = [
            self._build(models.DuringElement, one.place, trigger=chart_text(test), effect=name, immediate=False)
            for one, test in plan.timeouts(state)
            if (name := plan.signals.get(one.event))
        ]
        fields["during"] += [action for arrow, label in plan.arrows(state) for action in self._during(arrow, label)]
        if state.is_compound:
            fields["states"] = self._region_states(state)
        else:
            fields["regions"] = [self._region(child) for child in state.children]
        fields["signals"] = self._flags[state]
        # Last, since writing the actions adds selectors.
        selectors = self._selectors.pop(state, [])
        fields["variables"] = self._variables() if state.parent is None else []
        fields["variables"] += selectors
        return fields

    def _region(self, part: ScxmlState) -> models.RegionElement:
        if self._plan.is_plain_part(part):
            fields = {"name": part.id, "comments": tuple(part.comments), "states": self._region_states(part)}
            return self._build(models.RegionElement, part.place, **fields)
        return self._build(models.RegionElement, part.place, states=[self._state(part, is_initial=True)])

    def _region_states(self, state: ScxmlState) -> list[models.StateElement]:
        starts = self._plan.starts(state)
        contents = [[content for one in start.defaults for content in one.content] for start, _ in starts]
        needs_choice = len(starts) > 1 or any(map(self._writer.does_something, contents))
        initial = None if needs_choice else starts[0][0].child if starts else initial_child(state)
        states = [self._state(child, is_initial=child is initial) for child in state.children]
        if needs_choice:
            transitions = [
                transition
                for (start, label), content in zip(starts, contents, strict=True)
                for transition in self._transitions(label, state.place, self._route(content, start.child.id, state))
            ]
            name = self._state_names.fresh(f"{state.id}_start" if state.parent else "start")
            fields = {"name": name, "initial": True, "conditional": True, "transitions": transitions}
            states.insert(0, self._build(models.StateElement, state.place, **fields))
        return states + self._added.pop(state, [])

    def _state(self, state: ScxmlState, *, is_initial: bool) -> models.StateElement:
        plan = self._plan
        fields = {"name": state.id, "initial": is_initial, "comments": tuple(state.comments)}
        if plan.is_final(state):
            return self._build(models.StateElement, state.place, **fields, final=True)
        transitions = [one for arrow, label in plan.arrows(state) for one in self._arrow(arrow, label)]
        if state.ends_machine and state.parent:
            # A chart's final state has no actions.
            name = self._state_names.fresh(f"{state.id}_end")
            self._added[state.parent].append(self._build(models.StateElement, state.place, name=name, final=True))
            transitions = [self._build(models.TransitionElement, state.place, to=name, timing="instantaneous")]
        return self._build(models.StateElement, state.place, **fields, **self._inside(state), transitions=transitions)

    # Actions and transitions

    def _guarded(self, contents: list[Content], state: ScxmlState, place: Place) -> list[tuple[Place, _Fields]]:
        actions = self._writer.actions(contents, place)
        while self._writer.selectors:
            fields = {"name": self._writer.selectors.pop(0), "type": INTEGER}
            self._selectors[state].append(self._build(models.VariableElement, place, **fields))
        return [(one.place, {"guard": _text(one.guard), "effect": "; ".join(one.effects)}) for one in actions]

    def _actions(self, contents: list[Content], state: ScxmlState) -> list[models.ActionElement]:
        guarded = self._guarded(contents, state, state.place)
        return [self._build(models.ActionElement, place, **fields) for place, fields in guarded]

    def _during(self, arrow: ChartArrow, label: ChartLabel) -> list[models.DuringElement]:
        transition, place = arrow.transition, arrow.transition.place
        actions = self._guarded(transition.content, arrow.site, place) if arrow.kind == "during" else []
        tests = [{"trigger": _text(trigger), "guard": _text(guard)} for trigger, guard in label.cases]
        if not actions or not tests:
            return []
        if len(tests) == 1 and not tests[0]["guard"]:
            actions = [(at, tests[0] | fields) for at, fields in actions]
        elif len(tests) == len(actions) == 1 and not actions[0][1]["guard"]:
            actions = [(place, actions[0][1] | tests[0])]
        else:  # the label is tested once, before any of the content runs
            flag = fresh_identifier(self._plan.namer, "taken")
            self._flags[arrow.site].append(self._build(models.SignalElement, place, name=flag))
            actions = [(at, fields | {"trigger": flag}) for at, fields in actions]
            actions[:0] = [(place, test | {"effect": flag}) for test in tests]
        actions[0][1].update(_remarks(arrow, label))
        return [self._build(models.DuringElement, at, **one, immediate=arrow.first is not None) for at, one in actions]

    def _arrow(self, arrow: ChartArrow, label: ChartLabel) -> list[models.TransitionElement]:
        if arrow.destination is None:
            return []
        transition, (target, history) = arrow.transition, arrow.destination
        fields = self._route(transition.content, target.id, transition.domain, history)
        if arrow in self._plan.terminations:
            fields["kind"] = "terminate"
        else:
            fields |= {"kind": arrow.kind, "timing": None if arrow.first is None else "instantaneous"}
        return self._transitions(label, transition.place, fields | _remarks(arrow, label))

    def _transitions(self, label: ChartLabel, place: Place, fields: _Fields) -> list[models.TransitionElement]:
        return [
            self._build(models.TransitionElement, place, **fields, trigger=_text(trigger), guard=_text(guard))
            for trigger, guard in label.cases
        ]

    def _route(self, contents: list[Content], to: str, home: ScxmlState, history: str | None = None) -> _Fields:
        """The fields of a transition that runs the content on its way. Conditional states are added to the home."""
        effects: list[str] = []
        for content in reversed(contents):
            if effect := self._writer.effect(content):
                effects.insert(0, effect)
            elif isinstance(content, Alternatives) and self._writer.does_something([content]):
                if effects:
                    joined = [(TRUE, {"to": to, "history": history, "effect": "; ".join(effects)})]
                    to, history, effects = self._choice("end_if", joined, home, content.place), None, []
                branches = [*content.branches, (TRUE, [])]
                branches = branches[: [condition for condition, _ in branches].index(TRUE) + 1]
                routes = [(condition, self._route(body, to, home, history)) for condition, body in branches]
                to, history = self._choice("if", routes, home, content.place), None
        return {"to": to, "history": history, "effect": "; ".join(effects)}

    def _choice(self, name: str, routes: list[tuple[Formula, _Fields]], home: ScxmlState, place: Place) -> str:
        transitions = [self._build(models.TransitionElement, place, **one, guard=_text(guard)) for guard, one in routes]
        fields = {"name": self._state_names.fresh(name), "conditional": True, "transitions": transitions}
        self._added[home].append(self._build(models.StateElement, place, **fields))
        return self._added[home][-1].name


def _text(formula: Formula) -> str:
    return "" if formula == TRUE else chart_text(formula)


def _remarks(arrow: ChartArrow, label: ChartLabel) -> _Fields:
    transition = arrow.transition
    written = transition.written or "no event"
    origin = f" of {transition.source.id}" * (arrow.site is not transition.source)
    description = "" if label.is_own and not origin else f"In SCXML: {written}{origin}"
    return {"description": description, "comments": tuple(transition.comments)}
