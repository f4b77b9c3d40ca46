"""`syncharts info`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import click

from syncharts.cli.options import files_read, load, model_argument, module_options, output_option, text_or_json_option
from syncharts.cli.output import counted, json_text, write_text
from syncharts.driver.loading import Loaded
from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.durations import duration_text, seconds
from syncharts.translator.data.objects import Interface, Signal
from syncharts.translator.kernel.statements import Exec, Pause, walk
from syncharts.translator.support.names import one_line


@click.command("info")
@model_argument
@text_or_json_option
@output_option
@module_options
def command(model: str, format_name: str, output: str | None, main: str | None, with_files: tuple[str, ...]) -> None:
    """Show a model's interface and size.

    \b
    Example:
      syncharts info door.xml --format json
    """
    loaded = load(model, main, with_files)
    summary = _summary(loaded)
    text = json_text(summary) if format_name == "json" else _text(summary, loaded.interface.period)
    write_text(text, output, files_read(loaded, [model]))


def _summary(loaded: Loaded) -> dict[str, Any]:
    """What the command shows, as the data of its JSON form."""
    interface = loaded.interface
    return {
        "name": interface.name,
        "kind": "chart" if loaded.chart else "esterel",
        "description": interface.description,
        "period": None if interface.period is None else seconds(interface.period),
        "enums": {str(enum.type): list(members_of(enum.type)) for enum in interface.enums},
        "inputs": _ports(interface.inputs),
        "outputs": _ports(interface.outputs),
        "sensors": _ports(interface.sensors),
        "output_variables": [output.signal.name for output in loaded.chart.root.output_variables]
        if loaded.chart
        else [],
        "relations": [str(relation) for relation in interface.relations],
        "host": _host_objects(interface),
        "size": _size(loaded),
    }


def _ports(signals: Iterable[Signal]) -> list[dict[str, str | None]]:
    return [{"name": signal.name, "type": signal.type} for signal in signals]


def _host_objects(interface: Interface) -> dict[str, list[str]]:
    return {
        "types": interface.types,
        "constants": [constant.name for constant in interface.constants if constant.value is None],
        "functions": [function.name for function in interface.functions],
        "procedures": [procedure.name for procedure in interface.procedures],
        "tasks": [task.name for task in interface.tasks],
    }


def _size(loaded: Loaded) -> dict[str, int]:
    if chart := loaded.chart:
        regions = sum(len(state.regions) for state in chart.states)
        return {"states": len(chart.states) - 1, "regions": regions, "transitions": len(chart.transitions)}
    statements = list(walk(loaded.program().body))
    pauses = sum(isinstance(statement, (Pause, Exec)) for statement in statements)
    return {"modules": len(loaded.modules), "statements": len(statements), "pauses": pauses}


def _port_text(port: dict[str, Any], variables: list[str]) -> str:
    name: str = "var " * (port["name"] in variables) + port["name"]
    return f"{name} : {port['type']}" if port["type"] else name


def _text(summary: dict[str, Any], period: int | None) -> str:
    rows = {summary["kind"]: [summary["name"]], "description": [summary["description"]]}
    rows["period"] = [duration_text(period)] if period else []
    rows["enums"] = [f"{name} {{{', '.join(members)}}}" for name, members in summary["enums"].items()]
    for side in ("inputs", "outputs", "sensors"):
        rows[side] = [_port_text(port, summary["output_variables"]) for port in summary[side]]
    rows["relations"] = summary["relations"]
    rows |= summary["host"]
    rows["size"] = [counted(number, plural.removesuffix("s")) for plural, number in summary["size"].items()]
    return "".join(f"{label + ':':<13}{one_line(', '.join(items))}\n" for label, items in rows.items() if any(items))
