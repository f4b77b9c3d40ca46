"""Comparing the engines and targets on the charts of random_machines.py."""

import random
from contextlib import chdir

import syncharts
from tests.support.c_programs import Case, assert_as_simulated
from tests.support.exploration import random_trace
from tests.support.hardware import assert_passes, in_icarus, write_trace
from tests.support.random_machines import crowded_machine, random_machine, running_machine

KINDS = ("machine", "machine", "crowded", "machine", "levels", "machine", "running", "feedback")
_CONSTRUCTIVE = ("crowded", "levels", "running")


def accepted_machine(seed, folder):
    """The checked model for a seed, or None if it is rightly refused."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    try:
        if kind == "running":
            model = syncharts.load(running_machine(rng, folder))
        elif kind == "machine":
            options = {"bodies": rng.random() < 0.3, "cyclic": rng.random() < 0.2, "failing": rng.random() < 0.15}
            model = syncharts.build(random_machine(rng, size=rng.choice([5, 8, 12]), **options))
        else:
            model = syncharts.build(crowded_machine(rng, feedback=0.1 * (kind == "feedback"), shared=kind != "levels"))
    except syncharts.ModelError:
        return None
    try:
        model.check()
    except syncharts.ModelError as error:
        assert kind not in _CONSTRUCTIVE and "causality cycle" in error.diagnostics[0].message, str(error)
        return None
    return model


def observed(simulator, trace):
    """The outputs and the active states of each instant. A run-time error ends the list with None."""
    instants = []
    for inputs in trace:
        try:
            instants.append((simulator.step(inputs), simulator.active_states))
        except syncharts.ReactionError as error:
            assert "not constructive" not in str(error), str(error)
            return [*instants, None]
    return instants


def assert_engines_agree(model, seed, instants=40):
    """The chart interpreter, the reference, generated Python, and the printed Esterel. Returns the trace."""
    rng = random.Random(seed)
    trace = random_trace(model._loaded.interface, rng, instants, density=rng.choice([0.2, 0.4]))
    expected = observed(model.simulator("chart"), trace)
    for engine in ("reference", "python"):
        assert repr(observed(model.simulator(engine), trace)) == repr(expected), f"{engine} differs from the chart"
    from_text = observed(syncharts.loads(model.translate()).simulator("reference"), trace)
    assert [seen and seen[0] for seen in from_text] == [seen and seen[0] for seen in expected], "the text differs"
    return trace


def assert_c_agrees(folder, runs, api="struct", strategy="auto"):
    """Each run is a model and a trace. The C is built with the undefined-behaviour sanitizer."""
    assert_as_simulated(folder, [Case(model, trace, api, strategy) for model, trace in runs], quiet=False)


def assert_verilog_agrees(folder, model, trace):
    """Up to a run-time error, which hardware does not report."""
    instants = zip(trace, observed(model.simulator("chart"), trace), strict=False)
    steps = [{"in": inputs, "out": seen[0]} for inputs, seen in instants if seen]
    if steps:
        with chdir(folder):
            assert_passes(in_icarus(model, write_trace(steps)))
    return bool(steps)
