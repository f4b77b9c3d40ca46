"""The arguments and options that several commands share, and loading the model that they name."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import click

from syncharts.cli.output import show_warnings
from syncharts.cli.progress import shown_effort
from syncharts.driver.engines import ENGINE_NAMES
from syncharts.driver.loading import Loaded, load_model
from syncharts.formats.format_table import TRACE_EXTENSIONS
from syncharts.translator.support.usage_errors import UsageError

Callback = TypeVar("Callback", bound=Callable[..., Any])


class _File(click.Path):
    """A file name. Shells complete it, but checking it is left to the readers and the writer, for their messages."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "":  # as from a shell variable that is not set
            self.fail("the file name is empty", param, ctx)
        return value


FILE = _File(readable=False, allow_dash=True)

model_argument = click.argument("model", type=FILE)
output_option = click.option("-o", "--output", metavar="OUT", type=FILE, help="Write this file, not standard output.")
text_or_json_option = click.option(
    "--format", "format_name", type=click.Choice(["text", "json"]), default="text", help="For people or for tools."
)
host_option = click.option(
    "--host", metavar="FILE", type=FILE, multiple=True, help="Python or C code for the host objects. Repeatable."
)
budget_option = click.option(
    "--budget", metavar="NODES", type=click.IntRange(min=1), help="The most BDD nodes that an analysis may use."
)


def module_options(callback: Callback) -> Callback:
    """Adds the options that give a command the parameters `main` and `with_files`."""
    callback = click.option(
        "--with", "with_files", metavar="FILE", type=FILE, multiple=True, help="Find modules in this file. Repeatable."
    )(callback)
    return click.option("--main", metavar="NAME", help="The main module, if not the one that no other runs.")(callback)


def engine_options(callback: Callback) -> Callback:
    """Adds the options that give a command the parameters `engine` and `host`."""
    callback = host_option(callback)
    return click.option(
        "--engine", type=click.Choice(ENGINE_NAMES), default="python", show_default=True, help="What runs the model."
    )(callback)


def read_once(*paths: str | None) -> None:
    """Raises UsageError if more than one of the paths is standard input."""
    if paths.count("-") > 1:
        raise UsageError("standard input can be read only once; give the other input as a file")


def load(model: str, main: str | None, with_files: Sequence[str], *, check_loops: bool = True) -> Loaded:
    """Loads a model and shows its warnings."""
    read_once(model, *with_files)
    if model.lower().endswith(TRACE_EXTENSIONS):
        raise UsageError(f"'{model}' is a trace, not a model; the model comes first")
    loaded = load_model(model, main, with_files, check_loops=check_loops)
    show_warnings(loaded)
    return loaded


def check_causality(loaded: Loaded, budget: int | None) -> None:
    """Raises ModelError if the model is not constructive. A long check shows its progress on a terminal."""
    with shown_effort(budget) as effort:
        loaded.compilation().check(effort.budget, effort.progress)


def files_read(loaded: Loaded, others: Iterable[str | None] = ()) -> list[str]:
    """The files of the model and the `others`, which a command must not overwrite."""
    return [*map(str, loaded.files), *filter(None, others)]
