"""A resolved chart: every name is bound, every expression typed and every default filled in.

syncharts/resolve/ makes it from a document, rules.py checks it, and to_esterel/ and the chart interpreter read it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from syncharts.translator.data.actions import Effect, Emit
from syncharts.translator.data.expressions import Expr, Read
from syncharts.translator.data.objects import Constant, Interface, Signal, Variable
from syncharts.translator.esterel import syntax
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.support.diagnostics import NOWHERE, Location

Kind = Literal["strong", "weak", "terminate"]
Timing = Literal["delayed", "instantaneous", "non-instantaneous"]
History = Literal["shallow", "deep"]
PropertyKind = Literal["always", "never", "assume", "reachable"]


class Entry(NamedTuple):
    """A state, and how it is entered."""

    state: State
    way: Way


# How a state is entered: plainly (None), with history, or on the way to a target further in. In the last case, one of
# its regions starts with that Entry.
Way = History | Entry | None


class Spelling(NamedTuple):
    """The parts of a label as the user typed them. A missing part is empty."""

    trigger: str = ""
    guard: str = ""
    effect: str = ""
    times: str = ""  # the `count`


@dataclass(eq=False, slots=True, kw_only=True)
class Timer(Signal):
    """One `after(n)` or `every(n)`. A trigger tests it as a Status, though nothing emits it.

    `instants` is n, in instants and at least 1, or None if n is not constant or only a uint32 holds it. `limit` is the
    expression for that number. The name is the term as it was typed.
    """

    kind: Literal["after", "every"]
    instants: int | None
    limit: Expr


@dataclass(eq=False, slots=True, kw_only=True)
class Activity(Signal):
    """Stands for a state being active at the end of an instant, so that its Pre is `in(State)`.

    `root` is that of the chart which names the state: the outermost chart, or one that is run.
    """

    state: State
    root: State


class OutputVariable(NamedTuple):
    """A shared variable, and the signal that is emitted with its value at the end of each reaction."""

    variable: Variable
    signal: Signal

    @property
    def emission(self) -> Emit:
        return Emit(self.signal, Read(self.variable), self.variable.location)


@dataclass(eq=False, slots=True)
class Action:
    """An entry, during or exit action. `immediate` matters to a during action only."""

    effects: list[Effect]
    trigger: Expr | None = None
    guard: Expr | None = None
    immediate: bool = True
    location: Location = NOWHERE
    description: str = ""
    label: Spelling = field(default_factory=Spelling)


@dataclass(eq=False, slots=True)
class Suspension:
    """A state's `suspend`."""

    trigger: Expr
    immediate: bool = False
    location: Location = NOWHERE
    description: str = ""
    label: Spelling = field(default_factory=Spelling)


class Mention(NamedTuple):
    """A name or a path in the text of a property, and what it means. `is_visible` says that a scope has that name."""

    start: int
    end: int
    meaning: State | Signal | Variable | Constant
    is_visible: bool = False


@dataclass(eq=False, slots=True, repr=False)
class Property:
    """An assertion or an assumption of a state, its `owner`, or else a property that is given beside a model.

    `condition` must hold in every instant, or in some if it is to be `reachable`; for `never` it has been negated.
    `premise` is the left side of an implication. Their variables are the terms of properties/property_terms.py.
    """

    kind: PropertyKind
    typed: str
    condition: Expr
    premise: Expr | None
    location: Location
    owner: State | None
    description: str = ""
    mentions: list[Mention] = field(default_factory=list)  # in the order of the text, once that is in Unicode's NFC

    @property
    def text(self) -> str:
        """What was typed, on one line."""
        return " ".join(self.typed.split())

    @property
    def keywords(self) -> str:
        """What stands before the text."""
        if self.owner is None:
            return self.kind
        return "assume always" if self.kind == "assume" else f"assert {self.kind}"

    @property
    def title(self) -> str:
        """What a message calls one of a chart's own."""
        return (
            f"the assumption 'always {self.text}'"
            if self.kind == "assume"
            else f"the assertion '{self.kind} {self.text}'"
        )


@dataclass(eq=False, slots=True)
class Body:
    """A state's `body`, or its `run` of an Esterel module: as written, and expanded over the chart's own objects.

    `as_written` is None where the text would not mean the same among the outermost chart's names.
    """

    as_written: syntax.Statement | None
    expanded: kernel.Statement
    location: Location = NOWHERE


@dataclass(eq=False, slots=True, repr=False)
class Transition:
    """A transition between two states at any levels. `index` is its place in `Chart.transitions`.

    `count_expression` is what the user wrote for `count`, if that was not a number.
    """

    index: int
    source: State
    target: State
    kind: Kind
    timing: Timing
    trigger: Expr | None = None
    guard: Expr | None = None
    count: int = 1
    effects: list[Effect] = field(default_factory=list)
    history: History | None = None
    location: Location = NOWHERE
    description: str = ""
    label: Spelling = field(default_factory=Spelling)
    count_expression: Expr | None = None

    @property
    def home(self) -> Region:
        """The innermost region that holds both source and target, at any depth."""
        home = common_region(self.source, self.target)
        assert home is not None
        return home

    @property
    def escapes(self) -> bool:
        """Whether it leaves the state around its source too."""
        return self.source.region is not self.home

    @property
    def left(self) -> list[State]:
        """The source and the states around it that it leaves, innermost first. The last is in the home region."""
        return _up_to(self.source, self.home)

    @property
    def entry(self) -> Entry:
        """The state that it enters in the home region, and the way into that."""
        entry = Entry(self.target, self.history if self.target.regions else None)
        for state in _up_to(self.target, self.home)[1:] if self.target.region is not self.source.region else ():
            entry = Entry(state, entry)
        return entry


@dataclass(eq=False, slots=True, repr=False)
class Region:
    """One of the parallel state machines inside a state.

    `name` is empty if the region has none. With `is_run`, it only holds the chart that its state runs, and `origin`
    has that state's `run` and `bind`.
    """

    name: str
    parent: State
    states: list[State] = field(default_factory=list)
    location: Location = NOWHERE
    description: str = ""
    is_run: bool = False
    origin: tuple[str, str] = ("", "")

    @property
    def initial(self) -> State:
        return next(state for state in self.states if state.initial)


@dataclass(eq=False, slots=True, repr=False)
class State:
    """A state, or the chart's root, which has no region.

    `index` is its place in `Chart.states`. `path` names it uniquely for the user, as in "Running/Lap/Frozen". A state
    that runs another chart has one region, in which that chart's root is an initial state with a terminate transition
    to a final one.

    `timers` are those in its transitions and during actions. `active` is set if some `in(...)` names it. Only the root
    of a chart has `output_variables`, whose scope is around it.
    """

    index: int
    name: str
    path: str
    region: Region | None
    initial: bool = False
    final: bool = False
    conditional: bool = False
    signals: list[Signal] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)
    entry: list[Action] = field(default_factory=list)
    during: list[Action] = field(default_factory=list)
    exit: list[Action] = field(default_factory=list)
    suspension: Suspension | None = None
    regions: list[Region] = field(default_factory=list)
    body: Body | None = None
    transitions: list[Transition] = field(default_factory=list)
    location: Location = NOWHERE
    description: str = ""
    typed_values: dict[str, str] = field(default_factory=dict)  # each `init` and `value` as typed, by its name
    timers: list[Timer] = field(default_factory=list)
    active: Activity | None = None
    output_variables: list[OutputVariable] = field(default_factory=list)
    properties: list[Property] = field(default_factory=list)

    @property
    def parent(self) -> State | None:
        return self.region.parent if self.region else None

    @property
    def can_finish(self) -> bool:
        """Whether it has a body, or regions that each have a final state."""
        ends = [any(inner.final for inner in region.states) for region in self.regions]
        return bool(self.body or ends) and all(ends)

    @property
    def run_outputs(self) -> list[OutputVariable]:
        """The output variables of the chart that this state runs."""
        return self.regions[0].initial.output_variables if self.regions and self.regions[0].is_run else []

    @property
    def is_in_run(self) -> bool:
        """Whether it belongs to a chart that is run."""
        return any(state.region and state.region.is_run for state in self.outwards())

    def outwards(self) -> Iterator[State]:
        """This state, then those around it up to the root."""
        state: State | None = self
        while state:
            yield state
            state = state.parent


def common_region(first: State, second: State) -> Region | None:
    """The innermost region that holds both states at any depth. None if they lie in two regions of the root."""
    if first.region is second.region:
        return first.region
    around_first = {state.region for state in first.outwards()}
    return next(state.region for state in second.outwards() if state.region in around_first)


def _up_to(state: State, region: Region) -> list[State]:
    chain = [state]
    while chain[-1].region is not region and (parent := chain[-1].parent):
        chain.append(parent)
    return chain


@dataclass(eq=False, slots=True, repr=False)
class Chart:
    """A whole chart.

    `states` lists each state before those inside it, the root first. `modules` are those that its bodies run.
    """

    interface: Interface
    states: list[State]
    transitions: list[Transition]
    modules: list[syntax.Module] = field(default_factory=list)

    @property
    def root(self) -> State:
        return self.states[0]

    @property
    def properties(self) -> list[Property]:
        """The assertions and assumptions of all states."""
        return [found for state in self.states for found in state.properties]
