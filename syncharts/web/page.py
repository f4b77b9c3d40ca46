"""One HTML file: the diagram, the Esterel text, the model as JavaScript, and the scripts in browser/ that run it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from itertools import groupby

from syncharts.diagram.draw_extra import is_installed
from syncharts.diagram.model_figure import drawn_chart, figure_of
from syncharts.diagram.svg import write_svg
from syncharts.driver.loading import Loaded
from syncharts.files.decoding import read_source
from syncharts.traces.expectations import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from syncharts.traces.replay import MOST_REPEATED, all_steps
from syncharts.traces.steps import ANY_VALUE, Step
from syncharts.translator.backends.javascript.js_expressions import literal
from syncharts.translator.backends.javascript.js_module import class_expression
from syncharts.translator.data.data_types import INTEGERS, TYPES, members_of
from syncharts.translator.data.durations import UNITS, duration_text
from syncharts.translator.data.evaluation import check_host
from syncharts.translator.data.objects import Signal
from syncharts.translator.data.values import user_zero
from syncharts.translator.esterel.lexer import KEYWORDS, UNRESERVED_KEYWORDS
from syncharts.translator.sequential.code import Needs
from syncharts.translator.support.diagnostics import ModelError
from syncharts.translator.support.names import ascii_identifier, one_line
from syncharts.translator.support.usage_errors import UsageError
from syncharts.web.assertion_script import assertion_script
from syncharts.web.listing import Listing, listing_of, with_drawn_chart

_MODEL_SCRIPTS = ("values", "time", "session", "companion", "assertions", "traces")
_VIEW_SCRIPTS = ("elements", "inputs", "viewport", "listing", "highlights", "waveform", "keyboard", "main")


def write_page(loaded: Loaded, trace: str | None, host: str | None, budget: int | None) -> str:
    """The page's HTML. `trace` and `host` are the paths of a trace to open with, and of host code in JavaScript."""
    host_text = _host_text(loaded, host)
    steps = all_steps(trace, loaded) if trace else []
    loaded.compilation().check(budget)
    return _fill_template(loaded, *_diagram(loaded, budget), steps, host_text)


def _diagram(loaded: Loaded, budget: int | None) -> tuple[str, Loaded]:
    """The SVG and the chart that it shows. A model that is too large to draw gets a warning, and is still simulated.

    The page of an Esterel program needs no drawing library, and then has no diagram.
    """
    if not loaded.chart and not is_installed("pygraphviz"):
        return "", loaded
    try:
        drawn = loaded if loaded.chart else drawn_chart(loaded, budget).loaded
        return write_svg(figure_of(drawn)), drawn
    except ModelError as error:
        for fault in error.diagnostics:
            loaded.report.warning(fault.location, f"the page has no diagram: {fault.message}")
        return "", loaded


def _host_text(loaded: Loaded, path: str | None) -> str:
    """The text of the host code. If none is given, warns where the model needs some."""
    if path is not None:
        if path.lower().endswith(".py"):
            raise UsageError(f"a page runs JavaScript, so its host code cannot be '{path}'; give a .js file")
        return read_source(path).text
    try:
        check_host(loaded.interface, loaded.program().body, None)
    except ModelError as error:
        first = error.diagnostics[0]
        hint = "give JavaScript for the host objects with --host FILE.js"
        loaded.report.warning(first.location, f"the page cannot simulate: {first.message}", hint)
    return ""


def _fill_template(loaded: Loaded, diagram: str, drawn: Loaded, trace: Iterable[Step], host: str) -> str:
    """`diagram` is the SVG of `drawn`, and `host` the text of a CommonJS module; either may be empty.

    The model must pass `check`.
    """
    interface, listing = loaded.interface, listing_of(loaded)
    of_diagram = listing if drawn is loaded else listing_of(drawn)
    listing = listing if drawn is loaded else with_drawn_chart(listing, of_diagram)
    variables = loaded.chart.root.output_variables if loaded.chart else []
    steady = {*interface.sensors, *(output.signal for output in variables)}
    integers = dict.fromkeys(signal.type for signal in interface.signals if signal.type and signal.type in INTEGERS)
    data = {
        "inputs": [_signal(signal, steady) for signal in (*interface.inputs, *interface.sensors)],
        "outputs": [_signal(signal, steady) for signal in interface.outputs],
        "enums": [(str(enum.type), members_of(enum.type)) for enum in interface.enums],
        "ranges": [(name, (TYPES[name].values[0], TYPES[name].values[-1])) for name in integers],
        "period": _period(interface.period),
        "units": list(UNITS.items()),
        "probes": [(signal.name, index) for index, signal in of_diagram.compilation.program.probes.items()],
        "routines": [routine.name for routine in (*interface.procedures, *interface.tasks)],
        "isChart": loaded.chart is not None,
        "states": listing.states,
        "transitions": listing.transitions,
        "lines": listing.lines,
        "keywords": sorted(KEYWORDS | UNRESERVED_KEYWORDS),
        "trace": [_repeated(list(same)) for _, same in groupby(map(_step, trace), literal)],
        "mostRepeated": MOST_REPEATED,
        "traceFile": f"{ascii_identifier(interface.name)}.jsonl",
        "tolerance": (RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE),
    }
    script = [f"const PAGE = {literal(data)};", f"const Model = {_model_class(listing)};"]
    script.append(f"const ChartModel = {'null' if drawn is loaded else _model_class(of_diagram)};")
    script.append(assertion_script(loaded))
    script += [_file(f"{name}.js") for name in (*_MODEL_SCRIPTS, *_VIEW_SCRIPTS)]
    parts = {
        "name": escape(one_line(interface.name)),
        "description": escape(one_line(interface.description)),
        "style": _file("page.css"),
        "diagram": diagram,
        "host": host and _host_script(host),
        "script": "\n".join(script),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], _file("page.html"))


def _model_class(listing: Listing) -> str:
    compilation = listing.compilation
    return class_expression(compilation.code(Needs(), "flow"), compilation.states, compilation.program.interface.name)


def _file(name: str) -> str:
    return files("syncharts.web.browser").joinpath(name).read_text("utf-8")


def _signal(signal: Signal, steady: set[Signal]) -> dict[str, object]:
    """`steady` are the signals that have a value in every instant."""
    type_name = signal.type and str(signal.type)
    described = {"name": signal.name, "type": type_name, "description": signal.description}
    sensed = {"isSensor": True, "zero": user_zero(signal.type)} if signal.direction == "sensor" and signal.type else {}
    return {**described, **sensed, "isSteady": signal in steady}


def _period(period: int | None) -> dict[str, object] | None:
    if period is None:
        return None
    count, unit = duration_text(period).split()
    return {"count": int(count), "unit": unit}


def _step(step: Step) -> dict[str, object]:
    expected = step.outputs and {name: None if value is ANY_VALUE else value for name, value in step.outputs.items()}
    control = {"active": step.active, "ends": step.terminated}
    return {"reset": step.reset, "inputs": step.inputs, "expected": expected, **control}


def _repeated(same: list[dict[str, object]]) -> dict[str, object]:
    return {**same[0], "repeat": len(same)}


def _host_script(text: str) -> str:
    """The host code as a script that sets `window.hostCode`.

    Text that would end the script element can stand only in a string, a pattern or a comment, so an escape is safe
    there.
    """
    text = re.sub(r"<(?=/script|!--)", r"\\x3C", text, flags=re.IGNORECASE)
    function = f"(module, exports = module.exports) => {{\n{text}\nreturn module.exports;\n}}"
    return f"window.hostCode = ({function})({{ exports: {{}} }});"
