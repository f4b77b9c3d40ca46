"""The module search path: finding the Esterel module that a `run` statement names.

A module that is run but not defined comes from the files named with `--with`, else from the .strl files beside the
model. Those are looked at only then, and parsed only if they seem to define it, so a broken neighbour does no harm.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from syncharts.files.decoding import read_source
from syncharts.files.source_files import SourceFiles, folder_of
from syncharts.resolve.includes import EsterelFile, ModuleTable
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.parser import parse_modules, parse_statement
from syncharts.translator.kernel.modules import FindModule, check_instances, choose_main
from syncharts.translator.support.diagnostics import Location, ModelError, Report, Source, refusal

_COMMENT_OR_MODULE = re.compile(r'%\{.*?(?:\}%|\Z)|%[^\n]*|"[^"\n]*"|\bend\s+module\b|\bmodule\s+(\w+)', re.DOTALL)


class SearchPath:
    """Finds modules for one model, and parses each file once."""

    def __init__(self, files: SourceFiles) -> None:
        self._files = files
        self._modules: dict[Source, list[syntax.Module]] = {}
        self._neighbours: dict[Path, dict[str, list[Path]]] = {}

    def modules_in(self, source: Source) -> list[syntax.Module]:
        if source not in self._modules:
            self._modules[source] = parse_modules(source)
        return self._modules[source]

    def finder(self, source: Source, own: Sequence[syntax.Module] = ()) -> FindModule:
        """The lookup for the modules that a file runs, its `own` first. It raises ModelError if one is ambiguous."""
        found: dict[str, syntax.Module | None] = {module.name: module for module in reversed(own)}

        def find_module(name: str) -> syntax.Module | None:
            if name not in found:
                found[name] = self._only_definition(name, self._files.given) or self._from_neighbours(name, source)
            return found[name]

        return find_module

    def read_ahead_body(self, text: str, at: Location, own: Sequence[syntax.Module]) -> tuple[ModuleTable, int]:
        """The modules that the body of a state runs, and its number of statements once they are expanded.

        The number is 0 if there is an error, which is left for the resolver to report.
        """
        table = ModuleTable({})
        with suppress(ModelError):
            return table, _look_up_runs(parse_statement(text, at), self.finder(at.source, own), table)
        return table, 0

    def read_ahead_file(self, source: Source, at: Location) -> tuple[EsterelFile, int]:
        """Like `read_ahead_body`, for an Esterel file whose main module a state runs."""
        try:
            modules = self.modules_in(source)
        except ModelError as error:
            return EsterelFile(error, ModuleTable({})), 0
        file = EsterelFile(modules, ModuleTable({}))
        with suppress(ModelError):
            run = syntax.Run(choose_main(modules, None, Report()).name, [], location=at)
            return file, _look_up_runs(run, self.finder(source, modules), file.table)
        return file, 0

    def _from_neighbours(self, name: str, source: Source) -> syntax.Module | None:
        folder = folder_of(source)
        if folder not in self._neighbours:
            self._neighbours[folder] = _index_modules(folder)
        sources = [self._files.read(path) for path in self._neighbours[folder].get(name, ())]
        return self._only_definition(name, dict.fromkeys(sources))

    def _only_definition(self, name: str, sources: Iterable[Source]) -> syntax.Module | None:
        definitions = [module for source in sources for module in self.modules_in(source) if module.name == name]
        if len(definitions) > 1:
            first, second = definitions[:2]
            raise refusal(
                second.location,
                f"module '{name}' is defined in both {first.location.source.name} and {second.location.source.name}",
                "name only the file that you mean, with --with FILE",
                [(first.location, "the other definition is here")],
            )
        return definitions[0] if definitions else None


def _look_up_runs(statement: syntax.Statement, find_module: FindModule, table: ModuleTable) -> int:
    """Fills the table with the lookups that expanding the statement will make, and returns its expanded size."""

    def find_and_store(name: str) -> syntax.Module | None:
        try:
            table.results[name] = find_module(name)
        except ModelError as error:
            table.results[name] = error
        return table.find(name)

    return check_instances(statement, None, find_and_store, Report())


def _index_modules(folder: Path) -> dict[str, list[Path]]:
    """For each module name, the .strl files of a folder that seem to define it."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".strl" and path.is_file())
    except (OSError, ValueError):
        return {}
    index: dict[str, list[Path]] = {}
    for path in paths:
        try:
            text = read_source(str(path)).text
        except ModelError:
            continue
        for name in filter(None, _COMMENT_OR_MODULE.findall(text)):
            index.setdefault(name, []).append(path)
    return index
