"""Pairing the items of two lists, and finding the fewest that changed their place, in time near the lists' length."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)

# None stands for an item that this key does not pair.
Key = Callable[[T], Hashable | None]


def align(old: Sequence[T], new: Sequence[T], keys: Iterable[Key[T]]) -> list[tuple[T, T]]:
    """Pairs the items with an equal first key, then those of the rest with an equal second key, and so on.

    Among equals, the lists' common start and end are paired first, and the others in order.
    """
    pairs: list[tuple[T, T]] = []
    for key in keys:
        if not old or not new:
            break
        found = _equal_places(list(map(key, old)), list(map(key, new)))
        pairs += [(old[ours], new[theirs]) for ours, theirs in found.items()]
        taken = set(found.values())
        old = [item for place, item in enumerate(old) if place not in found]
        new = [item for place, item in enumerate(new) if place not in taken]
    return pairs


def _equal_places(old: list[Hashable | None], new: list[Hashable | None]) -> dict[int, int]:
    found: dict[int, int] = {}
    start, old_end, new_end = 0, len(old), len(new)
    while start < min(old_end, new_end) and old[start] is not None and old[start] == new[start]:
        found[start] = start
        start += 1
    while start < min(old_end, new_end) and old[old_end - 1] is not None and old[old_end - 1] == new[new_end - 1]:
        old_end, new_end = old_end - 1, new_end - 1
        found[old_end] = new_end
    waiting: dict[Hashable, deque[int]] = {}
    for place in range(start, new_end):
        waiting.setdefault(new[place], deque()).append(place)
    for place in range(start, old_end):
        if old[place] is not None and waiting.get(old[place]):
            found[place] = waiting[old[place]].popleft()
    return found


def unique_pairs(old: Iterable[T], new: Iterable[T], key: Key[T]) -> list[tuple[T, T]]:
    """The pairs whose key no other item of either list has, in the order of `old`."""
    ours, theirs = dict[Hashable, list[T]](), dict[Hashable, list[T]]()
    for items, groups in ((old, ours), (new, theirs)):
        for item in items:
            if (found := key(item)) is not None:
                groups.setdefault(found, []).append(item)
    return [(own[0], theirs[found][0]) for found, own in ours.items() if len(own) == len(theirs.get(found, ())) == 1]


def most_voted(votes: Iterable[tuple[T, T]]) -> list[tuple[T, T]]:
    """The different pairs, the most frequent first."""
    return [pair for pair, _ in Counter(votes).most_common()]


def out_of_order(ranks: Sequence[int], weights: Sequence[int]) -> list[int]:
    """The places that are not in a heaviest increasing subsequence of the distinct `ranks`, by a Fenwick tree."""
    size = max(ranks, default=0) + 1
    best = [(0, -1)] * (size + 1)  # the weight of a subsequence, and its last place

    def below(rank: int) -> tuple[int, int]:
        found = (0, -1)
        while rank:
            found, rank = max(found, best[rank]), rank & rank - 1
        return found

    before = []
    for place, (rank, weight) in enumerate(zip(ranks, weights, strict=True)):
        total, last = below(rank)
        before.append(last)
        node = rank + 1
        while node <= size:
            best[node] = max(best[node], (total + weight, place))
            node += node & -node
    kept, last = set(), below(size)[1]
    while last >= 0:
        kept.add(last)
        last = before[last]
    return [place for place in range(len(ranks)) if place not in kept]
