"""Builds a user's C files into a server program for the symbols that a model needs.

The C is never parsed here. Trial compilations find which file declares each symbol, and whether its type fits. The
compiler's and the linker's errors are then reported at the user's own lines.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from syncharts.files.decoding import read_source
from syncharts.host.c_adapters import MARK, STRICTNESS, adapters, marked, probe
from syncharts.host.c_server import server_source
from syncharts.host.c_symbols import CSymbol
from syncharts.translator.backends.c.c_text import KEYWORDS, encoded
from syncharts.translator.backends.c.toolchain import CompileError, build, run_compiler, words_of
from syncharts.translator.backends.c.v5_host import BASIC_TYPES, STRLEN
from syncharts.translator.data.data_types import STRING
from syncharts.translator.support.diagnostics import Diagnostic, Location, ModelError, Report, Source, refusal

# Old C must compile, and a name such as `log` is the user's.
_FLAGS = ("-std=gnu11", "-fcommon", "-fno-builtin", "-ffp-contract=off")
# A file may have its own `main`, which is dropped with whatever only that calls.
_WITHOUT_MAIN = ("-ffunction-sections", "-Dmain=syncharts_unused_main")
_TOLERATED = ("implicit-int", "implicit-function-declaration", "int-conversion", "incompatible-pointer-types")
_DROP_UNUSED = "-Wl,-dead_strip" if sys.platform == "darwin" else "-Wl,--gc-sections"

_ERROR = re.compile(r"^(.+?):(\d+):(?:(\d+):)? (?:fatal )?error: (.*?)(?: \[-W\S+\])?$", re.MULTILINE)
_MARKED = re.compile(rf"^{MARK}:(\d+):", re.MULTILINE)
_UNDEFINED = re.compile(r"""undefined reference to [`'](\w+)'|undefined symbol: (\w+)|"_(\w+)", referenced from""")
_DEFINED_TWICE = re.compile(r"multiple definition of [`'](\w+)'|duplicate symbol:? '?_?(\w+)")
_SHOWN_ERRORS = 5


@dataclass(eq=False)
class _Unit:
    """One of the user's files, with the numbers of the symbols that it declares and of those that it is to serve."""

    path: str
    source: Source
    needs_basic_types: bool = False
    declared: set[int] = field(default_factory=set)
    served: list[int] = field(default_factory=list)


class CProject:
    """The user's C: its `sources`, the model's `header` if there is one, and the `folders` to search for includes."""

    def __init__(self, paths: Sequence[str], header_name: str, model_folder: str) -> None:
        self.sources = [path for path in paths if not path.lower().endswith(".h")]
        self.folders = list(dict.fromkeys(folder or "." for folder in (*map(os.path.dirname, paths), model_folder)))
        self.header_name = header_name
        beside = [os.path.normpath(os.path.join(folder, header_name)) for folder in self.folders]
        headers = [path for path in paths if path not in self.sources] or list(filter(os.path.isfile, beside))[:1]
        self.header = headers[0] if headers else None
        self._has_string_pointers = False
        self._units = [_Unit(path, read_source(path)) for path in (*self.sources, *headers)]

    def flags(self) -> list[str]:
        """The compiler's flags. Only includes in quotes search the folders: a header may be named like a system's."""
        searched = [word for folder in self.folders for word in ("-iquote", folder)]
        return [*_FLAGS, *_WITHOUT_MAIN, *(f"-Wno-{warning}" for warning in _TOLERATED), *searched, *words_of("CFLAGS")]

    def link_flags(self) -> list[str]:
        return [_DROP_UNUSED, *words_of("CFLAGS"), *words_of("LDFLAGS"), "-lm"]

    def link_arguments(self, folder: Path) -> list[str]:
        """Flags for `toolchain.build` that add the user's code to a program with the model's `--api v5` C.

        It compiles the sources in `folder`, and puts there the header that the model's C includes.
        """
        included = f'#include "{Path(self.header).absolute().as_posix()}"\n' if self.header else ""
        (folder / self.header_name).write_bytes(os.fsencode(included))
        objects = [self._object(unit, "", folder) for unit in self._units[: len(self.sources)]]
        searched = [word for place in (folder, *self.folders) for word in ("-iquote", str(place))]
        return [
            *map(str, objects),
            *searched,
            "-fcommon",
            *["-DSTRING_POINTERS"] * self._has_string_pointers,
            *self.link_flags(),
        ]

    def build_server(self, symbols: Sequence[CSymbol], folder: Path) -> tuple[Path, dict[str, int]]:
        """Builds the server. Gives its path and the number of each symbol that it serves.

        Raises ModelError or ToolchainError.
        """
        numbered = {number: s for number, s in enumerate(symbols, 1) if _is_identifier(s.name)}
        for unit in self._units:
            self._find_declared(unit, numbered, folder)
        served = {symbol.name: number for number, symbol in numbered.items() if self._assign(number, numbered)}
        while True:
            self._refuse_missing([symbol for symbol in symbols if symbol.name not in served])
            for unit in self._units:
                unit.served = [number for number in unit.served if numbered[number].name in served]
            used = [unit for unit in self._units if unit.served or unit.path in self.sources]
            objects = [self._with_adapters(unit, numbered, folder) for unit in used]
            server = folder / "server.c"
            server.write_text(server_source(len(symbols), served.values()), "ascii")
            try:
                return build([server, *objects], folder / "host", self.link_flags()), served
            except CompileError as error:
                # A header may declare more than the files define.
                undefined = _names(_UNDEFINED, error.output)
                if served.keys().isdisjoint(undefined):
                    raise self._link_failure(error) from None
                served = {name: number for name, number in served.items() if name not in undefined}

    def _arguments(self, unit: _Unit, text: str, folder: Path) -> tuple[Path, list[str]]:
        """Writes the text to a file. Gives that, and the flags that include the unit before it."""
        file, basics = folder / f"unit{self._units.index(unit)}.c", folder / "syncharts_basics.h"
        file.write_bytes(encoded(text + "\n"))
        basics.write_text(f"{BASIC_TYPES}\n#ifndef STRLEN\n#define STRLEN {STRLEN}\n#endif\n", "ascii")
        return file, [*self.flags(), *["-include", str(basics)] * unit.needs_basic_types, "-include", unit.path]

    def _object(self, unit: _Unit, text: str, folder: Path) -> Path:
        file, flags = self._arguments(unit, text, folder)
        return build([file], file.with_suffix(".o"), flags, "object")

    def _rejection(self, unit: _Unit, text: str, folder: Path) -> CompileError | None:
        """The compiler's error for the unit followed by the text, or None if that compiles."""
        file, flags = self._arguments(unit, text, folder)
        try:
            run_compiler(["-fsyntax-only", file, *flags])
        except CompileError as error:
            return error
        return None

    def _find_declared(self, unit: _Unit, symbols: dict[int, CSymbol], folder: Path) -> None:
        """Sets `unit.declared`, by compiling a probe for each symbol.

        Raises ModelError if the file does not compile, even after v5's typedefs, which its header may count on.
        """
        if plain := self._rejection(unit, "", folder):
            unit.needs_basic_types = True
            if with_basic_types := self._rejection(unit, "", folder):
                raise self._compile_failure(
                    min(plain, with_basic_types, key=lambda error: len(_ERROR.findall(error.output)))
                )
        unit.declared = set(symbols)
        while error := self._rejection(unit, "".join(probe(n, symbols[n]) for n in sorted(unit.declared)), folder):
            undeclared = {int(line) for file, line, _, _ in _ERROR.findall(error.output) if file == MARK}
            if not undeclared & unit.declared:
                raise self._compile_failure(error)
            unit.declared -= undeclared

    def _assign(self, number: int, symbols: dict[int, CSymbol]) -> bool:
        """Chooses the unit that is to serve a symbol. Returns False if there is none."""
        symbol = symbols[number]
        types = {other for other, s in symbols.items() if s.kind == "type" and s.name in symbol.host_types()}
        declaring = [unit for unit in self._units if number in unit.declared]
        # A file that spells the name out is likelier to define it than one that only includes it.
        declaring.sort(key=lambda unit: not re.search(rf"\b{symbol.name}\b", unit.source.text))
        declaring.sort(key=lambda unit: unit.path not in self.sources)
        able = [unit for unit in (*declaring, *self._units) if types <= unit.declared]
        if declaring and able:
            able[0].served.append(number)
        return bool(declaring and able)

    def _with_adapters(self, unit: _Unit, symbols: dict[int, CSymbol], folder: Path) -> Path:
        """Compiles the unit with an adapter for each symbol that it serves. Raises ModelError if none fits one."""
        choices = {number: adapters(number, symbols[number]) for number in unit.served}
        externs = [marked(n, f"extern {symbols[n].prototype()};") for n in unit.served if n not in unit.declared]
        while True:
            try:
                return self._object(unit, "".join([STRICTNESS, *externs, *(c[0] for c in choices.values())]), folder)
            except CompileError as error:
                rejected = _rejected_symbols(error.output)
                if not rejected or not rejected.keys() <= choices.keys():
                    raise self._compile_failure(error) from None
                report = Report()
                for number, reason in rejected.items():
                    del choices[number][0]
                    self._has_string_pointers |= STRING in symbols[number].references
                    if not choices[number]:
                        symbol = symbols[number]
                        message = f"'{symbol.name}' in {unit.path} does not fit the model: {reason}"
                        report.error(symbol.location, message, f"in C, it should be: {symbol.prototype()}")
                report.raise_errors()

    def _refuse_missing(self, missing: Sequence[CSymbol]) -> None:
        """Raises ModelError for the missing symbols that are needed. If types are missing, only for those."""
        report, needed = Report(), [symbol for symbol in missing if symbol.why]
        for symbol in [symbol for symbol in needed if symbol.kind == "type"] or needed:
            if not _is_identifier(symbol.name):
                report.error(symbol.location, f"'{symbol.name}' cannot be the name of host code in C", "rename it")
                continue
            if symbol.kind != "type":
                hint = f"define `{symbol.prototype()}`, or give the file that has it with a further --host"
            elif self.header:
                hint = f"add `{symbol.prototype()};` to {self.header}"
            else:
                hint = f"put `{symbol.prototype()};` into {self.header_name}, beside the model or the C file"
            what = f"type '{symbol.name}'" if symbol.kind == "type" else f"'{symbol.name}'"
            report.error(symbol.location, f"the C host code defines no {what}, and {symbol.why}", hint)
        report.raise_errors()

    def _compile_failure(self, error: CompileError) -> ModelError:
        found = [
            Diagnostic("error", _place(file, int(line), int(column or 0)), f"the host code does not compile: {reason}")
            for file, line, column, reason in _ERROR.findall(error.output)[:_SHOWN_ERRORS]
            if os.path.isfile(file)
        ]
        return ModelError(found) if found else self._refusal(f"the host code does not compile: {error}")

    def _link_failure(self, error: CompileError) -> ModelError:
        if names := _names(_UNDEFINED, error.output):
            hint = "give the file that has it with a further --host, or name its library in LDFLAGS"
            return self._refusal(f"the host code uses '{names[0]}', which none of its files defines", hint, names[0])
        if names := _names(_DEFINED_TWICE, error.output):
            hint = "a header that several files include may only declare it"
            return self._refusal(f"the host code defines '{names[0]}' twice", hint, names[0])
        return self._refusal(f"the host code cannot be linked: {error}")

    def _refusal(self, message: str, hint: str = "", name: str = "") -> ModelError:
        """An error at the first occurrence of the name, or else at the first file."""
        occurrences = self._occurrences(name) if name else iter(())
        return refusal(next(occurrences, Location(self._units[0].source)), message, hint)

    def _occurrences(self, name: str) -> Iterator[Location]:
        for unit in self._units:
            for number, line in enumerate(unit.source.lines, 1):
                if found := re.search(rf"\b{name}\b", line):
                    yield Location(unit.source, number, found.start() + 1)


def _is_identifier(name: str) -> bool:
    return name not in KEYWORDS and re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) is not None


def _names(pattern: re.Pattern[str], output: str) -> list[str]:
    return ["".join(groups) for groups in pattern.findall(output)]


def _rejected_symbols(output: str) -> dict[int, str]:
    """The compiler's first error for each symbol, by number.

    An error inside a macro has the header as its place, and the symbol in a later note.
    """
    rejected: dict[int, str] = {}
    for error in _ERROR.finditer(output):
        if mark := _MARKED.search(output, error.start()):
            rejected.setdefault(int(mark[1]), error[4])
    return rejected


def _place(file: str, line: int, column: int) -> Location:
    path = os.path.normpath(file)
    try:
        return Location(read_source(path), line, column)
    except ModelError:
        return Location(Source(path, ""), line, column)
