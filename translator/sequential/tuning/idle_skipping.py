"""Skips with one test a stretch of code that does nothing while the signals that it asks for are absent.

Input and output are one Code, with the same reactions; its flags are packed (flag_packing.py). The stretch may be the
transitions of one state, or any number of threads with all that is nested in them:

    select thread:  1 -> if signals & 1 <> 0 then ...
                    2 -> if signals & 2 <> 0 then ... else if signals & 4 <> 0 then ...

    becomes      if signals & 7 <> 0 then select thread: ...

The test costs two instructions whenever it is passed, so it is added only where it pays in the profile.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import accumulate
from typing import NamedTuple

from syncharts.translator.data.data_types import WORD
from syncharts.translator.data.expressions import Binary, Literal, Read, may_fail
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import Branch, Node, Select
from syncharts.translator.sequential.bit_slicing.words import any_of, word
from syncharts.translator.sequential.code import Code, dispatch, replace_nodes
from syncharts.translator.sequential.cost import TEST, instructions
from syncharts.translator.sequential.random_runs import random_reactions

# How many nodes the search for the end of a stretch may pass.
_LONGEST = 300
# What a new test must save on average, in instructions, to be worth its bytes.
_LEAST_GAIN = 0.5
_FEWEST_VISITS = 4


class _Stretch(NamedTuple):
    """While no bit of `mask` is set in `signals`, control only passes tests until it is at `end`."""

    signals: Variable
    mask: int
    end: Node


def skip_idle_code(code: Code) -> Code:
    order = code.nodes()
    if not any(map(_tested_bits, order)):
        return code
    position = {node: index for index, node in enumerate(order)}
    reactions = random_reactions(code)
    visits: dict[Node, list[tuple[int, int]]] = defaultdict(list)
    for number, reaction in enumerate(reactions):
        for step, node in enumerate(reaction.nodes):
            visits[node].append((number, step))
    costs = {node: instructions(node) for node in visits}
    spent = [[0.0, *accumulate(map(costs.__getitem__, reaction.nodes))] for reaction in reactions]
    # For each reaction, the step at which it goes on after the last test that let it skip.
    resumes_at = [0] * len(reactions)

    def skips(stretch: _Stretch, passing: list[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
        for number, step in passing:
            nodes, words, _ = reactions[number]
            if (bits := words[step].get(stretch.signals)) is not None and not bits & stretch.mask:
                yield number, step, bisect_left(nodes, position[stretch.end], step, key=position.__getitem__)

    chosen: dict[Node, _Stretch] = {}
    first = dispatch(code)
    for node in sorted(visits, key=position.__getitem__):
        passing = [(number, step) for number, step in visits[node] if step >= resumes_at[number]]
        if len(passing) < _FEWEST_VISITS or node is first:
            continue
        best = (TEST + _LEAST_GAIN) * len(passing)
        stretches = list(_stretches(node, order, position))
        for stretch in stretches[::-1][:: len(stretches) // 4 + 1]:
            if (saved := sum(spent[n][end] - spent[n][start] for n, start, end in skips(stretch, passing))) > best:
                best, chosen[node] = saved, stretch
        for number, _, end in skips(chosen[node], passing) if node in chosen else ():
            resumes_at[number] = end
    guards: dict[Node, Node] = {}

    def guarded(node: Node) -> Node:
        if stretch := chosen.get(node):
            guards[node] = Branch(
                any_of(Read(stretch.signals), stretch.mask), node, guards.get(stretch.end, stretch.end)
            )
        return guards.get(node, node)

    if chosen:
        replace_nodes(code, guarded)
    return code


def _tested_bits(node: Node) -> tuple[Variable, int] | None:
    """The word and the mask, if the node tests whether any of some bits is set."""
    if not (isinstance(node, Branch) and isinstance(test := node.condition, Binary)):
        return None
    bits = test.left
    if test.operator == "<>" and test.right == word(0) and isinstance(bits, Binary) and bits.operator == "&":
        is_mask = bits.type == WORD and isinstance(bits.right, Literal)
        if is_mask and isinstance(bits.left, Read) and isinstance(bits.right, Literal):
            return bits.left.variable, int(bits.right.value)
    return None


def _stretches(start: Node, order: list[Node], position: dict[Node, int]) -> Iterator[_Stretch]:
    """The stretches from `start` on, the shortest first. Each ends where all paths with the signals absent meet."""
    signals, mask = None, 0
    frontier, seen = [position[start]], {start}
    while len(seen) < _LONGEST:
        node = order[heappop(frontier)]
        if tested := _tested_bits(node):
            if signals not in (None, tested[0]):
                return
            signals, mask, targets = tested[0], mask | tested[1], node.next[1:]
        elif isinstance(node, Select) or (isinstance(node, Branch) and not may_fail(node.condition)):
            targets = node.next
        else:
            return
        for target in targets:
            if target not in seen:
                seen.add(target)
                heappush(frontier, position[target])
        if signals and len(frontier) == 1:
            yield _Stretch(signals, mask, order[frontier[0]])
