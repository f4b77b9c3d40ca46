"""Sized integers, enums and timers as ports, registers and logic of the right widths."""

import re
from pathlib import Path

import pytest

import syncharts
from tests.support.data_programs import CORNERS, data_model
from tests.support.hardware import abc, assert_lint_is_silent, assert_passes, in_ghdl, in_icarus, tool, write_trace
from tests.support.tools import needs

SIMULATORS = [pytest.param(in_icarus, marks=needs("iverilog", "vvp")), pytest.param(in_ghdl, marks=needs("ghdl"))]

TIMER = """module Timer: period 1 ms; input Go; output Late;
    var age := 0 : integer in loop
      if age < 600000 then age := age + 1 end; present Go then age := 0 end; if age >= 600000 then emit Late end; pause
    end end end module"""

PORTS = """module Ports: type Mode = enum {OFF, ECO, QUICK}; type Only = enum {ONE};
    output Total : uint8, Same : Only, Seen : Mode; sensor Level : int12; input M : Mode, Bit : uint1, Wide : uint32;
    var total : uint8 in loop
      total += ?Level + ?Bit + integer(?Wide); emit Total(total); emit Same(ONE); emit Seen(?M); pause
    end end end module"""


def text_of(text, target):
    [data] = syncharts.loads(text).generate(target).values()
    return data.decode()


def test_ports_and_registers_have_the_declared_width():
    text = text_of(PORTS, "v")
    assert re.findall(r"put wire (.*\]) (\w+)", text) == [
        *[("[1:0]", "M_value"), ("[0:0]", "Bit_value"), ("[31:0]", "Wide_value"), ("signed [11:0]", "Level")],
        *[("[7:0]", "Total_value"), ("[0:0]", "Same_value"), ("[1:0]", "Seen_value")],
    ]
    assert "reg [7:0] total;" in text and "In the enum Mode, 0 is OFF, 1 is ECO, 2 is QUICK." in text
    vhdl = text_of(PORTS, "vhd")
    assert "Level : in signed(11 downto 0)" in vhdl and "signal total_reg : unsigned(7 downto 0)" in vhdl


@needs("yosys")
@pytest.mark.parametrize(("text", "width"), [(PORTS, 8), (TIMER, 20)], ids=["byte", "timer"])
def test_adders_are_no_wider_than_their_results(text, width):
    syncharts.loads(text).compile("design.v")
    statistics, _ = tool("yosys", "-p", "read_verilog design.v; proc; stat -width")
    assert set(re.findall(r"\$add_(\d+)", statistics)) == {str(width)}


def test_a_timer_of_ten_minutes_takes_twenty_bits():
    assert re.findall(r"reg (.*);", text_of(TIMER, "v")) == ["boot", "[19:0] age"]
    assert text_of(TIMER, "blif").count(".latch") == 20


@pytest.mark.parametrize("simulate", SIMULATORS)
@pytest.mark.parametrize(("quiet", "passes"), [(5999, True), (6000, False)])
def test_a_repeated_line_is_a_loop_in_the_bench(simulate, quiet, passes):
    steps = [{"in": {}, "out": {}, "repeat": quiet}, {"in": {}, "out": {"Late": True}, "repeat": 3}]
    text, succeeded = simulate(syncharts.loads(TIMER.replace("600000", "6000")), write_trace(steps))
    assert succeeded == passes and ("PASS: 6002 instants" if passes else "FAIL: 1 wrong outputs") in text
    assert all(path.stat().st_size < 3000 for path in Path().glob("design_tb.*"))


@needs("iverilog", "vvp")
def test_a_position_that_an_enum_lacks_reads_as_its_first():
    steps = [{"in": {"M": "QUICK"}, "out": {"Total": 0, "Same": "ONE", "Seen": "OFF"}}]
    text, _ = in_icarus(syncharts.loads(PORTS), write_trace(steps))
    assert "Seen_value is 2, not 0" in text
    Path("design_tb.v").write_text(Path("design_tb.v").read_text().replace("2'd2", "2'd3"))
    assert tool("iverilog", "-o", "bench", "design.v", "design_tb.v")[1]
    assert_passes(tool("vvp", "-n", "bench"))


@pytest.mark.parametrize("simulate", SIMULATORS)
def test_values_at_the_corners(simulate):
    model, steps = syncharts.loads(CORNERS[0]), CORNERS[1]
    assert_passes(simulate(model, write_trace(steps)))
    text, succeeded = simulate(model, write_trace([{"in": steps[0]["in"], "out": steps[0]["out"] | {"Left": 7}}]))
    assert not succeeded and "Left_value is 4294967280, not 7" in text


@pytest.mark.parametrize("simulate", SIMULATORS)
def test_random_data(simulate):
    for seed in range(12):
        model, trace, outputs = data_model(seed)
        assert_passes(simulate(model, write_trace({"in": i, "out": o} for i, o in zip(trace, outputs, strict=True))))


@pytest.mark.parametrize("simulate", SIMULATORS)
def test_a_divisor_that_is_never_zero(simulate):
    text = (
        "module M: input X : uint8, A; output O : uint8; loop present A then emit O(200 / (?X + 1)) end; pause end end"
    )
    assert_passes(simulate(syncharts.loads(text), write_trace([{"in": {"X": 6, "A": True}, "out": {"O": 28}}])))


@needs("verilator")
def test_a_comparison_that_only_the_linter_finds_constant():
    text = "module M: input X : uint4, Y : uint8; output O : boolean; sustain O(?X < uint2(?Y * 4)) end"
    assert_lint_is_silent(syncharts.loads(text))


@needs("verilator", "yosys")
@pytest.mark.parametrize("seed", range(4))
def test_random_data_is_clean(seed):
    assert_lint_is_silent(data_model(seed, instants=0)[0])
    assert tool("yosys", "-q", "-p", "read_verilog design.v; proc; check -assert") == ("", True)


@needs("berkeley-abc")
def test_blif_and_aiger_are_equivalent_with_data():
    model = syncharts.loads(PORTS)
    model.compile("design.blif")
    model.compile("design.aig")
    assert "Networks are equivalent" in abc("dsec design.blif design.aig")


@needs("ghdl")
def test_ports_keep_names_that_vhdl_libraries_have_too():
    model = syncharts.loads("""module M: input shift_left, shift_count, To_Unsigned, to_integer, N : uint8;
        output O : uint8;
        every shift_left do emit O(1 << ?N) end end module""")
    trace = write_trace([{"in": {}, "out": {}}, {"in": {"shift_left": True, "N": 3}, "out": {"O": 8}}])
    assert_passes(in_ghdl(model, trace))
    text = Path("design.vhd").read_text()
    assert all(f" {name} : in std_logic" in text for name in ("shift_left", "shift_count", "To_Unsigned", "to_integer"))
