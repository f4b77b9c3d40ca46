"""What oxidd lacks: a manager that is safe to make, and the support of a function."""

from __future__ import annotations

import mmap
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from syncharts.translator.support.diagnostics import BudgetExceededError

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

Manager = TypeVar("Manager")

_NODE_BYTES = 32  # with its share of the unique tables
_CACHE_ENTRY_BYTES = 24
# With one thread, operations run on the caller's stack. The idle worker would still reserve 1 GiB for its own.
_WORKER_STACK_BYTES = 16 * 2**20
_SPARE_BYTES = 160 * 2**20  # the C library reserves a heap for each of the manager's two threads


def new_manager(kind: Callable[[int, int, int], Manager], nodes: int, cache_entries: int) -> Manager:
    """A single-threaded manager of the oxidd class `kind`. Raises BudgetExceededError if memory is short.

    oxidd would abort the process, so the allocation is first tried with mmap.
    """
    os.environ.setdefault("OXIDD_STACK_SIZE", str(_WORKER_STACK_BYTES))
    size = nodes * _NODE_BYTES + cache_entries * _CACHE_ENTRY_BYTES + _WORKER_STACK_BYTES + _SPARE_BYTES
    try:
        mmap.mmap(-1, size).close()
    except OSError:
        raise BudgetExceededError(
            f"out of memory: an analysis with {nodes:,} BDD nodes needs {size >> 20:,} MiB more, and proved nothing"
        ) from None
    return kind(nodes, cache_entries, 1)


def support_of(function: BCDDFunction) -> set[int]:
    """The numbers of the variables on which the function depends."""
    numbers, seen, stack = set(), {function}, [function]
    while stack:
        current = stack.pop()
        if (children := current.cofactors()) and (number := current.node_var()) is not None:
            numbers.add(number)
            for child in children:
                if child not in seen:
                    seen.add(child)
                    stack.append(child)
    return numbers
