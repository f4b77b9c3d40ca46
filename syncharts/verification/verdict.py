"""The results of `verify`, `equiv` and `roundtrip`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from syncharts.traces.steps import TraceInstant
from syncharts.translator.support.diagnostics import Diagnostic

Status = Literal["proved", "tested", "refuted", "unknown", "not run"]


@dataclass(frozen=True, slots=True)
class Verdict:
    """The result for one claim. It is true only if proved. If refuted, `trace` has the inputs of a counterexample.

    For a claim that something is reachable, it is the proof that has a trace.
    """

    claim: str
    status: Status
    detail: str
    is_shortest: bool = False
    _instants: Sequence[TraceInstant] = field(default=(), repr=False)

    @property
    def trace(self) -> list[dict[str, Any]]:
        return [dict(instant.inputs) for instant in self._instants for _ in range(instant.repeat)]

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __str__(self) -> str:
        return f"{self.claim}: {self.status} ({self.detail})"


def instants_of(verdict: Verdict) -> Sequence[TraceInstant]:
    """The counterexample with its outputs and states, which are not part of the public API."""
    return verdict._instants


@dataclass(frozen=True, slots=True)
class Verification:
    """The result of `verify`. It is true if every property is proved, and no run-time error can happen.

    Each list of diagnostics has a warning for each part of the model that it concerns. `vacuous` has those for
    assumptions that no run satisfies, and for implications whose left side never holds.
    """

    properties: list[Verdict]
    unreachable_states: list[Diagnostic]
    dead_transitions: list[Diagnostic]
    silent_outputs: list[Diagnostic]
    undecided: list[Diagnostic]
    run_time_errors: list[Verdict] = field(default_factory=list)
    vacuous: list[Diagnostic] = field(default_factory=list)

    def __bool__(self) -> bool:
        return all(self.properties) and all(self.run_time_errors)
