"""Takes charts to Esterel and back, and says what was lost on the way."""

import random
import re

import syncharts
from syncharts.comparison.changes import changes_between
from syncharts.driver.chart_loading import resolve_data
from syncharts.driver.loading import load_model, text_source
from syncharts.driver.translation import translate
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.limits import deep_recursion
from syncharts.translator.to_chart.draft_data import chart_data
from syncharts.translator.to_chart.recognition.recogniser import recognised_chart
from syncharts.translator.to_chart.synthesis import synthesized_charts
from tests.support.dense_charts import dense_chart
from tests.support.exploration import random_trace
from tests.support.random_charts import random_chart
from tests.support.random_machines import crowded_machine, random_machine
from tests.support.text_edits import careless_edit, planned_edit

_MAKERS = [
    lambda rng: random_chart(rng, size=rng.choice([3, 8, 14])),
    lambda rng: random_chart(rng, data=True, size=rng.choice([3, 8, 14]), cyclic=rng.random() < 0.2),
    lambda rng: dense_chart(rng, depth=2, feedback=rng.choice([0, 0.1])),
    lambda rng: random_machine(rng, size=rng.choice([3, 5, 10])),
    lambda rng: crowded_machine(
        rng, depth=rng.choice([1, 2]), feedback=rng.choice([0, 0.1]), shared=rng.random() < 0.6
    ),
    lambda rng: random_chart(rng, data=True, bodies=True, size=rng.choice([3, 8])),
]


def chart_for(seed):
    """A random chart in JSON form, of each kind in turn."""
    return _MAKERS[seed % len(_MAKERS)](random.Random(seed))


def loaded_or_none(model):
    try:
        return load_model(model)
    except syncharts.ModelError:
        return None


def stripped(text):
    return re.sub(r'("[^"\n]*")|%[^\n]*', lambda found: found[1] or "", text)


def recognised(text):
    """The loaded chart that the recogniser alone finds in the text, with no check of its behaviour, or None."""
    with deep_recursion():
        draft = recognised_chart(load_model(text_source(text, "edited.strl")).modules, resolve_data)
    return draft and load_model(chart_data(draft.respelled or draft))


def changes(old, new):
    return [repr(change) for change in changes_between(old, new)]


def typed_labels(loaded):
    """Each label as it was typed, with the state that has it."""
    return [
        (state.path, state.typed_values, item.label, item.description)
        for state in loaded.chart.states
        for item in (*state.entry, *state.during, *state.exit, *state.transitions, *filter(None, [state.suspension]))
    ]


def shape(state):
    """The nesting of states and regions, the kinds of state, and how many transitions each has. Finals come last."""
    regions = [[shape(inner) for inner in sorted(region.states, key=lambda one: one.final)] for region in state.regions]
    return state.initial, state.final, state.conditional, len(state.transitions), regions


def assert_comes_back_whole(loaded):
    """Returns the chart that comes back from the text without its comments."""
    text = translate(loaded)
    back = recognised(text)
    assert back, "not recognised"
    assert translate(back) == text, "other text"
    if not any(region.is_run for state in loaded.chart.states for region in state.regions):
        # A body that uses a renamed local is printed in primitive statements.
        assert [one for one in changes(loaded, back) if "% name: " not in text or " body " not in one] == [], (
            "other chart"
        )
        assert typed_labels(back) == typed_labels(loaded), "other labels"
    if any(state.body for state in loaded.chart.states):  # only a comment tells a body from other statements
        program = load_model(text_source(stripped(text), "bare.strl"))
        bare = causal_or_none(program) and _chart_of(program, stripped(text))
    else:
        bare = recognised(stripped(text))
        assert bare, "not recognised without comments"
        assert shape(bare.chart.root) == shape(loaded.chart.root), "other shape without comments"
    return bare


def causal_or_none(loaded):
    try:
        with deep_recursion():
            loaded.compilation().check(*Effort())
    except syncharts.ModelError:
        return None
    return loaded


def outputs(loaded, engine, trace):
    """The outputs of each instant, up to the first run-time error."""
    simulator, seen = syncharts.Model(loaded).simulator(engine), []
    try:
        for inputs in trace:
            seen.append(simulator.step(inputs))
    except syncharts.ReactionError:
        seen.append(None)
    return seen


def assert_behaves_alike(chart, model, rng):
    """The chart on its own interpreter, against a chart on that or a program on the reference."""
    trace = random_trace(model.interface, rng, 30, density=0.35)
    assert outputs(chart, "chart", trace) == outputs(model, "chart" if model.chart else "reference", trace), "behaviour"


def assert_comes_back(loaded, rng):
    bare = assert_comes_back_whole(loaded)
    if bare:
        assert_behaves_alike(bare, loaded, rng)


def _by_general_rules(program):
    """The first valid chart that they give. The command would also compare it with the program, at greater cost."""
    with deep_recursion():
        charts = (loaded_or_none(chart_data(draft)) for draft in synthesized_charts(program.modules))
        return next(chart for chart in charts if chart and causal_or_none(chart))


def _chart_of(program, text):
    try:
        return recognised(text) or _by_general_rules(program)
    except syncharts.ModelError:  # the command goes on to the general rules too
        return _by_general_rules(program)


def _program_or_none(text):
    program = text and loaded_or_none(text_source(text, "edited.strl"))
    return program and causal_or_none(program)


def assert_planned_edit_is_one_change(loaded, rng, kind):
    """False if the edit could not be made, or gives no valid program."""
    text = planned_edit(rng, loaded, kind)
    if not (program := _program_or_none(text)):
        return False
    back = recognised(text) or _by_general_rules(program)
    assert_behaves_alike(back, program, rng)
    found = changes(loaded, back)
    assert len(found) == len(kind.split(" and ")), found[:4]
    return True


def assert_careless_edit_comes_back(loaded, rng):
    """Says whether the chart was recognised or made by the general rules. None if the edit gives no valid program."""
    text = careless_edit(rng, loaded, translate(loaded))
    if not (program := _program_or_none(text)):
        return None
    try:
        back = recognised(text)
    except syncharts.ModelError:  # the command goes on to the general rules too
        back = None
    assert_behaves_alike(back or _by_general_rules(program), program, rng)
    return "careless, recognised" if back else "careless, by the general rules"
