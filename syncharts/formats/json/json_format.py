"""Reading and writing charts as JSON, and reading them from the Python data that JSON stands for.

The readers raise ModelError if no chart can be made out. Other errors are only added to the report.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import TypeVar

from syncharts.document.attribute_values import BadValueError, prose, shown
from syncharts.document.canonical import written_attributes, written_children
from syncharts.document.comments import SCHEMA_LINKS, Comment, in_file_order
from syncharts.document.fields import LITERAL_KEYS, ROOT_TAG, SHORT_FORMS, Child, fields_of
from syncharts.document.json_comments import COMMENTS_KEY, comment_data, read_comment
from syncharts.document.models import ChartDocument, Element, StateElement, TextElement
from syncharts.document.places import Place
from syncharts.document.validation import ElementBuilder
from syncharts.formats.json.json_syntax import JsonArray, JsonObject, JsonPlace, parse_json
from syncharts.translator.support.diagnostics import Location, Report, Source

E = TypeVar("E", bound=Element)

_INVISIBLE = re.compile("[\x7f-\xa0\u2007\u2028\u2029\u202f\ufeff\ufffe\uffff]")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")


def read_json(source: Source, report: Report) -> ChartDocument:
    data = parse_json(source, report)
    return _read_chart(data, data.place if isinstance(data, JsonObject) else Place(Location(source, 1)), report)


def from_data(data: Mapping[str, object], report: Report, name: str = "chart") -> ChartDocument:
    """Reads a chart from dictionaries and lists. Messages give a path for a line, as in `chart.states[2]`."""
    return _read_chart(data, Place(Location(Source(name, ""))), report)


def _read_chart(data: object, place: Place, report: Report) -> ChartDocument:
    builder = ElementBuilder(report, "json")
    if not isinstance(data, Mapping):
        hint = 'a chart looks like {"name": "Door", "states": [...]}'
        raise builder.refusal(place.start(), f"a chart must be an object, not {shown(data)}", hint)
    if data.get("version") is not None:
        builder.check_version(data["version"], place)
    document = _read_element(ChartDocument, ROOT_TAG, data, place, builder, 0)
    if document is None:
        raise report.failure()
    for key in SCHEMA_LINKS:
        try:
            if data.get(key) is not None:
                document.schema_links[key] = prose(data[key])
        except BadValueError:
            builder.note_loss(place.of_key(key), f"'{key}', which is not text,")
    document.losses = builder.losses
    return document


def _read_element(
    model: type[E], tag: str, data: Mapping[str, object], place: Place, builder: ElementBuilder, depth: int
) -> E | None:
    """The element for one JSON object, or None after an error. `depth` is the number of states around it."""
    if model is StateElement:
        depth += 1
        builder.check_depth(depth, place)
    table = fields_of(model)
    fields: dict[str, object] = {}
    comments: Sequence[Comment] = ()
    for written, value in data.items():
        key: str | None = written
        if key not in table.attributes and key not in table.children and key != COMMENTS_KEY:
            key = builder.unknown_key(model, tag, str(written), data, place)
        if key is None or value is None:
            continue
        child = table.children.get(key)
        if key == COMMENTS_KEY:
            comments = _read_comments(value, model, tag, place, builder)
        elif child is None:
            fields[key] = value
        elif child.many:
            fields[key] = _read_list(child, value, place, builder, depth)
        else:
            fields[key] = _read_child(child, value, _place_of_member(place, key), builder, depth)
    element = builder.build(model, tag, fields, place)
    if comments and element is not None:
        element.comments = in_file_order(comments, element.text if isinstance(element, TextElement) else None)
    return element


def _read_comments(
    items: object, model: type[Element], tag: str, place: Place, builder: ElementBuilder
) -> list[Comment]:
    comments = []
    for index, item in enumerate(items if isinstance(items, (list, tuple)) else [items]):
        try:
            comments.append(read_comment(item, in_text=model is TextElement))
        except BadValueError as bad:
            at = place.of_value(COMMENTS_KEY)
            if isinstance(items, JsonArray) and isinstance(place, JsonPlace):
                at = place.inner(items.offsets[index]).start()
            builder.error(at, f"a comment of {builder.name_of(tag)} {bad}", bad.hint)
    return comments


def _read_list(child: Child, items: object, parent: Place, builder: ElementBuilder, depth: int) -> list[Element]:
    if not isinstance(items, (list, tuple)):
        message = f"'{child.key}' must be a list, not {shown(items)}"
        builder.error(parent.of_key(child.key), message, f'write "{child.key}": [...], with one item per {child.tag}')
        return []
    elements = []
    for index, item in enumerate(items):
        place: Place
        if isinstance(item, JsonObject):
            place = item.place
        elif isinstance(items, JsonArray) and isinstance(parent, JsonPlace):
            place = parent.inner(items.offsets[index])
        else:
            place = _place_of_member(parent, f"{child.key}[{index}]")
        element = _read_child(child, item, place, builder, depth)
        if element is not None:
            elements.append(element)
    return elements


def _read_child(child: Child, data: object, place: Place, builder: ElementBuilder, depth: int) -> Element | None:
    """The element for an object, or for a string that is its short form."""
    if isinstance(data, JsonObject):
        return _read_element(child.model, child.tag, data, data.place, builder, depth)
    if isinstance(data, Mapping):
        return _read_element(child.model, child.tag, data, place, builder, depth)
    short_form = SHORT_FORMS.get(child.model)
    if short_form and isinstance(data, str):
        return builder.build(child.model, child.tag, {short_form: data}, place)
    forms = "a string or an object" if short_form else "an object"
    first_key = next(iter(fields_of(child.model).attributes))
    hint = "" if short_form else f'write it as {{"{first_key}": ...}}'
    builder.error(place.start(), f"{builder.name_of(child.tag)} must be {forms}, not {shown(data)}", hint)
    return None


def _place_of_member(parent: Place, key: str) -> Place:
    if isinstance(parent, JsonPlace):
        return parent.of_member(key)
    return Place(Location(Source(f"{parent.start().source.name}.{key}", "")))


def write_json(document: ChartDocument) -> str:
    """The canonical text: an element without children, and with at most one comment, takes one line."""
    return _INVISIBLE.sub(lambda found: f"\\u{ord(found[0]):04x}", _spell_element(document, None, "")) + "\n"


def _spell_element(element: Element, parent: Element | None, indent: str) -> str:
    attributes = written_attributes(element, parent)
    if list(attributes) == [SHORT_FORMS.get(type(element))] and not element.comments:
        return _spell_value(*attributes.popitem())
    if isinstance(element, ChartDocument):
        links = element.schema_links
        attributes = {key: links[key] for key in SCHEMA_LINKS if key in links} | attributes
    members = [f'"{key}": {_spell_value(key, value)}' for key, value in attributes.items()]
    inner = indent + "  "
    if element.comments:
        spelled = [_spell_value(COMMENTS_KEY, comment_data(comment)) for comment in element.comments]
        members.append(f'"{COMMENTS_KEY}": {_spell_list(spelled, inner, on_one_line=len(spelled) == 1)}')
    fits_a_line = len(element.comments) < 2
    for child, items in written_children(element):
        spelled = [_spell_element(item, element, inner + "  ") for item in items]
        is_short = all(text[0] == '"' for text in spelled) and sum(map(len, spelled)) < 80
        value = _spell_list(spelled, inner, on_one_line=is_short) if child.many else spelled[0]
        members.append(f'"{child.key}": {value}')
        fits_a_line = False
    if fits_a_line:
        return f"{{{', '.join(members)}}}"
    return f"{{\n{inner}" + f",\n{inner}".join(members) + f"\n{indent}}}"


def _spell_list(items: list[str], indent: str, *, on_one_line: bool) -> str:
    if on_one_line:
        return f"[{', '.join(items)}]"
    return f"[\n{indent}  " + f",\n{indent}  ".join(items) + f"\n{indent}]"


def _spell_value(key: str, value: object) -> str:
    if key in LITERAL_KEYS and isinstance(value, str) and _reads_back_unquoted(value):
        return value
    return json.dumps(value, ensure_ascii=False)


def _reads_back_unquoted(literal: str) -> bool:
    """Whether a constant expression can be written as a JSON number or boolean and be read back the same."""
    if _PLAIN_NUMBER.fullmatch(literal):
        return repr(float(literal) if "." in literal else int(literal)) == literal
    return literal in ("true", "false")
