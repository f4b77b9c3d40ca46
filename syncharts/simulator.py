"""The public `Simulator`: it wraps an engine, checks the inputs of each instant, and counts instants."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NoReturn

from syncharts.driver.engines import INTERPRETERS, EngineName
from syncharts.driver.packed_instants import packed_batch
from syncharts.driver.repeating import Looping, restorable
from syncharts.host.c_errors import HostCodeError
from syncharts.traces.ports import Ports
from syncharts.translator.data.acceleration import WORTH_ACCELERATING, Repetition
from syncharts.translator.data.affine_integers import pinned
from syncharts.translator.data.states import active_paths
from syncharts.translator.support.diagnostics import Location, ReactionError, Source
from syncharts.translator.support.stack_size import large_stack

if TYPE_CHECKING:
    from typing_extensions import Buffer

    from syncharts.driver.loading import Loaded
    from syncharts.host.text_conversion import TextConversion
    from syncharts.translator.data.engine_protocol import Engine, Host

_NO_INPUTS: Mapping[str, Any] = MappingProxyType({})
_INPUTS = Source("<inputs>", "", first_line=0)


class Simulator:
    """One run of a model, made by `Model.simulator`.

    Inputs and outputs are mappings from the names of the present signals to their values, or to True if they are pure.
    The value of an enum is its name.
    """

    def __init__(self, loaded: Loaded, engine: Engine, engine_name: EngineName, host: Host | None = None) -> None:
        """`host` is the host code that the engine was given. If it is C, values of host types are passed as text."""
        self._text = _text_conversion(loaded, host)
        self._engine = engine
        self._engine_name = engine_name
        self._model_name = loaded.interface.name
        self._states = loaded.state_names
        self._ports = Ports(loaded.interface)
        bound = {signal.name for relation in loaded.interface.relations for signal in relation.signals}
        self._free_and_pure = frozenset(n for n, kind in self._ports.inputs.items() if kind is None and n not in bound)
        self._instant = 0
        self._react = self._reaction()

    def __repr__(self) -> str:
        return f"<Simulator of {self._model_name} on the {self._engine_name} engine, after {self._instant} instants>"

    def step(self, inputs: Mapping[str, Any] = _NO_INPUTS) -> dict[str, Any]:
        """Runs one instant, and returns the present outputs.

        Wrong inputs raise ModelError and change nothing. After a ReactionError, only `reset` is of use.
        """
        # The hot path of every simulation: it calls nothing but the engine unless an input needs a closer look.
        if type(inputs) is dict:
            for name in inputs:
                if inputs[name] is not True or name not in self._free_and_pure:
                    if not self._ports.accepts(inputs):
                        inputs = self._checked(inputs, self._instant + 1)
                    break
        else:
            inputs = {} if inputs is _NO_INPUTS else self._checked(inputs, self._instant + 1)
        try:
            outputs = self._react(inputs)
        except BaseException as error:
            self._fail(error, 1)
            raise
        self._instant += 1
        return outputs

    def run(self, instants: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
        """Runs an instant for each of the inputs, and returns the outputs. All are checked before the first runs."""
        accepts = self._ports.accepts
        batch = [
            inputs if type(inputs) is dict and accepts(inputs) else self._checked(inputs, number)
            for number, inputs in enumerate(instants, self._instant + 1)
        ]
        react_many = (
            getattr(self._engine, "react_many", None) if self._react is not _needs_reset and not self._text else None
        )
        results: list[dict[str, Any]] = []
        with large_stack:
            try:
                if react_many:
                    results = react_many(batch)
                else:
                    results.extend(map(self._react, batch))
            except BaseException as error:
                # An engine that takes a batch tells which of its instants failed.
                position = error.instant if react_many and isinstance(error, ReactionError) else len(results) + 1
                self._fail(error, max(position, 1))
                raise
        self._instant += len(results)
        return results

    def run_packed(self, inputs: Buffer, outputs: Buffer) -> None:
        """Like `run` at the speed of C, from one buffer of records into another. Only the native engine has it."""
        engine, given, wanted, count = packed_batch(self._engine, inputs, outputs)
        if self._react is _needs_reset:
            _needs_reset(_NO_INPUTS)
        if (allowed := engine.allowed(given, count)) < count:
            size = engine.inputs.size
            self._checked(engine.inputs.unpack(bytes(given[allowed * size :][:size])), self._instant + allowed + 1)
        try:
            engine.react_packed(given, wanted, count)
        except BaseException as error:
            self._fail(error, error.instant if isinstance(error, ReactionError) else 1)
            raise
        self._instant += count

    def _repeat(
        self,
        inputs: Mapping[str, Any],
        count: int,
        is_expected: Callable[[dict[str, Any]], bool],
        *,
        same_outputs: bool,
        same_states: bool,
    ) -> None:
        """Follows a `step` with the same inputs, and runs `count` more, or up to the first that is not as expected.

        `is_expected` must be true wherever the outputs and states that it looks at are those of that step.
        """
        end = self._instant + count
        if isinstance(self._engine, Looping):
            while self._instant < end:
                given, left = self._checked(inputs, self._instant + 1), end - self._instant
                self._instant += self._engine.loop(given, left, same_outputs=same_outputs, same_states=same_states)
                for _ in range(min(end - self._instant, 1 if end - self._instant < left else WORTH_ACCELERATING)):
                    if not is_expected(self.step(inputs)):
                        return
            return

        def step() -> bool:
            self._instant = end - count + repetition.passed
            outputs = self.step(inputs)
            return is_expected({name: pinned(value) for name, value in outputs.items()} if same_outputs else outputs)

        repetition = Repetition(restorable(self._engine), step)
        with large_stack:
            if repetition.run(count) == count:
                self._instant = end

    def reset(self) -> None:
        """Goes back to before the first instant."""
        with large_stack:
            self._engine.reset()
        self._instant = 0
        self._react = self._reaction()

    @property
    def instant(self) -> int:
        """How many instants have run since the start or the last reset."""
        return self._instant

    @property
    def terminated(self) -> bool:
        """Whether the model has ended. Further steps give no outputs."""
        return self._engine.terminated()

    @property
    def active_states(self) -> list[str]:
        """The paths of a chart's active states, each before those inside it. Esterel has none."""
        return active_paths(self._states, self._engine.resting_states()) if self._states else []

    @property
    def task_events(self) -> list[tuple[str, str]]:
        """What the last instant did to tasks: "start", "kill" or "suspend", each with the return signal's name."""
        return list(self._engine.task_events())

    def _reaction(self) -> Callable[[Mapping[str, Any]], dict[str, Any]]:
        """The function that runs one instant: the engine's own, wrapped only where that is needed."""
        react = self._react_with_text if self._text else self._engine.react
        if self._engine_name not in INTERPRETERS:
            return react

        def react_on_large_stack(inputs: Mapping[str, Any]) -> dict[str, Any]:
            with large_stack:
                return react(inputs)

        return react_on_large_stack

    def _react_with_text(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        assert self._text
        return self._text.outputs(self._engine.react(inputs))

    def _checked(self, inputs: object, instant: int) -> Mapping[str, Any]:
        """The inputs as the engine takes them. Raises ModelError if they do not fit the interface."""
        if not isinstance(inputs, Mapping):
            raise TypeError(f"the inputs of an instant are a mapping, as {{'A': True}}, not a {type(inputs).__name__}")
        checked = self._ports.check(dict(inputs), Location(_INPUTS, instant))
        return self._text.inputs(checked, instant, Location(_INPUTS, instant)) if self._text else checked

    def _fail(self, error: BaseException, position: int) -> None:
        """Records that the engine failed in the instant `position` ahead of the count, and numbers the error."""
        self._instant += position - 1
        self._react = _needs_reset
        if isinstance(error, ReactionError):
            error.instant = self._instant + 1
            if isinstance(error.__cause__, HostCodeError):
                error.message = str(error.__cause__)


def _text_conversion(loaded: Loaded, host: Host | None) -> TextConversion | None:
    """The conversion between text and values of host types, if the model has such types and the host is C."""
    if host is None or not loaded.interface.types:
        return None
    from syncharts.host import c_host, text_conversion  # they load the C back end

    return text_conversion.TextConversion(host, loaded.interface) if isinstance(host, c_host.CHost) else None


def _needs_reset(_: Mapping[str, Any]) -> NoReturn:
    """Takes the place of the engine's reaction after a failure."""
    raise RuntimeError("an earlier instant did not finish; call reset() first")
