import io
import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from vcd.reader import TokenKind, tokenize

from syncharts.files.decoding import decode_lines
from syncharts.traces.reading import parse_trace
from syncharts.traces.steps import TraceInstant
from syncharts.traces.writing import trace_writer
from syncharts.translator.data.runtime import single
from tests.support.charts import chart_of
from tests.support.ports import PORTS, interface

VALUES = {
    "N": st.integers(-(2**31), 2**31 - 1),
    "T": st.booleans(),
    "F": st.floats(width=32),
    "D": st.floats(),
    "S": st.text() | st.text('";%()=\\ \n\r\0\x1a\x85\u2028\ufeffjson'),
    "H": st.none() | st.booleans() | st.integers() | st.text() | st.lists(st.integers()),
}
INPUTS = st.fixed_dictionaries({}, optional={"A": st.just(True), "開": st.just(True), **VALUES})
OUTPUTS = st.fixed_dictionaries({}, optional={"O": st.just(True), **{f"O{n}": v for n, v in VALUES.items()}})
HOSTILE = ["</script>", "*/", "$end", "a $end b", '"quoted"', "tab\there", "new\nline", "back\\slash", "Tür 開"]


def written(format_name, run, model=None, chart=None):
    out = io.StringIO()
    writer = trace_writer(format_name, out, model or interface(), chart)
    for step in run:
        if step == "reset":
            writer.reset()
        else:
            writer.instant(TraceInstant(*step))
    writer.close()
    return out.getvalue()


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(st.just("reset") | st.tuples(INPUTS, st.none() | OUTPUTS), max_size=3))
@example([({"F": single(3.4028234e38), "D": -0.0, "S": ""}, {"OF": single(1e-45), "OD": 5e-324, "OS": " "})])
def test_what_is_written_is_read_back(run):
    for format_name in ("jsonl", "eso"):
        lines = decode_lines([written(format_name, run).encode()], "t")
        read = ["reset" if step.reset else (step.inputs, step.outputs) for step in parse_trace(lines, "t", PORTS)]
        assert repr(read) == repr(run)


RUN = [({"A": True, "F": single(0.1)}, {"OT": True}, ["On", "On/Idle"]), "reset", ({}, {}, [])]


def test_json_lines():
    assert written("jsonl", RUN).splitlines() == [
        '{"in": {"A": true, "F": 0.1}, "out": {"OT": true}, "states": ["On", "On/Idle"]}',
        '{"reset": true}',
        '{"in": {}, "out": {}, "states": []}',
    ]


def test_esterel_trace():
    assert written("eso", RUN) == "A F(0.1) % Output: OT(true);\n! reset;\n% Output:;\n"


def test_table():
    assert written("text", RUN).splitlines() == [
        "   1  in: A F(0.1)                      out: OT(true)                      states: On, On/Idle",
        "reset",
        "   1  in: -                             out: -                             states: -",
    ]


@pytest.mark.parametrize("format_name", ["text", "jsonl", "eso"])
def test_an_instant_is_one_line_whatever_the_names(format_name):
    assert len(written(format_name, [({"S": "\n\u2028\x1b"}, {}, HOSTILE)]).splitlines()) == 1


def waves(text):
    """The changes of each variable, read word by word as the standard describes, and the time at the end."""
    words, scope, names, changes, time = iter(text.split()), [], {}, {}, None
    for word in words:
        if word in ("$timescale", "$version", "$scope", "$upscope", "$var", "$enddefinitions"):
            arguments = list(iter(words.__next__, "$end"))
            if word == "$var":
                _, _, code, name = arguments
                assert re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name)
                names[code] = ".".join([*scope[1:], name])
            scope = [*scope, arguments[1]] if word == "$scope" else scope[:-1] if word == "$upscope" else scope
        elif word.startswith("#"):
            assert time is None or int(word[1:]) > time
            time = int(word[1:])
        elif word not in ("$dumpvars", "$end"):
            value, code = (word[1:], next(words)) if word[0] in "brs" else (word[0], word[1:])
            changes.setdefault(names[code], {})[time] = value
    assert len(set(names.values())) == len(names)
    return changes, time


def test_waveform_of_signals_and_values():
    run = [({"A": True, "N": -2, "Level": 5}, {}), ({"A": True}, {"OF": single(0.1), "OS": "a b"}), "reset", ({}, {})]
    text = written("vcd", run)
    changes, end = waves(text)
    assert end == 3
    assert changes["reset"] == {0: "0", 2: "1"}
    assert changes["inputs.A"] == {0: "1", 2: "0"}
    assert changes["inputs.N"] == {0: "1", 1: "0"}
    assert changes["inputs.N_value"] == {0: "1" * 31 + "0"}
    assert changes["inputs.Level"] == {0: "101", 2: "0"}
    assert changes["outputs.ON_value"] == {0: "x"}
    assert changes["outputs.OF_value"] == {0: "0", 1: "0.1"}
    assert changes["outputs.OS_value"] == {0: "", 1: r"a\x20b"}
    assert "$date" not in text
    assert sum(token.kind is TokenKind.VAR for token in tokenize(io.BytesIO(text.encode()))) == len(changes)


def test_waveform_of_states_keeps_any_name_as_text():
    states = [{"name": name, "initial": name == HOSTILE[0]} for name in HOSTILE]
    regions = [{"name": "$end", "states": states}, {"name": "end", "states": [{"name": "Only", "initial": True}]}]
    chart = chart_of({"name": "$end </script>", "regions": regions})
    run = [({}, {}, [state.path]) for state in chart.root.regions[0].states] + [({}, {}, [])]
    changes, _ = waves(written("vcd", run, chart.interface, chart))
    assert list(changes["states.end"].values()) == [
        *("</script>", "*/", "$end", r"a\x20$end\x20b", '"quoted"'),
        *(r"tab\\there", r"new\\nline", r"back\\slash", r"Tür\x20開", ""),
    ]


def test_waveform_of_no_instants():
    assert waves(written("vcd", []))[1] == 0
