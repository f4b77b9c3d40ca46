"""The table of trace formats: the extensions of each, and what reads and writes it."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable, Iterator
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple, Protocol, TextIO

from syncharts.traces.esi import EsoWriter, read_esi, with_late_outputs
from syncharts.traces.jsonl import JsonlWriter, read_jsonl
from syncharts.traces.ports import Ports
from syncharts.traces.remarks import Remarks
from syncharts.traces.steps import Step, TraceInstant
from syncharts.traces.table import TableWriter
from syncharts.translator.data.objects import Interface

if TYPE_CHECKING:
    from syncharts.translator.chart.elements import Chart


class TraceWriter(Protocol):
    """Writes a run to a stream, instant by instant."""

    def instant(self, instant: TraceInstant) -> None: ...

    def reset(self) -> None: ...

    def close(self) -> None:
        """Ends the trace and flushes the stream, which stays open."""


class TraceText(NamedTuple):
    """What a reader is given. `reading.read_trace` explains the fields."""

    lines: Iterable[str]
    file: str
    ports: Ports
    local_signals: Collection[str] | None
    remarks: Remarks
    inputs_only: bool


class TraceFormat(NamedTuple):
    """A row of the table."""

    name: str  # the value of `simulate --format`
    extensions: tuple[str, ...]
    writer: Callable[[TextIO, Interface, Chart | None], TraceWriter]
    reader: Callable[[TraceText], Iterator[Step]] | None = None
    openings: tuple[str, ...] = ()  # how its first line may start; where the content decides, the first match wins


def _read_jsonl(text: TraceText) -> Iterator[Step]:
    return read_jsonl(text.lines, text.file, text.ports, text.remarks)


def _read_esi(text: TraceText) -> Iterator[Step]:
    steps = read_esi(text.lines, text.file, text.ports, text.local_signals, text.remarks)
    return steps if text.inputs_only else with_late_outputs(steps)


TRACE_FORMATS = (
    TraceFormat("text", (), lambda out, interface, _: TableWriter(out, Ports(interface), interface.period)),
    TraceFormat(
        "jsonl", (".jsonl",), lambda out, interface, _: JsonlWriter(out, Ports(interface)), _read_jsonl, ("{", "[")
    ),
    TraceFormat("eso", (".eso", ".esi"), lambda out, interface, _: EsoWriter(out, Ports(interface)), _read_esi, ("",)),
    # This writer loads pyvcd, so it is imported at its first use.
    TraceFormat("vcd", (".vcd",), lambda *given: resolve_name("syncharts.traces.waveform:WaveformWriter")(*given)),
)


def trace_format_by_extension(path: str) -> TraceFormat | None:
    extension = os.path.splitext(path)[1].lower()
    return next((row for row in TRACE_FORMATS if extension in row.extensions), None)
