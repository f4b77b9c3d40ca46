"""Equivalence of two models whose interfaces differ, for `equiv --common` and `diff`.

Each model is expanded anew and given the interface on which they are compared; the usual check does the rest. An input
that only one has is free, and the other ignores it. An output that only one has is hidden, as a local signal, or else
given to the other, which never emits it.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from syncharts.driver.loading import Loaded
from syncharts.translator.checking.safety.state_exploration import Stretch
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.objects import Interface, Relation, Signal
from syncharts.translator.kernel.expansion import expand
from syncharts.translator.kernel.statements import Program, Scope
from syncharts.translator.support.diagnostics import Report, refusal
from syncharts.translator.support.limits import deep_recursion
from syncharts.verification.equivalence import equivalence, model_names
from syncharts.verification.subjects import Subject
from syncharts.verification.verdict import Verdict, instants_of

_LISTED = 5


class CommonVerdict(NamedTuple):
    """A verdict, and the model whose inputs, outputs and states its trace shows."""

    verdict: Verdict
    traced: Loaded


def common_equivalence(
    first: Loaded, second: Loaded, effort: Effort, host: Host | None, *, termination: bool
) -> CommonVerdict:
    """Whether both give the same shared outputs, whatever the inputs that only one has.

    Raises ModelError if they share no output, or if a shared name is another kind of signal in each.
    """
    pair = ModelPair(first, second, model_names(first, second))
    if pair.own_outputs and not pair.has_shared_outputs:
        message = f"{pair.names[0]} and {pair.names[1]} have no output in common"
        raise refusal(first.interface.location, message, "outputs are matched by name")
    return pair.compare(effort, host, termination=termination, hides_outputs=True)


class ModelPair:
    """Two models with their `names` for messages. `renamed` has what the first calls some signals of the second."""

    def __init__(
        self, first: Loaded, second: Loaded, names: Sequence[str], renamed: Mapping[str, str] | None = None
    ) -> None:
        self.names = names
        self._models, self._renamed = (first, second), renamed or {}
        ours = {signal.name: signal for signal in first.interface.signals}
        theirs = {self._renamed.get(signal.name, signal.name): signal for signal in second.interface.signals}
        self._only = [
            [signal for name, signal in own.items() if name not in other]
            for own, other in ((ours, theirs), (theirs, ours))
        ]
        alone = [*self._only[0], *self._only[1]]
        self.own_outputs = [signal.name for signal in alone if signal.direction in ("output", "inputoutput")]
        self.has_shared_outputs = any(signal.name in theirs for signal in first.interface.outputs)
        self._own_inputs = [signal.name for signal in alone if signal.direction in ("input", "inputoutput")]

    def compare(self, effort: Effort, host: Host | None, *, termination: bool, hides_outputs: bool) -> CommonVerdict:
        """If they differ by way of a signal that only one has, the verdict also says whether they agree without."""
        hidden = self.own_outputs if hides_outputs else []
        first, second = self._adapted(hidden, ())
        verdict = equivalence(first, second, effort, host, termination=termination, names=self.names)
        if verdict.status == "proved" and hidden:
            return CommonVerdict(replace(verdict, detail=f"{verdict.detail}; not compared: {_listed(hidden)}"), first)
        if verdict.status != "refuted":
            return CommonVerdict(verdict, first)
        given = {name for instant in instants_of(verdict) for name in instant.inputs}
        absent = self._own_inputs if given.intersection(self._own_inputs) else []
        if self.has_shared_outputs and (absent or hidden != self.own_outputs):
            restricted = self._adapted(self.own_outputs, absent)
            if equivalence(*restricted, effort, host, termination=termination, names=self.names):
                remark = "; they agree" + " on the outputs that they share" * bool(self.own_outputs)
                remark += f" as long as {_listed(absent)} {'stay' if absent[1:] else 'stays'} absent" * bool(absent)
                verdict = replace(verdict, detail=verdict.detail + remark)
        return self._on_a_real_model(CommonVerdict(verdict, first), given, effort, host)

    def _on_a_real_model(
        self, outcome: CommonVerdict, given: set[str], effort: Effort, host: Host | None
    ) -> CommonVerdict:
        """Records the trace again on the first model that has all its inputs, so that `test` can replay it there."""
        instants = instants_of(outcome.verdict)
        if outcome.traced is self._models[0] or not instants:
            return outcome
        for model, name, renamed in zip(self._models, self.names, ({}, self._renamed), strict=True):
            ports = [*model.interface.inputs, *model.interface.sensors]
            own_names = {renamed.get(signal.name, signal.name): signal.name for signal in ports}
            has_host_values = any(signal.type in model.interface.types for signal in ports)  # recorded as text
            if (
                given <= own_names.keys()
                and not has_host_values
                and (subject := Subject(model, effort, host)).can_run()
            ):
                trace = [
                    Stretch({own_names[key]: one.inputs[key] for key in one.inputs}, one.repeat) for one in instants
                ]
                detail = outcome.verdict.detail + f"; the trace is of {name}" * (model is not self._models[0])
                return CommonVerdict(replace(outcome.verdict, detail=detail, _instants=subject.record(trace)), model)
        return outcome

    def _adapted(self, hidden: Collection[str], absent: Collection[str]) -> tuple[Loaded, Loaded]:
        first, second = self._models
        return (
            _with_interface(first, {}, self._only[1], second.interface, set(hidden), set(absent)),
            _with_interface(second, self._renamed, self._only[0], first.interface, set(hidden), set(absent)),
        )


def _with_interface(
    model: Loaded,
    renamed: Mapping[str, str],
    lacking: list[Signal],
    other: Interface,
    hidden: set[str],
    absent: set[str],
) -> Loaded:
    """The model with the signals of `other` that it is `lacking`, without the `hidden` outputs and `absent` inputs."""
    added = [replace(signal, initial=None, combine=None) for signal in lacking]
    added = [signal for signal in added if _adapt(signal, hidden, absent)]
    if not (
        added or renamed or any(signal.name in hidden or signal.name in absent for signal in model.interface.signals)
    ):
        return model
    main, *others = model.modules
    with deep_recursion():
        program = expand(main, {module.name: module for module in others}.get, Report())
    interface = program.interface
    local = [signal for signal in interface.signals if not _adapt(signal, hidden, absent)]
    for signal in interface.signals:
        signal.name = renamed.get(signal.name, signal.name)
    interface.signals = [signal for signal in (*interface.signals, *added) if signal.direction != "local"]
    interface.relations = [kept for relation in interface.relations if (kept := _without_locals(relation))]
    types = {signal.type for signal in added} - {*interface.types, *[enum.type for enum in interface.enums]}
    interface.types += [name for name in other.types if name in types]
    interface.enums += [enum for enum in other.enums if enum.type in types]
    program = Program(interface, Scope(local, [], program.body) if local else program.body)
    return replace(model, interface=interface, _programs={False: program}, _compilations={})


def _adapt(signal: Signal, hidden: set[str], absent: set[str]) -> bool:
    """Takes from a signal the directions that are not compared, and says whether it stays in the interface."""
    if signal.name in absent or (signal.name in hidden and signal.direction == "output"):
        signal.direction = "local"
    elif signal.name in hidden:
        signal.direction = "input"
    return signal.direction != "local"


def _without_locals(relation: Relation) -> Relation | None:
    """What a relation still says of the inputs. An implication is dropped, which only allows more traces."""
    signals = tuple(signal for signal in relation.signals if signal.direction != "local")
    return replace(relation, signals=signals) if len(signals) > 1 else None


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_LISTED]) + f" and {len(names) - _LISTED} more" * (len(names) > _LISTED)
