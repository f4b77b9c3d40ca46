"""Arrows across levels."""

import random

import pytest
from lxml.etree import tostring

from syncharts.diagram.drawing import draw
from syncharts.driver.loading import load_model
from syncharts.translator.support.diagnostics import ModelError
from tests.support.pictures import Picture, faults, needs_drawing

pytestmark = needs_drawing

LONG = "Go and not Stop or pre(Go) and pre(Stop) or not Go and not pre(Go) and Stop"


def region(*states):
    states[0]["initial"] = True
    return {"states": list(states)}


def chart_with(source, transition):
    def state(name, *regions):
        return {"name": name, "regions": list(regions), "transitions": [transition] * (name == source)}

    middle = state("Middle", region(state("A"), state("B")), region(state("C")), region(state("D")))
    top = region(state("Top", region(middle, state("Side"))), state("Away", region(state("E"), state("F"))))
    return {"name": "Levels", "inputs": ["Go", "Stop"], **top}


def random_chart(seed):
    """Nested regions with a transition or two from each state, most of which cross levels."""
    rng, states = random.Random(seed), []

    def state(depth):
        states.append(made := {"name": f"S{len(states)}"})
        if depth < 2 and rng.random() < 0.45:
            made["regions"] = [some_states(depth + 1) for _ in range(rng.choice((1, 1, 2, 3)))]
            made["entry"] = ["Done"] * rng.randrange(3)
        return made

    def some_states(depth):
        return region(*[state(depth) for _ in range(rng.randint(1 + (depth == 0), 3))])

    top = some_states(0)
    for target, source in [(rng.choice(states), rng.choice(states)) for _ in range(min(len(states), 12))]:
        history = {"history": "deep"} if "regions" in target and rng.random() < 0.3 else {}
        trigger = rng.choice(({}, {"trigger": "Go"}, {"trigger": "Go and Stop", "effect": "Done"}, {"trigger": LONG}))
        source.setdefault("transitions", []).append({"to": target["name"], **trigger, **history})
    return {"name": "Random", "inputs": ["Go", "Stop"], "outputs": ["Done"], **top}


def faults_of(model):
    loaded = load_model(model)
    return faults(draw(loaded, "svg"), loaded.chart)


@pytest.mark.parametrize(
    ("source", "target"),
    [("A", "Away"), ("Away", "B"), ("B", "F"), ("A", "Middle"), ("C", "Top"), ("Top", "D"), ("A", "C"), ("Side", "C")],
)
def test_an_arrow_crosses_just_the_outlines_of_what_it_leaves_and_enters(source, target):
    assert faults_of(chart_with(source, {"to": target, "trigger": LONG})) == []


@pytest.mark.parametrize("seed", range(3))
def test_random_charts(seed):
    assert faults_of(random_chart(seed)) == []


def test_many_arrows_to_one_state_join():
    states = [{"name": f"S{n}", "transitions": [{"to": "Error", "trigger": "Stop"}]} for n in range(7)]
    top = region({"name": "On", "regions": [region(*states)]}, {"name": "Error"})
    loaded = load_model({"name": "Crowd", "inputs": ["Stop"], **top})
    svg = draw(loaded, "svg")
    assert faults(svg, loaded.chart) == []
    assert len({Picture(svg).parts(f"transition-{n}", "head")[0].get("d") for n in range(7)}) < 6


def test_the_marks_and_the_tooltip():
    transition = {"to": "Middle", "trigger": "Go", "kind": "strong", "history": "deep", "timing": "non-instantaneous"}
    picture = Picture(draw(load_model(chart_with("F", transition)), "svg"))
    assert picture.words("transition-0") == "H* Go"
    assert picture.parts("transition-0", "strong")
    assert picture.tooltip("transition-0") == "Away/F → Top/Middle: strong, non-instantaneous, deep history"


def test_the_check_sees_a_short_cut_between_regions():
    loaded = load_model(chart_with("C", {"to": "D", "trigger": "Go"}))
    picture = Picture(draw(loaded, "svg"))
    source, target = (
        picture.outline(end) for end in (loaded.chart.transitions[0].source, loaded.chart.transitions[0].target)
    )
    start, end = f"{source.right},{source.bottom}", f"{target.left},{target.top}"
    picture.parts("transition-0", "line")[0].set("d", f"M {start} C {start} {end} {end}")
    assert "transition 0 crosses the outline of Top/Middle 0 times" in faults(tostring(picture.root), loaded.chart)


def test_too_much_routing_is_refused(monkeypatch):
    monkeypatch.setattr("syncharts.diagram.level_arrows.ROUTING_STEPS", 10)
    with pytest.raises(ModelError, match="too many or too long to draw"):
        faults_of(chart_with("A", {"to": "F"}))
