import random
import re

import pytest

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.fragments import parse_expression
from syncharts.translator.esterel.parser import parse_modules
from syncharts.translator.esterel.printer import print_expression, print_modules
from syncharts.translator.support.diagnostics import NOWHERE, ModelError, Source
from tests.support import typing_model
from tests.support.random_programs import random_program

DOOR = """\
module Door:
input Open, DoorOpened;
output MotorOpen;

trap OPENED, CLOSED in
  exit CLOSED;
  CLOSED: pause; catch CLOSED;
    present Open then gotopause OPENING end;
    gotopause CLOSED;
  OPENING: pause;
    present DoorOpened then exit OPENED end;
    emit MotorOpen;
    gotopause OPENING
end trap
end module
"""

RARE_FORMS = """
module M: type T; constant c = -1.5e-7f : float, d : T; function f(T, T) : T, g() : T; procedure P(T)(), Q()(T);
task K(T)(integer); return R, R2 : T; sensor X : T; inputoutput Y := d : combine T with f; relation R => Y, R # Y # Z;
run I / N [type T/U; constant -1/k, E.A/m, 0xF/n, "a""b"/l; function mod/h, ==/e, //i, g/j; signal R/S]; run N;
exec K(x)(1) return R; exec K(x)(1) return R do halt end; exec case K(x)(1) return R case K(y)(2) return R2 do halt end;
[[halt || halt] || halt]; present A end; if a elsif b end; await -1 S; await f(d, g()) [A or (B or C)];
x := - -a - (b - c) * (a + -2147483648) = (a = b); y := not not (a and b) and (a and b)
end module
"""


def parse(text):
    return parse_modules(Source("m.strl", text))


def printed(body, declarations=(), **options):
    return print_modules([s.Module("M", list(declarations), body)], **options)


def test_the_door_reads_as_written():
    assert print_modules(parse(DOOR)).text == DOOR


@pytest.mark.parametrize("seed", range(4))
def test_printing_and_parsing_again_is_the_identity(seed):
    rng = random.Random(seed)
    for text in [RARE_FORMS, *(random_program(rng, size=20, host=seed % 2, sized=seed > 1) for _ in range(40))]:
        modules = parse(text)
        assert parse(print_modules(modules).text) == modules, text


@pytest.mark.parametrize(
    "text", ["a - (b - c)", "(a + b) * -c", "not (a < b) or end", "0.1f + 1.0e+30", "pre(?S) = ??T"]
)
def test_expressions_have_only_the_parentheses_that_help(text):
    assert print_expression(parse_expression(text, NOWHERE)) == text


def parses_as(text, tree):
    try:
        return parse_expression(text, NOWHERE) == tree
    except ModelError:
        return False


def test_random_expressions_print_as_they_parse_with_no_idle_parentheses():
    """A few are kept for the reader: after `not` and `--`, in a comparison of truths, and in the middle of a choice."""
    tried = 0
    for seed in range(400):
        rng = random.Random(seed)
        written = typing_model.text_of(typing_model.random_tree(rng, 4, rng.choice(["integer", "boolean"])))
        tree = parse_expression(written, NOWHERE)
        text, opened = print_expression(tree), []
        assert parses_as(text, tree), written
        for end, character in enumerate(text):
            if character == "(":
                opened.append(end)
            elif character == ")":
                start = opened.pop()
                before, inside, after = text[:start], text[start + 1 : end], text[end + 1 :]
                is_truth = re.search(r" (=|<>|<=?|>=?) |^not ", inside)
                is_compared = re.search(r" (=|<>|<=?|>=?) $", before) or re.match(r" (=|<>|<=?|>=?) ", after)
                if not (
                    before.endswith(("not ", "? ")) or before[-1:] == inside[0] == "-" or (is_truth and is_compared)
                ):
                    tried += 1
                    assert not parses_as(before + inside + after, tree), text
    assert tried > 400


def test_new_names_avoid_names_that_come_later():
    names = ["loop", "door open", "door-open", "1st", "Tür", "loop_", "door_open"]
    result = printed(s.Sequence([s.Emit(name) for name in names]))
    spelled = [emit.signal for emit in parse(result.text)[0].body.statements]
    assert spelled == [result.renamed.get(name, name) for name in names]
    assert len(set(spelled)) == len(names)
    assert list(result.renamed) == names[:4]


def test_labels_that_differ_stay_different():
    labels = ["7", "07", "", "a b", "٧"]
    parsed = parse(printed(s.Sequence([s.Pause(label) for label in labels])).text)
    assert len({pause.label for pause in parsed[0].body.statements}) == len(labels)


def test_v5_has_plain_names_and_no_labels():
    result = printed(s.Sequence([s.Pause("here"), s.Emit("Tür"), s.Emit("_x", s.Value(-(2**31), "integer"))]), v5=True)
    assert result.text == "module M:\npause;\nemit Tur;\nemit x_x(-2147483647 - 1)\nend module\n"
    with pytest.raises(ModelError, match="no 'gotopause'"):
        printed(s.GotoPause("here"), v5=True)


@pytest.mark.parametrize("text", ["{ open", "}% halt", "a\nhalt;", "a\rhalt;\u2028halt;\x00"])
def test_text_cannot_leave_its_comment(text):
    inputs = s.Declarations("input", [s.Declaration("A", description=text), s.Declaration("B", description=text)])
    module = s.Module("M", [inputs], s.Sequence([s.Pause(), s.Section(s.Halt(), text)]), description=text)
    assert parse(print_modules([module]).text) == [s.Module("M", [inputs], s.Sequence([s.Pause(), s.Halt()]))]


def test_sections_give_the_lines_of_states_and_transitions():
    test = s.Present([s.Branch(s.Name("A"), s.Section(s.GotoPause("S"), transition=5))])
    inner = s.Section(s.Parallel([s.Halt(), s.Halt()]), "inner", state=1)
    result = printed(s.Section(s.Sequence([s.Pause("S"), test, inner]), "outer", state=0))
    assert result.text.split("\n")[1:6] == [
        "% outer",
        "S: pause;",
        "  present A then gotopause S end;",
        "  % inner",
        "  [halt || halt]",
    ]
    assert result.state_lines == {0: [2, 3, 4], 1: [5, 6]}
    assert result.transition_lines == {5: [4]}


def test_deep_nesting_does_not_widen_the_text():
    text = print_modules(parse("module M: " + "loop " * 1500 + "pause" + " end" * 1501)).text
    assert max(map(len, text.split("\n"))) < 120
