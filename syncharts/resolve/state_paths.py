"""Finding the state that a path names, as the target of a transition or the argument of `in`.

A path is state names from the top, joined by `/`, and the name of a region may stand before its state. Any end of a
path serves if it is unambiguous. Names may hold a `/` themselves, so a path is matched from its end and never split.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

from syncharts.document.attribute_values import shown
from syncharts.translator.chart.elements import Region, State
from syncharts.translator.esterel.name_spaces import suggestion
from syncharts.translator.support.diagnostics import Location, Report

_SHOWN = 6


def region_name(region: Region) -> str:
    """What a path calls a region. One without a name goes by its number."""
    return region.name or f"region{region.parent.regions.index(region) + 1}"


class StatePaths:
    """The `states` of one chart, without its `root` and without those of the charts that it runs."""

    def __init__(self, root: State, states: list[State]) -> None:
        self.root = root
        self.states = states

    def find(self, path: str, role: str, at: Location, report: Report) -> State | None:
        """The one state that the path names, or None and an error. `role` says in a message what the path is for."""
        found = self.matches(path)
        if len(found) == 1:
            return found[0]
        if found:
            paths = [self._whole_path(state) for state in found[:_SHOWN]]
            listed = " or ".join(f"'{path}'" for path in paths) + " or others" * (len(found) > _SHOWN)
            notes = [(state.location, f"'{path}' is here") for state, path in zip(found, paths, strict=False)]
            report.error(at, f"{shown(path)} {role} is ambiguous: it may be {listed}", "write more of the path", notes)
        else:
            report.error(at, f"unknown state {shown(path)} {role}", self._hint(path, report))
        return None

    @cached_property
    def _by_name(self) -> dict[str, list[State]]:
        by_name = defaultdict(list)
        for state in self.states:
            by_name[state.name].append(state)
        return by_name

    def matches(self, path: str) -> list[State]:
        """The states of which it is the whole path, or else those whose path ends so."""
        starts = [0, *[place + 1 for place, character in enumerate(path) if character == "/"]]
        named = [state for start in starts for state in self._by_name.get(path[start:], ())]
        tops = {state: self._tops(state, path) for state in named}
        whole = [state for state in named if any(top.parent is self.root for top in tops[state])]
        return whole or [state for state in named if tops[state]]

    def _tops(self, last: State, path: str) -> list[State]:
        """The outermost state that the path names, for each way to read it as ending in `last`."""
        tops, rests = [], {path}
        for state in last.outwards():
            if state is self.root or state.region is None or not rests:
                break
            spellings = (state.name, f"{region_name(state.region)}/{state.name}")
            tops += [state] if rests.intersection(spellings) else []
            rests = {rest[: -len(end) - 1] for rest in rests for end in spellings if rest.endswith(f"/{end}")}
        return tops

    def _whole_path(self, state: State) -> str:
        return state.path.removeprefix(f"{self.root.path}/") if self.root.region else state.path

    def _hint(self, path: str, report: Report) -> str:
        if path in ("[*]", "H", "H*", "[H]", "[H*]"):
            final = 'to end a region, give it a state with final="true" and name that'
            return final if path == "[*]" else 'name the state to resume, and add history="shallow" or "deep"'
        for separator in (".", "::", "\\", " / "):
            if separator in path and len(self.matches(meant := path.replace(separator, "/"))) == 1:
                return f"did you mean '{meant}'?"
        outer, _, name = path.rpartition("/")
        if outer and name in self._by_name:
            return f"did you mean '{self._whole_path(self._by_name[name][0])}'?"
        known = map(self._whole_path, self.states) if outer else self._by_name
        return suggestion(path, known, report) or ("a path does not lead into a chart that is run" if outer else "")
