"""What the commands that prove things have in common: their options, and how they give their verdicts."""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, redirect_stdout
from typing import Any, NamedTuple, TextIO

import click

from syncharts.cli.failures import FAILURE, SUCCESS, UNDECIDED
from syncharts.cli.host_files import host_code
from syncharts.cli.options import FILE, Callback, budget_option, host_option, text_or_json_option
from syncharts.cli.output import is_standard, json_text, text_output
from syncharts.cli.progress import shown_effort
from syncharts.driver.loading import Loaded
from syncharts.files.atomic_writing import refuse_overwriting
from syncharts.traces.jsonl import JsonlWriter
from syncharts.traces.steps import TraceInstant
from syncharts.traces.table import TableWriter
from syncharts.traces.writing import format_named_by, trace_writer
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.support.usage_errors import UsageError
from syncharts.verification.verdict import Verdict, instants_of

_SHOWN_INSTANTS = 40


def proof_options(callback: Callback) -> Callback:
    """Adds the options that give a command the parameters `format_name`, `save_trace`, `host` and `budget`."""
    save = click.option("--save-trace", metavar="FILE", type=FILE, help="Write the counterexample, if any.")
    return text_or_json_option(save(host_option(budget_option(callback))))


@contextmanager
def analysis(budget: int | None, host_files: Sequence[str], *models: Loaded) -> Iterator[tuple[Effort, Host | None]]:
    """The context of a proof: its budget with a progress line, and its host code.

    Host code runs for thousands of trial instants, so what it prints is dropped.
    """
    with open(os.devnull, "w", encoding="utf-8") as nowhere, redirect_stdout(nowhere), shown_effort(budget) as effort:
        yield effort, host_code(host_files, *models)


class Reporter(NamedTuple):
    """Prints verdicts and saves a counterexample. `inputs` are the files that must not be overwritten."""

    loaded: Loaded
    format_name: str
    save_trace: str | None
    inputs: Sequence[str]

    def check_request(self) -> None:
        """Raises UsageError if the trace cannot be saved there. Call it before the proof, which may be long."""
        if self.save_trace is not None:
            if is_standard(self.save_trace):
                raise UsageError("--save-trace needs a file, since standard output has the results")
            refuse_overwriting(self.save_trace, self.inputs)

    def report(
        self, verdicts: Sequence[Verdict], more: Mapping[str, Any] | None = None, errors: Sequence[Verdict] = ()
    ) -> int:
        """Prints the verdicts, then `errors`, those on run-time errors, and returns the exit status.

        `more` has further keys for the JSON form.
        """
        groups = {"verdicts": verdicts, **({"run_time_errors": errors} if errors else {})}
        verdicts = [*verdicts, *errors]
        statuses = {verdict.status for verdict in verdicts}
        if self.format_name == "json":
            data = {key: [self.data(verdict) for verdict in group] for key, group in groups.items()}
            sys.stdout.write(json_text({**data, **(more or {})}))
        else:
            for verdict in verdicts:
                self.print(verdict)
        counterexamples_first = sorted(verdicts, key=bool)
        if self.save_trace and (instants := next(filter(None, map(instants_of, counterexamples_first)), None)):
            save_traces(self.loaded, [instants], self.save_trace, self.inputs)
        return FAILURE if "refuted" in statuses else UNDECIDED if "unknown" in statuses else SUCCESS

    def print(self, verdict: Verdict) -> None:
        print(verdict)
        sys.stdout.write(self.trace_text(verdict))

    def trace_text(self, verdict: Verdict) -> str:
        """The counterexample as a table, without the middle of a long one."""
        lines = self._lines(verdict, "text")
        if len(lines) > _SHOWN_INSTANTS:
            lines[_SHOWN_INSTANTS // 2 : -_SHOWN_INSTANTS // 2] = ["   ..."]
        if lines and not verdict.is_shortest:
            lines.append("  there may be a shorter trace")
        return "".join(f"{line}\n" for line in lines)

    def data(self, verdict: Verdict) -> dict[str, Any]:
        trace = [json.loads(line) for line in self._lines(verdict, "jsonl")]
        data = {"claim": verdict.claim, "status": verdict.status, "detail": verdict.detail}
        return {**data, "trace": trace or None, "is_shortest": verdict.is_shortest if trace else None}

    def _lines(self, verdict: Verdict, format_name: str) -> list[str]:
        text = io.StringIO()
        _write(self.loaded, [instants_of(verdict)], format_name, text)
        return text.getvalue().split("\n")[:-1]


def save_traces(
    loaded: Loaded, traces: Sequence[Sequence[TraceInstant]], path: str, inputs: Sequence[str], *, folds: bool = False
) -> None:
    """Writes the traces as one file, with a reset between each two. With `folds`, .jsonl uses `repeat`."""
    with text_output(path, inputs) as out:
        _write(loaded, traces, format_named_by(path) or "jsonl", out, folds=folds)


def _write(
    loaded: Loaded, traces: Sequence[Sequence[TraceInstant]], format_name: str, out: TextIO, *, folds: bool = False
) -> None:
    with closing(trace_writer(format_name, out, loaded.interface, loaded.chart)) as writer:
        for number, trace in enumerate(traces):
            if number:
                writer.reset()
            if isinstance(writer, TableWriter):
                writer.make_room(sum(instant.repeat for instant in trace))
            if folds and isinstance(writer, JsonlWriter):
                writer.folded(trace)
            else:
                for instant in trace:
                    writer.instant(instant)
