"""Conditional branch elimination across instants: a test on data is skipped where its outcome is known already.

Input and output are one Code, with the same reactions. An outcome is known after the same test, or after a constant is
assigned, until one of the test's variables is written. What is known at every end of a reaction that leaves a certain
value in the outermost selector, is known when the next one finds that value. A state's immediate guard is the usual
case:

    select main: 2 -> if A then x := x + 1; if x > 9 then main := 3

    becomes      select main: 2 -> if A then (x := x + 1; if x > 9 then main := 3)
"""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from operator import and_, or_

from syncharts.translator.data.expressions import Apply, Binary, Expr, Literal, Named, may_fail, walk
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.widening import whole_values
from syncharts.translator.flow.flow_graph import Branch, Node, Select, Selector, Temporary, variables_in
from syncharts.translator.sequential.code import Code, constant_assignment, writes
from syncharts.translator.sequential.dead_code_elimination import eliminate_dead_code
from syncharts.translator.sequential.known_values import fold

# The first pass follows each value of the selector apart. It gives up after this many steps for each node.
_STEPS_PER_NODE = 8
# Only so many tests of one variable are followed.
_MOST_CONDITIONS = 16

# A set of outcomes. Condition i has bit 2i for true, and the next for false.
Facts = int


def skip_known_conditions(code: Code) -> Code:
    if all(isinstance(variable, Selector) for variable in code.state):
        return code
    order = code.nodes()
    conditions = _Conditions(code, order)
    if not conditions.bits:
        return code
    first = next((node for node in order if isinstance(node, Select)), None)
    is_first = first and first.selector in code.state and _comes_first(first, order)
    invariants = _invariants(code, order, first, conditions) if first and is_first else {}
    before: dict[Node, Facts] = {code.entry: 0}
    is_changed = False
    for node in order:
        for side, target in enumerate(node.next if node in before else ()):
            facts = conditions.after(node, side, before[node])
            if node is first:
                facts |= reduce(and_, [invariants.get(value, 0) for value in first.cases[side]] or [0])
            while (onward := conditions.decided(target, facts)) is not None:
                node.next[side], target, is_changed = onward, onward, True
            before[target] = before.get(target, facts) & facts
    return eliminate_dead_code(code) if is_changed else code


def _comes_first(select: Select, order: list[Node]) -> bool:
    """Whether it finds the state as the last reaction has left it."""
    return all(isinstance(v, Temporary) for node in order[: order.index(select)] for v in writes(node))


class _Conditions:
    """The comparisons that the code tests. `lasting` are the facts that nothing can change between two reactions."""

    def __init__(self, code: Code, order: list[Node]) -> None:
        self.bits: dict[Expr, Facts] = {}
        self._about: dict[Variable, list[Expr]] = defaultdict(list)
        self._masks: dict[Variable, Facts] = defaultdict(int)
        for node in order:
            if isinstance(node, Branch) and isinstance(node.condition, Binary) and node.condition not in self.bits:
                self._add(node.condition)
        own = set(code.state).difference(
            [wire.value for wire in code.ports.values()], *[task.call.references for task in code.tasks]
        )
        self.lasting = ~reduce(or_, [mask for variable, mask in self._masks.items() if variable not in own], 0)

    def _add(self, condition: Expr) -> None:
        variables = dict.fromkeys(variables_in(condition))
        is_plain = all(whole_values(part.type) and not isinstance(part, (Apply, Named)) for part in walk(condition))
        if is_plain and not may_fail(condition) and all(len(self._about[v]) < _MOST_CONDITIONS for v in variables):
            bit = self.bits[condition] = 1 << 2 * len(self.bits)
            for variable in variables:
                self._about[variable].append(condition)
                self._masks[variable] |= 3 * bit

    def after(self, node: Node, side: int, facts: Facts) -> Facts:
        """What is known on an edge out of the node."""
        if isinstance(node, Branch):
            return facts | self.bits.get(node.condition, 0) << side
        for variable in writes(node):
            facts &= ~self._masks.get(variable, 0)
        if assignment := constant_assignment(node):
            for condition in self._about.get(assignment[0], ()):
                if isinstance(outcome := fold(condition, dict.get, dict([assignment])), Literal):
                    facts |= self.bits[condition] << (not outcome.value)
        return facts

    def decided(self, node: Node, facts: Facts) -> Node | None:
        """The successor that the node leads to, if it is a test whose outcome is among the facts."""
        bit = self.bits.get(node.condition, 0) if facts and isinstance(node, Branch) else 0
        return node.next[0] if facts & bit else node.next[1] if facts & bit << 1 else None


def _invariants(code: Code, order: list[Node], first: Select, conditions: _Conditions) -> dict[int | None, Facts]:
    """For values of the selector, what is known between any two reactions while it has that value."""
    selector, steps = first.selector, _STEPS_PER_NODE * len(order)
    # None stands for a value that is not known.
    before: dict[Node, dict[int | None, Facts]] = defaultdict(dict, {code.entry: {None: 0}})
    for node in order[:-1]:
        arriving = before.pop(node)
        steps -= len(arriving)
        if steps < 0:
            return {}
        if arriving and selector in writes(node):
            assignment = constant_assignment(node)
            arriving = {assignment[1] if assignment else None: reduce(and_, arriving.values())}
        for side, target in enumerate(node.next):
            leaving = before[target]
            for value, facts in arriving.items():
                known = conditions.after(node, side, facts)
                for held in first.cases[side] if node is first else [value]:
                    leaving[held] = leaving.get(held, known) & known
    at_end = before[order[-1]]
    starts = [item.value for item in code.reset if item.variable is selector] or [Literal(0, selector.type)]
    if not isinstance(starts[-1], Literal):
        return {}
    at_end[int(starts[-1].value)] = 0
    return {value: facts & at_end.get(None, facts) & conditions.lasting for value, facts in at_end.items()}
