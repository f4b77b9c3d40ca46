"""Reads regions and the chart's root. It undoes to_esterel/regions.py, and hands each state to its reader."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.support.diagnostics import NOWHERE
from syncharts.translator.to_chart.recognition.helper_signals import is_never_reached, resumed_values
from syncharts.translator.to_chart.recognition.macro_reader import MacroReader
from syncharts.translator.to_chart.recognition.patterns import (
    all_statements,
    is_instantaneous,
    is_target,
    jumps_in,
    listed,
    names_in,
    plain,
    span_of,
)
from syncharts.translator.to_chart.recognition.reading_state import LabelledPause, Looseness, Reading
from syncharts.translator.to_chart.recognition.routes import Onward, Router, may_terminate
from syncharts.translator.to_chart.recognition.segments import Segment, Segmenter
from syncharts.translator.to_chart.recognition.simple_reader import SimpleReader, has_own_label, read_conditional
from syncharts.translator.to_chart.recognition.sketches import (
    START,
    ArrowSketch,
    Code,
    Condition,
    Go,
    Helped,
    Mark,
    RouteSketch,
    Sketch,
    SketchRegion,
    Span,
    UnknownShapeError,
    UnknownStateError,
    is_bare,
    position,
)
from syncharts.translator.to_esterel.annotations import STATE_HEADS, Annotation

_OF_STATES = (*STATE_HEADS, "entry", "during", "exit", "suspend", "value")
_OF_CHART = ("chart", "name", "style", "entry", "during", "exit", "suspend", "value")
_WHOLE_SCOPE = "the scope of {}"  # doubted if the chart's own declarations only look like those of helpers


def read_root(module: s.Module, reading: Reading) -> tuple[Sketch, list[s.Declaration]]:
    """The root, and the declarations of the output variables. Raises UnknownShapeError if the program is no chart."""
    root, code = Sketch(module.name, module.body.location), listed(module.body)
    said = reading.comments.above(code[0].location)
    ends = [place for place, one in enumerate(said) if one.head not in _OF_CHART]
    root.said = said[: min(ends, default=len(said))]
    reading.outer_helpers.update(filter(reading.is_way, reading.usage.ways))
    reading.reader.controls.update(reading.outer_helpers)
    span = Span(START, span_of(code).end)
    root.variables, code = _in_helper_scope(code, reading.usage.memories_in, reading.reader.memories, reading)
    outputs, code = _without_output_variables(code)
    root.signals, code = _in_helper_scope(code, reading.usage.activities_in, reading.reader.activities, reading)
    if not reading.looseness(span, Looseness.LABELS):
        MacroReader(root, reading, None, partial(_read_region, reading)).read(code)
    elif region := _read_region(reading, root, code, always=True):
        root.regions = [region]
    return root, outputs


def _in_helper_scope(
    code: Code, helpers_in: Callable[[s.Local], list[str]], known: set[str], reading: Reading
) -> tuple[list[s.Declaration], Code]:
    """Adds the helpers of the scope that is the code to `known`. Returns its other declarations, and what it holds."""
    match code:
        case [s.Local(_, declarations, body) as scope] if (found := helpers_in(scope)) and not reading.is_opaque(code):
            if _WHOLE_SCOPE.format(found[0]) in reading.concessions.doubted:
                return [], code
            known.update(set(found) - reading.concessions.doubted)
            reading.outer_helpers |= known
            reading.unscoped.update(one.name for one in declarations)
            reading.guesses.append((frozenset([_WHOLE_SCOPE.format(found[0])]), Span(START, span_of(code).end)))
            return [one for one in declarations if one.name not in known], listed(body)
        case _:
            return [], code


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


def _read_region(reading: Reading, parent: Sketch, code: Code, *, always: bool) -> SketchRegion | None:
    region = SketchRegion()
    region.said = [said for said in reading.comments.above(code[0].location) if said.head == "region"][:1]
    while len(code) > 1 and isinstance(code[-1], s.Local) and reading.reader.items(code[-1:]) == [Mark()]:
        code = code[:-1]  # the end of the reaction
    match code:
        case [s.Local(_, declarations, s.Trap() as trap) as scope] if reading.is_way_scope(scope):
            _hoist(declarations, parent, reading)
            code = [trap]
    whole, traps = code, list[s.Declaration]()
    match code:
        case [s.Trap(traps, body, [])]:
            code = listed(body)
        case [*edited, s.Trap(traps, body, [])] if any(map(is_target, listed(body))) and not any(
            map(is_target, edited)
        ):
            code = [*edited, *listed(body)]  # an entry action has become a statement of another kind
    if not any(is_target(part) or reading.in_own_scope(part) or has_own_label([part]) for part in code):
        if not always and not ((whole[1:] or traps) and _has_states(whole)):
            return None
        code = whole
    for part in code:
        if isinstance(part, s.Local) and reading.in_own_scope(part):
            _hoist([one for one in part.declarations if not reading.is_way(one.name)], parent, reading)
    key = id(code[0]), len(code)
    if key in reading.open_regions:  # a state that fills its region is being read as that region again
        raise UnknownShapeError
    reading.open_regions.add(key)
    try:
        if reading.looseness(span_of(whole), Looseness.REGION):
            _RegionReader(region, reading).read_as_one(whole)
        else:
            _RegionReader(region, reading).read(code, [trap.name for trap in traps])
    finally:
        reading.open_regions.remove(key)
    return region


def _hoist(ways: list[s.Declaration], parent: Sketch, reading: Reading) -> None:
    """The signals of ways that are read as the chart's own are declared in the state around their region."""
    reading.unscoped.update(one.name for one in ways)
    parent.signals += [one for one in ways if not reading.is_way(one.name) and one not in parent.signals]


class _RegionReader:
    def __init__(self, region: SketchRegion, reading: Reading) -> None:
        self._region, self._reading, self._reader = region, reading, reading.reader
        self._end: Sketch | None = None

    def read(self, code: Code, traps: list[str]) -> None:
        """The code stands in the `traps`. An exit of one that has no catch finishes the region."""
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
            onward = partial(self._onward, segment, next(iter(segments[place + 1 : place + 2]), None))
            router = Router(self._reading, state.name or "State")
            if place < finals:
                state = self._read_state(segment, state, router, onward)
            state.final = place >= finals
            self._register(segment, state)
            region.states += [state, *router.added[::-1]]
            if not place and not region.start:
                region.start = RouteSketch([], s.GotoPause(segment.lead) if segment.lead else state)
        caught = {part.trap for segment in segments for part in segment.heads if isinstance(part, s.Catch)}
        for trap in traps:
            if trap not in caught:
                self._reading.catches[trap] = self._final_state()
        region.states += [self._end] if self._end else []
        if isinstance(goal := region.start and region.start.goal, s.GotoPause):
            router = Router(self._reading, "Start")
            label = self._reading.labels.get(goal.label)
            if label and (label.role == "pending" or (label.state.surface == "same" and not is_bare(label.state))):
                region.start = RouteSketch([], router.passage(RouteSketch([], goal), at))
                region.states[:0] = router.added

    def read_as_one(self, code: Code) -> None:
        """One state holds all of the code."""
        router = Router(self._reading, "Region")
        self._region.start = RouteSketch(
            [], router.holder(code, RouteSketch([], self._final_state()) if may_terminate(code[-1]) else None)
        )
        self._region.states = [*router.added[::-1], *filter(None, [self._end])]

    def _is_empty(self, segment: Segment) -> bool:
        return bool(segment.heads) and not plain(self._reader.items(segment.code))

    def _final_state(self) -> Sketch:
        self._end = self._end or Sketch("Finished", NOWHERE, final=True, is_added=True)
        return self._end

    def _onward(self, segment: Segment, following: Segment | None) -> RouteSketch:
        """The route for control that falls off the end of a segment."""
        if following is None:
            return RouteSketch([], self._final_state())
        heads = [head for head in following.heads if position(head.location) > position(segment.start.location)]
        first = min(filter(is_target, heads), key=lambda head: position(head.location))
        assert isinstance(first, (s.Catch, s.Pause))
        return RouteSketch([], s.Exit(first.trap) if isinstance(first, s.Catch) else s.GotoPause(first.label or ""))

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
                region.start = RouteSketch([], jump.jump)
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
                self._region.resumes = {value: jumps_in(code) for value, code in resumed_values(statement).items()}
                return True
            case s.Present([s.Branch(s.Name(way), body)], None) if body and self._reading.is_way(way):
                if not self._read_way(body, way) and (jumps := jumps_in([body])):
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
        has_regions = name == segment.lead and _has_states(segment.code)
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
        labels |= {label: LabelledPause(state, "pending", trap) for label, trap in segment.pending.items()}
        if state.surface != "own" or segment.is_simple:
            labels[state.label] = LabelledPause(state, "rest")
        if segment.lead and (segment.is_simple or state.surface == "own"):
            labels[segment.lead] = LabelledPause(state, "pending", next(iter(segment.catches), ""))

    def _read_state(self, segment: Segment, state: Sketch, router: Router, onward: Onward) -> Sketch:
        """Tries the shapes that the segment may have, from the mapping's own to the loosest."""
        is_light = all(map(is_instantaneous, segment.code)) and not self._has_opaque_part(segment)
        tries: list[Callable[[Segment, Sketch, Router, Onward], None]] = []
        if segment.is_simple:
            tries = [self._simple]
        elif not segment.looseness:
            tries = (
                [self._conditional] * (not segment.lead) if is_light else [self._macro] * self._may_be_macro(segment)
            )
        if segment.lead and not segment.is_simple and segment.looseness < Looseness.TESTS:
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

    def _has_opaque_part(self, segment: Segment) -> bool:
        return any(self._reading.is_opaque([part]) for part in all_statements(segment.code))

    def _may_be_macro(self, segment: Segment) -> bool:
        """After a label, a statement without states in it is rather an edit of a simple state than a body."""
        slow = [part for part in segment.code if not is_instantaneous(part) and part != s.Halt()]
        if slow[1:] and _has_states(slow[:-1]) and not _has_states(slow[-1:]):  # an edit has added the last
            return self._has_opaque_part(segment)
        if not segment.lead or self._has_opaque_part(segment):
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
        self._nested(code, state, router)

    def _nested(self, code: Code, state: Sketch, router: Router) -> None:
        MacroReader(state, self._reading, router, partial(_read_region, self._reading)).read(code)

    def _loose(self, segment: Segment, state: Sketch, router: Router, onward: Onward) -> Sketch:
        """A state that only leads to the states for its statements. If just one has regions, that gets the name."""
        router.read_nested = self._nested if segment.looseness < Looseness.TESTS else None
        try:
            route = router.route(plain(self._reader.items(segment.code)), onward)
        except UnknownShapeError:
            raise UnknownStateError(segment.start.location) from None
        first, nested = route.goal, [one for one in router.added if one.regions]
        if len(nested) == 1 and (route.effects or first is not nested[0]):
            nested[0].name = state.said[0].value if state.said else state.name
            nested[0].said, state.said, state.name = state.said, [], f"{state.name}_start"
        if isinstance(first, Sketch) and not route.effects and first in router.added:
            router.added.remove(first)
            first.name, first.said, first.catches, first.label = state.name, state.said, state.catches, state.label
            return first
        state.conditional = state.is_added = True
        state.arrows = [ArrowSketch(Condition(), route, immediate=True)]
        return state


def _has_states(code: Code) -> bool:
    return any(map(is_target, all_statements(code)))


def _guessed_name(segment: Segment) -> str:
    """The name of a state that has no label or catch of its own, from those of its helpers."""
    names = list(segment.catches)
    code = segment.code[-1:]
    while code and isinstance(scope := code[0], (s.Local, s.Trap)):
        names += [one.name for one in (scope.declarations if isinstance(scope, s.Local) else scope.traps)]
        code = listed(scope.body)
    found = [re.fullmatch(r"(.+?)_(?:run|leave|finished|left|count|(?:out_to|to|into)_.+)", name) for name in names]
    return next((match[1] for match in found if match), "Initial")
