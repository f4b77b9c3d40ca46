"""The declarations of a chart, from those of an Esterel module."""

from __future__ import annotations

from typing import assert_never

from syncharts.translator.data.durations import duration_text
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Phrases, Verbatim
from syncharts.translator.esterel.printer import print_expression
from syncharts.translator.to_chart.draft import DraftChart, DraftDeclaration, DraftEnum, DraftState


def chart_head(module: s.Module) -> DraftChart:
    """A chart with the module's name, period and declarations, and no states yet."""
    chart = DraftChart(DraftState(module.name, description=module.description))
    chart.period = duration_text(module.period) if module.period else ""
    phrases, host = Phrases(Verbatim()), []
    for group in module.declarations:
        for item in group.items:
            match item:
                case s.Relation():
                    chart.relations.append(phrases.declaration(item))
                case s.Signature():
                    host.append(f"{group.kind} {phrases.declaration(item)};")
                case s.Declaration():
                    if item.members:
                        chart.enums.append(DraftEnum(item.name, [one.text for one in item.members], item.description))
                    elif group.kind == "type" or (group.kind == "constant" and item.value is None):
                        host.append(f"{group.kind} {phrases.declaration(item)};")
                    else:
                        lists = {"constant": chart.constants, "sensor": chart.sensors, "output": chart.outputs}
                        lists.get(group.kind, chart.inputs).append(draft_declaration(item))
                case _:
                    assert_never(item)
    chart.host = "\n".join(host)
    return chart


def draft_declaration(item: s.Declaration) -> DraftDeclaration:
    """A signal, sensor, variable or constant as a chart declares it."""
    value = "" if item.value is None else print_expression(item.value)
    return DraftDeclaration(item.name, item.type or "", value, item.combine or "", item.description, item.shared)
