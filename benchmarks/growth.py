"""What ten times the size costs in compile time and in bytes of C, on the charts of shapes.py.

The time is that of the whole command, and again without what the command takes for a chart of size 2.
"""

from __future__ import annotations

import json
import tempfile
from pathlib import Path

from benchmarks.processes import least_costs, syncharts
from benchmarks.shapes import chained, remembering, wired

SHAPES = {"states in chains": (chained, 500), "levels": (remembering, 10), "local signals": (wired, 300)}


def measure() -> None:
    print(f"{'':32} {'seconds':>8}  time/tenth  less start-up  bytes/tenth")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for what, (shape, size) in SHAPES.items():
            sizes = 2, size, 10 * size
            for count in sizes:
                (folder / f"{count}.json").write_text(json.dumps(shape(count)))
            commands = [syncharts(f"compile {count}.json -o {count}.c") for count in sizes]
            least, small, large = (cost.seconds for cost in least_costs(commands, folder, rounds=3))
            _, few, many = ((folder / f"{count}.c").stat().st_size for count in sizes)
            net = f"{(large - least) / (small - least):14.1f}" if small > 1.1 * least else f"{'-':>14}"
            print(
                f"{f'{10 * size:,} {what}':32} {large:8.1f} {large / small:11.1f} {net} {many / few:12.1f}", flush=True
            )
