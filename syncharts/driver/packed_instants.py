"""Checking the buffers of `Simulator.run_packed`."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeGuard

from syncharts.translator.data.data_types import is_host_type
from syncharts.translator.support.usage_errors import UsageError

if TYPE_CHECKING:
    from typing_extensions import Buffer

    from syncharts.translator.backends.c.native_engine import NativeEngine


def packed_batch(engine: object, inputs: Buffer, outputs: Buffer) -> tuple[NativeEngine, memoryview, memoryview, int]:
    """The engine, both buffers as bytes, and how many records each holds."""
    if _is_native(getattr(engine, "inner", None)):
        raise UsageError("packed instants cannot be checked against assertions; make the simulator with asserts=False")
    if not _is_native(engine):
        raise UsageError("only the native engine runs packed instants")
    if strings := engine.inputs.strings + engine.outputs.strings:
        raise UsageError(f"a packed instant cannot hold the string '{strings[0].name}'")
    for signal in (*engine.inputs.valued, *engine.outputs.valued):
        if signal.type and is_host_type(signal.type):
            raise UsageError(f"a packed instant cannot hold '{signal.name}', which has the host type '{signal.type}'")
    given, wanted = _as_bytes(inputs), _as_bytes(outputs)
    if wanted.readonly:
        raise TypeError("the buffer for the outputs must be writable")
    sizes = engine.inputs.size, engine.outputs.size
    count = len(given) // sizes[0] if sizes[0] else len(wanted) // max(sizes[1], 1)
    if (len(given), len(wanted)) != (count * sizes[0], count * sizes[1]):
        raise UsageError(
            f"an instant takes {sizes[0]} bytes of inputs and {sizes[1]} of outputs,"
            f" which does not fit buffers of {len(given)} and {len(wanted)}"
        )
    return engine, given, wanted, count


def _is_native(engine: object) -> TypeGuard[NativeEngine]:
    """Tests for the method, not the class, so that a simulator need not import the C back end."""
    return hasattr(engine, "react_packed")


def _as_bytes(buffer: Buffer) -> memoryview:
    view = memoryview(buffer)
    return view.cast("B") if view.nbytes else memoryview(bytearray())
