"""`syncharts translate`."""

from __future__ import annotations

import os
from contextlib import nullcontext
from typing import cast

import click

from syncharts.cli.options import budget_option, files_read, load, model_argument, module_options, output_option
from syncharts.cli.output import is_standard, show_warnings, write_text
from syncharts.cli.progress import shown_effort
from syncharts.driver import translation
from syncharts.driver.translation import DIALECTS, LANGUAGES, REWRITES, Dialect, Language, Rewrite
from syncharts.formats.format_table import WRITABLE_FORMATS, format_by_extension
from syncharts.translator.support.usage_errors import UsageError

_WRITTEN_ELSEWHERE = {
    "compile": ("c", "h", "py", "js", "v", "vhd", "vhdl", "blif", "aig"),
    "draw": ("svg", "png", "html"),
}
_FLAT_NOTE = "this is the minimal flat chart; --structured gives one that keeps the hierarchy and the names"


@click.command("translate")
@model_argument
@output_option
@click.option("--to", type=click.Choice(LANGUAGES), help="The language. By default OUT's extension, or else strl.")
@click.option("--dialect", type=click.Choice(DIALECTS), default="sp", help="Esterel^sp, its primitives, or plain v5.")
@click.option("--rewrite", type=click.Choice(REWRITES), help="Cure reincarnation, or turn loops into catch.")
@click.option("--structured", is_flag=True, help="From Esterel, a chart with its hierarchy, names and data.")
@budget_option
@module_options
def command(
    model: str,
    output: str | None,
    to: Language | None,
    dialect: Dialect,
    rewrite: Rewrite | None,
    structured: bool,
    budget: int | None,
    main: str | None,
    with_files: tuple[str, ...],
) -> None:
    """Write a model as Esterel, XML or JSON.

    \b
    Examples:
      syncharts translate door.xml -o door.strl
      syncharts translate door.xml --to json
      syncharts translate abro.strl --dialect kernel
      syncharts translate abro.strl -o abro.xml --structured
    """
    language = _language(to, output or "")
    translation.check_request(language, dialect, rewrite, structured=structured)
    loaded = load(model, main, with_files)
    is_named = output and os.path.splitext(output)[1]
    folders = (os.path.dirname(model), os.path.dirname(output)) if output and is_named else None
    makes_chart = language != "strl" and loaded.document is None
    with shown_effort(budget) if makes_chart else nullcontext() as effort:
        text = translation.translate(
            loaded, language, dialect, rewrite, effort, structured=structured, flat_note=_FLAT_NOTE, folders=folders
        )
    if loaded.chart is None and language == "strl" and dialect != "kernel" and not rewrite and not is_standard(output):
        translation.warn_of_esterel_losses(loaded)
    show_warnings(loaded)
    write_text(text, output, files_read(loaded, [model]))


def _language(to: Language | None, output: str) -> Language:
    """The format to write: by the extension of the output or by `--to`, which must agree, or else Esterel."""
    named = format_by_extension(output)
    if named and named.name in LANGUAGES:
        if to not in (None, named.name):
            raise UsageError(f"--to {to} contradicts the extension of '{output}'")
        return cast(Language, named.name)
    if to:
        return to
    if named:
        for_charts = [row.extensions[0] for row in WRITABLE_FORMATS.values() if row.writer]
        raise UsageError(f"{named.title} files are read but not written; use {_listed(for_charts, 'or')}")
    extension = os.path.splitext(output)[1][1:].lower()
    for other, extensions in _WRITTEN_ELSEWHERE.items():
        if extension in extensions:
            written = _listed([row.extensions[0] for row in WRITABLE_FORMATS.values()], "and")
            raise UsageError(f"translate writes {written}; for .{extension}, use 'syncharts {other}'")
    return "strl"


def _listed(words: list[str], conjunction: str) -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"
