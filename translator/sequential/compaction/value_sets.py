"""Value-set analysis: the values that each small variable can have at each node of sequential code, in any instant.

A *cube* gives a set of values to each tracked variable, and stands for all their combinations. It is one integer with a
bit for each value, so that `&` intersects two cubes and `|` gives the least one that holds both. An unused bit follows
each variable's, and an addition that carries into all of those shows that no set is empty.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cached_property
from typing import NamedTuple, assert_never

from syncharts.translator.data.expressions import Expr, Literal
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.widening import whole_values
from syncharts.translator.flow.flow_graph import Branch, Do, Node, Select, variables_in
from syncharts.translator.sequential.code import Code, reads, writes
from syncharts.translator.sequential.compaction.code_editing import Operation, assignment, initial_literals, operation
from syncharts.translator.sequential.known_values import fold

Cube = int

# An expression is evaluated for each value of its variable, if that has no more than this.
_MOST_COMPUTED = 40
# The most bits in the cubes of all nodes together. Past it, the variables that come later are not tracked.
_MOST_BITS = 400_000_000
# Each round is sound, and starts from the state that the last one has left.
_ROUNDS = 3


class _Field(NamedTuple):
    position: int
    values: range

    @property
    def mask(self) -> Cube:
        return (1 << len(self.values)) - 1 << self.position


def value_range(variable: Variable) -> range | None:
    """The numbers that a variable can hold. Zero is among them, since everything starts as that."""
    if variable.bounds:
        return range(min(0, variable.bounds[0]), max(0, variable.bounds[1]) + 1)
    return whole_values(variable.type)


class ValueSets:
    """The analysis of one Code, which must not change meanwhile. `before` has no node that no instant reaches."""

    def __init__(self, code: Code) -> None:
        self._code = code
        self.order = code.nodes()
        self._fields: dict[Variable, _Field] = {}
        self._outcomes: dict[Expr, dict[int | None, Cube]] = {}
        self.anything = self._carries = 0
        selectors = {node.selector for node in self.order if isinstance(node, Select)}
        given = {wire.value for wire in code.ports.values()}
        position = 0
        for variable in dict.fromkeys([*code.state, *(v for node in self.order for v in reads(node))]):
            values = value_range(variable)
            if not values or variable in given or (len(values) > _MOST_COMPUTED and variable not in selectors):
                continue
            if (position + len(values)) * len(self.order) < _MOST_BITS:
                self._fields[variable] = _Field(position, values)
                self.anything |= self._fields[variable].mask
                position += len(values) + 1
                self._carries |= 1 << position - 1

    # Cubes

    def is_possible(self, cube: Cube) -> bool:
        return cube + self.anything & self._carries == self._carries

    def mask(self, variable: Variable) -> Cube:
        """The bits of all its values, or 0 if it is not tracked."""
        return self._fields[variable].mask if variable in self._fields else 0

    def masks(self) -> list[Cube]:
        return [field.mask for field in self._fields.values()]

    def bit(self, variable: Variable, value: int) -> Cube:
        field = self._fields.get(variable)
        return 1 << field.position + value - field.values.start if field and value in field.values else 0

    def only_value(self, cube: Cube, variable: Variable) -> int | None:
        bits = cube & self.mask(variable)
        if not bits or bits & bits - 1:
            return None
        position, values = self._fields[variable]
        return values[bits.bit_length() - 1 - position]

    def where(self, expr: Expr, result: int) -> Cube:
        """A cube that holds all cases in which the expression has that value."""
        mask, outcomes = self._evaluate(expr)
        return self.anything & ~mask | outcomes.get(result, 0) | outcomes.get(None, 0)

    def _evaluate(self, expr: Expr) -> tuple[Cube, dict[int | None, Cube]]:
        """The mask of the one variable that an expression reads, and which of its values give each result.

        None is an unknown result. The mask is 0 if there is no such variable.
        """
        read = set(variables_in(expr))
        if len(read) != 1 or (variable := read.pop()) not in self._fields:
            return 0, {}
        field = self._fields[variable]
        if expr not in self._outcomes:
            outcomes = self._outcomes[expr] = {}
            for value in field.values:
                folded = fold(expr, dict.get, {variable: value})
                result = folded.value if isinstance(folded, Literal) and isinstance(folded.value, int) else None
                outcomes[result] = outcomes.get(result, 0) | self.bit(variable, value)
        return field.mask, self._outcomes[expr]

    # Nodes

    def conditions(self, node: Operation) -> list[Cube]:
        """For each successor, a cube that holds all cases in which control goes there."""
        match node:
            case Do():
                return [self.anything]
            case Branch():
                return [self.where(node.condition, 1), self.where(node.condition, 0)]
            case Select():
                others = self.anything & ~self.mask(node.selector)
                return [others | sum({self.bit(node.selector, value) for value in values}) for values in node.cases]
            case _:
                assert_never(node)

    def stored(self, node: Node, variable: Variable, cube: Cube) -> Cube:
        """The bits of the values that the node can write into the variable, starting from the cube."""
        item, whole = assignment(node), self.mask(variable)
        if not item or not whole:
            return whole
        if isinstance(item.value, Literal):
            return self.bit(variable, int(item.value.value)) or whole
        results = [result for result, bits in self._evaluate(item.value)[1].items() if bits & cube]
        return whole if None in results else sum({self.bit(variable, result or 0) for result in results}) or whole

    def edges(self, node: Operation, cube: Cube) -> Iterator[tuple[int, Cube]]:
        """The index of each successor that control can go to from the cube, and the cube in which it then arrives."""
        after = cube
        for variable in writes(node):
            after = after & ~self.mask(variable) | self.stored(node, variable, cube)
        for index, condition in enumerate(self.conditions(node)):
            if self.is_possible(after & condition):
                yield index, after & condition

    # All instants

    @cached_property
    def initial(self) -> Cube:
        """Before the first instant."""
        cube = self.anything
        for variable, literal in initial_literals(self._code).items():
            if variable in self._fields and (bit := self.bit(variable, int(literal.value))):
                cube = cube & ~self.mask(variable) | bit
        return cube

    @cached_property
    def before(self) -> dict[Node, Cube]:
        """The first round starts from all values that are stored anywhere."""
        start = self.initial
        for node in self.order:
            for variable in writes(node):
                start |= self.stored(node, variable, self.anything)
        for _ in range(_ROUNDS):
            before, left = self._sweep(start)
            if start == (start := start & (self.initial | left)):
                break
        return before

    def after_first_instant(self) -> Collection[Node]:
        """The nodes that a later instant can reach."""
        start = sum(map(self.mask, self._code.locals()))
        for node, cube in self.before.items():
            start |= 0 if node.next else cube
        return self._sweep(start)[0]

    def _sweep(self, start: Cube) -> tuple[dict[Node, Cube], Cube]:
        before, left = {self._code.entry: start}, 0
        for node in self.order:
            if node in before and (step := operation(node)):
                for index, cube in self.edges(step, before[node]):
                    before[node.next[index]] = before.get(node.next[index], 0) | cube
            elif node in before:
                left |= before[node]
        return before, left
