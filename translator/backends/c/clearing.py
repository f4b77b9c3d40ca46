"""C that sets memory to zero without the C library, for `--optimize size`.

An optimiser turns a plain loop, and even a row of stores, into a call of `memset`. It may not do so with volatile ones.
"""

from __future__ import annotations

from syncharts.translator.backends.c.c_text import indented
from syncharts.translator.backends.c.dialect import Dialect

# Up to this many stores take no more code than a loop, and no compiler replaces them by a call.
FEW_STORES = 4


def cleared(dialect: Dialect, address: str, size: str) -> list[str]:
    """A statement that clears `size` bytes at the address."""
    left = dialect.namer.fresh("left")
    loop = [f"unsigned {left} = {size};", f"do ((volatile unsigned char *){address})[--{left}] = 0; while ({left});"]
    return ["{", *indented(loop), "}"]
