"""Simulation of a circuit on words, in which chosen gates take given values, and long waits are passed at once.

Input: a circuit, a target literal, and a run with repeats. Output: whether the target is true in some instant of it.
It tells which registers an abstract run depends on having left free; see localisation.py.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple, assert_never

from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.netlist import Gate, Kind, calculate, signed_value
from syncharts.translator.data.acceleration import Repetition
from syncharts.translator.support.graphs import postorder

_WORK_PER_STRETCH = 2_000  # instants that really run


class GateValues(NamedTuple):
    """The values of inputs and other gates, by index, in `repeat` instants in a row. A bit is 0 or 1."""

    values: Mapping[int, int]
    repeat: int


class WordSimulation:
    """The cone of the target as one Python function. Only the `forcible` gates can be given values, besides inputs.

    An opaque gate without a value is zero.
    """

    def __init__(self, circuit: Circuit, target: int, forcible: Collection[int]) -> None:
        gates = circuit.net.gates
        state = {latch.current >> 1: latch for latch in (*circuit.latches, *circuit.registers)}

        def sources(index: int) -> list[int]:
            return [literal >> 1 for literal in ([state[index].next] if index in state else gates[index].operands)]

        cone = sorted(postorder([target >> 1, circuit.relations >> 1], sources))
        latches = [state[index] for index in cone if index in state]
        lines = ["def react(state, given):", f"[{', '.join(f's{one.current >> 1}' for one in latches)}] = state"]
        for index in cone:
            value = _expression(index, gates[index])
            lines.append(f"g{index} = " + f"given[{index}] if {index} in given else " * (index in forcible) + value)
        following = "".join(f"{_name(latch.next)}, " for latch in latches)
        lines.append(f"return ({following}), {_name(circuit.relations)}, {_name(target)}")
        names: dict[str, Any] = {"gates": gates, "calculate": calculate, "signed_value": signed_value}
        exec("\n ".join(lines), names)  # the text has only numbers from the circuit
        self._react: Callable[[object, Mapping[int, int]], tuple[tuple[int, ...], bool, bool]] = names["react"]
        self._state = self._initial = tuple([latch.reset for latch in latches])
        self._given: Mapping[int, int] = {}
        self._is_reached, self._work_left = False, 0

    def reaches(self, run: Iterable[GateValues]) -> bool:
        """Whether the target holds before the relations fail. False too if a wait cannot be passed quickly."""
        self._state, self._is_reached = self._initial, False
        for self._given, repeat in run:
            self._work_left = _WORK_PER_STRETCH
            if Repetition(self, self._step).run(repeat) < repeat:
                break
        return self._is_reached

    def _step(self) -> bool:
        self._state, is_allowed, holds = self._react(self._state, self._given)
        self._is_reached, self._work_left = bool(is_allowed and holds), self._work_left - 1
        return bool(is_allowed) and not holds and self._work_left > 0

    def snapshot(self) -> tuple[int, ...]:
        return self._state

    def restore(self, snapshot: tuple[int, ...]) -> None:
        self._state = snapshot


def _name(literal: int) -> str:
    return f"(not g{literal >> 1})" if literal & 1 else f"g{literal >> 1}"


def _expression(index: int, gate: Gate) -> str:
    names = [*map(_name, gate.operands)]
    match gate.kind:
        case Kind.CONSTANT | Kind.OPAQUE_BIT | Kind.OPAQUE_WORD:
            return "0"
        case Kind.NUMBER:
            return f"{gate.detail:d}"
        case Kind.INPUT | Kind.WORD_INPUT:
            return f"given.get({index}, 0)"
        case Kind.LATCH:
            return f"bool(s{index})"
        case Kind.REGISTER:
            return f"s{index}"
        case Kind.AND:
            return " and ".join(names)
        case Kind.TEST:
            return {"=": "{} == {}", "<": "{} < {}", "bit": "{} >> {} & 1 == 1"}[gate.detail].format(*names)
        case Kind.MUX:
            return "({1} if {0} else {2})".format(*names)
        case Kind.PACK:
            return f"signed_value([{', '.join(names)}])"
        case Kind.OPERATOR:
            return f"calculate(gates[{index}].detail, {names[0]}, {names[1]}, gates[{index}].shape)"
        case Kind.WRAP:
            return f"gates[{index}].shape.wrap({names[0]})"
        case _:
            assert_never(gate.kind)
