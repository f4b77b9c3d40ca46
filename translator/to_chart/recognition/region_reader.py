"""Reads regions and the chart's root. It undoes to_esterel/regions.py, and hands each state to its reader."""

from __future__ import annotations

import re
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.support.diagnostics import NOWHERE
from syncharts.translator.to_chart.recognition.helper_signals import is_never_reached, resumed_values
from syncharts.translator.to_chart.recognition.macro_reader import MacroReader
from syncharts.translator.to_chart.recognition.patterns import (
    all_statements,
    is_instantaneous,
    listed,
    names_in,
    plain,
    span_of,
)
from syncharts.translator.to_chart.recognition.reading import Label, Reading
from syncharts.translator.to_chart.recognition.routes import Onward, Router
from syncharts.translator.to_chart.recognition.segments import Segment, Segmenter, is_target
from syncharts.translator.to_chart.recognition.simple_reader import SimpleReader, has_own_label, read_conditional
from syncharts.translator.to_chart.recognition.sketches import (
    Arrow,
    Code,
    Condition,
    Go,
    Helped,
    Mark,
    Route,
    Sketch,
    SketchRegion,
    UnknownShapeError,
    UnknownStateError,
    is_bare,
)
from syncharts.translator.to_esterel.annotations import STATE_HEADS, Annotation

_OF_STATES = (*STATE_HEADS, "entry", "during", "exit", "suspend", "value")
_OF_CHART = ("chart", "name", "style", "entry", "during", "exit", "suspend", "value")


def read_root(module: s.Module, reading: Reading) -> tuple[Sketch, list[s.Declaration]]:
    """The root, and the declarations of the output variables. Raises UnknownShapeError if the program is no chart."""
    root, code = Sketch(module.name, module.body.location), listed(module.body)
    said = reading.comments.above(code[0].location)
    ends = [place for place, one in enumerate(said) if one.head not in _OF_CHART]
    root.said = said[: min(ends, default=len(said))]
    reading.reader.controls.update(filter(reading.is_way, reading.usage.ways))
    history = frozenset(reading.usage.ways)
    everywhere = span_of(code)
    reading.guesses += [(frozenset([way]), everywhere) for way in sorted(history)]
    match code:
        case [s.Local() as scope] if reading.usage.are_memories(scope) and _is_trusted(scope, reading):
            reading.reader.memories.update(declared.name for declared in scope.declarations)
            reading.guesses.append((frozenset(reading.reader.memories), everywhere))
            history, code = history | reading.reader.memories, listed(scope.body)
    reading.guesses.insert(0, (history, everywhere))
    reading.outer_helpers |= history
    outputs, code = _inside_output_variables(code, reading)
    scopes: list[s.Local] = []
    while len(code) == 1 and isinstance(outer := code[0], s.Local) and not reading.is_body(code):
        scopes, code = [*scopes, outer], listed(outer.body)
    for scope in scopes[: 1 + bool(reading.concessions.doubted)]:
        if reading.usage.are_activities(scope) and _is_trusted(scope, reading):
            reading.reader.activities.update(declared.name for declared in scope.declarations)
            reading.outer_helpers |= reading.reader.activities
            reading.guesses.insert(0, (frozenset(reading.outer_helpers), everywhere))
            reading.guesses.append((frozenset(reading.reader.activities), everywhere))
            scopes = [other for other in scopes if other is not scope]
            break
    # Helpers that are read as the chart's own join its declarations, in which the variables come first.
    scopes.sort(key=lambda one: one.kind != "var")
    for scope in reversed(scopes):
        code = [replace(scope, body=sequence(code))]
    MacroReader(root, reading, None, partial(_read_region, reading)).read(code)
    return root, outputs


def _is_trusted(scope: s.Local, reading: Reading) -> bool:
    is_doubted = any(declared.name in reading.concessions.doubted for declared in scope.declarations)
    return not is_doubted and not reading.is_body([scope])


def _inside_output_variables(code: Code, reading: Reading) -> tuple[list[s.Declaration], Code]:
    """The output variables, and the code in their scope. Other variables around them are moved in."""
    match code:
        case [s.Local("var", _, body) as outer] if (found := _without_output_variables([body]))[0]:
            outputs, inside = found
            moved = replace(outer, body=sequence(map(copy, inside)))
            reading.stand_ins |= {id(part): s.Nothing() for part in inside} | {id(outer): body, id(inside[0]): moved}
            return outputs, [moved]
        case _:
            return _without_output_variables(code)


def _without_output_variables(code: Code) -> tuple[list[s.Declaration], Code]:
    match code:
        case [s.Local("var", variables, s.Parallel([main, last]))]:
            rest = listed(main)
        case [s.Local("var", variables, s.Trap([trap], s.Parallel([s.Sequence([*rest, end]), last]), []))] if (
            end == s.Exit(trap.name)
        ):
            pass
        case _:
            return [], code
    emissions = [s.Emit(declared.name, s.Name(declared.name)) for declared in variables]
    is_held = last == s.Loop(sequence([*emissions, s.Pause()])) and all(declared.shared for declared in variables)
    return (variables, rest) if is_held else ([], code)


def _read_region(reading: Reading, code: Code, *, always: bool) -> SketchRegion | None:
    region = SketchRegion()
    region.said = [said for said in reading.comments.above(code[0].location) if said.head == "region"][:1]
    while len(code) > 1 and isinstance(code[-1], s.Local) and reading.reader.items(code[-1:]) == [Mark()]:
        code = code[:-1]  # the end of the reaction
    whole = code
    match code:
        case [s.Local(_, _, s.Trap() as trap) as scope] if reading.is_way_scope(scope):
            code = [trap]
    match code:
        case [s.Trap(_, body, [])]:
            code = listed(body)
        case [*edited, s.Trap(_, body, [])] if any(map(is_target, listed(body))) and not any(map(is_target, edited)):
            code = [*edited, *listed(body)]  # an entry action has become a statement of another kind
    if not any(is_target(part) or reading.in_own_scope(part) or has_own_label([part]) for part in code):
        if not always:
            return None
        code = whole
    key = id(code[0]), len(code)
    if key in reading.open_regions:  # a state that fills its region is being read as that region again
        raise UnknownShapeError
    reading.open_regions.add(key)
    try:
        _RegionReader(region, reading).read(code)
    finally:
        reading.open_regions.remove(key)
    return region


class _RegionReader:
    def __init__(self, region: SketchRegion, reading: Reading) -> None:
        self._region, self._reading, self._reader = region, reading, reading.reader
        self._end: Sketch | None = None

    def read(self, code: Code) -> None:
        region, at = self._region, code[0].location
        code = self._after_start(code)
        segments = Segmenter(self._reading).segments(code)
        if not segments:
            raise UnknownShapeError
        states = [self._new_state(segment) for segment in segments]
        finals = len(segments)
        while finals and self._is_empty(segments[finals - 1]):
            finals -= 1
        for place, (segment, state) in enumerate(zip(segments, states, strict=True)):
            onward = partial(self._entry, segments[place + 1 : place + 2], states[place + 1 : place + 2])
            router = Router(self._reading, state.name or "State")
            if place < finals:
                state = self._read_state(segment, state, router, onward)
            state.final = place >= finals
            self._register(segment, state)
            region.states += [state, *router.added[::-1]]
            if not place and not region.start:
                region.start = Route([], s.GotoPause(segment.lead) if segment.lead else state)
        region.states += [self._end] if self._end else []
        if isinstance(goal := region.start and region.start.goal, s.GotoPause):
            router = Router(self._reading, "Start")
            label = self._reading.labels.get(goal.label)
            if label and (label.role == "pending" or (label.state.surface == "same" and not is_bare(label.state))):
                region.start = Route([], router.passage(Route([], goal), at))
                region.states[:0] = router.added

    def _is_empty(self, segment: Segment) -> bool:
        return bool(segment.heads) and not plain(self._reader.items(segment.code))

    def _entry(self, segments: list[Segment], states: list[Sketch]) -> Route:
        """The route into the next segment, for control that falls into it."""
        if not segments:
            self._end = self._end or Sketch("Finished", NOWHERE)
            self._end.final = self._end.is_added = True
            return Route([], self._end)
        following = segments[0]
        if following.lead or following.pending:
            return Route([], s.GotoPause(following.lead or next(iter(following.pending))))
        return Route([], s.Exit(next(iter(following.catches))))

    # The start

    def _after_start(self, code: Code) -> Code:
        """Reads the tests of the ways and of history, and the jump to the initial state."""
        region, place = self._region, 0
        while place < len(code) and self._read_way(code[place], ""):
            place += 1
        end = place
        while end < len(code) and is_instantaneous(code[end]):
            end += 1
            items = self._reader.items(code[end - 1 : end])
            if isinstance(jump := items[0], Go) and end < len(code):
                region.start = Route([], jump.jump)
                return code[end:]
            if not isinstance(items[0], Mark):
                break
        while (
            place < len(code) and isinstance(step := code[place], s.Assign) and step.variable in self._reader.memories
        ):
            place += 1
        return code[place:]

    def _read_way(self, statement: s.Statement, signal: str) -> bool:
        match statement:
            case s.If() if names_in(statement.branches[0].condition) & self._reader.memories:
                self._region.history_signal = signal
                self._region.resumes = {value: _jumps(code) for value, code in resumed_values(statement).items()}
                return True
            case s.Present([s.Branch(s.Name(way), body)], None) if body and self._reading.is_way(way):
                if not self._read_way(body, way) and (jumps := _jumps([body])):
                    self._region.ways[way] = jumps[0]
                return True
            case _:
                return False

    # States

    def _new_state(self, segment: Segment) -> Sketch:
        own = all_statements(segment.code if segment.is_simple else [])
        labels = [part.label for part in own if isinstance(part, s.Pause) and part.label]
        plain_catches = [trap for trap, signals in segment.catches.items() if not signals]
        name = next(iter([*labels[-1:], *plain_catches, segment.lead]))
        has_regions = name == segment.lead and any(is_target(part) for part in all_statements(segment.code))
        if has_regions and not segment.is_simple:  # it may be the label of a way
            name = re.sub(r"(?<=.)_(shallow|deep|into_.+?)(_\d+)?$", "", name)
        state = Sketch(name or _guessed_name(segment), segment.start.location, catches=segment.catches)
        state.label = name
        state.own_scope = s.Nothing() in segment.heads
        state.decisive = any(map(is_never_reached, segment.heads))
        state.said = self._said(segment)
        return state

    def _said(self, segment: Segment) -> list[Annotation]:
        for statement in [*segment.heads, *segment.code[: 2 if self._is_empty(segment) else 1]]:
            said = self._reading.comments.above(statement.location)
            starts = [place for place, one in enumerate(said) if one.head in STATE_HEADS]
            if starts:
                own = said[starts[0] + 1 : (*starts, len(said))[1]]
                return [said[starts[0]], *[one for one in own if one.head in _OF_STATES]]
        return []

    def _register(self, segment: Segment, state: Sketch) -> None:
        labels = self._reading.labels
        self._reading.catches |= dict.fromkeys(segment.catches, state)
        labels |= {label: Label(state, "pending", trap) for label, trap in segment.pending.items()}
        if state.surface != "own" or segment.is_simple:
            labels[state.label] = Label(state, "rest")
        if segment.lead and (segment.is_simple or state.surface == "own"):
            labels[segment.lead] = Label(state, "pending", next(iter(segment.catches), ""))

    def _read_state(self, segment: Segment, state: Sketch, router: Router, onward: Onward) -> Sketch:
        """Tries the shapes that the segment may have, from the mapping's own to the loosest."""
        is_light = all(map(is_instantaneous, segment.code)) and not any(
            self._reading.is_body([p]) for p in segment.code
        )
        tries: list[Callable[[Segment, Sketch, Router, Onward], None]] = []
        if segment.is_simple:
            tries = [self._simple]
        elif not segment.looseness:
            tries = (
                [self._conditional] * (not segment.lead) if is_light else [self._macro] * self._may_be_macro(segment)
            )
        if segment.lead and not segment.is_simple and segment.looseness < 2:
            tries.append(self._later_only)
        for attempt in tries:
            try:
                attempt(segment, state, router, onward)
            except UnknownShapeError:
                state, router.added = self._new_state(segment), []
            else:
                return state
        if segment.is_simple and not has_own_label(segment.code):
            raise UnknownStateError(segment.start.location)
        return self._loose(segment, state, router, onward)

    def _may_be_macro(self, segment: Segment) -> bool:
        """After a label, a statement without states in it is rather an edit of a simple state than a body."""
        if not segment.lead or any(self._reading.is_body([part]) for part in all_statements(segment.code)):
            return True
        core = next(part for part in segment.code if not is_instantaneous(part))
        has_jumps = any(is_target(part) or isinstance(part, (s.Exit, s.GotoPause)) for part in all_statements([core]))
        return has_jumps and not isinstance(core, (s.Present, s.If, s.Await))

    def _simple(self, segment: Segment, state: Sketch, router: Router, onward: Onward) -> None:
        SimpleReader(state, self._reading, router, onward).read(segment.code)

    def _later_only(self, segment: Segment, state: Sketch, router: Router, onward: Onward) -> None:
        state.surface = "same" if segment.catches else "open"
        SimpleReader(state, self._reading, router, onward).read([s.Pause(segment.lead), *segment.code])

    def _conditional(self, segment: Segment, state: Sketch, router: Router, _: Onward) -> None:
        read_conditional(state, plain(self._reader.items(segment.code)), router)

    def _macro(self, segment: Segment, state: Sketch, router: Router, _: Onward) -> None:
        is_waiting = segment.lead and isinstance(self._reader.items(segment.code[:1])[0], Helped)
        code = segment.code[1:] if is_waiting and not segment.catches else segment.code
        MacroReader(state, self._reading, router, partial(_read_region, self._reading)).read(code)

    def _loose(self, segment: Segment, state: Sketch, router: Router, onward: Onward) -> Sketch:
        """A state that only leads to the states for its statements."""
        route = router.route(plain(self._reader.items(segment.code)), onward)
        first = route.goal
        if isinstance(first, Sketch) and not route.effects and first in router.added:
            router.added.remove(first)
            first.name, first.said, first.catches, first.label = state.name, state.said, state.catches, state.label
            return first
        state.conditional = state.is_added = True
        state.arrows = [Arrow(Condition(), route, immediate=True)]
        return state


def _jumps(code: Code) -> list[s.Exit | s.GotoPause]:
    return [part for part in all_statements(code) if isinstance(part, (s.Exit, s.GotoPause))]


def _guessed_name(segment: Segment) -> str:
    """The name of a state that has no label or catch of its own, from those of its helpers."""
    names = list(segment.catches)
    code = segment.code[-1:]
    while code and isinstance(scope := code[0], (s.Local, s.Trap)):
        names += [one.name for one in (scope.declarations if isinstance(scope, s.Local) else scope.traps)]
        code = listed(scope.body)
    found = [re.fullmatch(r"(.+?)_(?:run|leave|finished|left|count|(?:out_to|to|into)_.+)", name) for name in names]
    return next((match[1] for match in found if match), "Initial")
