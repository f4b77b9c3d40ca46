"""Redundant-store elimination at start-up: all state starts as zero, so nothing needs to set it to that.

Input and output are one Code, with the same reactions. The reset loses its stores of zero. So do the nodes that only
the first instant reaches (value_sets.py), unless some path writes the variable before them.

    select main: boot -> (x := 0; y := 1)      becomes      select main: boot -> y := 1
"""

from __future__ import annotations

from collections import defaultdict

from syncharts.translator.flow.flow_graph import Node
from syncharts.translator.sequential.code import Code, writes
from syncharts.translator.sequential.compaction.code_editing import (
    assignment,
    copied,
    initial_literals,
    is_zero,
    pinned,
    rebuild,
)
from syncharts.translator.sequential.compaction.value_sets import ValueSets


def drop_initial_stores(code: Code) -> Code:
    sets, fixed = ValueSets(code), pinned(code)
    later = sets.after_first_instant()
    zeros = [variable for variable, value in initial_literals(code).items() if is_zero(value) and variable not in fixed]
    bits = {variable: 1 << index for index, variable in enumerate(zeros)}
    written: dict[Node, int] = defaultdict(int)
    needless = set()
    for node in sets.order:
        before, item = written.pop(node, 0), assignment(node)
        if item and node not in later and is_zero(item.value) and bits.get(item.variable, 0) & ~before:
            needless.add(node)
        else:
            before |= sum(bits.get(variable, 0) for variable in set(writes(node)))
        for target in node.next:
            written[target] |= before
    rebuild(code, lambda node, following: following[0] if node in needless else copied(node, following))
    code.reset = [item for item in code.reset if not is_zero(item.value)]
    return code
