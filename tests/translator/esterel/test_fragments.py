import pytest

from syncharts.translator.esterel import fragments
from syncharts.translator.esterel import syntax as s
from syncharts.translator.support.diagnostics import NOWHERE, Location, ModelError, Source


def test_keywords_and_other_scripts_are_names():
    assert fragments.parse_trigger("[end or नमस्ते] and not pre(loop)", NOWHERE) == s.Operation(
        "and", [s.Operation("or", [s.Name("end"), s.Name("नमस्ते")]), s.Operation("not", [s.Probe("pre", "loop")])]
    )


def test_chart_identifiers():
    assert all(map(fragments.is_chart_identifier, ["A", "_x1", "loop", "call", "Tür", "開"]))
    assert not any(map(fragments.is_chart_identifier, ["", "1a", "a b", "a-b", "and", "pre", "tick", "true", "a\n"]))


def test_effects():
    one = s.Value(1, "integer")
    assert fragments.parse_effects("call, call(1); x := 1, call P(x)(1);", NOWHERE) == [
        s.Emit("call"),
        s.Emit("call", one),
        s.Assign("x", one),
        s.Call("P", [s.Name("x")], [one]),
    ]
    assert fragments.parse_effects(" ", NOWHERE) == []


@pytest.mark.parametrize(
    ("text", "value"), [("-3", -3), ("-2147483648", -(2**31)), ("True", True), ("-1.5", -1.5), ('"a""b"', 'a"b')]
)
def test_literals(text, value):
    assert fragments.parse_value(text, NOWHERE).value == value


def test_the_spellings_of_c():
    assert fragments.parse_trigger("!A && B || C", NOWHERE) == fragments.parse_trigger("not A and B or C", NOWHERE)
    assert fragments.parse_effects("x = a == b, x <<= 1 + 2; x--, x++", NOWHERE) == fragments.parse_effects(
        "x := a = b, x := x << (1 + 2), x := x - 1, x := x + 1", NOWHERE
    )


def test_percent_is_a_remainder_only_on_request():
    assert fragments.parse_expression("a % b", NOWHERE) == s.Name("a")
    assert fragments.parse_expression("a % b", NOWHERE, remainder=True) == s.Operation(
        "mod", [s.Name("a"), s.Name("b")]
    )


def test_relations():
    assert fragments.parse_relation("A # B # in", NOWHERE) == s.Relation("#", [s.Name("A"), s.Name("B"), s.Name("in")])


def test_bindings():
    renamings = fragments.parse_bindings("type/task, 3/N, A/B, Mode.ECO/M; type T/U", NOWHERE)
    assert [(r.kind, r.formal) for r in renamings] == [
        ("signal", "task"),
        ("constant", "N"),
        ("signal", "B"),
        ("constant", "M"),
        ("type", "U"),
    ]


@pytest.mark.parametrize(
    ("parse", "text", "column", "words"),
    [
        (fragments.parse_trigger, "A ∧ B", 12, "write 'and'"),
        (fragments.parse_trigger, "A AND B", 12, "lower case"),
        (fragments.parse_trigger, "(A", 12, "missing ')'"),
        (fragments.parse_trigger, "not", 13, "the end of the trigger"),
        (fragments.parse_expression, "x ≠ 1", 12, "write '<>'"),
        (fragments.parse_effects, "x == 1", 12, "to assign, write '='"),
        (fragments.parse_effects, "x = (uint8)y", 21, "as in uint8(x)"),
        (fragments.parse_effects, "++x", 10, "as in x++"),
        (fragments.parse_effects, "emit O", 15, "no 'emit'"),
        (fragments.parse_effects, "A B", 12, "missing ','"),
        (fragments.parse_value, "a b c", 12, "double quotes"),
    ],
)
def test_errors_point_into_the_chart(parse, text, column, words):
    at = Location(Source("c.xml", ""), 7, 10, "state S")
    with pytest.raises(ModelError) as caught:
        parse(text, at)
    assert caught.value.diagnostics[0].location == at._replace(column=column)
    assert words in str(caught.value)
