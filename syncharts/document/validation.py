"""Building one element at a time with pydantic, and wording what is wrong in the user's terms.

An error does not stop the reading. A misspelt word is taken as the one that was meant, another bad value as missing,
and an element that cannot do without it is left out, so that one run shows all independent errors.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Literal, TypeVar

from pydantic import ValidationError

from syncharts.document.attribute_values import BadValueError, closest, format_version, shown
from syncharts.document.comments import SCHEMA_LINKS
from syncharts.document.fields import ROOT_TAG, fields_of, is_ignored
from syncharts.document.json_comments import COMMENTS_KEY
from syncharts.document.models import (
    ActionElement,
    ChartDocument,
    Element,
    OutputElement,
    StateElement,
    SuspendElement,
    TransitionElement,
)
from syncharts.document.places import Place
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import Diagnostic, Location, ModelError, Report

E = TypeVar("E", bound=Element)

MOST_ERRORS = 100


def hint_for_transition_key(model: type[Element], key: str) -> str:
    """A hint for an attribute of transitions that is used on an action or a suspension. Empty in other cases."""
    if not issubclass(model, (ActionElement, SuspendElement)):
        return ""
    if key == "count":
        return 'only a transition can count; let one with count="3" emit a local signal, and test that here'
    if key == "timing" and "immediate" in fields_of(model).attributes:
        return 'immediate="true" or "false" says whether this is tested in the instant of entry'
    if key == "timing":
        return "entry and exit actions run in the instant in which their state is entered or left, and have no timing"
    if key == "guard":
        return "a suspension tests only signals; emit one where the condition holds, outside this state, and test that"
    if key == "effect":
        return "a suspension has no effect; give the state around this one a during action with the same trigger"
    return ""


class ElementBuilder:
    """Validates and makes the elements of one file for its reader. `spelling` chooses the terms of the messages."""

    def __init__(self, report: Report, spelling: Literal["xml", "json"]) -> None:
        self._report = report
        self._xml = spelling == "xml"
        self._noun = "attribute" if self._xml else "key"
        self._errors = 0
        self.losses: list[Diagnostic] = []

    def note_loss(self, location: Location, what: str) -> None:
        """Notes something that is ignored, so that writing the chart can warn of it. Each kind is noted once."""
        message = f"{what} is not carried over"
        if len(self.losses) < MOST_ERRORS and all(message != loss.message for loss in self.losses):
            self.losses.append(Diagnostic("warning", location, message))

    def error(self, location: Location, message: str, hint: str = "") -> None:
        """Reports an error. Raises ModelError once there are too many."""
        self._errors += 1
        if self._errors > MOST_ERRORS:
            raise self.refusal(location, f"there are more than {MOST_ERRORS} errors, and reading stops here")
        self._report.error(location, message, hint)

    def refusal(self, location: Location, message: str, hint: str = "") -> ModelError:
        """The exception for an error that ends the reading, with the errors before it."""
        self._report.error(location, message, hint)
        return self._report.failure()

    def check_version(self, version: object, place: Place) -> None:
        """Raises ModelError on a newer format. It is checked first, since such a file may hold anything."""
        try:
            format_version(version)
        except BadValueError as bad:
            raise self.refusal(place.of_value("version"), f"'version' {bad}", bad.hint) from None

    def check_depth(self, depth: int, place: Place) -> None:
        if depth > limits.STATE_NESTING:
            message = f"states are nested more than {limits.STATE_NESTING} levels deep, which is the limit"
            raise self.refusal(place.start(), message)

    def unknown_key(self, model: type[Element], tag: str, key: str, given: Collection[str], place: Place) -> str | None:
        """Reports an attribute or key that the model lacks. Returns the one that was surely meant, if any."""
        if is_ignored(key):
            if key != "xmlns:xsi" and (model is not ChartDocument or key not in SCHEMA_LINKS):
                self.note_loss(place.of_key(key), f"{shown(key)} in {self.name_of(tag)}")
            return None
        table = fields_of(model)
        known = [*table.attributes] if self._xml else [*table.attributes, *table.children, COMMENTS_KEY]
        known = [name for name in known if name != "text" or not self._xml]
        meant = closest(key, known)
        if self._xml and key in table.children_by_tag:
            meant, hint = None, f"write it as an element inside this one: <{key} .../>"
        elif model is ChartDocument and key in ("initial", "final", "conditional", "transitions"):
            meant, hint = None, f"'{key}' belongs on a state inside the chart"
        elif model is TransitionElement and key == "immediate":
            meant, hint = None, 'write timing="instantaneous" for a transition that is tested on entry'
        elif model is TransitionElement and key == "priority":
            meant, hint = None, "transitions are tested in the order in which they are listed"
        elif model is TransitionElement and key in ("from", "source"):
            meant, hint = None, "a transition is written inside its source state"
        elif model is TransitionElement and key in ("after", "every", "timeout", "delay"):
            meant, hint = None, 'time is part of the trigger, as in trigger="after(500 ms)"'
        elif model is OutputElement and key == "shared":
            meant, hint = None, 'write variable="true": an output variable is always shared'
        elif hint := hint_for_transition_key(model, key):
            meant = None
        else:
            hint = f"did you mean '{meant}'?" if meant else f"{self.name_of(tag)} may have: {', '.join(known)}"
        self.error(place.of_key(key), f"unknown {self._noun} {shown(key)} in {self.name_of(tag)}", hint)
        return None if meant in given else meant

    def name_of(self, tag: str) -> str:
        """What messages call an element: `<state>` in XML, and `a state` in JSON."""
        if self._xml:
            return f"<{tag}>"
        kind = {ROOT_TAG: "chart", "entry": "entry action", "during": "during action", "exit": "exit action"}
        noun = kind.get(tag, tag)
        return f"an {noun}" if noun[0] in "aeiou" else f"a {noun}"

    def build(self, model: type[E], tag: str, fields: dict[str, object], place: Place) -> E | None:
        """The element, or None if its errors leave none. `fields` has known keys only, and children that are built."""
        fields["place"] = place
        try:
            return model.model_validate(fields)
        except ValidationError as error:
            faults = error.errors(include_url=False, include_input=False)
        for fault in faults:
            key = str(fault["loc"][0])
            cause = fault.get("ctx", {}).get("error")
            if isinstance(cause, BadValueError):
                self.error(place.of_value(key), f"'{key}' of {self.name_of(tag)} {cause}", cause.hint)
            else:
                hint = fields_of(model).attributes[key].documentation
                message = f"{self.name_of(tag)} needs the {self._noun} '{key}'"
                internal = '; an internal transition is a "during" action' * (model is TransitionElement)
                self.error(place.start(), message, f"'{key}': {hint[0].lower()}{hint[1:].rstrip('.')}{internal}")
            fields.pop(key, None)
            if isinstance(cause, BadValueError) and cause.meant:
                fields[key] = cause.meant
        if issubclass(model, (ChartDocument, StateElement)):
            fields.setdefault("name", f"(unnamed, line {place.start().line})")
        try:
            return model.model_validate(fields)
        except ValidationError:
            return None
