"""The ages of states in the Esterel of a chart, and what `after` and `every` become.

A state with timers has a variable for its age, which stops at the greatest limit, and a phase for each length of
`every`. They advance in each later instant in which the state is resumed.

    if S_age < 30 then S_age := S_age + 1 end;          after(30) is `S_age >= 30`
    if S_phase < 4 then S_phase := S_phase + 1 else S_phase := 0 end      every(5) is `S_phase = 0`

A state without regions or a body is one thread, and reads its variables. A macrostate has a thread that owns them, and
emits a signal for each constant term that holds. If a limit is not constant, it emits the age too.
"""

from __future__ import annotations

from syncharts.translator.chart.elements import Chart, State, Timer
from syncharts.translator.data import expressions as e
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, TYPES, UINT32
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.spelling import spell
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.to_esterel.naming import Names
from syncharts.translator.to_esterel.phrases import Code, declaration, every_instant, if_then, number, with_variables


class Clock:
    """The variables and signals that keep the time of one state."""

    def __init__(self, state: State, names: Names) -> None:
        self._names, self._at = names, state.location
        self._is_threaded = bool(state.regions or state.body)
        timers = counted_timers(state)
        afters = [timer for timer in timers if timer.kind == "after" or timer.instants == 1]
        varying = [timer for timer in afters if timer.instants is None]
        self._type = UINT32 if any(timer.limit.type == UINT32 for timer in varying) else INTEGER
        self._age = self._variable(state, "age", self._type) if afters else None
        self._greatest: e.Expr | None = max(afters, key=lambda timer: timer.instants or 0).limit if afters else None
        if varying:
            self._greatest = e.Literal(TYPES[self._type].values[-1], self._type)
        self._phases: dict[int | None, tuple[Variable, e.Expr]] = {}
        for timer in timers:
            if timer.kind == "every" and timer.instants != 1 and timer.instants not in self._phases:
                self._phases[timer.instants] = self._variable(state, "phase", INTEGER), timer.limit

        self._signals: dict[tuple[str, int | None], tuple[Signal, Timer]] = {}
        for timer in timers if self._is_threaded else ():
            if _key(timer) not in self._signals:
                name = names.helper(state, f"{timer.kind}_{timer.instants}" if timer.instants else "time")
                role = f"{timer.name} holds in '{state.path}'" if timer.instants else ""
                signal = Signal(name, None if timer.instants else self._type, location=timer.location, role=role)
                self._signals[_key(timer)] = signal, timer

    def _variable(self, state: State, purpose: str, type_name: str) -> Variable:
        return Variable(self._names.helper(state, purpose), type_name, e.Literal(0, INTEGER), self._at, role="")

    def signal(self, timer: Timer) -> Signal | None:
        """The signal that is present when the term holds. None if the term is a test of data."""
        return self._signals[_key(timer)][0] if self._is_threaded and timer.instants else None

    def test(self, timer: Timer, *, on_entry: bool) -> e.Expr:
        """A term without a signal, as a data expression. `on_entry`, its limit is not constant."""
        if on_entry:
            return e.Binary("<=", timer.limit, e.Literal(0, INTEGER), BOOLEAN)
        if not self._is_threaded:
            return self._reads_variables(timer)
        return self._reached(e.Value(self._signals["after", None][0], self._type), timer)

    def _reads_variables(self, timer: Timer) -> e.Expr:
        if self._age and (timer.kind == "after" or timer.instants == 1):
            return self._reached(e.Read(self._age), timer)
        return e.Binary("=", e.Read(self._phases[timer.instants][0]), e.Literal(0, INTEGER), BOOLEAN)

    def _reached(self, age: e.Expr, timer: Timer) -> e.Expr:
        limit = timer.limit
        if self._type == UINT32 and timer.instants is None and TYPES[limit.type].signed:
            limit = e.Convert(e.Binary("max", limit, e.Literal(0, INTEGER), INTEGER), UINT32)
        return e.Binary(">=", age, limit, BOOLEAN)

    def variables(self) -> list[s.Declaration]:
        ages = [self._age] if self._age else []
        return [declaration(item, self._names) for item in [*ages, *[phase for phase, _ in self._phases.values()]]]

    def signals(self) -> list[s.Declaration]:
        return [declaration(signal, self._names) for signal, _ in self._signals.values()]

    def advance(self) -> Code:
        """The code that starts each later instant."""
        code: Code = []
        if self._age and self._greatest:
            code.append(self._count(self._age, spell(self._greatest, self._names), []))
        for instants, (phase, limit) in self._phases.items():
            last = s.Operation("-", [spell(limit, self._names), number(1)])
            last_value = number(instants - 1) if instants and isinstance(limit, e.Literal) else last
            code.append(self._count(phase, last_value, [s.Assign(phase.name, number(0), location=self._at)]))
        return code

    def _count(self, counter: Variable, last: s.Expression, otherwise: Code) -> s.Statement:
        at, value = self._at, s.Name(counter.name)
        step = s.Assign(counter.name, s.Operation("+", [value, number(1)], location=at), location=at)
        return if_then(s.Operation("<", [value, last], location=at), [step], at, otherwise)

    def thread(self) -> Code:
        """The thread of a macrostate that keeps its time."""
        code = self.advance()
        for signal, timer in self._signals.values():
            at = timer.location
            if self._age and signal.type:
                code.append(s.Emit(signal.name, s.Name(self._age.name), location=at))
                continue
            holds = spell(self._reads_variables(timer), self._names)
            code.append(if_then(holds, [s.Emit(signal.name, location=at)], at))
        return [s.Section(sequence(with_variables(self.variables(), every_instant([], code, self._at))), "time")]


def clocks_of(chart: Chart, names: Names) -> dict[State, Clock]:
    return {state: Clock(state, names) for state in chart.states if counted_timers(state)}


def counted_timers(state: State) -> list[Timer]:
    """The terms that need a clock."""
    return [timer for timer in state.timers if timer.instants != 1 or counts_first_instant(state)]


def counts_first_instant(state: State) -> bool:
    """Whether `after(1)` reads the age. As a rule it need not, since the first instant has other code than the rest.

    That does not serve a state that may start at any age, and it would hide a term whose limit is not constant.
    """
    return is_postponable(state) or any(timer.instants is None for timer in state.timers)


def is_postponable(state: State) -> bool:
    """Whether an immediate suspension can delay the start of the state, and anything depends on that start."""
    starts = state.regions or state.body or state.entry or state.during or state.exit
    return bool(state.suspension and state.suspension.immediate and starts)


def _key(timer: Timer) -> tuple[str, int | None]:
    return "after" if timer.instants == 1 else timer.kind, timer.instants
