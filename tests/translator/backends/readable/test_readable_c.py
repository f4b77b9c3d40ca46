"""The C of the strategy `readable`: that it behaves like the reference, and keeps the chart's shape where it can."""

import re

import pytest

import syncharts
from syncharts.translator.support.usage_errors import UsageError
from tests.support.paths import SAMPLES
from tests.support.readable_models import (
    KINDS,
    accepted_model,
    assert_hosted_agrees,
    assert_readable_agrees,
    uses_host,
)
from tests.support.tools import needs

LOG = "procedure log()(integer);"


def code_of(model, **options):
    return model.generate("c", name="M", strategy="readable", **options)["M.c"].decode()


def functions_of(model):
    return re.findall(r"^static void M_(\w+)\(", code_of(model), re.MULTILINE)


def chart(*regions, **more):
    """Each region is one state with these during actions, as pairs of trigger and effect."""
    made = [
        {
            "name": name,
            "states": [{"name": name, "initial": True, "during": [{"trigger": t, "effect": e} for t, e in acts]}],
        }
        for name, acts in zip("UVW", regions, strict=False)
    ]
    return syncharts.build({"name": "M", "inputs": ["A", "B"], "outputs": list("OPST"), "regions": made} | more)


BACKWARD = [("S", "O")], [("A", "S")]
DIALOGUE = [("A", "S"), ("T", "O")], [("S", "T")]
CYCLE = [("A and T or B", "S")], [("not A and S or B", "T")], [("T", "O")]


@needs("cc", "c++")
def test_random_models_agree(tmp_path):
    runs = []
    for kind in [kind for kind in KINDS if kind not in ("crossing", "running")]:
        seed, model = next((n, model) for n in range(1, 99) if (model := accepted_model(kind, n, tmp_path)))
        if uses_host(model):
            assert_hosted_agrees(model, seed)
        else:
            runs.append((model, seed, "v5" if len(runs) % 3 == 0 else "struct"))
    assert len(runs) >= 10
    assert_readable_agrees(tmp_path, runs)


@needs("cc", "c++")
def test_each_way_to_order_regions_agrees_under_both_apis(tmp_path):
    runs = [(chart(*regions), 1, api) for regions in (BACKWARD, DIALOGUE, CYCLE) for api in ("struct", "v5")]
    assert_readable_agrees(tmp_path, runs, optimised=True)


@needs("cc")
@pytest.mark.parametrize(("kind", "first", "second"), [("string", '"a"', '"b"'), ("double", "0.0", "-0.0")])
def test_a_value_on_a_cycle_settles(tmp_path, kind, first, second):
    outputs = ["S", *({"name": name, "type": kind} for name in "TV")]
    answer = [("not A and S", f"T({first})"), ("A and B", f"T({second})")]
    model = chart([("A and T", "S, V(?T)"), ("B and not A", "S")], answer, outputs=outputs)
    assert "top_settle" in functions_of(model)
    assert_readable_agrees(tmp_path, [(model, 1, "struct"), (model, 1, "v5")])


def test_regions_that_need_another_order_stay_whole():
    assert functions_of(chart(*BACKWARD)) == ["V_enter", "U_enter", "V_react", "U_react", "react"]


def test_only_one_of_two_regions_in_dialogue_is_split():
    reacting = [name for name in functions_of(chart(*DIALOGUE)) if "_react" in name]
    assert reacting == ["U_react_1", "V_react", "U_react_2"]


def test_a_cycle_is_repeated_without_the_regions_beside_it():
    code = code_of(chart(*CYCLE))
    rounds = re.findall(r"static void M_top_settle.*?\n}", code, re.DOTALL)
    assert rounds and "form a cycle through T" in code
    assert all("M_U_" in one and "M_V_" in one and "M_W_" not in one for one in rounds)


@needs("cc")
def test_calls_that_signals_always_reorder_keep_the_shape():
    model = chart([("S", "call log()(1)")], [("A", "call log()(2), S")], host=LOG)
    assert "U_react" in functions_of(model)
    assert not any("shape" in warning.message for warning in model.warnings)
    assert_hosted_agrees(model, 1)


@needs("cc")
def test_calls_on_a_cycle_are_made_once():
    model = chart([("not A and T or B", "S, call log()(1)")], [("A and S or not A", "T")], host=LOG)
    assert "top_settle" in functions_of(model)
    assert_hosted_agrees(model, 1)


@needs("cc")
def test_a_host_function_on_a_cycle_loses_the_shape_with_a_warning():
    host = LOG + "function digits(integer, integer) : integer;"
    model = chart([("A and T or B", "S, call log()(digits(1, 2))")], CYCLE[1], host=host)
    assert "does not have the chart's shape" in code_of(model) and "goto" not in code_of(model)
    assert any("does not have the chart's shape" in warning.message for warning in model.warnings)
    assert_hosted_agrees(model, 1)


@pytest.mark.parametrize("name", ["washer.xml", "stopwatch.xml", "vending.json", "lamps.xml"])
def test_each_transition_has_a_comment_with_its_place(name):
    model = syncharts.load(SAMPLES / name)
    code = code_of(model)
    for transition in model._loaded.chart.transitions:
        place = transition.location._replace(context="").brief()
        assert f"/* {place}: {transition.source.name} -> {transition.target.name} (" in code
    assert str(SAMPLES) not in code and "goto" not in code


def test_the_places_of_a_program_are_lines_of_its_chart():
    model = syncharts.load(SAMPLES / "abro.strl")
    lines = model.translate("xml", structured=True).split("\n")
    places = re.findall(r"abro.strl as a chart:(\d+): \w+ -> (\w+)", code_of(model))
    assert places and all(f'<transition to="{target}"' in lines[int(line) - 1] for line, target in places)


@pytest.mark.parametrize("name", ["washer.xml", "thermostat.xml", "abro.strl"])
def test_the_header_is_that_of_the_other_strategies_but_for_the_private_part(name):
    def public(strategy):
        header = syncharts.load(SAMPLES / name).generate("c", name="M", strategy=strategy)["M.h"].decode()
        return re.sub(
            r"typedef enum \{.*?_enum;\n\n| +struct (M_own )?\{.*?\} own;|M_states ", "", header, flags=re.DOTALL
        )

    assert public("readable") == public("flow")


def test_a_task_that_never_starts_keeps_its_place_in_the_interface():
    text = (
        "module M: task T()(); return R, Q; trap X in exit X; exec T()() return R end; exec T()() return Q end module"
    )
    files = [syncharts.loads(text).generate("c", strategy=strategy) for strategy in ("readable", "flow")]
    members = [re.findall(r"bool (start_\w+);", made["M.h"].decode()) for made in files]
    assert members == [["start_R", "start_Q"]] * 2


@needs("cc")
@pytest.mark.parametrize(("initial", "body"), [(":= 1 / Zero", "halt"), ("", "emit V(Bad)")])
def test_a_constant_or_an_initial_value_can_fail(initial, body):
    declared = "constant Zero : integer; constant Bad = 1 / Zero : integer;"
    model = syncharts.loads(f"module M: {declared} output V {initial} : integer; {body} end module")
    with pytest.raises(syncharts.ReactionError, match="division by zero"):
        model.simulator("readable", host={"Zero": 0}).step({})


@needs("cc")
def test_a_run_time_error_has_its_place_and_stops_the_calls():
    effect = "x := 6 / ?N, call log()(x)"
    declared = {"inputs": [{"name": "N", "type": "integer"}], "variables": [{"name": "x", "type": "integer"}]}
    calls = []
    simulator = chart([("N", effect)], host=LOG, **declared).simulator("readable", host={"log": calls.append})
    simulator.step({"N": 2})
    with pytest.raises(syncharts.ReactionError, match="division by zero"):
        simulator.step({"N": 0})
    assert calls == [3]


@needs("cc", "c++")
def test_names_that_c_has_a_use_for(tmp_path):
    names = ["self", "now", "status", "again", "int", "errno", "a", "größe", "has_O", "M_step", "x" * 70, "x" * 71]
    variables = [{"name": name, "type": "uint8"} for name in names]
    effect = ", ".join(f"{name} += {n}" for n, name in enumerate(names, 1)) + f", V({' + '.join(names)})"
    text = "ends */ here // and ??/ there"
    states = [
        {"name": "*/ one", "initial": True, "description": text, "transitions": [{"to": "none", "effect": effect}]},
        {"name": "none", "transitions": [{"to": "*/ one", "trigger": "A", "description": text}]},
    ]
    outputs = ["O", {"name": "V", "type": "integer"}]
    model = syncharts.build(
        {"name": "M", "inputs": ["A"], "outputs": outputs, "variables": variables, "states": states}
    )
    assert_readable_agrees(tmp_path, [(model, 1, "struct"), (model, 1, "v5")], optimised=True)


@pytest.mark.parametrize(("target", "options"), [("py", {}), ("v", {}), ("c", {"optimize": "size"})])
def test_what_the_strategy_cannot_do_is_refused(target, options):
    with pytest.raises(UsageError, match="the strategy 'readable'"):
        chart(*BACKWARD).generate(target, strategy="readable", **options)


def test_the_engine_does_not_pass_over_assertions():
    with pytest.raises(UsageError, match="cannot check a chart's assertions"):
        chart(*BACKWARD, asserts=[{"never": "O"}]).simulator("readable")
