"""The Esterel for the labels of transitions and actions: triggers, guards and effects.

Esterel tests signals with `present` and data with `if`, while a trigger may hold terms that are data (clocks.py), and
data may hold `in`, which is a signal (activity.py). Each is first brought into the other form.

    A and after(3)       if S_age >= 3 then present A then ...
    A or after(3)        signal S_due in if S_age >= 3 then emit S_due end; present A or S_due then ...
    x := in(T) ? 1 : 0   var in_T := false in present pre(T_active) then in_T := true end; x := in_T ? 1 : 0
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from syncharts.translator.chart.elements import Action, Chart, Timer, Transition
from syncharts.translator.chart.timers import at_age_zero, replace_timers, split_trigger, timers_in
from syncharts.translator.data import expressions as e
from syncharts.translator.data.actions import Effect
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.objects import Signal
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.spelling import spell, spell_event
from syncharts.translator.kernel.statements import expressions
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.to_esterel.clocks import clocks_of, counts_first_instant
from syncharts.translator.to_esterel.naming import Names
from syncharts.translator.to_esterel.phrases import (
    Code,
    Step,
    declaration,
    effect,
    if_then,
    present,
    with_leaves,
    with_signals,
    with_variables,
)

# Gives other code for the statement of an effect, or for the `if` that tests the guard of an action.
Adapter = Callable[[Effect | Action, Step], Code]


class LabelCode:
    """Writes the labels of one chart. `on_entry` says that the code runs only when its state's age is 0."""

    def __init__(self, chart: Chart, names: Names) -> None:
        self._names = names
        self.clocks = clocks_of(chart, names)
        self._owners = {timer: state for state in chart.states for timer in state.timers}
        self._has_activities = any(state.active for state in chart.states)
        self._copies: dict[str, str] = {}  # the variable for each signal whose `pre` is used as data

    def actions(self, listed: Iterable[Action], *, on_entry: bool = False, adapt: Adapter | None = None) -> Code:
        """The code for entry, during or exit actions."""
        code: Code = []
        for action in listed:
            code += self.when(action, self.effects(action.effects, adapt), on_entry=on_entry, adapt=adapt)
        return code

    def effects(self, listed: Iterable[Effect], adapt: Adapter | None = None) -> Code:
        code: Code = []
        for each in listed:
            code += self._step(each, effect(each, self._names), expressions(each), adapt)
        return code

    def when(self, item: Action | Transition, code: Code, *, on_entry: bool, adapt: Adapter | None = None) -> Code:
        """The code under a trigger and a guard. The guard is evaluated only if the trigger holds."""
        trigger, at = item.trigger, item.location
        if item.guard is not None:
            test = if_then(spell(item.guard, self._names), code, at)
            code = self._step(item if isinstance(item, Action) else None, test, [item.guard], adapt)
        if trigger is not None and self._owners and timers_in(trigger):
            return self._when_timed(at_age_zero(trigger) if on_entry else trigger, code, at, on_entry=on_entry)
        return code if trigger is None or trigger == e.TRUE else present(self.event(trigger), code, at=at)

    def event(self, trigger: e.Expr | None) -> s.Expression:
        """A trigger with no term that is a test of data, for the instants after the first."""
        return spell_event(self._with_signals(trigger or e.TRUE), self._names)

    def _with_signals(self, trigger: e.Expr) -> e.Expr:
        if not self._owners or not timers_in(trigger):
            return trigger
        return replace_timers(trigger, self._in_later_instants)

    def _in_later_instants(self, timer: Timer) -> e.Expr:
        state = self._owners[timer]
        if timer.instants == 1 and not counts_first_instant(state):
            return e.TRUE
        return e.Status(self.clocks[state].signal(timer) or timer)

    def _when_timed(self, trigger: e.Expr, code: Code, at: Location, *, on_entry: bool) -> Code:
        """Constant terms come first, then the signals, then the other terms, as chart/timers.py has it."""
        if on_entry and trigger == e.FALSE:
            return []
        rest, varying = split_trigger(self._with_signals(trigger), lambda timer: timer.instants is None)
        mixed, constant = split_trigger(rest, lambda _: True)
        code = self._if_terms(varying, code, at, on_entry=on_entry)
        if mixed != e.TRUE:
            helpers = {timer: self._helper_signal(timer) for timer in timers_in(mixed)}
            test: Code = []
            for timer, signal in helpers.items():
                test += self._if_terms([e.Status(timer)], [s.Emit(signal.name, location=at)], at, on_entry=on_entry)
            mixed = replace_timers(mixed, lambda timer: e.Status(helpers[timer]))
            test += present(spell_event(mixed, self._names), code, at=at)
            code = with_signals([declaration(signal, self._names) for signal in helpers.values()], test)
        return self._if_terms(constant, code, at, on_entry=on_entry)

    def _helper_signal(self, timer: Timer) -> Signal:
        state = self._owners[timer]
        role = f"{timer.name} holds in '{state.path}'"
        return Signal(self._names.helper(state, "due"), location=timer.location, role=role)

    def _if_terms(self, terms: list[e.Expr], code: Code, at: Location, *, on_entry: bool) -> Code:
        """The code under a test of each term, which is a timer or its negation."""
        for term in reversed(terms):
            (timer,) = timers_in(term)
            test = self.clocks[self._owners[timer]].test(timer, on_entry=on_entry)
            test = e.negation(test) if isinstance(term, e.Not) else test
            code = self._step(None, if_then(spell(test, self._names), code, at), [test], None)
        return code

    def _step(self, source: Effect | Action | None, step: Step, data: Sequence[e.Expr], adapt: Adapter | None) -> Code:
        """The code for a statement that evaluates `data`."""
        parts = [part for expr in data for part in e.walk(expr)] if self._has_activities else []
        signals = list(dict.fromkeys([self._names(part.signal) for part in parts if isinstance(part, e.Pre)]))
        if signals:
            step = with_leaves(step, self._read_copy)
        code: Code = adapt(source, step) if adapt and source else [step]
        at = step.location
        for signal in reversed(signals):
            copy = self._copies[signal]
            setting = present(s.Probe("pre", signal), [s.Assign(copy, s.Value(value=True, type=BOOLEAN))], at=at)
            declared = s.Declaration(copy, BOOLEAN, s.Value(value=False, type=BOOLEAN), role="", location=at)
            code = with_variables([declared], setting + code)
        return code

    def _read_copy(self, leaf: s.Expression) -> s.Expression:
        if not (isinstance(leaf, s.Probe) and leaf.kind == "pre"):
            return leaf
        if leaf.name not in self._copies:
            self._copies[leaf.name] = self._names.data.fresh(f"in_{leaf.name.removesuffix('_active')}")
        return s.Name(self._copies[leaf.name])
