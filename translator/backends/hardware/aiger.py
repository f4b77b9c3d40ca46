"""The target `aig`: a circuit of bits in binary AIGER, with a symbol table.

Before version 1.9 every latch starts at 0, so one that starts at 1 is stored inverted, which all readers take.
"""

from __future__ import annotations

from syncharts.translator.backends.hardware.design import Design
from syncharts.translator.circuit.netlist import Kind


def print_aiger(design: Design) -> bytes:
    net, latches = design.circuit.net, [register.latch for register in design.registers]
    inputs, outputs = design.single_bits(design.inputs), design.single_bits(design.outputs)
    roots = [latch.next for latch in latches] + [literal for _, literal in outputs]
    ands = [index for index in net.cone(roots, words=False) if net.gates[index].kind is Kind.AND]
    order = [0, *(literal >> 1 for _, literal in inputs), *(latch.current >> 1 for latch in latches), *ands]
    literals = {index: 2 * position for position, index in enumerate(order)}
    for latch in latches:
        literals[latch.current >> 1] ^= latch.reset

    def written(literal: int) -> int:
        return literals[literal >> 1] ^ (literal & 1)

    lines = [f"aig {len(order) - 1} {len(inputs)} {len(latches)} {len(outputs)} {len(ands)}"]
    lines += [str(written(latch.next) ^ latch.reset) for latch in latches]
    lines += [str(written(literal)) for _, literal in outputs]
    body = bytearray()
    for index in ands:
        low, high = sorted(map(written, net.gates[index].operands))
        body += _packed(literals[index] - high) + _packed(high - low)
    symbols = [f"i{number} {name}" for number, (name, _) in enumerate(inputs)]
    for number, (name, latch, _, _) in enumerate(design.registers):
        symbols.append(f"l{number} {design.fresh(f'not_{name}') if latch.reset else name}")
    symbols += [f"o{number} {name}" for number, (name, _) in enumerate(outputs)]
    return _text(lines) + body + _text([*symbols, "c", *design.heading()])


def _text(lines: list[str]) -> bytes:
    return "".join([f"{line}\n" for line in lines]).encode("ascii")


def _packed(number: int) -> bytes:
    """AIGER's variable-length integer: seven bits a byte, lowest first; the top bit says that more follow."""
    packed = bytearray()
    while number > 0x7F:
        packed.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*packed, number])
