"""The table of commands. Each is the `command` of the module of the same name in this package.

That module is imported only when its command is run, so it may import all that it needs at the top.
"""

from __future__ import annotations

from importlib import import_module
from typing import NamedTuple

import click


class CommandRow(NamedTuple):
    summary: str  # the first line of its help, repeated here so that `syncharts --help` imports no command
    is_one_pass: bool = False  # it goes through one model once and leaves little garbage, so the collector is off
    takes_traces: bool = False  # it would take a second Esterel file for a trace


COMMANDS = {
    "translate": CommandRow("Write a model as Esterel, XML or JSON.", is_one_pass=True),
    "check": CommandRow("Run every static check, causality included."),
    "info": CommandRow("Show a model's interface and size."),
    "simulate": CommandRow("Run a model, and print a line for each instant.", takes_traces=True),
    "test": CommandRow("Replay traces and compare outputs and states, or generate traces.", takes_traces=True),
    "compile": CommandRow("Generate code or a circuit.", is_one_pass=True),
    "roundtrip": CommandRow("Prove, or else test, that every translation keeps a model."),
    "equiv": CommandRow("Prove that two models behave alike, or tell them apart."),
    "diff": CommandRow("Show what changed between two models, and whether they behave alike."),
    "verify": CommandRow("Prove properties, and find run-time errors and dead parts."),
    "draw": CommandRow("Draw a diagram, or a page with a simulator."),
    "schema": CommandRow("Print the XSD or the JSON Schema of charts."),
    "completion": CommandRow("Print a script that completes commands in a shell."),
}


def load_command(name: str) -> click.Command:
    command: click.Command = import_module(f"syncharts.cli.{name}").command
    return command
