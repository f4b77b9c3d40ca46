"""Which arrows may test a raised event as a local signal, without making the chart's causality cyclic.

A signal holds for the whole instant. So an arrow may test one only if nothing that waits for the test can emit it,
directly or through other such tests. What waits is overestimated from the structure alone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from syncharts.formats.scxml.chart_reaction import ChartArrow, ChartReaction
from syncharts.formats.scxml.scxml_model import Content, RaiseEvent, ScxmlState, all_content
from syncharts.translator.support.graphs import postorder


class RaisedSignals:
    def __init__(self, reaction: ChartReaction) -> None:
        self._arrows = reaction.arrows
        # Accesses to shared variables make a region wait for those before it.
        self._regions_wait = bool(reaction.values)
        self._waiting: dict[str, set[str]] = defaultdict(set)
        self._later: dict[ChartArrow, set[str]] = {}

    def may_test(self, arrow: ChartArrow, events: Iterable[str]) -> bool:
        return not set(events) & set(postorder(self._after(arrow), lambda event: self._waiting[event]))

    def note_test(self, arrow: ChartArrow, event: str) -> None:
        self._waiting[event] |= self._after(arrow)

    def _after(self, arrow: ChartArrow) -> set[str]:
        """The events that may be raised in the same instant, after the arrow's test."""
        if arrow not in self._later:
            site, own = arrow.site, self._arrows[arrow.site]
            arrows, running = own[own.index(arrow) :], [] if arrow.kind == "weak" else [*site.children]
            for inner in (site, *site.ancestors()):
                if outer := inner.parent:
                    arrows += [one for one in self._arrows[outer] if one.kind == "weak"]
                    if self._regions_wait and not outer.is_compound:
                        running += outer.children[outer.children.index(inner) + 1 :]
            inside = [state for top in running for state in top.subtree()]
            arrows += [one for state in inside for one in self._arrows[state]]
            events = {timeout.event for state in inside for timeout in state.timeouts}
            if arrow.kind != "weak":
                events |= {timeout.event for timeout in site.timeouts} if arrow.kind == "strong" else set()
                events |= _raised([content for default in site.defaults() for content in default.content])
            steps: list[ChartArrow | ScxmlState] = [*arrows, *inside]
            for step in postorder(steps, self._next_steps):
                events |= _raised(self._content(step))
            self._later[arrow] = events
        return self._later[arrow]

    def _next_steps(self, step: ChartArrow | ScxmlState) -> list[ChartArrow | ScxmlState]:
        """A step is an arrow that fires, or a state that is entered."""
        if isinstance(step, ChartArrow):
            return [step.transition.domain.child_towards(step.destination.state)] if step.destination else []
        return [*step.children, *[one for one in self._arrows[step] if one.first is not None]]

    def _content(self, step: ChartArrow | ScxmlState) -> list[Content]:
        if isinstance(step, ScxmlState):
            return [*step.on_entry, *[content for default in step.defaults() for content in default.content]]
        left = step.transition.domain.child_towards(step.site).subtree() if step.destination else ()
        return [*step.transition.content, *[content for state in left for content in state.on_exit]]


def _raised(contents: Iterable[Content]) -> set[str]:
    return {one.event for one in all_content(contents) if isinstance(one, RaiseEvent)}
