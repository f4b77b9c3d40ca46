"""Code and work grow in proportion to the model, on the shapes that tempt a compiler to more."""

import random
from functools import partial

import pytest

import syncharts
from benchmarks.shapes import chained, remembering, wired
from syncharts.translator import pipeline
from syncharts.translator.backends.c import parts
from syncharts.translator.sequential.partial_evaluation import PartialEvaluator
from tests.support.c_programs import Case, assert_as_simulated
from tests.support.exploration import random_trace
from tests.support.machine_comparison import observed
from tests.support.random_charts import random_chart
from tests.support.random_programs import random_program
from tests.support.tools import needs


def c_bytes(chart):
    return len(syncharts.build(chart).generate("c", name="M", strategy="flow")["M.c"])


@pytest.mark.parametrize(
    ("shape", "size"),
    [
        (chained, 15),
        (partial(chained, both_ways=True), 15),
        (remembering, 10),
        (partial(remembering, kinds=("strong",), prefix="A_rather_long_name_"), 10),
        (wired, 15),
    ],
)
def test_four_times_the_size_gives_less_than_five_times_the_c(shape, size):
    assert c_bytes(shape(4 * size)) < 5 * c_bytes(shape(size))


def test_cutting_a_reaction_into_parts_adds_little(monkeypatch):
    whole = c_bytes(chained(300))
    monkeypatch.setattr(parts, "WHOLE_NODES", 0)
    assert whole != c_bytes(chained(300)) < 1.3 * whole


def test_a_chain_of_decided_tests_is_not_walked_from_each_state(monkeypatch):
    steps, bypass = [], PartialEvaluator._bypass
    monkeypatch.setattr(PartialEvaluator, "_bypass", lambda *given: steps.append(None) or bypass(*given))
    c_bytes(chained(50))
    few = len(steps)
    c_bytes(chained(200))
    assert len(steps) - few < 5 * few


def test_blocks_are_shared_with_the_same_reactions(monkeypatch):
    monkeypatch.setattr(pipeline, "TALL", 1)
    shared = 0
    for seed in range(40):
        rng = random.Random(seed)
        try:
            if seed % 2:
                model = syncharts.loads(random_program(rng, size=16, data=True, cyclic=seed % 5 == 0))
            else:
                model = syncharts.build(random_chart(rng, size=8, data=True))
            model.check()
        except syncharts.ModelError:
            continue
        shared += model._loaded.compilation()._shared_blocks.is_acyclic
        trace = random_trace(model._loaded.interface, rng, 20)
        assert observed(model.simulator("python"), trace) == observed(model.simulator("reference"), trace), seed
    assert shared >= 18


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("trap T in catch T; [exit T || pause] end", "instantaneous loop"),
        ("[present O else emit O end || pause]", "causality cycle"),
    ],
)
def test_deep_nesting_hides_no_error(body, message):
    text = f"module M: output O; {'[halt || ' * pipeline.TALL}{body}{']' * pipeline.TALL} end module"
    with pytest.raises(syncharts.ModelError, match=message):
        syncharts.loads(text).check()


@needs("cc")
def test_deep_states_react_and_have_their_whole_paths_in_c(tmp_path):
    model = syncharts.build(remembering(12))
    trace = random_trace(model._loaded.interface, random.Random(0), 80, density=0.1)
    assert_as_simulated(tmp_path, [Case(model, trace)], quiet=False)
    assert b"#define m0_PATH" in (tmp_path / "m0.c").read_bytes()
