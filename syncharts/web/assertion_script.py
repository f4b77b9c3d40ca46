"""The part of a page's script that checks a chart's assertions and assumptions; browser/assertions.js runs it."""

from __future__ import annotations

from syncharts.driver.loading import Loaded
from syncharts.translator.backends.javascript.js_expressions import literal
from syncharts.translator.backends.javascript.js_module import class_expression
from syncharts.translator.pipeline import Compilation
from syncharts.translator.properties.property_program import property_program
from syncharts.translator.properties.property_terms import ValueOf
from syncharts.translator.properties.watching import watch_chart
from syncharts.translator.sequential.code import Needs


def assertion_script(loaded: Loaded) -> str:
    """Defines CHECKS: the chart with probes, the program that evaluates its properties, and what joins the two."""
    if not (loaded.chart and loaded.chart.properties):
        return "const CHECKS = null;"
    properties = sorted(loaded.chart.properties, key=lambda one: one.kind != "assume")
    checks = property_program(properties, loaded.interface)
    watched = watch_chart(loaded.chart, checks.sensors)
    sensors = []
    for observed, name in checks.sensors.items():
        inputs, outputs, states = watched.sources[observed]
        paths = [loaded.state_names[index].path for index in sorted(states)]
        sensors.append(
            {
                "name": name,
                "isValue": isinstance(observed, ValueOf),
                "inputs": inputs,
                "outputs": outputs,
                "paths": paths,
            }
        )
    messages = [(name, f"{one.title} is broken") for one, name in checks.broken.items()]
    probed, evaluating = (
        class_expression(Compilation(program, states).code(Needs(), "flow"), states, loaded.interface.name)
        for program, states in ((watched.program, loaded.state_names), (checks.program, loaded.state_names[:1]))
    )
    tables = f"sensors: {literal(sensors)}, messages: {literal(messages)}"
    return f"const CHECKS = {{ {tables},\nProbed: {probed},\nEvaluation: {evaluating} }};"
