import json
from dataclasses import replace
from itertools import count, product
from pathlib import Path
from types import SimpleNamespace

import pytest

import syncharts
from syncharts.translator.backends.c.v5_api import V5Api
from syncharts.translator.backends.hardware import verilog
from syncharts.translator.backends.python.explorable import ExplorablePython
from syncharts.translator.checking.safety.monitors import Alone
from syncharts.translator.checking.safety.state_exploration import Runner
from syncharts.translator.checking.safety.stimuli import Stimuli
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.sequential import lowering
from syncharts.verification import round_trips
from syncharts.verification.legs import chart_leg, driver_process, in_process_legs
from tests.support.commands import syncharts as command
from tests.support.exploration import allowed_inputs
from tests.support.exploration import explore as explore_plainly
from tests.support.mutants import sound_charts
from tests.support.paths import FAULTS, TESTS
from tests.support.tools import needs


@pytest.fixture
def no_compiler(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")


def statuses(model, **options):
    return {verdict.claim: verdict.status for verdict in model.roundtrip(**options)}


def check_exploration(seeds, **options):
    """Trying only the inputs that an instant consults finds every state, and everything that an instant can emit."""
    checked = 0
    for _, _, model in sound_charts(seeds, **options):
        loaded = model._loaded
        stimuli, inputs = Stimuli(loaded.interface, loaded.interface.relations, []), allowed_inputs(loaded.interface)
        python = ExplorablePython(loaded.compilation().python_engine())
        for engine in (ChartEngine(loaded.chart), ReferenceEngine(loaded.program()), python):
            states, emitted = explore_plainly(engine, inputs).states, set()
            for state, given in product(states, inputs):
                engine.restore(state)
                emitted.add(tuple(engine.react(given)))
            runner = Runner(Alone(engine), stimuli, Effort())
            outcomes = list(runner.explore(10**6))
            assert runner.exhausted and runner.states == len(states)
            assert {tuple(events) for _, events in outcomes} == emitted
            assert all(run.inputs in inputs for run, _ in outcomes)
        checked += 1
    return checked


def test_exploring_by_consulted_inputs_misses_nothing():
    assert check_exploration(range(12), size=6, bodies=True) >= 6


@needs("cc", "node", "iverilog", "ghdl")
def test_every_leg_of_a_chart_without_data_is_proved():
    legs = ["XML and JSON", "Esterel^sp", "Python", "C", "C, v5 API", "JavaScript", "Esterel v5", "Verilog", "VHDL"]
    legs += ["BLIF", "AIGER", "strategy flow", "strategy automaton", "strategy circuit", "strategy readable"]
    legs += ["chart, Esterel, chart"]
    assert list(statuses(syncharts.load("traffic.xml")).items()) == [(leg, "proved") for leg in legs]


@needs("false")
def test_a_compiler_that_rejects_the_code_is_a_failure(monkeypatch):
    monkeypatch.setenv("CC", "false")
    result = command("roundtrip", "toggle.xml")
    assert result.status == 1 and "\nC: refuted (the C compiler 'false' failed" in result.out


def test_only_a_missing_tool_is_not_run(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    result = command("roundtrip", "vending.json", "--budget", "50000", "--format", "json")
    data = json.loads(result.out)
    missing = [verdict["claim"] for verdict in data["verdicts"] if verdict["status"] == "not run"]
    assert result.status == 0 and missing == ["C", "C, v5 API", "JavaScript", "Verilog", "strategy readable"]
    assert data["left_out"] == []


@needs("cc", "node")
def test_every_type_and_kind_of_host_object_reaches_every_target():
    model = syncharts.loads("""
        module M:
        type Box;
        constant empty : Box, unit : float;
        function wrapped(string, double) : Box, shown(Box, boolean) : string;
        procedure grow(Box, string, boolean)(float);
        task Fetch(string, Box)(integer);
        input Text : string, Item : Box, Stop;
        sensor Level : double;
        return Back;
        output Label : string, Last : Box, Same : boolean, Half : float;
        var box := empty : Box, text := "é" : string, flag : boolean in
          loop
            abort exec Fetch(text, box)(3) return Back when Stop;
            call grow(box, text, flag)(unit / 3.0f);
            emit Same(box = ?Item); emit Last(wrapped(?Text, ?Level)); emit Label(shown(box, flag)); emit Half(unit)
          end
        end end module""")
    found = statuses(model, budget=400_000)
    assert set(found.values()) == {"tested"} and {"C", "C, v5 API", "JavaScript"} <= set(found)


@needs("cc")
def test_a_host_in_c_serves_every_leg_and_gives_traces_as_text():
    folder = TESTS / "host" / "seats"
    model, host = syncharts.load(folder / "seats.strl"), folder / "seats_data.c"
    assert set(statuses(model, host=host, budget=100_000).values()) <= {"tested", "not run"}
    [verdict] = model.verify(never="Plan", host=host).properties
    assert model.simulator(host=host).run(verdict.trace)[-1]["Plan"] == verdict.trace[-1]["Book"]


@needs("cc")
def test_the_v5_api_kills_a_task_only_once_when_the_model_terminates():
    model = syncharts.loads("module M: input A; return R; task T()(); abort exec T()() return R when A end module")
    assert statuses(model, budget=50_000)["C, v5 API"] == "tested"


def test_a_host_with_a_state_causes_no_false_alarm():
    model = syncharts.loads("module M: function next() : integer; output V : integer; sustain V(next()) end module")
    assert "refuted" not in statuses(model, host={"next": count().__next__}, budget=20_000).values()


@needs("iverilog")
class TestRunTimeErrors:
    """Hardware goes on where the model fails."""

    def test_they_are_named_and_a_second_emission_leaves_hardware_tested(self):
        found = {leg.claim: leg for leg in syncharts.load(FAULTS / "cut-short.xml").roundtrip(budget=100_000)}
        assert found["Python"] and "'Speed' has no combine function" in found["Python"].detail
        assert found["Verilog"].status == "tested"

    def test_a_wrong_result_of_a_division_by_zero_is_refuted(self, monkeypatch):
        wrong = "{divisor} == {value} ? 32'sd1 : {otherwise}"
        monkeypatch.setattr(verilog, "SYNTAX", replace(verilog.SYNTAX, guarded=wrong))
        [leg] = [
            leg for leg in syncharts.load(FAULTS / "divide.xml").roundtrip(budget=100_000) if leg.status == "refuted"
        ]
        assert leg.detail == "in instant 2, the model emits Mean(0) and Verilog emits Mean(1)"

    def test_another_error_than_the_model_has_is_refuted(self, monkeypatch):
        monkeypatch.setattr(lowering, "emitted_twice", lambda name: "division by zero")
        assert statuses(syncharts.load(FAULTS / "cut-short.xml"), budget=100_000)["Python"] == "refuted"


@needs("cc")
@pytest.mark.parametrize(("code", "said"), [("__builtin_trap();", "crashes"), ("for (;;) {}", "does not answer")])
def test_generated_code_that_crashes_or_hangs_is_refuted(monkeypatch, code, said):
    monkeypatch.setattr(V5Api, "output", lambda *_: [code])
    monkeypatch.setattr(driver_process, "_TIMEOUT_SECONDS", 2 if "for" in code else 30)
    monkeypatch.setattr(round_trips, "legs_of", lambda *given, real=round_trips.legs_of: list(real(*given))[3:4])
    assert f"C, v5 API {said}" in syncharts.load("toggle.xml").roundtrip()[1].detail


@needs("cc", "node", "iverilog")
def test_with_integer_inputs_the_mapping_is_proved_and_the_targets_are_tested():
    _, mapping, *legs, _ = syncharts.load("vending.json").roundtrip(budget=200_000)
    assert str(mapping) == "Esterel^sp: proved (for all values in all reachable states)"
    assert [leg.status for leg in legs] == ["tested"] * len(legs) and not any(legs)
    assert all(leg.detail.endswith("instants, covering 3 of 3 states, 5 of 5 transitions") for leg in legs)


@pytest.mark.usefixtures("no_compiler")
class TestWithoutC:
    def test_the_c_leg_is_not_run(self):
        found = statuses(syncharts.load("abro.strl"))
        assert [found[leg] for leg in ("Esterel^sp", "Python", "C", "C, v5 API")] == ["proved"] * 2 + ["not run"] * 2

    def test_many_inputs_are_no_obstacle(self):
        names = [f"I{number}" for number in range(30)]
        states = [
            {"name": name, "transitions": [{"to": names[at - 1], "trigger": name}]} for at, name in enumerate(names)
        ]
        states[0] |= {"initial": True, "entry": ["O"]}
        assert (
            statuses(syncharts.build({"name": "C", "inputs": names, "outputs": ["O"], "states": states}))["Esterel^sp"]
            == "proved"
        )

    def test_running_out_of_budget_leaves_a_test(self):
        assert statuses(syncharts.load("traffic.xml"), budget=800)["Esterel^sp"] == "tested"

    def test_host_code_has_stand_ins(self):
        _, mapping, leg, *_ = syncharts.load("thermostat.xml").roundtrip(budget=1_000_000)
        assert mapping and mapping.detail.endswith("floats and host code were abstracted")
        assert leg.status == "tested" and "stand-ins" in leg.detail and "2 of 2 transitions" in leg.detail

    def test_names_that_esterel_lacks_are_followed(self):
        state = {"name": "S", "initial": True, "during": [{"trigger": "loop", "effect": "end"}]}
        assert all(
            syncharts.build({"name": "C", "inputs": ["loop"], "outputs": ["end"], "states": [state]}).roundtrip()[:3]
        )

    def test_a_wrong_text_is_refuted(self, monkeypatch):
        real = in_process_legs.text_source
        monkeypatch.setattr(
            in_process_legs, "text_source", lambda text, name: real(text.replace("emit MotorClose", "nothing"), name)
        )
        leg = syncharts.load("door.xml").roundtrip()[1]
        assert str(leg) == "Esterel^sp: refuted (in instant 3, the model emits MotorClose and Esterel^sp emits nothing)"
        assert leg.trace == [{"Open": True}, {"Close": True}, {}]

    @pytest.mark.parametrize(
        ("edit", "status", "detail"),
        [
            (("", ""), "proved", "the chart comes back unchanged"),
            (("OPENED", "WIDE"), "proved", "it comes back with a change: renamed state OPENED to WIDE"),
            (('effect="MotorClose"', 'effect="MotorOpen"'), "refuted", "in instant 3, the model emits MotorClose"),
        ],
    )
    def test_the_chart_that_comes_back_from_esterel_is_judged(self, monkeypatch, edit, status, detail):
        back = syncharts.loads(Path("door.xml").read_text().replace(*edit))._loaded
        monkeypatch.setattr(chart_leg, "structured_chart", lambda *_: SimpleNamespace(loaded=back))
        monkeypatch.setattr(round_trips, "legs_of", lambda *_: [])
        leg = syncharts.load("door.xml").roundtrip()[-1]
        assert leg.status == status and detail in leg.detail

    def test_a_lossy_writer_is_refuted(self, monkeypatch):
        real = round_trips.write_xml
        monkeypatch.setattr(round_trips, "write_xml", lambda document: real(document).replace(' kind="strong"', ""))
        assert statuses(syncharts.load("door.xml"))["XML and JSON"] == "refuted"


def test_random_inputs_keep_the_relations():
    interface = syncharts.loads(
        "module M: input A, B, C, D; relation A # B, C => A, D => C; halt end module"
    )._loaded.interface
    tried = [inputs for trace in Stimuli(interface, interface.relations, []).random_traces(3000) for inputs in trace]
    assert {frozenset(inputs) for inputs in tried} == {frozenset(inputs) for inputs in allowed_inputs(interface)}
