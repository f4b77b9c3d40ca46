"""The data model of an SCXML document: a name and a type for each `<data>`, and the expressions over them.

ECMAScript declares no types. A datum is a boolean or an integer if all that is assigned to it is, and else a double.
"""

from __future__ import annotations

from contextlib import suppress

from syncharts.document.attribute_values import shown
from syncharts.formats.scxml.ecmascript import ScriptError, as_double, parse_script
from syncharts.formats.scxml.formulas import FALSE, Formula, leaf_values, nodes_of, variable
from syncharts.formats.scxml.scxml_elements import ScxmlFile, XmlElement, tag_of
from syncharts.formats.scxml.scxml_events import fresh_identifier
from syncharts.formats.scxml.scxml_model import DataAssignment, Datum
from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, INTEGER
from syncharts.translator.support.diagnostics import did_you_mean
from syncharts.translator.support.names import Namer

_SCRIPT_MODELS = ("ecmascript", "null", "javascript")


class DataModel:
    """`state_ids` are those that `In()` may name."""

    def __init__(self, file: ScxmlFile, namer: Namer, state_ids: set[str]) -> None:
        self._file, self._state_ids = file, state_ids
        self._elements: dict[str, XmlElement] = {}
        for element in file.every("data"):
            name = file.required(element, "id")
            if name and self._elements.setdefault(name, element) is not element:
                file.error(element, "id", f"the data {shown(name)} is declared twice")
        self._names = {name: fresh_identifier(namer, name) for name in self._elements}
        self._types: dict[str, str] = {}
        self._infer_types()
        self.data = [self._datum(name, element) for name, element in self._elements.items()]
        self._check_initial_values()

    def condition(self, element: XmlElement) -> Formula:
        return self._formula(element, "cond", is_condition=True) or FALSE

    def assignment(self, element: XmlElement) -> list[DataAssignment]:
        """The assignment of an `<assign>`, or none after an error."""
        name = self._file.required(element, "location")
        if name and name not in self._types:
            hint = did_you_mean(name, self._types) or "it must be the id of a <data>"
            self._file.error(element, "location", f"cannot assign to {shown(name)}", hint)
        value = self._value(name, element) if name in self._types else None
        return [DataAssignment(self._names[name], value, self._file.places[element])] if value else []

    def _infer_types(self) -> None:
        """The least fixed point. A datum that nothing gives a type is an integer."""
        types = self._types
        given = [(one.get("id") or one.get("location") or "", one) for one in self._file.every("data", "assign")]
        texts = dict.fromkeys([(name.strip(), _written(one, "expr")[1]) for name, one in given])
        before = None
        while before != types:
            before = dict(types)
            for name, text in texts:
                with suppress(ScriptError):
                    found = parse_script(text, types, self._names, is_condition=False).type
                    if name in self._names and (name not in types or (types[name], found) == (INTEGER, DOUBLE)):
                        types[name] = found
            if before == types:
                types.update({name: INTEGER for name in self._names if name not in types})

    def _datum(self, name: str, element: XmlElement) -> Datum:
        text = _written(element, "expr")[1]
        initial = self._value(name, element) if text and text != "undefined" else None
        return Datum(name, variable(self._names[name], self._types[name]), initial, self._file.places[element])

    def _check_initial_values(self) -> None:
        """With early binding, they are computed in document order before any state is entered."""
        file = self._file
        known: set[str] = set()
        is_late = file.choice(file.root, "binding", "early", "late") == "late"
        for datum, element in zip(self.data, self._elements.values(), strict=True):
            if datum.initial is None:
                continue
            if is_late and file.root not in list(element.iterancestors())[:2]:
                file.error(element, "", "cannot import the late binding of a state's data", "assign it on entry")
            if set(leaf_values(datum.initial, "variable")) - known or leaf_values(datum.initial, "in"):
                file.error(element, "expr", "a first value may use only constants, and data that got one before it")
            known.add(datum.variable.value)

    def _value(self, name: str, element: XmlElement) -> Formula | None:
        value, wanted = self._formula(element, "expr", is_condition=False), self._types[name]
        if value and (value.type == BOOLEAN) != (wanted == BOOLEAN):
            message = f"cannot import {shown(name)}, which is a boolean in one place and a number in another"
            self._file.error(element, "expr", message)
            return None
        return as_double(value) if value and wanted == DOUBLE else value

    def _formula(self, element: XmlElement, attribute: str, *, is_condition: bool) -> Formula | None:
        file = self._file
        key, text = _written(element, attribute)
        if not text:
            file.required(element, attribute)
            return None
        if (model := file.root.get("datamodel", "ecmascript").strip()).lower() not in _SCRIPT_MODELS:
            file.error(file.root, "datamodel", f"cannot import the expressions of the data model {shown(model)}")
            return None
        try:
            formula = parse_script(text, self._types, self._names, is_condition=is_condition)
        except ScriptError as error:
            places = file.places[element].of_characters(key, text)
            file.builder.error(places[min(error.offset, len(places) - 1)], error.message, error.hint)
            return None
        for node in nodes_of(formula):
            if node.operator == "in" and node.value not in self._state_ids:
                hint = did_you_mean(node.value, sorted(self._state_ids))
                file.error(element, attribute, f"unknown state {shown(node.value)} in In()", hint)
        return formula


def _written(element: XmlElement, attribute: str) -> tuple[str, str]:
    """The key and the text of an expression. A value may also be the text inside its element."""
    if attribute in element.attrib or tag_of(element) not in ("data", "assign"):
        return attribute, element.get(attribute, "").strip()
    return "text", (element.text or "").strip()
