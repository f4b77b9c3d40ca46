"""A flow graph as stable text, for `compile --dump flow` and the golden tests. Sequential code uses the same lines.

Each node is a line, and control goes on to the next line unless the line says otherwise. A node that is jumped to has
a label. The branches of a fork are indented, and `after S` names the wires that a node waits for:

          fork L1, L2
    L1:     emit S
            arrive terminated
    L2:     if S then L3 else L4  after S
            ...
          join terminated -> L5, paused -> L6

Names are the user's. Where several variables have one name, as the incarnations of a signal do, the second is `S#2`.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.expressions import (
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
)
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.flow.flow_graph import (
    DEAD,
    NEVER,
    PAUSED,
    TERMINATED,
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
    Wire,
)
from syncharts.translator.kernel.statements import Label, TrapName

_CODE_NAMES = {NEVER: "never", TERMINATED: "terminated", PAUSED: "paused"}


def print_flow(graph: FlowGraph) -> str:
    """The ports, the places of each thread, what a reset does, a blank line, and the nodes."""
    printer = NodePrinter(graph.ports)
    lines = [f"flow graph {graph.interface.name}", *map(port_text, graph.ports)]
    lines += map(printer.selector, graph.selectors)
    lines += [f"reset {printer.action(item)}" for item in graph.reset]
    return "\n".join([*lines, "", *printer.listing(graph.nodes())]) + "\n"


def quoted(name: str) -> str:
    """The name, in quotes if it is no identifier. A state's name can be any text."""
    return name if name.isidentifier() else json.dumps(name, ensure_ascii=False)


def port_text(signal: Signal) -> str:
    return f"{signal.direction} {quoted(signal.name)}" + (f" : {signal.type}" if signal.type else "")


class DumpNames:
    """Gives each thing its own name, numbering those that want the same one in the order in which they ask."""

    def __init__(self) -> None:
        self._names: dict[Hashable, str] = {}
        self._taken = Counter[str]()

    def of(self, thing: Hashable, wanted: str) -> str:
        if thing not in self._names:
            self._taken[wanted] += 1
            self._names[thing] = quoted(wanted) + (f"#{self._taken[wanted]}" if self._taken[wanted] > 1 else "")
        return self._names[thing]


class NodePrinter:
    """Prints the parts of one graph, with one name for each variable throughout. The `ports` get theirs first."""

    def __init__(self, ports: dict[Signal, Wire]) -> None:
        self._names = DumpNames()
        self._labels: dict[Node, str] = {}
        for wire in ports.values():
            self.name(wire)

    def name(self, variable: Variable) -> str:
        return self._names.of(variable, variable.name)

    def selector(self, selector: Selector) -> str:
        """What each value of a thread's selector stands for."""
        name = self.name(selector)
        places = [f"{value} {self._place(value, place)}" for value, place in enumerate(selector.places)]
        return f"selector {name}: {', '.join(places)}"

    def _place(self, value: int, place: Label | list[Selector] | None) -> str:
        if place is None:
            return "dead" if value == DEAD else "boot"
        if isinstance(place, Label):
            return quoted(place.name) if place.name else "pause"
        return f"[{' || '.join(map(self.name, place))}]"

    def listing(self, nodes: list[Node]) -> list[str]:
        """The lines for the nodes, which are in the order of `in_order`."""
        below: list[Node | None] = [*nodes[1:], None]
        jumped_to = {
            target
            for node, following in zip(nodes, below, strict=True)
            for target in node.next
            if isinstance(node, (Branch, Select, Fork, Join)) or _needs_goto(node, following)
        }
        self._labels = {node: f"L{n}" for n, node in enumerate(filter(jumped_to.__contains__, nodes), 1)}
        margin = len(f"L{len(self._labels)}:  ")
        lines, depth = [], 0
        for node, following in zip(nodes, below, strict=True):
            depth -= isinstance(node, Join)
            label = f"{self._labels[node]}:" if node in self._labels else ""
            waits = f"  after {self._list(node.waits)}" if node.waits else ""
            lines.append(label.ljust(margin) + "  " * depth + self._node(node) + waits)
            if _needs_goto(node, following):
                lines.append(" " * margin + "  " * depth + f"goto {self._labels[node.next[0]]}")
            depth += isinstance(node, Fork)
        return lines

    def _node(self, node: Node) -> str:
        match node:
            case Nop():
                return "nop"
            case Do():
                return self.action(node.action)
            case Branch():
                # Pruning can leave a test with one successor.
                targets = " else ".join(self._labels[target] for target in node.next)
                return f"if {self.expression(node.condition)} then {targets}"
            case Select():
                cases = ["|".join(map(str, values)) or "never" for values in node.cases]
                return f"select {self.name(node.selector)}: {self._edges(cases, node)}"
            case Fork():
                return f"fork {', '.join(self._labels[target] for target in node.next)}"
            case Arrive():
                return f"arrive {_code_text(node.code)}"
            case Join():
                return f"join {self._edges(map(_code_text, node.codes), node)}"
            case Jump():
                return f"catch {quoted(node.target.name)}" if isinstance(node.target, TrapName) else "loop"
            case Stop():
                return "stop"
            case _:
                assert_never(node)

    def _edges(self, cases: Iterable[str], node: Node) -> str:
        return ", ".join(f"{case} -> {self._labels[target]}" for case, target in zip(cases, node.next, strict=True))

    def action(self, action: Action) -> str:
        match action:
            case Assign():
                return f"{self.name(action.variable)} := {self.expression(action.value)}"
            case Call():
                return f"call {action.procedure.name}({self._list(action.references)}){self._tuple(action.arguments)}"
            case Raise():
                return f"emit {self.name(action.wire)}{self._value(action.value)}"
            case Store():
                guard = "" if action.guard == TRUE else f" if {self.expression(action.guard)}"
                return f"store {self.name(action.variable)} := {self.expression(action.value)}{guard}"
            case TaskStep():
                return f"task {quoted(action.task.signal.name)} {action.kind}{self._tuple(action.arguments)}"
            case Output():
                return f"output {quoted(action.signal.name)}{self._value(action.value)}"
            case Fault():
                return f"fault {json.dumps(action.message, ensure_ascii=False)}"
            case _:
                assert_never(action)

    def expression(self, expr: Expr) -> str:
        match expr:
            case Literal():
                return json.dumps(expr.value, ensure_ascii=False)
            case Named():
                return quoted(expr.constant.name)
            case Read():
                return self.name(expr.variable)
            case Not():
                return f"not {self._operand(expr.operand)}"
            case And():
                return " and ".join(map(self._operand, expr.operands))
            case Or():
                return " or ".join(map(self._operand, expr.operands))
            case Unary():
                return f"{expr.operator}{' ' * expr.operator.isalpha()}{self._operand(expr.operand)}"
            case Convert():
                return f"{expr.type}{self._tuple([expr.operand])}"
            case Conditional():
                return "{} ? {} : {}".format(*map(self._operand, (expr.condition, expr.then, expr.otherwise)))
            case Binary():
                return f"{self._operand(expr.left)} {expr.operator} {self._operand(expr.right)}"
            case Apply():
                return f"{expr.function.name}{self._tuple(expr.arguments)}"
            case Value() | PreValue() | Status() | Pre():
                raise AssertionError("the expressions of a flow graph name variables, never signals")
            case _:
                assert_never(expr)

    def _operand(self, expr: Expr) -> str:
        """Parentheses stand around every infix operator, so that a reader needs to know no precedence."""
        text = self.expression(expr)
        return f"({text})" if isinstance(expr, (And, Or, Binary, Conditional)) else text

    def _value(self, value: Expr | None) -> str:
        return "" if value is None else self._tuple([value])

    def _tuple(self, parts: Iterable[Expr]) -> str:
        return f"({', '.join(map(self.expression, parts))})"

    def _list(self, variables: Iterable[Variable]) -> str:
        return ", ".join(map(self.name, variables))


def _needs_goto(node: Node, below: Node | None) -> bool:
    return isinstance(node, (Nop, Do, Jump)) and node.next[0] is not below


def _code_text(code: int) -> str:
    return _CODE_NAMES.get(code, f"exit {code}")
