"""Whether two programs have the same code, up to the names of their locals: a bisimulation of their control graphs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise

from syncharts.translator.to_chart.recognition.control_graph import Binding, Node
from syncharts.translator.to_chart.recognition.sketches import Position, position


def first_difference(pairs: Iterable[tuple[Node, Node]]) -> Position | None:
    """The earliest place in the first program at which the two differ, or None.

    The first of the `pairs` is that of the starts. The others are compared only if no run reaches them.
    """
    seen: set[tuple[Node, Node]] = set()
    reached: set[Node] = set()
    paired: set[tuple[Binding, Binding]] = set()
    known: set[Binding] = set()
    arrivals: Counter[tuple[Node, Node]] = Counter()
    priorities: dict[tuple[Node | None, int], set[tuple[int, int]]] = defaultdict(set)
    differences: list[Position] = []
    for number, start in enumerate(pairs):
        stack: list[tuple[Node, Node, Position, Node | None]] = [(*start, position(start[0].at), None)]
        if differences or _skipped(start[0]) in reached or _skipped(start[1]) in reached:
            continue
        while stack:
            written, mapped, place, fork = stack.pop()
            written, mapped = _skipped(written), _skipped(mapped)
            if written.waits_for > 1:
                arrivals[written, mapped] += 1
                if arrivals[written, mapped] < written.waits_for:
                    continue
                fork = fork if fork and fork.at != written.at else None
            if (written, mapped) in seen:
                continue
            seen.add((written, mapped))
            reached.update((written, mapped))
            bindings = list(zip(written.bindings, mapped.bindings, strict=False))
            is_exit = written.text.startswith("exit [")
            is_same = written.text == mapped.text and len(written.successors) == len(mapped.successors)
            # Code that no run reaches may lie in a scope that none enters.
            is_bound = all(pair in paired or (number and known.isdisjoint(pair)) for pair in bindings)
            if not is_same or not (written.declares or is_exit or is_bound):
                differences.append(place)
                continue
            paired.update(bindings)
            known.update(written.bindings, mapped.bindings)
            if is_exit:
                for trap, counterpart in bindings:
                    priorities[fork, trap.frame].add((trap.rank, counterpart.rank))
            place = position(written.at) if written.at.line else place
            fork = fork or (written if written.text == "parallel" else None)  # the outermost
            for one, other in zip(written.successors, mapped.successors, strict=True):
                stack.append((one, other, position(one.at) if one.at.line else place, fork))
    for (fork, _), ranks in priorities.items():
        if fork and not _keeps_order(ranks):
            differences.append(position(fork.at))
    return min(differences, default=None)


def _keeps_order(ranks: set[tuple[int, int]]) -> bool:
    return all((one[0] < other[0]) == (one[1] < other[1]) for one, other in pairwise(sorted(ranks)))


def _skipped(node: Node) -> Node:
    """The first node with a text. A cycle without one is an instantaneous loop, which a checked program lacks."""
    passed = set()
    while not node.text and node.successors and node not in passed:
        passed.add(node)
        node = node.successors[0]
    return node
