import json
from pathlib import Path

import pytest
from lxml import etree

import syncharts
from syncharts.translator.properties.property_circuit import PropertyLogic
from syncharts.verification.property_checking import Verifier
from tests.campaigns.property_forms import campaign
from tests.support import commands
from tests.support.tools import needs

TANK = {
    "name": "Tank",
    "period": "10 ms",
    "enums": [{"name": "Mode", "values": ["Idle", "FAST"]}],
    "constants": [{"name": "MOST", "type": "uint2", "value": 2}],
    "inputs": [{"name": "Go", "type": "Mode"}, {"name": "Flag", "type": "boolean"}],
    "sensors": [{"name": "level", "type": "uint2", "description": "Full at 3."}],
    "outputs": [{"name": "valve", "type": "boolean", "variable": True}],
    "variables": [{"name": "mode", "type": "Mode"}],
    "states": [
        {
            "name": "Idle",
            "initial": True,
            "transitions": [{"to": "pre-fill", "trigger": "Go", "effect": "mode = Go", "timing": "non-instantaneous"}],
        },
        {
            "name": "pre-fill",
            "variables": [{"name": "n", "type": "uint3", "init": 1}],
            "signals": [{"name": "Twice", "type": "uint4"}],
            "entry": ["valve = true"],
            "during": [{"guard": "n < 3", "effect": "n++, Twice(2 * n)"}],
            "exit": ["valve = false"],
            "transitions": [{"to": "Idle", "guard": "level = 3"}, {"to": "Idle", "trigger": "after(40 ms)"}],
        },
    ],
}


@pytest.fixture(scope="module")
def tank():
    return syncharts.build(TANK)


def lengths(found):
    assert "unknown" not in [verdict.status for verdict in found.properties]
    return [len(verdict.trace) for verdict in found.properties]


def test_each_kind_of_name_and_term_has_its_meaning(tank):
    shortest = {
        "valve => pre-fill": 0,
        "Idle => !valve && (level <= 3 || false)": 0,
        "Flag => ?Flag": 1,
        "Flag == true => Flag": 2,
        "mode == Idle or mode = Mode.FAST": 0,
        "Go and in(Idle) => mode = Go": 0,
        "pre-fill => pre-fill/n >= 1": 0,
        "pre-fill/n >= 1": 1,
        "held(1, not pre-fill/n = 0)": 0,
        'not "pre-fill"/n > MOST': 3,
        "valve => Twice = 2*n and pre-fill/Twice % 4 <> 1": 0,
        "Twice and valve => n = pre(n) + 1": 0,
        "not held(5, pre-fill)": 5,
        "not held(51 ms, pre-fill)": 6,
        "pre-fill => within(5, Idle or Go)": 0,
        "pre-fill => within(49 ms, Idle)": 5,
        "level > 0 => 6 / level >= (level = 3 ? 2 : min(3, 0x7))": 0,
        "6 / level < 7": 1,
    }
    found = tank.verify(always=list(shortest))
    assert dict(zip(shortest, lengths(found), strict=True)) == shortest
    assert found.properties[-1].detail == "in instant 1, at 0 ms, the property divides by zero"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("level", "'level' is of type uint2, where a truth value is expected; compare it, as in level > 0"),
        ("mode = FASTT", "did you mean 'FAST'"),
        ("mode = 1", "the values of Mode are Idle, FAST"),
        ("pre-fill/m > 1", "no signal, variable or state 'pre-fill/m'; did you mean 'pre-fill/n'"),
        ("within(3, Idle)", "only as the whole right side"),
        ("Go => Idle or within(3, Idle)", "only as the whole right side"),
        ("held(Idle)", "a number of instants or a duration, and then a condition"),
        ("held(level, Idle)", "must be a constant whole number"),
        ("held(3 sec, Idle)", "did you mean 's'"),
        ("held(9999 h, Idle)", "the limit is 2147483647"),
        ("after(3)", "held\\(n, S\\)"),
        ("level > 99999999999", "out of range"),
        ("level >", "not the end"),
        ("level" + " + 1" * 2000 + " > 0", "nested more than"),
    ],
)
def test_a_wrong_property_is_explained(tank, text, words):
    with pytest.raises(ValueError, match=words):
        tank.verify(always=text)


def test_any_name_of_a_state_is_still_one():
    names = ["1", "a+b", "x", "held", "min", "mod", "not-yet", "S.1", "a,b", "-"]
    states = [{"name": name, "transitions": [{"to": to}]} for name, to in zip(names, [*names[1:], "1"], strict=True)]
    states[0]["initial"] = True
    model = syncharts.build({"name": "C", "variables": [{"name": "x", "type": "uint2"}], "states": states})
    assert lengths(model.verify(never=[f"({name}) and x<1" for name in names])) == list(range(1, 11))


def test_variables_of_a_program_exist_in_their_scope():
    model = syncharts.loads(
        "module M: input A; var total := 1 : uint2 in trap T in await A; present A then exit T end;"
        " var k := 2 : uint2 in pause; catch T; k := k + 1; total := k; pause end end end end module"
    )
    found = model.verify(always="total > 0", reachable=["k = 3", "k <> 3", "held(3, total = 3)"])
    assert [(one.status, len(one.trace)) for one in found.properties] == [
        ("proved", 0),
        ("proved", 2),
        ("refuted", 0),
        ("proved", 4),
    ]


def test_floats_and_host_functions_are_tried_near_the_constants_of_the_property():
    model = syncharts.loads("module M: function f(integer) : integer; input X : double, N : integer; halt end module")
    found = model.verify(never=["X > 70.0", "f(N) = 901 + 1"], host={"f": lambda n: n + 1}, budget=20_000)
    assert [verdict.trace for verdict in found.properties] == [[{"X": 70.5}], [{"N": 901}]]


def test_assumptions_limit_properties_errors_and_dead_parts(tank):
    found = tank.verify(always="pre-fill => within(1, Idle or Go)", assume="level <> 3")
    assert found.properties[0].status == "refuted"
    assert tank.verify(always="pre-fill => within(1, Idle or Go)", assume="pre(valve) => level = 3")
    share = syncharts.loads("module M: input N : int4; output O : integer; every N do emit O(8 / ?N) end end module")
    assert share.verify(assume="N => N <> 0")
    assert share.verify(assume="N <> 1").run_time_errors[0].trace == [{}, {"N": 0}]
    assert "never emitted under the assumptions" in share.verify(assume="not N").silent_outputs[0].message


@pytest.mark.parametrize(
    ("options", "messages"),
    [
        ({"assume": ["Go", "not Go"], "always": "Go => false"}, ["no run satisfies the assumptions"]),
        ({"assume": ["Go", "not held(3, pre-fill)"]}, ["no run satisfies the assumptions beyond instant 2"]),
        (
            {"always": ["valve and Idle => Go", "valve => not Idle"]},
            ["the left side of 'valve and Idle => Go' never holds"],
        ),
    ],
)
def test_a_proof_that_says_nothing_gets_a_warning(tank, options, messages):
    found = tank.verify(**options)
    assert (bool(found), [warning.message for warning in found.vacuous]) == (True, messages)


def write_tank(**inner):
    Path("tank.json").write_text(
        json.dumps(TANK | {"states": [TANK["states"][0], TANK["states"][1] | inner]}, indent=1)
    )


def test_a_chart_s_own_properties_are_proved_and_checked_in_runs():
    write_tank(asserts=[{"always": "n <= 3"}, {"never": "n = 3 and level = 3"}], assumes=[{"always": "level <> 1"}])
    found = commands.syncharts(
        "verify", "tank.json", "--save-trace", "t.jsonl", "--junit", "v.xml", "--reachable", "Go"
    )
    assert found.status == 1
    assert "assert always n <= 3, in pre-fill: proved (in every instant of every trace that keeps the" in found.out
    assert [[part.tag for part in case] for case in etree.parse("v.xml").iter("testcase")] == [
        [],
        ["failure"],
        ["system-err"],
        [],
    ]
    for engine in ("chart", "reference", "python"):
        replayed = commands.syncharts("test", "tank.json", "t.jsonl", "--engine", engine)
        assert "FAILED in instant 3" in replayed.out
        assert "instant 3: the assertion 'never n = 3 and level = 3' is broken in state pre-fill" in replayed.err
    for more in ([], ["--explain"]):
        shown = commands.syncharts("simulate", "tank.json", *more, stdin="level(1); Go(FAST); ; ;")
        assert (shown.status, shown.out.count("in:"), "probe" in shown.out) == (1, 3, False)
        assert "instant 3: the assumption 'always level <> 1' is broken" in shown.err


def test_generated_tests_keep_the_assumptions():
    write_tank(assumes=[{"always": "level = 1"}])
    found = commands.syncharts("test", "tank.json", "--generate", "t.jsonl", "--budget", 100_000)
    assert "2 of 3 transitions" in found.out
    assert commands.syncharts("test", "tank.json", "t.jsonl").status == 0


def test_a_trace_that_exposes_a_wrong_target_keeps_the_assumptions_to_its_end():
    """A also leaves In, so only a later B shows where it has led. Power must come with that."""

    def write(target):
        start = {"name": "S", "initial": True, "transitions": [{"to": target, "trigger": "A"}]}
        inner = {"name": "In", "initial": True, "states": [start, {"name": "X"}, {"name": "Y"}]}
        inner["transitions"] = [{"to": "Away", "trigger": "A"}, {"to": "Far", "trigger": "C"}]
        away = {"name": "Away", "transitions": [{"to": "Far", "trigger": "B"}, {"to": "In", "trigger": "C"}]}
        far = {
            "name": "Far",
            "transitions": [{"to": "Away", "trigger": "C"}, {"to": "In", "trigger": "B", "history": "shallow"}],
        }
        chart = {"name": "M", "inputs": ["A", "B", "C", "Power"], "states": [inner, away, far]}
        Path("m.json").write_text(json.dumps(chart | {"assumes": [{"always": "Power"}]}))

    write("X")
    assert commands.syncharts("test", "m.json", "--generate", "t.jsonl").status == 0
    assert commands.syncharts("test", "m.json", "t.jsonl").status == 0
    write("Y")
    assert commands.syncharts("test", "m.json", "t.jsonl").status == 1


def test_what_is_reachable_is_not_plainly_proved_beside_a_run_time_error():
    model = syncharts.loads("module M: input N : integer; output O : integer; emit O(1 / ?N) end module")
    [verdict] = model.verify(reachable="O").properties
    assert verdict.trace and verdict.detail.endswith("before any run-time error, but one can happen")


def test_own_properties_are_kept_shown_and_not_compiled():
    write_tank()
    plain = syncharts.load("tank.json").generate("c")
    Path("old.json").write_text(Path("tank.json").read_text())
    write_tank(asserts=[{"never": "n>3", "description": "Why."}], assumes=[{"always": "level < 3"}])
    model = syncharts.load("tank.json")
    assert model.generate("c") == plain
    assert '<assert never="n>3" description="Why."/>' in model.translate("xml")
    assert syncharts.loads(model.translate("xml")).translate("json") == model.translate("json")
    assert "assert never" in model._drawing("tank.svg").decode()
    changes = json.loads(commands.syncharts("diff", "old.json", "tank.json", "--format", "json").out)["changes"]
    assert [change["kind"] for change in changes] == ["added", "added"]


def test_a_chart_that_is_run_twice_has_its_properties_twice():
    part = {"name": "Part", "inputs": ["Up"], "variables": [{"name": "n", "type": "uint2"}]}
    part |= {"during": [{"trigger": "Up", "effect": "n++"}], "asserts": [{"always": "n < 2 and On"}]}
    Path("part.json").write_text(json.dumps(part | {"states": [{"name": "On", "initial": True}]}))
    regions = [{"states": [{"name": f"S{up}", "initial": True, "run": "part.json", "bind": f"{up}/Up"}]} for up in "AB"]
    Path("top.json").write_text(json.dumps({"name": "Top", "inputs": ["A", "B"], "regions": regions}))
    found = syncharts.load("top.json").verify(assume="not A", never="SB/n = 1")
    assert lengths(found) == [0, 2, 1]


def test_wrong_assertions_are_all_reported_at_their_places():
    text = """<syncchart name="C"><variable name="n" type="uint2"/><assert/>
<assert always="n &lt; 2 and Of"/>
<state name="Off" initial="true"/><state name="End" final="true"><assume always="true"/></state></syncchart>"""
    with pytest.raises(syncharts.ModelError) as caught:
        syncharts.loads(text)
    assert [(fault.line, fault.column, fault.message) for fault in caught.value.diagnostics] == [
        (1, 54, "an assertion needs exactly one of 'always' and 'never'"),
        (2, 30, "C has no signal, variable or state 'Of'"),
        (3, 66, "the final state 'End' has no inside to speak of"),
    ]


def test_a_long_counterexample_is_a_few_lines_that_replay():
    Path("slow.strl").write_text("module Slow: output O; await 50000 tick; sustain O end module")
    found = commands.syncharts(
        "verify", "slow.strl", "--never", "held(70000, O)", "--format", "json", "--save-trace", "t.jsonl"
    )
    trace = json.loads(found.out)["verdicts"][0]["trace"]
    assert [(line["out"], line.get("repeat", 1)) for line in trace] == [
        ({}, 50000),
        ({"O": True}, 69999),
        ({"O": True}, 1),
    ]
    assert commands.syncharts("test", "slow.strl", "t.jsonl").status == 0


def test_an_interrupted_proof_gives_what_is_known(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Verifier, "_check_observer", interrupted)
    Path("watch.strl").write_text("module W: input Open; output Bad; halt end module")
    found = commands.syncharts(
        "verify", "door.xml", "--never", "OPENED", "--observer", "watch.strl", "--save-trace", "t.jsonl"
    )
    assert (found.status, Path("t.jsonl").exists()) == (130, False)
    assert "never OPENED: refuted" in found.out
    assert "observer watch.strl: unknown (the analysis was interrupted)" in found.out


def test_what_aiger_cannot_hold_is_refused():
    Path("real.strl").write_text(
        "module M: input X : float; output O; every X do if ?X > 1.0f then emit O end end end module"
    )
    found = commands.syncharts("verify", "real.strl", "--never", "O", "--export", "m.aig")
    assert (found.status, Path("m.aig").exists()) == (1, False)
    assert "AIGER holds only booleans, integers and enums" in found.err


@pytest.mark.parametrize(
    ("check", "models"), [("forms", 8), ("asserts", 5), pytest.param("abc", 2, marks=needs("berkeley-abc"))]
)
def test_all_forms_of_random_properties_agree(check, models):
    assert campaign(check, models, engines=("chart", "reference", "python"))[1] == []


def test_a_counter_that_is_one_off_is_noticed(monkeypatch):
    lasted = PropertyLogic._lasted
    monkeypatch.setattr(PropertyLogic, "_lasted", lambda self, term, limit, *rest: lasted(self, term, limit + 1, *rest))
    assert "naive, circuit, monitor and program give" in campaign("forms", 2)[1][0]
