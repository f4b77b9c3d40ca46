"""The way back from the Esterel of a chart: as printed, without comments, and edited by hand."""

import random
from collections import Counter
from pathlib import Path

import pytest

from syncharts.driver.loading import load_model, text_source
from syncharts.driver.translation import translate
from syncharts.translator.esterel.inline_text import Verbatim
from syncharts.translator.to_chart.recognition.code_comparison import first_difference
from syncharts.translator.to_chart.recognition.control_graph import ControlGraph
from syncharts.verification.structured_chart import structured_chart
from tests.support.text_edits import PLANNED
from tests.support.way_back import (
    assert_behaves_alike,
    assert_careless_edit_comes_back,
    assert_comes_back,
    assert_planned_edit_is_one_change,
    changes,
    chart_for,
    loaded_or_none,
    recognised,
    stripped,
)

SAMPLES = Path(__file__).parents[3] / "samples"
CHARTS = sorted([*SAMPLES.glob("*.xml"), *SAMPLES.glob("*.json")])


def chart(*states, **more):
    return load_model({"name": "M", "inputs": ["A", "B"], "outputs": ["O", "P"], "states": list(states), **more})


def program(text):
    return load_model(text_source(text, "edited.strl"))


def after_edit(loaded, old, new, count=1):
    """The chart for the text with `old` replaced. It behaves like that text."""
    text = translate(loaded)
    assert old in text
    edited = program(text.replace(old, new, count))
    back = structured_chart(edited).loaded
    assert_behaves_alike(back, edited, random.Random(1))
    return back


def names(loaded):
    return [state.path for state in loaded.chart.states[1:]]


@pytest.fixture(scope="module")
def door():
    return load_model(SAMPLES / "door.xml")


@pytest.mark.parametrize("path", CHARTS, ids=lambda path: path.name)
def test_a_sample_comes_back_whole(path):
    loaded = load_model(path)
    text = translate(loaded)
    back = structured_chart(program(text)).loaded
    assert translate(back) == text
    assert names(back) == names(loaded)
    assert len(recognised(stripped(text)).chart.states) == len(loaded.chart.states)


@pytest.mark.parametrize("seed", range(30))
def test_a_random_chart_comes_back_whole(seed):
    loaded = next(filter(None, (loaded_or_none(chart_for(seed + 600 * n)) for n in range(99))))
    assert_comes_back(loaded, random.Random(seed))


def test_random_edits_come_back():
    made = Counter()
    for seed in range(0, 60, 6):
        loaded, rng = loaded_or_none(chart_for(seed)), random.Random(seed)
        if loaded:
            made.update(kind for kind in PLANNED if assert_planned_edit_is_one_change(loaded, rng, kind))
            made["careless"] += bool(assert_careless_edit_comes_back(loaded, rng))
    assert all(made[kind] for kind in (*PLANNED, "careless"))


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("present DoorOpened then", "present [DoorOpened or Close] then", "changed transition OPENING -> OPENED"),
        ("then exit CLOSED", "then emit MotorOpen; exit CLOSED", "changed transition CLOSING -> CLOSED"),
        ("Open then gotopause OPENING", "Open then gotopause CLOSING", "changed transition CLOSED -> CLOSING"),
        (
            "    gotopause OPENED;",
            "present DoorClosed then gotopause STUCK end; gotopause OPENED; STUCK: pause; gotopause STUCK;",
            "added state STUCK",
        ),
    ],
)
def test_an_edit_in_the_printed_style_is_one_change(door, old, new, change):
    [found] = changes(door, after_edit(door, old, new))
    assert found.startswith(f"<{change} ")


def test_an_unknown_statement_spoils_only_itself(door):
    back = after_edit(door, "then exit CLOSED", "then await 2 Open; exit CLOSED")
    assert set(names(door)) < set(names(back))
    assert not any(state.body for state in back.chart.states)
    assert all("CLOSING" in change for change in changes(door, back))


def test_an_edit_of_one_copy_holds_for_that_instant_only():
    leaving = {"to": "T", "trigger": "A", "timing": "instantaneous", "effect": "P"}
    loaded = chart({"name": "S", "initial": True, "entry": ["O"], "transitions": [leaving]}, {"name": "T"})
    back = after_edit(loaded, "present A", "present B")
    assert [t.label.trigger for t in back.chart.transitions] == ["B and not after(1) or A and after(1)"]


def test_the_code_wins_over_a_comment():
    step = {"to": "S", "trigger": "A", "guard": "(x) < 3", "effect": "x++", "description": "trigger: B"}
    variables = [{"name": "x", "type": "integer"}]
    loaded = chart({"name": "S", "initial": True, "transitions": [step]}, variables=variables)
    assert_comes_back(loaded, random.Random(1))
    [edited] = after_edit(loaded, "x := x + 1", "x := x + 2").chart.transitions
    assert (edited.label.guard, edited.label.effect) == ("(x) < 3", "x := x + 2")
    [misled] = after_edit(loaded, "% effect: x++", "% effect: x--").chart.transitions
    assert misled.label.effect == "x := x + 1"


def test_a_renamed_label_wins_over_the_comment(door):
    text = translate(door).replace("OPENING", "RISING").replace("% state RISING", "% state OPENING")
    assert names(recognised(text)) == ["CLOSED", "RISING", "OPENED", "CLOSING"]


def test_helpers_are_known_by_their_use():
    loaded = load_model(SAMPLES / "stopwatch.xml")
    text = translate(loaded).replace("_memory", "_m").replace("emit On_deep", "emit X").replace("t On_deep t", "t X t")
    assert changes(loaded, recognised(text.replace("signal On_deep", "signal X"))) == []


def test_names_that_esterel_cannot_spell_come_back():
    first = {"name": "a: b/c", "initial": True, "transitions": [{"to": "loop", "trigger": "pause", "effect": "halt_"}]}
    loaded = chart(first, {"name": "loop", "description": " two\n\n  lines"}, inputs=["pause"], outputs=["halt_"])
    back = structured_chart(program(translate(loaded))).loaded
    assert changes(loaded, back) == []
    assert [signal.name for signal in back.interface.signals] == ["pause", "halt_"]


def test_a_self_loop_is_not_taken_for_the_wait_of_a_transition():
    loaded = chart({"name": "S", "initial": True, "entry": ["O"], "transitions": [{"to": "S"}]})
    assert_comes_back(loaded, random.Random(1))


def test_a_state_that_waits_to_be_entered_can_be_frozen():
    first = {"name": "X", "initial": True, "transitions": [{"to": "Y", "trigger": "B"}]}
    second = {"name": "Y", "exit": ["O"], "transitions": [{"to": "X", "trigger": "B", "timing": "non-instantaneous"}]}
    leaving = {"to": "S", "kind": "strong", "trigger": "A"}
    loaded = chart({"name": "S", "initial": True, "states": [first, second], "transitions": [leaving]})
    assert_comes_back(loaded, random.Random(1))


def test_a_program_of_another_shape_is_not_recognised():
    assert recognised("module M: input A; output O; loop await A; emit O end end module") is None


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ("L: pause; emit O; gotopause L", "loop pause; emit O end", True),
        ("[halt || pause]; emit O", "[halt || pause]; halt", True),
        ("[emit O || pause]; emit O", "[emit O || pause]; halt", False),
        ("signal S in emit S; halt end", "signal T in emit T; halt end", True),
        ("signal S, T in emit S; halt end", "signal S, T in emit T; halt end", False),
        ("loop signal S in emit S; pause end end", "signal S in loop emit S; pause end end", False),
        (
            "trap T, U in [exit T || exit U]; catch T; emit O; halt; catch U end",
            "trap U, T in [exit T || exit U]; catch T; emit O; halt; catch U end",
            False,
        ),
    ],
)
def test_the_comparison_of_code(one, other, is_same):
    modules = [program(f"module M: output O; {text} end module").modules[0] for text in (one, other)]
    starts = tuple(ControlGraph(module, Verbatim(), {}).start for module in modules)
    assert (not first_difference([starts])) == is_same


@pytest.mark.parametrize(
    ("sample", "edits", "change"),
    [
        ("washer.xml", {"Fill_age < 4": "Fill_age < 6", "Fill_age >= 4": "Fill_age >= 6"}, "'after(40 s)', 'after(6)'"),
        ("washer.xml", {"inlet := false; exit Tumble": "emit Beep; inlet := false; exit Tumble"}, "'', 'Beep'"),
        ("washer.xml", {"?water >= FULL": "uint8(?water) > FULL"}, "('guard', 'water >= FULL'"),
        ("washer.xml", {"Cancel and not pre": "not (not Cancel) and not not not pre"}, None),
        ("stopwatch.xml", {"exit On_deep": "exit On"}, "('history', 'deep', '')"),
    ],
)
def test_an_edit_among_helpers_is_one_change(sample, edits, change):
    loaded = load_model(SAMPLES / sample)
    text = translate(loaded)
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    assert [change in found for found in changes(loaded, recognised(text))] == [True] * bool(change)


def test_an_edit_against_history_spoils_only_its_own_state_and_says_so():
    def part(name):
        inner = [
            {"name": f"{name}{n}", "transitions": [{"to": f"{name}{(n + 1) % 3}", "trigger": "A"}]} for n in range(3)
        ]
        inner[0]["initial"] = True
        again = {"to": name, "trigger": "B", "history": "shallow"}
        return {"states": [{"name": name, "initial": True, "states": inner, "transitions": [again]}]}

    loaded = load_model({"name": "M", "inputs": ["A", "B"], "regions": [part("X"), part("Y")]})
    text = translate(loaded).replace(":= 2; gotopause X1", ":= 2; gotopause X2")
    made = structured_chart(program(text))
    assert set(names(loaded)) <= set(names(made.loaded))
    assert not any("Y" in change for change in changes(loaded, made.loaded))
    [(_, note)] = made.notes
    assert note.endswith("the chart itself now declares 'X_memory', 'X_shallow'")


def test_a_statement_after_a_macrostate_leaves_its_inside_alone():
    inner = [
        {"name": "X", "initial": True, "transitions": [{"to": "End", "trigger": "A"}]},
        {"name": "End", "final": True},
    ]
    done = {"to": "T", "kind": "terminate", "effect": "O"}
    loaded = chart({"name": "S", "initial": True, "states": inner, "transitions": [done]}, {"name": "T"})
    assert set(names(loaded)) < set(names(after_edit(loaded, "emit O;", "await B; emit O;")))


def test_an_unknown_statement_sees_the_variables_around_it():
    output = {"name": "g", "type": "integer", "variable": True}
    loaded = chart({"name": "S", "initial": True, "transitions": [{"to": "S", "effect": "O"}]}, outputs=["O", output])
    text = translate(loaded).replace("emit O;", "repeat g + 1 times pause end; g := g + 1;")
    assert_behaves_alike(recognised(text), program(text), random.Random(1))


def test_a_comment_does_not_win_where_no_run_leads():
    ways = [{"to": "T"}, {"to": "T", "trigger": "(A)", "effect": "O"}]
    loaded = chart({"name": "S", "initial": True, "transitions": ways}, {"name": "T"})
    assert after_edit(loaded, "present A", "present B").chart.transitions[1].label.trigger == "B"


def _state(name, *transitions, **more):
    return {"name": name, "transitions": list(transitions), **more}


_AT_ONCE = [_state("a", {"to": "z", "timing": "instantaneous"}, initial=True), {"name": "z", "final": True}]
_NESTED = [_state("a", {"to": "b"}, initial=True), _state("b", states=[_state("c", initial=True)])]
_POSTPONED = {"trigger": "A", "immediate": True}


@pytest.mark.parametrize(
    "state",
    [
        _state("S", {"to": "S", "history": "deep"}, states=_AT_ONCE),
        _state("S", {"to": "T"}, states=_NESTED),
        _state("S", during=[{"effect": "P, O", "trigger": "B"}], exit=["O"]),
        _state("S", {"to": "T"}, {"to": "T", "timing": "instantaneous"}),
        _state("S", {"to": "T"}, during=["O"], exit=[{"effect": "O", "trigger": "B"}], suspend={"trigger": "A"}),
        _state("S", {"to": "T", "kind": "strong"}, during=["P"], exit=["O"], suspend={"trigger": "A"}),
        _state("S", during=[{"effect": "O", "trigger": "B or not after(1)"}], suspend=_POSTPONED),
        _state("S", during=[{"effect": "O", "trigger": "after(?X) and not every(1)", "guard": "?X > 1"}]),
        _state("S", entry=[{"effect": "P", "guard": "?X > 1"}], during=[{"effect": "O", "trigger": "not after(1)"}]),
        _state("S", {"to": "T", "trigger": "A and after(?X)", "guard": "?X > 1"}, {"to": "T"}, conditional=True),
        _state(
            "S",
            {"to": "T", "trigger": "A or after(?X)"},
            {"to": "T", "trigger": "after(3)"},
            {"to": "T"},
            conditional=True,
        ),
    ],
)
def test_a_chart_whose_code_says_little_comes_back_whole(state):
    back = {"to": "S", "trigger": "B"} | ({"history": "deep"} if "states" in state else {})
    loaded = chart(state, _state("T", back, initial=True), inputs=["A", "B", {"name": "X", "type": "uint2"}])
    assert_comes_back(loaded, random.Random(1))


def test_a_signal_that_only_looks_like_that_of_in_comes_back():
    assert_comes_back(chart(_state("S", initial=True, exit=["L"]), signals=["L"]), random.Random(1))
