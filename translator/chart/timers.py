"""The terms `after` and `every` in a trigger: which there are, and when each is evaluated.

A constant term is known before the instant starts. One whose limit is not constant is evaluated like a guard: if it is
an operand of the trigger's outermost `and`, once the rest of the trigger holds; otherwise before the trigger is tested.
"""

from __future__ import annotations

from collections.abc import Callable

from syncharts.translator.chart.elements import Action, Timer, Transition
from syncharts.translator.data.expressions import FALSE, And, Expr, Not, Status, conjunction, substitute, walk


def timer_of(expr: Expr) -> Timer | None:
    """The timer, if the expression is just one."""
    return expr.signal if isinstance(expr, Status) and isinstance(expr.signal, Timer) else None


def timers_in(trigger: Expr | None) -> list[Timer]:
    return [timer for part in walk(trigger) if (timer := timer_of(part))] if trigger else []


def replace_timers(trigger: Expr, meaning: Callable[[Timer], Expr]) -> Expr:
    return substitute(trigger, lambda leaf: meaning(timer) if (timer := timer_of(leaf)) else leaf)


def at_age_zero(trigger: Expr) -> Expr:
    """The trigger in the instant in which its state is entered, when no constant term holds."""
    return replace_timers(trigger, lambda timer: Status(timer) if timer.instants is None else FALSE)


def split_trigger(trigger: Expr, is_data: Callable[[Timer], bool]) -> tuple[Expr, list[Expr]]:
    """What is tested first, and the operands of the outermost `and` that are one data term each, or its negation."""
    first: list[Expr] = []
    terms: list[Expr] = []
    for part in trigger.operands if isinstance(trigger, And) else [trigger]:
        timer = timer_of(part.operand if isinstance(part, Not) else part)
        (terms if timer and is_data(timer) else first).append(part)
    return conjunction(*first), terms


def data_tests(item: Action | Transition) -> list[Expr]:
    """The data expressions that testing it can evaluate: the limits that are not constant, and the guard."""
    limits = [timer.limit for timer in timers_in(item.trigger) if timer.instants is None]
    return [*limits, item.guard] if item.guard else limits
