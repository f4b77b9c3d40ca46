"""From a linked sketch to a draft: the labels become text, and the comments are applied.

Names and descriptions are simply taken. Whatever else a comment says is a *claim*, which has a key and can be refused.
The caller keeps a claim only if the chart with it still maps to the code.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container
from dataclasses import replace
from itertools import accumulate
from typing import get_args

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Spellings, Verbatim
from syncharts.translator.esterel.printer import print_statement
from syncharts.translator.to_chart.chart_head import chart_head, draft_declaration
from syncharts.translator.to_chart.draft import (
    DraftAction,
    DraftChart,
    DraftDeclaration,
    DraftRegion,
    DraftState,
    DraftSuspension,
    DraftTransition,
    Timing,
)
from syncharts.translator.to_chart.recognition.instants import told_effects
from syncharts.translator.to_chart.recognition.patterns import junction
from syncharts.translator.to_chart.recognition.reading_state import Reading
from syncharts.translator.to_chart.recognition.segments import stem
from syncharts.translator.to_chart.recognition.sketches import (
    ActionSketch,
    ArrowSketch,
    Condition,
    Sketch,
    SketchRegion,
    sketches_in,
)
from syncharts.translator.to_esterel.annotations import STATE_HEADS, TRANSITION_HEADS, Annotation
from syncharts.translator.to_esterel.label_styles import ACTIVITY, LabelPrinter, read_style
from syncharts.translator.to_esterel.naming import restored_keyword

Claim = tuple[int, str]  # the line of a comment, and what in it
KEYWORDS_RESTORED: Claim = (0, "keywords")


class _Names(Verbatim):
    """The chart's name for each name of the text."""

    restores_keywords = False

    def __missing__(self, name: str) -> str:
        return restored_keyword(name) if self.restores_keywords else name


class Drafter:
    """Makes one draft. `drafts` has the state for each sketch, and `claims` all that were met, refused or not."""

    def __init__(self, module: s.Module, root: Sketch, reading: Reading, refused: Container[Claim]) -> None:
        self._module, self._root, self._reading, self._refused = module, root, reading, refused
        self.claims: dict[Claim, None] = {}
        self.names = _Names()
        self.has_typed_interface = False
        self.drafts: dict[Sketch, DraftState] = {}
        styles = [said.value for said in root.said if said.head == "style" and self._holds(said, "style")]
        self._printer = LabelPrinter(read_style(", ".join(styles)), self.names)
        self._plain = LabelPrinter(frozenset(), self.names)

    def _holds(self, said: Annotation, key: str) -> bool:
        self.claims[said.line, key] = None
        return (said.line, key) not in self._refused

    def draft(self, output_variables: list[s.Declaration]) -> DraftChart:
        self._choose_names()
        chart = self._head(output_variables)
        states = list(sketches_in(self._root))
        self.drafts = {state: DraftState(_name_of(state)) for state in states[1:]}
        self.drafts[self._root] = chart.root
        self._name_activities(states)
        for state in states:
            draft = self.drafts[state]
            self._fill(draft, state)
            ports = [*chart.constants, *chart.inputs, *chart.outputs] if state is self._root else []
            self._type_values([*ports, *draft.signals, *draft.variables], state)
            own = [one.name for one in (*state.signals, *state.variables)]
            for name in own + [*self._reading.usage.interface] * (state is self._root):
                chart.renamed |= {name: (draft, self.names[name])} if self.names[name] != name else {}
        rests = {label: found.state for label, found in self._reading.labels.items() if found.role == "rest"}
        for label, state in (self._reading.catches | rests).items():
            is_whole = not state.is_added and self._reading.catches.get(label, state) is state
            chart.labels[label] = self.drafts.get(state) if is_whole else None
        return chart

    # Names and declarations

    def _choose_names(self) -> None:
        if any(restored_keyword(name) != name for name in self._reading.usage.declared):
            self.claims[KEYWORDS_RESTORED] = None
            self.names.restores_keywords = KEYWORDS_RESTORED not in self._refused
        interface = self._reading.usage.interface
        for said in self._root.said:
            printed, _, own = said.value.partition(" is ")
            is_possible = own == printed or (stem(printed) == own and printed not in interface)
            if said.head == "name" and is_possible and self._holds(said, "name"):
                self.names[printed] = own

    def _head(self, output_variables: list[s.Declaration]) -> DraftChart:
        module, comments = self._module, self._reading.comments
        groups = [replace(group, items=self._described(group.items)) for group in module.declarations]
        kinds = [group.kind for group in groups]
        # A sensor of the `host` is declared before the inputs.
        early = groups[: kinds.index("input")] if "input" in kinds else []
        sensors = [item for group in early if group.kind == "sensor" for item in group.items]
        groups = [group for place, group in enumerate(groups) if group.kind != "sensor" or place >= len(early)]
        chart = chart_head(replace(module, declarations=groups, description=comments.prose_above(module.location)))
        chart.host = "\n".join(filter(None, [chart.host, *[f"sensor {self._plain.declaration(i)};" for i in sensors]]))
        for said in self._root.said:
            if said.head == "chart" and Spellings(v5=False)[said.value] == module.name:
                chart.root.name = said.value
        held = {declared.name: declared for declared in output_variables}
        for output in chart.outputs:
            if output.name in held:
                output.variable, output.value = True, draft_declaration(held[output.name]).value
        for declared in (*chart.constants, *chart.inputs, *chart.sensors, *chart.outputs):
            declared.name, declared.value = self.names[declared.name], self._renamed(declared.value)
        chart.relations = [self._renamed(relation) for relation in chart.relations]
        for enum in chart.enums:
            enum.values = [self.names[value] for value in enum.values]
        return chart

    def _described(self, items: list[Item]) -> list[Item]:
        """The declarations, each with the comment at the end of its line if it is the last there."""
        lasts = {item.location.line: item for item in items}
        return [
            replace(item, description=self._reading.comments.beside(item.location))
            if isinstance(item, s.Declaration) and lasts[item.location.line] is item
            else item
            for item in items
        ]

    def _locals(self, declarations: list[s.Declaration]) -> list[DraftDeclaration]:
        found = [draft_declaration(one) for one in self._described([*declarations]) if isinstance(one, s.Declaration)]
        return [replace(one, name=self.names[one.name], value=self._renamed(one.value)) for one in found]

    def _type_values(self, declarations: list[DraftDeclaration], state: Sketch) -> None:
        by_name = {one.name: one for one in declarations if one.value}
        for said in state.said:
            name, _, typed = said.value.partition(" is ")
            if said.head == "value" and name in by_name and self._holds(said, "value"):
                by_name[name].value = typed
                self.has_typed_interface |= state is self._root

    def _renamed(self, text: str) -> str:
        """A text with the chart's names. Strings are left alone."""
        if not self.names and not self.names.restores_keywords:
            return text
        return re.sub(r'"[^"]*"|\w+', lambda word: self.names[word[0]].removeprefix(ACTIVITY), text)

    def _name_activities(self, states: list[Sketch]) -> None:
        reader = self._reading.reader
        if not reader.activities:
            return
        uses = Counter(self.drafts[state].name for state in states[1:])
        paths = {self._root: ""}
        for parent in states:
            siblings = Counter(self.drafts[state].name for region in parent.regions for state in region.states)
            for number, region in enumerate(parent.regions, 1):
                for state in region.states:
                    name, signal = self.drafts[state].name, state.activity
                    qualifier = f"{_region_name(region) or f'region{number}'}/" * (siblings[name] > 1)
                    paths[state] = f"{paths[parent]}{qualifier}{name}/"
                    for _ in range(len(reader.passed_on)):
                        if (signal := reader.passed_on.get(signal, signal)) not in reader.passed_on:
                            break
                    if signal:
                        self.names[signal] = ACTIVITY + (name if uses[name] == 1 else paths[state][:-1])

    # States

    def _fill(self, draft: DraftState, state: Sketch) -> None:
        draft.initial, draft.final, draft.conditional = state.initial, state.final, state.conditional
        if state.said and state.said[0].head in STATE_HEADS:
            draft.description = state.said[0].description
        draft.signals, draft.variables = self._locals(state.signals), self._locals(state.variables)
        draft.entry = self._actions(state, "entry", state.entry)
        draft.during = self._actions(state, "during", state.during)
        draft.exit = self._actions(state, "exit", state.exit)
        timed = [said for said in state.said if said.head == "during" and said.has_time]
        if timed and self._holds(timed[0], "actions"):  # `after(1)` leaves no trace in the code but its two copies
            draft.entry, draft.during = (self._told_actions(state, role) for role in ("entry", "during"))
        draft.suspend = self._suspension(state)
        draft.run, draft.bind = state.run or ("", "")
        if state.body:
            draft.body = self._renamed(print_statement(state.body))
        draft.regions = [self._region(region) for region in state.regions]
        draft.transitions = [self._transition(arrow) for arrow in state.arrows]
        for place, arrow in enumerate(state.arrows):
            if any(said.head == "strong transition" and self._holds(said, "kind") for said in arrow.said):
                for transition in draft.transitions[: place + 1]:
                    transition.kind = "strong"

    def _region(self, region: SketchRegion) -> DraftRegion:
        places = {}
        for state in region.states:
            told = state.said[0].fields.get("position", "") if state.final and state.said else ""
            if re.fullmatch("[1-9][0-9]{0,8}", told) and self._holds(state.said[0], "position"):
                places[state] = int(told) - 1
        states = [state for state in region.states if state not in places]
        for state, place in places.items():
            states.insert(place, state)
        description = region.said[0].description if region.said else ""
        return DraftRegion([self.drafts[state] for state in states], _region_name(region), description)

    def _suspension(self, state: Sketch) -> DraftSuspension | None:
        delay = state.suspension
        suspension = DraftSuspension(self._printer.text(delay.event), delay.immediate) if delay else None
        for said in state.said:
            if said.head == "suspend" and self._holds(said, "suspend"):
                is_immediate = bool(delay and delay.immediate) or said.fields.get("immediate") == "true"
                suspension = DraftSuspension(said.value, is_immediate)
            if said.head == "suspend" and suspension:
                suspension.description = said.description
        return suspension

    # Labels

    def _condition(self, condition: Condition) -> tuple[str, str]:
        trigger = self._printer.text(junction("and", condition.triggers)) if condition.triggers else ""
        return trigger, self._printer.text(junction("and", condition.guards)) if condition.guards else ""

    def _told_actions(self, state: Sketch, role: str) -> list[DraftAction]:
        told = [said for said in state.said if said.head == role]
        drafted = self._actions(state, role, state.entry if role == "entry" else state.during)
        defaults = drafted if len(drafted) == len(told) else [DraftAction("")] * len(told)
        return [
            DraftAction(
                said.value,
                said.fields.get("trigger", default.trigger),
                said.fields.get("guard", default.guard),
                said.fields.get("immediate") != "false",
                said.description,
            )
            for said, default in zip(told, defaults, strict=True)
        ]

    def _actions(self, state: Sketch, role: str, steps: list[ActionSketch]) -> list[DraftAction]:
        told = [said for said in state.said if said.head == role]
        groups = _grouped(steps, [len(told_effects(said)) for said in told])
        actions = [
            DraftAction(self._printer.text(g.effects), *self._condition(g.condition), g.immediate) for g in groups
        ]
        for action, said in zip(actions, told if len(told) == len(actions) else (), strict=False):
            action.description = said.description
            for key, text in {**said.fields, "effect": said.value}.items():
                if key in ("trigger", "guard", "effect") and text != getattr(action, key) and self._holds(said, key):
                    setattr(action, key, text)
        return actions

    def _transition(self, arrow: ArrowSketch) -> DraftTransition:
        assert arrow.target is not None
        trigger, guard = self._condition(arrow.condition)
        count = "" if arrow.condition.count is None else self._printer.text(arrow.condition.count)
        effect = self._printer.text(arrow.route.effects)
        draft = DraftTransition(self.drafts[arrow.target], arrow.kind, arrow.timing, trigger, guard, effect, count)
        draft.history = arrow.history
        for said in arrow.said:
            if said.head not in ("", *TRANSITION_HEADS):
                continue
            draft.description = said.description or draft.description
            for key, text in said.fields.items():
                is_known = key in ("trigger", "guard", "effect", "count") or text in _CHOICES.get(key, ())
                if is_known and self._holds(said, key):
                    setattr(draft, key, text)
        return draft


Item = s.Declaration | s.Signature | s.Relation
_CHOICES = {"timing": get_args(Timing), "history": ("shallow", "deep")}


def _name_of(state: Sketch) -> str:
    """The name in the comment if the label or trap is made of it, or if there is none. Else the code's."""
    told = state.said[0].value if state.said and state.said[0].head in STATE_HEADS else ""
    if told and (not state.label or told == state.label or Spellings(v5=False)[told] in _unnumbered(state.label)):
        return told
    return restored_keyword(state.name)


def _unnumbered(label: str) -> list[str]:
    """The label, and what it was before it was made unique, once or twice."""
    once = stem(label)
    return [label, once, f"{once}_", stem(once), f"{stem(once)}_"]


def _region_name(region: SketchRegion) -> str:
    return region.said[0].value if region.said else ""


def _grouped(steps: list[ActionSketch], sizes: list[int]) -> list[ActionSketch]:
    """The steps as actions. Effects in a row form one, unless `sizes` fit and say how many each action has."""
    fits = sum(sizes) == sum(len(step.effects) for step in steps)
    ends = set(accumulate(sizes)) if fits else set()
    groups: list[ActionSketch] = []
    count = 0
    for step in steps:
        last = groups[-1] if groups and count not in ends else None
        if last and last.condition == step.condition == Condition() and last.immediate == step.immediate:
            last.effects += step.effects
        else:
            groups.append(ActionSketch(step.condition, list(step.effects), step.immediate))
        count += len(step.effects)
    return groups
