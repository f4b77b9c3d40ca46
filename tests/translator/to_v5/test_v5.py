import random
import re

import pytest

import syncharts
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.pipeline import Compilation
from syncharts.translator.support.diagnostics import ModelError
from tests.support.charts import chart_of
from tests.support.dense_charts import dense_chart
from tests.support.exploration import allowed_inputs, assert_agree, random_trace, shortest_difference
from tests.support.mapped_charts import assert_translates, mapped_program, v5_text, valid_charts
from tests.support.paths import SAMPLES
from tests.support.random_charts import random_chart
from tests.support.random_programs import HOST, random_program
from tests.support.translations import checked_program, module
from tests.support.v5_rules import assert_v5

TASK_IN_AN_ENTERED_ABORTION = """module M: input A; return R; task Work()(); trap T in present A then exit T end;
abort pause; catch T; {} when A end end module
module N: return R; task Work()(); exec Work()() return R end module"""


def plain(text):
    """The v5 text of a program, which is checked to be v5 and to behave alike."""
    translated = syncharts.loads(text).translate(dialect="v5")
    assert_v5(translated)
    before, after = checked_program(text), checked_program(translated)
    engines = {"before": ReferenceEngine(before, HOST), "after": ReferenceEngine(after, HOST)}
    for seed in range(3):
        assert_agree(engines, random_trace(before.interface, random.Random(seed), 12), f"{text}\n{translated}")
    return translated


def plain_body(body):
    return " ".join(plain(module(body)).partition("\n\n")[2].removesuffix("end module\n").split())


def is_cyclic(program):
    return Compilation(program).is_cyclic()


def assert_exactly_translated(written):
    chart = chart_of(written)
    assert_v5(text := v5_text(chart))
    engines = ReferenceEngine(mapped_program(chart)), ReferenceEngine(checked_program(text))
    assert shortest_difference(*engines, allowed_inputs(chart.interface)) is None
    return text


@pytest.mark.parametrize(
    "body",
    [
        "1: pause",
        "emit next O",
        "weak suspend halt when A",
        "await A and B",
        "signal é in halt end",
        "signal S : combine integer with max in halt end",
        "loop repeat 2 times pause end end",
        "loop trap T in [exit T || pause] end end",
        "loop abort halt when immediate A end",
    ],
)
def test_the_judge_of_these_tests_refuses_what_v5_refuses(body):
    assert_v5(module("halt"))
    with pytest.raises(Exception, match=r"Unexpected|No terminal|module M"):
        assert_v5(module(body))


@pytest.mark.parametrize("name", ["door", "abro", "traffic", "stopwatch", "lamps"])
def test_a_sample_passes_its_trace(name):
    text = syncharts.load(SAMPLES / f"{name}.xml").translate(dialect="v5")
    assert_v5(text)
    assert syncharts.loads(text).test(SAMPLES / f"{name}.jsonl", engine="reference") is None


@pytest.mark.parametrize(
    ("make", "options"),
    [(random_chart, {"data": True, "bodies": True}), (random_chart, {}), (dense_chart, {"depth": 2, "feedback": 0})],
    ids=["data", "pure", "dense"],
)
def test_random_charts(make, options):
    charts = list(valid_charts(make, range(20), **options))
    for seed, chart in charts:
        assert_v5(text := v5_text(chart))
        assert_translates(chart, seed, text=text, traces=2)
    assert len(charts) >= 10


@pytest.mark.parametrize("v5", [True, False])
def test_random_programs(v5):
    translated = 0
    for seed in range(60):
        text = random_program(random.Random(seed), data=seed % 2, host=seed % 10 == 0, v5=v5)
        try:
            model = syncharts.loads(text)
        except ModelError:
            continue
        try:
            model.translate(dialect="v5")
        except ModelError as refusal:
            assert not v5 and all(
                re.search("v5|instantaneous", fault.message) and fault.line for fault in refusal.diagnostics
            )
            continue
        plain(text)
        translated += 1
    assert translated >= 20


def test_a_program_that_is_v5_stays_as_it_is():
    model = syncharts.load(SAMPLES / "abro.strl")
    assert model.translate(dialect="v5") == model.translate()


def test_jumps_become_a_loop_or_a_trap_where_one_will_do():
    assert plain_body("a: pause; emit O; gotopause a") == "loop pause; emit O end"
    assert plain_body("trap T in present A then exit T end; emit O; catch T; emit P end") == (
        "trap T in present A then exit T end; emit O end trap; emit P"
    )


@pytest.mark.parametrize(
    "body",
    [
        "trap U : integer in trap T in present A then exit T end; pause; catch T; exit U(7) end "
        "handle U do emit V(??U) end",
        "trap U : integer in trap T in present case A do exit T case B do exit U(7) end; pause; catch T end "
        "handle U do emit V(??U) end",
    ],
)
def test_a_valued_exit_keeps_its_value(body):
    assert "exit U(7)" in plain_body(f"loop {body}; pause end")


def test_a_trap_with_a_catch_may_be_named_like_one_with_a_handler():
    assert "emit Q" in plain_body("trap U in exit U; catch U; emit Q end || trap U in pause handle U do pause end")


def test_a_repeat_that_runs_once_gains_no_causality_cycle():
    text = plain(module("abort repeat 1 times present B then pause else emit Q end end when Q"))
    syncharts.loads(text).check()


def test_the_state_with_a_task_is_not_one_of_those_that_are_repeated():
    body = """trap X, Y in catch X; present A then exit Y end; exec Work()() return R; exit Y;
        catch Y; emit O; emit O; emit O; emit O; present not A then exit X end; pause; emit O; exit X end"""
    assert plain(f"module M: input A; output O; return R; task Work()(); {body} end module").count("exec") == 1


def test_a_label_that_nothing_jumps_to_may_be_copied():
    plain_body("trap T in present A then exit T end; abort emit P; catch T; unused: pause; emit O when B end")


def test_a_repeat_becomes_positive_only_where_a_loop_needs_it():
    assert "positive repeat 2" in plain_body("loop repeat 2 times await A end; emit O end")
    assert "positive" not in plain_body("loop repeat 2 times await A end; emit O; pause end")


@pytest.mark.parametrize(
    "body",
    [
        "loop repeat (1 + 1) times await A end; emit O end",
        "repeat 2 times repeat (1 + 1) times await A end; emit O end; emit P",
        "loop repeat 1 times emit O end; emit P; await A end",
        "loop repeat 0 times emit O end; positive repeat 0 times emit Q end; emit P; await A end",
        "present A end; if true end; emit V(-2147483648)",
        "signal _S, größe in emit größe; present größe and not _S then emit O end end",
        "signal S : integer in emit S(1); await pre(S); var x, y := 2 : integer in emit V(y) end end",
    ],
)
def test_what_only_we_accept_is_reworded(body):
    plain_body(body)


SCOPE_WITH_WAYS = """loop trap T, U, W in
  present A then exit T end; present B then exit U end; exit W;
  signal S, R in
    trap Entered in catch T; {} emit S; exit Entered; catch U; emit R; exit Entered; catch W end;
    emit Q; present S then emit O end; present R then emit P end; pause; present B then exit T end
  end
end end"""


def test_the_catches_of_a_scope_share_one_copy():
    assert plain_body(SCOPE_WITH_WAYS.format("")).count("emit Q") == 1


def test_a_catch_that_can_follow_another_at_once_keeps_its_copy():
    assert plain_body(SCOPE_WITH_WAYS.format("present I then exit U end;")).count("emit Q") == 2


def test_min_and_max_become_functions_that_we_need_no_host_for():
    text = module("signal S : combine integer with max in emit S(3); emit S(?I); emit V(?S) end")
    assert "function syncharts_max_integer(integer, integer) : integer;" in plain(text)
    model = syncharts.loads(text)
    model.translate(dialect="v5")
    assert ["syncharts_max_integer" in warning.message for warning in model.warnings] == [True]


def test_the_values_of_a_chart_start_at_zero():
    state = {"name": "S", "initial": True, "variables": [{"name": "x", "type": "boolean"}], "entry": ["V(?V2)"]}
    outputs = [{"name": name, "type": "integer"} for name in ("V", "V2")]
    text = v5_text(chart_of({"name": "C", "outputs": outputs, "states": [state]}))
    assert "V2 := 0 : integer" in text and "x := false : boolean" in text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (module("gotopause a; [halt ||\na: pause]"), "into one thread of a parallel"),
        (module("trap T in exit T; every A do\ncatch T; pause end end"), "into an 'every'"),
        (module("\nweak suspend halt when A"), "no 'weak suspend'"),
        (module("trap T in exit T;\ncatch T; present A then exit T end; pause end"), "instantaneous loop"),
        (TASK_IN_AN_ENTERED_ABORTION.format("exec Work()() return R"), "started in two places"),
        (TASK_IN_AN_ENTERED_ABORTION.format("run N"), "started in two places"),
        (module("\nemit next O"), "no 'emit next'"),
        ("module M: constant K : integer,\nN = K + 1 : integer; halt end module", "must be a literal"),
        ("module M: constant K : integer; output\nV := abs(K) : integer; halt end module", "initial value of 'V'"),
        (module("var shared\nx : integer in halt end"), "no shared variables, such as 'x'"),
    ],
)
def test_what_v5_cannot_say_is_refused_with_its_place(text, words):
    model = syncharts.loads(text, main="M")
    with pytest.raises(ModelError) as refusal:
        model.translate(dialect="v5")
    assert [(fault.line, words in fault.message) for fault in refusal.value.diagnostics] == [(2, True)]
    assert model.warnings == []


def test_a_handshake_gains_no_static_cycle():
    def state(name, entry, *transitions):
        return {"name": name, "entry": entry, "transitions": [{"trigger": t, "to": to} for t, to in transitions]}

    client = [
        state("Idle", ["O"], ("A", "Asking"), ("B", "Served")) | {"initial": True},
        state("Asking", ["Request"], ("Answer", "Served"), ("B", "Idle")),
        state("Served", ["P"], ("A", "Asking"), ("B", "Idle")),
    ]
    server = [{"name": "Serving", "initial": True, "during": [{"trigger": "Request", "effect": "Answer"}]}]
    written = {"name": "C", "inputs": ["A", "B"], "outputs": ["O", "P"], "signals": ["Request", "Answer"]}
    written["regions"] = [{"states": client}, {"states": server}]
    assert not is_cyclic(mapped_program(chart_of(written)))
    assert not is_cyclic(checked_program(assert_exactly_translated(written)))


def test_a_handshake_combines_values_in_the_order_of_its_jumps():
    text = """module M: input A, B; function mix(integer, integer) : integer; output V : combine integer with mix;
    signal Request, Answer in trap Idle, Asking, Served in
      catch Idle; emit V(1); i: pause; present case A do exit Asking case B do exit Served end; gotopause i;
      catch Asking; emit Request; a: pause; present case Answer do exit Served case B do exit Idle end; gotopause a;
      catch Served; s: pause; emit V(6); present case A do exit Asking case B do exit Idle end; gotopause s
    end || loop pause; present Request then emit Answer end end end end module"""
    simulator = syncharts.loads(plain(text)).simulator("reference", host=HOST)
    assert simulator.run([{}, {"B": True}, {"B": True}])[-1] == {"V": HOST["mix"](6, 1)}
    assert not is_cyclic(checked_program(plain(text.replace("with mix", "with +"))))


def test_a_cycle_of_transitions_that_exclude_each_other_is_no_loop():
    def state(name, trigger, to):
        return {
            "name": name,
            "entry": [f"In{name}"],
            "transitions": [{"trigger": trigger, "to": to, "timing": "instantaneous"}],
        }

    states = [state("X", "A", "Y") | {"initial": True}, state("Y", "B", "Z"), state("Z", "not A", "X")]
    assert_exactly_translated({"name": "C", "inputs": ["A", "B"], "outputs": ["InX", "InY", "InZ"], "states": states})


def test_the_text_of_a_large_region_is_flat_and_grows_with_it():
    def text_for(count):
        states = [{"name": f"S{n}", "initial": n == 0, "entry": ["O"]} for n in range(count + 2)]
        for n, state in enumerate(states[:count]):
            skip = {"to": f"S{n + 2}", "trigger": "B", "timing": "instantaneous"}
            state["transitions"] = [{"to": f"S{(n + 1) % count}", "trigger": "A"}, skip]
        return v5_text(chart_of({"name": "C", "inputs": ["A", "B"], "outputs": ["O"], "states": states}))

    small, large = text_for(50), text_for(500)
    assert large.count("\n") <= 11 * small.count("\n")
    assert max(map(len, re.findall(r"(?m)^ *", large))) == max(map(len, re.findall(r"(?m)^ *", small)))
