"""Transitions as the layout of one region sees them: each lies in its home, between the states that hold its ends."""

from __future__ import annotations

from typing import NamedTuple

from syncharts.translator.chart.elements import Chart, Region, State, Transition


class Link(NamedTuple):
    """`source` and `target` are states of the transition's home. `priority` counts from 1."""

    transition: Transition
    priority: int
    source: State
    target: State

    @property
    def crosses_levels(self) -> bool:
        return self.transition.source.region is not self.transition.target.region


def links_by_region(chart: Chart) -> dict[Region, list[Link]]:
    links: dict[Region, list[Link]] = {}
    for state in chart.states:
        for priority, transition in enumerate(state.transitions, 1):
            source, target = (way_to(end, transition.home)[0] for end in (state, transition.target))
            links.setdefault(transition.home, []).append(Link(transition, priority, source, target))
    return links


def way_to(state: State, home: Region) -> list[State]:
    """The states from the one in `home` down to `state`."""
    way = [state]
    while way[-1].region is not home and (parent := way[-1].parent):
        way.append(parent)
    return way[::-1]
