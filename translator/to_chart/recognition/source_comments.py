"""The comments of a program, each block with the statement that it stands above."""

from __future__ import annotations

import re

from syncharts.translator.support.diagnostics import Location, Source
from syncharts.translator.to_esterel.annotations import Annotation, read_annotations

_STRING_OR_COMMENT = re.compile(r'"(?:[^"\n]|"")*"|%\{.*?\}%|%([^\n]*)', re.DOTALL)


class SourceComments:
    """A block is the comment lines before a line of code. A line with only `[` does not end it."""

    def __init__(self, source: Source) -> None:
        self._lines = source.lines
        self._after_code: dict[int, str] = {}
        self._blocks: dict[int, list[tuple[int, str]]] = {}
        self._read: dict[int, list[Annotation]] = {}
        alone: dict[int, str] = {}
        line, position = 1, 0
        for found in _STRING_OR_COMMENT.finditer(source.text):
            line += source.text.count("\n", position, found.start())
            position = found.start()
            if found[1] is not None:
                is_alone = self._lines[line - 1].lstrip().startswith("%")
                (alone if is_alone else self._after_code)[line] = found[1].strip()
        block: list[tuple[int, str]] = []
        for number, text in enumerate(self._lines if alone else (), 1):
            if number in alone:
                block.append((number, alone[number]))
            elif block and text.strip() not in ("", "["):
                self._blocks[number], block = block, []

    def above(self, at: Location) -> list[Annotation]:
        """The annotations for the statement at this place, if it is the first of its line."""
        if at.line not in self._blocks or self._lines[at.line - 1][: at.column - 1].strip(" \t["):
            return []
        if at.line not in self._read:
            self._read[at.line] = read_annotations(self._blocks[at.line])
        return self._read[at.line]

    def prose_above(self, at: Location) -> str:
        return "\n".join(text for _, text in self._blocks.get(at.line, ())).strip()

    def beside(self, at: Location) -> str:
        """The comment at the end of the line."""
        return self._after_code.get(at.line, "")
