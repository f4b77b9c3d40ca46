import json
import random

import pytest

import syncharts
from syncharts.driver.loading import load_model, text_source
from syncharts.formats.format_table import write_document
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.support import limits
from syncharts.verification.flat_chart import flat_chart
from tests.support.exploration import allowed_inputs, explore, shortest_difference
from tests.support.random_programs import random_program


def flat(body, declarations="input A, B, C; output O, P;"):
    chart = flat_chart(load_model(text_source(f"module M: {declarations} {body} end module")))
    return json.loads(write_document(chart.document, "json"))


def behaviours(engine, inputs):
    """How many of the reachable states after the first instant can be told apart, by plain refinement."""
    moves = {}
    for state in explore(engine, inputs).states:
        moves[state] = []
        for given in inputs:
            engine.restore(state)
            moves[state].append((tuple(engine.react(given)), engine.terminated(), engine.snapshot()))
    classes, count = {}, 0
    for state in moves:
        engine.restore(state)
        classes[state] = engine.terminated()
    while True:
        keys = {s: (classes[s], *[(out, end, classes[to]) for out, end, to in row]) for s, row in moves.items()}
        numbers = {key: number for number, key in enumerate(set(keys.values()))}
        classes = {state: numbers[key] for state, key in keys.items()}
        if len(numbers) == count:
            later = {classes[to] for row in moves.values() for *_, to in row}
            first = next(iter(moves))
            needs_own = len({classes[to] for *_, to in moves[first]}) > 1
            return len(later | {classes[first]} if needs_own else later)
        count = len(numbers)


def check_programs(seeds, **options):
    made = 0
    for seed in seeds:
        try:
            program = syncharts.loads(random_program(random.Random(seed), **options))
            program.check()
        except syncharts.ModelError:
            continue
        chart = syncharts.loads(program.translate("xml"))
        loaded, inputs = chart._loaded, allowed_inputs(chart._loaded.interface)
        reference = ReferenceEngine(program._loaded.program())
        assert program.equiv(chart), seed
        assert shortest_difference(ChartEngine(loaded.chart), reference, inputs) is None, seed
        assert len(loaded.chart.states) - 1 == behaviours(reference, inputs), seed
        made += 1
    return made


def test_the_chart_of_a_random_program_is_equivalent_and_minimal():
    assert check_programs(range(40), size=16) >= 25


def test_abro_is_the_textbook_automaton():
    chart = json.loads(syncharts.load("abro.strl").translate("json"))
    labels = [[(t["trigger"], t.get("effect"), t["to"]) for t in state["transitions"]] for state in chart["states"]]
    assert labels == [
        [("A and B and not R", "O", "S1"), ("A and not R", None, "S2"), ("B and not R", None, "S3")],
        [("R", None, "S0")],
        [("R", None, "S0"), ("B", "O", "S1")],
        [("R", None, "S0"), ("A", "O", "S1")],
    ]


@pytest.mark.parametrize(
    ("written", "simplified"),
    [("A and B or A and not B", "A"), ("A and C or B and C", "(A or B) and C"), ("not [not A and not B]", "A or B")],
)
def test_triggers_are_simplified(written, simplified):
    assert flat(f"await [{written}]; emit O; halt")["states"][0]["transitions"][0]["trigger"] == simplified


def test_relations_are_kept_and_simplify_triggers():
    chart = flat("await [A and not B]; emit O; halt", "input A, B; output O; relation A # B;")
    assert (chart["relations"], chart["states"][0]["transitions"][0]["trigger"]) == (["A # B"], "A")


def test_independent_outputs_need_no_transitions():
    [state] = flat("loop present A then emit O end; present B then emit P end; pause end")["states"]
    assert ([action["trigger"] for action in state["during"]], state.get("transitions")) == (["A", "B"], None)


def test_a_program_that_ends_at_once_is_one_final_state():
    chart = flat("emit O")
    assert (chart["entry"], chart["states"]) == (["O"], [{"name": "Terminated", "initial": True, "final": True}])


@pytest.mark.parametrize(
    ("declarations", "body", "words"),
    [
        ("output V : integer;", "emit V(1)", "'V' has a value"),
        ("inputoutput S;", "emit S", "'S' is declared 'inputoutput'"),
        ("output O;", "var x := 0 : integer in loop x := x * x + 1; if x > 9 then emit O end; pause end end", "data"),
        ("procedure P()();", "call P()()", "data"),
    ],
)
def test_data_is_refused(declarations, body, words):
    with pytest.raises(syncharts.ModelError, match=words):
        flat(body, declarations)


def test_the_states_are_capped(monkeypatch):
    monkeypatch.setattr(limits, "FLAT_STATES", 50)
    assert len(flat("await 40 A; emit O")["states"]) == 41
    with pytest.raises(syncharts.ModelError, match="more than 50 states"):
        flat("await 60 A; emit O")


def test_a_trigger_is_capped(monkeypatch):
    monkeypatch.setattr(limits, "TRIGGER_TERMS", 3)
    with pytest.raises(syncharts.ModelError, match="a trigger of more than 3 terms"):
        flat("await [A and B and C or A and not B and not C or not A and B and not C or not A and not B and C]")
