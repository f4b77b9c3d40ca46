"""What a process costs."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

# The unit of the compiler's speed: what any tool with our libraries pays before it starts.
UNIT = ["-c", "import click, lxml.etree, lark, pydantic\nclass Model(pydantic.BaseModel):\n    name: str"]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def syncharts(command: str) -> list[str]:
    return ["-m", "syncharts", *command.split()]


def cost(arguments: list[str], folder: Path, statuses: tuple[int, ...] = (0,)) -> Cost:
    """The processor time and peak memory of one Python process, which must end with one of the statuses."""
    child = subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in statuses:
        raise subprocess.CalledProcessError(child.returncode, arguments)
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def least_costs(processes: list[list[str]], folder: Path, rounds: int, statuses: tuple[int, ...] = (0,)) -> list[Cost]:
    """The processes take turns, so that a busy moment does not fall on one of them alone."""
    costs = [[cost(process, folder, statuses) for process in processes] for _ in range(rounds)]
    return [min(column) for column in zip(*costs, strict=True)]
