"""The `syncharts` command: finding a subcommand, and setting up and ending the process."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn, TextIO

import click

from syncharts import __version__
from syncharts.cli.command_table import COMMANDS, load_command
from syncharts.cli.failures import FINALIZERS, exit_status
from syncharts.cli.hints import usage_hint
from syncharts.translator.support.diagnostics import did_you_mean
from syncharts.translator.support.stack_size import YOUNG_OBJECTS, large_stack

_BY_DEVICE, _BY_LINE = -1, 1  # kinds of buffering


class LazyGroup(click.Group):
    """A group that lists commands from the table, and imports only the one that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Only a name and a summary, which is all that click needs for the help and to complete a name."""
        return click.Command(cmd_name, help=COMMANDS[cmd_name].summary) if cmd_name in COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word, *rest = args
        if word not in COMMANDS:
            if word.startswith("-") or ctx.resilient_parsing:
                return super().resolve_command(ctx, args)
            if os.path.isfile(word):
                ctx.fail(f"'{word}' is a file; put a command before it, as in: syncharts check {word}")
            ctx.fail(f"there is no command '{word}'; {did_you_mean(word, COMMANDS) or 'see the list in the help'}")
        command = load_command(word)
        is_suspect = COMMANDS[word].takes_traces and sum(argument.endswith(".strl") for argument in rest) > 1
        if is_suspect and not ctx.resilient_parsing and (hint := usage_hint(command, rest)):
            ctx.fail(hint)
        return word, command, rest


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="syncharts %(version)s")
def commands() -> None:
    """Check, simulate and compile SyncCharts and Esterel programs.

    A MODEL is a chart (.xml, .json, .kixs, .scxml) or Esterel (.strl); - is standard input.

    \b
    Examples:
      syncharts translate door.xml
      syncharts simulate door.xml door.jsonl
      syncharts compile door.xml -o door.c
    """


def run(arguments: Sequence[str]) -> int:
    """Runs one command line in this process, and returns its exit status."""

    def invoke() -> None:
        try:
            with commands.make_context("syncharts", list(arguments)) as context:
                commands.invoke(context)
        except click.UsageError as error:
            raise _with_hint(error, arguments) from None

    with large_stack:
        return exit_status(invoke)


def _with_hint(error: click.UsageError, arguments: Sequence[str]) -> click.UsageError:
    """The error, or a hint in its place if the arguments are meant for another Esterel compiler."""
    if arguments and arguments[0] in COMMANDS:
        hint = usage_hint(load_command(arguments[0]), arguments[1:])
    else:
        hint = usage_hint(commands, arguments)
    return click.UsageError(hint, error.ctx) if hint else error


def main() -> NoReturn:
    """The entry point of the process. It sets up the collector and the standard streams around `run`."""
    if "_SYNCHARTS_COMPLETE" in os.environ:
        commands.main(prog_name="syncharts")
    gc.freeze()
    is_one_pass = any(COMMANDS[word].is_one_pass for word in sys.argv[1:2] if word in COMMANDS)
    gc.set_threshold(0 if is_one_pass else YOUNG_OBJECTS)
    sys.stdin = sys.stdin or open(os.devnull)  # noqa: SIM115
    sys.stdout, sys.stderr = _reopened(sys.stdout, _BY_DEVICE), _reopened(sys.stderr, _BY_LINE)
    try:
        status = run(sys.argv[1:])
    finally:  # host code may call sys.exit
        for finalizer in FINALIZERS:
            finalizer()
    if sys.gettrace() or sys.getprofile():
        sys.exit(status)
    _exit_without_cleanup(status)


def _reopened(stream: TextIO | None, buffering: int) -> TextIO:
    """The stream with UTF-8 and plain newlines whatever the locale, so that the same input gives the same bytes.

    It is buffered even under PYTHONUNBUFFERED, where Python drops the rest of a partial write without a word.
    """
    closed_by_caller = stream is None
    file = os.devnull if stream is None else stream.fileno()
    return open(file, "w", buffering, "utf-8", "backslashreplace", newline="\n", closefd=closed_by_caller)


def _exit_without_cleanup(status: int) -> NoReturn:
    """Exits without freeing objects, which for a large model takes as long as a pass. Exit handlers still run."""
    atexit._run_exitfuncs()
    for stream in filter(None, (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)):
        with suppress(OSError, ValueError):
            stream.flush()
    os._exit(status)
