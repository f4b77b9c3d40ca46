"""Compares engines and targets on random charts with sized data, shared variables, time and transitions across levels.

Each chart that `check` accepts runs on the chart interpreter, the reference, generated Python, its printed Esterel, and
C under the undefined-behaviour sanitizer. Some also run as Verilog.
"""

import argparse
import sys
import tempfile
import traceback
from collections import Counter
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from tests.support.machine_comparison import (
    accepted_machine,
    assert_c_agrees,
    assert_engines_agree,
    assert_verilog_agrees,
)

_BATCH = 10
_C_VARIANTS = [("struct", "auto"), ("struct", "flow"), ("v5", "auto"), ("struct", "circuit")]


@contextmanager
def finding(totals, what):
    """Prints and counts what goes wrong inside."""
    try:
        yield
    except Exception:
        totals["findings"] += 1
        print(f"{what}: {traceback.format_exc(limit=-1)[:1500]}", flush=True)


def run_batch(seeds, folder, totals, options):
    """Takes seeds until it has a batch of accepted charts, and compares them."""
    runs = {}
    while len(runs) < min(_BATCH, options.charts - totals["charts"]):
        seed = next(seeds)
        with finding(totals, f"seed {seed}"):
            model = accepted_machine(seed, folder)
            totals["refused"] += model is None
            if model:
                runs[seed] = model, assert_engines_agree(model, seed)
    with finding(totals, f"C, seeds {list(runs)}"):
        assert_c_agrees(folder, runs.values(), *_C_VARIANTS[totals["charts"] // _BATCH % len(_C_VARIANTS)])
    for seed, (model, trace) in runs.items():
        totals["charts"] += 1
        if totals["as Verilog"] * options.charts < options.verilog * totals["charts"]:
            with finding(totals, f"Verilog, seed {seed}"):
                totals["as Verilog"] += assert_verilog_agrees(folder, model, trace)


def main(arguments=None):
    """Prints each finding. The exit status is 1 if there was one."""
    parser = argparse.ArgumentParser(prog="python -m tests.campaigns.machines", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--charts", type=int, default=5000, help="how many accepted charts (default: 5000)")
    parser.add_argument("--verilog", type=int, default=500, help="how many of them also as Verilog (default: 500)")
    options = parser.parse_args(arguments)
    seeds, totals = count(options.seed), Counter({"charts": 0, "as Verilog": 0, "refused": 0, "findings": 0})
    while totals["charts"] < options.charts:
        with tempfile.TemporaryDirectory() as folder:
            run_batch(seeds, Path(folder), totals, options)
        if totals["charts"] % 100 == 0 or totals["charts"] == options.charts:
            print(", ".join(f"{number} {what}" for what, number in totals.items()), flush=True)
    return int(totals["findings"] > 0)


if __name__ == "__main__":
    sys.exit(main())
