"""All that is decided for a chart as a whole, before the Esterel of any state is written."""

from __future__ import annotations

from dataclasses import dataclass, field

from syncharts.translator.chart.elements import Chart, Region, State, Transition, Way
from syncharts.translator.chart.index import LevelIndex
from syncharts.translator.to_esterel.access_conflicts import AccessConflicts
from syncharts.translator.to_esterel.activity import ActivitySignals
from syncharts.translator.to_esterel.commentary import Commentary
from syncharts.translator.to_esterel.exit_protocol import ExitProtocols
from syncharts.translator.to_esterel.history import Histories
from syncharts.translator.to_esterel.label_code import LabelCode
from syncharts.translator.to_esterel.module_properties import Assertions
from syncharts.translator.to_esterel.naming import Names
from syncharts.translator.to_esterel.relays import Relays


@dataclass(slots=True)
class Choices:
    """Where the mapping is to write more than the chart needs, as a text does after an edit. None changes the meaning.

    The `threaded` macrostates get a thread of tests. `numbers` has the values of a region's history variable, and
    counts only if it has every state that history can return to.
    """

    threaded: set[State] = field(default_factory=set)
    numbers: dict[Region, dict[State, int]] = field(default_factory=dict)
    ways: dict[State, list[Way]] = field(default_factory=dict)  # to have a catch for, even if it is not used
    own_scope: set[State] = field(default_factory=set)  # as in history.Ways
    decisive: set[State] = field(default_factory=set)  # as in Histories.is_decisive
    barriers: set[State] = field(default_factory=set)  # as in exit_protocol.py


class TranslationPlan:
    """The names, helper signals and helper variables of one chart.

    An escape is an `exit` from each state that it leaves in turn. `escape_traps` has those traps, for each state
    outermost first. `escaped` has the signal that announces such an exit, where the state's tests must know of it.
    """

    def __init__(self, chart: Chart, choices: Choices) -> None:
        self.choices = choices
        self.names = names = Names(chart)
        levels = LevelIndex(chart)
        self.labels = LabelCode(chart, names)
        self.activity = ActivitySignals(chart, levels, names)
        self.histories = Histories(chart, levels, names, choices.numbers, choices.ways)
        self.histories.widen(choices.own_scope, choices.decisive)
        self.comments = Commentary(chart, names, self.histories)
        self.assertions = Assertions(chart, names)
        self.conflicts = AccessConflicts(chart)
        self.protocols = ExitProtocols(chart, levels, self.conflicts, names, choices.barriers)
        self.relays = Relays(chart, names, self.labels, self.protocols, self.conflicts)
        self.escape_traps: dict[State, dict[Transition, str]] = {
            state: {transition: names.place(state, f"out_to_{transition.target.name}") for transition in escapes}
            for state, escapes in levels.escapes.items()
        }
        self.escaped = {state: names.helper(state, "escaped") for state in levels.escapes if self._tests_escape(state)}

    def _tests_escape(self, state: State) -> bool:
        """Whether the state does anything after its inside has reacted."""
        has_protocol = state in self.protocols.of_state or state.region in self.protocols.of_region
        return has_protocol or self.activity.has_code(state) or any(t.kind == "weak" for t in state.transitions)
