"""A run as a table for people: one line for each instant."""

from __future__ import annotations

from typing import TextIO

from syncharts.traces.ports import Ports
from syncharts.traces.signal_values import printable
from syncharts.traces.steps import TraceInstant
from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.durations import elapsed_text

_WIDEST_COLUMN = 28
_VALUE_WIDTH = len("(1000)")
_TIME_WIDTH = len("10000 ms")
_NOTHING = "-"


class TableWriter:
    """Writes each row at once, so the column widths are estimated from the interface. Cells have their labels.

    With a `period`, a row has the time since the first instant.
    """

    def __init__(self, out: TextIO, ports: Ports, period: int | None = None) -> None:
        self._period = period
        self._out = out
        self._ports = ports
        self._input_width = _column_width(ports.inputs)
        self._output_width = _column_width(ports.outputs)
        self._instant = 0
        self._number_width, self._time_width = 4, _TIME_WIDTH

    def make_room(self, instants: int) -> None:
        """Widens the first columns for a run of this length."""
        self._number_width = max(self._number_width, len(str(instants)))
        self._time_width = max(self._time_width, len(elapsed_text(instants, self._period)) if self._period else 0)

    def instant(self, instant: TraceInstant) -> None:
        time = f"  {elapsed_text(self._instant, self._period):>{self._time_width}}" if self._period else ""
        self._instant += 1
        row = f"{self._instant:>{self._number_width}}{time}"
        row += f"  in: {self._ports.spell(instant.inputs) or _NOTHING:<{self._input_width}}"
        if instant.outputs is not None:
            row += f"  out: {self._ports.spell(instant.outputs) or _NOTHING:<{self._output_width}}"
        if instant.states is not None:
            row += f"  states: {printable(', '.join(instant.states)) or _NOTHING}"
        self._out.write(row.rstrip() + "\n")
        if instant.repeat > 1:
            self._instant += instant.repeat - 1
            self._out.write(f"{'':{self._number_width}}  ... the same up to instant {self._instant}\n")

    def reset(self) -> None:
        self._instant = 0
        self._out.write("reset\n")

    def close(self) -> None:
        self._out.flush()


def _value_width(type_name: str | None) -> int:
    if type_name is None:
        return 0
    return max((len(f"({member})") for member in members_of(type_name)), default=_VALUE_WIDTH)


def _column_width(types: dict[str, str | None]) -> int:
    all_present = sum(len(name) + 1 + _value_width(type_name) for name, type_name in types.items()) - 1
    return max(len(_NOTHING), min(all_present, _WIDEST_COLUMN))
