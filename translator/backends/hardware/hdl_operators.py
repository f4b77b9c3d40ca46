"""The table of how Verilog and VHDL write the word gates of a netlist: those of kind OPERATOR and TEST."""

from __future__ import annotations

from typing import Literal, NamedTuple

HdlLanguage = Literal["verilog", "vhdl"]


class HdlOperator(NamedTuple):
    """Each text is a format for the two operands and the `width`."""

    verilog: str
    vhdl: str
    signed_verilog: str = ""  # for signed operands, if the text differs
    signed_vhdl: str = ""
    modular: bool = False  # its low bits depend on no higher bits of the operands, so those may be cut off first

    def text(self, language: HdlLanguage, *, signed: bool = False) -> str:
        if language == "verilog":
            return (signed and self.signed_verilog) or self.verilog
        return (signed and self.signed_vhdl) or self.vhdl


HDL_OPERATORS = {
    "+": HdlOperator("{} + {}", "{} + {}", modular=True),
    "-": HdlOperator("{} - {}", "{} - {}", modular=True),
    "*": HdlOperator(
        "{} * {}", "resize({} * {}, {width})", signed_vhdl="signed(resize(unsigned({} * {}), {width}))", modular=True
    ),
    "/": HdlOperator("{} / {}", "{} / {}"),
    "mod": HdlOperator("{} % {}", "{} rem {}"),
    "&": HdlOperator("{} & {}", "{} and {}", modular=True),
    "|": HdlOperator("{} | {}", "{} or {}", modular=True),
    "^": HdlOperator("{} ^ {}", "{} xor {}", modular=True),
    "<<": HdlOperator("{} << {}", "ieee.numeric_std.shift_left({}, {})", modular=True),
    ">>": HdlOperator("{} >> {}", "ieee.numeric_std.shift_right({}, {})", signed_verilog="{} >>> {}"),
    "=": HdlOperator("{} == {}", "'1' when {} = {} else '0'"),
    "<": HdlOperator("{} < {}", "'1' when {} < {} else '0'"),
    "bit": HdlOperator("{}[{}]", "{}({})"),
}
