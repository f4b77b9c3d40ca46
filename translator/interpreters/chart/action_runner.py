"""Evaluates triggers and guards and runs effects for reaction.py, and records what waits and what can be emitted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import assert_never

from syncharts.translator.chart.elements import Action, Timer, Transition
from syncharts.translator.chart.timers import split_trigger, timer_of, timers_in
from syncharts.translator.data.actions import Assign, Call, Effect, Emit
from syncharts.translator.data.evaluation import Statuses, judge, values_read
from syncharts.translator.data.expressions import Expr, Status, walk
from syncharts.translator.interpreters.chart.ages import TimedStatuses, constant_term_holds
from syncharts.translator.interpreters.chart.configuration import ChartMemory, SignalScope
from syncharts.translator.interpreters.chart.visits import Control, Visit, as_possible
from syncharts.translator.interpreters.constructive.access_order import PendingAccesses
from syncharts.translator.interpreters.constructive.effect_order import Position
from syncharts.translator.interpreters.constructive.environment import Incarnation
from syncharts.translator.interpreters.constructive.machine import Reaction
from syncharts.translator.interpreters.constructive.waits import Wait, not_constructive
from syncharts.translator.kernel.accesses import Access, accesses, reads_in
from syncharts.translator.kernel.statements import expressions
from syncharts.translator.support.diagnostics import Location


class ActionRunner:
    """Runs actions where control is sure. Elsewhere it only records their emissions, which is the Can set of one pass.

    A pass follows the written order. So `pending`, the accesses to shared variables that it has met and not made, are
    those that the next access may have to wait for.

    The order of host calls depends on how soon a signal is found absent. For it to be Esterel's order, the runner
    `over_approximates` at first: past an undecided test, counts, ages and history may go either way, as data does in
    Esterel. That is turned off once it gets the instant no further.
    """

    def __init__(self, store: ChartMemory) -> None:
        self._store = store
        self._gate = store.gate
        self._gate.reset()
        self.over_approximates = store.has_procedures
        self._emitters: dict[Incarnation, list[Emit]] = {}
        self._unknown: list[Incarnation] = []
        self._open: list[Incarnation] = []
        self._waits: list[Wait] = []
        self.pending = PendingAccesses()

    def end_pass(self) -> None:
        """Closes the signals that nothing can emit any more. Raises ReactionError if another pass would be in vain."""
        closable = [asked for asked in self._unknown + self._open if asked not in self._emitters]
        if not self._gate.end_sweep(stuck=not closable and all(asked.status is None for asked in self._unknown)):
            if not self.over_approximates:
                raise not_constructive(self._waits, self._emitters)
            self.over_approximates = False
        for incarnation in closable:
            incarnation.close()
        self._emitters, self._unknown, self._open, self._waits = {}, [], [], []
        self.pending = PendingAccesses()

    def triggered(
        self, trigger: Expr, location: Location, scope: SignalScope, control: Control, timed: Statuses | None = None
    ) -> bool | None:
        """The trigger in three values. If it is unknown, the signals that it waits for are recorded."""
        verdict = judge(trigger, timed or scope)
        if verdict is None:
            tested = [
                scope.find(part.signal) for part in walk(trigger) if isinstance(part, Status) and not timer_of(part)
            ]
            unknown = [incarnation for incarnation in tested if incarnation.status is None]
            self._unknown += unknown
            if control.sure and unknown:
                self._wait(Wait(location, unknown))
        return verdict

    def holds(self, item: Action | Transition, visit: Visit, control: Control) -> bool | None:
        """Trigger and guard, in three values. A guard is unknown until control surely reaches it with its values."""
        verdict: bool | None = True
        if item.trigger and visit.config.state.timers:
            verdict = self._timed(item.trigger, item.location, visit, control)
        elif item.trigger:
            verdict = self.triggered(item.trigger, item.location, visit.scope, control)
        if verdict is False or item.guard is None:
            return verdict
        due = control.sure and verdict is True
        if item not in visit.verdicts and self._can_evaluate(item.guard, item.location, visit.scope, due=due):
            visit.verdicts[item] = self._store.evaluator.holds(item.guard, visit.scope)
        return visit.verdicts.get(item)

    def _timed(self, trigger: Expr, location: Location, visit: Visit, control: Control) -> bool | None:
        """A trigger that may have timers, evaluated in the order that chart/timers.py gives."""
        first, terms = split_trigger(trigger, lambda timer: timer.instants is None)
        statuses = TimedStatuses(visit.scope, {})
        verdict: bool | None = True
        for part in [first, *terms]:
            for timer in timers_in(part):
                statuses.timers[timer] = self._term(timer, visit, due=control.sure and verdict is True)
            outcome = self.triggered(part, location, visit.scope, control, statuses)
            if outcome is False:
                return False
            verdict = verdict and outcome
        return verdict

    def _term(self, timer: Timer, visit: Visit, *, due: bool) -> bool | None:
        config = visit.config
        if timer.instants is not None:
            # In Esterel a macrostate's terms are signals, and those of any other state are tests of data.
            is_evaluated = visit.is_sure if config.state.regions or config.state.body else due
            if self.over_approximates and config.entered and not is_evaluated:
                return None
            return constant_term_holds(timer, timer.instants, config.age)
        if timer not in visit.verdicts and self._can_evaluate(timer.limit, timer.location, visit.scope, due=due):
            visit.verdicts[timer] = config.age >= self._store.evaluator.evaluate(timer.limit, visit.scope)
        return visit.verdicts.get(timer)

    def _can_evaluate(self, test: Expr, location: Location, scope: SignalScope, *, due: bool) -> bool:
        """Whether a data test that control is `due` to make can be made now. If not, its reads stay pending."""
        reads = reads_in([test], location) if self._store.has_shared else []
        if due and self._readable([test], location, scope) and self._has_turn(reads):
            return True
        self.pending.add(reads)
        return False

    def run(self, actions: list[Action], visit: Visit, control: Control, at: Position) -> Control:
        """Runs each action that holds, in order, and gives the control after them."""
        for action in actions:
            verdict = self.holds(action, visit, control)
            if verdict is not False:
                control = self.effects(action, visit, control if verdict else as_possible(control), at)
        return control

    def effects(self, item: Action | Transition, visit: Visit, control: Control, at: Position) -> Control:
        """Runs the effects that have not run in an earlier pass. From the first that must wait, control is not sure."""
        for place in range(visit.effects_run.get(item, 0), len(item.effects)):
            effect = item.effects[place]
            shared = accesses(effect) if self._store.has_shared else []
            if control.sure and self._is_due(effect, shared, visit.scope):
                self._perform(effect, visit.scope, at)
                visit.effects_run[item] = place + 1
                continue
            control = as_possible(control)
            self.pending.add(shared)
            if isinstance(effect, Emit):
                self._emitters.setdefault(visit.scope.find(effect.signal), []).append(effect)
        return control

    def record_can(self, body: Reaction, control: Control) -> frozenset[int]:
        """Records what an unfinished Esterel body can emit and waits for, and gives its possible completion codes."""
        can = body.can()
        self.pending.add(can.accesses)
        for incarnation, emitters in can.emitters.items():
            self._emitters.setdefault(incarnation, []).extend(emitters)
        for incarnation in can.asked:
            (self._unknown if incarnation.status is None else self._open).append(incarnation)
        if control.sure:
            self._waits += body.waits()
        return can.codes

    def _wait(self, wait: Wait) -> None:
        self._waits.append(wait)
        self._gate.behind = True

    def _has_turn(self, shared: list[Access]) -> bool:
        """Whether no earlier access can still conflict with these. If one can, sure control waits here."""
        conflict = self.pending.conflict(shared) if shared else None
        if conflict:
            self._wait(Wait(conflict.waiting.location, [], on_data=True, conflict=conflict))
        return conflict is None

    def _is_due(self, effect: Effect, shared: list[Access], scope: SignalScope) -> bool:
        return (
            self._readable(expressions(effect), effect.location, scope)
            and self._has_turn(shared)
            and (not isinstance(effect, Call) or self._gate.admits())
        )

    def _readable(self, exprs: Sequence[Expr], location: Location, scope: SignalScope) -> bool:
        """Whether the signal values that the expressions name are final. If not, sure control waits here."""
        still_open = [found for found in map(scope.find, values_read(exprs)) if not found.closed] if exprs else []
        if still_open:
            self._open += still_open
            self._wait(Wait(location, still_open, on_data=True))
        return not still_open

    def _perform(self, effect: Effect, scope: SignalScope, at: Position) -> None:
        evaluator, variables = self._store.evaluator, self._store.variables
        match effect:
            case Emit():
                value = evaluator.evaluate(effect.value, scope) if effect.value else None
                scope.find(effect.signal).emit(value, evaluator, effect.location, at)
            case Assign():
                variables[effect.variable] = evaluator.evaluate(effect.value, scope)
            case Call():
                results = evaluator.call(effect.procedure, evaluator.arguments(effect, scope), effect.location)
                variables.update(zip(effect.references, results, strict=True))
            case _:
                assert_never(effect)
