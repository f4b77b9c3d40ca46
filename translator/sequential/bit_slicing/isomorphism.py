"""Finds isomorphic threads: branches of a parallel that differ in nothing but the signals that they test and emit.

Input: the nodes of a flow graph without cycles. Each small thread copy gets a canonical form, its `shape`, in which
nodes, selectors and signals are numbers. Threads are isomorphic if their copies have equal shapes in the same forks.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.expressions import (
    TRUE,
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
)
from syncharts.translator.data.objects import Variable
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
    Output,
    Raise,
    Select,
    Selector,
    Stop,
    Store,
    TaskStep,
    Temporary,
    Wire,
)
from syncharts.translator.sequential.code import reads

_FEWEST_THREADS = 4
_MOST_NODES = 96


@dataclass(eq=False, slots=True, repr=False)
class SlicedCopy:
    """One branch of one fork. `slots` numbers the wires and `pre` variables that it names, in order of appearance."""

    fork: Fork
    nodes: list[Node]
    slots: dict[Variable, int] = field(default_factory=dict)
    shape: Hashable = None


@dataclass(eq=False, slots=True, repr=False)
class SlicedThread:
    """A thread, with a copy for each fork that starts or resumes it. `selectors` are its own and those inside it."""

    selectors: list[Selector]
    copies: list[SlicedCopy] = field(default_factory=list)


class _NotSliceableError(Exception):
    """The branch does more than test and emit pure signals."""


def isomorphic_threads(order: list[Node]) -> list[list[SlicedThread]]:
    """Groups of isomorphic threads. No two share a node, and only a thread's own copies touch its selectors."""
    threads = _threads(order)
    if not threads:
        return []
    touches = Counter(selector for node in order for selector in _selectors(node))
    groups: dict[Hashable, list[SlicedThread]] = defaultdict(list)
    for thread in threads:
        nodes = [node for copy in thread.copies for node in copy.nodes]
        own = sum(len(_selectors(node)) for node in nodes)
        if len(set(nodes)) == len(nodes) and own == sum(touches[selector] for selector in thread.selectors):
            groups[tuple([(copy.fork, copy.shape) for copy in thread.copies])].append(thread)
    taken: set[Node] = set()
    found = []
    for group in groups.values():
        nodes = [node for thread in group for copy in thread.copies for node in copy.nodes]
        if len(group) >= _FEWEST_THREADS and taken.isdisjoint(nodes):
            taken.update(nodes)
            found.append(group)
    return found


def _threads(order: list[Node]) -> list[SlicedThread]:
    """The threads that have a copy which can be sliced."""
    threads: dict[Selector, SlicedThread] = {}
    for copy in _small_copies(order):
        touched = [selector for node in copy.nodes for selector in _selectors(node)]
        inner = {part for selector in set(touched) for part in _with_descendants(selector)[1:]}
        outermost = {selector for selector in touched if selector not in inner}
        if len(outermost) != 1:
            continue
        thread = threads.get(own := outermost.pop()) or SlicedThread(_with_descendants(own))
        try:
            copy.shape = _Shape(copy, thread).of_copy()
        except _NotSliceableError:
            continue
        threads[own] = thread
        thread.copies.append(copy)
    return list(threads.values())


def _small_copies(order: list[Node]) -> Iterator[SlicedCopy]:
    forks = [node for node in order if isinstance(node, Fork) and len(node.next) >= _FEWEST_THREADS]
    position = {node: index for index, node in enumerate(order)} if forks else {}
    for fork in forks:
        for start, end in pairwise([position[node] for node in (*fork.next, fork.join)]):
            if end - start <= _MOST_NODES:
                yield SlicedCopy(fork, order[start:end])


def _with_descendants(selector: Selector) -> list[Selector]:
    family = [selector]
    for member in family:
        family += [inner for place in member.places if isinstance(place, list) for inner in place]
    return family


def _selectors(node: Node) -> list[Selector]:
    """The selectors that the node reads or stores."""
    stored = [node.action.variable] if isinstance(node, Do) and isinstance(node.action, Store) else []
    return [variable for variable in (*reads(node), *stored) if isinstance(variable, Selector)]


class _Shape:
    """Computes the shape of a copy, and fills its `slots`."""

    def __init__(self, copy: SlicedCopy, thread: SlicedThread) -> None:
        self._copy = copy
        self._selectors: dict[Variable, int] = {selector: index for index, selector in enumerate(thread.selectors)}

    def of_copy(self) -> Hashable:
        index = {node: number for number, node in enumerate(self._copy.nodes)}
        nodes = [(type(node), self._of_node(node), *map(index.get, node.next)) for node in self._copy.nodes]
        return len(self._selectors), *nodes

    def _of_node(self, node: Node) -> Hashable:
        if node.on_data if isinstance(node, Branch) else node.waits:
            raise _NotSliceableError
        match node:
            case Do():
                return self._of_action(node.action)
            case Branch():
                return self._of_condition(node.condition)
            case Select():
                return self._of_selector(node.selector), *map(tuple, node.cases)
            case Arrive():
                return node.code
            case Join():
                return tuple(node.codes)
            case Jump() | Nop() | Fork() | Stop():
                return None
            case _:
                assert_never(node)

    def _of_action(self, action: Action) -> Hashable:
        match action:
            case Store():
                if isinstance(action.value, Literal) and action.guard == TRUE:
                    return self._of_selector(action.variable), action.value.value
            case Raise():
                if action.value is None:
                    return self._of_slot(action.wire)
            case Assign() | Call() | TaskStep() | Output() | Fault():
                pass
            case _:
                assert_never(action)
        raise _NotSliceableError

    def _of_selector(self, variable: Variable) -> int:
        if variable not in self._selectors:
            raise _NotSliceableError
        return self._selectors[variable]

    def _of_slot(self, variable: Variable) -> int:
        if isinstance(variable, Temporary) and not isinstance(variable, Wire):
            raise _NotSliceableError
        return self._copy.slots.setdefault(variable, len(self._copy.slots))

    def _of_condition(self, condition: Expr) -> Hashable:
        match condition:
            case Read():
                return self._of_slot(condition.variable)
            case Not():
                return Not, self._of_condition(condition.operand)
            case And() | Or():
                return isinstance(condition, And), *map(self._of_condition, condition.operands)
            case (
                Literal()
                | Named()
                | Unary()
                | Convert()
                | Conditional()
                | Binary()
                | Apply()
                | Value()
                | PreValue()
                | Status()
                | Pre()
            ):
                raise _NotSliceableError
            case _:
                assert_never(condition)
