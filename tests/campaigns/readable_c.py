"""Checks the C of `--strategy readable` on random models.

`agree` compares it with the reference engine, on charts and programs that `check` accepts: with both APIs in turn
under the undefined-behaviour sanitizer, or on the readable engine if the model has host code. `misra` runs cppcheck's
MISRA add-on and the compiler's warnings on random charts, and on the files that are given.
"""

import argparse
import sys
import tempfile
import traceback
from collections import Counter
from contextlib import contextmanager
from itertools import count, cycle, islice
from pathlib import Path

import syncharts
from tests.support import misra
from tests.support.c_programs import run, write
from tests.support.readable_models import (
    CHARTS,
    KINDS,
    WARNINGS,
    accepted_model,
    assert_hosted_agrees,
    assert_readable_agrees,
    uses_host,
)

_BATCH = 10
_MARKS = {
    "split": b"Part 1 of",
    "repeated": b"form a cycle through",
    "with deferred calls": b"then makes the calls",
    "without shape": b"not have the chart's shape",
}


@contextmanager
def finding(totals, what):
    """Prints and counts what goes wrong inside."""
    try:
        yield
    except Exception:
        totals["findings"] += 1
        print(f"{what}: {traceback.format_exc(limit=-2)[:1500]}", flush=True)


def report(totals):
    print(", ".join(f"{number} {what}" for what, number in sorted(totals.items())), flush=True)


def accepted(kinds, first_seed, folder):
    """Kinds, seeds and models, each kind in turn."""
    seeds = {kind: count(first_seed) for kind in kinds}
    for kind in cycle(kinds):
        yield next((kind, seed, model) for seed in seeds[kind] if (model := accepted_model(kind, seed, folder)))


def agree(options, folder, totals):
    models = islice(accepted(options.kinds or list(KINDS), options.seed, folder), options.models)
    while batch := list(islice(models, _BATCH)):
        runs = {}
        for kind, seed, model in batch:
            totals["models"] += 1
            with finding(totals, f"{kind} {seed}"):
                text = b"".join(model.generate("c", strategy="readable").values())
                totals.update(name for name, mark in _MARKS.items() if mark in b" ".join(text.split()))
                if uses_host(model):
                    assert_hosted_agrees(model, seed)
                else:
                    runs[f"{kind} {seed}"] = model, seed, "v5" if seed % 3 == 0 else "struct"
        with finding(totals, f"one of {list(runs)}"):
            if runs:
                assert_readable_agrees(folder, runs.values(), optimised=totals["models"] % (10 * _BATCH) == 0)
        if totals["models"] % 100 == 0 and totals["models"] < options.models:
            report(totals)


def check_rules(options, folder, totals):
    made = islice(accepted(options.kinds or list(CHARTS), options.seed, folder), options.models)
    models = [(path, syncharts.load(path)) for path in options.files]
    for name, model in [*models, *((f"{kind} {seed}", model) for kind, seed, model in made)]:
        totals["models"] += 1
        write(folder, model.generate("c", name="model", api=options.api, strategy="readable"))
        write(
            folder, {"model_types.h": "".join(f"typedef int model_type_{t};\n" for t in model._loaded.interface.types)}
        )
        with finding(totals, name):
            run("cc", "-std=c99", *WARNINGS, "-O1", "-S", "model.c", cwd=folder)
            found = misra.findings(folder, "model.c")
            totals.update({f"with rule {one.rule}" for one in found})
            assert {one.rule for one in found} & misra.ADVISORY <= misra.listed_rules(), "the manual lacks a rule"
            lines = {name: (folder / name).read_text().split("\n") for name in {one.place[:7] for one in found}}
            shown = [f"{one}: {lines[one.place[:7]][int(one.place[8:]) - 1].strip()}" for one in misra.binding(found)]
            assert not shown, "\n".join(["", *shown])


def main(arguments=None):
    """Prints each finding. The exit status is 1 if there was one."""
    parser = argparse.ArgumentParser(prog="python -m tests.campaigns.readable_c", description=__doc__)
    parser.add_argument("check", choices=["agree", "misra"])
    parser.add_argument("files", nargs="*", help="for misra: models to check too")
    parser.add_argument("--models", type=int, default=50, help="how many accepted random models (default: 50)")
    parser.add_argument("--seed", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--kinds", nargs="+", choices=list(KINDS), help="the generators to use")
    parser.add_argument("--api", choices=["struct", "v5"], default="struct", help="for misra (default: struct)")
    options, totals = parser.parse_args(arguments), Counter({"models": 0, "findings": 0})
    with tempfile.TemporaryDirectory() as folder:
        (agree if options.check == "agree" else check_rules)(options, Path(folder), totals)
    report(totals)
    return int(totals["findings"] > 0)


if __name__ == "__main__":
    sys.exit(main())
