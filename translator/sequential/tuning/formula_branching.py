"""Reverse if-conversion: a Boolean temporary gets its value from tests, so that partial evaluation can know it.

Input and output are one Code, with the same reactions. The solver of a cycle of signals is a long row of formulas, all
of which run in every instant. As tests, most are decided by those before them:

    x := a and b      becomes      if a then (if b then x := true else x := false) else x := false
"""

from __future__ import annotations

from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.expressions import FALSE, TRUE, Literal
from syncharts.translator.flow.flow_graph import Do, Node, Temporary
from syncharts.translator.sequential.code import Code, replace_nodes
from syncharts.translator.sequential.lowering import branch_on


def formula(node: Node) -> Assign | None:
    """The node's action, if it gives a Boolean temporary a value that is no constant."""
    if isinstance(node, Do) and isinstance(action := node.action, Assign) and not isinstance(action.value, Literal):
        return action if isinstance(action.variable, Temporary) and action.variable.type == BOOLEAN else None
    return None


def branch_on_formulas(code: Code) -> Code:
    def branching(node: Node) -> Node:
        if not (action := formula(node)):
            return node
        yes, no = (Do(Assign(action.variable, value), *node.next) for value in (TRUE, FALSE))
        return branch_on(action.value, yes, no)

    replace_nodes(code, branching)
    return code
