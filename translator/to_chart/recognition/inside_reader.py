"""Reads the inside of a macrostate: its signals, its entry and during actions, and its regions or its body."""

from __future__ import annotations

from typing import Protocol

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.to_chart.recognition.instants import match_actions, only_on_entry, steps_of
from syncharts.translator.to_chart.recognition.patterns import (
    is_action,
    is_instantaneous,
    listed,
    names_in,
    plain,
    span_of,
)
from syncharts.translator.to_chart.recognition.reading_state import Reading, run_guess
from syncharts.translator.to_chart.recognition.routes import hold
from syncharts.translator.to_chart.recognition.sketches import (
    ActionSketch,
    Code,
    Item,
    Sketch,
    SketchRegion,
    Span,
    UnknownShapeError,
    position,
)
from syncharts.translator.to_chart.recognition.thread_form import served_signals


class ReadRegion(Protocol):
    """Gives None for code that is no region, unless it is `always` to be read as one."""

    def __call__(self, parent: Sketch, code: Code, *, always: bool) -> SketchRegion | None: ...


class InsideReader:
    """`of_run` has the names in a chart that the state runs. The variables among them are that chart's own."""

    def __init__(self, state: Sketch, reading: Reading, read_region: ReadRegion, *, is_root: bool) -> None:
        self._state, self._reading, self._reader = state, reading, reading.reader
        self._read_region, self._is_root = read_region, is_root
        self.of_run: set[str] = set()

    def read(self, code: Code) -> None:
        state, reading = self._state, self._reading
        match code:
            case [s.Local("signal", signals, body) as scope] if not (
                reading.is_way_scope(scope) or reading.is_opaque(code)
            ):
                state.signals, code = state.signals + signals, listed(body)
        code = self._after_entry(code)
        parts = self._parts(code)
        regions = [
            None if reading.is_opaque(part) else self._read_region(state, self._thawed(part), always=False)
            for part in parts
        ]
        if any(regions):
            found = [
                one or self._read_region(state, self._thawed(part), always=True)
                for one, part in zip(regions, parts, strict=True)
            ]
            state.regions = [region for region in found if region]
        elif parts and (origin := reading.run_at(parts[0])):
            state.run, self.of_run = origin, names_in(parts)
            reading.guesses.append((frozenset([run_guess(parts[0])]), Span(position(state.at), span_of(code).end)))
        elif parts:
            self._read_body(parts)
        self._reader.controls.difference_update(declared.name for declared in state.signals)

    def _after_entry(self, code: Code) -> Code:
        for place, statement in enumerate(code):
            items = self._reader.items([statement]) if is_instantaneous(statement) else []
            if not items or items != plain(items) or not is_action(items[0]) or self._reading.is_opaque([statement]):
                return code[place:]
            self._state.entry += steps_of(items)
        raise UnknownShapeError

    def _thawed(self, code: Code) -> Code:
        """A part without the suspension that the exit protocol puts around it."""
        match code:
            case [s.Suspend(body, s.Delay(event))] if self._reader.is_control(event):
                return listed(body)
            case _:
                return code

    def _parts(self, code: Code) -> list[Code]:
        """The regions or the body. The threads beside them are read here."""
        is_opaque = self._reading.is_opaque
        match code:
            case [s.Trap([trap], s.Parallel(branches), [])] if not is_opaque(code):
                threads = [listed(branch) for branch in branches]
                others = self._without_actions(threads) if any(t[-1] == s.Exit(trap.name) for t in threads) else threads
                if len(others) == 1 and len(others[0]) > 1:
                    return self._threads(others[0][:-1])
                if len(others) < len(threads):
                    raise UnknownShapeError
            case [s.Parallel(branches)] if not is_opaque(code):
                return self._without_actions([listed(branch) for branch in branches])
            case [*rest, s.Halt()]:
                return self._threads(rest) if rest else []
        return [] if self._is_root and self._read_during(code) else [code]

    def _threads(self, code: Code) -> list[Code]:
        match code:
            case [s.Parallel(branches)] if not self._reading.is_opaque(code):
                return [listed(branch) for branch in branches]
            case _:
                return [code]

    def _without_actions(self, threads: list[Code]) -> list[Code]:
        """The threads but the first, if it has the during actions, and the last, if it relays."""
        state, relayed = self._state, served_signals(threads[-1])
        own = [declared.name for declared in state.signals]
        if relayed and own[-len(relayed) :] == relayed and not self._reading.is_opaque(threads[-1]):
            self._reader.note_relays(threads[-1], set(relayed))
            self._reader.controls.update(relayed)
            state.signals, threads = state.signals[: -len(relayed)], threads[:-1]
        return threads[1:] if len(threads) > 1 and self._read_during(threads[0]) else threads

    def _read_during(self, thread: Code) -> bool:
        match self._thawed(thread):
            case _ if self._reading.is_opaque(thread):
                return False
            case [s.Loop(s.Sequence([*first, s.Pause(None)]), None)]:
                later = first
            case [*first, s.Loop(s.Sequence([s.Pause(None), *later]), None)]:
                pass
            case _:
                return False
        copies: list[list[Item]] = [plain(self._reader.items(code)) for code in (first, later)]
        if not copies[1] or not all(is_action(item) for items in copies for item in items):
            return False
        state = self._state
        at_entry = not (state.suspension and state.suspension.immediate)
        only_first, during = match_actions(copies[0], copies[1], state.said, self._reader, at_entry=at_entry)
        state.during = [*[ActionSketch(only_on_entry(step.condition), step.effects) for step in only_first], *during]
        return True

    def _read_body(self, parts: list[Code]) -> None:
        state, is_told = self._state, self._reading.is_opaque(parts[0])
        if self._is_root and not is_told:
            raise UnknownShapeError
        branches = [sequence(part) for part in parts]
        code: Code = parts[0] if len(parts) == 1 else [s.Parallel(branches, location=branches[0].location)]
        if hold(state, code, self._reading):
            raise UnknownShapeError
        if is_told:
            state.foreign = None
