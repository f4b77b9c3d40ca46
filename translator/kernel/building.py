"""Constructors for common patterns of kernel statements."""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.translator.data.expressions import Expr
from syncharts.translator.kernel.statements import Catch, Choice, Exit, Sequence, Statement, Test, Trap, TrapName
from syncharts.translator.support.diagnostics import Location


def nothing() -> Sequence:
    return Sequence([])


def sequence(statements: Iterable[Statement]) -> Statement:
    """The statements one after another, with no sequence directly in another."""
    flat: list[Statement] = []
    for statement in statements:
        if isinstance(statement, Sequence):
            flat += statement.statements
        else:
            flat.append(statement)
    return flat[0] if len(flat) == 1 else Sequence(flat)


def if_signal(condition: Expr, then: Statement, otherwise: Statement, at: Location) -> Choice:
    return Choice([Test(condition, on_data=False, body=then, location=at)], otherwise)


def if_data(condition: Expr, then: Statement, otherwise: Statement, at: Location) -> Choice:
    return Choice([Test(condition, on_data=True, body=then, location=at)], otherwise)


def handled(done: TrapName, body: Statement, handlers: list[tuple[TrapName, Statement]], at: Location) -> Statement:
    """The body, then the handler whose trap it exits, if any. Several handlers use catches, so that they do not nest.

    one:      trap Done in trap A in p; exit Done end; a end
    several:  trap Done, A, B in p; exit Done; catch A; a; exit Done; catch B; b end
    """
    if len(handlers) == 1:
        name, handler = handlers[0]
        return Trap([done], sequence([Trap([name], sequence([body, Exit(done, at)])), handler]))
    steps = [body]
    for name, handler in handlers:
        steps += [Exit(done, at), Catch(name, name.location), handler]
    return Trap([done, *[name for name, _ in handlers]], sequence(steps))
