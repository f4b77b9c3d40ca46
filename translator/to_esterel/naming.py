"""The names in a chart's Esterel.

Labels and traps are named after states, and *helpers* (generated signals and variables) after the state that they
serve.
"""

from __future__ import annotations

from collections import Counter

from syncharts.translator.chart.elements import Chart, State
from syncharts.translator.chart.uses import DataObject, locals_of, uses_of
from syncharts.translator.data.objects import Constant, Function, Signal, Variable
from syncharts.translator.esterel.lexer import EXPRESSION_KEYWORDS, KEYWORDS
from syncharts.translator.support.names import Namer

# What messages say in place of a helper signal's name.
_MEANINGS = {
    "run": "the inside of {} runs",
    "leave": "{} is left",
    "go": "the exit actions inside {} run",
    "busy": "the inside of {} is still reacting",
    "started": "{} has started",
    "finished": "{} has finished",
    "escaped": "a transition leads out of {}",
    "stays": "no strong transition leaves {}",
    "active": "{} is active",
    "shallow": "{} is entered with history",
    "deep": "{} is entered with deep history",
}


class Names:
    """Hands out the names for one chart. Called with an object, it gives that object's name in the text.

    A local keeps its name unless it would capture a use of something further out. That can happen because a state's
    transitions and exit actions, which do not see its signals, are written inside their scope, and because a chart that
    is run brings its own names along.
    """

    def __init__(self, chart: Chart) -> None:
        declared: list[DataObject] = [*chart.interface.signals, *chart.interface.constants]
        declared += [output.variable for output in chart.root.output_variables]
        for state in chart.states:
            declared += locals_of(state)
        self.data = Namer(["tick", *[item.name for item in declared]])
        self.control = Namer()
        self._labels = {state: self.control.fresh(state.name) for state in chart.states[1:]}
        self._labels[chart.root] = chart.interface.name
        self.renamed: dict[object, str] = {}
        self.meanings: dict[str, str] = {}
        for state in chart.states:  # these are declared beside the state's own variables
            for variable, _ in state.run_outputs:
                self.renamed[variable] = self.data.fresh(f"{self._labels[state]}_{variable.name}")
        repeated = {key for key, count in Counter(map(_key, declared)).items() if count > 1}
        if repeated:
            self._rename_capturing_locals(chart, repeated)

    def __call__(self, item: Signal | Variable | Constant | Function) -> str:
        return self.renamed.get(item, item.name)

    def label(self, state: State) -> str:
        """The state's own label and trap."""
        return self._labels[state]

    def place(self, state: State, role: str) -> str:
        """A new label or trap."""
        return self.control.fresh(f"{self._labels[state]}_{role}")

    def helper(self, state: State, role: str) -> str:
        """A new signal or variable."""
        name = self.data.fresh(f"{self._labels[state]}_{role}")
        if role in _MEANINGS:
            self.meanings[name] = _MEANINGS[role].format(f"'{state.path}'")
        return name

    def _rename_capturing_locals(self, chart: Chart, repeated: set[tuple[bool, str]]) -> None:
        scopes = {state: {_key(local): local for local in locals_of(state)} for state in chart.states}
        for state in chart.states:
            mentioned = [one.meaning for checked in state.properties for one in checked.mentions if one.is_visible]
            for item in dict.fromkeys(
                [*uses_of(state).objects, *[one for one in mentioned if not isinstance(one, State)]]
            ):
                key = _key(item)
                around = state if key in repeated else None
                while around and (local := scopes[around].get(key)) is not item:
                    if local and local not in self.renamed:
                        self.renamed[local] = self.data.fresh(local.name)
                    around = around.parent


def restored_keyword(name: str) -> str:
    """The keyword that the printer would write as this name, or else the name."""
    keyword = name.removesuffix("_")
    return keyword if keyword in KEYWORDS and keyword not in EXPRESSION_KEYWORDS else name


def _key(item: DataObject) -> tuple[bool, str]:
    """What two objects share if one can hide the other. Variables and constants have one name space."""
    return isinstance(item, Signal), item.name
