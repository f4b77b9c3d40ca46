"""The way back for a chart that runs another chart, or an Esterel module."""

import json
import random
from pathlib import Path

import pytest

from syncharts.driver.loading import load_model
from syncharts.driver.translation import translate
from tests.support import commands
from tests.support.way_back import assert_comes_back_as_run, changes, chart_for, loaded_or_none

TOGGLE = {
    "name": "Toggle",
    "inputs": ["Pressed"],
    "outputs": ["On"],
    "asserts": [{"never": "On and Off"}],
    "states": [
        {"name": "Off", "initial": True, "transitions": [{"to": "Lit", "trigger": "Pressed and after(2)"}]},
        {"name": "Lit", "during": ["On"], "transitions": [{"to": "Off", "kind": "strong", "trigger": "Pressed"}]},
    ],
}
BLINK = "module Blink: input Pressed; output On; every Pressed do run Flash end end module\n"
FLASH = "module Flash: output On; emit On; pause; emit On end module\n"


@pytest.fixture(autouse=True)
def _files(among_samples):
    Path("away").mkdir()
    Path("toggle.json").write_text(json.dumps(TOGGLE))
    Path("blink.strl").write_text(BLINK + FLASH)


def write_top(run):
    leaving = {"to": "Wait", "trigger": "B", "effect": "O"}
    lamp = {"name": "Lamp", "initial": True, "run": run, "bind": "A/Pressed, O/On", "transitions": [leaving]}
    states = [lamp, {"name": "Wait", "transitions": [{"to": "Lamp", "history": "deep"}]}]
    Path("top.json").write_text(json.dumps({"name": "Top", "inputs": ["A", "B"], "outputs": ["O"], "states": states}))
    return translate(load_model("top.json"))


def back_from(path, text, output):
    Path(path).write_text(text)
    result = commands.syncharts("translate", path, "-o", output, "--structured")
    assert result.status == 0, result.err
    return load_model(output), result.err


def test_a_run_comes_back_if_its_file_is_beside_the_text():
    text = write_top("toggle.json")
    back, _ = back_from("top.strl", text, "back.json")
    assert translate(back, "json") == translate(load_model("top.json"), "json")
    moved, _ = back_from("top.strl", text, "away/back.json")
    assert moved.document.states[0].run == "../toggle.json"


@pytest.mark.parametrize("run", ["toggle.json", "blink.strl"])
def test_elsewhere_a_copy_comes_back_that_needs_no_file(run):
    text = write_top(run)
    back, notes = back_from("away/top.strl", text, "away/back.xml")
    Path("away/top.strl").unlink()
    assert translate(load_model("away/back.xml")) == text
    assert changes(load_model("top.json"), back) == []
    assert ("a copy of 'toggle.json'" in notes) == (run == "toggle.json")


@pytest.mark.parametrize(
    ("old", "new"),
    [("present A then Toggle_memory := 1", "present B then Toggle_memory := 1"), ("never O and", "never A and")],
)
def test_the_code_wins_over_the_file(old, new):
    text = write_top("toggle.json")
    assert old in text
    back, notes = back_from("top.strl", text.replace(old, new), "back.json")
    assert not back.document.states[0].run
    assert "since that file differs from the text" in notes
    assert new in translate(back)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_chart_comes_back_as_a_run(seed):
    data = next(filter(loaded_or_none, (chart_for(seed + 600 * n) for n in range(99))))
    assert assert_comes_back_as_run(data, Path(), random.Random(seed))
