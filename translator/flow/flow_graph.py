"""The concurrent control-flow graph of one reaction (Edwards, Compiling Esterel into sequential code, 1999).

flow_builder.py makes it from the kernel, and `compile --dump flow` prints it. Control enters at the root Fork and runs
along `next` to the Stop. No node runs twice in an instant: where a statement can, because a loop or a catch starts it
anew, the graph holds a copy of it, with fresh wires for its signals.

A *thread* is the program's main statement or a branch of a parallel. It has one Selector, which holds the place where
it rests between instants. The graph has a Fork for each way into a parallel (starting it, resuming it, a catch inside
it), so a thread can have several *thread copies*: the sequential code of one branch of one Fork. A copy ends in an
Arrive, which hands a completion code to the Join; the highest code wins.

Concurrent copies communicate only through wires: a node runs after every Raise of the wires that it `waits` for.
Expressions name variables, never signals.

Sequential code (sequential/code.py) is made of the same classes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal as OneOf
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.expressions import TRUE, Expr, Literal, Read, walk
from syncharts.translator.data.objects import Interface, Signal, Variable
from syncharts.translator.kernel.statements import Label
from syncharts.translator.support.diagnostics import NOWHERE, Location

# Completion codes. Exits have higher ones, the outermost trap the highest. NEVER marks a path that no instant takes.
NEVER, TERMINATED, PAUSED = -1, 0, 1

# Selector values. A thread that rests nowhere has DEAD; only the main thread has BOOT, before its first instant.
DEAD, BOOT = 0, 1

# The rank of an input's value, which comes before every emission.
GIVEN = -1


@dataclass(eq=False, slots=True, repr=False)
class Temporary(Variable):
    """A variable that is false, or zero, at the start of each instant."""


@dataclass(eq=False, slots=True, repr=False)
class Wire(Temporary):
    """The status of one incarnation of a signal, or with no `signal` a dependency that a pass has added.

    All incarnations of a signal share the variable `value`, since they follow each other in time.
    """

    signal: Signal | None = None
    value: Variable | None = None


@dataclass(eq=False, slots=True, repr=False)
class Selector(Variable):
    """The variable that holds where one thread rests. All copies of the thread share it.

    `places[value]` is a label, the selectors of a parallel's branches, or None for DEAD and BOOT. The value means
    something only while the `parent` selector holds the given value; otherwise it is stale. Control that stays at a
    label stores it again, except at the places in `held`, where a suspension or a task can keep control without a
    store.
    """

    places: list[Label | list[Selector] | None] = field(default_factory=list)
    parent: tuple[Selector, int] | None = None
    held: set[int] = field(default_factory=set)


def flag(name: str) -> Temporary:
    """A new Boolean temporary."""
    return Temporary(name, BOOLEAN)


@dataclass(eq=False, slots=True)
class Raise:
    """An emission: sets the wire to true. If it is true already, the value is combined, or that is an error.

    Of two that run in one instant, the one with the lower `rank` comes first in the written order.
    """

    wire: Wire
    value: Expr | None = None
    location: Location = NOWHERE
    rank: int = 0

    @property
    def order_shows(self) -> bool:
        return self.value is not None and self.wire.signal is not None and self.wire.signal.order_shows


@dataclass(eq=False, slots=True)
class Store:
    """Records control state for a later instant, if `guard` holds. No test or value of this instant depends on it."""

    variable: Variable
    value: Expr
    guard: Expr = TRUE


@dataclass(eq=False, slots=True)
class TaskSite:
    """One case of an `exec`. `call` names the variables that it gets by reference; `statement` numbers the `exec`."""

    call: Call
    signal: Signal
    statement: int


@dataclass(eq=False, slots=True)
class TaskStep:
    """Tells a task's run-time record what control does.

    `start` has the value arguments. `return` stores the results. `end` closes each instant, and its arguments are
    whether control now rests at the `exec` and whether the return signal was present.
    """

    kind: OneOf["start", "resume", "return", "end"]
    task: TaskSite
    arguments: tuple[Expr, ...] = ()


@dataclass(eq=False, slots=True)
class Output:
    """In sequential code: tells the environment that an output is present."""

    signal: Signal
    value: Expr | None = None


@dataclass(eq=False, slots=True)
class Fault:
    """In sequential code: a run-time error, which ends the reaction."""

    message: str
    location: Location


Action = Assign | Call | Raise | Store | TaskStep | Output | Fault


class _NodeBase:
    """What every node has: its successors, the wires that it waits for, and its place in the source."""

    __slots__ = ("location", "next", "waits")

    def __init__(self, *following: Node, waits: tuple[Wire, ...] = (), location: Location = NOWHERE) -> None:
        self.next = list(following)
        self.waits = waits
        self.location = location


class Nop(_NodeBase):
    """Does nothing but wait for its wires, if it has any."""

    __slots__ = ()


class Do(_NodeBase):
    """Performs an action."""

    __slots__ = ("action",)

    def __init__(
        self, action: Action, *following: Node, waits: tuple[Wire, ...] = (), location: Location = NOWHERE
    ) -> None:
        self.next, self.waits, self.location, self.action = list(following), waits, location, action


class Branch(_NodeBase):
    """A two-way test: goes to `next[0]` if the condition holds, else to `next[1]`.

    A test `on_data` needs all its values first. Any other is on signals, and within a cycle is evaluated in three
    values.
    """

    __slots__ = ("condition", "on_data")

    def __init__(
        self,
        condition: Expr,
        *following: Node,
        on_data: bool = False,
        waits: tuple[Wire, ...] = (),
        location: Location = NOWHERE,
    ) -> None:
        self.next, self.waits, self.location = list(following), waits, location
        self.condition = condition
        self.on_data = on_data


class Select(_NodeBase):
    """A switch: goes to `next[i]` if the selector's value is in `cases[i]`. It is always in one of them."""

    __slots__ = ("cases", "selector")

    def __init__(self, selector: Variable, cases: list[Sequence[int]], *following: Node) -> None:
        super().__init__(*following)
        self.selector = selector
        self.cases = cases


class Join(_NodeBase):
    """When all branches have arrived, goes to `next[i]`, where `codes[i]` is the highest code that one gave."""

    __slots__ = ("codes",)

    def __init__(self) -> None:
        super().__init__()
        self.codes: list[int] = []


class Fork(_NodeBase):
    """Starts a thread copy at each successor."""

    __slots__ = ("join",)

    def __init__(self, join: Join, *following: Node, location: Location = NOWHERE) -> None:
        super().__init__(*following, location=location)
        self.join = join


class Arrive(_NodeBase):
    """The end of a thread copy, with its completion code. Its one successor is the Join."""

    __slots__ = ("code",)

    def __init__(self, code: int, join: Node) -> None:
        super().__init__(join)
        self.code = code


class Jump(_NodeBase):
    """The head of a loop, or the way to a catch. It does nothing, but every cycle of control passes through one.

    `target` is the Loop or the TrapName. `block` is the `shape` of the Block that holds it, and `depth` is how deep
    that lies. `rank` is the place of the loop or the catch in the order of the program.
    """

    __slots__ = ("block", "depth", "rank", "target")

    def __init__(self, block: int, depth: int, target: object, location: Location, rank: int) -> None:
        super().__init__(location=location)
        self.rank = rank
        self.block = block
        self.depth = depth
        self.target = target


class Stop(_NodeBase):
    """The end of the reaction."""

    __slots__ = ()


Node = Nop | Do | Branch | Select | Fork | Arrive | Join | Jump | Stop


@dataclass(eq=False, slots=True, repr=False)
class FlowGraph:
    """One reaction of a program. Every variable starts as its type's zero; then `reset` runs.

    `ports` has a wire for each signal and sensor of the interface and for each probe. The environment sets the wires
    and values of inputs before a reaction. `selectors` begins with `main`, and has each parent before its branches.
    `extents` has the live range of each local variable: it matters only while the selector is in the range.
    """

    interface: Interface
    root: Fork
    main: Selector
    selectors: list[Selector]
    ports: dict[Signal, Wire]
    outputs: list[Signal]
    reset: list[Assign]
    extents: dict[Variable, tuple[Selector, range]]
    tasks: list[TaskSite]

    def nodes(self) -> list[Node]:
        return in_order(self.root)


def in_order(entry: Node) -> list[Node]:
    """Reverse postorder: each node before its successors, cycles aside, and a fork's branches in order."""
    # Every pass starts here, so this is `graphs.postorder` without its iterators, and takes a row of nodes at once.
    # A number on the stack says that `path` is finished beyond that index.
    order: list[Node] = []
    seen: set[Node] = set()
    path = [entry]
    stack: list[Node | int] = [entry]
    while stack:
        node = stack.pop()
        if node in seen:
            continue
        if isinstance(node, int):
            order += path[:node:-1]
            del path[node + 1 :]
            continue
        stack.append(len(path) - 1)
        while node not in seen:
            seen.add(node)
            path.append(node)
            match node.next:
                case [only]:
                    node = only
                case following:
                    stack += following
    order.reverse()
    return order


def successors(node: Node) -> list[Node]:
    return node.next


def raised(node: Node) -> Wire | None:
    """The wire that the node emits, if any."""
    return node.action.wire if isinstance(node, Do) and isinstance(node.action, Raise) else None


def action_expressions(action: Action) -> tuple[Expr, ...]:
    match action:
        case Assign():
            return (action.value,)
        case Store():
            return action.value, action.guard
        case Raise() | Output():
            return () if action.value is None else (action.value,)
        case Call() | TaskStep():
            return action.arguments
        case Fault():
            return ()
        case _:
            assert_never(action)


def variables_in(expr: Expr) -> list[Variable]:
    # Nearly all expressions are a Read or a Literal, and are spared the walk.
    if isinstance(expr, Read):
        return [expr.variable]
    if isinstance(expr, Literal):
        return []
    return [part.variable for part in walk(expr) if isinstance(part, Read)]


def wires_in(expr: Expr) -> tuple[Wire, ...]:
    return tuple(dict.fromkeys([variable for variable in variables_in(expr) if isinstance(variable, Wire)]))
