"""The engines and targets agree on random charts with sized data, shared variables, time and levels."""

import random

import pytest

from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.to_esterel import clocks
from syncharts.translator.to_esterel.access_conflicts import AccessConflicts
from syncharts.translator.to_esterel.activity import ActivitySignals
from tests.campaigns import machines
from tests.support.dense_charts import dense_chart
from tests.support.exploration import random_trace
from tests.support.machine_comparison import accepted_machine, assert_engines_agree
from tests.support.mapped_charts import mapped_program, passes_check, runs_everywhere, valid_charts
from tests.support.ordered_effects import ordered_chart, recorded_run
from tests.support.random_machines import states_of, with_shared_variables, with_time_and_levels
from tests.support.tools import needs


@needs("cc", "iverilog")
def test_the_campaign(capsys):
    assert machines.main(["--charts", "20", "--verilog", "3"]) == 0, capsys.readouterr().out


@pytest.mark.parametrize(
    ("owner", "method", "fault"),
    [
        (clocks.Clock, "advance", lambda self: []),
        (ActivitySignals, "passing_on", lambda self, state: []),
        (AccessConflicts, "_visit", lambda self, state: ({}, {})),
    ],
    ids=["time stands still", "in is not passed on", "accesses keep the order of the text"],
)
def test_the_comparison_finds_a_planted_fault(owner, method, fault, monkeypatch, tmp_path):
    monkeypatch.setattr(owner, method, fault)
    with pytest.raises(AssertionError):
        for seed in range(100):
            if model := accepted_machine(seed, tmp_path):
                assert_engines_agree(model, seed)


def test_host_calls_come_in_one_order():
    def make(rng):
        return with_time_and_levels(rng, with_shared_variables(rng, ordered_chart(rng), share=0.2))

    charts = list(valid_charts(make, range(25)))
    for seed, chart in charts:
        program, trace = mapped_program(chart), random_trace(chart.interface, random.Random(seed), 15)
        own = recorded_run(lambda host, chart=chart: ChartEngine(chart, host), trace)
        assert own == recorded_run(lambda host, program=program: ReferenceEngine(program, host), trace), seed
    assert len(charts) >= 15


def test_check_accepts_just_the_charts_with_levels_that_the_chart_engine_can_always_run():
    def make(rng):
        chart = dense_chart(rng, depth=2, feedback=0.25)
        for transition in [t for state, _, _ in states_of(chart) for t in state.get("transitions", ())]:
            transition.pop("count", None)  # `check` lets it go either way
        return with_time_and_levels(rng, chart, time=0)

    verdicts = []
    for seed, chart in valid_charts(make, range(60)):
        verdicts.append(passes_check(chart))
        assert verdicts[-1] == runs_everywhere(ChartEngine(chart), chart, limit=300), seed
    assert min(verdicts.count(True), verdicts.count(False)) >= 5
