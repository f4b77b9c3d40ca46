"""The options `--coverage` and `--generate` of `syncharts test`: measuring coverage, and reporting it."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

from syncharts.cli.host_files import host_code
from syncharts.cli.output import counted, is_standard, json_text, tell
from syncharts.cli.proving import analysis, save_traces
from syncharts.driver.engines import EngineName, checked, make_checked_engine
from syncharts.driver.loading import Loaded
from syncharts.simulator import Simulator
from syncharts.traces.writing import format_named_by
from syncharts.translator.checking.safety.model_checking import Finding
from syncharts.translator.support.diagnostics import BudgetExceededError, Diagnostic, Location, Source
from syncharts.verification.coverage import Coverage, accompanied
from syncharts.verification.generated_tests import generate_tests
from syncharts.verification.reachable_parts import ReachableParts, name_transition
from syncharts.verification.redirections import Redirection

_WORDS = {"never": "impossible", "unknown": "not covered, and perhaps impossible"}
_SHOWN_SURVIVORS = 10


def measuring_simulator(loaded: Loaded, name: EngineName, host: Sequence[str]) -> tuple[Simulator, Coverage]:
    """A simulator that records coverage. The chart interpreter measures it, beside the engine if that is another."""
    assert loaded.chart
    code = host_code(host, loaded)
    coverage = Coverage(loaded.chart, code if name == "chart" else host_code(host, loaded))
    engine = (
        checked(loaded, coverage, code)
        if name == "chart"
        else accompanied(make_checked_engine(loaded, name, code), coverage)
    )
    return Simulator(loaded, engine, name, code), coverage


def coverage_data(coverage: Coverage, reachable: ReachableParts | None = None) -> dict[str, Any]:
    """Coverage as JSON data. `reachable` tells which of the missed states and transitions no trace can cover."""
    states = [
        _missed(one.path, one.location, reachable.states[one] if reachable else None)
        for one in coverage.missed_states()
    ]
    transitions = [
        _missed(name_transition(one), one.location, reachable.transitions[one] if reachable else None)
        for one in coverage.missed_transitions()
    ]
    return {
        "states": _tally(len(coverage.states), states),
        "transitions": _tally(len(coverage.transitions), transitions),
    }


def _tally(total: int, missed: list[dict[str, Any]]) -> dict[str, Any]:
    return {"total": total, "covered": total - len(missed), "missed": missed}


def _missed(name: str, at: Location, finding: Finding | None) -> dict[str, Any]:
    why = _WORDS.get(finding.verdict if finding else "", "not covered")
    return {"name": name, "file": at.source.name, "line": at.line or None, "why": why}


def coverage_text(coverage: Coverage, reachable: ReachableParts | None = None) -> str:
    lines = [f"covered: {coverage.summary()}"]
    for key, parts in coverage_data(coverage, reachable).items():
        lines += [f"  {one['file']}:{one['line']}: {key[:-1]} {one['name']}: {one['why']}" for one in parts["missed"]]
    return "\n".join(lines)


def write_tests(
    loaded: Loaded, path: str, inputs: Sequence[str], format_name: str, host: tuple[str, ...], budget: int | None
) -> None:
    """`test --generate`: writes traces to `path`, and reports their coverage and the mutants that they do not kill."""
    with analysis(budget, host, loaded) as (effort, code):
        traces, coverage, reachable, survivors, untried = generate_tests(loaded, effort, code)
    reasons = [found.reason for found in (*reachable.states.values(), *reachable.transitions.values()) if found.reason]
    if reasons and not traces:
        raise BudgetExceededError(reasons[0])
    save_traces(loaded, traces, path, inputs, folds=True)
    if (written := format_named_by(path)) not in (None, "jsonl"):
        message = f"the {written} format cannot expect states or termination, so a wrong target may go unnoticed"
        tell(Diagnostic("warning", Location(Source(path, "")), message, "generate a .jsonl file"))
    instants, out = (
        sum(one.repeat for trace in traces for one in trace),
        sys.stderr if is_standard(path) else sys.stdout,
    )
    sys.stdout.flush()
    if format_name == "json":
        generated = {"file": path, "traces": len(traces), "instants": instants}
        generated["undetected"] = [_survivor_data(one) for one in survivors]
        generated["untried"] = untried
        out.write(json_text({"generated": generated, "coverage": coverage_data(coverage, reachable)}))
    else:
        print(f"{path}: {counted(len(traces), 'trace')}, {counted(instants, 'instant')}", file=out)
        print(coverage_text(coverage, reachable), file=out)
        out.writelines(f"{line}\n" for line in _survivor_lines(survivors))
        if untried:
            print(f"the chart is too large to try every wrong target: {untried:,} were not tried", file=out)


def _survivor_data(survivor: Redirection) -> dict[str, Any]:
    at = survivor.transition.location
    name = name_transition(survivor.transition)
    return {"name": name, "file": at.source.name, "line": at.line or None, "target": survivor.target.path}


def _survivor_lines(survivors: Sequence[Redirection]) -> list[str]:
    lines = [f"no trace was found that fails on {counted(len(survivors), 'wrong target')}:"] if survivors else []
    for one in map(_survivor_data, survivors[:_SHOWN_SURVIVORS]):
        lines.append(f"  {one['file']}:{one['line']}: transition {one['name']}, if it led to {one['target']}")
    return lines + ["  ..."] * (len(survivors) > _SHOWN_SURVIVORS)
