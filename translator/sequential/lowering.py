"""Lowering from the flow graph to sequential code.

Input: a flow graph without cycles, which is used up. Output: unoptimised code with the same reactions. The steps:

    1. Each temporary, wires included, is cleared just before the code that uses it.
    2. The thread copies are interleaved into one (interleaving.py).
    3. Where it shows, values are combined in written order (combining.py).
    4. Emissions and Stores become assignments, and each condition a chain of simple tests.

For an output O without `combine`:

    emit O(x)      becomes      if O then fault "emitted twice" else O_value := x; O := true; output O(O_value)
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.data.expressions import (
    FALSE,
    TRUE,
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
    conjunction,
    disjunction,
)
from syncharts.translator.data.objects import Function, Signal, Variable
from syncharts.translator.data.values import emitted_twice
from syncharts.translator.flow.far_jumps import holds
from syncharts.translator.flow.flow_graph import (
    DEAD,
    Action,
    Arrive,
    Branch,
    Do,
    Fault,
    FlowGraph,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Output,
    Raise,
    Select,
    Selector,
    Stop,
    Store,
    TaskStep,
    Temporary,
    Wire,
    in_order,
    raised,
)
from syncharts.translator.flow.thread_tree import ThreadCopy, ThreadTree, common_ancestor
from syncharts.translator.kernel.statements import Label
from syncharts.translator.sequential.code import Code, Needs, Resting, reads
from syncharts.translator.sequential.combining import combine_in_order
from syncharts.translator.sequential.interleaving import interleave


@dataclass(slots=True)
class Packing:
    """What bit slicing has moved into words.

    `selectors` has, for each packed selector, the expression that extracts it and the code of each of its values.
    """

    selectors: dict[Selector, tuple[Expr, dict[int, int]]] = field(default_factory=dict)
    input_words: dict[Temporary, list[Signal | None]] = field(default_factory=dict)


def lower(graph: FlowGraph, needs: Needs, packing: Packing | None = None) -> Code:
    """Uses up the graph, which must be free of cycles."""
    packing = packing or Packing()
    thread_tree = ThreadTree(graph)
    alive = holds(graph.main, DEAD, "<>") if _may_end(graph.main, thread_tree.order) else TRUE
    lowering = _NodeLowering(graph, needs, alive)
    given = {*packing.input_words, *(graph.ports[signal] for signal in graph.interface.inputs)}
    global_variables = _clear_temporaries(graph.root, thread_tree, given, lowering.closing_variables())
    is_sequential = len(thread_tree.branches) == len(graph.root.next) == 1
    entry = graph.root if is_sequential else interleave(ThreadTree(graph))
    if not is_sequential and any(
        wire and wire.signal and wire.signal.order_shows for wire in map(raised, thread_tree.order)
    ):
        entry = combine_in_order(entry, {graph.ports[signal] for signal in graph.interface.inputs})
    entry = _clearing(global_variables, lowering.rewrite(entry))
    ports = {signal: graph.ports[signal] for signal in (*graph.interface.inputs, *graph.interface.sensors)}
    resting = _resting(graph.main, packing) if needs.states else []
    code = Code(graph.interface, needs, entry, ports, graph.outputs, graph.reset, alive, resting, graph.tasks)
    code.input_words = packing.input_words
    return code


def _may_end(main: Selector, nodes: list[Node]) -> bool:
    """Whether the program can terminate."""
    stores = [node.action for node in nodes if isinstance(node, Do) and isinstance(node.action, Store)]
    return any(store.variable is main and store.value == Literal(DEAD, INTEGER) for store in stores)


def _resting(selector: Selector, packing: Packing) -> list[Resting]:
    """The decoder of chart states for a thread, or an empty list if no chart state has a label in it."""
    key, codes = packing.selectors.get(selector) or (Read(selector), {v: v for v in range(len(selector.places))})
    resting = Resting(key)
    for value, code in codes.items():
        place = selector.places[value]
        if isinstance(place, Label) and place.state is not None:
            resting.cases[code] = [place.state], []
        elif isinstance(place, list) and (threads := [part for thread in place for part in _resting(thread, packing)]):
            resting.cases[code] = [], threads
    return [resting] if resting.cases else []


def _clear_temporaries(
    root: Node, thread_tree: ThreadTree, given: set[Temporary], global_variables: list[Variable]
) -> list[Variable]:
    """Sets each temporary to zero at the start of the innermost thread copy or fork that holds all its uses.

    Returns those that must be cleared before the root.
    """
    users: dict[Variable, dict[ThreadCopy, None]] = defaultdict(dict)
    for node in thread_tree.order:
        used = reads(node)
        if isinstance(node, Do) and (target := _target(node.action)):
            used.append(target)
        for variable in used:
            if isinstance(variable, Temporary) and variable not in given:
                users[variable][thread_tree.of[node]] = None
    for variable in global_variables:
        users[variable][thread_tree.top] = None
    openings: dict[Node, list[Variable]] = defaultdict(list)
    for variable, found in users.items():
        owner, *others = found
        fork = None
        for other in others:
            outer, between = common_ancestor(owner, other)
            if outer is not owner:
                owner, fork = outer, between
            elif fork and not _lies_in(other, fork):
                fork = None
        openings[fork or owner.nodes[0]].append(variable)
    at_root = openings.pop(root, [])
    cleared = {node: _clearing(variables, node) for node, variables in openings.items()}
    for node in thread_tree.order:
        for index, following in enumerate(node.next):
            if following in cleared:
                node.next[index] = cleared[following]
    return at_root


def _target(action: Action) -> Variable | None:
    """The variable that the action sets, apart from those that it passes by reference."""
    match action:
        case Store() | Assign():
            return action.variable
        case Raise():
            return action.wire
        case Call() | TaskStep() | Output() | Fault():
            return None
        case _:
            assert_never(action)


def _lies_in(thread: ThreadCopy, fork: Node) -> bool:
    while thread.fork is not fork and thread.outer:
        thread = thread.outer
    return thread.fork is fork


def zero(variable: Variable) -> Literal:
    return FALSE if variable.type == BOOLEAN else Literal(0, variable.type)


def _clearing(variables: list[Variable], onward: Node) -> Node:
    for variable in variables:
        onward = Do(Assign(variable, zero(variable)), onward)
    return onward


class _NodeLowering:
    """Step 4. An output is reported where it is emitted (`_direct`), or as the reaction ends (`_late`)."""

    def __init__(self, graph: FlowGraph, needs: Needs, alive: Expr) -> None:
        self._alive = alive
        self._needs = needs
        self._stop = Stop()
        outputs = {graph.ports[signal]: signal for signal in graph.outputs}
        # The value of a combined output is final only at the end, and an inputoutput may never be emitted.
        again = set() if needs.faults else _raised_in_sequence(graph, [wire for wire in outputs if wire.value])
        self._late = {w: s for w, s in outputs.items() if s.combine or s.direction == "inputoutput" or w in again}
        self._direct = {wire: signal for wire, signal in outputs.items() if wire not in self._late}

    def closing_variables(self) -> list[Variable]:
        """The temporaries that the end of the reaction reads, and that the caller does not set."""
        return [wire for wire, signal in self._late.items() if signal.direction != "inputoutput"]

    def rewrite(self, entry: Node) -> Node:
        lowered: dict[Node, Node] = {}
        for node in reversed(in_order(entry)):
            lowered[node] = self._lower(node, [lowered[target] for target in node.next])
        start = lowered[entry]
        return branch_on(self._alive, start, self._stop) if self._late else start

    def _lower(self, node: Node, following: list[Node]) -> Node:
        match node:
            case Do():
                return self._lower_action(node.action, following[0])
            case Branch():
                return branch_on(node.condition, *following)
            case Select():
                return Select(node.selector, node.cases, *following)
            case Arrive() | Nop() | Jump() | Fork() | Join() | Stop():
                return following[0] if following else self._closing()
            case _:
                assert_never(node)

    def _lower_action(self, action: Action, onward: Node) -> Node:
        match action:
            case Store():
                return branch_on(action.guard, Do(Assign(action.variable, action.value), onward), onward)
            case Raise():
                return self._emit(action, onward)
            case Assign() | Call() | TaskStep() | Output() | Fault():
                return Do(action, onward)
            case _:
                assert_never(action)

    def _closing(self) -> Node:
        onward: Node = self._stop
        for wire, signal in reversed(self._late.items()):
            onward = Branch(Read(wire), _output(signal, wire, onward), onward)
        return onward

    def _emit(self, emission: Raise, onward: Node) -> Node:
        wire, signal = emission.wire, self._direct.get(emission.wire)
        first = Do(Assign(wire, TRUE), _output(signal, wire, onward) if signal else onward)
        again: Node | None = onward if signal and self._needs.single_outputs else None
        if emission.value is not None and wire.value and wire.signal:
            first = Do(Assign(wire.value, emission.value, emission.location), first)
            if wire.signal.combine:
                combined = combination(wire.signal.combine, Read(wire.value), emission.value)
                again = Do(Assign(wire.value, combined, emission.location), onward)
            elif self._needs.faults:
                again = Do(
                    Fault(emitted_twice(wire.signal.name), emission.location),
                    first if self._needs.tolerant else self._stop,
                )
        return Branch(Read(wire), again, first) if again else first


def _raised_in_sequence(graph: FlowGraph, wires: list[Wire]) -> set[Wire]:
    """The wires that some path raises twice. Where that is no error, the later value stands, as in Esterel v5."""
    bits: dict[Wire | None, int] = {wire: 1 << index for index, wire in enumerate(wires)}
    before: dict[Node, int] = defaultdict(int)
    twice = 0
    for node in graph.nodes() if wires else ():
        earlier, own = before.pop(node, 0), bits.get(raised(node), 0)
        twice |= earlier & own
        for target in node.next:
            before[target] |= earlier | own
    return {wire for wire in wires if twice & bits[wire]}


def _output(signal: Signal, wire: Wire, onward: Node) -> Node:
    return Do(Output(signal, Read(wire.value) if wire.value else None), onward)


def combination(function: str | Function, old: Expr, new: Expr) -> Expr:
    """The value of a combined signal after one more emission."""
    if isinstance(function, Function):
        return Apply(function, (old, new), function.location)
    if function in ("and", "or"):
        return (conjunction if function == "and" else disjunction)(new, old)
    return Binary(function, old, new, old.type)


def branch_on(condition: Expr, yes: Node, no: Node) -> Node:
    """Short-circuit code with one Branch for each operand, from each of which partial evaluation can learn a value."""
    match condition:
        case Literal():
            return yes if condition.value else no
        case Read() | Binary():
            return Branch(condition, yes, no)
        case Not():
            return branch_on(condition.operand, no, yes)
        case And():
            for part in reversed(condition.operands):
                yes = branch_on(part, yes, no)
            return yes
        case Or():
            for part in reversed(condition.operands):
                no = branch_on(part, yes, no)
            return no
        case Conditional():
            sides = branch_on(condition.then, yes, no), branch_on(condition.otherwise, yes, no)
            return branch_on(condition.condition, *sides)
        case Apply() | Named() | Unary() | Convert() | Value() | PreValue() | Status() | Pre():
            return Branch(condition, yes, no)
        case _:
            assert_never(condition)
