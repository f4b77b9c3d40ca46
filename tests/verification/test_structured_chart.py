"""`translate --structured`: the command, the API, the check of each result, and what happens when that fails."""

import json
from pathlib import Path

import pytest

from syncharts import ModelError, load, loads
from syncharts.translator.to_chart.draft import states_in
from syncharts.translator.to_chart.synthesis import Grain, synthesized_chart
from syncharts.verification import chart_check
from tests.support.commands import syncharts

HOST_PROGRAM = """module M: input A; inputoutput X; return R; output V : integer;
    function f(integer) : integer; task Move(integer)(); constant two = 2 : integer, first = f(two) : integer;
    var x := first : integer in loop await A; exec Move(x)() return R do emit V(f(x)); emit X end end end
    end module"""


def test_the_command_writes_a_chart_that_passes_the_trace():
    result = syncharts("translate", "abro.strl", "-o", "made.json", "--structured")
    assert result.status == 0 and result.err.startswith("abro.strl: note: the chart is proved equivalent")
    assert load("made.json").test("abro.jsonl", engine="chart") is None
    assert json.loads(Path("made.json").read_text())["states"][0]["name"] == "EachR"


def test_without_the_flag_only_a_program_with_a_flat_chart_gives_that():
    result = syncharts("translate", "abro.strl", "--to", "json")
    assert json.loads(result.out)["states"][0]["name"] == "S0" and "--structured" in result.err
    model = loads("module M: input A; output V : integer; await A; emit V(1) end module")
    assert model.translate("xml") == model.translate("xml", structured=True)
    assert [note.severity for note in model.warnings] == ["note"]


def test_the_flag_needs_a_chart_format_and_leaves_a_chart_alone():
    assert syncharts("translate", "abro.strl", "--structured").status == 2
    assert load("door.xml").translate("json", structured=True) == load("door.xml").translate("json")


def test_a_program_that_is_not_causal_is_refused():
    with pytest.raises(ModelError, match="causality"):
        loads("module M: output O; present O else emit O end end module").translate("xml", structured=True)


def test_tasks_and_host_objects_come_along():
    program = loads(HOST_PROGRAM, name="m.strl")
    chart = loads(program.translate("xml", structured=True))
    assert (sorted(chart.inputs), sorted(chart.outputs)) == (sorted(program.inputs), sorted(program.outputs))
    assert [note.line for note in program.warnings if "cannot start a task" in note.message] == [3]
    simulator = chart.simulator("chart", host={"f": lambda n: n * 10, "Move": lambda n: n + 1})
    assert [simulator.step(given) for given in ({}, {"A": True}, {"R": True})] == [{}, {}, {"X": True, "V": 210}]


def with_drafts(monkeypatch, *makers):
    monkeypatch.setattr(
        "syncharts.verification.structured_chart.draft_charts", lambda modules, *_: (make(modules) for make in makers)
    )


def weakened(modules):
    """The chart, with a planted fault."""
    draft = synthesized_chart(modules)
    for transition in (transition for state in states_in(draft.root) for transition in state.transitions):
        transition.kind = "weak" if transition.kind == "strong" else transition.kind
    return draft


@pytest.mark.parametrize(("small", "large"), [(1000, 1000), (0, 1000), (0, 0)], ids=["equiv", "gates", "test"])
def test_a_wrong_chart_gives_way_to_a_coarser_one(monkeypatch, small, large):
    monkeypatch.setattr(chart_check, "_SMALL", small)
    monkeypatch.setattr(chart_check, "_LARGE", large)
    with_drafts(monkeypatch, weakened, lambda modules: synthesized_chart(modules, Grain.ONE_BODY))
    result = syncharts("translate", "abro.strl", "-o", "made.xml", "--structured")
    assert "failed its check: in instant 2, the program emits nothing and the chart emits O" in result.err
    assert "stays Esterel" in result.err and load("made.xml").equiv(load("abro.strl"))


def test_nothing_is_written_if_no_chart_passes(monkeypatch):
    with_drafts(monkeypatch, weakened)
    result = syncharts("translate", "abro.strl", "-o", "made.xml", "--structured")
    assert result.status == 1 and "no chart was found" in result.err and not Path("made.xml").exists()


def test_a_test_is_not_called_a_proof(monkeypatch):
    monkeypatch.setattr(chart_check, "_SMALL", 0)
    monkeypatch.setattr(chart_check, "_LARGE", 0)
    program = loads(HOST_PROGRAM)
    program.translate("xml", structured=True)
    assert program.warnings[-1].message.startswith("the chart is tested against the program (")
    assert program.warnings[-1].message.endswith("instants with stand-ins for the host code)")
