"""The strategy `readable` for a loaded model. It works on a chart, so a program gets its structured chart first."""

from __future__ import annotations

import os
from weakref import WeakKeyDictionary

from syncharts.driver.loading import Loaded
from syncharts.translator.backends.readable.readable_files import ChartShape, generate_readable, readable_program
from syncharts.translator.backends.targets import Generated, Options, engines_of
from syncharts.translator.chart.elements import Body, Chart, State
from syncharts.translator.data.engine_protocol import Engine, Host
from syncharts.translator.data.evaluation import check_host
from syncharts.translator.support.diagnostics import BudgetExceededError, ModelError
from syncharts.translator.support.limits import deep_recursion
from syncharts.verification.program_charts import chart_of, with_xml_lines

_CHARTS: WeakKeyDictionary[Loaded, Loaded] = WeakKeyDictionary()


def readable_c(loaded: Loaded, options: Options) -> Generated:
    """The model must have passed `check`."""
    with deep_recursion():
        return generate_readable(loaded.compilation(), _shape_of(loaded), options)


def readable_engine(loaded: Loaded, host: Host | None) -> Engine:
    compilation = loaded.compilation()
    with deep_recursion():
        compilation.check()
        check_host(compilation.program.interface, compilation.program.body, host)
        return engines_of(readable_program(compilation, _shape_of(loaded)))(host)


def _shape_of(loaded: Loaded) -> ChartShape:
    if loaded.chart is not None:
        return ChartShape(loaded.chart, loaded.compilation)
    program = loaded.program()
    interface = program.interface
    try:
        structured = _CHARTS.get(loaded) or _CHARTS.setdefault(loaded, _as_chart(loaded))
    except (ModelError, BudgetExceededError):
        message = "this C does not have a chart's shape: no chart was found for the program"
        loaded.report.warning(interface.location, message, "'syncharts translate --structured' says why")
        root = State(0, interface.name, "", None, body=Body(None, program.body, interface.location))
        return ChartShape(Chart(interface, [root], []), loaded.compilation)
    assert structured.chart is not None
    return ChartShape(structured.chart, structured.compilation)


def _as_chart(loaded: Loaded) -> Loaded:
    name = f"{os.path.basename(loaded.interface.location.source.name)} as a chart"
    return with_xml_lines(chart_of(loaded), name)
