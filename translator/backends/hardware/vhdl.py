"""The target `vhd`: a circuit as one VHDL entity, valid from VHDL-93 on.

`SYNTAX` is the table of how gates are written; hdl_operators.py has the operators.
"""

from __future__ import annotations

from dataclasses import replace

from syncharts.translator.backends.hardware.design import Design, comment_text
from syncharts.translator.backends.hardware.hdl_equations import Equations, Syntax, folded
from syncharts.translator.circuit.netlist import Kind
from syncharts.translator.circuit.word_ranges import WORD_BITS, Shape

_SHIFT_COUNT = """\
    function syncharts_count(syncharts_operand : unsigned) return std.standard.natural is
    begin
        if syncharts_operand > 31 then
            return 32;
        else
            return ieee.numeric_std.to_integer(syncharts_operand);
        end if;
    end function;"""


def _type_name(shape: Shape) -> str:
    return "signed" if shape.signed else "unsigned"


def _number(value: int, shape: Shape) -> str:
    # The lowest number has no decimal form, and GHDL misreads some of those near it.
    if abs(value) < 2 ** (WORD_BITS - 2):
        return f"to_{_type_name(shape)}({value}, {shape.width})"
    bits = value % 2**shape.width
    digits = f'"{bits:0{shape.width}b}"' if shape.width % 4 else f'x"{bits:0{shape.width // 4}X}"'
    return f"{_type_name(shape)}'({digits})"


def _qualified_number(value: int, shape: Shape) -> str:
    """For a design in which a port hides the library's function."""
    return _number(value, shape).replace("to_unsigned", "ieee.numeric_std.to_unsigned")


def _pack(bits: list[str], shape: Shape) -> str:
    return f"{_type_name(shape)}'({'0 => ' * (len(bits) == 1)}{' & '.join(bits)})"


def _reshape(text: str, own: Shape, wanted: Shape) -> str:
    if wanted.width < own.width:
        text = f"{text}({wanted.width - 1} downto 0)"
    elif wanted.width > own.width:
        text = f"resize({text}, {wanted.width})"
    return text if wanted.signed == own.signed else f"{_type_name(wanted)}({text})"


SYNTAX = Syntax(
    language="vhdl",
    bits=("'0'", "'1'"),
    negation="not {}",
    conjunction=" and ",
    disjunction=" or ",
    mux="{1} when {0} = '1' else {2}",
    guarded="{result} when {divisor} = {value} else {otherwise}",
    count="syncharts_count({})",
    whole=(Kind.MUX, Kind.TEST),
    number=_number,
    pack=_pack,
    reshape=_reshape,
)

LIBRARIES = ["library ieee;", "use ieee.std_logic_1164.all;", "use ieee.numeric_std.all;"]


def type_of(shape: Shape | None) -> str:
    return f"{_type_name(shape)}({shape.width - 1} downto 0)" if shape else "std_logic"


def declaration(name: str, shape: Shape | None = None, value: int = 0, syntax: Syntax = SYNTAX) -> str:
    """Declares a signal. It has an initial value, since numeric_std warns of every unknown that it meets."""
    return f"    signal {name} : {type_of(shape)} := {syntax.constant(value, shape)};"


def print_vhdl(design: Design) -> str:
    syntax = replace(SYNTAX, number=_qualified_number) if design.has_name("to_unsigned") else SYNTAX
    equations = Equations(design, syntax)
    pins = ["clk : in std_logic", "rst : in std_logic"]
    for direction, side in (("in", design.inputs), ("out", design.outputs)):
        pins += [f"{pin.name} : {direction} {type_of(pin.shape)}" for pin in side]
    registers = [
        f"{declaration(name, shape, latch.reset, syntax)}  -- {comment_text(comment)}"
        for name, latch, comment, shape in design.registers
    ]
    statements = [
        [folded(f"    {name} <= {text};") for name, _, text in equations.wires],
        [folded(f"    {pin.name} <= {equations.text(pin.literal, pin.shape)};") for pin in design.outputs],
        _clocked(design, equations, syntax),
    ]
    wires = [declaration(name, shape, syntax=syntax) for name, shape, _ in equations.wires]
    declarations = [[_SHIFT_COUNT] * equations.has_counts, registers, wires]
    lines = [
        *(f"-- {line}" for line in design.heading()),
        "-- rst is synchronous and active high.",
        "",
        *LIBRARIES,
        "",
        f"entity {design.name} is",
        "    port (",
        ";\n".join([f"        {pin}" for pin in pins]),
        "    );",
        "end entity;",
        "",
        f"architecture rtl of {design.name} is",
        "\n\n".join(["\n".join(section) for section in declarations if section]),
        "begin",
        "\n\n".join(["\n".join(section) for section in statements if section]),
        "end architecture;",
    ]
    return "\n".join(lines) + "\n"


def _clocked(design: Design, equations: Equations, syntax: Syntax) -> list[str]:
    """The process that resets and updates the registers."""
    if not design.registers:
        return []
    indent = " " * 16
    lines = ["    process (clk)", "    begin", "        if rising_edge(clk) then", "            if rst = '1' then"]
    for name, latch, _, shape in design.registers:
        lines.append(f"{indent}{name} <= {syntax.constant(latch.reset, shape)};")
    lines.append("            else")
    for name, latch, _, shape in design.registers:
        lines.append(folded(f"{indent}{name} <= {equations.text(latch.next, shape)};"))
    return [*lines, "            end if;", "        end if;", "    end process;"]
