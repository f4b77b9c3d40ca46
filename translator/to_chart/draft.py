"""The draft: a chart that is being made from Esterel. It is plain data, and its expressions are text.

The fields are those of a chart file, and missing text is the empty string. Only a transition's target is an object, so
states can be moved and renamed freely. draft_data.py makes the names unique and writes the paths.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from syncharts.translator.support.diagnostics import Location

Kind = Literal["strong", "weak", "terminate"]
Timing = Literal["instantaneous", "non-instantaneous", "delayed"]


@dataclass(slots=True)
class DraftDeclaration:
    """A signal, sensor, variable or constant. `value` is a constant's value, or the `init` of the others."""

    name: str
    type: str = ""
    value: str = ""
    combine: str = ""
    description: str = ""
    shared: bool = False  # of a variable
    variable: bool = False  # of an output


@dataclass(slots=True)
class DraftEnum:
    name: str
    values: list[str]
    description: str = ""


@dataclass(slots=True)
class DraftAction:
    """An entry, during or exit action. Only a during action can be other than `immediate`."""

    effect: str
    trigger: str = ""
    guard: str = ""
    immediate: bool = True
    description: str = ""


@dataclass(slots=True)
class DraftSuspension:
    trigger: str
    immediate: bool = False
    description: str = ""


@dataclass(slots=True)
class DraftProperty:
    keyword: Literal["assert", "assume"]
    quantifier: Literal["always", "never"]
    text: str
    description: str = ""


@dataclass(eq=False, slots=True)
class DraftTransition:
    """An arrow to a state at any level. The timing is always stated."""

    to: DraftState
    kind: Kind = "weak"
    timing: Timing = "delayed"
    trigger: str = ""
    guard: str = ""
    effect: str = ""
    count: str = ""
    history: Literal["", "shallow", "deep"] = ""
    description: str = ""


@dataclass(eq=False, slots=True)
class DraftRegion:
    states: list[DraftState] = field(default_factory=list)
    name: str = ""
    description: str = ""


@dataclass(eq=False, slots=True)
class DraftState:
    """A state, or the root of a chart. If siblings share a name, the later ones get a number."""

    name: str
    initial: bool = False
    final: bool = False
    conditional: bool = False
    description: str = ""
    signals: list[DraftDeclaration] = field(default_factory=list)
    variables: list[DraftDeclaration] = field(default_factory=list)
    entry: list[DraftAction] = field(default_factory=list)
    during: list[DraftAction] = field(default_factory=list)
    exit: list[DraftAction] = field(default_factory=list)
    suspend: DraftSuspension | None = None
    body: str = ""
    run: str = ""
    bind: str = ""
    properties: list[DraftProperty] = field(default_factory=list)
    regions: list[DraftRegion] = field(default_factory=list)
    transitions: list[DraftTransition] = field(default_factory=list, repr=False)


@dataclass(eq=False, slots=True)
class DraftChart:
    """The `root` has the chart's name, description and contents. `notes` tell the user what could not become states."""

    root: DraftState
    period: str = ""
    host: str = ""
    modules: str = ""  # those that bodies run, which follow the declarations of the `host`
    enums: list[DraftEnum] = field(default_factory=list)
    constants: list[DraftDeclaration] = field(default_factory=list)
    inputs: list[DraftDeclaration] = field(default_factory=list)
    sensors: list[DraftDeclaration] = field(default_factory=list)
    outputs: list[DraftDeclaration] = field(default_factory=list)
    relations: list[str] = field(default_factory=list)
    notes: list[tuple[Location, str]] = field(default_factory=list)
    # For properties: the state of each label, unless an edit has split it, and the place and name of what is renamed.
    labels: dict[str, DraftState | None] = field(default_factory=dict)
    renamed: dict[str, tuple[DraftState, str]] = field(default_factory=dict)
    # The same chart with the names that Esterel cannot spell, to be written once this one has passed its check.
    respelled: DraftChart | None = None


def states_in(state: DraftState) -> Iterator[DraftState]:
    """The state and all inside it, in the order of the file."""
    stack = [state]
    while stack:
        yield (current := stack.pop())
        stack += [inner for region in current.regions for inner in region.states][::-1]
