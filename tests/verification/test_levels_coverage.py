"""Coverage and generated tests with transitions across levels, timers and enums."""

import copy
import json
import random
from pathlib import Path

import pytest

from syncharts.driver.loading import load_model
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.verification.coverage import Coverage
from syncharts.verification.reachable_parts import ReachableParts, probed
from tests.support.commands import syncharts
from tests.support.exploration import allowed_inputs
from tests.support.mutants import TIMINGS, checked

AT_ONCE = {"timing": "instantaneous"}


def state(name, *transitions, **more):
    return {"name": name, "transitions": list(transitions), **more}


def to(target, trigger, **more):
    return {"to": target, "trigger": trigger, **more}


def region(first, *others):
    return {"states": [{**first, "initial": True}, *others]}


def run(data, *options):
    """The JSON report of `test`."""
    Path("chart.json").write_text(json.dumps(data))
    status, out, err = syncharts("test", "chart.json", *options, "--format", "json")
    assert status == 0, err
    return json.loads(out)


def missed(report, kind):
    return {one["name"]: one["why"] for one in report["coverage"][kind]["missed"]}


def test_a_way_that_is_forgotten_covers_nothing_inside():
    box = state("Box", to("Out", "B", kind="strong", **AT_ONCE), **region(state("First"), state("Deep")))
    data = {"name": "C", "inputs": ["A", "B"], **region(state("Out", to("Deep", "A")), box)}
    Path("t.esi").write_text("; A B;")
    assert list(missed(run(data, "t.esi", "--coverage"), "states")) == ["Box/First", "Box/Deep"]
    assert missed(run(data, "--generate", "new.jsonl"), "states") == {"Box/First": "impossible"}
    data["relations"] = ["A => B"]
    assert set(missed(run(data, "--generate", "new.jsonl"), "states").items()) == {
        ("Box/First", "impossible"),
        ("Box/Deep", "impossible"),
    }


def test_a_transition_that_is_always_overtaken_is_impossible():
    both = state("Both", regions=[region(state("P", to("One", "A"))), region(state("Q", to("Two", "A")))])
    report = run({"name": "C", "inputs": ["A"], **region(both, state("One"), state("Two"))}, "--generate", "new.jsonl")
    assert missed(report, "transitions") == {"Both/Q -> Two": "impossible"}
    assert missed(report, "states") == {"Two": "impossible"}


OVEN = {
    "name": "Oven",
    "period": "1 s",
    "enums": [{"name": "Mode", "values": ["OFF", "ECO", "FAST"]}],
    "inputs": [{"name": "Start", "type": "Mode"}],
    **region(
        state("Idle", to("Bake", "Start", guard="Start == FAST", timing="non-instantaneous"), to("On", "Start")),
        state(
            "On",
            regions=[
                region(state("Warm", to("Bake", "after(10 s)")), state("Bake", to("Done", "after(1 min)"))),
                region(state("Dark", to("Lit", "in(Bake)")), state("Lit")),
            ],
        ),
        state("Done"),
    ),
}


def test_timers_and_enums_are_covered_in_few_lines():
    report = run(OVEN, "--generate", "new.jsonl")
    assert missed(report, "states") == missed(report, "transitions") == {}
    records = [json.loads(line) for line in Path("new.jsonl").read_text().splitlines()]
    assert len(records) < 30
    assert sum(record.get("repeat", 1) for record in records if "in" in record) == report["generated"]["instants"] > 60
    assert {"Start": "FAST"} in [record.get("in") for record in records]
    assert syncharts("test", "chart.json", "new.jsonl").status == 0


@pytest.mark.parametrize(
    ("right", "wrong"), [('"to": "Bake"', '"to": "Warm"'), ('"to": "Done"', '"to": "Idle"'), ("1 min", "61 s")]
)
def test_the_generated_test_fails_on_a_changed_chart(right, wrong):
    run(OVEN, "--generate", "new.jsonl")
    Path("wrong.json").write_text(json.dumps(OVEN).replace(right, wrong, 1))
    status, _, err = syncharts("test", "wrong.json", "new.jsonl")
    assert (status, "active" in err) == (1, True)


def random_chart(rng):
    """A fixed hierarchy, with transitions between any two states."""
    inner = state("M", **region(state("M1"), state("M2"), {"name": "M3", "final": True}))
    outer = state("N", regions=[region(state("N1"), inner), region(state("N2"), state("N3"))])
    data = copy.deepcopy({"name": "C", "inputs": ["A", "B"], **region(state("S"), outer, state("T"))})
    states = list(data["states"])
    for one in states:
        states += [inner for holder in (one, *one.get("regions", ())) for inner in holder.get("states", ())]
    sources = [one for one in states if not one.get("final")]
    for source in [sources[0], *rng.choices(sources, k=7)]:
        trigger = rng.choice(("A", "B", "not A", "A and B", "after(2)", "in(N3)"))
        kind, timing = rng.choice(("strong", "weak")), rng.choice(TIMINGS)
        source["transitions"].append(to(rng.choice(states)["name"], trigger, kind=kind, timing=timing))
        source["transitions"].sort(key=lambda transition: transition["kind"])
    rng.choice([one for one in sources if one["name"] in "MN"])["suspend"] = {"trigger": "B", "immediate": True}
    return data


def explored(chart):
    """The coverage of every input in every state."""
    engine, all_inputs = Coverage(chart, None), list(allowed_inputs(chart.interface))
    pending = [engine.snapshot()]
    for snapshot in pending:
        for inputs in all_inputs:
            engine.restore(snapshot)
            engine.react(inputs)
            pending += [reached] if (reached := engine.snapshot()) not in pending else []
    return engine


def disagreements(data):
    loaded, effort = load_model(data), Effort()
    reachable, coverage = ReachableParts(probed(loaded, effort, None), effort), explored(loaded.chart)
    findings = {**reachable.states, **reachable.transitions}
    impossible = {part for part, finding in findings.items() if finding.verdict == "never"}
    return impossible ^ {*coverage.missed_states(), *coverage.missed_transitions()}


def test_the_model_checker_finds_just_what_some_trace_covers():
    charts = [data for seed in range(12) if checked(data := random_chart(random.Random(seed)))]
    assert len(charts) > 5
    assert [data for data in charts if disagreements(data)] == []
