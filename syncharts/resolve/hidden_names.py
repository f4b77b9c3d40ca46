"""The rule that the effect of a transition across levels uses no name that a state being left declares for itself."""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from syncharts.translator.chart.elements import Transition
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.name_spaces import NameSpace, Space
from syncharts.translator.support.diagnostics import Report

WrittenEffect = syntax.Emit | syntax.Assign | syntax.Call


def check_hidden_names(
    transition: Transition, effects: list[WrittenEffect], at_home: NameSpace, at_source: NameSpace, report: Report
) -> None:
    """Reports each name in the effects, which have resolved `at_home`, that means something else `at_source`."""
    for space, name in [use for written in effects for use in _names_in_effect(written, at_home)]:
        if (inner := at_source.find(space, name)) is not at_home.find(space, name):
            owner = next(state for state in transition.left[1:] if inner in [*state.signals, *state.variables])
            message = f"the effect uses '{name}', which '{owner.path}' hides with a local of its own"
            hint = f"the effect runs after '{owner.path}' is left; rename one of the two"
            report.error(transition.location, message, hint, [(inner.location, "the local is declared here")])


def _names_in_effect(written: WrittenEffect, env: NameSpace) -> Iterator[tuple[Space, str]]:
    match written:
        case syntax.Emit():
            yield "signal", written.signal
            values = [written.value] if written.value else []
        case syntax.Assign():
            yield "variable", written.variable
            values = [written.value]
        case syntax.Call():
            values = [*written.references, *written.arguments]
        case _:
            assert_never(written)
    for value in values:
        yield from _names_in_value(value, env)


def _names_in_value(value: syntax.Expression, env: NameSpace) -> Iterator[tuple[Space, str]]:
    """A bare name is sought among the variables first, and then among the signals."""
    parts: list[syntax.Expression] = []
    match value:
        case syntax.Name():
            if not value.qualifier:
                yield "variable", value.text
                if env.variable(value.text) is None:
                    yield "signal", value.text
        case syntax.Probe():
            yield "signal", value.name
        case syntax.Operation():
            parts = value.operands
        case syntax.Apply():
            parts = value.arguments if value.function != "in" or env.find("function", "in") else []
        case syntax.Value():
            pass
        case _:
            assert_never(value)
    for part in parts:
        yield from _names_in_value(part, env)
