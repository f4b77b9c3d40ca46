"""Generated Python that goes on after a run-time error as a circuit does, and notes the error.

A division by zero gives 0, and of two emitted values the later one in the schedule stands. Host code that fails still
ends the instant with a ReactionError.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from syncharts.translator.backends.python.explorable import ExplorablePython
from syncharts.translator.backends.python.python_engine import PythonProgram
from syncharts.translator.data import runtime
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.sequential.code import Code
from syncharts.translator.support.diagnostics import ReactionError


class _Zero:
    """What the generated code divides by in place of zero."""

    def __rtruediv__(self, dividend: float) -> float:
        return 0.0

    def __rfloordiv__(self, dividend: int) -> int:
        return 0

    __rmod__ = __rfloordiv__


_ZERO = _Zero()
_DIVISIONS = {
    "quotient": lambda left, right: 0 if right is _ZERO else runtime.quotient(left, right),
    "remainder": lambda left, right: 0 if right is _ZERO else runtime.remainder(left, right),
}


class TolerantPython(ExplorablePython):
    """An engine that collects the last instant's run-time errors in `errors`. `code` needs `Needs.tolerant`."""

    def __init__(self, code: Code, host: Host | None) -> None:
        self.errors: list[ReactionError] = []
        super().__init__(PythonProgram(code, _DIVISIONS).engine(host, self._note))

    def _note(self, error: ReactionError) -> _Zero:
        self.errors.append(error)
        return _ZERO

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        self.errors = []
        return super().react(inputs)
