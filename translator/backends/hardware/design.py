"""A circuit with names: the pins and registers that all four hardware printers write.

Each name is made from the model's own, changed only as far as the language needs.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from syncharts.translator.circuit.circuit import Circuit, Latch, PortWires
from syncharts.translator.circuit.netlist import BITS
from syncharts.translator.circuit.word_ranges import Shape, shape_of
from syncharts.translator.data.data_types import BOOLEAN, members_of
from syncharts.translator.data.durations import duration_text
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import Selector
from syncharts.translator.kernel.statements import Label
from syncharts.translator.support.names import Namer, ascii_identifier, one_line

_LONGEST_NAME = 100
_LONGEST_COMMENT = 200
_PLACES_NAMED = 6


class Pin(NamedTuple):
    """A port, which carries the status of a signal or its value. A sensor has only a value."""

    name: str
    literal: int
    signal: Signal
    is_value: bool

    @property
    def shape(self) -> Shape | None:
        """None for a single bit."""
        return (
            shape_of(self.signal.type) if self.is_value and self.signal.type and self.signal.type != BOOLEAN else None
        )


class Register(NamedTuple):
    """A bit or a word of state, with a comment that says what it stands for in the model."""

    name: str
    latch: Latch
    comment: str
    shape: Shape | None = None


class Design:
    """Names the module, pins and registers of a circuit, avoiding the `reserved` words.

    `leaves` has the name of each gate that is an input or a register.
    """

    def __init__(
        self,
        circuit: Circuit,
        name: str,
        states: Sequence[StateName],
        reserved: Collection[str] = (),
        *,
        ignore_case: bool = False,
    ) -> None:
        self.circuit = circuit
        self._states = states
        self._namer = Namer(reserved, ignore_case=ignore_case)
        self.name = self.fresh(name)
        ports = [("_in", *item) for item in circuit.inputs.items()] + [("_out", *i) for i in circuit.outputs.items()]
        # A signal whose own name will do has the first claim to it.
        own = {
            signal: self.fresh(signal.name)
            for _, signal, _ in ports
            if signal.direction != "inputoutput"
            and _hdl_identifier(signal.name) == signal.name
            and signal.name not in self._namer
        }
        self.inputs: list[Pin] = []
        self.outputs: list[Pin] = []
        for side, signal, port in ports:
            base = own.get(signal) or self.fresh(signal.name + (side if signal.direction == "inputoutput" else ""))
            (self.inputs if side == "_in" else self.outputs).extend(self._pins(base, signal, port))
        self.registers = [self._register(latch, variable) for variable, some in circuit.groups for latch in some]
        self.registers += [self._data_register(latch, f"The value of {latch.name}.") for latch in circuit.registers]
        self.leaves = {pin.literal: pin.name for pin in self.inputs}
        self.leaves |= {register.latch.current: register.name for register in self.registers}

    def fresh(self, wanted: str) -> str:
        """An unused name that is as near as possible to the wanted one."""
        return self._namer.fresh(_hdl_identifier(wanted))

    def has_name(self, name: str) -> bool:
        return name in self._namer

    def single_bits(self, pins: Sequence[Pin]) -> list[tuple[str, int]]:
        """The names and literals of the pins' bits, lowest first, in a circuit that has words only at its ports."""
        net, found = self.circuit.net, list[tuple[str, int]]()
        for pin in pins:
            if pin.shape:
                found += [(f"{pin.name}[{bit}]", net.bit(pin.literal, bit)) for bit in range(pin.shape.width)]
            else:
                found.append((pin.name, pin.literal))
        return found

    def _pins(self, base: str, signal: Signal, port: PortWires) -> list[Pin]:
        if port.value is None:
            return [Pin(base, port.status, signal, is_value=False)]
        if signal.direction == "sensor":
            return [Pin(base, port.value, signal, is_value=True)]
        return [
            Pin(base, port.status, signal, is_value=False),
            Pin(self.fresh(f"{base}_value"), port.value, signal, is_value=True),
        ]

    def _data_register(self, latch: Latch, comment: str) -> Register:
        gate = self.circuit.net.gate(latch.current)
        name = self.fresh(f"{latch.name}_reg" if latch.name in self._namer else latch.name)
        return Register(name, latch, comment, None if gate.kind in BITS else gate.shape)

    def _register(self, latch: Latch, variable: Variable) -> Register:
        if not isinstance(variable, Selector):
            what = "The value" if latch.name == variable.name else "A bit"
            return self._data_register(latch, f"{what} of {variable.name}, {variable.location.brief()}.")
        places = ["the first instant"] if latch.reset else []
        places += [self._place(label) for label in latch.labels[:_PLACES_NAMED]]
        if len(latch.labels) > _PLACES_NAMED:
            places.append(f"{len(latch.labels) - _PLACES_NAMED} more")
        name = latch.name
        if len(latch.labels) == 1 and name == (latch.labels[0].name or "pause"):
            label = latch.labels[0]
            name = f"in_{name}" if label.name else f"at_line_{label.location.line}"
        comment = f"High in {'; '.join(places)}." if places else "A bit of the place where a thread rests."
        return Register(self.fresh(name), latch, comment)

    def _place(self, label: Label) -> str:
        if label.state is None or label.state >= len(self._states):
            return f"the pause at {label.location.brief()}"
        state = self._states[label.state]
        return f"state {state.path}" + (f" ({state.description})" if state.description else "")

    def heading(self) -> list[str]:
        """The lines of the file's opening comment.

        None starts with the user's text, which a tool could take for a directive.
        """
        interface = self.circuit.interface
        lines = [f"Model {interface.name}, generated by syncharts from {interface.location.brief().partition(':')[0]}."]
        if interface.description:
            lines.append(f"Description: {interface.description}")
        for enum in interface.enums:
            members = [f"{position} is {name}" for position, name in enumerate(members_of(enum.type))]
            for start in range(0, len(members), _PLACES_NAMED):
                lines.append(f"In the enum {enum.type}, {', '.join(members[start : start + _PLACES_NAMED])}.")
        if interface.period:
            lines.append(f"The clock must have a period of {duration_text(interface.period)}.")
        return [*map(comment_text, lines), "One clock cycle is one instant. Outputs depend on that cycle's inputs."]


def _hdl_identifier(name: str) -> str:
    """A name that both languages take. VHDL allows no underscore at the end or next to another."""
    return re.sub("_+", "_", ascii_identifier(name)[:_LONGEST_NAME]).rstrip("_")


def comment_text(text: str) -> str:
    """One line of ASCII that cannot join the next, nor hold a directive that tools find anywhere in a comment."""
    text = one_line(text)
    text = text if len(text) <= _LONGEST_COMMENT else text[:_LONGEST_COMMENT] + "..."
    text = re.sub(r"(?i)(translate|synthesis)_(?=o)", r"\1 ", text)
    return text.encode("ascii", "backslashreplace").decode().rstrip("\\")
