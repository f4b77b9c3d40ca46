"""Replays the trace of a causality error or an instantaneous loop, which comes from a circuit, on the reference engine.

Input: a program and the errors for it. Output: the same errors, with a caveat on each trace that does not end in the
fault although the circuit claims so.
"""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.translator.data.uninterpreted_host import arbitrary_host
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.kernel.statements import Program
from syncharts.translator.support.diagnostics import Diagnostic, ReactionError

_FAULTS = ("the instant is not constructive", "instantaneous loop")


def replay_faults(program: Program, errors: Iterable[Diagnostic]) -> None:
    """A trace without a caveat depends on no result of the host, so any host will do."""
    for error in errors:
        if error.trace and not error.caveat:
            error.caveat = _doubt(program, error)


def _doubt(program: Program, error: Diagnostic) -> str:
    """Empty if the engine stops at such a fault in the last instant."""
    engine = ReferenceEngine(program, arbitrary_host(program.interface))
    for instant, inputs in enumerate(error.trace, 1):
        try:
            engine.react(inputs)
        except ReactionError as stop:
            if instant == len(error.trace) and stop.message.startswith(_FAULTS):
                return ""
            return f"with these values, the reference engine stops in instant {instant}: {stop.message}"
    return "the reference engine does not stop at the end of these inputs"
