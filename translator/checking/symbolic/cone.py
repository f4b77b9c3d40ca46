"""The cone of influence: the part of a circuit on which some literals depend, in any instant.

A *node* is the index of a gate. Words are left out, and a test on them is a free input.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import assert_never

from syncharts.translator.circuit.circuit import Group
from syncharts.translator.circuit.netlist import TRUE, Kind, Netlist
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.flow.flow_graph import Selector


@dataclass(eq=False, slots=True)
class LatchGroup:
    """The latches of one thread or variable. `rank` is its place among the circuit's groups."""

    latches: list[int]
    rank: int
    is_counter: bool


class Cone:
    """The cone of the `roots`, as an and-inverter graph with latches that can be simulated.

    Only instants in which `assumption` holds are considered; it is usually the circuit's `relations`. Build the circuit
    with the binary encoding: that a thread rests in one place at a time then needs no proof.

    `gates` has the operands of each AND in topological order, and `next` and `initial` the values of each latch.
    `inputs` has the input leaves in the netlist's order and then the `free` ones, which stand for data tests.
    `registers` has the groups of latches, those nearest to the roots first.
    """

    def __init__(self, net: Netlist, groups: Iterable[Group], roots: Iterable[int], assumption: int = TRUE) -> None:
        self.assumption = assumption
        self.next: dict[int, int] = {}
        self.initial: dict[int, bool] = {}
        self.registers: list[LatchGroup] = []
        owners = {latch.current >> 1: (rank, group) for rank, group in enumerate(groups) for latch in group.latches}
        gates: dict[int, tuple[int, ...]] = {}
        inputs, free, seen = list[int](), list[int](), set[int]()
        pending = deque([*roots, assumption])
        while pending:
            stack = [pending.popleft() >> 1]
            while stack:
                node = stack.pop()
                if node in seen:
                    continue
                seen.add(node)
                gate = net.gates[node]
                match gate.kind:
                    case Kind.AND:
                        gates[node] = gate.operands
                        stack += [operand >> 1 for operand in gate.operands]
                    case Kind.LATCH:
                        if node not in self.next:
                            pending += self._add_register(*owners[node])
                    case Kind.INPUT:
                        inputs.append(node)
                    case Kind.TEST | Kind.OPAQUE_BIT:
                        free.append(node)
                    case Kind.CONSTANT:
                        pass
                    case (
                        Kind.NUMBER
                        | Kind.WORD_INPUT
                        | Kind.REGISTER
                        | Kind.MUX
                        | Kind.PACK
                        | Kind.OPERATOR
                        | Kind.WRAP
                        | Kind.OPAQUE_WORD
                    ):
                        pass  # words lie behind the free bits
                    case _:
                        assert_never(gate.kind)
        self.gates = dict(sorted(gates.items()))
        self.free = sorted(free)
        self.inputs = sorted(inputs) + self.free

    def _add_register(self, rank: int, group: Group) -> list[int]:
        for latch in group.latches:
            self.next[latch.current >> 1] = latch.next
            self.initial[latch.current >> 1] = bool(latch.reset)
        is_counter = group.variable.type == INTEGER and not isinstance(group.variable, Selector)
        self.registers.append(LatchGroup([latch.current >> 1 for latch in group.latches], rank, is_counter))
        return [latch.next for latch in group.latches]

    def evaluate(self, state: Mapping[int, bool], true_inputs: Collection[int]) -> set[int]:
        """The literals that hold in one instant."""
        holding = {TRUE, *[2 * latch + (not value) for latch, value in state.items()]}
        holding.update([2 * leaf + (leaf not in true_inputs) for leaf in self.inputs])
        for node, (left, right) in self.gates.items():
            holding.add(2 * node if left in holding and right in holding else 2 * node + 1)
        return holding

    def advance(self, holding: Collection[int]) -> dict[int, bool]:
        """The state after an instant."""
        return {latch: literal in holding for latch, literal in self.next.items()}

    def run(self, instants: Iterable[Collection[int]]) -> Iterator[set[int]]:
        """The literals that hold in each instant from the start."""
        state = self.initial
        for true_inputs in instants:
            holding = self.evaluate(state, true_inputs)
            yield holding
            state = self.advance(holding)
