"""Bit-width analysis: an integer of the state that is given nothing but constants gets the bounds of those.

Input and output are one Code, with the same reactions. The kernel's range analysis has done the like for the user's
variables. This finds the values of signals, and what has become constant since.

    state Mode_value : integer       with Mode_value := 1 and Mode_value := 3       becomes       integer in 0..3
"""

from __future__ import annotations

from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.expressions import Literal
from syncharts.translator.data.objects import Variable
from syncharts.translator.sequential.code import Code
from syncharts.translator.sequential.compaction.code_editing import assignment, pinned, rename


def narrow_variables(code: Code) -> Code:
    fixed = pinned(code)
    values = {v: [0] for v in code.state if v.type == INTEGER and not v.bounds and v not in fixed}
    for item in (*code.reset, *filter(None, map(assignment, code.nodes()))):
        if not isinstance(item.value, Literal):
            values.pop(item.variable, None)
        elif item.variable in values:
            values[item.variable].append(int(item.value.value))
    rename(code, {v: Variable(v.name, INTEGER, bounds=(min(given), max(given))) for v, given in values.items()})
    return code
