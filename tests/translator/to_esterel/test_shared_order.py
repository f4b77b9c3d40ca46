"""Accesses to shared variables come in the chart's order. Each effect appends a digit, which shows the order."""

import json

import pytest

import syncharts

ENGINES = ("chart", "reference", "python")


def digit(number):
    return f"n := n * 10 + {number}"


def model_of(*states, **more):
    outputs = [{"name": "n", "type": "integer", "variable": True}, {"name": "Seen", "type": "integer"}]
    chart = {"name": "C", "inputs": ["A", "B"], "outputs": outputs, "during": ["n := 0"], "states": list(states)}
    return syncharts.build(chart | more)


def initial(name, **parts):
    return {"name": name, "initial": True, **parts}


def regions(*states):
    return [{"states": [state]} for state in states]


def outputs_after(model, inputs, host=None):
    """The outputs of the second instant, which all engines and the printed Esterel agree on."""
    model.check()
    runs = [model.simulator(engine, host=host).run([{}, inputs])[1] for engine in ENGINES]
    runs.append(syncharts.loads(model.translate()).simulator(host=host).run([{}, inputs])[1])
    assert all(outputs == runs[0] for outputs in runs), runs
    return runs[0]


def test_a_strong_guard_reads_before_the_inside_and_a_weak_one_after():
    transitions = [
        {"to": "Y", "kind": "strong", "guard": "n = 1", "effect": digit(8)},
        {"to": "Y", "guard": "n = 1", "effect": digit(9)},
    ]
    outer = initial("X", states=[initial("I", during=[digit(1)])], transitions=transitions)
    assert outputs_after(model_of(outer, {"name": "Y"}), {}) == {"n": 19}


def test_exit_actions_follow_all_regions_and_the_weak_guards():
    parts = regions(initial("I", during=[digit(1)], exit=[digit(3)]), initial("J", during=[digit(2)], exit=[digit(4)]))
    leaving = {"to": "Y", "guard": "n = 12", "effect": digit(6)}
    outer = initial("X", regions=parts, exit=[digit(5)], transitions=[leaving])
    assert outputs_after(model_of(outer, {"name": "Y", "entry": [digit(7)]}), {}) == {"n": 1234567}


@pytest.mark.parametrize(
    ("inputs", "order"), [({"A": True}, 132), ({"B": True}, 12345), ({"A": True, "B": True}, 13245)]
)
def test_an_exit_action_runs_at_the_level_that_is_left(inputs, order):
    middle = initial("M", states=[initial("I", during=[digit(1)], exit=[digit(3)])])
    middle["transitions"] = [{"to": "N", "trigger": "A"}]
    parts = [{"states": [middle, {"name": "N"}]}, *regions(initial("J", during=[digit(2)], exit=[digit(4)]))]
    outer = initial("X", regions=parts, transitions=[{"to": "Y", "trigger": "B", "effect": digit(5)}])
    assert outputs_after(model_of(outer, {"name": "Y"}), inputs) == {"n": order}


def test_a_late_exit_action_still_sees_its_locals_and_the_host():
    leaving = [{"guard": "n = 2", "effect": "own := own + n, n := n * 10 + own, call append(n)(own), Seen(n)"}]
    own = initial("I", variables=[{"name": "own", "type": "integer", "init": 5}], exit=leaving)
    outer = initial("X", regions=regions(own, initial("J", during=[digit(2)])), transitions=[{"to": "Y"}])
    model = model_of(outer, {"name": "Y"}, host="procedure append(integer)(integer);")
    assert outputs_after(model, {}, {"append": lambda n, own: n * 10 + own}) == {"n": 277, "Seen": 277}


def test_an_escape_leaves_its_source_at_once_and_the_rest_afterwards():
    source = initial("J", exit=[digit(2)], transitions=[{"to": "Y", "effect": digit(6)}])
    parts = regions(initial("I", during=[digit(1)], exit=[digit(4)]), source, initial("K", during=[digit(3)]))
    assert outputs_after(model_of(initial("X", regions=parts, exit=[digit(5)]), {"name": "Y"}), {}) == {"n": 123456}


@pytest.mark.parametrize(("effect", "accepted"), [("Back, n++", True), ("n++, Back", False)])
def test_a_signal_may_flow_against_the_order_unless_it_follows_an_access(effect, accepted):
    parts = regions(initial("I", during=[{"trigger": "Back", "effect": digit(4)}]), initial("J", during=[effect]))
    model = model_of(initial("X", signals=["Back"], regions=parts))
    if accepted:
        assert outputs_after(model, {}) == {"n": 5}
        return
    with pytest.raises(syncharts.ModelError, match="'n'"):
        model.check()
    with pytest.raises(syncharts.ReactionError, match="'Back', while accesses to 'n' wait"):
        model.simulator("chart").step()


@pytest.mark.parametrize("engine", ENGINES)
def test_the_output_variable_of_a_chart_that_is_run(tmp_path, engine):
    counting = initial("I", during=["v++"], transitions=[{"to": "F", "trigger": "A"}])
    inner = {"name": "Inner", "inputs": ["A"], "outputs": [{"name": "v", "type": "uint8", "variable": True}]}
    (tmp_path / "inner.json").write_text(
        json.dumps(inner | {"exit": ["v := 99"], "states": [counting, {"name": "F", "final": True}]})
    )
    running = initial("X", run="inner.json", bind="V/v", transitions=[{"to": "X", "trigger": "B"}])
    outer = {"name": "Outer", "inputs": ["A", "B"], "outputs": [{"name": "V", "type": "uint8", "combine": "+"}]}
    (tmp_path / "outer.json").write_text(json.dumps(outer | {"states": [running]}))
    outputs = syncharts.load(tmp_path / "outer.json").simulator(engine).run([{}, {}, {"B": True}, {"A": True}, {}])
    # Left from outside, it emits 3 and not 99, and starts again with 1. When it terminates, its exit action counts.
    assert outputs == [{"V": 1}, {"V": 2}, {"V": 3 + 1}, {"V": 99}, {}]
