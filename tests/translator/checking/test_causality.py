import re
import subprocess
import sys
from itertools import pairwise

import pytest

import syncharts
from benchmarks.token_ring import token_ring
from syncharts.driver.loading import load_model, text_source
from syncharts.translator.checking import causality
from syncharts.translator.checking.circuit_runs import FREE_DATA
from syncharts.translator.flow.flow_graph import Do
from tests.support import commands

EXCLUSIVE = "loop present [X and O] then emit P end; pause end || loop present [Y and P] then emit O end; pause end"


def module(*lines):
    return "\n".join(
        ["module M: input A, B, N : integer; output O, P, Q, V : integer, W : integer;", *lines, "end module"]
    )


def errors(model, **options):
    with pytest.raises(syncharts.ModelError) as refusal:
        (syncharts.loads(model) if isinstance(model, str) else syncharts.build(model)).check(**options)
    return refusal.value.diagnostics


def compilation(text):
    return load_model(text_source(text)).compilation()


def test_the_path_follows_the_signals_through_their_lines():
    [error] = errors(
        module(
            "await A; present O then",
            "emit P end ||",
            "await B; present Q then",
            "emit O end ||",
            "pause; present P then",
            "emit Q end",
        )
    )
    assert (error.line, error.message) == (
        2,
        "causality cycle: this test waits for 'O', which depends on it within the instant (O -> P -> Q -> O)",
    )
    assert [(place.line, text) for place, text in error.notes] == [
        (3, "only then can this emit 'P'"),
        (6, "this test waits for 'P'"),
        (7, "only then can this emit 'Q'"),
        (4, "this test waits for 'Q'"),
        (5, "only then can this emit 'O'"),
    ]
    assert (error.trace, error.caveat) == ([{}, {"A": True, "B": True}], "")


def test_a_signal_that_is_known_is_not_on_the_path():
    [error] = errors(module("emit P; present [P and O] then emit P; emit O end"))
    assert [text for _, text in error.notes] == ["only then can this emit 'O'"]


def test_a_cycle_through_values():
    [error] = errors(module("emit V(?W) || emit W(?V + 1)"))
    assert "waits for the value of 'W'" in error.message
    assert "(?W -> ?V -> ?W)" in error.message
    assert error.caveat == ""


def test_the_trace_has_the_values_that_lead_there():
    [error] = errors(module("await N; if ?N > 5 then present O then emit O end end"))
    assert (error.trace, error.caveat) == ([{}, {"N": 6}], "")


def test_free_data_is_admitted():
    [error] = errors(module("await N; if float(?N) > 5.0f then present O then emit O end end"))
    assert (error.trace, error.caveat) == ([{}, {"N": 0}], FREE_DATA)


def test_data_elsewhere_leaves_the_verdict_exact():
    [error] = errors(module("present O then emit O end || if ?N > 5 then emit P end"))
    assert error.caveat == ""


def test_counts_are_exact():
    [error] = errors(module("await 300 A; present O then emit O end"))
    assert (error.trace, error.caveat) == ([{}] + [{"A": True}] * 300, "")


def test_a_proof_that_needs_the_counts():
    turns = "loop abort sustain X when 40 A; await 40 A end || loop await {} A; abort sustain Y when 40 A end"
    syncharts.loads(module(f"signal X, Y in {turns.format(40)} || {EXCLUSIVE} end")).check()
    assert len(errors(module(f"signal X, Y in {turns.format(39)} || {EXCLUSIVE} end"))[0].trace) == 40


def test_a_proof_does_not_count_what_does_not_matter():
    turns = "loop abort sustain X when 2000000000 A; abort sustain Y when 2000000000 B end"
    assert compilation(module(f"signal X, Y in {turns} || {EXCLUSIVE} end")).is_cyclic()


def test_independent_cycles_are_all_reported_and_the_nearest_first():
    found = errors(module("await 2 A; present O then emit O end ||", "await B; present P else emit P end"))
    assert [(error.line, len(error.trace)) for error in found] == [(3, 2), (2, 3)]


def test_cycles_of_one_instant_are_all_reported():
    assert [error.line for error in errors(module("present O then emit O end ||", "present P then emit P end"))] == [
        2,
        3,
    ]


@pytest.mark.parametrize(
    "later",
    ["present O else present P then emit P end end", "pause; present P then emit P end"],
    ids=["in the same instant", "in the next"],
)
def test_what_lies_behind_a_fault_is_not_judged(later):
    assert [error.line for error in errors(module("present O then emit O end ||", later))] == [2]


def test_a_chart_is_explained_without_the_helpers_of_its_translation():
    inner = {"name": "In", "initial": True, "exit": ["O"], "during": ["P"]}
    abort = {"to": "Outer", "kind": "strong", "trigger": "P and A"}
    outer = {"name": "Outer", "initial": True, "states": [inner], "transitions": [abort]}
    [error] = errors({"name": "M", "inputs": ["A"], "outputs": ["O", "P"], "states": [outer]})
    assert error.message.startswith("causality cycle: transition Outer -> Outer waits for 'P'")
    assert [text for _, text in error.notes][1:] == [
        "state Outer/In waits to learn whether the inside of 'Outer' runs",
        "only then can state Outer/In emit 'P'",
    ]
    assert not re.search(r"Outer_|Reached", str(error))


def test_a_long_cycle_is_shown_briefly():
    [error] = errors(
        token_ring(30).replace("T0/NextToken", "Lost/NextToken").replace("signal P0", "signal Lost, P0", 1)
    )
    assert len(error.trace) == 31
    assert "(19 more)" in error.message
    assert len(error.notes) <= 12


def test_a_token_ring_grants_the_first_request_after_the_token():
    simulator = syncharts.loads(token_ring(12)).simulator()
    granted = [list(simulator.step({"R2": True, "R7": True})) for _ in range(13)]
    assert granted == [["G2"]] * 3 + [["G7"]] * 5 + [["G2"]] * 5


def test_as_many_passes_as_it_takes():
    names = [f"S{n}" for n in range(7)]
    links = [
        f"loop present [A and {left}] then emit {right} end; pause end || "
        f"loop present [not A and {right}] then emit {left} end; pause end"
        for left, right in pairwise(names)
    ]
    source = "loop present A then emit S0 else emit S6 end; pause end"
    text = f"module M: input A; output {', '.join(names)}; {' || '.join([source, *links])} end module"
    simulator = syncharts.loads(text).simulator()
    assert [list(simulator.step(given)) for given in ({}, {"A": True}, {})] == [names] * 3


def test_data_actions_on_a_cycle_run_once_and_in_order():
    text = """module M: procedure log()(integer); input A; output V : integer, W : integer;
        loop present A then call log()(1); emit V(10) else call log()(?W); emit V(?W + 1) end; call log()(2); pause end
        || loop present A then call log()(?V); emit W(?V + 1) else emit W(20) end; pause end end module"""
    logged = []
    simulator = syncharts.loads(text).simulator(host={"log": logged.append})
    assert [simulator.step(given) for given in ({"A": True}, {})] == [{"V": 10, "W": 11}, {"V": 21, "W": 20}]
    assert logged in ([1, 2, 10, 20, 2], [1, 10, 2, 20, 2])


def test_only_the_cycle_pays():
    def size(*threads):
        graph = compilation(module(" || ".join(threads))).graph()
        return sum(isinstance(node, Do) for node in graph.nodes())

    cyclic = "present A then present O then emit P end end || present A else present P then emit O end end"
    plain = "await A; emit Q; await B; emit V(?N)"
    assert size(cyclic, plain, "halt") - size(cyclic, "halt") == size("nothing", plain, "halt") - size(
        "nothing", "halt"
    )


def test_running_out_of_budget_is_no_verdict():
    deep = module("await 2000000000 A; present O then emit O end")
    with pytest.raises(syncharts.BudgetExceededError, match=r"budget of 5,000 BDD nodes after \d+ instants.*--budget"):
        syncharts.loads(deep).check(budget=5_000)


@pytest.mark.parametrize("command", [["check"], ["simulate"], ["compile", "--to", "py", "-o", "-"]])
def test_each_command_takes_a_budget(command, tmp_path):
    (tmp_path / "ring.strl").write_text(token_ring(8))
    status, _, err = commands.syncharts(*command, tmp_path / "ring.strl", "--budget", 20)
    assert status == 3
    assert "proved nothing; try a larger --budget" in err


def test_an_acyclic_model_needs_no_bdds():
    script = "import sys, syncharts; syncharts.load(sys.argv[1]).check(); sys.exit('oxidd' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script, commands.SAMPLES / "abro.strl"], check=False).returncode == 0


@pytest.mark.parametrize("body", ["emit V(?V)", "pause; emit V(?V + 1)", "emit V(1); emit V(?V)"])
def test_an_emission_cannot_read_its_own_value(body):
    model = syncharts.loads(f"module M: output V := 1 : combine integer with +; {body} end module")
    with pytest.raises(syncharts.ModelError, match="waits for the value of 'V'"):
        model.check()


def after_a_timer(instants, then):
    """S and U depend on each other in the text. `then` runs once the timer has ended."""
    return module(
        "signal S, U in var age := 0 : integer in",
        "trap T in loop present S then emit U end; pause;",
        f"if age < {instants} then age := age + 1 end; if age >= {instants} then exit T end end end;",
        f"loop {then}; pause end end end",
    )


def test_a_long_timer_is_not_followed_where_the_cycle_is_harmless():
    syncharts.loads(after_a_timer(36_000_000, "present U then emit S end")).check(budget=2_000)


def test_a_counter_is_followed_where_the_cycle_needs_that():
    syncharts.loads(after_a_timer(100, "if age < 100 then present S else emit S end end")).check()
    [error] = errors(after_a_timer(100, "present S else emit S end"))
    assert len(error.trace) == 101 and not error.caveat


def test_a_cycle_behind_a_long_timer_is_refused(monkeypatch):
    monkeypatch.setattr(causality, "DEFAULT_BUDGET", 5_000)
    [error] = errors(after_a_timer(36_000_000, "present S else emit S end"), budget=5_000)
    assert "causality cycle" in error.message and "timers" in error.caveat and len(error.trace) == 2
