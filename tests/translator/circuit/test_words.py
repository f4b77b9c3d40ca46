"""Sized integers and enums in circuits: intervals, the gates of each operator, and whole programs."""

import random
from itertools import product

import pytest

import syncharts
from syncharts.translator.circuit.bit_vectors import INTEGER_CIRCUITS, constant_bits, wrapped
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.circuit.circuit_passes import bit_level_circuit, hardware_circuit
from syncharts.translator.circuit.netlist import Kind, Netlist, calculate, signed_value
from syncharts.translator.circuit.word_ranges import INT32, INTERVAL_RULES, Interval, Shape
from syncharts.translator.data.operators import DIVISIONS, OPERATORS
from tests.support.circuit_simulation import Simulation
from tests.support.circuits import assert_like_reference, compilation_of
from tests.support.data_programs import CORNERS, data_model
from tests.support.random_programs import random_program
from tests.support.sharing_threads import sharing_threads

UINT32 = Shape(32, signed=False)


def graph_of(text):
    return compilation_of(syncharts.loads(text)).graph()


@pytest.mark.parametrize(
    ("low", "high", "shape"),
    [
        (0, 0, (1, False)),
        (0, 255, (8, False)),
        (0, 256, (9, False)),
        (-1, 0, (2, True)),
        (-128, 127, (8, True)),
        (-129, 5, (9, True)),
    ],
)
def test_the_shape_of_an_interval(low, high, shape):
    assert Interval(low, high).shape == shape


@pytest.mark.parametrize("operator", INTERVAL_RULES)
def test_an_interval_has_every_result(operator):
    rng = random.Random(0)
    for _ in range(300):
        left, right = (Interval(low := rng.randint(-40, 40), low + rng.choice([0, 1, 3, 12])) for _ in range(2))
        results = INTERVAL_RULES[operator](left, right)
        for a, b in product(range(left.low, left.high + 1), range(right.low, right.high + 1)):
            assert results.has(0 if operator in DIVISIONS and not b else OPERATORS[operator].compute(a, b)), (a, b)


@pytest.mark.parametrize("operator", INTERVAL_RULES)
@pytest.mark.parametrize("shape", [INT32, UINT32], ids=["integer", "uint32"])
def test_the_gates_of_an_operator_compute_its_value(operator, shape):
    numbers = [shape.wrap(number) for number in (0, 1, 2, 7, 31, 32, 46341, 2**31 - 1, 2**31, -32, -3, -1)]
    for left, right in product(numbers, repeat=2):
        bits = INTEGER_CIRCUITS[operator].build(Netlist(), constant_bits(left), constant_bits(right))
        assert signed_value(wrapped(bits, shape)) == calculate(operator, left, right, shape), (left, right)


def test_a_comparison_that_the_widths_decide_is_no_gate():
    net = Netlist()
    byte = net.leaf(Kind.WORD_INPUT, "byte", Shape(8, signed=False))
    assert [net.test("<", byte, net.number(limit)) for limit in (0, 256)] == [0, 1]
    assert net.gate(net.test("<", byte, net.number(255))).kind is Kind.TEST


@pytest.mark.parametrize(
    "build", [build_circuit, lambda graph: bit_level_circuit(graph, "binary")], ids=["words", "bits"]
)
def test_values_at_the_corners(build):
    text, steps = CORNERS
    simulation = Simulation(build(graph_of(text)))
    assert [simulation.react(step["in"]) for step in steps] == [step["out"] for step in steps]


def test_only_the_chosen_side_can_divide_by_zero():
    text = "module M: input X : uint8, Y : uint8; output O : integer; sustain O(?X > 0 ? 9 / ?X : 9 / ?Y) end module"
    circuit = build_circuit(graph_of(text))
    simulation, faults = Simulation(circuit), []
    for x, y in [(2, 0), (0, 2), (0, 0)]:
        simulation.react({"X": x, "Y": y})
        faults.append(simulation.value(circuit.fault))
    assert faults == [0, 0, 1]


def test_a_position_that_an_enum_lacks_reads_as_its_first():
    text = """module M: type E = enum {A, B, C}; input X : E; output O : E, N : uint2;
        loop emit O(?X); emit N(integer(?X)); pause end end module"""
    simulation = Simulation(build_circuit(graph_of(text)))
    assert [simulation.react(given) for given in ({"X": 2}, {"X": 3}, {})] == [
        {"O": "C", "N": 2},
        *[{"O": "A", "N": 0}] * 2,
    ]


def test_parallel_branches_use_a_shared_variable_in_written_order():
    text = """module M: input A; output First : uint8, Last : uint8; var shared x := 1 : uint8 in
        loop emit First(x); pause end || loop present A then x *= 100 end; pause end
        || loop x += 3; pause end || loop emit Last(x); pause end end end module"""
    simulation = Simulation(build_circuit(graph_of(text)))
    seen = [tuple(simulation.react(given).values()) for given in ({}, {"A": True}, {})]
    assert seen == [(1, 4), (4, 147), (147, 150)]


@pytest.mark.parametrize("seed", range(12))
def test_random_data_agrees_with_the_reference(seed):
    model, trace, outputs = data_model(seed, instants=15)
    graph = compilation_of(model).graph()
    for circuit in (build_circuit(graph), hardware_circuit(graph, "binary", counter_bits=0)):
        assert [*map(Simulation(circuit).react, trace)] == outputs


@pytest.mark.parametrize("seed", range(6))
def test_random_data_as_single_bits(seed):
    model, trace, outputs = data_model(
        seed, instants=15, outputs=3, types=["uint3", "int4", "uint8", "Mode", "boolean"]
    )
    assert [*map(Simulation(bit_level_circuit(compilation_of(model).graph(), "one-hot")).react, trace)] == outputs


def sized_program(rng):
    return random_program(rng, size=rng.choice([8, 16, 30]), sized=True, shared=True, cyclic=rng.random() < 0.3)


def compare_with_the_reference(make, seeds):
    """The compilations of those programs that are causal and need no host, each compared as a circuit."""
    compared = []
    for seed in seeds:
        rng = random.Random(seed)
        try:
            model = syncharts.loads(make(rng))
            model.check()
        except syncharts.ModelError:
            continue
        compilation = compilation_of(model)
        if not compilation.program.interface.procedures:
            assert_like_reference(model, build_circuit(compilation.graph(), "binary"), rng, runs=1)
            assert_like_reference(model, hardware_circuit(compilation.graph(), "one-hot"), rng, complete=False, runs=1)
            compared.append(compilation)
    return compared


@pytest.mark.parametrize("make", [sized_program, sharing_threads])
def test_random_programs_with_shared_variables(make):
    compared = compare_with_the_reference(make, range(20))
    assert len(compared) > 4 and any(compilation.is_cyclic() for compilation in compared)
