"""The state graph: a chart in a form that is cheap to rewrite. Its labels are syntax, and each state knows its way in.

An edge *escapes* if it leaves the region of its source. Its *home* is the innermost region around both of its ends.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_chart.draft import DraftState, Kind, Timing
from syncharts.translator.to_chart.structural.expression_trees import Effect


class GraphAction(NamedTuple):
    effects: list[Effect]
    trigger: s.Expression | None = None
    guard: s.Expression | None = None
    immediate: bool = True


@dataclass(eq=False, slots=True)
class TransitionEdge:
    """A transition. One that is `pinned` competes with escapes from other regions, so its home must not move."""

    source: StateVertex
    target: StateVertex
    kind: Kind = "weak"
    timing: Timing = "instantaneous"
    trigger: s.Expression | None = None
    guard: s.Expression | None = None
    count: s.Expression | None = None
    effects: list[Effect] = field(default_factory=list)
    pinned: bool = False

    def __post_init__(self) -> None:
        self.target.incoming[self] = None

    @property
    def is_unconditional(self) -> bool:
        return not (self.trigger or self.guard or self.count or self.kind == "terminate")

    def redirect(self, target: StateVertex) -> None:
        self.unlink()
        self.target = target
        target.incoming[self] = None

    def unlink(self) -> None:
        """Takes the edge away from its target. Its source is the caller's to change."""
        del self.target.incoming[self]


class GraphRegion:
    """A region, which is added to its `owner`. Set `initial` once its states are made."""

    __slots__ = ("initial", "name", "owner", "states")
    initial: StateVertex

    def __init__(self, owner: StateVertex) -> None:
        self.owner = owner
        self.name = ""
        self.states: dict[StateVertex, None] = {}
        owner.regions.append(self)


@dataclass(eq=False, slots=True)
class StateVertex:
    """A state, which is added to its `region`. Without a `name`, it is called after what it does.

    A state that `is_named` has the name of a module or a label. One that `is_entered` has a jump from outside to a
    state inside. One that `is_kept` is never dissolved. One that `is_contested` has escapes from two regions. One with
    a `draft` stands for that state, which the caller has.
    """

    region: GraphRegion | None
    name: str = ""
    conditional: bool = False
    final: bool = False
    is_named: bool = False
    is_entered: bool = False
    is_kept: bool = False
    is_contested: bool = False
    draft: DraftState | None = None
    signals: list[s.Declaration] = field(default_factory=list)
    variables: list[s.Declaration] = field(default_factory=list)
    entry: deque[GraphAction] = field(default_factory=deque)
    during: list[GraphAction] = field(default_factory=list)
    suspend: s.Delay | None = None
    body: s.Statement | None = None
    regions: list[GraphRegion] = field(default_factory=list)
    edges: list[TransitionEdge] = field(default_factory=list, repr=False)
    incoming: dict[TransitionEdge, None] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if self.region:
            self.region.states[self] = None

    @property
    def parent(self) -> StateVertex | None:
        return self.region.owner if self.region else None

    @property
    def is_initial(self) -> bool:
        return self.region is not None and self.region.initial is self

    @property
    def has_own_inside(self) -> bool:
        """Whether it has anything but regions and transitions."""
        return bool(self.signals or self.variables or self.entry or self.during or self.suspend or self.body)

    @property
    def has_inside(self) -> bool:
        return self.has_own_inside or bool(self.regions)

    @property
    def terminate(self) -> TransitionEdge | None:
        return self.edges[-1] if self.edges and self.edges[-1].kind == "terminate" else None

    def lead_to(
        self,
        target: StateVertex,
        effects: Iterable[Effect] = (),
        *,
        trigger: s.Expression | None = None,
        guard: s.Expression | None = None,
        kind: Kind = "weak",
        timing: Timing = "instantaneous",
    ) -> TransitionEdge:
        """Adds an edge after the others."""
        self.edges.append(TransitionEdge(self, target, kind, timing, trigger, guard, effects=list(effects)))
        return self.edges[-1]

    def keep_edges(self, edges: list[TransitionEdge]) -> None:
        """Unlinks the other edges."""
        for edge in set(self.edges).difference(edges):
            edge.unlink()
        self.edges = edges

    def remove(self) -> None:
        """Takes the state out of its region, with its edges."""
        assert self.region
        self.keep_edges([])
        del self.region.states[self]
        self.region = None


def step(region: GraphRegion, target: StateVertex, effects: Iterable[Effect] = (), name: str = "") -> StateVertex:
    """A conditional state that only runs effects on the way to the target."""
    vertex = StateVertex(region, name, conditional=True)
    vertex.lead_to(target, effects)
    return vertex


def vertices_in(root: StateVertex) -> list[StateVertex]:
    """The state and all inside it, each before its own inner states."""
    found = [root]
    for vertex in found:
        found += [inner for region in vertex.regions for inner in region.states]
    return found


def regions_around(vertex: StateVertex) -> Iterator[GraphRegion]:
    """From the inside out."""
    while vertex.region:
        yield vertex.region
        vertex = vertex.region.owner


def home_of(source: StateVertex, target: StateVertex) -> GraphRegion | None:
    if source.region is target.region:
        return source.region
    around_target = set(regions_around(target))
    return next((region for region in regions_around(source) if region in around_target), None)


def can_finish(vertex: StateVertex) -> bool:
    if vertex.body:
        return True
    return bool(vertex.regions) and all(any(inner.final for inner in region.states) for region in vertex.regions)
