"""Generated hardware as a transition function, and test benches for Verilog under Icarus and VHDL under GHDL.

A bench reads a line with a flag for the reset, the registers and the input pins, all as bits. It answers with the
output pins of that cycle and the registers after it. Ports are connected by position, as the manual orders them.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from syncharts.driver.loading import Loaded
from syncharts.translator.backends.targets import Options, Target
from syncharts.translator.data.data_types import BOOLEAN, members_of, row_of
from syncharts.translator.data.objects import Interface, Signal
from syncharts.translator.data.values import fit, from_user
from syncharts.verification.legs.driver_process import Driver, require_tool, run_tool
from syncharts.verification.legs.transition_function import BrokenTranslationError, Inputs, Observation, Successor

# From the registers (None after a reset) and the input pins, to the output pins and the registers: all as 0s and 1s.
Cycle = Callable[[str | None, str], tuple[str, str]]

# On the value pins of an absent input, which the circuit must not read.
_NOISE = 0x5A5A5A5B
_NAME = "sy_model"


class _Vector(NamedTuple):
    """A port or a register. `kind` is its type in VHDL, or empty for a single bit."""

    width: int
    kind: str


def generated_hardware(loaded: Loaded, target: Target) -> bytes:
    """The text or bytes for a hardware target. Raises ModelError if it cannot hold the model."""
    return loaded.compilation().generate(target, Options(_NAME)).files[f".{target}"]


def _width(signal: Signal) -> int:
    """That of the signal's value, or 0 if it is pure."""
    row = row_of(signal.type) if signal.type else None
    return (row and row.width) or 0


def _pins_of(signals: Sequence[Signal]) -> list[_Vector]:
    """The signals' ports, in order: a bit for presence (a sensor has none), then any value."""
    pins = []
    for signal in signals:
        pins += [_Vector(1, "")] * (signal.direction != "sensor")
        if signal.type and (row := row_of(signal.type)):
            pins.append(
                _Vector(_width(signal), "" if signal.type == BOOLEAN else "signed" if row.signed else "unsigned")
            )
    return pins


class Hardware:
    """The transition function of a circuit: it turns signals into pins, runs one `cycle`, and reads the pins.

    Its state is that of the registers, with the last values of the sensors. The pins of a value come highest bit first,
    unless `lowest_first`.
    """

    reports_errors = tells_consulted = False

    def __init__(self, interface: Interface, cycle: Cycle, *, lowest_first: bool = False) -> None:
        self._inputs, self._sensors, self._outputs = interface.inputs, interface.sensors, interface.outputs
        self._cycle = cycle
        self._direction = -1 if lowest_first else 1

    def react(self, state: Any, inputs: Inputs) -> Successor:
        registers, sensed = state or (None, [0] * len(self._sensors))
        given = {s.name: from_user(inputs[s.name], s.type) for s in (*self._inputs, *self._sensors) if s.name in inputs}
        sensed = tuple([given.get(sensor.name, last) for sensor, last in zip(self._sensors, sensed, strict=True)])
        pins = [
            "01"[s.name in given] + (self._pins(given.get(s.name, _NOISE), s) if s.type else "") for s in self._inputs
        ]
        outputs, registers = self._cycle(registers, "".join([*pins, *map(self._pins, sensed, self._sensors)]))
        if unknown := set(outputs + registers) - set("01"):
            raise BrokenTranslationError(f"has a wire or register with the value {min(unknown)}")
        return Successor(Observation(dict(self._present(outputs))), (registers, sensed))

    def _pins(self, value: int, signal: Signal) -> str:
        return format(value & (1 << _width(signal)) - 1, f"0{_width(signal)}b")[:: self._direction]

    def _present(self, pins: str) -> Iterator[tuple[str, Any]]:
        start = 0
        for signal in self._outputs:
            end = start + 1 + _width(signal)
            if pins[start] == "1":
                yield signal.name, _value(int(pins[start + 1 : end][:: self._direction] or "1", 2), signal)
            start = end


def _value(bits: int, signal: Signal) -> Any:
    """The value that an output's pins stand for."""
    if signal.type is None or signal.type == BOOLEAN:
        return bool(bits)
    members = members_of(signal.type)
    if members and bits >= len(members):
        raise BrokenTranslationError(f"gives {signal.name} the position {bits}, which {signal.type} lacks")
    return members[bits] if members else fit(bits, signal.type)


def _ports(interface: Interface) -> tuple[list[_Vector], list[_Vector]]:
    return _pins_of([*interface.inputs, *interface.sensors]), _pins_of(interface.outputs)


def _bench_cycle(driver: Driver, register_bits: int) -> Cycle:
    """One cycle as a request to a test bench. Each word begins with one more bit, so that none is empty."""

    def cycle(registers: str | None, pins: str) -> tuple[str, str]:
        driver.send(["1" + "0" * register_bits if registers is None else "0" + registers, "0" + pins])
        match driver.receive():
            case [outputs, after]:
                return outputs[1:], after[1:]
            case words:
                raise BrokenTranslationError(f"prints {' '.join(words)!r}")

    return cycle


def _slices(widths: Sequence[int]) -> list[tuple[int, int]]:
    """The highest and lowest bit of each part of a vector, the first part highest."""
    total = sum(widths)
    return [
        (total - start - 1, total - start - width)
        for start, width in zip(accumulate([0, *widths]), widths, strict=False)
    ]


def in_icarus(loaded: Loaded, folder: Path, stack: ExitStack) -> Hardware:
    text, interface = generated_hardware(loaded, "v"), loaded.interface
    compiler, simulator = require_tool("iverilog"), require_tool("vvp")
    registers = re.findall(r"^    reg (?:signed )?(?:\[(\d+):0\] )?(\w+);", text.decode(), re.MULTILINE)
    bits = sum(int(highest or 0) + 1 for highest, _ in registers)
    given, shown = ([pin.width for pin in pins] for pins in _ports(interface))
    pins = [f"given[{high}:{low}]" for high, low in _slices(given)] + [
        f"shown[{high}:{low}]" for high, low in _slices(shown)
    ]
    state = ", ".join(["spare", *(f"dut.{name}" for _, name in registers)])
    bench = f"""\
module bench;
    reg clk = 0, rst = 0, spare = 0;
    reg [{bits}:0] saved;
    reg [{sum(given)}:0] given;
    wire [{sum(shown)}:0] shown;
    assign shown[{sum(shown)}] = 0;
    {_NAME} dut({", ".join(["clk", "rst", *pins])});
    initial
        while ($fscanf(32'h80000000, "%b %b", saved, given) == 2) begin
            if (saved[{bits}]) begin rst = 1; #1 clk = 1; #1 clk = 0; rst = 0; end
            else {{{state}}} = saved;
            #1 $write("%b ", shown);
            clk = 1; #1 clk = 0;
            $display("%b", {{{state}}});
            $fflush;
        end
endmodule
"""
    (folder / "model.v").write_bytes(text)
    (folder / "bench.v").write_text(bench, "ascii")
    run_tool([compiler, "-g2001", "-o", "bench", "bench.v", "model.v"], folder)
    return Hardware(interface, _bench_cycle(Driver([simulator, "-n", "bench"], folder, stack), bits))


def in_ghdl(loaded: Loaded, folder: Path, stack: ExitStack) -> Hardware:
    text, interface = generated_hardware(loaded, "vhd").decode(), loaded.interface
    ghdl = require_tool("ghdl")
    text, bits = _with_state_ports(text)
    inputs, outputs = _ports(interface)
    given, shown = ([pin.width for pin in side] for side in (inputs, outputs))
    pins = [f"pin{number}" for number in range(len(given) + len(shown))]
    declared = [
        f"signal {name} : {f'{kind}({width - 1} downto 0)' if kind else 'std_logic'};"
        for name, (width, kind) in zip(pins, inputs + outputs, strict=True)
    ]
    wired = _unpacked("given", pins[: len(given)], inputs) + _packed("shown", pins[len(given) :], outputs)
    bench = f"""\
library ieee;
use ieee.std_logic_1164.all, ieee.numeric_std.all, std.textio.all;
entity bench is end entity;
architecture driven of bench is
    signal clk, rst, loading : std_logic := '0';
    signal saved, held : signed({bits} downto 0) := (others => '0');
    signal given : signed({sum(given)} downto 0) := (others => '0');
    signal shown : signed({sum(shown)} downto 0) := (others => '0');
    {" ".join(declared)}
begin
    {wired}
    dut : entity work.{_NAME} port map ({", ".join(["loading", "saved", "held", "clk", "rst", *pins])});
    process
        variable request, answer : line;
        variable state : signed(saved'range);
        variable pins : signed(given'range);
        procedure cycle is begin wait for 1 ns; clk <= '1'; wait for 1 ns; clk <= '0'; end procedure;
    begin
        while not endfile(input) loop
            readline(input, request); read(request, state); read(request, pins);
            saved <= state; given <= pins; rst <= state({bits}); loading <= not state({bits});
            cycle;
            rst <= '0'; loading <= '0';
            wait for 1 ns;
            write(answer, to_string(shown) & " ");
            cycle;
            write(answer, to_string(held));
            writeline(output, answer);
        end loop;
        wait;
    end process;
end architecture;
"""
    (folder / "model.vhd").write_text(text, "ascii")
    (folder / "bench.vhd").write_text(bench, "ascii")
    run_tool([ghdl, "-a", "--std=08", "model.vhd", "bench.vhd"], folder)
    command = [ghdl, "--elab-run", "--std=08", "bench", "--unbuffered", "--ieee-asserts=disable"]
    return Hardware(interface, _bench_cycle(Driver(command, folder, stack), bits))


def _vhdl_parts(vector: str, parts: Sequence[_Vector]) -> list[str]:
    ends = zip(parts, _slices([part.width for part in parts]), strict=True)
    return [f"{vector}({high} downto {low})" if part.kind else f"{vector}({high})" for part, (high, low) in ends]


def _unpacked(vector: str, names: Sequence[str], parts: Sequence[_Vector]) -> str:
    """Assignments to the names from their parts of a signed vector."""
    sources = zip(names, parts, _vhdl_parts(vector, parts), strict=True)
    return "".join([f"{name} <= {part.kind}({source}); " for name, part, source in sources])


def _packed(vector: str, names: Sequence[str], parts: Sequence[_Vector]) -> str:
    """Assignments of the names to their parts of a signed vector."""
    targets = zip(names, parts, _vhdl_parts(vector, parts), strict=True)
    return "".join([f"{target} <= {'signed' * bool(part.kind)}({name}); " for name, part, target in targets])


def _with_state_ports(text: str) -> tuple[str, int]:
    """The design with three more ports that load and show its registers, and the number of their bits.

    A bench in VHDL cannot reach into a design.
    """
    registers = re.findall(r"^    signal (\w+) : (?:(\w+)\((\d+) downto)?.*;  --", text, re.MULTILINE)
    names = [name for name, _, _ in registers]
    parts = [_Vector(int(highest or 0) + 1, kind) for _, kind, highest in registers]
    widths = [part.width for part in parts]
    vector = f"signed({sum(widths)} downto 0)"
    ports = f"sy_loading : in std_logic; sy_saved : in {vector}; sy_held : out {vector} := (others => '0');"
    loading, showing = _unpacked("sy_saved", names, parts), _packed("sy_held", names, parts)
    text = text.replace("\n    port (\n", f"\n    port ({ports}\n", 1)
    text = text.replace(
        "\n            if rst = '1' then\n", f"\nif sy_loading = '1' then {loading} elsif rst = '1' then\n", 1
    )
    return text.replace("\nend architecture;", f"\n{showing}\nend architecture;", 1), sum(widths)
