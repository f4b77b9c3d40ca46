"""Reading an SCXML document as a chart with the same states, in which one instant is one macrostep.

SCXML selects transitions by priorities and runs them from a queue, where a chart reacts in a fixed order. So the two
are not matched rule by rule. Both are run symbolically, and the chart's labels are derived from the macrostep:

1. `scxml_reader` reads the states, transitions and data.
2. `macrostep` finds the situations in which each transition is taken.
3. `chart_reaction` takes those transitions in a chart's order, and `macrostep_checks` proves the result the same.
4. `arrow_labels` finds triggers and guards for just those situations; the document's own, if they serve.
5. `chart_plan` and `chart_building` write the chart.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import chain

from syncharts.document.models import ChartDocument
from syncharts.formats.scxml import macrostep_checks as checks
from syncharts.formats.scxml.chart_building import ChartBuilder
from syncharts.formats.scxml.chart_plan import ChartPlan
from syncharts.formats.scxml.chart_reaction import ChartReaction
from syncharts.formats.scxml.invariants import assume_invariants, reachable_macrostep, stable_situations
from syncharts.formats.scxml.macrostep import Macrostep
from syncharts.formats.scxml.scxml_elements import ScxmlFile
from syncharts.formats.scxml.scxml_model import ScxmlMachine
from syncharts.formats.scxml.scxml_reader import read_machine
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import ModelError, Report, Source


def read_scxml(source: Source, report: Report) -> ChartDocument:
    """Raises ModelError, with a line and a reason, unless the chart provably behaves like the document."""
    file = ScxmlFile(source, report)
    machine = read_machine(file)
    try:
        macrostep, plan = _planned(machine)
        checks.report_cautions(macrostep, report)
    except ModelError as error:
        report.add(error.diagnostics)
        raise report.failure() from None
    except (MemoryError, OverflowError) as error:
        is_value = isinstance(error, OverflowError)
        what = f"computes a value of more than {limits.SCRIPT_PARTS} parts" if is_value else "has too many cases"
        hint = "fewer eventless transitions and raised events that follow each other make it simpler"
        message = f"cannot import this document: its macrostep {what}, which is past the limit"
        raise file.builder.refusal(machine.root.place.start(), message, hint) from None
    for transition in plan.left_out():
        report.warning(transition.place.start(), "this transition is never taken, and is left out")
    chart = ChartBuilder(plan, file.builder).chart()
    report.raise_errors()
    chart.losses = file.builder.losses
    return chart


def _planned(machine: ScxmlMachine) -> tuple[Macrostep, ChartPlan]:
    """Before it refuses, it finds out whether the situation to blame can be reached."""
    try:
        macrostep = Macrostep(stable_situations(machine), stops_at_loop=True)
        assume_invariants(macrostep)
        return macrostep, _plan(macrostep)
    except ModelError:
        with suppress(MemoryError, OverflowError):
            macrostep = reachable_macrostep(machine)
            return macrostep, _plan(macrostep)
        raise


def _plan(macrostep: Macrostep) -> ChartPlan:
    checks.refuse_any(macrostep, chain(macrostep.undefined_reads, macrostep.faults))
    reaction = ChartReaction(macrostep)
    checks.refuse_any(macrostep, chain(reaction.faults, checks.differences(macrostep, reaction)))
    return ChartPlan(macrostep, reaction)
