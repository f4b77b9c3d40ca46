"""The general rules from Esterel to a chart. Each chart runs on the chart interpreter beside its program."""

import random
from collections import Counter
from itertools import count, islice

import pytest

from syncharts.driver.loading import load_model
from syncharts.translator.esterel.parser import parse_statement
from syncharts.translator.support.diagnostics import NOWHERE, ModelError
from syncharts.translator.to_chart.chart_head import chart_head
from syncharts.translator.to_chart.draft import DraftAction, DraftRegion, DraftState, states_in
from syncharts.translator.to_chart.draft_data import chart_data
from syncharts.translator.to_chart.structural.control_facts import NoStatesError
from syncharts.translator.to_chart.synthesis import Grain, Synthesis, synthesized_chart
from tests.campaigns.structured_charts import outcome
from tests.support.synthesis_comparison import GENERATORS, accepted, assert_same_behaviour, checked_chart
from tests.support.translations import AWKWARD, module

_KINDS = {"strong": "o", "weak": "", "terminate": ">"}
_TIMINGS = {"delayed": "", "instantaneous": "#", "non-instantaneous": "~"}


def label(item):
    guard = item.guard and f"[{item.guard}]"
    return "".join([item.trigger, guard, item.effect and f"/{item.effect}"])


def sketch(state):
    """A state on one line: `Name{inside}(transitions)`."""
    inside = [f"{item.name}={item.value}".rstrip("=") for item in (*state.signals, *state.variables)]
    inside += [f"entry {label(action)}" for action in state.entry]
    inside += [f"{'during' if action.immediate else 'later'} {label(action)}" for action in state.during]
    inside += [f"suspend {state.suspend.trigger}"] if state.suspend else []
    regions = [
        region.name + ": " * bool(region.name) + " ".join(map(sketch, region.states)) for region in state.regions
    ]
    inside += [" || ".join(regions)] if regions else []
    arrows = [
        f"{_KINDS[t.kind]}{_TIMINGS[t.timing] * (t.kind != 'terminate')}{t.count}{label(t)}->{t.to.name}"
        for t in state.transitions
    ]
    return state.name + f"{{{'; '.join(inside)}}}" * bool(inside) + f"({' | '.join(arrows)})" * bool(arrows)


def draft_of(text, grain=Grain.SIMPLIFIED):
    """The draft, once its chart has behaved like the program."""
    program = accepted(text)
    assert_same_behaviour(program, checked_chart(program, grain), traces=6)
    chart_data(draft := synthesized_chart(program.modules, grain))
    return draft


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            "loop [await A || await B]; emit O each I",
            "EachI{WaitAB{WaitA(A->GotA) GotA || WaitB(B->GotB) GotB}(>/O->Done) Done}(oI->EachI)",
        ),
        ("loop emit O; await A; emit P; await 3 B end", "WaitA{entry /O}(A/P->WaitB) WaitB(3B->WaitA)"),
        ("loop abort sustain O when A; await B end", "SustainO{during /O}(oA->WaitB) WaitB(B->SustainO)"),
        ("abort await A; emit O when B do emit P end", "WaitBOrA(B/P->Done | A/O->Done) Done"),
        (
            "loop emit O; abort await A; emit P when B; await I end",
            "WaitBOrA{entry /O}(oB->WaitI | A/P->WaitI) WaitI(I->WaitBOrA)",
        ),
        ("every A do emit O end", "WatchA{later A/O}"),
        ("loop present A then emit O else emit P end; pause end", "WatchANotA{during A/O; during not A/P}"),
        ("pause; if ?I > 0 then emit O else halt end", "Pause([?I > 0]/O->Done_2 | ->Done) Done Done_2"),
        ("emit O || sustain P || await A", "entry /O; during /P; WaitA(A->Done) Done"),
        (
            "trap T in await A; emit O; exit T || await B; halt end; emit P",
            "Parallel{WaitA(A/O, P->GotA) || WaitB(B->Done) Done} GotA",
        ),
        ("suspend sustain O when A", "SustainO{during /O; suspend A}"),
        (
            "var x := 1 : integer in loop await A; x := x + 1; emit V(x) end end",
            "x=1; WatchA{later A/x := x + 1, V(x)}",
        ),
        ("on: pause; present A then gotopause on end; off: pause; gotopause on", "on(A->on | ->off) off(->on)"),
    ],
)
def test_charts_that_a_person_would_draw(body, expected):
    assert sketch(draft_of(module(body)).root) == f"M{{{expected}}}"


HARD = [
    "trap T in trap U in await A; exit U || await B; exit T end; emit O end; emit P",
    "loop trap T in trap U in trap W in await A; exit W || await B; exit U || await I; exit T end; emit O end; "
    "emit P end; emit Q end",
    "loop trap T in await A; emit O; exit T || await B; emit P; exit T end end",
    "loop trap T in weak abort await A; exit T when B; emit O end; emit P end",
    "loop weak abort await A; emit O when B do emit P end end",
    "loop weak abort abort sustain O when A when B do emit P end end",
    "loop abort sustain O when case ?I A do emit P case 2 B do emit Q end end",
    "loop weak abort sustain O when case B case ?I A do emit P end end",
    "loop repeat ?I times await A; emit O end; pause end",
    "every ?I A do emit O end",
    "loop trap T : combine integer with +, U in await A; exit T(1) || await B; exit T(2) || await I; exit U "
    "handle T do emit V(??T) handle U do emit P handle T and U do emit Q end end",
    "loop signal S := ?I : integer in emit V(pre(?S)); await A; emit S(7); await B; emit V(?S); pause end end",
    "loop signal S in present S then emit O end; pause; emit S end end",
    "signal S in emit S; signal S in present S then emit O end end; present S then emit P end end",
    "present [O and Q] then present [B and not A] then emit O else emit Q end end",
    "loop suspend emit O; await A when immediate B; emit P end",
    "trap T in [present A then gotopause a end || present B then exit T end]; emit P; a: pause; emit O end",
    "[gotopause a || present A then gotopause b end]; [a: pause; emit O || b: pause; emit P]; emit Q",
    "loop weak abort pause; gotopause a when A; emit O; a: pause; emit P end",
    "gotopause a; weak abort a: pause; sustain O when immediate A; emit P",
    "trap T in exit T; abort catch T; sustain O when immediate A end; emit P",
    "trap T in exit T; suspend catch T; sustain O when immediate A end",
    "trap T in signal S in present A then exit T else catch T end end end; emit O",
    "trap T in signal S in emit S; pause; catch T; present S then emit O end; pause; emit S; exit T end end",
]


@pytest.mark.parametrize("body", HARD)
def test_states_say_all_of_it(body):
    assert not any(state.body for state in states_in(draft_of(module(body)).root))


@pytest.mark.parametrize("grain", [Grain.TESTED_GATES, Grain.ONE_BODY])
def test_awkward_programs(grain):
    for body in filter(lambda body: accepted(module(body)), AWKWARD):
        draft_of(module(body), grain)


def test_a_jump_into_a_parallel_that_seems_to_loop_needs_its_gate_tested():
    text = module("trap T in exit T || catch T; emit O end")
    with pytest.raises(ModelError, match="instantaneous loop"):
        checked_chart(accepted(text))
    assert not draft_of(text, Grain.TESTED_GATES).notes


def test_modules_keep_their_names_and_bring_their_declarations():
    draft = draft_of("""
        module M: input A, B; output O, P, V : integer; constant N = 1 : integer;
          run Count [signal A / In, O / Out; constant 2 / N]
          || run Slow / Count [signal B / In, P / Out; constant 3 / N]
          || run Sum [function + / join]
        end module
        module Count: input In; output Out; constant N : integer; loop await N In; emit Out; await In end end module
        module Sum: output V : integer; constant limit : integer; function join(integer, integer) : integer;
          await tick; emit V(join(limit, 1))
        end module""")
    assert [(one.name, one.value) for one in draft.constants] == [("N", "1"), ("N_2", "2"), ("N_3", "3")]
    assert draft.host == "constant limit : integer;"
    assert sketch(draft.root) == (
        "M{Count: WaitA(N_2A/O->WaitA_2) WaitA_2(A->WaitA) || Slow: WaitB(N_3B/P->WaitB_2) WaitB_2(B->WaitB) || "
        "Sum(/V(limit + 1)->Done) Done}"
    )


def test_only_the_statement_that_states_cannot_say_is_a_body():
    draft = draft_of(module("loop await A;\ntrap T in weak suspend await B; exit T when I end; emit O end"))
    [body] = [state.body for state in states_in(draft.root) if state.body]
    assert "weak suspend" in body and "await A" not in body and "emit O" not in body
    assert [(at.line, "weak suspension" in text) for at, text in draft.notes] == [(2, True)]


def test_a_statement_nested_too_deeply_is_a_body():
    draft = draft_of(module("abort await A; emit O; " * 130 + "halt" + " when B" * 130))
    assert [text.rpartition(": ")[2] for _, text in draft.notes] == ["states can be nested only 120 deep"]


def test_a_statement_leads_to_the_states_that_it_is_given():
    program = accepted(module("halt"))
    chart = chart_head(program.modules[0])
    then, caught = (DraftState(name, entry=[DraftAction(name)]) for name in "OP")
    chart.root.regions = [region := DraftRegion([then, caught])]
    text = "await case A do exit T case I end; emit V(1)"
    synthesis, statement = Synthesis(chart, program.modules), parse_statement(text, NOWHERE)
    region.states += synthesis.states_of(statement, chart.root, then=then, exits={"T": caught})
    region.states[2].initial = True
    whole = f"trap T in {text}; emit O; halt end; emit P; halt"
    assert_same_behaviour(accepted(module(whole)), load_model(chart_data(chart)), traces=12)
    with pytest.raises(NoStatesError):
        synthesis.states_of(statement, chart.root, then=then)


@pytest.mark.parametrize("kind", ["v5", "data", "sized", "jumps", "full", "sharing"])
def test_random_programs(kind):
    programs = filter(None, (accepted(GENERATORS[kind](random.Random(seed))) for seed in count()))
    grains = Counter()
    for program in islice(programs, 12):
        result, reason = outcome(program)
        assert result != "findings", reason
        grains[result.split()[0]] += 1
    assert grains["simplified"] >= 9
