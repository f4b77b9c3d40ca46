"""Places in the user's files, messages about them, and the exceptions that carry messages."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Literal, NamedTuple

SHOWN_WIDTH = 160


class Source:
    """A decoded input whose lines end in a plain newline. `name` is the path as the user gave it.

    Of a stream, `text` is only the part at hand, which starts at `first_line`. `warnings` come from decoding.
    """

    def __init__(self, name: str, text: str, first_line: int = 1) -> None:
        self.name = name
        self.text = text
        self.first_line = first_line
        self.warnings: list[Diagnostic] = []

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")


class Location(NamedTuple):
    """A place in a Source. Lines and columns count from 1, and 0 is unknown.

    `context` names the part of a chart, as in "state On/Idle".
    """

    source: Source
    line: int = 0
    column: int = 0
    context: str = ""

    def __str__(self) -> str:
        numbers = [n for n in (self.line, self.column) if n] if self.line else []
        return ":".join([self.source.name, *map(str, numbers)])

    def brief(self) -> str:
        """The place without its folder, for generated code, which must not depend on where the model is kept."""
        file = self.source.name.replace("\\", "/").rpartition("/")[2]
        return (f"{file}:{self.line}" if self.line else file) + (f", {self.context}" if self.context else "")

    def at_word(self, word: str) -> Location:
        """Where the word next stands in this line, or else this place."""
        index = self.line - self.source.first_line
        if not self.column or not 0 <= index < len(self.source.lines):
            return self
        start = self.column - 1
        found = re.search(rf"\b{re.escape(word)}\b", self.source.lines[index][start : start + SHOWN_WIDTH])
        return self._replace(column=self.column + found.start()) if found else self

    def excerpt(self) -> list[str]:
        """The source line, with a caret under the column if that is known."""
        index = self.line - self.source.first_line
        if not 0 <= index < len(self.source.lines):
            return []
        start = max(0, self.column - SHOWN_WIDTH // 2) if self.column > SHOWN_WIDTH else 0
        text = self.source.lines[index][start : start + SHOWN_WIDTH]
        shown = "    " + "".join(c if c.isprintable() else " " for c in text).rstrip()
        return [shown, " " * (3 + self.column - start) + "^"] if self.column else [shown]


NOWHERE = Location(Source("<model>", ""))

Note = tuple[Location, str]


@dataclass(eq=False, slots=True)
class Diagnostic:
    """One error, warning or note. `trace` holds the inputs, instant by instant, that lead to the fault.

    `caveat` says how far that trace can be trusted, or why there is none.
    """

    severity: Literal["error", "warning", "note"]
    location: Location
    message: str
    hint: str = ""
    notes: Sequence[Note] = ()
    trace: Sequence[Mapping[str, object]] = ()
    caveat: str = ""

    @property
    def file(self) -> str:
        return self.location.source.name

    @property
    def line(self) -> int:
        return self.location.line

    @property
    def column(self) -> int:
        return self.location.column

    def __str__(self) -> str:
        lines = [f"{self.location}: {self.severity}: {self.message}", *self.location.excerpt()]
        for place, text in self.notes:
            lines += [f"{place}: note: {text}", *place.excerpt()]
        if self.trace:
            lines.append("  inputs that lead there:")
            lines += [f"    instant {n}: {spell_signals(given) or '(none)'}" for n, given in enumerate(self.trace, 1)]
        if self.caveat:
            lines.append(f"  {self.caveat}")
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(lines)


@dataclass(eq=False, slots=True)
class LoopDiagnostic(Diagnostic):
    """An instantaneous loop, with the `places` of the loop statement or the states that it goes through."""

    places: Collection[Location] = ()


def spell_signals(signals: Mapping[str, object]) -> str:
    return " ".join(name if value is True else f"{name}({value})" for name, value in signals.items())


class SyncChartsError(Exception):
    """The base of every error that is about the user's input and not a fault of this package."""


class ModelError(SyncChartsError):
    """A model or a trace is wrong. `diagnostics` lists the errors and the warnings found with them."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class ReactionError(SyncChartsError):
    """An instant went wrong. Engines raise it; the simulator fills in `instant`, which counts from 1."""

    def __init__(self, location: Location, message: str, notes: Sequence[Note] = ()) -> None:
        super().__init__(location, message, notes)
        self.location = location
        self.message = message
        self.notes = notes
        self.instant = 0

    def __str__(self) -> str:
        when = f"instant {self.instant}: " if self.instant else ""
        where = f" in {self.location.context}" if self.location.context else ""
        return str(Diagnostic("error", self.location, when + self.message + where, notes=self.notes))


class BrokenPropertyError(ReactionError):
    """An instant, with these `inputs` and `outputs`, breaks an assertion or an assumption of the chart."""

    def __init__(
        self, location: Location, message: str, inputs: Mapping[str, object], outputs: Mapping[str, object]
    ) -> None:
        super().__init__(location, message)
        self.inputs, self.outputs = inputs, outputs


class BudgetExceededError(SyncChartsError):
    """An analysis gave up and proved nothing. The message says what to try."""


def refusal(location: Location, message: str, hint: str = "", notes: Sequence[Note] = ()) -> ModelError:
    """A ModelError with one message."""
    return ModelError([Diagnostic("error", location, message, hint, notes)])


class Report:
    """Collects messages, so that independent errors are all shown in one run, each once."""

    def __init__(self) -> None:
        self.diagnostics: list[Diagnostic] = []
        self._seen: set[tuple[str, str]] = set()

    def add(self, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            key = (str(diagnostic.location), diagnostic.message)
            if key not in self._seen:
                self._seen.add(key)
                self.diagnostics.append(diagnostic)

    def reword(self, start: int, diagnostics: list[Diagnostic]) -> None:
        """Puts these in the place of the messages from index `start` on. Neither wording will be added again."""
        self.diagnostics[start:] = diagnostics
        self._seen.update((str(diagnostic.location), diagnostic.message) for diagnostic in diagnostics)

    def error(self, location: Location, message: str, hint: str = "", notes: Sequence[Note] = ()) -> None:
        self.add([Diagnostic("error", location, message, hint, notes)])

    def warning(self, location: Location, message: str, hint: str = "", notes: Sequence[Note] = ()) -> None:
        self.add([Diagnostic("warning", location, message, hint, notes)])

    @property
    def failed(self) -> bool:
        return any(d.severity == "error" for d in self.diagnostics)

    def raise_errors(self) -> None:
        if self.failed:
            raise self.failure()

    def failure(self) -> ModelError:
        """The exception that carries every message so far, in the order of the text."""
        return ModelError(sorted(self.diagnostics, key=lambda d: (d.location.source.name, d.location.line)))


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint naming the closest known word, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.65)
    return f"did you mean '{by_folded[close[0]]}'?" if close else ""
