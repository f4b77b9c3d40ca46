"""The typing rules of operators and conversions, and constant folding.

Input: typed operands. Output: a typed expression, in which each conversion that the rules imply is a Convert node. As
in C, a narrow integer is promoted to 32 bits, and a uint32 makes an operation unsigned. Unlike in C, an operand that
may be negative is then an error, and integers and reals never mix.

    w * w + b    with w : uint8, b : int8    becomes    integer(w) * integer(w) + integer(b)
"""

from __future__ import annotations

from typing import Any, assert_never

from syncharts.translator.data import expressions as data
from syncharts.translator.data.data_types import (
    BOOLEAN,
    FLOAT,
    INTEGER,
    INTEGERS,
    NUMBERS,
    REALS,
    TYPES,
    UINT32,
    members_of,
)
from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.operators import OPERATORS, result_type
from syncharts.translator.data.values import convert, operate, operate_unary
from syncharts.translator.esterel.name_spaces import UNKNOWN, NameSpace
from syncharts.translator.support.diagnostics import Location, Report

WRONG = data.Literal(0, UNKNOWN)

_SHIFTS = ("<<", ">>")
_LOGICAL_OPERATORS = {"&": "and", "|": "or", "^": "<>", "~": "not"}
_BIT_OPERATORS = {"and": "&", "or": "|", "not": "~"}


_DIVIDES_BY_ZERO = object()
_Computed = data.Binary | data.Convert | data.Unary | data.Conditional | data.Not | data.And | data.Or


def constant_value(expr: Expr) -> Any:
    """The value of a constant expression. None if it names a variable, a signal or the host, or divides by zero."""
    value = _value(expr, {})
    return None if value is _DIVIDES_BY_ZERO else value


def _value(expr: Expr, known: dict[int, Any]) -> Any:
    """`known` has the parts met so far, by identity, so that a constant that is used twice is computed once."""
    match expr:
        case data.Literal():
            return None if expr.type == UNKNOWN else expr.value
        case data.Named():
            return None if expr.constant.value is None else _value(expr.constant.value, known)
        case data.Read() | data.Value() | data.PreValue() | data.Status() | data.Pre() | data.Apply():
            return None
        case data.Binary() | data.Convert() | data.Unary() | data.Conditional() | data.Not() | data.And() | data.Or():
            if id(expr) not in known:
                values = []
                for operand in data.operands(expr):
                    if (value := _value(operand, known)) is None:
                        return None
                    values.append(value)
                known[id(expr)] = _computed(expr, values)
            return known[id(expr)]
        case _:
            assert_never(expr)


def _computed(expr: _Computed, values: list[Any]) -> Any:
    """A division by zero counts only in an operand that is evaluated."""
    first = values[0]
    if first is _DIVIDES_BY_ZERO:
        return first
    match expr:
        case data.Binary():
            if values[1] is _DIVIDES_BY_ZERO or (OPERATORS[expr.operator].divides and not values[1]):
                return _DIVIDES_BY_ZERO
            return operate(expr.operator, first, values[1], expr.type)
        case data.Convert():
            return convert(first, expr.type)
        case data.Unary():
            return operate_unary(expr.operator, first, expr.type)
        case data.Conditional():
            return values[1] if first else values[2]
        case data.Not():
            return not first
        case data.And() | data.Or():
            neutral = isinstance(expr, data.And)
            return next((value for value in values if value is not neutral), neutral)
        case _:
            assert_never(expr)


def _folded(expr: Expr, env: NameSpace) -> Expr:
    """While compiling, an operation on literals is replaced by its value.

    Left are operations that give reals, which could overflow, and a division by zero, an error only if it is run.
    """
    if env.compiling and expr.type not in REALS and all(isinstance(part, data.Literal) for part in data.operands(expr)):
        value = constant_value(expr)
        return expr if value is None else data.Literal(value, expr.type)
    return expr


def _widened(expr: Expr, type_name: str, env: NameSpace) -> Expr:
    return expr if expr.type == type_name else _folded(data.Convert(expr, type_name, implicit=True), env)


def explicit(expr: Expr) -> Expr:
    """A stored value for use as an operand. Its conversion is not implied there, so it must be printed."""
    return data.Convert(expr.operand, expr.type) if isinstance(expr, data.Convert) else expr


def stored(expr: Expr, type_name: str, role: str, location: Location, env: NameSpace, report: Report) -> Expr:
    """An integer as it is assigned, emitted or passed: it wraps to the type, and a constant must fit that."""
    value, held = constant_value(expr), TYPES[type_name].values
    if value is None or value in held:
        return _widened(expr, type_name, env)
    message = f"{value} does not fit {role or 'here'}, of type {type_name}"
    report.error(location, message, f"{type_name} goes from {held[0]} to {held[-1]}; {type_name}(...) wraps on purpose")
    return WRONG


def conversion(operand: Expr, type_name: str, location: Location, env: NameSpace, report: Report) -> Expr:
    """`type_name(operand)`."""
    source = operand.type
    if source in (UNKNOWN, type_name):
        return operand
    if members := members_of(type_name):
        hint = f"choose a value, as in n = 0 ? {type_name}.{members[0]} : {type_name}.{members[-1]}"
        report.error(location, f"nothing converts to the enum {type_name}", hint)
        return WRONG
    is_scalar = source in NUMBERS or source == BOOLEAN or members_of(source)
    if not is_scalar or not (type_name in NUMBERS or type_name == BOOLEAN):
        report.error(location, f"{source} cannot be converted to {type_name}")
        return WRONG
    if env.compiling and type_name not in INTEGERS:  # the back ends need only know the conversions among numbers
        operand = operand if source in NUMBERS else _folded(data.Convert(operand, INTEGER), env)
        if type_name == BOOLEAN:
            zero = data.Literal(TYPES[operand.type].zero, operand.type)
            return operation("<>", [operand, zero], location, env, report)
    return _folded(data.Convert(operand, type_name), env)


def operation(operator: str, parts: list[Expr], location: Location, env: NameSpace, report: Report) -> Expr:
    """An operator of the table on its operands."""
    written = [part.type for part in parts]
    if UNKNOWN in written:
        return WRONG
    if all(type_name in INTEGERS for type_name in written) and operator not in _BIT_OPERATORS:
        promoted = _promoted(operator, parts, location, env, report)
        if promoted is None:
            return WRONG
        parts = promoted
    result = result_type(operator, [part.type for part in parts])
    if result is None:
        message = f"'{operator}' cannot be applied to {' and '.join(dict.fromkeys(written))}"
        report.error(location, message, _operation_hint(operator, parts))
        return WRONG
    if operator == "not":
        return _folded(data.Not(parts[0]), env)
    if operator in ("and", "or"):
        return _folded(data.And(tuple(parts)) if operator == "and" else data.Or(tuple(parts)), env)
    if len(parts) == 1:
        return _folded(data.Unary(operator, parts[0], result), env)
    return _folded(data.Binary(operator, parts[0], parts[1], result, location), env)


def conditional(condition: Expr, sides: list[Expr], location: Location, env: NameSpace, report: Report) -> Expr:
    """`condition ? sides[0] : sides[1]`, for a boolean condition."""
    if UNKNOWN in (condition.type, sides[0].type, sides[1].type):
        return WRONG
    if all(side.type in INTEGERS for side in sides):
        promoted = _promoted("?:", sides, location, env, report)
        if promoted is None:
            return WRONG
        sides = promoted
    then, otherwise = sides
    if then.type != otherwise.type:
        message = f"the two sides of '?:' must have one type, not {then.type} and {otherwise.type}"
        report.error(location, message, _operation_hint("?:", sides))
        return WRONG
    return _folded(data.Conditional(condition, then, otherwise, then.type), env)


def _promoted(
    operator: str, parts: list[Expr], location: Location, env: NameSpace, report: Report
) -> list[Expr] | None:
    """Integer operands in the type of the operation. None, with an error, if their signs do not mix."""
    deciding = parts[:1] if operator in _SHIFTS else parts
    common = UINT32 if any(part.type == UINT32 for part in deciding) else INTEGER
    if common == UINT32 and not (operator in OPERATORS and OPERATORS[operator].mixes_signs):
        for part in deciding:
            value = constant_value(part)
            if TYPES[part.type].signed and (value is None or value < 0):
                other = part.type if value is None else f"the negative number {value}"
                hint = "convert one side: uint32(...) makes the operation unsigned, and integer(...) signed"
                report.error(location, f"'{operator}' mixes uint32 with {other}", hint)
                return None
    return [_widened(part, common, env) for part in parts]


def _operation_hint(operator: str, parts: list[Expr]) -> str:
    types = [part.type for part in parts]
    if operator in _LOGICAL_OPERATORS and BOOLEAN in types:
        return f"for booleans, write '{_LOGICAL_OPERATORS[operator]}'; integer(flag) gives 0 or 1"
    if operator in _BIT_OPERATORS:
        on_bits = f"compare the number, as in n <> 0; for its bits, write '{_BIT_OPERATORS[operator]}'"
        return on_bits if any(type_name in INTEGERS for type_name in types) else ""
    if operator in _SHIFTS:
        return "only an integer can be shifted, and only by an integer"
    if operator in OPERATORS and BOOLEAN not in (OPERATORS[operator].takes or (BOOLEAN,)):
        if BOOLEAN in types:
            is_chain = OPERATORS[operator].compares and isinstance(parts[0], data.Binary)
            return "join two comparisons, as in a < b and b < c" if is_chain else "integer(flag) gives 0 or 1"
        if any(map(members_of, types)):
            return "an enum has only = and <>; integer(...) gives its position"
    if len(set(types)) == 1:
        return ""
    found, other = parts if isinstance(parts[0], data.Literal) else parts[::-1]
    return mismatch_hint(found, other.type) or mismatch_hint(other, found.type)


def mismatch_hint(found: Expr, expected: str) -> str:
    """How to write a value of the expected type in place of one that has another."""
    if members := members_of(expected):
        return f"the values of {expected} are {', '.join(members[:8])}{', ...' * bool(members[8:])}"
    if expected == BOOLEAN and found.type in INTEGERS:
        return "write true or false" if isinstance(found, data.Literal) else "compare the number, as in n <> 0"
    if expected not in NUMBERS or not (found.type in NUMBERS or found.type == BOOLEAN or members_of(found.type)):
        return ""
    if isinstance(found, data.Literal) and found.type in NUMBERS and expected in REALS:
        digits = f"{found.value:.7g}" if found.type == FLOAT else found.value
        return f"write {float(digits)}{'f' if expected == FLOAT else ''}"
    kinds = ": 1 is an integer, 1.0f a float and 1.0 a double" if found.type in NUMBERS else ""
    return f"convert it with {expected}(...){kinds}"
