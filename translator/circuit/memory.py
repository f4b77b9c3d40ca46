"""The variables of a circuit: their latches, and the value that each reader sees within an instant.

Every write is a multiplexer in front of the earlier value, as in gated single-assignment form:

    if A then X := 1 end; emit O(X)      becomes      O = mux(A, 1, X)

A reader gets multiplexers only for the writes that can run before it, its `past`, so that the logic of one state does
not lie on the path to that of another. A reader of a shared variable gets all writes so far, since the schedule has put
those of parallel threads in order.
"""

from __future__ import annotations

from dataclasses import dataclass

from syncharts.translator.circuit.circuit import Latch
from syncharts.translator.circuit.datapath import Datapath, Value, register_shape
from syncharts.translator.circuit.netlist import FALSE, Kind, Netlist
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.objects import Variable

# A set of writes, one bit for each.
Past = int
EVERYTHING: Past = -1


@dataclass(slots=True)
class _Cell:
    latches: list[Latch]
    # The value after each set of writes that has been asked for.
    known: dict[Past, Value]
    writes: Past = 0


class VariableLatches:
    """Makes latches as variables are first used. A `transient` variable never outlasts an instant, and has none."""

    def __init__(self, net: Netlist, values: Datapath, transient: set[Variable]) -> None:
        self._net = net
        self._values = values
        self._transient = transient
        self._cells: dict[Variable, _Cell] = {}
        self._writes: list[tuple[int, Value]] = []

    def latches(self) -> dict[Variable, list[Latch]]:
        return {variable: cell.latches for variable, cell in self._cells.items() if cell.latches}

    def _cell(self, variable: Variable) -> _Cell:
        if variable not in self._cells:
            latches, value = self._allocate(variable)
            self._cells[variable] = _Cell(latches, {0: value})
        return self._cells[variable]

    def _allocate(self, variable: Variable) -> tuple[list[Latch], Value]:
        name, net = variable.name, self._net
        if variable in self._transient:
            return [], self._values.fitted(variable, self._values.zero(variable.type))
        if (shape := self._values.latch_shape(variable)) is None:
            kind = Kind.LATCH if variable.type == BOOLEAN else Kind.REGISTER
            latch = Latch(name, net.leaf(kind, name, register_shape(variable)))
            return [latch], latch.current
        width, signed = shape
        latches = [Latch(f"{name}_{bit}", net.leaf(Kind.LATCH, f"{name}_{bit}")) for bit in range(width)]
        return latches, tuple([latch.current for latch in latches]) + (() if signed else (FALSE,))

    def reset(self, variable: Variable, value: Value, boot: int) -> None:
        """Sets a reset value, before any other use. One that is no constant is loaded while `boot` holds."""
        cell, word = self._cell(variable), self._values.word(value)
        constant = word if variable.type == BOOLEAN and word >> 1 == 0 else self._net.value_of(word)
        if constant is None:
            cell.known[0] = self._values.choose(variable.type, boot, word, cell.known[0])
        else:
            cell.latches[0].reset = constant

    def read(self, variable: Variable, past: Past, runs: int | None = None) -> Value:
        """The value after the writes in `past`. It needs to be right only while `runs` holds."""
        cell = self._cell(variable)
        past = cell.writes if variable.shared else past & cell.writes
        if past and (last := self._writes[past.bit_length() - 1])[0] == runs:
            return last[1]
        missing = []
        while past not in cell.known:
            missing.append(past)
            past ^= 1 << past.bit_length() - 1
        value = cell.known[past]
        for past in reversed(missing):
            value = cell.known[past] = self._values.choose(variable.type, *self._writes[past.bit_length() - 1], value)
        return value

    def write(self, variable: Variable, happens: int, value: Value) -> Past:
        """Records a write that takes effect if `happens`. Returns the set that holds just this write."""
        self._writes.append((happens, self._values.fitted(variable, value)))
        written = 1 << len(self._writes) - 1
        self._cell(variable).writes |= written
        return written

    def close(self, variable: Variable, matters: int) -> None:
        """Sets the next values of the variable's latches, to zero unless it `matters`."""
        zero = self._values.fitted(variable, self._values.zero(variable.type))
        value = self._values.choose(variable.type, matters, self.read(variable, EVERYTHING), zero)
        parts = value if isinstance(value, tuple) else (value,)
        for latch, part in zip(self._cells[variable].latches, parts, strict=False):
            latch.next = part
