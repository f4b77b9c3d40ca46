"""Under the v5 API, a function for each state does what the one `switch` did."""

import random
import re

import syncharts
from benchmarks.charts import flat
from benchmarks.controllers import controller
from syncharts.translator.backends.c import direct_dispatch
from tests.support.c_programs import Case, assert_as_simulated
from tests.support.tools import needs

pytestmark = needs("cc", "c++")


def case(model, strategy="auto"):
    rng = random.Random(1)
    trace = [
        {port.name: rng.randrange(9) if port.type else True for port in model.inputs if rng.random() < 0.4}
        for _ in range(60)
    ]
    return Case(model, trace, "v5", strategy)


def text(model, strategy="auto"):
    return model.generate("c", name="M", api="v5", strategy=strategy)["M.c"].decode()


def test_a_model_that_ends_returns_zero_from_then_on(tmp_path):
    model = syncharts.loads(
        "module M: input A, B; inputoutput C; output V : combine integer with +;"
        " weak abort loop emit V(1); await A; emit C; emit V(2); pause end when 5 B end module"
    )
    assert "M_next = M_ended;" in text(model)
    assert_as_simulated(tmp_path, [case(model), case(model, "automaton")])


def test_a_state_that_only_terminates_is_the_end(tmp_path):
    models = [
        syncharts.loads(f"module M: input A; output O; {body} end module")
        for body in ("nothing", "await A; emit O; pause")
    ]
    assert [text(model).count("static int M_state") for model in models] == [0, 4]
    assert_as_simulated(tmp_path, list(map(case, models)))


def test_shared_code_becomes_functions_that_get_the_live_locals(tmp_path, monkeypatch):
    for name, value in {"_GROWTH": 0, "_SLACK": 0, "_SHORT": 1, "_FEWEST_FOR_CALLS": 0, "_MOST_PARAMETERS": 99}.items():
        monkeypatch.setattr(direct_dispatch, name, value)
    models = [syncharts.build(controller(seed, 6, data=True)) for seed in range(4)]
    assert any(re.search(r"static int M_shared\d+\(int v_", text(model, "automaton")) for model in models)
    assert_as_simulated(tmp_path, [case(model, "automaton") for model in models])


def test_many_states_keep_their_switch():
    assert "M_next" in text(syncharts.build(flat(12)))
    assert "M_next" not in text(syncharts.build(flat(100)))
