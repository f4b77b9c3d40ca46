"""Each method of the model checker alone, the checks of their invariants, and causality with data."""

import itertools

import pytest

import syncharts
from syncharts.translator.checking import causality, ic3, unrolling
from syncharts.translator.checking.safety import circuit_methods as methods
from syncharts.translator.checking.safety import composition
from syncharts.translator.checking.safety.composition import outputs_of
from syncharts.translator.checking.smt.linear_invariants import LinearInvariant
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.checking.symbolic.traversal import Traversal
from syncharts.translator.circuit import signal_correspondence
from syncharts.translator.circuit.sat import SatSolver
from syncharts.verification.subjects import Subject
from tests.campaigns.portfolio import campaign


def counting(body, variables="x := 0 : integer, y := 0 : integer, z := 0 : integer"):
    return syncharts.loads(f"module M: input A; output O; var {variables} in loop {body}; pause end end end module")


def answers(method, model, effort=None):
    question = outputs_of(Subject(model._loaded, Effort(), None).circuit())
    return list(method(methods.Problem(question, ["O"], effort or Effort())))


def test_verdicts_agree_with_exhaustive_exploration():
    counts, findings = campaign(3)
    assert not findings and counts["portfolio", "never"] and not counts["portfolio", "unknown"]


@pytest.mark.parametrize(
    ("method", "body"),
    [
        (methods.word_induction, "present A then x := x + 1; y := y + 1500 end; if y <> 1500 * x then emit O end"),
        (methods.bit_induction, "x := x ^ 5; y := y ^ 5; if x <> y then emit O end"),
        (methods.ic3, "present A then x := x + 1; y := y + 1 end; if x = 70000 and y <> 70000 then emit O end"),
        (methods.spacer, "if x < 99999 then x := x + 1 end; if x > 99999 then emit O end"),
        (
            methods.linear_invariants,
            "if z < 99999 then z := z + 1; present A then x := x + 1 else y := y + 7 end end; "
            "if x + y > 699993 then emit O end",
        ),
    ],
)
def test_a_method_proves_what_it_is_for(method, body):
    assert answers(method, counting(body)) == [methods.Answer("O", None)]


def test_bounded_search_finds_factors():
    text = "module M: input X : uint12, Y : uint12; output O; if ?X * ?Y = 4093 * 4091 then emit O end end module"
    [answer] = answers(methods.bounded_search, syncharts.loads(text))
    assert sorted(answer.trace[0].inputs.values()) == [4091, 4093]


@pytest.mark.parametrize(
    ("method", "owner", "name", "fault"),
    [
        (methods.bit_reachability, Traversal, "layers", lambda self: iter([self.initial])),
        (methods.ic3, ic3._Search, "_push_clauses", lambda self: True),
        (methods.linear_invariants, LinearInvariant, "weaken", lambda *_: None),
    ],
)
def test_a_wrong_invariant_is_caught_by_its_check(monkeypatch, method, owner, name, fault):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError, match="must pass its check"):
        answers(method, counting("x := x + 1; if x = 200 then emit O end"))


@pytest.mark.parametrize(
    ("method", "solver", "lies"), [(methods.bit_induction, unrolling._Unrolling, 2), (methods.ic3, SatSolver, 1)]
)
def test_a_wrong_answer_of_a_solver_is_caught_by_the_check(monkeypatch, method, solver, lies):
    real, calls = solver.satisfiable, itertools.count()
    monkeypatch.setattr(solver, "satisfiable", lambda *given: next(calls) >= lies and real(*given))
    with pytest.raises(AssertionError, match="must pass its check"):
        answers(method, counting("x := x + 1; if x = 200 then emit O end"))


@pytest.mark.parametrize("method", [methods.bit_induction, methods.word_induction])
def test_ctrl_c_reaches_a_solver_at_work(monkeypatch, method):
    def interrupt(progress):
        assert progress.unit == "solver steps"
        raise KeyboardInterrupt

    monkeypatch.setattr("syncharts.translator.checking.symbolic.effort._REPORT_SECONDS", 0.0001)
    with pytest.raises(KeyboardInterrupt):
        answers(method, counting("x := x + 1; if x * x = 3 then emit O end"), Effort(None, interrupt))


CYCLE = """module M: input N : integer; output A, B, C; var n := 0 : integer in loop
  if n < 3600000 then n := n + 1 end;
  [ if {} then present A else emit B end end || if {} then present B then emit A end end || present A then emit C end ];
  pause end end end module"""


@pytest.mark.parametrize("guards", [("?N > 5", "?N < 3"), ("?N * 2 = n", "(n & 1) = 1"), ("n > 3600000", "?N = 1")])
def test_a_cycle_that_guards_keep_open_is_accepted_and_runs_alike_everywhere(guards):
    legs = syncharts.loads(CYCLE.format(*guards)).roundtrip(budget=400_000 if guards[0] == "?N > 5" else 100_000)
    assert len(legs) > 5 and {leg.status for leg in legs} <= {"proved", "tested", "not run"}


def test_a_cycle_that_closes_after_an_hour_is_refused():
    with pytest.raises(syncharts.ModelError) as refusal:
        syncharts.loads(CYCLE.format("n = 3600000", "?N = 1")).check()
    assert "a run of 3,600,000 instants does" in refusal.value.diagnostics[0].caveat


def test_a_wrong_correspondence_of_signals_is_caught_by_its_check(monkeypatch):
    monkeypatch.setattr(signal_correspondence._Induction, "step", lambda _: True)
    names = [f"A{number}" for number in range(40)]
    rare = " and ".join("not " * (number % 2) + name for number, name in enumerate(names))
    text = f"module M: input {', '.join(names)}; output O; await [{rare}]; pause; emit O end module"
    with pytest.raises(AssertionError, match="must pass its check"):
        answers(methods.signal_correspondence, syncharts.loads(text))


def test_a_wrong_correspondence_of_latches_is_caught_by_its_check(monkeypatch):
    monkeypatch.setattr(composition, "refine_candidates", lambda _, candidates, __: candidates)
    first, second = (
        syncharts.loads(f"module M: input A, B; output O; await {x}; pause; emit O end module") for x in "AB"
    )
    with pytest.raises(AssertionError, match="must pass its check"):
        first.equiv(second)


DEADLOCK = """module M: input N : integer; output A, B : integer;
  await N; {} if ?N > 5 then present A else emit A end end end module"""


def refusal_of(text):
    with pytest.raises(syncharts.ModelError) as refusal:
        syncharts.loads(text).check()
    return refusal.value.diagnostics[0]


def test_the_trace_of_a_causality_error_is_replayed(monkeypatch):
    error = refusal_of(DEADLOCK.format(""))
    assert (error.trace, error.caveat) == ([{}, {"N": 6}], "")
    assert "stops in instant 2: division by zero" in refusal_of(DEADLOCK.format("emit B(1 / (?N - 6));")).caveat
    monkeypatch.setattr(causality, "trace_with_data", lambda *_: [{}, {"N": 5}])
    assert "does not stop" in refusal_of(DEADLOCK.format("")).caveat
