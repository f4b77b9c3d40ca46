"""The packages of the extra `draw`. They are imported on first use, so that every module loads without them."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Literal

from syncharts.translator.support.diagnostics import SyncChartsError


def is_installed(package: Literal["pygraphviz", "resvg_py"]) -> bool:
    return find_spec(package) is not None


def require(package: Literal["pygraphviz", "resvg_py"]) -> ModuleType:
    """The package. If it is not installed, raises SyncChartsError with the command that installs it."""
    if not is_installed(package):
        raise SyncChartsError('drawing needs more packages; install them with: pip install "syncharts[draw]"')
    return import_module(package)
