"""Resolution of declarations: from their syntax to the objects of data/objects.py, with types and values checked.

`declare_interface` also enters the objects in the NameSpace. The `make_` functions leave that to their callers.
"""

from __future__ import annotations

from typing import assert_never

from syncharts.translator.data import expressions as data
from syncharts.translator.data.data_types import NUMBERS, enum_type, host_type
from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.objects import (
    Constant,
    Direction,
    Enumeration,
    Function,
    Interface,
    Procedure,
    Relation,
    Signal,
    Variable,
)
from syncharts.translator.data.operators import COMBINERS, is_operator, result_type
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.name_spaces import UNKNOWN, NameSpace
from syncharts.translator.esterel.type_checking import data_expression, fits
from syncharts.translator.support.diagnostics import Location, Report

# Esterel v5 combines with min and max only as host functions. A host function whose name is one of these prefixes and
# then a type is read back as the predefined operator.
V5_COMBINER_PREFIXES = {"min": "syncharts_min_", "max": "syncharts_max_"}


def declare_interface(
    declarations: list[syntax.Declarations], interface: Interface, env: NameSpace, report: Report
) -> None:
    """Adds the declared objects to the interface and to the environment, in order."""
    for group in declarations:
        for item in group.items:
            match item:
                case syntax.Declaration():
                    _declare_object(group.kind, item, interface, env, report)
                case syntax.Signature():
                    _declare_routine(group.kind, item, interface, env, report)
                case syntax.Relation():
                    if (relation := make_relation(item, env, report)) is not None:
                        interface.relations.append(relation)
                case _:
                    assert_never(item)


def _declare_object(
    kind: syntax.DeclarationKind, item: syntax.Declaration, interface: Interface, env: NameSpace, report: Report
) -> None:
    if kind == "type":
        declared = make_type(item, report)
        if not env.bind("type", item.name, declared, item.location, report):
            return
        if item.members:
            interface.enums.append(Enumeration(declared, item.location, item.description))
        else:
            interface.types.append(declared)
    elif kind == "constant":
        if env.declare(constant := make_constant(item, env, report), report):
            interface.constants.append(constant)
    elif env.declare(signal := make_signal(item, env, report, direction_of(kind)), report):
        interface.signals.append(signal)


def direction_of(kind: syntax.DeclarationKind) -> Direction:
    directions: tuple[Direction, ...] = ("input", "output", "inputoutput", "return", "sensor")
    return next(direction for direction in directions if direction == kind)


def _declare_routine(
    kind: syntax.DeclarationKind, item: syntax.Signature, interface: Interface, env: NameSpace, report: Report
) -> None:
    routine = make_routine(item, env, report)
    if isinstance(routine, Function):
        if env.declare(routine, report):
            interface.functions.append(routine)
    elif kind == "task":
        if env.bind("task", item.name, routine, item.location, report):
            interface.tasks.append(routine)
    elif env.declare(routine, report):
        interface.procedures.append(routine)


def make_type(item: syntax.Declaration, report: Report) -> str:
    """An enum or a host type."""
    members: dict[str, None] = {}
    for member in item.members:
        if member.text in members:
            report.error(member.location, f"'{member.text}' is in the enum '{item.name}' twice")
        members[member.text] = None
    return enum_type(item.name, list(members)) if members else host_type(item.name)


def make_routine(item: syntax.Signature, env: NameSpace, report: Report) -> Function | Procedure:
    references = tuple(resolve_type(name, item.location, env, report) for name in item.references)
    parameters = tuple(resolve_type(name, item.location, env, report) for name in item.parameters)
    if item.result is None:
        return Procedure(item.name, references, parameters, item.location)
    return Function(item.name, parameters, resolve_type(item.result, item.location, env, report), item.location)


def resolve_type(name: str, location: Location, env: NameSpace, report: Report) -> str:
    found: str | None = None if name == UNKNOWN else env.require("type", name, location, report)
    return found or UNKNOWN


def make_signal(item: syntax.Declaration, env: NameSpace, report: Report, direction: Direction = "local") -> Signal:
    name = item.written or item.name
    signal = Signal(name, direction=direction, location=item.location, description=item.description, role=item.role)
    if item.type is None and direction != "sensor":
        if item.value is not None or item.combine is not None:
            part = "an initial value" if item.value is not None else "a combine function"
            report.error(item.location, f"'{item.name}' is pure and cannot have {part}", "give it a type")
        return signal
    signal.type = _declared_type(item, env, report)
    if direction == "sensor" and (item.value is not None or item.combine is not None):
        report.error(item.location, f"sensor '{item.name}' can have neither an initial value nor a combine function")
        return signal
    signal.initial = _initial(item, signal.type, env, report, fixed=direction != "local")
    if item.combine is not None:
        signal.combine = _combine(item, item.combine, signal.type, env, report)
    return signal


def make_variable(item: syntax.Declaration, env: NameSpace, report: Report) -> Variable:
    type_name = _declared_type(item, env, report)
    if item.combine is not None:
        report.error(item.location, f"variable '{item.name}' cannot have a combine function")
    initial = _initial(item, type_name, env, report, fixed=False)
    name = item.written or item.name
    return Variable(name, type_name, initial, item.location, item.description, role=item.role, shared=item.shared)


def make_constant(item: syntax.Declaration, env: NameSpace, report: Report) -> Constant:
    type_name = _declared_type(item, env, report)
    value = _initial(item, type_name, env, report, fixed=True)
    return Constant(item.name, type_name, value, item.location, item.description)


def make_relation(item: syntax.Relation, env: NameSpace, report: Report) -> Relation | None:
    signals: dict[Signal, None] = {}
    for name in item.signals:
        signal: Signal | None = env.require("signal", name.text, name.location, report)
        if signal is None:
            continue
        if signal.direction not in ("input", "inputoutput", "return"):
            report.error(name.location, f"'{name.text}' is not an input, so it cannot be in a relation")
        elif signal in signals:
            report.error(name.location, f"'{name.text}' is in this relation twice")
        else:
            signals[signal] = None
    return Relation(item.kind, tuple(signals), item.location) if len(signals) == len(item.signals) else None


def _declared_type(item: syntax.Declaration, env: NameSpace, report: Report) -> str:
    if item.type is None:
        report.error(item.location, f"'{item.name}' needs a type", f"as in {item.name} : integer")
        return UNKNOWN
    return resolve_type(item.type, item.location, env, report)


def _initial(item: syntax.Declaration, type_name: str, env: NameSpace, report: Report, *, fixed: bool) -> Expr | None:
    """The checked initial value. A `fixed` one is needed before the first instant, so it may read only constants."""
    if item.value is None:
        return None
    value = data_expression(item.value, env, report, type_name, f"the initial value of '{item.name}'")
    if fixed and any(isinstance(part, (data.Value, data.PreValue, data.Read)) for part in data.walk(value)):
        report.error(item.location, f"the initial value of '{item.name}' must be made of constants")
        return None
    return value


def _combine(
    item: syntax.Declaration, name: str, type_name: str, env: NameSpace, report: Report
) -> str | Function | None:
    """The operator or host function called `name`. A declared function called min or max hides the predefined one."""
    function: Function | None = env.find("function", name)
    if function is not None and not is_operator(function.name):
        types = (*function.parameters, function.result)
        if len(types) == 3 and all(fits(of, type_name) for of in types):
            predefined = [name for name, prefix in V5_COMBINER_PREFIXES.items() if function.name.startswith(prefix)]
            return predefined[0] if predefined and type_name in NUMBERS else function
        message = f"'{name}' cannot combine '{item.name}': it must take two values of type {type_name} and give one"
        report.error(item.location, message, notes=[(function.location, f"'{name}' is declared here")])
        return None
    operator = function.name if function else name
    if operator not in COMBINERS and not is_operator(operator):
        env.require("function", name, item.location, report)
    elif operator in COMBINERS and result_type(operator, [type_name, type_name]):
        return operator
    elif type_name != UNKNOWN:
        hint = "numbers combine with +, *, min or max, booleans with 'and' or 'or', and any type with a host function"
        report.error(item.location, f"'{operator}' cannot combine '{item.name}', which is of type {type_name}", hint)
    return None
