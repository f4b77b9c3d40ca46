"""The cost model by which the strategy `auto` chooses among candidates for the code, and tuning/ among its forms.

It estimates the machine instructions that the code holds, and those that a reaction runs, averaged over the profile of
random_runs.py. The weights are those of GCC on x86-64.
"""

from __future__ import annotations

from collections import Counter
from typing import assert_never

from syncharts.translator.data.expressions import Binary, Expr, Literal, Read, walk
from syncharts.translator.flow.flow_graph import (
    Arrive,
    Branch,
    Do,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Output,
    Select,
    Stop,
)
from syncharts.translator.sequential.code import Code, dispatch, expressions
from syncharts.translator.sequential.random_runs import random_reactions

# A comparison and a conditional jump.
TEST = 2.0
_JUMP_TABLE = 5.0
_CALL = 3.0
# Twice the size must buy a reaction that is about a fifth cheaper.
_SIZE_WEIGHT = 0.3
# Size counts as if all code had this many instructions more, since in small code it matters less.
_FREE_SIZE = 200


def score(code: Code) -> float:
    """The time of a reaction, weighted by the size of the code. Lower is better."""
    nodes = code.nodes()
    size = sum(map(instructions, nodes)) + sum(len(node.next) for node in nodes if isinstance(node, Select))
    return float((mean_instructions(code) + _CALL) * (size + _FREE_SIZE) ** _SIZE_WEIGHT)


def mean_instructions(code: Code) -> float:
    reactions, first = random_reactions(code), dispatch(code)
    visits = Counter(node for reaction in reactions for node in reaction.nodes)
    return sum(count * (1 if node is first else instructions(node)) for node, count in visits.items()) / len(reactions)


def switch_instructions(targets: int) -> float:
    """A few cases are searched, and more go through a table."""
    return min(_JUMP_TABLE, TEST * (targets > 1) + 1.5 * max(0, targets - 2))


def instructions(node: Node) -> float:
    match node:
        case Do():
            operations = sum(map(_operations, expressions(node)))
            return operations + (_CALL if isinstance(node.action, Output) else 1)
        case Branch():
            return TEST + _operations(node.condition)
        case Select():
            return switch_instructions(len(node.next))
        case Stop() | Nop() | Jump() | Fork() | Arrive() | Join():
            return 0
        case _:
            assert_never(node)


def _operations(expr: Expr) -> float:
    """What an expression adds to the instruction that uses it. That can itself join one operand with constants."""
    while isinstance(expr, Binary) and isinstance(expr.right, Literal):
        expr = expr.left
    return 0 if isinstance(expr, (Read, Literal)) else sum(not isinstance(part, Literal) for part in walk(expr)) - 1
