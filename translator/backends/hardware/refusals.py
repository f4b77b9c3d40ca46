"""The check that a program can be hardware. It raises ModelError for all that cannot, by name and line."""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from syncharts.translator.circuit.datapath import Representation, representation
from syncharts.translator.data import expressions
from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.expressions import Apply, Binary, Convert, Expr, Named
from syncharts.translator.data.objects import Function, Signal, Variable
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.support.diagnostics import Location, Report

_SOFTWARE = "hardware holds integers, enums and booleans, and calls no host code; compile to C instead"


def refuse_software(program: kernel.Program) -> None:
    """Refuses host code and opaque types. Host objects that are declared but never used do no harm."""
    report, seen = Report(), set()
    for location, what in sorted(_software(program), key=lambda found: found[0].line):
        if what not in seen:
            seen.add(what)
            report.error(location, f"hardware cannot hold {what}", "" if report.failed else _SOFTWARE)
    report.raise_errors()


def _software(program: kernel.Program) -> Iterator[tuple[Location, str]]:
    """Each thing that needs software. Operations on opaque types are named only if no declaration is to blame."""
    declared_opaque = False
    for item in _declared(program):
        if item.type is not None and _is_opaque(item.type):
            declared_opaque = True
            yield item.location, f"the {_kind(item)} '{item.name}', of type {item.type}"
        if isinstance(item, Signal) and isinstance(item.combine, Function):
            yield item.location, f"the host function '{item.combine.name}'"
    for statement in kernel.walk(program.body):
        yield from _host_calls(statement)
    for _, part in _expressions(program):
        if isinstance(part, Apply):
            yield part.location, f"the host function '{part.function.name}'"
        elif isinstance(part, Named) and part.constant.value is None:
            yield part.constant.location, f"the host constant '{part.constant.name}'"
        elif isinstance(part, Named) and _is_opaque(part.type):
            declared_opaque = True
            yield part.constant.location, f"the constant '{part.constant.name}', of type {part.type}"
    for location, part in () if declared_opaque else _expressions(program):
        if isinstance(part, Binary) and _is_opaque(part.left.type):
            yield part.location, f"'{part.operator}' on values of type {part.left.type}"
        elif isinstance(part, Convert) and _is_opaque(part.operand.type):
            yield location, f"the conversion from {part.operand.type} to {part.type}"


def _host_calls(statement: kernel.Statement) -> list[tuple[Location, str]]:
    """The procedures and tasks that the statement itself calls."""
    match statement:
        case kernel.Sequence() | Emit() | kernel.Choice() | kernel.Exit() | kernel.GotoPause() | kernel.Pause():
            return []
        case kernel.Trap() | kernel.Loop() | kernel.Parallel() | kernel.Scope() | kernel.Suspend():
            return []
        case kernel.Watch() | kernel.WeakWatch() | kernel.Catch() | Assign():
            return []
        case Call():
            return [(statement.location, f"the host procedure '{statement.procedure.name}'")]
        case kernel.Exec():
            return [(case.call.location, f"the task '{case.call.procedure.name}'") for case in statement.cases]
        case _:
            assert_never(statement)


def _is_opaque(type_name: str) -> bool:
    return representation(type_name) is Representation.OPAQUE


def _kind(item: Signal | Variable) -> str:
    return "variable" if isinstance(item, Variable) else "sensor" if item.direction == "sensor" else "signal"


def _declared(program: kernel.Program) -> Iterator[Signal | Variable]:
    yield from program.interface.signals
    for statement in kernel.walk(program.body):
        if isinstance(statement, kernel.Scope):
            yield from statement.signals
            yield from statement.variables


def _expressions(program: kernel.Program) -> Iterator[tuple[Location, Expr]]:
    """Every part of every expression, those that define constants included, with the place of the whole."""
    pending = [(item.location, item.initial) for item in _declared(program) if item.initial is not None]
    for statement in kernel.walk(program.body):
        if isinstance(statement, kernel.Choice):
            pending += [(test.location, test.condition) for test in statement.tests]
        elif isinstance(statement, (Emit, Assign, Call, kernel.Suspend)):
            pending += [(statement.location, expr) for expr in kernel.expressions(statement)]
        elif isinstance(statement, kernel.Exec):
            pending += [(case.call.location, expr) for case in statement.cases for expr in case.call.arguments]
    constants = set()
    for location, expr in pending:
        for part in expressions.walk(expr):
            yield location, part
            if isinstance(part, Named) and part.constant.value is not None and part.constant not in constants:
                constants.add(part.constant)
                pending.append((part.constant.location, part.constant.value))
