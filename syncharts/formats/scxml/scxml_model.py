"""An SCXML document after reading: its states, transitions, executable content and data, with names resolved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, assert_never

from syncharts.document.comments import Comment
from syncharts.document.places import Place
from syncharts.formats.scxml.formulas import TRUE, Formula, leaf_values
from syncharts.translator.support.names import Namer

ANY_EVENT = "*"


class DataAssignment(NamedTuple):
    """`<assign>`. The variable has its name in the chart."""

    variable: str
    value: Formula
    place: Place


class RaiseEvent(NamedTuple):
    """`<raise>`, or a `<send>` to the internal queue."""

    event: str


class SendOutput(NamedTuple):
    """A `<send>` to the outside."""

    output: str
    place: Place


class CancelTimeout(NamedTuple):
    """`<cancel>`."""

    send_id: str
    place: Place


class Alternatives(NamedTuple):
    """`<if>`. The condition of an `<else>` is true."""

    branches: list[tuple[Formula, list[Content]]]
    place: Place


Content = DataAssignment | RaiseEvent | SendOutput | CancelTimeout | Alternatives


def all_content(contents: Iterable[Content]) -> Iterator[Content]:
    """The content, and that inside each `<if>`."""
    for content in contents:
        yield content
        if isinstance(content, Alternatives):
            for _, body in content.branches:
                yield from all_content(body)


def formulas_in(contents: Iterable[Content]) -> Iterator[Formula]:
    for content in all_content(contents):
        match content:
            case DataAssignment():
                yield content.value
            case Alternatives():
                yield from (condition for condition, _ in content.branches)
            case RaiseEvent() | SendOutput() | CancelTimeout():
                pass
            case _:
                assert_never(content)


def variables_in(contents: list[Content]) -> list[str]:
    """Those that are read or assigned."""
    assigned = [one.variable for one in all_content(contents) if isinstance(one, DataAssignment)]
    return [*assigned, *[name for formula in formulas_in(contents) for name in leaf_values(formula, "variable")]]


def descriptor_matches(descriptor: str, event: str) -> bool:
    """Whether the descriptor is the event's name or its first tokens (section 3.12.1)."""
    return descriptor in (ANY_EVENT, event) or event.startswith(f"{descriptor}.")


@dataclass(eq=False)
class ScxmlTransition:
    """Without `descriptors` it is eventless. The default of an initial or a history state is one too."""

    source: ScxmlState
    place: Place
    descriptors: list[str] = field(default_factory=list)
    condition: Formula = TRUE
    targets: list[ScxmlState] = field(default_factory=list)
    is_internal: bool = False
    content: list[Content] = field(default_factory=list)
    comments: list[Comment] = field(default_factory=list)
    written: str = ""  # its event and condition, as the file has them

    def takes(self, event: str) -> bool:
        return any(descriptor_matches(descriptor, event) for descriptor in self.descriptors)

    @cached_property
    def domain(self) -> ScxmlState:
        """The state whose active descendants it exits (section 3.13). It must have targets."""
        source = self.source
        is_inside = self.is_internal and source.is_compound and all(map(source.contains, self.targets))
        if is_inside or source.parent is None:
            return source
        return next(one for one in source.ancestors() if one.is_compound and all(map(one.contains, self.targets)))


@dataclass(eq=False)
class Timeout:
    """A delayed `<send>` on the entry of its `owner`."""

    owner: ScxmlState
    event: str
    milliseconds: int
    send_id: str
    place: Place


@dataclass(eq=False)
class ScxmlState:
    """A state, a history pseudo-state (of kind "shallow" or "deep"), or the `<scxml>` element (the only one without a
    parent). `default` leads to its initial children, or for a history to its default.
    """

    id: str
    kind: Literal["state", "parallel", "final", "shallow", "deep"]
    place: Place
    parent: ScxmlState | None
    children: list[ScxmlState] = field(default_factory=list)
    histories: list[ScxmlState] = field(default_factory=list)
    transitions: list[ScxmlTransition] = field(default_factory=list)
    default: ScxmlTransition | None = None
    on_entry: list[Content] = field(default_factory=list)
    on_exit: list[Content] = field(default_factory=list)
    timeouts: list[Timeout] = field(default_factory=list)
    comments: list[Comment] = field(default_factory=list)
    memory: HistoryMemory | None = None

    @property
    def is_compound(self) -> bool:
        return self.kind == "state" and bool(self.children)

    @property
    def is_history(self) -> bool:
        return self.kind in ("shallow", "deep")

    @property
    def ends_machine(self) -> bool:
        return self.kind == "final" and self.parent is not None and self.parent.parent is None

    def ancestors(self) -> Iterator[ScxmlState]:
        """From its parent outwards."""
        state = self.parent
        while state:
            yield state
            state = state.parent

    def contains(self, other: ScxmlState) -> bool:
        return self in other.ancestors()

    def child_towards(self, inner: ScxmlState) -> ScxmlState:
        return next(one for one in (inner, *inner.ancestors()) if one.parent is self)

    def subtree(self) -> Iterator[ScxmlState]:
        """Itself and its descendants, in document order."""
        waiting = [self]
        while waiting:
            yield (state := waiting.pop())
            waiting += reversed(state.children)

    def variables(self) -> list[str]:
        """Those that its own transitions and actions use."""
        transitions = [*self.transitions, *self.defaults()]
        contents = [*self.on_entry, *self.on_exit, *[content for one in transitions for content in one.content]]
        tested = [name for one in transitions for name in leaf_values(one.condition, "variable")]
        return [*tested, *variables_in(contents)]

    def defaults(self) -> list[ScxmlTransition]:
        return [one.default for one in (self, *self.histories) if one.default]


class HistoryMemory(NamedTuple):
    """A variable for the history of a state: the child that was entered last, or for a parallel state the state itself.

    Its type is an enum, whose first value is `nothing`.
    """

    variable: Formula
    nothing: Formula
    values: dict[ScxmlState, Formula]


class Datum(NamedTuple):
    """`<data>`. The variable has its name in the chart. Without an `initial` value it is undefined."""

    id: str
    variable: Formula
    initial: Formula | None
    place: Place


@dataclass
class ScxmlMachine:
    """The whole document. `inputs` has the input of each descriptor, and `namer` has handed out all names so far."""

    root: ScxmlState
    data: list[Datum]
    inputs: dict[str, tuple[str, Place]]
    outputs: dict[str, Place]
    namer: Namer

    @cached_property
    def states(self) -> list[ScxmlState]:
        """With the root, in document order."""
        return list(self.root.subtree())

    @cached_property
    def by_id(self) -> dict[str, ScxmlState]:
        return {state.id: state for state in self.states[1:]}

    @cached_property
    def transitions(self) -> list[ScxmlTransition]:
        return [transition for state in self.states for transition in state.transitions]

    @cached_property
    def timeouts(self) -> list[Timeout]:
        return [timeout for state in self.states for timeout in state.timeouts]

    @cached_property
    def content(self) -> list[Content]:
        """All executable content at the top level."""
        defaults = [default for state in self.states for default in state.defaults()]
        blocks = [one.content for one in (*self.transitions, *defaults)]
        blocks += [block for state in self.states for block in (state.on_entry, state.on_exit)]
        return [content for block in blocks for content in block]
