"""Bit packing: narrow variables of the state become fields of bytes, where the RAM is worth the masks.

Input and output are one Code, with the same reactions. A store into a field is an addition if the old value is known
(value_sets.py), since that is the shortest on most processors.

    if a then a := false; b := 2        becomes        if bits & 1 then bits := bits - 1; bits := bits & ~6 | 4
"""

from __future__ import annotations

from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.data.expressions import Binary, Convert, Expr, Literal, Read
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import Branch, Do, Node, Select, Temporary
from syncharts.translator.sequential.code import Code, reads
from syncharts.translator.sequential.compaction.code_editing import (
    Operation,
    assignment,
    change_observers,
    copied,
    initial_literals,
    pinned,
    rebuild,
    replacing,
)
from syncharts.translator.sequential.compaction.size_estimate import flash_bytes, padded, variable_bytes
from syncharts.translator.sequential.compaction.value_sets import ValueSets, value_range

_BYTE, _BITS = "uint8", 8
# Packing may add one part in this many to the code, and spend this many bytes of code on one byte of RAM.
_SHARE_OF_FLASH = 7
_DEAREST_BYTE = 40


class _BitField(NamedTuple):
    byte: Variable
    position: int
    width: int

    @property
    def mask(self) -> int:
        return (1 << self.width) - 1 << self.position

    @property
    def whole(self) -> Expr:
        return Convert(Read(self.byte), INTEGER)

    def number(self) -> Expr:
        shifted = _operate(">>", self.whole, self.position) if self.position else self.whole
        return shifted if self.position + self.width == _BITS else _operate("&", shifted, self.mask >> self.position)

    def value(self, type_name: str) -> Expr:
        if type_name == BOOLEAN:
            return Binary("<>", _operate("&", self.whole, self.mask), Literal(0, INTEGER), BOOLEAN)
        return self.number() if type_name == INTEGER else Convert(self.number(), type_name)

    def store(self, value: Expr, old: int | None) -> Expr:
        """The byte with the value in this field. `old` is what the field holds, if that is known."""
        cleared = self.whole if old == 0 else _operate("&", self.whole, ~self.mask & 0xFF)
        if not isinstance(value, Literal):
            number = value if value.type == INTEGER else Convert(value, INTEGER)
            return Binary("|", cleared, _operate("<<", number, self.position) if self.position else number, INTEGER)
        bits = int(value.value) << self.position
        if old is not None:
            step = bits - (old << self.position)
            return _operate("+" if step > 0 else "-", self.whole, abs(step))
        return _operate("|", self.whole if bits == self.mask else cleared, bits) if bits else cleared


def _operate(operator: str, left: Expr, right: int) -> Expr:
    return Binary(operator, left, Literal(right, INTEGER), INTEGER)


def pack_state(code: Code, spare: int = 0) -> Code:
    """It may add `spare` bytes to the code, if that is more than its usual share."""
    sets, initial = ValueSets(code), initial_literals(code)
    fields: dict[Variable, _BitField] = {}
    for members in _worthwhile_bytes(code, sets, max(spare, flash_bytes(code) // _SHARE_OF_FLASH)):
        byte, widths = Variable("bits", _BYTE), [_width(member) for member in members]
        fields |= {
            m: _BitField(byte, end - w, w) for m, w, end in zip(members, widths, accumulate(widths), strict=True)
        }
        if start := sum(int(initial[member].value) << fields[member].position for member in members):
            code.reset = [*code.reset, Assign(byte, Literal(start, _BYTE))]
    change = replacing({variable: field.value(variable.type) for variable, field in fields.items()})

    def packed(node: Operation, following: list[Node]) -> Node:
        if isinstance(node, Select) and (field := fields.get(node.selector)):
            if list(map(list, node.cases)) in ([[0], [1]], [[1], [0]]):
                return Branch(field.value(BOOLEAN), *(following if 1 in node.cases[0] else following[::-1]))
            number = Temporary(node.selector.name, INTEGER)
            return Do(Assign(number, field.number()), Select(number, node.cases, *following))
        if (item := assignment(node)) and (field := fields.get(item.variable)):
            old = sets.only_value(sets.before.get(node, 0), item.variable)
            return Do(
                Assign(field.byte, Convert(field.store(change(item.value), old), _BYTE), item.location), *following
            )
        return copied(node, following, change)

    rebuild(code, packed)
    change_observers(code, change)
    code.reset = [item for item in code.reset if item.variable not in fields]
    code.state = list(dict.fromkeys(fields[v].byte if v in fields else v for v in code.state))
    return code


def _width(variable: Variable) -> int:
    """The bits that a field needs for it, or a whole byte if it cannot be one."""
    values = value_range(variable)
    return max(1, values[-1].bit_length()) if values and values[0] == 0 else _BITS


def _worthwhile_bytes(code: Code, sets: ValueSets, allowed: int) -> list[list[Variable]]:
    """The variables that share each byte. They are put in by first fit, the cheapest first, while that pays."""
    fixed, costs = pinned(code), _costs(sets)
    narrow = [variable for variable in code.state if variable not in fixed and _width(variable) < _BITS]
    narrow.sort(key=lambda variable: (costs[variable], _width(variable)))
    sizes = [variable_bytes(variable) for variable in code.state]
    size, alignment = sum(sizes), max(sizes, default=1)
    groups: list[list[Variable]] = []
    room: dict[int, int] = {}
    # Padding may swallow a byte that is saved, so the best point to stop at is known only afterwards.
    totals, spent = [_DEAREST_BYTE * padded(size, alignment)], 0
    for variable in narrow:
        number = next((number for number, bits in room.items() if bits >= _width(variable)), len(groups))
        if number == len(groups):
            groups.append([])
        else:
            spent += costs[variable] + (costs[groups[number][0]] if len(groups[number]) == 1 else 0)
            size -= 1
        if spent > allowed:
            break
        groups[number].append(variable)
        if left := room.pop(number, _BITS) - _width(variable):
            room[number] = left
        totals.append(spent + _DEAREST_BYTE * padded(size, alignment))
    taken = set(narrow[: totals.index(min(totals))])
    return [members for group in groups if len(members := [v for v in group if v in taken]) > 1]


def _costs(sets: ValueSets) -> Counter[Variable]:
    """About how many more bytes of code each variable takes as a field."""
    costs: Counter[Variable] = Counter()
    for node, cube in sets.before.items():
        for variable in reads(node):
            costs[variable] += 0 if _width(variable) == 1 and not isinstance(node, Do) else 3
        if item := assignment(node):
            if not isinstance(item.value, Literal):
                costs[item.variable] += 8
            elif sets.only_value(cube, item.variable) is not None:
                costs[item.variable] += 2
            else:
                costs[item.variable] += 4 if item.value.value in (0, (1 << _width(item.variable)) - 1) else 8
    return costs
