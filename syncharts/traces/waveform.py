"""A run as a value change dump (IEEE 1364, clause 18). An instant lasts the model's period, or else a second.

The standard has no type for text, so states, enums and strings use the `string` variables that GTKWave introduced. The
file is a list of words between white space. A variable's name is therefore made an identifier, and a text stays one
word that starts with `s`, whatever it holds.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TextIO

from vcd import VCDWriter

from syncharts.traces.signal_values import json_text, printable, shortest_single
from syncharts.traces.steps import TraceInstant
from syncharts.translator.chart.elements import Chart, Region
from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, FLOAT, INTEGERS, TYPES
from syncharts.translator.data.durations import UNITS
from syncharts.translator.data.objects import Interface, Signal
from syncharts.translator.data.values import user_zero
from syncharts.translator.support.names import Namer, ascii_identifier

_VARIABLE_KINDS = {
    BOOLEAN: ("wire", 1),
    FLOAT: ("real", 64),
    DOUBLE: ("real", 64),
    # Viewers show an `integer` with its sign, and a `reg` without.
    **{name: ("integer" if row.signed else "reg", row.width or 0) for name, row in TYPES.items() if name in INTEGERS},
}
# The time scales that the standard allows, in nanoseconds, from the largest down.
_TIME_SCALES = {f"{count} {unit}": count * UNITS[unit] for unit in ("s", "ms", "us", "ns") for count in (100, 10, 1)}
_TEXT = ("string", 1)


class WaveformWriter:
    """Writes a wire for each signal's presence, a variable for its value, and a string for each region's state.

    A value is held while its signal is absent, and a sensor starts from zero.
    The wire `reset` is high in the first instant after a reset.
    """

    def __init__(self, out: TextIO, interface: Interface, chart: Chart | None) -> None:
        period = interface.period or UNITS["s"]
        scale = next(scale for scale, duration in _TIME_SCALES.items() if period % duration == 0)
        self._instant_length = period // _TIME_SCALES[scale]
        self._vcd = VCDWriter(out, timescale=scale, date="", version="syncharts")
        self._top = ascii_identifier(interface.name)
        self._namers: dict[tuple[str, ...], Namer] = {}
        self._time = 0
        self._after_reset = False
        self._reset = self._variable((), "reset", ("wire", 1), 0)
        self._inputs = self._signals("inputs", interface.inputs + interface.sensors)
        self._outputs = self._signals("outputs", interface.outputs)
        zeros = {sensor.name: user_zero(sensor.type) for sensor in interface.sensors if sensor.type}
        self._sensor_zeros = {name: zero for name, zero in zeros.items() if zero is not None}
        self._region_values: dict[str, tuple[Any, str]] = {}
        for state in chart.states if chart else ():
            for number, region in enumerate(state.regions, 1):
                variable = self._variable(("states",), _region_name(region, number), _TEXT, "")
                self._region_values |= {inner.path: (variable, printable(inner.name)) for inner in region.states}
        self._shown: dict[Any, Any] = {}

    def instant(self, instant: TraceInstant) -> None:
        # Only what was or is active gets touched, so that an instant does not cost the size of the model.
        shown: dict[Any, Any] = {self._reset: 1} if self._after_reset else {}
        is_first = self._after_reset or self._time == 0
        given = {**self._sensor_zeros, **instant.inputs} if is_first else instant.inputs
        for variables, signals in ((self._inputs, given), (self._outputs, instant.outputs or {})):
            for name, value in signals.items():
                wire, value_variable, type_name = variables[name]
                if wire is not None:
                    shown[wire] = 1
                if value_variable is not None:
                    self._vcd.change(value_variable, self._time, _vcd_value(value, type_name))
        shown.update(self._region_values[path] for path in instant.states or () if path in self._region_values)
        idle = {v: "" if isinstance(value, str) else 0 for v, value in self._shown.items() if v not in shown}
        for variable, value in (idle | shown).items():
            self._vcd.change(variable, self._time, value)
        if self._time == 0:
            self._vcd.flush()  # even if nothing changed, the initial values belong to time 0
        self._shown = shown
        self._time += self._instant_length
        was_reset, self._after_reset = self._after_reset, False
        if instant.repeat > 1 and was_reset:
            self.instant(replace(instant, repeat=instant.repeat - 1))
        else:
            self._time += self._instant_length * (instant.repeat - 1)

    def reset(self) -> None:
        self._after_reset = True

    def close(self) -> None:
        self._vcd.close(self._time)

    def _signals(self, scope: str, signals: list[Signal]) -> dict[str, tuple[Any, Any, str | None]]:
        """Declares the variables. For each name: the wire, the variable of the value, and the type."""
        # The wires come first, so that they keep the user's names.
        wires = {s: self._variable((scope,), s.name, ("wire", 1), 0) for s in signals if s.direction != "sensor"}
        variables = {}
        for signal in signals:
            value_variable = None
            if signal.type is not None:
                name = f"{signal.name}_value" if signal in wires else signal.name
                value_variable = self._variable((scope,), name, _VARIABLE_KINDS.get(signal.type, _TEXT), None)
            variables[signal.name] = (wires.get(signal), value_variable, signal.type)
        return variables

    def _variable(self, scope: tuple[str, ...], name: str, kind: tuple[str, int], initial: int | str | None) -> Any:
        identifier = self._namers.setdefault(scope, Namer()).fresh(ascii_identifier(name))
        return self._vcd.register_var((self._top, *scope), identifier, *kind, init=initial)


def _region_name(region: Region, number: int) -> str:
    owner = region.parent
    name = region.name or (f"region{number}" if len(owner.regions) > 1 else "")
    return "/".join(filter(None, [owner.path if owner.region else "", name])) or "state"


def _vcd_value(value: Any, type_name: str | None) -> Any:
    if type_name in _VARIABLE_KINDS:
        return shortest_single(value) if type_name == FLOAT else value
    return printable(value) if isinstance(value, str) else json_text(value)
