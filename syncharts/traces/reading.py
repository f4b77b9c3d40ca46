"""Reading a trace of any format, step by step, checked against a model's interface."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from copy import deepcopy
from itertools import chain, repeat

from syncharts.files.decoding import FilePath, read_lines, source_name
from syncharts.formats.format_table import MODEL_EXTENSIONS
from syncharts.traces.ports import Ports
from syncharts.traces.remarks import Remarks, Warn
from syncharts.traces.steps import Step
from syncharts.traces.trace_formats import TRACE_FORMATS, TraceText, trace_format_by_extension
from syncharts.translator.data.data_types import is_host_type
from syncharts.translator.support.diagnostics import Location, Source, refusal


def read_trace(
    path: FilePath,
    ports: Ports,
    local_signals: Collection[str] | None = None,
    warn: Warn | None = None,
    *,
    inputs_only: bool = False,
    folded: bool = False,
) -> Iterator[Step]:
    """The steps of a trace file; `-` is standard input. Raises ModelError on reaching a faulty line.

    An .eso file may list the `local_signals` among its outputs. If they are not known, any name may be one. With
    `inputs_only`, each step comes as soon as its inputs have arrived, so it may lack its expectations. With `folded`, a
    line with `repeat` is one step, unless its inputs have values of host types.
    """
    lines, file = read_lines(path), source_name(path)
    return parse_trace(lines, file, ports, local_signals, warn, inputs_only=inputs_only, folded=folded)


def parse_trace(
    lines: Iterable[str],
    file: str,
    ports: Ports,
    local_signals: Collection[str] | None = None,
    warn: Warn | None = None,
    *,
    inputs_only: bool = False,
    folded: bool = False,
) -> Iterator[Step]:
    """Like `read_trace`, for lines at hand. The extension of `file` tells the format, or else the first line does."""
    extension = os.path.splitext(file)[1].lower()
    if extension in MODEL_EXTENSIONS and extension != ".json":  # people save JSON Lines under that name too
        raise refusal(Location(Source(file, "")), "this is a model, not a trace", "a trace is .jsonl, .esi or .eso")
    trace_format = trace_format_by_extension(file)
    if trace_format is None or trace_format.reader is None:
        lines = iter(lines)
        blank, first = next(((n, text) for n, text in enumerate(lines) if text.strip()), (0, ""))
        trace_format = next(row for row in TRACE_FORMATS if first.lstrip().startswith(row.openings))
        lines = chain(repeat("", blank), [first], lines)
    assert trace_format.reader
    # The host may change a value of its own type in place, so instants must not share one.
    unshared = {name for name, type_name in ports.inputs.items() if type_name and is_host_type(type_name)}
    for step in trace_format.reader(TraceText(lines, file, ports, local_signals, Remarks(ports, warn), inputs_only)):
        if step.repeat == 1 or (folded and unshared.isdisjoint(step.inputs)):
            yield step
            continue
        expected = step.outputs, False, file, step.line, step.text, step.active, step.terminated
        for _ in range(step.repeat):
            yield Step(deepcopy(step.inputs) if unshared else step.inputs, *expected)
