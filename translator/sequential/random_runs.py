"""A profile of sequential code, estimated by running it on random inputs.

Stretches in which each input is present half of the time alternate with stretches in which inputs are rare. The values
of inputs and all that host code returns are unknown, and a test on them is decided by lot. A model that terminates is
started again. The seed is fixed and the effort is counted in steps, so the profile is the same every time. It guides
choices among equivalent forms of the code, and never says what can happen.
"""

from __future__ import annotations

from random import Random
from typing import NamedTuple, assert_never

from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import WORD
from syncharts.translator.data.expressions import FALSE, Binary, Expr, Literal, Read
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.widening import whole_values
from syncharts.translator.flow.flow_graph import Arrive, Branch, Do, Fork, Join, Jump, Node, Nop, Select, Stop
from syncharts.translator.sequential.code import Code, references, targets_by_value
from syncharts.translator.sequential.known_values import fold

_DENSITIES = (0.5, 0.03)
# A stretch ends at whichever of its two limits comes first, and so does the whole run.
_STRETCH, _STRETCH_STEPS = 8, 20_000
_INSTANTS, _STEPS = 320, 8_000
# How often two unknown values are taken to be equal.
_EQUAL = 0.25

Values = dict[Variable, int | None]


class SampledReaction(NamedTuple):
    """One reaction: the nodes that it ran, and what the variables of type WORD held before each.

    `selected` has the value that each Select found, if that was known.
    """

    nodes: list[Node]
    words: list[Values]
    selected: list[tuple[Select, int]]


def random_reactions(code: Code) -> list[SampledReaction]:
    runner = _Runner(code)
    reactions: list[SampledReaction] = []
    steps = 0
    while len(reactions) < _INSTANTS and steps < _STEPS:
        for density in _DENSITIES:
            end = steps + _STRETCH_STEPS
            for _ in range(_STRETCH):
                if steps < end:
                    reactions.append(runner.react(density))
                    steps += len(reactions[-1].nodes) + len(code.ports) // 4
    return reactions


class _Runner:
    """`_values` has None, or no entry, for a variable whose value is unknown."""

    def __init__(self, code: Code) -> None:
        self._code = code
        self._lot = Random(0)
        self._targets: dict[Select, dict[int, Node]] = {}
        self._values: Values = {}
        self._words: Values = {}
        self._reset()

    def _reset(self) -> None:
        given = {wire.value for wire in self._code.ports.values()}
        self._values = {v: 0 for v in self._code.state if v.type == WORD or whole_values(v.type)}
        for item in self._code.reset:
            self._values[item.variable] = self._value(item.value)
        self._values |= {variable: None for variable in self._values if variable in given}

    def react(self, density: float) -> SampledReaction:
        code, values, draw = self._code, self._values, self._lot.random
        for wire in code.ports.values():
            values[wire] = draw() < density
        for word, signals in code.input_words.items():
            values[word] = sum(1 << bit for bit, signal in enumerate(signals) if signal and values[code.ports[signal]])
        self._words = {word: values[word] for word in code.input_words}
        reaction, node = SampledReaction([], [], []), code.entry
        while True:
            reaction.nodes.append(node)
            reaction.words.append(self._words)
            if not node.next:
                break
            node = self._step(node, reaction)
        if fold(code.alive, dict.get, values) == FALSE:
            self._reset()
        return reaction

    def _value(self, expr: Expr) -> int | None:
        if isinstance(expr, Read):
            return self._values.get(expr.variable)
        folded = fold(expr, dict.get, self._values)
        return folded.value if isinstance(folded, Literal) and isinstance(folded.value, int) else None

    def _step(self, node: Node, reaction: SampledReaction) -> Node:
        match node:
            case Branch():
                holds = self._value(node.condition)
                if holds is None:
                    operator = node.condition.operator if isinstance(node.condition, Binary) else ""
                    holds = self._lot.random() < (
                        _EQUAL if operator == "=" else 1 - _EQUAL if operator == "<>" else 0.5
                    )
                return node.next[not holds]
            case Do():
                if isinstance(node.action, Assign):
                    variable = node.action.variable
                    self._values[variable] = self._value(node.action.value)
                    if variable.type == WORD:
                        self._words = self._words | {variable: self._values[variable]}
                else:
                    self._values.update(dict.fromkeys(references(node)))
                return node.next[0]
            case Select():
                if node not in self._targets:
                    self._targets[node] = targets_by_value(node)
                value = self._values.get(node.selector)
                if value is None or value not in self._targets[node]:
                    return node.next[int(self._lot.random() * len(node.next))]
                reaction.selected.append((node, value))
                return self._targets[node][value]
            case Stop() | Nop() | Jump() | Fork() | Arrive() | Join():
                raise AssertionError("not a step of sequential code")
            case _:
                assert_never(node)
