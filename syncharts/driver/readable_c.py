"""The strategy `readable` for a loaded model. It works on a chart, so a program gets its structured chart first."""

from __future__ import annotations

import os
from weakref import WeakKeyDictionary

from syncharts.driver.loading import Loaded, load_model, text_source
from syncharts.formats.xml.xml_writer import write_xml
from syncharts.translator.backends.readable.readable_files import generate_readable, readable_program
from syncharts.translator.backends.targets import Generated, Options, engines_of
from syncharts.translator.chart.elements import Body, Chart, State
from syncharts.translator.data.engine_protocol import Engine, Host
from syncharts.translator.data.evaluation import check_host
from syncharts.translator.support.diagnostics import BudgetExceededError, ModelError
from syncharts.translator.support.limits import deep_recursion

_CHARTS: WeakKeyDictionary[Loaded, Chart] = WeakKeyDictionary()


def readable_c(loaded: Loaded, options: Options) -> Generated:
    """The model must have passed `check`."""
    with deep_recursion():
        return generate_readable(loaded.compilation(), _chart_of(loaded), options)


def readable_engine(loaded: Loaded, host: Host | None) -> Engine:
    compilation = loaded.compilation()
    with deep_recursion():
        compilation.check()
        check_host(compilation.program.interface, compilation.program.body, host)
        return engines_of(readable_program(compilation, _chart_of(loaded)))(host)


def _chart_of(loaded: Loaded) -> Chart:
    if loaded.chart is None and loaded not in _CHARTS:
        _CHARTS[loaded] = _chart_of_program(loaded)
    return loaded.chart or _CHARTS[loaded]


def _chart_of_program(loaded: Loaded) -> Chart:
    """Its places are the lines of the XML that `translate --structured` writes."""
    from syncharts.verification.structured_chart import structured_chart  # which a chart does not need

    interface = loaded.program().interface
    try:
        document = structured_chart(loaded).loaded.document
        assert document is not None
        name = f"{os.path.basename(interface.location.source.name)} as a chart"
        chart = load_model(text_source(write_xml(document), name)).chart
        assert chart is not None
        return chart
    except (ModelError, BudgetExceededError):
        message = "this C does not have a chart's shape: no chart was found for the program"
        loaded.report.warning(interface.location, message, "'syncharts translate --structured' says why")
        body = Body(None, loaded.program().body, interface.location)
        return Chart(interface, [State(0, interface.name, "", None, body=body)], [])
