"""Running one instant many times on an engine, for a line of a trace with `repeat`.

The engines that are Python jump over instants by translator/data/acceleration.py. Compiled C runs them all, in a loop.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol, cast, runtime_checkable

from syncharts.translator.backends.python.explorable import ExplorablePython
from syncharts.translator.data.acceleration import Restorable
from syncharts.translator.data.engine_protocol import Engine


@runtime_checkable
class Looping(Protocol):
    """An engine that can repeat its last instant by itself."""

    def loop(self, inputs: Mapping[str, Any], most: int, *, same_outputs: bool, same_states: bool) -> int:
        """Follows `react` with these inputs, passes up to `most` further such instants, and returns how many.

        It stops before one that fails, calls the host, or differs from the last in what must be the same. Termination
        counts among the states.
        """


def restorable(engine: Engine) -> Restorable:
    """What saves and restores the engine's state."""
    return cast("Restorable", engine) if hasattr(engine, "snapshot") else ExplorablePython(engine)
