"""The Esterel text that a page shows, with an instrumented compilation that tells which of its lines to highlight.

A chart is compiled with a probe for each transition. Esterel has no states, so each line on which control can rest is
made a state of its own.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import PurePath

from syncharts.driver.loading import Loaded
from syncharts.translator.chart.elements import Chart, Transition
from syncharts.translator.data.states import StateName
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.kernel.expansion import expand
from syncharts.translator.kernel.statements import Exec, Pause, walk
from syncharts.translator.pipeline import Compilation
from syncharts.translator.support.diagnostics import Report, Source


@dataclass(slots=True)
class Listing:
    """The text, and the lines of each state and transition.

    Each of `lines` is the line number to show (0 for none) and the text. States and transitions refer to them by
    position, from 1.
    """

    compilation: Compilation
    lines: list[tuple[int, str]]
    states: list[dict[str, object]]
    transitions: list[dict[str, object]] = field(default_factory=list)


def listing_of(loaded: Loaded) -> Listing:
    return _chart(loaded, loaded.chart) if loaded.chart else _esterel(loaded)


def with_drawn_chart(own: Listing, drawn: Listing) -> Listing:
    """The listing of a program, with the states and transitions of its chart first. Those have no lines of the text."""
    states = [state | {"lines": [], "isDrawnOnly": True} for state in drawn.states]
    transitions = [transition | {"lines": []} for transition in drawn.transitions]
    return Listing(own.compilation, own.lines, states + own.states, transitions)


def _chart(loaded: Loaded, chart: Chart) -> Listing:
    printed = print_modules(loaded.modules)
    states: list[dict[str, object]] = [
        {
            "path": state.path,
            "lines": printed.state_lines.get(state.index, []),
            "parent": (state.parent or state).index,
            "region": state.region.states[0].index if state.region else 0,
            "final": state.final,
        }
        for state in chart.states
    ]
    transitions: list[dict[str, object]] = [
        {"target": t.target.index, "waitsIn": _waits_in(t), "lines": printed.transition_lines.get(t.index, [])}
        for t in chart.transitions
    ]
    return Listing(loaded.compilation(probes=True), list(enumerate(printed.text.splitlines(), 1)), states, transitions)


def _waits_in(transition: Transition) -> int | None:
    """The state around the target that is active while a non-instantaneous transition is under way, if there is one."""
    outermost = transition.entry.state
    return outermost.index if transition.timing == "non-instantaneous" and outermost is not transition.target else None


def _esterel(loaded: Loaded) -> Listing:
    sources = list(dict.fromkeys(module.location.source for module in loaded.modules))
    lines: list[tuple[int, str]] = []
    starts: dict[Source, int] = {}
    for source in sources:
        lines += [(0, f"% {PurePath(source.name).name}")] * (len(sources) > 1)
        starts[source] = len(lines)
        lines += enumerate(source.lines, 1)

    # A program of its own, since its labels are changed.
    main, *others = loaded.modules
    program = expand(main, {module.name: module for module in others}.get, Report())
    labels = [part.label for part in walk(program.body) if isinstance(part, (Pause, Exec))]
    placed = [(label, starts[at.source] + at.line) for label in labels if (at := label.location).source in starts]
    names = {0: main.name}
    for label, place in sorted(placed, key=lambda pair: pair[1]):
        source, line, *_ = label.location
        names[place] = f"line {line}" + (f" of {source.name}" if source is not sources[0] else "")
    indices = {place: index for index, place in enumerate(names)}
    for label, place in placed:
        label.state = indices[place]
    states: list[dict[str, object]] = [{"path": name, "lines": [place]} for place, name in names.items()]
    return Listing(Compilation(program, [StateName(name, 0) for name in names.values()]), lines, states)
