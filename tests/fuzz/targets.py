"""A target for each reader: valid inputs to start from, how to change them, and how to read them."""

import io
import json
import os
import traceback
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from syncharts.driver.loading import load_model
from syncharts.files.decoding import decode, decode_lines
from syncharts.formats.json.json_format import from_data
from syncharts.formats.xml.xml_writer import write_xml
from syncharts.traces.expectations import differences
from syncharts.traces.reading import parse_trace
from syncharts.traces.steps import TraceInstant
from syncharts.traces.writing import FORMATS, trace_writer
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.diagnostics import NOWHERE, Location, ModelError, Report, Source, refusal
from syncharts.translator.support.limits import deep_recursion
from syncharts.translator.support.usage_errors import UsageError
from syncharts.verification.properties import given_properties
from syncharts.verification.watched_subjects import WatchedSubject
from tests.fuzz import mutation
from tests.support.kixs import KETTLE
from tests.support.paths import ROOT, SAMPLES
from tests.support.ports import PORTS, interface
from tests.support.random_charts import random_chart
from tests.support.random_programs import random_program
from tests.support.random_scxml import random_scxml

TRACES = ROOT / "tests" / "formats" / "traces1"
RANDOM_SEEDS = 8

# The pieces of Esterel in a chart, a line each, in the order in which `read_fragments` places them.
FRAGMENTS = (
    "A and not [B or pre(A)]\n?V * 2 > x mod 3 or f(pre(?V)) = K\nO, W(-?V + 1); x := x / 2, call P(x)(1.5)\n-7\n"
    "A # B\ntype T; function f(integer): integer; procedure P(integer)(double); constant K: integer\n"
    "loop await 2 A; emit O; L: pause end\nA/Pressed, O/On"
)

# Properties of the chart below, whose names are ambiguous in each possible way.
PROPERTIES = [
    "Go\nand not\n[Done or pre(Go)]\n=> Busy/Idle",
    '(tick and "Done")\nor "say ""hi"""\nor Maybe\n=> pre(Inner)\n=> false',
    "not not Level\nand (Rest/Idle\nor Étape\nor End)\nand true",
]
WATCHED = """<syncchart name="Watched">
<input name="Go"/><input name="Level" type="integer"/><host>sensor Heat : integer;</host><output name="Done"/>
<state name="Busy" initial="true"><signal name="Inner"/><signal name="Twice"/>
  <state name="Idle" initial="true"><transition to="End" trigger="Level" effect="Inner, Go"/></state>
  <state name="End" final="true"/><transition to="Maybe" kind="terminate" effect="Done"/></state>
<state name="Maybe" conditional="true"><transition to="Rest"/></state>
<state name="Rest"><signal name="Twice"/><state name="Idle" initial="true"/>
  <state name="Done"/><state name="Étape"/><state name='say "hi"'/></state>
</syncchart>"""


class Target(NamedTuple):
    seeds: Callable
    structure: Callable
    read: Callable


def saved(folder, pattern):
    return [path.read_text("utf-8") for path in sorted(folder.glob(pattern))]


def xml_seeds(rng):
    made = [write_xml(from_data(random_chart(rng), Report())) for _ in range(RANDOM_SEEDS)]
    return saved(SAMPLES, "*.xml") + made


def json_seeds(rng):
    return saved(SAMPLES, "*.json") + [json.dumps(random_chart(rng), indent=1) for _ in range(RANDOM_SEEDS)]


def kixs_seeds(_):
    """The same chart three times: with parsed actions, in the older version, and with labels alone."""
    labelled = KETTLE.replace('label="2 Tick"', 'label="# pre(?Degrees) : 2 > limit or not Tick / Boils(1), Hot"')
    return [KETTLE, KETTLE.replace("kexpressions", "expressions").replace("0.2.4", "0.2.3"), labelled]


def scxml_seeds(rng):
    return saved(SAMPLES, "*.scxml") + [random_scxml(rng.random(), timeouts=True) for _ in range(RANDOM_SEEDS)]


def esterel_seeds(rng):
    return saved(SAMPLES, "*.strl") + [random_program(rng) for _ in range(2 * RANDOM_SEEDS)]


def model_reader(extension):
    # The name puts the input beside the samples, which it may run.
    return lambda data: load_model(decode(data, str(SAMPLES / f"fuzzed.{extension}"))).program()


def read_fragments(data):
    pieces = data.decode(errors="replace").split("\n", 7)
    trigger, guard, effect, init, relation, host, body, bind = pieces + [""] * (8 - len(pieces))
    arrow = {"to": "Body", "trigger": trigger, "guard": guard, "effect": effect}
    chart = {
        "name": "Fragments",
        "host": host,
        "inputs": ["A", "B", {"name": "V", "type": "integer"}],
        "outputs": ["O", {"name": "W", "type": "integer", "init": init}],
        "relations": [relation],
        "variables": [{"name": "x", "type": "integer"}],
        "states": [
            {"name": "Start", "initial": True, "transitions": [arrow]},
            {"name": "Body", "body": body, "transitions": [{"to": "Run", "trigger": "B"}]},
            {"name": "Run", "run": "toggle.xml", "bind": bind},
        ],
    }
    model_reader("json")(json.dumps(chart, indent=1, ensure_ascii=False).encode())


@cache
def watched():
    return load_model(Source("watched.xml", WATCHED))


def read_property(data):
    """A property comes from the command line, so its message has no line. It must quote the property instead."""
    text = data.decode(errors="replace")
    watched().report = Report()
    try:
        [given] = given_properties(watched(), never=[text])
        WatchedSubject(watched(), [given], [], Effort(), None).logic()[1].holds(given)
    except UsageError as error:
        assert str(error).startswith(f"in never '{text}': ")
        raise refusal(Location(Source("--never", text), 1), str(error)) from None


def trace_reader(name):
    def read(data):
        writers = [trace_writer(format_name, io.StringIO(), interface()) for format_name in FORMATS]
        chunks = [data[start : start + 61] for start in range(0, len(data), 61)]
        for step in parse_trace(decode_lines(chunks, name), name, PORTS):
            differences(step.outputs, {"O": True, "ON": 1, "OD": 0.5, "OH": (1, 2)}, PORTS)
            PORTS.spell(step.outputs or {}).encode()
            for writer in writers:
                writer.instant(TraceInstant(step.inputs, {}))

    return read


TARGETS = {
    "xml": Target(xml_seeds, mutation.elements, model_reader("xml")),
    "json": Target(json_seeds, mutation.members, model_reader("json")),
    "kixs": Target(kixs_seeds, mutation.elements, model_reader("kixs")),
    "scxml": Target(scxml_seeds, mutation.elements, model_reader("scxml")),
    "esterel": Target(esterel_seeds, mutation.lines, model_reader("strl")),
    "fragments": Target(lambda _: [FRAGMENTS], mutation.lines, read_fragments),
    "property": Target(lambda _: PROPERTIES, mutation.lines, read_property),
    "jsonl": Target(lambda _: saved(TRACES, "*.jsonl"), mutation.records, trace_reader("fuzzed.jsonl")),
    "eso": Target(lambda _: saved(TRACES, "*.eso"), mutation.lines, trace_reader("fuzzed.eso")),
}


class Outcome(NamedTuple):
    """`finding` is empty for a model or a located error. Else it is the same for all inputs that hit one fault."""

    accepted: bool
    finding: str = ""
    details: str = ""


def attempt(target, data):
    try:
        with deep_recursion():
            try:
                target.read(data)
            except ModelError as error:
                return judge(error)
    except Exception as error:
        return Outcome(False, f"{type(error).__name__} at {origin(error)}", traceback.format_exc(limit=-30))
    return Outcome(True)


def judge(error):
    text = str(error)
    text.encode()
    errors = [diagnostic for diagnostic in error.diagnostics if diagnostic.severity == "error"]
    unlocated = [d for d in errors if d.location.source is NOWHERE.source or d.location.line < 1]
    if errors and not unlocated:
        return Outcome(False)
    words = unlocated[0].message.split("'")[0] if unlocated else "no error at all"
    return Outcome(False, f"unlocated: {words}", text)


def origin(error):
    """The innermost place in our own code."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if frame.filename.startswith((str(ROOT / "syncharts"), str(ROOT / "translator")))]
    frame = (ours or frames)[-1]
    return f"{os.path.relpath(frame.filename, ROOT)}:{frame.name}"
