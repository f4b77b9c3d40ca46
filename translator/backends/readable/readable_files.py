"""The entry points of the strategy: a model as C files, and as a native engine."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple, Protocol

from syncharts.translator.backends.c.c_files import V5_NEEDS, c_files
from syncharts.translator.backends.c.native_engine import NativeProgram
from syncharts.translator.backends.readable.call_precedence import CallPrecedence, planned_precedence
from syncharts.translator.backends.readable.chart_routines import build_routines
from syncharts.translator.backends.readable.readable_dialect import RoutineCode, routine_code
from syncharts.translator.backends.readable.readable_struct import ReadableCallingBack, ReadableStruct
from syncharts.translator.backends.readable.readable_v5 import ReadableV5
from syncharts.translator.backends.readable.routines import Automata
from syncharts.translator.backends.readable.thread_ordering import HostInCycleError, order_threads
from syncharts.translator.backends.readable.unshaped_reaction import unshaped_reaction
from syncharts.translator.backends.targets import CheckedModel, Generated, Options
from syncharts.translator.chart.elements import Chart
from syncharts.translator.checking.call_order import CallPlan
from syncharts.translator.data.objects import Signal
from syncharts.translator.flow.flow_graph import FlowGraph, TaskSite
from syncharts.translator.sequential.code import Needs
from syncharts.translator.support.diagnostics import Report

_HINT = "emit before calling, or take the host's functions and procedures out of the regions that wait for each other"


class AnalysedModel(CheckedModel, Protocol):
    """What this strategy needs of `pipeline.Compilation` besides its forms."""

    @property
    def call_plan(self) -> CallPlan: ...

    def is_cyclic(self) -> bool: ...

    def unsolved_graph(self) -> FlowGraph: ...


class ChartShape(NamedTuple):
    """A model's chart, or for an Esterel program one that behaves like it; and what gives that chart's compilation."""

    chart: Chart
    compilation: Callable[[], AnalysedModel]


def generate_readable(model: AnalysedModel, shape: ChartShape, options: Options) -> Generated:
    report = Report()
    code = readable_code(model, shape, V5_NEEDS if options.api == "v5" else Needs(), report)
    return c_files(code, model.states, options, report, ReadableStruct, ReadableV5)


def readable_program(model: AnalysedModel, shape: ChartShape) -> NativeProgram:
    return NativeProgram(readable_code(model, shape, Needs(), Report()), model.states, ReadableCallingBack)


def readable_code(model: AnalysedModel, shape: ChartShape, needs: Needs, report: Report) -> RoutineCode:
    """Warns if the code cannot have the chart's shape."""
    automata, owner = build_routines(shape.chart), "top"
    for calls, defers in _call_orders(shape.compilation()) if shape.chart.interface.procedures else [(None, False)]:
        try:
            return routine_code(_with_interface(order_threads(automata, calls, defers_calls=defers), model), needs)
        except HostInCycleError as error:
            owner = error.owner
    reason = f"the threads of '{owner}' use the host, and have no order that suits every instant"
    report.warning(model.program.interface.location, f"this C does not have the chart's shape: {reason}", _HINT)
    remark = f"This function is the whole model, and does not have the chart's shape: {reason}."
    return routine_code(unshaped_reaction(model.graph(), needs, model.states, remark), needs)


def _call_orders(model: AnalysedModel) -> Iterator[tuple[CallPrecedence | None, bool]]:
    """The orders of host calls that are right if a schedule can keep to them. None is the written order.

    With each comes whether threads that call may be repeated, which is tried last.
    """
    # Only past a cycle of signals can an instant give up a written order that a schedule keeps.
    if not (model.is_cyclic() and model.call_plan.forced):
        yield None, False
    if model.call_plan.exact and model.call_plan.passes is None:
        yield planned_precedence(model.call_plan, model.unsolved_graph()), False
    if model.call_plan.exact and not model.call_plan.forced:
        yield None, True


def _with_interface(automata: Automata, model: AnalysedModel) -> Automata:
    """The chart of a program may list its ports in another order, and may have further constants."""
    interface = model.program.interface
    named = {signal.name: signal for signal in automata.interface.signals}
    own = {signal: named[signal.name] for signal in interface.signals}
    relations = [replace(one, signals=tuple(own[signal] for signal in one.signals)) for one in interface.relations]
    tasks = _in_order_of(model.unsolved_graph().tasks, automata.tasks, own) if interface.tasks else automata.tasks
    return replace(automata, interface=replace(interface, signals=[*own.values()], relations=relations), tasks=tasks)


def _in_order_of(wanted: list[TaskSite], tasks: list[TaskSite], own: dict[Signal, Signal]) -> list[TaskSite]:
    """The tasks with the order and the names of the model's. The chart lacks those that can never start, and may have
    renamed a local return signal."""
    unused, found = list(tasks), dict[TaskSite, TaskSite]()
    for key in (attrgetter("call.procedure.name", "signal.name"), attrgetter("call.procedure.name")):
        for site in wanted:
            if site not in found and (match := next((one for one in unused if key(one) == key(site)), None)):
                unused.remove(found.setdefault(site, match))
    for site in wanted:
        found.setdefault(site, replace(site)).signal = own.get(site.signal, site.signal)
    return [*(found[site] for site in wanted), *unused]
