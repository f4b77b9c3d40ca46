"""What a diagram shows, and that nothing in it covers anything else."""

import random

import pytest
from lxml.etree import tostring

from syncharts.diagram.drawing import draw
from syncharts.driver.loading import load_model
from syncharts.translator.support.diagnostics import ModelError
from tests.support.paths import SAMPLES
from tests.support.pictures import Picture, faults, needs_drawing

pytestmark = needs_drawing

CHARTS = sorted([*SAMPLES.glob("*.xml"), *SAMPLES.glob("*.json")])
HOSTILE = ["</script>", "<b>bold</b>", "*/ ]]> -->", "\"double\" 'single'", "&amp; {{style}}", "Tür 開く"]


def drawn(model):
    loaded = load_model(model)
    return Picture(draw(loaded, "svg")), loaded.chart


def assert_faultless(model):
    loaded = load_model(model)
    assert faults(draw(loaded, "svg"), loaded.chart) == []


def flat(states, transitions_each, seed=0):
    rng = random.Random(seed)

    def state(n):
        targets = [(n + 1) % states, *(rng.randrange(states) for _ in range(transitions_each - 1))]
        return {"name": f"S{n}", "initial": n == 0, "transitions": [{"to": f"S{t}", "trigger": "A"} for t in targets]}

    return {"name": "Flat", "inputs": ["A"], "states": [state(n) for n in range(states)]}


@pytest.mark.parametrize("sample", CHARTS, ids=lambda path: path.name)
def test_nothing_covers_or_crosses_in_a_sample(sample):
    assert_faultless(sample)


@pytest.mark.parametrize(("states", "transitions_each"), [(1, 4), (5, 3), (45, 2), (90, 1)])
def test_nothing_covers_or_crosses_in_a_dense_or_large_region(states, transitions_each):
    assert_faultless(flat(states, transitions_each))


def test_the_check_sees_faults():
    loaded = load_model(SAMPLES / "toggle.xml")
    picture = Picture(draw(loaded, "svg"))
    (outline,) = picture.parts("state-1", "outline")
    outline.set("width", "150")
    found = faults(tostring(picture.root), loaded.chart)
    assert {"state Released covers label 0", "transition 0 crosses state Released"} <= set(found)


@pytest.mark.parametrize(
    ("transition", "label", "marks"),
    [
        ({}, "", []),
        ({"trigger": "A", "guard": "?V > 1", "effect": "O, x := ?V"}, "A [?V > 1] / O, x := ?V", []),
        ({"trigger": "A", "kind": "strong", "timing": "instantaneous"}, "# A", ["strong"]),
        ({"trigger": "A", "count": 3}, "3 A", []),
        ({"trigger": "A or pre(V)", "count": 2}, "2 (A or pre(V))", []),
        ({"count": 5}, "5 tick", []),
        ({"count": "2 * 3", "trigger": "A"}, "(2 * 3) A", []),
        ({"trigger": "after(2) && !in(T)", "guard": "V != 0x1F"}, "after(2) && !in(T) [V != 0x1F]", []),
        ({"effect": "x += min(V, 3); x++, O"}, "/ x += min(V, 3); x++, O", []),
        ({"kind": "terminate", "effect": "O"}, "/ O", ["terminate"]),
        ({"trigger": "A", "history": "shallow"}, "H A", ["history"]),
        ({"trigger": "A", "history": "deep"}, "H* A", ["history"]),
    ],
)
def test_transitions(transition, label, marks):
    inside = [{"name": "I", "initial": True, "transitions": [{"to": "F"}]}, {"name": "F", "final": True}]
    picture, chart = drawn(
        {
            "name": "C",
            "inputs": ["A", {"name": "V", "type": "integer"}],
            "outputs": ["O"],
            "variables": [{"name": "x", "type": "integer"}],
            "states": [
                {"name": "S", "initial": True, "states": inside, "transitions": [{"to": "T", **transition}]},
                {"name": "T", "states": inside},
            ],
        }
    )
    group = f"transition-{chart.states[1].transitions[0].index}"
    assert picture.words(group) == label
    assert [kind for kind in ("strong", "terminate", "history") if picture.parts(group, kind)] == marks


def test_priorities_show_only_where_there_is_a_choice_and_waiting_is_dashed():
    picture, chart = drawn(SAMPLES / "door.xml")
    groups = [f"transition-{transition.index}" for transition in chart.transitions[:3]]
    assert [picture.words(group) for group in groups] == ["Open", "1: # DoorOpened", "2: Close"]
    assert [bool(picture.parts(group, "line")[0].get("stroke-dasharray")) for group in groups] == [True, False, True]


@pytest.mark.parametrize(
    ("sample", "path", "words", "mark"),
    [
        ("stopwatch.xml", "On", "On suspend Hold", "suspension"),
        ("stopwatch.xml", "On/Running", "Running signal Time : integer", "separator"),
        ("stopwatch.xml", "On/Stopped", "Stopped entry / Display(seconds)", "face"),
        ("thermostat.xml", "Heating", "Heating emit Ignite; pause; sustain Burn", "face"),
        ("vending.json", "Change", "C", "face"),
        ("lamps.xml", "Powered/Hall/Lamp/Toggle", "@Toggle", "face"),
        ("abro.xml", "ABO/WaitAB/GotA", "GotA", "final"),
    ],
)
def test_states(sample, path, words, mark):
    picture, chart = drawn(SAMPLES / sample)
    group = next(f"state-{state.index}" for state in chart.states if state.path == path)
    assert picture.words(group) == words
    assert picture.parts(group, mark)


def test_declarations():
    picture, _ = drawn(
        {
            "name": "C",
            "period": "0.5 s",
            "enums": [{"name": "Mode", "values": ["ECO", "FAST"]}],
            "sensors": [{"name": "level", "type": "uint12"}],
            "outputs": ["O", {"name": "mode", "type": "Mode", "variable": True, "init": "FAST"}],
            "variables": [{"name": "n", "type": "uint8", "shared": True}, {"name": "x", "type": "int4"}],
            "states": [{"name": "S", "initial": True}],
        }
    )
    assert picture.words("state-0") == (
        "C period 500 ms enum Mode {ECO, FAST} sensor level : uint12 output O output var mode := Mode.FAST : Mode"
        " var x : int4 shared var n : uint8"
    )


def test_a_chart_that_is_run_shows_its_signals_as_bound(tmp_path):
    transition = '<transition to="S" trigger="Go and after(2) and in(S)" guard="!in(S)" effect="Was(in(S))"/>'
    ports = '<input name="Go"/><output name="Was" type="bool"/>'
    (tmp_path / "inner.xml").write_text(
        f'<syncchart name="Inner">{ports}<state name="S" initial="true">{transition}</state></syncchart>'
    )
    (tmp_path / "outer.xml").write_text(
        f'<syncchart name="Outer">{ports.replace("Go", "Key")}'
        '<state name="R" initial="true" run="inner.xml" bind="Key/Go"/></syncchart>'
    )
    picture, chart = drawn(tmp_path / "outer.xml")
    (index,) = [transition.index for transition in chart.transitions if transition.trigger]
    assert picture.words(f"transition-{index}") == "Key and after(2) and in(S) [not in(S)] / Was(in(S))"


def test_each_region_has_its_initial_dot():
    picture, _ = drawn(SAMPLES / "abro.xml")
    assert len(picture.root.xpath("//*[@class='initial']")) == 4


def test_names_and_descriptions_stay_text():
    states = [{"name": name, "description": name, "initial": name == HOSTILE[0]} for name in HOSTILE]
    picture, chart = drawn({"name": HOSTILE[3], "regions": [{"name": HOSTILE[1], "states": states}]})
    for state in chart.states[1:]:
        assert picture.words(f"state-{state.index}") == state.name
        assert picture.tooltip(f"state-{state.index}") == f"{state.name}\n{state.name}"
    tags = {element.tag.partition("}")[2] for element in picture.root.iter()}
    assert tags <= {"svg", "g", "title", "text", "rect", "path", "circle"}


def test_long_text_wraps():
    names = [f"Signal{n}" for n in range(30)]
    transition = {"to": "界" * 200, "trigger": " and ".join(names[:12])}
    states = [{"name": "S", "initial": True, "transitions": [transition]}, {"name": "界" * 200}]
    model = {"name": "Long", "inputs": names, "states": states}
    picture, _ = drawn(model)
    assert picture.words("transition-0") == transition["trigger"]
    assert int(picture.root.get("width")) < 900
    assert_faultless(model)


def test_the_deepest_nesting_is_drawn():
    state = {"name": "S", "initial": True}
    for _ in range(110):
        state = {"name": "S", "initial": True, "states": [state]}
    picture, chart = drawn({"name": "Deep", "states": [state]})
    assert picture.outline(chart.states[1]).surrounds(picture.outline(chart.states[-1]))


@pytest.mark.parametrize(
    ("states", "transitions_each", "message"),
    [(501, 1, "501 states and 501 transitions"), (40, 15, "too large to draw"), (2600, 1, "limit of 5,000")],
)
def test_what_would_take_too_long_is_refused(states, transitions_each, message):
    with pytest.raises(ModelError, match=message):
        drawn(flat(states, transitions_each))
