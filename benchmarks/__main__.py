"""Runs the benchmarks, from the root of a checkout. docs/performance.md has their method and current figures."""

from __future__ import annotations

import argparse
import compileall
import tempfile
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]
ON_PROGRAMS = ("reactions", "circuits", "proofs", "footprint")
# Those that measure the memory of processes come first, while this one is still small.
ON_PROCESSES = ("startup", "scaling", "growth", "graph_library", "parsing")
NAMES = (
    *ON_PROCESSES,
    "round_trip",
    "native",
    "baselines",
    "stepping",
    "trace_speed",
    "token_ring",
    "long_timers",
    "reincarnation",
    "encoding_libraries",
    *ON_PROGRAMS,
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; the default is all")
    parser.add_argument("--programs", type=Path, help=f"a folder of Esterel for {', '.join(ON_PROGRAMS)}")
    parser.add_argument("--baselines", type=Path, help="a folder of samples written directly in C, for baselines")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in NAMES]:
        parser.error(f"there is no benchmark '{unknown[0]}'")
    if arguments.programs and not any(
        path.suffix in (".strl", ".xml", ".json", ".kixs") for path in arguments.programs.glob("*")
    ):
        parser.error(f"there are no programs in '{arguments.programs}'")
    for package in ("syncharts", "translator"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as pip does when it installs
    for name in arguments.names or NAMES:
        print(f"\n== {name}", flush=True)
        measure = import_module(f"benchmarks.{name}").measure
        if name == "baselines":
            measure(arguments.baselines)
        elif name not in ON_PROGRAMS:
            measure()
        elif arguments.programs:
            measure(arguments.programs)
        else:
            with tempfile.TemporaryDirectory() as folder:
                import_module("benchmarks.programs").write_programs(Path(folder))
                measure(Path(folder))


main()
