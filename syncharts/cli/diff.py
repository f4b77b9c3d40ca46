"""`syncharts diff`."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

import click

from syncharts.cli.failures import FAILURE, SUCCESS
from syncharts.cli.options import FILE, files_read, load, module_options, read_once
from syncharts.cli.output import counted, is_standard, json_text, show_warnings, tell
from syncharts.cli.proving import Reporter, analysis, proof_options, save_traces
from syncharts.comparison.change_wording import change_data, change_text
from syncharts.comparison.difference import difference_of
from syncharts.driver.loading import Loaded, load_model
from syncharts.files.atomic_writing import refuse_overwriting, write_files
from syncharts.files.decoding import read_source
from syncharts.translator.support.diagnostics import ModelError, Source
from syncharts.translator.support.usage_errors import UsageError
from syncharts.verification.verdict import instants_of

_PICTURES = {".svg": "svg", ".png": "png", ".html": "html", ".htm": "html"}
_NO_FILE = ("/dev/null", os.devnull)  # what git gives for the missing side of an added or deleted file


@click.command("diff")
@click.argument("old", type=FILE)
@click.argument("new", type=FILE)
@click.option("-o", "--output", metavar="OUT", type=FILE, help="Also draw the changes, as .svg, .png or .html.")
@click.option("--path", metavar="PATH", help="Read both as if they stood at PATH, for copies that git has made.")
@proof_options
@module_options
@click.pass_context
def command(
    context: click.Context,
    old: str,
    new: str,
    output: str | None,
    path: str | None,
    format_name: str,
    save_trace: str | None,
    host: tuple[str, ...],
    budget: int | None,
    main: str | None,
    with_files: tuple[str, ...],
) -> None:
    """Show what changed between two models, and whether they behave alike.

    The exit status is 0 if nothing changed, and else 1. /dev/null stands for a model that is not there.

    \b
    Examples:
      syncharts diff abro.xml abro.strl
      syncharts diff abro.xml abro.strl -o changes.html --save-trace difference.jsonl
    """
    picture = _picture_format(output)
    if old in _NO_FILE and new in _NO_FILE:
        raise UsageError("there is neither an old nor a new model")
    read_once(old, new, *host, *with_files, *with_files)
    before, after = (_version(file, role, path, main, with_files) for file, role in ((old, "old"), (new, "new")))
    models = [model for model in (before, after) if model]
    inputs = [file for model in models for file in files_read(model, [old, new, path, *host])]
    Reporter(models[0], format_name, save_trace, inputs).check_request()
    if output:
        refuse_overwriting(output, inputs)

    with analysis(budget, host, *models) as (effort, code):
        found = difference_of(before, after, effort, code)
    reporter = Reporter(found.traced, format_name, save_trace, inputs)
    if output and picture:
        from syncharts.diagram.change_drawing import draw_difference  # it loads Graphviz

        titles = [f"Old: {os.path.basename(path or old)}", f"New: {os.path.basename(path or new)}"]
        write_files({output: draw_difference(found, picture, titles, reporter.trace_text(found.behaviour))}, inputs)
    if save_trace and (instants := instants_of(found.behaviour)):
        save_traces(found.traced, [instants], save_trace, inputs)
    if format_name == "json":
        data = {"changes": list(map(change_data, found.changes)), "behaviour": reporter.data(found.behaviour)}
        sys.stdout.write(json_text(data))
    else:
        sys.stdout.writelines(f"{change_text(change)}\n" for change in found.changes)
        print(f"{path}: " * bool(path) + (counted(len(found.changes), "change") if found.changes else "no changes"))
        reporter.print(found.behaviour)
    context.exit(FAILURE if found.changes or found.behaviour.status == "refuted" else SUCCESS)


def _picture_format(output: str | None) -> str | None:
    if output is None or is_standard(output):
        return None
    if (extension := os.path.splitext(output)[1].lower()) not in _PICTURES:
        raise UsageError(
            f"-o draws a picture, so '{output}' must end in .svg, .png or .html; text goes to standard output"
        )
    return _PICTURES[extension]


def _version(file: str, role: str, path: str | None, main: str | None, with_files: Sequence[str]) -> Loaded | None:
    """The model in a file. With `path`, that names it in messages, and the files that it runs are found from there."""
    if file in _NO_FILE:
        return None
    if not path:
        return load(file, main, with_files)
    try:
        loaded = load_model(Source(path, read_source(file).text), main, with_files)
    except ModelError:
        tell(f"in the {role} version of {path}:")
        raise
    show_warnings(loaded)
    return loaded
