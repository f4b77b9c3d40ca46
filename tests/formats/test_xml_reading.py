import pytest

from syncharts.document.canonical import same_chart
from syncharts.driver.loading import load_model, text_source
from syncharts.translator.support import limits
from tests.support.charts import bare, chart_of, errors_of, in_state, only_error, text_at

PLAIN = """<syncchart name="C">
  <input name="A"/>
  <output name="O"/>
  <state name="S 1" initial="true">
    <body>await A; emit O</body>
    <transition to="S 1" kind="strong" trigger="A"/>
  </state>
</syncchart>
"""
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'

FORMS = {
    "blank lines first": '\n\n  <?xml version="1.0"?>\n' + PLAIN,
    "comment first": '<!-- licence -->\n<?xml version="1.0"?>\n' + PLAIN,
    "stale encoding": '<?xml version="1.0" encoding="UTF-16"?>' + PLAIN,
    "default namespace": PLAIN.replace("<syncchart", '<syncchart xmlns="urn:any"'),
    "prefix": PLAIN.replace("<", "<c:").replace("<c:/", "</c:").replace(' name="C"', ' xmlns:c="urn:c" name="C"'),
    "schema": PLAIN.replace("<syncchart", f'<syncchart {XSI} xsi:noNamespaceSchemaLocation="a.xsd"'),
    "undeclared xsi": PLAIN.replace("<syncchart", '<syncchart xsi:noNamespaceSchemaLocation="a.xsd"'),
    "comments": PLAIN.replace(">", "><!-- <a> --><?pi <b>?>").replace("A;", "A<!-- c -->;"),
    "CDATA": PLAIN.replace("await A; emit O", "\n<![CDATA[await A;]]> emit O\n"),
    "capitals": PLAIN.replace("true", "True").replace("strong", "Strong"),
    "digit for true": PLAIN.replace("true", "1"),
    "padding": PLAIN.replace('="', ' = " ').replace('"/>', '\t" />'),
    "single quotes": PLAIN.replace('"', "'"),
    "no-break spaces": "\xa0"
    + PLAIN.replace(" ", "\xa0").replace("await\xa0A;\xa0emit\xa0O", "await A; emit O")
    + "\xa0",
    "other order": PLAIN.replace('  <input name="A"/>\n', "").replace("</state>", '</state><input name="A"/>'),
    "one region": PLAIN.replace("<state", "<region><state").replace("</state>", "</state></region>"),
    "defaults": PLAIN.replace('trigger="A"', 'trigger="A" timing="delayed" count="1" guard=""'),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_that_people_save_read_alike(form):
    assert same_chart(bare(load_model(text_source(FORMS[form])).document), load_model(text_source(PLAIN)).document)


@pytest.mark.parametrize(
    ("content", "cause", "fix"),
    [
        ('<during guard="?V < 3" effect="O"/>', "bare '<'", "&lt;"),
        ("<body>if ?V < 3 then emit O end</body>", "bare '<'", "&lt;"),
        ("<body>if ?V <x then emit O end</body>", "bare '<'", "&lt;"),
        ('<during trigger="A && A" effect="O"/>', "bare '&'", "'and'"),
        ('<during trigger="A &A" effect="O"/>', "bare '&'", "&amp;"),
        ("<during effect=O/>", "plain quotes", 'name="value"'),
        ('<during effect="O/>', "never closed", "closing quote"),
        ('<during effect="O"', "not closed", "/>"),
        ('<during effect="O" effect="O"/>', "'effect' appears twice", "keep one"),
        ('<during effect="O" description="&nbsp;"/>', "no entity &nbsp;", "character itself"),
        ("<!-- to do", "comment is never closed", "-->"),
        ('<entry effect="O"/> hello', "stray text 'hello'", "comment"),
        ('<transition to="S" triger="A"/>', "unknown attribute 'triger'", "'trigger'"),
        ('<transition target="S"/>', "unknown attribute 'target'", "'to'"),
        ('<transition to="S" place="x"/>', "unknown attribute 'place'", "may have"),
        ('<transtion to="S"/>', "unknown element <transtion>", "'transition'"),
        ('<input name="B"/>', "unknown element <input>", "directly in <syncchart>"),
        ("<description>x</description>", "unknown element <description>", "as an attribute"),
        ('<transition to="S" kind="strng"/>', "strong, weak or terminate, not 'strng'", "'strong'"),
        ('<state name="T" initial="yes"/>', "true or false, not 'yes'", "'true'"),
        ('<transition to="S" count="0"/>', "whole number from 1", ""),
        ("<transition/>", "needs the attribute 'to'", "target"),
        ('<entry effect=" "/>', "'effect' of <entry> is empty", ""),
        ('<suspend trigger="A"/><suspend trigger="A"/>', "only one <suspend>", ""),
        ("<body/>", "expected a statement", ""),
        ("\x01", "U+0001", "remove"),
    ],
)
def test_a_slip_gets_one_message_with_its_cause_and_fix(content, cause, fix):
    error = only_error(in_state(content))
    assert cause in error.message
    assert fix in error.hint
    assert error.location.line == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY a "b">]><syncchart name="&a;"/>', "DOCTYPE"),
        ('<syncchart name="a" version="2" novelty="x"/>', "up to format version 1"),
        ('<syncchart name="a"/><syncchart name="b"/>', "after the end"),
        ('<syncchart name="a">', "ends before <syncchart> is closed"),
        ("<chart/>", "must be <syncchart>"),
        pytest.param("<a>" * 5000, "nested too deeply", id="deep and open"),
        pytest.param("<a>" * 2049 + "</a>" * 2049, "nested too deeply", id="deep"),
        pytest.param("<a>" * 2048 + "</a>" * 2048, "must be <syncchart>", id="as deep as libxml2 allows"),
        ('<?xml version="1.0" encod', "declaration is not closed"),
    ],
)
def test_a_file_that_is_no_chart_of_ours(text, cause):
    assert cause in only_error(text).message


def test_an_unclosed_element_names_both_places():
    error = only_error(in_state('<transition to="S">'))
    assert (error.location.line, error.notes[0][0].line) == (5, 4)


@pytest.mark.parametrize(
    "content",
    [
        '<transition to="S"\n  trigger="A"\n  effect="O, Q"/>',
        "<transition to='S' trigger='  A and\n\n Q'/>",
        '<during guard="?V &lt; 1 and ?V &#62; Q" effect="O"/>',
        "<body>\n\n if ?V &lt; 3 then\n emit O; O:pause; present Q end end</body>",
        "<body> <![CDATA[\n if ?V < 3 then\n present Q end end]]></body>",
        "<body><!-- <x>\n --> pause; <!-- y --> present Q end</body>",
    ],
)
def test_an_error_points_at_its_very_character(content):
    assert text_at(only_error(in_state(content)).location).startswith("Q")


def test_lines_are_right_past_65535():
    assert only_error(in_state("\n" * 70_000 + '<transition to="T"/>')).location.line == 70_004


def test_errors_of_every_stage_come_in_one_run():
    lines = [
        '<transition to="S" triger="A"/>',
        '<transition to="T" trigger="A"/>',
        '<entry effect="O(1)"/>',
        '<entry effect="O O"/>',
        '<state name="Inner"/>',
    ]
    assert [error.location.line for error in errors_of(in_state("\n".join(lines)))] == [3, 4, 5, 6, 7]


def test_a_flood_of_errors_is_cut_short():
    errors = errors_of(in_state("<nonsense/>\n" * 5000))
    assert len(errors) == 101
    assert "reading stops here" in errors[-1].message


def nested(levels):
    opening, closing = '<region><state name="S" initial="true">', "</state></region>"
    return f'<syncchart name="C">{opening * levels}{closing * levels}</syncchart>'


def test_nesting_works_up_to_the_limit():
    assert len(chart_of(nested(limits.STATE_NESTING)).states) == limits.STATE_NESTING + 1
    assert "limit" in only_error(nested(limits.STATE_NESTING + 1)).message


@pytest.mark.parametrize(
    ("content", "hint"),
    [
        *[(f'<{tag} effect="O" count="3"/>', "only a transition can count") for tag in ("entry", "during", "exit")],
        ('<during effect="O" trigger="3 A"/>', "only a transition can count"),
        ('<suspend trigger="3 A"/>', "only a transition can count"),
        ('<transition to="S" trigger="3 A"/>', 'as in count="3"'),
        ('<during effect="O" trigger="# A"/>', 'immediate="true"'),
        ('<entry effect="O" trigger="# A"/>', "have no timing"),
        ('<suspend trigger="A [true]"/>', "a suspension tests only signals"),
        ('<suspend trigger="A" guard="true"/>', "a suspension tests only signals"),
        ('<suspend trigger="A / O"/>', "a suspension has no effect"),
    ],
)
def test_a_hint_names_only_what_its_element_can_have(content, hint):
    assert hint in only_error(in_state(content)).hint
