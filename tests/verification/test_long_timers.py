"""Questions about timers of hours, in several shapes. The instants that they expect are worked out from the models."""

import itertools
import subprocess
import sys

import pytest

import syncharts
from syncharts.translator.backends.python.explorable import ExplorablePython
from syncharts.translator.checking.safety.localisation import Localisation
from syncharts.translator.checking.safety.monitors import ALARM
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.verification.generated_tests import generate_tests
from syncharts.verification.properties import given_properties
from syncharts.verification.verdict import instants_of
from syncharts.verification.watched_subjects import WatchedSubject

OVEN = """<syncchart name="Oven" period="1 ms">
  <input name="Start"/><input name="Door"/><output name="Ring"/><output name="Late"/>
  <variable name="seconds" type="uint16"/>
  <state name="Off" initial="true"><transition to="On" trigger="Start" effect="seconds = 0"/></state>
  <state name="On">
    <during trigger="every(1 s)" effect="seconds++"/>
    <transition to="Off" trigger="Door" kind="strong"/>
    <transition to="Off" guard="seconds == 7200" effect="Ring"/>
    <transition to="Off" trigger="after(3 h)" effect="Late"/>
  </state>
</syncchart>"""

PUMP = """<syncchart name="Pump" period="1 ms">
  <input name="Go"/><input name="Hold"/><sensor name="temp" type="uint8"/>
  <output name="Finished"/><output name="Overdue"/>
  <state name="Idle" initial="true"><transition to="Job" trigger="Go"/></state>
  <state name="Job">
    <state name="Work" initial="true">
      <suspend trigger="Hold"/>
      <state name="Prime" initial="true"><transition to="Run" trigger="after(10 min)"/></state>
      <state name="Run"><transition to="End" trigger="after(2 h)" guard="temp > 90"/></state>
      <state name="End" final="true"/>
      <transition to="Over" kind="terminate"/>
    </state>
    <state name="Over" final="true"/>
    <transition to="Idle" trigger="after(4 h)" kind="strong" effect="Overdue"/>
    <transition to="Idle" kind="terminate" effect="Finished"/>
  </state>
</syncchart>"""

HOUR = 3_600_000


def length(verdict):
    assert len(instants_of(verdict)) < 20
    return sum(instant.repeat for instant in instants_of(verdict))


def test_seconds_that_are_counted_in_milliseconds():
    found = syncharts.loads(OVEN).verify(never=["Late", "Ring"])
    late, ring = found.properties
    assert late and length(ring) == 2 + 2 * HOUR
    assert len(found.dead_transitions) == 1 and not found.undecided


def test_nested_timers_of_which_one_is_suspended():
    model = syncharts.loads(PUMP)
    [overdue] = model.verify(never="Overdue").properties
    assert length(overdue) == 2 + 4 * HOUR
    assert model.verify(never="Overdue", assume=["not Hold", "temp > 90"]).properties[0]


def test_generated_tests_wait_for_hours_and_find_the_temperature():
    suite = generate_tests(syncharts.loads(PUMP)._loaded, Effort(), None)
    assert not suite.coverage.missed_transitions() and not suite.survivors
    assert sum(map(len, suite.traces)) < 60


@pytest.mark.parametrize(("last", "status"), [(HOUR, "proved"), (HOUR + 1, "refuted")])
def test_equivalence_of_a_count_down_and_a_count_up(last, status):
    head = "module M: input Ms; output O;"
    down = syncharts.loads(f"{head} loop await {HOUR} Ms; emit O end end module")
    step = f"n := n + 1; if n = {last} then emit O; n := 0 end"
    up = syncharts.loads(f"{head} var n := 0 : integer in every Ms do {step} end end end module")
    verdict = down.equiv(up)
    assert verdict.status == status and (verdict or length(verdict) == HOUR + 1)


def test_a_run_time_error_after_an_hour():
    body = f"var n := {HOUR} : integer in loop if n < 5 then emit O(1 / n > 0) end; n := n - 1; pause end end"
    [verdict] = syncharts.loads(f"module M: output O : boolean; {body} end module").verify().run_time_errors
    assert "division by zero" in verdict.detail and f"in instant {HOUR + 1}" in verdict.detail


def test_a_proof_about_control_does_not_load_z3():
    script = "import sys, syncharts; assert syncharts.load('door.xml').verify(); sys.exit('z3' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_random_waits_find_a_trace_where_bdds_run_out(monkeypatch):
    def give_up(*_, **__):
        raise syncharts.BudgetExceededError("no room")

    monkeypatch.setattr("syncharts.translator.checking.safety.localisation.explore", give_up)
    body = f"await A; await {HOUR} tick; await B; await {2 * HOUR} tick; emit O"
    [verdict] = syncharts.loads(f"module M: input A, B; output O; {body} end module").verify(never="O").properties
    assert verdict.status == "refuted" and sum(instant.repeat for instant in instants_of(verdict)) > 3 * HOUR


def test_a_long_trace_is_a_shortest_one():
    """The first trace that leaps find waits for the one long timer, since that way has fewer steps."""
    short = "; ".join(f"await A; await {HOUR} tick" for _ in range(3))
    body = f"present B then await {4 * HOUR} tick else {short} end; emit O"
    [verdict] = syncharts.loads(f"module M: input A, B; output O; {body} end module").verify(never="O").properties
    assert verdict.is_shortest and length(verdict) == 3 * HOUR + 4


def test_only_the_timers_that_matter_are_followed():
    """Each region blinks with a period of its own, and all bear on entering Lit."""
    regions = "".join(
        f'<region><state name="Off{n}" initial="true"><transition to="On{n}" trigger="after({n} s) and not in(Off61)"/>'
        f'</state><state name="On{n}"><transition to="Off{n}" trigger="after({n + 6} s)"/></state></region>'
        for n in (7, 11, 13, 17, 19, 23)
    )
    last = (
        '<region><state name="Off61" initial="true"><transition to="Lit" trigger="Go or in(On7) and in(On11) and '
        'in(On13) and in(On17) and in(On19) and in(On23)"/></state><state name="Lit">'
        '<transition to="Off61" trigger="after(2 h)"/></state></region>'
    )
    model = syncharts.loads(f'<syncchart name="M" period="1 ms"><input name="Go"/>{regions}{last}</syncchart>')
    [claim] = given_properties(model._loaded, always=["Lit => within(2 h, not Lit)"])
    circuit, events, _ = WatchedSubject(model._loaded, [claim], [], Effort(), None).question(claim)
    search = Localisation(circuit, events[ALARM], Effort(100_000))
    assert search.run() is None
    assert {circuit.net.gates[register].detail for register in search.visible} == {"within", "Lit_age"}


def test_a_clock_of_three_levels_is_replayed_at_once(monkeypatch):
    carry = "if ms = 1000 then ms := 0; s := s + 1 end; if s = 60 then s := 0; m := m + 1 end"
    body = f"loop ms := ms + 1; {carry}; if m = 720 then m := 0; emit O end; pause end"
    text = f"module M: output O; var ms := 0 : integer, s := 0 : integer, m := 0 : integer in {body} end end module"
    real, instants = ExplorablePython.react, itertools.count()
    monkeypatch.setattr(ExplorablePython, "react", lambda *given: (next(instants), real(*given))[1])
    [verdict] = syncharts.loads(text).verify(never="O").properties
    assert length(verdict) == 12 * HOUR and next(instants) < 10_000


def test_a_float_that_must_be_right_after_an_hour_is_found():
    text = """<syncchart name="M" period="1 ms"><sensor name="t" type="double"/><output name="O"/>
      <state name="A" initial="true"><transition to="B" trigger="after(1 h)" guard="t > 90.0"/></state>
      <state name="B"><transition to="A" guard="t &lt; 5.0"/>
        <transition to="C" trigger="after(2 h)" effect="O"/></state>
      <state name="C"/></syncchart>"""
    [verdict] = syncharts.loads(text).verify(never="O", budget=1_000_000).properties
    assert verdict.status == "refuted" and length(verdict) > 3 * HOUR
