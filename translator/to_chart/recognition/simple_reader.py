"""Reads a state without regions or a body. It undoes to_esterel/simple_states.py."""

from __future__ import annotations

from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_chart.recognition.instants import (
    INSIDE,
    START,
    Division,
    Instants,
    Leaving,
    divide,
    same_condition,
    steps_of,
)
from syncharts.translator.to_chart.recognition.item_reader import with_terms
from syncharts.translator.to_chart.recognition.patterns import (
    is_action,
    is_counter,
    junction,
    leaves,
    listed,
    plain,
    span_of,
    unhelped,
)
from syncharts.translator.to_chart.recognition.reading_state import Reading
from syncharts.translator.to_chart.recognition.routes import Onward, Router
from syncharts.translator.to_chart.recognition.sketches import (
    ArrowSketch,
    Code,
    Condition,
    EffectItem,
    Go,
    Helped,
    Item,
    Mark,
    RouteSketch,
    Sketch,
    UnknownShapeError,
    When,
)


def has_own_label(code: Code) -> bool:
    """Whether the code is a simple state inside the scopes of its locals."""
    _, _, inner = _in_scopes(code)
    return inner is not code and any(isinstance(part, s.Pause) and part.label for part in inner)


def _in_scopes(code: Code) -> tuple[list[s.Declaration], list[s.Declaration], Code]:
    declared: dict[str, list[s.Declaration]] = {"var": [], "signal": []}
    for kind in declared:
        if len(code) == 1 and isinstance(scope := code[0], s.Local) and scope.kind == kind:
            declared[kind], code = scope.declarations, listed(scope.body)
    return declared["var"], declared["signal"], code


def offer_counters(variables: list[s.Declaration], code: Code, reading: Reading) -> None:
    """Lets those of a state's variables be read as counts or clocks that are declared so."""
    names = [one.name for one in variables if is_counter(one) and one.name not in reading.concessions.doubted]
    reading.reader.counters.difference_update(one.name for one in variables)
    reading.reader.used_counters.difference_update(one.name for one in variables)
    reading.reader.counters.update(names)
    reading.guesses += [(frozenset([name]), span_of(code)) for name in names]


def own_variables(variables: list[s.Declaration], reading: Reading) -> list[s.Declaration]:
    return [one for one in variables if one.name not in reading.reader.used_counters]


def arrows_of(division: Division, router: Router) -> list[ArrowSketch]:
    """The transitions. One whose side is open is weak, unless a comment says otherwise, which drafting.py weighs."""
    return [
        ArrowSketch(one.condition, router.route(one.body), one.side or "weak", one.immediate, one.said)
        for one in division.leavings
    ]


def read_conditional(state: Sketch, items: list[Item], router: Router) -> None:
    """Raises UnknownShapeError unless the plain items are transitions alone, the last without a test."""
    run: list[Item] = []
    for item in items:
        if isinstance(item, When) and not run and not item.otherwise and leaves(item.body) and not item.condition.count:
            said = [*item.said, *item.body[0].said]
            state.arrows.append(
                ArrowSketch(with_terms(item.condition), router.route(item.body), immediate=True, said=said)
            )
        elif isinstance(item, (EffectItem, Go)):
            run.append(item)
        else:
            raise UnknownShapeError
        if isinstance(item, Go):
            state.arrows.append(ArrowSketch(Condition(), router.route(run), immediate=True, said=run[0].said))
            run = []
    if not items or not isinstance(items[-1], Go):
        raise UnknownShapeError
    state.conditional = True


def _transitions_in(items: list[Item]) -> list[tuple[Condition, list[Item]]]:
    """The condition and the body of each, in code without actions."""
    found: list[tuple[Condition, list[Item]]] = []
    run: list[Item] = []
    for item in items:
        if isinstance(item, When):
            found.append((item.condition, item.body))
            continue
        run.append(item)
        if isinstance(item, Go):
            found.append((Condition(), run))
            run = []
    return found


class SimpleReader:
    """Fills in one state. `onward` is where control goes if its code does not end in a jump."""

    def __init__(self, state: Sketch, reading: Reading, router: Router, onward: Onward) -> None:
        self._state, self._reading, self._router, self._onward = state, reading, router, onward
        self._exit: list[Item] | None = None
        self._waiting = s.GotoPause("")
        self._unstarted: list[list[Item]] = []

    def read(self, code: Code) -> None:
        """`code` has one or two labels. It starts with one if the state has no code of its own for its entry."""
        state, reading = self._state, self._reading
        variables, state.signals, inner = _in_scopes(code)
        places = [place for place, part in enumerate(inner) if isinstance(part, s.Pause) and part.label]
        if len(places) > 2:
            raise UnknownShapeError
        label = inner[places[-1]]
        state.label = label.label or "" if isinstance(label, s.Pause) else ""
        offer_counters(variables, code, reading)
        later = self._later(self._items(inner[places[-1] + 1 :], variables, is_later=True))
        on_entry = self._items(inner[: places[0]], variables)
        entered = first = plain(on_entry)
        if len(places) == 2:
            waiting = inner[places[0]]
            assert isinstance(waiting, s.Pause)
            entered = self._without_waiting(entered, s.GotoPause(waiting.label or ""))
            first = self._resumed(plain(self._items(inner[places[0] + 1 : places[1]], variables, is_later=True)))
        state.variables = own_variables(variables, reading)
        own = {declared.name for declared in (*state.variables, *state.signals)}
        has_first = bool(first or inner is not code or state.surface == "own")
        instants = Instants(first if has_first else None, later, state.said, own, reading.escapes, self._exit)
        instants.at_entry = len(places) == 1
        instants.unstarted = self._unstarted
        division = divide(instants, reading)
        if len(places) == 2:
            self._time_by(entered, division.leavings)
        state.entry, state.during, state.exit = division.entry, division.during, steps_of(division.exit)
        state.arrows = arrows_of(division, self._router)
        if state.surface == "own" and inner is code and not (first or any(map(is_action, unhelped(on_entry)))):
            state.surface = "none"

    def _items(self, code: Code, variables: list[s.Declaration], *, is_later: bool = False) -> list[Item]:
        """The items without the clock. The exit actions are noted where the exit protocol asks for them."""
        reader, items = self._reading.reader, list[Item]()
        for statement in code:
            is_at_start = is_later and all(isinstance(item, Helped) for item in items)
            if not (is_at_start and variables and reader.ageing(statement, variables, self._state.clock)):
                items += reader.items([statement])
        for item in items:
            if isinstance(item, Helped):
                self._exit = [inner for inner in plain(unhelped(item.body)) if is_action(inner)] or self._exit
        return items

    def _later(self, items: list[Item]) -> list[Item]:
        """The plain items of a later instant, without the jump back to the label."""
        state, reader = self._state, self._reading.reader
        end = max((place for place, item in enumerate(items) if isinstance(item, Go)), default=len(items))
        unreached = plain(items[end + 1 :])
        if items[end : end + 1] == [Go(s.GotoPause(state.label))] and all(map(is_action, unreached)):
            self._exit = self._exit or unreached or None
            items = items[:end]
            for item in reversed(items):
                if not isinstance(item, (Mark, Helped)):
                    break
                if isinstance(item, Mark) and (item.name in reader.activities or item.name in reader.passed_on):
                    state.activity = state.activity or item.name
            later = plain(items)
            if not all(is_action(one) or isinstance(one, Go) or self._is_known_test(one) for one in later):
                later.append(Go(s.GotoPause(state.label)))  # what follows an unknown statement is part of its route
        else:
            later = plain(items)
            if not leaves(later):
                later.append(self._falling_off())
        return self._without_suspension(later)

    def _falling_off(self) -> Item:
        route: RouteSketch = self._onward()
        if isinstance(route.goal, Sketch):
            raise UnknownShapeError
        return Go(route.goal)

    def _is_known_test(self, item: Item) -> bool:
        if not isinstance(item, When):
            return False
        return self._is_suspension(item) or (leaves(item.body) and not item.otherwise)

    def _is_suspension(self, item: When) -> bool:
        """Whether it is `present S else ACTIONS end`, with at most the carrying of `pre` in its other branch."""
        own = {declared.name for declared in self._state.signals}
        carries = all(
            isinstance(one, When) and one.condition.triggers in [[s.Probe("pre", name)] for name in own]
            for one in item.body
        )
        return carries and bool(item.otherwise) and not item.condition.guards and all(map(is_action, item.otherwise))

    def _without_suspension(self, later: list[Item]) -> list[Item]:
        for place, item in enumerate(later):
            if isinstance(item, When) and self._is_suspension(item):
                self._state.suspension = s.Delay(junction("and", item.condition.triggers))
                return [*later[:place], *item.otherwise, INSIDE, *later[place + 1 :]]
        return later

    # A start that a suspension may postpone

    def _without_waiting(self, entered: list[Item], waiting: s.GotoPause) -> list[Item]:
        """The transitions that are tested on entry while the start is postponed."""
        tests = [(place, item) for place, item in enumerate(entered) if isinstance(item, When) and leaves(item.body)]
        found = [(place, item) for place, item in tests if item.body[-1] == Go(waiting)]
        # If a weak transition always fires, it ends this test, and all that follows.
        ending = [(place, item) for place, item in tests if not found and item.body[-1] == entered[-1]]
        for place, item in found or ending[:1]:
            self._state.suspension = s.Delay(junction("and", item.condition.triggers), immediate=True)
            self._waiting = waiting
            return [*entered[:place], *item.body]
        raise UnknownShapeError

    def _resumed(self, items: list[Item]) -> list[Item]:
        suspension = self._state.suspension
        assert suspension is not None
        places = [
            place
            for place, item in enumerate(items)
            if isinstance(item, When) and junction("and", item.condition.triggers) == suspension.event
            if leaves(item.body) and not item.condition.guards and not item.condition.count
        ]
        waits = [
            place for place in places if isinstance(one := items[place], When) and one.body[-1] == Go(self._waiting)
        ]
        ending = [place for place in places if isinstance(one := items[place], When) and one.body[-1] == items[-1]]
        for place in (waits or ending)[:1]:
            test = items[place]
            assert isinstance(test, When)
            self._unstarted = [body for _, body in _transitions_in(test.body) if body != [Go(self._waiting)]]
            return [*items[:place], START, *items[place + 1 :]]
        raise UnknownShapeError

    def _time_by(self, entered: list[Item], leavings: list[Leaving]) -> None:
        """Only the transitions that `entered` has are immediate."""
        at_age_zero, start = self._reading.reader.at_age_zero, 0
        for leaving in leavings:
            leaving.immediate = False
        for condition, body in _transitions_in(entered):
            places = [
                place
                for place, one in enumerate(leavings[start:], start)
                if one.body == body and same_condition(at_age_zero(one.condition), condition)
            ]
            if not places:
                break
            place = min(places, key=lambda place: leavings[place].is_told_delayed)
            leavings[place].immediate, start = True, place + 1
