import json

import pytest

from syncharts.driver.loading import load_model
from syncharts.translator.data.expressions import TRUE, Status
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.support import limits
from tests.support.charts import errors_of, only_error

ONCE = {
    "name": "Once",
    "constants": [{"name": "N", "type": "integer", "value": 1}],
    "inputs": ["Go"],
    "outputs": [{"name": "Out", "type": "integer"}],
    "states": [
        {"name": "Wait", "initial": True, "transitions": [{"to": "End", "trigger": "Go", "effect": "Out(N)"}]},
        {"name": "End", "final": True},
    ],
}


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return path

    save("once.json", ONCE)
    return save


def running(*runs, name="Main", **members):
    """A chart with a region for each (run, bind), which emits Done when they have all finished."""
    regions = [
        {
            "states": [
                {"name": f"S{n}", "initial": True, "run": run, "bind": bind, "transitions": [FINISH]},
                {"name": "End", "final": True},
            ]
        }
        for n, (run, bind) in enumerate(runs)
    ]
    states = [
        {"name": "All", "initial": True, "regions": regions, "transitions": [FINISH | {"effect": "Done"}]},
        {"name": "End", "final": True},
    ]
    outputs = [{"name": "Out", "type": "integer", "combine": "+"}, "Done"]
    return {"name": name, "inputs": ["A", "Go"], "outputs": outputs, "states": states, **members}


FINISH = {"to": "End", "kind": "terminate"}


def reactions(path, *instants):
    engine = ChartEngine(load_model(path).chart)
    return [engine.react(dict.fromkeys(given.split(), True)) for given in instants]


def test_each_run_has_its_own_bindings_and_finishes_its_state(save):
    main = save("main.json", running(("once.json", ""), ("once.json", "A/Go, constant 10/N")))
    assert reactions(main, "", "A", "Go") == [{}, {"Out": 10}, {"Out": 1, "Done": True}]


def test_a_path_starts_from_the_file_that_holds_it(save):
    save("parts/middle.json", running(("..\\once.json", "A/Go"), name="Middle"))
    main = save("main.json", running(("parts/middle.json", "Go/A, A/Go")))
    assert reactions(main, "", "A", "Go") == [{}, {}, {"Out": 1, "Done": True}]
    assert [path.name for path in load_model(main).files] == ["main.json", "middle.json", "once.json"]


def test_tick_and_local_signals_can_be_bound(save):
    states = [{"name": "S", "initial": True, "signals": ["Go"], "run": "once.json"}, {"name": "T", "run": "once.json"}]
    states[1]["bind"] = "tick/Go"
    chart = load_model(save("main.json", running(states=states))).chart
    triggers = [transition.trigger for transition in chart.transitions if transition.source.name == "Wait"]
    assert triggers == [Status(chart.states[1].signals[0]), TRUE]


def test_a_chart_that_is_run_sees_only_its_own_names(save):
    save("peek.json", {"name": "Peek", "during": ["Done"]})
    error = only_error(save("main.json", running(("peek.json", ""))))
    assert (error.message, error.location.source.name[-9:]) == ("unknown signal 'Done'", "peek.json")


def test_host_objects_join_the_interface_once(save):
    save("user.json", {"name": "User", "host": "type T; function f(T) : T; procedure p()(); constant K : T;"})
    main = save("main.json", running(("user.json", ""), ("user.json", ""), host="procedure p()();"))
    interface = load_model(main).interface
    declared = [*interface.functions, *interface.procedures, *interface.constants]
    assert (interface.types, [item.name for item in declared]) == (["T"], ["f", "p", "K"])


def test_a_module_is_run_and_kept_for_printing(save):
    save("lib/outer.strl", "module Outer: input X; run Inner end module")
    save("lib/inner.strl", "module Inner: input X; await X end module")
    main = save("main.json", running(("lib/outer.strl", "A/X")))
    assert [module.name for module in load_model(main).chart.modules] == ["Outer", "Inner"]
    assert reactions(main, "", "Go", "A") == [{}, {}, {"Done": True}]


def test_modules_of_one_name_are_not_both_printed(save):
    save("a/m.strl", "module M: input A; await A end module")
    save("b/m.strl", "module M: input Go; await Go end module")
    chart = load_model(save("main.json", running(("a/m.strl", ""), ("b/m.strl", "")))).chart
    assert [state.body.as_written is None for state in chart.states if state.body] == [False, True]
    assert len(chart.modules) == 1


@pytest.mark.parametrize(
    ("run", "bind", "cause"),
    [
        ("onse.json", "", "cannot run 'onse.json': no such file"),
        (".", "", "not a file"),
        ("main.json", "", "recursive"),
        ("once.json", "Typo/Go", "unknown signal 'Typo'"),
        ("once.json", "A/Typo", "chart 'Once' declares no signal 'Typo'"),
        ("once.json", "Done/Out", "is integer, but 'Done' is pure"),
        ("once.json", "A/Go, A/Go", "twice"),
        ("once.json", "A Go", "expected"),
    ],
)
def test_a_wrong_run_is_reported_where_it_is_written(save, run, bind, cause):
    error = only_error(save("main.json", running((run, bind))))
    assert cause in error.message
    assert error.location.source.name.endswith("main.json")


def test_a_signal_that_nothing_binds(save):
    error = only_error(save("main.json", running(("once.json", ""), inputs=[])))
    assert "needs a signal 'Go'" in error.message
    assert "bind=" in error.hint


def test_recursion_through_another_file_names_the_cycle(save):
    save("other.json", running(("main.json", ""), name="Other"))
    message = only_error(save("main.json", running(("other.json", "")))).message
    assert (message.count("main.json"), message.count("other.json")) == (2, 1)


@pytest.mark.parametrize(("copies", "files"), [(10, 10), (1, limits.STATE_NESTING)])
def test_growth_past_the_limits_is_refused_before_copying(save, copies, files):
    inner = "once.json"
    for number in range(files):
        main = save(f"level{number}.json", running(*[(inner, "")] * copies))
        inner = main.name
    assert "limit" in only_error(main).message


COUNTER = {
    "name": "Counter",
    "outputs": [{"name": "Out", "type": "integer", "variable": True, "init": 10}],
    "states": [
        {"name": "Up", "initial": True, "transitions": [{"to": "End", "trigger": "after(20 ms)", "effect": "Out++"}]},
        {"name": "End", "final": True},
    ],
}


def test_a_chart_takes_the_period_and_emits_its_output_variables_until_it_ends(save):
    save("counter.json", COUNTER)
    main = save("main.json", running(("counter.json", ""), period="10 ms"))
    assert reactions(main, "", "", "", "") == [{"Out": 10}, {"Out": 10}, {"Out": 11, "Done": True}, {}]


def test_a_chart_may_state_only_the_same_period(save):
    save("counter.json", COUNTER | {"period": "0.01 s"})
    assert len(reactions(save("main.json", running(("counter.json", ""), period="10 ms")), "")) == 1
    assert "has one of 5 ms" in only_error(save("main.json", running(("counter.json", ""), period="5 ms"))).message


@pytest.mark.parametrize(
    ("bind", "members", "cause"),
    [
        ("A/Out", {}, "'A' is pure"),
        ("S/Out", {"sensors": [{"name": "S", "type": "integer"}]}, "bound to the sensor 'S'"),
        ("v/Out", {"variables": [{"name": "v", "type": "integer"}]}, "'v' is a variable"),
        ("", {"outputs": [*COUNTER["outputs"], "Done"]}, "'Out' is a variable here"),
    ],
)
def test_an_output_variable_binds_only_to_a_valued_signal(save, bind, members, cause):
    save("counter.json", COUNTER)
    error = only_error(save("main.json", running(("counter.json", bind), period="10 ms", **members)))
    assert cause in error.message + error.hint


def test_sensors_and_enums_are_bound_by_name(save):
    shared = {"enums": [{"name": "Mode", "values": ["ECO", "QUICK"]}], "sensors": [{"name": "mode", "type": "Mode"}]}
    save("part.json", ONCE | shared | {"during": ["Out(mode == QUICK ? 2 : 1)"]})
    engine = ChartEngine(load_model(save("main.json", running(("part.json", ""), **shared))).chart)
    assert [engine.react(given)["Out"] for given in ({}, {"mode": "QUICK"}, {})] == [1, 2, 2]
    shared["enums"] = [{"name": "Mode", "values": ["QUICK", "ECO"]}]
    assert "has the values ECO, QUICK" in errors_of(save("main.json", running(("part.json", ""), **shared)))[0].message


def test_a_renamed_constant_changes_those_computed_from_it(save):
    doubled = {"name": "N", "type": "integer", "value": "2 * HALF"}
    save("part.json", ONCE | {"constants": [doubled, {"name": "HALF", "type": "integer", "value": 1}]})
    assert reactions(save("main.json", running(("part.json", "21/HALF"))), "", "Go")[1]["Out"] == 42


def test_a_path_does_not_cross_a_run(save):
    into = running(("once.json", ""), during=[{"trigger": "in(Wait)", "effect": "Done"}])
    assert "unknown state 'Wait'" in only_error(save("main.json", into)).message
    save("part.json", ONCE | {"during": [{"trigger": "in(All)", "effect": "Out(1)"}]})
    assert "unknown state 'All'" in only_error(save("main.json", running(("part.json", "")))).message
