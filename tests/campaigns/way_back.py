"""Takes random charts to Esterel and back: as printed, without comments, run by another, and after an edit."""

import argparse
import random
import sys
import tempfile
from collections import Counter
from itertools import count
from pathlib import Path

from tests.campaigns.machines import finding
from tests.support.text_edits import PLANNED
from tests.support.way_back import (
    assert_careless_edit_comes_back,
    assert_comes_back,
    assert_comes_back_as_run,
    assert_planned_edit_is_one_change,
    causal_or_none,
    chart_for,
    loaded_or_none,
)


def main(arguments=None):
    """Prints each finding. The exit status is 1 if there was one."""
    parser = argparse.ArgumentParser(prog="python -m tests.campaigns.way_back", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--charts", type=int, default=2000, help="how many valid charts (default: 2000)")
    parser.add_argument("--edits", type=int, default=1000, help="how many valid edits (default: 1000)")
    parser.add_argument("--runs", type=int, default=200, help="how many charts that another runs (default: 200)")
    options = parser.parse_args(arguments)
    totals = Counter({"charts": 0, "runs": 0, "edits": 0, "findings": 0})
    for seed in count(options.seed):
        if all(totals[what] >= getattr(options, what) for what in ("charts", "runs", "edits")):
            break
        loaded, rng = loaded_or_none(chart_for(seed)), random.Random(f"traces and edits {seed}")
        if loaded and totals["charts"] < options.charts:
            totals["charts"] += 1
            with finding(totals, f"seed {seed}"):
                assert_comes_back(loaded, rng)
        if loaded and totals["runs"] < options.runs:
            with finding(totals, f"seed {seed}, run"), tempfile.TemporaryDirectory() as folder:
                totals["runs"] += assert_comes_back_as_run(chart_for(seed), Path(folder), random.Random(seed))
        if loaded and totals["edits"] < options.edits and causal_or_none(loaded):
            for kind in (*rng.sample(PLANNED, 2), "careless"):
                with finding(totals, f"seed {seed}, {kind} edit"):
                    if kind == "careless":
                        outcome = assert_careless_edit_comes_back(loaded, rng)
                    else:
                        outcome = assert_planned_edit_is_one_change(loaded, rng, kind) and kind
                    totals.update(["edits", outcome] if outcome else [])
        if seed % 100 == 99:
            print(", ".join(f"{number} {what}" for what, number in totals.items()), flush=True)
    print(", ".join(f"{number} {what}" for what, number in totals.items()))
    return int(totals["findings"] > 0)


if __name__ == "__main__":
    sys.exit(main())
