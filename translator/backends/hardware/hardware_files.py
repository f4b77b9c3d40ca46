"""The four hardware targets: `v`, `vhd`, `blif` and `aig`.

Each refuses what it cannot hold, builds and optimises the circuit, names its parts, and prints it.
"""

from __future__ import annotations

from collections.abc import Collection

from syncharts.translator.backends.hardware import keywords
from syncharts.translator.backends.hardware.aiger import print_aiger
from syncharts.translator.backends.hardware.blif import print_blif
from syncharts.translator.backends.hardware.design import Design
from syncharts.translator.backends.hardware.hdl_benches import verilog_bench, vhdl_bench
from syncharts.translator.backends.hardware.refusals import refuse_software
from syncharts.translator.backends.hardware.verilog import print_verilog
from syncharts.translator.backends.hardware.vhdl import print_vhdl
from syncharts.translator.backends.targets import CheckedModel, Generated, Options
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.circuit_passes import bit_level_circuit, hardware_circuit


def generate_verilog(model: CheckedModel, options: Options) -> Generated:
    design = _design(model, _circuit(model, options), options, keywords.VERILOG)
    files = {".v": print_verilog(design).encode()}
    if options.testbench is not None:
        files["_tb.v"] = verilog_bench(design, options.testbench).encode()
    return Generated(files)


def generate_vhdl(model: CheckedModel, options: Options) -> Generated:
    design = _design(model, _circuit(model, options), options, keywords.VHDL, ignore_case=True)
    files = {".vhd": print_vhdl(design).encode()}
    if options.testbench is not None:
        files["_tb.vhd"] = vhdl_bench(design, options.testbench).encode()
    return Generated(files)


def generate_blif(model: CheckedModel, options: Options) -> Generated:
    return Generated({".blif": print_blif(_design_of_bits(model, options)).encode()})


def generate_aiger(model: CheckedModel, options: Options) -> Generated:
    return Generated({".aig": print_aiger(_design_of_bits(model, options))})


def _circuit(model: CheckedModel, options: Options) -> Circuit:
    refuse_software(model.program)
    return hardware_circuit(model.graph(), options.encoding)


def _design(
    model: CheckedModel, circuit: Circuit, options: Options, reserved: Collection[str] = (), ignore_case: bool = False
) -> Design:
    name = options.name or model.program.interface.name
    return Design(circuit, name, model.states, reserved, ignore_case=ignore_case)


def _design_of_bits(model: CheckedModel, options: Options) -> Design:
    refuse_software(model.program)
    return _design(model, bit_level_circuit(model.graph(), options.encoding), options)
