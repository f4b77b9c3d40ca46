"""Generated code behind a driver in another process, so that a crash or a hang in it is only a verdict.

The driver holds no state of its own. A request is one line: a state (`-` for the first), then for each input 1 and any
value, or 0, then each sensor's value. The answer has a line for each thing that happens:

    O output [value]         A state            T event task        E message
    C number arguments...    a call of the host, to be answered with a line of results
    . terminated state       the end

Outputs, states and tasks go by their numbers. A float is its 64 bits in hexadecimal; a string is `x` and its UTF-8 in
hexadecimal; an enum is its position; a value of a host type is a number that stands for it.
"""

from __future__ import annotations

import shutil
import struct
import subprocess
import tempfile
import threading
from collections.abc import Hashable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple, assert_never

from syncharts.driver.loading import Loaded
from syncharts.translator.backends.c.header import TASK_EVENTS
from syncharts.translator.checking.safety.recorded_host import RecordedHost, value_key
from syncharts.translator.data.data_types import BOOLEAN, STRING, TypeFamily, row_of, zero_of
from syncharts.translator.data.evaluation import Evaluator
from syncharts.translator.data.objects import Constant, Function, Interface, Procedure
from syncharts.translator.data.values import from_user, to_user
from syncharts.translator.kernel.statements import Exec, ExecCase, walk
from syncharts.translator.support.diagnostics import ReactionError
from syncharts.verification.legs.transition_function import (
    BrokenTranslationError,
    Inputs,
    MissingToolError,
    Observation,
    Successor,
)

_TIMEOUT_SECONDS = 30
_SHOWN_LINES = 5


def require_tool(name: str) -> str:
    if not (path := shutil.which(name)):
        raise MissingToolError(f"{name} is not on the PATH")
    return path


def run_tool(command: Sequence[str], folder: Path) -> None:
    """Runs a compiler on generated text. Raises BrokenTranslationError if it rejects that."""
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if done.returncode:
        raise BrokenTranslationError(f"{Path(command[0]).name} rejects it{_excerpt(done.stdout + done.stderr)}")


def _excerpt(output: bytes) -> str:
    return "".join(f"\n    {line}" for line in output.decode(errors="replace").splitlines()[:_SHOWN_LINES])


class Driver:
    """A process that is asked line by line. It is ended when the stack closes, or if an answer takes too long."""

    def __init__(self, command: Sequence[str], folder: Path, stack: ExitStack) -> None:
        self._errors = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, stderr=self._errors)
        except OSError as error:
            raise BrokenTranslationError(f"cannot be started: {error.strerror}") from None
        assert self._process.stdin and self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout
        self._lines, self._is_waiting, self._has_hung = 0, False, False
        self._closed = threading.Event()
        stack.callback(self._close)
        threading.Thread(target=self._watchdog, daemon=True).start()

    def send(self, words: Sequence[str]) -> None:
        with suppress(OSError):  # the next answer tells why it has ended
            self._requests.write(f"{' '.join(words)}\n".encode())
            self._requests.flush()

    def receive(self) -> list[str]:
        self._is_waiting = True
        line = self._answers.readline()
        self._lines, self._is_waiting = self._lines + 1, False
        if not line:
            status = self._process.wait()
            self._errors.seek(0)
            reason = "does not answer" if self._has_hung else f"crashes with status {status}"
            raise BrokenTranslationError(reason + _excerpt(self._errors.read()))
        return line.decode(errors="replace").split()

    def _watchdog(self) -> None:
        stalled_at = None
        while not self._closed.wait(_TIMEOUT_SECONDS):
            if self._is_waiting and stalled_at == self._lines:
                self._has_hung = True
                self._process.kill()
            stalled_at = self._lines if self._is_waiting else None

    def _close(self) -> None:
        self._closed.set()
        self._process.kill()
        self._process.wait()
        self._answers.close()
        with suppress(OSError):
            self._requests.close()


class HostEntry(NamedTuple):
    """Something that a driver can ask of the host. `item` is the type's name for an equality."""

    kind: Literal["constant", "function", "procedure", "task", "equality"]
    item: Constant | Function | Procedure | str
    references: tuple[str, ...]
    parameters: tuple[str, ...]
    results: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.item if isinstance(self.item, str) else self.item.name


def host_entries(interface: Interface) -> list[HostEntry]:
    """All that a driver can ask of the host. The protocol numbers them by their place in this list."""
    entries = [HostEntry("constant", c, (), (), (c.type,)) for c in interface.constants if c.value is None]
    entries += [HostEntry("function", f, (), f.parameters, (f.result,)) for f in interface.functions]
    entries += [HostEntry("procedure", p, p.references, p.parameters, p.references) for p in interface.procedures]
    entries += [HostEntry("task", t, t.references, t.parameters, t.references) for t in interface.tasks]
    return entries + [HostEntry("equality", name, (), (name, name), (BOOLEAN,)) for name in interface.types]


def exec_cases(loaded: Loaded) -> list[ExecCase]:
    """The cases of all `exec` statements, in the order in which generated code numbers them."""
    return [
        case for statement in walk(loaded.program().body) if isinstance(statement, Exec) for case in statement.cases
    ]


class DrivenCode:
    """The transition function of code behind a Driver. A state is the driver's, with the sensors' last values."""

    tells_consulted = False

    def __init__(self, loaded: Loaded, driver: Driver, host: RecordedHost, *, reports_errors: bool) -> None:
        self.reports_errors = reports_errors
        self._inputs, self._sensors, self._outputs = (
            loaded.interface.inputs,
            loaded.interface.sensors,
            loaded.interface.outputs,
        )
        # The interface that reports no errors has no states either.
        self._paths = [state.path for state in loaded.state_names[1:]] if loaded.chart and reports_errors else None
        self._tasks = [case.signal.name for case in exec_cases(loaded)]
        self._entries = host_entries(loaded.interface)
        self._driver, self._host, self._evaluator = driver, host, Evaluator(host)
        self._host_values: list[Any] = [None]
        self._handles: dict[Hashable, int] = {value_key(None): 0}

    def react(self, state: Any, inputs: Inputs) -> Successor:
        saved, sensed = state or ("-", [self._encode(s.type or "", zero_of(s.type or "")) for s in self._sensors])
        words = [saved]
        for signal in self._inputs:
            words.append("1" if signal.name in inputs else "0")
            if signal.type and signal.name in inputs:
                words.append(self._encode(signal.type, from_user(inputs[signal.name], signal.type)))
        sensed = [
            self._encode(sensor.type or "", from_user(inputs[sensor.name], sensor.type))
            if sensor.name in inputs
            else last
            for sensor, last in zip(self._sensors, sensed, strict=True)
        ]
        self._driver.send([*words, *sensed])
        observation, saved = self._read_answer()
        return Successor(observation, (saved, tuple(sensed)))

    def _read_answer(self) -> tuple[Observation, str]:
        outputs: dict[str, Any] = {}
        active, tasks, errors, repeated = list[str](), list[tuple[str, str]](), list[str](), list[str]()
        while (words := self._driver.receive())[0] != ".":
            match words:
                case ["O", number, *value]:
                    signal = self._outputs[int(number)]
                    repeated += [signal.name] * (signal.name in outputs)
                    outputs[signal.name] = (
                        to_user(self._decode(signal.type, value[0]), signal.type) if signal.type else True
                    )
                case ["A", number] if self._paths is not None:
                    active.append(self._paths[int(number)])
                case ["T", event, number]:
                    tasks.append((TASK_EVENTS[int(event)], self._tasks[int(number)]))
                case ["E", message]:
                    errors.append(self._decode(STRING, message))
                case ["C", number, *arguments]:
                    self._driver.send(self._serve(self._entries[int(number)], arguments, errors))
                case _:
                    raise BrokenTranslationError(f"prints {' '.join(words)!r}")
        calls = self._host.take_calls()
        if repeated:
            raise BrokenTranslationError(f"reports the output {repeated[0]} twice")
        shown = None if self._paths is None else active
        return Observation(outputs, words[1] == "1", shown, tasks, calls, next(iter(errors), None)), words[2]

    def _serve(self, entry: HostEntry, words: list[str], errors: list[str]) -> list[str]:
        """Answers a call of the host. The code cannot be stopped halfway, so after an error it gets zeros."""
        types = (*entry.references, *entry.parameters)
        arguments = [self._decode(type_name, word) for type_name, word in zip(types, words, strict=True)]
        try:
            results = self._call(entry.item, arguments)
        except ReactionError as error:
            errors.append(error.message)
            results = [zero_of(type_name) for type_name in entry.results]
        return [self._encode(type_name, value) for type_name, value in zip(entry.results, results, strict=True)]

    def _call(self, item: Constant | Function | Procedure | str, arguments: list[Any]) -> Sequence[Any]:
        match item:
            case Constant():
                return [self._evaluator.host_constant(item)]
            case Function():
                return [self._evaluator.apply(item, arguments, item.location)]
            case Procedure():
                return self._evaluator.call(item, arguments, item.location)
            case str():
                return [arguments[0] == arguments[1]]
            case _:
                assert_never(item)

    def _encode(self, type_name: str, value: Any) -> str:
        if (row := row_of(type_name)) is None:
            handle = self._handles.setdefault(value_key(value), len(self._host_values))
            self._host_values += [value] * (handle == len(self._host_values))
            return str(handle)
        match family := row.family:
            case TypeFamily.INTEGER | TypeFamily.BOOLEAN | TypeFamily.ENUM:
                return str(int(value))
            case TypeFamily.REAL:
                return struct.pack(">d", value).hex()
            case TypeFamily.STRING:
                return "x" + str(value).encode("utf-8", "surrogateescape").hex()
            case _:
                assert_never(family)

    def _decode(self, type_name: str, word: str) -> Any:
        try:
            if (row := row_of(type_name)) is None:
                return self._host_values[int(word)]
            match family := row.family:
                case TypeFamily.INTEGER:
                    return int(word)
                case TypeFamily.ENUM:
                    return row.values.index(int(word))
                case TypeFamily.BOOLEAN:
                    return (False, True)[int(word)]
                case TypeFamily.REAL:
                    return struct.unpack(">d", bytes.fromhex(word))[0]
                case TypeFamily.STRING:
                    return bytes.fromhex(word[1:]).decode("utf-8", "surrogateescape")
                case _:
                    assert_never(family)
        except (ValueError, IndexError):
            raise BrokenTranslationError(f"gives {word} as a value of type {type_name}") from None
