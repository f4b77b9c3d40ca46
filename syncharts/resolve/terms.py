"""Resolving the terms `after(n)`, `every(n)` and `in(State)` of a label."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal

from syncharts.resolve.constant_expressions import as_written_integer
from syncharts.resolve.state_paths import StatePaths
from syncharts.translator.chart.elements import Activity, Timer
from syncharts.translator.data import expressions as data
from syncharts.translator.data.data_types import GREATEST_INTEGER, INTEGER, INTEGERS, REALS, STRING
from syncharts.translator.data.durations import UNITS, UNITS_HINT, duration_text, parse_duration
from syncharts.translator.data.expressions import FALSE, TRUE, Expr
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.inline_text import Phrases, Verbatim
from syncharts.translator.esterel.name_spaces import UNKNOWN, NameSpace
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.esterel.type_checking import data_expression
from syncharts.translator.support.diagnostics import Report

_OTHER_UNITS = {"sec": "s", "secs": "s", "seconds": "s", "msec": "ms", "µs": "us", "μs": "us", "usec": "us", "m": "min"}


def activity_term(term: syntax.Apply, paths: StatePaths, report: Report) -> Expr:
    """`in(State)`. It is false after an error."""
    path = _path_text(term.arguments[0]) if len(term.arguments) == 1 and not term.unit else None
    if path is None:
        hint = 'as in in(Running/Fill), or in("switched off") if a name is not an identifier'
        report.error(term.location, "'in' takes the path of one state", hint)
        return FALSE
    state = paths.find(path, "as the argument of 'in'", term.location, report)
    if state is None:
        return FALSE
    if state.final or state.conditional:
        kind = "final" if state.final else "conditional"
        hint = "control never rests there; emit a signal on the transitions that lead to it, and test that"
        report.error(term.location, f"in(...) cannot name the {kind} state '{state.path}'", hint)
        return FALSE
    state.active = state.active or Activity(f"in({path})", location=state.location, state=state, root=paths.root)
    return data.Pre(state.active)


def _path_text(argument: syntax.Expression) -> str | None:
    if isinstance(argument, syntax.Name):
        return f"{argument.qualifier}.{argument.text}" if argument.qualifier else argument.text
    if isinstance(argument, syntax.Value) and argument.type == STRING:
        return str(argument.value)
    if isinstance(argument, syntax.Operation) and argument.operator == "/":
        outer, inner = map(_path_text, argument.operands)
        return f"{outer}/{inner}" if outer and inner else None
    return None


def time_term(term: syntax.Apply, period: int | None, env: NameSpace, report: Report) -> Expr:
    """`after(n)` or `every(n)`, in a chart with this period. It is false after an error."""
    kind: Literal["after", "every"] = "after" if term.function == "after" else "every"
    at = term.location
    if len(term.arguments) != 1:
        report.error(at, f"'{kind}' takes one number of instants or one duration", f"as in {kind}(3) or {kind}(500 ms)")
        return FALSE
    limit = data_expression(term.arguments[0], env, report)
    if limit.type not in INTEGERS:
        if limit.type != UNKNOWN:
            hint = _whole_number_hint(term, limit) if limit.type in REALS else ""
            report.error(at, f"the argument of '{kind}' must be an integer, not {limit.type}", hint)
        return FALSE

    text = f"{kind}({' '.join(filter(None, [Phrases(Verbatim()).expression(term.arguments[0]), term.unit]))})"
    amount: int | None = constant_value(limit)
    if amount is None and (term.unit or kind == "every"):
        hint = "only after(n) without a unit takes any expression: a number of instants"
        report.error(at, f"the argument of {text} must be constant", hint)
        return FALSE
    if amount is None or (amount > GREATEST_INTEGER and kind == "after" and not term.unit):
        return data.Status(Timer(text, location=at, kind=kind, instants=None, limit=limit))

    exact = exact_instants(amount, term, period, text, report)
    if exact is None:
        return FALSE
    instants = -(-exact // 1)
    if kind == "every" and (exact != instants or instants < 1):
        hint = f"the period is {duration_text(period)}" if term.unit and period else ""
        report.error(at, f"{text} must be a whole number of instants above zero", hint)
        return FALSE
    if instants > GREATEST_INTEGER:
        hint = "give the chart a longer period, or count shorter times in a variable"
        report.error(at, f"{text} is {instants} instants, and the limit is {GREATEST_INTEGER}", hint)
        return FALSE
    if instants < 1:
        return TRUE
    limit = data.Literal(instants, INTEGER) if term.unit else as_written_integer(limit)
    return data.Status(Timer(text, location=at, kind=kind, instants=instants, limit=limit))


def _whole_number_hint(term: syntax.Apply, amount: Expr) -> str:
    if not term.unit:
        return f"a number without a unit counts instants; a duration is written as in {term.function}(1500 ms)"
    duration = parse_duration(f"{amount.value} {term.unit}") if isinstance(amount, data.Literal) else None
    return f"write {term.function}({duration_text(duration)})" if duration else "use a smaller unit, as in 1500 ms"


def exact_instants(amount: int, term: syntax.Apply, period: int | None, text: str, report: Report) -> Fraction | None:
    """The exact number of instants in `amount` of the term's unit, or None and an error."""
    if not term.unit:
        return Fraction(amount)
    if term.unit not in UNITS:
        meant = _OTHER_UNITS.get(term.unit.lower(), term.unit.lower())
        hint = f"did you mean '{meant}'?" if meant in UNITS else f"{UNITS_HINT}; a number without one counts instants"
        report.error(term.location, f"unknown unit '{term.unit}'", hint)
        return None
    if period is None:
        hint = 'give the chart the time between two instants, as in period="10 ms"; or count instants, without a unit'
        report.error(term.location, f"{text} is a duration, and the chart has no period", hint)
        return None
    return Fraction(amount * UNITS[term.unit], period)
