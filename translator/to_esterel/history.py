"""Where the regions of a chart start, in its Esterel: what each remembers, and how it learns which start is meant.

A region's memory is a variable of the whole module, set by each of its transitions: the number of a state, or 0.

A *way* is how a state is entered: on the way to a state inside it, with deep or shallow history, or plainly (None). A
state that is entered in more than one way has a catch for each, and all but the last emit a signal, which its regions
test. A variable would not do: until it is read, any state might be next, and a plain entry would depend on states that
it cannot reach.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from syncharts.translator.chart.elements import Body, Chart, Entry, Region, State, Transition, Way
from syncharts.translator.chart.index import LevelIndex
from syncharts.translator.chart.instantaneous_reachability import InstantaneousGraph, memorable_states
from syncharts.translator.chart.uses import children_of
from syncharts.translator.kernel.instantaneous_completion import Condition, RoughConditions
from syncharts.translator.support.graphs import components, is_cycle
from syncharts.translator.to_esterel.naming import Names

_WAYS: tuple[Way, ...] = ("deep", "shallow", None)


@dataclass(slots=True)
class HistoryVariable:
    """The name of a region's memory, and its value for each state that history can return to."""

    variable: str
    numbers: dict[State, int]


@dataclass(slots=True)
class Ways:
    """The ways in which a state is entered: those to an inner state, then deep, shallow and plain.

    Each emits its own signal, and deep history also that of shallow history.

    With `own_scope` the signals are declared around the state, and so made anew with each entry. That is needed if one
    instant may hold two entries, or if the start may be postponed.

    With `explicit` each entry also tests that the signals of the other ways are absent, and an inward one that its own
    is present. They always are, but the tests let the check for instantaneous loops see where each entry leads.
    """

    ways: list[Way]
    signals: dict[Way, str] = field(default_factory=dict)
    own_scope: bool = False
    explicit: bool = False

    @property
    def inward(self) -> list[Entry]:
        """The ways that lead to a state further in."""
        return [way for way in self.ways if isinstance(way, Entry)]


_PLAIN = Ways([None])


class Histories:
    """The memory of each region that needs one, and the ways into each state."""

    def __init__(
        self,
        chart: Chart,
        levels: LevelIndex,
        names: Names,
        numbers: dict[Region, dict[State, int]],
        ways: dict[State, list[Way]],
    ) -> None:
        self._levels, self._given_numbers, self._given_ways = levels, numbers, ways
        self.memories: dict[Region, HistoryVariable] = {}
        self._ways: dict[State, Ways] = {}
        self._decisive: set[State | None] = set()
        if ways or levels.starts or levels.escapes or any(transition.history for transition in chart.transitions):
            self._find_ways(chart, names)
            self._find_loops(chart)

    def ways(self, state: State) -> Ways:
        return self._ways.get(state, _PLAIN)

    def widen(self, own_scope: set[State], decisive: set[State]) -> None:
        """Treats further states as if they lay on an instantaneous cycle, which changes only their code."""
        self._decisive |= decisive
        for state, ways in self._ways.items():
            ways.own_scope |= state in own_scope
            ways.explicit |= state in decisive

    def is_decisive(self, state: State) -> bool:
        """Whether an instantaneous cycle may be closed or not, as the state's inside finishes or escapes at once."""
        return state in self._decisive

    def _find_ways(self, chart: Chart, names: Names) -> None:
        wanted: dict[State, dict[Way, None]] = {state: {None: None} if state.initial else {} for state in chart.states}
        for transition in chart.transitions:
            state, way = transition.entry
            wanted[state][way_into(state, way)] = None
        for state in chart.states:
            wanted[state] |= {way_into(state, way): None for way in self._given_ways.get(state, ())}
            inward = [way for way in wanted[state] if isinstance(way, Entry)]
            usual = [way for way in _WAYS if way in wanted[state] or (way is None and inward)]
            ways = [*inward, *usual]
            if not any(ways):
                continue
            signals: dict[Way, str] = {way: names.helper(state, way_name(way)) for way in ways[:-1]}
            for way in inward:
                wanted[way.state][way.way] = None
                names.meanings[signals[way]] = f"'{state.path}' is entered on the way to '{way.state.path}'"
            postponed = bool(state.suspension and state.suspension.immediate)
            self._ways[state] = Ways(ways, signals, own_scope=postponed)
            for region in state.regions if any(usual) else ():
                numbers = {inner: number for number, inner in enumerate(memorable_states(region, self._levels), 1)}
                if numbers.keys() <= (given := self._given_numbers.get(region, {})).keys():
                    numbers = given
                if numbers:
                    role = f"{region.name}_memory" if region.name else "memory"
                    self.memories[region] = HistoryVariable(names.helper(state, role), numbers)
                for inner in numbers:
                    wanted[inner] |= {way_into(inner, way if way == "deep" else None): None for way in usual if way}

    def _find_loops(self, chart: Chart) -> None:
        """Sets `own_scope` and `explicit` for the states that may lie on an instantaneous cycle."""
        graph = _TextGraph(self.memories, self._levels)

        def targets(state: State) -> list[State]:
            return [target for target, _ in graph.targets(Entry(state, None))]

        looping = {state for part in components(chart.states, targets) if is_cycle(part, targets) for state in part}
        decisive = self._decisive
        for state in chart.states:
            terminates = any(edge.transition.kind == "terminate" for edge in graph.edges(Entry(state, None)))
            escapes = state in self._levels.escapes or any(
                t.kind == "terminate" and t.escapes for t in state.transitions
            )
            if (terminates or escapes) and (state in looping or state.parent in decisive):
                decisive.add(state)
            if state in self._ways:
                self._ways[state].own_scope |= state in looping
                self._ways[state].explicit = state in decisive


def way_name(way: Way) -> str:
    """A part of a name for what belongs to this way."""
    if not isinstance(way, Entry):
        return way or "next"
    return way_name(way.way) if isinstance(way.way, Entry) else f"into_{way.state.name}"


def way_into(state: State, way: Way) -> Way:
    """The simplest way that means the same: none without regions, and shallow if no inner state has regions."""
    if way is None or not state.regions:
        return None
    if isinstance(way, Entry):
        return Entry(way.state, way_into(*way))
    return way if any(inner.regions for inner in children_of(state)) else "shallow"


class _TextGraph(InstantaneousGraph):
    """A coarser graph, for the paths through the generated text, in which all entries of a state share their code.

    Any transition may fail to fire, any body may terminate at once, and any entry may lead to any start.
    """

    def __init__(self, memories: dict[Region, HistoryVariable], levels: LevelIndex) -> None:
        super().__init__(RoughConditions(), levels)
        self._memories = memories

    def _may_pass(self, transition: Transition) -> Condition:
        return True

    def _body_terminates(self, body: Body) -> Condition:
        return True

    def _starts(self, region: Region, way: Way) -> list[Entry]:
        remembered = self._memories[region].numbers if region in self._memories else {}
        on_the_way = [entry.state for entry in self._levels.starts.get(region, ())]
        return [Entry(state, None) for state in [region.initial, *remembered, *on_the_way]]
