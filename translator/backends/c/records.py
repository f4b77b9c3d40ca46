"""Instants as records of bytes, the form in which they pass between Python and the native engine's C.

A record has a byte for the status of each signal, then the values of the signals and the sensors, with no padding.
An integer has the bytes of the smallest C type that holds it, and so has the position of an enum.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from syncharts.translator.backends.c.c_types import is_sized, stdint_type
from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, FLOAT, INTEGER, STRING, members_of
from syncharts.translator.data.objects import Signal

STRING_SIZE = 1024

_CODES = {BOOLEAN: "?", INTEGER: "i", FLOAT: "f", DOUBLE: "d"}
_SIZED_CODES = {"int8_t": "b", "uint8_t": "B", "int16_t": "h", "uint16_t": "H", "int32_t": "i", "uint32_t": "I"}
_HANDLE = "i"  # for a value of a host type


def _code(type_name: str, string_size: int) -> str:
    if is_sized(type_name):
        return _SIZED_CODES[stdint_type(type_name)]
    return f"{string_size}s" if type_name == STRING else _CODES.get(type_name, _HANDLE)


class Record:
    """The layout of the records for some signals and sensors. `valued` has those with a value, in their order."""

    def __init__(self, signals: Sequence[Signal], sensors: Sequence[Signal], string_size: int) -> None:
        self.signals = signals
        self.valued = [signal for signal in (*signals, *sensors) if signal.type]
        self._codes = [_code(signal.type or "", string_size) for signal in self.valued]
        self._enums = {signal.name: members_of(signal.type) for signal in self.valued if members_of(signal.type)}
        self._struct = struct.Struct(f"={len(signals)}?{''.join(self._codes)}")
        self.size = self._struct.size
        self.strings = [signal for signal in self.valued if signal.type == STRING]
        self._status_at = {signal.name: index for index, signal in enumerate(signals)}
        self._value_at = {signal.name: index for index, signal in enumerate(self.valued, len(signals))}
        self._blank = [False] * len(signals) + [b"" if signal.type == STRING else 0 for signal in self.valued]
        self._fields = [(name, index, self._value_at.get(name, index)) for name, index in self._status_at.items()]

    def offsets(self) -> Iterator[tuple[Signal, int]]:
        """Each valued signal, with the offset of its value in bytes."""
        offset = len(self.signals)
        for signal, code in zip(self.valued, self._codes, strict=True):
            yield signal, offset
            offset += struct.calcsize(f"={code}")

    def pack(self, given: Mapping[str, Any]) -> bytes:
        """The record of an instant. Strings must be given as bytes."""
        fields, status_at, value_at = self._blank.copy(), self._status_at, self._value_at
        for name in given:
            if name in status_at:
                fields[status_at[name]] = True
            if name in value_at:
                fields[value_at[name]] = given[name]
        for name, members in self._enums.items():
            if name in given:
                fields[value_at[name]] = members.index(given[name])
        return self._struct.pack(*fields)

    def unpack(self, record: bytes) -> dict[str, Any]:
        """The signals that are present in a record, with their values."""
        fields = self._struct.unpack(record)
        present = {name: fields[value] for name, status, value in self._fields if fields[status]}
        for signal in self.strings:
            if signal.name in present:
                present[signal.name] = present[signal.name].partition(b"\0")[0].decode("utf-8", "surrogatepass")
        return self._with_members(present)

    def sensors(self, record: bytes) -> dict[str, Any]:
        fields = self._struct.unpack(record)
        sensed = {name: fields[index] for name, index in self._value_at.items() if name not in self._status_at}
        return self._with_members(sensed)

    def _with_members(self, values: dict[str, Any]) -> dict[str, Any]:
        """Replaces each position by the name of the member. As in the C, one past the last reads as the first."""
        for name, members in self._enums.items():
            if name in values:
                values[name] = members[values[name] if values[name] < len(members) else 0]
        return values
