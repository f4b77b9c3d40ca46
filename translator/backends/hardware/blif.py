"""The target `blif`: a circuit of bits in the Berkeley Logic Interchange Format.

The clock is the implicit, global one.
"""

from __future__ import annotations

from syncharts.translator.backends.hardware.design import Design, comment_text
from syncharts.translator.circuit.netlist import TRUE, Kind


def print_blif(design: Design) -> str:
    net, inputs, driven = design.circuit.net, design.single_bits(design.inputs), design.single_bits(design.outputs)
    names = design.leaves | {literal: name for name, literal in inputs}
    lines = [*(f"# {line}" for line in design.heading()), f".model {design.name}"]
    lines += [f".inputs {name}" for name, _ in inputs]
    lines += [f".outputs {name}" for name, _ in driven]
    for name, latch, comment, _ in design.registers:
        driven.append((design.fresh(f"{name}_next"), latch.next))
        lines += [f"# {comment_text(comment)}", f".latch {driven[-1][0]} {name} {latch.reset}"]

    def cover(name: str, *literals: int) -> list[str]:
        row = "".join(["10"[literal & 1] for literal in literals])
        return [" ".join([".names", *(names[literal & ~1] for literal in literals), name]), f"{row} 1"]

    for index in net.cone([literal for _, literal in driven], words=False):
        if net.gates[index].kind is Kind.AND:
            names[2 * index] = design.fresh(f"n{index}")
            lines += cover(names[2 * index], *net.gates[index].operands)
    for name, literal in driven:
        # A cover without rows is the constant 0.
        lines += cover(name, literal) if literal > TRUE else [f".names {name}", *["1"] * literal]
    return "\n".join([*lines, ".end", ""])
