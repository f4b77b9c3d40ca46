"""Large and deep kernels, built directly. Cost is counted in function calls."""

import gc
import sys

from syncharts.translator.data.actions import Emit
from syncharts.translator.data.expressions import Status
from syncharts.translator.data.objects import Interface, Signal
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.kernel import statements as k
from syncharts.translator.support.limits import STATEMENT_NESTING

GO, DONE = Signal("Go", direction="input"), Signal("Done", direction="output")


def engine_of(body):
    return ReferenceEngine(k.Program(Interface("M", signals=[GO, DONE]), body))


def present(signal, then, otherwise=None):
    return k.Choice([k.Test(Status(signal), False, then)], otherwise or k.Sequence([]))


def calls_in(action):
    calls = []
    gc.disable()  # A collection would add the calls of other tests' finalizers and callbacks.
    sys.setprofile(lambda frame, event, argument: calls.append(event))
    try:
        action()
    finally:
        sys.setprofile(None)
        gc.enable()
    return len(calls)


def ring(size):
    names, labels = [k.TrapName(f"S{n}") for n in range(size)], [k.Label(state=n) for n in range(size)]
    items = []
    for n in range(size):
        leave = present(GO, k.Exit(names[(n + 1) % size]), k.GotoPause(labels[n]))
        items += [k.Catch(names[n]), k.Pause(labels[n]), leave]
    return engine_of(k.Trap(names, k.Sequence(items)))


def test_a_step_costs_the_same_in_any_size_of_region():
    costs = []
    for engine in ring(10), ring(10_000):
        engine.react({})
        costs.append(calls_in(lambda engine=engine: engine.react({"Go": True})))
        assert engine.resting_states() == {1}
    assert costs[0] == costs[1]


def test_a_long_chain_of_jumps_needs_no_stack_in_must_or_can():
    names = [k.TrapName(f"S{n}") for n in range(10_000)]
    local = Signal("S")
    items = [present(local, k.Sequence([]))]
    for name in names:
        items += [k.Exit(name), k.Catch(name)]
    body = k.Sequence([k.Trap(names, k.Sequence(items)), Emit(DONE), k.Pause(k.Label()), Emit(local)])
    sys.setrecursionlimit(500)
    assert engine_of(k.Scope([local], [], body)).react({}) == {"Done": True}


def test_nested_scopes_under_an_open_test_are_not_exponential():
    body = Emit(DONE)
    for _ in range(60):
        local = Signal("S")
        body = k.Scope([local], [], k.Sequence([present(local, body), k.Pause(k.Label()), Emit(local)]))
    assert engine_of(present(DONE, body)).react({}) == {}


def test_the_deepest_nesting_fits_the_stack():
    local = Signal("S")
    body = k.Sequence([k.Pause(k.Label()), present(local, Emit(DONE)), k.Pause(k.Label()), Emit(local)])
    for _ in range(STATEMENT_NESTING):
        name = k.TrapName("T")
        body = k.Trap([name], k.Watch(present(GO, k.Exit(name)), k.Sequence([body, Emit(DONE)])))
    engine = engine_of(k.Scope([local], [], body))
    assert [engine.react({}) for _ in range(3)] == [{}, {}, {"Done": True}]
