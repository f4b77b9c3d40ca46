"""The text in a diagram: the labels of transitions, and the declarations, actions and bodies of states."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from syncharts.diagram.palette import CONDITION, EFFECT, KEYWORD, PRIORITY
from syncharts.diagram.text_metrics import Text, TextRun, wrap
from syncharts.translator.chart.elements import (
    Action,
    Activity,
    Body,
    Property,
    Spelling,
    State,
    Suspension,
    Transition,
)
from syncharts.translator.data.actions import Assign, Effect, Emit
from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.durations import duration_text
from syncharts.translator.data.expressions import And, Expr, Or, Pre, Status, substitute
from syncharts.translator.data.objects import Constant, Function, Interface, Signal, Variable
from syncharts.translator.esterel.inline_text import Phrases, Verbatim
from syncharts.translator.esterel.printer import print_expression, print_statement
from syncharts.translator.esterel.shapes import Shapes
from syncharts.translator.esterel.spelling import spell, spell_event
from syncharts.translator.to_esterel.phrases import declaration, effect

_HANGING = 14
_INDENT = 5  # for each space of a body's indentation
_TOKEN = re.compile(r'"[^"]*"|.', re.DOTALL)


def transition_label(transition: Transition, priority: int) -> list[TextRun]:
    """The label `priority: # count trigger [guard] / effect`, without the parts that have their default."""
    source = transition.source
    trigger, guard, effects, times = _spelling(transition, source)
    if times:
        counted = f"({trigger})" if isinstance(transition.trigger, (And, Or)) else trigger or "tick"
        trigger = f"{times} {counted}" if times.isalnum() or times.isidentifier() else f"({times}) {counted}"
    if transition.timing == "instantaneous" and transition.kind != "terminate" and not source.conditional:
        trigger = f"# {trigger}"
    runs = _reaction(trigger, guard, effects)
    if len(source.transitions) == 1:
        return runs
    if source.conditional and priority == len(source.transitions):
        runs.insert(0, TextRun("else", KEYWORD))
    return [TextRun(f"{priority}:" if runs else str(priority), PRIORITY), *runs]


def suspension_text(state: State, width: float) -> Text:
    if state.suspension is None:
        return Text([])
    return _paragraph("suspend", "# " * state.suspension.immediate + _spelling(state.suspension, state).trigger, width)


def state_details(
    state: State, interface: Interface, width: float
) -> list[tuple[str | Property | Action | Body, Text]]:
    """The declarations, actions and body, wrapped to `width`. The chart's root also lists the interface.

    Each paragraph comes with what it shows, or with its keyword if it is a list of declarations.
    """
    lists = [_output_variables(state)] if state.region else list(_interface_lists(interface, state))
    lists += [
        ("signal", _declared(state.signals)),
        ("var", _declared(variable for variable in state.variables if not variable.shared)),
        ("shared var", _declared(variable for variable in state.variables if variable.shared)),
    ]
    paragraphs: list[tuple[str | Property | Action | Body, Text]] = []
    paragraphs += [(keyword, _paragraph(keyword, listed, width)) for keyword, listed in lists if listed]
    paragraphs += [(one, _paragraph(one.keywords, one.text, width)) for one in state.properties]
    for keyword, actions in (("entry", state.entry), ("during", state.during), ("exit", state.exit)):
        paragraphs += [(action, _action(keyword, action, state, width)) for action in actions]
    if state.body:
        paragraphs.append((state.body, _body(state.body, width)))
    return paragraphs


def _interface_lists(interface: Interface, root: State) -> Iterator[tuple[str, str]]:
    yield "period", duration_text(interface.period) if interface.period else ""
    for enum in interface.enums:
        yield "enum", f"{enum.type} {{{', '.join(members_of(enum.type))}}}"
    yield "input", _declared(interface.inputs)
    yield "sensor", _declared(interface.sensors)
    of_variables = {output.signal for output in root.output_variables}
    yield "output", _declared(signal for signal in interface.outputs if signal not in of_variables)
    yield _output_variables(root)
    values = [(c.name, c.value) for c in interface.constants]
    yield "constant", ", ".join(name if value is None else f"{name} = {_data(value)}" for name, value in values)
    yield "relation", ", ".join(map(str, interface.relations))


def _output_variables(state: State) -> tuple[str, str]:
    return "output var", _declared(output.variable for output in state.output_variables)


def _paragraph(keyword: str, text: str, width: float) -> Text:
    return wrap([TextRun(keyword, KEYWORD), TextRun(text, CONDITION)], width).indented(_HANGING, first=False)


def _action(keyword: str, action: Action, owner: State, width: float) -> Text:
    keyword += "" if action.immediate else " (delayed)"
    runs = [TextRun(keyword, KEYWORD), *_reaction(*_spelling(action, owner)[:3])]
    return wrap(runs, width).indented(_HANGING, first=False)


def _body(body: Body, width: float) -> Text:
    if body.as_written is None:
        return _paragraph("Esterel at", body.location._replace(context="").brief(), width)
    lines = print_statement(body.as_written).split("\n")
    wrapped = [
        wrap([TextRun(line, EFFECT)], width).indented(_INDENT * (len(line) - len(line.lstrip()))) for line in lines
    ]
    return Text([line for text in wrapped for line in text.lines]).abridged()


def _reaction(trigger: str, guard: str, effects: str) -> list[TextRun]:
    runs = [TextRun(trigger, CONDITION)] if trigger else []
    runs += [TextRun(f"[{guard}]", CONDITION)] if guard else []
    texts = _steps(effects)
    return runs + [TextRun(text if number else f"/ {text}", EFFECT) for number, text in enumerate(texts)]


def _steps(effects: str) -> list[str]:
    """The effects one by one, each with its separator, so that a line breaks between two rather than within one."""
    steps, depth = [""], 0
    for token in _TOKEN.findall(effects):
        depth += (token == "(") - (token == ")")
        steps[-1] += token
        steps += [""] * (token in ",;" and not depth)
    return [step.strip() for step in steps if step.strip()]


def _spelling(item: Transition | Action | Suspension, owner: State) -> Spelling:
    """The label as it was typed. In a chart that is run, it is printed anew, with the signals as they are bound."""
    if not owner.is_in_run:
        return item.label
    trigger = "" if item.trigger is None else print_expression(spell_event(_with_terms(item.trigger), _name))
    if isinstance(item, Suspension):
        return Spelling(trigger)
    guard = "" if item.guard is None else _data(_with_terms(item.guard))
    return Spelling(trigger, guard, ", ".join(map(_effect, item.effects)), item.label.times)


def _with_terms(expr: Expr) -> Expr:
    """`in(State)` is the name of a helper signal, of which the expression has the `pre`."""

    def leaf(part: Expr) -> Expr:
        return Status(part.signal) if isinstance(part, Pre) and isinstance(part.signal, Activity) else part

    return substitute(expr, leaf)


def _effect(action: Effect) -> str:
    if isinstance(action, (Emit, Assign)) and action.value:
        action = replace(action, value=_with_terms(action.value))
    return Shapes(Verbatim(), v5=False).simple(effect(action, _name)).removeprefix("emit ")


def _declared(things: Iterable[Signal | Variable]) -> str:
    return ", ".join(Phrases(Verbatim()).declaration(replace(declaration(one, _name), shared=False)) for one in things)


def _data(expr: Expr) -> str:
    return print_expression(spell(expr, _name))


def _name(thing: Signal | Variable | Constant | Function) -> str:
    return thing.name
