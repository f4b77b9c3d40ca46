"""The flash and RAM of the struct API on a Cortex-M0, with `--optimize size` over those with `speed`."""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import syncharts

COMPILER = "arm-none-eabi-gcc"
_FLAGS = "-mcpu=cortex-m0 -mthumb -Os -ffunction-sections -fdata-sections -nostartfiles --specs=nano.specs"


class Footprint(NamedTuple):
    flash: int
    ram: int


def footprint(source: Path, name: str) -> Footprint:
    """The step and the reset are linked with all that they need, but for host code. RAM is the size of one instance."""
    folder = source.parent
    (folder / "instance.c").write_text(f'#include "{source.stem}.h"\n{name}_machine instance;\n')
    roots = f"-Wl,--gc-sections,-e,{name}_step,-u,{name}_reset,-u,instance,--unresolved-symbols=ignore-all"
    subprocess.run([COMPILER, *_FLAGS.split(), roots, source, "instance.c", "-o", "linked"], cwd=folder, check=True)
    sections, symbols = (
        subprocess.run([f"arm-none-eabi-{tool}", *options, folder / "linked"], capture_output=True, text=True).stdout
        for tool, *options in (["size"], ["nm", "-S"])
    )
    text, data = map(int, sections.splitlines()[1].split()[:2])
    return Footprint(text + data, int(re.findall(r"(\w+) B instance", symbols)[0], 16))


def _both(path: Path) -> list[Footprint] | None:
    """For speed and for size. None if the model is refused, or needs a header with the host's types."""
    found = []
    with tempfile.TemporaryDirectory() as name:
        source = Path(name) / "M.c"
        try:
            model = syncharts.load(path)
            for goal in ("speed", "size"):
                model.compile(source, name="M", optimize=goal)
                if '"M_types.h"' in source.with_suffix(".h").read_text("utf-8"):
                    return None
                found.append(footprint(source, "M"))
        except syncharts.SyncChartsError:
            return None
    return found


def measure(programs: Path) -> None:
    if not shutil.which(COMPILER):
        print(f"skipped: needs {COMPILER}")
        return
    print(f"{'':24} flash: speed   size  ratio   RAM: speed   size  ratio")
    ratios = []
    for path in sorted(programs.glob("*")):
        if path.suffix in (".strl", ".xml", ".json", ".kixs") and (both := _both(path)):
            fast, small = both
            ratios.append((small.flash / fast.flash, small.ram / fast.ram))
            flash, ram = ratios[-1]
            print(f"{path.stem:30} {fast.flash:6} {small.flash:6} {flash:6.2f} {fast.ram:12} {small.ram:6} {ram:6.2f}")
    for title, summary in (("geometric mean", geometric_mean), ("worst", max)) if ratios else ():
        flash, ram = map(summary, zip(*ratios, strict=True))
        print(f"{f'{title} of {len(ratios)}':44} {flash:6.2f} {ram:26.2f}")
