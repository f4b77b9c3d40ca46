"""The rules for constants, `%`, paths, hidden names and the terms of time, each with the value that it gives."""

import pytest

from syncharts.driver.loading import load_model
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from tests.support.charts import chart_of, only_error

OUT = {"name": "Out", "type": "integer"}


def state(name, *states, initial=True, **members):
    return {"name": name, "initial": initial, "states": list(states), **members}


def other(name, *states, **members):
    return state(name, *states, initial=False, **members)


def constants(type_name="integer", **values):
    return [{"name": name, "type": type_name, "value": value} for name, value in values.items()]


def first_reaction(effect, **members):
    """The value of Out, and the warnings."""
    loaded = load_model({"name": "C", "outputs": [OUT], "entry": [effect], "states": [state("S")], **members})
    return ChartEngine(loaded.chart).react({})["Out"], [fault.message for fault in loaded.report.diagnostics]


def test_constants_may_use_later_ones():
    assert first_reaction("Out(A)", constants=constants(A="B * C", B="C + 1", C="0x3")) == (12, [])


def test_an_initial_value_sees_the_constant_that_its_variable_hides():
    variables = [{"name": "K", "type": "uint8", "init": "K + 1"}]
    assert first_reaction("Out(K)", constants=constants(K=4), variables=variables) == (5, [])


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"A": "A"}, "'A' depends on itself"),
        ({"A": "B + 1", "B": "C", "C": "A"}, "'A' depends on itself, through 'B' and 'C'"),
        ({"A": "1 / B", "B": 0}, "divides by zero"),
        ({"A": "B + 1"}, "'B' is neither a literal nor a constant"),
        ({"A": "B + 1", "B": 255}, "256 does not fit"),
        ({"A": "~4"}, "-5 does not fit"),
    ],
)
def test_a_bad_constant(values, cause):
    assert cause in only_error({"name": "C", "constants": constants("uint8", **values)}).message


@pytest.mark.parametrize(
    ("init", "value"), [("-0.0", -0.0), ("-0", 0.0), ("1e10", 1e10), ("3000000000", 3e9), ("3 % 2", 3.0)]
)
def test_any_number_is_a_double(init, value):
    chart = chart_of({"name": "C", "inputs": [{"name": "V", "type": "double", "init": init}]})
    assert repr(chart.interface.signals[0].initial.value) == repr(value)


@pytest.mark.parametrize(
    ("effect", "value", "is_comment"),
    [
        ("Out(7 % 4)", 3, False),
        ("Out(17 % K % 3)", 2, False),
        ("Out(7) % the default", 7, True),
        ("Out(7 % 4\n) % twice", 7, True),
        ("Out(7 % metres\n)", 7, True),
    ],
)
def test_percent_is_a_remainder_only_if_all_of_the_attribute_resolves(effect, value, is_comment):
    found, warnings = first_reaction(effect, constants=constants(K=5))
    assert (found, ["starts a comment" in warning for warning in warnings]) == (value, [True] * is_comment)


@pytest.mark.parametrize(
    ("values", "value"), [({"A": "7 % B", "B": 4}, 3), ({"A": "7 % A"}, 7), ({"A": "7 % B", "B": "A"}, 7)]
)
def test_a_remainder_that_would_depend_on_itself_is_a_comment(values, value):
    assert first_reaction("Out(A)", constants=constants(**values))[0] == value


def test_percent_in_a_body_is_a_comment():
    assert first_reaction("Out(0)", entry=[], states=[state("S", body="emit Out(7 % 4\n)")])[0] == 7


@pytest.mark.parametrize("name", ["min", "after", "every", "in", "uint8", "else", "when", "ms"])
def test_no_new_word_is_reserved(name):
    assert first_reaction(f"Out({name}--1)", constants=constants(**{name: 3})) == (4, [])


@pytest.mark.parametrize("name", ["uint8", "int", "bool"])
def test_a_host_type_wins_over_a_predefined_one(name):
    chart = {"name": "C", "host": f"type {name};", "variables": [{"name": "x", "type": name}]}
    assert [str(declared) for declared in chart_of(chart).interface.types] == [name]
    assert f"must be of type {name}" in only_error(chart | {"entry": ["x := 1"]}).message


def test_a_bare_name_is_a_variable_before_a_signal_before_a_value_of_an_enum():
    members = {"enums": [{"name": "E", "values": ["X", "Y", "Z"]}]}
    members["signals"] = [{"name": name, "type": "integer", "init": 20} for name in "XY"]
    members["variables"] = [{"name": "X", "type": "integer", "init": 100}]
    assert first_reaction("Out(X + Y + integer(Z) + integer(E.Y))", **members) == (123, [])


def leading_to(to):
    regions = [{"name": name, "states": [state("Idle"), other(f"Only{name}")]} for name in ("Left", "Right")]
    return {
        "name": "C",
        "states": [
            state("Start", state("From", transitions=[{"to": to}]), other("Near")),
            other("On", regions=regions),
            other("Near", state("On", state("Deep"))),
            other("I/O", state("a/b")),
            other("Far", state("Near", state("On"))),
        ],
    }


@pytest.mark.parametrize(
    ("to", "path"),
    [
        ("Near", "Start/Near"),  # a sibling wins
        ("On", "On"),  # a whole path wins
        ("Near/On", "Near/On"),
        ("Far/Near/On", "Far/Near/On"),
        ("Deep", "Near/On/Deep"),
        ("On/Deep", "Near/On/Deep"),
        ("Left/Idle", "On/Left/Idle"),
        ("On/OnlyLeft", "On/OnlyLeft"),
        ("On/Left/OnlyLeft", "On/OnlyLeft"),
        ("I/O", "I/O"),
        ("I/O/a/b", "I/O/a/b"),
        ("Start", "Start"),
    ],
)
def test_a_path_names_its_state(to, path):
    assert chart_of(leading_to(to)).transitions[0].target.path == path


@pytest.mark.parametrize(
    ("to", "cause", "fix"),
    [
        ("Idle", "it may be 'On/Left/Idle' or 'On/Right/Idle'", "more of the path"),
        ("On/Idle", "ambiguous", "more of the path"),
        ("Near/Deep", "unknown state", "'Near/On/Deep'"),
        ("On.Deep", "unknown state", "'On/Deep'"),
        ("Near/On/Depe", "unknown state", "'Near/On/Deep'"),
        ("On/Right/OnlyLeft", "unknown state", "'On/OnlyLeft'"),
        ("[*]", "unknown state", 'final="true"'),
        ("H*", "unknown state", "history="),
    ],
)
def test_a_bad_path(to, cause, fix):
    error = only_error(leading_to(to))
    assert (cause in error.message, fix in error.hint) == (True, True), error


def test_no_transition_joins_regions_of_the_chart():
    regions = [{"states": [state("A", transitions=[{"to": "B"}])]}, {"states": [state("B")]}]
    assert "another region of the chart" in only_error({"name": "C", "regions": regions}).message


def leaving(effect, **locals_):
    inner = state("Inner", transitions=[{"to": "Away", "effect": effect}])
    return {
        "name": "C",
        "enums": [{"name": "Mode", "values": ["ECO"]}],
        "host": "procedure P(integer)();",
        "constants": constants(K=1),
        "inputs": [{"name": "V", "type": "integer"}],
        "outputs": [OUT],
        "variables": [{"name": "x", "type": "integer"}],
        "states": [state("Outer", inner, **locals_), other("Away")],
    }


def local(kind, name):
    return {kind: [{"name": name, "type": "integer"}]}


@pytest.mark.parametrize(
    ("effect", "kind", "name"),
    [
        ("x++", "variables", "x"),
        ("call P(x)()", "variables", "x"),
        ("Out(1)", "signals", "Out"),
        ("Out(1 + K)", "variables", "K"),
        ("Out(pre(?V))", "signals", "V"),
        ("Out(V)", "signals", "V"),
        ("Out(V)", "variables", "V"),
        ("Out(integer(ECO))", "variables", "ECO"),
    ],
)
def test_a_state_being_left_may_not_hide_a_name_of_the_effect(effect, kind, name):
    assert f"uses '{name}', which 'Outer' hides" in only_error(leaving(effect, **local(kind, name))).message


@pytest.mark.parametrize(
    ("effect", "kind", "name"),
    [
        ("x++", "signals", "x"),
        ("Out(?V)", "variables", "V"),
        ("Out(1) % K", "variables", "K"),
        ("Out(integer(Mode.ECO))", "variables", "ECO"),
        ("Out(integer(in(Away)))", "variables", "Away"),
    ],
)
def test_a_local_that_the_effect_could_not_mean_hides_nothing(effect, kind, name):
    assert len(chart_of(leaving(effect, **local(kind, name))).transitions[0].effects) == 1


def test_the_effect_cannot_use_a_local_of_a_state_being_left():
    assert "runs after that state is left" in only_error(leaving("Out(y)", **local("variables", "y"))).hint


@pytest.mark.parametrize(
    ("trigger", "instants"),
    [
        ("after(3)", 3),
        ("after(30ms)", 3),
        ("after(21 ms)", 3),
        ("after(1 ns)", 1),
        ("after(K + 1 s)", 300),
        ("every(1 min)", 6000),
        ("after(5965 h)", 2147400000),
    ],
)
def test_a_duration_becomes_instants(trigger, instants):
    states = [state("S", transitions=[{"to": "S", "trigger": trigger}])]
    chart = chart_of({"name": "C", "period": "10 ms", "constants": constants(K=2), "states": states})
    assert [timer.instants for timer in chart.states[1].timers] == [instants]
