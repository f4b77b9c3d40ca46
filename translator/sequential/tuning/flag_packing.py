"""Register packing: the flags of a reaction become bits of a word, allocated by linear scan (Poletto and Sarkar, 1999).

Input and output are one Code, with the same reactions. A flag is a temporary that is only ever set to a few constants:
a signal's status, a completion code, or where a thread goes on. On its own each takes a register or a place on the
stack, and an instruction to clear it. In a word one instruction clears them all:

    S := false; T := false; if A then S := true; ...; if S then ...

    becomes      flags := 0; if A then flags := flags | 1; ...; if flags & 1 <> 0 then ...

With `Needs.input_calls` the inputs are bits too, and the flags take the rest of their last word. A flag has a bit for
each of its values but zero. It keeps them from its first mention to its last, in topological order.
"""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import assert_never

from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN, WORD
from syncharts.translator.data.expressions import TRUE, Expr, Literal, Read, substitute
from syncharts.translator.data.objects import Signal, Variable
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
)
from syncharts.translator.sequential.bit_slicing.words import ONES, WIDTH, any_of, bitwise, word
from syncharts.translator.sequential.code import (
    Code,
    constant_assignment,
    reads,
    replace_nodes,
    targets_by_value,
    with_expressions,
    writes,
)
from syncharts.translator.sequential.known_values import fold

# Fewer flags than this are as well off in registers of their own.
_FEWEST = 3
# A Select on a flag becomes a row of tests, so one with more values than this is better left a switch.
_MOST_BITS = 3
# Each word is cleared in every reaction. Past this many, bits are used again although each must then be cleared.
_MOST_FRESH_WORDS = 24


def pack_flags(code: Code) -> Code:
    order = code.nodes()
    mentions = [[v for v in (*reads(node), *writes(node)) if isinstance(v, Temporary)] for node in order]
    last = {variable: position for position, variables in enumerate(mentions) for variable in variables}
    inputs = [s for s in code.interface.inputs if code.needs.input_calls and code.ports[s] in last and not s.combine]
    flags = _flags(code, order, mentions, inputs)
    if len(flags) < _FEWEST:
        flags = {}
    if not flags and len(inputs) < 2:
        return code
    words = _Words(code, inputs)
    # The bits that may be set before each node, and those that each assignment must therefore clear.
    dirty: dict[Node, int] = defaultdict(int, {order[0]: words.given})
    to_clear: dict[Node, int] = {}
    for position, node in enumerate(order):
        bits = dirty.pop(node)
        for variable in mentions[position]:
            if variable in flags and variable not in words.bits:
                words.allocate(variable, flags[variable], bits)
        if (change := constant_assignment(node)) and change[0] in words.bits:
            own, wanted = words.all_bits(change[0]), words.bits[change[0]].get(change[1], 0)
            to_clear[node] = bits & own & ~wanted
            bits = bits & ~own | wanted
        for variable in mentions[position]:
            if last[variable] == position and variable in flags:
                words.release(variable)
        for target in node.next:
            dirty[target] |= bits
    affected = {
        node for node, variables in zip(order, mentions, strict=True) if any(v in words.bits for v in variables)
    }
    replace_nodes(code, lambda node: words.rewritten(node, to_clear.get(node)) if node in affected else node)
    for packed in words.variables:
        if packed not in code.input_words:
            code.entry = Do(Assign(packed, word(0)), code.entry)
    return code


def _flags(
    code: Code, order: list[Node], mentions: list[list[Temporary]], inputs: list[Signal]
) -> dict[Variable, list[int]]:
    """The flags that are no inputs, each with its values but zero. Drops from `inputs` those that cannot be bits."""
    values: dict[Variable, set[int]] = defaultdict(set)
    unfit: set[Variable] = set()
    for node, variables in zip(order, mentions, strict=True):
        if not variables:
            continue
        if change := constant_assignment(node):
            values[change[0]].add(int(change[1]))
            continue
        unfit.update(writes(node))
        # A number is no longer at hand, so it may only be tested, and alone.
        if isinstance(node, Do) or len(set(reads(node))) > 1:
            unfit.update(variable for variable in variables if variable.type != BOOLEAN)
    inputs[:] = [signal for signal in inputs if code.ports[signal] not in unfit]
    unfit.update(code.ports.values())
    return {
        variable: sorted(taken - {0})
        for variable, taken in values.items()
        if isinstance(variable, Temporary) and variable not in unfit and (variable.type == BOOLEAN or variable.bounds)
        if 0 < len(taken - {0}) <= _MOST_BITS
    }


class _Words:
    """The words and who has which bits. Bit i of the nth word is bit 32n + i of the masks here.

    `bits` has, for each variable, the bit of each of its values but zero. `given` are those that the caller sets.
    """

    def __init__(self, code: Code, inputs: list[Signal]) -> None:
        self.variables: list[Temporary] = []
        self.bits: dict[Variable, dict[int, int]] = {code.ports[s]: {1: 1 << index} for index, s in enumerate(inputs)}
        self.given = (1 << len(inputs)) - 1
        for start in range(0, len(inputs), WIDTH):
            self.variables.append(Temporary("signals", WORD))
            code.input_words = code.input_words | {self.variables[-1]: [*inputs[start : start + WIDTH]]}
        self._free = (1 << WIDTH * len(self.variables)) - 1 & ~self.given

    def all_bits(self, variable: Variable) -> int:
        return sum(self.bits[variable].values())

    def allocate(self, flag: Variable, values: list[int], dirty: int) -> None:
        """Gives the flag free bits in one word: if it can, such as need no clearing."""
        for usable in (self._free & ~dirty, self._free if len(self.variables) >= _MOST_FRESH_WORDS else 0):
            for start in range(0, usable.bit_length(), WIDTH):
                if (there := usable & ONES << start).bit_count() >= len(values):
                    self.bits[flag] = {}
                    for value in values:
                        self.bits[flag][value] = there & -there
                        there &= there - 1
                    self._free &= ~self.all_bits(flag)
                    return
        self._free |= ONES << WIDTH * len(self.variables)
        self.variables.append(Temporary("flags", WORD))
        self.allocate(flag, values, dirty)

    def release(self, flag: Variable) -> None:
        self._free |= self.all_bits(flag)

    def _located(self, bits: int) -> tuple[Temporary, int]:
        """The word that holds the bits, and their mask in it."""
        index = (bits.bit_length() - 1) // WIDTH
        return self.variables[index], bits >> WIDTH * index

    def _any(self, bits: int) -> Expr:
        packed, mask = self._located(bits)
        return any_of(Read(packed), mask)

    def _read(self, leaf: Expr) -> Expr:
        is_packed = isinstance(leaf, Read) and leaf.variable in self.bits
        return self._any(self.all_bits(leaf.variable)) if isinstance(leaf, Read) and is_packed else leaf

    def rewritten(self, node: Node, to_clear: int | None) -> Node:
        """What stands for a node that mentions a packed variable. `to_clear` is None unless it assigns to one."""
        match node:
            case Do():
                if to_clear is not None and (change := constant_assignment(node)):
                    return self._assignment(to_clear, self.bits[change[0]].get(change[1], 0), node.next[0])
                return Do(with_expressions(node.action, partial(substitute, leaf=self._read)), *node.next)
            case Branch():
                if (tested := reads(node)[0]).type == BOOLEAN or tested not in self.bits:
                    return Branch(substitute(node.condition, self._read), *node.next)
                outcomes = {v: fold(node.condition, dict.get, {tested: v}) for v in (0, *self.bits[tested])}
                assert all(isinstance(outcome, Literal) for outcome in outcomes.values())
                return self._tests(tested, {v: node.next[outcome != TRUE] for v, outcome in outcomes.items()})
            case Select():
                return self._tests(node.selector, targets_by_value(node))
            case Stop() | Nop() | Jump() | Fork() | Arrive() | Join():
                raise AssertionError("it mentions no variable")
            case _:
                assert_never(node)

    def _assignment(self, to_clear: int, to_set: int, onward: Node) -> Node:
        if to_set:
            packed, mask = self._located(to_set)
            onward = Do(Assign(packed, bitwise("|", Read(packed), word(mask))), onward)
        if to_clear:
            packed, mask = self._located(to_clear)
            onward = Do(Assign(packed, bitwise("&", Read(packed), word(ONES ^ mask))), onward)
        return onward

    def _tests(self, flag: Variable, targets: dict[int, Node]) -> Node:
        """A row of tests that goes to the target of the flag's value. A value without one does not occur."""
        masks: dict[Node, int] = defaultdict(int)
        for value, bit in self.bits[flag].items():
            if value in targets:
                masks[targets[value]] |= bit
        onward = targets.get(0) or next(iter(masks or targets.values()))
        masks.pop(onward, None)
        for target, bits in masks.items():
            onward = Branch(self._any(bits), target, onward)
        return onward
