"""Name resolution and type checking of expressions and instantaneous actions.

Input: syntax, and the NameSpace in which it stands. Output: the typed expressions and actions of the package `data`.
Only integers convert to each other by themselves (operator_typing.py). While a program is expanded (`env.compiling`),
constants are replaced by their values, and operations on literals are folded.

Every function reports what is wrong and goes on. A wrong expression has the type UNKNOWN, which fits everywhere, so
that one mistake gives one message.
"""

from __future__ import annotations

import math
from itertools import chain
from typing import assert_never, cast

from syncharts.translator.data import expressions as data
from syncharts.translator.data.actions import Assign, Call, Effect, Emit
from syncharts.translator.data.data_types import (
    BOOLEAN,
    INTEGER,
    INTEGERS,
    LEAST_INTEGER,
    NUMBERS,
    UINT32,
    is_host_type,
    members_of,
    predefined_type,
)
from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.objects import Constant, Function, Procedure, Signal, Variable
from syncharts.translator.data.operators import FUNCTIONS, is_operator
from syncharts.translator.data.values import fit
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.name_spaces import UNKNOWN, NameSpace, Space, suggestion, unprefixed
from syncharts.translator.esterel.operator_typing import (
    WRONG,
    conditional,
    conversion,
    explicit,
    mismatch_hint,
    operation,
    stored,
)
from syncharts.translator.support.diagnostics import Location, Report

TIME_TERMS = ("after", "every")

_FUNCTIONS_HINT = (
    f"only {', '.join(FUNCTIONS)} and the conversions are predefined; declare any other as a host function"
)


def fits(actual: str | None, expected: str | None) -> bool:
    """Whether a value of the actual type may stand where the other is expected."""
    return actual == expected or UNKNOWN in (actual, expected)


def signal_expression(expression: syntax.Expression, env: NameSpace, report: Report) -> Expr:
    """Resolves a condition on the presence of signals."""
    hint = "values are tested by a guard in a chart, and by 'if' in Esterel"
    match expression:
        case syntax.Name():
            if not expression.qualifier:
                return _status(expression.text, expression.location, env, report)
        case syntax.Operation():
            if expression.operator in ("not", "and", "or"):
                parts = [signal_expression(operand, env, report) for operand in expression.operands]
                if expression.operator == "not":
                    return data.negation(parts[0])
                return data.conjunction(*parts) if expression.operator == "and" else data.disjunction(*parts)
            if logical := {"&": "and", "|": "or", "~": "not"}.get(expression.operator):
                hint = f"write '{logical}'"
            elif expression.operator == "/":
                hint = "what follows the / in a diagram has an attribute of its own, 'effect'"
        case syntax.Probe():
            if expression.kind == "pre":
                return _previous_status(expression, env, report)
        case syntax.Value():
            if expression.type == BOOLEAN:
                return data.TRUE if expression.value else data.FALSE
        case syntax.Apply():
            if env.terms and expression.function in (*TIME_TERMS, "in"):
                return env.terms(expression)
            if env.terms:
                hint = suggestion(expression.function, (*TIME_TERMS, "in"), report) or hint
            elif expression.function == "after":
                hint = "after(n) belongs to the triggers of a chart; Esterel counts instants, as in 'await 50 tick'"
        case _:
            assert_never(expression)
    message = "only the presence of signals can be tested here, with 'and', 'or', 'not' and 'pre'"
    report.error(expression.location, message, hint)
    return data.TRUE


def _status(name: str, location: Location, env: NameSpace, report: Report) -> Expr:
    if name == "tick" and not env.compiling:
        return data.TRUE
    signal = _signal_with_status(name, location, env, report)
    if signal is None or (env.compiling and signal is env.compiling.tick):
        return data.TRUE
    return data.Status(signal)


def _previous_status(probe: syntax.Probe, env: NameSpace, report: Report) -> Expr:
    if probe.name == "tick" and not env.compiling:
        report.error(probe.location, "'pre' needs a declared signal here, not 'tick'")
        return data.TRUE
    signal = _signal_with_status(probe.name, probe.location, env, report)
    if signal is None:
        return data.TRUE
    if env.compiling:
        env.compiling.under_pre.add(signal)
    return data.Pre(signal)


def _signal_with_status(name: str, location: Location, env: NameSpace, report: Report) -> Signal | None:
    signal: Signal | None = env.require("signal", name, location, report)
    if signal is not None and signal.direction == "sensor":
        report.error(location, f"sensor '{name}' is neither present nor absent", f"read its value with ?{name}")
        return None
    return signal


def data_expression(
    expression: syntax.Expression, env: NameSpace, report: Report, expected: str | None = None, role: str = ""
) -> Expr:
    """Resolves a value, of the `expected` type if one is given. `role` says in a message what the value is for."""
    result = _data(expression, env, report)
    if expected is None or fits(result.type, expected):
        return result
    if expected in INTEGERS and result.type in INTEGERS:
        return stored(result, expected, role, expression.location, env, report)
    message = f"{role or 'this expression'} must be of type {expected}, not {result.type}"
    report.error(expression.location, message, mismatch_hint(result, expected))
    return WRONG


def _data(expression: syntax.Expression, env: NameSpace, report: Report) -> Expr:
    match expression:
        case syntax.Name():
            return _member(expression, env, report) if expression.qualifier else _named(expression, env, report)
        case syntax.Value():
            return _literal(expression, report)
        case syntax.Operation():
            return _operation(expression, env, report)
        case syntax.Probe():
            return _signal_value(expression, env, report)
        case syntax.Apply():
            return _application(expression, env, report)
        case _:
            assert_never(expression)


def _operation(written: syntax.Operation, env: NameSpace, report: Report) -> Expr:
    operator, (first, *others), at = written.operator, written.operands, written.location
    if operator == syntax.CONDITIONAL:
        condition = data_expression(first, env, report, BOOLEAN, "the condition of '?:'")
        return conditional(condition, [_data(side, env, report) for side in others], at, env, report)
    if operator == "-" and not others and isinstance(first, syntax.Value) and first.type in NUMBERS:
        if first.type == UINT32:
            message = f"{first.value} is a uint32, so its negation wraps to {fit(-int(first.value), UINT32)}"
            report.warning(at, message, f"the least integer is {LEAST_INTEGER}")
        elif first.value != LEAST_INTEGER or first.type != INTEGER:
            text = "" if first.written.startswith("-") else first.written and f"-{first.written}"
            return _literal(syntax.Value(-cast(float, first.value), first.type, text, location=at), report)
    return operation(operator, [_data(operand, env, report) for operand in written.operands], at, env, report)


def _literal(literal: syntax.Value, report: Report) -> Expr:
    held = fit(literal.value, literal.type)
    if (literal.type in INTEGERS and held != literal.value) or (isinstance(held, float) and not math.isfinite(held)):
        report.error(literal.location, f"this number does not fit in the type {literal.type}")
        return WRONG
    return data.Literal(held, literal.type, literal.written)


def _named(name: syntax.Name, env: NameSpace, report: Report) -> Expr:
    """A variable or a constant; else the value of a signal; else a member of an enum."""
    text = name.text
    found = env.variable(text)
    if isinstance(found, Variable):
        return data.Read(found)
    if found is not None:
        return explicit(found.value) if env.compiling and found.value is not None else data.Named(found)
    signal = env.signal(text)
    if signal is not None and signal.type is not None:
        return data.Value(signal, signal.type)
    owners = [enum for enum in env.enums() if text in members_of(enum)]
    qualified = " or ".join(f"{enum}.{text}" for enum in owners)
    if signal is not None:
        hint = f"write {qualified}" if owners else "presence is tested by a trigger, or by 'present'"
        report.error(name.location, f"'{text}' is a signal, but a value is needed here", hint)
    elif len(owners) == 1:
        return data.Literal(members_of(owners[0]).index(text), owners[0])
    elif owners:
        report.error(name.location, f"'{text}' is a value of more than one enum", f"write {qualified}")
    else:
        _report_unknown_value(name, env, report)
    return WRONG


def _report_unknown_value(name: syntax.Name, env: NameSpace, report: Report) -> None:
    members = [member for enum in env.enums() for member in members_of(enum)]
    valued = (other for other in env.names("signal") if (signal := env.signal(other)) and signal.type)
    hint = suggestion(name.text, chain(env.names("variable"), members, valued), report)
    if any(f"'{member}'" in hint for member in members):
        report.error(name.location, f"unknown name '{name.text}'", hint)
    else:
        env.require("variable", name.text, name.location, report, hint)


def _member(name: syntax.Name, env: NameSpace, report: Report) -> Expr:
    """`Mode.ECO`."""
    enum: str | None = env.find("type", name.qualifier)
    members = members_of(enum)
    if enum is None or not members:
        hint = suggestion(name.qualifier, env.enums(), report) or "only a value of an enum is written with a full stop"
        report.error(name.location, f"unknown enum '{name.qualifier}'", hint)
    elif name.text not in members:
        hint = suggestion(name.text, members, report) or mismatch_hint(WRONG, enum)
        report.error(name.location, f"the enum {name.qualifier} has no value '{name.text}'", hint)
    else:
        return data.Literal(members.index(name.text), enum)
    return WRONG


def _signal_value(probe: syntax.Probe, env: NameSpace, report: Report) -> Expr:
    name, location = probe.name, probe.location
    if probe.kind == "pre":
        hint = f"the previous value is pre(?{name}); presence is tested by a trigger, or by 'present'"
        report.error(location, f"pre({name}) tests presence, but a value is needed here", hint)
        return WRONG
    is_trap = probe.kind == "??"
    signal: Signal | None = env.find("trap value", name) if is_trap else env.require("signal", name, location, report)
    if signal is None:
        if is_trap:
            report.error(location, f"??{name} can be read only in a handler of a valued trap '{name}'")
    elif signal.type is None:
        report.error(location, f"'{name}' is pure and has no value", f"declare it with a type, as in {name} : integer")
    elif probe.kind != "pre?":
        return data.Value(signal, signal.type)
    elif signal.direction == "sensor":
        report.error(location, f"sensor '{name}' has no previous value", "keep its value in a variable or a signal")
    else:
        return data.PreValue(signal, signal.type)
    return WRONG


def _application(call: syntax.Apply, env: NameSpace, report: Report) -> Expr:
    """A call of a host function, or else of a predefined one, a conversion, or a chart's `in`."""
    name, at = call.function, call.location
    function: Function | None = None if call.predefined else env.find("function", name)
    if function is None and name == "in" and env.terms:
        return env.terms(call)
    if function is None and name in TIME_TERMS and env.terms:
        report.error(at, f"{name}(...) is a term of a trigger, not a value", "move it to the attribute 'trigger'")
        return WRONG
    if call.unit:
        is_suffix = not call.unit.lower().strip("ul")
        hint = "an integer has no suffix" if is_suffix else "is a comma or an operator missing?"
        report.error(at, f"unexpected '{call.unit}' after the argument of '{name}'", hint)
        return WRONG
    if function is None and (predefined := _predefined(call, env, report)):
        return predefined
    function = function or env.require("function", name, at, report, _FUNCTIONS_HINT)
    arguments = _arguments(name, call.arguments, function.parameters if function else None, at, env, report)
    if function is None or len(arguments) != len(function.parameters):
        return WRONG
    if is_operator(function.name):
        operands = [*map(explicit, arguments)]
        return conversion(operation(function.name, operands, at, env, report), function.result, at, env, report)
    return data.Apply(function, arguments, at)


def _predefined(call: syntax.Apply, env: NameSpace, report: Report) -> Expr | None:
    """`min`, `max`, `abs` or a conversion; None if the call is none of these."""
    name, at = unprefixed(call.function), call.location
    target: str | None = predefined_type(name) if call.predefined else env.find("type", call.function)
    if name not in FUNCTIONS and (target is None or is_host_type(target)):
        return None
    arguments = [_data(argument, env, report) for argument in call.arguments]
    if len(arguments) != (wanted := FUNCTIONS.get(name, 1)):
        report.error(at, f"'{name}' takes {_counted(wanted, 'value')}, but is given {len(arguments)}")
        return WRONG
    if name in FUNCTIONS or target is None:
        return operation(name, arguments, at, env, report)
    return conversion(arguments[0], target, at, env, report)


def _arguments(
    name: str,
    given: list[syntax.Expression],
    types: tuple[str, ...] | None,
    location: Location,
    env: NameSpace,
    report: Report,
) -> tuple[Expr, ...]:
    if types is not None and len(types) == len(given):
        pairs = enumerate(zip(given, types, strict=True), 1)
        return tuple([data_expression(e, env, report, of, f"argument {n} of '{name}'") for n, (e, of) in pairs])
    if types is not None:
        report.error(location, f"'{name}' takes {_counted(len(types), 'value')}, but is given {len(given)}")
    return tuple([_data(argument, env, report) for argument in given])


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def effect(statement: syntax.Emit | syntax.Assign | syntax.Call, env: NameSpace, report: Report) -> Effect | None:
    """Resolves an instantaneous action. None if its signal, variable or procedure is wrong."""
    match statement:
        case syntax.Emit():
            return emission(statement, env, report)
        case syntax.Assign():
            variable = _writable(statement.variable, statement.location, env, report)
            role = f"the value of '{statement.variable}'"
            value = data_expression(statement.value, env, report, variable.type if variable else None, role)
            return Assign(variable, value, statement.location) if variable else None
        case syntax.Call():
            return call(statement, "procedure", env, report)
        case _:
            assert_never(statement)


def emission(statement: syntax.Emit, env: NameSpace, report: Report) -> Emit | None:
    name, location = statement.signal, statement.location
    signal: Signal | None = env.require("signal", name, location, report)
    if signal is None:
        if statement.value is not None:
            _data(statement.value, env, report)
        return None
    if signal.direction in ("sensor", "return") or (env.compiling and signal is env.compiling.tick):
        kind = {"sensor": "a sensor", "return": "a return signal"}.get(signal.direction, "the tick")
        report.error(location, f"'{name}' is {kind} and cannot be emitted")
        return None
    if signal.direction == "input":
        report.warning(location, f"input '{signal.name}' is emitted", "it is present if it is given or emitted")
    return Emit(signal, carried_value(name, signal.type, statement.value, location, env, report), location)


def carried_value(
    name: str,
    type_name: str | None,
    value: syntax.Expression | None,
    location: Location,
    env: NameSpace,
    report: Report,
) -> Expr | None:
    """The value given with an emission or an exit, which must be there just if the signal or trap has a type."""
    if value is not None and type_name is not None:
        return data_expression(value, env, report, type_name, f"the value of '{name}'")
    if value is not None:
        report.error(location, f"'{name}' is pure and takes no value", "remove the value, or declare it with a type")
    elif type_name is not None:
        of_type = "" if type_name == UNKNOWN else f" of type {type_name}"
        report.error(location, f"'{name}' needs a value{of_type}", f"write {name}(value)")
        return WRONG
    return None


def call(statement: syntax.Call, space: Space, env: NameSpace, report: Report) -> Call | None:
    """Resolves a call of a procedure or of a task, as `space` says."""
    name, location = statement.procedure, statement.location
    procedure: Procedure | None = env.require(space, name, location, report)
    variables = [_writable(given.text, given.location, env, report) for given in statement.references]
    parameters = procedure.parameters if procedure else None
    arguments = _arguments(name, statement.arguments, parameters, location, env, report)
    if procedure is None:
        return None
    if len(variables) != len(procedure.references):
        wanted = _counted(len(procedure.references), "variable")
        report.error(location, f"'{name}' takes {wanted} by reference, but is given {len(variables)}")
        return None
    for given, variable, expected in zip(statement.references, variables, procedure.references, strict=True):
        if variable and not fits(variable.type, expected):
            message = f"'{name}' needs a variable of type {expected} here, but '{given.text}' is {variable.type}"
            report.error(given.location, message)
    references = tuple(variable for variable in variables if variable)
    return Call(procedure, references, arguments, location) if len(references) == len(variables) else None


def _writable(name: str, location: Location, env: NameSpace, report: Report) -> Variable | None:
    found: Variable | Constant | None = env.require("variable", name, location, report)
    if isinstance(found, Constant):
        report.error(location, f"constant '{name}' cannot be changed")
        return None
    return found
