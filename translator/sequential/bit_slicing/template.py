"""What one thread copy does in an instant, as Boolean functions of its state and of the signals that it tests.

The copy comes from isomorphism.py, so it only tests, emits pure signals and stores selectors. It is executed
symbolically on truth tables, and the result holds for every copy of the same shape.
"""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.expressions import (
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
    NEVER,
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
    variables_in,
)
from syncharts.translator.sequential.bit_slicing.isomorphism import SlicedCopy, SlicedThread
from syncharts.translator.sequential.bit_slicing.truth_tables import TruthTables


class SelectorBits:
    """A binary encoding of a thread's selectors in `size` bits. Isomorphic threads have the same one.

    Each selector has a range of `bits`, and in `codes` a number for each value that it takes.
    """

    def __init__(self, thread: SlicedThread) -> None:
        values: dict[Variable, set[int]] = {selector: set() for selector in thread.selectors}
        for node in (node for copy in thread.copies for node in copy.nodes):
            if isinstance(node, Select):
                values[node.selector].update(value for case in node.cases for value in case)
            elif isinstance(node, Do) and isinstance(node.action, Store) and isinstance(node.action.value, Literal):
                values[node.action.variable].add(int(node.action.value.value))
        self.codes: dict[Variable, dict[int, int]] = {}
        self.bits: dict[Variable, range] = {}
        self.size = 0
        for selector, taken in values.items():
            self.codes[selector] = {value: code for code, value in enumerate(sorted(taken))}
            self.bits[selector] = range(self.size, self.size + max(0, len(taken) - 1).bit_length())
            self.size = self.bits[selector].stop


def tested_slots(copy: SlicedCopy) -> list[int]:
    conditions = [node.condition for node in copy.nodes if isinstance(node, Branch)]
    return sorted({copy.slots[variable] for condition in conditions for variable in variables_in(condition)})


class Template:
    """The truth tables of one copy. Their leaves are the bits of the state, and then the slots in `tested`.

    `state` has each bit's next value, `raises` tells when each slot is emitted, and `arrivals` when each completion
    code is given.
    """

    def __init__(self, copy: SlicedCopy, encoding: SelectorBits) -> None:
        self.tested = tested_slots(copy)
        self.tables = TruthTables(encoding.size + len(self.tested))
        self.state = self.tables.leaves[: encoding.size]
        self.raises: dict[int, int] = defaultdict(int)
        self._copy = copy
        self._encoding = encoding
        self._statuses = dict(zip(self.tested, self.tables.leaves[encoding.size :], strict=True))
        self._runs: dict[Node, int] = defaultdict(int, {copy.nodes[0]: self.tables.true})
        self._arrived: dict[Node, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for node in copy.nodes:
            for target, taken in zip(node.next, self._follow(node, self._runs[node]), strict=True):
                self._runs[target] |= taken
        self.arrivals = {code: table for code, table in self._arrived[copy.fork.join].items() if code != NEVER}

    def _follow(self, node: Node, runs: int) -> list[int]:
        """Executes a node. Returns when control takes each of its edges."""
        match node:
            case Branch():
                holds = self._condition(node.condition)
                return [runs & holds, runs & ~holds]
            case Select():
                cases = [
                    reduce(int.__or__, [self._holds(node.selector, value) for value in case], 0)
                    for case in node.cases[:-1]
                ]
                return [runs & case for case in (*cases, ~reduce(int.__or__, cases, 0))]
            case Join():
                arrived = self._arrived[node]
                return [
                    arrived.get(code, 0) & ~reduce(int.__or__, [arrived[other] for other in arrived if other > code], 0)
                    for code in node.codes
                ]
            case Arrive():
                self._arrived[node.next[0]][node.code] |= runs
            case Do():
                self._act(node, runs)
            case Fork() | Nop() | Jump() | Stop():
                pass
            case _:
                assert_never(node)
        return [runs] * len(node.next)

    def _act(self, node: Do, runs: int) -> None:
        match action := node.action:
            case Raise():
                self.raises[self._copy.slots[action.wire]] |= runs
            case Store():
                assert isinstance(action.value, Literal)
                code = self._encoding.codes[action.variable][int(action.value.value)]
                for place, bit in enumerate(self._encoding.bits[action.variable]):
                    self.state[bit] = self.state[bit] | runs if code >> place & 1 else self.state[bit] & ~runs
            case Assign() | Call() | TaskStep() | Output() | Fault():
                raise AssertionError("a copy with this action has no shape")
            case _:
                assert_never(action)

    def _holds(self, selector: Variable, value: int) -> int:
        code, table = self._encoding.codes[selector][value], self.tables.true
        for place, bit in enumerate(self._encoding.bits[selector]):
            table &= self.state[bit] if code >> place & 1 else ~self.state[bit]
        return table

    def _condition(self, condition: Expr) -> int:
        match condition:
            case Read():
                return self._statuses[self._copy.slots[condition.variable]]
            case Not():
                return self._condition(condition.operand) ^ self.tables.true
            case And():
                return reduce(int.__and__, map(self._condition, condition.operands))
            case Or():
                return reduce(int.__or__, map(self._condition, condition.operands))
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
                raise AssertionError("a copy with this test has no shape")
            case _:
                assert_never(condition)
