"""BLIF and binary AIGER, read back and simulated. They share no code with the writers."""

from __future__ import annotations

from syncharts.verification.legs.hardware_legs import Cycle
from syncharts.verification.legs.transition_function import BrokenTranslationError


def blif_cycle(data: bytes) -> Cycle:
    """Reads BLIF. The covers must come in topological order, have up to two inputs, and list their rows of 1."""
    ports: dict[str, list[str]] = {".inputs": [], ".outputs": []}
    latches: list[list[str]] = []
    covers: list[tuple[list[str], str, list[str]]] = []
    for line in data.decode().splitlines():
        match line.partition("#")[0].split():
            case [] | [".model", _] | [".end"]:
                pass
            case [(".inputs" | ".outputs") as side, *names]:
                ports[side] += names
            case [".latch", source, name, ("0" | "1") as initial]:
                latches.append([source, name, initial])
            case [".names", *sources, name] if len(sources) <= 2:
                covers.append((sources, name, []))
            case [*row, "1"] if covers and len("".join(row)) == len(covers[-1][0]):
                covers[-1][2].append("".join(row))
            case _:
                raise BrokenTranslationError(f"the line {line!r} cannot be read")

    # Wires are numbered in the order in which they get their values. Wire 0 is each input that a cover lacks.
    leaves = [*ports[".inputs"], *(name for _, name, _ in latches)]
    numbers = {name: number for number, name in enumerate(leaves, 1)}
    gates: list[tuple[int, int, list[bool]]] = []
    try:
        for sources, name, rows in covers:
            first, second = [*map(numbers.__getitem__, sources), 0, 0][:2]
            gates.append((first, second, [row[: len(sources)] in rows for row in ("00", "01", "10", "11")]))
            numbers[name] = len(leaves) + len(gates)
        shown, stored = [numbers[name] for name in ports[".outputs"]], [numbers[source] for source, _, _ in latches]
    except KeyError as error:
        raise BrokenTranslationError(f"has a wire that nothing drives: {error}") from None

    def cycle(registers: str | None, pins: str) -> tuple[str, str]:
        held = [initial for _, _, initial in latches] if registers is None else registers
        values = [False, *(bit == "1" for bit in (*pins, *held))]
        if len(pins) != len(ports[".inputs"]):
            raise BrokenTranslationError(f"has {len(ports['.inputs'])} input pins, not {len(pins)}")
        for first, second, table in gates:
            values.append(table[2 * values[first] + values[second]])
        return "".join(["01"[values[wire]] for wire in shown]), "".join(["01"[values[wire]] for wire in stored])

    return cycle


def aiger_cycle(data: bytes) -> Cycle:
    """Reads binary AIGER whose latches all start at 0."""
    try:
        header, rest = data.split(b"\n", 1)
        _, inputs, latches, outputs, gates = map(int, header.removeprefix(b"aig").split())
        *lines, rest = rest.split(b"\n", latches + outputs)
        roots, numbers = list(map(int, lines)), _varints(rest, 2 * gates)
    except (ValueError, IndexError):
        raise BrokenTranslationError("the file cannot be read") from None
    first = 2 * (1 + inputs + latches)
    lefts = [first + 2 * index - delta for index, delta in enumerate(numbers[::2])]
    ands = [(left, left - delta) for left, delta in zip(lefts, numbers[1::2], strict=True)]

    def cycle(registers: str | None, pins: str) -> tuple[str, str]:
        values = [0, *map(int, pins), *map(int, registers or "0" * latches)]
        try:
            for left, right in ands:
                values.append((values[left >> 1] ^ left & 1) & (values[right >> 1] ^ right & 1))
            bits = "".join(["01"[values[root >> 1] ^ root & 1] for root in roots])
        except IndexError:
            raise BrokenTranslationError("uses a gate before it is defined") from None
        return bits[latches:], bits[:latches]

    return cycle


def _varints(data: bytes, count: int) -> list[int]:
    """Reads `count` numbers, each with seven bits a byte, the lowest first."""
    numbers, position = list[int](), 0
    while len(numbers) < count:
        number = shift = 0
        while data[position] & 0x80:
            number, shift, position = number | (data[position] & 0x7F) << shift, shift + 7, position + 1
        numbers.append(number | data[position] << shift)
        position += 1
    return numbers
