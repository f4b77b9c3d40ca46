"""The leg from a chart to Esterel and back: the text that `translate` prints, made a structured chart again."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from syncharts.comparison.change_wording import headline
from syncharts.comparison.changes import changes_between
from syncharts.driver.loading import Loaded, load_model, text_source
from syncharts.files.source_files import folder_of
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.data_types import members_of
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.support.diagnostics import ModelError
from syncharts.verification.legs.in_process_legs import InterpretedModel
from syncharts.verification.legs.text_values import TextValues
from syncharts.verification.legs.transition_function import TransitionFunction
from syncharts.verification.structured_chart import structured_chart
from syncharts.verification.verdict import Verdict

CLAIM = "chart, Esterel, chart"


def chart_leg(
    loaded: Loaded, effort: Effort, host: RecordedHost, compare: Callable[[str, TransitionFunction], Verdict]
) -> Verdict:
    """Proved if `diff` finds no change. Otherwise `compare` judges the behaviour, and the verdict names a change."""
    printed = print_modules(loaded.modules)
    try:
        name = str(folder_of(loaded.interface.location.source) / "printed.strl")  # beside the charts that it runs
        back = structured_chart(load_model(text_source(printed.text, name)), effort).loaded
        changes = changes_between(loaded, back)
        if not changes:
            return Verdict(CLAIM, "proved", "the chart comes back unchanged")
        assert back.chart
        # The text respells what is no name in Esterel, and the chart may or may not have the original again.
        names = _names(back)
        renamed = {name: spelling for name, spelling in printed.renamed.items() if spelling in names}
        engine = ChartEngine(back.chart, TextValues(renamed, v5=False).host(host, loaded.program().interface))
    except ModelError as error:
        reason = next(found.message for found in error.diagnostics if found.severity == "error")
        return Verdict(CLAIM, "refuted", f"no chart comes back: {reason}")
    verdict = compare(CLAIM, InterpretedModel(loaded, engine, host, renamed))
    count = "a change" if len(changes) == 1 else f"{len(changes):,} changes, the first"
    return replace(verdict, detail=f"{verdict.detail}; it comes back with {count}: {headline(changes[0])}")


def _names(model: Loaded) -> set[str]:
    """The names that the environment and the host see."""
    interface = model.interface
    groups = (interface.signals, interface.constants, interface.functions, interface.procedures, interface.tasks)
    names = {item.name for group in groups for item in group}
    return names.union(*[members_of(enum.type) for enum in interface.enums])
