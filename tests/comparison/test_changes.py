import copy
import itertools
import json
import random
from pathlib import Path

import pytest

from benchmarks.charts import ring, wide
from syncharts.comparison import likeness, matching
from syncharts.comparison.alignment import out_of_order
from syncharts.comparison.change_wording import change_text
from syncharts.comparison.changes import changes_between
from syncharts.document import models
from syncharts.document.fields import fields_of
from syncharts.driver.loading import load_model, text_source
from syncharts.driver.translation import translate
from tests.support.paths import SAMPLES

CHART = """<syncchart name="C" period="10 ms">
<enum name="Mode" values="ECO, QUICK"/><constant name="N" type="uint8" value="30"/>
<host>type T; function f(integer) : integer; procedure p(integer)();</host>
<input name="A"/><input name="B"/><input name="V" type="integer"/><sensor name="level" type="uint4"/>
<output name="O"/><output name="P"/><output name="W" type="integer" combine="+"/>
<output name="mode" type="Mode" variable="true"/><relation>A # B</relation>
<signal name="L"/><variable name="x" type="uint8"/>
<state name="Off" initial="true">
  <entry effect="x := x + 1"/><exit effect="P"/>
  <transition to="On" trigger="A and not B" effect="mode := QUICK"/>
  <transition to="Deep" trigger="after(N ms)" guard="level > 2 and x = 3" effect="W(f(?V))"/>
</state>
<state name="On">
  <variable name="n" type="integer"/><during trigger="in(Deep)" effect="O"/><suspend trigger="L"/>
  <region name="Left">
    <state name="Idle" initial="true"><transition to="Deep" trigger="B" count="2"/></state>
    <state name="Deep"><entry effect="call p(n)()"/></state>
  </region>
  <region name="Right"><state name="Text" initial="true"><body>await A; emit P</body></state></region>
  <transition to="Off" trigger="after(1 s)" kind="strong"/>
</state>
<state name="Spare"/>
<assert never="Deep and held(2, A) and x > 1"/><assume always="not (O and B)"/>
</syncchart>"""
LEFT = CHART[CHART.index('  <region name="Left">') : CHART.index('  <region name="Right">')]


def replaced(text, *edits):
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new)
    return text


def texts(old, new):
    return [change_text(change) for change in changes_between(load_model(old), load_model(new))]


def changes(*edits):
    return texts(text_source(CHART), text_source(replaced(CHART, *edits)))


@pytest.mark.parametrize(
    "edits",
    [
        ("\n", "\n\n  <!-- a remark -->", "A and not B", "( A )&amp;&amp;!B"),
        ("x := x + 1", "x++", "x = 3", "x == 0x3", "mode := QUICK", "mode = Mode.QUICK", "f(?V)", "f(V)"),
        ('to="On"', 'to="On" kind="weak" timing="delayed" count="1" guard="true"', "<exit", '<exit trigger="tick"'),
        ('to="Deep"', 'to="On/Left/Deep"', "in(Deep)", "in(On/Deep)"),
        ('name="x" type="uint8"', 'name="x" type="uint8" init="0"', 'type="Mode"', 'type="Mode" init="ECO"'),
        ("after(1 s)", "after(1000 ms)", 'period="10 ms"', 'period="0.01s"', 'type="integer"', 'type="int32"'),
        ("A # B", "B # A", "await A; emit P", "await [A];\n % a remark\n emit P;"),
        ('<state name="Spare"/>', "", '<state name="Off"', '<state name="Spare"/><state name="Off"'),
        ('<state name="Off"', '<region><state name="Off"', '<state name="Spare"/>', '<state name="Spare"/></region>'),
    ],
)
def test_another_spelling_is_no_change(edits):
    assert changes(*edits) == []


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.xml")), ids=lambda path: path.stem)
def test_another_format_is_no_change(path):
    assert texts(path, text_source(translate(load_model(path), "json"), str(path.with_suffix(".json")))) == []


ONE_CHANGE = [
    (('<assume always="not (O and B)"/>', ""), "removed assume of C: always not (O and B)"),
    (
        ("held(2", "held(3"),
        "changed assert of C: never 'Deep and held(2, A) and x > 1' is now 'Deep and held(3, A) and x > 1'",
    ),
    (('name="C"', 'name="D"'), "renamed chart C to D"),
    (('period="10 ms"', 'period="5 ms"'), "changed chart C: period '10 ms' is now '5 ms'"),
    (('name="Spare"', 'name="Spare" description="Unused."'), "changed state Spare: description 'Unused.' is new"),
    (("Mode", "Programme"), "renamed enum Mode to Programme"),
    (("QUICK", "FAST"), "renamed value Mode.QUICK to FAST"),
    (("ECO, QUICK", "WOOL, ECO, QUICK"), "added value Mode.WOOL"),
    (('value="30"', 'value="40"'), "changed constant N: value '30' is now '40'"),
    (('"N"', '"WAIT"', "(N ms", "(WAIT ms"), "renamed constant N to WAIT"),
    ((" f(", " g(", "(f(", "(g("), "renamed function f to g"),
    (("type T;", ""), "removed type T"),
    (
        ('"A"', '"Go"', "A #", "Go #", "A and", "Go and", "await A", "await Go", "2, A", "2, Go"),
        "renamed input A to Go",
    ),
    (('<input name="A"/>', "", "<sensor", '<input name="A"/><sensor'), "moved input A: position '1' is now '3'"),
    (("uint4", "uint5"), "changed sensor level: type 'uint4' is now 'uint5'"),
    (('combine="+"', 'combine="max"'), "changed output W: combine '+' is now 'max'"),
    (('combine="+"', 'combine="+" init="2"'), "changed output W: init '2' is new"),
    (
        ('type="Mode" variable="true"', 'type="Mode" variable="true" init="QUICK"'),
        "changed output mode: init 'Mode.QUICK' is new",
    ),
    (("A # B", "A => B"), "changed relation of C: text 'A # B' is now 'A => B'"),
    (('<signal name="L"/>', '<output name="L"/>'), "changed output L: element 'signal' is now 'output'"),
    (('name="x" type="uint8"', 'name="x" type="uint32"'), "changed variable x: type 'uint8' is now 'uint32'"),
    (('name="x"', 'name="x" shared="true"'), "changed variable x: shared 'false' is now 'true'"),
    (
        ('<variable name="n" type="integer"/>', "", "<signal", '<variable name="n" type="integer"/><signal'),
        "moved variable On/n to C",
    ),
    (('<variable name="n"', '<signal name="B"/><variable name="n"'), "added signal On/B"),
    (('name="Spare"', 'name="Spare" final="true"'), "changed state Spare: final 'false' is now 'true'"),
    (('name="Spare"', 'name="Extra"'), "renamed state Spare to Extra"),
    (("Deep", "Low"), "renamed state On/Deep to Low"),
    (('"On"', '"Running"'), "renamed state On to Running"),
    (
        ('<state name="Spare"/>', "", '<region name="Right">', '<region name="Right"><state name="Spare"/>'),
        "moved state Spare to On/Right",
    ),
    (
        ('<state name="Spare"/>', '<state name="Spare"><state name="In" initial="true"/></state>'),
        "added state Spare/In",
    ),
    (('name="Left"', 'name="First"'), "renamed region On/Left to First"),
    (
        (LEFT, "", '  <transition to="Off"', f'{LEFT}<transition to="Off"'),
        "moved region On/Right: position '2' is now '1'",
    ),
    (('<exit effect="P"/>', '<during effect="P"/>'), "changed during action of Off: element 'exit' is now 'during'"),
    (
        ('<exit effect="P"/>', "", '"Spare"/>', '"Spare"><exit effect="P"/></state>'),
        "moved exit action of Off to Spare: / P",
    ),
    (("<during", '<during immediate="false"'), "changed during action of On: immediate 'true' is now 'false'"),
    (("<suspend", '<suspend immediate="true"'), "changed suspend of On: immediate 'false' is now 'true'"),
    (('<suspend trigger="L"/>', ""), "removed suspend of On: L"),
    (("emit P", "emit O"), "changed body of On/Text: text 'await A; emit P' is now 'await A; emit O'"),
    (("x = 3", "x = 4"), "changed transition Off -> On/Deep: guard 'level > 2 and x = 3' is now 'level > 2 and x = 4'"),
    (("x + 1", "x + uint32(1)"), "changed entry action of Off: effect 'x := x + 1' is now 'x := x + uint32(1)'"),
    (('count="2"', ""), "changed transition On/Idle -> On/Deep: count '2' is now '1'"),
    (('to="On"', 'to="On" history="deep"'), "changed transition Off -> On: history 'deep' is new"),
    ((' kind="strong"', ""), "changed transition On -> Off: kind 'strong' is now 'weak'"),
    (
        ('to="Off"', 'to="Off" timing="non-instantaneous"'),
        "changed transition On -> Off: timing 'delayed' is now 'non-instantaneous'",
    ),
    (('to="Off"', 'to="Spare"'), "changed transition On -> Spare: target 'Off' is now 'Spare'"),
    (("after(1 s)", "after(995 ms)"), "changed transition On -> Off: trigger 'after(1 s)' is now 'after(995 ms)'"),
    (
        ('<state name="Spare"/>', '<state name="Spare"><transition to="New" trigger="A"/></state><state name="New"/>'),
        "added state New: with transition Spare -> New: A",
    ),
]


@pytest.mark.parametrize(("edits", "expected"), ONE_CHANGE, ids=[text for _, text in ONE_CHANGE])
def test_one_edit_is_one_change(edits, expected):
    assert changes(*edits) == [expected]


def test_every_field_of_a_chart_file_is_compared():
    """A field that the format gains needs a place in the outline, a case in this file, and then its name here."""
    elements = [one for one in vars(models).values() if isinstance(one, type) and issubclass(one, models.Element)]
    keys = {key for one in elements for key in (*fields_of(one).attributes, *fields_of(one).children)}
    compared = """name description type init combine variable values value shared text trigger guard effect immediate to
        kind timing count history states run bind signals variables entry during exit suspend body regions initial final
        conditional transitions period enums host constants inputs sensors outputs relations
        asserts assumes always never"""
    assert keys == {*compared.split(), "version"}


def test_a_change_of_priority_is_one_change():
    old = ring(4)
    new = copy.deepcopy(old)
    new["states"][2]["transitions"].reverse()
    assert texts(old, new) == ["changed transition S2 -> S1: priority '2' is now '1'"]


def test_a_default_that_follows_from_an_edit_is_no_further_change():
    spare = '<state name="Spare"{}><transition to="On" trigger="A"/><transition to="Off"/></state>'
    old, new = (replaced(CHART, '<state name="Spare"/>', spare.format(flag)) for flag in ("", ' conditional="true"'))
    assert texts(text_source(old), text_source(new)) == ["changed state Spare: conditional 'false' is now 'true'"]


def test_a_new_type_that_makes_a_conversion_needless_is_one_change():
    old = replaced(CHART, "f(?V)", "integer(x | 1)")
    new = replaced(old, 'name="x" type="uint8"', 'name="x" type="uint32"')
    assert texts(text_source(old), text_source(new)) == ["changed variable x: type 'uint8' is now 'uint32'"]


def test_a_state_that_is_replaced_by_an_unlike_one_is_not_renamed():
    spare = '<state name="Spare"><entry effect="O"/><transition to="Off" trigger="A"/></state>'
    other = '<state name="Other"><exit effect="P"/><during effect="L"/></state>'
    old, new = (text_source(replaced(CHART, '<state name="Spare"/>', state)) for state in (spare, other))
    assert texts(old, new) == ["removed state Spare", "added state Other"]


def test_states_that_swap_their_names_are_renamed():
    old = ring(6)
    new = json.loads(replaced(json.dumps(old), "S1", "T", "S4", "S1", "T", "S4"))
    assert texts(old, new) == ["renamed state S1 to S4", "renamed state S4 to S1"]


def test_a_renaming_that_captures_a_use_is_not_taken_for_harmless():
    old = replaced(
        CHART, '<variable name="n"', '<signal name="Own"/><variable name="n"', 'trigger="B"', 'trigger="Own"'
    )
    found = texts(text_source(old), text_source(replaced(old, "Own", "O")))
    assert "changed during action of On: effect reads the same, but what it names differs" in found


def test_the_changes_of_a_chart_that_is_run_are_found_inside_it():
    Path("new").mkdir()
    Path("new/lamps.xml").write_text(Path("lamps.xml").read_text())
    Path("new/toggle.xml").write_text(Path("toggle.xml").read_text().replace('name="Toggle"', 'name="Flip"'))
    found = texts("lamps.xml", "new/lamps.xml")
    assert found and all(text.startswith("renamed state") and text.endswith("/Toggle to Flip") for text in found)


def test_run_and_bind_count_by_what_they_bring_about():
    def chart(run, bind):
        state = {"name": "S", "initial": True, "run": run, "bind": bind}
        return {"name": "C", "inputs": ["A", "B"], "outputs": ["O"], "states": [state]}

    Path("inner.strl").write_text("module Inner: input I; output Q; every I do emit Q end end module")
    for run, bind in (("toggle.xml", "A/Pressed, O/On"), ("inner.strl", "A/I, O/Q")):
        assert texts(chart(run, bind), chart(f"./{run}", ", ".join(bind.split(", ")[::-1]))) == []
        other = bind.replace("A/", "B/")
        assert texts(chart(run, bind), chart(run, other)) == [f"changed run of S: bind '{bind}' is now '{other}'"]


@pytest.mark.parametrize("make", [ring, wide])
def test_matching_grows_linearly_even_if_every_name_changes(make, monkeypatch):
    steps = []
    for owner, name in ((matching._Matcher, "_said"), (matching._Matcher, "_whole"), (likeness.Likeness, "_name")):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, original=original: steps.append(0) or original(*given))
    counts = []
    for size in (20, 200):
        old = load_model(make(size))
        new = load_model(json.loads(json.dumps(make(size)).replace("S", "T").replace('"L', '"M')))
        steps.clear()
        found = changes_between(old, new)
        assert {change.kind for change in found} == {"renamed"}
        assert len(found) == len(old.chart.states) - 1 + len(old.chart.root.signals)
        counts.append(len(steps))
    assert counts[1] <= 11 * counts[0]


def test_the_fewest_items_are_out_of_order():
    rng = random.Random(0)
    for _ in range(100):
        ranks = rng.sample(range(8), 6)
        kept = [rank for place, rank in enumerate(ranks) if place not in out_of_order(ranks, [1] * 6)]
        longer = itertools.combinations(ranks, len(kept) + 1)
        assert kept == sorted(kept) and not any(list(one) == sorted(one) for one in longer)
