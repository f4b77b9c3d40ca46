"""Storage allocation by graph colouring (Chaitin, 1982): variables that are never needed together share a place.

Input and output are one Code, with the same reactions. The timers of two states of one region become one variable, and
so do the selectors inside them. A variable that no instant leaves to the next becomes a temporary.

Plain liveness cannot see that: every such variable is live at the start of a reaction, for some case of the Select. So
here a variable is live *in a cube* (value_sets.py), such as "while main is 2". Two variables interfere if one is
written at a node where the other is live in a cube that meets the cube in which control can be there.
"""

from __future__ import annotations

from collections import defaultdict

from syncharts.translator.data.data_types import REALS
from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.widening import whole_values
from syncharts.translator.flow.flow_graph import Node, Temporary, variables_in
from syncharts.translator.sequential.code import Code, reads, writes
from syncharts.translator.sequential.compaction.code_editing import (
    Operation,
    operation,
    pinned,
    rename,
)
from syncharts.translator.sequential.compaction.value_sets import Cube, ValueSets, value_range

# The cube in which each variable is live.
Live = dict[Variable, Cube]

# After this many rounds, a set of values that still grows becomes the set of all.
_EXACT_ROUNDS = 6
# The most cubes that the analysis computes. Past it, nothing is shared.
_EFFORT = 3_000_000


def coalesce_variables(code: Code) -> Code:
    fixed = pinned(code)
    variables = [v for v in code.state if v not in fixed and (v.type in REALS or whole_values(v.type))]
    liveness = _Liveness(code, variables)
    if not variables or not liveness.solve():
        return code
    places: dict[Variable, Variable] = {
        v: Temporary(v.name, v.type, bounds=v.bounds) for v in variables if v not in liveness.lasting
    }
    groups: list[list[Variable]] = []
    barred: list[set[Variable]] = []
    # The widest go first, so that a narrow variable seldom widens a place.
    for variable in sorted([v for v in variables if v not in places], key=lambda v: -len(value_range(v) or ())):
        fitting = (n for n, group in enumerate(groups) if group[0].type == variable.type and variable not in barred[n])
        if (number := next(fitting, len(groups))) == len(groups):
            groups.append([])
            barred.append(set())
        groups[number].append(variable)
        barred[number] |= liveness.interference[variable]
    places |= {variable: place for group in groups if len(group) > 1 for place in [_place(group)] for variable in group}
    code.reset = [item for item in code.reset if item.variable not in places or item.variable in liveness.at_reset]
    rename(code, places)
    return code


def _place(group: list[Variable]) -> Variable:
    bounds = [variable.bounds for variable in group if variable.bounds]
    hull = (min(0, *map(min, bounds)), max(map(max, bounds))) if len(bounds) == len(group) else None
    return Variable("shared", group[0].type, bounds=hull)


class _Liveness:
    """Conditional liveness of some variables. `solve` fills in:

    interference  for each, those with which it must not share a place
    lasting       those that can be live between two instants
    at_reset      those that are live before the first
    """

    def __init__(self, code: Code, variables: list[Variable]) -> None:
        self._code = code
        self._sets = ValueSets(code)
        self._variables = set(variables)
        self._effort = 0
        self.interference: dict[Variable, set[Variable]] = defaultdict(set)
        self.lasting: set[Variable] = set()
        self.at_reset: set[Variable] = set()

    def solve(self) -> bool:
        """False if that takes too long."""
        sets, between, rounds = self._sets, self._observed(), 0
        temporaries = sum(map(sets.mask, self._code.locals()))
        while self._effort < _EFFORT:
            rounds += 1
            grown = False
            for variable, cube in self._sweep(between).items():
                old = between.get(variable, 0)
                if added := (cube | temporaries) & ~old:
                    widened = sum(mask for mask in sets.masks() if mask & added) if rounds > _EXACT_ROUNDS else 0
                    between[variable], grown = old | added | widened, True
            if not grown and self._effort < _EFFORT:
                self.lasting = set(between)
                self.at_reset = {
                    variable for variable, cube in between.items() if sets.is_possible(cube & sets.initial)
                }
                for variable in self.at_reset:
                    self.interference[variable] |= self.at_reset
                return True
        return False

    def _observed(self) -> Live:
        """What the caller can look at between instants. The key of a thread counts while the threads around it run."""
        sets, live = self._sets, dict[Variable, Cube]()

        def observe(key: Expr, cube: Cube) -> None:
            for variable in variables_in(key):
                if variable in self._variables:
                    live[variable] = live.get(variable, 0) | cube

        observe(self._code.alive, sets.anything)
        threads = [(resting, sets.anything) for resting in self._code.resting]
        for resting, cube in threads:
            observe(resting.key, cube)
            for value, (_, inner) in resting.cases.items():
                threads += [(thread, cube & sets.where(resting.key, value)) for thread in inner]
        return live

    def _sweep(self, at_end: Live) -> Live:
        """One pass backwards, which notes the interferences. Returns what is live at the start."""
        sets, live = self._sets, dict[Node, Live]()
        for node in reversed(sets.order):
            step = operation(node)
            if self._effort >= _EFFORT:
                return {}
            if node in sets.before:
                live[node] = self._before(step, live) if step else at_end
        return live[self._code.entry]

    def _before(self, node: Operation, live: dict[Node, Live]) -> Live:
        sets, found = self._sets, dict[Variable, Cube]()
        here, written = sets.before[node], writes(node)
        conditions, changed = sets.conditions(node), sum(map(sets.mask, set(written)))
        for index, arriving in sets.edges(node, here):
            onward = live[node.next[index]]
            self._effort += len(onward) + 1
            for variable, cube in onward.items():
                if variable not in written and sets.is_possible(cube & arriving):
                    # What the node writes says nothing about the values before it.
                    found[variable] = found.get(variable, 0) | (cube | changed) & conditions[index] & here
        for target in self._variables.intersection(written):
            self.interference[target].update(found)
            for variable in found:
                self.interference[variable].add(target)
        return found | dict.fromkeys(self._variables.intersection(reads(node)), here)
