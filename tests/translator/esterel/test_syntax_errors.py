import pytest

from syncharts.translator.esterel.parser import parse_modules, parse_statement
from syncharts.translator.support.diagnostics import Location, ModelError, Source


def errors(text):
    with pytest.raises(ModelError) as caught:
        parse_modules(Source("m.strl", text))
    return caught.value.diagnostics


def in_module(body):
    return f"module M:\n{body}\nend module"


@pytest.mark.parametrize(
    ("body", "place", "message", "hint"),
    [
        ("pause\nemit O", "3:1", "missing ';' before 'emit'", ""),
        ("await A\nx := 1", "3:1", "missing ';' before 'x'", ""),
        ("present A end\nloop pause end", "3:1", "missing ';' before 'loop'", ""),
        ("input A\npause", "3:1", "missing ';' before 'pause'", ""),
        ("present A emit O end", "2:11", "missing 'then'", ""),
        ("loop pause end present", "2:12", "does not match the 'loop'", "write 'end loop'"),
        ("loop present A then pause\nend loop", "3:1", "does not match the 'present'", "add 'end present'"),
        ("loop pause", "3:1", "does not match the 'loop'", "add 'end loop'"),
        ("[pause || pause", "3:1", "missing ']'", ""),
        ("suspend pause", "3:1", "missing 'when'", ""),
        ("abort pause when A end abort", "2:24", "found 'abort'", "take no 'end'"),
        ("present A || B end", "2:11", "'||' cannot be used", "write 'or'"),
        ("await ¬A", "2:7", "character '¬'", "write 'not'"),
        ("if x => 1 end", "2:6", "'=>' cannot be used", "write '>='"),
        ("if x =< 1 end", "2:7", "found '<'", "write '<='"),
        ("x := 0xFFu", "2:6", "'0xFFu' is not a number", "uint32(0xFF)"),
        ("x := 0b102", "2:6", "'0b102' is not a number", "0b101010"),
        ("x := (uint8_t)n", "2:15", "found 'n'", "as in uint8(x)"),
        ("x := (unsigned char) n", "2:16", "found 'char'", "as in uint8(x)"),
        ("x := n++", "2:8", "found '+'", "has no value"),
        ("x := a || b", "3:1", "found 'end'", "write 'or'"),
        ("x := Mode::ECO", "2:10", "found ':'", "Mode.ECO"),
        ("x := n ** 2", "2:9", "found '*'", "1 << n"),
        ("x := n >>> 2", "2:10", "found '>'", "uint32(x) >> n"),
        ("x := c ??S : 0", "2:8", "found '??'", "c ? ?S : 0"),
        ("emit V(n % 2)", "3:1", "found 'end'", "'mod'"),
        ("if (c) { halt }", "2:8", "found '{'", "then ... else"),
        ("var uint8 x in halt end", "2:11", "found 'x'", "x : uint8"),
        ("shared var x : uint8 in halt end", "2:8", "found 'var'", "var shared x"),
        ("enum E {A, B}; halt", "2:6", "found 'E'", "type Mode = enum"),
        ("type E = enum {A = 1}; halt", "2:18", "found '='", "cannot be numbered"),
        ("input A; period 10 ms; halt", "2:17", "found '10'", "right after 'module NAME:'"),
        ("period 10 sec; halt", "2:8", "a period is", "ns, us, ms"),
        ("0x1: pause", "2:1", "a label is a name or a decimal number", ""),
        ("x = 1", "2:3", "'=' cannot be used", "write ':='"),
        ("awiat A", "2:1", "'awiat' is not a keyword", "'await'"),
        ("Pause", "2:1", "'Pause' is not a keyword", "lower case"),
        ("input end; pause", "2:7", "'end' is a keyword", "rename"),
        ("present A then end", "2:16", "expected a statement", "'nothing'"),
        ("var x : integer := 0 in pause end", "2:17", "found ':='", "x := 0 : integer"),
        ("pause; input A; pause", "2:8", "found 'input'", "declarations come before"),
        ("await 2 A or B", "2:11", "found 'or'", "2 [A or B]"),
        ("// note\npause", "2:1", "found '/'", "from %"),
        ("pause %{ note", "2:7", "comment is not closed", "}%"),
        ('emit S("abc);\npause', "2:8", "string is not closed", "ends on its line"),
        ("emit S(“a”)", "2:8", "U+201C", "double quotes"),
        ("x := 1 - 4294967296", "2:10", "out of range", "2147483647"),
        ("x := " + "9" * 5000, "2:6", "out of range", "2147483647"),
        ("x := 1e39f", "2:6", "out of range for type float", "3.4e38"),
    ],
    ids=lambda value: value[:30],
)
def test_one_mistake_is_one_error(body, place, message, hint):
    [error] = errors(in_module(body))
    assert str(error.location) == f"m.strl:{place}"
    assert message in error.message
    assert hint in error.hint


def test_a_note_shows_what_is_open():
    [error] = errors("module M:\nloop\n  pause")
    assert "missing 'end loop'" in error.message
    assert [place.line for place, _ in error.notes] == [2]


def test_independent_errors_come_in_one_run():
    first = in_module("emit O(1 + );\npause\nemit O;\npresent A ∧ B then halt end")
    assert [error.location.line for error in errors(first + "\n" + in_module("emit"))] == [2, 4, 5, 9]


def test_a_file_without_a_module():
    assert "no module" in errors("% only a comment")[0].message


def test_an_end_in_a_body_is_not_said_to_close_the_module():
    text = "loop pause end )"
    with pytest.raises(ModelError) as caught:
        parse_statement(text, Location(Source("body", text), 1, 1))
    assert [(error.column, error.hint) for error in caught.value.diagnostics] == [(16, "")]
