"""The mapping from a chart to an Esterel^sp module, with the jumps of Tardieu and Edwards (2008).

The input is a resolved chart that has passed its rules. The output is a syntax tree, in which `Section` nodes tie the
text to the chart's states and transitions.

    a state                                a labelled pause (simple_states.py), or abortions (macro_states.py)
    an instantaneous transition            `exit S`, to the `catch S` at the start of the target (transitions.py)
    a non-instantaneous transition         `gotopause`, to a pause just before that start
    a region                               its states in sequence, in one list of traps (regions.py)
    parallel regions                       `||`
    a transition out of a state            `exit`, to a `catch` after the parallel of that state
    a transition into a state              a `catch` of that state, which tells its region where to start (history.py)
    `after`, `every`; `in`                 counters (clocks.py); `pre` of a signal (activity.py)
    an assertion or an assumption          a property of the module (module_properties.py)

to_chart/recognition inverts the mapping. So the code shows every state, transition and action, even one that is never
reached, and comments (commentary.py) carry the rest.
"""

from __future__ import annotations

from syncharts.translator.chart.elements import Chart
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.kernel.unparsing import unparse_interface
from syncharts.translator.to_esterel.phrases import number, with_variables
from syncharts.translator.to_esterel.regions import Mapper
from syncharts.translator.to_esterel.translation_plan import Choices, TranslationPlan


def map_chart(chart: Chart, plan: TranslationPlan | None = None) -> s.Module:
    """The main module for a chart. It may run the chart's `modules`."""
    plan = plan or TranslationPlan(chart, Choices())
    memories = [
        s.Declaration(memory.variable, INTEGER, number(0), role="", location=region.location)
        for region, memory in plan.histories.memories.items()
    ]
    root, interface = chart.root, chart.interface
    code = with_variables(memories, Mapper(plan).root(root))
    body = s.Section(sequence(code), plan.comments.state(root, shows_exit=True), root.index, location=root.location)
    return s.Module(
        interface.name,
        unparse_interface(interface),
        body,
        interface.description,
        interface.period,
        list(plan.assertions.syntax.values()),
        location=interface.location,
    )
