"""How the time of `diff` and of `translate --structured` grows when a chart is ten times the size."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.charts import Chart, deep, flat, wide
from benchmarks.processes import UNIT, cost, least_costs, syncharts

SHAPES: list[tuple[Callable[[int], Chart], str, int]] = [
    (flat, "states", 300),
    (wide, "regions", 100),
    (deep, "levels", 10),
]
# Each with its exit status.
COMMANDS = {
    "translate --structured": ("translate {0}.strl -o {0}-back.xml --structured", 0),
    "diff, an added emission": ("diff {0}.json {0}-emits.json", 1),
    "diff, an equivalent trigger": ("diff {0}.json {0}-same.json", 1),
    "diff, the chart and its Esterel": ("diff {0}.json {0}.strl", 0),
}


def write_versions(folder: Path, name: str, chart: Chart) -> None:
    """The chart, its Esterel, and two versions with an edit of a transition in its middle."""
    holders = [chart]
    for holder in holders:
        holders += [*holder.get("states", ()), *holder.get("regions", ())]
    sources = [holder for holder in holders if "transitions" in holder]
    transitions = sources[len(sources) // 2]["transitions"]
    last = transitions[-1]
    versions = {
        "": last,
        "-emits": last | {"effect": ", ".join(filter(None, [last.get("effect"), "O, P"]))},
        "-same": last | {"trigger": f"{last['trigger']} and (B or not B)"},
    }
    for suffix, version in versions.items():
        transitions[-1] = version
        (folder / f"{name}{suffix}.json").write_text(json.dumps(chart))
    cost(syncharts(f"translate {name}.json -o {name}.strl"), folder)


def measure() -> None:
    print(f"{'':52} {'units':>6} time/tenth")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for make, what, size in SHAPES:
            write_versions(folder, "small", make(size))
            write_versions(folder, "large", make(10 * size))
            for title, (command, status) in COMMANDS.items():
                processes = [UNIT, *[syncharts(command.format(one)) for one in ("small", "large")]]
                unit, small, large = least_costs(processes, folder, rounds=1, statuses=(0, status))
                ratios = f"{large.seconds / unit.seconds:6.1f} {large.seconds / small.seconds:10.1f}"
                print(f"{f'{title}: {10 * size:,} {what}':52} {ratios}", flush=True)
