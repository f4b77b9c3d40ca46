"""Tree matching: which part of the old outline is which part of the new one.

The phases follow GumTree (Falleri and others, 2014): certain pairs from the top down, then their containers from the
bottom up. A chart is also a graph, so pairs then spread along transitions, and to the declarations that paired labels
use. Each phase goes through tables of keys, and none tries all pairs.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable

from syncharts.comparison.alignment import Key, align, most_voted, unique_pairs
from syncharts.comparison.likeness import Likeness
from syncharts.comparison.outline_parts import ABSENT, Family, Pair, Part

_KIN = ({"entry", "during", "exit"}, {"run", "body"})  # the labels that one edit turns into each other


def match_parts(old: Part, new: Part, *, trusts_state_names: bool) -> dict[Part, Part]:
    """The partner of each part of either outline that has one.

    With `trusts_state_names`, two states of one name in one region are the same state, whatever they hold. Without, the
    structure decides, and names only where it leaves a choice.
    """
    return _Matcher(old, new, trusts_state_names).partner


class _Matcher:
    def __init__(self, old: Part, new: Part, trusts_state_names: bool) -> None:
        self.partner: dict[Part, Part] = {}
        self._old, self._new = list(old.walk()), list(new.walk())
        self._trusts_state_names = trusts_state_names
        self._likeness = Likeness(old, new, trusts_state_names=trusts_state_names)
        self._numbers: dict[Part, int] = {}  # the same for two partners
        self._to_follow: list[Part] = []  # paired states and regions of the old chart

        self._pair(old, new)
        self._match_states()
        self._match_declarations()
        self._match_labels()

    def _pair(self, old: Part, new: Part) -> None:
        """Makes two parts partners if both are free, and then those inside them whose names agree."""
        if old in self.partner or new in self.partner:
            return
        self.partner[old], self.partner[new] = new, old
        self._numbers[old] = self._numbers[new] = len(self._numbers)
        if old.family in ("state", "region"):
            self._to_follow.append(old)
        if not old.children:
            return
        if old.family == "region":
            self._pair_children(old, "state", [_name] if self._trusts_state_names else [])
        else:
            self._pair_children(old, "declaration", [lambda part: (part.element, part.name), _name])
            self._match_regions(old, new)

    def _pair_all(self, pairs: Iterable[Pair], accepts: Callable[[Part, Part], bool] | None = None) -> None:
        for old, new in pairs:
            if old not in self.partner and new not in self.partner and (accepts is None or accepts(old, new)):
                self._pair(old, new)

    def _pair_children(self, old: Part, family: Family, keys: list[Key[Part]]) -> None:
        if ours := self._free(old.children, family):
            self._pair_all(align(ours, self._free(self.partner[old].children, family), keys))

    def _free(self, parts: Iterable[Part], family: Family) -> list[Part]:
        return [part for part in parts if part.family == family and part not in self.partner]

    def _unique(self, family: Family, key: Key[Part]) -> list[Pair]:
        ours = self._free(self._old, family)
        return unique_pairs(ours, self._free(self._new, family), key) if ours else []

    # States and regions

    def _match_regions(self, old: Part, new: Part) -> None:
        """Pairs the regions of two paired states."""
        ours, theirs = old.of_family("region"), new.of_family("region")
        if not ours or not theirs:
            return
        if len(ours) == len(theirs) == 1:
            self._pair_all([(ours[0], theirs[0])], _same_element)
            return
        shape = self._likeness.shape
        self._pair_children(old, "region", [lambda region: region.name or None, shape])
        if self._trusts_state_names:
            self._pair_children(old, "region", [lambda region: frozenset(map(_name, region.children))])
            inside = [
                [state for one in self._free(side, "region") for state in one.children] for side in (ours, theirs)
            ]
            self._pair_all(most_voted(_parents(unique_pairs(inside[0], inside[1], _name))), _same_element)

    def _match_states(self) -> None:
        shape, are_alike = self._likeness.shape, self._likeness.are_alike
        if self._trusts_state_names:
            self._pair_all(self._unique("state", _name))
        else:
            self._pair_all(self._unique("state", lambda state: shape(state) if state.children else None))
        self._match_containers()
        self._follow()
        for region in self._old:  # what no paired state leads to
            if region.family == "region" and region in self.partner:
                self._pair_children(region, "state", [lambda state: (shape(state), state.name), shape, _name])
                self._pair_all(self._only_free_children(region, "state"), are_alike)
                self._follow()
        self._pair_all(self._unique("state", lambda state: shape(state) if state.children else None))
        self._match_containers()
        self._follow()

    def _only_free_children(self, old: Part, family: Family) -> list[Pair]:
        ours, theirs = (self._free(side.children, family) for side in (old, self.partner[old]))
        return [(ours[0], theirs[0])] if len(ours) == len(theirs) == 1 else []

    def _match_containers(self) -> None:
        """Pairs the states, and then the regions, whose states are partners."""
        for state in self._free(reversed(self._old), "state"):
            inside = [inner for region in state.of_family("region") for inner in region.children]
            votes = [(state, self.partner[inner].state) for inner in inside if inner in self.partner]
            self._pair_all(most_voted(votes), self._likeness.are_alike)
        for region in self._free(self._old, "region"):
            pairs = [(inner, self.partner[inner]) for inner in region.children if inner in self.partner]
            self._pair_all(most_voted(_parents(pairs)), self._is_same_region)

    def _is_same_region(self, old: Part, new: Part) -> bool:
        """A region that no file mentions does not move. Its states do."""
        stays = self.partner.get(old.state) is new.state
        return _same_element(old, new) and (stays or not (old.is_implicit or new.is_implicit))

    def _follow(self) -> None:
        """Pairs the initial states of paired regions and the targets of like transitions, for as long as that goes."""
        are_alike = self._likeness.are_alike
        for old in self._to_follow:
            if old.family == "region":
                self._pair_all(_targets([(old, self.partner[old])], "initial"), are_alike)
                continue
            targets = (label.target("to") for label in old.children)
            if any(target and target not in self.partner for target in targets):
                self._pair_all(_targets(self._aligned_labels(old), "to"), are_alike)
            if regions := self._free(old.children, "region"):
                others = self._free(self.partner[old].children, "region")
                starts = _targets(zip(regions, others, strict=False), "initial")
                self._pair_all(_parents([pair for pair in starts if are_alike(*pair)]), _same_element)
        self._to_follow.clear()

    # Declarations

    def _match_declarations(self) -> None:
        partner = self.partner
        self._pair_all(
            self._unique("declaration", _name), lambda old, new: old.state in partner or new.state in partner
        )
        if not self._free(self._old, "declaration") or not self._free(self._new, "declaration"):
            return
        states = [part for part in self._old if part.family == "state" and part in partner]
        self._match_used([pair for state in states for pair in self._aligned_labels(state)])
        # A renamed constant may be used only by another, and a renamed enum only as the type of a renamed variable.
        declarations = [part for part in self._old if part.family == "declaration" and part in partner]
        while declarations:
            declarations = self._match_used([(part, partner[part]) for part in declarations])
        used = {term for part in (*self._old, *self._new) for one in part.attributes.values() for term in one.terms}

        def if_unused(part: Part) -> Hashable | None:
            return None if part in used else (self._whole(part), *map(_name, part.children))

        for part in self._old:
            if part in partner and part.children:
                self._pair_children(part, "declaration", [if_unused])

    def _match_used(self, users: Iterable[Pair]) -> list[Part]:
        """Pairs the free declarations that stand at the same places in the users. Gives the old ones among them."""
        votes: list[Pair] = []
        for old, new in users:
            for key, value in old.attributes.items():
                if ours := self._free(value.references(), "declaration"):
                    theirs = self._free(new.attributes.get(key, ABSENT).references(), "declaration")
                    votes += zip(ours, theirs, strict=True) if len(ours) == len(theirs) else ()
        pairs = most_voted(votes)
        self._pair_all(pairs, _same_element)
        return [old for old, new in pairs if self.partner.get(old) is new]

    # Labels

    def _match_labels(self) -> None:
        for state in self._old:
            if state.family == "state" and state in self.partner:
                self._pair_all(self._aligned_labels(state))
        self._pair_all(self._unique("label", self._if_it_can_move))

    def _if_it_can_move(self, label: Part) -> Hashable | None:
        """A label is taken to have moved to another state only if that state, and all that it names, were there."""
        named = [label.state, *[part for value in label.attributes.values() for part in value.references()]]
        return self._whole(label) if all(part in self.partner for part in named) else None

    def _aligned_labels(self, old: Part) -> list[Pair]:
        """The labels of a paired state with those of its partner: the equal ones first, then the ever less alike."""
        said = self._said
        keys: list[Key[Part]] = [
            self._whole,
            lambda label: said(label, "to", "trigger", "guard", "effect", "text"),
            lambda label: (label.element, said(label, "to", "trigger", "guard")),
            lambda label: (label.element, said(label, "trigger", "guard", "effect", "kind", "timing")),
            lambda label: (label.element, said(label, "to", "effect")),
            lambda label: (label.element, said(label, "to")),
            lambda label: (label.element, said(label, "trigger", "guard")),
            lambda label: (label.element, said(label, "effect")) if "effect" in label.attributes else None,
        ]
        pairs = align(old.of_family("label"), self.partner[old].of_family("label"), keys)
        return [
            pair for pair in pairs if _same_element(*pair) or any({one.element for one in pair} <= kin for kin in _KIN)
        ]

    def _whole(self, part: Part) -> Hashable:
        number = self._numbers.get
        return part.element, *[(key, one.key(number)) for key, one in part.attributes.items() if not one.is_default]

    def _said(self, part: Part, *keys: str) -> Hashable:
        """Some attributes, in which partners are equal, and so are all parts that have none."""
        return tuple([part.attributes.get(key, ABSENT).key(self._numbers.get) for key in keys])


def _name(part: Part) -> str:
    return part.name


def _same_element(old: Part, new: Part) -> bool:
    return old.element == new.element


def _parents(pairs: Iterable[Pair]) -> list[Pair]:
    return [(old.parent, new.parent) for old, new in pairs if old.parent and new.parent]


def _targets(pairs: Iterable[Pair], key: str) -> list[Pair]:
    targets = [(old.target(key), new.target(key)) for old, new in pairs]
    return [(old, new) for old, new in targets if old and new]
