"""A chart's properties in its Esterel: they are code, they come back, and `verify` checks them there."""

import json
from pathlib import Path

import pytest

import syncharts
from tests.support import commands
from tests.support.way_back import stripped


def counter(name, **more):
    idle = {"name": "Idle", "initial": True, "transitions": [{"to": "door open", "trigger": "A", "effect": "n++"}]}
    states = [idle, {"name": "door open", "transitions": [{"to": "Idle"}]}]
    return {"name": name, "variables": [{"name": "n", "type": "uint2"}], "states": states, **more}


OWN = [{"always": 'n % 2 = 0 or\n "L/door open" or L/Idle', "description": 'A "remark" %{\nin two lines.'}]
CHART = {
    "name": "C",
    "inputs": ["A", "loop"],
    "asserts": [{"never": "R/Idle and R/n = 1"}, {"never": "L and R"}, {"never": '"L/door open" and in(R)'}],
    "assumes": [{"always": "A => not  loop"}],
    "states": [counter("L", initial=True, asserts=OWN, transitions=[{"to": "R", "trigger": "loop"}]), counter("R")],
}


def verdicts(model):
    return [(verdict.status, len(verdict.trace)) for verdict in model.verify().properties]


def test_they_are_printed_with_labels_and_come_back_as_typed():
    chart = syncharts.build(CHART)
    text = chart.translate()
    assert "\nassume always A => not loop_;\n" in text
    assert "\nassert never Idle_2 and R/n = 1;\n" in text
    assert "\nassert in L always n mod 2 = 0 or door_open or Idle;\n" in text
    back = syncharts.loads(syncharts.loads(text).translate("json"))
    assert back.translate("json") == chart.translate("json")


@pytest.mark.parametrize("edit", [str, stripped])
def test_verify_checks_them_on_the_text(edit):
    chart = syncharts.build(CHART)
    assert verdicts(syncharts.loads(edit(chart.translate()))) == verdicts(chart)
    assert verdicts(chart) == [("refuted", 4), ("proved", 0), ("proved", 0), ("refuted", 3)]


def test_the_code_wins_over_the_comment():
    text = syncharts.build(CHART).translate().replace("never Idle_2 and R/n = 1", "never door_open_2 and R/n = 0")
    back = json.loads(syncharts.loads(text).translate("json"))
    assert back["asserts"][0] == {"never": '"R/door open" and R/n = 0'}


def test_one_that_names_nothing_is_an_error_with_its_place():
    text = syncharts.build(CHART).translate().replace("never L and R", "never L and Q")
    line = text.split("\n").index("assert never L and Q;") + 1
    Path("edited.strl").write_text(text)
    for command in ("check", "verify"):
        result = commands.syncharts(command, "edited.strl")
        assert result.status == 1
        assert f"edited.strl:{line}:1: error: C has no signal, variable or state 'Q'" in result.err
    result = commands.syncharts("translate", "edited.strl", "--to", "xml")
    assert "warning: this property is left out" in result.err
    assert result.out.count("<assert") == 3


def test_any_program_may_have_them():
    head = "module M: input A, B; output O; assume always not B; assert always O => A;\n assert never O % why\n and B;"
    assert verdicts(syncharts.loads(f"{head} every A do emit O end end module")) == [("proved", 0)] * 2
    assert verdicts(syncharts.loads(f"{head} await A; sustain O end module")) == [("refuted", 3), ("proved", 0)]


def test_their_words_are_not_reserved():
    text = """module M: type assert; input always; output never; var assume : assert in
    var assert : integer in assert := 1; assume: pause; emit never end end end module"""
    assert "assume: pause" in syncharts.loads(text).translate()


def test_other_dialects_have_no_syntax_for_them():
    chart = syncharts.build(CHART)
    assert "% assert never L and R;" in chart.translate(dialect="v5")
    assert "assert" not in chart.translate(dialect="kernel")
