"""Monitors: one or more engines run in lockstep, whose instants give named events such as "outputs differ".

state_exploration.py drives them. composition.py has the same events as literals of a circuit.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple, Protocol, runtime_checkable

from syncharts.translator.checking.safety.recorded_host import HostCall, RecordedHost, same_calls
from syncharts.translator.data.engine_protocol import Engine, TaskEvent
from syncharts.translator.data.values import DIVISION_BY_ZERO
from syncharts.translator.support.diagnostics import Location, ReactionError

# The names of events contain a space, so they cannot clash with the user's outputs.
OUTPUTS_DIFFER, ONE_TERMINATES, ALARM, FAILS = "outputs differ", "one terminates", "an alarm", "it fails"
# Of circuits only: where both emit a value twice, the values that they drop differ.
DROPPED_VALUES_DIFFER = "dropped values differ"


class ExcludedError(ReactionError):
    """An engine raises it for an instant that breaks an assumption. It is no error of the model's."""


def error_event(message: str, location: Location) -> str:
    """The event of a run-time error. Each division has its own, and so has each signal that is emitted twice."""
    return f"{message} at {location}" if message == DIVISION_BY_ZERO else message


class Explorable(Engine, Protocol):
    """An engine whose state can be saved and restored."""

    def snapshot(self) -> Hashable:
        """The state between two instants. Equal snapshots behave alike."""

    def restore(self, snapshot: Hashable) -> None:
        """Also of use after a failed instant."""

    def consulted(self) -> Iterable[str]:
        """At least the pure inputs whose status had any part in the last instant, or in the state that it left."""


class Tolerant(Explorable, Protocol):
    """An engine that goes on after a division by zero or a second emission, as hardware does."""

    errors: list[ReactionError]


class Monitor(Protocol):
    """What a search runs. `step` runs one instant and gives its events; the other methods are those of Explorable.

    After a step in which the model has `failed`, only `reset` and `restore` are of use. An instant that breaks an
    assumption counts as failed, and has no events.
    """

    failed: bool

    def step(self, inputs: Mapping[str, Any]) -> Collection[str]: ...

    def reset(self) -> None: ...

    def snapshot(self) -> Hashable: ...

    def restore(self, snapshot: Any) -> None: ...

    def consulted(self) -> Iterable[str]: ...


@runtime_checkable
class Repeating(Protocol):
    """A monitor that can pass many equal instants at once. Without it, a long run is replayed instant by instant.

    `work` counts the instants that `repeat` has really run.
    """

    work: int

    def repeat(self, inputs: Mapping[str, Any], most: int, wanted: Set[str]) -> int:
        """Passes up to `most` instants with these inputs, and returns how many.

        None of them may have a `wanted` event, or fail. Passing none is always right.
        """


class Seen(NamedTuple):
    """The observable result of one instant. If the engine has `stopped` at its `error`, the other fields are empty."""

    outputs: dict[str, Any]
    terminated: bool
    tasks: list[TaskEvent]
    error: ReactionError | None = None
    stopped: bool = False
    calls: Sequence[HostCall] = ()


def see(engine: Engine, inputs: Mapping[str, Any]) -> Seen:
    try:
        return Seen(engine.react(inputs), engine.terminated(), engine.task_events())
    except ReactionError as error:
        return Seen({}, terminated=False, tasks=[], error=error, stopped=True)


def see_past_errors(engine: Tolerant, inputs: Mapping[str, Any], host: RecordedHost) -> Seen:
    seen = see(engine, inputs)
    return seen._replace(error=next(iter(engine.errors), seen.error), calls=host.take_calls())


def same_outputs(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    """Whether the outputs are equal, with NaN equal to itself."""
    return first == second or (
        first.keys() == second.keys()
        and all(one == second[name] or (one != one and second[name] != second[name]) for name, one in first.items())
    )


class _Product:
    """The synchronous product of some engines: its state is the tuple of theirs."""

    def __init__(self, *engines: Explorable) -> None:
        self._engines = engines
        self.failed = False

    def reset(self) -> None:
        for engine in self._engines:
            engine.reset()

    def snapshot(self) -> Hashable:
        return tuple([engine.snapshot() for engine in self._engines])

    def restore(self, snapshot: Any) -> None:
        for engine, own in zip(self._engines, snapshot, strict=True):
            engine.restore(own)


class Pair(_Product):
    """Compares two engines on the same inputs and host. `seen` is what each did in the last instant.

    They must have errors in the same instants, and go on alike after them.
    """

    def __init__(self, first: Tolerant, second: Tolerant, host: RecordedHost) -> None:
        super().__init__(first, second)
        self._pair, self._host = (first, second), host

    def step(self, inputs: Mapping[str, Any]) -> Collection[str]:
        first, second = self.seen = [see_past_errors(engine, inputs, self._host) for engine in self._pair]
        self.failed = first.stopped or second.stopped
        events = [] if first.terminated == second.terminated else [ONE_TERMINATES]
        if (
            (bool(first.error), first.stopped) != (bool(second.error), second.stopped)
            or not same_outputs(first.outputs, second.outputs)
            or sorted(first.tasks) != sorted(second.tasks)
            or not same_calls(first.calls, second.calls)
        ):
            events.append(OUTPUTS_DIFFER)
        return events

    def consulted(self) -> Iterable[str]:
        return [name for engine in self._engines for name in engine.consulted()]


class Alone(_Product):
    """Monitors one engine, each of whose outputs is an event."""

    def step(self, inputs: Mapping[str, Any]) -> Collection[str]:
        seen = see(self._engines[0], inputs)
        self.failed = seen.error is not None
        return seen.outputs

    def consulted(self) -> Iterable[str]:
        return self._engines[0].consulted()


class Failing(Alone):
    """Monitors one engine for run-time errors, each of which gives FAILS and its own event, if that is among `known`.

    If `known` is None, every error counts.
    """

    def __init__(self, engine: Explorable, known: Collection[str] | None) -> None:
        super().__init__(engine)
        self._known = known
        self.error: ReactionError | None = None

    def step(self, inputs: Mapping[str, Any]) -> Collection[str]:
        self.error = error = see(self._engines[0], inputs).error
        self.failed = error is not None
        event = error_event(error.message, error.location) if error and not isinstance(error, ExcludedError) else None
        return (FAILS, event) if event and (self._known is None or event in self._known) else ()


class ObserverInput(NamedTuple):
    """The sources of an observer's input, which is present if one of them is given, emitted, or a resting state.

    A valued input has a single input or output as its source.
    """

    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    states: frozenset[int] = frozenset()


class Observed(_Product):
    """A model and its observer. Any output of the observer is an alarm, and so is its failure."""

    def __init__(self, model: Explorable, observer: Explorable, observer_inputs: Mapping[str, ObserverInput]) -> None:
        super().__init__(model, observer)
        self._observer_inputs = observer_inputs
        self._observed_inputs = [name for source in observer_inputs.values() for name in source.inputs]

    def step(self, inputs: Mapping[str, Any]) -> Collection[str]:
        model, observer = self._engines
        seen = see(model, inputs)
        self.failed = seen.error is not None
        if self.failed:
            return ()
        resting, passed = model.resting_states(), {}
        for name, source in self._observer_inputs.items():
            values = [seen.outputs[one] for one in source.outputs if one in seen.outputs]
            values += [inputs[one] for one in source.inputs if one in inputs]
            if values or not source.states.isdisjoint(resting):
                passed[name] = values[0] if values else True
        self.verdict = see(observer, passed)
        self.failed = self.verdict.error is not None
        return (ALARM,) if self.verdict.outputs or self.failed else ()

    def consulted(self) -> Iterable[str]:
        return [*self._engines[0].consulted(), *self._observed_inputs]
