"""The route of an arrow, from the items that follow its test.

The mapping prints effects and then a jump. Anything else comes from an edit, and gets states of its own: a conditional
one for a test, and for any other statement a state that holds it, until the general rules take it apart.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence, statements_in, substatements, with_parts
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.to_chart.recognition.patterns import ONE, ZERO, is_target, leaves, listed
from syncharts.translator.to_chart.recognition.reading_state import Reading
from syncharts.translator.to_chart.recognition.sketches import (
    ArrowSketch,
    Code,
    Condition,
    EffectItem,
    Go,
    Item,
    Other,
    RouteSketch,
    Sketch,
    UnknownShapeError,
    When,
)
from syncharts.translator.to_esterel.label_styles import Effect

# Gives the route for control that falls off the end of the items.
Onward = Callable[[], RouteSketch]

# A guard that every chart can test. The mapping does not decide guards.
_ANY = s.Operation("=", [ZERO, ONE])


def nowhere() -> RouteSketch:
    raise UnknownShapeError


class Router:
    """Makes routes in one region. The states that it adds are named after `name`, and collected in `added`.

    `read_nested`, if it is set, reads a statement with states in it as a macrostate.
    """

    def __init__(self, reading: Reading, name: str, added: list[Sketch] | None = None) -> None:
        self._reading, self.name = reading, name
        self.added = [] if added is None else added
        self.read_nested: Callable[[Code, Sketch, Router], None] | None = None

    def route(self, items: list[Item], onward: Onward = nowhere) -> RouteSketch:
        end = next((place + 1 for place, item in enumerate(items) if _is_last(item)), None)
        route = None if end else onward()
        effects: list[Effect] = []
        for item in reversed(items[:end]):
            if isinstance(item, EffectItem):
                effects.append(item.effect)
                continue
            after, effects = route and _after(effects, route), []
            if isinstance(item, Go):
                route = RouteSketch([], item.jump)
            elif isinstance(item, When):
                route = RouteSketch([], self._choice(item, after))
            elif isinstance(item, Other):
                route = RouteSketch([], self._nested(item.statement, after) or self.holder([item.statement], after))
        assert route is not None
        return _after(effects, route)

    def _add(self, role: str, at: Location) -> Sketch:
        self.added.append(Sketch(f"{self.name}_{role}", at, is_added=True))
        return self.added[-1]

    def passage(self, route: RouteSketch, at: Location) -> Sketch:
        """A state whose entry takes the route."""
        if isinstance(route.goal, Sketch) and not route.effects:
            return route.goal
        state = self._add("choice", at)
        state.conditional, state.arrows = True, [ArrowSketch(Condition(), route, immediate=True)]
        return state

    def _choice(self, test: When, after: RouteSketch | None) -> Sketch:
        if test.condition.count:
            raise UnknownShapeError
        onward = (lambda: after) if after else nowhere
        taken, other = self.route(test.body, onward), self.route(test.otherwise, onward)
        arrows = [ArrowSketch(Condition(), other, immediate=True)]
        state = other.goal
        is_own = isinstance(state, Sketch) and state.conditional and state in self.added[-1:]
        if is_own and isinstance(state, Sketch) and not other.effects and taken.goal is not state and leaves(test.body):
            arrows, state.at = state.arrows, test.at  # only this test leads to the next, so one state makes both
        else:
            state = self._add("choice", test.at)
        state.conditional, state.arrows = True, [ArrowSketch(test.condition, taken, immediate=True), *arrows]
        return state

    def _nested(self, statement: s.Statement, after: RouteSketch | None) -> Sketch | None:
        if not self.read_nested or not any(map(is_target, statements_in(statement))):
            return None
        count, state = len(self.added), self._add("statement", statement.location)
        try:
            self.read_nested([statement], state, Router(self._reading, self.name, self.added))
        except UnknownShapeError:
            del self.added[count:]
            return None
        if after and all(any(inner.final for inner in region.states) for region in state.regions):
            state.arrows.append(ArrowSketch(Condition(), after, "terminate", immediate=True))
        return state

    def holder(self, code: Code, after: RouteSketch | None) -> Sketch:
        """A state that holds the code for the general rules."""
        state = self._add("statement", code[0].location)
        jumps = hold(state, code, self._reading)
        if jumps:
            # What is compared in its place takes each of its jumps, so that their targets are mapped as in the text.
            state.exits = {trap: self.passage(RouteSketch([], jump), jump.location) for trap, jump in jumps.items()}
            turn = self.passage(RouteSketch(after.effects, after.goal) if after else RouteSketch([], state), state.at)
            fork = self._add("choice", state.at)
            goals = [*state.exits.values(), turn]
            fork.conditional = True
            fork.arrows = [
                ArrowSketch(Condition([], [_ANY] * (one is not turn)), RouteSketch([], one), immediate=True)
                for one in goals
            ]
            tests = [s.If([s.Branch(_ANY, jump)], location=state.at) for jump in jumps.values()]
            rest = sequence([s.Pause(location=state.at), *tests])
            self._reading.stand_ins[id(code[0])] = rest if after else s.Loop(rest, location=state.at)
            after = RouteSketch([], fork)
        if after:
            state.arrows = [ArrowSketch(Condition(), after, "terminate", immediate=True)]
        return state


def _after(last_first: list[Effect], route: RouteSketch) -> RouteSketch:
    return RouteSketch(last_first[::-1] + route.effects, route.goal)


def _is_last(item: Item) -> bool:
    """Whether control never goes on after the item."""
    return leaves([item]) or (isinstance(item, Other) and not may_terminate(item.statement))


def may_terminate(statement: s.Statement) -> bool:
    """False only if it cannot."""
    if isinstance(statement, s.Sequence):
        return may_terminate(statement.statements[-1])
    if isinstance(statement, (s.Local, s.Suspend, s.Parallel)):
        return all(map(may_terminate, substatements(statement)))
    if isinstance(statement, s.Abort):
        return any(one is None or may_terminate(one) for one in [statement.body, *[c.body for c in statement.cases]])
    if isinstance(statement, s.Trap):
        caught = {part.trap for part in listed(statement.body) if isinstance(part, s.Catch)}
        return may_terminate(statement.body) or any(trap.name not in caught for trap in statement.traps)
    is_endless = isinstance(statement, (s.Halt, s.Loop, s.Every, s.Exit, s.GotoPause))
    return not is_endless and not (isinstance(statement, s.Emit) and statement.kind == "sustain")


def hold(state: Sketch, code: Code, reading: Reading) -> dict[str, s.Exit | s.GotoPause]:
    """Gives the code to the state, for the general rules. Returns its jumps out, by the trap that each exits.

    A closed statement is also the state's body, so that it is compared. Any other has a `pause` in its place.
    """
    statement = sequence(code)
    inside = list(statements_in(statement))
    own_labels = {part.label for part in inside if isinstance(part, s.Pause) and part.label}
    from_inside = Counter(part.label for part in inside if isinstance(part, s.GotoPause))
    is_entered = any(from_inside[label] != reading.usage.gotopauses[label] for label in own_labels)
    if is_entered or reading.reader.mentions_helper([statement], declared_names(inside)):
        raise UnknownShapeError
    jumps: dict[str, s.Exit | s.GotoPause] = {}

    def closed(part: s.Statement, traps: frozenset[str], *, is_forked: bool) -> s.Statement:
        if isinstance(part, s.Trap):
            traps = traps.union(trap.name for trap in part.traps)
        elif isinstance(part, s.Catch) and part.trap not in traps:
            raise UnknownShapeError
        elif isinstance(part, s.Exit) and part.trap not in traps:
            jumps[part.trap] = part
        elif isinstance(part, s.GotoPause) and part.label not in own_labels:
            if is_forked:
                raise UnknownShapeError
            trap = f"to_{part.label}"
            while trap in reading.usage.traps:
                trap += "_"
            jumps[trap] = part
            return s.Exit(trap, location=part.location)
        is_forked |= isinstance(part, s.Parallel)
        return with_parts(part, [closed(inner, traps, is_forked=is_forked) for inner in substatements(part)])

    state.foreign = closed(statement, frozenset(), is_forked=False)
    state.body = statement
    if jumps:
        reading.stand_ins |= {id(part): s.Nothing() for part in code}
        state.body = reading.stand_ins[id(code[0])] = s.Pause(location=statement.location)
    ranks = reading.usage.traps
    return dict(sorted(jumps.items(), key=lambda item: ranks.get(item[0], len(ranks))))


def declared_names(statements: list[s.Statement]) -> set[str]:
    return {declared.name for part in statements if isinstance(part, s.Local) for declared in part.declarations}
