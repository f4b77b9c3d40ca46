"""A model as C files, with the interface that the user chose."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from syncharts.translator.backends.c.c_text import belongs_to_c, can_include, source
from syncharts.translator.backends.c.struct_api import StructApi
from syncharts.translator.backends.c.v5_api import V5Api
from syncharts.translator.backends.c.v5_host import HostConventions
from syncharts.translator.backends.targets import CheckedModel, Generated, Options
from syncharts.translator.data.states import StateName
from syncharts.translator.sequential.code import Code, Needs
from syncharts.translator.support.diagnostics import Report
from syncharts.translator.support.names import ascii_identifier

V5_NEEDS = Needs(faults=False, single_outputs=True, states=False, input_calls=True)


def code_for_c(model: CheckedModel, options: Options) -> Code:
    needs = V5_NEEDS if options.api == "v5" else Needs()
    small = options.optimize == "size"
    return model.code(replace(needs, small=small, tuned=not small), options.strategy)


def generate_c(model: CheckedModel, options: Options) -> Generated:
    return c_files(code_for_c(model, options), model.states, options, Report(), StructApi, V5Api)


def c_files(
    code: Code, states: Sequence[StateName], options: Options, report: Report, struct: type[StructApi], v5: type[V5Api]
) -> Generated:
    """`struct` and `v5` are the dialects that print the code."""
    interface = code.interface
    wanted = options.name or interface.name
    name = ascii_identifier(wanted, "model")
    if options.api == "v5":
        host = HostConventions(interface, options.host_header or f"{name}.h", report)
        while belongs_to_c(name) or name in host.names:
            name += "_model"
        files = {".c": source(v5(code, name, host, report).file(states))}
    else:
        stem = options.stem or name
        if not can_include(stem):
            report.error(interface.location, f"C cannot include a header called {stem + '.h'!r}", "rename the output")
        instance = struct(code, states, name, stem, report)
        lines = [*instance.banner("the code"), "", f'#include "{stem}.h"', "", *instance.definitions]
        files = {".c": source(lines), ".h": source(instance.declarations)}
    if name != wanted:
        report.warning(interface.location, f"in C, '{wanted}' is called '{name}'", "choose another name with --name")
    report.raise_errors()
    return Generated(files, report.diagnostics)
