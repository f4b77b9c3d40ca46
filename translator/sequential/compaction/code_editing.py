"""Ways to rewrite sequential code that several passes share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import assert_never

from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import zero_of
from syncharts.translator.data.expressions import Expr, Literal, Read, substitute
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import (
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
    variables_in,
)
from syncharts.translator.sequential.code import Code, each_resting, references, with_expressions

# The nodes of sequential code that have successors.
Operation = Do | Branch | Select


def operation(node: Node) -> Operation | None:
    """The node, or None if it is the end."""
    match node:
        case Do() | Branch() | Select():
            return node
        case Stop():
            return None
        case Nop() | Jump() | Fork() | Arrive() | Join():
            raise AssertionError("not a node of sequential code")
        case _:
            assert_never(node)


def rebuild(code: Code, replacement: Callable[[Operation, list[Node]], Node]) -> None:
    """Replaces each node, last to first. `replacement` gets the old node and its new successors."""
    new: dict[Node, Node] = {}
    for node in reversed(code.nodes()):
        old = operation(node)
        new[node] = replacement(old, [new[target] for target in node.next]) if old else node
    code.entry = new[code.entry]


def copied(node: Operation, following: Sequence[Node], change: Callable[[Expr], Expr] = lambda expr: expr) -> Node:
    """A node like this one, with other successors and each of its expressions changed."""
    match node:
        case Do():
            return Do(with_expressions(node.action, change), *following)
        case Branch():
            return Branch(change(node.condition), *following)
        case Select():
            return Select(node.selector, node.cases, *following)
        case _:
            assert_never(node)


def selection(selector: Variable, cases: Iterable[tuple[int, Node]], otherwise: Node) -> Node:
    """A Select with one case for each target. With just one it is left out, and with none it is `otherwise`."""
    by_target: dict[Node, list[int]] = {}
    for value, target in cases:
        by_target.setdefault(target, []).append(value)
    if len(by_target) <= 1:
        return next(iter(by_target), otherwise)
    return Select(selector, [sorted(values) for values in by_target.values()], *by_target)


def assignment(node: Node) -> Assign | None:
    return node.action if isinstance(node, Do) and isinstance(node.action, Assign) else None


def replacing(values: Mapping[Variable, Expr]) -> Callable[[Expr], Expr]:
    """A function that puts the given expressions in the place of variables."""

    def change(expr: Expr) -> Expr:
        if values.keys().isdisjoint(variables_in(expr)):
            return expr
        return substitute(expr, lambda leaf: values.get(leaf.variable, leaf) if isinstance(leaf, Read) else leaf)

    return change


def change_observers(code: Code, change: Callable[[Expr], Expr]) -> None:
    """Changes the expressions by which the caller looks at the state."""
    code.alive = change(code.alive)
    for resting in each_resting(code.resting):
        resting.key = change(resting.key)


def rename(code: Code, places: Mapping[Variable, Variable]) -> None:
    """Puts other variables in the place of some that are not `pinned`. Several may get the same."""
    change = replacing({variable: Read(place) for variable, place in places.items()})

    def moved(item: Assign) -> Assign:
        return Assign(places.get(item.variable, item.variable), change(item.value), item.location)

    def renamed(node: Operation, following: list[Node]) -> Node:
        if isinstance(node, Select):
            return Select(places.get(node.selector, node.selector), node.cases, *following)
        item = assignment(node)
        return Do(moved(item), *following) if item else copied(node, following, change)

    rebuild(code, renamed)
    change_observers(code, change)
    code.reset = list(map(moved, code.reset))
    kept = dict.fromkeys(places.get(variable, variable) for variable in code.state)
    code.state = [variable for variable in kept if not isinstance(variable, Temporary)]


def pinned(code: Code) -> set[Variable]:
    """The variables that must keep a place of their own: others set them, or the reset computes with them."""
    found = {variable for node in code.nodes() for variable in references(node)}
    found.update(variable for task in code.tasks for variable in task.call.references)
    found.update(wire.value for wire in code.ports.values() if wire.value)
    for item in code.reset:
        if not isinstance(item.value, Literal):
            found.update([item.variable, *variables_in(item.value)])
    return found


def initial_literals(code: Code) -> dict[Variable, Literal]:
    """The value that the reset leaves in each variable of the state, where that is a literal."""
    zeros = {variable: zero_of(variable.type) for variable in code.state}
    values: dict[Variable, Expr] = {v: Literal(zero, v.type) for v, zero in zeros.items() if zero is not None}
    values.update((item.variable, item.value) for item in code.reset)
    return {variable: value for variable, value in values.items() if isinstance(value, Literal)}


def is_zero(expr: Expr) -> bool:
    """Whether it is a literal whose bytes are all zero. -0.0 is not."""
    return isinstance(expr, Literal) and repr(expr.value) in ("0", "0.0", "False")
