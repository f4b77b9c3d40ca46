"""Hierarchical state assignment: a thread's selector also holds that of one branch of each of its parallels.

Input: sequential code as it comes from lowering. Output: code with the same reactions, in which the selectors have
become fewer variables, each numbered from 0 without gaps.

A branch's selector matters only while the thread around it rests at the parallel. So that place can be split into one
value for each place of the branch, and the branch's store then does the work of both. A branch that can rest in just
one place needs no variable at all.

    main: boot, [a || b]      a: p, q      b: r      becomes      main: boot, p, q

That counts on what holds before any optimisation: every start of a parallel stores the selectors of its branches, and
a selector is tested only before the stores of its own and its inner threads. A selector that an expression reads, as
for a far jump or a task, is left as it is.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.data.expressions import TRUE, Binary, Expr, Literal, Read, conjunction
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import BOOT, DEAD, Do, Node, Select, Selector
from syncharts.translator.sequential.code import Code, Resting, reads, targets_by_value
from syncharts.translator.sequential.compaction.code_editing import Operation, assignment, copied, rebuild, selection


@dataclass(eq=False, slots=True)
class _Encoding:
    """The new variable of a selector, and its values for each old one. At a place in `heirs` a branch sets it."""

    variable: Variable
    codes: dict[int, range] = field(default_factory=dict)
    heirs: dict[int, Selector] = field(default_factory=dict)


def encode_selectors(code: Code, *, nested: bool = True) -> Code:
    """Unless `nested`, each selector that needs a variable keeps one to itself."""
    encoder = _Encoder(_stored_values(code), nested)
    rebuild(code, encoder.node)
    code.resting = [new for resting in code.resting for new in encoder.resting(resting)]
    for item in code.reset:
        if main := encoder.encodings.get(item.variable):
            ended = main.codes.get(DEAD)
            code.alive = Binary("<>", Read(main.variable), Literal(ended[0], INTEGER), BOOLEAN) if ended else TRUE
    # The first instant has the number 0, with which every variable starts.
    code.reset = [item for item in code.reset if item.variable not in encoder.encodings]
    return code


def _stored_values(code: Code) -> dict[Selector, set[int]]:
    """The values that each selector is given, if nothing but literals set it and nothing but Selects read it."""
    stored: dict[Selector, set[int]] = defaultdict(set)
    excluded: set[Variable] = set()
    assignments = list(code.reset)
    for node in code.nodes():
        excluded.update(() if isinstance(node, Select) else reads(node))
        assignments += filter(None, [assignment(node)])
    for item in assignments:
        if isinstance(item.variable, Selector) and isinstance(item.value, Literal):
            stored[item.variable].add(int(item.value.value))
        else:
            excluded.add(item.variable)
    return {selector: values for selector, values in stored.items() if selector not in excluded}


class _Encoder:
    def __init__(self, stored: dict[Selector, set[int]], nested: bool) -> None:
        self._stored = stored
        self._nested = nested
        self._sizes: dict[Selector, int] = {}
        self.encodings: dict[Variable, _Encoding] = {}
        heirs = {heir for selector in stored for heir in self._heirs(selector).values()}
        for selector in stored:
            if selector not in heirs:
                self._number(selector, Variable(selector.name, INTEGER, bounds=(0, self._size(selector) - 1)), 0)

    def _heirs(self, selector: Selector) -> dict[int, Selector]:
        """For each parallel of the thread, the branch with the most values."""
        heirs = {}
        for value in self._stored[selector] if self._nested else ():
            place = selector.places[value]
            if isinstance(place, list) and (branches := [branch for branch in place if branch in self._stored]):
                heirs[value] = max(branches, key=self._size)
        return heirs

    def _size(self, selector: Selector) -> int:
        if selector not in self._sizes:
            inner = [self._size(heir) - 1 for heir in self._heirs(selector).values()]
            self._sizes[selector] = len(self._stored[selector]) + sum(inner)
        return self._sizes[selector]

    def _number(self, selector: Selector, variable: Variable, first: int) -> None:
        encoding = self.encodings[selector] = _Encoding(variable, heirs=self._heirs(selector))
        for value in sorted(self._stored[selector], key=lambda value: (value != BOOT, value == DEAD, value)):
            heir = encoding.heirs.get(value)
            if heir:
                self._number(heir, variable, first)
            encoding.codes[value] = range(first, first := first + (self._size(heir) if heir else 1))

    def node(self, node: Operation, following: list[Node]) -> Node:
        if isinstance(node, Select) and (encoding := self.encodings.get(node.selector)):
            targets = targets_by_value(Select(node.selector, node.cases, *following))
            cases = [(code, target) for value, target in targets.items() for code in encoding.codes.get(value, ())]
            return selection(encoding.variable, cases, following[0])
        item = assignment(node)
        if item and isinstance(item.value, Literal) and (encoding := self.encodings.get(item.variable)):
            value = int(item.value.value)
            if value in encoding.heirs or encoding.variable.bounds == (0, 0):
                return following[0]
            return Do(Assign(encoding.variable, Literal(encoding.codes[value][0], INTEGER)), *following)
        return copied(node, following)

    def resting(self, old: Resting) -> list[Resting]:
        """The decoders that take the place of one."""
        encoding = self.encodings.get(old.key.variable) if isinstance(old.key, Read) else None
        if encoding is None:
            return [
                Resting(old.key, {value: (states, self._all(inner)) for value, (states, inner) in old.cases.items()})
            ]
        own = Resting(Read(encoding.variable) if encoding.variable.bounds != (0, 0) else Literal(0, INTEGER))
        others = []
        for value, (states, inner) in old.cases.items():
            if codes := encoding.codes.get(value):
                if len(codes) == 1:
                    own.cases[codes[0]] = states, self._all(inner)
                else:
                    others.append(Resting(_within(encoding.variable, codes), {1: (states, self._all(inner))}))
        return [own] * bool(own.cases) + others

    def _all(self, threads: list[Resting]) -> list[Resting]:
        return [new for thread in threads for new in self.resting(thread)]


def _within(variable: Variable, values: range) -> Expr:
    assert variable.bounds
    limits = zip((">=", "<="), (values[0], values[-1]), variable.bounds, strict=True)
    return conjunction(
        *[Binary(test, Read(variable), Literal(limit, INTEGER), BOOLEAN) for test, limit, end in limits if limit != end]
    )
