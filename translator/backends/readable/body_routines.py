"""The routines of a state's Esterel body, from the flow graph of that statement alone.

The graph's signals from outside become the chart's. Its threads stay parallel, and are ordered like regions.
"""

from __future__ import annotations

from typing import assert_never

from syncharts.translator.backends.readable.chart_storage import ChartStorage, source_place
from syncharts.translator.backends.readable.graph_steps import GraphSteps
from syncharts.translator.backends.readable.routines import (
    Routine,
    Step,
    compare,
    each_step,
    expressions_of,
    store,
    targets_of,
    when,
)
from syncharts.translator.chart.elements import Body
from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.expressions import Expr, Pre, PreValue, Read, Status, Value, substitute, walk
from syncharts.translator.data.objects import Interface, Signal, Variable
from syncharts.translator.flow.flow_builder import FlowBuilder
from syncharts.translator.flow.flow_graph import (
    BOOT,
    DEAD,
    Action,
    Do,
    Fault,
    Node,
    Output,
    Raise,
    Select,
    Store,
    TaskStep,
    Temporary,
    Wire,
    in_order,
    variables_in,
)
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.sequential.code import reads, with_expressions


class BodyRoutines:
    """`start` and `resume` run the body, and `finished` holds once it has terminated.

    `task_ends` are the steps that close an instant for its tasks. They take the body to be active.
    """

    def __init__(self, body: Body, name: str, storage: ChartStorage) -> None:
        self._name, self._place = name, source_place(body.location)
        outer = _outer_signals(body.expanded)
        builder = FlowBuilder(kernel.Program(Interface(name, body.location, outer), body.expanded))
        graph = builder.build()
        self._wires = {graph.ports[signal]: storage.wire(signal) for signal in outer}
        self._outer: dict[Variable, Expr] = {wire: Read(own) for wire, own in self._wires.items()}
        self._outer |= {wire.value: Read(own.value) for wire, own in self._wires.items() if wire.value and own.value}
        for signal in outer:
            status, value = builder.remembered(signal)
            self._outer |= {status: storage.translate(Pre(signal))} if status else {}
            self._outer |= {value: storage.translate(PreValue(signal, value.type))} if value else {}
        actions = [node.action for node in graph.nodes() if isinstance(node, Do)]
        self.tasks = graph.tasks
        self.task_ends = [
            TaskStep("end", action.task, tuple(map(self._expression, action.arguments)))
            for action in actions
            if isinstance(action, TaskStep) and action.kind == "end"
        ]
        graph.main.name = f"{name}_body"
        self.finished = compare(graph.main, "=", DEAD)
        first = later = graph.root.next[0]
        if isinstance(select := first, Select):
            cases = list(zip(select.cases, select.next, strict=True))
            first = next(node for values, node in cases if BOOT in values)
            cases = [(values, node) for values, node in cases if BOOT not in values]
            later = Select(select.selector, [values for values, _ in cases], *(node for _, node in cases))
        self.start, self.resume = self._routine("start", first), self._routine("resume", later)
        self.can_finish_at_once = any(
            isinstance(step, Assign) and step.variable is graph.main and step.value == store(graph.main, DEAD).value
            for step, _ in each_step([self.start])
        )

    def _routine(self, job: str, entry: Node) -> Routine:
        steps = GraphSteps(self._name, self._action, self._expression).thread(entry)
        # The body may run again in one instant, so it clears what the graph takes to be clear.
        kept = {variable for end in self.task_ends for expr in end.arguments for variable in variables_in(expr)}
        used = {v for step, _ in each_step(steps) for expr in expressions_of(step) for v in variables_in(expr)}
        used |= {variable for step, _ in each_step(steps) for variable in targets_of(step)}
        own = [variable for node in in_order(entry) for variable in (*reads(node), *_raised(node))]
        cleared = [v for v in dict.fromkeys(own) if isinstance(v, Temporary) and v in used and v not in kept]
        remark = f"{self._place}: {job}s the body of {self._name}. It is Esterel, which has no states to show."
        return Routine(f"{self._name}_{job}", remark, [*(store(variable, 0) for variable in cleared), *steps])

    def _expression(self, expr: Expr) -> Expr:
        return substitute(expr, lambda leaf: self._outer.get(leaf.variable, leaf) if isinstance(leaf, Read) else leaf)

    def _action(self, action: Action) -> list[Step]:
        """Leaves out what the chart does itself: `pre` of its signals, and the order of accesses."""
        match action := with_expressions(action, self._expression):
            case Raise():
                wire = self._wires.get(action.wire, action.wire)
                return [Raise(wire, action.value, action.location)] if wire.signal else []
            case Store():
                stored: list[Step] = [] if action.variable in self._outer else [Assign(action.variable, action.value)]
                return when(action.guard, stored)
            case Assign():
                return [] if action.variable in self._outer else [action]
            case TaskStep():
                return [] if action.kind == "end" else [action]
            case Call():
                return [action]
            case Output() | Fault():
                raise AssertionError("only sequential code has these")
            case _:
                assert_never(action)


def _raised(node: Node) -> list[Wire]:
    return [node.action.wire] if isinstance(node, Do) and isinstance(node.action, Raise) else []


def _outer_signals(body: kernel.Statement) -> list[Signal]:
    used: list[Signal] = []
    declared: set[Signal] = set()
    for statement in kernel.walk(body):
        parts = [part for expr in kernel.expressions(statement) for part in walk(expr)]
        used += [part.signal for part in parts if isinstance(part, (Status, Pre, Value, PreValue))]
        if isinstance(statement, Emit):
            used.append(statement.signal)
        elif isinstance(statement, kernel.Exec):
            used += [case.signal for case in statement.cases]
        elif isinstance(statement, kernel.Scope):
            declared.update(statement.signals)
    return [signal for signal in dict.fromkeys(used) if signal not in declared]
