"""Host code in C as the mapping of Python values and callables that every engine takes."""

from __future__ import annotations

import os
import struct
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from syncharts.driver.code_generation import host_header_name
from syncharts.driver.loading import Loaded
from syncharts.host.c_errors import HostCodeError
from syncharts.host.c_project import CProject
from syncharts.host.c_server import Buffer, Server, Wanted
from syncharts.host.c_symbols import CSymbol, c_type, symbols_of
from syncharts.translator.backends.c.toolchain import ToolchainError
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, STRING, is_host_type, members_of
from syncharts.translator.data.values import from_user
from syncharts.translator.support.diagnostics import Location, ReactionError, Source, refusal

_NUMBERS = {
    "int": struct.Struct("=i"),
    "unsigned": struct.Struct("=I"),
    "float": struct.Struct("=f"),
    "double": struct.Struct("=d"),
}
_POINTER_SIZE = 16
# What a procedure may add to a string that it gets by reference: more than any STRLEN in use.
_STRING_HEADROOM = 1 << 16


class CValue:
    """A value of a host type: the bytes of the C object. It never changes.

    Equality is the host's `_eq_T`. The hash is that of the bytes, so that a search keeps apart the states that only
    `_eq_T` takes for the same.
    """

    __slots__ = ("_data", "_type", "host")

    def __init__(self, host: CHost, type_name: str, data: bytes) -> None:
        self.host, self._type, self._data = host, type_name, data

    def __bytes__(self) -> bytes:
        return self._data

    def __eq__(self, other: object) -> bool:
        if isinstance(other, CValue) and other._type != self._type:
            return False
        return self.host.equal(self._type, self, other) if other is None or isinstance(other, CValue) else False

    def __hash__(self) -> int:
        return hash(self._data)

    def __repr__(self) -> str:
        if self.host.defines(f"_{self._type}_to_text"):
            return self.host.to_text(self._type, self)
        return f"<{self._type} {self._data.hex()}>"


class CHost(Mapping[str, Any]):
    """Compiles the C files for what the models use, and gives the host objects by name. Raises ModelError.

    `project` has the files' paths. An engine holds None for a value of a host type that was never set. In C that is
    zero bytes.
    """

    def __init__(self, paths: Sequence[str], models: Sequence[Loaded]) -> None:
        model_file = models[0].interface.location.source.name
        self.project = CProject(paths, host_header_name(models[0]), os.path.dirname(model_file))
        self.symbols = symbols_of([model.program() for model in models])
        try:
            with tempfile.TemporaryDirectory() as folder:
                program, self._numbers = self.project.build_server(list(self.symbols.values()), Path(folder))
                self._start = partial(Server, program.read_bytes(), program.name)
            self._server: Server | None = self._start()
        except ToolchainError as error:
            raise refusal(Location(Source(paths[0], "")), f"the host code cannot run: {error}") from None
        except HostCodeError as error:
            raise refusal(Location(Source(paths[0], "")), f"the host code {error}") from None
        self._constants: dict[str, Any] = {}
        self._samples: dict[str, list[CValue]] = {}
        served = [self.symbols[name] for name in self._numbers]
        self._objects = dict.fromkeys(symbol.name for symbol in served if symbol.kind != "type")
        self._sizes: dict[str, int] = {}
        for symbol in served:
            if symbol.kind == "type":
                (size,) = self._request(symbol, [Buffer(_NUMBERS["int"].size, b"", Wanted.BYTES)])
                self._sizes[symbol.name] = self._value(INTEGER, size)

    def __iter__(self) -> Iterator[str]:
        return iter(self._objects)

    def __len__(self) -> int:
        return len(self._objects)

    def __contains__(self, name: object) -> bool:
        return name in self._objects

    def __getitem__(self, name: str) -> Any:
        if name not in self._objects:
            raise KeyError(name)
        if self.symbols[name].kind != "constant":
            return partial(self._call, self.symbols[name])
        if name not in self._constants:
            self._constants[name] = self._call_directly(name)
        return self._constants[name]

    def defines(self, name: str) -> bool:
        return name in self._numbers

    def equal(self, type_name: str, left: CValue | None, right: CValue | None) -> bool:
        """Compares by `_eq_T`. Without that the model compares no such values, and their text or bytes will do."""
        if self.defines(f"_eq_{type_name}"):
            return bool(self._call_directly(f"_eq_{type_name}", left, right))
        if self.defines(f"_{type_name}_to_text"):
            return self.to_text(type_name, left) == self.to_text(type_name, right)
        return self._bytes(type_name, left).rstrip(b"\0") == self._bytes(type_name, right).rstrip(b"\0")

    def to_text(self, type_name: str, value: CValue | None) -> str:
        return str(self._call_directly(f"_{type_name}_to_text", value))

    def from_text(self, type_name: str, text: str) -> CValue | None:
        """The value that `_text_to_T` makes of the text, or None if `_check_T` refuses it."""
        if "\0" in text or (
            self.defines(f"_check_{type_name}") and not self._call_directly(f"_check_{type_name}", text)
        ):
            return None
        value: CValue = self._call_directly(f"_text_to_{type_name}", None, text)
        return value

    def samples(self, type_name: str) -> list[CValue]:
        """Some values of a host type, for an analysis to try as inputs: its constants, and those that read as text."""
        if type_name not in self._samples:
            self._samples[type_name] = self._find_samples(type_name)
        return self._samples[type_name]

    def _find_samples(self, type_name: str) -> list[CValue]:
        constants = [s.name for s in self.symbols.values() if s.kind == "constant" and s.result == type_name]
        found: list[CValue | None] = [self[name] for name in constants]
        zero = CValue(self, type_name, bytes(self._sizes[type_name]))
        if self.defines(f"_check_{type_name}") and self.defines(f"_text_to_{type_name}"):
            found += [self.from_text(type_name, text) for text in self._sample_texts(type_name, [*found] or [zero])]
        return list({bytes(value): value for value in found if value is not None}.values()) or [zero]

    def _sample_texts(self, type_name: str, known: Sequence[CValue | None]) -> Iterator[str]:
        """Small numbers, and the texts of the known values with one digit changed."""
        yield from ("0", "1", "2", "-1")
        for value in known if self.defines(f"_{type_name}_to_text") else ():
            with suppress(ReactionError):
                text = self.to_text(type_name, value)
                places = [index for index, character in enumerate(text) if character.isdigit()][:8]
                yield text
                yield from (text[:index] + "01"[text[index] == "0"] + text[index + 1 :] for index in places)

    def _call_directly(self, name: str, *arguments: Any) -> Any:
        """A call that no engine makes, so its failure is turned into a ReactionError here."""
        try:
            return self._call(self.symbols[name], *arguments)
        except HostCodeError as error:
            raise ReactionError(self.symbols[name].location, str(error)) from None

    def _call(self, symbol: CSymbol, *arguments: Any) -> Any:
        """Calls a symbol. As `Host` requires, gives the result, the new value of one reference, or a tuple of them."""
        first_value = len(symbol.references)
        buffers = [
            self._reference_buffer(kind, value) for kind, value in zip(symbol.references, arguments, strict=False)
        ]
        for kind, value in zip(symbol.parameters, arguments[first_value:], strict=True):
            content = self._bytes(kind, value)
            buffers.append(Buffer(self._sizes.get(kind, len(content)), content))
        if symbol.result == STRING:
            buffers.append(Buffer(_POINTER_SIZE, b"", Wanted.POINTED_TEXT))
        elif symbol.result:
            buffers.append(self._reference_buffer(symbol.result, None))
        types = [symbol.result] if symbol.result else symbol.references
        results = tuple(map(self._value, types, self._request(symbol, buffers)))
        return results[0] if len(results) == 1 else results

    def _request(self, symbol: CSymbol, buffers: Sequence[Buffer]) -> list[bytes]:
        """One call in the server. After a crash, the next call starts a new server."""
        server, self._server = self._server or self._start(), None
        try:
            results = server.call(self._numbers[symbol.name], buffers)
        except HostCodeError as error:
            self._constants.clear()
            self._samples.clear()
            raise HostCodeError(f"the host's '{symbol.name}' {error}") from None
        self._server = server
        return results

    def _reference_buffer(self, type_name: str, value: Any) -> Buffer:
        """A buffer for the C code to write to, whose content is wanted back."""
        content = self._bytes(type_name, value)
        if type_name == STRING:
            return Buffer(len(content) + _STRING_HEADROOM, content, Wanted.TEXT)
        if not is_host_type(type_name):
            return Buffer(_NUMBERS[c_type(type_name)].size, content, Wanted.BYTES)
        return Buffer(self._sizes[type_name], content, Wanted.BYTES, self._numbers.get(f"_{type_name}", 0))

    def _bytes(self, type_name: str, value: Any) -> bytes:
        if value is None:
            return b""
        if type_name == STRING:
            if "\0" in value:
                raise HostCodeError("a string with a zero byte cannot be given to host code in C")
            return str(value).encode("utf-8", "surrogateescape")
        if not is_host_type(type_name):
            return _NUMBERS[c_type(type_name)].pack(from_user(value, type_name))
        if value.host is not self and self.defines(f"_text_to_{type_name}") and self.defines(f"_{type_name}_to_text"):
            value = self._call_directly(f"_text_to_{type_name}", None, repr(value))  # it may point into another process
        return bytes(value)

    def _value(self, type_name: str, data: bytes) -> Any:
        if type_name == STRING:
            return data.decode("utf-8", "surrogateescape")
        if is_host_type(type_name):
            return CValue(self, type_name, data)
        (number,) = _NUMBERS[c_type(type_name)].unpack(data)
        if members := members_of(type_name):
            return members[number if 0 <= number < len(members) else 0]
        return number != 0 if type_name == BOOLEAN else number
