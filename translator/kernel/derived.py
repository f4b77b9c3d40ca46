"""Expansion of the derived temporal statements (`await`, `abort`, `every`, ...) into kernel statements.

expansion.py calls these with parts that are expanded already. Each docstring shows before => after. No part is ever
copied, so labels and catches stay unique. A counted case `n S` is tested as `present S then` one step of a Counter,
which is declared around the statement.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from syncharts.translator.data.actions import Emit
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.data.expressions import FALSE, TRUE, Binary, Expr, Literal, Pre, PreValue, Read
from syncharts.translator.data.objects import Signal
from syncharts.translator.kernel.building import handled, if_data, if_signal, nothing, sequence
from syncharts.translator.kernel.counters import Counter, Counters
from syncharts.translator.kernel.statements import (
    Choice,
    Exit,
    GotoPause,
    Label,
    Loop,
    Pause,
    Statement,
    Suspend,
    Test,
    Trap,
    TrapName,
    Watch,
    WeakWatch,
)
from syncharts.translator.support.diagnostics import Location


@dataclass(slots=True)
class DelayCase:
    """A resolved delay and what follows it. `count` is None where one event is enough."""

    event: Expr
    immediate: bool
    count: Expr | None
    location: Location
    handler: Statement | None = None


class _Cases:
    """The tests of a case list, each of which exits a trap, and the traps and handlers around them."""

    def __init__(self, cases: list[DelayCase], name: str, at: Location) -> None:
        self._at = at
        self._done = TrapName(name, at)
        self._handlers: list[tuple[TrapName, Statement]] = []
        self._tests: list[tuple[DelayCase, TrapName, Counter | None]] = []
        for case in cases:
            trap = self._done
            if case.handler is not None:
                trap = TrapName(f"{name}_case", case.location)
                self._handlers.append((trap, case.handler))
            self._tests.append((case, trap, None if case.count is None else Counter(case.count, case.location)))
        self.counters = [counter for _, _, counter in self._tests if counter]

    def first(self) -> Statement:
        """The tests of the starting instant."""
        tests = [
            Test(case.event, on_data=False, body=Exit(trap, case.location), location=case.location)
            for case, trap, _ in self._tests
            if case.immediate
        ]
        return Choice(tests, nothing()) if tests else nothing()

    def later(self) -> Statement:
        """The tests of any other instant. After a count that has not elapsed, the next cases are still tried."""
        groups: list[list[Test]] = [[]]
        for case, trap, counter in self._tests:
            leave = Exit(trap, case.location)
            body = counter.step(leave) if counter else leave
            groups[-1].append(Test(case.event, on_data=False, body=body, location=case.location))
            if counter:
                groups.append([])
        return sequence([Choice(tests, nothing()) for tests in groups if tests])

    def around(self, body: Statement) -> Statement:
        """The body, within the traps of the cases and followed by their handlers."""
        return handled(self._done, body, self._handlers, self._at)


class Deriver:
    """Builds derived statements. `state` is the chart state in which new labels lie, and `labels` counts them."""

    def __init__(self) -> None:
        self.state: int | None = None
        self.labels = 0
        self.counters = Counters()

    def label(self, at: Location) -> Label:
        self.labels += 1
        return Label(None, at, self.state)

    def pause(self, at: Location) -> Pause:
        return Pause(self.label(at))

    def halt(self, at: Location) -> Statement:
        """halt => loop pause end"""
        return Loop(self.pause(at), at)

    def sustain(self, emission: Emit, at: Location) -> Statement:
        """sustain S => loop emit S; pause end"""
        return Loop(sequence([emission, self.pause(at)]), at)

    def await_(self, cases: list[DelayCase], at: Location) -> Statement:
        """await tick        => pause
        await S           => trap T in loop pause; present S then exit T end end end
        await immediate S => trap T in loop present S then exit T end; pause end end
        """
        only = cases[0]
        if len(cases) == 1 and only.handler is not None:
            return sequence([self.await_([replace(only, handler=None)], at), only.handler])
        if len(cases) == 1 and only.event == TRUE and not only.immediate and only.count is None:
            return self.pause(at)
        tests = _Cases(cases, "Await", at)
        if all(case.immediate for case in cases):
            return tests.around(Loop(sequence([tests.first(), self.pause(at)]), at))
        waiting = sequence([tests.first(), Loop(sequence([self.pause(at), tests.later()]), at)])
        return tests.around(self.counters.declare(tests.counters, waiting))

    def abort(self, body: Statement, cases: list[DelayCase], at: Location, *, weak: bool = False) -> Statement:
        """abort p when S      => trap T in p, watched by `present S then exit T end`, end
        weak abort p when S => the same with a weak watcher, whose exit wins over the termination of p

        An immediate case is also tested before p, or in a weak abortion beside its first instant.
        """
        tests = _Cases(cases, "Abort", at)
        if weak:
            watched: Statement = WeakWatch(tests.first(), tests.later(), body, at)
        else:
            watched = sequence([tests.first(), Watch(tests.later(), body, at)])
        return tests.around(self.counters.declare(tests.counters, watched))

    def loop_each(self, body: Statement, each: DelayCase, at: Location, *, instantaneous: bool) -> Statement:
        """loop p each d => loop abort p; halt when d end
        or, where p cannot take time, loop p; await d end
        """
        if instantaneous and _is_fixed(each):
            return Loop(sequence([body, self.await_([each], at)]), at)
        return Loop(self.abort(sequence([body, self.halt(at)]), [each], at), at)

    def every(self, case: DelayCase, body: Statement, at: Location, *, instantaneous: bool) -> Statement:
        """every S do p end => gotopause L; loop abort p; loop L: pause end when S end

        Waiting for the first S is just like waiting for the next one, so the two share their label.
        Where p cannot take time:  every d do p end           => loop await d; p end
                                   every immediate S do p end => loop present S then p end; pause end
        Otherwise, with a count:   every d do p end           => await d; loop p each d
        """
        if instantaneous and case.immediate:
            return Loop(sequence([if_signal(case.event, body, nothing(), case.location), self.pause(at)]), at)
        if instantaneous and _is_fixed(case):
            return Loop(sequence([self.await_([case], at), body]), at)
        if case.count is not None:
            return sequence([self.await_([case], at), self.loop_each(body, case, at, instantaneous=False)])
        idle = self.pause(at)
        start: Statement = GotoPause(idle.label, at)
        if case.immediate:
            start = if_signal(case.event, nothing(), start, case.location)
        restarted = self.abort(sequence([body, Loop(idle, at)]), [replace(case, immediate=False)], at)
        return sequence([start, Loop(restarted, at)])

    def repeat(self, times: Expr, body: Statement, at: Location, *, positive: bool) -> Statement:
        """positive repeat n times p end => var count in trap T in loop p; one step of count, or exit T end end end

        Without `positive`, the loop is inside `if n > 0`, unless n is a positive constant.
        """
        done = TrapName("Repeat", at)
        known = int(times.value) if isinstance(times, Literal) else None
        counter = Counter(times, at) if known is None or known > 1 else None
        step = counter.step(Exit(done, at)) if counter else Exit(done, at)
        loop: Statement = Trap([done], Loop(sequence([body, step]), at))
        if not positive and (known is None or known < 1):
            runs = Binary(">", Read(counter.variable), Literal(0, INTEGER), BOOLEAN, at) if counter else FALSE
            loop = if_data(runs, loop, nothing(), at)
        return self.counters.declare([counter] if counter else [], loop)

    def suspend(self, body: Statement, case: DelayCase, at: Location) -> Statement:
        """suspend p when immediate S => suspend present S then pause end; p when S"""
        if case.immediate:
            body = sequence([if_signal(case.event, self.pause(at), nothing(), case.location), body])
        return Suspend(body, case.event, weak=False, location=at)

    def weak_suspend(self, body: Statement, case: DelayCase, at: Location) -> Statement:
        """Closes the weak suspension that was opened in `counters`. A frozen first instant is made again:

        weak suspend p when immediate S =>
          trap Done in loop trap Again in [weak suspend p when S, with S at its start exiting Again]; exit Done end;
          pause end end
        """
        suspension = self.counters.close_weak_suspension(Suspend(body, case.event, weak=True, location=at))
        if not case.immediate:
            return suspension
        done, again = TrapName("Suspend", at), TrapName("Again", at)
        first = if_signal(case.event, Exit(again, at), nothing(), case.location)
        attempt = Trap([again], sequence([WeakWatch(first, nothing(), suspension, at), Exit(done, at)]))
        return Trap([done], Loop(sequence([attempt, self.pause(at)]), at))


def _is_fixed(case: DelayCase) -> bool:
    """Whether it makes no difference when the count is evaluated."""
    return case.count is None or isinstance(case.count, Literal)


def delayed_emissions(body: Statement, delayed: list[tuple[Signal, Signal]]) -> Statement:
    """emit next S(v) => emit next_S(v), and the scope of S is watched by
    `present pre(next_S) then emit S(pre(?next_S)) end`. Each pair is an S and its next_S.
    """
    relays = []
    for signal, early in delayed:
        emission = Emit(signal, PreValue(early, early.type) if early.type else None, early.location)
        relays.append(if_signal(Pre(early), emission, nothing(), early.location))
    return Watch(sequence(relays), body, delayed[0][1].location)
