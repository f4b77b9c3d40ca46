import random
from collections import deque

import pytest

import syncharts
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.verification.coverage import Coverage
from syncharts.verification.generated_tests import generate_tests
from tests.support.exploration import allowed_inputs
from tests.support.mapped_charts import active_states
from tests.support.mutants import sound_charts


def module(text, name="M"):
    return syncharts.loads(f"module {name}: {text} end module", name=f"{name}.strl")


def messages(warnings):
    return [warning.message for warning in warnings]


def shortest_runs(chart, engine, inputs):
    """For each set of signals and states that some instant shows, the length of a shortest run to it."""
    engine.reset()
    depths, shown = {engine.snapshot(): 0}, {}
    queue = deque(depths)
    while queue:
        state = queue.popleft()
        for given in inputs:
            engine.restore(state)
            shown.setdefault(
                frozenset([*given, *engine.react(given), *active_states(chart, engine)]), depths[state] + 1
            )
            if engine.snapshot() not in depths:
                depths[engine.snapshot()] = depths[state] + 1
                queue.append(engine.snapshot())
    return shown


def check_charts(seeds, budget=None, **options):
    """With a small budget, the symbolic engine has to do what running does otherwise."""
    checked = 0
    for seed, _, model in sound_charts(seeds, **options):
        chart, rng = model._loaded.chart, random.Random(seed)
        engine = Coverage(chart, None)
        shown = shortest_runs(chart, engine, allowed_inputs(chart.interface))
        names = [*"ABOPQ", *[state.path for state in engine.states if not state.final and not state.conditional]]
        triples = [rng.sample(names, 3) for _ in range(3)]
        found = model.verify(never=[f"{a} and {b} and not {c}" for a, b, c in triples], budget=budget)
        for (a, b, c), verdict in zip(triples, found.properties, strict=True):
            lengths = [length for seen, length in shown.items() if a in seen and b in seen and c not in seen]
            expected = ("refuted", min(lengths)) if lengths else ("proved", 0)
            assert (verdict.status, len(verdict.trace)) == expected, (seed, verdict)
        assert not found.undecided, seed
        assert [w.location for w in found.unreachable_states] == [s.location for s in engine.missed_states()], seed
        assert [w.location for w in found.dead_transitions] == [t.location for t in engine.missed_transitions()], seed
        silent = [name for name in "OPQR" if not any(name in seen for seen in shown)]
        assert messages(found.silent_outputs) == [f"output '{name}' is never emitted" for name in silent], seed
        suite = generate_tests(model._loaded, Effort(budget), None)
        assert (suite.coverage.ever_fired, suite.coverage.missed_states()) == (
            engine.ever_fired,
            engine.missed_states(),
        ), seed
        checked += 1
    return checked


def test_verdicts_dead_parts_and_generated_tests_are_those_of_exhaustive_exploration():
    assert check_charts(range(14), size=7) >= 8


def test_the_symbolic_engine_finds_the_same(monkeypatch):
    monkeypatch.setattr("syncharts.translator.checking.safety.model_checking.ModelChecker._instants", lambda _: 0)
    assert check_charts(range(14, 24), size=7, bodies=True) >= 5


@pytest.mark.parametrize(
    ("expression", "length"),
    [
        ("Walk => Stop and not Green", 0),
        ("Requested => Wait", 0),
        ("not [Go and Stop/Crossing]", 0),
        ('pre(Amber) and Second => "Stop"', 0),
        ("not Requested", 2),
        ("not Yield", 4),
        ("Green or Amber or Red", 0),
        ("Green => Amber => false", 0),
        ("Go", 4),
    ],
)
def test_expressions_name_signals_locals_and_states(expression, length):
    [verdict] = syncharts.load("traffic.xml").verify(always=expression).properties
    assert (verdict.status, len(verdict.trace)) == ("refuted" if length else "proved", length)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("Gren", "no signal, variable or state 'Gren'; did you mean 'Green'"),
        ("Green & Red", "write 'and'"),
        ("~Green", "write 'not'"),
        ("?Green > 3", "'Green' is pure and has no value"),
        ("(Green", r"expected '\)', not the end"),
        ("Green Red", "not 'Red'"),
        ("", "expected a signal, a state or a value"),
        ('"Green"', "no state 'Green'"),
        ("(" * 500, "nested more than"),
    ],
)
def test_a_wrong_expression_is_explained(expression, words):
    with pytest.raises(ValueError, match=words):
        syncharts.load("traffic.xml").verify(never=expression)


def test_ambiguous_names_are_refused():
    regions = [{"name": name, "states": [{"name": "Idle", "initial": True, "signals": ["L"]}]} for name in "XY"]
    model = syncharts.build({"name": "C", "regions": regions})
    with pytest.raises(ValueError, match="'Idle' may be 'X/Idle' or 'Y/Idle'"):
        model.verify(never="Idle")
    with pytest.raises(ValueError, match="2 local signals named 'L'"):
        model.verify(never="L")
    assert model.verify(always="X/Idle")


def test_a_signal_hides_a_state_of_its_name_with_a_warning():
    model = syncharts.build({"name": "C", "outputs": ["On"], "states": [{"name": "On", "initial": True}]})
    assert model.verify(never="On", always='"On"')
    assert "is taken as the signal" in model.warnings[-1].message


def test_an_input_is_present_when_it_is_emitted():
    assert module("input A, B; loop present B then emit A end; pause end").verify(always="B => A")


def test_a_local_signal_is_absent_while_its_state_is_suspended():
    during = [{"effect": "L"}, {"trigger": "pre(L)", "effect": "O"}]
    state = {"name": "S", "initial": True, "signals": ["L"], "during": during}
    state["suspend"] = {"trigger": "A", "immediate": True}
    model = syncharts.build({"name": "C", "inputs": ["A"], "outputs": ["O"], "states": [state]})
    assert model.verify(never="A and L")


def test_a_state_is_reached_even_if_control_leaves_it_at_once():
    left = {"name": "Outer", "initial": True, "states": [{"name": "Inner", "initial": True}]}
    bypassed = {"name": "Passed", "states": [{"name": "Hidden", "initial": True}]}
    left["transitions"] = [{"to": "Passed", "timing": "instantaneous"}]
    bypassed["transitions"] = [{"to": "End", "timing": "instantaneous", "kind": "strong"}]
    found = syncharts.build({"name": "C", "states": [left, bypassed, {"name": "End"}]}).verify()
    assert messages(found.unreachable_states) == ["state 'Passed/Hidden' is unreachable"]


def test_an_observer_sees_inputs_outputs_and_states():
    door = syncharts.load("door.xml")
    prompt = module(
        "input Open, CLOSED, OPENING; output Late;"
        "loop present pre(CLOSED) and Open and not OPENING then emit Late end; pause end"
    )
    hasty = module("input MotorOpen; output Long; await 3 MotorOpen; emit Long")
    proved, refuted = door.verify(observer=[prompt, hasty]).properties
    assert (proved.status, refuted.detail) == ("proved", "in instant 4, it emits Long")


def test_the_relations_of_an_observer_are_assumptions():
    model = module("input A, B; output O; await [A and B]; emit O")
    assert model.verify(observer=module("input A, B, O; output Bad; relation A # B; await O; emit Bad", "W"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("input MotorOpn; output Bad; halt", "did you mean 'MotorOpen'"),
        ("input Open; halt", "has no output"),
        ("input Open : integer; output Bad; halt", "no 'Open' of type integer"),
        ("input Open, MotorOpen; output Bad; relation Open # MotorOpen; halt", "'MotorOpen' is no plain input"),
    ],
)
def test_an_observer_that_does_not_fit_is_refused(text, words):
    with pytest.raises(syncharts.ModelError, match=words):
        syncharts.load("door.xml").verify(observer=module(text))


def test_far_too_many_states_to_list():
    names = [f"A{number}" for number in range(40)]
    awaits = " || ".join(f"await {name}" for name in names)
    found = module(f"input R, {', '.join(names)}; output O; loop [{awaits}]; emit O each R").verify(
        never=["O and R", "O and pre(O)", "O"]
    )
    assert [(verdict.status, len(verdict.trace)) for verdict in found.properties] == [("proved", 0)] * 2 + [
        ("refuted", 2)
    ]


def test_a_budget_that_is_too_small_proves_nothing():
    found = syncharts.load("traffic.xml").verify(never="Walk and Green", budget=10)
    assert found.properties[0].status == "unknown" and "budget" in found.properties[0].detail
    assert not found and found.undecided and not found.unreachable_states
