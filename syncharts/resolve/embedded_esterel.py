"""Parsing the Esterel text in an attribute or element, so that every node points at the right spot of the file.

Where the file holds the text verbatim, the parser counts from its start. Where escapes such as `&lt;` or `\\n` shift
things, the text is parsed on its own and each location is then moved to where that character is written.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Protocol, TypeVar

from syncharts.document.models import Element
from syncharts.translator.esterel import syntax
from syncharts.translator.support.diagnostics import Location, ModelError, Report, Source

T = TypeVar("T")
R = TypeVar("R")
T_co = TypeVar("T_co", covariant=True)

_STRING = re.compile(r'"[^"]*"')


class ParseAttribute(Protocol[T_co]):
    """A parser of esterel/fragments.py that can take `%` as the remainder."""

    def __call__(self, text: str, at: Location, *, remainder: bool = False) -> T_co: ...


def resolve_field(
    parse: ParseAttribute[T],
    resolve: Callable[[T, Report], R],
    element: Element,
    key: str,
    context: str,
    report: Report,
) -> R | None:
    """Parses an attribute and resolves its tree. None after a syntax error.

    Each `%` is a remainder if the attribute has no error that way. Otherwise the first starts a comment.
    """
    text: str = getattr(element, key)
    if "%" in text and "%" in _STRING.sub("", text):
        trial = Report()
        tree = parse_field(partial(parse, remainder=True), element, key, context, trial)
        result = None if tree is None else resolve(tree, trial)
        if not trial.failed:
            report.add(trial.diagnostics)
            return result
        why = next(fault.message for fault in trial.diagnostics if fault.severity == "error")
        hint = "a remark belongs in 'description'" if tree is None else f"it cannot be a remainder: {why}"
        message = f"'%' starts a comment here, so the rest of this {key} is ignored"
        report.warning(element.place.of_value(key, context), message, hint)
    tree = parse_field(parse, element, key, context, report)
    return None if tree is None else resolve(tree, report)


def parse_field(
    parse: Callable[[str, Location], T], element: Element, key: str, context: str, report: Report
) -> T | None:
    """Parses the field `key` of an element. If that fails, reports the error and returns None.

    `context` names the state or transition in messages.
    """
    text: str = getattr(element, key)
    place = element.place
    if text.isidentifier() or place.is_verbatim(key, text):
        try:
            return parse(text, place.of_value(key, context))
        except ModelError as error:
            report.add(error.diagnostics)
            return None

    alone = Source("", text)
    line_starts = [0, 0]
    for line in alone.lines:
        line_starts.append(line_starts[-1] + len(line) + 1)
    written = place.of_characters(key, text, context)

    def moved(location: Location) -> Location:
        if location.source is not alone:
            return written[0]
        return written[min(line_starts[location.line] + max(location.column, 1) - 1, len(written) - 1)]

    try:
        tree = parse(text, Location(alone, 1, 1))
    except ModelError as error:
        for fault in error.diagnostics:
            report.error(moved(fault.location), fault.message, fault.hint, [(moved(at), n) for at, n in fault.notes])
        return None
    _move_locations(tree, alone, moved)
    return tree


def _move_locations(tree: object, alone: Source, moved: Callable[[Location], Location]) -> None:
    """Maps each location that lies in `alone`, the text by itself, to its location in the file."""
    stack = [tree]
    while stack:
        part = stack.pop()
        if isinstance(part, list):
            stack += part
        elif isinstance(part, syntax.SyntaxNode):
            if part.location.source is alone:
                part.location = moved(part.location)
            stack += [getattr(part, field.name) for field in fields(part)]
