"""Binding the interface of a chart that is run to the names around its state, by the rules of Esterel's `run`."""

from __future__ import annotations

from syncharts.document.models import ChartDocument
from syncharts.resolve.declared_objects import declare_chart
from syncharts.translator.data.durations import duration_text
from syncharts.translator.data.objects import Interface
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.name_spaces import Compiling, NameSpace
from syncharts.translator.kernel.renaming import HostObjects, ModuleInstance
from syncharts.translator.support.diagnostics import Report


def bound_environment(
    document: ChartDocument, run: syntax.Run, caller: NameSpace, outermost: Interface, report: Report
) -> NameSpace:
    """The scope in which to resolve `document`: each name that it declares, bound to its actual at `run`.

    Its host objects are added to `outermost`, the interface of the outermost chart. That chart lacks its constants, so
    the scope has `compiling` set, which replaces each constant by its value.
    """
    own, declarations = declare_chart(document, NameSpace(), report)
    if own.period not in (None, outermost.period):
        other = f"one of {duration_text(outermost.period)}" if outermost.period else "none"
        message = f"chart '{document.name}' has a period of {document.period}, and the chart that runs it has {other}"
        hint = "a chart that is run takes the period of the outermost chart; state it there"
        report.error(run.location, message, hint, [(document.place.of_value("period"), "the period is stated here")])
    caller = NameSpace(caller, caller.compiling or Compiling())
    instance = ModuleInstance(run, caller, caller, HostObjects(outermost), report, noun="chart")
    return instance.bind(syntax.Module(document.name, declarations, syntax.Nothing()))
