"""Verdicts on charts with transitions across levels, `in` and timers."""

import pytest

import syncharts

LEVELS = """<syncchart name="Levels"><input name="A"/><input name="B"/><output name="O"/>
  <state name="Idle" initial="true">
    <transition to="Run/Mid/Deep" trigger="A" timing="{timing}"/>
    <transition to="Never/Inner" trigger="A and B"/>
    <transition to="Short/End" trigger="B"/>
  </state>
  <state name="Run">
    <region>
      <state name="Passed" initial="true"/>
      <state name="Mid">
        <state name="Skipped" initial="true"/>
        <state name="Deep"><transition to="Idle" trigger="B and in(Side)" effect="O"/></state>
      </state>
    </region>
    <region><state name="Side" initial="true"/></region>
  </state>
  <state name="Never"><state name="Inner" initial="true"/></state>
  <state name="Short">
    <state name="Start" initial="true"/><state name="End" final="true"/>
    <transition to="Idle" kind="terminate"/>
  </state>
</syncchart>"""


def unreachable(verification):
    return [warning.message.split("'")[1] for warning in verification.unreachable_states]


@pytest.mark.parametrize("timing", ["delayed", "non-instantaneous"])
def test_states_on_the_way_are_reached_and_initial_ones_passed_by(timing):
    model = syncharts.loads(LEVELS.format(timing=timing))
    found = model.verify(never=["Skipped", "End"])
    assert unreachable(found) == ["Run/Passed", "Run/Mid/Skipped", "Never", "Never/Inner", "Short/Start"]
    assert [(verdict.status, verdict.trace) for verdict in found.properties][1] == ("refuted", [{}, {"B": True}])
    assert found.properties[0].status == "proved" and not found.undecided


def test_the_way_ends_at_a_state_that_is_left_before_its_inside_starts():
    model = syncharts.loads("""<syncchart name="Cut"><input name="A"/>
      <state name="Idle" initial="true"><transition to="Outer/Inner" trigger="A"/></state>
      <state name="Outer">
        <state name="Inner" initial="true"/>
        <transition to="Idle" trigger="A" kind="strong" timing="instantaneous"/>
      </state></syncchart>""")
    assert unreachable(model.verify()) == ["Outer/Inner"]


def timeout(trigger):
    return syncharts.loads(f"""<syncchart name="Timeout" period="10 ms"><input name="Kick"/><output name="Late"/>
      <state name="Wait" initial="true">
        <transition to="Wait" trigger="Kick"/><transition to="Wait" trigger="{trigger}" effect="Late"/>
      </state></syncchart>""")


def test_a_timeout_is_found_in_its_instant():
    [verdict] = timeout("after(3 s)").verify(never="Late").properties
    assert (verdict.status, len(verdict.trace), verdict.is_shortest) == ("refuted", 301, True)


def test_timers_are_compared_exactly():
    assert timeout("after(3 s)").equiv(timeout("every(300)")).status == "proved"
    assert len(timeout("after(3 s)").equiv(timeout("after(301)")).trace) == 301


def test_a_flat_chart_keeps_the_period():
    model = syncharts.loads("module M: period 5 ms; input A; output O; await A; emit O end module")
    assert 'period="5 ms"' in model.translate(to="xml")
