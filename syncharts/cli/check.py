"""`syncharts check`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, Literal

import click

from syncharts.cli.failures import FAILURE, UNDECIDED
from syncharts.cli.options import (
    FILE,
    budget_option,
    files_read,
    module_options,
    read_once,
    text_or_json_option,
)
from syncharts.cli.output import diagnostic_data, json_text, tell, text_output
from syncharts.cli.progress import shown_effort
from syncharts.driver.loading import Loaded, load_model
from syncharts.files.decoding import source_name
from syncharts.translator.interpreters.logical.classification import classify
from syncharts.translator.support.diagnostics import BudgetExceededError, Diagnostic, ModelError, spell_signals
from syncharts.translator.support.usage_errors import UsageError
from syncharts.verification.hazards import check_model


@dataclass(slots=True)
class CheckResult:
    """The result for one model. With `--classify`, `kind` is its class of causality, and `evidence` says why."""

    file: str
    status: Literal["ok", "error", "undecided"] = "ok"
    diagnostics: list[Diagnostic] = field(default_factory=list)
    kind: str | None = None
    evidence: str = ""


@click.command("check")
@click.argument("models", metavar="MODEL...", type=FILE, nargs=-1, required=True)
@text_or_json_option
@click.option("--classify", is_flag=True, help="Say whether a model is acyclic, constructive, non-reactive and so on.")
@budget_option
@click.option("--save-trace", metavar="FILE", type=FILE, help="Write the inputs that lead to an error or a warning.")
@module_options
@click.pass_context
def command(
    context: click.Context,
    models: tuple[str, ...],
    format_name: str,
    classify: bool,
    budget: int | None,
    save_trace: str | None,
    main: str | None,
    with_files: tuple[str, ...],
) -> None:
    """Run every static check, causality included.

    \b
    Examples:
      syncharts check door.xml abro.strl
      syncharts check abro.strl --classify --save-trace stuck.jsonl
    """
    read_once(*models, *(with_files * len(models)))
    if save_trace and len(models) > 1:
        raise UsageError("--save-trace takes one model at a time")
    results = []
    for model in models:
        result = CheckResult(source_name(model))
        results.append(result)
        loaded = _load(model, main, with_files, result)
        if loaded:
            _check_causality(loaded, budget, result)
        if loaded and classify and result.status != "undecided":
            _classify(loaded, budget, result)
        if format_name == "text":
            _show(result)
        if loaded and save_trace:
            _save_trace(loaded, result, save_trace, files_read(loaded, [model]))
    if format_name == "json":
        sys.stdout.write(json_text({"models": [_result_data(result) for result in results]}))
    statuses = {result.status for result in results}
    if statuses != {"ok"}:
        context.exit(FAILURE if "error" in statuses else UNDECIDED)


def _load(model: str, main: str | None, with_files: Sequence[str], result: CheckResult) -> Loaded | None:
    try:
        loaded = load_model(model, main, with_files)
    except ModelError as error:
        result.status, result.diagnostics = "error", error.diagnostics
        return None
    return loaded


def _check_causality(loaded: Loaded, budget: int | None, result: CheckResult) -> None:
    try:
        with shown_effort(budget) as effort:
            check_model(loaded, effort)
    except ModelError as error:
        result.status, result.diagnostics = "error", error.diagnostics
    except BudgetExceededError as error:
        result.status, result.diagnostics = "undecided", [Diagnostic("error", loaded.interface.location, str(error))]
    result.diagnostics[:0] = loaded.report.diagnostics


def _classify(loaded: Loaded, budget: int | None, result: CheckResult) -> None:
    """Fills in the class of causality. For a model that is refused, the logical semantics tells which it is."""
    if result.status == "ok":
        result.kind = "constructive" if loaded.compilation().is_cyclic() else "acyclic"
        return
    try:
        found = classify(loaded.program(), budget)
    except BudgetExceededError as error:
        result.diagnostics.append(Diagnostic("warning", loaded.interface.location, str(error)))
        return
    # The logical semantics has no values and no counts, so it may see nothing wrong where the check does.
    if found.kind != "constructive":
        result.kind, result.evidence = found.kind, f"in instant {len(found.trace)}, {found.detail}"
        if all(found.trace != diagnostic.trace for diagnostic in result.diagnostics):
            given = "; ".join(spell_signals(instant) or "(none)" for instant in found.trace)
            result.evidence += f"\ninputs that lead there: {given}"


def _show(result: CheckResult) -> None:
    for diagnostic in result.diagnostics:
        tell(diagnostic)
    if result.kind or result.status == "ok":
        print(f"{result.file}: {result.kind or 'ok'}")
    for line in result.evidence.splitlines():
        print(f"  {line}")


def _save_trace(loaded: Loaded, result: CheckResult, path: str, inputs: list[str]) -> None:
    trace = next((diagnostic.trace for diagnostic in result.diagnostics if diagnostic.trace), None)
    if trace:
        from syncharts.traces import steps, writing  # only --save-trace needs the trace formats

        with (
            text_output(path, inputs) as out,
            closing(writing.trace_writer(writing.format_named_by(path) or "jsonl", out, loaded.interface)) as writer,
        ):
            for given in trace:
                writer.instant(steps.TraceInstant(given))


def _result_data(result: CheckResult) -> dict[str, Any]:
    return {
        "file": result.file,
        "status": result.status,
        "class": result.kind,
        "diagnostics": [diagnostic_data(diagnostic) for diagnostic in result.diagnostics],
    }
