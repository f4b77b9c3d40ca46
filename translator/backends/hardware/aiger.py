"""The target `aig`: a circuit of bits in binary AIGER, with a symbol table.

Before version 1.9 every latch starts at 0, so one that starts at 1 is stored inverted, which all readers take.
"""

from __future__ import annotations

from collections.abc import Sequence

from syncharts.translator.backends.hardware.design import Design
from syncharts.translator.circuit.circuit import Latch
from syncharts.translator.circuit.netlist import TRUE, Kind, Netlist
from syncharts.translator.support.names import Namer

_Named = Sequence[tuple[str, int]]


def print_aiger(design: Design) -> bytes:
    inputs, outputs = design.single_bits(design.inputs), design.single_bits(design.outputs)
    latches = [(design.fresh(f"not_{name}") if one.reset else name, one) for name, one, _, _ in design.registers]
    return _aiger(design.circuit.net, inputs, latches, {"o": outputs}) + _text(["c", *design.heading()])


def aiger_problem(net: Netlist, inputs: _Named, latches: Sequence[Latch], bad: _Named, constraint: int) -> bytes:
    """A safety problem in version 1.9: whether a `bad` literal can hold, while the `constraint` always does."""
    namer = Namer()  # some readers refuse a symbol that is there twice
    inputs = [(namer.fresh(name), literal) for name, literal in inputs]
    named = [(namer.fresh(f"not_{latch.name}" if latch.reset else latch.name), latch) for latch in latches]
    bad = [(f"{number}: {claim}", literal) for number, (claim, literal) in enumerate(bad)]
    return _aiger(
        net, inputs, named, {"o": [], "b": bad, "c": [] if constraint == TRUE else [("assumptions", constraint)]}
    )


def _aiger(net: Netlist, inputs: _Named, named_latches: Sequence[tuple[str, Latch]], ends: dict[str, _Named]) -> bytes:
    """`ends` has the outputs, and perhaps the sections that follow them, by the letter of their symbols."""
    latches = [latch for _, latch in named_latches]
    outputs = [literal for section in ends.values() for _, literal in section]
    ands = net.cone([*[latch.next for latch in latches], *outputs], words=False)
    ands = [index for index in ands if net.gates[index].kind is Kind.AND]
    order = [0, *(literal >> 1 for _, literal in inputs), *(latch.current >> 1 for latch in latches), *ands]
    literals = {index: 2 * position for position, index in enumerate(order)}
    for latch in latches:
        literals[latch.current >> 1] ^= latch.reset

    def written(literal: int) -> int:
        return literals[literal >> 1] ^ (literal & 1)

    first, *later = map(len, ends.values())
    lines = [" ".join(map(str, ["aig", len(order) - 1, len(inputs), len(latches), first, len(ands), *later]))]
    lines += [str(written(latch.next) ^ latch.reset) for latch in latches]
    lines += [str(written(literal)) for literal in outputs]
    body = bytearray()
    for index in ands:
        low, high = sorted(map(written, net.gates[index].operands))
        body += _packed(literals[index] - high) + _packed(high - low)
    sections = {"i": inputs, "l": named_latches, **ends}
    symbols = [f"{key}{number} {name}" for key, named in sections.items() for number, (name, _) in enumerate(named)]
    return _text(lines) + body + _text(symbols)


def _text(lines: list[str]) -> bytes:
    return "".join([f"{line}\n" for line in lines]).encode("ascii", "backslashreplace")


def _packed(number: int) -> bytes:
    """AIGER's variable-length integer: seven bits a byte, lowest first; the top bit says that more follow."""
    packed = bytearray()
    while number > 0x7F:
        packed.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*packed, number])
