"""The ways from an Esterel program to a structured chart, in the order in which they are tried."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from syncharts.translator.esterel import syntax
from syncharts.translator.to_chart.draft import DraftChart
from syncharts.translator.to_chart.draft_data import Resolve
from syncharts.translator.to_chart.recognition.recogniser import recognised_chart
from syncharts.translator.to_chart.synthesis import synthesized_charts


def draft_charts(
    modules: Sequence[syntax.Module], resolve: Resolve, has_file: Callable[[str], bool]
) -> Iterator[DraftChart]:
    """Charts for the main module and those that it runs, the best first. The first that passes its check is kept.

    `has_file` says whether a chart may `run` this path.
    """
    if recognised := recognised_chart(modules, resolve, has_file):
        yield recognised
    yield from synthesized_charts(modules)
