import pytest

from syncharts.translator.data.expressions import Literal, Named, Status
from tests.support.charts import chart_of, in_state, only_error


def test_a_local_hides_an_outer_name_only_inside():
    chart = chart_of(
        in_state(
            '<signal name="A"/><entry trigger="A" effect="O"/><exit trigger="A" effect="O"/><suspend trigger="A"/>'
            '<state name="T" initial="true"><transition to="T" trigger="A"/></state><transition to="S" trigger="A"/>'
        )
    )
    _, state, inner = chart.states
    outer, local = Status(chart.interface.signals[0]), Status(state.signals[0])
    assert [state.entry[0].trigger, inner.transitions[0].trigger] == [local, local]
    assert [state.exit[0].trigger, state.suspension.trigger, state.transitions[0].trigger] == [outer] * 3


def test_an_exit_action_sees_the_variables():
    state = chart_of(in_state('<variable name="x" type="integer"/><exit effect="x := 1"/>')).states[1]
    assert state.exit[0].effects[0].variable is state.variables[0]


def test_indices_paths_and_contexts():
    regions = [
        {
            "name": "Left",
            "states": [{"name": "Idle", "initial": True, "transitions": [{"to": "a/b"}]}, {"name": "a/b"}],
        },
        {"states": [{"name": "Idle", "initial": True}, {"name": "a", "states": [{"name": "b", "initial": True}]}]},
    ]
    chart = chart_of({"name": "C", "states": [{"name": "On", "initial": True, "regions": regions}]})
    paths = [state.path for state in chart.states]
    assert paths[:6] == ["C", "On", "On/Left/Idle", "On/a/b", "On/region2/Idle", "On/a"]
    assert len(set(paths)) == 7
    assert [state.index for state in chart.states] == list(range(7))
    assert chart.states[2].location.context == "state On/Left/Idle"
    assert chart.transitions[0].location.context == "transition On/Left/Idle -> On/a/b"


def test_effects_that_read_alike_keep_their_own_places():
    state = chart_of(in_state('<entry effect="O"/>\n<exit effect="O"/>')).states[1]
    assert [action.effects[0].location.line for action in (*state.entry, *state.exit)] == [4, 5]


@pytest.mark.parametrize(
    ("type_name", "init", "value"),
    [
        ("integer", -2147483648, -2147483648),
        ("Integer", "7", 7),
        ("boolean", "False", False),
        ("float", 0.5, 0.5),
        ("float", "2.5f", 2.5),
        ("double", 3, 3.0),
        ("double", 1e-7, 1e-7),
        ("string", '"say ""hi"""', 'say "hi"'),
    ],
)
def test_initial_values(type_name, init, value):
    chart = chart_of({"name": "C", "inputs": [{"name": "V", "type": type_name, "init": init}]})
    assert chart.interface.signals[0].initial == Literal(value, type_name.lower())


def test_host_objects_and_constants_are_in_scope():
    interface = chart_of(
        {
            "name": "C",
            "host": "type T; constant Zero : T; function join(T, T) : T; sensor Level : integer",
            "outputs": [{"name": "É", "type": "T", "init": "Zero", "combine": "join"}],
        }
    ).interface
    output = interface.outputs[0]
    assert (output.initial, output.combine) == (Named(interface.constants[0]), interface.functions[0])
    assert [sensor.name for sensor in interface.sensors] == ["Level"]


@pytest.mark.parametrize(
    ("content", "cause", "fix"),
    [
        ('<transition to="s"/>', "unknown state 's'", "'S'"),
        ('<state name="T" initial="true"/><state name="T"/>', "two states named 'T'", "unique"),
        ('<region name="R"><state name="T" initial="1"/></region>' * 2, "two regions named 'R'", "unique"),
        ('<region><state name="T" initial="1"/></region><state name="U" initial="1"/>', "both regions and", "region"),
        ('<state name="T" initial="true" bind="A/B"/>', "'bind', but no 'run'", ""),
        ('<signal name="L"/><signal name="L"/>', "declared twice", ""),
        ('<signal name="L"/><exit effect="L"/>', "unknown signal 'L'", "local to the inside of 'S'"),
        ('<variable name="x" type="boolean"/><transition to="S" guard="x"/>', "unknown variable 'x'", "further out"),
        ('<signal name="a b"/>', "not an identifier", "a_b"),
        ('<signal name="tick"/>', "word of the expression language", "Tick"),
        ('<variable name="mod" type="integer"/>', "word of the expression language", ""),
        ('<signal name="L" init="1"/>', "pure", "type"),
        ('<variable name="x" type="long"/>', "unknown type 'long'", "'integer'"),
        ('<variable name="x" type="integer" init="1.5"/>', "integer, not double", ""),
        ('<variable name="x" type="integer" init="2147483648"/>', "integer", ""),
        ('<variable name="x" type="boolean" init="ture"/>', "neither a literal nor a constant", "'true'"),
        ('<variable name="x" type="double" init="1e999"/>', "double", ""),
        ('<variable name="x" type="string" init="hi"/>', "not a string literal", "quotes"),
        ('<during guard="?V" effect="O"/>', "a guard must be of type boolean", ""),
        ("<body>loop emit O end</body>", "instantaneous loop", ""),
    ],
)
def test_a_mistake_gets_one_message(content, cause, fix):
    error = only_error(in_state(content))
    assert cause in error.message
    assert fix in error.hint
    assert error.location.line == 4


@pytest.mark.parametrize(
    "content",
    [
        '<transition to="S" trigger="Typo" timing="instantaneous"/>',
        '<transition to="S" guard="1 +" timing="instantaneous"/>',
        '<body>emit</body><transition to="S" kind="terminate"/>',
        '<state name="T" initial="true" conditional="true"><transition to="Typo"/></state>',
    ],
)
def test_what_stands_in_for_a_mistake_breaks_no_rule(content):
    assert only_error(in_state(content)).location.line == 4


def test_host_holds_no_signals():
    assert "cannot hold 'input'" in only_error({"name": "C", "host": "input A;"}).message
