import random

import pytest

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.parser import parse_host, parse_modules, parse_statement
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import NOWHERE, Location, ModelError, Source
from tests.support.random_programs import random_program


def statement(text):
    return parse_statement(text, NOWHERE)


def modules(text):
    return parse_modules(Source("m.strl", text))


def test_sequence_binds_more_tightly_than_parallel():
    assert statement("emit A; pause || halt") == s.Parallel([s.Sequence([s.Emit("A"), s.Pause()]), s.Halt()])


def test_the_statements_of_esterel_sp():
    assert statement("here: pause; 007: pause; gotopause 7; catch T; emit next S") == s.Sequence(
        [s.Pause("here"), s.Pause("7"), s.GotoPause("7"), s.Catch("T"), s.Emit("S", kind="next")]
    )
    assert statement("weak suspend halt when immediate S") == s.Suspend(s.Halt(), s.Delay(s.Name("S"), True), True)


def test_a_count_is_any_expression():
    count = s.Operation("+", [s.Name("n"), s.Value(1, "integer")])
    assert statement("await n + 1 S") == s.Await([s.Case(s.Delay(s.Name("S"), count=count))])


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("do halt watching S", "abort halt when S"),
        ("do halt watching S timeout pause end timeout", "abort halt when S do pause end abort"),
        ("do emit A; pause upto 2 S", "abort emit A; pause; halt when 2 S"),
        ("copymodule M [signal A/B]", "run M [signal A / B]"),
        ("run M [signal A/B, signal C/D, type T/U]", "run M [signal A/B, C/D; type T/U]"),
        ("var x, y := 1 : integer in halt end", "var x : integer, y := 1 : integer in halt end var"),
        ("signal S (combine integer with +) in halt end", "signal S : combine integer with + in halt end signal"),
        ("weak abort halt when S do halt end weak abort", "weak abort halt when case S do halt end"),
        ("loop pause; end; halt;", "loop pause end loop; halt"),
        ("[pause; [halt; pause]]; halt", "pause; halt; pause; halt"),
        ("emit next(S(1)); emit next(T)", "emit next S(1); emit next T"),
        ("await pre(S); await not S; await 2 pre(S)", "await [pre(S)]; await [not S]; await 2 [pre(S)]"),
        ("x := 1 + 2 * -y mod 3 - 4", "x := (1 + ((2 * (-y)) mod 3)) - 4"),
        ("x := not a < b and c or d = not e", "x := ((not (a < b)) and c) or (d = (not e))"),
        ("x := .5E1; y := 1.F; z := 2e3", "x := 5.0; y := 1.0f; z := 2000.0"),
        ("loop %{ a\n% b }% pause % c }%\n end %{}% loop", "loop pause end"),
        ("emit\u00a0É\u2003;\tpause\f\x1a", "emit É; pause"),
    ],
)
def test_two_spellings_of_one_statement(one, other):
    assert statement(one) == statement(other)


def test_literals():
    values = [assign.value for assign in statement('a := "x ""%"" y"; b := 0.1f; c := -2147483648').statements]
    assert values == [s.Value('x "%" y', "string"), s.Value(0.10000000149011612, "float"), s.Value(-(2**31), "integer")]


def test_the_new_keywords_remain_names():
    parsed = statement("signal next : integer in emit next(catch); catch := gotopause; catch catch end")
    assert parsed.body.statements == [
        s.Emit("next", s.Name("catch")),
        s.Assign("catch", s.Name("gotopause")),
        s.Catch("catch"),
    ]


def test_every_way_to_close_a_module():
    text = "module A: halt. module B: loop pause end end module C: halt end module module D: halt end"
    assert [module.name for module in modules(text)] == ["A", "B", "C", "D"]


def test_declarations():
    text = "type T; constant a, b = -2 : integer; function f() : T; task K(T)(); sensor X(T); relation A -> B, A # B"
    kinds = {group.kind: group.items for group in parse_host(text, NOWHERE)}
    assert kinds["constant"] == [s.Declaration("a", "integer"), s.Declaration("b", "integer", s.Value(-2, "integer"))]
    assert kinds["function"] == [s.Signature("f", [], result="T")]
    assert kinds["task"] == [s.Signature("K", [], ["T"])]
    assert kinds["sensor"] == [s.Declaration("X", "T")]
    assert [relation.kind for relation in kinds["relation"]] == ["=>", "#"]


def test_places_count_from_where_the_text_starts():
    source = Source("c.xml", "<a>\n <body>pause;\n  halt</body>")
    body = parse_statement("pause;\n  halt", Location(source, 2, 8, "state S"))
    assert [part.location for part in body.statements] == [(source, 2, 8, "state S"), (source, 3, 3, "state S")]


def test_escaped_line_breaks_stay_on_their_line():
    source = Source("c.json", '{"body": "pause;\\nhalt"}\n\n')
    assert parse_statement("pause;\nhalt", Location(source, 1, 11)).statements[1].location.line == 1


def test_nesting_up_to_the_limits_and_no_further():
    def loops(depth):
        return "loop " * depth + "pause" + " end" * depth

    statement(loops(limits.STATEMENT_NESTING))
    statement("x := 0" + " + 1" * limits.EXPRESSION_NESTING)
    statement("present " + " or ".join(["S"] * 1000) + " end")
    for text in (loops(limits.STATEMENT_NESTING + 1), "x := 0" + " + 1" * 201, "x := " + "f(" * 999 + ")" * 999):
        with pytest.raises(ModelError, match="which is the limit"):
            statement(text)


def test_damaged_programs_give_a_tree_or_located_errors():
    rng = random.Random(1)
    for _ in range(300):
        words = random_program(rng, size=6, data=True).replace(";", " ;").split()
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(words) + 1)
            words[at : at + rng.choice([0, 1, 1, 99])] = rng.choices(
                [*words, '"', "%{", "²", "&&", "."], k=rng.randint(0, 2)
            )
        try:
            modules(" ".join(words))
        except ModelError as error:
            assert error.diagnostics
            assert all(d.location.line == 1 and d.location.column for d in error.diagnostics)


@pytest.mark.parametrize(
    ("touching", "apart"),
    [
        ("await 0b1", "await 0 b1"),
        ("[await n+0xA]", "[await n + 0 xA]"),
        ("every -0x80000000 do halt end", "every 0 x80000000 do halt end"),
        ("abort halt when case 0XFFFFFFFFF case 0b0 end", "abort halt when case 0 XFFFFFFFFF case 0 b0 end"),
        ("await 0xA\u0301", "await 0 xÁ"),
        ("await 0x1 S; await A", "await 1 S; await A"),
        ("x:=a--1", "x := a - (-1)"),
        ("if x<-1 end", "if x < (-1) end"),
        ("x:=c?a:?S", "x := c ? a : (?S)"),
    ],
)
def test_tokens_that_touch(touching, apart):
    assert parse_statement(touching, NOWHERE) == parse_statement(apart, NOWHERE)


def test_a_number_in_brackets_is_no_count():
    assert parse_statement("await [0b1]", NOWHERE).cases[0].delay.count is None


@pytest.mark.parametrize("word", ["period", "enum", "shared", "min", "abs", "int", "bool", "uint8", "ms", "after"])
def test_the_words_of_sized_data_are_not_reserved(word):
    text = """module W: W := 1; W: pause; var W, W : W, W : W in await W W; call W(W, W)(W(W), W) end var end module
    module W: type W, W; input W, W : W; emit W(W)."""
    modules = parse_modules(Source("m.strl", text.replace("W", word)))
    assert repr(modules) == repr(parse_modules(Source("m.strl", text))).replace("'W'", repr(word))
