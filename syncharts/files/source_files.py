"""The files that one model is made of, each read once."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from syncharts.files.decoding import FilePath, read_source
from syncharts.translator.support.diagnostics import Report, Source


class SourceFiles:
    """A cache of the files read for one model. Warnings about their encodings go to the report.

    `paths` lists the files in the order of reading. `given` has the text of those named with `--with`. A model
    that is data, and no file, counts as standing in the `folder`.
    """

    def __init__(self, with_files: Iterable[FilePath], report: Report, folder: str = "") -> None:
        self._report, self.folder = report, folder
        self._sources: dict[str, Source] = {}
        self.paths: list[Path] = []
        self.given = list(dict.fromkeys([self.read(path) for path in with_files]))

    def read(self, path: FilePath) -> Source:
        """The text of a file, which is the same object however the path is spelled. Raises ModelError."""
        name = os.fspath(path)
        key = name if name == "-" or "\0" in name else os.path.realpath(name)
        if key not in self._sources:
            self._sources[key] = read_source(name)
            self._report.add(self._sources[key].warnings)
            if name != "-":
                self.paths.append(Path(name))
        return self._sources[key]


def folder_of(source: Source) -> Path:
    """The folder that a file's relative paths start from: the current one, for text that comes from no file."""
    return Path(source.name).parent
