"""The files in version1/ are charts as users have saved them. Never edit them: every later release must open them."""

from pathlib import Path

import pytest

from syncharts.document.canonical import same_chart, written_attributes, written_children
from syncharts.document.fields import fields_of
from syncharts.document.models import ChartDocument, StateElement
from syncharts.driver.loading import load_model
from syncharts.formats.json.json_format import write_json
from syncharts.formats.xml.xml_writer import write_xml
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine

SAVED = Path(__file__).parent / "version1"


@pytest.mark.parametrize("name", ["kettle.xml", "kettle.json"])
def test_a_saved_chart_still_means_the_same(name):
    loaded = load_model(SAVED / name)
    assert not loaded.report.diagnostics
    assert [(signal.name, signal.type) for signal in loaded.interface.outputs] == [
        ("Lamp", None),
        ("Beep", None),
        ("Peak", "double"),
        ("Cups", "integer"),
        ("Text", "string"),
        ("Brew", "Recipe"),
    ]
    assert [(t.source.name, t.target.name, t.kind, t.timing, t.count, t.history) for t in loaded.chart.transitions] == [
        ("Which?", "On", "weak", "instantaneous", 1, None),
        ("Which?", "Off", "weak", "non-instantaneous", 1, None),
        ("Off", "On", "weak", "delayed", 1, "deep"),
        ("Off", "On", "weak", "delayed", 3, "shallow"),
        ("Heating", "Done", "weak", "instantaneous", 1, None),
        ("Waiting", "Quiet", "terminate", "instantaneous", 1, None),
        ("Blinking", "Steady", "weak", "delayed", 1, None),
        ("Steady", "Dark", "terminate", "non-instantaneous", 1, None),
        ("On", "Off", "strong", "delayed", 1, None),
        ("On", "Off", "terminate", "instantaneous", 1, None),
    ]


@pytest.mark.parametrize("name", ["oven.xml", "oven.json"])
def test_a_saved_chart_with_data_time_and_levels_still_runs_the_same(name):
    loaded = load_model(SAVED / name)
    assert not loaded.report.diagnostics
    engine = ChartEngine(loaded.chart)
    assert [engine.react(given) for given in [{}, {"Set": "GRILL"}, {}, {"probe": 1024}, {}, {}, {}]] == [
        {"power": 15},
        {"power": 255},
        {"power": 255},
        {"power": 0},
        {"power": 0},
        {"power": 0, "Rang": 1},
        {"power": 0},
    ]


@pytest.mark.parametrize("chart", ["kettle", "oven"])
def test_both_spellings_are_one_chart_in_canonical_form(chart):
    from_xml, from_json = (load_model(SAVED / f"{chart}.{form}").document for form in ("xml", "json"))
    assert same_chart(from_xml, from_json)
    assert write_json(from_xml) == (SAVED / f"{chart}.json").read_text("utf-8")
    assert write_xml(from_json) == (SAVED / f"{chart}.xml").read_text("utf-8")


def test_the_saved_charts_use_every_field():
    used, known = set(), set()
    stack = [load_model(SAVED / name).document for name in ("kettle.xml", "oven.xml")]
    while stack:
        element = stack.pop()
        kind = StateElement if isinstance(element, ChartDocument) else type(element)
        layout = fields_of(type(element))
        known |= {(kind, key) for key in [*layout.attributes, *layout.children]}
        used |= {(kind, key) for key in written_attributes(element, None)}
        for child, items in written_children(element):
            used.add((kind, child.key))
            stack += items
    assert {key for _, key in known - used} <= {"description", "trigger"}
    assert {key for _, key in known} == {key for _, key in used}
