"""Dead-code elimination and tail merging, by a backward liveness analysis.

Input and output are one Code, changed in place, with the same outputs, host calls and faults. Assignments that nothing
reads go, equal tails become one, and so a test whose two sides have become the same goes too:

    if A then X := 1; output O else X := 2; output O      becomes      output O

The pass also finds `Code.state`. A variable is state only if the caller, or the next reaction, needs it for something
that is itself needed. So a thread that no output depends on disappears whole.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.expressions import Expr, Read, may_fail
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.widening import whole_values
from syncharts.translator.flow.flow_graph import (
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
    Stop,
    Store,
    TaskStep,
    Temporary,
    variables_in,
)
from syncharts.translator.sequential.code import Code, reads

# Each round finds the state that is one more instant away from being observed. Past this, all that is read is kept.
_ROUNDS = 6


def eliminate_dead_code(code: Code) -> Code:
    order = code.nodes()
    used = {node: reads(node) for node in order}
    read = list(dict.fromkeys([*code.observed(), *(variable for node in order for variable in used[node])]))
    bits = {variable: 1 << index for index, variable in enumerate(read)}
    lasting = _mask(bits, [variable for variable in read if not isinstance(variable, Temporary)])
    observed = _mask(bits, code.observed())
    kept = observed if len(order) < 20_000 else lasting
    for round_number in range(1, _ROUNDS + 2):
        entry, live = _Sweep(bits, kept, code.needs.faults).run(order, used)
        needed = live & lasting | observed
        if not needed & ~kept:
            break
        kept = lasting if round_number == _ROUNDS else kept | needed
    code.entry = entry
    code.state = [variable for variable in read if bits[variable] & needed]
    _trim_reset(code)
    return code


def _mask(bits: dict[Variable, int], variables: Iterable[Variable]) -> int:
    mask = 0
    for variable in variables:
        mask |= bits[variable]
    return mask


def _trim_reset(code: Code) -> None:
    """Keeps of `reset` what sets the state or can fail. What those assignments read becomes state too."""
    state = dict.fromkeys(code.state)
    kept: list[Assign] = []
    for item in reversed(code.reset):
        if item.variable in state or (code.needs.faults and may_fail(item.value)):
            kept.append(item)
            state.update(dict.fromkeys([item.variable, *variables_in(item.value)]))
    code.reset, code.state = kept[::-1], list(state)


class _Sweep:
    """One backward pass, which rebuilds the code with hash-consing. `_live` has the variables live before each node."""

    def __init__(self, bits: dict[Variable, int], live_at_end: int, faults: bool) -> None:
        self._bits = bits
        self._faults = faults
        self._stop = Stop()
        self._live: dict[Node, int] = {self._stop: live_at_end}
        self._unique: dict[Hashable, Node] = {}

    def run(self, order: list[Node], used: dict[Node, list[Variable]]) -> tuple[Node, int]:
        new: dict[Node, Node] = {}
        for node in reversed(order):
            result = new[node] = self._rebuild(node, [new[target] for target in node.next])
            if result not in self._live:
                live = self._live[result.next[0]]
                for target in result.next[1:]:
                    live |= self._live[target]
                if isinstance(result, Do) and isinstance(result.action, Assign):
                    live &= ~self._bits.get(result.action.variable, 0)
                for variable in used[node]:
                    live |= self._bits[variable]
                self._live[result] = live
        return new[order[0]], self._live[new[order[0]]]

    def _rebuild(self, node: Node, following: list[Node]) -> Node:
        match node:
            case Do():
                return self._action(node, following[0])
            case Branch():
                if self._must_evaluate(node.condition):
                    return Branch(node.condition, *following)
                if following[0] is following[1]:
                    return following[0]
                return self._unique.setdefault((node.condition, *following), Branch(node.condition, *following))
            case Select():
                return self._select(node, following)
            case Stop():
                return self._stop
            case Nop() | Jump() | Fork() | Arrive() | Join():
                raise AssertionError("not a node of sequential code")
            case _:
                assert_never(node)

    def _must_evaluate(self, expr: Expr) -> bool:
        return self._faults and may_fail(expr)

    def _action(self, node: Do, onward: Node) -> Node:
        action = node.action
        key: Hashable = action
        match action:
            case Assign():
                if not self._must_evaluate(action.value):
                    is_live = self._live[onward] & self._bits.get(action.variable, 0)
                    if not is_live or (type(action.value) is Read and action.value.variable is action.variable):
                        return onward
                    # Floats are left apart, since 0.0 equals -0.0.
                    if action.variable.bounds or whole_values(action.variable.type) or type(action.value) is Read:
                        key = action.variable, action.value
            case Output():
                key = action.signal, action.value
            case Call() | TaskStep() | Fault() | Raise() | Store():
                pass  # merged only with copies of the very same action
            case _:
                assert_never(action)
        return self._unique.setdefault((key, onward), Do(action, onward))

    def _select(self, node: Select, following: list[Node]) -> Node:
        by_target: dict[Node, list[int]] = {}
        for values, target in zip(node.cases, following, strict=True):
            by_target.setdefault(target, []).extend(values)
        if len(by_target) == 1:
            return following[0]
        cases: list[Sequence[int]] = [tuple(sorted(values)) for values in by_target.values()]
        return self._unique.setdefault((node.selector, *cases, *by_target), Select(node.selector, cases, *by_target))
