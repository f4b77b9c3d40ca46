import random
from collections import Counter

import pytest

from syncharts.translator.data.objects import Interface
from syncharts.translator.esterel.declarations import declare_interface
from syncharts.translator.esterel.fragments import parse_expression
from syncharts.translator.esterel.name_spaces import NameSpace
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.esterel.parser import parse_host
from syncharts.translator.esterel.printer import print_expression, print_modules
from syncharts.translator.esterel.spelling import spell
from syncharts.translator.esterel.type_checking import data_expression
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.kernel.unparsing import unparse
from syncharts.translator.support.diagnostics import NOWHERE, ModelError, ReactionError, Report
from tests.support import typing_model as model
from tests.support.programs import program_of
from tests.support.random_data import RandomData, enum_declarations, random_value
from tests.support.random_programs import random_program
from tests.support.statements import checked, module, only_error, outputs


def chart_scope(declarations):
    """Names as a chart sees them, where nothing is folded."""
    env = NameSpace()
    declare_interface(parse_host(declarations, NOWHERE), Interface("M"), env, Report())
    return env


def emitting(text, target):
    return program_of(f"module M: {model.DECLARATIONS} output Out : {target}; emit Out({text}) end module")


def outcome(run, *arguments):
    """As text, so that NaN equals itself."""
    try:
        return repr(run(*arguments))
    except (ZeroDivisionError, ReactionError):
        return "division by zero"


def first_output(program, values):
    return ReferenceEngine(program).react(values)["Out"]


def compare_with_the_model(seed, env):
    """Whether the tree of this seed is well typed. It must mean the same in a program, a chart and the kernel."""
    rng = random.Random(seed)
    target = rng.choice([*model.TARGETS, "boolean", "boolean", "Mode"])
    tree = model.random_tree(rng, rng.randint(1, 3), "integer" if "int" in target else target)
    text, report = model.text_of(tree), Report()
    in_chart = data_expression(parse_expression(text, NOWHERE), env, report, target)
    try:
        model.check_store(tree, target)
    except model.IllTypedError:
        assert any(fault.severity == "error" for fault in report.diagnostics), (text, target)
        with pytest.raises(ModelError):
            emitting(text, target)
        return False
    report.raise_errors()
    program = emitting(text, target)
    mapped = emitting(print_expression(spell(in_chart, lambda named: named.name)), target)
    for _ in range(3):
        values = {name: random_value(rng, of, {"Mode": model.MEMBERS}) for name, of in model.VARIABLES.items()}
        expected = outcome(model.stored_value, tree, target, values)
        assert outcome(first_output, program, values) == expected, (text, target, values)
        assert outcome(first_output, mapped, values) == expected, (text, target, values)
    kernel = program_of(print_modules([unparse(program)]).text)
    assert outcome(first_output, kernel, values) == expected, (text, target, values)
    return True


def test_random_expressions_follow_the_model():
    env = chart_scope(model.DECLARATIONS)
    verdicts = Counter(compare_with_the_model(seed, env) for seed in range(300))
    assert min(verdicts[True], verdicts[False]) > 40


def test_random_data_is_well_typed():
    env = chart_scope("".join(enum_declarations()) + "sensor a : int3, b : uint32, c : Mode, d : float;")
    for seed in range(300):
        data, report = RandomData(random.Random(seed), reals=True), Report()
        target = env.find("type", data.type())
        text = data.expression(target, {"?a": "int3", "?b": "uint32", "?c": "Mode", "?d": "float"}, 3, attribute=True)
        data_expression(parse_expression(text, NOWHERE, remainder=True), env, report, target)
        assert not report.diagnostics, text
    for seed in range(20):
        program_of(random_program(random.Random(seed), sized=True, host=seed % 2))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("0x1F + 0b101", 36),
        ("uint8(~4)", 251),
        ("1 | 2 ^ 3 & 4 << 1 + 1", 3),
        ("-8 >> 32", -1),
        ("1 << -1", 0),
        ("abs(-2147483648)", -(2**31)),
        ("integer(0x80000000 / 2)", 2**30),
        ("-2147483648 / 2", -(2**30)),
        ("int8(-1e9) + uint8(2.9)", -126),
        ("false ? 1 / 0 : true ? 2 : 3", 2),
        ("3--1", 4),
        ("integer(2<-1)", 0),
    ],
)
def test_values(expression, value):
    assert outputs(f"emit V({expression})", "") == f"V({value})"


def test_a_constant_may_divide_by_zero_on_the_side_that_is_not_chosen():
    declarations = "constant N = 0 : integer; output Byte : uint8; sensor Word : uint32;"
    assert "300 does not fit" in only_error("emit Byte(N = 0 ? 300 : 600 / N)", declarations).message
    assert outputs("emit Byte(?Word + (N = 0 ? 3 : 6 / N))", "", declarations) == "Byte(3)"


def test_constants_that_use_each_other_twice_are_computed_once():
    env = chart_scope(
        "constant k0 = 1 : integer;" + "".join(f"constant k{n + 1} = k{n} | k{n} : integer;" for n in range(80))
    )
    assert constant_value(env.variable("k80").value) == 1


def test_a_negated_uint32_stays_one_when_it_is_written():
    negation = data_expression(parse_expression("-uint32(2147483648)", NOWHERE), NameSpace(), Report())
    assert print_expression(spell(negation, str)) == "-uint32(2147483648)"


@pytest.mark.parametrize(
    ("body", "message", "hint"),
    [
        ("x := 256", "256 does not fit the value of 'x', of type uint8", "uint8(...) wraps on purpose"),
        ("u := u + n", "'+' mixes uint32 with integer", "uint32(...)"),
        ("u := b ? u : -1", "'?:' mixes uint32 with the negative number -1", "convert one side"),
        ("if x & 1 then halt end", "must be of type boolean", "n <> 0"),
        ("if !x then halt end", "'not' cannot be applied to uint8", "'~'"),
        ("b := b & b", "'&' cannot be applied to boolean", "'and'"),
        ("if 0 < x < 5 then halt end", "'<' cannot be applied", "a < b and b < c"),
        ("n := b + 1", "'+' cannot be applied", "integer(flag)"),
        ("m++", "'+' cannot be applied to Mode", "its position"),
        ("m := 1", "must be of type Mode", "ECO, QUICK"),
        ("m := Mode(1)", "nothing converts to the enum", "Mode.ECO"),
        ("m := Mode.eco", "has no value 'eco'", "'ECO'"),
        ("n := n << 1.0", "'<<' cannot be applied", "only by an integer"),
        ("x := uint8_t(n)", "unknown function 'uint8_t'", "'uint8'"),
        ("n := fabs(n)", "unknown function 'fabs'", "'abs'"),
        ("x := uint8(10u)", "unexpected 'u'", "no suffix"),
        ("await after(10 ms)", "only the presence of signals", "await 50 tick"),
        ("run N [constant x / c]", "'x' is a variable, not a constant", ""),
        ("run N [constant V / c]", "'V' is a signal, not a constant", ""),
    ],
)
def test_mistakes(body, message, hint):
    variables = "var x : uint8, u : uint32, n : integer, b : boolean, m : Mode in"
    other = "module N: constant c : integer; nothing end module"
    error = only_error(f"{variables} {body} end", "type Mode = enum {ECO, QUICK};", other)
    assert message in error.message
    assert hint in error.hint


def test_a_declared_name_wins_over_a_predefined_one():
    declarations = "type uint8; function min(integer, integer) : integer, uint8(integer) : uint8, abs(uint8) : integer;"
    host = {"min": max, "uint8": str, "abs": len}
    assert outputs("emit V(min(1, 2) + abs(uint8(1000)))", "", declarations, host=host) == "V(6)"
    assert "of type uint8, not integer" in only_error("var x := 1 : uint8 in halt end", declarations).message


def test_a_value_of_an_enum_can_be_given_to_a_module():
    enum = "type Mode = enum {ECO, QUICK};"
    other = f"module N: {enum} constant c : Mode; output V : integer; emit V(integer(c)) end module"
    assert outputs("run N [constant Mode.QUICK / c]", "", enum, other) == "V(1)"


def test_the_kernel_keeps_a_host_function_apart_from_a_predefined_one():
    other = "module N: function min(integer, integer) : integer; output W : integer; emit W(min(1, 2)) end module"
    program = checked(module("emit V(min(?I, 2)); run N", "input I : integer; output W : integer;", other))
    kernel = checked(print_modules([unparse(program)]).text)
    assert ReferenceEngine(kernel, {"min": max}).react({"I": 1}) == {"V": 1, "W": 2}
