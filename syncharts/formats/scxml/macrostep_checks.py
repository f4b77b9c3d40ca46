"""What is proved before a document is imported, and what the user is warned of."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from syncharts.document.attribute_values import shown
from syncharts.formats.scxml.chart_reaction import ChartReaction
from syncharts.formats.scxml.formulas import leaf_values, nodes_of
from syncharts.formats.scxml.macrostep import Macrostep
from syncharts.formats.scxml.scxml_model import DataAssignment, all_content, formulas_in
from syncharts.formats.scxml.symbolic_execution import ConditionalMessage
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.support.diagnostics import Report, refusal

_NOTES = 4
_GROWING = ("+", "-", "*", "abs", INTEGER)


def refuse_any(macrostep: Macrostep, findings: Iterable[ConditionalMessage]) -> None:
    """Raises ModelError on the first finding that is possible, with a situation and the transitions taken in it."""
    situations = macrostep.situations
    for condition, place, message, hint in findings:
        if situations.possible(condition):
            example, words = situations.example(condition)
            taken = [firing.transition for firing, case in macrostep.fired.items() if (case & example).satisfiable()]
            others = [one.place for one in dict.fromkeys(taken) if one.place is not place]
            notes = [(one.start(), "that macrostep may also take this transition") for one in others[:_NOTES]]
            raise refusal(place.start(), f"{message} ({words})", hint, notes)


def report_cautions(macrostep: Macrostep, report: Report) -> None:
    """Warns of each way in which the chart can differ from the document."""
    machine = macrostep.machine
    for condition, place, message, hint in macrostep.cautions:
        if macrostep.situations.possible(condition):
            report.warning(place.start(), message, hint)
    formulas = [*formulas_in(machine.content), *[one.condition for one in machine.transitions]]
    sums = [node for one in formulas for node in nodes_of(one) if node.operator in _GROWING and node.type == INTEGER]
    used = {name for node in sums for name in leaf_values(node, "variable")}
    if computed := [datum for datum in machine.data if datum.variable.value in used]:
        names = ", ".join([shown(datum.id) for datum in computed])
        message = f"integer arithmetic on {names} has 32 bits in the chart, and wraps where ECMAScript would not"
        report.warning(computed[0].place.start(), message, "if that can happen, start with 0.0, which makes a double")


def differences(macrostep: Macrostep, reaction: ChartReaction) -> Iterator[ConditionalMessage]:
    """Where the chart would end an instant otherwise than SCXML."""
    situations, machine = macrostep.situations, macrostep.machine
    for state in machine.states:
        message = f"cannot import {shown(state.id)}: one macrostep may enter it, or a state inside it, in two ways"
        yield ConditionalMessage(macrostep.active[state] ^ reaction.active[state], state.place, message)
    formulas = formulas_in(machine.content)
    hint = "a chart runs one part of a <parallel> after the other, and transitions without a target first"
    if any(leaf_values(formula, "in") for formula in formulas):
        hint += "; its in() tests the states before the macrostep"
    assignments = [one for one in all_content(machine.content) if isinstance(one, DataAssignment)]
    for name, cases in macrostep.values.items():
        chart_cases = reaction.values[name]
        same = situations.any_of([case & chart_cases.get(term, situations.false) for term, case in cases.items()])
        place = next((one.place for one in assignments if one.variable == name), machine.root.place)
        message = f"cannot import the assignments to {shown(name)}: their result depends on an order that a chart lacks"
        yield ConditionalMessage(~same, place, message, hint)
    for name, place in machine.outputs.items():
        message = f"cannot import the sending of {shown(name)}: it depends on an order that a chart lacks"
        yield ConditionalMessage(macrostep.outputs[name] ^ reaction.outputs[name], place, message, hint)
