"""Verdicts on models with sized integers, enums and sensors."""

import itertools
import random

import pytest

import syncharts
from tests.support.data_programs import CORNERS
from tests.support.random_data import ENUMS, RandomData, enum_declarations, limits_of

MODE = "type Mode = enum {OFF, ECO, QUICK};"


def each_instant(declarations, body):
    return syncharts.loads(f"module M: {declarations} output O; loop {body}; pause end end module")


def never(declarations, condition, **options):
    model = each_instant(declarations, f"if {condition} then emit O end")
    return model.verify(never="O", **options).properties[0]


@pytest.mark.parametrize(
    ("declarations", "condition"),
    [
        (f"{MODE} input X : Mode;", "?X <> OFF and ?X <> ECO and ?X <> QUICK"),
        (f"{MODE} sensor X : Mode; input N : integer;", "integer(?X) + (?N & 1) > 3"),
        ("input X : uint8, Y : uint8;", "?X * ?Y = 65026 or ?X + ?Y > 510"),
        ("input X : uint32;", "?X >> 31 = 1 and ?X < 0x80000000"),
        ("input X : int16;", "uint8(?X) <> (?X & 255)"),
    ],
)
def test_what_the_types_rule_out_is_proved(declarations, condition):
    assert never(declarations, condition).status == "proved"


@pytest.mark.parametrize(
    ("declarations", "condition", "inputs"),
    [
        ("input X : uint8;", "uint8(?X * 37) = 1", {"X": 173}),
        ("sensor X : int12;", "?X * 3 = -6003", {"X": -2001}),
        ("input X : uint32;", "?X - 77 = 0xF0000000", {"X": 0xF000004D}),
        (f"{MODE} input X : Mode, N : uint16;", "?X = QUICK and ?N ^ 0x1234 = 0xAAAA", {"X": "QUICK", "N": 0xB89E}),
    ],
)
def test_a_counterexample_has_values_of_the_types(declarations, condition, inputs):
    verdict = never(declarations, condition)
    assert (verdict.status, verdict.trace) == ("refuted", [inputs])


def test_verdicts_agree_with_trying_every_value():
    types, verdicts = ["uint5", "int5", "Mode", "int2"], set()
    for seed in range(30):
        rng = random.Random(seed)
        given = {name: rng.choice(types) for name in "XY"}
        readable, data = {f"?{name}": of for name, of in given.items()}, RandomData(rng)
        condition = " and ".join(f"({data.expression('boolean', readable)})" for _ in range(2))
        declarations = " ".join([*enum_declarations(), *(f"input {name} : {of};" for name, of in given.items())])
        simulator = each_instant(declarations, f"if {condition} then emit O end").simulator(engine="reference")
        values = [ENUMS.get(of) or range(limits_of(of)[0], limits_of(of)[1] + 1) for of in given.values()]
        happens = any(simulator.step({"X": x, "Y": y}) for x, y in itertools.product(*values))
        status = never(declarations, condition, budget=400_000).status
        assert status in ("unknown", "refuted" if happens else "proved"), condition
        verdicts.add(status)
    assert verdicts >= {"proved", "refuted"}


def test_a_division_on_the_side_that_is_not_chosen_is_no_error():
    def errors(condition):
        model = each_instant("input X : uint16; output V : integer;", f"emit V({condition} ? 1000 / (?X - 300) : 0)")
        return [(verdict.status, verdict.trace) for verdict in model.verify().run_time_errors]

    assert errors("?X > 300")[0][0] == "proved"
    assert errors("?X > 299") == [("refuted", [{"X": 300}])]


def counter(type_name, step):
    return syncharts.loads(
        f"module M: input A; output V : uint8; var n : {type_name} in every A do {step}; emit V(n) end end end module"
    )


def test_equivalence_follows_wrapping():
    assert counter("uint8", "n += 3").equiv(counter("integer", "n := (n + 3) & 255")).status == "proved"
    verdict = counter("uint8", "n += 100").equiv(counter("uint7", "n += 100"))
    assert verdict.status == "refuted" and len(verdict.trace) == 3


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("input X : uint8;", "input X : int8;", "'X' is an input of type uint8 here"),
        ("input X : uint8;", "sensor X : uint8;", "'X' is an input of type uint8 here"),
        ("type uint8; input X : uint8;", "input X : uint8;", r"of type uint8 \(the host's\)"),
        ("type E = enum {A, B}; input X : E;", "type E = enum {B, A}; input X : E;", r"of type E \(A, B\)"),
        ("type E = enum {A, B}; procedure p()(E);", "type E = enum {B, A}; procedure p()(E);", "'p' has other enums"),
    ],
)
def test_interfaces_differ_by_their_types(first, second, message):
    with pytest.raises(syncharts.ModelError, match=message):
        each_instant(first, "nothing").equiv(each_instant(second, "nothing"))


def test_equivalence_mentions_different_periods():
    slow, fast = (each_instant(f"period {period} ms;", "emit O") for period in (10, 1))
    assert "periods differ" in slow.equiv(fast).detail
    assert "period" not in slow.equiv(slow).detail


def test_an_observer_needs_the_same_enum():
    observer = each_instant("type Mode = enum {ECO, OFF, QUICK}; input X : Mode;", "nothing")
    with pytest.raises(syncharts.ModelError, match=r"no 'X' of type Mode \(ECO, OFF, QUICK\)"):
        each_instant(f"{MODE} input X : Mode;", "nothing").verify(observer=observer)


def test_legs_are_proved_for_inputs_of_few_values():
    declarations = f"{MODE} sensor X : Mode; input N : int2; output Seen : Mode, V : uint3;"
    model = each_instant(declarations, "emit Seen(?X); emit V(?N - integer(?X))")
    statuses = {leg.claim: leg.status for leg in model.roundtrip(budget=2_000_000) if leg.status != "not run"}
    assert set(statuses.values()) == {"proved"} and {"BLIF", "AIGER"} <= set(statuses)


def test_no_leg_differs_at_the_corners():
    statuses = {leg.claim: leg.status for leg in syncharts.loads(CORNERS[0]).roundtrip(budget=50_000)}
    assert "refuted" not in statuses.values() and statuses["BLIF"] == statuses["AIGER"] == "tested"


def test_stand_ins_for_the_host_keep_to_their_types():
    declarations = f"{MODE} function f(uint3) : uint2, g(Mode) : Mode; input N : uint3; output V : uint2, Seen : Mode;"
    model = each_instant(declarations, "emit V(f(?N)); emit Seen(g(ECO))")
    legs = [leg for leg in model.roundtrip(budget=20_000) if leg.status != "not run"]
    assert {leg.status for leg in legs} == {"tested"} and not any("errors" in leg.detail for leg in legs)
