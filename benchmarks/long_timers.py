"""How long `verify` takes on the questions in timer_models/, whose models have data and several timers of hours."""

from __future__ import annotations

import csv
import shlex
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

import syncharts

FOLDER = Path(__file__).with_name("timer_models")


def measure() -> None:
    print("CPU sec  answer   trace     question")
    seconds, right = [], 0
    with (FOLDER / "questions.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            words, options = shlex.split(row["arguments"]), defaultdict(list)
            for option, text in zip(words[::2], words[1::2], strict=True):
                options[option.removeprefix("--")].append(text)
            start = time.process_time()
            found = syncharts.load(FOLDER / row["model"]).verify(**options)
            seconds.append(time.process_time() - start)
            [verdict] = found.properties
            is_right = verdict.status == row["verdict"] and not found.undecided
            right += is_right
            answer, trace = "right" if is_right else verdict.status, "shortest" * verdict.is_shortest
            print(f"{seconds[-1]:7.1f}  {answer:7}  {trace:8}  {row['model']} {row['arguments']}", flush=True)
    print(f"{right} of {len(seconds)} right; median {median(seconds):.1f} s, longest {max(seconds):.1f} s")
