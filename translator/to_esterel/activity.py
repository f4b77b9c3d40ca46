"""`in(S)` in the Esterel of a chart: `pre(S_active)`, of a signal that is emitted if S is active as an instant ends.

The state emits that signal where it comes to rest. But a state around it may still be left in that instant, by a weak
transition or an escape. Such a state has a signal of its own for its inside to emit, which it passes on if it comes to
rest itself. So does a state with a suspension, which repeats what it last heard while its inside is frozen.
"""

from __future__ import annotations

from collections import defaultdict

from syncharts.translator.chart.elements import Chart, State
from syncharts.translator.chart.index import LevelIndex
from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_esterel.naming import Names
from syncharts.translator.to_esterel.phrases import Code, present


class ActivitySignals:
    """Plans the signals, and gives their declarations and code."""

    def __init__(self, chart: Chart, levels: LevelIndex, names: Names) -> None:
        self._emitted: dict[State, str] = {}
        self._passed_on: dict[State, list[tuple[str, str]]] = defaultdict(list)  # from an inner to an outer signal
        self._tested: dict[State, list[str]] = defaultdict(list)  # by the root of the chart that tests them
        for state in chart.states:
            if state.active:
                root = chart.states[state.active.root.index]  # the chart may be a copy, with probes
                signal = names.renamed[state.active] = names.helper(state, "active")
                self._tested[root].append(signal)
                outwards = list(state.outwards())
                around = outwards[1 : outwards.index(root) + 1]
                for outer in reversed(around):
                    if outer.suspension or outer in levels.escapes or any(t.kind == "weak" for t in outer.transitions):
                        inner = names.helper(state, f"active_in_{names.label(outer)}")
                        self._passed_on[outer].append((inner, signal))
                        signal = inner
                self._emitted[state] = signal

    def has_code(self, state: State) -> bool:
        return state in self._emitted or state in self._passed_on

    def around_chart(self, root: State) -> list[str]:
        """The signals to declare around the root of the outermost chart, or of one that is run."""
        return self._tested.get(root, [])

    def around_inside(self, state: State) -> list[str]:
        return [inner for inner, _ in self._passed_on.get(state, ())]

    def emission(self, state: State) -> Code:
        """The code for the state's coming to rest, or for the start of a non-instantaneous transition to it."""
        return [s.Emit(self._emitted[state], location=state.location)] if state in self._emitted else []

    def passing_on(self, state: State) -> Code:
        """The code for the inner states, as a macrostate comes to rest."""
        at, code = state.location, Code()
        for inner, outer in self._passed_on.get(state, ()):
            code += present(inner, [s.Emit(outer, location=at)], at=at)
        return code

    def while_suspended(self, state: State) -> Code:
        at, code = state.location, Code()
        for inner in self.around_inside(state):
            code += present(s.Probe("pre", inner), [s.Emit(inner, location=at)], at=at)
        return code
