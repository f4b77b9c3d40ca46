"""Reading a chart from XML. Elements may be in any namespace.

The reader raises ModelError if no chart can be made out. Other errors are only added to the report.
"""

from __future__ import annotations

from typing import TypeVar

from lxml import etree

from syncharts.document.attribute_values import closest, shown
from syncharts.document.comments import JSON_SCHEMA_LINK, XML_SCHEMA_LINKS, Comment, in_file_order
from syncharts.document.fields import ROOT_TAG, Child, fields_of
from syncharts.document.models import ChartDocument, Element, StateElement, TextElement
from syncharts.document.validation import ElementBuilder
from syncharts.formats.xml.xml_comments import (
    comments_by_element,
    schema_link_in,
)
from syncharts.formats.xml.xml_syntax import SCHEMA_INSTANCE, XmlPlace, parse_xml, qualified_name
from syncharts.translator.support.diagnostics import Report, Source, did_you_mean

E = TypeVar("E", bound=Element)


def read_xml(source: Source, report: Report) -> ChartDocument:
    root, places = parse_xml(source)
    builder = ElementBuilder(report, "xml")
    tag = _local_name(root)
    if tag != ROOT_TAG:
        message = f"the root element of a chart must be <{ROOT_TAG}>, not <{tag}>"
        raise builder.refusal(places[root].start(), message, did_you_mean(tag, [ROOT_TAG]))
    if "version" in root.attrib:
        builder.check_version(root.get("version"), places[root])
    comments = comments_by_element(source.text, list(places))
    document = _XmlReader(builder, places, comments).element(ChartDocument, ROOT_TAG, root, 0)
    if document is None:
        raise report.failure()
    if tag != root.tag:
        builder.note_loss(places[root].start(), "the XML namespace")
    _read_schema_links(document, root)
    document.losses = builder.losses
    return document


def _read_schema_links(document: ChartDocument, root: etree._Element) -> None:
    """Moves the links to schemas, from the root's attributes and from a first instruction, to `schema_links`."""
    for key in XML_SCHEMA_LINKS:
        if (link := root.get(qualified_name(key))) is not None:
            document.schema_links[key] = link
    first = document.comments[0] if document.comments else None
    if first and first.at == "before" and (link := schema_link_in(first)) is not None:
        document.schema_links[JSON_SCHEMA_LINK] = link
        document.comments = document.comments[1:]


def _local_name(node: etree._Element) -> str:
    return node.tag.rpartition("}")[2]


class _XmlReader:
    """Turns lxml's elements into those of a document, the innermost first."""

    def __init__(
        self,
        builder: ElementBuilder,
        places: dict[etree._Element, XmlPlace],
        comments: dict[etree._Element, list[tuple[Comment, int | None]]],
    ) -> None:
        self._comments = comments
        self._builder = builder
        self._places = places

    def element(self, model: type[E], tag: str, node: etree._Element, depth: int) -> E | None:
        place = self._places[node]
        if model is StateElement:
            depth += 1
            self._builder.check_depth(depth, place)
        fields = self._attributes(model, tag, node, place)
        if model is TextElement:
            fields["text"] = node.text or ""
        elif node.text and not node.text.isspace():
            self._stray_text(model, tag, node.text, place)
        lists: dict[str, list[Element]] = {}
        children = fields_of(model).children_by_tag
        for inner in node:
            child = children.get(inner.tag) or children.get(_local_name(inner)) or self._unknown(model, tag, inner)
            if inner.tail and not inner.tail.isspace() and model is not TextElement:
                self._stray_text(model, tag, inner.tail, self._places[inner])
            if child is None or (built := self.element(child.model, child.tag, inner, depth)) is None:
                continue
            if child.many:
                lists.setdefault(child.key, []).append(built)
            elif fields.setdefault(child.key, built) is not built:
                self._builder.error(built.place.start(), f"<{tag}> may have only one <{child.tag}>", "join the two")
        fields.update(lists)
        element = self._builder.build(model, tag, fields, place)
        if node in self._comments and element is not None:
            element.comments = self._comments_of(node, element)
        return element

    def _comments_of(self, node: etree._Element, element: Element) -> tuple[Comment, ...]:
        found = self._comments[node]
        if not isinstance(element, TextElement):
            return in_file_order([comment for comment, _ in found], None)
        written = node.text or ""
        stripped = len(written) - len(written.lstrip())
        placed = [one if offset is None else one._replace(at=offset - stripped) for one, offset in found]
        return in_file_order(placed, element.text)

    def _attributes(self, model: type[Element], tag: str, node: etree._Element, place: XmlPlace) -> dict[str, object]:
        known = fields_of(model).attributes
        fields: dict[str, object] = {}
        for written, value in node.items():
            key = str(written)
            if key in known and key != "text":
                fields[key] = value
            else:
                is_xsi = key.startswith("{" + SCHEMA_INSTANCE)
                spelled = f"xsi:{key.partition('}')[2]}" if is_xsi else _prefixed(key, node)
                if meant := self._builder.unknown_key(model, tag, spelled, list(map(str, node.attrib)), place):
                    fields[meant] = value
        return fields

    def _unknown(self, model: type[Element], tag: str, node: etree._Element) -> Child | None:
        """Reports an element that cannot stand here. Returns the kind that was surely meant, if any."""
        table = fields_of(model)
        name = _local_name(node)
        meant = closest(name, list(table.children_by_tag))
        if name in table.attributes:
            meant, hint = None, f'write it as an attribute: <{tag} {name}="...">'
        elif name in table.children:
            meant, hint = None, f"put each <{table.children[name].tag}> directly in <{tag}>"
        elif name in fields_of(StateElement).children_by_tag:
            meant, hint = None, f"<{name}> belongs in a <state>"
        elif name in fields_of(ChartDocument).children_by_tag:
            meant, hint = None, f"<{name}> belongs directly in <{ROOT_TAG}>"
        elif meant:
            hint = f"did you mean '{meant}'?"
        else:
            hint = f"<{tag}> may hold: {', '.join(table.children_by_tag) or 'no elements'}"
        self._builder.error(self._places[node].start(), f"unknown element <{name}> in <{tag}>", hint)
        return table.children_by_tag[meant] if meant else None

    def _stray_text(self, model: type[Element], tag: str, text: str, near: XmlPlace) -> None:
        first_line = text.strip().partition("\n")[0]
        known = fields_of(model).attributes
        key = next(key for key in ("effect", "trigger", "description") if key in known)
        hint = f'put it in an attribute such as {key}="...", or in a comment: <!-- ... -->'
        self._builder.error(near.of_text(first_line), f"stray text {shown(first_line)} in <{tag}>", hint)


def _prefixed(key: str, node: etree._Element) -> str:
    """The name of an attribute as it is written."""
    namespace, _, name = key[1:].partition("}")
    if not name:
        return key
    return next(
        (f"{prefix}:{name}" for prefix, uri in node.nsmap.items() if prefix and uri == namespace), f"xml:{name}"
    )
