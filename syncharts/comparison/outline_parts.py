"""The outline of a chart: one tree of uniform parts, in which each use of a name is a reference to a part.

Two spellings of one chart have the same outline, but for the texts that are kept for showing.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from syncharts.translator.support.diagnostics import Location

# A declaration has a name that expressions use. A label has none, and is known by what it says.
Family = Literal["state", "region", "declaration", "label"]


class Number(NamedTuple):
    """A literal. Its `text` tells 0.0 from -0.0."""

    value: object
    text: str
    type: str


class PartAttribute(NamedTuple):
    """A value as it is shown, and as the `terms` that are compared: a syntax tree in prefix order.

    With `is_default`, it says what would hold without it. With `is_set`, the order of the terms has no meaning.
    """

    text: str
    terms: tuple[Term, ...]
    is_default: bool = False
    is_set: bool = False

    def key(self, identity: Callable[[Part], Hashable]) -> Hashable:
        """The terms, with each reference replaced by its `identity`."""
        terms = [identity(term) if isinstance(term, Part) else term for term in self.terms]
        return frozenset(terms) if self.is_set else tuple(terms)

    def references(self) -> list[Part]:
        return [term for term in self.terms if isinstance(term, Part)]


ABSENT = PartAttribute("", (), is_default=True)


@dataclass(eq=False, slots=True, repr=False)
class Part:
    """A state, region, declaration or label. `element` is the user's word for it, such as "input" or "transition".

    `subject` is the object of the resolved chart. An attribute that is not in `attributes` is ABSENT. The order of
    siblings has a meaning if they have the same `sequence`. A region `is_implicit` if a file need not mention it.
    """

    family: Family
    element: str
    name: str
    path: str
    parent: Part | None
    subject: object
    location: Location
    attributes: dict[str, PartAttribute] = field(default_factory=dict)
    children: list[Part] = field(default_factory=list)
    sequence: str = ""
    is_implicit: bool = False

    def of_family(self, family: Family) -> list[Part]:
        return [child for child in self.children if child.family == family]

    def walk(self) -> Iterator[Part]:
        """This part and all inside it, each before its children."""
        stack = [self]
        while stack:
            part = stack.pop()
            yield part
            stack += part.children[::-1]

    def target(self, key: str) -> Part | None:
        """The state that an attribute such as `to` or `initial` refers to."""
        return next(iter(self.attributes.get(key, ABSENT).references()), None)

    @property
    def state(self) -> Part:
        """The innermost state around it, or the chart's root if it is that."""
        part = self.parent or self
        while part.family != "state" and part.parent:
            part = part.parent
        return part


Term = str | Number | Part
Pair = tuple[Part, Part]
