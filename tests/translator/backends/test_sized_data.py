"""Sized integers, enums, conversions and bit operators on every software engine and target."""

import math
import random
import struct

import pytest

import syncharts
from syncharts.translator.backends.c import parts
from syncharts.translator.backends.c.c_expressions import C_OPERATORS
from syncharts.translator.backends.javascript.js_expressions import JS_OPERATORS
from syncharts.translator.backends.python.py_expressions import PYTHON_OPERATORS
from syncharts.translator.backends.targets import STRATEGIES
from tests.campaigns import software_targets
from tests.support.node import javascript_of, run_in_node
from tests.support.random_programs import random_inputs, random_program
from tests.support.software_engines import FAILED, assert_software_agrees, random_calculator, results, standalone
from tests.support.tools import needs

pytestmark = needs("cc", "c++", "node")

LEAST, GREATEST, ONES = -(2**31), 2**31 - 1, 2**32 - 1
PORTS = "A : integer, B : integer, U : uint32, V : uint32, S : int8, D : double, F : boolean, M : Mode"

# The type of an output and its expression, with the value for some inputs.
CORNERS = {
    ("uint8", "?A"): [({"A": 256}, 0), ({"A": -1}, 255), ({"A": LEAST}, 0)],
    ("int8", "?A"): [({"A": 128}, -128), ({"A": -129}, 127), ({"A": GREATEST}, -1)],
    ("int2", "?U"): [({"U": 2}, -2), ({"U": ONES}, -1), ({"U": 5}, 1)],
    ("uint1", "?A + 1"): [({"A": GREATEST}, 0), ({"A": -2}, 1)],
    ("int31", "?A"): [({"A": 2**30}, -(2**30)), ({"A": LEAST}, 0)],
    ("uint31", "?A"): [({"A": -1}, GREATEST)],
    ("uint32", "uint32(?S)"): [({"S": -128}, ONES - 127)],
    ("integer", "integer(?U)"): [({"U": ONES}, -1), ({"U": 2**31}, LEAST)],
    ("integer", "?S * ?S * ?S"): [({"S": -128}, -2097152)],
    ("uint32", "?U * ?V"): [({"U": ONES, "V": ONES}, 1), ({"U": 2**31 + 1, "V": 2**31 + 3}, 3)],
    ("uint32", "?U - ?V"): [({"U": 0, "V": 1}, ONES)],
    ("uint32", "-?U"): [({"U": 1}, ONES), ({"U": 0}, 0)],
    ("uint32", "?V = 0 ? 7 : ?U / ?V"): [({"U": ONES, "V": 1}, ONES), ({"U": 5, "V": ONES}, 0), ({"V": 0}, 7)],
    ("uint32", "?U mod 3000000000"): [({"U": ONES}, 1294967295)],
    ("boolean", "?U > ?V"): [({"U": 2**31, "V": 1}, True)],
    ("boolean", "?U >= 0 and ?S < 128"): [({"U": ONES, "S": -128}, True)],
    ("uint32", "max(?U, 5)"): [({"U": ONES}, ONES), ({"U": 4}, 5)],
    ("integer", "min(?A, ?S)"): [({"A": 0, "S": -1}, -1)],
    ("integer", "abs(?A)"): [({"A": LEAST}, LEAST), ({"A": -7}, 7)],
    ("integer", "abs(?S)"): [({"S": -128}, 128)],
    ("double", "abs(?D)"): [({"D": -0.0}, 0.0), ({"D": -math.inf}, math.inf)],
    ("integer", "~?S"): [({"S": -128}, 127), ({"S": 0}, -1)],
    ("uint32", "~?U"): [({"U": 1}, ONES - 1)],
    ("uint32", "?U & ?S | 0x100 ^ ?U"): [({"U": ONES, "S": -2}, ONES)],
    ("integer", "?A << ?B"): [({"A": 1, "B": 31}, LEAST), ({"A": 1, "B": 32}, 0), ({"A": 8, "B": -1}, 0)],
    ("integer", "?A >> ?B"): [({"A": -7, "B": 1}, -4), ({"A": -7, "B": 32}, -1), ({"A": GREATEST, "B": LEAST}, 0)],
    ("uint32", "?U >> ?A"): [({"U": ONES, "A": 0}, ONES), ({"U": ONES, "A": 31}, 1), ({"U": ONES, "A": 32}, 0)],
    ("integer", "?A >> ?U"): [({"A": LEAST, "U": ONES}, -1)],
    ("integer", "(?A >> 31) + (?A >> 33) + (?A << 32)"): [({"A": -5}, -2), ({"A": 5}, 0)],
    ("uint32", "?U << 31 >> 30"): [({"U": 3}, 2)],
    ("uint8", "uint8(?D)"): [({"D": 255.9}, 255), ({"D": 256.0}, 255), ({"D": -1.0}, 0), ({"D": math.nan}, 0)],
    ("int4", "int4(?D)"): [({"D": -7.9}, -7), ({"D": -9.0}, -8), ({"D": -0.5}, 0), ({"D": math.inf}, 7)],
    ("integer", "integer(?D)"): [({"D": 2.0**31}, GREATEST), ({"D": -1e300}, LEAST), ({"D": math.nan}, 0)],
    ("uint32", "uint32(float(?D))"): [({"D": 4e9}, 4 * 10**9), ({"D": 1e300}, ONES)],
    ("float", "float(?U)"): [({"U": ONES}, 2.0**32), ({"U": 2**24 + 1}, 2.0**24)],
    ("double", "double(?U) + double(?F)"): [({"U": ONES, "F": True}, 2.0**32)],
    ("boolean", "boolean(?D)"): [({"D": math.nan}, True), ({"D": -0.0}, False)],
    ("integer", "integer(?F)"): [({"F": True}, 1), ({"F": False}, 0)],
    ("uint1", "uint1(?M)"): [({"M": "QUICK"}, 0), ({"M": "ECO"}, 1)],
    ("Mode", "?M = ECO ? QUICK : ?M"): [({"M": "ECO"}, "QUICK"), ({"M": "OFF"}, "OFF")],
    ("boolean", "?B <> 0 ? ?A / ?B > 1 : ?F"): [({"B": 0, "F": True}, True), ({"A": 2, "B": 2, "F": True}, False)],
    ("string", '?F ? "yes" : "no"'): [({"F": True}, "yes"), ({"F": False}, "no")],
}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SYNCHARTS_CACHE", str(tmp_path / "cache"))


def module(text):
    return syncharts.loads(f"module Main: type Mode = enum {{OFF, ECO, QUICK}}; {text} end module")


def assert_gives(folder, model, trace, expected, strategies=("auto",)):
    assert repr(results(model.simulator("reference").step, trace)) == repr(expected)
    assert_software_agrees(folder, [(model, trace)], strategies, ("python", "native"))


def test_values_at_the_corners(tmp_path):
    outputs = ", ".join(f"R{number} : {kind}" for number, (kind, _) in enumerate(CORNERS))
    body = "; ".join(f"if ?N = {number} then emit R{number}({text}) end" for number, (_, text) in enumerate(CORNERS))
    model = module(f"input N : uint8, {PORTS}; output {outputs}; loop {body}; pause end")
    rows = [(number, *row) for number, rows in enumerate(CORNERS.values()) for row in rows]
    trace = [{"N": number, **inputs} for number, inputs, _ in rows]
    assert_gives(tmp_path, model, trace, [{f"R{number}": value} for number, _, value in rows])


def test_only_the_chosen_side_can_fail(tmp_path):
    model = module("input A : integer, F : boolean; var x : integer in loop x := ?F ? 1 / ?A : 0; pause end end")
    trace = [{"A": 0, "F": False}, {"A": 1, "F": True}, {"A": 0}]
    assert_gives(tmp_path, model, trace, [{}, {}, FAILED], STRATEGIES)


def test_each_emission_wraps_and_so_does_the_combination(tmp_path):
    model = module("""input A : integer; output Sum : combine int4 with +, Most : combine uint8 with max,
        Product : combine uint20 with *; loop
        [emit Sum(?A) || emit Sum(7) || emit Most(?A) || emit Most(9) || emit Product(?A) || emit Product(1000000)];
        pause end""")
    expected = [{"Sum": -8, "Most": 9, "Product": 98880}, {"Sum": 6, "Most": 255, "Product": 48576}]
    assert_gives(tmp_path, model, [{"A": 257}, {"A": -1}], expected)


def test_a_sensor_starts_as_zero_and_keeps_its_value(tmp_path):
    model = module("sensor M : Mode, L : uint12; output O : Mode, P : uint12; loop emit O(M); emit P(L); pause end")
    expected = [{"O": "OFF", "P": 0}, {"O": "QUICK", "P": 4095}, {"O": "QUICK", "P": 4095}]
    assert_gives(tmp_path, model, [{}, {"M": "QUICK", "L": 4095}, {}], expected)


def test_known_values_of_counters_and_enums_are_right(tmp_path):
    model = module("""output O : uint8, P : Mode; var n := 253 : uint8, phase : int3, m : Mode in loop
        n++; phase := phase = 2 ? 0 : phase + 1; if phase = 2 then m := ECO; emit O(n + phase) end;
        if m = ECO then emit P(m); m := phase = 2 ? m : QUICK end; pause end end""")
    expected = [{}, {"O": 1, "P": "ECO"}, {"P": "ECO"}, {}, {"O": 4, "P": "ECO"}]
    assert_gives(tmp_path, model, [{}] * 5, expected, STRATEGIES)


def test_a_large_enum_and_one_named_like_an_integer_type(tmp_path):
    members = ", ".join(f"V{number}" for number in range(300))
    model = module(f"""type int8 = enum {{{members}}}; input I : int8; output O : int8, P : uint8, Q : boolean;
        loop emit O(?I = V256 ? V299 : ?I); emit P(uint8(?I)); emit Q(?I = ?I); pause end""")
    expected = [{"O": "V299", "P": 0, "Q": True}, {"O": "V257", "P": 1, "Q": True}]
    assert_gives(tmp_path, model, [{"I": "V256"}, {"I": "V257"}], expected)


def test_deep_expressions(tmp_path):
    wrapped = "int7(" * 60 + "?A" + " + 3)" * 60
    table = "".join(f"?A = {number} ? {number * number} : " for number in range(60))
    model = module(f"input A : integer; output O : int7, P : uint16; emit O({wrapped}); emit P({table} 1)")
    assert_gives(tmp_path, model, [{"A": 59}], [{"O": -17, "P": 3481}])


def test_a_reaction_in_parts_shares_sized_variables(tmp_path, monkeypatch):
    for name, size in {"WHOLE_NODES": 2, "PART_NODES": 5}.items():
        monkeypatch.setattr(parts, name, size)
    assert_software_agrees(tmp_path, [random_calculator(seed) for seed in (7, 10)])
    assert "_part3(" in (tmp_path / "m0.c").read_text()


def test_random_expressions(capsys):
    assert software_targets.main(["--seeds", "4"]) == 0, capsys.readouterr().out


@pytest.mark.parametrize(
    ("table", "name", "fault"),
    [
        (PYTHON_OPERATORS, "+", {"exact": True}),
        (JS_OPERATORS, "^", {"text": "{} | {}"}),
        (C_OPERATORS, "^", {"symbol": "|"}),
    ],
    ids=["Python", "JavaScript", "C"],
)
def test_the_comparison_notices_a_fault(tmp_path, monkeypatch, table, name, fault):
    model = module("input A : integer; output O : integer; emit O(?A + 1 ^ 1 << 31)")
    monkeypatch.setitem(table, name, table[name]._replace(**fault))
    with pytest.raises(AssertionError):
        assert_software_agrees(tmp_path, [(model, [{"A": GREATEST}])])


def test_random_programs_on_every_strategy(tmp_path):
    generators = [random.Random(seed) for seed in range(4)]
    cases = [
        (syncharts.loads(random_program(rng, sized=True)), random_inputs(rng, 15, sized=True)) for rng in generators
    ]
    assert_software_agrees(tmp_path, cases, STRATEGIES)


HOSTED = """function next(Mode) : Mode, big(uint32) : uint32; constant Wide : uint3; procedure swap(Mode, int4)(Mode);
input M : Mode; output O : Mode, P : int4, Q : uint32, R : uint3; var m : Mode, n : int4 in loop
m := next(?M); call swap(m, n)(QUICK); emit O(m); emit P(n); emit Q(big(4000000000)); emit R(Wide); pause end end"""
HOST = {
    "next": {"OFF": "ECO", "ECO": "QUICK", "QUICK": "SLOW"}.get,
    "big": lambda number: number + 1,
    "Wide": 13,
    "swap": lambda mode, _, other: (other if mode == "ECO" else "OFF", 9),
}
JS_HOST = """{ next: (mode) => ({ OFF: "ECO", ECO: "QUICK", QUICK: "SLOW" })[mode], big: (number) => number + 1,
Wide: 13, swap: (mode, _, other) => [mode === "ECO" ? other : "OFF", 9] }"""
HOSTED_TRACE = [{"M": "OFF"}, {"M": "ECO"}, {"M": "QUICK"}]
HOSTED_OUTPUTS = [{"O": mode, "P": -7, "Q": 4000000001, "R": 5} for mode in ("QUICK", "OFF")]


@pytest.mark.parametrize("engine", ["python", "native"])
def test_host_code_sees_names_and_its_results_wrap(engine):
    assert results(module(HOSTED).simulator(engine, host=HOST).step, HOSTED_TRACE) == [*HOSTED_OUTPUTS, FAILED]


def test_the_python_module_takes_names_and_wraps():
    made, _ = standalone(module(HOSTED))
    assert results(made(HOST).step, HOSTED_TRACE, ValueError) == [*HOSTED_OUTPUTS, FAILED]
    with pytest.raises(ValueError, match="1 is not a value of Mode, which has OFF, ECO, QUICK"):
        made(HOST).step({"M": 1})
    made, _ = standalone(module("input I : int4; output O : integer; emit O(?I)"))
    assert made().step({"I": 9}) == {"O": -7}


def test_the_javascript_module_takes_names_and_checks_ranges():
    typed = module("type uint8; input I : int4, M : Mode, H : uint8; output O : uint8; sustain O(?H)")
    jobs = [(module(HOSTED), HOSTED_TRACE, JS_HOST), (typed, [{"I": 8}, {"M": 1}, {"H": "any"}], "{}")]
    hosted, checked = run_in_node([(javascript_of(model), trace, host) for model, trace, host in jobs])
    assert [instant["out"] for instant in hosted[:2]] == HOSTED_OUTPUTS
    assert hosted[2]["error"].endswith("""the host's 'next' gave "SLOW", which is not of type Mode""")
    assert [instant.get("error") or instant["out"] for instant in checked] == [
        "TypeError: input 'I' takes an int4, but is given 8",
        """TypeError: input 'M' takes one of "OFF", "ECO", "QUICK", but is given 1""",
        {"O": "any"},
    ]


def test_packed_instants_have_the_smallest_types():
    model = module("""sensor M : Mode, L : uint3, W : int12; output O : Mode, P : uint3, Q : uint32;
        loop emit O(M); emit P(L); emit Q(uint32(W)); pause end""")
    simulator, outputs = model.simulator("native"), bytearray(18)
    simulator.run_packed(struct.pack("=BBhBBh", 2, 7, -1, 3, 9, 2048), outputs)
    assert [row[3:] for row in struct.iter_unpack("=3?BBI", outputs)] == [(2, 7, ONES), (0, 1, ONES - 2047)]
    assert simulator.step() == {"O": "OFF", "P": 1, "Q": ONES - 2047}
