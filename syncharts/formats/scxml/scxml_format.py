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

from itertools import chain

from syncharts.document.models import ChartDocument
from syncharts.formats.scxml import macrostep_checks as checks
from syncharts.formats.scxml.chart_building import ChartBuilder
from syncharts.formats.scxml.chart_plan import ChartPlan
from syncharts.formats.scxml.chart_reaction import ChartReaction
from syncharts.formats.scxml.macrostep import Macrostep
from syncharts.formats.scxml.scxml_elements import ScxmlFile
from syncharts.formats.scxml.scxml_reader import read_machine
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import Report, Source


def read_scxml(source: Source, report: Report) -> ChartDocument:
    """Raises ModelError, with a line and a reason, unless the chart provably behaves like the document."""
    file = ScxmlFile(source, report)
    machine = read_machine(file)
    try:
        macrostep = Macrostep(checks.stable_situations(machine))
        checks.assume_invariants(macrostep)
        checks.report_faults(macrostep, chain(macrostep.undefined_reads, macrostep.faults), report)
        reaction = ChartReaction(macrostep)
        checks.report_faults(macrostep, chain(reaction.faults, checks.differences(macrostep, reaction)), report)
        plan = ChartPlan(macrostep, reaction, report)
        checks.report_cautions(macrostep, report)
    except (MemoryError, OverflowError) as error:
        is_value = isinstance(error, OverflowError)
        limit = f"a value of {limits.SCRIPT_PARTS} parts" if is_value else f"{limits.SCXML_NODES:,} BDD nodes"
        message = f"cannot import this document: following its macrostep needs more than {limit}, which is the limit"
        raise file.builder.refusal(machine.root.place.start(), message) from None
    chart = ChartBuilder(plan, file.builder).chart()
    report.raise_errors()
    chart.losses = file.builder.losses
    return chart
