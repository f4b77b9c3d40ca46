import itertools
import random
import re
import shutil

import pytest

import syncharts
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.data.data_types import INTEGERS, TYPES
from syncharts.translator.data.operators import OPERATORS, UNARY_OPERATORS
from syncharts.translator.data.values import fit
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.printer import print_expression
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.plain_esterel import plain_esterel
from syncharts.translator.support.diagnostics import ModelError, ReactionError, Report
from syncharts.translator.to_v5 import v5_functions
from syncharts.translator.to_v5.v5_integers import V5Term, wrapped
from syncharts.verification.legs.in_process_legs import EsterelText
from tests.support import typing_model
from tests.support.random_data import random_value
from tests.support.random_programs import HOST, random_program
from tests.support.v5_rules import assert_v5

PORTS = """type Mode = enum {ECO, QUICK, HOT}; input A, I : integer, Byte : uint8, Word : uint32, M : Mode;
output O, V : integer, Small : int4, Big : uint32;"""
NEW_WORDS = re.compile(r"\b(u?int\d*|bool|enum|min|max|abs)\b|\b(integer|boolean|float|double)\(")


def module(body, declarations="", others=""):
    return f"module Main: {PORTS} {declarations}\n{body}\nend module\n{others}"


def random_trace(model, rng, length):
    def value(port):
        return port.type is None or random_value(rng, port.type, model.enums)

    ports = model.inputs + model.sensors
    return [{port.name: value(port) for port in ports if rng.random() < 0.6} for _ in range(length)]


def plain(text, host=HOST, traces=2, length=12):
    """The v5 text of a model, which is checked to be v5 and to react alike, with the same errors."""
    model = syncharts.loads(text, main="Main" if "module Main" in text else None)
    translated, loaded = model.translate(dialect="v5"), model._loaded
    assert_v5(translated)
    assert not NEW_WORDS.search(re.sub("%.*", "", translated)), translated
    modules = plain_esterel(loaded.modules, loaded.chart, Report())
    after = EsterelText(loaded, modules, RecordedHost(host, loaded.interface), v5=True)
    for seed in range(traces):
        before, state = ReferenceEngine(loaded.program(), host), None
        for inputs in random_trace(model, random.Random(seed), length):
            seen, state, _ = after.react(state, inputs)
            try:
                expected = before.react(inputs)
            except ReactionError as error:
                # The text does not wait for a value on the side that is not chosen.
                assert seen.error or "not constructive" in error.message, f"{text}\n{translated}"
                break
            assert (repr(seen.outputs), seen.error) == (repr(expected), None), f"{inputs}\n{text}\n{translated}"
    return translated


def plain_body(body, declarations=""):
    text = plain(module(f"loop {body}; pause end", declarations))
    return " ".join(text.rpartition("\n\n")[2].split()).removeprefix("loop ").partition("; pause end")[0]


def compare_program(seed):
    """Whether the random program of this seed could be translated."""
    rng = random.Random(seed)
    text = random_program(rng, sized=True, reals=seed % 2, host=seed % 3 == 0, cyclic=seed % 5 == 0, v5=seed % 4 > 0)
    try:
        syncharts.loads(text).translate(dialect="v5")
    except ModelError as refusal:
        assert seed % 4 == 0 or "v5" not in str(refusal), text
        return False
    return bool(plain(text))


def expressions_program(seed):
    """A program that emits one random expression, over operands of every kind."""
    rng = random.Random(seed)
    while True:
        target = rng.choice([*typing_model.TARGETS, "boolean", "Mode"])
        tree = typing_model.random_tree(rng, rng.randint(1, 4), "integer" if "int" in target else target)
        try:
            typing_model.check_store(tree, target)
        except typing_model.IllTypedError:
            continue
        body = f"sustain Out({typing_model.text_of(tree)})"
        return f"module Main: {typing_model.DECLARATIONS} output Out : {target}; {body} end module"


def test_random_programs():
    assert sum(map(compare_program, range(30))) >= 20


def test_random_expressions():
    for seed in range(120):
        plain(expressions_program(seed), traces=1)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("emit V(uint8(Byte + 1))", "emit V((?Byte + 1) mod 256)"),
        ("emit V(uint8(Byte - 1))", "emit V((?Byte - 1 + 256) mod 256)"),
        ("emit Small(I)", "emit Small((?I mod 16 + 24) mod 16 - 8)"),
        ("emit V(uint16(Byte << 8) + (Byte >> 4))", "emit V(?Byte * 256 + ?Byte / 16)"),
        ("emit V((Byte & 0x30) + ~I)", "emit V(?Byte mod 64 / 16 * 16 + (-1 - ?I))"),
        ("emit V(uint8(~4) + integer(M))", "emit V(251 + ?M)"),
        ("emit Big(Word + 0xFFFFFFFF)", "emit Big(?Word + -1)"),
        (
            "if M == QUICK && Word > 5 then emit O end",
            "if ?M = Mode_QUICK and (?Word > 5) <> (?Word < 0) then emit O end",
        ),
        ("emit V(I = 0 ? 0 : 6 / I)", "if ?I = 0 then emit V(0) else emit V(6 / ?I) end"),
        ("emit V(I ^ 5)", "emit V(syncharts_xor(?I, 5))"),
    ],
)
def test_plain_arithmetic_is_used_where_it_is_exact(body, expected):
    assert plain_body(body) == expected


@pytest.mark.parametrize(
    "body",
    [
        "emit V(1 + (I = 0 ? 0 : 6 / I))",
        "if I <> 0 and abs(6 / I) > 1 or I = 0 or min(6 / I, 2) = 0 then emit O end",
        "if I = 0 then emit O elsif abs(6 / I) > 1 elsif I < 0 then emit V(1) elsif max(I, 3) = 3 end",
        "var x := min(Byte, 3) : uint2, y := max(I, 0) : uint8 in pause; emit V(abs(x - y)) end",
        "signal S := abs(I) : int4 in emit V(?S) end",
        "abort sustain V(max(I, Byte)) when min(Byte, 3) A",
        "await case min(Byte, 2) A do emit O case max(Byte & 1, 2) tick end",
        "every min(Byte, 3) tick do emit O end",
        "loop emit O each min(Byte, 3) tick",
        "repeat min(Byte, 3) times emit O; pause end",
        "trap T : uint4 in exit T(abs(I)) handle T do emit V(max(??T, 3)) end",
        "trap T := abs(I / (I & 0)) : integer in exit T(abs(I / (I & 0))) end; emit O",
        "var x : integer in call bump(x)(abs(I mod 9)); emit V(x) end",
        "emit Big(Word / (Word & 1)); emit V(integer(Word mod 10))",
        "signal S : combine int3 with *, U : combine uint32 with max in "
        "emit S(I); emit S(3); emit U(Word); emit U(7); emit V(?S); emit Big(?U) end",
        "var tmp := 3 : integer, Mode_ECO := 4 : integer in emit V(min(I, tmp) + Mode_ECO * integer(M = ECO)) end",
    ],
)
def test_steps_run_just_when_their_expression_would(body):
    plain_body(body, "procedure bump(integer)(integer);")


@pytest.mark.parametrize("operand", ["I", "Word"])
def test_every_operator_of_the_table_is_written(operand):
    forms = [f"{name}({operand})" for name in UNARY_OPERATORS if name != "not"]
    for name, row in OPERATORS.items():
        if name not in ("and", "or"):
            forms.append(f"{operand} {name} Byte" if row.precedence else f"{name}({operand}, Byte)")
    emissions = "; ".join(f"emit Sum(integer({form}))" for form in forms)
    plain_body(f"if Byte > 0 then {emissions} end", "output Sum : combine integer with +;")


def test_a_generated_signal_does_not_hide_a_value_of_an_enum():
    jumps = """present A then gotopause b end; a: pause; emit V(integer(a_rest)); present A then gotopause a end;
    b: pause; present A then gotopause a else gotopause b end"""
    assert "a_rest_2" in plain(module(jumps, "type E = enum {first, a_rest};"))


def test_a_module_is_copied_for_each_meaning_of_its_types():
    double = """module Twice: type T; function add(T, T) : T; constant K : T; input X : T; output Y : T;
    sustain Y(add(add(?X, ?X), K)) end module"""
    runs = [("int4", "+", 7, "S", "Small"), ("integer", "+", 1, "I", "V"), ("uint32", "^", "0xFFFFFFFF", "Word", "Big")]
    form = "run Twice [type {}/T; function {}/add; constant {}/K; signal {}/X, {}/Y]"
    text = plain(module(" || ".join(form.format(*run) for run in runs), "input S : int4;", double))
    assert re.findall(r"^module (\w+)", text, re.MULTILINE) == ["Main", "Twice", "Twice_2", "Twice_3"]


def test_a_module_that_means_the_same_is_written_once():
    other = """module N: type Mode = enum {ECO, QUICK, HOT}; constant K : Mode; input M : Mode; output O;
    loop if M = K then emit O end; pause end end module"""
    text = plain(module("run N [constant HOT/K] || run N [constant Mode.QUICK/K]", "", other))
    assert "run N [constant Mode_HOT / K]" in text and "N_2" not in text


def test_the_host_gets_positions_and_bits():
    host = {"K": "HOT", "pick": lambda mode, word: "QUICK" if mode == "HOT" and word > 2**31 else "ECO"}
    declarations = "constant K : Mode; function pick(Mode, uint32) : Mode; output Picked : Mode;"
    text = plain(module("sustain Picked(pick(K, Word))", declarations), host)
    assert "function pick(integer, integer) : integer;" in text


KETTLE = """<syncchart name="Kettle" period="100 ms">
  <enum name="Goal" values="TEA, BOIL"/>
  <input name="Start" type="Goal"/><input name="Lift"/><sensor name="heat" type="uint8"/>
  <output name="Blink"/><output name="Done" type="Goal"/>
  <region>
    <state name="Idle" initial="true"><transition to="On/Heating" trigger="Start"/></state>
    <state name="On">
      <transition to="Idle" trigger="Lift and after(300 ms)"/>
      <state name="Warm" initial="true">
        <transition to="Idle" trigger="after(heat &amp; 3)" effect="Done(Start)"/>
      </state>
      <state name="Heating"><transition to="Warm" guard="heat >= (Start == TEA ? 80 : 100)"/></state>
    </state>
  </region>
  <region><state name="Lamp" initial="true"><during trigger="every(2) and in(Heating)" effect="Blink"/></state></region>
</syncchart>"""


def test_a_chart_with_time_levels_and_a_sensor_needs_no_host():
    text = plain(KETTLE, length=100)
    assert "sensor heat : integer;" in text and "function" not in text


def test_an_output_variable_is_refused_by_name_and_line():
    model = syncharts.loads(
        KETTLE.replace('<output name="Blink"/>', '<output name="Blink"/><output name="n" type="int" variable="true"/>')
    )
    with pytest.raises(ModelError) as refusal:
        model.translate(dialect="v5")
    assert [(fault.line, "'n'" in fault.message) for fault in refusal.value.diagnostics] == [(4, True)]


def test_declarations():
    text = plain("module Main: period 10 ms; constant N = 1 << 4 : uint8; sensor S : int; output V : int4; halt end")
    assert text.splitlines()[1:5] == [
        "% period 10 ms;",
        "constant N = 16 : integer;  % uint8",
        "sensor S : integer;",
        "output V := 0 : integer;  % int4",
    ]


def test_a_supplied_function_is_named_once_and_takes_no_name_of_the_model():
    model = syncharts.loads(module("emit V(I | 1);\nemit V(syncharts_or() | I)", "function syncharts_or() : integer;"))
    assert "syncharts_or_2(syncharts_or(), ?I)" in model.translate(dialect="v5")
    assert [(warning.line, warning.message) for warning in model.warnings] == [
        (3, "Esterel v5 cannot compute '|', so the text declares a function 'syncharts_or_2'")
    ]


def exact(text, x):
    """The value of v5 arithmetic on `x`, in which no step may overflow."""
    if not isinstance(text, s.Operation):
        return x if isinstance(text, s.Name) else text.value
    left, right = (exact(operand, x) for operand in text.operands)
    value = {"+": left + right, "-": left - right, "mod": abs(left) % right * (-1 if left < 0 else 1)}[text.operator]
    assert value in TYPES["integer"].values
    return value


def test_wrapping_never_overflows_and_stays_within_its_bounds():
    limits = [-(2**31), -(2**30) - 1, -(2**30), -257, -256, -1, 0, 255, 2**30, 2**31 - 300, 2**31 - 1]
    for type_name in sorted(name for name in INTEGERS if TYPES[name].width <= 30):
        for low, high in itertools.combinations(limits, 2):
            term = wrapped(V5Term(s.Name("x"), low, high), type_name, None)
            for x in {low, high, (low + high) // 2, low + 1, high - 1}:
                value = exact(term.text, x)
                assert term.low <= value == fit(x, type_name) <= term.high, print_expression(term.text)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_c_in_the_comment_makes_the_text_run(tmp_path):
    combined = {"int3": "+", "uint31": "*", "int31": "+", "uint8": "*", "uint32": "min", "int8": "max"}
    values = [f"integer(I {operator} J)" for operator in ("&", "|", "^", "<<", ">>")]
    values += [f"integer(Word {form})" for form in (">> J", "/ uint32(J | 1)", "mod uint32(J | 1)")]
    values += [f"integer({of}({real}))" for of in ("int8", "uint1", "integer", "uint32") for real in ("D", "float(D)")]
    values += ["integer(double(Word) / 3.0)", "integer(double(float(I)))", "integer(float(Word) / 2.0f)"]
    values += ["integer((D * 1e308 * 1e308) * 0.0)"]
    declarations = "input J : integer, D : double; output Most : combine uint32 with max;"
    declarations += "".join(f"output C{of} : combine {of} with {operator};" for of, operator in combined.items())
    declarations += "".join(f"output V{rank} : integer;" for rank in range(len(values)))
    body = "".join(f"emit C{of}(I); emit C{of}(J);" for of in combined) + "emit Most(I); emit Most(J);"
    body += "".join(f"emit V{rank}({value});" for rank, value in enumerate(values))
    model = syncharts.loads(module(f"loop {body} pause end", declarations))
    text = model.translate(dialect="v5")
    assert all(f"syncharts_{name}(" in text for name, _ in v5_functions.V5_OPERATIONS.values())

    (tmp_path / "plain.strl").write_text(text.replace("syncharts_max", "host_max"))
    (tmp_path / "plain.h").write_text(
        "\n".join(re.findall("^% C: (.*)", text, re.MULTILINE)).replace("syncharts_max", "host_max")
    )
    before = model.simulator("reference")
    after = syncharts.load(tmp_path / "plain.strl").simulator("reference", host=tmp_path / "plain.h")
    for inputs in random_trace(model, random.Random(0), 150):
        inputs.pop("M", None)
        bits = {name: fit(value, "integer") if name == "Word" else value for name, value in inputs.items()}
        assert after.step(bits) == {name: fit(value, "integer") for name, value in before.step(inputs).items()}, inputs
