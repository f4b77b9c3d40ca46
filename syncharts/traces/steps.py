"""The records of a trace, whatever its format: a reader gives Steps, and a writer takes TraceInstants."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from syncharts.translator.support.diagnostics import Location, Source

# The present signals by name: True for a pure one, else its value.
Signals = Mapping[str, Any]


class Wildcard(Enum):
    """ANY_VALUE is expected of an output that must be present, where the trace does not say with what value."""

    ANY_VALUE = "any value"


ANY_VALUE = Wildcard.ANY_VALUE


@dataclass(slots=True)
class Step:
    """An instant or a reset, as read from a trace. `inputs` have been checked against the model's interface.

    `outputs`, `active` and `terminated` are what the trace expects; each is None if it does not say. Steps may share
    their mappings, which therefore must not be changed. `line` and `text` are the number and text of the line with the
    expectations, and `inputs_line` those of the line with the inputs, where that may be another. `repeat` is above 1
    only for a reader that was asked to keep repeated instants together.
    """

    inputs: Signals
    outputs: Signals | None = None
    reset: bool = False
    file: str = "<trace>"
    line: int = 0
    text: str = ""
    active: tuple[str, ...] | None = None
    terminated: bool | None = None
    inputs_line: tuple[int, str] | None = None
    repeat: int = 1

    @property
    def location(self) -> Location:
        return line_location(self.file, self.line, self.text)

    @property
    def inputs_location(self) -> Location:
        return line_location(self.file, *self.inputs_line) if self.inputs_line else self.location


@dataclass(slots=True)
class TraceInstant:
    """One instant of a run, as the trace writers take it.

    `outputs` is None in a trace of inputs alone, and for an instant that failed. `states` has the paths of the active
    states of a chart. They are written for information only, unless `terminated` is given too: then both are written
    as expectations, if the format has such. It stands for `repeat` equal instants.
    """

    inputs: Signals
    outputs: Signals | None = None
    states: Sequence[str] | None = None
    terminated: bool | None = None
    repeat: int = 1


def line_location(file: str, line: int, text: str, column: int = 0) -> Location:
    """A location in a trace. Traces are streamed, so its Source holds only this one line."""
    return Location(Source(file, text, first_line=line), line, column)
