"""From a loaded model to generated files: checks the request, calls the back end, and names the files."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

from syncharts.translator.backends.targets import (
    APIS,
    C_STRATEGIES,
    ENCODINGS,
    GOALS,
    TARGETS,
    Api,
    Encoding,
    Generated,
    Goal,
    Options,
    Strategy,
    Target,
)
from syncharts.translator.support.usage_errors import UsageError, require_choice

if TYPE_CHECKING:
    from syncharts.driver.loading import Loaded
    from syncharts.files.decoding import FilePath


@dataclass(frozen=True, slots=True)
class Request:
    """The target and options that the user asked for. Raises UsageError if they are wrong."""

    target: Target
    name: str | None = None
    api: Api = "struct"
    strategy: Strategy = "auto"
    encoding: Encoding = "one-hot"
    testbench: FilePath | None = None
    optimize: Goal = "speed"

    def __post_init__(self) -> None:
        require_choice("target", self.target, list(TARGETS))
        require_choice("API", self.api, APIS)
        require_choice("strategy", self.strategy, C_STRATEGIES)
        require_choice("encoding", self.encoding, ENCODINGS)
        require_choice("goal", self.optimize, GOALS)
        if self.optimize == "size" and self.target != "c":
            raise UsageError("only C (.c) can be optimised for size")
        if self.strategy == "readable" and self.target != "c":
            raise UsageError("the strategy 'readable' is only for C (.c)")
        if self.strategy == "readable" and self.optimize == "size":
            raise UsageError("the strategy 'readable' keeps the chart's shape, so it cannot be optimised for size")
        if self.name is not None and not self.name.strip():
            raise UsageError("the name of the generated code cannot be empty")
        if self.testbench is not None and not TARGETS[self.target].has_test_bench:
            raise UsageError("a test bench can be written only for Verilog (.v) and VHDL (.vhd)")


def target_of(path: str) -> Target | None:
    """The target that the file's extension stands for, if any."""
    extension = os.path.splitext(path)[1][1:].lower()
    return next((name for name, row in TARGETS.items() if extension in (name, *row.other_extensions)), None)


def unknown_target(path: str) -> UsageError:
    known = ", ".join(f".{target}" for target in TARGETS)
    return UsageError(f"the extension of '{path}' does not say what to generate; use one of {known}")


def generate(loaded: Loaded, request: Request, path: str) -> dict[str, bytes]:
    """The contents of the file at `path`, then of those that belong beside it. Warnings go to the model's report."""
    compilation = loaded.compilation()
    compilation.check()
    instants = None
    if request.testbench is not None:
        from syncharts.driver.test_benches import bench_instants

        instants = bench_instants(loaded, request.testbench)
    base = os.path.splitext(path)[0]
    options = Options(
        name=request.name,
        api=request.api,
        strategy=request.strategy,
        encoding=request.encoding,
        stem=os.path.basename(base),
        host_header=host_header_name(loaded),
        testbench=instants,
        optimize=request.optimize,
    )
    generated = generate_files(loaded, request.target, options)
    loaded.report.add(generated.warnings)
    others = dict(generated.files)
    main_file = others.pop(f".{request.target}")
    return {path: main_file} | {base + extension: data for extension, data in others.items()}


def generate_files(loaded: Loaded, target: Target, options: Options) -> Generated:
    if options.strategy == "readable":
        from syncharts.driver.readable_c import readable_c

        return readable_c(loaded, options)
    return loaded.compilation().generate(target, options)


def host_header_name(loaded: Loaded) -> str:
    """The name of the header with the host's declarations. By v5's convention it is named like the model's file."""
    file = loaded.interface.location.source.name
    is_file = any(os.path.normpath(file) == os.path.normpath(path) for path in loaded.files)
    return (os.path.splitext(os.path.basename(file))[0] if is_file else loaded.interface.name) + ".h"
