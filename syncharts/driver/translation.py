"""Translating a loaded model to text: Esterel in some dialect, or a chart in some format."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from syncharts.formats.format_table import WRITABLE_FORMATS, write_document
from syncharts.translator.data.data_types import members_of
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.support.diagnostics import Diagnostic, Location
from syncharts.translator.support.usage_errors import UsageError, require_choice

if TYPE_CHECKING:
    from syncharts.document.models import ChartDocument, Container
    from syncharts.driver.loading import Loaded
    from syncharts.translator.checking.symbolic.effort import Effort
    from syncharts.translator.data.objects import Constant, Function, Procedure, Signal
    from syncharts.translator.esterel import syntax

Language = Literal["strl", "xml", "json"]  # for type checkers; the table of formats decides
Dialect = Literal["sp", "kernel", "v5"]
Rewrite = Literal["reincarnation", "loops"]

LANGUAGES, DIALECTS, REWRITES = tuple(WRITABLE_FORMATS), get_args(Dialect), get_args(Rewrite)

_STRING_OR_COMMENT = re.compile(r'"[^"\n]*"|%')


def check_request(to: Language, dialect: Dialect, rewrite: Rewrite | None, *, structured: bool = False) -> None:
    """Raises UsageError if an option is unknown or they do not go together."""
    require_choice("language", to, LANGUAGES)
    require_choice("dialect", dialect, DIALECTS)
    if rewrite is not None:
        require_choice("rewriting", rewrite, REWRITES)
    if to != "strl" and (dialect != "sp" or rewrite):
        raise UsageError(f"a dialect or a rewriting applies to Esterel, not to {to.upper()}")
    if to == "strl" and structured:
        raise UsageError("'structured' applies where a chart is written, not Esterel; ask for XML or JSON")
    if rewrite and dialect == "v5":
        raise UsageError("a rewriting brings in gotopause or catch, which the dialect v5 lacks")


def translate(
    loaded: Loaded,
    to: Language = "strl",
    dialect: Dialect = "sp",
    rewrite: Rewrite | None = None,
    effort: Effort | None = None,
    *,
    structured: bool = False,
    flat_note: str = "",
    folders: tuple[str, str] | None = None,
) -> str:
    """The model as text. Warnings go to the model's report.

    An Esterel program is written as its structured chart if that is asked for, or if it has no flat one. Notes on that
    chart go to the report too, and so does the `flat_note` if the flat one is written. `effort` bounds the analyses.
    `folders` are those of the model and of the chart that is written, between which the paths of `run` are adjusted.
    """
    check_request(to, dialect, rewrite, structured=structured)
    if to == "strl":
        return _esterel_text(loaded, dialect, rewrite)
    document = loaded.document or _chart_of_program(loaded, effort, flat_note, structured=structured)
    loaded.report.add(document.losses)
    if folders:
        _move_run_paths(document, *folders)
    return write_document(document, to)


def _chart_of_program(program: Loaded, effort: Effort | None, flat_note: str, *, structured: bool) -> ChartDocument:
    from syncharts.verification import flat_chart, structured_chart  # these load the compiler

    # Properties name the states of the chart that the program came from, which a flat chart lacks.
    structured = structured or bool(program.stated_properties)
    chart = None if structured else flat_chart.flat_chart_if_any(program, effort)
    if chart is None:
        made = structured_chart.structured_chart(program, effort)
        chart = made.loaded
        program.report.add(made.messages(program))
    elif flat_note:
        program.report.add([Diagnostic("note", Location(program.interface.location.source), flat_note)])
    assert chart.document
    return chart.document


def _esterel_text(loaded: Loaded, dialect: Dialect, rewrite: Rewrite | None) -> str:
    """The model as Esterel, with a warning for each name of the interface that the printer had to change."""
    printed = print_modules(_modules(loaded, dialect, rewrite), v5=dialect == "v5")
    interface = loaded.interface
    shared: list[Signal | Constant | Function | Procedure] = [c for c in interface.constants if c.value is None]
    shared += [*interface.signals, *interface.functions, *interface.procedures, *interface.tasks]
    names = [(item.name, item.location) for item in shared]
    if dialect != "v5":  # there the value of an enum is a number
        names += [(member, enum.location) for enum in interface.enums for member in members_of(enum.type)]
    for name, location in names:
        if name in printed.renamed:
            message = f"'{name}' is not a name in Esterel, so the text calls it '{printed.renamed[name]}'"
            loaded.report.warning(location, message, "traces and host code for the text must use that name")
    return printed.text


def warn_of_esterel_losses(loaded: Loaded) -> None:
    """Warns of what printing an Esterel file drops: its comments, and the modules that the main one does not run."""
    for module in loaded.unused_modules:
        message = f"module '{module.name}' is not carried over, since {loaded.interface.name} does not run it"
        loaded.report.warning(module.location, message, f"--main {module.name} translates it")
    for source in dict.fromkeys(module.location.source for module in loaded.modules):
        if comment := next((found for found in _STRING_OR_COMMENT.finditer(source.text) if found[0] == "%"), None):
            at = Location(source, source.text.count("\n", 0, comment.start()) + 1)
            loaded.report.warning(at, "the comments of this file are not carried over")


def _modules(loaded: Loaded, dialect: Dialect, rewrite: Rewrite | None) -> list[syntax.Module]:
    """The syntax trees to print."""
    if dialect == "sp" and not rewrite:
        return loaded.modules
    from syncharts.driver.dialects import transformed_modules  # it loads the kernel and its rewritings

    return transformed_modules(loaded, dialect, rewrite)


def _move_run_paths(document: ChartDocument, old_folder: str, new_folder: str) -> None:
    """Adjusts the relative `run` paths of a chart that is saved in another folder, unless the files are there too."""
    waiting: list[Container] = [document]
    while waiting:
        element = waiting.pop()
        waiting += [state for region in element.all_regions() for state in region.states]
        written = element.run.strip()
        if written and not os.path.exists(os.path.join(new_folder, written)):
            target = os.path.realpath(os.path.join(old_folder, written))
            element.run = Path(os.path.relpath(target, os.path.realpath(new_folder))).as_posix()
