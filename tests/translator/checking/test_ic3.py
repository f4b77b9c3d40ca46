"""IC3 agrees with the BDD search, and the causality check gives the same verdicts through either."""

import random

import pytest

from syncharts.translator.checking import causality
from syncharts.translator.checking.ic3 import find_run
from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.checking.symbolic.search import find_witnesses
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.circuit.sat import OutOfEffortError, SatEffort, SatSolver
from syncharts.translator.pipeline import Compilation
from tests.support.mapped_charts import assert_translates, mapped_program, passes_check, valid_charts
from tests.support.random_charts import random_chart


def questions(seeds):
    """Cones of random charts, each with a target: two states are active at once."""
    for seed, chart in valid_charts(random_chart, seeds, size=10):
        if passes_check(chart):
            circuit = build_circuit(Compilation(mapped_program(chart)).graph(), "binary")
            resting = list(circuit.resting_after.values())
            for _ in range(4 * (len(resting) > 1)):
                target = circuit.net.all_of(random.Random(f"{seed} {_}").sample(resting, 2))
                yield circuit, Cone(circuit.net, circuit.groups, [target], circuit.relations), target


def test_it_finds_a_shortest_run_or_proves_that_there_is_none():
    lengths = []
    for circuit, cone, target in questions(range(25)):
        [expected] = find_witnesses(cone, [target], Effort(), "", "")
        with SatSolver(circuit.net, [circuit.relations], SatEffort(10**8)) as sat:
            found = find_run(cone, sat, target, 10_000)
        lengths.append(len(found.instants) if found else 0)
        assert lengths[-1] == (len(expected.instants) if expected else 0)
        assert not found or target in list(cone.run(found.instants))[-1]
    assert lengths.count(0) >= 10 and max(lengths) >= 3


def test_it_gives_up_past_its_limit():
    circuit, cone, target = next(questions(range(25)))
    with SatSolver(circuit.net, [], SatEffort(10**8)) as sat, pytest.raises(OutOfEffortError):
        find_run(cone, sat, target, 0)


def test_causality_by_sat_gives_the_verdicts_of_bdds(monkeypatch):
    charts = list(valid_charts(random_chart, range(60), cyclic=True, size=5))
    by_bdds = [passes_check(chart) for _, chart in charts]
    monkeypatch.setattr(causality, "find_witnesses", lambda cone, targets, *_, **__: [None] * len(targets))
    monkeypatch.setattr(causality._CausalityCircuit, "find_short_quickly", lambda _: None)
    assert [passes_check(chart) for _, chart in charts] == by_bdds
    assert min(by_bdds.count(True), by_bdds.count(False)) >= 5
    for (seed, chart), accepted in zip(charts, by_bdds, strict=True):
        if accepted:
            assert_translates(chart, seed, traces=1)
