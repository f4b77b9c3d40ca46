"""Mutation testing of `roundtrip`: a fault in any back end, any strategy or the mapping is caught on a sample."""

import __future__

import inspect
import textwrap
from importlib import import_module
from operator import attrgetter

import pytest

import syncharts
from tests.support.tools import needs

TOOLS = {"C": ["cc"], "C, v5 API": ["cc"], "JavaScript": ["node"], "Verilog": ["iverilog"], "VHDL": ["ghdl"]}
TOOLS["strategy readable"] = ["cc"]

# The leg that must catch it, the sample, the function under translator/, and a change to its source.
FAULTS = [
    ("Esterel^sp", "abro.xml", "to_esterel.transitions:Jumps.fire", "transition.effects", "()"),
    ("Esterel^sp", "traffic.xml", "to_esterel.transitions:Jumps.test", "transition.count - 1", "transition.count"),
    (
        "Esterel^sp",
        "abro.xml",
        "to_esterel.macro_states:_Macro.aborted",
        "strong, location",
        "strong, weak=True, location",
    ),
    ("Esterel^sp", "stopwatch.xml", "to_esterel.regions:_resume", "if not jumps.memory:", "if True:"),
    ("Esterel^sp", "door.xml", "to_esterel.regions:Mapper._region", "comment, state.index,", "comment, 1,"),
    (
        "Python",
        "vending.json",
        "backends.python.py_expressions:PythonSpeller._binary",
        "(left, right)",
        "(right, right)",
    ),
    ("Python", "abro.xml", "backends.python.py_module:generate_python", "{state.parent}", "0"),
    ("C", "vending.json", "backends.c.struct_api:StructApi._open_instant", "self._clear_outputs(),", "[],"),
    ("C", "door.xml", "backends.c.struct_api:StructApi.output", "= true;", "= tru;"),
    ("C", "traffic.xml", "backends.c.struct_api:StructApi._clear_state", "own, 0,", "own, 2,"),
    ("C, v5 API", "door.xml", "backends.c.v5_api:V5Api._ending", "*self._clear_inputs, ", ""),
    ("C, v5 API", "door.xml", "backends.c.v5_api:V5Api.output", '});"]', '});"] * 2'),
    ("C, v5 API", "thermostat.xml", "backends.c.v5_api:V5Api.before_reading", "if (!{", "if ({"),
    (
        "JavaScript",
        "door.xml",
        "backends.javascript.js_machine:_JsPrinter._if",
        "negation(condition), no",
        "condition, no",
    ),
    (
        "JavaScript",
        "abro.xml",
        "backends.javascript.js_machine:_JsPrinter._threads",
        "in self._code.resting]",
        "in []]",
    ),
    ("Esterel v5", "door.xml", "to_v5.v5_dispatch:Dispatcher.statement", "sequence([start, body])", "body"),
    ("Verilog", "door.xml", "backends.hardware.verilog:_clocked", "constant(latch.reset,", "constant(0,"),
    (
        "Verilog",
        "vending.json",
        "backends.hardware.verilog:print_verilog",
        "wire {width(shape)}{name}",
        "wire {name}",
    ),
    ("VHDL", "door.xml", "backends.hardware.vhdl:_clocked", "rising_edge", "falling_edge"),
    ("BLIF", "door.xml", "backends.hardware.blif:print_blif", "{name} {latch.reset}", "{name} 0"),
    (
        "AIGER",
        "door.xml",
        "backends.hardware.aiger:_aiger",
        "written(latch.next) ^ latch.reset",
        "written(latch.next)",
    ),
    ("Verilog", "traffic.xml", "circuit.bit_vectors:_add", "pairs, result = ", "carry, pairs, result = TRUE, "),
    (
        "strategy flow",
        "abro.xml",
        "sequential.interleaving:_Interleaver._encode_codes",
        "_set(highest, rank,",
        "_set(highest, 0,",
    ),
    (
        "strategy automaton",
        "door.xml",
        "sequential.automaton:_Unfolding._copy",
        "self._number(known)",
        "max(self._number(known), 2)",
    ),
    ("strategy circuit", "door.xml", "sequential.sorted_equations:_Equations._write", "negation(taken)", "taken"),
    ("strategy readable", "traffic.xml", "backends.readable.fission:_side", "return other - index", "return 0"),
    ("Python", "checklist.xml", "sequential.bit_slicing.words:any_of", '"<>"', '"="'),
]


def plant(monkeypatch, place, old, new):
    module_name, _, name = place.partition(":")
    module = import_module(f"syncharts.translator.{module_name}")
    function = attrgetter(name)(module)
    source = textwrap.dedent(inspect.getsource(function))
    assert old in source
    # Within a class, as `super()` needs.
    text = "class Holder:\n" + textwrap.indent(source.replace(old, new), " ")
    namespace = dict(vars(module))
    exec(compile(text, "<planted>", "exec", __future__.annotations.compiler_flag), namespace)
    monkeypatch.setattr(function, "__code__", getattr(namespace["Holder"], function.__name__).__code__)


@pytest.mark.parametrize(
    ("leg", "sample", "place", "old", "new"),
    [pytest.param(*fault, marks=needs(*TOOLS.get(fault[0], [])), id=fault[2]) for fault in FAULTS],
)
def test_roundtrip_catches(monkeypatch, leg, sample, place, old, new):
    plant(monkeypatch, place, old, new)
    verdicts = {verdict.claim: verdict for verdict in syncharts.load(sample).roundtrip(budget=400_000)}
    assert verdicts[leg].status == "refuted", verdicts[leg]
