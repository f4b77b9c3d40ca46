"""The progress line of a long analysis. It is shown only on a terminal, and erased when the analysis ends."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from syncharts.translator.checking.symbolic.effort import Effort, Progress

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.2


class _ProgressLine:
    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = self._start + _QUIET_SECONDS
        self._width = 0

    def show(self, progress: Progress) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due = now + _REDRAW_SECONDS
            work = f"{progress.instants:,} instants run"
            if progress.budget:
                work = f"{progress.instants:,} instants deep, {progress.nodes:,} of {progress.budget:,} {progress.unit}"
            self._draw(f"{now - self._start:.0f} s: {work}" + (f" ({progress.task})" if progress.task else ""))

    def clear(self) -> None:
        if self._width:
            self._draw("")

    def _draw(self, text: str) -> None:
        sys.stderr.write(f"\r{text:<{self._width}}\r")
        sys.stderr.flush()
        self._width = len(text)


@contextmanager
def shown_effort(budget: int | None) -> Iterator[Effort]:
    """An Effort with this budget that shows its progress. Nothing else may write to the terminal in the block."""
    line = _ProgressLine()
    try:
        yield Effort(budget, line.show if sys.stderr.isatty() else None)
    finally:
        line.clear()
