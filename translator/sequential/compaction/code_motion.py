"""Code sinking and hoisting, so that paths share more than their very last actions (cross-jumping modulo order).

Input and output are one Code, with the same reactions. An action that several blocks can put off to their end, before
they go to the same place, stands once at that place. One that all sides of a test can do first stands before the test.

    if A then (x := 1; emit O) else (emit O; x := 2)      becomes      if A then x := 1 else x := 2; emit O

Assignments and outputs move past each other unless one writes what the other uses. Nothing moves past a call, a step of
a task, or what can fail.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import REALS
from syncharts.translator.data.expressions import Literal, may_fail, walk
from syncharts.translator.data.widening import whole_values
from syncharts.translator.flow.flow_graph import (
    Action,
    Do,
    Fault,
    Node,
    Output,
    Raise,
    Stop,
    Store,
    TaskStep,
    action_expressions,
    variables_in,
)
from syncharts.translator.sequential.code import Code, reads
from syncharts.translator.sequential.compaction.code_editing import Operation, copied, operation

# An action is looked for among this many at the end or the start of a block, so that the time stays linear.
_WINDOW = 24


class _Movable(NamedTuple):
    """Actions with one `key` do the same. `target` is the variable or the signal that is written."""

    key: Hashable
    target: object
    read: frozenset[object]


@dataclass(eq=False, slots=True, repr=False)
class _BasicBlock:
    """Actions, and then a test with a block for each side, or one block, or the end."""

    actions: list[tuple[Action, _Movable | None]] = field(default_factory=list)
    test: Operation | None = None
    following: list[_BasicBlock] = field(default_factory=list)


def share_actions(code: Code) -> Code:
    blocks = _blocks(code.nodes())
    sources: dict[_BasicBlock, list[_BasicBlock]] = defaultdict(list)
    for block in blocks:
        for target in block.following:
            sources[target].append(block)
    order: list[_BasicBlock] = []
    for block in blocks:
        order += [*_sink([source for source in sources[block] if not source.test], block), block]
    entering = Counter(target for block in order for target in block.following)
    nodes: dict[_BasicBlock, Node] = {}
    for block in reversed(order):
        if block.test and all(entering[side] == 1 for side in block.following):
            _hoist(block, block.test)
    for block in reversed(order):
        following = [nodes[target] for target in block.following]
        node = copied(block.test, following) if block.test else following[0] if following else Stop()
        for action, _ in reversed(block.actions):
            node = Do(action, node)
        nodes[block] = node
    code.entry = nodes[blocks[0]]
    return code


def _blocks(order: list[Node]) -> list[_BasicBlock]:
    """The basic blocks, each before its successors."""
    sources = Counter(target for node in order for target in node.next)
    block_of: dict[Node, _BasicBlock] = defaultdict(_BasicBlock)
    for node in order:
        block = block_of[node]
        if isinstance(node, Do):
            block.actions.append((node.action, _movable(node.action)))
        else:
            block.test = operation(node)
        if isinstance(node, Do) and sources[node.next[0]] == 1:
            block_of[node.next[0]] = block
        else:
            block.following = [block_of[target] for target in node.next]
    return list(dict.fromkeys(block_of[node] for node in order))


def _movable(action: Action) -> _Movable | None:
    target: object
    match action:
        case Assign():
            target, kind = action.variable, action.variable.type
        case Output():
            target, kind = action.signal, action.signal.type or ""
        case Call() | TaskStep() | Fault() | Raise() | Store():
            return None
        case _:
            assert_never(action)
    values = action_expressions(action)
    # Storing a string can fail, and the host may copy its own types.
    if (kind and kind not in REALS and not whole_values(kind)) or any(map(may_fail, values)):
        return None
    # 0.0 equals -0.0.
    literals = [repr(part.value) for value in values for part in walk(value) if isinstance(part, Literal)]
    read = frozenset(variable for value in values for variable in variables_in(value))
    return _Movable((target, values, *literals), target, read)


def _free(block: _BasicBlock, indices: Iterable[int], used: Iterable[object] = ()) -> dict[Hashable, int]:
    """The actions that can move past all that come before them in `indices`, and past a use of `used`."""
    found, touched, written = {}, set(used), set[object]()
    for index in indices:
        movable = block.actions[index][1]
        if movable is None:
            break
        if movable.target not in touched and written.isdisjoint(movable.read):
            found[movable.key] = index
        touched |= {movable.target, *movable.read}
        written.add(movable.target)
    return found


def _sink(sources: list[_BasicBlock], meeting: _BasicBlock) -> list[_BasicBlock]:
    """Moves shared actions from the sources into new blocks before the meeting. Returns those, first to last."""
    made: list[_BasicBlock] = []
    groups = [(sources, meeting)]
    while groups:
        blocks, onward = groups.pop()
        free = {block: _free(block, range(len(block.actions))[: -_WINDOW - 1 : -1]) for block in blocks}
        having: dict[Hashable, list[_BasicBlock]] = defaultdict(list)
        for block, found in free.items():
            for key in found:
                having[key].append(block)
        for key, sharers in sorted(having.items(), key=lambda item: -len(item[1])):
            if len(group := [block for block in sharers if block in free]) > 1:
                tail = _BasicBlock(following=[onward])
                for block in group:
                    tail.actions, block.following = [block.actions.pop(free.pop(block)[key])], [tail]
                made.append(tail)
                groups.append((group, tail))
    return made[::-1]


def _hoist(block: _BasicBlock, test: Operation) -> None:
    while True:
        free = [_free(side, range(len(side.actions))[:_WINDOW], reads(test)) for side in block.following]
        key = next((key for key in free[0] if all(key in found for found in free)), None)
        if key is None:
            return
        moved = [side.actions.pop(found[key]) for side, found in zip(block.following, free, strict=True)]
        block.actions.append(moved[0])
