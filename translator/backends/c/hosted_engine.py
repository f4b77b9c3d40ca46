"""The native engine for a model with host code, which the compiled C calls back. callbacks.py has the C side."""

from __future__ import annotations

import ctypes
from collections.abc import Generator, Hashable, Mapping, Sequence
from ctypes import c_char_p, c_double, c_int, c_int32, c_size_t, c_uint32, c_void_p
from typing import Any, assert_never

from syncharts.translator.backends.c.callbacks import CallbackSite, TaskCode, slot_member
from syncharts.translator.backends.c.native_engine import NativeEngine, NativeProgram
from syncharts.translator.data.data_types import BOOLEAN, STRING, is_host_type
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.evaluation import Evaluator
from syncharts.translator.data.objects import Constant, Function, Procedure
from syncharts.translator.flow.flow_graph import TaskSite
from syncharts.translator.support.diagnostics import Location, ReactionError

_SERVE = ctypes.CFUNCTYPE(c_int, c_int)
# Values that the model no longer holds are dropped when there are this many, and between runs of this many instants.
_SPARE_VALUES = 1024


class _Slot(ctypes.Union):
    _fields_ = (("integer", c_int32), ("natural", c_uint32), ("real", c_double), ("text", c_char_p))


class HostedEngine(NativeEngine):
    """A NativeEngine that calls the host as the interpreters do, with the same checks and the same errors.

    `_values` is the table of handles: C holds a value of a host type as its index there.
    """

    def __init__(self, program: NativeProgram, host: Host | None) -> None:
        library = program.library
        library.hosted_size.restype = library.hosted_many.restype = c_size_t
        library.hosted_many.argtypes = c_void_p, c_void_p, c_void_p, c_size_t
        self._evaluator = Evaluator(host)
        self._sites = program.sites
        self._slots = (_Slot * max((len(site.arguments) + 1 for site in self._sites), default=1))()
        # C reads a site's strings after the call has returned.
        self._texts: dict[tuple[int, int], bytes] = {}
        self._error: BaseException | None = None
        self._is_looping = False
        server = self._serve()
        next(server)
        self._callback = _SERVE(server.send)
        self._handle_inputs = [s.name for s in program.inputs.valued if is_host_type(s.type or "")]
        self._handle_outputs = [s.name for s in program.outputs.valued if is_host_type(s.type or "")]
        super().__init__(program, library.hosted_size(), library.hosted_many)
        self._record = self._with_handles
        offsets = (c_size_t * program.handle_count).in_dll(library, "hosted_handles")
        self._handles = [c_int32.from_buffer(self._run, offset) for offset in offsets]

    def reset(self) -> None:
        self._sensors = {}
        self._values: list[Any] = [None]
        self._results: dict[TaskSite, tuple[Any, ...]] = {}
        if status := self._library.hosted_reset(self._run, self._callback, self._slots):
            raise self._failure(status, 0)

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        if len(self._values) > len(self._handles) + _SPARE_VALUES:
            self._drop_unused_values()
        outputs = super().react(inputs)
        for name in self._handle_outputs:
            if name in outputs:
                outputs[name] = self._values[outputs[name]]
        return outputs

    def react_many(self, batch: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
        results: list[dict[str, Any]] = []
        try:
            results.extend(map(self.react, batch))
        except ReactionError as error:
            error.instant = len(results) + 1
            raise
        return results

    def react_packed(self, inputs: memoryview, outputs: memoryview, count: int) -> None:
        for start in range(0, count, _SPARE_VALUES):
            self._drop_unused_values()
            end = min(start + _SPARE_VALUES, count)
            given = inputs[start * self.inputs.size : end * self.inputs.size]
            try:
                super().react_packed(given, outputs[start * self.outputs.size : end * self.outputs.size], end - start)
            except ReactionError as error:
                error.instant += start
                raise

    def loop(self, inputs: Mapping[str, Any], most: int, *, same_outputs: bool, same_states: bool) -> int:
        """A call of the host is refused, so the loop takes back that instant and stops."""
        self._is_looping = True
        try:
            passed = super().loop(inputs, most, same_outputs=same_outputs, same_states=same_states)
        finally:
            self._is_looping = False
        error, self._error = self._error, None
        if error:  # Ctrl-C
            raise error
        return passed

    def snapshot(self) -> Hashable:
        self._drop_unused_values()
        return super().snapshot(), tuple(self._values), tuple(self._results.items())

    def restore(self, snapshot: Any) -> None:
        own, values, results = snapshot
        super().restore(own)
        self._values, self._results = list(values), dict(results)

    def _drop_unused_values(self) -> None:
        """Compacts the table to the values that the instance holds, in order, so equal states have equal bytes."""
        self._values = [None, *(self._values[handle.value] for handle in self._handles)]
        for number, handle in enumerate(self._handles, 1):
            handle.value = number

    def _handle(self, value: Any) -> int:
        self._values.append(value)
        return len(self._values) - 1

    def _with_handles(self, inputs: Mapping[str, Any]) -> bytes:
        handles = {name: self._handle(inputs[name]) for name in self._handle_inputs if name in inputs}
        return self.inputs.pack({**inputs, **handles})

    def _failure(self, status: int, position: int) -> BaseException:
        error, self._error = self._error, None
        if isinstance(error, ReactionError):
            error.instant = position
        return error or super()._failure(status, position)

    def _serve(self) -> Generator[bool, int, None]:
        """The callback, as a generator: it is sent the number of a site, and yields whether the call succeeded.

        No exception may leave a callback. A generator resumes inside its `try`, so it also catches a Ctrl-C that came
        while the C ran, which a function would get before its first line.
        """
        succeeded = True
        while True:
            try:
                while True:
                    site = yield succeeded
                    succeeded = not self._is_looping
                    if succeeded:
                        self._call(site)
            except GeneratorExit:
                return
            except BaseException as error:
                self._error, succeeded = error, False

    def _call(self, number: int) -> None:
        site = self._sites[number]
        arguments = [self._read(slot, kind) for slot, kind in zip(self._slots, site.arguments, strict=False)]
        for index, (kind, value) in enumerate(zip(site.results, self._run_site(site, arguments), strict=True)):
            if kind == STRING:
                value = self._texts[number, index] = self._encoded_string(
                    value, "this value from the host", _place(site)
                )
            setattr(self._slots[index], slot_member(kind), self._handle(value) if is_host_type(kind) else value)

    def _read(self, slot: _Slot, kind: str) -> Any:
        value = getattr(slot, slot_member(kind))
        if kind == STRING:
            return value.decode("utf-8", "surrogatepass")
        return bool(value) if kind == BOOLEAN else self._values[value] if is_host_type(kind) else value

    def _run_site(self, site: CallbackSite, arguments: list[Any]) -> tuple[Any, ...]:
        evaluator, subject = self._evaluator, site.subject
        match subject:
            case None:
                return (bool(arguments[0] == arguments[1]),)
            case Constant():
                return (evaluator.host_constant(subject),)
            case Function():
                return (evaluator.apply(subject, arguments, subject.location),)
            case Procedure():
                return evaluator.call(subject, arguments, subject.location)
            case TaskCode():
                return self._run_task(subject, arguments)
            case _:
                assert_never(subject)

    def _run_task(self, code: TaskCode, arguments: list[Any]) -> tuple[Any, ...]:
        call = code.task.call
        match code.kind:
            case "start":
                if call.procedure.name in self._evaluator.host:
                    self._results[code.task] = self._evaluator.call(call.procedure, arguments, call.location)
                return ()
            case "return":
                if code.task not in self._results:
                    message = f"the task '{call.procedure.name}' returns, and the host provides no code for its results"
                    raise ReactionError(call.location, message)
                return self._results.pop(code.task)
            case _:
                assert_never(code.kind)


def _place(site: CallbackSite) -> Location:
    assert site.subject is not None
    return site.subject.task.call.location if isinstance(site.subject, TaskCode) else site.subject.location
