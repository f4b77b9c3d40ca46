"""What a newcomer gets wrong, and whether the message names the cause and the fix."""

import json
from pathlib import Path

import pytest

from tests.support.commands import syncharts


def checked(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return syncharts("check", name)


@pytest.mark.parametrize("statement", ["emit Lost", "sustain Lost", "exit Lost", "run Lost", "call Lost()()"])
def test_an_unknown_name_is_pointed_at(statement):
    result = checked("m.strl", f"module M:\n{statement}\nend module")
    assert result.err.startswith(f"m.strl:2:{statement.index('Lost') + 1}: error: unknown")


def test_a_doubtful_encoding_is_a_warning():
    result = checked("m.strl", "module M: % дверь\nhalt end module".encode("cp1251"))
    assert result.status == 0
    assert result.err.startswith("m.strl:1: warning: this line is not UTF-8")


def test_a_run_with_numbers_that_json_lacks_is_strict_json_and_replays():
    Path("m.strl").write_text("module M: input I: double; output O: double; sustain O(?I) end module")
    Path("given.esi").write_text("I(nan); I(-inf); I(inf);")
    syncharts("simulate", "m.strl", "given.esi", "-o", "run.jsonl")
    lines = Path("run.jsonl").read_text().splitlines()
    assert [json.loads(line)["out"]["O"] for line in lines] == ["nan", "-inf", "inf"]
    assert syncharts("test", "m.strl", "run.jsonl").status == 0


def chart_with(attribute):
    return f"""<syncchart name="C"><input name="A"/><output name="W" type="integer"/><variable name="x" type="integer"/>
    <state name="S" initial="true"><transition to="S" {attribute}/></state></syncchart>"""


@pytest.mark.parametrize(
    ("attribute", "fix"),
    [
        ('trigger="A / W"', "'effect'"),
        ('trigger="#A"', 'timing="instantaneous"'),
        ('trigger="3 A"', 'count="3"'),
        ('trigger="A [x > 1]"', "'guard'"),
        ('trigger="A, W"', "'and' or 'or'"),
        ('guard="(x > 1) = True"', "write 'true'"),
        ('effect="W := 3"', "W(value)"),
        ('effect="x := x – 1"', "write '-'"),
        ('effect="x := x–1"', "write '-'"),
        ('priority="1"', "order"),
    ],
)
def test_a_habit_from_diagrams_or_from_c_gets_its_fix(attribute, fix):
    assert fix in checked("c.xml", chart_with(attribute)).err.partition("hint:")[2]


def test_a_comment_in_an_effect_gets_a_warning_and_a_remainder_none():
    assert "warning: '%' starts a comment" in checked("c.xml", chart_with('effect="x := 1 % start over"')).err
    assert checked("c.xml", chart_with('effect="x := x % 2"')).err == ""


@pytest.mark.parametrize(
    ("statement", "fix"),
    [
        ("emit O, O", "emit A; emit B"),
        ("emit O = 3", "emit S(3)"),
        ("signal S; halt", "signal S in"),
        ("var x := 0 in halt end", "x := 0 : integer"),
        ("var x : uint8_t in halt end", "'uint8'"),
        ("( halt || halt )", "[ and ]"),
        ("# note\nhalt", "%"),
        ("while true do pause end", "'loop'"),
    ],
)
def test_a_habit_from_another_language_gets_its_fix(statement, fix):
    assert fix in checked("m.strl", f"module M: output O;\n{statement}\nend module").err.partition("hint:")[2]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("c.yaml", "name: C\n", "a chart is XML, JSON"),
        ("c.json", "```json\n{}\n```\n", "Markdown"),
        (
            "c.json",
            '{"name": "C", "states": [{"name": "S", "initial": true}], "inputs": [{"name": "A",\n"type": "T"}]}',
            "c.json:2:10: error: unknown type",
        ),
    ],
)
def test_the_message_names_the_cause(name, text, words):
    assert words in checked(name, text).err
