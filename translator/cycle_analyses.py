"""The analyses that only a program with a cycle of signals, with procedures or with a fault needs.

They load the solvers and the reference interpreter, so the pipeline imports this module at its first use.
"""

from __future__ import annotations

from collections.abc import Sequence

from syncharts.translator.checking.call_order import plan_calls, unordered_calls
from syncharts.translator.checking.causality import prove_constructive
from syncharts.translator.checking.instantaneous_loops import trace_loops
from syncharts.translator.interpreters.constructive.fault_replay import replay_faults
from syncharts.translator.kernel.statements import Program
from syncharts.translator.support.diagnostics import Diagnostic, LoopDiagnostic


class CycleAnalyses:
    prove_constructive = staticmethod(prove_constructive)
    plan_calls = staticmethod(plan_calls)
    unordered_calls = staticmethod(unordered_calls)

    def __init__(self, program: Program) -> None:
        self._program = program

    def replay(self, faults: Sequence[Diagnostic]) -> None:
        """The trace of an error is shown only once the reference engine has run it."""
        replay_faults(self._program, faults)

    def trace_loops(self, loops: Sequence[LoopDiagnostic]) -> None:
        """Gives each error of an instantaneous loop the inputs that lead to it."""
        trace_loops(self._program, loops)
        self.replay(loops)
