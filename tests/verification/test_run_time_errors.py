"""A run-time error is part of every verdict."""

import json
from pathlib import Path

import pytest

import syncharts
from syncharts.translator.checking.safety.model_checking import Finding, ModelChecker
from tests.campaigns.verdicts import campaign
from tests.support.commands import syncharts as command
from tests.support.paths import FAULTS
from tests.support.tools import needs


def each_instant(body, declarations=""):
    interface = "input A, B, X : integer, F : double; output O, P, V : integer, D : double;"
    return syncharts.loads(f"module M: {interface} {declarations} loop {body}; pause end end module")


def test_a_property_that_only_a_failing_instant_breaks_is_not_proved():
    model = FAULTS / "cut-short.xml"
    result = command("verify", model, "--never", "MotorUp and MotorDown", "--save-trace", "error.jsonl")
    assert result.status == 1 and "proved" not in result.out and "'Speed' has no combine function" in result.out
    replayed = command("simulate", model, "error.jsonl")
    assert replayed.status == 1 and "instant 1: 'Speed' has no combine function and is emitted twice" in replayed.err


def test_verify_looks_for_errors_unasked():
    result = command("verify", FAULTS / "divide.xml", "--format", "json", "--save-trace", "error.jsonl")
    [verdict] = json.loads(result.out)["run_time_errors"]
    assert result.status == 1 and verdict["status"] == "refuted" and "divide.xml:8" in verdict["detail"]
    assert [line["in"] for line in verdict["trace"]] == [{}, {"Report": True}] and verdict["is_shortest"]
    assert "instant 2: division by zero" in command("simulate", FAULTS / "divide.xml", "error.jsonl").err


def test_the_saved_trace_is_the_counterexample_of_a_property_if_there_is_one():
    assert command("verify", FAULTS / "cut-short.xml", "--never", "MotorUp", "--save-trace", "up.jsonl").status == 1
    assert json.loads(Path("up.jsonl").read_text())["in"] == {"Up": True}


@pytest.mark.parametrize(
    "body",
    [
        "emit V(100 / (?X - 1234))",
        "emit V(7 mod (?X * 3 + 6))",
        "emit D(1.0 / ?F)",
        "if 1 / ?X = 5 then nothing end",
        "var unused := 1 / ?X : integer in nothing end",
        "await A; await B; emit V(1); emit V(1)",
        "signal L : integer in emit L(1) || present A then emit L(2) end end",
        "trap T : integer in exit T(1) || present A then exit T(2) end handle T do emit V(??T) end",
        "emit X(1)",
        "await (5 / ?X) A",
        "weak abort sustain V(1) when A; emit V(2)",
    ],
)
def test_each_kind_of_error_is_found_with_a_trace_that_replays(body):
    model = each_instant(body)
    found = model.verify(never="P")
    assert not found and found.properties[0].status == "unknown" and found.run_time_errors[0].status == "refuted"
    with pytest.raises(syncharts.ReactionError) as error:
        model.simulator("reference").run(found.run_time_errors[0].trace)
    assert error.value.instant == len(found.run_time_errors[0].trace)


@pytest.mark.parametrize(
    "body",
    [
        "if ?X <> 0 then emit V(100 / ?X) end",
        "if ?X > 0 and 10 / ?X > 1 then emit O end",
        "if ?X > 0 then emit V(1) end; if ?X <= 0 then emit V(2) end",
        "present A then emit V(1) end || present A else emit V(2) end",
    ],
)
def test_an_error_that_is_guarded_against_is_ruled_out(body):
    model = each_instant(f"[{body}]")
    model.check()
    assert model.verify(never="P") and not [warning for warning in model.warnings if "twice" in warning.message]


def test_each_place_has_its_own_verdict():
    model = each_instant("present A then emit V(1 / ?X) else await B; emit D(1.0); emit D(2.0) end")
    assert [verdict.detail.split(" at ")[0] for verdict in model.verify().run_time_errors] == [
        "in instant 1, division by zero",
        "in instant 2, 'D' has no combine function and is emitted twice",
    ]


def test_an_error_that_stays_open_is_said_to():
    Path("open.strl").write_text("module M: function f() : integer; output V : integer, O; emit V(1 / f()) end module")
    result = command("verify", "open.strl", "--never", "O")
    assert result.status == 3 and "proved" not in result.out
    assert "no run-time error: unknown (division by zero at open.strl:1:" in result.out
    assert "output 'O' is never emitted before a run-time error" in result.err


def test_an_error_that_needs_no_result_of_the_host_is_found_without_it():
    declared = "procedure log()(); function f() : integer; constant k : integer;"
    model = each_instant("call log()(); present A then emit V(f() + k) else emit V(1 / ?X) end", declared)
    assert [(verdict.status, verdict.trace) for verdict in model.verify().run_time_errors] == [("refuted", [{}])]
    assert each_instant("if k = 0 then emit V(1 / ?X) end", declared).verify().run_time_errors[0].status == "unknown"


def test_host_code_that_fails_is_a_run_time_error():
    model = each_instant("emit V(f(?X))", "function f(integer) : integer;")
    assert "if the host code itself does not fail" in model.verify().run_time_errors[0].detail
    [verdict] = model.verify(host={"f": lambda number: 1 // (number - 2)}).run_time_errors
    assert verdict.trace == [{"X": 2}] and "ZeroDivisionError" in verdict.detail


def test_an_initial_value_can_fail():
    model = syncharts.loads("module M: constant None = 0 : integer; output V := 1 / None : integer; halt end module")
    model.check()
    assert [verdict.status for verdict in model.verify(never="V").run_time_errors] == ["refuted"]
    assert "only in the first" in model.equiv(syncharts.loads("module M: output V : integer; halt end module")).detail
    assert "refuted" not in {verdict.status for verdict in model.roundtrip(budget=10_000)}


def test_check_warns_where_two_emissions_meet():
    result = command("check", FAULTS / "cut-short.xml")
    assert (
        result.status == 0 and "cut-short.xml:10:47: warning: 'Speed' has no combine function and can be" in result.err
    )
    assert "cut-short.xml:9:43: note:" in result.err and "instant 1: Up Down" in result.err


def test_a_relation_keeps_two_emissions_apart():
    model = each_instant("present A then emit V(1) end; present B then emit V(2) end", "relation A # B;")
    model.check()
    assert not model.warnings and model.verify()


class TestEquivalence:
    def test_a_failing_instant_is_compared(self):
        twice = "present A then emit V(1); emit V(2); {} end"
        verdict = each_instant(twice.format("emit O")).equiv(each_instant(twice.format("emit P")))
        assert verdict.trace == [{"A": True}] and "both fail, and where that is not reported" in verdict.detail

    def test_so_are_those_after_it(self):
        later = "emit V(1 / ?X); if ?X = 0 then pause; emit {} end"
        verdict = each_instant(later.format("O")).equiv(each_instant(later.format("P")))
        assert verdict.status == "refuted" and len(verdict.trace) == 2

    def test_an_error_differs_from_its_default_value(self):
        verdict = each_instant("emit V(0 / ?X)").equiv(each_instant("emit V(0)"))
        assert "the first fails, with division by zero, and the second emits V(0)" in verdict.detail

    def test_models_that_fail_alike_are_equivalent(self):
        for name in ("cut-short.xml", "divide.xml"):
            model = syncharts.load(FAULTS / name)
            verdict = model.equiv(syncharts.loads(model.translate()))
            assert verdict and "run-time errors" in verdict.detail

    def test_a_value_that_only_some_targets_keep_leaves_it_open(self):
        first, second = (each_instant(f"[emit V({number}) || emit V(9)]") for number in (1, 2))
        assert first.equiv(second).status == "unknown"


@needs("cc")
def test_no_run_contradicts_a_proof():
    counts, findings = campaign(4)
    assert not findings and counts["properties proved"] and counts["runs of C, v5 API"] == 4


def test_the_campaign_finds_a_proof_that_ignores_errors(monkeypatch):
    from syncharts.verification import run_time_errors
    from tests.campaigns import verdicts

    proved = [syncharts.Verdict("no run-time error", "proved", "")]
    monkeypatch.setattr(run_time_errors.RunTimeErrors, "verdicts", lambda *_: proved)
    monkeypatch.setattr(verdicts, "random_model", lambda rng: (syncharts.load(FAULTS / "cut-short.xml"), None))
    assert "contradicts" in campaign(1)[1][0]


def test_an_error_found_on_its_own_is_a_refutation(monkeypatch):
    monkeypatch.setattr(ModelChecker, "shortest", lambda self, event: Finding("unknown", reason="out of budget"))
    [verdict] = each_instant("present A then emit V(1 / ?X) end").verify().run_time_errors
    assert verdict.status == "refuted" and "division by zero" in verdict.detail
