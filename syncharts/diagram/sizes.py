"""The limits past which a chart is not drawn. Graphviz cannot be interrupted, so its work is judged beforehand."""

from __future__ import annotations

from syncharts.diagram.edge_segments import spanned_ranks
from syncharts.diagram.links import Link
from syncharts.translator.chart.elements import Chart, Region
from syncharts.translator.support.diagnostics import Location, ModelError, refusal

CHART_ELEMENTS = 5_000
REGION_STATES = 500
PNG_PIXELS = 60_000_000
PNG_SIDE = 32_000  # past it, many viewers show nothing
ROUTING_CELLS, ROUTING_STEPS = 20_000_000, 1_000_000  # of the grid and the search for arrows across levels
_REGION_RANKS = 2_000
_HINT = "group its states into macrostates; a .html page works without the diagram"


def check_size(chart: Chart, links: dict[Region, list[Link]]) -> None:
    """Raises ModelError if the layout would take too long.

    The time for a region grows with the square of the ranks that its edges span. A whole chart may take as long as four
    regions at the limit.
    """
    elements = len(chart.states) + len(chart.transitions)
    if elements > CHART_ELEMENTS:
        message = (
            f"with {elements:,} states and transitions, the chart is past the limit of {CHART_ELEMENTS:,} for drawing"
        )
        raise refusal(chart.root.location, message, "a .html page works without the diagram")
    work = 0
    for region in (region for state in chart.states for region in state.regions):
        ranks = _ranks(region, links.get(region, []))
        work += ranks**2
        if len(region.states) > REGION_STATES or ranks > _REGION_RANKS or work > 4 * _REGION_RANKS**2:
            transitions = len(links.get(region, []))
            size = f"{len(region.states):,} states and {transitions:,} transitions"
            raise refusal(
                region.location, f"a region of '{region.parent.path}' is too large to draw, with {size}", _HINT
            )


def too_large_to_route(at: Location) -> ModelError:
    message = "the transitions across levels are too many or too long to draw"
    return refusal(at, message, "a .html page works without the diagram")


def _ranks(region: Region, links: list[Link]) -> int:
    number = {state: index for index, state in enumerate(region.states, 1)}
    edges = [(number[link.source], number[link.target]) for link in links]
    return spanned_ranks(len(number) + 1, [(0, number[region.initial]), *edges])
