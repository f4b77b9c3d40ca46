"""The cost model of `--optimize size`: about how many bytes the code and the state take on a small processor.

The figures are those of Thumb, where an instruction has two bytes and a variable must be loaded before it is used.
"""

from __future__ import annotations

from collections import Counter
from typing import assert_never

from syncharts.translator.data.data_types import DOUBLE, WORD
from syncharts.translator.data.expressions import Binary, Convert, Expr, Literal, Read, walk
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import Branch, Do, Output, Select, Temporary, Wire
from syncharts.translator.sequential.code import Code, expressions
from syncharts.translator.sequential.compaction.code_editing import Operation, assignment, operation
from syncharts.translator.sequential.compaction.value_sets import value_range

# The bytes of flash that one byte of RAM is worth, which is about how microcontrollers have them.
_RAM_WEIGHT = 8

_INSTRUCTION = 2
# From this many ranges of values on a switch is a table, and the first table brings a routine with it.
_TABLE = 5
_TABLE_ROUTINE = 20


def total_bytes(code: Code) -> int:
    return flash_bytes(code) + _RAM_WEIGHT * ram_bytes(code)


def ram_bytes(code: Code) -> int:
    sizes = [variable_bytes(variable) for variable in code.state]
    return padded(sum(sizes), max(sizes, default=1))


def variable_bytes(variable: Variable) -> int:
    values = None if variable.type == WORD else value_range(variable)
    if values is None:
        return 8 if variable.type == DOUBLE else 4
    return 1 if len(values) <= 1 << 8 else 2 if len(values) <= 1 << 16 else 4


def padded(size: int, alignment: int) -> int:
    return size + -size % alignment


def flash_bytes(code: Code) -> int:
    steps = [step for step in map(operation, code.nodes()) if step]
    # A test can jump for nothing, and one action can fall through. Any other needs a jump.
    after_actions = Counter(step.next[0] for step in steps if isinstance(step, Do))
    jumps = sum(after_actions.values()) - len(after_actions)
    has_table = any(isinstance(step, Select) and _ranges(step) >= _TABLE for step in steps)
    return _INSTRUCTION * (jumps + sum(map(_instructions, steps))) + _TABLE_ROUTINE * has_table


def _instructions(node: Operation) -> int:
    operands = sum(map(_evaluation, expressions(node)))
    match node:
        case Do():
            if item := assignment(node):
                return max(1, operands + _is_in_memory(item.variable))
            return operands + (2 if isinstance(node.action, Output) else 3)
        case Branch():
            return operands + (1 if isinstance(node.condition, Binary) else 2)
        case Select():
            ranges, values = _ranges(node), sum(map(len, node.cases))
            return operands + (2 * (ranges - 1) if ranges < _TABLE else 3 + (values + 1) // 2)
        case _:
            assert_never(node)


def _ranges(select: Select) -> int:
    """Into how many runs of values with one target its cases fall."""
    return sum(value - 1 not in own for own in map(set, select.cases) for value in own)


def _evaluation(expr: Expr) -> int:
    """An operation takes a small literal within its instruction."""
    count = int(isinstance(expr, Literal))
    for part in walk(expr):
        if isinstance(part, Read):
            count += _is_in_memory(part.variable)
        elif isinstance(part, Literal):
            count += 0 if isinstance(part.value, int) and 0 <= part.value < 1 << 8 else 2
        else:
            count += not isinstance(part, Convert)
    return count


def _is_in_memory(variable: Variable) -> bool:
    if isinstance(variable, Wire):
        return variable.signal is not None and variable.signal.direction not in ("local", "output")
    return not isinstance(variable, Temporary)
