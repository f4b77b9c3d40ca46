"""From the elements of an SCXML file to an `ScxmlMachine`, with the static rules of the Recommendation's section 3."""

from __future__ import annotations

import os
from itertools import combinations

from syncharts.document.attribute_values import shown
from syncharts.formats.scxml.formulas import TRUE, Formula, variable
from syncharts.formats.scxml.scxml_data import DataModel
from syncharts.formats.scxml.scxml_elements import ScxmlFile, XmlElement, tag_of
from syncharts.formats.scxml.scxml_events import EventInterface, descriptors_of, fresh_identifier
from syncharts.formats.scxml.scxml_model import (
    Alternatives,
    CancelTimeout,
    Content,
    DataAssignment,
    HistoryMemory,
    RaiseEvent,
    ScxmlMachine,
    ScxmlState,
    ScxmlTransition,
)
from syncharts.translator.support.diagnostics import did_you_mean
from syncharts.translator.support.names import Namer, one_line

_STATES = ("state", "parallel", "final")


def read_machine(file: ScxmlFile) -> ScxmlMachine:
    """Raises ModelError, with every fault found, unless all of the file can be read."""
    machine = _MachineReader(file).machine()
    file.report.raise_errors()
    for state in machine.states:
        for history in state.histories:
            for restored in state.subtree() if history.kind == "deep" else [state]:
                if restored.memory is None and (restored.is_compound or restored is state):
                    _add_memory(restored, machine.namer)
    return machine


def _add_memory(state: ScxmlState, namer: Namer) -> None:
    enum, members = fresh_identifier(namer, f"{state.id}_History"), Namer(["none"])
    recorded = state.children if state.is_compound else [state]
    values = {one: Formula("constant", enum, value=fresh_identifier(members, one.id)) for one in recorded}
    name = fresh_identifier(namer, f"{state.id}_last")
    state.memory = HistoryMemory(variable(name, enum), Formula("constant", enum, value="none"), values)
    for one, value in values.items():
        one.on_entry.append(DataAssignment(name, value, one.place))


class _MachineReader:
    def __init__(self, file: ScxmlFile) -> None:
        self._file = file
        self._states: dict[XmlElement, ScxmlState] = {}
        self._by_id: dict[str, ScxmlState] = {}
        self._ids = Namer([one.get("id", "").strip() for one in file.every(*_STATES, "history")])
        stem = os.path.splitext(os.path.basename(file.at(file.root).source.name))[0]
        name = one_line(file.root.get("name", "")) or (one_line(stem) if stem[:1].isalnum() else "Machine")
        self._root = self._states[file.root] = ScxmlState(name, "state", file.places[file.root], None)
        self._add_children(file.root, 1)
        self._events = EventInterface(file)
        state_ids = {name for name, state in self._by_id.items() if not state.is_history}
        self._data = DataModel(file, self._events.namer, state_ids)

    def machine(self) -> ScxmlMachine:
        file, events = self._file, self._events
        if not self._root.children:
            file.error(file.root, "", "this document has no state")
        for element, state in self._states.items():
            own = (*_STATES, "transition") if not state.is_history else ()
            state.comments = file.comments(element, *own, "history")
            if state.is_history:
                self._history_default(element, state)
                continue
            self._initial(element, state)
            for child in file.children(element, "onentry"):
                state.on_entry += self._content(file.children(child), 0, entered=state)
            for child in file.children(element, "onexit"):
                state.on_exit += self._content(file.children(child), 0)
            for child in file.children(element, "transition"):
                state.transitions.append(self._transition(child, state))
                self._check_history_targets(child, state.transitions[-1])
        return ScxmlMachine(self._root, self._data.data, events.inputs, events.outputs, events.namer)

    # States

    def _add_children(self, element: XmlElement, depth: int) -> None:
        file, parent = self._file, self._states[element]
        for child in file.children(element, *_STATES, "history"):
            file.builder.check_depth(depth, file.places[child])
            tag = tag_of(child)
            name = child.get("id", "").strip() or self._ids.fresh(f"unnamed_{tag}")
            state = self._states[child] = ScxmlState(name, "state", file.places[child], parent)
            if (other := self._by_id.setdefault(name, state)) is not state:
                notes = [(other.place.start(), "it is first used here")]
                file.report.error(file.at(child, "id"), f"the id {shown(name)} is used twice", notes=notes)
            elif one_line(name) != name or {"/", '"'} & set(name):
                file.error(child, "id", f"the id {shown(name)} may not hold '/', '\"' or a line break")
            if tag == "history":
                state.kind = "deep" if file.choice(child, "type", "shallow", "deep") == "deep" else "shallow"
                parent.histories.append(state)
            else:
                parent.children.append(state)
                self._add_children(child, depth + 1)
                if tag == "final" or (tag == "parallel" and state.children):
                    state.kind = "final" if tag == "final" else "parallel"

    def _initial(self, element: XmlElement, state: ScxmlState) -> None:
        file = self._file
        given = file.children(element, "initial")
        if len(given) + ("initial" in element.attrib) > 1:
            file.error(given[-1], "", f"state {shown(state.id)} has more than one initial")
        elif given:
            state.default = self._default(given[0], state, state)
        elif element.get("initial", "").strip():
            state.default = ScxmlTransition(state, state.place, targets=self._targets(element, "initial", state))
        elif state.is_compound:
            state.default = ScxmlTransition(state, state.place, targets=state.children[:1])
            if tag_of(first := file.children(element, *_STATES, "history")[0]) == "history":
                message = f"{shown(state.id)} starts in its first child state, but in Qt's engine in this history"
                file.report.warning(file.at(first), message, f'say which with initial="{state.children[0].id}"')

    def _history_default(self, element: XmlElement, history: ScxmlState) -> None:
        """Without a transition, engines enter the parent as usual."""
        file, parent = self._file, history.parent
        assert parent
        if not parent.children:
            file.error(element, "", f"the history {shown(history.id)} stands in a state that has no other children")
        elif file.children(element):
            history.default = self._default(element, history, parent)
            if history.default and any(one.is_history and one.parent is parent for one in history.default.targets):
                file.error(element, "", f"the default of {shown(history.id)} is a history of the same state")
            if history.default and history.default.content and not parent.is_compound:
                file.error(element, "", "cannot import executable content in the history of a <parallel>")
        elif parent.default and any(one.is_history and one.parent is parent for one in parent.default.targets):
            file.error(element, "", f"the history {shown(history.id)} needs a <transition> to its default")

    def _default(self, element: XmlElement, source: ScxmlState, around: ScxmlState) -> ScxmlTransition | None:
        file = self._file
        given = file.children(element)
        if len(given) != 1 or any(given[0].get(key, "").strip() for key in ("event", "cond")):
            file.error(element, "", f"<{tag_of(element)}> needs one <transition>, without 'event' or 'cond'")
            return None
        file.required(given[0], "target")
        targets, content = self._targets(given[0], "target", around), self._content(file.children(given[0]), 0)
        return ScxmlTransition(source, file.places[given[0]], targets=targets, content=content)

    # Transitions

    def _transition(self, element: XmlElement, source: ScxmlState) -> ScxmlTransition:
        file = self._file
        event, condition = (" ".join(element.get(key, "").split()) for key in ("event", "cond"))
        return ScxmlTransition(
            source,
            file.places[element],
            descriptors_of(element),
            self._data.condition(element) if condition else TRUE,
            self._targets(element, "target", self._root),
            file.choice(element, "type", "external", "internal") == "internal",
            self._content(file.children(element), 0),
            file.comments(element),
            f"{event} [{condition}]".strip() if condition else event,
        )

    def _targets(self, element: XmlElement, attribute: str, around: ScxmlState) -> list[ScxmlState]:
        """They must be inside `around`, and able to be active together."""
        file, targets = self._file, []
        for name in dict.fromkeys(element.get(attribute, "").split()):
            if (target := self._by_id.get(name)) is None:
                file.error(element, attribute, f"unknown state {shown(name)}", did_you_mean(name, self._by_id))
            elif not around.contains(target):
                file.error(element, attribute, f"{shown(name)} is not inside {shown(around.id)}")
            else:
                targets.append(target)
        for pair in combinations(targets, 2):
            first, second = (one.parent if one.is_history and one.parent else one for one in pair)
            common = next(one for one in (first, *first.ancestors()) if one is second or one.contains(second))
            if common in (first, second) or common.is_compound:
                message = f"{shown(pair[0].id)} and {shown(pair[1].id)} cannot both be targets"
                file.error(element, attribute, message, "several targets must lie in different parts of a <parallel>")
                return targets[:1]
        return targets

    def _check_history_targets(self, element: XmlElement, transition: ScxmlTransition) -> None:
        for target in transition.targets:
            owner = target.parent
            if target.is_history and owner and (owner.contains(transition.source) or transition.domain is owner):
                message = f"cannot import a transition to the history {shown(target.id)} that does not leave its state"
                hint = f"SCXML returns to where {shown(owner.id)} was last left, which a chart has forgotten by then"
                self._file.error(element, "target", message, hint)

    # Executable content

    def _content(self, elements: list[XmlElement], depth: int, entered: ScxmlState | None = None) -> list[Content]:
        file = self._file
        content: list[Content] = []
        for element in elements:
            tag, place = tag_of(element), file.places[element]
            if tag == "raise":
                content.append(RaiseEvent(file.required(element, "event")))
            elif tag == "assign":
                content += self._data.assignment(element)
            elif tag == "send":
                content += self._events.send(element, entered)
            elif tag == "cancel":
                content.append(CancelTimeout(file.required(element, "sendid"), place))
            elif tag == "if":
                content.append(self._alternatives(element, depth + 1))
            else:
                file.builder.note_loss(place.start(), "this <log>, like any other,")
        return content

    def _alternatives(self, element: XmlElement, depth: int) -> Alternatives:
        file = self._file
        file.builder.check_depth(depth, file.places[element])
        parts: list[tuple[XmlElement, list[XmlElement]]] = [(element, [])]
        for child in file.children(element):
            if tag_of(child) not in ("elseif", "else"):
                parts[-1][1].append(child)
                continue
            if tag_of(parts[-1][0]) == "else":
                file.error(child, "", "nothing but executable content may follow an <else>")
            parts.append((child, []))
        branches = [
            (TRUE if tag_of(head) == "else" else self._data.condition(head), self._content(body, depth))
            for head, body in parts
        ]
        return Alternatives(branches, file.places[element])
