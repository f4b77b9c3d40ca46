"""`syncharts simulate`."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import closing, nullcontext, redirect_stdout
from typing import TextIO

import click
from click.core import ParameterSource

from syncharts.cli.host_files import host_code
from syncharts.cli.options import (
    FILE,
    budget_option,
    check_causality,
    engine_options,
    files_read,
    load,
    model_argument,
    module_options,
    output_option,
    read_once,
)
from syncharts.cli.output import is_standard, tell, text_output
from syncharts.cli.prompt import Prompt
from syncharts.driver.engines import INTERPRETERS, EngineName, make_checked_engine, make_explaining_engine
from syncharts.driver.loading import Loaded
from syncharts.simulator import Simulator
from syncharts.traces.replay import inputs_of, play
from syncharts.traces.steps import Step, TraceInstant
from syncharts.traces.writing import FORMATS, format_named_by, trace_writer
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.support.diagnostics import BrokenPropertyError, ReactionError
from syncharts.translator.support.usage_errors import UsageError

# Gives the microsteps of the last instant, a line for each.
Explanation = Callable[[], list[str]]


@click.command("simulate")
@model_argument
@click.argument("trace", type=FILE, required=False)
@engine_options
@click.option("--format", "format_name", type=click.Choice(FORMATS), help="By default OUT's extension, or else text.")
@click.option("--explain", is_flag=True, help="Show each instant's microsteps, with the reference engine.")
@budget_option
@output_option
@module_options
def command(
    model: str,
    trace: str | None,
    engine: EngineName,
    host: tuple[str, ...],
    format_name: str | None,
    explain: bool,
    budget: int | None,
    output: str | None,
    main: str | None,
    with_files: tuple[str, ...],
) -> None:
    """Run a model, and print a line for each instant.

    TRACE is a .jsonl, .esi or .eso file. Without it, inputs come from standard input, or from a prompt on a terminal.

    \b
    Examples:
      syncharts simulate door.xml door.jsonl
      syncharts simulate door.xml door.jsonl -o door.vcd
      echo "A; B;" | syncharts simulate abro.strl --explain
    """
    read_once(model, trace or "-", *host, *with_files)
    engine = _explaining(engine) if explain else engine
    format_name = format_name or format_named_by(output or "") or "text"
    interactive = trace is None and sys.stdin.isatty()
    loaded = load(model, main, with_files, check_loops=engine != "reference")
    if engine not in INTERPRETERS:
        check_causality(loaded, budget)
    # Whatever host code or the prompt prints must stay out of a trace that a tool will read.
    is_for_tools = format_name != "text" and is_standard(output) and not sys.stdout.isatty()
    inputs = files_read(loaded, [model, trace or "-", *host])
    with text_output(output, inputs) as out, redirect_stdout(sys.stderr) if is_for_tools else nullcontext():
        simulator, explanation = _start(loaded, engine, host_code(host, loaded), explain)
        if not interactive:
            # Host code may print by other ways than ours, and its lines should keep their place.
            is_live = bool(host) or is_standard(trace) or not os.path.isfile(trace or "")
            _write_run(loaded, simulator, inputs_of(trace or "-", loaded, tell), format_name, out, explanation, is_live)
            return
        prompt = Prompt(loaded, simulator, explanation, inputs)
        prompt.interact()
        if format_name != "text" or not is_standard(output):
            prompt.write(format_name, out)


def _explaining(engine: EngineName) -> EngineName:
    """The engine for `--explain`. Raises UsageError if another was asked for."""
    is_default = click.get_current_context().get_parameter_source("engine") is ParameterSource.DEFAULT
    if engine != "reference" and not is_default:
        raise UsageError(f"--explain needs the reference engine, not '{engine}'")
    return "reference"


def _start(loaded: Loaded, name: EngineName, host: Host | None, explain: bool) -> tuple[Simulator, Explanation | None]:
    if not explain:
        return Simulator(loaded, make_checked_engine(loaded, name, host), name, host), None
    engine, explanation = make_explaining_engine(loaded, host)
    return Simulator(loaded, engine, name, host), explanation


def _write_run(
    loaded: Loaded,
    simulator: Simulator,
    steps: Iterable[Step],
    format_name: str,
    out: TextIO,
    explanation: Explanation | None,
    is_live: bool,
) -> None:
    """Runs the steps and writes the trace. With `is_live` it flushes after each, as a program may be waiting."""
    shows_states = loaded.chart is not None and format_name != "eso"

    def explain() -> None:
        if explanation:
            (out if format_name == "text" else sys.stderr).writelines(f"      {line}\n" for line in explanation())

    with closing(trace_writer(format_name, out, loaded.interface, loaded.chart)) as writer:
        try:
            for step, outputs in play(simulator, steps):
                if step.reset:
                    writer.reset()
                else:
                    states = simulator.active_states if shows_states else None
                    writer.instant(TraceInstant(step.inputs, outputs, states, simulator.terminated))
                    explain()
                if is_live:
                    out.flush()
        except ReactionError as error:
            if isinstance(error, BrokenPropertyError):
                states = simulator.active_states if shows_states else None
                writer.instant(TraceInstant(error.inputs, error.outputs, states, simulator.terminated))
            explain()
            raise
