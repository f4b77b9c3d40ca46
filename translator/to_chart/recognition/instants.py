"""Finds a state's actions and transitions in the two copies of its code: for its first instant, and for later ones.

Each copy is strong transitions, actions, weak transitions. Where a transition has no test, the code does not show where
the actions end, and no code shows where a transition's exit actions end. So each division is tried, and the cheapest
wins. What only one copy has gets a term `after(1)`, which the mapping turns into just that.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product, takewhile
from typing import Literal

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.fragments import parse_effects
from syncharts.translator.support.diagnostics import NOWHERE, ModelError
from syncharts.translator.to_chart.recognition.early_emissions import EarlyEmissions
from syncharts.translator.to_chart.recognition.item_reader import ItemReader
from syncharts.translator.to_chart.recognition.patterns import (
    LATER,
    folded,
    is_action,
    junction,
    leaves,
    names_in,
    operands,
)
from syncharts.translator.to_chart.recognition.reading_state import Reading
from syncharts.translator.to_chart.recognition.sketches import (
    ActionSketch,
    Condition,
    EffectItem,
    Go,
    Item,
    Mark,
    Other,
    UnknownShapeError,
    When,
)
from syncharts.translator.to_chart.structural.expression_trees import negated
from syncharts.translator.to_esterel.annotations import Annotation
from syncharts.translator.to_esterel.label_styles import Effect

# In the items of a macrostate, it stands where the inside runs.
INSIDE = Mark("the inside")
# In the first items of a simple state, it stands where a suspension is tested, before the actions.
START = Mark("the start")

_MOST_DIVISIONS = 24
_NEW_STATE, _ONE_COPY, _AGAINST_COMMENT = 1000, 300, 25  # costs; an entry action costs 1


@dataclass(slots=True)
class Leaving:
    """A transition whose `body` is still items: those after the exit actions."""

    condition: Condition
    body: list[Item]
    said: list[Annotation]
    side: Literal["strong", "weak", ""] = ""
    immediate: bool = False

    @property
    def is_told_delayed(self) -> bool:
        """Whether a comment says so. It then stands back for a later one with the same code."""
        return any(said.fields.get("timing") == "delayed" for said in self.said)


@dataclass(slots=True)
class Instants:
    """The plain items of a state, and what else is known of it.

    `first` is None if one copy serves for both. `others` are the bodies of terminate transitions and escapes, which
    start with the exit actions too. Effects cannot use the `own` names, and none stand before an exit to one of
    `escapes`. Without `at_entry`, the first copy may run at any age. `unstarted` are transitions without exit actions.
    """

    first: list[Item] | None
    later: list[Item]
    said: list[Annotation]
    own: set[str]
    escapes: set[str]
    exit: list[Item] | None = None
    others: list[list[Item]] = field(default_factory=list)
    at_entry: bool = True
    unstarted: list[list[Item]] = field(default_factory=list)


@dataclass(slots=True)
class Division:
    """One reading of the items. `stand_ins` has what the comparison is to see in place of some statements."""

    exit: list[Item]
    leavings: list[Leaving] = field(default_factory=list)
    others: list[list[Item]] = field(default_factory=list)  # without the exit actions
    first_actions: list[Item] = field(default_factory=list)
    later_actions: list[Item] = field(default_factory=list)
    entry: list[ActionSketch] = field(default_factory=list)
    during: list[ActionSketch] = field(default_factory=list)
    stand_ins: dict[int, s.Statement] = field(default_factory=dict)
    cost: int = 0


def divide(instants: Instants, reading: Reading) -> Division:
    """The cheapest reading. Raises UnknownShapeError if there is none."""
    best: Division | None = None
    for exit_actions, cut in product(_exit_choices(instants), _cuts(instants.later)):
        try:
            division = _Divider(instants, reading.reader, exit_actions).divide(cut)
        except UnknownShapeError:
            continue
        if best is None or division.cost < best.cost:
            best = division
        if not best.cost:
            break
    if best is None:
        raise UnknownShapeError
    reading.stand_ins |= best.stand_ins
    return best


def _is_tested_leaving(item: Item) -> bool:
    return isinstance(item, When) and not item.otherwise and leaves(item.body)


def _exit_choices(instants: Instants) -> list[list[Item]]:
    """Each run of actions with which a transition starts, the shortest first."""
    if instants.exit is not None:
        return [instants.exit]
    bodies = [item.body for item in instants.later if isinstance(item, When) and _is_tested_leaving(item)]
    if bodies := bodies + instants.others:
        run = list(takewhile(is_action, bodies[0]))[:_MOST_DIVISIONS]
        starts = range(min(len(run), 2) + 1 if any(said.head == "exit" for said in instants.said) else 1)
        return [[], *[run[start:end] for start in starts for end in range(start + 1, len(run) + 1)]]
    before_jump = list(takewhile(lambda item: is_action(item) or item is INSIDE, instants.later))
    run = list(takewhile(is_action, reversed(before_jump)))[:_MOST_DIVISIONS][::-1]
    if not leaves(instants.later):
        return [[]]
    return [[], *[run[start : start + size] for size in range(1, len(run) + 1) for start in range(len(run) - size + 1)]]


def _cuts(later: list[Item]) -> Iterator[int]:
    """Each place at which the actions may end and a transition without a test start. -1 is for none."""
    yield -1
    start = 0
    for place, item in enumerate(later):
        if not is_action(item):
            if not _is_tested_leaving(item) and item is not INSIDE:
                yield from range(start + 1, min(place, start + _MOST_DIVISIONS) + 1)
            start = place + 1


def steps_of(actions: list[Item]) -> list[ActionSketch]:
    return [
        ActionSketch(item.condition, [inner.effect for inner in item.body if isinstance(inner, EffectItem)])
        if isinstance(item, When)
        else ActionSketch(Condition(), [item.effect])
        for item in actions
        if isinstance(item, (When, EffectItem))
    ]


def told_effects(action: Annotation) -> list[str]:
    """What each effect in the comment on an action emits, sets or calls."""
    try:
        return list(map(_subject, parse_effects(action.value, NOWHERE, remainder="%" in action.value)))
    except ModelError:
        return [""]


def _subject(effect: Effect) -> str:
    return effect.signal if isinstance(effect, s.Emit) else effect.variable if isinstance(effect, s.Assign) else ""


def only_on_entry(condition: Condition) -> Condition:
    return replace(condition, triggers=[*condition.triggers, negated(LATER)])


def match_actions(
    first: list[Item], later: list[Item], said: list[Annotation], reader: ItemReader, *, at_entry: bool
) -> tuple[list[ActionSketch], list[ActionSketch]]:
    """What only the first copy does, and the during actions. Those that end the first copy too are immediate."""
    entry, during = steps_of(first), steps_of(later)
    flags = [a.fields.get("immediate") != "false" for a in said if a.head == "during" for _ in told_effects(a)]
    if len(flags) != sum(len(step.effects) for step in during):
        flags = []
    for step in reversed(during):
        may_be_immediate = not flags or flags[-1]
        del flags[-len(step.effects) :]
        condition = reader.at_age_zero(step.condition) if at_entry else step.condition
        copy = [] if condition is None else [ActionSketch(condition, step.effects)]
        if condition == Condition():
            copy = [ActionSketch(condition, [effect]) for effect in step.effects]
        ending = entry[len(entry) - len(copy) :] if len(entry) >= len(copy) else None
        step.immediate = may_be_immediate and ending is not None and all(map(_same_step, copy, ending))
        if step.immediate:
            del entry[len(entry) - len(copy) :]
    return entry, during


def _same_step(one: ActionSketch, other: ActionSketch) -> bool:
    return one.effects == other.effects and same_condition(one.condition, other.condition)


def same_condition(one: Condition | None, other: Condition) -> bool:
    if one is None or one.guards != other.guards or one.count != other.count:
        return False
    return one.triggers == other.triggers or len({repr(folded(junction("and", c.triggers))) for c in (one, other)}) == 1


class _Divider:
    """Reads the items with given exit actions."""

    def __init__(self, instants: Instants, reader: ItemReader, exit_actions: list[Item]) -> None:
        early = EarlyEmissions(exit_actions)
        if exit_actions:
            later, others = early.in_later_instants(instants.later), list(map(early.in_body, instants.others))
            instants = replace(
                instants, later=later, others=others, first=instants.first and early.on_entry(instants.first)
            )
        self._instants, self._reader, self._exit = instants, reader, exit_actions
        self._division = Division(exit_actions, stand_ins=early.stand_ins, cost=len(early.stand_ins))
        self._leavings = self._division.leavings
        self._next = 0  # the first transition that the first copy may still have

    def divide(self, cut: int) -> Division:
        instants, division = self._instants, self._division
        self._read_later(cut)
        division.others = [self._after_exit(body) for body in instants.others]
        if instants.first is not None:
            self._read_first(instants.first)
        self._settle_sides()
        division.entry, division.during = match_actions(
            division.first_actions, division.later_actions, instants.said, self._reader, at_entry=instants.at_entry
        )
        if not instants.at_entry and division.during and INSIDE not in instants.later:
            raise UnknownShapeError  # the suspension would have to stop them
        bodies = [leaving.body for leaving in self._leavings]
        division.cost += _ONE_COPY * sum(body not in bodies for body in instants.unstarted)
        division.cost += len(division.entry)
        if instants.first is None or INSIDE not in instants.first:
            self._weigh_comment("entry", division.entry)
            self._weigh_comment("during", division.during)
        self._weigh_comment("exit", steps_of(self._exit))
        return division

    def _weigh_comment(self, role: str, steps: list[ActionSketch]) -> None:
        if told := [name for action in self._instants.said if action.head == role for name in told_effects(action)]:
            found = [_subject(effect) for step in steps for effect in step.effects]
            self._division.cost += _AGAINST_COMMENT * ((len(told) != len(found)) + (told != found))

    def _after_exit(self, body: list[Item]) -> list[Item]:
        """The rest of a transition's body."""
        if body[: len(self._exit)] != self._exit:
            raise UnknownShapeError
        return self._weighed(body[len(self._exit) :])

    def _weighed(self, rest: list[Item]) -> list[Item]:
        effects = [item.effect for item in rest if isinstance(item, EffectItem)]
        if self._instants.own and not self._instants.own.isdisjoint(names_in(effects)):
            raise UnknownShapeError
        match rest[len(effects) :]:
            case [Go(s.Exit(trap))] if effects and trap in self._instants.escapes:
                self._division.cost += _NEW_STATE
            case [Go()] | []:
                pass
            case unknown:
                self._division.cost += _NEW_STATE * len(unknown)
        return rest

    def _pieces(self, items: list[Item], cut: int) -> Iterator[tuple[list[Item], Item | list[Item] | None]]:
        """Each run of actions, and what follows it: a test, the inside, the rest of a transition, or nothing."""
        run: list[Item] = []
        for place, item in enumerate(items):
            if place == cut:
                yield run, None
                run = []
            if is_action(item):
                run.append(item)
                continue
            if item is INSIDE or item is START or _is_tested_leaving(item):
                yield run, item
            elif isinstance(item, Go):
                yield run, [item]
            else:
                yield run, items[place:]
                return
            run = []
        yield run, None

    def _read_later(self, cut: int) -> None:
        has_run = False
        for run, end in self._pieces(self._instants.later, cut):
            if end is INSIDE or (run and not isinstance(end, list)):
                if has_run:
                    raise UnknownShapeError
                has_run, self._division.later_actions = True, run
                for leaving in self._leavings:
                    leaving.side = "strong"
            if isinstance(end, When):
                said = [*end.said, *end.body[0].said]
                self._leavings.append(
                    Leaving(end.condition, self._after_exit(end.body), said, "weak" if has_run else "")
                )
            elif isinstance(end, list):
                body = run + end
                self._leavings.append(
                    Leaving(Condition(), self._after_exit(body), body[0].said, "weak" if has_run else "")
                )

    def _read_first(self, items: list[Item]) -> None:
        seen: list[Leaving] = []
        has_run = is_started = False
        for run, end in self._pieces(items, -1):
            actions, leaving = run, None
            if isinstance(end, When):
                leaving, _ = self._first_copy(end.condition, end.body, whole=True, is_weak=is_started or bool(run))
            elif isinstance(end, list):
                leaving, actions = self._first_copy(Condition(), run + end, whole=False, is_weak=is_started)
            if actions or end is INSIDE:
                if has_run or (is_started and any(earlier.side == "weak" for earlier in seen)):
                    raise UnknownShapeError
                has_run, self._division.first_actions = True, actions
            if not is_started and (has_run or end is START):
                is_started = True
                for earlier in seen:
                    _put(earlier, "strong")
            if leaving:
                seen.append(leaving)
                if is_started:
                    _put(leaving, "weak")

    def _first_copy(
        self, condition: Condition, items: list[Item], *, whole: bool, is_weak: bool
    ) -> tuple[Leaving, list[Item]]:
        """The transition that ends the items, and the actions before it. With `whole`, there are none."""
        for is_exact, is_told_delayed in product((True, False), (False, True)):
            for place in range(self._next, len(self._leavings)):
                leaving = self._leavings[place]
                if leaving.is_told_delayed != is_told_delayed:
                    continue
                own = self._reader.at_age_zero(leaving.condition) if self._instants.at_entry else leaving.condition
                is_akin = not leaving.condition.count and (own or leaving.condition).guards == condition.guards
                if not (same_condition(own, condition) if is_exact else is_akin):
                    continue
                before = self._before(leaving, items, whole=whole, is_weak=is_weak)
                if before is None:
                    continue
                if not is_exact:
                    leaving.condition = _either(condition, leaving.condition)
                    self._division.cost += _ONE_COPY // 2
                leaving.immediate, self._next = True, place + 1
                return leaving, before
        return self._only_first(condition, items, whole=whole, is_weak=is_weak)

    def _before(self, leaving: Leaving, items: list[Item], *, whole: bool, is_weak: bool) -> list[Item] | None:
        """The items before the transition's code, if they end in it. A strong one has no exit actions here."""
        sides: list[Literal["strong", "weak"]] = ["weak"] * (leaving.side != "strong")
        sides += ["strong"] * (leaving.side != "weak" and not is_weak)
        for side in sides:
            code = (self._exit if side == "weak" else []) + leaving.body
            before = items[: max(0, len(items) - len(code))]
            if items[len(before) :] == code and not (before and (whole or side == "strong")):
                if self._exit:
                    _put(leaving, side)
                return before
        return None

    def _only_first(
        self, condition: Condition, items: list[Item], *, whole: bool, is_weak: bool
    ) -> tuple[Leaving, list[Item]]:
        before = [] if whole or self._exit or not is_action(items[0]) else list(takewhile(is_action, items))
        body = items[len(before) :]
        has_exit = bool(self._exit) and body[: len(self._exit)] == self._exit
        body = self._after_exit(body) if has_exit or is_weak else self._weighed(body)
        leaving = Leaving(only_on_entry(condition), body, [], immediate=True)
        if has_exit or is_weak or before:
            leaving.side = "weak"
            strong = [place + 1 for place, other in enumerate(self._leavings) if other.side == "strong"]
            self._next = max([self._next, *strong])
        elif self._exit:
            leaving.side = "strong"
        self._leavings.insert(self._next, leaving)
        self._next += 1
        self._division.cost += _ONE_COPY + _NEW_STATE * any(isinstance(item, Other) for item in body)
        return leaving, before

    def _settle_sides(self) -> None:
        """All before a strong transition are strong. The others stay open, unless they follow a weak one."""
        last = max((place for place, leaving in enumerate(self._leavings) if leaving.side == "strong"), default=0)
        for leaving in self._leavings[:last]:
            _put(leaving, "strong")


def _put(leaving: Leaving, side: Literal["strong", "weak"]) -> None:
    if leaving.side not in ("", side):
        raise UnknownShapeError
    leaving.side = side


def _either(first: Condition, later: Condition) -> Condition:
    """The condition that is `first` in the instant of entry, and `later` after it."""
    both = [junction("and", only_on_entry(first).triggers), junction("and", [*later.triggers, LATER])]
    return Condition(operands("and", junction("or", both)), later.guards)
