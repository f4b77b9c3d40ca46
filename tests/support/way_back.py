"""Takes charts to Esterel and back, and says what was lost on the way."""

import json
import random
import re
from functools import partial
from pathlib import Path

import syncharts
from syncharts.comparison.changes import changes_between
from syncharts.driver.chart_loading import resolve_data
from syncharts.driver.loading import load_model, text_source
from syncharts.driver.translation import translate
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.limits import deep_recursion
from syncharts.translator.to_chart.draft_data import chart_data
from syncharts.translator.to_chart.property_drafts import add_properties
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
    """A random chart in JSON form, of each kind in turn. One in four has an assertion."""
    rng = random.Random(seed)
    data = _MAKERS[seed % len(_MAKERS)](rng)
    if rng.random() < 0.25:
        _add_assertion(data, rng)
    return data


def _add_assertion(data, rng):
    """It stands in some state, and names an input, a state, and a variable of that if it has one."""
    found = [("", data)]
    for path, state in found:
        for number, region in enumerate(state.get("regions", [state]), 1):
            step = region.get("name") or f"region{number}" if region is not state else "region1"
            found += [(f"{path}{step}/{inner['name']}/", inner) for inner in region.get("states", ())]
    if found[1:]:
        path, state = rng.choice(found[1:])
        values = [
            f' or "{path[:-1]}"/{one["name"]} = "{path[:-1]}"/{one["name"]}' for one in state.get("variables", ())
        ]
        owner = rng.choice([one for _, one in found if not (one.get("final") or one.get("conditional"))])
        owner["asserts"] = [{"never": f'A and "{path[:-1]}"' + "".join(values[:1])}]


def loaded_or_none(model):
    try:
        return load_model(model)
    except syncharts.ModelError:
        return None


def stripped(text):
    return re.sub(r'("[^"\n]*")|%[^\n]*', lambda found: found[1] or "", text)


def recognised(text, folder=""):
    """The loaded chart that the recogniser alone finds in the text, with no check of its behaviour, or None.

    It runs only files in the `folder`.
    """
    resolve, modules = partial(resolve_data, folder=folder), load_model(text_source(text, "edited.strl")).modules
    with deep_recursion():
        draft = recognised_chart(modules, resolve, lambda path: bool(folder) and Path(folder, path).is_file())
        if draft is None:
            return None
        draft = draft.respelled or draft
        unfit = add_properties(draft, modules[0], resolve)
    chart = load_model(chart_data(draft), folder=folder)
    chart.report.add(unfit)
    return chart


def changes(old, new):
    return [repr(change) for change in changes_between(old, new)]


def changes_but_of_bodies(old, new, text):
    """A body that uses a renamed local is printed in primitive statements, and comes back so."""
    return [one for one in changes(old, new) if "% name: " not in text or " body " not in one]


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
    assert changes_but_of_bodies(loaded, back, text) == [], "other chart"
    assert typed_labels(back) == typed_labels(loaded), "other labels"
    if any(state.body for state in loaded.chart.states):  # only a comment tells a body from other statements
        program = load_model(text_source(stripped(text), "bare.strl"))
        bare = causal_or_none(program) and _chart_of(program, stripped(text))
    else:
        bare = recognised(stripped(text))
        assert bare, "not recognised without comments"
        assert shape(bare.chart.root) == shape(loaded.chart.root), "other shape without comments"
        assert len(bare.chart.properties) == len(loaded.chart.properties), "other properties without comments"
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
    simulator, seen = syncharts.Model(loaded).simulator(engine, asserts=False), []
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


def assert_comes_back_as_run(data, folder, rng):
    """Has a chart run this one, which is saved in the folder. False if that chart is not valid."""
    (folder / "part.json").write_text(json.dumps(data))
    ports = {key: data[key] for key in ("period", "enums", "constants", "inputs", "sensors", "outputs") if key in data}
    ports["outputs"] = [one if isinstance(one, str) else one | {"variable": False} for one in data["outputs"]]
    leaving = {"to": "Away", "trigger": "A", "kind": rng.choice(["strong", "weak"])}
    coming = {"to": "Part", "trigger": "B"} | rng.choice([{}, {"history": "deep"}, {"history": "shallow"}])
    states = [{"name": "Part", "initial": True, "run": "part.json", "transitions": [leaving] * rng.randrange(2)}]
    try:
        top = ports | {"name": "Top", "states": [*states, {"name": "Away", "transitions": [coming]}]}
        loaded = load_model(top, folder=str(folder))
    except syncharts.ModelError:
        return False
    text = translate(loaded)
    back = recognised(text, str(folder))
    assert back.document.states[0].run and translate(back) == text and not changes(loaded, back), "beside the file"
    if not any(state.active or state.output_variables for state in loaded.chart.states):  # which no copy can have
        assert translate(recognised(text)) == text, "other text without the file"
    return True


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
    found = changes_but_of_bodies(loaded, back, text)
    assert len(found) == len(kind.split(" and ")), found[:4]
    return True


def assert_careless_edit_comes_back(loaded, rng):
    """Says how much of the chart the edit has spoilt. None if it changes nothing, or gives no valid program."""
    printed = translate(loaded)
    text = careless_edit(rng, loaded, printed)
    if text == printed or not (program := _program_or_none(text)):
        return None
    try:
        back = recognised(text)
    except syncharts.ModelError:  # the command goes on to the general rules too
        back = None
    assert_behaves_alike(back or _by_general_rules(program), program, rng)
    if not back:
        return "careless, no state kept"
    is_kept = {state.path for state in loaded.chart.states} <= {state.path for state in back.chart.states}
    return "careless, all states kept" if is_kept else "careless, some states kept"
