"""A model as a synchronous circuit, in which one clock cycle is one instant.

circuit_builder.py makes it from the flow graph. The hardware back ends print it, and checking/ proves things about it.
The gates are in a Netlist, and every `int` here is a literal or a word of that; see netlist.py.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from syncharts.translator.circuit.netlist import FALSE, TRUE, Netlist
from syncharts.translator.data.objects import Interface, Signal, Variable
from syncharts.translator.flow.flow_graph import Node
from syncharts.translator.kernel.statements import Label
from syncharts.translator.support.diagnostics import Location


class PortWires(NamedTuple):
    """An input or output. `value` is None if the signal is pure, a literal if it is boolean, and else a word."""

    status: int
    value: int | None = None


@dataclass(eq=False, slots=True)
class Latch:
    """A piece of state: a LATCH, with `reset` 0 or 1, or a word-wide REGISTER.

    `current` is its value in this instant, and `next` in the next. A thread's latch is true while control rests at one
    of its `labels`.
    """

    name: str
    current: int
    next: int = FALSE
    reset: int = 0
    labels: list[Label] = field(default_factory=list)


class Group(NamedTuple):
    """The latches of one selector or variable; those of a number come lowest bit first."""

    variable: Variable
    latches: list[Latch]


class ReplacedValue(NamedTuple):
    """The value that a signal had before its second emission, and the emission from which it may have got that."""

    word: int
    location: Location


class Failure(NamedTuple):
    """A division by zero or a second emission, and the literal that says when it `happens`.

    The circuit goes on: a division gives 0, and a value is one of those emitted. Only a second emission has `replaced`.
    """

    happens: int
    message: str
    location: Location
    replaced: ReplacedValue | None = None


class HostCall(NamedTuple):
    """A call of a procedure, or a step of a task. `arguments` begin with the values of the references that it reads."""

    what: tuple[str, ...]
    happens: int
    arguments: tuple[int, ...]


@dataclass(eq=False, slots=True, repr=False)
class Circuit:
    """A netlist, and what its literals mean. That holds in the reachable states; in others they are arbitrary.

    inputs         the leaves of each input, then of each sensor. A value counts only while its status is up;
                   otherwise the signal, or sensor, keeps the value that it had.
    outputs        the outputs in declared order, then the probes. A value means nothing while its status is down.
    groups         all latches: threads in tree order, each with the variables that live in it.
    registers      the words of state.
    relations      the inputs keep the declared relations. Nothing else in the circuit assumes so.
    alive          the model has not terminated before this instant; `alive_after`, nor in it.
    resting        by chart state, for those that have labels: control rests there as the instant begins;
                   `resting_after`, as it ends. An enclosing state is active if one inside it is.
    fault          one of `failures` happens.
    calls          in the order in which they run. The key of a result holds its call's index.
    watched        the final value of each watched boolean Temporary, and whether each watched Node runs.
    exclusive      for each thread, literals of its places, of which at most one holds.
    consistent     if asked for: the threads' latches agree as the instant begins; `consistent_after`, as it ends.
    names          of the literals that are the status of a local signal.
    """

    net: Netlist
    interface: Interface
    inputs: dict[Signal, PortWires] = field(default_factory=dict)
    outputs: dict[Signal, PortWires] = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)
    registers: list[Latch] = field(default_factory=list)
    relations: int = TRUE
    alive: int = TRUE
    alive_after: int = TRUE
    resting: dict[int, int] = field(default_factory=dict)
    resting_after: dict[int, int] = field(default_factory=dict)
    fault: int = FALSE
    failures: list[Failure] = field(default_factory=list)
    calls: list[HostCall] = field(default_factory=list)
    watched: dict[Variable | Node, int] = field(default_factory=dict)
    exclusive: list[list[int]] = field(default_factory=list)
    consistent: int = TRUE
    consistent_after: int = TRUE
    names: dict[int, str] = field(default_factory=dict)

    @property
    def latches(self) -> list[Latch]:
        return [latch for group in self.groups for latch in group.latches]
