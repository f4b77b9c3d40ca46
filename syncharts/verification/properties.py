"""Reads the properties that are given beside a model: as text, or as an observer, a second model that watches it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from syncharts.driver.loading import Loaded
from syncharts.resolve.property_names import Vocabulary, model_vocabulary
from syncharts.resolve.property_typing import resolve_property
from syncharts.translator.chart.elements import Property, PropertyKind
from syncharts.translator.checking.safety.monitors import ObserverInput
from syncharts.translator.data.objects import Signal
from syncharts.translator.esterel.name_spaces import NameSpace
from syncharts.translator.properties.property_terms import Active, Observation, Presence
from syncharts.translator.properties.watching import Watched
from syncharts.translator.support.diagnostics import Location, Report
from syncharts.translator.support.usage_errors import UsageError
from syncharts.verification.type_comparison import type_text


class Observer(NamedTuple):
    """A model that emits an output on a violation. Each of its `inputs` sees an observation, or the given input."""

    model: Loaded
    inputs: dict[str, Observation | None]

    @property
    def claim(self) -> str:
        return f"observer {self.model.interface.location.source.name}"

    def sources(self, watched: Watched) -> dict[str, ObserverInput]:
        return {name: watched.sources[seen] if seen else ObserverInput((name,)) for name, seen in self.inputs.items()}


def given_properties(
    loaded: Loaded,
    never: Iterable[str] = (),
    always: Iterable[str] = (),
    reachable: Iterable[str] = (),
    assume: Iterable[str] = (),
) -> list[Property]:
    """Raises UsageError if a text is wrong. Warnings go to the model's report."""
    kinds: dict[PropertyKind, Iterable[str]] = {
        "never": never,
        "always": always,
        "reachable": reachable,
        "assume": assume,
    }
    texts = [(kind, text) for kind, some in kinds.items() for text in some]
    if not texts:
        return []
    vocabulary, env = model_vocabulary(loaded.program(), loaded.chart)
    at, found = Location(loaded.interface.location.source), []
    for kind, text in texts:
        report = Report()
        resolved = resolve_property(kind, text, at, vocabulary, env, report, None)
        for fault in report.diagnostics:
            if fault.severity == "error":
                raise UsageError("; ".join(filter(None, [f"in {kind} '{text}': {fault.message}", fault.hint])))
            loaded.report.warning(at, f"in {kind} '{text}', {fault.message}", fault.hint)
        assert resolved
        found.append(resolved)
    return found


def connected(observer: Loaded, loaded: Loaded) -> Observer:
    """Connects an observer by the names of its inputs. Raises ModelError if the model lacks one."""
    report, interface, inputs = Report(), observer.interface, dict[str, Observation | None]()
    vocabulary, env = model_vocabulary(loaded.program(), loaded.chart)
    ports = {signal.name: signal for signal in loaded.interface.signals}
    if not interface.outputs:
        report.error(interface.location, "the observer has no output", "it reports a violation by emitting any output")
    for signal in (*interface.inputs, *interface.sensors):
        port = ports.get(signal.name)
        try:
            inputs[signal.name] = _seen(signal.name, port, vocabulary, env)
        except LookupError as error:
            report.error(signal.location, f"the observer cannot see '{signal.name}': {error}")
            continue
        if signal.direction == "inputoutput":
            report.error(signal.location, f"an observer only watches '{signal.name}'", "declare it as an input")
        elif signal.type and not (port and port.type and type_text(port.type) == type_text(signal.type)):
            message = (
                f"the interface of {loaded.interface.name} has no '{signal.name}' of type {type_text(signal.type)}"
            )
            report.error(signal.location, message, "without a type, the observer sees whether it is present")
    for relation in interface.relations:
        for signal in relation.signals:
            if inputs.get(signal.name):
                message = f"a relation is a promise about inputs, and '{signal.name}' is no plain input"
                report.error(relation.location, f"{message} of {loaded.interface.name}")
    report.raise_errors()
    return Observer(observer, inputs)


def _seen(name: str, port: Signal | None, vocabulary: Vocabulary, env: NameSpace) -> Observation | None:
    """The interface is searched first, then local signals, then states. Raises LookupError."""
    if port:
        return Presence(port) if port.direction in ("output", "inputoutput") else None
    if isinstance(signal := vocabulary.local(name, Signal), Signal):
        return Presence(signal)
    if state := vocabulary.state(name):
        return Active(state)
    message = f"{vocabulary.interface.name} has no signal or state '{name}'"
    raise LookupError("; ".join(filter(None, [message, vocabulary.suggestion(name, env)])))
