"""The declared objects of a model: signals, variables, constants and host routines.

They compare by identity, so two with one name are different objects. A type is its name; see data_types.py.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from syncharts.translator.data.data_types import REALS
from syncharts.translator.support.diagnostics import NOWHERE, Location

if TYPE_CHECKING:
    from syncharts.translator.data.expressions import Expr

COUNTING = "the count has further to go"  # the role of a counter

Direction = Literal["input", "output", "inputoutput", "return", "sensor", "local"]


@dataclass(eq=False, slots=True)
class Function:
    """A host function, free of side effects."""

    name: str
    parameters: tuple[str, ...]
    result: str
    location: Location = NOWHERE


@dataclass(eq=False, slots=True)
class Procedure:
    """A host procedure or task, with the types that it takes by reference and by value."""

    name: str
    references: tuple[str, ...]
    parameters: tuple[str, ...]
    location: Location = NOWHERE


@dataclass(eq=False, slots=True)
class Constant:
    """A named value, which the host defines if `value` is None."""

    name: str
    type: str
    value: Expr | None = None
    location: Location = NOWHERE
    description: str = ""


@dataclass(eq=False, slots=True)
class Enumeration:
    """The declaration of an enum. `data_types.members_of` gives the members of its `type`."""

    type: str
    location: Location = NOWHERE
    description: str = ""


@dataclass(eq=False, slots=True)
class Signal:
    """A signal or a sensor. It is pure if `type` is None. `combine` is one of COMBINERS, or a host function.

    `initial` is evaluated each time the scope is entered; without it the value starts as its type's zero.

    A helper is a signal that the compiler adds. It has a `role`, which messages show in place of its name. The role
    says what its presence means, as in "state 'On' is left", or is empty if that is of no interest.
    """

    name: str
    type: str | None = None
    direction: Direction = "local"
    initial: Expr | None = None
    combine: str | Function | None = None
    location: Location = NOWHERE
    description: str = ""
    role: str | None = None

    @property
    def order_shows(self) -> bool:
        """Whether its combined value can depend on the order of the emissions."""
        return self.combine is not None and (self.type in REALS or isinstance(self.combine, Function))


@dataclass(eq=False, slots=True)
class Variable:
    """A variable. `initial` is as for a signal.

    `bounds`, where range analysis finds them, are the least and greatest value that it can ever hold. A variable that
    the compiler adds may have a `role`, which says for messages what it means when a test of the variable holds.

    Parallel branches may use a `shared` variable. Within an instant, its accesses happen in the written order.
    """

    name: str
    type: str
    initial: Expr | None = None
    location: Location = NOWHERE
    description: str = ""
    bounds: tuple[int, int] | None = None
    role: str | None = field(default=None, kw_only=True)
    shared: bool = field(default=False, kw_only=True)


@dataclass(eq=False, slots=True)
class Relation:
    """A promise about inputs: at most one of the signals (#), or the first only with the second (=>)."""

    kind: Literal["#", "=>"]
    signals: tuple[Signal, ...]
    location: Location = NOWHERE

    def __str__(self) -> str:
        return f" {self.kind} ".join(signal.name for signal in self.signals)


@dataclass(eq=False, slots=True)
class Interface:
    """What a model shows to its environment and needs from its host, in declared order.

    `types` are the host's. `period` is the time between two instants in nanoseconds, if the model states one.
    """

    name: str
    location: Location = NOWHERE
    signals: list[Signal] = field(default_factory=list)
    relations: list[Relation] = field(default_factory=list)
    types: list[str] = field(default_factory=list)
    constants: list[Constant] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    procedures: list[Procedure] = field(default_factory=list)
    tasks: list[Procedure] = field(default_factory=list)
    description: str = ""
    enums: list[Enumeration] = field(default_factory=list)
    period: int | None = None

    @property
    def inputs(self) -> list[Signal]:
        return [s for s in self.signals if s.direction in ("input", "inputoutput", "return")]

    @property
    def outputs(self) -> list[Signal]:
        return [s for s in self.signals if s.direction in ("output", "inputoutput")]

    @property
    def sensors(self) -> list[Signal]:
        return [s for s in self.signals if s.direction == "sensor"]
