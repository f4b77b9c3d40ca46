"""The Esterel programs that are measured when no folder is given: generated ones, and translations of samples."""

from __future__ import annotations

import shutil
from pathlib import Path

import syncharts
from benchmarks import charts
from benchmarks.controllers import controller
from benchmarks.proofs import abro_text
from benchmarks.token_ring import token_ring

SAMPLES = Path(__file__).parents[1] / "samples"
# Those without host code or relations, which random inputs would break.
CHARTS = ("door.xml", "lamps.xml", "toggle.xml", "traffic.xml")


def pipeline(stages: int) -> str:
    """Each stage passes a signal on one instant later."""
    signals = ["I", *[f"S{number}" for number in range(1, stages)], "O"]
    loops = [f"loop await immediate {signals[n]}; pause; emit {signals[n + 1]} end" for n in range(stages)]
    body = "\n|| ".join(loops)
    return f"module Pipeline:\ninput I;\noutput O;\nsignal {', '.join(signals[1:-1])} in\n{body}\nend\nend module\n"


def write_programs(folder: Path) -> None:
    shutil.copy(SAMPLES / "abro.strl", folder)
    texts = {"abro64": abro_text(64), "pipe100": pipeline(100), "tokens10": token_ring(10)}
    models = {Path(name).stem: syncharts.load(SAMPLES / name) for name in CHARTS}
    models |= {"flat100": syncharts.build(charts.flat(100)), "wide30": syncharts.build(charts.wide(30))}
    models |= {f"controller{size}": syncharts.build(controller(0, size, data=False)) for size in (25, 100)}
    texts |= {name: model.translate(dialect="v5") for name, model in models.items()}
    for name, text in texts.items():
        (folder / f"{name}.strl").write_text(text, "utf-8")
