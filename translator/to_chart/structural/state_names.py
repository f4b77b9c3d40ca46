"""Names for the states that no module, label or trap names: each is called after what it waits for or does."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_chart.structural.expression_trees import Effect, names_in, written_by
from syncharts.translator.to_chart.structural.state_graph import StateVertex, TransitionEdge

_WORDS, _LETTERS = 3, 16


def title(name: str) -> str:
    return name[0].upper() + name[1:]


def state_name(vertex: StateVertex) -> str:
    if vertex.name:
        return vertex.name
    triggers = [edge.trigger for edge in vertex.edges]
    if vertex.conditional:
        tested = _words([test for edge in vertex.edges[:1] for test in (edge.trigger, edge.guard)])
        return f"If{tested}" if tested else _doing(vertex.edges[0].effects) or "Choice"
    if vertex.regions:
        return _macro_name(vertex)
    if not vertex.edges and not vertex.during:
        return _end_name(vertex)
    if sustained := _doing(
        [effect for one in vertex.during if not (one.trigger or one.guard) for effect in one.effects]
    ):
        return sustained.replace("Emit", "Sustain", 1)
    if awaited := _words(triggers, "Or"):
        return f"Test{awaited}" if vertex.edges[-1].is_unconditional else f"Wait{awaited}"
    if watched := _words([action.trigger or action.guard for action in vertex.during]):
        return f"Watch{watched}"
    before = [effect for action in vertex.entry for effect in action.effects] or _only_way_in(vertex).effects
    emitted = [effect.signal for effect in before if isinstance(effect, s.Emit)]
    return f"After{title(emitted[-1])}" if emitted else "Pause"


def _macro_name(vertex: StateVertex) -> str:
    leaving = [edge for edge in vertex.edges if edge.kind != "terminate"]
    if leaving:
        return ("Each" if leaving[0].target is vertex else "Until") + (
            _words([e.trigger for e in leaving], "Or") or "Tick"
        )
    if vertex.suspend:
        return f"Unless{_words([vertex.suspend.event])}"
    starts = [region.initial for region in vertex.regions]
    waits = [
        state.edges[0] for state in starts if len(state.edges) == 1 and not (state.has_inside or state.conditional)
    ]
    if len(waits) == len(starts) > 1 and all(edge.trigger and edge.target.final for edge in waits):
        return f"Wait{_words([edge.trigger for edge in waits]) or 'All'}"
    declared = [item.name for item in (*vertex.signals, *vertex.variables)]
    return f"With{title(declared[0])}" if declared and len(starts) == 1 else "Parallel" if starts[1:] else "Block"


def _end_name(vertex: StateVertex) -> str:
    trigger = _only_way_in(vertex).trigger
    return f"Got{title(trigger.text)}" if vertex.final and isinstance(trigger, s.Name) else "Done"


def _only_way_in(vertex: StateVertex) -> TransitionEdge:
    """The one edge into the state, or else an edge without a label."""
    return next(iter(vertex.incoming)) if len(vertex.incoming) == 1 else TransitionEdge(vertex, StateVertex(None))


def _doing(effects: list[Effect]) -> str:
    if not effects:
        return ""
    first = effects[0]
    if isinstance(first, s.Call):
        return title(first.procedure)
    return ("Emit" if isinstance(first, s.Emit) else "Set") + title(written_by(first)[0])


def _words(tests: Iterable[s.Expression | None], between: str = "") -> str:
    """The names in the tests, with a word `between` two tests. Only the first name if more would be hard to read."""
    groups = list(islice(dict.fromkeys(filter(None, map(_names, tests))), _WORDS + 1))
    names = [name for group in groups for name in group]
    is_clear = len(names) <= _WORDS and sum(map(len, names)) <= _LETTERS
    if not is_clear or any(name[1:].isupper() for name in names):
        return "".join(names[:1])
    return between.join("".join(group) for group in groups)


def _names(test: s.Expression | None) -> tuple[str, ...]:
    names = [title(name) for name in islice(dict.fromkeys(names_in(test)), _WORDS + 1)]
    is_negated = isinstance(test, s.Operation) and test.operator == "not" and len(names) == 1
    return (f"Not{names[0]}",) if is_negated else tuple(names)
