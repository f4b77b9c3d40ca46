"""Whether two programs have the same code, up to the names of their locals: a bisimulation of their control graphs."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations, pairwise, starmap
from typing import NamedTuple

from syncharts.translator.to_chart.recognition.control_graph import Binding, Node
from syncharts.translator.to_chart.recognition.sketches import Position, position

_CONVERSION = re.compile(r"⟨\w+ |⟩")


class _Exit(NamedTuple):
    """An exit from a parallel, with the rank of its trap in each program."""

    written: int
    mapped: int
    thread: int
    at: Position


def first_difference(pairs: Iterable[tuple[Node, Node]]) -> list[Position]:
    """The earliest place in the first program at which the two differ, and where a jump there leads. Empty if none.

    The first of the `pairs` is that of the starts. The others are compared only if no run reaches them.
    """
    seen: set[tuple[Node, Node]] = set()
    reached: set[Node] = set()
    paired: set[tuple[Binding, Binding]] = set()
    known: set[Binding] = set()
    arrivals: Counter[tuple[Node, Node]] = Counter()
    priorities: dict[tuple[Node | None, int], list[_Exit]] = defaultdict(list)
    differences: list[list[Position]] = []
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
            is_same = _same_text(written.text, mapped.text) and len(written.successors) == len(mapped.successors)
            # Code that no run reaches may lie in a scope that none enters.
            is_bound = all(
                pair in paired
                or (known.isdisjoint(pair) and (number or pair[0].declaration == pair[1].declaration != ""))
                for pair in bindings
            )
            if not is_same or not (written.declares or is_exit or is_bound):
                differences.append([place, *[position(written.at)] * bool(written.at.line)])
                continue
            paired.update(bindings)
            known.update(written.bindings, mapped.bindings)
            if is_exit:
                for trap, counterpart in bindings:
                    priorities[fork, trap.frame].append(_Exit(trap.rank, counterpart.rank, written.thread, place))
            place = position(written.at) if written.at.line else place
            fork = fork or (written if written.text == "parallel" else None)  # the outermost
            for one, other in zip(written.successors, mapped.successors, strict=True):
                stack.append((one, other, position(one.at) if one.at.line else place, fork))
    differences += [places for exits in priorities.values() if (places := _in_other_order(exits))]
    return min(differences, default=[])


def _same_text(written: str, mapped: str) -> bool:
    return written == mapped or _CONVERSION.sub("", written) == _CONVERSION.sub("", mapped)


def _in_other_order(exits: list[_Exit]) -> list[Position]:
    """The places of two exits that may meet in one instant, if a different one wins in each program."""

    def differ(one: _Exit, other: _Exit) -> bool:
        return (one.written < other.written) != (one.mapped < other.mapped)

    exits = sorted(exits)
    pairs = combinations(exits, 2) if any(starmap(differ, pairwise(exits))) else ()
    return next(([one.at, other.at] for one, other in pairs if one.thread != other.thread and differ(one, other)), [])


def _skipped(node: Node) -> Node:
    """The first node with a text. A cycle without one is an instantaneous loop, which a checked program lacks."""
    passed = set()
    while not node.text and node.successors and node not in passed:
        passed.add(node)
        node = node.successors[0]
    return node
