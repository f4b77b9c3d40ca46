"""An emission that an edit has put before the exit actions of a transition is read as if it stood after them.

    present A then emit O; EXIT ACTIONS; exit T end    =>    present A then EXIT ACTIONS; emit O; exit T end

The effect of a transition comes after the exit actions, but nothing can observe when a pure signal was emitted.
"""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from itertools import takewhile

from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_chart.recognition.patterns import leaves
from syncharts.translator.to_chart.recognition.sketches import EffectItem, Item, When


class EarlyEmissions:
    """Reorders the transitions of one state. `stand_ins` has the same for the code, by the ids of its statements."""

    def __init__(self, exit_actions: list[Item]) -> None:
        self._exit = exit_actions
        self._seen: list[list[Item]] = []
        self.stand_ins: dict[int, s.Statement] = {}

    def in_later_instants(self, items: list[Item]) -> list[Item]:
        return [replace(item, body=self.in_body(item.body)) if isinstance(item, When) else item for item in items]

    def on_entry(self, items: list[Item]) -> list[Item]:
        """A strong transition has no exit actions here, so only the copies of those seen later count."""
        return [
            replace(item, body=self.in_body(item.body)) if isinstance(item, When) and item.body in self._seen else item
            for item in items
        ]

    def in_body(self, body: list[Item]) -> list[Item]:
        size, most = len(self._exit), len(list(takewhile(_is_pure_emission, body)))
        count = next((count for count in range(most + 1) if body[count : count + size] == self._exit), 0)
        early, actions = body[:count], body[count : count + size]
        code = [copy(item.source) for item in (*actions[-1:], *early) if item.source]
        if not count or len(code) <= count or not leaves(body):
            return body
        self._seen.append(body)
        self.stand_ins |= {id(item.source): s.Nothing() for item in early} | {id(actions[-1].source): s.Sequence(code)}
        first = replace(actions[0], said=[*early[0].said, *actions[0].said])
        return [first, *actions[1:], *early, *body[count + size :]]


def _is_pure_emission(item: Item) -> bool:
    return isinstance(item, EffectItem) and isinstance(item.effect, s.Emit) and item.effect.value is None
