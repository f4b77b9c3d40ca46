"""Structuring without jumps: a control-flow graph as steps, with a variable for the block (Böhm and Jacopini, 1966).

Code that one path leads to is nested in that path. A place where paths join is a case of the thread's dispatch.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import assert_never

from syncharts.translator.backends.readable.routines import (
    Arm,
    Goto,
    Step,
    Switch,
    SwitchCase,
    Threads,
    chain,
    compare,
    store,
    when,
)
from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.expressions import TRUE, Expr, Read
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import (
    Action,
    Arrive,
    Branch,
    Do,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Select,
    Stop,
    Temporary,
)
from syncharts.translator.support.graphs import postorder

_DEEPEST = 12


class GraphSteps:
    """`action` and `expression` translate what the nodes hold. `owner` names the state that has the graph."""

    def __init__(self, owner: str, action: Callable[[Action], list[Step]], expression: Callable[[Expr], Expr]) -> None:
        self.owner = owner
        self.action = action
        self.expression = expression
        self.codes: dict[Node, Variable] = {}  # the completion code of each Join that has several

    def thread(self, entry: Node) -> list[Step]:
        return _ThreadSteps(self, entry).steps()


def _within_thread(node: Node) -> list[Node]:
    return [node.join] if isinstance(node, Fork) else [] if isinstance(node, Arrive) else node.next


class _ThreadSteps:
    def __init__(self, graph: GraphSteps, entry: Node) -> None:
        self._graph = graph
        self._entry = entry
        nodes = postorder([entry], _within_thread)
        self._ways_in = Counter([entry, *(after for node in nodes for after in _within_thread(node))])
        self._block = Temporary("block", INTEGER)
        self._numbers: dict[Node, int] = {}
        self._heads: list[Node] = []

    def steps(self) -> list[Step]:
        first = self._from(self._entry, 0)
        cases = [SwitchCase([self._numbers[head]], self._from(head, 0, is_head=True)) for head in self._heads]
        return [store(self._block, 0), *first, Switch(self._block, cases, limit=len(cases))] if cases else first

    def _from(self, node: Node, depth: int, *, is_head: bool = False) -> list[Step]:
        steps: list[Step] = []
        while True:
            if not is_head and _within_thread(node) and (self._ways_in[node] > 1 or depth > _DEEPEST):
                return [*steps, self._goto(node)]
            is_head = False
            match node:
                case Do():
                    steps += self._graph.action(node.action)
                case Nop() | Jump():
                    pass
                case Fork():
                    steps += self._fork(node)
                case Branch():
                    yes, no = (self._from(after, depth + 1) for after in node.next)
                    return steps + chain([Arm(self._graph.expression(node.condition), yes), Arm(TRUE, no)])
                case Select():
                    # The thread changes its selector as it goes.
                    copy = Temporary("place", node.selector.type)
                    cases = [
                        SwitchCase(v, self._from(n, depth + 1)) for v, n in zip(node.cases, node.next, strict=True)
                    ]
                    return [*steps, Assign(copy, Read(node.selector)), _with_default(copy, cases)]
                case Join():
                    if len(node.next) > 1:
                        ends = zip(node.codes, node.next, strict=True)
                        cases = [SwitchCase([code], self._from(after, depth + 1)) for code, after in ends]
                        return [*steps, _with_default(self._graph.codes[node], cases)]
                case Arrive():
                    code = self._graph.codes.get(node.next[0])
                    if code and node.code > 0:
                        steps += when(compare(code, "<", node.code), [store(code, node.code)])
                case Stop():
                    pass
                case _:
                    assert_never(node)
            following = _within_thread(node)
            if not following:
                return steps
            node = following[0]

    def _goto(self, node: Node) -> Goto:
        if node not in self._numbers:
            self._heads.append(node)
            self._numbers[node] = len(self._heads)
        return Goto([store(self._block, self._numbers[node])], self._block, [self._numbers[node]])

    def _fork(self, fork: Fork) -> list[Step]:
        opening: list[Step] = []
        if len(fork.join.next) > 1:
            opening.append(store(self._graph.codes.setdefault(fork.join, Temporary("completion", INTEGER)), 0))
        return [*opening, Threads([self._graph.thread(branch) for branch in fork.next], self._graph.owner)]


def _with_default(variable: Variable, cases: list[SwitchCase]) -> Switch:
    """The case with the most values becomes the default."""
    widest = max(cases, key=lambda case: len(case.values))
    return Switch(variable, [*(case for case in cases if case is not widest), widest._replace(values=())])
