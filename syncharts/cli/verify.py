"""`syncharts verify`."""

from __future__ import annotations

from collections.abc import Sequence

import click

from syncharts.cli.failures import UNDECIDED
from syncharts.cli.junit import TraceResult, junit_report
from syncharts.cli.options import FILE, files_read, load, model_argument, module_options, read_once
from syncharts.cli.output import counted, diagnostic_data, is_standard, show_warnings, tell, write_text
from syncharts.cli.proving import Reporter, analysis, proof_options
from syncharts.driver.loading import Loaded
from syncharts.files.atomic_writing import refuse_overwriting, write_files
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.verification.aiger_export import exported
from syncharts.verification.program_charts import with_stated_properties
from syncharts.verification.properties import given_properties
from syncharts.verification.property_checking import Verifier
from syncharts.verification.verdict import Verification


@click.command("verify")
@model_argument
@click.option("--never", metavar="P", multiple=True, help="It holds in no instant. Repeatable, like the next four.")
@click.option("--always", metavar="P", multiple=True, help="It holds in every instant.")
@click.option("--reachable", metavar="P", multiple=True, help="It can hold; a trace shows how.")
@click.option("--assume", metavar="P", multiple=True, help="Only runs count on which it always holds.")
@click.option("--observer", "observers", metavar="MODEL", type=FILE, multiple=True, help="It never emits an output.")
@click.option("--junit", metavar="FILE", type=FILE, help="Also write the verdicts as JUnit XML.")
@click.option("--export", metavar="FILE", type=FILE, help="Write the questions as AIGER, and prove nothing.")
@proof_options
@module_options
@click.pass_context
def command(
    context: click.Context,
    model: str,
    never: tuple[str, ...],
    always: tuple[str, ...],
    reachable: tuple[str, ...],
    assume: tuple[str, ...],
    observers: tuple[str, ...],
    junit: str | None,
    export: str | None,
    format_name: str,
    save_trace: str | None,
    host: tuple[str, ...],
    budget: int | None,
    main: str | None,
    with_files: tuple[str, ...],
) -> None:
    """Prove properties, and find run-time errors and dead parts.

    P is a guard that may also name signals and states, with =>, pre(P), held(n, P), and P => within(n, Q).
    A chart's own assertions are checked too, under its own assumptions.

    \b
    Examples:
      syncharts verify door.xml --never "MotorOpen and MotorClose"
      syncharts verify traffic.xml --always "Walk => Stop" --save-trace unsafe.jsonl
      syncharts verify traffic.xml --assume Second --reachable Walk --junit verdicts.xml
    """
    read_once(model, *host, *observers, *(with_files * (1 + len(observers))))
    if export is not None and (junit or save_trace):
        context.fail("--export proves nothing, so there are no verdicts or traces to write")
    loaded = load(model, main, with_files)
    loaded = with_stated_properties(loaded, Effort(budget))
    watching = [load(observer, None, with_files) for observer in observers]
    others = [model, *host, *observers, *[file for observer in watching for file in files_read(observer)]]
    reporter = Reporter(loaded, format_name, save_trace, files_read(loaded, others))
    reporter.check_request()
    for option, path in (("--junit", junit), ("--export", export)):
        if path is not None and is_standard(path):
            context.fail(f"{option} needs a file, not standard output")
        if path is not None:
            refuse_overwriting(path, reporter.inputs)
    given, verifier = given_properties(loaded, never, always, reachable, assume), None
    try:
        with analysis(budget, host, loaded, *watching) as (effort, code):
            verifier = Verifier(loaded, given, watching, effort, code)
            if export is None:
                verifier.run()
    except KeyboardInterrupt:
        if verifier:
            _report(verifier.found, reporter._replace(save_trace=None))
        raise
    if export is not None:
        write_files({export: exported(verifier)}, reporter.inputs)
        show_warnings(loaded)
        return
    found = verifier.found
    status = _report(found, reporter)
    if format_name == "text":
        print(f"{loaded.interface.location.source.name}: {', '.join(_counts(found, loaded))}")
    if junit:
        _write_junit(found, reporter, junit)
    context.exit(UNDECIDED if found.undecided and not found.properties and not status else status)


def _report(found: Verification, reporter: Reporter) -> int:
    """Prints the verdicts and the warnings, and returns the exit status."""
    show_warnings(reporter.loaded)
    parts = {
        "unreachable_states": found.unreachable_states,
        "dead_transitions": found.dead_transitions,
        "silent_outputs": found.silent_outputs,
        "undecided": found.undecided,
        "vacuous": found.vacuous,
    }
    data = {key: [diagnostic_data(warning) for warning in warnings] for key, warnings in parts.items()}
    status = reporter.report(found.properties, data, found.run_time_errors)
    for warnings in parts.values() if reporter.format_name == "text" else [found.vacuous]:
        for warning in warnings:
            tell(warning)
    return status


def _counts(found: Verification, loaded: Loaded) -> Sequence[str]:
    counts = [counted(len(found.silent_outputs), "output") + " never emitted"]
    if loaded.chart:
        counts[:0] = [
            counted(len(found.unreachable_states), "unreachable state"),
            counted(len(found.dead_transitions), "dead transition"),
        ]
    return [*counts, f"{len(found.undecided)} unknown"] if found.undecided else counts


def _write_junit(found: Verification, reporter: Reporter, path: str) -> None:
    results = [
        TraceResult(
            verdict.claim,
            "pass" if verdict else "failure" if verdict.status == "refuted" else "error",
            f"{verdict.status} ({verdict.detail})",
            reporter.trace_text(verdict),
        )
        for verdict in (*found.properties, *found.run_time_errors)
    ]
    write_text(junit_report(reporter.loaded.interface.name, results), path, reporter.inputs)
