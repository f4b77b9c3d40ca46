"""`syncharts test`."""

from __future__ import annotations

import sys

import click

from syncharts.cli.failures import FAILURE
from syncharts.cli.host_files import host_code
from syncharts.cli.junit import Kind, TraceResult, junit_report
from syncharts.cli.options import (
    FILE,
    budget_option,
    check_causality,
    engine_options,
    files_read,
    load,
    model_argument,
    module_options,
    read_once,
    text_or_json_option,
)
from syncharts.cli.output import counted, json_text, tell, write_text
from syncharts.driver.engines import INTERPRETERS, EngineName, make_checked_engine
from syncharts.driver.loading import Loaded
from syncharts.files.decoding import source_name
from syncharts.simulator import Simulator
from syncharts.traces.replay import replay
from syncharts.translator.support.diagnostics import BrokenPropertyError, Diagnostic, ModelError, ReactionError


@click.command("test")
@model_argument
@click.argument("traces", metavar="[TRACE]...", type=FILE, nargs=-1)
@engine_options
@click.option("--junit", metavar="FILE", type=FILE, help="Also write the results as JUnit XML.")
@click.option("--coverage", "with_coverage", is_flag=True, help="Say which states and transitions the traces cover.")
@click.option("--generate", metavar="FILE", type=FILE, help="Write traces that cover every reachable transition.")
@budget_option
@text_or_json_option
@module_options
@click.pass_context
def command(
    context: click.Context,
    model: str,
    traces: tuple[str, ...],
    engine: EngineName,
    host: tuple[str, ...],
    junit: str | None,
    with_coverage: bool,
    generate: str | None,
    budget: int | None,
    format_name: str,
    main: str | None,
    with_files: tuple[str, ...],
) -> None:
    """Replay traces and compare outputs and states, or generate traces.

    \b
    Examples:
      syncharts test door.xml door.jsonl --coverage --junit report.xml
      syncharts test door.xml --generate generated.jsonl
    """
    read_once(model, *traces, *host, *with_files)
    if generate is None and not traces:
        context.fail("Missing argument 'TRACE...'; give traces to replay, or --generate FILE")
    if generate is not None and (traces or junit):
        context.fail("--generate only writes traces; replay them with a second command")
    if junit == "-":
        context.fail("--junit needs a file, since standard output has the results")
    loaded = load(model, main, with_files, check_loops=engine != "reference")
    inputs = files_read(loaded, [model, *traces, *host])
    if with_coverage or generate is not None:
        if loaded.chart is None:
            hint = "'syncharts translate -o CHART.xml' makes one of Esterel"
            context.fail(f"only a chart has states and transitions; {hint}")
        from syncharts.cli import coverage_report  # it loads the model checker
    if generate is not None:
        coverage_report.write_tests(loaded, generate, inputs, format_name, host, budget)
        return
    if with_coverage and context.get_parameter_source("engine") is click.core.ParameterSource.DEFAULT:
        engine = "chart"
    if engine not in INTERPRETERS:
        check_causality(loaded, budget)
    if with_coverage:
        simulator, coverage = coverage_report.measuring_simulator(loaded, engine, host)
    else:
        code = host_code(host, loaded)
        simulator = Simulator(loaded, make_checked_engine(loaded, engine, code), engine, code)
    results = []
    for trace in traces:
        results.append(_run_trace(loaded, simulator, trace))
        if format_name == "text":
            _show(results[-1])
    if format_name == "json":
        covered = coverage_report.coverage_data(coverage) if with_coverage else None
        sys.stdout.write(json_text({"traces": [result._asdict() for result in results], "coverage": covered}))
    else:
        if len(results) > 1:
            print(f"{sum(result.kind == 'pass' for result in results)} of {len(results)} traces passed")
        if with_coverage:
            print(coverage_report.coverage_text(coverage))
    if junit:
        write_text(junit_report(loaded.interface.name, results), junit, inputs)
    if any(result.kind != "pass" for result in results):
        context.exit(FAILURE)


def _show(result: TraceResult) -> None:
    if result.details:
        tell(result.details)
    print(f"{result.trace}: {result.summary}")


def _run_trace(loaded: Loaded, simulator: Simulator, trace: str) -> TraceResult:
    """Replays one trace. The details of the result have the trace's warnings, then its error."""
    name, warnings = source_name(trace), list[Diagnostic]()

    def result(kind: Kind, summary: str, *error: object) -> TraceResult:
        return TraceResult(name, kind, summary, "\n".join(map(str, [*warnings, *error])))

    try:
        outcome = replay(loaded, simulator, trace, warnings.append)
    except BrokenPropertyError as error:
        return result("failure", f"FAILED in instant {error.instant}", error)
    except ReactionError as error:
        return result("error", f"FAILED with an error in instant {error.instant}", error)
    except ModelError as error:
        return result("error", "FAILED, as the trace is wrong", error)
    if mismatch := outcome.mismatch:
        return result("failure", f"FAILED in instant {mismatch.instant}", mismatch)
    summary = f"passed, {counted(outcome.instants, 'instant')}"
    if not outcome.compared:
        summary += ", but nothing was compared"
    elif outcome.compared < outcome.instants:
        summary += f", {outcome.compared} of them compared"
    return result("pass", summary)
