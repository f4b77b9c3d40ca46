"""Counter reversal, as for loops: a counter is decremented and then compared with zero, which is one instruction.

Input and output are one Code, with the same reactions. A counter that is only set to constants, and stepped by one
until it reaches one limit, is replaced by the number of steps that are left, plus one:

    if c < 9 then c := c + 1 else (output O; c := 0)

    becomes      left := left - 1; if left = 0 then (output O; left := 10)
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.data.expressions import Binary, Expr, Literal, Read
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import OPERATORS
from syncharts.translator.data.widening import unwidened
from syncharts.translator.flow.flow_graph import Branch, Do, Node, Selector, variables_in
from syncharts.translator.sequential.code import Code, constant_assignment, reads, replace_nodes, writes
from syncharts.translator.sequential.dead_code_elimination import eliminate_dead_code

_MOST_STEPS = 2**31 - 2


class _Countdown(NamedTuple):
    """A counter that moves by `step`, which is 1 or -1, until it is at `limit`. `left` takes its place."""

    counter: Variable
    step: int
    limit: int
    left: Variable

    def holding(self, value: int) -> Assign:
        """The assignment that stands for giving the counter this value."""
        return Assign(self.left, Literal((self.limit - value) * self.step + 1, INTEGER))

    def decrement(self) -> Assign:
        return Assign(self.left, Binary("-", Read(self.left), Literal(1, INTEGER), INTEGER))

    def equals(self, number: int) -> Expr:
        return Binary("=", Read(self.left), Literal(number, INTEGER), BOOLEAN)


def count_down(code: Code) -> Code:
    counters = [variable for variable in code.state if variable.bounds and not isinstance(variable, Selector)]
    if not counters:
        return code
    uses: dict[Variable, list[Node]] = defaultdict(list)
    for node in code.nodes():
        for variable in dict.fromkeys([*reads(node), *writes(node)]):
            uses[variable].append(node)
    fixed = {*code.observed(), *(wire.value for wire in code.ports.values())}
    fixed.update(variable for item in code.reset for variable in (item.variable, *variables_in(item.value)))
    countdowns = [found for v in counters if v not in fixed and (found := _countdown(v, uses[v]))]
    if not countdowns:
        return code
    of_node = {node: countdown for countdown in countdowns for node in uses[countdown.counter]}
    fused = {node for node, countdown in of_node.items() if _steps_next(node, countdown)}
    replace_nodes(code, lambda node: _reversed(node, of_node[node], node in fused) if node in of_node else node)
    code.reset = [*code.reset, *(countdown.holding(0) for countdown in countdowns)]
    return eliminate_dead_code(code)


def _countdown(counter: Variable, uses: list[Node]) -> _Countdown | None:
    """None unless each use sets the variable to a constant, steps it or tests for its limit."""
    assert counter.bounds
    low, high = counter.bounds
    steps = {_step(node, counter) for node in uses} - {0}
    if len(steps) != 1 or not low <= 0 <= high or high - low > _MOST_STEPS:
        return None
    left = Variable(counter.name, INTEGER, location=counter.location, bounds=(0, high - low + 1))
    countdown = _Countdown(counter, 1, high, left) if 1 in steps else _Countdown(counter, -1, low, left)
    others = [node for node in uses if not constant_assignment(node) and not _step(node, counter)]
    is_plain = all(_side_before_limit(node, countdown) is not None for node in others)
    return countdown if is_plain and any(_steps_next(node, countdown) for node in others) else None


def _step(node: Node, counter: Variable) -> int:
    """What the node adds to the counter, if that is 1 or -1. Otherwise 0."""
    if not (isinstance(node, Do) and isinstance(node.action, Assign) and node.action.variable is counter):
        return 0
    value = node.action.value
    if isinstance(value, Binary) and value.left == Read(counter) and value.right == Literal(1, value.type):
        return 1 if value.operator == "+" else -1 if value.operator == "-" else 0
    return 0


def _side_before_limit(test: Node, countdown: _Countdown) -> int | None:
    """If the node asks just whether the counter is at its limit, the side that it takes while it is not."""
    if not (isinstance(test, Branch) and isinstance(condition := test.condition, Binary)):
        return None
    counter, row = countdown.counter, OPERATORS[condition.operator]
    if not (row.compares and unwidened(condition.left) == Read(counter) and isinstance(condition.right, Literal)):
        return None
    assert counter.bounds
    (low, high), number = counter.bounds, int(condition.right.value)
    # A comparison with a constant changes its outcome only beside that constant, so a few values stand for all.
    samples = [
        value for value in (low, low + 1, number - 1, number, number + 1, high - 1, high) if low <= value <= high
    ]
    sides = {int(row.compute(value, number) == (value == countdown.limit)) for value in samples}
    return sides.pop() if len(sides) == 1 else None


def _steps_next(test: Node, countdown: _Countdown) -> bool:
    """Whether it is a test that leads straight to a step. One that only saturates is cheaper as it is."""
    side = _side_before_limit(test, countdown)
    if side is None or not _step(test.next[side], countdown.counter):
        return False
    return test.next[side].next[0] is not test.next[1 - side]


def _reversed(node: Node, countdown: _Countdown, is_fused: bool) -> Node:
    if assignment := constant_assignment(node):
        return Do(countdown.holding(assignment[1]), *node.next)
    if (side := _side_before_limit(node, countdown)) is None:
        return Do(countdown.decrement(), *node.next)
    before, at_limit = node.next[side], node.next[1 - side]
    if not is_fused:
        return Branch(countdown.equals(1), at_limit, before)
    restored = Do(countdown.holding(countdown.limit), at_limit)
    return Do(countdown.decrement(), Branch(countdown.equals(0), restored, before.next[0]))
