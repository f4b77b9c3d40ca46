"""How alike two parts are, before anything is known of which is which.

A name counts only if both charts have it. Any other may be the result of renaming, and stands for any name.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from functools import cached_property

from syncharts.comparison.outline_parts import Part


class Likeness:
    """Without `trusts_state_names`, no state's name counts."""

    def __init__(self, old: Part, new: Part, *, trusts_state_names: bool) -> None:
        self._roots = old, new
        self._trusts_state_names = trusts_state_names
        self._numbers: dict[Hashable, int] = {}
        self._shapes: dict[Part, int] = {}
        self._features: dict[Part, tuple[Counter[Hashable], int]] = {}

    @cached_property
    def _shared_names(self) -> set[tuple[str, str]]:
        ours, theirs = ({(part.family, part.name) for part in root.walk()} for root in self._roots)
        return {name for name in ours & theirs if self._trusts_state_names or name[0] != "state"}

    @cached_property
    def _incoming(self) -> dict[Part, list[Part]]:
        """The transitions to each state, and the region that starts in it."""
        incoming: dict[Part, list[Part]] = {}
        for part in (part for root in self._roots for part in root.walk()):
            if target := part.target("to") or part.target("initial"):
                incoming.setdefault(target, []).append(part)
        return incoming

    def _name(self, part: Part) -> str:
        return part.name if (part.family, part.name) in self._shared_names else ""

    def shape(self, part: Part) -> int:
        """A number that two parts share if they say the same at every depth, whatever their own names."""
        if part not in self._shapes:
            own = [(key, value.key(self._name)) for key, value in part.attributes.items() if key != "description"]
            inside = sorted((self.shape(child), self._name(child)) for child in part.children)
            self._shapes[part] = self._numbers.setdefault((part.element, *own, *inside), len(self._numbers))
        return self._shapes[part]

    def are_alike(self, old: Part, new: Part) -> bool:
        """Whether two states share at least half of their features (Dice's coefficient), or have one shape."""
        (few, few_count), (many, many_count) = sorted(map(self._features_of, (old, new)), key=lambda one: one[1])
        shared = sum(min(count, many[feature]) for feature, count in few.items())
        return 4 * shared >= few_count + many_count or self.shape(old) == self.shape(new)

    def _features_of(self, state: Part) -> tuple[Counter[Hashable], int]:
        """What a state says, what it holds, and what leads to it; and how many those are."""
        if state not in self._features:
            found: list[Hashable] = [(key, value.text) for key, value in state.attributes.items()]
            for child in state.children:
                for part in child.children if child.family == "region" else [child]:
                    found += [self._name(part)] if self._name(part) else []
                    found += self._label_features(part, "own") if part.family == "label" else [self.shape(part)]
            for part in self._incoming.get(state, ()):
                found += self._label_features(part, "incoming") if part.family == "label" else ["initial"]
            self._features[state] = Counter(found), len(found)
        return self._features[state]

    def _label_features(self, label: Part, role: str) -> list[Hashable]:
        """The other end of a transition counts apart from its condition and its effect."""
        said = [label.attributes.get(key) for key in ("trigger", "guard", "effect", "text")]
        features: list[Hashable] = [(role, label.element, *[value and value.key(self._name) for value in said])]
        if end := label.state if role == "incoming" else label.target("to"):
            features += [(role, self._name(end))] if self._name(end) else []
        return features
