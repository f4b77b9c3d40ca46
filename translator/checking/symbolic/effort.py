"""The budget of an analysis, its progress reports, and its cancellation.

The work runs in a thread of its own. One BDD operation can take seconds, and Ctrl-C must not wait for it. It also
recurses once per variable, which needs a larger stack than usual.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from syncharts.translator.support.limits import start_with_stack

DEFAULT_BUDGET = 4_000_000
_STACK_BYTES = 256 * 2**20
_REPORT_SECONDS = 0.25

Result = TypeVar("Result")


class Progress(NamedTuple):
    """The current traversal has covered `instants`, and holds `nodes` out of `budget`, both counted in `unit`."""

    instants: int
    nodes: int
    budget: int
    unit: str = "BDD nodes"
    task: str = ""  # which of several questions it is on


class Effort(NamedTuple):
    """The caller's settings for an analysis.

    `budget` caps the BDD nodes alive at once, and in proportion the length of a traversal and the steps of each solver.
    `progress` is called at least a few times a second, in the caller's thread.
    """

    budget: int | None = None
    progress: Callable[[Progress], None] | None = None

    @property
    def nodes(self) -> int:
        return self.budget or DEFAULT_BUDGET


class AbandonedError(Exception):
    """Ends the work of a thread that nobody waits for any more."""


class WorkStatus:
    """Shared between the work and the thread that waits for it. `interrupt` ends a solver's query."""

    def __init__(self) -> None:
        self.instants = 0
        self.nodes = 0
        self.abandoned = False
        self.interrupt: Callable[[], None] | None = None


def supervise(work: Callable[[WorkStatus], Result], effort: Effort, steps_per_node: int = 0) -> Result:
    """Runs the work in a thread and reports its progress. If the caller is interrupted, the work is told to stop.

    With `steps_per_node`, the work counts a solver's steps in place of nodes.
    """
    budget = (effort.nodes * steps_per_node, "solver steps") if steps_per_node else (effort.nodes, "BDD nodes")
    status = WorkStatus()
    results: list[Result] = []
    errors: list[BaseException] = []
    ended = threading.Event()

    def run() -> None:
        try:
            results.append(work(status))
        except BaseException as error:
            errors.append(error)
        ended.set()

    try:
        start_with_stack(threading.Thread(target=run, daemon=True), _STACK_BYTES)
        while not ended.wait(_REPORT_SECONDS):
            if effort.progress:
                effort.progress(Progress(status.instants, status.nodes, *budget))
    finally:
        status.abandoned = True
        # A solver that is still running when the process ends would crash it.
        while status.interrupt and not ended.is_set():
            status.interrupt()
            ended.wait(_REPORT_SECONDS)
    if errors:
        raise errors.pop()
    return results[0]
