"""Takes apart the second form of a macrostate, in which a thread of tests runs beside the inside."""

from __future__ import annotations

from dataclasses import dataclass, field

from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_chart.recognition.patterns import (
    all_statements,
    increment,
    is_counter,
    is_instantaneous,
    listed,
    span_of,
)
from syncharts.translator.to_chart.recognition.reading_state import Reading
from syncharts.translator.to_chart.recognition.sketches import Code


@dataclass(slots=True)
class ThreadForm:
    """The helper signals, the threads, and the code after each catch. `unreached` follows where no catch does."""

    signals: list[str]
    catches: dict[str, Code]
    inside: Code
    unreached: Code
    clock: Code = field(default_factory=list)
    strong: Code = field(default_factory=list)
    tests: Code = field(default_factory=list)
    server: Code = field(default_factory=list)


def thread_form(code: Code, reading: Reading, *, is_root: bool) -> ThreadForm | None:
    """The parts of the code if it has that form. Its signals are then helpers."""
    whole, signals, traps = code, list[str](), list[str]()
    for _ in range(2):
        match code:
            case [s.Local("signal", declarations, body)] if not reading.is_opaque(code):
                signals, code = signals + [declared.name for declared in declarations], listed(body)
    match code:
        case [s.Trap(declarations, body, [])] if not reading.is_opaque(code):
            traps, code = [declared.name for declared in declarations], listed(body)
    starts = [place for place, part in enumerate(code) if isinstance(part, s.Catch)]
    catches = {
        catch.trap: code[start + 1 : end]
        for start, end in zip(starts, [*starts[1:], len(code)], strict=False)
        if isinstance(catch := code[start], s.Catch)
    }
    if list(catches) != traps or not reading.concessions.doubted.isdisjoint(signals):
        return None
    form = ThreadForm(signals, catches, code[: starts[0]] if starts else code, [])
    match form.inside:
        case [s.Parallel(branches), *unreached] if not unreached or (
            not traps and all(map(is_instantaneous, unreached))
        ):
            _sort_threads(form, [listed(branch) for branch in branches], reading)
            form.unreached = unreached
    has_threads = form.clock or form.tests or form.strong
    if not has_threads and (is_root or not _leads_out(catches, whole)):
        return None
    if signals and not traps:
        reading.guesses.append((frozenset(signals), span_of(whole)))
    reading.reader.controls.update(signals)
    return form


def _sort_threads(form: ThreadForm, threads: list[Code], reading: Reading) -> None:
    """In order: the clock, the strong tests, the inside, the tests, the deferred accesses, the ways that are kept."""
    count, reader = len(threads), reading.reader
    while len(threads) > 1 and _keeps_way(threads[-1], reading):
        threads.pop()
    if len(threads) > 2 and _serves(threads[-1], form.signals):
        form.server = threads.pop()
    if len(threads) > 1 and _is_clock(threads[0], form.signals):
        form.clock = threads.pop(0)

    def is_helper(signal: str) -> bool:
        return signal in form.signals or signal in reader.controls or signal in reader.activities

    def are_tests(thread: Code) -> bool:
        match thread:
            case [*first, s.Loop(body, None)] if listed(body)[0] == s.Pause() and not reading.is_opaque(thread):
                parts = list(all_statements([*first, *listed(body)[1:]]))
            case _:
                return False
        if any(isinstance(part, s.Exit) and part.trap in form.catches for part in parts):
            return True
        effects = [part for part in parts if isinstance(part, (s.Emit, s.Assign, s.Call))]
        return bool(effects) and all(isinstance(part, s.Emit) and is_helper(part.signal) for part in effects)

    if len(threads) > 1 and are_tests(threads[-1]):
        form.tests = threads.pop()
    if len(threads) == 2 and (form.tests or form.catches) and are_tests(threads[0]):
        form.strong = threads.pop(0)
    if len(threads) == 1:
        form.inside = threads[0]
    elif len(threads) < count:
        form.clock, form.tests = [], []


def _keeps_way(thread: Code, reading: Reading) -> bool:
    match thread:
        case [s.Present([s.Branch(s.Name(way), s.Sequence([s.Pause(), s.Emit(again, None, "sustain")]))], None)]:
            return way == again and reading.is_way(way)
        case _:
            return False


def served_tests(thread: Code) -> Code:
    """The branches, if the thread is `loop [... || ...]; pause end`."""
    match thread:
        case [s.Loop(s.Sequence([served, s.Pause(None)]), None)]:
            return served.branches if isinstance(served, s.Parallel) else [served]
        case _:
            return []


def served_signals(thread: Code) -> list[str]:
    """The signal that each of those branches tests, or none."""
    tests = served_tests(thread)
    events = [test.branches[0].condition if isinstance(test, s.Present) else None for test in tests]
    names = [event.text for event in events if isinstance(event, s.Name)]
    return names if len(names) == len(tests) else []


def _serves(thread: Code, signals: list[str]) -> bool:
    served = served_signals(thread)
    return bool(served) and set(served) <= set(signals)


def _is_clock(thread: Code, signals: list[str]) -> bool:
    match thread:
        case [s.Local("var", [first, *_] as variables, s.Loop(s.Sequence([s.Pause(None), s.If([step]), *rest]), None))]:
            emitted = {part.signal for part in all_statements(rest) if isinstance(part, s.Emit)}
            is_counting = all(map(is_counter, variables)) and step.body == increment(first.name)
            return is_counting and bool(emitted) and emitted <= set(signals)
        case _:
            return False


def _leads_out(catches: dict[str, Code], whole: Code) -> bool:
    """Whether each catch is followed by instantaneous code that jumps out of the whole. In a region none is."""
    ends = [code[-1] for code in catches.values() if code and all(map(is_instantaneous, code[:-1]))]
    jumps = [end for end in ends if isinstance(end, (s.Exit, s.GotoPause, s.Halt))]
    if not catches or len(jumps) < len(catches) or any(isinstance(j, s.Exit) and j.trap in catches for j in jumps):
        return False
    labels = {jump.label for jump in jumps if isinstance(jump, s.GotoPause)}
    return not labels or not any(isinstance(part, s.Pause) and part.label in labels for part in all_statements(whole))
