"""Records a counterexample with its outputs and states. A long wait in which those stay the same is one line."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, cast

from syncharts.driver.engines import EngineName
from syncharts.driver.loading import Loaded
from syncharts.host.c_host import CValue
from syncharts.simulator import Simulator
from syncharts.traces.steps import TraceInstant
from syncharts.translator.checking.safety.state_exploration import Stretch
from syncharts.translator.data.acceleration import WORTH_ACCELERATING, Restorable, pass_while
from syncharts.translator.data.engine_protocol import Engine
from syncharts.translator.support.diagnostics import ReactionError

# Past so many lines for one stretch of inputs, the rest but its last instant is recorded without outputs.
_MOST_LINES = 2000


class Recorder:
    """Runs stretches from a reset, and gathers their `instants`."""

    def __init__(self, loaded: Loaded, engine: Engine, name: EngineName) -> None:
        self._engine, self._simulator = engine, Simulator(loaded, engine, name)
        self._has_states = loaded.chart is not None
        self._ranks = {signal.name: rank for rank, signal in enumerate(loaded.interface.signals)}
        self._has_failed = False
        self.instants: list[TraceInstant] = []
        self._simulator.reset()

    def add(self, stretch: Stretch) -> None:
        inputs = {name: stretch.inputs[name] for name in sorted(stretch.inputs, key=self._ranks.__getitem__)}
        left, crowded = stretch.repeat, len(self.instants) + _MOST_LINES
        while left and not self._has_failed:
            try:
                outputs = self._shown(self._simulator.step(inputs))
            except ReactionError:
                self._has_failed = True
                break
            states = self._simulator.active_states if self._has_states else None
            instant, left = TraceInstant(as_text(inputs), as_text(outputs), states), left - 1
            if left < WORTH_ACCELERATING:
                self.instants.append(instant)
                continue
            machine = cast("Restorable", self._engine)
            passed = pass_while(
                machine, partial(self._is_alike, inputs, outputs, self._engine.resting_states()), left - 1
            )
            self.instants.append(replace(instant, repeat=1 + passed))
            left -= passed
            if len(self.instants) > crowded and (passed := pass_while(machine, partial(self._runs, inputs), left - 1)):
                self.instants.append(TraceInstant(instant.inputs, repeat=passed))
                left -= passed
        if left:
            self.instants.append(TraceInstant(as_text(inputs), repeat=left))

    def _shown(self, outputs: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in outputs.items() if name in self._ranks}

    def _is_alike(self, inputs: Mapping[str, Any], outputs: Mapping[str, Any], resting: set[int]) -> bool:
        return (
            repr(self._shown(self._engine.react(inputs))) == repr(outputs) and self._engine.resting_states() == resting
        )

    def _runs(self, inputs: Mapping[str, Any]) -> bool:
        self._engine.react(inputs)
        return True


def as_text(signals: Mapping[str, Any]) -> dict[str, Any]:
    """The signals with each value of a C host type replaced by its text, as a trace holds it."""
    return {name: repr(value) if isinstance(value, CValue) else value for name, value in signals.items()}
