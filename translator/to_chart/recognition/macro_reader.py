"""Reads a state with regions or a body, or the chart's root. It undoes to_esterel/macro_states.py."""

from __future__ import annotations

from itertools import takewhile

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.fragments import parse_trigger
from syncharts.translator.support.diagnostics import NOWHERE, ModelError
from syncharts.translator.to_chart.recognition.early_emissions import EarlyEmissions
from syncharts.translator.to_chart.recognition.inside_reader import InsideReader, ReadRegion
from syncharts.translator.to_chart.recognition.instants import INSIDE, Instants, divide, steps_of
from syncharts.translator.to_chart.recognition.patterns import (
    all_statements,
    is_action,
    is_instantaneous,
    jumps_in,
    junction,
    leaves,
    listed,
    operands,
    plain,
    unhelped,
)
from syncharts.translator.to_chart.recognition.reading_state import Reading
from syncharts.translator.to_chart.recognition.routes import Router
from syncharts.translator.to_chart.recognition.simple_reader import arrows_of, offer_counters, own_variables
from syncharts.translator.to_chart.recognition.sketches import (
    ArrowSketch,
    Code,
    Condition,
    Go,
    Helped,
    Item,
    Mark,
    Other,
    Sketch,
    UnknownShapeError,
    When,
)
from syncharts.translator.to_chart.recognition.thread_form import ThreadForm, served_tests, thread_form
from syncharts.translator.to_chart.structural.expression_trees import TICK
from syncharts.translator.to_esterel.annotations import TRANSITION_HEADS


class MacroReader:
    """Fills in one state. The root has no `router`."""

    def __init__(self, state: Sketch, reading: Reading, router: Router | None, read_region: ReadRegion) -> None:
        self._state, self._reading, self._reader = state, reading, reading.reader
        self._is_root, self._router = router is None, router or Router(reading, state.name)
        self._inside = InsideReader(state, reading, read_region, is_root=self._is_root)
        self._first: list[Item] = []
        self._later: list[Item] = []
        self._exit: list[Item] | None = None
        self._terminate: list[Item] = []
        self._escapes: dict[str, list[Item]] = {}

    def read(self, code: Code) -> None:
        state, reading = self._state, self._reading
        code = self._after_bypass(code)
        match code:
            case [s.Local("var", variables, body)] if not reading.is_opaque(code):
                offer_counters(variables, code, reading)
                code = listed(body)
            case _:
                variables = []
        if form := thread_form(code, reading, is_root=self._is_root):
            self._read_threads(form)
        else:
            self._read_abortion(code)
        state.variables += [one for one in own_variables(variables, reading) if one.name not in self._inside.of_run]
        others = [*self._escapes.values(), *filter(None, [self._terminate])]
        own = {declared.name for declared in state.variables}
        instants = Instants(self._first, self._later, state.said, own, reading.escapes, self._exit, others)
        division = divide(instants, reading)
        if division.entry or division.during or (self._is_root and (division.leavings or others)):
            raise UnknownShapeError
        state.exit, state.arrows = steps_of(division.exit), arrows_of(division, self._router)
        for (trap, items), rest in zip(self._escapes.items(), division.others, strict=False):
            reading.routes[trap] = self._router.route(rest)
            reading.routes[trap].said = items[0].said
        if items := self._terminate:
            route = self._router.route(division.others[-1])
            state.arrows.append(ArrowSketch(Condition(), route, "terminate", immediate=True, said=items[0].said))

    def _plain(self, code: Code) -> list[Item]:
        return plain(self._reader.items(code))

    def _after_bypass(self, code: Code) -> Code:
        """Reads the strong transitions that are tested before the state starts."""
        length = next((n for n in range(len(code)) if not self._is_step(code[n : n + 1])), 0)
        if not self._is_root and jumps_in(code[:length]):
            self._first, code = self._plain(code[:length]), code[length:]
        self._first.append(INSIDE)
        return code

    def _is_step(self, code: Code) -> bool:
        if not is_instantaneous(code[0]) or self._reading.is_opaque(code):
            return False
        return not any(isinstance(item, Other) for item in self._reader.items(code))

    def _note_exit(self, code: Code) -> None:
        """Notes the exit actions, from the code for when an enclosing state is left or the chart ends."""
        self._exit = [item for item in plain(unhelped(self._reader.items(code))) if is_action(item)]

    # The form with abortions

    def _read_abortion(self, code: Code) -> None:
        code = self._before_ending(code)
        cases: dict[bool, list[s.Case]] = {False: [], True: []}
        for weak in cases:
            match code:
                case [s.Abort(body, listed_cases, is_weak)] if is_weak == weak and self._are_transitions(code):
                    cases[weak], code = listed_cases, listed(body)
        match code:
            case [s.Suspend(body, s.Delay(event, _, None) as delay, False)] if not (
                self._reader.is_control(event) or self._reading.is_opaque(code)
            ):
                self._state.suspension, code = delay, listed(body)
        self._inside.read(code)
        for weak, listed_cases in cases.items():
            self._later += [INSIDE] * weak
            for case in listed_cases:
                self._read_case(case, weak=weak)

    def _are_transitions(self, code: Code) -> bool:
        cases = code[0].cases if isinstance(code[0], s.Abort) else []
        return not self._reading.is_opaque(code) and all(
            self._reader.is_control(case.delay.event) or leaves(self._plain(listed(case.body))) for case in cases
        )

    def _read_case(self, case: s.Case, *, weak: bool) -> None:
        delay = case.delay
        if self._reader.is_control(delay.event):
            self._note_exit(listed(case.body))
            return
        triggers = [] if delay.event == TICK else operands("and", delay.event)
        test = When(Condition(triggers, [], delay.count), self._plain(listed(case.body)), at=case.location)
        self._later.append(test)
        if delay.immediate:
            self._first.insert(len(self._first) - (not weak), test)

    def _before_ending(self, code: Code) -> Code:
        """Reads what follows the inside: a terminate transition, or exit actions."""
        start = len(code)
        while start and self._is_ending_step(code[start - 1], is_last=start == len(code)):
            start -= 1
        if any(self._reading.is_body([part]) for part in code):
            start = self._end_of_body(code, start)
        elif self._is_root and not start:
            return code
        ending = self._reader.items(code[start:])
        if leaves(ending):
            self._terminate = plain(ending)
        elif all(map(is_action, plain(ending))):
            self._exit = plain(ending) or None
            start += 0 if self._exit else len(ending)
        else:
            raise UnknownShapeError
        # What ends the reaction of a region with a final state stands after it.
        return code[:start]

    def _is_ending_step(self, statement: s.Statement, *, is_last: bool) -> bool:
        if isinstance(statement, (s.Exit, s.GotoPause)):
            return is_last and not self._is_root
        return self._is_step([statement]) and not jumps_in([statement])

    def _end_of_body(self, code: Code, earliest: int) -> int:
        """Where a body ends that may end in effects itself."""
        for place in range(earliest, len(code)):
            if any(said.head in TRANSITION_HEADS for said in self._reading.comments.above(code[place].location)):
                return place
        if self._is_root or isinstance(code[earliest - 1], s.Halt):
            told = sum(1 for said in self._state.said if said.head == "exit")
            return earliest if told or not self._is_root else len(code)
        items = [self._reader.items([part])[0] for part in code[earliest:]]
        return len(code) - len(list(takewhile(lambda item: isinstance(item, (Go, Mark)), reversed(items))))

    # The form with a thread of tests

    def _read_threads(self, form: ThreadForm) -> None:
        state, reader = self._state, self._reader
        state.threaded = True
        state.decisive |= any(map(_has_exits_beside_escape, form.tests))
        state.has_barrier = any(_is_barrier(part, form.signals) for part in all_statements(form.tests))
        self._read_clock(form.clock)
        reader.note_relays([*form.strong, *form.tests], set(form.signals))
        reader.note_accesses(served_tests(form.server), set(form.signals))
        ends = form.catches
        inside, frozen, last_exit = self._unwrapped(form.inside, set(ends))
        tested = {part.trap for part in all_statements([*form.strong, *form.tests]) if isinstance(part, s.Exit)}
        bodies: dict[str, list[Item]] = {}
        for trap, code in ends.items():
            if s.Halt() in code or (self._is_root and trap == last_exit):
                self._note_exit(code)
            else:
                bodies[trap] = plain(self._started(code))
        if form.unreached:
            self._note_exit(form.unreached)
        self._terminate = bodies.get(last_exit, [])
        self._escapes = {trap: body for trap, body in bodies.items() if trap not in tested and trap != last_exit}
        self._reading.escapes.update(self._escapes)
        self._inside.read(inside)

        first, later = (unhelped(reader.items(code)) for code in _instants_of(form.tests))
        for_inner = {reader.passed_on.get(signal) for signal in form.signals}
        for item in later:
            if isinstance(item, Mark) and item.name not in form.signals:
                is_activity = item.name in reader.activities or item.name in reader.passed_on
                state.activity = state.activity or item.name * (is_activity and item.name not in for_inner)
        strong = unhelped(reader.items(_instants_of(form.strong)[1]))
        later = self._with_inside(strong + later, form.signals[:1], frozen)
        self._first += _with_bodies(first, bodies)
        self._later = _with_bodies(later, bodies)

    def _started(self, code: Code) -> list[Item]:
        """The items of a transition, whose exit actions may wait for the state to have started."""
        items = self._reader.items(code)
        tests: list[Item] = [item for item in items if isinstance(item, Helped)]
        early = EarlyEmissions(tests[:1])
        items = early.in_body(items)
        self._reading.stand_ins |= early.stand_ins
        if not items or not isinstance(items[0], Helped):
            return items
        self._exit = plain(items[0].body)
        return [Mark(said=items[0].said), *unhelped(items)]

    def _read_clock(self, thread: Code) -> None:
        for scope in thread:
            assert isinstance(scope, s.Local)
            self._reader.counters.update(declared.name for declared in scope.declarations)
            for statement in _instants_of(listed(scope.body))[1]:
                clock = self._state.clock
                if not self._reader.ageing(statement, scope.declarations, clock):
                    self._reader.time_signal(statement, clock)

    def _unwrapped(self, code: Code, traps: set[str]) -> tuple[Code, s.Expression | None, str]:
        """The inside without what the form adds. Also when it is frozen, and the trap that it exits at its end."""
        is_control, frozen, last_exit = self._reader.is_control, None, ""
        match code:
            case [s.Present([s.Branch(event, s.Await([s.Case(s.Delay(run), None)]))], None), *rest] if is_control(run):
                self._state.suspension, code = s.Delay(event, immediate=True), rest
        match code:
            case [s.Parallel([s.Emit(started, None, "sustain"), inside])] if started in self._reader.controls:
                code = listed(inside)
        match code:
            case [*rest, s.Exit(trap)] if trap in traps:
                code, last_exit = rest, trap
        match code:
            case [*rest, s.Emit(finished)] if last_exit and finished in self._reader.controls:
                code = rest
        match code:
            case [s.Suspend(body, s.Delay(event, False, None), False)] if not self._reading.is_opaque(code):
                code, frozen = listed(body), self._reader.expression(event)
        return code, frozen, last_exit

    def _with_inside(self, later: list[Item], first_signal: list[str], frozen: s.Expression | None) -> list[Item]:
        """The tests with INSIDE after the strong ones, which come before `run` or else freeze the inside."""
        run = [Mark(name) for name in first_signal]
        tests = [item for item in later if isinstance(item, When) and leaves(item.body)]
        causes = [cause for cause in operands("or", frozen) if not self._reader.is_control(cause)] if frozen else []
        if not causes and not any(mark in test.body for test in tests for mark in run):
            for place, item in enumerate(later):
                if isinstance(item, When) and not leaves(item.body) and item.otherwise == run:
                    delay = self._state.suspension or s.Delay(junction("and", item.condition.triggers))
                    self._state.suspension = delay
                elif [item] != run:
                    continue
                return [*later[:place], INSIDE, Mark(said=item.said), *later[place + 1 :]]
        kept, strong = self._told_causes(), 0
        for place, item in enumerate(later, 1):
            if isinstance(item, Mark):
                continue
            condition = item.condition if isinstance(item, When) and leaves(item.body) else Condition()
            own = operands("or", junction("and", condition.triggers))
            is_test = isinstance(item, Go) or item in tests
            fits = causes[: len(own)] == own and len(causes) - len(own) >= kept
            if not is_test or not fits or condition.guards or condition.count:
                break
            causes, strong = causes[len(own) :], place
        if causes:
            self._state.suspension = s.Delay(junction("or", causes))
        return [*later[:strong], INSIDE, *later[strong:]]

    def _told_causes(self) -> int:
        """How many operands the `or` has that a comment gives as the suspension."""
        for said in self._state.said:
            if said.head == "suspend":
                try:
                    return len(operands("or", parse_trigger(said.value, NOWHERE)))
                except ModelError:
                    break
        return 0


def _instants_of(thread: Code) -> tuple[Code, Code]:
    """The code of a thread `first; loop pause; later end` for the first instant, and for the others."""
    match thread:
        case [*first, s.Loop(body)]:
            return first, listed(body)[1:]
        case _:
            return [], []


def _is_barrier(statement: s.Statement, signals: list[str]) -> bool:
    match statement:
        case s.Present([s.Branch(s.Name(busy), None)], s.Emit(go, None)):
            return busy in signals and go in signals
        case _:
            return False


def _has_exits_beside_escape(test: s.Statement) -> bool:
    if not isinstance(test, s.Present) or test.otherwise is None:
        return False
    return any(isinstance(part, s.Exit) for part in all_statements(listed(test.branches[0].body)))


def _with_bodies(tests: list[Item], bodies: dict[str, list[Item]]) -> list[Item]:
    """The plain tests, each with the code after its catch in the place of its `exit`."""
    found: list[Item] = []
    said = []
    for item in tests:
        said += item.said
        if isinstance(item, Mark) and item is not INSIDE:
            continue
        test = item if isinstance(item, When) else When(Condition(), [item])
        match plain(test.body):
            case _ if item is INSIDE:
                found.append(item)
                continue
            case [Go(s.Exit(trap))] if trap in bodies and not test.otherwise:
                found.append(When(test.condition, bodies[trap], said=said, at=item.at))
            case [] | [Go()]:
                pass
            case _:
                raise UnknownShapeError
        said = []
    return found
