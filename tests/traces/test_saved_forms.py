"""Every reader gives the same result however an editor has saved the file."""

import unicodedata

import pytest

from syncharts.driver.loading import load_model
from syncharts.formats.json.json_format import write_json
from syncharts.traces.ports import Ports
from syncharts.traces.reading import read_trace
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from tests.support.kixs import kixs

XML = """\
<?xml version="1.0" encoding="UTF-8"?>
<syncchart name="Tür">
  <input name="Öffnen"/>
  <output name="Größe" type="integer"/>
  <state name="Zu" initial="true">
    <transition to="Geöffnet" trigger="Öffnen" effect="Größe(2)"/>
  </state>
  <state name="Geöffnet"/>
</syncchart>
"""
KIXS = kixs("""\
  <signals name="Öffnen" isInput="true"/><signals name="Größe" type="int" isOutput="true"/>
  <regions><states id="Zu" isInitial="true"><outgoingTransitions label="Öffnen / Größe(2)" targetState="~Auf"/></states>
  <states id="Auf"/></regions>""")
SCXML = """\
<?xml version="1.0" encoding="UTF-8"?>
<scxml xmlns="http://www.w3.org/2005/07/scxml" name="Tür">
  <state id="Zu"><transition event="Öffnen" target="Geöffnet"><send event="Größe"/></transition></state>
  <state id="Geöffnet"/>
</scxml>
"""
ESTEREL = (
    "% Öffnet\nmodule Tür:\ninput Öffnen;\noutput Größe : integer;\n  await Öffnen;\n  emit Größe(2)\nend module\n"
)
TRACES = {
    "jsonl": '{"in": {}, "out": {}}\n  {"in": {"Öffnen": true}, "out": {"Größe": 2}}\n',
    "eso": "% Output:\n;\n  Öffnen\n% Output: Größe(2)\n;\n",
}
FORMS = {
    "plain": lambda text: text.encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "one stray byte": lambda text: text.encode().replace("ö".encode(), b"\xf6", 1),
    "returns": lambda text: text.replace("\n", "\r").encode(),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 2).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: f"\n \n{text}\n\n".encode(),
    "tabs": lambda text: text.replace("  ", "\t").replace("\n", " \n").encode(),
    "no-break spaces": lambda text: text.replace("  ", "\u00a0 ").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "decomposed once": lambda text: text.replace("ö", "o\u0308", 1).replace("Ö", "O\u0308", 1).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_scxml(form, tmp_path):
    (path := tmp_path / "my model.SCXML").write_bytes(FORMS[form](SCXML))
    engine = ReferenceEngine(load_model(path).program())
    assert [engine.react(inputs) for inputs in ({}, {"Öffnen": True})] == [{}, {"Größe": True}]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("extension", ["xml", "JSON", "kixs", "Strl"])
def test_models_and_traces(extension, form, tmp_path):
    def save(name, text, form):
        (tmp_path / name).write_bytes(FORMS[form](text))
        return tmp_path / name

    texts = {"xml": XML, "kixs": KIXS, "Strl": ESTEREL}
    text = texts.get(extension) or write_json(load_model(save("plain.xml", XML, "plain")).document)
    loaded = load_model(save(f"my model.{extension}", text, form))
    for trace_extension, trace in TRACES.items():
        engine = ReferenceEngine(loaded.program())
        steps = list(read_trace(save(f"my trace.{trace_extension}", trace, form), Ports(loaded.interface)))
        assert [engine.react(step.inputs) for step in steps] == [step.outputs for step in steps] == [{}, {"Größe": 2}]
