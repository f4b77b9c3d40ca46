"""Range analysis: an interval for each integer variable, so that counters get few bits and are analysed exactly.

Input: a kernel statement. Output: `Variable.bounds`, set in place. Invariant: in no run does a variable hold a value
outside its bounds; where that cannot be shown they are None.

A variable is bounded if each value assigned to it is a constant, a copy of a bounded variable, or a step `x := x + k`
under a guard that keeps it short of a constant. The guard may be an `if` or a `?:`. Its range is the hull of all of
these, so no fixpoint is needed. If the hull does not fit the variable's type, a value may wrap, and it has no bounds:

    var x := 0 : integer in loop if x < 9 then x := x + 2 else x := 1 end; pause end end      x is in 0..10

A guard is known to hold until its variable is written, or until a place that control can reach by another way.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.data_types import INTEGERS, TYPES
from syncharts.translator.data.expressions import And, Binary, Conditional, Convert, Expr, Literal, Not, Or, Read
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.operators import COMPARISONS, OPERATORS
from syncharts.translator.data.widening import ends, unwidened, whole_values
from syncharts.translator.kernel.statements import (
    Catch,
    Choice,
    Exec,
    Exit,
    GotoPause,
    Loop,
    Parallel,
    Pause,
    Scope,
    Sequence,
    Statement,
    Suspend,
    Trap,
    Watch,
    WeakWatch,
    children,
)
from syncharts.translator.support.graphs import components

# Comparisons of a variable with a constant that are known to hold. Forgetting is safe, so only the latest are kept.
_Guards = tuple[tuple[Variable, str, int], ...]
_GUARDS_KEPT = 16


@dataclass(slots=True)
class _Assignments:
    """All that is assigned to one variable: constants (`values`), other variables (`copied`), and guarded steps.

    Steps up end at `ceilings`, and steps down at `floors`. A step of one that only avoids a value, as under `x <> 5`,
    stops there only if x is never beyond it: those values are also in `top` and `bottom`.
    """

    values: list[int] = field(default_factory=list)
    copied: list[Variable] = field(default_factory=list)
    ceilings: list[int] = field(default_factory=list)
    floors: list[int] = field(default_factory=list)
    top: list[int] = field(default_factory=list)
    bottom: list[int] = field(default_factory=list)
    unbounded: bool = False


def infer_bounds(body: Statement) -> None:
    """Sets `bounds` on the variables declared in the statement."""
    assigned: dict[Variable, _Assignments] = {}
    _visit(body, (), assigned)
    for group in components(assigned, lambda variable: assigned[variable].copied if variable in assigned else []):
        if group[0] in assigned:
            bounds = _hull(group, assigned)
            for variable in group:
                variable.bounds = bounds


def _hull(group: list[Variable], assigned: dict[Variable, _Assignments]) -> tuple[int, int] | None:
    """The range of variables that are copied to each other. Any others that they copy have their bounds by now."""
    members = set(group)
    given = [assigned[variable] for variable in group]
    values = [value for noted in given for value in noted.values]
    for copied in [variable for noted in given for variable in noted.copied if variable not in members]:
        if copied.bounds is None or copied not in assigned:
            return None
        values += copied.bounds
    if not values or any(noted.unbounded for noted in given):
        return None
    low = min(values + [floor for noted in given for floor in noted.floors])
    high = max(values + [ceiling for noted in given for ceiling in noted.ceilings])
    if any(top < high for s in given for top in s.top) or any(bottom > low for s in given for bottom in s.bottom):
        return None
    held = [TYPES[variable.type].values for variable in group]
    return (low, high) if all(low in values and high in values for values in held) else None


def _visit(statement: Statement, guards: _Guards, assigned: dict[Variable, _Assignments]) -> _Guards | None:
    """Collects the assignments. Returns the guards that hold when the statement terminates; None if it never does."""
    match statement:
        case Emit():
            return guards
        case Sequence():
            after: _Guards | None = guards
            for part in statement.statements:
                after = _visit(part, after or (), assigned)
            return after
        case Pause():
            pass
        case Choice():
            return _visit_choice(statement, guards, assigned)
        case Exit() | GotoPause():
            return None
        case Assign():
            if statement.variable in assigned:
                _note_value(statement.variable, statement.value, guards, assigned[statement.variable])
            return tuple([guard for guard in guards if guard[0] is not statement.variable])
        case Trap():
            _visit(statement.body, guards, assigned)
        case Scope():
            for variable in statement.variables:
                if variable.type in INTEGERS:
                    assigned[variable] = _Assignments()
                    _note_value(variable, variable.initial or Literal(0, variable.type), (), assigned[variable])
            _visit(statement.body, guards, assigned)
        case Loop() | Parallel() | Suspend() | Watch() | WeakWatch() | Catch():
            for part in children(statement):
                _visit(part, (), assigned)
        case Call():
            _note_call(statement, assigned)
        case Exec():
            for case in statement.cases:
                _note_call(case.call, assigned)
                _visit(case.body, (), assigned)
        case _:
            assert_never(statement)
    return ()


def _note_call(call: Call, assigned: dict[Variable, _Assignments]) -> None:
    """Host code may store anything in a variable that it gets by reference."""
    for variable in call.references:
        if variable in assigned:
            assigned[variable].unbounded = True


def _visit_choice(choice: Choice, guards: _Guards, assigned: dict[Variable, _Assignments]) -> _Guards | None:
    outcomes = []
    for test in choice.tests:
        if test.on_data:
            outcomes.append(_visit(test.body, _assume(test.condition, holds=True, guards=guards), assigned))
            guards = _assume(test.condition, holds=False, guards=guards)
        else:
            outcomes.append(_visit(test.body, guards, assigned))
    common = _visit(choice.otherwise, guards, assigned)
    for end in outcomes:
        if end is not None:
            common = end if common is None else tuple([guard for guard in common if guard in end])
    return common


def _assume(condition: Expr, holds: bool, guards: _Guards) -> _Guards:
    """Adds what follows if the condition has the outcome `holds`. Other forms of condition tell nothing."""
    if isinstance(condition, Not):
        return _assume(condition.operand, not holds, guards)
    if isinstance(condition, (And, Or)) and isinstance(condition, And) == holds:
        for part in condition.operands:
            guards = _assume(part, holds, guards)
    elif isinstance(condition, Binary) and condition.operator in COMPARISONS and condition.left.type in INTEGERS:
        operator = condition.operator if holds else OPERATORS[condition.operator].opposite
        left, right = unwidened(condition.left), unwidened(condition.right)
        if operator and isinstance(left, Literal):
            left, operator, right = right, OPERATORS[operator].mirrored, left
        if operator and isinstance(left, Read) and isinstance(right, Literal):
            return (*guards[-_GUARDS_KEPT:], (left.variable, operator, int(right.value)))
    return guards


def _note_value(variable: Variable, value: Expr, guards: _Guards, noted: _Assignments) -> None:
    if isinstance(value, Convert) and value.type == variable.type and value.operand.type in INTEGERS:
        value = value.operand  # it changes nothing if the hull fits the type
    _note_number(variable, value, guards, noted)


def _note_number(variable: Variable, value: Expr, guards: _Guards, noted: _Assignments) -> None:
    value = unwidened(value)
    if isinstance(value, Literal):
        noted.values.append(int(value.value) if whole_values(value.type) else 0)
    elif value.type not in INTEGERS and (values := whole_values(value.type)):
        noted.values += ends(values)
    elif isinstance(value, Read) and value.type in INTEGERS:
        noted.copied.append(value.variable)
    elif isinstance(value, Conditional):
        _note_number(variable, value.then, _assume(value.condition, holds=True, guards=guards), noted)
        _note_number(variable, value.otherwise, _assume(value.condition, holds=False, guards=guards), noted)
    elif step := _step(variable, value):
        _note_step(step, [(operator, limit) for of, operator, limit in guards if of is variable], noted)
    else:
        noted.unbounded = True


def _step(variable: Variable, value: Expr) -> int:
    """The k of `variable + k`, or 0 if the value has another form."""
    if not isinstance(value, Binary) or value.operator not in ("+", "-"):
        return 0
    left, right = unwidened(value.left), unwidened(value.right)
    if value.operator == "+" and isinstance(left, Literal):
        left, right = right, left
    if left != Read(variable) or not isinstance(right, Literal):
        return 0
    return int(right.value) if value.operator == "+" else -int(right.value)


def _note_step(step: int, known: list[tuple[str, int]], noted: _Assignments) -> None:
    """Notes where a step can end, given the comparisons of its variable that are `known` to hold."""
    sign, strict, stops, barriers = (1, "<", noted.ceilings, noted.top)
    if step < 0:
        sign, strict, stops, barriers = (-1, ">", noted.floors, noted.bottom)
    # The last value from which the step can be taken.
    starts = [limit - sign if op == strict else limit for op, limit in known if op in (strict, strict + "=", "=")]
    avoided = [limit for op, limit in known if op == "<>"]
    if starts:
        stops.append((min(starts) if step > 0 else max(starts)) + step)
    elif avoided and step == sign:
        stops.append(avoided[-1])
        barriers.append(avoided[-1])
    else:
        noted.unbounded = True
