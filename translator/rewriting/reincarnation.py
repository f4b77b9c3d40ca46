"""The cure for reincarnation (Tardieu, "Goto and Concurrency", 2004): `loop p end` becomes `loop surface(p); p end`.

It takes a kernel statement whose watchers are expanded, and gives one that behaves the same. The surface is a copy of
what `p` does in its first instant, with each pause turned into a gotopause to the original. So the instant in which the
loop restarts runs the old and the new incarnation in different statements. A surface holds no surfaces of inner loops,
so the growth is at most quadratic.

    loop emit A; pause; emit B end      =>      loop emit A; gotopause L; L: pause; emit B end

A jump carries control but no data. Variables are therefore first moved out of the loops. A loop stays as it is if its
first instant can end where other state is held: in an `exec`, or in the scope of a local signal with a value or under
`pre`, of variables that cannot be moved, or of a count that stays a count (see preemption.py). So does one whose first
instant enters an immediate weak abortion at a catch, as that would need a pause of its own. Under a weak suspension it
is enough that the first instant passes such a scope: control may stay in it and see the new values.
"""

from __future__ import annotations

from dataclasses import replace
from typing import assert_never

from syncharts.translator.data import expressions as e
from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.data_types import zero_of
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.kernel import statements as k
from syncharts.translator.kernel.building import nothing, sequence
from syncharts.translator.kernel.crossings import entered_by_catch
from syncharts.translator.kernel.editing import BareScope, is_nothing, with_children
from syncharts.translator.kernel.preemption import CountedLoop, Watcher, written_by
from syncharts.translator.rewriting.dead_code import without_dead_code


def cure_reincarnation(body: k.Statement) -> k.Statement:
    moved: list[Variable] = []
    body = _without_variables_in_loops(body, in_loop=False, immovable=_immovable_scopes(body), moved=moved)
    parts = (part for s in k.walk(body) for expression in k.expressions(s) for part in e.walk(expression))
    under_pre = {part.signal for part in parts if isinstance(part, e.Pre)}
    body = without_dead_code(_cured(body, under_pre, weakly_suspended=False))
    return BareScope([], moved, body) if moved else body


def _immovable_scopes(body: k.Statement) -> set[k.Statement]:
    """The scopes whose variables cannot be moved.

    A catch enters them, they hold the counts of a weak suspension, or no assignment can reset one of their variables.
    """
    scopes = [statement for statement in k.walk(body) if isinstance(statement, k.Scope)]
    suspending = {scope for scope in scopes if isinstance(scope.body, k.Suspend) and scope.body.weak}
    unset = {scope for scope in scopes if any(_first_value(variable) is None for variable in scope.variables)}
    return entered_by_catch(body) | suspending | unset


def _first_value(variable: Variable) -> e.Expr | None:
    """The value with which a variable starts. None for one of a host type without an initial value."""
    zero = zero_of(variable.type)
    return variable.initial or (None if zero is None else e.Literal(zero, variable.type))


def _without_variables_in_loops(
    statement: k.Statement, in_loop: bool, immovable: set[k.Statement], moved: list[Variable]
) -> k.Statement:
    """Each variable is declared outside, in `moved`, and is given its initial value where its scope began."""
    in_loop |= isinstance(statement, k.Loop)
    children = [_without_variables_in_loops(child, in_loop, immovable, moved) for child in k.children(statement)]
    if not (in_loop and isinstance(statement, k.Scope) and statement not in immovable):
        return with_children(statement, children)
    assignments = [Assign(one, value, one.location) for one in statement.variables if (value := _first_value(one))]
    moved += statement.variables
    return sequence([*assignments, k.Scope(statement.signals, [], children[0]) if statement.signals else children[0]])


def _cured(statement: k.Statement, under_pre: set[Signal], weakly_suspended: bool) -> k.Statement:
    weakly_suspended |= isinstance(statement, k.Suspend) and statement.weak
    cured = with_children(statement, [_cured(child, under_pre, weakly_suspended) for child in k.children(statement)])
    if not isinstance(statement, k.Loop) or isinstance(statement, CountedLoop) or isinstance(statement.body, k.Pause):
        return cured
    surface = without_dead_code(_surface(statement.body, {}))
    sealed = _sealed_labels(statement.body, under_pre)
    for part in k.walk(surface):
        if isinstance(part, k.WeakWatch) or (isinstance(part, (k.GotoPause, k.Exec)) and part.label in sealed):
            return cured
        if weakly_suspended and _holds_state(part, under_pre):
            return cured
    return k.Loop(sequence([surface, *k.children(cured)]), statement.location)


def _surface(statement: k.Statement, traps: dict[k.TrapName, k.TrapName]) -> k.Statement:
    """A copy of the statement that jumps to the original wherever that would pause. It still holds dead code.

    `traps` maps the traps of the original to those of the copy. Outer traps keep their catch in the original.
    """
    match statement:
        case k.Pause():
            return k.GotoPause(statement.label, statement.label.location)
        case k.Exit():
            return k.Exit(traps.get(statement.trap, statement.trap), statement.location)
        case k.Catch():
            return k.Catch(traps[statement.trap], statement.location) if statement.trap in traps else nothing()
        case k.Watch() | k.Suspend():
            return _surface(statement.body, traps)
        case k.WeakWatch() if is_nothing(statement.first):
            return _surface(statement.body, traps)
        case k.WeakWatch() if not any(isinstance(s, k.Catch) and s.trap in traps for s in k.walk(statement)):
            return k.Parallel([_surface(statement.first, traps), _surface(statement.body, traps)], statement.location)
        case k.Trap():
            traps.update({name: replace(name) for name in statement.names})
            return k.Trap([traps[name] for name in statement.names], _surface(statement.body, traps))
        case Emit() | Assign() | Call() | k.GotoPause():
            return replace(statement)
        case k.Sequence() | k.Choice() | k.Parallel() | k.Loop() | k.Scope() | k.WeakWatch() | k.Exec():
            return with_children(statement, [_surface(child, traps) for child in k.children(statement)])
        case _:
            assert_never(statement)


def _sealed_labels(body: k.Statement, under_pre: set[Signal]) -> set[k.Label]:
    """The labels that no gotopause from outside the body may lead to."""
    sealed: set[k.Label] = set()
    stack = [body]
    while stack:
        statement = stack.pop()
        if isinstance(statement, k.Exec):
            sealed.add(statement.label)
        if _holds_state(statement, under_pre):
            sealed.update(part.label for part in k.walk(statement) if isinstance(part, (k.Pause, k.Exec)))
        else:
            stack += k.children(statement)
    return sealed


def _holds_state(statement: k.Statement, under_pre: set[Signal]) -> bool:
    """Whether starting the statement sets up data that later instants read: a variable, a value, `pre` or a count."""
    if isinstance(statement, k.Scope):
        return bool(statement.variables) or any(signal.type or signal in under_pre for signal in statement.signals)
    return isinstance(statement, CountedLoop) or (isinstance(statement, Watcher) and bool(written_by(statement)))
