"""The state of an instant in progress: how far each state and region has got, and whether it must or can be reached."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from syncharts.translator.chart.elements import Action, Region, State, Timer, Transition, Way
from syncharts.translator.interpreters.chart.configuration import ChartMemory, Configuration, SignalScope
from syncharts.translator.interpreters.constructive.machine import Reaction

# The possible values of a region's history: states, and None for no history.
Memories = tuple[State | None, ...]


class Control(NamedTuple):
    """How a point of the chart is reached in this instant: it must be if `sure`, and otherwise it can be.

    Nothing runs on a path that is not sure, so `memories` has the history that the regions on that path would then
    have.
    """

    sure: bool
    memories: Mapping[Region, Memories]

    def recall(self, region: Region, store: ChartMemory) -> Memories:
        return self.memories.get(region) or (store.remembered.get(region),)


MUST, CAN = Control(sure=True, memories={}), Control(sure=False, memories={})


def as_possible(control: Control) -> Control:
    return CAN if control.sure else control


def branch(control: Control, verdict: bool | None) -> tuple[Control | None, Control | None]:
    """The control after a test in three values: on its true side, and on its false side. None is not reached."""
    if verdict is None:
        return as_possible(control), as_possible(control)
    return (control, None) if verdict else (None, control)


def either(first: Control | None, second: Control | None, store: ChartMemory) -> Control | None:
    """The control where two alternative paths meet. It is `first` itself if `second` adds nothing."""
    if first is None or second is None:
        return first or second
    grown = {}
    for region in [*first.memories, *second.memories]:
        known = first.recall(region, store)
        if more := [state for state in second.recall(region, store) if state not in known]:
            grown[region] = (*known, *more)
    return Control(sure=False, memories={**first.memories, **grown}) if grown else first


def after_all(before: Control, parts: Sequence[Control]) -> Control:
    """The control once parallel parts, which all began with `before`, have ended."""
    unsure = [part for part in parts if part is not before]
    if not unsure:
        return before
    memories = dict(before.memories)
    for part in unsure:
        memories.update([pair for pair in part.memories.items() if pair[1] is not before.memories.get(pair[0])])
    return Control(sure=False, memories=memories)


class Visit:
    """One activation of a state within one instant. A state that is left and entered again has several.

    `runs` tells in three values whether the inside runs, once the strong transitions have been passed. `verdicts`,
    `effects_run` and `initialised` keep a later pass from repeating a guard, an effect or the initialisation of
    variables. A `later` visit is that of the target of a non-instantaneous transition, and does nothing in this
    instant. `is_sure` says that control must reach the visit. `escapes` has the transitions from the inside that can
    leave it.
    """

    __slots__ = (
        "_regions",
        "body",
        "config",
        "counts",
        "effects_run",
        "escapes",
        "initialised",
        "is_sure",
        "later",
        "runs",
        "scope",
        "verdicts",
    )

    def __init__(self, config: Configuration, outer: SignalScope, store: ChartMemory, later: bool = False) -> None:
        self.config = config
        self.later = later
        self.scope = (
            SignalScope(store, outer, config.state, config.present, not config.started)
            if config.state.signals or config.state in store.observing
            else outer
        )
        if config.state in store.observing:
            self.scope.active = frozenset([inner.state for inner in config.walk()])
        self.is_sure = False
        self.escapes: dict[Transition, Control] = {}
        self.runs: bool | None = False
        self.initialised = config.started
        self.counts = dict(config.counts)
        self.verdicts: dict[Action | Transition | Timer, bool] = {}
        self.effects_run: dict[Action | Transition, int] = {}
        self.body: Reaction | None = None
        self._regions: list[RegionProgress] | None = None

    def regions(self, store: ChartMemory) -> list[RegionProgress]:
        if self._regions is None:
            self._regions = [RegionProgress(region, self.scope, store) for region in self.config.state.regions]
            for progress, config in zip(self._regions, self.config.inside, strict=False):
                progress.resume(config)
        return self._regions


class RegionProgress:
    """How far control has got in one region, within one visit of its state.

    `first` is the visit of the state that was active before the instant. `current` is as far as control has surely got,
    and `passed` has the visits that it has surely entered. `ends` has those in which it can come to rest: just one,
    once it is `done`. `escapes` has the transitions that can leave the region; if one surely does, it has no end.
    """

    __slots__ = ("_entries", "_scope", "_store", "current", "done", "ends", "escapes", "first", "passed", "region")

    def __init__(self, region: Region, scope: SignalScope, store: ChartMemory) -> None:
        self.region = region
        self._scope = scope
        self._store = store
        self._entries: dict[tuple[State, Way, bool], Visit] = {}
        self.first: Visit | None = None
        self.current: Visit | None = None
        self.passed: set[Visit] = set()
        self.ends: list[Visit] = []
        self.escapes: dict[Transition, Control] = {}
        self.done = False

    def resume(self, config: Configuration) -> None:
        self.first = Visit(config, self._scope, self._store) if config.entered else self.entry(config.state, config.way)
        if config.entered:
            self.current = self.first

    def entry(self, state: State, way: Way, later: bool = False) -> Visit:
        """The visit that begins by entering a state, in this instant or a `later` one. It is the same in every pass."""
        key = (state, way if state.regions else None, later)
        if key not in self._entries:
            self._entries[key] = Visit(Configuration(state, key[1]), self._scope, self._store, later)
        return self._entries[key]
