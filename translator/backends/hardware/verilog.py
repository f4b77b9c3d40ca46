"""The target `v`: a circuit as one Verilog-2001 module.

`SYNTAX` is the table of how gates are written; hdl_operators.py has the operators.
"""

from __future__ import annotations

from syncharts.translator.backends.hardware.design import Design, comment_text
from syncharts.translator.backends.hardware.hdl_equations import Equations, Syntax, folded
from syncharts.translator.circuit.word_ranges import WORD_BITS, Shape


def _number(value: int, shape: Shape) -> str:
    prefix = f"{shape.width}'{'s' * shape.signed}"
    # The lowest number has no decimal form.
    if abs(value) >= 2 ** (WORD_BITS - 2) or (shape.signed and value == shape.values.low):
        return f"{prefix}h{value % 2**shape.width:X}"
    return f"{'-' * (value < 0)}{prefix}d{abs(value)}"


def _pack(bits: list[str], shape: Shape) -> str:
    text = f"{{{', '.join(bits)}}}"
    return f"$signed({text})" if shape.signed else text


def _reshape(text: str, own: Shape, wanted: Shape) -> str:
    more = wanted.width - own.width
    if more < 0:
        text = f"{text}[{wanted.width - 1}:0]"
    elif more and own.signed:
        text = f"{{{{{more}{{{text}[{own.width - 1}]}}}}, {text}}}"
    elif more:
        text = f"{{{more}'d0, {text}}}"
    return f"$signed({text})" if wanted.signed else text if more else f"$unsigned({text})"


SYNTAX = Syntax(
    language="verilog",
    bits=("1'b0", "1'b1"),
    negation="~{}",
    conjunction=" & ",
    disjunction=" | ",
    mux="{} ? {} : {}",
    guarded="{divisor} == {value} ? {result} : {otherwise}",
    count="{}",
    whole=(),
    number=_number,
    pack=_pack,
    reshape=_reshape,
)


def width(shape: Shape | None) -> str:
    return f"{'signed ' * shape.signed}[{shape.width - 1}:0] " if shape else ""


def print_verilog(design: Design) -> str:
    equations = Equations(design, SYNTAX)
    pins = ["input wire clk", "input wire rst"]
    for direction, side in (("input", design.inputs), ("output", design.outputs)):
        pins += [f"{direction} wire {width(pin.shape)}{pin.name}" for pin in side]
    unused = equations.unused if design.registers else ["clk", "rst", *equations.unused]
    sections = [
        [f"    reg {width(shape)}{name};  // {comment_text(comment)}" for name, _, comment, shape in design.registers],
        [folded(f"    wire {width(shape)}{name} = {text};") for name, shape, text in equations.wires],
        [folded(f"    wire unused = &{{1'b0, {', '.join(unused)}}};")] if unused else [],
        [folded(f"    assign {pin.name} = {equations.text(pin.literal, pin.shape)};") for pin in design.outputs],
        _clocked(design, equations),
    ]
    silenced = ["DECLFILENAME", "SYMRSVDWORD", *["CMPCONST", "UNSIGNED"] * equations.orders_unsigned]
    lines = [
        *(f"// {line}" for line in design.heading()),
        "// rst is synchronous and active high.",
        "",
        "// The file's name, and ports named like words of C++, are the user's choice.",
        *["// So is a comparison that turns out to be constant."] * equations.orders_unsigned,
        *(f"/* verilator lint_off {warning} */" for warning in silenced),
        f"module {design.name} (",
        ",\n".join([f"    {pin}" for pin in pins]),
        ");",
        "\n\n".join(["\n".join(section) for section in sections if section]),
        "endmodule",
        *(f"/* verilator lint_on {warning} */" for warning in reversed(silenced)),
    ]
    return "\n".join(lines) + "\n"


def _clocked(design: Design, equations: Equations) -> list[str]:
    """The `always` block that resets and updates the registers."""
    if not design.registers:
        return []
    lines = ["    always @(posedge clk) begin", "        if (rst) begin"]
    for name, latch, _, shape in design.registers:
        lines.append(f"            {name} <= {SYNTAX.constant(latch.reset, shape)};")
    lines.append("        end else begin")
    for name, latch, _, shape in design.registers:
        lines.append(folded(f"            {name} <= {equations.text(latch.next, shape)};"))
    return [*lines, "        end", "    end"]
