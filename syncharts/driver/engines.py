"""The table of engines: the ways to run a model in this process.

A row names its constructor as "module:name". It is imported at its first use, so a run loads one engine only.
"""

from __future__ import annotations

from collections.abc import Callable
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Literal, NamedTuple, cast

from syncharts.driver.loading import Loaded
from syncharts.translator.support.usage_errors import UsageError, require_choice

if TYPE_CHECKING:
    from syncharts.translator.chart.elements import Chart
    from syncharts.translator.data.engine_protocol import Engine, Host
    from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
    from syncharts.translator.interpreters.constructive.explanation import ExplainingEngine
    from syncharts.translator.pipeline import Compilation

EngineName = Literal["chart", "reference", "python", "native", "readable"]


class _EngineRow(NamedTuple):
    form: Callable[[Loaded], object]  # gives the form of the model that the engine runs
    constructor: str  # (that form, Host | None) -> Engine
    is_interpreter: bool  # if so it recurses deeply, and finds causality errors as it runs

    def make(self, loaded: Loaded, host: Host | None) -> Engine:
        form = self.form(loaded)
        engine: Engine = resolve_name(self.constructor)(form, host)
        return engine


def _chart(loaded: Loaded) -> Chart:
    if loaded.chart is None:
        raise UsageError("the chart engine runs only charts; for Esterel, the interpreter is 'reference'")
    return loaded.chart


def _whole(loaded: Loaded) -> Loaded:
    return loaded


def _checked_compilation(loaded: Loaded) -> Compilation:
    compilation = loaded.compilation()
    compilation.check()
    return compilation


_TABLE: dict[EngineName, _EngineRow] = {
    "chart": _EngineRow(
        _chart, "syncharts.translator.interpreters.chart.chart_engine:ChartEngine", is_interpreter=True
    ),
    "reference": _EngineRow(
        Loaded.program,
        "syncharts.translator.interpreters.constructive.reference_engine:ReferenceEngine",
        is_interpreter=True,
    ),
    "python": _EngineRow(
        _checked_compilation, "syncharts.translator.pipeline:Compilation.python_engine", is_interpreter=False
    ),
    "native": _EngineRow(
        _checked_compilation, "syncharts.translator.pipeline:Compilation.native_engine", is_interpreter=False
    ),
    "readable": _EngineRow(_whole, "syncharts.driver.readable_c:readable_engine", is_interpreter=False),
}
_EXPLAINING = _EngineRow(
    Loaded.program, "syncharts.translator.interpreters.constructive.explanation:ExplainingEngine", is_interpreter=True
)

ENGINE_NAMES = tuple(_TABLE)
# Those that can show the inside of an instant, as assertions and coverage need. Readable C has no probes.
ENGINES = tuple(name for name in _TABLE if name != "readable")
INTERPRETERS = tuple(name for name, row in _TABLE.items() if row.is_interpreter)


def make_engine(loaded: Loaded, name: EngineName, host: Host | None = None) -> Engine:
    """A new engine for the model. Raises ModelError if it cannot run the model, or if the host lacks something."""
    require_choice("engine", name, ENGINE_NAMES)
    return _TABLE[name].make(loaded, host)


def make_checked_engine(loaded: Loaded, name: EngineName, host: Host | None = None) -> Engine:
    """Like `make_engine`, but it raises BrokenPropertyError where the chart's assertions or assumptions do not hold."""
    require_choice("engine", name, ENGINE_NAMES)
    if name == "chart":
        return checked(loaded, cast("ChartEngine", make_engine(loaded, name, host)), host)
    if name not in ENGINES and loaded.chart and loaded.chart.properties:
        raise UsageError(f"the {name} engine cannot check a chart's assertions; use the native engine")
    return _checked_with_probes(loaded, _TABLE[name], host)


def checked(loaded: Loaded, engine: ChartEngine, host: Host | None) -> Engine:
    """The chart interpreter, with a check of the chart's properties if it has any."""
    if loaded.chart is None or not loaded.chart.properties:
        return engine
    from syncharts.driver.checked_engines import checked_interpreter

    return checked_interpreter(loaded, engine, host, loaded.chart.properties)


def _checked_with_probes(loaded: Loaded, row: _EngineRow, host: Host | None) -> Engine:
    if loaded.chart is None or not loaded.chart.properties:
        return row.make(loaded, host)
    from syncharts.driver.checked_engines import checked_with_probes

    row.form(loaded)  # so that an error of causality names no probe
    return checked_with_probes(loaded, lambda probed: row.make(probed, host), host)


def make_explaining_engine(loaded: Loaded, host: Host | None) -> tuple[Engine, Callable[[], list[str]]]:
    """The checked reference engine in the variant for `simulate --explain`, and what gives an instant's microsteps."""
    engine = _checked_with_probes(loaded, _EXPLAINING, host)
    return engine, cast("ExplainingEngine", getattr(engine, "inner", engine)).explanation
