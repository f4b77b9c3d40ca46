"""SCXML documents as charts: what they do, what the charts look like, and what is refused."""

import json
import re
from xml.sax.saxutils import quoteattr

import pytest

import syncharts
from syncharts.formats.scxml import macrostep_checks
from tests.campaigns.scxml_engines import compare
from tests.support.c_programs import run
from tests.support.scxml_interpreter import atomic_part, chart_run, scxml_run
from tests.support.tools import needs

HEAD = '<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0"{}>\n{}\n</scxml>'
X = '<datamodel><data id="x" expr="1"/></datamodel>'
DOUBLE, ADD = '<assign location="x" expr="x * 2"/>', '<assign location="x" expr="x + 1"/>'


def document(inside, attributes=""):
    """`<go E T/>` stands for a transition on the event E to T; `-` is none."""

    def transition(found):
        pairs = [("event", found[1]), ("target", found[2].replace("+", " "))]
        return "<transition" + "".join(f' {key}="{value}"' for key, value in pairs if value != "-")

    return HEAD.format(
        attributes, re.sub(r"<go (\S+) ([^\s/>]+)", transition, inside).replace("</go>", "</transition>")
    )


def visited(inside, events, attributes=""):
    """The atomic states at the start and after each event, and the outputs after a slash."""
    text = document(inside, attributes)
    steps = atomic_part(text, chart_run(syncharts.loads(text), [None if one == "-" else one for one in events.split()]))
    return " ".join("/".join(["+".join(sorted(states)), *sorted(outputs)]) for states, outputs in steps)


def chart(inside):
    return syncharts.loads(document(inside)).translate("xml")


def warnings(inside):
    return [one.message for one in syncharts.loads(document(inside)).warnings]


def parallel(*parts):
    return (
        '<parallel id="p">'
        + "".join(f'<state id="r{n}">{part}</state>' for n, part in enumerate(parts))
        + "</parallel>"
    )


def states(names):
    return "".join(f'<state id="{name}"/>' for name in names.split())


@pytest.mark.parametrize(
    ("inside", "events", "expected"),
    [
        # The inner transition wins, and a sibling's does not let the outer one follow.
        (f'<state id="P"><go e z/><state id="a"><go e b/></state>{states("b")}</state>{states("z")}', "e e", "a b z"),
        # Descriptors match by whole tokens, in document order.
        (f'<state id="a"><go go.left b/><go go.* c/><go * d/></state>{states("b c d")}', "go.right", "a c"),
        (f'<state id="a"><go go b/><go * d/></state>{states("b d")}', "gone", "a d"),
        # Eventless transitions come before raised events, and each raised event is taken once.
        (
            '<state id="a"><go e b><raise event="r"/></go></state><state id="b"><go r z/><go - c/></state>'
            f'<state id="c"><go r d/></state><state id="d"><go r z/></state>{states("z")}',
            "e -",
            "a d d",
        ),
        # Of two conflicting transitions, that of the earlier state wins, however deep the other lies.
        (
            parallel('<go e y/><state id="a"/>', '<state id="b"><go e z/></state>') + states("y z"),
            "e",
            "a+b y",
        ),
        (
            parallel(f'<state id="a"><go e b/></state>{states("b")}', '<state id="c"><go e z/></state>') + states("z"),
            "e e",
            "a+c b+c z",
        ),
        # All conditions of a microstep see the data as they were before it.
        (
            X
            + parallel(
                f'<state id="a"><go e a>{ADD}</go></state>',
                f'<state id="b"><go e c cond="x == 2"/></state>{states("c")}',
            ),
            "e e",
            "a+b a+b a+c",
        ),
        # In() sees what the macrostep has done so far.
        (
            parallel(
                f"""<state id="a"><go - b cond="In('d')"/></state>{states("b")}""",
                f'<state id="c"><go e d/></state>{states("d")}',
            ),
            "e",
            "a+c b+d",
        ),
        # An internal transition does not leave its source.
        (
            '<state id="P"><onentry><send event="in_P"/></onentry><go e b type="internal"/><go f b/>'
            f"{states('a b')}</state>",
            "e f",
            "a/in_P b b/in_P",
        ),
        # A part of a parallel state is no domain, so its own transition starts all parts again.
        (parallel('<go e r0/><state id="a"/>', f'<state id="b"><go f c/></state>{states("c")}'), "f e", "a+b a+c a+b"),
        ('<state id="s"><go e b+d/><go f p/></state>' + parallel(states("a b"), states("c d")), "e", "s b+d"),
        ('<state id="s"><go e b+d/><go f p/></state>' + parallel(states("a b"), states("c d")), "f", "s a+c"),
        # A history takes its default, with that content, only while it is empty.
        (
            '<state id="s"><go e h/></state><state id="P" initial="a"><go out s/><state id="a"/>'
            '<state id="b"><go f a/></state><history id="h"><go - b><send event="first"/></go></history></state>',
            "e f out e",
            "s b/first a s a",
        ),
        (
            '<state id="P" initial="h"><go out s/><history id="h" type="deep"><go - a/></history><state id="a">'
            f'<go f c/></state><state id="Q">{states("b c")}</state></state><state id="s"><go e P/></state>',
            "f out e",
            "a c s c",
        ),
        # A parallel state is done when all its parts are.
        (
            parallel(
                '<state id="a"><go e fa/></state><final id="fa"/>', '<state id="b"><go f fb/></state><final id="fb"/>'
            ).replace("</parallel>", "<go done.state.p z/></parallel>")
            + states("z"),
            "f e",
            "a+b a+fb z",
        ),
        ('<state id="a"><go e f/></state><final id="f"><onexit><send event="bye"/></onexit></final>', "e e", "a /bye "),
        # A branch may change what the next would test.
        (
            f'{X}<state id="a"><go e -><if cond="x == 1">{ADD}<elseif cond="x == 2"/>'
            '<send event="two"/></if></go></state>',
            "e e",
            "a a a/two",
        ),
        (
            f'{X}<state id="a"><go e a><if cond="x == 1">{ADD}<else/><send event="more"/></if>'
            '<send event="o"/></go></state>',
            "e e",
            "a a/o a/more/o",
        ),
        # A timeout counts from the entry, and comes once.
        (
            '<state id="a"><onentry><send event="late" delay="2ms"/></onentry>'
            '<go late -><send event="o"/></go></state>',
            "- - -",
            "a a a/o a",
        ),
        # An event comes before a timeout of the same instant.
        (
            '<state id="P"><onentry><send event="late" delay="1ms"/></onentry><go late z/>'
            f'<state id="a"><go e b><send event="o"/></go></state>{states("b")}</state>{states("z")}',
            "e",
            "a z/o",
        ),
        # Data need no first value if they are assigned before each use.
        (
            '<datamodel><data id="x"/></datamodel><state id="a"><go e b><assign location="x" expr="3"/></go></state>'
            f'<state id="b"><go e c cond="x === 3"/></state>{states("c")}',
            "e e",
            "a b c",
        ),
        # Two comparisons that exclude each other make no loop.
        (
            f'{X}<state id="P"><go e ->{ADD}</go><state id="a"><go - b cond="x > 2"/></state>'
            '<state id="b"><go - a cond="x &lt; 1"/></state></state>',
            "e e e",
            "a a b b",
        ),
        # Nor does a loop that cannot be reached matter.
        ('<state id="a"/><state id="b"><go e c/></state><state id="c"><go - c/></state>', "e", "a a"),
    ],
)
def test_an_instant_is_a_macrostep(inside, events, expected):
    assert visited(inside, events) == expected


def test_the_first_instant_may_start_deep_inside():
    assert visited(f'<state id="P"><go e P/>{states("a b")}</state>', "e", ' initial="b"') == "b a"


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_random_documents_behave_as_the_algorithm_says(first):
    outcomes = [compare(seed, instants=30) for seed in range(first, first + 20)]
    assert outcomes.count("same") >= 8


ORDERED = X + parallel(
    f'<state id="a"><go e b>{DOUBLE}</go></state>{states("b")}',
    f'<state id="c"><onexit>{ADD}</onexit><go e d/></state><state id="d"><go f c cond="x == 4"/></state>',
)


def test_without_the_comparison_of_results_an_import_would_be_wrong(monkeypatch):
    text = document(ORDERED)
    with pytest.raises(syncharts.ModelError, match="depends on an order"):
        syncharts.loads(text)
    monkeypatch.setattr(macrostep_checks, "differences", lambda *_: ())
    assert atomic_part(text, chart_run(syncharts.loads(text), "ef")) != atomic_part(text, scxml_run(text, "ef"))


SCRIPTS = [
    *["7 / 2", "-x % 3", "x % -3", "x - (f - 1) * 2", "x << 2 | 1", "-x >> 1", "~x & 0xFF ^ 3", "1 - -x", "x / 2 * 2"],
    *["x > 3 ? f : x", "Math.floor(-f)", "Math.floor(x / 2)", "Math.trunc(-f)", "Math.pow(x + 1, 3)", "Math.abs(-f)"],
    *["Math.max(x, f)", "Math.min(x, 3)", "65536 * 65536", "1e3 + .5", "x && !f || 0 ? 1 : 2", "(x < 9) == !x ? 1 : 2"],
]


@needs("node")
def test_expressions_have_the_values_that_ecmascript_gives():
    values = json.loads(run("node", "-p", f"var x = 7, f = 2.5; JSON.stringify([{', '.join(SCRIPTS)}])"))
    data = '<datamodel><data id="x" expr="7"/><data id="f" expr="2.5"/></datamodel>'
    tests = [f"({script}) === {value}" for script, value in zip(SCRIPTS, values, strict=True)]
    sends = "".join(f'<if cond={quoteattr(test)}><send event="o{n}"/></if>' for n, test in enumerate(tests))
    outputs = syncharts.loads(document(f'{data}<state id="a"><onentry>{sends}</onentry></state>')).simulator().step()
    assert [test for n, test in enumerate(tests) if f"o{n}" not in outputs] == []


@pytest.mark.parametrize(
    ("inside", "lines"),
    [
        (
            f'{X}<state id="a"><go e a cond="x&lt;3">{ADD}</go></state>',
            ['trigger="e" guard="x &lt; 3" effect="x := x + 1"'],
        ),
        (
            f'<state id="P"><go e z/><state id="a"><go e b/></state>{states("b c")}</state>{states("z")}',
            ['<transition to="z" kind="strong" trigger="e and not in(a)" description="In SCXML: e"/>'],
        ),
        (
            parallel('<state id="a"><go e a><raise event="r"/></go></state>', '<state id="b"><go r b/></state>'),
            ['<region name="r1">', 'trigger="e" effect="r_raised"', 'trigger="r or r_raised"'],
        ),
        (
            '<state id="P"><go done.state.P P/><state id="a"><go e f/></state><final id="f"/></state>',
            ['<state name="f" final="true"/>', '<transition to="P" kind="terminate"/>'],
        ),
        (
            '<state id="a"><onentry><send event="late" delay="1.5s"/></onentry><go late a/></state>',
            ['period="1 ms"', '<transition to="a" trigger="after(1500 ms)"/>'],
        ),
        (
            f'<state id="s"><go e h/></state><state id="P">{states("a b")}<history id="h" type="deep"/></state>',
            ['<transition to="P" trigger="e" history="deep"/>'],
        ),
        (
            '<state id="a"><go a.b a/><go a a/><go c-d a/><go * a/></state>',
            ["a_b =&gt; a<", "<relation>a # c_d</relation>", '<input name="any_event"/>'],
        ),
        (
            '<datamodel><data id="min" expr="1"/><data id="e" expr="min + 1"/><data id="$f" expr="0"/></datamodel>'
            '<state id="a"><go e a><assign location="$f" expr="e / 2"/></go></state>',
            [
                'name="min_" type="integer"',
                'name="e_2" type="integer" init="1 + 1"',
                'name="_f" type="double" init="0.0"',
            ],
        ),
        ('<!-- kept --><state id="a"><go e a/><!-- too --></state>', ["<!-- kept -->", "<!-- too -->"]),
    ],
)
def test_the_chart_reads_like_the_document(inside, lines):
    text = chart(inside).replace("=> ", "=&gt; ")
    assert [line for line in lines if line not in text] == []
    assert syncharts.loads(text).translate("xml") == chart(inside)


def test_what_editors_add_is_ignored():
    marked = (
        '<state id="a" xmlns:qt="http://www.qt.io/2015/02/scxml-ext" qt:x="1"><qt:editorinfo geometry="1;2"/>'
        '<go e a><qt:editorinfo movePoint="3;4"/><log expr="\'at \' + _event.name"/></go></state>'
    )
    assert chart(marked) == chart('<state id="a"><go e a/></state>')


@pytest.mark.parametrize(
    ("inside", "words"),
    [
        (f'{X}<state id="a"><go e a>{ADD}</go></state>', "'x' has 32 bits"),
        ('<state id="a"><onentry><send event="o"/><send event="o"/></onentry></state>', "may send 'o' twice"),
        (
            '<state id="a"><onentry><send event="t" delay="1s"/></onentry><go t a/><go e a/></state>',
            "still delivers 't'",
        ),
        ('<state id="P"><go e P/><state id="a"><go e a/></state></state>', "never taken"),
        (f'<state id="P"><history id="h"/>{states("a")}</state>', "in Qt's engine"),
    ],
)
def test_each_difference_has_a_warning(inside, words):
    assert [words in message for message in warnings(inside)] == [True]


def test_a_timeout_that_is_cancelled_has_none():
    entry = '<onentry><send id="i" event="t" delay="1s"/></onentry><onexit><cancel sendid="i"/></onexit>'
    assert warnings(f'<state id="a">{entry}<go t a/><go e a/></state>') == []


def in_a(inside):
    """Its line is the third."""
    return f'{X}<state id="a">\n{inside}</state>'


@pytest.mark.parametrize(
    ("inside", "words"),
    [
        (in_a("<onentry><script>x = 1</script></onentry>"), "cannot import <script>"),
        (in_a('<invoke src="other.scxml"/>'), "cannot import <invoke>"),
        (in_a('<onentry><send event="o"><param name="v" expr="x"/></send></onentry>'), "without values"),
        (in_a('<onentry><my:act xmlns:my="urn:my"/></onentry>'), "custom action <act>"),
        (in_a('<transition evnt="e"/>'), "did you mean 'event'"),
        (in_a("<go e b/>"), "unknown state 'b'"),
        (in_a('<state id="a"/>'), "used twice"),
        (in_a(f"<go e b+c/>{states('b c')}"), "cannot both be targets"),
        (in_a("<go a.b a/><go a_b a/>"), "would both be the input 'a_b'"),
        (in_a("<go not a/>"), "a word of the expression language"),
        (in_a('<go e a cond="_event.data"/>'), "'_event'"),
        (in_a("""<go e a cond="x == 'one'"/>"""), "a string"),
        (in_a('<go e a cond="y > 1"/>'), "unknown data 'y'"),
        (in_a('<go e a cond="x = 1"/>'), "an assignment inside"),
        (in_a('<go e a cond="x == true"/>'), "between a boolean and a number"),
        (in_a('<go e a cond="1 &lt;&lt; x"/>'), "a constant from 0 to 31"),
        (in_a('<go e a cond="Math.sin(x)"/>'), "the function 'Math.sin'"),
        (in_a(f'<go e a cond="{"(" * 300}x{")" * 300}"/>'), "more than 200 parts"),
        (in_a('<go e a><assign location="x" expr="x || 2"/></go>'), "of numbers as a value"),
        (in_a('<go e a><assign location="x" expr="x > 2"/></go>'), "a boolean in one place"),
        (in_a('<datamodel><data id="y"/></datamodel><go e a cond="y > 1"/>'), "may still be undefined (on 'e' in 'a')"),
        (in_a('<go e a><send event="e"/></go>'), "to the machine itself"),
        (in_a('<go e a><send event="e" delay="1s"/></go>'), "unless it is the timeout"),
        (in_a('<onentry><send event="t" delay="0.1ms"/></onentry><go t a/>'), "whole milliseconds"),
        (
            in_a('<onentry><send id="i" event="t" delay="1s"/></onentry><go t a/><go e -><cancel sendid="i"/></go>'),
            "stays",
        ),
        (in_a(f'<go - - cond="x &lt; 9">{ADD}</go>'), "again and again (at the start)"),
        (in_a('<state id="b"><go e h/></state><history id="h"/>'), "does not leave its state"),
        (ORDERED.replace("<parallel", "\n<parallel"), "the assignments to 'x'"),
    ],
)
def test_what_cannot_be_kept_is_refused_with_its_line(inside, words):
    with pytest.raises(syncharts.ModelError) as caught:
        syncharts.loads(document(inside))
    errors = [one for one in caught.value.diagnostics if one.severity == "error"]
    assert [(one.line, words in str(one)) for one in errors] == [(3, True)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE scxml [<!ENTITY a "b">]><scxml><state id="&a;"/></scxml>', "DOCTYPE"),
        (
            document('<state id="a"><go e a cond="f()"/></state>', ' datamodel="cplusplus:M"'),
            "data model 'cplusplus:M'",
        ),
        (document("".join(f'<state id="s{n}">' for n in range(130)) + "</state>" * 130), "120 levels"),
        ("<scxml/>", "has no state"),
    ],
)
def test_whole_documents_are_refused(text, words):
    with pytest.raises(syncharts.ModelError, match=words):
        syncharts.loads(text)
