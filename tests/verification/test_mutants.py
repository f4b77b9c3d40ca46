"""`equiv` against the charts' own interpreter."""

import random
from collections import Counter

import syncharts
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from tests.support.exploration import allowed_inputs, observe, random_trace, shortest_difference
from tests.support.mutants import MUTATIONS, mutants, sound_charts


class OutputsOnly(ChartEngine):
    def terminated(self):
        return False


def engines(kind, *models):
    return [kind(model._loaded.chart) for model in models]


def first_difference(pair, trace):
    for engine in pair:
        engine.reset()
    for count, inputs in enumerate(trace, 1):
        seen = {observe(engine, inputs) for engine in pair}
        if len(seen) > 1 or seen == {"ReactionError"}:
            return count if len(seen) > 1 else None
    return None


def check_mutants(seeds, **options):
    tally = Counter()
    for seed, data, model in sound_charts(seeds, **options):
        inputs = allowed_inputs(model._loaded.interface)
        for name, mutant in mutants(data, random.Random(seed)):
            verdict = model.equiv(mutant)
            pair = engines(OutputsOnly, model, mutant)
            if (shortest := shortest_difference(*pair, inputs)) is None:
                pair = engines(ChartEngine, model, mutant)
                shortest = shortest_difference(*pair, inputs)
            assert verdict.status == ("refuted" if shortest else "proved"), (seed, name, verdict)
            if shortest:
                assert first_difference(pair, verdict.trace) == len(verdict.trace) == len(shortest), (seed, name)
                assert verdict.is_shortest
            tally.update([name, verdict.status])
    return tally


def check_mutants_with_data(seeds, **options):
    tally = Counter()
    for seed, data, model in sound_charts(seeds, data=True, **options):
        rng = random.Random(seed)
        for name, mutant in mutants(data, rng):
            verdict, pair = model.equiv(mutant, budget=400_000), engines(ChartEngine, model, mutant)
            if verdict.status == "refuted":
                # A difference in the outputs is reported before an earlier one in termination alone.
                in_outputs = first_difference(engines(OutputsOnly, model, mutant), verdict.trace)
                assert (in_outputs or first_difference(pair, verdict.trace)) == len(verdict.trace), (seed, name)
            for _ in range(8 if verdict else 0):
                assert first_difference(pair, random_trace(model._loaded.interface, rng)) is None, (seed, name)
            tally[verdict.status] += 1
    return tally


def check_translations(seeds, dialect, **options):
    tally = Counter()
    for seed, _, model in sound_charts(seeds, **options):
        verdict = model.equiv(syncharts.loads(model.translate(dialect=dialect)), budget=400_000)
        assert verdict.status != "refuted", (seed, verdict)
        tally[verdict.status] += 1
    return tally


def test_every_verdict_is_that_of_exhaustive_exploration():
    tally = check_mutants(range(10), size=6)
    assert all(tally[mutation.__name__] >= 3 for mutation in MUTATIONS), tally
    assert tally["proved"] >= 5 and tally["refuted"] >= 5, tally


def test_induction_proves_what_bdds_do_not(monkeypatch):
    def give_up(*_, **__):
        raise syncharts.BudgetExceededError("no room")

    monkeypatch.setattr("syncharts.translator.checking.safety.circuit_methods.find_witnesses", give_up)
    monkeypatch.setattr(
        "syncharts.translator.checking.safety.model_checking.ModelChecker._thorough_methods", lambda _: []
    )
    monkeypatch.setattr("syncharts.translator.checking.safety.model_checking.ModelChecker._instants", lambda _: 0)
    tally = Counter()
    for seed, data, model in sound_charts(range(5), size=5):
        inputs = allowed_inputs(model._loaded.interface)
        for name, mutant in mutants(data, random.Random(seed)):
            verdict = model.equiv(mutant)
            assert not verdict or not shortest_difference(*engines(ChartEngine, model, mutant), inputs), (seed, name)
            tally[verdict.status] += 1
    assert tally["unknown"] >= 3 and tally["proved"] >= 3, tally
    bodies = "every A do emit O end", "loop await A; emit O; await A; emit O end"
    first, second = (syncharts.loads(f"module M: input A; output O; {body} end module") for body in bodies)
    assert first.equiv(second)
    monkeypatch.setattr("syncharts.translator.checking.safety.circuit_methods.equal_gates", lambda *_, **__: {})
    assert first.equiv(second).status == "unknown"


def test_with_data_a_counterexample_replays_and_a_proof_is_not_contradicted():
    tally = check_mutants_with_data(range(8), size=5)
    assert tally["proved"] >= 3 and tally["refuted"] >= 3, tally


def test_a_chart_with_data_is_proved_equivalent_to_its_text():
    assert list(check_translations(range(8), "sp", data=True)) == ["proved"]
