"""Profile-guided switch lowering: the likeliest cases of a Select are tested first, where that beats a table.

Input and output are one Code, with the same reactions.

    select thread: 1 -> p   2 -> q   3 -> r      becomes      if thread = 3 then r else select thread: 1 -> p   2 -> q
"""

from __future__ import annotations

from collections import Counter, defaultdict

from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.expressions import Binary, Literal, Read
from syncharts.translator.flow.flow_graph import Branch, Node, Select
from syncharts.translator.sequential.code import Code, dispatch, replace_nodes, targets_by_value
from syncharts.translator.sequential.cost import TEST, switch_instructions
from syncharts.translator.sequential.random_runs import random_reactions

_MOST_TESTS = 3
_FEWEST_VISITS = 8
# What a test must save, for each time that the Select is reached, to be worth its bytes.
_LEAST_GAIN = 0.2


def order_cases(code: Code) -> Code:
    first = dispatch(code)
    found: dict[Select, Counter[int]] = defaultdict(Counter)
    for reaction in random_reactions(code):
        for select, value in reaction.selected:
            if len(select.next) > 2 and select is not first:
                found[select][value] += 1
    early = {select: values for select, counts in found.items() if (values := _early_values(select, counts))}

    def ordered(node: Node) -> Node:
        return _ordered(node, early[node]) if isinstance(node, Select) and node in early else node

    if early:
        replace_nodes(code, ordered)
    return code


def _without(select: Select, values: list[int]) -> Select:
    left = [
        ([v for v in case if v not in values], target) for case, target in zip(select.cases, select.next, strict=True)
    ]
    return Select(select.selector, [case for case, _ in left if case], *[target for case, target in left if case])


def _early_values(select: Select, counts: Counter[int]) -> list[int]:
    """The values to test one by one, in that order."""
    left = counts.total()
    if left < _FEWEST_VISITS:
        return []
    likeliest = [value for value, _ in counts.most_common(min(_MOST_TESTS, len(select.next) - 2))]
    spent, totals = 0.0, [left * switch_instructions(len(select.next))]
    for tested, value in enumerate(likeliest, 1):
        spent, left = spent + left * TEST + counts.total() * _LEAST_GAIN, left - counts[value]
        totals.append(spent + left * switch_instructions(len(_without(select, likeliest[:tested]).next)))
    return likeliest[: totals.index(min(totals))]


def _ordered(select: Select, early: list[int]) -> Node:
    targets = targets_by_value(select)
    onward: Node = _without(select, early)
    for value in reversed(early):
        holds = Binary("=", Read(select.selector), Literal(value, select.selector.type), BOOLEAN)
        onward = Branch(holds, targets[value], onward)
    return onward
