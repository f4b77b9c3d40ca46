"""Writing a chart as canonical XML. lxml builds and serialises the tree; `_canonical_spelling` adjusts its escapes."""

from __future__ import annotations

import re

from lxml import etree

from syncharts.document.canonical import written_attributes, written_children
from syncharts.document.comments import JSON_SCHEMA_LINK, XML_SCHEMA_LINKS, Comment, Position
from syncharts.document.fields import ROOT_TAG
from syncharts.document.models import ChartDocument, Element, TextElement
from syncharts.formats.xml.xml_comments import comment_node, schema_link_instruction
from syncharts.formats.xml.xml_markup import NOT_A_TAG
from syncharts.formats.xml.xml_syntax import qualified_name, unwritable_character
from syncharts.translator.support.diagnostics import refusal

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'

_TOKEN = re.compile(rf"{NOT_A_TAG}|<[^>]*>|[^<]+", re.DOTALL)
_INVISIBLE = re.compile("[\x7f-\xa0\u2007\u2028\u2029\u202f\ufeff]")
_NEEDLESS_GT_IN_TEXT = re.compile(r"(?<!\]\])&gt;")
_NAMESPACE_FIRST = re.compile(r'\A(<\w+)( xmlns:xsi="[^"]*")((?: \w+="[^"]*")*)')


def write_xml(document: ChartDocument) -> str:
    """The canonical text of a chart. Raises ModelError if the chart has a character that XML cannot hold."""
    top_level = _Content(etree.Element("file"))  # lxml keeps no line ends around a root, but does inside an element
    if (link := document.schema_links.get(JSON_SCHEMA_LINK)) is not None:
        top_level.add_comment("\n", schema_link_instruction(link), document)
    _add_element(top_level, document, None, ROOT_TAG, "\n")
    text = "".join([etree.tostring(node, encoding="unicode") for node in top_level.parent])
    return f"{_DECLARATION}\n{_TOKEN.sub(_canonical_spelling, text)}\n"


class _Content:
    """Appends to an lxml element, where text is the `text` of the element or the `tail` of the child before it."""

    def __init__(self, parent: etree._Element) -> None:
        self.parent = parent
        self._last: etree._Element | None = None

    def add_text(self, text: str) -> None:
        if self._last is None:
            self.parent.text = text
        else:
            self._last.tail = text

    def add_element(self, space: str, tag: str, attributes: dict[str, str]) -> _Content:
        self.add_text(space)
        self._last = etree.SubElement(self.parent, tag, attributes)
        return _Content(self._last)

    def add_comment(self, text_before: str, comment: Comment, owner: Element) -> None:
        _writable(comment.text, owner, "comments")
        self.add_text(text_before)
        self._last = comment_node(comment)
        self.parent.append(self._last)

    def add_comments(self, space: str, owner: Element, at: Position) -> None:
        for comment in owner.comments:
            if comment.at == at:
                self.add_comment(space, comment, owner)


def _add_element(outside: _Content, element: Element, parent: Element | None, tag: str, new_line: str) -> None:
    """Appends an element with its comments. `new_line` is a line end and the element's indentation."""
    outside.add_comments(new_line, element, "before")
    inside = outside.add_element(new_line, tag, _attributes(element, parent))
    children = list(written_children(element))
    if isinstance(element, TextElement):
        _add_text_with_comments(inside, element)
    elif children or any(comment.at in ("start", "end") for comment in element.comments):
        inside.add_comments(" ", element, "start")
        for child, items in children:
            for item in items:
                _add_element(inside, item, element, child.tag, new_line + "  ")
        inside.add_comments(new_line + "  ", element, "end")
        inside.add_text(new_line)
    outside.add_comments(" " if parent else "\n", element, "after")


def _attributes(element: Element, parent: Element | None) -> dict[str, str]:
    values = written_attributes(element, parent)
    values.pop("text", None)
    values |= {key: ", ".join(names) for key, names in values.items() if isinstance(names, tuple)}
    if isinstance(element, ChartDocument):
        values |= {key: element.schema_links[key] for key in XML_SCHEMA_LINKS if key in element.schema_links}
    return {
        qualified_name(key): _writable(value, element, key) if isinstance(value, str) else str(value).lower()
        for key, value in values.items()
    }


def _add_text_with_comments(inside: _Content, element: TextElement) -> None:
    start = 0
    for comment in element.comments:
        if isinstance(comment.at, int):
            inside.add_comment(_writable(element.text[start : comment.at], element, "text"), comment, element)
            start = comment.at
    inside.add_text(_writable(element.text[start:], element, "text"))


def _writable(text: str, element: Element, key: str) -> str:
    """The text, if XML can hold it. Else raises ModelError at the field `key` of the element."""
    if control := unwritable_character(text):
        noun = "comment" if key == "comments" else key
        message = f"XML cannot hold the character U+{ord(control[0]):04X} in this {noun}"
        raise refusal(element.place.of_value(key), message, "remove it, or keep the chart as JSON")
    return text


def _canonical_spelling(found: re.Match[str]) -> str:
    """Respells one tag, comment or run of text where lxml has no option for what people should see.

    `>` stays as it is wherever XML allows, as in guard="?Speed > 3". Invisible characters become references.
    The declaration of `xsi` stands just before its use. An instruction loses the space that lxml adds to its target.
    """
    token = found[0]
    if token.startswith("<!--"):
        return token
    if token.startswith("<?"):
        return token.replace(" ", "", 1)
    if token.startswith("<"):
        token = _NAMESPACE_FIRST.sub(r"\1\3\2", token) if " xmlns:xsi=" in token else token
        token = token.replace("&gt;", ">")
    elif "&gt;" in token:
        token = _NEEDLESS_GT_IN_TEXT.sub(">", token)
    return _INVISIBLE.sub(_character_reference, token)


def _character_reference(found: re.Match[str]) -> str:
    return f"&#{ord(found[0])};"
