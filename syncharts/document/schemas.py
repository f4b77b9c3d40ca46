"""The XSD and the JSON Schema, made from the models. They serve editors; the readers do not use them.

They describe the canonical spellings, while the readers also take forms such as `True` and `Strong`.
"""

from __future__ import annotations

import json
from typing import Any

from lxml import etree

from syncharts.document.attribute_values import FORMAT_VERSION, GREATEST_COUNT
from syncharts.document.fields import LITERAL_KEYS, ROOT_TAG, SHORT_FORMS, Attribute, Child, fields_of
from syncharts.document.json_comments import COMMENTS_KEY, comments_schema
from syncharts.document.models import ChartDocument, Element, TextElement
from syncharts.translator.support.graphs import postorder

_XSD = "http://www.w3.org/2001/XMLSchema"
_GREATEST = {"version": FORMAT_VERSION, "count": GREATEST_COUNT}
# Some part of a count that shows it to be an expression, and not a bare number.
_EXPRESSION = r"[^0-9.+\-\s]|[0-9]\s*[+\-]"


def _models() -> list[type[Element]]:
    """Every kind of element, the chart first."""
    root: type[Element] = ChartDocument
    return postorder([root], lambda model: [child.model for child in fields_of(model).children.values()])[::-1]


def _type_name(model: type[Element]) -> str:
    return model.__name__.removesuffix("Element").removesuffix("Document").lower()


def json_schema() -> str:
    """The text of the JSON Schema, in draft 7."""
    chart, *others = _models()
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"SyncChart, format version {FORMAT_VERSION}",
        **_json_object(chart),
        "definitions": {
            **{_type_name(model): _json_element(model) for model in others},
            COMMENTS_KEY: comments_schema(),
        },
    }
    return json.dumps(schema, indent=2) + "\n"


def _json_element(model: type[Element]) -> dict[str, Any]:
    if model not in SHORT_FORMS:
        return _json_object(model)
    return {"anyOf": [_json_attribute(fields_of(model).attributes[SHORT_FORMS[model]]), _json_object(model)]}


def _json_object(model: type[Element]) -> dict[str, Any]:
    table = fields_of(model)
    properties = {key: _json_attribute(attribute) for key, attribute in table.attributes.items()}
    properties |= {key: _json_child(child) for key, child in table.children.items()}
    properties[COMMENTS_KEY] = {"$ref": f"#/definitions/{COMMENTS_KEY}"}
    required = [key for key, attribute in table.attributes.items() if attribute.required]
    return {
        "description": model.__doc__,
        "type": "object",
        "properties": properties,
        **({"required": required} if required else {}),
        "patternProperties": {r"^(\$schema$|xmlns(:|$)|xsi:)": {}},
        "additionalProperties": False,
    }


def _json_attribute(attribute: Attribute) -> dict[str, Any]:
    schema: dict[str, Any] = {"description": attribute.documentation}
    if attribute.choices:
        schema["enum"] = list(attribute.choices)
    elif attribute.type is int:
        kinds = ["integer", "string"] if attribute.takes_text else "integer"
        schema |= {"type": kinds, "minimum": 1, "maximum": _GREATEST[attribute.key]}
        schema |= {"pattern": _EXPRESSION} if attribute.takes_text else {}
    elif attribute.type is tuple:
        schema |= {"type": "array", "items": {"type": "string"}, "minItems": 1}
    elif attribute.key in LITERAL_KEYS:
        schema["type"] = ["string", "number", "boolean"]
    else:
        schema["type"] = "boolean" if attribute.type is bool else "string"
    if _has_default(attribute):
        schema["default"] = attribute.default
    return schema


def _json_child(child: Child) -> dict[str, Any]:
    reference = {"$ref": f"#/definitions/{_type_name(child.model)}"}
    shape = {"type": "array", "items": reference} if child.many else {"allOf": [reference]}
    return {"description": child.documentation, **shape}


def _has_default(attribute: Attribute) -> bool:
    return not attribute.required and attribute.default not in ("", None)


def xml_schema() -> str:
    """The text of the XSD. Children may come in any order, which XSD 1.0 allows only by not counting them."""
    schema = _xs(
        "schema",
        _xs("element", _annotation(ChartDocument.__doc__), name=ROOT_TAG, type="chart"),
        *map(_xml_type, _models()),
        # Unlike empty content, this lets an element without children be written over several lines.
        _restriction("token", [_xs("length", value="0")], name="blank"),
    )
    etree.indent(schema)
    for annotation in schema.iterfind(".//{*}annotation"):  # each on one line
        annotation.text = annotation[0].tail = None
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{etree.tostring(schema, encoding="unicode")}\n'


def _xml_type(model: type[Element]) -> etree._Element:
    table = fields_of(model)
    attributes = [_xml_attribute(attribute) for key, attribute in table.attributes.items() if key != "text"]
    if table.children:
        content = [_xs("choice", *map(_xml_child, table.children.values()), minOccurs="0", maxOccurs="unbounded")]
        content += attributes
    else:
        content = [
            _xs("simpleContent", _xs("extension", *attributes, base="xs:string" if model is TextElement else "blank"))
        ]
    return _xs("complexType", _annotation(model.__doc__), *content, name=_type_name(model))


def _xml_child(child: Child) -> etree._Element:
    return _xs("element", _annotation(child.documentation), name=child.tag, type=_type_name(child.model))


def _xml_attribute(attribute: Attribute) -> etree._Element:
    node = _xs("attribute", _annotation(attribute.documentation), name=attribute.key)
    if attribute.choices:
        node.append(_restriction("token", [_xs("enumeration", value=word) for word in attribute.choices]))
    elif attribute.type is int:
        number = _restriction("positiveInteger", [_xs("maxInclusive", value=str(_GREATEST[attribute.key]))])
        expression = _restriction("token", [_xs("pattern", value=f".*({_EXPRESSION}).*")])
        node.append(_xs("simpleType", _xs("union", number, expression)) if attribute.takes_text else number)
    else:
        node.set("type", "xs:boolean" if attribute.type is bool else "xs:string")
    if attribute.required:
        node.set("use", "required")
    elif _has_default(attribute):
        node.set("default", str(attribute.default).lower())
    return node


def _restriction(base: str, facets: list[etree._Element], **attributes: str) -> etree._Element:
    return _xs("simpleType", _xs("restriction", *facets, base=f"xs:{base}"), **attributes)


def _annotation(text: str | None) -> etree._Element:
    documentation = _xs("documentation")
    documentation.text = text or ""
    return _xs("annotation", documentation)


def _xs(tag: str, *children: etree._Element, **attributes: str) -> etree._Element:
    """An element of the XSD namespace."""
    node = etree.Element(f"{{{_XSD}}}{tag}", attributes, {"xs": _XSD})
    node.extend(children)
    return node
