"""Loading a model: from a file, text or Python data to a `Loaded`, which every command and the API work on.

    bytes -> text       files.decoding
    text -> document    formats.format_table, then driver.included_files for the files that the chart runs
    document -> chart   resolve.resolver, then the rules of translator.chart

`driver.chart_loading` takes the last two steps; for Esterel, `driver.esterel_loading` goes from text to the kernel.
The imports inside functions are on purpose: a command loads only the front end and the later forms that it uses.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from syncharts.files.decoding import FilePath
from syncharts.files.source_files import SourceFiles
from syncharts.formats.format_table import ESTEREL, TRACE_EXTENSIONS, format_of
from syncharts.translator.data.states import StateName
from syncharts.translator.support.diagnostics import (
    Location,
    LoopDiagnostic,
    ModelError,
    Report,
    Source,
    refusal,
)
from syncharts.translator.support.limits import deep_recursion

if TYPE_CHECKING:
    from syncharts.document.models import ChartDocument
    from syncharts.translator.chart.elements import Chart
    from syncharts.translator.data.objects import Interface
    from syncharts.translator.esterel import syntax
    from syncharts.translator.kernel.statements import Program
    from syncharts.translator.pipeline import Compilation


@dataclass(eq=False, repr=False)
class Loaded:
    """A model that has passed every static check but causality, with its later forms, each made at its first use.

    `report` holds its warnings, and `files` every file that it is made of. `document` and `chart` are None for Esterel.
    `unused_modules` are those of an Esterel file that its main module does not run.
    """

    report: Report
    files: list[Path]
    interface: Interface
    document: ChartDocument | None = None
    chart: Chart | None = None
    unused_modules: list[syntax.Module] = field(default_factory=list)
    _written_modules: list[syntax.Module] = field(default_factory=list)
    _programs: dict[bool, Program] = field(default_factory=dict)
    _compilations: dict[bool, Compilation] = field(default_factory=dict)

    @cached_property
    def modules(self) -> list[syntax.Module]:
        """The model as Esterel^sp: the main module, then all those that it runs."""
        if self.chart is None:
            return self._written_modules
        from syncharts.translator.to_esterel.mapping import map_chart

        with deep_recursion():
            return [map_chart(self.chart), *self.chart.modules]

    @property
    def stated_properties(self) -> list[syntax.Assertion]:
        """The properties of a program. They speak of its structured chart."""
        return self._written_modules[0].properties if self._written_modules else []

    @cached_property
    def state_names(self) -> list[StateName]:
        """The path, parent and description of each state of the chart, by its index."""
        states = self.chart.states if self.chart else []
        return [StateName(state.path, (state.parent or state).index, state.description) for state in states]

    def program(self, probes: bool = False) -> Program:
        """The kernel program. With `probes`, it has an extra output for each transition of the chart, for coverage."""
        probes = probes and self.chart is not None
        if probes not in self._programs:
            from syncharts.translator.kernel.expansion import expand

            main, *others = self.modules
            by_name = {module.name: module for module in others}
            # The chart's warnings have been given already, in the chart's own terms.
            with deep_recursion():
                self._programs[probes] = expand(main, by_name.get, Report(), probes=probes)
        return self._programs[probes]

    def compilation(self, probes: bool = False) -> Compilation:
        """The compiler's pipeline for `program(probes)`, which keeps the results of its passes."""
        probes = probes and self.chart is not None
        if probes not in self._compilations:
            from syncharts.translator.pipeline import Compilation

            with deep_recursion():
                self._compilations[probes] = Compilation(self.program(probes), self.state_names)
        return self._compilations[probes]


def load_model(
    model: FilePath | Source | Mapping[str, object],
    main: str | None = None,
    with_files: Iterable[FilePath] = (),
    *,
    check_loops: bool = True,
    trace_loops: bool = True,
    folder: str = "",
) -> Loaded:
    """Reads and checks a model, or raises ModelError with all that is wrong.

    `model` is a path, `-` for standard input, text made by `text_source`, or a chart as JSON-like data, whose
    files are found from the `folder`.
    Without `check_loops`, a loop that only might be instantaneous passes, as the reference engine wants.
    Without `trace_loops`, the error for a loop has no inputs that lead to it, which can take long to find.
    """
    report = Report()
    try:
        with deep_recursion():
            files = SourceFiles(with_files, report, folder)
            content = model if isinstance(model, (Source, Mapping)) else files.read(model)
            loaded = _load(content, main, files, report, check_loops)
            if trace_loops:
                _add_traces_to_loop_errors(loaded)
            report.raise_errors()
            return loaded
    except ModelError as error:
        report.add(error.diagnostics)
    raise report.failure()


def text_source(text: str, name: str = "<text>") -> Source:
    """Wraps text for `load_model`. An extension in `name` says what the format is; otherwise the content does."""
    return Source(name, re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff")))


def _load(
    model: Source | Mapping[str, object], main: str | None, files: SourceFiles, report: Report, check_loops: bool
) -> Loaded:
    if isinstance(model, Source) and model.name.lower().endswith(TRACE_EXTENSIONS):
        raise refusal(Location(model), "this is a trace, not a model", "'syncharts test MODEL TRACE' replays it")
    if isinstance(model, Source) and format_of(model) is ESTEREL:
        from syncharts.driver.esterel_loading import load_esterel

        program, modules, unused = load_esterel(model, main, files, report, check_loops=check_loops)
        return Loaded(
            report,
            files.paths,
            program.interface,
            unused_modules=unused,
            _written_modules=modules,
            _programs={False: program},
        )
    from syncharts.driver.chart_loading import load_chart

    document, chart = load_chart(model, main, files, report, check_loops=check_loops)
    return Loaded(report, files.paths, chart.interface, document, chart)


def _add_traces_to_loop_errors(loaded: Loaded) -> None:
    """If the only errors are instantaneous loops, the model can be run, and each gets the inputs that lead to it."""
    errors = [found for found in loaded.report.diagnostics if found.severity == "error"]
    loops = [error for error in errors if isinstance(error, LoopDiagnostic)]
    if loops and len(loops) == len(errors):
        loaded.compilation().analyses.trace_loops(loops)
