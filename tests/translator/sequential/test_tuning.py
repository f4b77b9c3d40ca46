"""The passes that tune C for speed keep every reaction. Here their code runs as Python, beside the reference."""

import random

import pytest

from benchmarks.controllers import controller
from syncharts.translator.data.data_types import WORD
from syncharts.translator.flow.flow_graph import Branch, raised
from syncharts.translator.flow.schedule import schedule
from syncharts.translator.flow.thread_tree import ThreadTree
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.sequential.code import Needs
from syncharts.translator.sequential.code_printer import print_code
from syncharts.translator.sequential.cost import mean_instructions
from syncharts.translator.sequential.dead_code_elimination import eliminate_dead_code
from syncharts.translator.sequential.lowering import lower
from syncharts.translator.sequential.tuning import flag_packing, tuned_code
from syncharts.translator.support.passes import Pass
from tests.support.exploration import assert_agree, random_trace
from tests.support.random_machines import random_machine
from tests.support.random_programs import HOST, random_program
from tests.translator.sequential.test_strategies import assert_same_states, checked, engine_of

TUNED, WITH_INPUT_BITS = Needs(tuned=True), Needs(tuned=True, input_calls=True)


@pytest.fixture(autouse=True)
def values_stay_in_the_state(monkeypatch):
    """Only C can read an input's value where the caller has put it. The tests of C cover that."""
    monkeypatch.setattr(tuned_code, "_RELEASE", Pass("keep", lambda code: code))


def assert_kept(loaded, rng, context, strategy="flow", instants=40):
    """Returns the code whose inputs are bits."""
    codes = {"tuned": TUNED, "bits": WITH_INPUT_BITS, "plain": Needs()}
    codes = {name: loaded.compilation().code(needs, strategy) for name, needs in codes.items()}
    engines = {"reference": ReferenceEngine(loaded.program(), HOST)} | {n: engine_of(c) for n, c in codes.items()}
    for density in (0.5, 0.1):
        trace = random_trace(loaded.interface, rng, instants, density)
        assert_agree(engines, trace, context)
        assert_same_states(engines, trace, context)
    return codes["bits"]


MAKERS = {
    "program": lambda rng: random_program(rng, size=25, data=rng.random() < 0.5, cyclic=rng.random() < 0.3),
    "host": lambda rng: random_program(rng, size=20, host=True, shared=rng.random() < 0.5),
    "machine": lambda rng: random_machine(rng, size=6),
    "controller": lambda rng: controller(rng.randrange(10**6), 14, data=rng.random() < 0.5),
}


def compare(maker, seeds):
    compared = 0
    for seed in seeds:
        rng = random.Random(seed)
        if loaded := checked(model := MAKERS[maker](rng)):
            assert_kept(loaded, rng, model, ("flow", "auto")[seed % 2], 20)
            compared += 1
    return compared


@pytest.mark.parametrize(("maker", "count"), [("program", 12), ("host", 6), ("machine", 4), ("controller", 4)])
def test_random_models(maker, count):
    assert compare(maker, range(count)) >= count // 2


def module(body, inputs="A, B", outputs="O, P"):
    return checked(f"module M: input {inputs}; output {outputs}; {body} end module")


@pytest.mark.parametrize("times", [1, 2, 3, 255, 256, 257])
def test_a_countdown_ends_in_the_right_instant(times):
    loaded = module(f"loop abort loop await {times} A; emit O end when B end")
    code = loaded.compilation().code(TUNED)
    trace = [{"A": True}] * (2 * times + 2) + [{"B": True}] + [{"A": True}] * (times + 1)
    assert_agree({"reference": ReferenceEngine(loaded.program()), "tuned": engine_of(code)}, trace)
    assert times < 3 or "if count = 0" in print_code(code)


@pytest.mark.parametrize(
    ("step", "is_reversed"),
    [
        ("if x < 4 then x := x + 1 else emit O; x := 2 end", True),
        ("if x = 4 then emit O; present B then x := 0 end else x := x + 1 end", True),
        ("if x > -3 then x := x - 1 else emit O; x := 2 end", True),
        ("if x < 4 then x := x + 1 else emit O; x := 0 end; if x = 2 then emit P end", False),
        ("if x < 4 then x := x + 2 else emit O; x := 1 end", False),
        ("if x < 4 then x := x + 1 else emit O; x := 7 end; present B then x := 0 end", False),
    ],
)
def test_only_a_variable_that_just_counts_to_its_limit_is_reversed(step, is_reversed):
    loaded = module(f"var x := 0 : integer in every A do {step} end end")
    assert ("if x = 0" in print_code(assert_kept(loaded, random.Random(1), step))) == is_reversed


def relays(count):
    """Each stage needs its own input, and a signal from far before it, so that many flags are live at once."""
    numbers = range(count)
    emitters = [f"loop await {n % 3 + 1} I{n}; emit S{n} end" for n in numbers]
    listeners = [f"loop await S{n}; await {n % 4 + 1} S{(n + 7) % count}; emit {'OP'[n % 2]} end" for n in numbers]
    body = f"signal {', '.join(f'S{n}' for n in numbers)} in {' || '.join(emitters + listeners)} end"
    return module(body, ", ".join(f"I{n}" for n in numbers))


def test_inputs_and_flags_may_fill_several_words():
    code = assert_kept(relays(35), random.Random(1), "", instants=15)
    assert [len(signals) for signals in code.input_words.values()] == [32, 3]
    assert [variable.type for variable in code.locals()] == [WORD] * 3


def test_a_bit_that_is_used_again_is_cleared_first(monkeypatch):
    monkeypatch.setattr(flag_packing, "WIDTH", 4)
    monkeypatch.setattr(flag_packing, "ONES", 15)
    monkeypatch.setattr(flag_packing, "_MOST_FRESH_WORDS", 0)
    scopes = "; ".join(
        f"signal S in present {test} then emit S end || present S then emit {output} end end"
        for test, output in [("A", "O")] * 4 + [("B", "P")] * 4
    )
    loaded = module(f"loop {scopes}; pause end")
    code = flag_packing.pack_flags(eliminate_dead_code(lower(loaded.compilation().graph(), Needs())))
    assert [variable.type for variable in code.locals()].count(WORD) == 1
    engines = {"reference": ReferenceEngine(loaded.program()), "packed": engine_of(code)}
    assert_agree(engines, [{}, {"A": True}, {"B": True}, {"A": True, "B": True}])


def test_idle_threads_are_skipped_with_one_test():
    threads = [f"loop await I{n}; emit O; await [I{n} and I{n + 1}]; emit P end" for n in range(5)]
    loaded = module(" || ".join(threads), ", ".join(f"I{n}" for n in range(6)))
    code = assert_kept(loaded, random.Random(1), "")
    first = next(node for node in code.nodes() if isinstance(node, Branch))
    assert first.condition.left.right.value.bit_count() >= 5
    assert not first.next[1].next
    assert mean_instructions(code) < mean_instructions(loaded.compilation().code(Needs(), "flow"))


@pytest.mark.parametrize(
    "body",
    [
        "loop trap T in loop present X then x := x + ?X end; if x > 9 then exit T end; pause end end;"
        " emit O; x := 0; pause end",
        # An input's value changes between two reactions without an assignment.
        "await immediate X; loop trap T in loop if ?X > 2 then exit T end; pause end end; emit O; pause end",
        # Another way into the same pause does not pass the test.
        "loop present A then x := x + 7 else if x > 9 then emit O; x := 0 end end; pause end",
        "loop if x > 9 then emit O; x := 0 end; present A then x := 12 end; pause end",
    ],
)
def test_a_condition_is_known_only_while_it_cannot_have_changed(body):
    assert_kept(module(f"var x := 0 : integer in {body} end", "A, X : integer"), random.Random(2), body, instants=80)


def test_a_thread_that_nothing_waits_for_yet_is_not_started_early():
    inner = "loop emit S; present T then emit P end; pause end || loop await T; emit O; pause end"
    loaded = module(f"signal S, T in [{inner}]; halt || loop present [S and A] then emit T end; pause end end")
    assert_kept(loaded, random.Random(1), "")
    tree = ThreadTree(loaded.compilation().graph())
    order = schedule(tree)
    [bystander] = {tree.of[node] for node in order if (wire := raised(node)) and wire.name == "O"}
    times = [time for time, node in enumerate(order) if tree.of[node] is bystander]
    assert times == list(range(times[0], times[-1] + 1))
