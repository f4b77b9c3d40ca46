import json

import jsonschema
import pytest
from lxml import etree

from syncharts.document.schemas import json_schema, xml_schema
from syncharts.driver.loading import load_model
from syncharts.formats.json.json_format import write_json
from syncharts.formats.xml.xml_writer import write_xml
from tests.support.charts import in_state
from tests.support.paths import ROOT

CHARTS = sorted(
    path
    for folder in ("samples", "tests/formats/version1")
    for path in (ROOT / folder).iterdir()
    if path.suffix in (".xml", ".json")
)


def valid_xml(text):
    return etree.XMLSchema(etree.fromstring(xml_schema().encode())).validate(etree.fromstring(text.encode()))


def valid_json(data):
    return jsonschema.Draft7Validator(json.loads(json_schema())).is_valid(data)


@pytest.mark.parametrize(("kind", "name"), [("xml", "syncchart.xsd"), ("json", "syncchart.schema.json")])
def test_the_stored_schema_is_current(kind, name):
    current = xml_schema() if kind == "xml" else json_schema()
    assert (ROOT / "schemas" / name).read_text("utf-8") == current, f"run: syncharts schema {kind} > schemas/{name}"


def test_the_json_schema_is_one():
    jsonschema.Draft7Validator.check_schema(json.loads(json_schema()))


@pytest.mark.parametrize("path", CHARTS, ids=lambda path: path.name)
def test_charts_are_valid_as_saved_and_as_written(path):
    saved = path.read_text("utf-8")
    assert valid_xml(saved) if path.suffix == ".xml" else valid_json(json.loads(saved))
    document = load_model(path).document
    assert valid_xml(write_xml(document))
    assert valid_json(json.loads(write_json(document)))


def test_children_come_in_any_order():
    assert valid_xml(in_state('<transition to="S">\n</transition><exit effect="O"/><transition to="S"/>'))


@pytest.mark.parametrize(
    "content",
    [
        "<transition/>",
        '<transition to="S" kind="x"/>',
        '<entry effect="O" x="1"/>',
        "<x/>",
        '<exit effect="O">O</exit>',
    ],
)
def test_the_xsd_refuses_mistakes(content):
    assert not valid_xml(in_state(content))


@pytest.mark.parametrize("members", [{"x": 1}, {"states": [{}]}, {"inputs": [3]}, {"version": 2}, {"suspend": "A"}])
def test_the_json_schema_refuses_mistakes(members):
    assert not valid_json({"name": "C", **members})


@pytest.mark.parametrize(
    ("count", "valid"),
    [
        *[(count, True) for count in (1, 2147483647, "N", "2 * N", "0x10", "1+2", "-1 + 3", "-(-3)")],
        *[(count, False) for count in (0, -1, 1.5, 2147483648, "0", "-1", "1.5", "")],
    ],
)
def test_a_count_is_a_positive_number_or_an_expression(count, valid):
    assert valid_xml(in_state(f'<transition to="S" count="{count}"/>')) == valid
    assert valid_json({"name": "C", "states": [{"name": "S", "transitions": [{"to": "S", "count": count}]}]}) == valid
