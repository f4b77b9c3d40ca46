"""The flow builder's state for one copy of sequential code, and the further copies that unroll cycles of jumps.

A *block* is the code inside a boundary (see flow_builder.py), down to the next boundaries, for one way in. Within a
block each statement has one node.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.objects import Signal
from syncharts.translator.flow.flow_graph import Node, Selector, Wire
from syncharts.translator.kernel.statements import Statement, TrapName


class Stage(NamedTuple):
    """How to unroll a jump that lies on a cycle of control.

    Paths through the jumps of one `cycle` run in rounds: toward higher positions in even rounds and toward lower ones
    in odd rounds. No instant needs more than `rounds`.
    """

    cycle: int
    position: int
    rounds: int


@dataclass(eq=False, slots=True, repr=False)
class Block:
    """One copy of the code of `root`, in the thread whose selector is `thread`.

    `terminate`, `pause` and `leave` give the node where control goes when it completes `root` in that way, and `never`
    ends a path that no instant takes. `shape` is a number that is the same for this block in every build. `wires` has
    the incarnations of the signals in scope, and `nodes` what has been built so far. `progress` is set in a copy made
    for unrolling: the last jump's stage, and its round. Control can rest in the block from the last instant if it
    `resumes`.
    """

    root: Statement
    outer: Block | None
    thread: Selector
    shape: int
    depth: int
    terminate: Callable[[], Node]
    pause: Callable[[], Node]
    leave: Callable[[TrapName], Node]
    never: Callable[[], Node]
    wires: dict[Signal, tuple[Wire, Expr]] = field(default_factory=dict)
    nodes: dict[object, Node] = field(default_factory=dict)
    resumes: bool = True
    progress: tuple[Stage, int] | None = None
    copies: dict[tuple[Stage, int] | None, Block] = field(default_factory=dict)

    def incarnation(self, signal: Signal) -> tuple[Wire, Expr]:
        """The signal's wire here, and the condition that this is the first instant of its scope."""
        block = self
        while signal not in block.wires and block.outer:
            block = block.outer
        found = self.wires[signal] = block.wires[signal]
        return found

    def after_jump(self, stage: Stage | None) -> Block | None:
        """The copy of this block in which a jump continues, or None if no instant gets that far."""
        if self.progress is None:
            if stage is None:
                return self
            self.copies[None] = self
        progress = None
        if stage is not None:
            progress = stage, self._round_at(stage)
            if progress[1] >= stage.rounds:
                return None
        if progress not in self.copies:
            self.copies[progress] = replace(self, nodes={}, progress=progress)
        return self.copies[progress]

    def _round_at(self, stage: Stage) -> int:
        if self.progress is None or self.progress[0].cycle != stage.cycle:
            return 0
        last, current = self.progress
        return round_after(current, last.position, stage.position)


def round_after(current: int, source: int, target: int) -> int:
    """The round in which a path goes on when it jumps from one position to another."""
    onward = target < source if current % 2 else target > source
    return current if onward else current + 1
