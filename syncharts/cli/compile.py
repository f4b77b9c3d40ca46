"""`syncharts compile`: a model as code, as a circuit, or as the text of an intermediate form."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import click

from syncharts.cli.options import (
    FILE,
    budget_option,
    check_causality,
    files_read,
    load,
    model_argument,
    module_options,
    read_once,
)
from syncharts.cli.output import is_standard, show_warnings, write_text
from syncharts.driver import code_generation
from syncharts.driver.code_generation import Request
from syncharts.files.atomic_writing import write_files
from syncharts.translator.backends.targets import (
    APIS,
    C_STRATEGIES,
    DUMPED_FORMS,
    ENCODINGS,
    GOALS,
    TARGETS,
    Api,
    DumpedForm,
    Encoding,
    Goal,
    Options,
    Strategy,
    Target,
    dump_form,
)
from syncharts.translator.support.usage_errors import UsageError

if TYPE_CHECKING:
    from syncharts.driver.loading import Loaded


@click.command("compile")
@model_argument
@click.option("-o", "--output", metavar="OUT", type=FILE, help="The file to write. Required, except with --dump.")
@click.option("--to", type=click.Choice(list(TARGETS)), help="The target, where OUT has no extension to tell it.")
@click.option("--name", metavar="NAME", help="The name of the code or circuit, if not the model's.")
@click.option("--api", type=click.Choice(APIS), default="struct", show_default=True, help="The interface of C.")
@click.option(
    "--strategy", type=click.Choice(C_STRATEGIES), default="auto", show_default=True, help="How code is organised."
)
@click.option(
    "--optimize", type=click.Choice(GOALS), default="speed", show_default=True, help="Whether C is fast or small."
)
@click.option(
    "--encoding", type=click.Choice(ENCODINGS), default="one-hot", show_default=True, help="How circuits hold states."
)
@click.option(
    "--testbench", metavar="TRACE", type=FILE, help="For Verilog and VHDL: also write a bench that checks this trace."
)
@click.option("--dump", type=click.Choice(DUMPED_FORMS), help="Print this intermediate form instead of a target.")
@budget_option
@module_options
def command(
    model: str,
    output: str | None,
    to: Target | None,
    name: str | None,
    api: Api,
    strategy: Strategy,
    optimize: Goal,
    encoding: Encoding,
    testbench: str | None,
    dump: DumpedForm | None,
    budget: int | None,
    main: str | None,
    with_files: tuple[str, ...],
) -> None:
    """Generate code or a circuit.

    OUT's extension is the target: .c (with its .h), .py, .js, .v, .vhd, .blif or .aig.

    \b
    Examples:
      syncharts compile door.xml -o door.c
      syncharts compile abro.strl -o abro.v --name controller
      syncharts compile abro.strl --dump flow
    """
    if dump:
        for option, value in {"--to": to, "--name": name, "--testbench": testbench}.items():
            if value is not None:
                raise UsageError(f"--dump prints an intermediate form and no target, so {option} does not apply")
        if strategy == "readable":
            raise UsageError("the strategy 'readable' goes from the chart to C, by way of no form that --dump prints")
        read_once(model, *with_files)
        options = Options(api=api, strategy=strategy, encoding=encoding, optimize=optimize)
        _dump(load(model, main, with_files), dump, options, output, budget)
        return
    if output is None:
        raise click.MissingParameter(param_hint="'-o' / '--output'", param_type="option")
    request = Request(_target(to, output), name, api, strategy, encoding, testbench, optimize)
    if testbench is not None and is_standard(output):
        raise UsageError("a test bench is a second file, so OUT must name a file")
    if request.target == "c" and api == "struct" and not code_generation.target_of(output):
        raise UsageError("C with the struct API is two files, so OUT must end in .c; --api v5 gives one file")
    read_once(model, testbench, *with_files)
    loaded = load(model, main, with_files)
    check_causality(loaded, budget)
    files = code_generation.generate(loaded, request, output)
    show_warnings(loaded)
    if is_standard(output):
        sys.stdout.buffer.write(files[output])
    else:
        write_files(files, files_read(loaded, [model, testbench]))


def _dump(loaded: Loaded, form: DumpedForm, options: Options, output: str | None, budget: int | None) -> None:
    if form != "kernel":  # which comes before the check, and may help to understand a refusal
        check_causality(loaded, budget)
    text = dump_form(form, loaded.compilation(), options)
    show_warnings(loaded)
    write_text(text, output, files_read(loaded))


def _target(to: Target | None, output: str) -> Target:
    named = code_generation.target_of(output)
    if named and to not in (None, named):
        raise UsageError(f"--to {to} contradicts the extension of '{output}'")
    if target := named or to:
        return target
    raise code_generation.unknown_target(output)
