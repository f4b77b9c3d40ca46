"""Cuts the code of a region into the segments of its states, at its labels and catches.

Where the code allows two cuts, a label and a trap of one name are taken for one state.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Spellings
from syncharts.translator.to_chart.recognition.helper_signals import is_never_reached
from syncharts.translator.to_chart.recognition.patterns import (
    all_statements,
    is_instantaneous,
    leaves,
    plain,
    span_of,
)
from syncharts.translator.to_chart.recognition.reading_state import Looseness, Reading
from syncharts.translator.to_chart.recognition.simple_reader import has_own_label
from syncharts.translator.to_chart.recognition.sketches import Code, Go, Item, When, position


@dataclass(eq=False, slots=True)
class Segment:
    """The code of one state, after the labels and catches with which it starts.

    `lead` is the label that stands first, and `catches` has the way signals that each catch emits. `pending` has the
    labels that exit to a catch. `heads` are all those statements. `is_simple` says that the code has its own labels.
    """

    heads: Code
    code: Code = field(default_factory=list)
    lead: str = ""
    catches: dict[str, list[str]] = field(default_factory=dict)
    pending: dict[str, str] = field(default_factory=dict)
    is_simple: bool = False
    looseness: Looseness = Looseness.NONE

    @property
    def start(self) -> s.Statement:
        return (self.heads or self.code)[0]


def stem(name: str) -> str:
    """A name without the number that made it unique."""
    return re.sub(r"_\d+$", "", name)


def _spelled(label: str) -> str:
    return Spellings(v5=False)[label]


class Segmenter:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading

    def segments(self, code: Code) -> list[Segment]:
        """The first has no heads if control falls into it."""
        blocks = self._without_pending(self._blocks(self._flattened(code)))
        found: list[Segment] = []
        blocks.reverse()
        while blocks:
            segment = blocks.pop()
            if segment.lead and blocks and blocks[-1].catches and not self._plain(segment.code):
                following = blocks.pop()
                following.heads, following.lead = segment.heads + following.heads, segment.lead
                segment = following
            if (
                segment.lead
                and len(segment.code) > 1
                and self._is_freeze(segment.code[0])
                and has_own_label(segment.code[1:])
            ):
                segment.code = segment.code[1:]
            span = span_of([segment.start, *segment.heads[-1:], *segment.code[-1:]])
            segment.looseness = self._reading.looseness(span, Looseness.LABELS, Looseness.TESTS)
            if not segment.looseness:
                segment.is_simple = has_own_label(segment.code)
                for _ in range(self._own_labels(segment, blocks[-1:-3:-1])):
                    following = blocks.pop()
                    segment.code, segment.is_simple = segment.code + following.heads + following.code, True
            if segment.is_simple:  # it may have grown
                self._reading.units[-1] = span_of([segment.start, segment.code[-1]]), self._reading.units[-1][1]
            found.append(segment)
        return found

    def _is_freeze(self, statement: s.Statement) -> bool:
        return isinstance(statement, s.Present) and self._reading.reader.is_control(statement.branches[0].condition)

    def _plain(self, code: Code) -> list[Item]:
        return plain(self._reading.reader.items(code))

    def _flattened(self, code: Code) -> Code:
        """The code without the scopes that hold a state's ways. A `nothing` stands where each did."""
        flat: Code = []
        for statement in code:
            inner = self._reading.in_own_scope(statement)
            flat += [s.Nothing(location=statement.location), *inner] if inner else [statement]
        return flat

    def _blocks(self, code: Code) -> list[Segment]:
        """A block for each label and each group of catches. A `nothing` before a catch only holds comments."""
        blocks = [Segment([])]
        place = 0
        while place < len(code):
            statement = code[place]
            if isinstance(statement, s.Pause) and statement.label:
                blocks.append(Segment([*self._taken_arrival(blocks[-1].code), statement], lead=statement.label))
            elif isinstance(statement, s.Catch):
                holders = [blocks[-1].code.pop()] if blocks[-1].code[-1:] == [s.Nothing()] else []
                blocks.append(Segment(holders))
                place = self._read_catches(blocks[-1], code, place)
                continue
            else:
                blocks[-1].code.append(statement)
            place += 1
        return blocks if blocks[0].code else blocks[1:]

    def _taken_arrival(self, code: Code) -> Code:
        """Takes off the end of the code what the next state would do as it comes to rest, if that is never reached."""
        end = len(code)
        while end and isinstance(code[end - 1], (s.Emit, s.Local)) and not self._plain(code[end - 1 : end]):
            end -= 1
        if end == len(code) or all(
            is_instantaneous(one) and not isinstance(one, (s.Exit, s.GotoPause)) for one in code
        ):
            return []
        arrival, code[end:] = code[end:], []
        return arrival

    def _read_catches(self, block: Segment, code: Code, place: int) -> int:
        """Reads one catch, or the catches of all ways into a state. Returns the place after them."""
        falling: list[list[str]] = []
        entered, has_ways, is_open = "", False, True
        while place < len(code):
            statement = code[place]
            if isinstance(statement, s.Catch) and (is_open or entered):
                if statement.trap == entered:
                    block.heads.append(statement)
                    return place + 1
                falling.append(block.catches.setdefault(statement.trap, []))
                is_open = False
            elif isinstance(statement, s.Emit) and self._reading.is_way(statement.signal):
                for signals in falling:
                    signals.append(statement.signal)
                has_ways = is_open = True
            elif isinstance(statement, s.Exit) and has_ways and is_open:
                entered, falling, is_open = statement.trap, [], False
            elif not (
                isinstance(statement, s.Present)
                and is_never_reached(statement)
                and self._reading.reader.is_control(statement.branches[0].condition)
            ):
                break
            block.heads.append(statement)
            place += 1
        return place

    def _without_pending(self, blocks: list[Segment]) -> list[Segment]:
        """Gives each block `L: pause; exit L` to the state that has that catch."""
        owners = {trap: block for block in blocks for trap in block.catches}
        kept = []
        for block in blocks:
            match self._plain(block.code) if block.lead and len(block.code) <= 2 else None:
                case [Go(s.Exit(trap))] if trap in owners and self._is_pending(block, trap, owners[trap]):
                    owners[trap].pending[block.lead] = trap
                    owners[trap].heads.insert(len(owners[trap].pending) - 1, block.heads[0])
                case _:
                    kept.append(block)
        return kept

    def _is_pending(self, block: Segment, trap: str, owner: Segment) -> bool:
        label = block.lead
        if position(owner.heads[-1].location) < position(block.start.location):
            return False  # it is a self-loop
        if trap in (label, _spelled(label)):
            return True
        stems = sorted([stem(label) + "_", stem(trap) + "_"], key=len)
        return any(owner.catches.values()) and stems[1].startswith(stems[0])

    def _own_labels(self, segment: Segment, following: list[Segment]) -> int:
        """How many of the next blocks belong to the simple state whose first instant is the segment's code."""
        code = segment.code
        if not (following and following[0].lead and all(map(is_instantaneous, code))) or self._reading.is_opaque(code):
            return 0
        items = self._plain(code)
        if len(following) == 2 and following[1].lead and self._is_postponed(segment, items, *following):
            return 2
        label = following[0].lead
        if not items:
            return 1
        if not self._is_private(label, [segment, following[0]]):
            return 0
        if not leaves(items):
            return 1
        if names := [*segment.catches, *filter(None, [segment.lead])]:
            return int(_spelled(label) in names or stem(segment.lead).startswith(f"{label}_next"))
        return int(items[-1] in _jumps(self._plain(following[0].code)))

    def _is_postponed(self, segment: Segment, items: list[Item], waiting: Segment, resting: Segment) -> bool:
        """Whether the segment may rest at the first label, which does what it does and goes on to the second."""
        blocks = [segment, waiting, resting]
        if not all(self._is_private(block.lead, blocks) for block in blocks[1:]):
            return False
        if waiting.lead.startswith(f"{resting.lead}_postponed"):
            return True
        resumed, stays = self._plain(waiting.code), Go(s.GotoPause(waiting.lead))
        tests = [
            [one.condition for one in code if isinstance(one, When) and stays in one.body] for code in (items, resumed)
        ]
        return len(tests[0]) == 1 and tests[0] == tests[1] and not leaves(resumed)

    def _is_private(self, label: str, blocks: list[Segment]) -> bool:
        """Whether only these blocks jump to the label."""
        parts = all_statements(part for block in blocks for part in block.code)
        jumps = Counter(part.label for part in parts if isinstance(part, s.GotoPause))
        return jumps[label] == self._reading.usage.gotopauses[label]


def _jumps(items: list[Item]) -> list[Item]:
    return [inner for item in items for inner in (_jumps(item.body) if isinstance(item, When) else [item])]
