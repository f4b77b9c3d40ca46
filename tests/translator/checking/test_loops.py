import pytest

import syncharts
from syncharts.translator.checking.circuit_runs import FREE_DATA


def errors(*lines):
    with pytest.raises(syncharts.ModelError) as refusal:
        syncharts.loads("\n".join(["module M: input A, B, N : integer; output O;", *lines, "end module"])).check()
    return refusal.value.diagnostics


def test_a_loop_through_catches_has_its_path_and_inputs():
    [error] = errors(
        "await A; trap T, U in",
        "catch T; present B then exit U end; pause;",
        "catch U; present A then exit T end",
        "end",
    )
    assert "catch U -> catch T -> catch U can repeat for ever" in error.message
    assert [error.line, *[place.line for place, _ in error.notes]] == [4, 3]
    assert error.trace == [{}, {"A": True, "B": True}]


def test_a_loop_statement_has_inputs_too():
    [error] = errors("await 3 A; loop present B else pause end end")
    assert error.trace == [{}, {"A": True}, {"A": True}, {"A": True, "B": True}]


def test_each_loop_has_a_run_that_passes_the_others():
    found = errors("loop present A then pause end end ||", "await 2 tick; loop present B else pause end end")
    assert [error.trace for error in found] == [[{}], [{"A": True}, {"A": True}, {"B": True}]]


def test_a_run_may_pass_through_a_cycle_of_signals():
    cycle = "present A then present S then emit O end end || present A else present O then emit S end end"
    [error] = errors(f"signal S in {cycle} || present B then emit S end end; await pre(O); loop nothing end")
    assert error.trace == [{"A": True, "B": True}, {}]


@pytest.mark.parametrize(
    "body",
    [
        "loop present A then pause end; present A else pause end; halt || nothing end; loop nothing end",
        "await [A and not A]; trap T in catch T; exit T end",
    ],
)
def test_a_loop_that_no_run_reaches_is_refused_all_the_same(body):
    [error] = errors(body)
    assert not error.trace
    assert "no inputs lead there" in str(error)


def test_free_data_is_admitted():
    [error] = errors("loop if ?N > 0 then pause end end")
    assert (error.trace, error.caveat) == ([{}], FREE_DATA)


def test_a_chart_far_from_its_loop():
    again = {"to": "Spin", "trigger": "B", "timing": "instantaneous"}
    states = [
        {"name": "Wait", "initial": True, "transitions": [{"to": "Spin", "trigger": "A", "count": 200}]},
        {"name": "Spin", "transitions": [again]},
    ]
    with pytest.raises(syncharts.ModelError) as refusal:
        syncharts.build({"name": "M", "inputs": ["A", "B"], "states": states})
    assert refusal.value.diagnostics[0].trace == [{}, *[{"A": True}] * 199, {"A": True, "B": True}]


def test_the_search_for_a_run_gives_up_before_it_unrolls_past_the_budget(monkeypatch):
    monkeypatch.setattr("syncharts.translator.checking.instantaneous_loops._TRACING_BUDGET", 100)
    monkeypatch.setattr("syncharts.translator.checking.looping_runs.build_circuit", None)
    [error] = errors("await 3 A; loop present B else pause end end")
    assert "instantaneous loop" in error.message and not error.trace and not error.caveat
