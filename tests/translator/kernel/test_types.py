import pytest

from syncharts.translator.data.actions import Emit
from syncharts.translator.data.expressions import Literal
from tests.support.statements import errors, only_error, outputs, parts, warnings

HOST = "type T; constant k = 3 : integer, t : T; function f(integer) : T; procedure p(integer)(T); sensor X : float;"


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("k * 2 + 1", 7),
        ("-7 / 2", -3),
        ("-7 mod 2", -1),
        ("2147483647 + 1", -(2**31)),
        ("-2147483648", -(2**31)),
        ("-(k - 1)", -2),
    ],
)
def test_constants_are_folded_as_they_would_run(expression, value):
    assert outputs(f"emit V({expression})", "", "constant k = 3 : integer;") == f"V({value})"


def test_a_division_by_zero_is_left_for_when_it_runs():
    (emission,) = parts("emit V(1 / 0)", Emit)
    assert not isinstance(emission.value, Literal)


def test_each_kind_of_name_has_its_own_space():
    body = "trap A in var A := 2 : integer in present A then emit V(A); exit A end end end"
    assert outputs(body, "A", "type A;") == "V(2)"


def test_an_initial_value_sees_the_outer_declaration():
    assert outputs("var x := 1 : integer in var x := x + 1 : integer in emit V(x) end end", "") == "V(2)"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("emit V", "'V' needs a value of type integer"),
        ("emit O(1)", "'O' is pure and takes no value"),
        ("emit V(1.0)", "the value of 'V' must be of type integer, not double"),
        ("emit V(2147483648)", "2147483648 does not fit the value of 'V', of type integer"),
        ("emit V(?O)", "'O' is pure and has no value"),
        ("emit V(O)", "'O' is a signal, but a value is needed"),
        ("emit X(1.0f)", "'X' is a sensor and cannot be emitted"),
        ("emit tick", "cannot be emitted"),
        ("present X then halt end", "sensor 'X' is neither present nor absent"),
        ("if pre(?X) > 0.0f then halt end", "sensor 'X' has no previous value"),
        ("if k then halt end", "a condition must be of type boolean, not integer"),
        ("if t < t then halt end", "'<' cannot be applied to T"),
        ('if "a" + "b" = "ab" then halt end', "'+' cannot be applied to string"),
        ("if 1.0 mod 2.0 = 1.0 then halt end", "'mod' cannot be applied to double"),
        ("if f(true) = t then halt end", "argument 1 of 'f' must be of type integer, not boolean"),
        ("if f() = t then halt end", "'f' takes 1 value, but is given 0"),
        ("k := 1", "constant 'k' cannot be changed"),
        ("var b : boolean in call p(b)(t) end", "'p' needs a variable of type integer"),
        ("call p()(t)", "'p' takes 1 variable by reference"),
        ("await 1.5 A", "a count must be of type integer"),
        ("var x : integr in x := x + 1 end", "unknown type 'integr'"),
        ("signal S, S in halt end", "'S' is declared twice"),
        ("signal S : combine boolean with + in halt end", "'+' cannot combine 'S'"),
        ("signal S : combine T with f in halt end", "'f' cannot combine 'S'"),
    ],
)
def test_one_mistake_gives_one_error(body, message):
    error = only_error(body, HOST)
    assert message in error.message
    assert error.location.line == 2


@pytest.mark.parametrize(
    ("declarations", "message"),
    [
        ("type integer;", "'integer' is a predefined type"),
        ("output A;", "'A' is declared twice"),
        ("relation A # O;", "'O' is not an input"),
        ("relation A # A;", "'A' is in this relation twice"),
        ("output W := ?V : integer;", "must be made of constants"),
    ],
)
def test_wrong_interfaces(declarations, message):
    assert message in only_error("halt", declarations).message


@pytest.mark.parametrize(
    ("body", "hint"),
    [
        ("emit alarm", "did you mean 'Alarm'?"),
        ("if ?X > 2 then halt end", "write 2.0f"),
        ("var d := 0.1f : double in halt end", "write 0.1"),
        ("emit k", "'k' is a constant, not a signal"),
    ],
)
def test_hints(body, hint):
    assert only_error(body, HOST + "output Alarm;").hint == hint


def test_independent_errors_come_together():
    found = errors("emit Z;\nemit V(y);\ngotopause L;\nvar x : integer in x := 1 || x := 2 end")
    assert [error.location.line for error in found] == [2, 3, 4, 5]


def test_emitting_an_input_warns():
    assert warnings("emit A; emit Both", "inputoutput Both;") == ["input 'A' is emitted"]
