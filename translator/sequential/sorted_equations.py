"""Sorted equations, as Esterel v4 made them, by if-conversion: every instant runs one straight row of assignments.

Input: sequential code. Output: code with the same reactions, and with no Select and no nested test. Each node gets a
flag that tells whether control reaches it. Only what has an effect of its own, or costs more than a move, stays behind
a test of that flag: outputs, host calls, and computations on data.

    if A then (if B then S := true)      becomes      go := A;  go2 := go & B;  S := S | go2
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from typing import assert_never

from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.data.expressions import (
    TRUE,
    Binary,
    Expr,
    Literal,
    Read,
    conjunction,
    negation,
    substitute,
)
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.widening import unwidened, whole_values
from syncharts.translator.flow.flow_graph import (
    Action,
    Arrive,
    Branch,
    Do,
    Fault,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Select,
    Stop,
    Temporary,
    flag,
)
from syncharts.translator.sequential.code import Code, with_expressions, writes
from syncharts.translator.sequential.lowering import zero

# A longer formula is cut into several equations.
_OPERANDS = 8


def equations(code: Code) -> Code:
    """The code as equations, in which dead code has yet to be eliminated. `code` stays as it is."""
    return replace(code, entry=_Equations(code).build())


def _dominators(order: list[Node], neighbours: dict[Node, list[Node]]) -> dict[Node, Node]:
    """Each node's immediate dominator, given its sources; or with everything reversed, its post-dominator."""
    position = {node: index for index, node in enumerate(order)}
    above: dict[Node, Node] = {}

    def meet(first: Node, second: Node) -> Node:
        while first is not second:
            if position[first] < position[second]:
                first, second = second, first
            first = above[first]
        return first

    for node in order[1:]:
        above[node] = reduce(meet, neighbours[node])
    return above


def _both(left: Expr, right: Expr) -> Expr:
    """A conjunction without the short circuit, which would be a jump."""
    if isinstance(left, Literal) or isinstance(right, Literal):
        return conjunction(left, right)
    return Binary("&", left, right, BOOLEAN)


class _Equations:
    def __init__(self, code: Code) -> None:
        self._order = code.nodes()
        self._steps: list[tuple[Expr, Action]] = []
        # An equation may read a temporary on a path that never set it.
        given = {*code.ports.values(), *code.input_words}
        self._steps += [
            (TRUE, Assign(variable, zero(variable)))
            for variable in code.locals()
            if isinstance(variable, Temporary) and variable not in given
        ]
        # Small state is worked on in local copies: C compilers store to those without a jump, but not to memory.
        written = {variable for node in self._order for variable in writes(node)}
        self._copies: dict[Variable, Variable] = {
            variable: Temporary(variable.name, INTEGER, bounds=variable.bounds)
            for variable in code.state
            if variable.type == INTEGER and variable.bounds and variable in written
        }

    def build(self) -> Node:
        self._steps += [(TRUE, Assign(copy, Read(variable))) for variable, copy in self._copies.items()]
        self._write_nodes()
        self._steps += [(TRUE, Assign(variable, Read(copy))) for variable, copy in self._copies.items()]
        stop = Stop()
        onward: Node = stop
        past, last_guard = onward, None
        for guard, action in reversed(self._steps):
            # Neighbours under one flag share the test.
            if guard == last_guard and isinstance(onward, Branch) and guard != TRUE:
                onward = onward.next[0]
            else:
                past, last_guard = onward, guard
            onward = Do(action, stop if isinstance(action, Fault) else onward)
            if guard != TRUE:
                onward = Branch(guard, onward, past)
        return onward

    def _write_nodes(self) -> None:
        sources: dict[Node, list[Node]] = defaultdict(list)
        for node in self._order:
            for target in node.next:
                sources[target].append(node)
        before = _dominators(self._order, sources)
        after = _dominators(self._order[::-1], {node: node.next for node in self._order})
        reached: dict[Node, Expr] = {}
        edges: dict[Node, list[Expr]] = defaultdict(list, {self._order[0]: [TRUE]})
        for node in self._order:
            ways = edges.pop(node)
            always = node in before and after[before[node]] is node
            runs = reached[node] = reached[before[node]] if always else self._keep(self._either(ways))
            for target, taken in zip(node.next, self._write(node, runs), strict=True):
                edges[target].append(taken)

    def _write(self, node: Node, runs: Expr) -> list[Expr]:
        """Writes the equations of a node. Returns the condition under which each of its edges is taken."""
        match node:
            case Do():
                self._perform(node.action, runs)
                return [runs]
            case Branch():
                condition = self._local(node.condition)
                both = _both(runs, condition) if _is_cheap(condition) else conjunction(runs, condition)
                taken = self._keep(both, may_change=True)
                return [taken, _both(runs, negation(taken))]
            case Select():
                return [self._keep(_both(runs, self._among(node.selector, values))) for values in node.cases]
            case Stop():
                return []
            case Nop() | Jump() | Fork() | Arrive() | Join():
                raise AssertionError("not a node of sequential code")
            case _:
                assert_never(node)

    def _perform(self, action: Action, runs: Expr) -> None:
        action = with_expressions(action, self._local)
        if isinstance(action, Assign):
            variable, value = self._copies.get(action.variable, action.variable), action.value
            if runs != TRUE and isinstance(value, Literal) and value.type == BOOLEAN:
                old = Read(variable)
                runs, value = TRUE, self._either([old, runs]) if value.value else _both(old, negation(runs))
            action = Assign(variable, value, action.location)
        self._steps.append((runs, action))

    def _among(self, selector: Variable, values: Iterable[int]) -> Expr:
        current = self._local(Read(selector))
        return self._either([Binary("=", current, Literal(value, INTEGER), BOOLEAN) for value in values])

    def _either(self, parts: list[Expr]) -> Expr:
        while len(parts) > _OPERANDS:
            parts = [self._keep(self._either(parts[at : at + _OPERANDS])) for at in range(0, len(parts), _OPERANDS)]
        return reduce(lambda left, right: Binary("|", left, right, BOOLEAN), parts)

    def _local(self, expr: Expr) -> Expr:
        """The expression over the local copies of the state."""

        def leaf(part: Expr) -> Expr:
            return Read(self._copies.get(part.variable, part.variable)) if isinstance(part, Read) else part

        return substitute(expr, leaf)

    def _keep(self, value: Expr, may_change: bool = False) -> Expr:
        """Assigns the value to a new flag, unless it is a constant, or a variable that will not change."""
        if isinstance(value, Literal) or (isinstance(value, Read) and not may_change):
            return value
        variable = flag("go")
        self._steps.append((TRUE, Assign(variable, value)))
        return Read(variable)


def _is_cheap(condition: Expr) -> bool:
    parts = (condition.left, condition.right) if isinstance(condition, Binary) else (condition,)
    return all(isinstance(unwidened(part), (Read, Literal)) and whole_values(part.type) for part in parts)
