"""Time, sensors and enums at the prompt of `simulate`."""

import json
from pathlib import Path

import pytest

from syncharts.cli.prompt import Prompt
from syncharts.driver.engines import make_engine
from syncharts.driver.loading import load_model
from syncharts.simulator import Simulator
from tests.support.commands import syncharts

OVEN = """module Oven:
period 100 ms;
type Mode = enum {OFF, ECO, EXTRA};
input Start : Mode;
sensor open : bool, divisor : uint8;
output Done : uint8;
every Start do await 20 tick; emit Done(12 / ?divisor) end
end module
"""


def session(typed, model="oven.strl"):
    Path("oven.strl").write_text(OVEN)
    return syncharts("simulate", model, "--engine", "reference", stdin=typed, terminal=True)


def test_waiting_shows_the_changes_and_is_saved_in_full():
    _, out, err = session("divisor(4)\nStart(ECO)\n:wait 2950 ms\n:save s.jsonl\n")
    assert err == ""
    assert "Inputs: Start(OFF|ECO|EXTRA)\nSensors, which keep their value: open(boolean) divisor(uint8)\n" in out
    changes = "instant 3 at 200 ms\nout: -\ninstant 22 at 2100 ms\nout: Done(3)\ninstant 23 at 2200 ms\nout: -\n"
    assert f"{changes}33 at 3200 ms> saved 32 instants" in out
    outputs = [json.loads(line)["out"] for line in Path("s.jsonl").read_text().splitlines()]
    assert outputs == [{}] * 21 + [{"Done": 3}] + [{}] * 10


def test_a_wait_is_undone_as_a_whole_and_replayed_in_full():
    _, out, _ = session("divisor(4)\nStart(ECO)\n:wait 19\n:wait 5\n:undo\n\n")
    assert out.endswith("27 at 2600 ms> 22 at 2100 ms> out: Done(3)\n23 at 2200 ms> \n")


def test_a_wait_stops_before_an_instant_that_fails():
    _, out, err = session("\nStart(ECO)\n:wait 1 min\ndivisor(1)\n")
    assert "instant 22: division by zero" in err
    assert "22 at 2100 ms> out: Done(12)" in out


@pytest.mark.parametrize(
    ("model", "length", "words"),
    [
        ("oven.strl", "", "say how long"),
        ("oven.strl", "2 days", "the units are"),
        ("oven.strl", "1000 h", "36,000,000 instants"),
        ("abro.xml", "1 s", "ABRO has no period"),
    ],
)
def test_a_wrong_wait_runs_nothing(model, length, words):
    _, out, err = session(f":wait {length}\n", model)
    assert words in err
    assert "out:" not in out


@pytest.mark.parametrize(
    ("before", "start", "words"),
    [
        ("", "o", ["open("]),
        ("Start(", "e", ["ECO) ", "EXTRA) "]),
        ("open(true) Start = ", "", ["OFF ", "ECO ", "EXTRA "]),
        ("Start(", "Mode.O", ["Mode.OFF) "]),
        ("open(", "t", ["true) "]),
        ("divisor(", "", []),
        ("Start(ECO) ", "d", ["divisor("]),
    ],
)
def test_completion(before, start, words):
    Path("oven.strl").write_text(OVEN)
    loaded = load_model("oven.strl")
    prompt = Prompt(loaded, Simulator(loaded, make_engine(loaded, "reference"), "reference"), None, [])
    assert prompt.completions(start, before) == words
