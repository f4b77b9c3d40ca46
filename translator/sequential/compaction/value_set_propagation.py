"""Conditional constant propagation with sets of values, and jump threading that copies nothing.

Input and output are one Code, with the same reactions. By the analysis of value_sets.py, a test loses the sides that no
instant takes, an edge passes over the tests that are decided on it, and a store goes if its value is there already.

    select s: 0 -> (if s = 1 then emit O); 1 -> (s := 1)      becomes      select s: 0 -> nothing; 1 -> nothing
"""

from __future__ import annotations

from syncharts.translator.data.expressions import Literal, may_fail
from syncharts.translator.flow.flow_graph import Branch, Node, Select
from syncharts.translator.sequential.code import Code, targets_by_value
from syncharts.translator.sequential.compaction.code_editing import (
    Operation,
    assignment,
    copied,
    operation,
    selection,
)
from syncharts.translator.sequential.compaction.value_sets import Cube, ValueSets

# An edge passes over at most this many nodes, so that the time stays linear.
_LOOKAHEAD = 16


def propagate_value_sets(code: Code) -> Code:
    sets = ValueSets(code)
    new: dict[Node, Node] = {}
    for node in reversed(sets.order):
        step = operation(node)
        new[node] = _simplified(step, sets, new) if step and node in sets.before else node
    code.entry = new[code.entry]
    return code


def _simplified(node: Operation, sets: ValueSets, new: dict[Node, Node]) -> Node:
    cube = sets.before[node]
    if onward := _bypass(node, cube, sets):
        return new[onward]
    following = [new[target] for target in node.next]
    for index, arriving in sets.edges(node, cube):
        following[index] = new[_thread(node.next[index], arriving, sets)]
    if not isinstance(node, Select) or not sets.mask(node.selector):
        return copied(node, following)
    cases = []
    for values, target in zip(node.cases, following, strict=True):
        inner = targets_by_value(target) if isinstance(target, Select) and target.selector is node.selector else {}
        cases += [(value, inner.get(value, target)) for value in values if sets.bit(node.selector, value) & cube]
    return selection(node.selector, cases, following[0])


def _thread(node: Node, cube: Cube, sets: ValueSets) -> Node:
    for _ in range(_LOOKAHEAD):
        step = operation(node)
        # An edge stays with a store that others need, since a common tail costs less than one more jump.
        if not step or assignment(step) or not (onward := _bypass(step, cube, sets)):
            break
        node = onward
    return node


def _bypass(node: Operation, cube: Cube, sets: ValueSets) -> Node | None:
    """The successor to go on with, if the node is a test that is decided or a store that changes nothing."""
    if item := assignment(node):
        is_there = isinstance(item.value, Literal) and sets.only_value(cube, item.variable) == item.value.value
        return node.next[0] if is_there else None
    if len(node.next) == 1 or (isinstance(node, Branch) and may_fail(node.condition)):
        return None
    taken = [index for index, _ in sets.edges(node, cube)]
    return node.next[taken[0]] if len(taken) == 1 else None
