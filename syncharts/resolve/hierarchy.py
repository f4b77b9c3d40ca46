"""The first step of resolving a chart: its regions and states, still empty, so that any label can name any of them."""

from __future__ import annotations

from collections import Counter

from syncharts.document.attribute_values import shown
from syncharts.document.models import Container
from syncharts.resolve.state_paths import region_name
from syncharts.translator.chart.elements import Region, State
from syncharts.translator.support.diagnostics import Location, Report


class Hierarchy:
    """Makes regions and states, and gives each state a path that no other has."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._paths: set[str] = set()

    def build(self, parent: State, element: Container) -> list[State]:
        """Fills a state with the regions and states of its element, at every depth, and returns the new states.

        A path names its region only if two regions have states of that name.
        """
        if not element.regions and not element.states:
            return []
        elements = element.all_regions()
        uses = Counter([name for written in elements for name in {state.name for state in written.states}])
        parent.regions = [Region(item.name, parent, [], item.place.start(), item.description) for item in elements]
        self._report_duplicates("region", [region for region in parent.regions if region.name], parent)
        made: list[State] = []
        for region, written in zip(parent.regions, elements, strict=True):
            for inner in written.states:
                qualifier = f"{region_name(region)}/" if uses[inner.name] > 1 else ""
                state = self.new_state(inner.name, region, inner.place.start(), qualifier)
                state.initial, state.final, state.conditional = inner.initial, inner.final, inner.conditional
            self._report_duplicates("state", region.states, parent)
            for state, inner in zip(region.states, written.states, strict=True):
                made += [state, *self.build(state, inner)]
        return made

    def new_state(self, name: str, region: Region, at: Location, qualifier: str = "") -> State:
        path = f"{region.parent.path}/{qualifier}{name}" if region.parent.region else qualifier + name
        while path in self._paths:  # only where names hold a slash, or are duplicates
            path = f"{path} ({len(self._paths) + 1})"
        self._paths.add(path)
        state = State(0, name, path, region, location=Location(at.source, at.line, at.column, f"state {path}"))
        region.states.append(state)
        return state

    def _report_duplicates(self, kind: str, siblings: list[State] | list[Region], parent: State) -> None:
        firsts: dict[str, State | Region] = {}
        for sibling in siblings:
            if (first := firsts.setdefault(sibling.name, sibling)) is not sibling:
                message = f"there are two {kind}s named {shown(sibling.name)} in '{parent.path}'"
                hint = f"the name of a {kind} must be unique among its siblings"
                self._report.error(sibling.location, message, hint, [(first.location, "the first is here")])
