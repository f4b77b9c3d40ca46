"""Generated JavaScript under Node.js. driver.js speaks the protocol of driver_process.py."""

from __future__ import annotations

import json
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path

from syncharts.driver.loading import Loaded
from syncharts.translator.backends.c.header import TASK_EVENTS
from syncharts.translator.backends.targets import Options
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.data.data_types import members_of
from syncharts.verification.legs.driver_process import DrivenCode, Driver, exec_cases, host_entries, require_tool


def _type(type_name: str | None) -> object:
    """A type as the driver reads it: the members of an enum, or else the name."""
    return members_of(type_name) or type_name


def in_node(loaded: Loaded, host: RecordedHost, folder: Path, stack: ExitStack) -> DrivenCode:
    """Generates the JavaScript in `folder`, and starts its driver. Raises MissingToolError."""
    node, interface = require_tool("node"), loaded.interface
    ports = {"inputs": interface.inputs, "sensors": interface.sensors, "outputs": interface.outputs}
    about = {
        **{side: [(signal.name, _type(signal.type)) for signal in signals] for side, signals in ports.items()},
        "states": [state.path for state in loaded.state_names[1:]],
        "events": TASK_EVENTS,
        "tasks": [case.signal.name for case in exec_cases(loaded)],
        "host": [
            {
                "kind": one.kind,
                "name": one.name,
                "parameters": [*map(_type, one.references), *map(_type, one.parameters)],
                "results": [*map(_type, one.results)],
            }
            for one in host_entries(interface)
        ],
    }
    (folder / "interface.json").write_text(json.dumps(about), "ascii")
    (folder / "model.js").write_bytes(loaded.compilation().generate("js", Options()).files[".js"])
    (folder / "driver.cjs").write_bytes(files(__package__).joinpath("driver.js").read_bytes())
    driver = Driver([node, "driver.cjs", "model.js", "interface.json"], folder, stack)
    return DrivenCode(loaded, driver, host, reports_errors=True)
