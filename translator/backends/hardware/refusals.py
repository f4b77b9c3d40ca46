"""Checks that a program can be hardware. Each raises ModelError for all that cannot, by name and line."""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from syncharts.translator.circuit.bit_vectors import INTEGER_CIRCUITS, ByConstantCircuit
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.datapath import Representation, representation
from syncharts.translator.circuit.netlist import BITS
from syncharts.translator.data import expressions
from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.expressions import Apply, Binary, Expr, Named, Read
from syncharts.translator.data.objects import Function, Signal, Variable
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.support.diagnostics import Location, Report

_SOFTWARE = "hardware holds integer and boolean data and calls no host code; compile to C instead"
_WORDS = "BLIF and AIGER hold pure signals, booleans and counters; compile to Verilog or VHDL instead"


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
    for part in _expressions(program):
        if isinstance(part, Apply):
            yield part.location, f"the host function '{part.function.name}'"
        elif isinstance(part, Named) and part.constant.value is None:
            yield part.constant.location, f"the host constant '{part.constant.name}'"
        elif isinstance(part, Named) and _is_opaque(part.type):
            declared_opaque = True
            yield part.constant.location, f"the constant '{part.constant.name}', of type {part.type}"
    for part in () if declared_opaque else _expressions(program):
        if isinstance(part, Binary) and _is_opaque(part.left.type):
            yield part.location, f"'{part.operator}' on values of type {part.left.type}"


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


def refuse_words(program: kernel.Program, circuit: Circuit) -> None:
    """Refuses a circuit with word gates, for BLIF and AIGER. Integers that no output depends on are gone by now."""
    if all(gate.kind in BITS for gate in circuit.net.gates):
        return
    report = Report()

    def error(location: Location, what: str) -> None:
        report.error(location, f"a circuit of single bits cannot hold {what}", "" if report.failed else _WORDS)

    for item in _declared(program):
        if item.type == INTEGER and (isinstance(item, Signal) or item.bounds is None):
            error(item.location, f"the integer {_kind(item)} '{item.name}'")
    for part in () if report.failed else _expressions(program):
        if isinstance(part, Binary) and _is_word_operator(part.operator) and _varies(part):
            error(part.location, f"the operator '{part.operator}'")
    if not report.failed:
        error(program.interface.location, f"the integer arithmetic of {program.interface.name}")
    report.raise_errors()


def _is_opaque(type_name: str) -> bool:
    return representation(type_name) is Representation.OPAQUE


def _is_word_operator(operator: str) -> bool:
    """Whether the datapath makes a word gate of it even for operands of known range."""
    return isinstance(INTEGER_CIRCUITS.get(operator), ByConstantCircuit)


def _varies(expr: Expr) -> bool:
    return any(isinstance(part, Read) for part in expressions.walk(expr))


def _kind(item: Signal | Variable) -> str:
    return "variable" if isinstance(item, Variable) else "sensor" if item.direction == "sensor" else "signal"


def _declared(program: kernel.Program) -> Iterator[Signal | Variable]:
    yield from program.interface.signals
    for statement in kernel.walk(program.body):
        if isinstance(statement, kernel.Scope):
            yield from statement.signals
            yield from statement.variables


def _expressions(program: kernel.Program) -> Iterator[Expr]:
    """Every part of every expression, those that define constants included."""
    pending = [signal.initial for signal in program.interface.signals if signal.initial is not None]
    pending += [expr for statement in kernel.walk(program.body) for expr in kernel.expressions(statement)]
    constants = set()
    for expr in pending:
        for part in expressions.walk(expr):
            yield part
            if isinstance(part, Named) and part.constant.value is not None and part.constant not in constants:
                constants.add(part.constant)
                pending.append(part.constant.value)
