"""Puts the emissions of inner exit actions in the chart's order, where the order of `combine` can show.

When a weak transition leaves a state, the exit actions inside it come after all of its regions. But in the text each
stands in its own region (see exit_protocol.py). So there it emits a helper signal, and the thread that leaves the
state, which is written after the regions, relays the value:

    [ ... present leave then emit Total_exit(1.5) end ...
   || ... emit Total(2.5) ...
   || ... emit leave; present Total_exit then emit Total(?Total_exit) end; exit ... ]

A state that is left because an outer one is relays to that one's helper. A state that declares the signal relays it in
a last thread of its inside, since its transitions are outside the signal's scope.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from syncharts.translator.chart.elements import Action, Chart, State
from syncharts.translator.chart.index import statements_of
from syncharts.translator.chart.uses import children_of
from syncharts.translator.data.actions import Effect, Emit
from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_esterel.access_conflicts import AccessConflicts
from syncharts.translator.to_esterel.deferred_accesses import DeferredAccesses
from syncharts.translator.to_esterel.exit_protocol import ExitProtocols
from syncharts.translator.to_esterel.label_code import LabelCode
from syncharts.translator.to_esterel.naming import Names
from syncharts.translator.to_esterel.phrases import Code, Step, in_parallel, present


class _Relay(NamedTuple):
    """One hop of an emission. `outer` is the helper of the next state that relays it, if there is one."""

    emission: Emit
    helper: str
    outer: str | None


class Relays:
    """Plans the relays of a chart, and gives their declarations and code, with those of deferred_accesses.py."""

    def __init__(
        self, chart: Chart, names: Names, labels: LabelCode, protocols: ExitProtocols, conflicts: AccessConflicts
    ) -> None:
        self._names = names
        self._labels = labels
        self.deferred = DeferredAccesses(names, protocols, conflicts)
        self._first_helpers: dict[Effect | Action, str] = {}
        self._on_leaving: dict[State, list[_Relay]] = defaultdict(list)
        self._in_scope: dict[State, list[_Relay]] = defaultdict(list)
        if any(protocol.weak for protocol in protocols.of_state.values()):
            self.deferred.plan(_innermost_first(chart.root))
            sites = Counter(part.signal for part in statements_of(chart) if isinstance(part, Emit))
            for state in _innermost_first(chart.root):
                protocol = protocols.of_region.get(state.region)
                for effect in (
                    [e for action in state.exit for e in action.effects] if protocol and protocol.weak else ()
                ):
                    if isinstance(effect, Emit) and effect.signal.order_shows and sites[effect.signal] > 1:
                        self._route(effect, state, protocols)

    def _route(self, emission: Emit, state: State, protocols: ExitProtocols) -> None:
        tables, around = list[list[_Relay]](), state.parent
        while around and around in protocols.of_state:
            if emission.signal in around.signals:
                tables.append(self._in_scope[around])
                break
            if protocols.has_own(around):
                tables.append(self._on_leaving[around])
            around = around.parent
        helpers = [self._names.data.fresh(f"{self._names(emission.signal)}_exit") for _ in tables]
        self._first_helpers[emission] = helpers[0]
        for table, helper, outer in zip(tables, helpers, [*helpers[1:], None], strict=True):
            table.append(_Relay(emission, helper, outer))

    def exit_actions(self, state: State) -> Code:
        """The state's exit actions, for when an enclosing state is left."""
        return self._labels.actions(state.exit, adapt=self._adapt)

    def _adapt(self, source: Effect | Action, step: Step) -> Code:
        if source in self._first_helpers and isinstance(step, s.Emit):
            step = replace(step, signal=self._first_helpers[source])
        return self.deferred.adapt(source, step)

    def helpers(self, state: State, *, in_scope: bool) -> list[s.Declaration]:
        relays = (self._in_scope if in_scope else self._on_leaving).get(state, ())
        return [
            s.Declaration(helper, emission.signal.type, role="an exit action emits", location=emission.location)
            for emission, helper, _ in relays
        ] + ([] if in_scope else self.deferred.helpers(state))

    def on_leaving(self, state: State, *, outward: bool) -> Code:
        """The relays for the thread that emits `leave`. `outward` says that an enclosing state is being left."""
        threads = self._threads(self._on_leaving.get(state, []), outward=outward)
        code = self.deferred.on_leaving(state, outward=outward)
        return code + in_parallel(threads, state.location) if threads else code

    def in_scope(self, state: State) -> Code:
        """The relays for each instant of the last thread within the scope of the state's signals."""
        threads = self._threads(self._in_scope.get(state, []), outward=False)
        return in_parallel(threads, state.location) if threads else []

    def _threads(self, relays: list[_Relay], *, outward: bool) -> list[Code]:
        threads = []
        for emission, helper, outer in relays:
            at, target = emission.location, outer if outward and outer else self._names(emission.signal)
            threads.append(present(helper, [s.Emit(target, s.Probe("?", helper, location=at), location=at)], at=at))
        return threads


def _innermost_first(state: State) -> Iterator[State]:
    for inner in children_of(state):
        yield from _innermost_first(inner)
    yield state
