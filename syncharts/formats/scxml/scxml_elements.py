"""The elements of an SCXML file: which may stand where, their attributes, and messages about them.

Elements and attributes of other namespaces belong to editors, and are passed over.
"""

from __future__ import annotations

from collections.abc import Iterator

from lxml import etree

from syncharts.document.attribute_values import shown
from syncharts.document.comments import Comment
from syncharts.document.validation import ElementBuilder
from syncharts.formats.xml.xml_comments import comments_by_element
from syncharts.formats.xml.xml_syntax import parse_xml
from syncharts.translator.support.diagnostics import Location, Report, Source, did_you_mean
from syncharts.translator.support.names import composed

XmlElement = etree._Element

_NAMESPACES = (None, "http://www.w3.org/2005/07/scxml")
_CONTENT = "raise assign if send cancel log"
_INSIDE = "onentry onexit transition state parallel history datamodel"
# The attributes and the children of each element. The Recommendation has no transition in <scxml>, but engines do.
_ELEMENTS = {
    tag: (attributes.split(), children.split())
    for tag, (attributes, children) in {
        "scxml": ("initial name version datamodel binding", "state parallel final datamodel transition"),
        "state": ("id initial", f"{_INSIDE} initial final"),
        "parallel": ("id", _INSIDE),
        "final": ("id", "onentry onexit"),
        "history": ("id type", "transition"),
        "initial": ("id", "transition"),
        "transition": ("event cond target type", _CONTENT),
        "onentry": ("", _CONTENT),
        "onexit": ("", _CONTENT),
        "datamodel": ("", "data"),
        "data": ("id expr", ""),
        "raise": ("event", ""),
        "assign": ("location expr", ""),
        "if": ("cond", f"{_CONTENT} elseif else"),
        "elseif": ("cond", ""),
        "else": ("", ""),
        "send": ("event target type id delay delayexpr", ""),
        "cancel": ("sendid", ""),
        "log": ("label expr", ""),
    }.items()
}
_NO_EVENT_DATA = "events become signals without values"
_NOT_COMPUTED = "it is computed as the machine runs"
# Why these elements and attributes of SCXML cannot be imported.
_REFUSED = {
    "script": "a chart runs no scripts; write its assignments as <assign>",
    "foreach": "a chart has no arrays",
    "invoke": "a chart starts no other session; import that document too, and give a state run=...",
    "src": "the importer reads no other file",
    **dict.fromkeys(["donedata", "param", "content", "namelist"], _NO_EVENT_DATA),
    **dict.fromkeys(["eventexpr", "targetexpr", "typeexpr", "sendidexpr", "idlocation"], _NOT_COMPUTED),
}


class ScxmlFile:
    """The tree of a file. Making it reports each element and attribute that is unknown or cannot be imported."""

    def __init__(self, source: Source, report: Report) -> None:
        self.root, self.places = parse_xml(source)
        self.report, self.builder = report, ElementBuilder(report, "xml")
        self._comments = comments_by_element(source.text, list(self.places))
        self._children: dict[XmlElement, list[XmlElement]] = {}
        if tag_of(self.root) != "scxml":
            message = f"the root element of SCXML must be <scxml>, not <{etree.QName(self.root).localname}>"
            raise self.builder.refusal(self.at(self.root), message, f'its namespace is xmlns="{_NAMESPACES[1]}"')
        waiting = [self.root]
        while waiting:
            waiting += reversed(self._check(waiting.pop()))

    def children(self, element: XmlElement, *tags: str) -> list[XmlElement]:
        """Those that may stand there; with `tags`, only those of these kinds."""
        return [child for child in self._children[element] if not tags or tag_of(child) in tags]

    def every(self, *tags: str) -> Iterator[XmlElement]:
        """In document order."""
        return (element for element in self._children if tag_of(element) in tags)

    def at(self, element: XmlElement, attribute: str = "") -> Location:
        place = self.places[element]
        return place.of_value(attribute) if attribute and attribute in element.attrib else place.start()

    def error(self, element: XmlElement, attribute: str, message: str, hint: str = "") -> None:
        self.builder.error(self.at(element, attribute), message, hint)

    def required(self, element: XmlElement, attribute: str) -> str:
        """The value, or an error and the empty text."""
        if not (value := element.get(attribute, "").strip()):
            self.error(element, attribute, f"<{tag_of(element)}> needs the attribute '{attribute}'")
        return value

    def choice(self, element: XmlElement, attribute: str, *words: str) -> str:
        """One of the words, by default the first."""
        value = element.get(attribute, words[0]).strip()
        if value not in words:
            message = f"'{attribute}' must be {' or '.join(map(repr, words))}, not {shown(value)}"
            self.error(element, attribute, message, did_you_mean(value, words))
        return value if value in words else words[0]

    def comments(self, element: XmlElement, *but: str) -> list[Comment]:
        """Those of the element and of all inside it, but for the children with these tags."""
        inside = [inner for child in element if tag_of(child) not in but for inner in child.iter()]
        found = [comment for one in (element, *inside) for comment, _ in self._comments.get(one, ())]
        return [comment._replace(at="before") for comment in found if not comment.is_instruction]

    def _check(self, element: XmlElement) -> list[XmlElement]:
        tag, place = tag_of(element), self.places[element]
        assert tag
        attributes, allowed = _ELEMENTS[tag]
        for key in map(str, element.keys()):
            element.set(key, composed(element.get(key, "")))
            if key in _REFUSED:
                self.builder.error(place.of_key(key), f"cannot import '{key}' of <{tag}>: {_REFUSED[key]}")
            elif key not in attributes and not key.startswith("{"):
                hint = did_you_mean(key, attributes) or f"<{tag}> may have: {', '.join(attributes) or 'none'}"
                self.builder.error(place.of_key(key), f"unknown attribute {shown(key)} in <{tag}>", hint)
        children = self._children[element] = []
        for child in element:
            name = tag_of(child)
            if name in allowed:
                children.append(child)
            elif name in _REFUSED:
                self.error(child, "", f"cannot import <{name}>: {_REFUSED[name]}")
            elif name:
                self.error(child, "", f"<{name}> cannot stand in <{tag}>", did_you_mean(name, allowed))
            elif "raise" in allowed and not etree.QName(child).localname.lower().endswith(("info", "metadata")):
                message = f"cannot import the custom action <{etree.QName(child).localname}>"
                self.error(child, "", message, 'write <send event="..."/>, which becomes an output')
        return children


def tag_of(element: XmlElement) -> str | None:
    """Its name in SCXML, or None if it is of another namespace."""
    name = etree.QName(element)
    return name.localname if name.namespace in _NAMESPACES else None
