"""The stated limits. Past them a model is refused; below them no pass overflows the stack."""

from __future__ import annotations

import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

FILE_BYTES = 64 * 2**20
STATE_NESTING = 120
CHART_ELEMENTS = 1_000_000
STATEMENT_NESTING = 2_000
KERNEL_NESTING = 5_000  # a derived statement is several primitive ones, one inside the other
EXPRESSION_NESTING = 200
EXPANDED_STATEMENTS = 2_000_000
FLOW_NODES = 1_000_000
AUTOMATON_STATES = 20_000
AUTOMATON_NODES = 400_000
FLAT_STATES = 10_000
FLAT_TRANSITIONS = 100_000
TRIGGER_TERMS = 2_000
SCRIPT_PARTS = 200  # of an expression in SCXML, and of a value that its macrostep computes
SCXML_NODES = 4_000_000  # BDD nodes for its macrostep
CALL_CYCLE = 20_000  # steps times calls, in the cycles that calls form with signals

_FRAMES = 12 * STATEMENT_NESTING
_SIZING = threading.Lock()


def first_past(limit: int, sign: str, pattern: re.Pattern[str], text: str) -> int | None:
    """The offset at which the pattern's group matches for the `limit + 1`th time, or None if it matches less often.

    The group matches the text `sign`. This refuses an oversized file far more cheaply than parsing it would.
    """
    offsets = (found.start() for found in pattern.finditer(text) if found[1])
    return next(islice(offsets, limit, None), None) if text.count(sign) > limit else None


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Raises the recursion limit for passes that recurse over nesting. None may recurse over the length of a list."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def start_with_stack(thread: threading.Thread, stack_bytes: int) -> None:
    """Starts the thread with a stack of that size. Raises MemoryError if it cannot be started."""
    with _SIZING:
        usual = threading.stack_size(stack_bytes)
        try:
            thread.start()
        except RuntimeError:
            raise MemoryError from None
        finally:
            threading.stack_size(usual)
