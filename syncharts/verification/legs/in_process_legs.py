"""The translations that run in this process: Esterel text on the reference engine, and the generated Python module."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, cast

from syncharts.driver.loading import Loaded, load_model, text_source
from syncharts.translator.backends.python.explorable import ExplorablePython
from syncharts.translator.checking.safety.monitors import Explorable, see
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.data.engine_protocol import Engine
from syncharts.translator.data.states import StateName, active_paths
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.esterel.syntax import Module
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.kernel.statements import Exec, Label, Pause, Program, walk
from syncharts.translator.support.diagnostics import ModelError
from syncharts.translator.to_v5.v5_functions import supplied_functions
from syncharts.verification.legs.text_values import TextValues
from syncharts.verification.legs.transition_function import BrokenTranslationError, Inputs, Observation, Successor


class InterpretedModel:
    """The transition function of another form of the `loaded` model, on an interpreter.

    `renamed` has what that form calls the model's names, and `states` is empty if it cannot show the active ones.
    """

    reports_errors = tells_consulted = True

    def __init__(
        self,
        loaded: Loaded,
        engine: Explorable,
        host: RecordedHost,
        renamed: Mapping[str, str],
        states: Sequence[StateName] = (),
        *,
        v5: bool = False,
    ) -> None:
        self._engine, self._host, self._states = engine, host, states
        self._values = TextValues(renamed, v5=v5)
        self._types = {signal.name: signal.type for signal in loaded.interface.signals}
        self._in_text = renamed
        self._in_model = {spelling: name for name, spelling in renamed.items()}
        self._first = engine.snapshot()

    def react(self, state: Hashable, inputs: Inputs) -> Successor:
        engine = self._engine
        engine.restore(self._first if state is None else state)
        given = {name: self._values.to_text(value, self._types[name]) for name, value in inputs.items()}
        seen = see(engine, {self._in_text.get(name, name): value for name, value in given.items()})
        calls, consulted = self._host.take_calls(), list(map(self._own_name, engine.consulted()))
        if seen.error:
            return Successor(Observation({}, error=self._own_message(seen.error.message)), None, consulted)
        outputs = {self._own_name(name): value for name, value in seen.outputs.items()}
        outputs = {name: self._values.to_model(value, self._types.get(name)) for name, value in outputs.items()}
        tasks = [(event, self._own_name(name)) for event, name in seen.tasks]
        active = active_paths(self._states, engine.resting_states()) if self._states else None
        return Successor(Observation(outputs, seen.terminated, active, tasks, calls), engine.snapshot(), consulted)

    def name_in_text(self, name: str) -> str:
        return self._in_text.get(name, name)

    def _own_name(self, name: str) -> str:
        return self._in_model.get(name, name)

    def _own_message(self, message: str) -> str:
        return "'".join(map(self._own_name, message.split("'")))


class EsterelText(InterpretedModel):
    """The transition function of Esterel modules that are printed, parsed again, and run by the reference engine.

    Esterel^sp has a label for each place of a chart, and so shows the active states. Esterel v5 does not.
    """

    def __init__(self, loaded: Loaded, modules: list[Module], host: RecordedHost, *, v5: bool) -> None:
        printed = print_modules(modules, v5=v5)
        values = TextValues(printed.renamed, v5=v5)
        text_host = values.host(host, loaded.program().interface) | supplied_functions(modules)
        try:
            program = load_model(text_source(printed.text, "printed.strl")).program()
            engine = ReferenceEngine(program, text_host)
        except ModelError as error:
            raise BrokenTranslationError(f"the text is refused: {error.diagnostics[0].message}") from None
        states: Sequence[StateName] = () if v5 else loaded.state_names
        if states:
            _copy_states(_labels(loaded.program()), _labels(program))
        self.program, self.is_v5 = program, v5
        super().__init__(loaded, engine, host, printed.renamed, states, v5=v5)


def _labels(program: Program) -> list[Label]:
    return [statement.label for statement in walk(program.body) if isinstance(statement, (Pause, Exec))]


def _copy_states(printed: list[Label], parsed: Iterable[Label]) -> None:
    """Gives the parsed labels the states of the printed ones, by order. The text has them only in comments."""
    try:
        for original, copy in zip(printed, parsed, strict=True):
            copy.state = original.state
    except ValueError:
        raise BrokenTranslationError("the text has other pauses than the translation") from None


class PythonModule:
    """The transition function of the module that `compile` writes, run through its public class.

    The strategy `circuit` reads every input in every instant, so it cannot tell which ones mattered.
    """

    reports_errors = True

    def __init__(self, source: bytes, host: RecordedHost, strategy: str, *, has_states: bool) -> None:
        self.tells_consulted = strategy != "circuit"
        namespace: dict[str, Any] = {"__name__": "generated"}
        try:
            exec(compile(source, "generated.py", "exec", dont_inherit=True), namespace)
        except Exception as error:
            raise BrokenTranslationError(f"the module cannot be imported: {error!r}") from None
        self._class = namespace[namespace["__all__"][0]]
        self._host, self._has_states = host, has_states
        self._instance: Any = None

    def react(self, state: Hashable, inputs: Inputs) -> Successor:
        try:
            if self._instance is None:
                self._instantiate()
            instance, explorable = self._instance, self._explorable
            instance.reset() if state is None else explorable.restore(state)
            outputs = instance.step(inputs)
            active = instance.active_states if self._has_states else None
        except Exception as error:
            self._host.take_calls()
            return Successor(
                Observation({}, error=str(error)), None, list(self._explorable.consulted()) if self._instance else []
            )
        seen = Observation(outputs, instance.terminated, active, instance.task_events, self._host.take_calls())
        return Successor(seen, explorable.snapshot(), list(explorable.consulted()))

    def _instantiate(self) -> None:
        """The class has no way to save its state, so this reaches for the generated functions behind it."""
        instance = self._class(self._host)
        functions = SimpleNamespace(
            react=instance._react,
            reset=instance._reset,
            terminated=instance._terminated,
            resting_states=instance._resting,
            task_events=instance._events,
        )
        self._explorable = ExplorablePython(cast(Engine, functions))
        instance._react, self._instance = self._explorable.react, instance
