"""Each back end has a row for every type and operator, and all of them compute what the table of operators says."""

from importlib.resources import files
from itertools import product

import pytest

from syncharts.translator.backends.c.c_expressions import C_OPERATORS
from syncharts.translator.backends.c.c_types import C_TYPES
from syncharts.translator.backends.hardware.hdl_operators import HDL_OPERATORS
from syncharts.translator.backends.hardware.hdl_widths import SHIFTS
from syncharts.translator.backends.javascript.js_expressions import JS_OPERATORS, JS_TYPES, JS_UNARY_OPERATORS
from syncharts.translator.backends.python.py_expressions import PYTHON_OPERATORS, PYTHON_TYPES, PYTHON_UNARY_OPERATORS
from syncharts.translator.circuit.bit_vectors import (
    BOOLEAN_CIRCUITS,
    INTEGER_CIRCUITS,
    TESTS,
    LinearCircuit,
    NonlinearCircuit,
    constant_bits,
    resized,
)
from syncharts.translator.circuit.datapath import REPRESENTATIONS, Datapath
from syncharts.translator.circuit.netlist import Netlist, signed_value
from syncharts.translator.circuit.word_ranges import WORD_BITS
from syncharts.translator.data.data_types import (
    BASE_TYPES,
    BOOLEAN,
    GREATEST_INTEGER,
    INTEGER,
    LEAST_INTEGER,
    TYPES,
    TypeFamily,
)
from syncharts.translator.data.operators import (
    COMBINERS,
    COMPARISONS,
    INFIX_PRECEDENCE,
    OPERATORS,
    UNARY_OPERATORS,
    result_type,
)
from syncharts.translator.data.values import operate
from syncharts.translator.esterel.fragments import parse_expression, parse_value
from syncharts.translator.esterel.inline_text import Phrases, Verbatim
from syncharts.translator.esterel.syntax import Name, Operation, Value
from syncharts.translator.support.diagnostics import NOWHERE
from syncharts.translator.to_v5.v5_expressions import V5_OPERATORS
from syncharts.translator.to_v5.v5_functions import V5_OPERATIONS
from tests.support.c_programs import run
from tests.support.tools import needs

NUMBERS = (LEAST_INTEGER, -7, -1, 0, 1, 2, 6, GREATEST_INTEGER)


def operators_on(type_name):
    """Those that a model can apply to two values of the type."""
    return sorted(name for name in {*INFIX_PRECEDENCE, *COMBINERS} if result_type(name, [type_name, type_name]))


def value(name, left, right):
    return operate(name, left, right, result_type(name, [INTEGER, INTEGER]))


def operand_pairs(name):
    return [(left, right) for left, right in product(NUMBERS, NUMBERS) if right or not OPERATORS[name].divides]


@pytest.mark.parametrize("table", [C_OPERATORS, PYTHON_OPERATORS, JS_OPERATORS], ids=["C", "Python", "JavaScript"])
def test_a_software_back_end_has_every_operator(table):
    assert set(table) == set(OPERATORS) - {"and", "or"}


@pytest.mark.parametrize("table", [C_TYPES, PYTHON_TYPES, JS_TYPES], ids=["C", "Python", "JavaScript"])
def test_a_software_back_end_has_every_type(table):
    assert set(table) == set(TYPES)


@pytest.mark.parametrize("table", [PYTHON_UNARY_OPERATORS, JS_UNARY_OPERATORS], ids=["Python", "JavaScript"])
def test_a_software_back_end_has_every_unary_operator(table):
    assert set(table) == set(UNARY_OPERATORS) - {"not"}


@needs("node")
def test_the_javascript_runtime_checks_every_type():
    runtime = files("syncharts.translator.backends.javascript").joinpath("runtime.js").read_text("utf-8")
    listed = run("node", "-e", runtime + "console.log(...FITTINGS.keys());")
    assert set(listed.split()) == set(BASE_TYPES)


def test_circuits_have_every_type_and_operator():
    assert set(REPRESENTATIONS) == set(TypeFamily)
    assert set(INTEGER_CIRCUITS) == set(operators_on(INTEGER))
    assert set(BOOLEAN_CIRCUITS) == set(operators_on(BOOLEAN))


def test_the_hardware_languages_have_every_word_gate():
    word_gates = {name for name, row in INTEGER_CIRCUITS.items() if isinstance(row, LinearCircuit | NonlinearCircuit)}
    assert set(HDL_OPERATORS) == word_gates | set(TESTS)


@pytest.mark.parametrize("name", [name for name, row in HDL_OPERATORS.items() if row.modular])
def test_a_modular_operator_needs_only_the_low_bits_of_its_operands(name):
    for left, right in operand_pairs(name):
        assert value(name, left, right) % 16 == value(name, left % 16, right if name in SHIFTS else right % 16) % 16


def test_the_v5_dialect_has_every_operator():
    supplied = {name for name, type_name in V5_OPERATIONS if type_name == INTEGER}
    assert supplied == set(INFIX_PRECEDENCE) - V5_OPERATORS


@pytest.mark.parametrize("name", operators_on(INTEGER))
def test_what_a_row_says_of_an_operator_is_true(name):
    row = OPERATORS[name]
    assert (row.opposite is not None) == (row.mirrored is not None) == (name in COMPARISONS)
    for left, right in operand_pairs(name):
        result = value(name, left, right)
        assert not row.commutative or result == value(name, right, left)
        assert not row.opposite or result != value(row.opposite, left, right)
        assert not row.mirrored or result == value(row.mirrored, right, left)
        assert right or result == {"x": left, "0": 0, None: result}[row.with_zero]


@pytest.mark.parametrize("name", operators_on(INTEGER))
def test_the_circuit_of_an_operator_computes_its_value(name):
    """On constants the netlist folds every gate, so the bits that come out are the result."""
    circuit, net = INTEGER_CIRCUITS[name], Netlist()
    for left, right in operand_pairs(name):
        if isinstance(circuit, NonlinearCircuit):
            result = circuit.build(net, constant_bits(left), constant_bits(right))
        else:
            result = Datapath(net).binary(name, INTEGER, constant_bits(left), constant_bits(right))
        number = signed_value(resized(result, WORD_BITS)) if isinstance(result, tuple) else result
        assert number == value(name, left, right), (left, right)


def test_any_two_operators_print_as_text_that_parses_back():
    a, b, c = map(Name, "abc")
    for outer, inner in product(INFIX_PRECEDENCE, repeat=2):
        for operands in ([Operation(inner, [a, b]), c], [a, Operation(inner, [b, c])]):
            tree = Operation(outer, operands)
            assert parse_expression(Phrases(Verbatim()).expression(tree), NOWHERE) == tree


@pytest.mark.parametrize("name", BASE_TYPES)
def test_the_zero_of_a_type_prints_as_text_that_parses_back(name):
    row = TYPES[name]
    written_type = INTEGER if row.family is TypeFamily.INTEGER else name
    assert parse_value(row.text(row.zero), NOWHERE) == Value(row.zero, written_type)
