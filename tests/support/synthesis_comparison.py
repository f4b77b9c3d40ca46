"""Random programs for the structural rules, and the comparison of a program with its chart on the two interpreters."""

import random

from syncharts.driver.loading import load_model, text_source
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.support.diagnostics import ModelError, ReactionError
from syncharts.translator.support.limits import deep_recursion
from syncharts.translator.to_chart.draft_data import chart_data
from syncharts.translator.to_chart.synthesis import Grain, synthesized_chart
from tests.support.cyclic_models import crossing_program, jumping_program, tangled_program
from tests.support.exploration import random_trace
from tests.support.full_programs import full_program, recording_host
from tests.support.random_programs import HOST, random_program
from tests.support.sharing_threads import sharing_threads

GENERATORS = {
    "v5": lambda rng: random_program(rng, size=rng.randint(5, 25), v5=True, cyclic=rng.random() < 0.3),
    "data": lambda rng: random_program(rng, size=rng.randint(5, 25), jumps=False, host=True, shared=rng.random() < 0.4),
    "sized": lambda rng: random_program(rng, sized=True, reals=True),
    "jumps": lambda rng: random_program(rng, size=rng.randint(5, 25), data=rng.random() < 0.3),
    "full": lambda rng: full_program(rng, rng.randint(5, 30), shared=rng.random() < 0.2),
    "tangled": tangled_program,
    "crossing": crossing_program,
    "jumping": jumping_program,
    "sharing": sharing_threads,
}


def accepted(text):
    """The program, or None if `check` refuses it."""
    try:
        program = load_model(text_source(text, "program.strl"))
        with deep_recursion():
            program.compilation().check()
    except ModelError:
        return None
    return program


def checked_chart(program, grain=Grain.SIMPLIFIED):
    """The chart by the rules alone, with no fall-back. Raises ModelError if `check` refuses it."""
    with deep_recursion():
        chart = load_model(chart_data(synthesized_chart(program.modules, grain)), trace_loops=False)
        chart.compilation().check()
    return chart


def assert_same_behaviour(program, chart, traces=4, length=14):
    """Compares outputs, termination, host calls and tasks on random traces, up to the first run-time error."""
    rng = random.Random(0)
    for _ in range(traces):
        trace = random_trace(program.interface, rng, length, rng.choice([0.2, 0.4, 0.7]))
        expected = _run(lambda host: ReferenceEngine(program.program(), host), program, trace)
        assert _run(lambda host: ChartEngine(chart.chart, host), program, trace) == expected, trace


def _run(make_engine, program, trace):
    calls, seen = [], []
    engine = make_engine(recording_host(calls) if "Box" in program.interface.types else HOST)
    for inputs in trace:
        try:
            outputs = engine.react(inputs)
        except ReactionError:
            return [*seen, "fails"]
        seen.append(repr((sorted(outputs.items()), engine.terminated(), sorted(engine.task_events()), calls)))
        calls.clear()
    return seen
