"""The sketch: a chart as it is read from the code. Its labels are still syntax, and its arrows end in jumps.

Instantaneous code is first read as *items*, in which the mapping's helpers are set apart and nested tests are one.
Equality of items ignores places and comments.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in
from syncharts.translator.support.diagnostics import NOWHERE, Location
from syncharts.translator.to_chart.draft import Kind, Timing
from syncharts.translator.to_esterel.annotations import Annotation
from syncharts.translator.to_esterel.label_styles import Effect

Position = tuple[int, int]
Code = list[s.Statement]

START: Position = (0, 0)  # of the root, and of a failure that has no place


class UnknownShapeError(Exception):
    """The code is not in the shape that the reader tried."""


class UnknownStateError(Exception):
    """The state that starts `at` this place cannot be read as it was tried, and the attempt fails there."""

    def __init__(self, at: Location) -> None:
        super().__init__(at)
        self.at = at


class Span(NamedTuple):
    """From where a piece of code starts to where its last statement does."""

    start: Position
    end: Position

    def holds(self, place: Position) -> bool:
        return self.start <= place <= self.end


def position(at: Location) -> Position:
    return at.line, at.column


@dataclass(slots=True)
class Condition:
    """The operands of a trigger's `and`, the guards in the order of their tests, and a count."""

    triggers: list[s.Expression] = field(default_factory=list)
    guards: list[s.Expression] = field(default_factory=list)
    count: s.Expression | None = None


@dataclass(slots=True)
class _Item:
    said: list[Annotation] = field(default_factory=list, compare=False, kw_only=True)
    at: Location = field(default=NOWHERE, compare=False, kw_only=True)
    source: s.Statement | None = field(default=None, compare=False, kw_only=True, repr=False)


@dataclass(slots=True)
class EffectItem(_Item):
    effect: Effect


@dataclass(slots=True)
class Go(_Item):
    jump: s.Exit | s.GotoPause


@dataclass(slots=True)
class When(_Item):
    condition: Condition
    body: list[Item]
    otherwise: list[Item] = field(default_factory=list)


@dataclass(slots=True)
class Mark(_Item):
    """A statement that only serves a helper. `name` is the signal that it emits, if any."""

    name: str = ""


@dataclass(slots=True)
class Helped(_Item):
    """A test of helper signals, with the items of both branches."""

    body: list[Item]


@dataclass(slots=True)
class Other(_Item):
    """A statement in no known shape."""

    statement: s.Statement


Item = EffectItem | Go | When | Mark | Helped | Other


@dataclass(slots=True)
class RouteSketch:
    """What an arrow does: its effects, and then a jump or the entry of a state in this instant."""

    effects: list[Effect]
    goal: s.Exit | s.GotoPause | Sketch
    said: list[Annotation] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class ArrowSketch:
    """A transition. `immediate` says that it is tested on entry. linking.py fills in the last three fields."""

    condition: Condition
    route: RouteSketch
    kind: Kind = "weak"
    immediate: bool = False
    said: list[Annotation] = field(default_factory=list)
    target: Sketch | None = None
    timing: Timing = "delayed"
    history: Literal["", "shallow", "deep"] = ""


@dataclass(slots=True)
class ActionSketch:
    """An action with a condition, or one effect of an action without."""

    condition: Condition
    effects: list[Effect]
    immediate: bool = True


@dataclass(slots=True)
class ClockUse:
    """The limits that a state's clock counts to, and the terms that it has signals for, in the order of the code."""

    greatest_age: s.Expression | None = None
    terms: list[s.Apply] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class SketchRegion:
    """`start` leads to the initial state. `ways` has the jump for each signal of an entry on the way further in.

    `resumes` has the jumps for each value of the history variable; they are taken if `history_signal` is emitted.
    """

    states: list[Sketch] = field(default_factory=list)
    said: list[Annotation] = field(default_factory=list)
    start: RouteSketch | None = None
    ways: dict[str, s.Exit | s.GotoPause] = field(default_factory=dict)
    resumes: dict[int, list[s.Exit | s.GotoPause]] = field(default_factory=dict)
    history_signal: str = ""
    numbers: dict[Sketch, int] = field(default_factory=dict)


@dataclass(eq=False, slots=True, repr=False)
class Sketch:
    """A state. `name` is its label or trap, and `catches` has the way signals that each of its catches emits.

    `surface` says what it does on entry: "own" code, the "same" as later, "none", or "open" while the code allows both
    of the last two. A state that `is_added` stands for a piece of edited code. If it has a `foreign` statement, that
    becomes states by the general rules, and `exits` has the states for the jumps out of it.
    """

    name: str
    at: Location
    said: list[Annotation] = field(default_factory=list)
    initial: bool = False
    final: bool = False
    conditional: bool = False
    is_added: bool = False
    surface: Literal["own", "same", "none", "open"] = "own"
    label: str = ""
    catches: dict[str, list[str]] = field(default_factory=dict)
    activity: str = ""
    signals: list[s.Declaration] = field(default_factory=list)
    variables: list[s.Declaration] = field(default_factory=list)
    entry: list[ActionSketch] = field(default_factory=list)
    during: list[ActionSketch] = field(default_factory=list)
    exit: list[ActionSketch] = field(default_factory=list)
    suspension: s.Delay | None = None
    regions: list[SketchRegion] = field(default_factory=list)
    body: s.Statement | None = None
    run: tuple[str, str] | None = None  # the file and the bindings
    foreign: s.Statement | None = None
    exits: dict[str, Sketch] = field(default_factory=dict)
    arrows: list[ArrowSketch] = field(default_factory=list)
    clock: ClockUse = field(default_factory=ClockUse)
    threaded: bool = False
    ways: list[Literal["", "shallow", "deep"]] = field(default_factory=list)  # for which it has a catch
    own_scope: bool = False
    decisive: bool = False
    has_barrier: bool = False


def is_bare(state: Sketch) -> bool:
    """Whether it does nothing at all, so that its entry is both like its later instants and empty."""
    return state.surface != "own" and not state.arrows and not state.during


def runs_module(state: Sketch) -> bool:
    return state.body is not None and any(isinstance(part, s.Run) for part in statements_in(state.body))


def sketches_in(root: Sketch) -> Iterator[Sketch]:
    """The state and all inside it, each before its inside."""
    stack = [root]
    while stack:
        yield (state := stack.pop())
        stack += [inner for region in state.regions for inner in region.states][::-1]
