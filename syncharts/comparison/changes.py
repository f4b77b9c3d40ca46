"""The changes that lead from one chart to another: an edit script, read off a matching of their outlines.

One edit is one change. What is added, removed or moved takes its inside along, a new or removed state also the
transitions that lead to it, and a renaming all uses of the name.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from syncharts.comparison.alignment import out_of_order
from syncharts.comparison.attribute_terms import CONVERSION
from syncharts.comparison.matching import match_parts
from syncharts.comparison.outline_parts import ABSENT, Number, Part, PartAttribute, Term
from syncharts.comparison.outlining import outline_of
from syncharts.driver.loading import Loaded
from syncharts.translator.chart.elements import Property
from syncharts.translator.support.limits import deep_recursion

ChangeKind = Literal["added", "removed", "changed", "renamed", "moved"]

_RUN_KEYS = ("run", "bind")


class Edit(NamedTuple):
    """One attribute before and after, as text. A missing one is empty."""

    attribute: str
    old: str
    new: str


@dataclass(eq=False, slots=True)
class Change:
    """One change. `old` is None if the part is added, and `new` if it is removed.

    `incoming` has the transitions from elsewhere that were added or removed with a state.
    """

    kind: ChangeKind
    old: Part | None
    new: Part | None
    edits: list[Edit] = field(default_factory=list)
    incoming: list[Part] = field(default_factory=list)

    @property
    def part(self) -> Part:
        part = self.new or self.old
        assert part
        return part

    def __repr__(self) -> str:
        return f"<{self.kind} {self.part.element} {self.part.path} {[tuple(edit) for edit in self.edits]}>"


class ChartComparison(NamedTuple):
    """The changes, in the order of the new chart, and the partner of each part of either chart that has one."""

    changes: list[Change]
    partner: Mapping[Part, Part]


def changes_between(old: Loaded | None, new: Loaded | None) -> list[Change]:
    """The changes from one chart to another. None stands for a file that is not there."""
    return compare_charts(old, new).changes


def compare_charts(
    old: Loaded | None,
    new: Loaded | None,
    is_invented: Callable[[str], bool] = lambda _: False,
    *,
    descriptions: bool = True,
) -> ChartComparison:
    """If a state's name `is_invented` in both charts, and so is nobody's choice, it may differ without a change."""
    with deep_recursion():
        before, after = (_outline(model, descriptions) if model else None for model in (old, new))
        if before is None or after is None:
            return ChartComparison([Change("added" if after else "removed", before, after)] * bool(old or new), {})
        best = _Script(before, after, is_invented, trusts_state_names=True)
        if len(best.changes) > 1:  # names mislead where states have swapped them, or have been numbered anew
            other = _Script(before, after, is_invented, trusts_state_names=False)
            best = min(best, other, key=lambda script: len(script.changes))
        return ChartComparison(best.changes, best.partner)


def _outline(model: Loaded, descriptions: bool) -> Part:
    assert model.chart and model.document, "a program is compared by its chart"
    root = outline_of(model.chart, model.document)
    for part in () if descriptions else root.walk():
        part.attributes.pop("description", None)
    return root


class _Script:
    """One walk over the new outline, which leaves its result in `changes`."""

    def __init__(self, old: Part, new: Part, is_invented: Callable[[str], bool], *, trusts_state_names: bool) -> None:
        self._is_invented = is_invented
        self.partner = match_parts(old, new, trusts_state_names=trusts_state_names)
        self.changes: list[Change] = []
        self._visit(new, None)
        self._fold_incoming_transitions()

    def _visit(self, new: Part, reordering: Edit | None) -> None:
        """Adds the changes of a part that has a partner, and of all inside it."""
        old, start = self.partner[new], len(self.changes)
        edits = self._edits(old, new)
        if old.name != new.name and not (old.element == "state" and all(map(self._is_invented, (old.name, new.name)))):
            self.changes.append(Change("renamed", old, new))
        if old.parent and self.partner.get(old.parent) is not new.parent:
            self.changes.append(Change("moved", old, new))
        elif reordering and (edits or new.element == "transition"):
            edits.append(reordering)
        elif reordering:
            self.changes.append(Change("moved", old, new, [reordering]))
        if edits:
            self.changes.append(Change("changed", old, new, edits))
        if old.children or new.children:
            self._visit_children(old, new)
        if new.element == "run" and len(self.changes) > start and (causes := self._run_edits(old, new)):
            self.changes[start:] = [Change("changed", old, new, causes)]

    def _visit_children(self, old: Part, new: Part) -> None:
        self.changes += [Change("removed", part, None) for part in self._shown(old) if part not in self.partner]
        reorderings = self._reorderings(old, new)
        for part in self._shown(new):
            if part in self.partner:
                self._visit(part, reorderings.get(part))
            else:
                self.changes.append(Change("added", None, part))
                self._visit_moved_into(part)

    def _shown(self, parent: Part) -> Iterator[Part]:
        """The children, with the states of an implicit region in its place if it has no partner."""
        for child in parent.children:
            yield from child.children if child.is_implicit and child not in self.partner else [child]

    def _visit_moved_into(self, added: Part) -> None:
        for child in added.children:
            if child in self.partner:
                self._visit(child, None)
            else:
                self._visit_moved_into(child)

    def _fold_incoming_transitions(self) -> None:
        alone = [change for change in self.changes if change.kind in ("added", "removed")]
        by_part = {change.part: change for change in alone}
        folded = set()
        for change in alone:
            target = change.part.target("to")
            while target and target not in self.partner and target not in by_part:
                target = target.parent
            if target in by_part:
                by_part[target].incoming.append(change.part)
                folded.add(change)
        self.changes = [change for change in self.changes if change not in folded]

    # Order

    def _reorderings(self, old: Part, new: Part) -> dict[Part, Edit]:
        """The fewest children whose change of place explains the new order. Those changed anyway are preferred."""
        found: dict[Part, Edit] = {}
        before = _sequences(old)
        for name, parts in _sequences(new).items():
            if len(parts) < 2:
                continue
            ranks = {part: rank for rank, part in enumerate(before.get(name, ()))}
            kept = [(place, part) for place, part in enumerate(parts) if self.partner.get(part) in ranks]
            order = [ranks[self.partner[part]] for _, part in kept]
            if order != sorted(order):
                weights = [1 if self._edits(self.partner[part], part) else 2 * len(kept) for _, part in kept]
                for index in out_of_order(order, weights):
                    place, part = kept[index]
                    word = "priority" if name == "transitions" else "position"
                    found[part] = Edit(word, str(order[index] + 1), str(place + 1))
        return found

    # Attributes

    def _edits(self, old: Part, new: Part) -> list[Edit]:
        is_alike = old.element == new.element or "body" in (old.element, new.element)  # which may `run` a module
        edits = [] if is_alike else [Edit("element", old.element, new.element)]
        for key in {**new.attributes, **old.attributes}:
            ours, theirs = old.attributes.get(key, ABSENT), new.attributes.get(key, ABSENT)
            is_implied = key == "immediate" and ABSENT in (ours, theirs) and "true" in (ours.text, theirs.text)
            # The terms of a property also say when its state runs, which follows from other parts.
            is_implied |= isinstance(new.subject, Property) and ours.text == theirs.text
            if key not in _RUN_KEYS and not is_implied and not self._same(key, ours, theirs):
                edits.append(Edit(key, ours.text, theirs.text))
        return edits

    def _run_edits(self, old: Part, new: Part) -> list[Edit]:
        """`run` and `bind` count by what they bring about: they are named in place of the changes inside."""
        values = [(key, old.attributes.get(key, ABSENT), new.attributes.get(key, ABSENT)) for key in _RUN_KEYS]
        return [Edit(key, ours.text, theirs.text) for key, ours, theirs in values if ours.terms != theirs.terms]

    def _same(self, key: str, old: PartAttribute, new: PartAttribute) -> bool:
        if old is new or (old.is_default and new.is_default):
            return True
        if old.key(self.partner.get) == new.key(lambda part: part):
            return True
        if old.text.split() != new.text.split():
            return False
        # The type checker drops a conversion that has nothing to do. The text of a body does not show its modules.
        ours, theirs = (one.terms if key == "text" else _without_conversions(one.terms) for one in (old, new))
        return len(ours) == len(theirs) and all(map(self._follows_from_declarations, ours, theirs))

    def _follows_from_declarations(self, old: Term, new: Term) -> bool:
        """Whether two terms of an unchanged text differ at most by a declaration, which is a change of its own.

        A literal may have another type, and a name may be hidden, or no longer be.
        """
        if isinstance(old, Number) and isinstance(new, Number):
            return old.text == new.text or (old.type != new.type and old.value == new.value)
        if isinstance(old, Part) and isinstance(new, Part) and self.partner.get(old) is not new:
            is_renamed = any(self.partner.get(part, part).name != part.name for part in (old, new))
            return old.family == "declaration" and old.name == new.name and not is_renamed
        return isinstance(old, Part) == isinstance(new, Part) and (isinstance(old, Part) or old == new)


def _without_conversions(terms: tuple[Term, ...]) -> tuple[Term, ...]:
    """A conversion is two terms: a mark, and the type."""
    return tuple([term for before, term in pairwise(("", *terms)) if CONVERSION not in (before, term)])


def _sequences(parent: Part) -> dict[str, list[Part]]:
    found: dict[str, list[Part]] = {}
    for child in parent.children:
        if child.sequence:
            found.setdefault(child.sequence, []).append(child)
    return found
