"""Single edits of a chart's Esterel, as a person would make them."""

import copy
import re

from syncharts.translator.chart.index import recalled_regions
from syncharts.translator.chart.timers import timers_in
from syncharts.translator.data.expressions import Status
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.esterel.spelling import spell_event
from syncharts.translator.esterel.trees import sequence, statements_in
from syncharts.translator.to_chart.recognition.patterns import names_in
from syncharts.translator.to_esterel.transitions import counts_own_signals, is_macro

PLANNED = ("trigger", "emission", "redirection", "state", "state and redirection")


def _pure(loaded, direction):
    """The pure ports that no local hides."""
    hidden = {signal.name for state in loaded.chart.states for signal in state.signals}
    names = [signal.name for signal in loaded.interface.signals if signal.direction == direction and not signal.type]
    return [name for name in names if name not in hidden] or names


def planned_edit(rng, loaded, kind):
    """The text with one transition edited in each of its copies, or None if the chart has none that fits.

    A redirection leads a `gotopause` where another does that has the same timing. As a person would, it copies the
    statements that go with that jump, such as the one that sets the variable of history.
    """
    modules, chart = copy.deepcopy(loaded.modules, _kept_locations(loaded)), loaded.chart
    parts = list(statements_in(modules[0].body))
    firings = {}
    for part in parts:
        if isinstance(part, s.Section) and part.transition is not None:
            firings.setdefault(chart.transitions[part.transition], []).append(part)
    plain = [t for t in firings if t.source.region is t.target.region and not t.history]
    tails = {t: _parted(firings[t][0])[1] for t in plain}
    if kind == "trigger":
        plain = [t for t in plain if t.trigger and not timers_in(t.trigger) and not counts_own_signals(t)]
    elif kind != "emission":
        plain = [t for t in plain if isinstance(tails[t][-1], s.GotoPause)]
    if not plain:
        return None
    transition, signal = rng.choice(plain), rng.choice(_pure(loaded, "input"))
    source, head, tail = transition.source, [], tails[transition]
    if kind == "trigger":
        if not _change_trigger(parts, transition, signal):
            return None
    elif kind == "emission":
        emission = [s.Emit(rng.choice(_pure(loaded, "output")))]
        is_first = isinstance(transition.trigger, Status) and not timers_in(transition.trigger) and rng.random() < 0.5
        head, tail = (emission, tail) if is_first else ([], emission + tail)
    elif kind == "redirection":
        alike = [t for t in plain if t.source.region is source.region and t.timing == transition.timing]
        others = [t for t in alike if t.target not in (transition.target, t.source)]
        if not others:
            return None
        other = rng.choice(others)
        tail = [part for part in tails[other] if other.target is not source or not isinstance(part, s.Assign)]
    elif transition.target is source:
        return None
    elif source.region in recalled_regions(chart) and not any(isinstance(part, s.Assign) for part in tail):
        return None  # there was nothing to remember, so the text has no variable for it
    else:
        entering = _add_state(parts, transition, tail, signal, is_entered=kind != "state")
        tail = tail if kind == "state" else entering
    for section in firings[transition]:
        section.body = sequence([*head, *_parted(section)[0], *tail])
    return print_modules(modules).text


def _kept_locations(loaded):
    """A memo for `deepcopy`, so that the places of transitions stay equal."""
    sources = [one.location.source for one in (loaded.interface, *loaded.chart.transitions)]
    return {id(source): source for source in sources}


def _parted(section):
    """The effects of a transition, and its jump with the statements that serve helpers."""
    code = list(section.body.statements) if isinstance(section.body, s.Sequence) else [section.body]
    end = len(code) - 1
    while end and _serves_helper(code[end - 1]):
        end -= 1
    return code[:end], code[end:]


def _serves_helper(statement):
    name = getattr(statement, "signal", "") or getattr(statement, "variable", "")
    is_barrier = isinstance(statement, s.Local) and statement.declarations[0].name == "Reached"
    return is_barrier or "_active" in name or "_memory" in name


def _change_trigger(parts, transition, signal):
    """Makes the signal the trigger, unless a `suspend` repeats the old one."""
    old = spell_event(transition.trigger, lambda item: item.name)
    cases = [case for part in parts if isinstance(part, s.Abort) for case in part.cases]
    cases = [case for case in cases if case.location == transition.location and case.delay.event == old]
    tests = [part.branches[0] for part in parts if isinstance(part, s.Present) and part.location == transition.location]
    tests = [test for test in tests if test.condition == old]
    if old == s.Name(signal) or (is_macro(transition.source) and transition.kind == "strong" and not cases):
        return False
    for case in cases:
        case.delay.event = s.Name(signal)
    for test in tests:
        test.condition = s.Name(signal)
    return bool(cases or tests)


def _add_state(parts, transition, onward, signal, *, is_entered):
    """Adds a state after the source, which waits for the signal and ends as `onward` does.

    It is written as its neighbours are. Returns the code that enters it.
    """
    [section] = [part for part in parts if isinstance(part, s.Section) and part.state == transition.source.index]
    label = s.Pause(onward[-1].label)
    [code] = [part.statements for part in parts if isinstance(part, s.Sequence) and label in part.statements]
    waiting = [s.Pause("Added")]
    match code[code.index(label) + 1 :]:  # where an exit protocol may freeze the region, each pause tests `run`
        case [s.Present([s.Branch(s.Name(name), None)]), *_] if "_run" in name:
            waiting.append(s.Present([s.Branch(s.Name(name))], s.GotoPause("Added")))
    resting = resuming = [*[part for part in onward if isinstance(part, s.Local)], s.GotoPause("Added")]
    entering, memory = resting, next((part.variable for part in onward if isinstance(part, s.Assign)), None)
    if memory and is_entered:
        [test] = [part for part in parts if isinstance(part, s.If) and memory in names_in(part.branches[0].condition)]
        if transition.timing == "non-instantaneous":  # the state is tested on entry, so history needs a catch for it
            resuming = [s.Exit("Added")]
            waiting.append(s.Catch("Added"))
            _trap_around(parts, test).traps.append(s.Declaration("Added"))
        number = s.Value(len(test.branches) + 1, "integer")
        test.branches.append(s.Branch(s.Operation("=", [s.Name(memory), number]), sequence(resuming)))
        entering = [s.Assign(memory, number), *resting]
    section.body = sequence([section.body, *waiting, s.Present([s.Branch(s.Name(signal), sequence(onward))]), *resting])
    return entering


def _trap_around(parts, statement):
    """The innermost. If there is none, the edit gives no valid program."""
    around = [part for part in parts if isinstance(part, s.Trap) and any(p is statement for p in statements_in(part))]
    return around[-1] if around else s.Trap([], statement)


def careless_edit(rng, loaded, text):
    """The text with one change in one place, whatever that does to the shapes. It may be no valid program."""
    inputs, outputs = _pure(loaded, "input"), _pure(loaded, "output")
    given, shown = rng.choice(inputs), rng.choice(outputs)
    code = re.sub(r"%[^\n]*", lambda comment: " " * len(comment[0]), text)
    start = code.index("\n\n")
    labels, traps = re.findall(r"(\w+): pause", code), re.findall(r"catch (\w+)", code)
    unknown = [
        f"await {given}",
        "pause",
        f"present {given} then emit {shown} else pause end",
        f"abort sustain {shown} when {given}",
        f"[emit {shown} || await immediate {given}]",
        f"repeat 2 times pause; emit {shown} end",
        f"present {given} then emit {shown} end",
        f"await {given} do gotopause {rng.choice(labels or ['none'])} end",
    ]
    step = r"\b(?=(?:emit|gotopause|exit) \w+)"
    pattern, replacement = rng.choice(
        [
            (rf"\b(?:{'|'.join(inputs)})\b", rng.choice([given, f"(not {given})"])),
            (rf"(?<=present )(?:{'|'.join(inputs)})\b", f"[{given} or {rng.choice(inputs)}]"),
            (step, f"emit {shown}; "),
            (step, rng.choice(unknown) + "; "),
            (r"\bemit \w+(?=;)", "nothing"),
            (r"(?<=gotopause )\w+", rng.choice(labels or ["none"])),
            (r"(?<=exit )\w+", rng.choice(traps or ["none"])),
            (r"\b\d+\b", str(rng.randint(0, 4))),
        ]
    )
    places = [found for found in re.finditer(pattern, code) if found.start() > start]
    if not places:
        return text
    place = rng.choice(places)
    return text[: place.start()] + replacement + text[place.end() :]
