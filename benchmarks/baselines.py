"""Samples against the same machines written directly in C: flash and RAM on a Cortex-M0, and instructions here.

The folder has a file NAME.c for a sample NAME. It defines the struct API's step and reset, and includes NAME.h.
That is the generated header, but `M_machine` has the members that the comment on the file's second line lists.
"""

from __future__ import annotations

import random
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import syncharts
from benchmarks.footprint import COMPILER, footprint
from benchmarks.native import SAMPLES

INSTANTS = 20_000
# How often each input is present.
DENSITIES = {"dense": 0.5, "sparse": 0.02}

_MAIN = """
#include <stdio.h>
#include "{stem}.h"
static const {name}_inputs trace[] = {{
{rows}
}};
int main(void) {{
    {name}_machine machine;
    {name}_outputs out;
    {name}_reset(&machine);
    for (unsigned i = 0; i < sizeof trace / sizeof *trace; i++) {{
        if ({name}_step(&machine, &trace[i], &out)) return 1;
        {shown}
        puts("");
    }}
    return 0;
}}
"""


def _driver(model: syncharts.Model, stem: str, density: float) -> str:
    """A program that prints the outputs for random inputs. Those keep to the model's exclusions."""
    rng = random.Random(1)
    exclusions = [{s.name for s in each.signals} for each in model._loaded.interface.relations if each.kind == "#"]

    def row() -> str:
        present: set[str] = set()
        for port in rng.sample(model.inputs, len(model.inputs)):
            if rng.random() < density and not any(port.name in group and group & present for group in exclusions):
                present.add(port.name)
        flags = [f".has_{port.name} = {int(port.name in present)}" for port in model.inputs]
        values = [f".value_{p.name} = {rng.choice([10, 20, 50, 100])}" for p in model.inputs + model.sensors if p.type]
        return f"{{{', '.join(flags + values)}}},"

    shown = [
        f'if (out.has_{name}) printf("{name}=%ld ", (long){f"out.value_{name}" if kind else 1});'
        for name, kind in model.outputs
    ]
    return _MAIN.format(
        stem=stem, name=model.name, rows="\n".join(row() for _ in range(INSTANTS)), shown="".join(shown)
    )


def _instructions(source: Path, name: str, driver: str) -> tuple[float, bytes]:
    """The instructions of one step, and the outputs."""
    folder = source.parent
    (folder / "main.c").write_text(driver)
    subprocess.run(["cc", "-O2", source, "main.c", "-o", "main"], cwd=folder, check=True)
    command = ["valgrind", "--tool=callgrind", f"--toggle-collect={name}_step", "./main"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return int(re.findall(r"Collected : (\d+)", done.stderr.decode())[0]) / INSTANTS, done.stdout


def _write_baseline(baseline: Path, source: Path, name: str) -> None:
    """Replaces the generated code, and the members of the instance in its header."""
    text, header = baseline.read_text("utf-8"), source.with_suffix(".h")
    members = text.splitlines()[1].strip("/* ")
    pattern = rf"(?<=typedef struct {name}_machine {{).*?(?=}} {name}_machine;)"
    header.write_text(re.sub(pattern, lambda _: members, header.read_text("utf-8"), flags=re.DOTALL), "utf-8")
    source.write_text(text, "utf-8")


def _compare(baseline: Path, sample: Path, folder: Path) -> None:
    model, source = syncharts.load(sample), folder / baseline.name
    drivers = [_driver(model, source.stem, density) for density in DENSITIES.values()]

    def measured() -> tuple[list[float], list[bytes]]:
        counts, outputs = zip(*[_instructions(source, model.name, driver) for driver in drivers], strict=True)
        return [*footprint(source, model.name), *counts], list(outputs)

    model.compile(source)
    _write_baseline(baseline, source, model.name)
    theirs, expected = measured()
    print(f"{sample.stem:10} {'baseline':8}", *(f"{figure:9.4g}{'':7}" for figure in theirs))
    for goal in ("size", "speed"):
        model.compile(source, optimize=goal)
        ours, outputs = measured()
        if outputs != expected:
            raise SystemExit(f"{sample.stem}: the outputs for {goal} differ from the baseline's")
        print(f"{'':10} {goal:8}", *(f"{a:9.4g} ({a / b:4.2f})" for a, b in zip(ours, theirs, strict=True)), flush=True)


def measure(baselines: Path | None) -> None:
    if not baselines or not all(map(shutil.which, ("cc", "valgrind", COMPILER))):
        print(f"skipped: needs --baselines, cc, valgrind and {COMPILER}")
        return
    print(f"{'':19}", *(f"{title:>9}{'':7}" for title in ("flash", "RAM", *DENSITIES)))
    for baseline in sorted(baselines.glob("*.c")):
        samples = [path for path in sorted(SAMPLES.glob(f"{baseline.stem}.*")) if path.suffix in (".xml", ".json")]
        if not samples:
            raise SystemExit(f"there is no sample for '{baseline}'")
        with tempfile.TemporaryDirectory() as name:
            _compare(baseline, samples[0], Path(name))
