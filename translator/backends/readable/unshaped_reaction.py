"""The last resort: routines without the chart's shape, from the sequential code of the whole model.

It is for a model in which threads that use the host have no static order. There the order of calls depends on how far
the constructive rule has got, and only the compiler's three-valued evaluation follows that.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import assert_never

from syncharts.translator.backends.readable.graph_steps import GraphSteps
from syncharts.translator.backends.readable.routines import Activation, Automata, Routine, Step, when
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN, STRING
from syncharts.translator.data.expressions import TRUE, Binary, Expr, Literal, Not, Read, disjunction, substitute
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import Action, Fault, FlowGraph, Output, Raise, Store, TaskStep, Wire
from syncharts.translator.sequential.code import Code, Needs, Resting, with_expressions
from syncharts.translator.sequential.dead_code_elimination import eliminate_dead_code
from syncharts.translator.sequential.lowering import lower


def unshaped_reaction(graph: FlowGraph, needs: Needs, states: Sequence[StateName], reason: str) -> Automata:
    """Uses up the graph."""
    code = eliminate_dead_code(lower(graph, needs))
    ports = {
        signal: Wire(
            signal.name,
            BOOLEAN,
            signal=signal,
            value=Variable(f"value_{signal.name}", signal.type) if signal.type else None,
        )
        for signal in code.interface.signals
    }
    inputs: list[Step] = []
    sensed: dict[Variable, Expr] = {}
    for signal, wire in code.ports.items():
        given = ports[signal].value
        if signal.direction != "sensor":
            inputs.append(Assign(wire, Read(ports[signal])))
            inputs += when(
                Read(wire), [Assign(wire.value, Read(given), signal.location)] if wire.value and given else []
            )
        elif wire.value and given:
            sensed[wire.value] = Read(given)

    def expression(expr: Expr) -> Expr:
        return substitute(expr, lambda leaf: sensed.get(leaf.variable, leaf) if isinstance(leaf, Read) else leaf)

    def action(original: Action) -> list[Step]:
        match step := with_expressions(original, expression):
            case Output():
                return [Raise(ports[step.signal], step.value, step.signal.location)]
            case Assign() | Call() | TaskStep() | Fault():
                return [step]
            case Raise() | Store():
                raise AssertionError("sequential code has none")
            case _:
                assert_never(step)

    booted = Variable("booted", BOOLEAN)
    reaction = Routine("reaction", reason, [*inputs, *GraphSteps("top", action, expression).thread(code.entry)])
    alive = TRUE if code.alive == TRUE else disjunction(Not(Read(booted)), code.alive)
    setup: list[Step] = [Assign(booted, TRUE), *code.reset]
    automata = Automata(
        code.interface, ports, alive, Not(Read(booted)), setup, [reaction], _activations(code, states), code.tasks
    )
    lasting = {*code.observed(), *(item.variable for item in code.reset)}
    automata.transient = {one for one in code.locals() if one not in lasting and one.type != STRING}
    return automata


def _activations(code: Code, states: Sequence[StateName]) -> dict[int, list[Activation]]:
    """A state is active if control rests in it or in one inside it."""
    found: dict[int, list[Activation]] = defaultdict(list)
    pending: list[tuple[Resting, Activation | None]] = [(thread, None) for thread in code.resting]
    for thread, around in pending:
        for value, (resting, inner) in thread.cases.items():
            here = Activation(Binary("=", thread.key, Literal(value, thread.key.type), BOOLEAN), around)
            pending += [(one, here) for one in inner]
            for index in resting:
                while index:
                    found[index].append(here)
                    index = states[index].parent
    return dict(sorted(found.items()))
