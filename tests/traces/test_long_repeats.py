"""Lines with a `repeat` that no engine could run instant by instant within the time of a test."""

import json

import pytest

import syncharts
from syncharts.driver.engines import ENGINES
from tests.campaigns.property_forms import campaign
from tests.support import commands
from tests.support.tools import needs

HOUR = 3_600_000
OVEN = {
    "name": "Oven",
    "period": "1 ms",
    "host": "procedure ring()(integer);",
    "inputs": [{"name": "Share", "type": "integer", "init": 1}],
    "outputs": ["Heat", {"name": "Left", "type": "integer"}],
    "variables": [{"name": "seconds", "type": "integer"}],
    "asserts": [{"never": "held(1 h, Done)"}],
    "states": [
        {
            "name": "Baking",
            "initial": True,
            "during": ["Heat", {"trigger": "every(1 s)", "effect": "seconds++"}],
            "transitions": [
                {"to": "Done", "kind": "strong", "trigger": "after(1 h)", "effect": "Left(seconds / Share)"},
                {"to": "Done", "guard": "seconds = 7200"},
            ],
        },
        {"name": "Done", "during": [{"trigger": "every(10 min)", "effect": "call ring()(seconds)"}]},
    ],
}
BAKING = {"in": {}, "out": {"Heat": True}, "active": ["Baking"]}


@pytest.fixture(scope="module")
def oven():
    return syncharts.build(OVEN)


@pytest.fixture(params=[pytest.param(name, marks=needs("cc")) if name == "native" else name for name in ENGINES])
def replay(request, oven, tmp_path):
    def run(*lines):
        (tmp_path / "t.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
        return oven.test(tmp_path / "t.jsonl", engine=request.param, host={"ring": run.rung.append})

    run.rung = []
    return run


def test_every_instant_counts_and_every_host_call_is_made(replay):
    done = {"in": {}, "out": {}, "active": ["Done"], "repeat": HOUR - 2}
    assert replay(BAKING | {"repeat": HOUR}, {"in": {}, "out": {"Left": 3599}}, done) is None
    assert replay.rung == [3599] * 5


def test_an_expectation_that_fails_in_the_middle_of_a_line_is_found(replay):
    mismatch = replay({"in": {}, "active": ["Baking"], "repeat": 10**15})
    assert (mismatch.instant, mismatch.actual) == (HOUR + 1, {"Left": 3599})


@pytest.mark.parametrize(
    ("share", "instant", "words"),
    [(0, HOUR + 1, "division by zero"), (1, 2 * HOUR, "'never held\\(1 h, Done\\)' is broken")],
)
def test_an_error_in_the_middle_of_a_line_has_its_instant(replay, share, instant, words):
    with pytest.raises(syncharts.ReactionError, match=words) as caught:
        replay({"in": {"Share": share}, "repeat": 10**15})
    assert caught.value.instant == instant


@pytest.mark.parametrize("engine", ["chart", "python", pytest.param("native", marks=needs("cc"))])
def test_coverage_and_cycles_cost_no_more(engine, tmp_path):
    states = [
        {"name": a, "initial": a == "On", "transitions": [{"to": b, "trigger": "after(7)"}]}
        for a, b in (("On", "Off"), ("Off", "On"))
    ]
    (tmp_path / "c.json").write_text(json.dumps({"name": "Blink", "states": states}))
    (tmp_path / "t.jsonl").write_text('{"in": {}, "repeat": 1400000006}\n{"active": ["On"]}\n{"active": ["Off"]}\n')
    found = commands.syncharts("test", tmp_path / "c.json", tmp_path / "t.jsonl", "--coverage", "--engine", engine)
    assert "passed, 1400000008 instants, 2 of them compared" in found.out.replace(",000,00", "00000").replace(
        "1,4", "14"
    )
    assert "2 of 2 transitions" in found.out


def test_random_models_end_as_they_do_instant_by_instant():
    assert campaign("repeats", 6, engines=("chart", "reference", "python"))[1] == []
