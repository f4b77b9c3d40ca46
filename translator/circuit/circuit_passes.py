"""The passes that make a circuit smaller without changing its outputs on any trace."""

from __future__ import annotations

from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.circuit.latch_correspondence import equal_latches
from syncharts.translator.circuit.netlist import BITS, TRUE, Kind
from syncharts.translator.circuit.rebuild import rebuild
from syncharts.translator.circuit.signal_correspondence import equal_gates
from syncharts.translator.circuit.word_lowering import lower_words
from syncharts.translator.circuit.word_ranges import WORD_BITS
from syncharts.translator.flow.flow_graph import FlowGraph
from syncharts.translator.support.passes import Pass, run_passes

# In Verilog and VHDL, a wider counter is a vector, which reads better than its gates and lets a tool choose its adder.
_COUNTER_BITS = 4


def merge_equal_gates(circuit: Circuit) -> Circuit:
    return rebuild(circuit, equal_gates(circuit))


def merge_equal_latches(circuit: Circuit) -> Circuit:
    return rebuild(circuit, equal_latches(circuit))


def sample_sensors(circuit: Circuit) -> Circuit:
    """Ties the status of each sensor to true, since hardware reads a sensor in every cycle."""
    return rebuild(circuit, {circuit.inputs[sensor].status >> 1: TRUE for sensor in circuit.interface.sensors})


BUILD_CIRCUIT = Pass("build-circuit", build_circuit)
SAMPLE_SENSORS = Pass("sample-sensors", sample_sensors)
LOWER_WORDS = Pass("lower-words", lower_words)
CIRCUIT_PASSES: list[Pass[[Circuit], Circuit]] = [
    Pass("merge-equal-gates", merge_equal_gates),
    Pass("merge-equal-latches", merge_equal_latches),
    # Merging folds constants, which leaves more gates that no output depends on.
    Pass("remove-unused-gates", rebuild),
]


def optimise(circuit: Circuit) -> Circuit:
    """The result has only ports, state and names."""
    return run_passes(CIRCUIT_PASSES, circuit)


def hardware_circuit(graph: FlowGraph, encoding: str, counter_bits: int = _COUNTER_BITS) -> Circuit:
    """The optimised circuit that Verilog and VHDL print."""
    circuit = optimise(BUILD_CIRCUIT.run(graph, encoding, canonical=False, counter_bits=counter_bits))
    if not graph.interface.sensors:
        return circuit
    sampled = SAMPLE_SENSORS.run(circuit)
    # Merging gates is the costly pass, and has nothing new to find unless the logic of bits has changed.
    return optimise(sampled) if _logic(sampled) != _logic(circuit) else run_passes(CIRCUIT_PASSES[1:], sampled)


def _logic(circuit: Circuit) -> int:
    """The number of the gates of single bits, other than inputs."""
    return sum(gate.kind in BITS and gate.kind is not Kind.INPUT for gate in circuit.net.gates)


def bit_level_circuit(graph: FlowGraph, encoding: str) -> Circuit:
    """The optimised circuit that BLIF and AIGER print, which has words only at its ports."""
    circuit = hardware_circuit(graph, encoding, WORD_BITS)
    return circuit if all(gate.kind in BITS for gate in circuit.net.gates) else optimise(LOWER_WORDS.run(circuit))
