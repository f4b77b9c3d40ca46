"""`--optimize size`: the same reactions, less state and code, and nothing from the C library."""

import random

import pytest

import syncharts
from syncharts.translator.backends.targets import APIS
from syncharts.translator.sequential.code import Needs
from syncharts.translator.sequential.compaction import initial_stores, variable_coalescing
from syncharts.translator.sequential.compaction.size_estimate import flash_bytes, ram_bytes
from tests.campaigns.small_code import compare
from tests.support.c_programs import Case, assert_as_simulated, build_and_run, run, write
from tests.support.exploration import random_trace
from tests.support.paths import SAMPLES
from tests.support.tools import needs

pytestmark = needs("cc", "c++")


def small_case(model, api="struct", strategy="auto", instants=150):
    trace = random_trace(model._loaded.interface, random.Random(1), instants, density=0.3)
    return Case(model, trace, api, strategy, about=model.name, optimize="size")


def test_random_models_react_as_on_the_reference(tmp_path):
    assert compare(tmp_path, range(1, 7), forced=True) >= 4


def test_samples_react_as_on_the_reference_with_a_byte_for_each_thing_to_remember(tmp_path):
    names = ["traffic.xml", "stopwatch.xml", "vending.json"]
    assert_as_simulated(tmp_path, [small_case(syncharts.load(SAMPLES / name)) for name in names], quiet=False)
    includes = "".join(f'#include "m{index}.h"\n' for index in range(3))
    sizes = "".join(f'printf("%d ", (int)sizeof(m{index}_machine));' for index in range(3))
    write(tmp_path, {"main.c": f"#include <stdio.h>\n{includes}int main(void) {{ {sizes} return 0; }}\n"})
    assert all(map(int.__le__, map(int, build_and_run(tmp_path, "main.c", flags=[]).split()), [3, 8, 8]))


def timers(states):
    ring = [
        {"name": f"S{n}", "initial": n == 0, "transitions": [{"to": f"S{(n + 1) % states}", "trigger": "after(200)"}]}
        for n in range(states)
    ]
    return syncharts.build({"name": "Timers", "states": ring})


def test_the_timers_of_one_region_share_a_place():
    assert ram_bytes(timers(30)._loaded.compilation().code(Needs(small=True))) == 2


def test_it_has_less_code_and_state_than_speed():
    compilation = syncharts.load(SAMPLES / "uart.xml")._loaded.compilation()
    fast, small = compilation.code(Needs()), compilation.code(Needs(small=True))
    assert flash_bytes(small) < flash_bytes(fast)
    assert ram_bytes(small) < ram_bytes(fast)


def many_signals():
    names = range(40)
    tests = "; ".join(f"present [I{n} and pre(I{n})] then emit O{n} end" for n in names)
    inputs, outputs = (", ".join(f"{letter}{n}" for n in names) for letter in "IO")
    strings = 'if ?Text <> "" then emit Echo(?Text) end'
    ports = f"input {inputs}, Text : string; output {outputs}, Echo : string;"
    return syncharts.loads(f"module M: {ports} loop {tests}; {strings}; pause end end module")


@needs("arm-none-eabi-gcc")
@pytest.mark.parametrize("api", APIS)
def test_nothing_comes_from_the_c_library(tmp_path, api):
    model = many_signals()

    def wanted(goal, level):
        write(tmp_path, model.generate("c", api=api, strategy="circuit", optimize=goal))
        run("arm-none-eabi-gcc", "-mcpu=cortex-m0", "-mthumb", level, "-c", "M.c", cwd=tmp_path)
        names = run("arm-none-eabi-nm", "--undefined-only", "--format=just-symbols", "M.o", cwd=tmp_path).split()
        return [name for name in names if not name.startswith(("M_O_", "__gnu_thumb1_case"))]

    assert wanted("size", "-Os") == []
    assert "memset" in wanted("speed", "-O0") or "memcpy" in wanted("speed", "-O0")


COUNTING = """module M: input A, B; output O : integer;
var x : integer in loop present A then x := x + 1 else x := 0 end; emit O(x); pause end end end module"""
NESTED_COUNTS = """module M: input A, B; output O, P;
loop await 3 A; emit O; [await 2 A; emit P || await 4 B]; await 2 B end end module"""


@pytest.mark.parametrize(
    ("text", "module", "name", "fault"),
    [
        (COUNTING, initial_stores.ValueSets, "after_first_instant", lambda _: ()),
        (NESTED_COUNTS, variable_coalescing, "writes", lambda _: ()),
    ],
)
def test_the_comparison_notices_a_wrong_analysis(tmp_path, monkeypatch, text, module, name, fault):
    cases = [small_case(syncharts.loads(text), strategy=strategy, instants=60) for strategy in ("flow", "automaton")]
    assert_as_simulated(tmp_path, cases, quiet=False)
    monkeypatch.setattr(module, name, fault)
    with pytest.raises(AssertionError, match=r"m[01], struct"):
        assert_as_simulated(tmp_path, cases, quiet=False)
