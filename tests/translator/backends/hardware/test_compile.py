"""What `compile` writes for hardware, and what it refuses."""

import re
from pathlib import Path

import pytest

import syncharts
from tests.support.commands import syncharts as command


def text_of(model, target, **options):
    [data] = model.generate(target, **options).values()
    return data.decode()


def refusals(text, target="v"):
    with pytest.raises(syncharts.ModelError) as caught:
        syncharts.loads(text).generate(target)
    return [(found.line, found.message.partition("cannot hold ")[2]) for found in caught.value.diagnostics]


def test_the_order_of_ports():
    model = syncharts.loads("""module M: output O : boolean; sensor S : integer; input A, V : integer;
        inputoutput X; output P; halt end module""")
    ports = re.findall(r"(input|output) wire (signed \[31:0\] )?(\w+)", text_of(model, "v"))
    assert [f"{way[0]}{'32' if wide else ''} {name}" for way, wide, name in ports] == [
        *["i clk", "i rst", "i A", "i V", "i32 V_value", "i X_in", "i32 S"],
        *["o O", "o O_value", "o X_out", "o P"],
    ]


@pytest.mark.parametrize("target", ["v", "vhd", "blif"])
@pytest.mark.parametrize("encoding", ["one-hot", "binary"])
def test_comments_lead_back_to_states(target, encoding):
    assert re.search(r"High in .*state OPENING", text_of(syncharts.load("door.xml"), target, encoding=encoding))


def test_binary_needs_fewer_latches():
    door = syncharts.load("door.xml")
    assert [text_of(door, "blif", encoding=encoding).count(".latch") for encoding in ("one-hot", "binary")] == [5, 3]


def test_aiger_byte_for_byte():
    model = syncharts.loads("module M: input A; output O; present A then emit O end end module")
    [data] = model.generate("aig").values()
    assert data.startswith(b"aig 3 1 1 1 1\n1\n6\n\x01\x03i0 A\nl0 not_boot\no0 O\nc\n")


@pytest.mark.parametrize("target", ["v", "vhd", "blif", "aig"])
def test_software_is_refused_by_name_and_line(target):
    text = """module M: type T; function f(integer) : integer, idle() : T; procedure p()(); task Work()();
        constant K : integer;
        input X : float; return R; output V : integer;
        var s : string in
          emit V(f(K) + f(1));
          call p()();
          exec Work()() return R
        end end module"""
    assert refusals(text, target) == [
        (2, "the host constant 'K'"),
        (3, "the signal 'X', of type float"),
        (4, "the variable 's', of type string"),
        (5, "the host function 'f'"),
        (6, "the host procedure 'p'"),
        (7, "the task 'Work'"),
    ]


def test_floats_without_a_name_are_refused():
    assert refusals("module M: output O;\nif 1.5 / 0.0 < 2.5 then emit O end end module") == [
        (2, "'<' on values of type double"),
        (2, "'/' on values of type double"),
    ]


def test_a_conversion_through_floats_is_refused():
    text = "module M: input X : uint8; output O : int8;\npause;\nemit O(int8(abs(double(?X)))) end module"
    assert refusals(text) == [(3, "the conversion from double to int8")]


def test_formats_of_bits_have_a_port_for_each_bit():
    model = syncharts.loads("module M: input X : uint2; output O : int3; emit O(?X - 1) end module")
    names = ["X", "X_value[0]", "X_value[1]", "O", "O_value[0]", "O_value[1]", "O_value[2]"]
    assert re.findall(r"^\.(?:in|out)puts (.*)", text_of(model, "blif"), re.MULTILINE) == names
    [data] = model.generate("aig").values()
    assert re.findall(rb"[io]\d (\S+)\n", data) == [name.encode() for name in names]


@pytest.mark.parametrize("count", ["N", "(2 * N + 1)"])
def test_a_constant_count_is_no_data(count):
    model = syncharts.loads(
        f"module M: constant N = 3 : integer; input A; output O; await {count} A; emit O end module"
    )
    assert ".latch" in text_of(model, "blif")


def test_the_bench_lies_beside_the_output():
    assert command("compile", "door.xml", "-o", "out.vhdl", "--testbench", "door.jsonl") == (0, "", "")
    assert sorted(path.name for path in Path().glob("out*")) == ["out.vhdl", "out_tb.vhd"]
    assert list(syncharts.load("door.xml").generate("v", testbench="door.jsonl")) == ["Door.v", "Door_tb.v"]


@pytest.mark.parametrize("output", [["door.c"], ["door.blif"], ["-", "--to", "v"]])
def test_a_bench_needs_a_file_in_a_hardware_language(output):
    result = command("compile", "door.xml", "--testbench", "door.jsonl", "-o", *output)
    assert result.status == 2 and "test bench" in result.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"in": {"Con": 1}}', "unknown input 'Con'"),
        ('{"in": {}, "out": {"Serv": true}}', "'Serv' is not an output"),
        ('{"in": {}, "out": {"Credit": "much"}}', "output 'Credit'"),
    ],
)
def test_a_wrong_trace_writes_nothing(line, message):
    Path("wrong.jsonl").write_text(line)
    result = command("compile", "vending.json", "-o", "out.v", "--testbench", "wrong.jsonl")
    assert result.status == 1 and result.err.startswith("wrong.jsonl:1") and message in result.err
    assert not list(Path().glob("out*"))


def test_the_bench_never_replaces_its_trace():
    Path("door.jsonl").rename("out_tb.v")
    assert command("compile", "door.xml", "-o", "out.v", "--testbench", "out_tb.v").status
    assert Path("out_tb.v").read_text().startswith("{")
