"""Single edits of a chart's Esterel, as a person would make them."""

import copy
import re

from syncharts.translator.chart.index import recalled_regions
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.esterel.trees import sequence, statements_in, substatements

PLANNED = ("trigger", "emission", "redirection", "state", "state and redirection")


def _pure(loaded, direction):
    return [signal.name for signal in loaded.interface.signals if signal.direction == direction and not signal.type]


def planned_edit(rng, loaded, kind):
    """The text with one transition edited in each of its copies, or None if the chart has none that fits.

    A redirection leads a `gotopause` where another does that has the same timing.
    """
    modules, chart = copy.deepcopy(loaded.modules, _kept_locations(loaded)), loaded.chart
    parts = list(statements_in(modules[0].body))
    firings = {}
    for part in parts:
        if isinstance(part, s.Section) and part.transition is not None:
            firings.setdefault(chart.transitions[part.transition], []).append(part)
    plain = [t for t in firings if t.source.region is t.target.region and not t.history]
    if not plain:
        return None
    transition = rng.choice(plain)
    sections = firings[transition]
    steps = [_steps(section) for section in sections]
    if kind == "trigger":
        if not _change_trigger(parts, transition, rng.choice(_pure(loaded, "input"))):
            return None
    elif kind == "emission":
        emission = s.Emit(rng.choice(_pure(loaded, "output")))
        for section, code in zip(sections, steps, strict=True):
            end = len(code) - 1
            while end and _serves_helper(code[end - 1]):
                end -= 1
            section.body = sequence([*code[:end], emission, *code[end:]])
    else:
        others = [t for t in plain if t.source.region is transition.source.region and t.timing == transition.timing]
        jumps = [_steps(firings[other][0]) for other in others if other.target is not transition.target]
        labels = [code[-1].label for code in jumps if isinstance(code[-1], s.GotoPause)]
        is_alone = not any(_serves_helper(part) for code in steps + jumps for part in code)
        if not isinstance(steps[0][-1], s.GotoPause) or not is_alone or (kind == "redirection" and not labels):
            return None
        if transition.source.region in recalled_regions(chart):
            return None  # the edit would have to set the history variable too
        label = rng.choice(labels) if kind == "redirection" else "Added"
        if kind != "redirection" and not _add_state(
            parts, transition, steps[0][-1].label, rng.choice(_pure(loaded, "input"))
        ):
            return None
        for code in steps if kind != "state" else ():
            code[-1].label = label
    return print_modules(modules).text


def _kept_locations(loaded):
    """A memo for `deepcopy`, so that the source is not copied."""
    source = loaded.interface.location.source
    return {id(source): source}


def _steps(section):
    return list(section.body.statements) if isinstance(section.body, s.Sequence) else [section.body]


def _serves_helper(statement):
    name = getattr(statement, "signal", "") or getattr(statement, "variable", "")
    is_barrier = isinstance(statement, s.Local) and statement.declarations[0].name == "Reached"
    return is_barrier or "_active" in name or "_memory" in name


def _change_trigger(parts, transition, signal):
    """Replaces a trigger that is one input, where a simple state tests it or a macrostate is aborted by it."""
    old = s.Name(transition.label.trigger)
    if old.text == signal or not old.text.isidentifier() or transition.count > 1:
        return False
    if transition.trigger is None or getattr(getattr(transition.trigger, "signal", None), "direction", "") != "input":
        return False

    def fires(body):
        while body is not None and not (isinstance(body, s.Section) and body.transition is not None):
            inner = substatements(body)
            body = inner[0] if len(inner) == 1 and isinstance(body, (s.If, s.Section)) else None
        return body is not None and body.transition == transition.index

    cases = [case for part in parts if isinstance(part, s.Abort) for case in part.cases if fires(case.body)]
    if (transition.source.regions or transition.source.body) and not cases:
        return False
    for case in cases:
        case.delay.event = s.Name(signal)
    for part in parts:
        if isinstance(part, s.Present) and part.branches[0].condition == old and fires(part.branches[0].body):
            part.branches[0].condition = s.Name(signal)
    return True


def _add_state(parts, transition, onward, signal):
    """Adds a state that waits for the signal, after the transition's source. It is written as its neighbours are."""
    [section] = [part for part in parts if isinstance(part, s.Section) and part.state == transition.source.index]
    code = [s.Pause("Added")]
    for part in parts:  # where an exit protocol may freeze the region, each pause tests `run`
        if isinstance(part, s.Sequence) and s.Pause(onward) in part.statements:
            after = part.statements[part.statements.index(s.Pause(onward)) + 1 :][:1]
            if after and isinstance(after[0], s.Present) and after[0].branches[0].body is None:
                name = getattr(after[0].branches[0].condition, "text", "")
                code += [s.Present([s.Branch(s.Name(name))], s.GotoPause("Added"))] * ("_run" in name)
    if any(isinstance(part, s.Local) and part.declarations[0].name == "Reached" for part in parts):
        return False
    code += [s.Present([s.Branch(s.Name(signal), s.GotoPause(onward))]), s.GotoPause("Added")]
    section.body = sequence([section.body, *code])
    return True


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
