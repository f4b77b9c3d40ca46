"""Routines: one reaction as structured steps, each routine of which becomes a C function.

Expressions name variables, never signals. A signal is a Wire, which is its status, with a variable for its value. A
Temporary is written before it is read, or else is zero at the start of the instant. Other variables outlast it.

There is no jump. A transition ends in a Goto, which stores the target in its region's variable, and a later Switch on
that variable, the *dispatch*, runs the target's case.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.expressions import FALSE, TRUE, Binary, Expr, Literal, Read
from syncharts.translator.data.objects import Interface, Signal, Variable
from syncharts.translator.flow.flow_graph import Fault, Raise, TaskSite, TaskStep, Wire, action_expressions, flag


class Actual(Read):
    """A signal's status or value as emitted so far, whatever an Assumption says."""


class Arm(NamedTuple):
    """One arm of a Chain. The condition is `stable` if evaluating it again later in the instant gives the same."""

    condition: Expr
    body: list[Step]
    remark: str = ""
    stable: bool = False


@dataclass(eq=False, slots=True)
class Chain:
    """`if`, `else if` and so on. A last arm whose condition is TRUE is the `else`."""

    arms: list[Arm]


class SwitchCase(NamedTuple):
    """Without `values`, it is the default."""

    values: Sequence[int]
    body: list[Step]
    remark: str = ""


@dataclass(eq=False, slots=True)
class Switch:
    """Runs the case for the value of the variable. Within a case, only a Goto changes that.

    A dispatch has a `limit`. Control reaches its cases by Gotos alone, and passes no more than that many. While one of
    `unless` is true, a Goto has stored a value that is not meant for this Switch.
    """

    variable: Variable
    cases: list[SwitchCase]
    limit: int = 0
    unless: Sequence[Variable] = ()


@dataclass(eq=False, slots=True)
class Goto:
    """The indivisible end of a path. Its steps set the variable. The dispatch goes on at one of `targets`, if any."""

    steps: list[Step]
    variable: Variable
    targets: Sequence[int] = ()


@dataclass(eq=False, slots=True)
class Threads:
    """Parallel threads, in written order. `owner` names the state that has them."""

    threads: list[list[Step]]
    owner: str


@dataclass(eq=False, slots=True)
class Routine:
    """As a step, it is a call. Many steps may share one routine, and none calls itself."""

    name: str
    remark: str
    body: list[Step]


@dataclass(eq=False, slots=True)
class Rounds:
    """Runs `body` until it has made `done` true. After each other round, it undoes all but the changes to the locals of
    its own routine, and runs `again`."""

    body: list[Step]
    done: Variable
    again: list[Step]


Step = Assign | Call | Raise | TaskStep | Fault | Chain | Switch | Goto | Threads | Routine | Rounds


class Assumption(NamedTuple):
    """While `present` is true, tests find the signal present, and reads of its value find `value`."""

    present: Variable
    value: Variable | None


@dataclass(eq=False, slots=True)
class Speculation:
    """What Rounds need. While `trial` is true, the round will be undone and skips `calls`."""

    assumptions: dict[Signal, Assumption] = field(default_factory=dict)
    trial: Variable = field(default_factory=lambda: flag("trial"))
    calls: set[Call] = field(default_factory=set)


class Activation(NamedTuple):
    """One way for a chart state to be active: the condition holds, and so do all that `around` links to."""

    condition: Expr
    around: Activation | None = None

    def conditions(self) -> list[Expr]:
        found, link = list[Expr](), self.around
        while link:
            found.append(link.condition)
            link = link.around
        return [*reversed(found), self.condition]


@dataclass(eq=False, slots=True, repr=False)
class Automata:
    """A whole model as routines. Every variable starts as zero.

    In an instant in which `alive` holds: `setup` runs if `booting` does, the `ports` get the inputs, and `reaction`
    runs. `activations` are by the index of a state. `repeated` has the signals that an instant may emit twice, and
    `transient` further variables that are like a Temporary.
    """

    interface: Interface
    ports: dict[Signal, Wire]
    alive: Expr
    booting: Expr
    setup: list[Step]
    reaction: list[Step]
    activations: dict[int, list[Activation]]
    tasks: list[TaskSite]
    repeated: set[Signal] = field(default_factory=set)
    speculation: Speculation = field(default_factory=Speculation)
    transient: set[Variable] = field(default_factory=set)


def chain(arms: Iterable[Arm]) -> list[Step]:
    """A Chain of the arms that can be taken, or nothing."""
    kept = []
    for arm in arms:
        if arm.condition != FALSE:
            kept.append(arm)
        if arm.condition == TRUE:
            break
    if kept and kept[-1].condition == TRUE and not kept[-1].body:
        kept.pop()
    if len(kept) == 1 and kept[0].condition == TRUE and not kept[0].remark:
        return kept[0].body
    return [Chain(kept)] if kept else []


def when(condition: Expr, body: list[Step], remark: str = "", *, stable: bool = False) -> list[Step]:
    return chain([Arm(condition, body, remark, stable)]) if body else []


def number(variable: Variable, value: int) -> Literal:
    return Literal(bool(value) if variable.type == BOOLEAN else value, variable.type)


def store(variable: Variable, value: int) -> Assign:
    return Assign(variable, number(variable, value))


def compare(variable: Variable, operator: str, value: int) -> Expr:
    return Binary(operator, Read(variable), number(variable, value), BOOLEAN)


def increment(variable: Variable) -> Assign:
    return Assign(variable, Binary("+", Read(variable), number(variable, 1), variable.type))


def blocks_of(step: Step) -> list[list[Step]]:
    """The lists of steps directly inside."""
    match step:
        case Assign() | Call() | Raise() | TaskStep() | Fault():
            return []
        case Chain():
            return [arm.body for arm in step.arms]
        case Switch():
            return [case.body for case in step.cases]
        case Goto():
            return [step.steps]
        case Threads():
            return step.threads
        case Routine():
            return [step.body]
        case Rounds():
            return [step.body, step.again]
        case _:
            assert_never(step)


def expressions_of(step: Step) -> Sequence[Expr]:
    """Those that the step itself evaluates. A variable that the host gets by reference is read."""
    match step:
        case Assign() | Raise() | Fault():
            return action_expressions(step)
        case Call():
            return [*map(Read, step.references), *step.arguments]
        case TaskStep():
            return [*map(Read, step.task.call.references if step.kind == "start" else ()), *step.arguments]
        case Chain():
            return [arm.condition for arm in step.arms]
        case Switch():
            return [Read(step.variable)]
        case Rounds():
            return [Read(step.done)]
        case Goto() | Threads() | Routine():
            return []
        case _:
            assert_never(step)


def targets_of(step: Step) -> Sequence[Variable]:
    """The variables that the step itself changes."""
    match step:
        case Assign():
            return [step.variable]
        case Raise():
            return [step.wire, step.wire.value] if step.wire.value else [step.wire]
        case Call():
            return step.references
        case TaskStep():
            return step.task.call.references if step.kind == "return" else ()
        case Fault() | Chain() | Switch() | Goto() | Threads() | Routine() | Rounds():
            return []
        case _:
            assert_never(step)


def each_step(steps: list[Step]) -> Iterator[tuple[Step, Routine | None]]:
    """All steps, each with the routine that holds it. A routine is entered once."""
    seen: set[Routine] = set()
    stack: list[tuple[Step, Routine | None]] = [(step, None) for step in reversed(steps)]
    while stack:
        step, holder = stack.pop()
        yield step, holder
        if isinstance(step, Routine):
            if step in seen:
                continue
            seen.add(step)
            holder = step
        stack += [(inner, holder) for block in reversed(blocks_of(step)) for inner in reversed(block)]
