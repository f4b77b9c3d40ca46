"""What people who know UML or C write gets one message, which says what is wrong and what to write."""

import pytest

from tests.support.charts import chart_of, only_error

DECLARATIONS = (
    '<enum name="Mode" values="ECO, QUICK"/><input name="A"/><output name="O"/><sensor name="level" type="uint12"/>'
    '<output name="pwm" type="uint8" variable="true"/><variable name="x" type="uint8"/><variable name="m" type="Mode"/>'
)
STATES = '<state name="On"><state name="Fill" initial="true"/><state name="End" final="true"/></state>'


def chart(content="", declarations="", period="10 ms"):
    """The content and the declarations are on line 2."""
    return (
        f'<syncchart name="C" period="{period}">{DECLARATIONS}{STATES}\n'
        f'{declarations}<state name="S" initial="true">{content}</state></syncchart>'
    )


def assert_explained(text, cause, fix):
    error = only_error(text)
    assert (cause in error.message, fix in error.hint, error.location.line) == (True, True, 2), error


@pytest.mark.parametrize(
    ("key", "text", "cause", "fix"),
    [
        ("trigger", "after(1.5 s)", "must be an integer", "write after(1500 ms)"),
        ("trigger", "every(0.25s)", "must be an integer", "write every(250 ms)"),
        ("trigger", "after(0.5)", "must be an integer", "counts instants"),
        ("trigger", "A or after 500 ms", "in parentheses", "write after(500 ms)"),
        ("trigger", "after(20, msec)", "no comma", "write after(20 ms)"),
        ("trigger", "after(1 min 30 s)", "one unit", "90 s"),
        ("trigger", "after(2 sec)", "unknown unit 'sec'", "'s'"),
        ("trigger", "after(x ms)", "must be constant", "without a unit"),
        ("trigger", "after(5966 h)", "the limit is 2147483647", "longer period"),
        ("trigger", "every(x)", "must be constant", "after(n)"),
        ("trigger", "every(15 ms)", "whole number of instants", "10 ms"),
        ("trigger", "every(0)", "above zero", ""),
        ("trigger", "tm(500)", "no term 'tm'", "after(500 ms)"),
        ("trigger", "when(x > 3)", "is a guard", 'guard="x > 3"'),
        ("trigger", "when x > 3", "is a guard", 'guard="x > 3"'),
        ("trigger", "A [x > 3] / O", "found '['", "'guard'"),
        ("trigger", "[x > 3]", "presence of signals", "guard"),
        ("trigger", "A / O", "presence of signals", "'effect'"),
        ("trigger", "A / x++", "no effect", "'effect'"),
        ("trigger", "/ O", "no effect", "'effect'"),
        ("trigger", "else", "no 'else'", "list this transition last"),
        ("trigger", "pwm", "'pwm' is a variable", "'guard'"),
        ("trigger", "level", "neither present nor absent", "value"),
        ("trigger", "in Fill", "in parentheses", "write in(Fill)"),
        ("trigger", "in(On::Fill)", "joined by '/'", "Running/Fill"),
        ("trigger", "in(On.Fill)", "unknown state", "'On/Fill'"),
        ("trigger", "in(End)", "final state", "emit a signal"),
        ("trigger", "IS_IN(Fill)", "no term", "in(State)"),
        ("guard", "else", "no 'else'", "list this transition last"),
        ("guard", "[else]", "no 'else'", "list this transition last"),
        ("guard", "x > 3 and after(3)", "term of a trigger", "'trigger'"),
        ("guard", "after 3 s", "term of a trigger", 'trigger="after(3 s)"'),
        ("guard", "when(x > 3)", "needs no 'when'", "alone"),
        ("guard", "m == ECHO", "unknown name 'ECHO'", "'ECO'"),
        ("guard", "m == Mode.QUIK", "no value 'QUIK'", "'QUICK'"),
        ("guard", "?pwm > 1", "'pwm' is a variable", "without the '?'"),
        ("guard", "pre(?pwm) > 1", "'pwm' is a variable", "no 'pre'"),
        ("guard", "pre(x) > 1", "'x' is a variable", "no 'pre'"),
        ("effect", "x == 3", "compares", "write '='"),
        ("effect", "x = 256", "does not fit", "0 to 255"),
        ("effect", "pwm(3)", "'pwm' is a variable", "pwm = value"),
        ("effect", "O = true", "'O' is a signal", 'variable="true"'),
        ("effect", "level = 3", "cannot be changed", "environment"),
        ("effect", "/ O", "'/' of a diagram", "leave it out"),
        ("effect", "x++; raise O", "no 'raise'", "write O"),
        ("effect", "^O", "no '^'", "write O"),
        ("effect", "if (x > 1) O", "no 'if'", "guard"),
        ("effect", "beep()", "neither an emission nor a call", "call beep()()"),
        ("effect", "x %= 2", "no '%='", "x = x % n"),
    ],
)
def test_a_label(key, text, cause, fix):
    assert_explained(chart(f'<transition to="S" {key}="{text}"/>'), cause, fix)


@pytest.mark.parametrize(
    ("content", "cause", "fix"),
    [
        ('<transition to="S" after="5 s"/>', "unknown attribute", 'trigger="after('),
        ('<transition trigger="A" effect="O"/>', "needs the attribute 'to'", "internal transition"),
        ('<do effect="O"/>', "unknown element", "during"),
        ('<entry trigger="after(2)" effect="O"/>', "only in the trigger of a transition", "emit a signal"),
        ('<suspend trigger="every(2)"/>', "only in the trigger of a transition", "emit a signal"),
        ("<body>if in(Fill) then emit O end</body>", "found 'in'", "labels of a chart"),
        ('<transition to="S" count="x"/>', "neither a literal nor a constant", "guard"),
        ('<transition to="S" count="2 - 2"/>', "from 1 to 2147483647", ""),
    ],
)
def test_a_part_of_a_state(content, cause, fix):
    assert_explained(chart(content), cause, fix)


@pytest.mark.parametrize(
    ("declaration", "cause", "fix"),
    [
        ('<variable name="y" type="uint8_t"/>', "unknown type", "'uint8'"),
        ('<variable name="y" type="uint64"/>', "unknown type", "uint1 to uint32"),
        ('<constant name="K" type="int8" value="0xFF"/>', "255 does not fit", "int8(...)"),
        ('<enum name="E" values="P Q"/>', "commas", "'P, Q'"),
        ('<enum name="E" values="P = 1, Q = 2"/>', "cannot be numbered", "constants"),
        ('<enum name="E" values="P, P"/>', "twice", ""),
        ('<output name="y" variable="true"/>', "needs a type", "type="),
        ('<output name="y" type="bool" variable="true" combine="or"/>', "combine", "emitted once"),
        ('<output name="y" type="bool" shared="true"/>', "unknown attribute", 'variable="true"'),
        ('<variable name="pwm" type="uint8"/>', "declared twice", "needs no other declaration"),
    ],
)
def test_a_declaration(declaration, cause, fix):
    assert_explained(chart(declarations=declaration), cause, fix)


def test_a_duration_without_a_period():
    assert_explained(chart('<transition to="S" trigger="after(1 s)"/>', period=""), "no period", 'period="10 ms"')


def test_a_declared_word_is_no_habit():
    declared = '<input name="else"/><input name="when"/>'
    assert chart_of(chart('<transition to="S" trigger="else"/>', declared)).transitions[0].trigger.signal.name == "else"
    assert_explained(chart('<transition to="S" trigger="when or Typo"/>', declared), "unknown signal 'Typo'", "")


def test_a_variable_of_two_regions_is_offered_shared():
    region = '<region><state name="T" initial="true"><during effect="x++"/></state></region>'
    assert_explained(chart(region * 2), "'x'", 'shared="true"')
