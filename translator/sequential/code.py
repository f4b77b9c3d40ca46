"""Sequential code for one reaction: a graph without cycles of Do, Branch and Select nodes that ends in one Stop.

lowering.py makes it from the flow graph, whose node classes it shares, and the software back ends print it.
`compile --dump sequential` shows it.

Its actions are Assign, Call, TaskStep, Output and Fault. A variable that is not in `Code.state` lives for one reaction
and is assigned before it is read, except that the caller sets the wires of inputs.

Besides Esterel's types there is WORD, 32 bits without sign, with the operators `&`, `|`, `^`, `<<`, `>>`, `=` and `<>`.
Its shifts are by literals below 32. `&` and `|` also join two Booleans, without a short circuit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.expressions import Expr, Literal, Read
from syncharts.translator.data.objects import Interface, Signal, Variable
from syncharts.translator.flow.flow_graph import (
    Action,
    Arrive,
    Branch,
    Do,
    Fault,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Output,
    Raise,
    Select,
    Stop,
    Store,
    TaskSite,
    TaskStep,
    Temporary,
    Wire,
    action_expressions,
    in_order,
    variables_in,
)


@dataclass(eq=False, slots=True)
class Resting:
    """A decoder from the state of the code to the chart states in which control rests.

    `cases` has, for each value of `key`, the indices of such states, and the decoders of the threads inside them.
    """

    key: Expr
    cases: dict[int, tuple[list[int], list[Resting]]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Needs:
    """What a back end asks of the code.

    With `faults`, every run-time error is reported; without, a division by zero gives 0 and a value emitted twice
    is one of the two. With `single_outputs`, no Output runs twice for a signal in one reaction. With `states`,
    `Code.resting` works. If `tolerant`, a Fault does not end the reaction, which goes on as without `faults`.
    If `small`, the size of the code and of its state counts for more than the time of a reaction.
    If `tuned`, the code is for a compiler to machine code, and the passes of tuning/ run. With `input_calls`, each
    input arrives in a call of its own, which sets a bit as cheaply as a byte.
    """

    faults: bool = True
    single_outputs: bool = False
    states: bool = True
    tolerant: bool = False
    small: bool = False
    tuned: bool = False
    input_calls: bool = False


@dataclass(eq=False, slots=True, repr=False)
class Code:
    """One reaction as sequential code. Every variable of the state starts as its type's zero; then `reset` runs.

    ports         the wire and value variable of each input and sensor; a value that is not in `state` need not be set
    alive         false once the model has terminated
    state         the variables that outlast a reaction; empty until dead-code elimination has found them
    input_words   temporaries that the caller sets like wires: bit i of each is the status of its ith signal
    """

    interface: Interface
    needs: Needs
    entry: Node
    ports: dict[Signal, Wire]
    outputs: list[Signal]
    reset: list[Assign]
    alive: Expr
    resting: list[Resting]
    tasks: list[TaskSite]
    state: list[Variable] = field(default_factory=list)
    input_words: dict[Temporary, list[Signal | None]] = field(default_factory=dict)

    def nodes(self) -> list[Node]:
        """All nodes, each before its successors."""
        return in_order(self.entry)

    def observed(self) -> list[Variable]:
        """The variables that the caller or a task may look at between reactions."""
        keys = [self.alive, *(resting.key for resting in each_resting(self.resting))]
        lent = [variable for task in self.tasks for variable in task.call.references]
        return [*(variable for key in keys for variable in variables_in(key)), *lent]

    def locals(self) -> list[Variable]:
        """The variables of the reaction that are not state, those that the caller sets included."""
        state = set(self.state)
        used = dict.fromkeys(variable for node in self.nodes() for variable in (*reads(node), *writes(node)))
        return [variable for variable in used if variable not in state]


def dispatch(code: Code) -> Select | None:
    """The Select with which every reaction begins, if the back end may jump straight to its case.

    Only constants for temporaries, and the test of `alive`, come before it.
    """
    node = code.entry
    while code.needs.tuned and code.needs.input_calls:
        if isinstance(node, Select):
            return None if isinstance(node.selector, Temporary) else node
        action = node.action if isinstance(node, Do) else None
        clears = (
            isinstance(action, Assign) and isinstance(action.variable, Temporary) and isinstance(action.value, Literal)
        )
        if not (clears or (isinstance(node, Branch) and node.condition == code.alive and not node.next[1].next)):
            break
        node = node.next[0]
    return None


def replace_nodes(code: Code, replacement: Callable[[Node], Node]) -> None:
    """Puts `replacement(node)` in the place of each node, the last first, so that its successors are the new ones."""
    new: dict[Node, Node] = {}
    for node in reversed(code.nodes()):
        node.next = [new[target] for target in node.next]
        new[node] = replacement(node)
    code.entry = new[code.entry]


def each_resting(roots: list[Resting]) -> Iterator[Resting]:
    stack = roots[::-1]
    while stack:
        resting = stack.pop()
        yield resting
        stack += [inner for _, threads in resting.cases.values() for inner in threads][::-1]


def is_plain_count(count: Expr) -> bool:
    """Whether it is a literal from 0 to 31, by which every target language shifts alike."""
    return isinstance(count, Literal) and 0 <= int(count.value) < 32


def targets_by_value(select: Select) -> dict[int, Node]:
    return {value: target for values, target in zip(select.cases, select.next, strict=True) for value in values}


def expressions(node: Node) -> tuple[Expr, ...]:
    match node:
        case Do():
            return action_expressions(node.action)
        case Branch():
            return (node.condition,)
        case Select():
            return (Read(node.selector),)
        case Arrive() | Nop() | Jump() | Fork() | Join() | Stop():
            return ()
        case _:
            assert_never(node)


def with_expressions(action: Action, change: Callable[[Expr], Expr]) -> Action:
    """The action with each of its expressions changed. The original stays as it is."""
    match action:
        case Assign():
            return Assign(action.variable, change(action.value), action.location)
        case Raise() | Output():
            return action if action.value is None else replace(action, value=change(action.value))
        case Store():
            return Store(action.variable, change(action.value), change(action.guard))
        case Call() | TaskStep():
            return replace(action, arguments=tuple(map(change, action.arguments)))
        case Fault():
            return action
        case _:
            assert_never(action)


def constant_assignment(node: Node) -> tuple[Variable, int] | None:
    """The variable and its new value, if the node assigns a constant that is a Boolean, an enum or an integer."""
    if isinstance(node, Do) and isinstance(action := node.action, Assign) and isinstance(action.value, Literal):
        return (action.variable, action.value.value) if isinstance(action.value.value, int) else None
    return None


def references(node: Node) -> tuple[Variable, ...]:
    """The variables that host code gets by reference, and so may both read and write."""
    if not isinstance(node, Do):
        return ()
    match action := node.action:
        case Store() | Raise() | Output() | Assign() | Fault():
            return ()
        case Call():
            return action.references
        case TaskStep():
            return action.task.call.references
        case _:
            assert_never(action)


def reads(node: Node) -> list[Variable]:
    # Most nodes are of these kinds, and take a short cut.
    if type(node) is Branch:
        return [node.condition.variable] if type(node.condition) is Read else variables_in(node.condition)
    if type(node) is Do:
        action = node.action
        if type(action) is Assign or type(action) is Output:
            return [] if action.value is None or type(action.value) is Literal else variables_in(action.value)
    found = list(references(node))
    for expr in expressions(node):
        found += variables_in(expr)
    return found


def writes(node: Node) -> tuple[Variable, ...]:
    """The variables that a node of sequential code may change."""
    if type(node) is not Do:
        return ()
    return (node.action.variable,) if type(node.action) is Assign else references(node)
