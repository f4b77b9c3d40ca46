"""What can be said of models with data: a proof, a trace that has run, or neither."""

import random

import pytest

import syncharts
from syncharts.host.host_code import load_host
from syncharts.translator.checking.safety.bit_blasting import BitBlasting
from syncharts.translator.checking.safety.composition import Question, differences, merge_corresponding_latches
from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.circuit.circuit import Circuit, PortWires
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.circuit.netlist import FALSE, TRUE, Kind, Netlist, calculate
from syncharts.translator.circuit.word_ranges import INT32
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.objects import Interface, Signal


def module(text):
    return syncharts.loads(f"module M: {text} end module")


def each_instant(body, declarations=""):
    return module(f"input X : integer, A; output O, P, V : integer; {declarations} loop {body}; pause end")


def verdict_on(model, never, **options):
    return model.verify(never=never, **options).properties[0]


@pytest.mark.parametrize("operator", ["+", "-", "*", "/", "mod"])
def test_integers_as_bits_compute_what_integers_do(operator):
    rng = random.Random(0)
    for constant in (1, -1, 2, 3, -7, 10, 1024):
        for value in (0, -1, 2**31 - 1, -(2**31), rng.randint(-99, 99), rng.randint(-(2**31), 2**31)):
            net, signal = Netlist(), Signal("X", INTEGER, "input")
            port = PortWires(net.leaf(Kind.INPUT, "X"), net.leaf(Kind.WORD_INPUT, "X"))
            result = net.operator(operator, port.value, net.number(constant))
            right = net.test("=", result, net.number(calculate(operator, value, constant, INT32)))
            if operator == "mod" and abs(constant) == 1:
                assert right == TRUE
                continue
            blasted = BitBlasting(Question(Circuit(net, Interface("M"), {signal: port}), {"right": right}))
            circuit, [literal] = blasted.question.circuit, blasted.question.events.values()
            leaves = [index for index, gate in enumerate(circuit.net.gates) if gate.kind is Kind.INPUT]
            true = {leaf for bit, leaf in enumerate(leaves[:0:-1]) if value >> bit & 1} | {leaves[0]}
            assert blasted.trace([true]) == [{"X": value}]
            assert literal in Cone(circuit.net, [], [literal]).evaluate({}, true), (value, constant)


def test_guards_that_exclude_each_other_are_seen_to():
    assert verdict_on(each_instant("if ?X < 18 then emit O end; if ?X > 22 then emit P end"), "O and P")


def test_a_value_is_found_that_no_constant_suggests():
    verdict = verdict_on(each_instant("if ?X * 7 + 3 = 86418 and ?X > 0 then emit O end"), "O")
    assert (verdict.trace, verdict.is_shortest) == ([{"X": 12345}], True)


COUNTER = (
    "input A; output O; var n := 0 : integer in loop present A then n := {} end; if {} then emit O end; pause end end"
)


def test_a_counter_is_followed_to_its_limit():
    verdict = verdict_on(module(COUNTER.format("n + 1", "n >= 30")), "O")
    assert (verdict.trace, verdict.is_shortest) == ([{"A": True}] * 30, True)


def test_a_counter_is_proved_to_stay_in_range():
    assert verdict_on(module(COUNTER.format("(n + 1) mod 5", "n > 4")), "O")


def test_a_witness_that_does_not_replay_is_no_counterexample():
    model = module("input X : double; output O; loop if ?X * ?X < 0.0 then emit O end; pause end")
    verdict = verdict_on(model, "O", budget=100_000)
    assert (verdict.status, verdict.trace) == ("unknown", [])


def test_floats_and_strings_are_tried_around_the_constants():
    model = module('input X : float, S : string; output O; await X; if ?X > 21.0f and ?S = "on" then emit O end')
    verdict = verdict_on(model, "O")
    assert model.simulator("reference").run(verdict.trace) == [{}, {"O": True}]


def test_an_observer_sees_values():
    observer = module(
        "input Credit : integer; output Bad; every immediate Credit do if ?Credit < 0 then emit Bad end end"
    )
    [verdict] = syncharts.load("vending.json").verify(observer=observer).properties
    assert len(verdict.trace) == 1 and verdict.trace[0]["Coin"] < 0


def test_host_code_is_needed_for_a_counterexample_but_not_for_a_proof():
    thermostat = syncharts.load("thermostat.xml")
    without = thermostat.verify(never=["Burn and Idle", "Burn"]).properties
    assert [verdict.status for verdict in without] == ["proved", "unknown"] and "--host" in without[1].detail
    assert verdict_on(thermostat, "Burn", host=load_host("thermostat_host.py")).status == "refuted"


def test_running_all_states_proves_nothing_about_other_hosts():
    model = module("output O; function f() : boolean; if f() then emit O end")
    assert verdict_on(model, "O", host={"f": lambda: False}).status == "unknown"


@pytest.mark.parametrize("name", ["vending.json", "thermostat.xml", "stopwatch.xml"])
@pytest.mark.parametrize("dialect", ["sp", "kernel"])
def test_a_sample_is_equivalent_to_its_text(name, dialect):
    model = syncharts.load(name)
    assert model.equiv(syncharts.loads(model.translate(dialect=dialect)))


def test_equal_data_under_other_control_is_equivalent():
    head = "input X : double, A; output V : double; function f(double, double) : double; var s := 1.0 : double in"
    step = "s := f(s, ?X); if s > 2.0 then emit V(s) end"
    first = module(f"{head} every A do {step} end end")
    assert first.equiv(module(f"{head} loop await A; {step}; await A; {step} end end"))
    assert not first.equiv(module(f"{head} loop await A; {step}; await A; s := 1.0; {step} end end"))


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        ("emit V(?X + ?X)", "emit V(2 * ?X)", "proved"),
        ("if ?X >= 5 then emit O end", "if ?X > 4 then emit O end", "proved"),
        ("if ?X + 1 > ?X then emit O end", "emit O", "refuted"),
        ("emit V(?X / 2 * 2)", "emit V(?X)", "refuted"),
        ("emit V(0 * (1 / ?X))", "emit V(0)", "refuted"),
        ("emit V(?X * ?X - 1)", "emit V((?X - 1) * (?X + 1))", "unknown"),
    ],
)
def test_arithmetic(first, second, status):
    assert each_instant(first).equiv(each_instant(second), budget=400_000).status == status


def test_corresponding_registers_are_merged_into_one():
    model = each_instant("emit V(?X + pre(?V))")
    question = merge_corresponding_latches(
        differences(*[build_circuit(model._loaded.compilation().graph()) for _ in range(2)])
    )
    registers = [register.current for register in question.circuit.registers]
    assert set(question.events.values()) == {FALSE} and len(registers) == len(set(registers)) > 0


def test_calls_of_a_procedure_count_although_no_output_shows_them():
    first, second = (each_instant(f"call log()({number})", "procedure log()(integer);") for number in (1, 2))
    assert first.equiv(first) and first.equiv(second).status == "unknown"
    detail = first.equiv(second, host={"log": lambda _: None}).detail
    assert detail == "in instant 1, the first calls log(1) and the second calls log(2)"


def test_results_of_a_procedure_are_not_shared_between_different_calls():
    body = "var x := 0 : integer in call get(x)({}); emit V(x) end"
    first, second = (each_instant(body.format(number), "procedure get(integer)(integer);") for number in (1, 2))
    assert first.equiv(second, host={"get": lambda _, number: number}).status == "refuted"


def test_tasks_count():
    first, second = (module(f"input A; return R; task T()(); {text}") for text in ("exec T()() return R", "await R"))
    assert first.equiv(first) and "starts the task of R" in first.equiv(second).detail
