"""The `native` engine: the C of the struct API, compiled by the system's compiler and called through ctypes."""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from ctypes import c_int, c_size_t, c_ulonglong, c_void_p
from typing import Any, Generic, TypeVar

from syncharts.translator.backends.c.c_text import encoded, source
from syncharts.translator.backends.c.callbacks import CALLBACK_DECLARATIONS, CallingBack
from syncharts.translator.backends.c.header import TASK_EVENTS
from syncharts.translator.backends.c.native_driver import driver_source
from syncharts.translator.backends.c.records import STRING_SIZE, Record
from syncharts.translator.backends.c.toolchain import ToolchainError, load_library
from syncharts.translator.data.engine_protocol import TaskEvent
from syncharts.translator.data.states import StateName
from syncharts.translator.sequential.code import Code
from syncharts.translator.support.diagnostics import Location, ReactionError, Report, refusal

_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "run_size": (c_size_t,),
    "run_status": (c_int, c_void_p),
    "run_terminated": (c_int, c_void_p),
    "run_events": (c_void_p, c_void_p),
    "run_reset": (c_int, c_void_p),
    "run_active": (c_int, c_void_p, c_void_p),
    "run_allowed": (c_size_t, c_void_p, c_size_t),
    "run_many": (c_size_t, c_void_p, c_void_p, c_void_p, c_size_t),
    "run_loop": (c_ulonglong, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p, c_int, c_void_p, c_ulonglong),
}
_MEMO_ENTRIES = 4096
_BATCH_BYTES = 1 << 20
_LOOPED_INSTANTS = 1 << 24  # in one call, so that Ctrl-C need not wait
_ADVICE = "use the python engine"

Key = TypeVar("Key")
Result = TypeVar("Result")


class NativeProgram:
    """A model compiled and loaded as a shared library, which any number of engines can share. Raises ModelError."""

    def __init__(self, code: Code, states: Sequence[StateName], dialect: type[CallingBack] = CallingBack) -> None:
        self.interface = interface = code.interface
        report = Report()
        instance = dialect(code, states, report)
        report.raise_errors()
        self.state_count = len(states)
        self.faults = list(instance.faults)
        self.events = [(event, task.signal.name) for task in code.tasks for event in TASK_EVENTS]
        self.string_size = max(STRING_SIZE, instance.longest_literal() + 1)
        self.inputs = Record(interface.inputs, interface.sensors, self.string_size)
        self.outputs = Record(interface.outputs, [], self.string_size)
        self.sites, self.handle_count = instance.sites, len(instance.handles)
        self.calls_back = bool(self.sites or interface.types)
        lines = [f"#define {instance.string_size} {self.string_size}"]
        lines += [line for line in instance.declarations if not line.startswith('#include "')]
        lines += [CALLBACK_DECLARATIONS] * self.calls_back
        lines += [*instance.definitions, driver_source(instance, self.inputs, self.outputs)]
        if self.calls_back:
            lines.append(instance.driver(self.inputs.size, self.outputs.size))
        try:
            self.library = load_library(source(lines))
        except ToolchainError as error:
            message = f"the native engine cannot run: {error}"
            raise refusal(Location(interface.location.source), message, f"{_ADVICE}, which needs no compiler") from None
        for name, (result, *parameters) in _SIGNATURES.items():
            getattr(self.library, name).restype, getattr(self.library, name).argtypes = result, parameters


class _Memo(dict[Key, Result], Generic[Key, Result]):
    """A bounded cache for packing or unpacking records, since most instants of a trace are like earlier ones."""

    def __init__(self, compute: Callable[[Key], Result], record: Record) -> None:
        self._compute = compute
        self._capacity = min(_MEMO_ENTRIES, _BATCH_BYTES // (record.size + 1))

    def __missing__(self, key: Key) -> Result:
        if len(self) >= self._capacity:
            self.clear()
        result = self[key] = self._compute(key)
        return result


class NativeEngine:
    """One instance of a NativeProgram that has no host code.

    In a batch, a ReactionError has the position of the failed instant, counted from 1, as its `instant`.
    """

    def __init__(self, program: NativeProgram, size: int = 0, run_many: Callable[..., int] | None = None) -> None:
        """A subclass may have more C around the driver's: a larger struct of that `size`, and its own `run_many`."""
        self._program = program
        self.inputs, self.outputs = inputs, outputs = program.inputs, program.outputs
        self._library = program.library
        self._run_many = run_many or program.library.run_many
        self._state_size = self._library.run_size()
        self._run = (ctypes.c_longdouble * (max(size, self._state_size) // ctypes.sizeof(ctypes.c_longdouble) + 1))()
        self._record: Callable[[Mapping[str, Any]], bytes] = inputs.pack
        self._one_output = ctypes.create_string_buffer(outputs.size)
        self._states = (c_int * program.state_count)()
        self._packed = _Memo[tuple[str, ...], bytes](lambda names: inputs.pack(dict.fromkeys(names)), inputs)
        self._unpacked = _Memo[tuple[bytes], dict[str, Any]](lambda record: outputs.unpack(record[0]), outputs)
        self._sensor_names = [sensor.name for sensor in program.interface.sensors]
        self.reset()

    def reset(self) -> None:
        self._sensors: dict[str, Any] = {}
        if status := self._library.run_reset(self._run):
            raise self._failure(status, 0)

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        record = self._pack(inputs) if self.inputs.valued else self._packed[tuple(inputs)]
        if not self._run_many(self._run, record, self._one_output, 1):
            raise self._failure(self._library.run_status(self._run), 1)
        return self._unpacked[self._one_output.raw,].copy()

    def react_many(self, batch: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
        results: list[dict[str, Any]] = []
        # An instant with a string may be refused on its way in, and those before it must have run by then.
        step = 1 if self.inputs.strings else _BATCH_BYTES // (self.inputs.size + self.outputs.size + 1) + 1
        try:
            for start in range(0, len(batch), step):
                results += self._react_part(batch[start : start + step])
        except ReactionError as error:
            error.instant = len(results) + max(error.instant, 1)
            raise
        return results

    def _react_part(self, batch: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
        records = map(self._pack, batch) if self.inputs.valued else map(self._packed.__getitem__, map(tuple, batch))
        size = self.outputs.size
        outputs = bytearray(size * len(batch))
        self._react_records(b"".join(records), outputs, len(batch))
        if not size:
            return [{} for _ in batch]
        return list(map(dict.copy, map(self._unpacked.__getitem__, struct.iter_unpack(f"{size}s", outputs))))

    def loop(self, inputs: Mapping[str, Any], most: int, *, same_outputs: bool, same_states: bool) -> int:
        """Runs the last instant up to `most` times more, in C, and stops before one that fails or differs."""
        size, record, passed = ctypes.sizeof(self._run), self._pack(inputs), 0
        spare = (ctypes.c_longdouble * (3 * len(self._run) + self.outputs.size + 1))()
        many = None if self._run_many is self._library.run_many else self._run_many
        arguments = self._run, size, many, record, self._one_output if same_outputs else None, same_states, spare
        while passed < most:
            count, before = min(most - passed, _LOOPED_INSTANTS), bytes(self._run)
            done = self._library.run_loop(*arguments, count)
            passed += done
            if done < count:
                break
            if bytes(self._run) == before:
                passed += (most - passed) // count * count
        return passed

    def allowed(self, inputs: memoryview, count: int) -> int:
        """How many of the records come before the first that breaks a relation."""
        return int(self._library.run_allowed(_address(inputs), count))

    def react_packed(self, inputs: memoryview, outputs: memoryview, count: int) -> None:
        """Runs `count` instants, from a buffer of input records into a buffer of output records."""
        self._react_records(inputs, outputs, count)
        if count and self._sensor_names:
            self._sensors = self.inputs.sensors(bytes(inputs[-self.inputs.size :]))

    def _react_records(self, inputs: bytes | memoryview, outputs: bytearray | memoryview, count: int) -> None:
        done = self._run_many(self._run, _address(inputs), _address(outputs), count)
        if done < count:
            raise self._failure(self._library.run_status(self._run), done + 1)

    def terminated(self) -> bool:
        return bool(self._library.run_terminated(self._run))

    def resting_states(self) -> set[int]:
        return set(self._states[: self._library.run_active(self._run, self._states)])

    def task_events(self) -> list[TaskEvent]:
        flags = ctypes.string_at(self._library.run_events(self._run), len(self._program.events))
        return [event for event, flag in zip(self._program.events, flags, strict=True) if flag]

    def consulted(self) -> Iterable[str]:
        """All inputs, since compiled code does not tell which ones it looks at."""
        return [signal.name for signal in self._program.interface.inputs]

    def snapshot(self) -> Hashable:
        """The state between two instants. Equal snapshots behave alike."""
        return ctypes.string_at(self._run, self._state_size), tuple(self._sensors.items())

    def restore(self, snapshot: Any) -> None:
        memory, sensors = snapshot
        ctypes.memmove(self._run, memory, len(memory))
        self._sensors = dict(sensors)

    def _pack(self, inputs: Mapping[str, Any]) -> bytes:
        """The record of an instant. A sensor that is not given keeps its last value."""
        for signal in self.inputs.strings:
            if signal.name in inputs:
                text = self._encoded_string(inputs[signal.name], f"this value of '{signal.name}'", signal.location)
                inputs = {**inputs, signal.name: text}
        if self._sensor_names:
            inputs = {**self._sensors, **inputs}
            self._sensors = {name: inputs[name] for name in self._sensor_names if name in inputs}
        return self._record(inputs)

    def _encoded_string(self, string: str, what: str, location: Location) -> bytes:
        """The string as UTF-8. Raises ReactionError if C cannot hold it."""
        text, longest = encoded(string), self._program.string_size - 1
        if len(text) > longest or 0 in text:
            message = f"the native engine takes strings of at most {longest} bytes, none of them zero"
            raise ReactionError(location, f"{message}; for {what}, {_ADVICE}")
        return text

    def _failure(self, status: int, position: int) -> BaseException:
        message, location = self._program.faults[status - 1]
        error = ReactionError(location, message)
        error.instant = position
        return error


def _address(buffer: bytes | bytearray | memoryview) -> object:
    """The buffer as ctypes takes it for a pointer. It is copied only if it is read-only and no whole `bytes`."""
    view = memoryview(buffer)
    if not view.readonly:
        return (ctypes.c_char * view.nbytes).from_buffer(view)
    return view.obj if isinstance(view.obj, bytes) and len(view.obj) == view.nbytes else view.tobytes()
