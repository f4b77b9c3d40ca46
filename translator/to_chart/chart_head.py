"""The declarations of a chart, from those of an Esterel module."""

from __future__ import annotations

from typing import assert_never

from syncharts.translator.data.durations import duration_text
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Phrases, Verbatim
from syncharts.translator.esterel.printer import print_expression
from syncharts.translator.to_chart.draft import DraftChart, DraftDeclaration, DraftEnum, DraftState
from syncharts.translator.to_chart.structural.expression_trees import names_in, parts_of


def chart_head(module: s.Module) -> DraftChart:
    """A chart with the module's name, period and declarations, and no states yet."""
    chart = DraftChart(DraftState(module.name, description=module.description))
    chart.period = duration_text(module.period) if module.period else ""
    add_declarations(chart, module.declarations)
    return chart


def add_declarations(chart: DraftChart, groups: list[s.Declarations]) -> None:
    """What a chart has no element for goes to its `host`."""
    phrases, host = Phrases(Verbatim()), chart.host.split("\n") if chart.host else []
    lists = {"constant": chart.constants, "input": chart.inputs, "sensor": chart.sensors, "output": chart.outputs}
    functions = {line.split()[1].partition("(")[0] for line in host if line.startswith("function ")}
    for group in groups:
        for item in group.items:
            match item:
                case s.Relation():
                    chart.relations.append(phrases.declaration(item))
                case s.Signature():
                    host.append(f"{group.kind} {phrases.declaration(item)};")
                    functions.add(item.name)
                case s.Declaration():
                    calls = any(isinstance(one, s.Apply) and one.function in functions for one in parts_of(item.value))
                    if item.members:
                        chart.enums.append(DraftEnum(item.name, [one.text for one in item.members], item.description))
                    elif group.kind in lists and not calls and (item.value or group.kind != "constant"):
                        lists[group.kind].append(draft_declaration(item))
                    else:
                        if any(names_in(item.value)):  # the host cannot see the chart's constants
                            host += [f"constant {one.name} = ({one.value}) : {one.type};" for one in chart.constants]
                            chart.constants.clear()
                        host.append(f"{group.kind} {phrases.declaration(item, group.kind == 'constant')};")
                case _:
                    assert_never(item)
    chart.host = "\n".join(host)


def draft_declaration(item: s.Declaration) -> DraftDeclaration:
    """A signal, sensor, variable or constant as a chart declares it."""
    value = "" if item.value is None else print_expression(item.value)
    return DraftDeclaration(item.name, item.type or "", value, item.combine or "", item.description, item.shared)
