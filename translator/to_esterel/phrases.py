"""Constructors for the small statements of a translated chart. `Code` is a sequence that is still being built."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call, Effect, Emit
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.objects import Function, Signal, Variable
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.spelling import NameOf, spell
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.support.diagnostics import NOWHERE, Location

Code = list[s.Statement]
# The statement for an effect, or the test of a guard.
Step = s.Emit | s.Assign | s.Call | s.If


def number(value: int) -> s.Value:
    return s.Value(value, INTEGER)


def absent(signal: str) -> s.Expression:
    return s.Operation("not", [s.Name(signal)])


def junction(operator: str, operands: list[s.Expression]) -> s.Expression:
    return s.Operation(operator, operands) if len(operands) > 1 else operands[0]


def present(event: s.Expression | str, then: Code, otherwise: Code | None = None, at: Location = NOWHERE) -> Code:
    """`present event then ... else ... end`, or no code at all if both branches are empty."""
    if not then and not otherwise:
        return []
    condition = s.Name(event, location=at) if isinstance(event, str) else event
    branch = s.Branch(condition, sequence(then) if then else None, location=at)
    return [s.Present([branch], sequence(otherwise) if otherwise else None, location=at)]


def if_then(condition: s.Expression, then: Code, at: Location, otherwise: Code | None = None) -> s.If:
    return s.If(
        [s.Branch(condition, sequence(then), location=at)], sequence(otherwise) if otherwise else None, location=at
    )


def effect(action: Effect, name_of: NameOf) -> s.Emit | s.Assign | s.Call:
    at = action.location
    match action:
        case Emit():
            value = None if action.value is None else spell(action.value, name_of)
            return s.Emit(name_of(action.signal), value, location=at)
        case Assign():
            return s.Assign(name_of(action.variable), spell(action.value, name_of), location=at)
        case Call():
            references = [s.Name(name_of(variable), location=at) for variable in action.references]
            arguments = [spell(argument, name_of) for argument in action.arguments]
            return s.Call(action.procedure.name, references, arguments, location=at)
        case _:
            assert_never(action)


def with_leaves(statement: Step, leaf: Callable[[s.Expression], s.Expression]) -> Step:
    """The statement with each leaf of its own expressions replaced. Those of an `if` are its conditions."""

    def replaced(expr: s.Expression) -> s.Expression:
        if isinstance(expr, s.Operation):
            return replace(expr, operands=list(map(replaced, expr.operands)))
        return replace(expr, arguments=list(map(replaced, expr.arguments))) if isinstance(expr, s.Apply) else leaf(expr)

    match statement:
        case s.Emit():
            return replace(statement, value=statement.value and replaced(statement.value))
        case s.Assign():
            return replace(statement, value=replaced(statement.value))
        case s.Call():
            return replace(statement, arguments=list(map(replaced, statement.arguments)))
        case s.If():
            branches = [replace(branch, condition=replaced(branch.condition)) for branch in statement.branches]
            return replace(statement, branches=branches)
        case _:
            assert_never(statement)


def declaration(item: Signal | Variable, name_of: NameOf) -> s.Declaration:
    combine = item.combine if isinstance(item, Signal) else None
    return s.Declaration(
        name_of(item),
        item.type,
        None if item.initial is None else spell(item.initial, name_of),
        combine.name if isinstance(combine, Function) else combine,
        item.description,
        item.role,
        written=item.name,
        shared=isinstance(item, Variable) and item.shared,
        location=item.location,
    )


def with_signals(declarations: list[s.Declaration], code: Code) -> Code:
    return [s.Local("signal", declarations, sequence(code))] if declarations else code


def with_helpers(signals: Iterable[str], code: Code, at: Location, meanings: Mapping[str, str]) -> Code:
    return with_signals([s.Declaration(name, role=meanings.get(name, ""), location=at) for name in signals], code)


def with_variables(declarations: list[s.Declaration], code: Code) -> Code:
    return [s.Local("var", declarations, sequence(code))] if declarations else code


def with_traps(names: Iterable[str], code: Code, at: Location, role: str = "") -> Code:
    traps = [s.Declaration(name, role=role, location=at) for name in names]
    return [s.Trap(traps, sequence(code), location=at)] if traps else code


def in_parallel(threads: list[Code], at: Location) -> Code:
    return [s.Parallel([sequence(thread) for thread in threads], location=at)] if len(threads) > 1 else threads[0]


def every_instant(first: Code, later: Code, at: Location, *, alike: bool = False) -> Code:
    """A thread that runs `first` at once and `later` in each later instant. `alike` says that the two are the same."""
    if alike:
        return [s.Loop(sequence([*later, s.Pause(location=at)]), location=at)]
    return [*first, s.Loop(sequence([s.Pause(location=at), *later]), location=at)]
