"""The fields of each model as files have them. Readers, writers and schemas all follow this one description."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Literal, get_args, get_origin, get_type_hints

from syncharts.document.models import ActionElement, DuringElement, Element, OutputElement, SignalElement, TextElement

ROOT_TAG = "syncchart"

# These hold constant expressions, which JSON may also give as numbers and booleans.
LITERAL_KEYS = ("init", "value")

# JSON may give just this field, as a string, in place of the whole element.
SHORT_FORMS: dict[type[Element], str] = {
    SignalElement: "name",
    OutputElement: "name",
    ActionElement: "effect",
    DuringElement: "effect",
    TextElement: "text",
}

_WRITTEN_FIRST = ("name", "version", "to", "initial", "final", "conditional")
_CHILD_ORDER = (
    "enums", "host", "constants", "inputs", "sensors", "outputs", "relations", "signals", "variables",
    "assumes", "asserts", "entry", "during", "exit", "suspend", "body", "regions", "states", "transitions",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Attribute:
    """A field that holds one value. `choices` lists the words that it may be, if it is such a field.

    `type` is bool, int, str, or tuple for a list of names. With `takes_text`, an int may also be an expression.
    """

    key: str
    required: bool
    default: object
    type: type
    choices: tuple[str, ...]
    documentation: str
    takes_text: bool


@dataclass(frozen=True, slots=True)
class Child:
    """A field that holds elements: `key` in JSON, `tag` in XML."""

    key: str
    tag: str
    model: type[Element]
    many: bool
    documentation: str


@dataclass(frozen=True, slots=True)
class FieldTable:
    """The fields of one model, in the order in which they are written."""

    attributes: dict[str, Attribute]
    children: dict[str, Child]
    children_by_tag: dict[str, Child]


@cache
def fields_of(model: type[Element]) -> FieldTable:
    """The attributes and the kinds of children that elements of this class have."""
    attributes: dict[str, Attribute] = {}
    children: dict[str, Child] = {}
    for key, field in model.model_fields.items():
        if field.exclude:
            continue
        annotation = field.annotation if key not in ("states", "regions") else get_type_hints(model)[key]
        inner = next(iter(get_args(annotation)), annotation)
        documentation = field.description or ""
        if isinstance(inner, type) and issubclass(inner, Element):
            children[key] = Child(key, key.removesuffix("s"), inner, get_origin(annotation) is list, documentation)
        else:
            choices = next((get_args(part) for part in (annotation, inner) if get_origin(part) is Literal), ())
            kind = next((kind for kind in (tuple, bool, int) if kind in (get_origin(annotation), inner)), str)
            takes_text = annotation == int | str
            attributes[key] = Attribute(
                key, field.is_required(), field.default, kind, choices, documentation, takes_text
            )
    order = dict.fromkeys([*_WRITTEN_FIRST, *(key for key in attributes if key != "description"), "description"])
    children = {key: children[key] for key in sorted(children, key=_CHILD_ORDER.index)}
    return FieldTable(
        {key: attributes[key] for key in order if key in attributes},
        children,
        {child.tag: child for child in children.values()},
    )


def is_ignored(key: str) -> bool:
    """Whether a key is one that editors add to find a schema."""
    return key in ("$schema", "xmlns") or key.startswith(("xmlns:", "xsi:"))
