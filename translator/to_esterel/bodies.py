"""The Esterel body of a state, as part of the chart's translation."""

from __future__ import annotations

from syncharts.translator.chart.elements import Body
from syncharts.translator.chart.uses import Uses
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in
from syncharts.translator.kernel.unparsing import unparse_statement
from syncharts.translator.to_esterel.naming import Names


def body_statement(body: Body, names: Names) -> s.Statement:
    """The body as the user wrote it, if that means the same in the translation.

    It is unparsed from the kernel instead if it uses a renamed local, or a label that the module has already.
    """
    uses = Uses()
    uses.statement(body.expanded)
    renamed: dict[object, str] = {item: names(item) for item in uses.objects if item in names.renamed}
    if body.as_written and not renamed:
        labels = _labels(body.as_written)
        if not any(label in names.control for label in labels):
            for label in labels:
                names.control.fresh(label)
            return body.as_written
    return unparse_statement(body.expanded, renamed, names.data, names.control)


def _labels(body: s.Statement) -> list[str]:
    return [pause.label for pause in statements_in(body) if isinstance(pause, s.Pause) and pause.label is not None]
