"""Decides which comments the Esterel of a chart needs, so that the way back finds the chart as it was written.

Several charts of one meaning can have the same code. to_chart/recognition then picks the plainest: weak rather than
strong, an effect rather than an exit action, labels as they are printed. A comment stands where that may be wrong.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from syncharts.translator.chart.elements import (
    Action,
    Activity,
    Chart,
    Region,
    Spelling,
    State,
    Suspension,
    Timer,
    Transition,
)
from syncharts.translator.chart.timers import at_age_zero, data_tests, timer_of, timers_in
from syncharts.translator.chart.uses import DataObject, locals_of
from syncharts.translator.data import expressions as e
from syncharts.translator.data.objects import Constant, Function, Signal, Variable
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.lexer import KEYWORDS
from syncharts.translator.esterel.spelling import spell, spell_event
from syncharts.translator.to_esterel.annotations import (
    description_lines,
    field_lines,
    named_lines,
    origin_text,
    quoted,
    read_origin,
)
from syncharts.translator.to_esterel.history import Histories, way_into
from syncharts.translator.to_esterel.label_styles import ACTIVITY, Label, LabelPrinter, best_style, style_text
from syncharts.translator.to_esterel.naming import Names, restored_keyword
from syncharts.translator.to_esterel.phrases import effect

_Labelled = Action | Transition | Suspension


class Commentary:
    """Gives the comments of one chart, each as one text."""

    def __init__(self, chart: Chart, names: Names, histories: Histories) -> None:
        self._chart, self._names, self._histories = chart, names, histories
        self._in_run: set[State] = set()  # their labels were typed with the names of another chart
        for state in chart.states:
            if state.region and (_origin(state.region) or state.parent in self._in_run):
                self._in_run.add(state)
        roots = [state for state in self._in_run if state.region and _origin(state.region)]
        self._around_runs = {outer for root in roots for outer in root.outwards() if outer is not root}
        # A binding may bring in a name that a local would hide. Such a local keeps the name that it has in the text.
        origins = [_origin(region) for root in roots if (region := root.region)]
        bound = {word for origin in origins if origin for word in re.findall(r"\w+", origin[1])}
        self._unrestored = {local for state in self._in_run for local in locals_of(state) if local.name in bound}
        self._unrestored |= {output.variable for state in chart.states for output in state.run_outputs}
        items = {item: state for state in chart.states for item in _labelled(state)}
        self._typed = {item: item.label for item, state in items.items() if state not in self._in_run}
        self._labels = {item: labels for item in self._typed if (labels := list(self._labels_of(item)))}
        self._style = best_style(
            (label, typed) for labels in self._labels.values() for _, label, typed in labels if label is not None
        )
        self._printer = LabelPrinter(self._style)
        for item in [item for item in items if item not in self._typed]:
            self._typed[item] = self._as_printed(item)
            self._labels[item] = [one for one in self._labels_of(item) if one[0] != "count"]
        self._late_finals = {
            state: place
            for parent in chart.states
            for region in parent.regions
            if any(first.final and not second.final for first, second in pairwise(region.states))
            for place, state in enumerate(region.states, 1)
            if state.final
        }

    # Labels

    def _labels_of(self, item: _Labelled) -> Iterator[tuple[str, Label | None, str]]:
        """Each part of a label that may not be read back as typed: its key, what is read if that is known, its text."""
        typed = self._typed[item]
        if item.trigger and not (isinstance(item.trigger, e.Status) and typed.trigger.isidentifier()):
            yield "trigger", self._trigger(item, item.trigger), typed.trigger
        if isinstance(item, Suspension):
            return
        if item.guard:
            yield "guard", spell(item.guard, self._name), typed.guard
        if item.effects and not typed.effect.isidentifier():
            yield "effect", [effect(each, self._name) for each in item.effects], typed.effect
        if isinstance(item, Transition) and item.count_expression:
            yield "count", spell(item.count_expression, self._name) if item.count > 1 else None, typed.times

    def _as_printed(self, item: _Labelled) -> Spelling:
        """The label of a chart that is run, in the names of the outermost one."""
        text = self._printer.text
        trigger = text(spell_event(item.trigger, self._name)) if item.trigger else ""
        if isinstance(item, Suspension):
            return Spelling(trigger)
        guard = text(spell(item.guard, self._name)) if item.guard else ""
        return Spelling(trigger, guard, text([effect(each, self._name) for each in item.effects]))

    def _trigger(self, item: _Labelled, trigger: e.Expr) -> Label | None:
        if timer := timer_of(trigger):
            is_unseen = timer.instants == 1 or (isinstance(item, Transition) and item.source.conditional)
            return None if is_unseen else s.Apply(timer.kind, [spell(timer.limit, self._name)])
        if timers_in(trigger) or (trigger == e.TRUE and not isinstance(item, Suspension)):
            return None
        return spell_event(trigger, self._name)

    def _name(self, item: Signal | Variable | Constant | Function) -> str:
        if isinstance(item, Timer):
            return f"{item.kind}({self._printer.text(spell(item.limit, self._name))})"
        if isinstance(item, Activity):
            state = item.state
            return ACTIVITY + (state.name if self._state_names[state.name] == 1 else state.path)
        return self._names(item) if item in self._unrestored else item.name

    @cached_property
    def _state_names(self) -> Counter[str]:
        return Counter(state.name for state in self._chart.states[1:])

    def _spellings(self, item: _Labelled) -> dict[str, str]:
        labels = self._labels.get(item, ())
        return {key: typed for key, label, typed in labels if label is None or self._printer.text(label) != typed}

    # States

    def region(self, region: Region) -> str:
        description = origin_text(*region.origin) if region.is_run else region.description
        return (
            "\n".join(named_lines("region", region.name, region.name, description))
            if region.name or description
            else ""
        )

    def state(self, state: State, *, shows_exit: bool) -> str:
        """`shows_exit` says that the code has the exit actions in a place of their own."""
        if state.region is None:
            lines = self._renamings() + [f"style: {style_text(self._style)}"] * bool(self._style)
        else:
            head = "final state" if state.final else "conditional state" if state.conditional else "state"
            lines = named_lines(head, state.name, state.path, state.description)
        if state in self._late_finals:
            lines.append(f"position: {self._late_finals[state]}")
        if state.typed_values and state not in self._in_run:
            lines += self._values(state)
        if state.entry or state.during:
            in_full = any(map(_differs_on_entry, state.during))
            is_unclear = in_full or _roles_are_unclear(state)
            lines += self._actions("entry", state.entry, always=is_unclear, in_full=in_full)
            lines += self._actions("during", state.during, always=is_unclear, in_full=in_full)
        lines += self._actions("exit", state.exit, always=not shows_exit)
        if suspension := state.suspension:
            lines += self._suspension(state, suspension)
        return "\n".join(lines)

    def _renamings(self) -> list[str]:
        """The names that the text must change, but for a keyword, which gets a `_`. So one that has a `_` is listed."""
        interface, names = self._chart.interface, self._names
        lines = [f"chart: {quoted(interface.name)}"] * (not interface.name.isidentifier() or interface.name in KEYWORDS)
        declared: list[DataObject] = [*interface.signals, *interface.constants]
        declared_inside = [local for state in self._chart.states for local in locals_of(state)]
        lines += [
            f"name: {names(item)} is {item.name}"
            for state in self._chart.states
            for item in locals_of(state)
            if item in names.renamed and item not in self._unrestored
        ]
        kept = [item.name for item in [*declared, *declared_inside] if restored_keyword(item.name) != item.name]
        return lines + [f"name: {name} is {name}" for name in dict.fromkeys(kept)]

    def _values(self, state: State) -> list[str]:
        """The first values and constants that are not printed as they were typed."""
        interface, plain = self._chart.interface, LabelPrinter(frozenset())
        values = {} if state.region else {constant.name: constant.value for constant in interface.constants}
        values |= {} if state.region else {signal.name: signal.initial for signal in interface.signals}
        values |= {output.variable.name: output.variable.initial for output in state.output_variables}
        values |= {local.name: local.initial for local in locals_of(state)}
        return [
            f"value: {quoted(f'{name} is {typed}')}"
            for name, typed in state.typed_values.items()
            if (value := values.get(name)) is not None and plain.text(spell(value, self._name)) != typed
        ]

    def _actions(self, role: str, actions: Sequence[Action], *, always: bool, in_full: bool = False) -> list[str]:
        """All actions of one role, or none. `in_full`, each has its trigger and its guard."""
        run_together = any(
            not (first.trigger or first.guard or second.trigger or second.guard) and first.immediate == second.immediate
            for first, second in pairwise(actions)
        )
        is_needed = always or run_together or any(self._spellings(action) or action.description for action in actions)
        lines = []
        for action in actions if is_needed else ():
            typed = self._typed[action]
            given = {"trigger": typed.trigger, "guard": typed.guard} if in_full else {}
            fields = {key: text for key, text in given.items() if text} | self._spellings(action)
            printed = self._printer.text([effect(each, self._name) for each in action.effects])
            lines.append(f"{role}: {quoted(fields.pop('effect', printed))}")
            fields |= {} if action.immediate else {"immediate": "false"}
            lines += field_lines(fields) + description_lines(action.description)
        return lines

    def _suspension(self, state: State, suspension: Suspension) -> list[str]:
        has_code = state.regions or state.body or state.during or (suspension.immediate and (state.entry or state.exit))
        weak = next((t.trigger or e.TRUE for t in state.transitions if t.kind == "weak"), None)
        may_seem_strong = (state.regions or state.body) and _first_cause(weak) == _first_cause(suspension.trigger)
        if has_code and not (may_seem_strong or self._spellings(suspension) or suspension.description):
            return []
        trigger = self._typed[suspension].trigger
        fields = {"immediate": "true"} if suspension.immediate and not has_code else {}
        return [f"suspend: {quoted(trigger)}", *field_lines(fields), *description_lines(suspension.description)]

    # Transitions

    def transition(self, transition: Transition, *, may_seem_delayed: bool) -> str:
        """`may_seem_delayed` says that its jump is also that of a delayed transition."""
        fields = self._spellings(transition)
        if transition.trigger and may_seem_delayed and at_age_zero(transition.trigger) == e.FALSE:
            fields["timing"] = transition.timing
        if (
            "trigger" in fields
            and transition.source.conditional
            and len(data_tests(transition)) > bool(transition.guard)
        ):
            fields["guard"] = self._typed[transition].guard  # at age 0, a term looks like a guard
        if transition.timing == "delayed" and _has_later_twin(transition):
            fields["timing"] = transition.timing
        if transition.history and not self._shows_history(transition):
            fields["history"] = transition.history
        if _strength_is_unclear(transition):
            return "\n".join(["strong transition", *field_lines(fields)])
        source = transition.source
        if transition.kind == "terminate":  # the head shows where a body ends
            needs_head = bool(source.body and (transition.effects or source.exit))
        else:  # it parts the description from that of the state
            needs_head = source.initial and transition.timing != "delayed" and bool(transition.description)
        return "\n".join(["transition"] * needs_head + field_lines(fields))

    def _shows_history(self, transition: Transition) -> bool:
        target, memories = transition.target, self._histories.memories
        if target in self._around_runs:  # the way back does not look into those
            return False
        remembered = [state for region in target.regions if region in memories for state in memories[region].numbers]
        if transition.history == "shallow" or not remembered:
            return bool(remembered)
        return way_into(target, "deep") == "deep" and any(
            one in memories for state in remembered for one in state.regions
        )


def is_copied(state: State) -> bool:
    """Whether it belongs to a chart that is run, or to the copy that has come back for one."""
    return any(outer.region and _origin(outer.region) for outer in state.outwards())


def _origin(region: Region) -> tuple[str, str] | None:
    return region.origin if region.is_run else read_origin(region.description)


def _labelled(state: State) -> list[_Labelled]:
    return [*state.entry, *state.during, *state.exit, *state.transitions, *filter(None, [state.suspension])]


def _first_cause(trigger: e.Expr | None) -> e.Expr | None:
    while isinstance(trigger, e.Or):
        trigger = trigger.operands[0]
    return trigger


def _is_unconditional(item: Action | Transition) -> bool:
    """Whether a copy of it may stand in the code without a test."""
    trigger = item.trigger
    return not item.guard and (trigger is None or trigger == e.TRUE or bool(timers_in(trigger)))


def _differs_on_entry(action: Action) -> bool:
    """Whether a during action may happen at age 0, but under another test than later."""
    return bool(action.trigger and timers_in(action.trigger) and at_age_zero(action.trigger) != e.FALSE)


def _roles_are_unclear(state: State) -> bool:
    """Whether an entry or during action might be taken for the other, or for the effect of a transition."""
    is_simple = not (state.regions or state.body)
    if is_simple and any(_is_unconditional(t) and t.count == 1 and not _is_slow(t) for t in state.transitions):
        return True
    later = [action for action in state.during if not action.immediate]
    if any(timers_in(action.trigger) for action in state.during):
        return bool(later or state.entry)
    first = [*state.entry, *[action for action in state.during if action.immediate]]
    written = {repr(effect(each, lambda item: item.name)) for action in later for each in action.effects}
    return bool(written) and any(
        repr(effect(each, lambda item: item.name)) in written for action in first for each in action.effects
    )


def _is_slow(transition: Transition) -> bool:
    """Whether it is delayed, and always has a test of the age."""
    return transition.timing == "delayed" and any(timer.instants != 1 for timer in timers_in(transition.trigger))


def _has_later_twin(transition: Transition) -> bool:
    """Whether a later transition, which is tested on entry, may have the same code."""
    siblings = transition.source.transitions
    return any(
        other.timing != "delayed"
        and other.target is transition.target
        and len(other.effects) == len(transition.effects)
        and bool(other.guard) == bool(transition.guard)
        and (other.trigger == transition.trigger or timers_in(other.trigger) or timers_in(transition.trigger))
        for other in siblings[siblings.index(transition) + 1 :]
    )


def _strength_is_unclear(transition: Transition) -> bool:
    """Whether it is the last strong transition of a simple state, with no during action to come before."""
    state = transition.source
    if transition.kind != "strong" or state.regions or state.body or state.during:
        return False
    return transition is [other for other in state.transitions if other.kind == "strong"][-1]
