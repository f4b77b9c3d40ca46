"""Sized integers, enums, sensors and the period, in traces, `info` and the Python API."""

import io
import json
from pathlib import Path

import pytest
from vcd.reader import TokenKind, tokenize

from syncharts import ModelError, Port, load, loads
from tests.support.commands import syncharts

PUMP = Path(__file__).parent / "files" / "pump.strl"
RUN = 'Start(ECO) Step(-8) level=0x12C; Start=Mode.QUICK big=4294967295 wish("ECO"); level(0b11);'


def simulate(trace, *options, model=PUMP):
    return syncharts("simulate", model, "--engine", "reference", *options, stdin=trace)


def test_values_are_read_and_written_by_name_and_sensors_keep_theirs():
    records = [json.loads(line) for line in simulate(RUN, "--format", "jsonl").out.splitlines()]
    assert records[1]["in"] == {"Start": "QUICK", "big": 4294967295, "wish": "ECO"}
    assert [record["out"] for record in records] == [
        {"Now": "ECO", "Level": 44, "Big": 0, "Wish": "OFF"},
        {"Now": "QUICK", "Level": 44, "Big": 4294967295, "Wish": "ECO"},
        {"Level": 3, "Big": 4294967295, "Wish": "ECO"},
    ]


@pytest.mark.parametrize("format_name", ["jsonl", "eso"])
def test_a_saved_run_is_a_test(format_name):
    saved = simulate(RUN, "--format", format_name).out
    assert syncharts("test", PUMP, "-", "--engine", "reference", stdin=saved).status == 0
    head, _, tail = saved.rpartition("ECO")
    status, _, err = syncharts("test", PUMP, "-", "--engine", "reference", stdin=f"{head}EKO{tail}")
    assert status == 1
    assert "instant 3: 'Wish' is ECO, not \"EKO\" (did you mean 'ECO'?)" in err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("level(4096);", "input 'level' takes a value of type uint12 (0 to 4095), but is given 4096"),
        ("Step=8;", "int4 (-8 to 7)"),
        ("Step=-0x9;", "but is given -9"),
        ('{"in": {"big": -1}}', "uint32 (0 to 4294967295)"),
        ('{"in": {"big": 4294967296}}', "uint32 (0 to 4294967295)"),
        ('{"in": {"level": true}}', "takes an integer"),
        ("Start(EKO);", "did you mean 'ECO'?"),
        ("Start(Mode.eco);", "did you mean 'ECO'?"),
        ("Start;", "write Start(VALUE), with one of OFF, ECO, QUICK"),
        ('{"in": {"Start": 1}}', "the values of Mode are OFF, ECO, QUICK"),
        ('{"in": {"wish": "Fault.ECO"}}', "takes the name of a value of Mode"),
    ],
)
def test_a_value_that_does_not_fit_is_an_error_at_its_line(line, words):
    status, _, err = simulate(("{}\n" if line.startswith("{") else ";\n") + line)
    assert status == 1
    assert err.startswith("<stdin>:2")
    assert words in err


def test_members_that_look_like_other_values_stay_names(tmp_path):
    model = tmp_path / "m.strl"
    model.write_text("module M: type T = enum {inf, null, TRUE}; input I : T; output O : T; sustain O(?I) end module")
    saved = simulate("I(null); I(TRUE); I(inf);", "--format", "eso", model=model).out
    assert saved == "I(null) % Output: O(null);\nI(TRUE) % Output: O(TRUE);\nI(inf) % Output: O(inf);\n"


def test_a_host_type_called_uint8_is_not_checked():
    model = loads("module M: type uint8; input I : uint8; output O : uint8; sustain O(?I) end module", name="m.strl")
    assert model.simulator("reference").step({"I": 300}) == {"O": 300}


def test_the_table_has_the_time():
    rows = simulate(";;; !reset; ;").out.splitlines()
    assert [row[:14] for row in rows] == [
        "   1      0 ms",
        "   2    250 ms",
        "   3    500 ms",
        "reset",
        "   1      0 ms",
    ]


def test_the_waveform_has_the_widths_and_the_time_scale():
    text = simulate(RUN, "--format", "vcd").out
    tokens = list(tokenize(io.BytesIO(text.encode())))
    variables = {token.var.reference: token.var for token in tokens if token.kind is TokenKind.VAR}
    kinds = {name: (variable.type_.value, variable.size) for name, variable in variables.items()}
    assert [kinds[name] for name in ("Step_value", "level", "big")] == [("integer", 4), ("reg", 12), ("reg", 32)]
    assert f"b1000 {variables['Step_value'].id_code}\n" in text
    assert f"sQUICK {variables['Now_value'].id_code}\n" in text
    assert f"sOFF {variables['wish'].id_code}\n" in text
    assert "$timescale 10 ms $end" in text
    assert [token.time_change for token in tokens if token.kind is TokenKind.CHANGE_TIME] == [0, 25, 50, 75]


def test_info():
    summary = json.loads(syncharts("info", PUMP, "--format", "json").out)
    assert (summary["period"], summary["enums"]) == (0.25, {"Mode": ["OFF", "ECO", "QUICK"]})
    assert [port["type"] for port in summary["sensors"]] == ["uint12", "uint32", "Mode"]
    assert "period:      250 ms\nenums:       Mode {OFF, ECO, QUICK}\n" in syncharts("info", PUMP).out
    plain = json.loads(syncharts("info", PUMP.with_name("lamp.strl"), "--format", "json").out)
    assert (plain["period"], plain["enums"]) == (None, {})


def test_info_marks_output_variables():
    outputs = ["O", {"name": "pwm", "type": "uint8", "variable": True}]
    chart = json.dumps({"name": "C", "outputs": outputs, "states": [{"name": "S", "initial": True}]})
    assert "outputs:     O, var pwm : uint8\n" in syncharts("info", "-", stdin=chart).out
    summary = json.loads(syncharts("info", "-", "--format", "json", stdin=chart).out)
    assert (summary["outputs"][1], summary["output_variables"]) == ({"name": "pwm", "type": "uint8"}, ["pwm"])


def test_the_python_api():
    model = load(PUMP)
    assert (model.period, model.enums) == (0.25, {"Mode": ["OFF", "ECO", "QUICK"]})
    assert model.inputs == [Port("Start", "Mode"), Port("Step", "int4")]
    simulator = model.simulator("reference")
    assert simulator.step({"Start": "Mode.ECO", "level": 4095}) == {"Now": "ECO", "Level": 255, "Big": 0, "Wish": "OFF"}
    for wrong in ({"level": 4096}, {"Start": 1}, {"Start": "EKO"}, {"Start": ["ECO"]}, {"Step": "ECO"}):
        with pytest.raises(ModelError):
            simulator.step(wrong)
    assert simulator.instant == 1


def test_a_flat_chart_keeps_the_period():
    model = loads("module M: period 5 ms; input A; output O; loop await A; emit O end end module", name="m.strl")
    assert loads(model.translate("xml"), name="m.xml").period == 0.005
