"""Evaluation of expressions for the interpreters, and all their calls of host code.

Deciding *when* a signal's value may be read is the interpreter's job: it waits for `values_read`, then evaluates.
"""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from numbers import Integral, Real
from typing import Any, Protocol, assert_never

from syncharts.translator.data.actions import Call
from syncharts.translator.data.affine_integers import CURRENT_HORIZON, pinned
from syncharts.translator.data.data_types import TypeFamily, row_of, zero_of
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.expressions import (
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
    walk,
)
from syncharts.translator.data.objects import Constant, Function, Interface, Procedure, Signal, Variable
from syncharts.translator.data.values import (
    DIVISION_BY_ZERO,
    convert,
    emitted_twice,
    fit,
    operate,
    operate_unary,
    to_user,
)
from syncharts.translator.support.diagnostics import Location, ReactionError, Report, did_you_mean

HostObject = Constant | Function | Procedure


class Statuses(Protocol):
    """What a signal expression reads."""

    def status(self, signal: Signal, /) -> bool | None:
        """None while it is not known."""

    def was_present(self, signal: Signal, /) -> bool: ...


class Valuation(Protocol):
    """What a data expression reads."""

    def variable(self, variable: Variable, /) -> Any: ...

    def value(self, signal: Signal, /) -> Any: ...

    def previous_value(self, signal: Signal, /) -> Any: ...

    def was_present(self, signal: Signal, /) -> bool: ...


def judge(expr: Expr, statuses: Statuses) -> bool | None:
    """The value of a signal expression in Kleene's three-valued logic; None is unknown."""
    match expr:
        case Status():
            return statuses.status(expr.signal)
        case And() | Or():
            decisive = isinstance(expr, Or)
            verdict: bool | None = not decisive
            for operand in expr.operands:
                part = judge(operand, statuses)
                if part is decisive:
                    return decisive
                if part is None:
                    verdict = None
            return verdict
        case Not():
            verdict = judge(expr.operand, statuses)
            return None if verdict is None else not verdict
        case Literal():
            return bool(expr.value)
        case Pre():
            return statuses.was_present(expr.signal)
        case Named() | Read() | Value() | PreValue() | Unary() | Binary() | Convert() | Conditional() | Apply():
            raise AssertionError("a signal expression does not read data")
        case _:
            assert_never(expr)


def values_read(exprs: Iterable[Expr]) -> list[Signal]:
    """The signals whose present value the expressions name, each once, in order."""
    return list(dict.fromkeys(part.signal for expr in exprs for part in walk(expr) if isinstance(part, Value)))


class Evaluator:
    """Evaluates data with one host's code. It holds no state of a run. Every failure is a ReactionError."""

    def __init__(self, host: Host | None = None) -> None:
        self.host: Host = host or {}

    def evaluate(self, expr: Expr, store: Valuation) -> Any:
        """The value of a data expression."""
        match expr:
            case Literal():
                return expr.value
            case Read():
                return store.variable(expr.variable)
            case Binary():
                left, right = self.evaluate(expr.left, store), self.evaluate(expr.right, store)
                try:
                    return operate(expr.operator, left, right, expr.type)
                except ZeroDivisionError:
                    raise ReactionError(expr.location, DIVISION_BY_ZERO) from None
            case Value():
                return store.value(expr.signal)
            case PreValue():
                return store.previous_value(expr.signal)
            case Not():
                return not self.evaluate(expr.operand, store)
            case And() | Or():
                decisive = isinstance(expr, Or)
                for operand in expr.operands:
                    if self.evaluate(operand, store) == decisive:
                        return decisive
                return not decisive
            case Named():
                constant = expr.constant
                return self.host_constant(constant) if constant.value is None else self.evaluate(constant.value, store)
            case Convert():
                return convert(self.evaluate(expr.operand, store), expr.type)
            case Unary():
                return operate_unary(expr.operator, self.evaluate(expr.operand, store), expr.type)
            case Conditional():
                return self.evaluate(expr.then if self.evaluate(expr.condition, store) else expr.otherwise, store)
            case Apply():
                return self.apply(expr.function, [self.evaluate(part, store) for part in expr.arguments], expr.location)
            case Pre():  # a chart's `in(State)`
                return store.was_present(expr.signal)
            case Status():
                raise AssertionError("a data expression does not read statuses")
            case _:
                assert_never(expr)

    def holds(self, condition: Expr, store: Valuation) -> bool:
        """The outcome of a data test."""
        return bool(self.evaluate(condition, store))

    def initial(self, declared: Signal | Variable, store: Valuation) -> Any:
        """The value on entering the scope. A host type has no zero, so without an initial value it starts as None."""
        if declared.initial is not None:
            return self.evaluate(declared.initial, store)
        return zero_of(declared.type or "")

    def combine(self, signal: Signal, earlier: Any, later: Any, location: Location) -> Any:
        """The value of a valued signal after a further emission in one instant."""
        if signal.combine is None:
            raise ReactionError(location, emitted_twice(signal.name))
        if isinstance(signal.combine, Function):
            return self.apply(signal.combine, [earlier, later], location)
        return operate(signal.combine, earlier, later, signal.type or "")

    def arguments(self, call: Call, store: Valuation) -> list[Any]:
        """What a procedure or task is given: the values of its references, then its value arguments."""
        return [*map(store.variable, call.references), *[self.evaluate(part, store) for part in call.arguments]]

    def call(self, procedure: Procedure, arguments: Sequence[Any], location: Location) -> tuple[Any, ...]:
        """Runs a host procedure or task. The result has the new value of each reference."""
        result = self._run(procedure, arguments, location)
        types = procedure.references
        if not types:
            return ()
        results = (result,) if len(types) == 1 else result
        if not isinstance(results, (tuple, list)) or len(results) != len(types):
            message = f"the host's '{procedure.name}' gave {reprlib.repr(result)}, not a tuple of {len(types)} values"
            raise ReactionError(location, message)
        return tuple(_checked(value, kind, procedure, location) for value, kind in zip(results, types, strict=True))

    def apply(self, function: Function, arguments: Sequence[Any], location: Location) -> Any:
        return _checked(self._run(function, arguments, location), function.result, function, location)

    def host_constant(self, constant: Constant) -> Any:
        return _checked(self._provided(constant, constant.location), constant.type, constant, constant.location)

    def _provided(self, needed: HostObject, location: Location) -> Any:
        if needed.name not in self.host:
            raise ReactionError(location, _not_provided(needed))
        return self.host[needed.name]

    def _run(self, needed: Function | Procedure, arguments: Sequence[Any], location: Location) -> Any:
        code: Callable[..., Any] = self._provided(needed, location)
        types = needed.parameters if isinstance(needed, Function) else (*needed.references, *needed.parameters)
        if horizon := CURRENT_HORIZON.get():
            horizon.has_called, arguments = True, [*map(pinned, arguments)]  # no call may be jumped over
        try:
            return code(*map(to_user, arguments, types))
        except Exception as error:
            message = f"the host's '{needed.name}' raised {type(error).__name__}: {error}"
            raise ReactionError(location, message.removesuffix(": ")) from error


def _checked(value: Any, type_name: str, origin: HostObject, location: Location) -> Any:
    """A value from host code as its declared type holds it. A value of a host type may be anything."""
    row = row_of(type_name)
    if row is None:
        return value
    match row.family:
        case TypeFamily.INTEGER:
            if isinstance(value, Integral) and not isinstance(value, bool):
                return fit(int(value), type_name)
        case TypeFamily.REAL:
            if isinstance(value, Real) and not isinstance(value, bool) and _fits_double(value):
                return fit(float(value), type_name)
        case TypeFamily.BOOLEAN:
            if isinstance(value, int) and value in (0, 1):
                return bool(value)
        case TypeFamily.STRING:
            if isinstance(value, str):
                return value
        case TypeFamily.ENUM:
            if isinstance(value, str) and value in row.members:
                return row.members.index(value)
        case _:
            assert_never(row.family)
    message = f"the host's '{origin.name}' gave {reprlib.repr(value)}, which is not of type {type_name}"
    raise ReactionError(location, message)


def _fits_double(number: Real) -> bool:
    try:
        float(number)
    except OverflowError:
        return False
    return True


def _not_provided(needed: HostObject) -> str:
    match needed:
        case Constant():
            kind = "constant"
        case Function():
            kind = "function"
        case Procedure():
            kind = "code for"
        case _:
            assert_never(needed)
    return f"the host provides no {kind} '{needed.name}'"


def check_host(interface: Interface, body: object, host: Host | None) -> None:
    """Raises ModelError for each host constant, function and procedure that is used and not provided.

    `body` is a kernel statement or a chart. A task needs code only when its results are stored, so it may be missing.
    """
    host = host or {}
    declared: list[HostObject] = [c for c in interface.constants if c.value is None]
    declared += [*interface.functions, *interface.procedures]
    lacking = {item.name for item in declared if not _is_provided(host, item)}
    report = Report()
    for item in host_objects([interface.signals, body]) if lacking else ():
        if item.name in lacking and item.name not in host:
            advice = f"define '{item.name}' in a Python or C file given with --host, or in the `host` of the simulator"
            report.error(item.location, _not_provided(item), did_you_mean(item.name, host) or advice)
    for item in [*declared, *interface.tasks]:
        if item.name in host and not _is_provided(host, item):
            given = reprlib.repr(host[item.name])
            report.error(item.location, f"the host's '{item.name}' is {given}, not a callable")
    report.raise_errors()


def _is_provided(host: Host, item: HostObject) -> bool:
    return item.name in host and (isinstance(item, Constant) or callable(host[item.name]))


def host_objects(root: object) -> Iterator[HostObject]:
    """The host constants, functions and procedures that are used anywhere in a chart or a kernel statement.

    It follows the fields of any dataclass, since this package may not import the forms that it walks.
    """
    stack, seen = [root], set()
    while stack:
        part = stack.pop()
        if isinstance(part, (Location, Interface)) or id(part) in seen:
            continue
        seen.add(id(part))
        if isinstance(part, (Function, Procedure)) or (isinstance(part, Constant) and part.value is None):
            yield part
        elif isinstance(part, (list, tuple)):
            stack += part[::-1]
        elif is_dataclass(part):
            stack += [getattr(part, field.name) for field in fields(part)][::-1]
