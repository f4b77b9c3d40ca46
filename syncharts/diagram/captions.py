"""The text in a diagram: the labels of transitions, and the declarations, actions and bodies of states."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from syncharts.diagram.palette import CONDITION, EFFECT, KEYWORD, PRIORITY
from syncharts.diagram.text_metrics import Text, TextRun, wrap
from syncharts.translator.chart.elements import Action, Body, State, Transition
from syncharts.translator.data.actions import Effect
from syncharts.translator.data.expressions import And, Expr, Or
from syncharts.translator.data.objects import Constant, Function, Interface, Signal, Variable
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.inline_text import Phrases, Verbatim
from syncharts.translator.esterel.printer import print_expression, print_modules
from syncharts.translator.esterel.shapes import Shapes
from syncharts.translator.esterel.spelling import spell, spell_event
from syncharts.translator.to_esterel.phrases import declaration, effect

_HANGING = 14
_INDENT = 5  # for each space of a body's indentation


def transition_label(transition: Transition, priority: int) -> list[TextRun]:
    """The label `priority: # count trigger [guard] / effect`, without the parts that have their default."""
    source = transition.source
    trigger = _trigger(transition.trigger)
    if transition.count > 1:
        counted = f"({trigger})" if isinstance(transition.trigger, (And, Or)) else trigger or "tick"
        trigger = f"{transition.count} {counted}"
    if transition.timing == "instantaneous" and transition.kind != "terminate" and not source.conditional:
        trigger = f"# {trigger}"
    runs = _reaction(trigger, transition.guard, transition.effects)
    if len(source.transitions) == 1:
        return runs
    if source.conditional and priority == len(source.transitions):
        runs.insert(0, TextRun("else", KEYWORD))
    return [TextRun(f"{priority}:" if runs else str(priority), PRIORITY), *runs]


def suspension_text(state: State, width: float) -> Text:
    if state.suspension is None:
        return Text([])
    return _paragraph("suspend", "# " * state.suspension.immediate + _trigger(state.suspension.trigger), width)


def state_details(state: State, interface: Interface, width: float) -> Text:
    """The declarations, actions and body, wrapped to `width`. The chart's root also lists the interface."""
    lists = [] if state.region else list(_interface_lists(interface))
    lists += [("signal", _declared(state.signals)), ("var", _declared(state.variables))]
    paragraphs = [_paragraph(keyword, listed, width) for keyword, listed in lists if listed]
    for keyword, actions in (("entry", state.entry), ("during", state.during), ("exit", state.exit)):
        paragraphs += [_action(keyword, action, width) for action in actions]
    if state.body:
        paragraphs.append(_body(state.body, width))
    return Text([line for paragraph in paragraphs for line in paragraph.lines])


def _interface_lists(interface: Interface) -> Iterator[tuple[str, str]]:
    yield "input", _declared(interface.inputs)
    yield "sensor", _declared(interface.sensors)
    yield "output", _declared(interface.outputs)
    values = [(c.name, c.value) for c in interface.constants]
    yield "constant", ", ".join(name if value is None else f"{name} = {_data(value)}" for name, value in values)
    yield "relation", ", ".join(map(str, interface.relations))


def _paragraph(keyword: str, text: str, width: float) -> Text:
    return wrap([TextRun(keyword, KEYWORD), TextRun(text, CONDITION)], width).indented(_HANGING, first=False)


def _action(keyword: str, action: Action, width: float) -> Text:
    keyword += "" if action.immediate else " (delayed)"
    runs = [TextRun(keyword, KEYWORD), *_reaction(_trigger(action.trigger), action.guard, action.effects)]
    return wrap(runs, width).indented(_HANGING, first=False)


def _body(body: Body, width: float) -> Text:
    if body.as_written is None:
        return _paragraph("Esterel at", body.location._replace(context="").brief(), width)
    lines = print_modules([syntax.Module("M", [], body.as_written)]).text.splitlines()[1:-1]
    wrapped = [
        wrap([TextRun(line, EFFECT)], width).indented(_INDENT * (len(line) - len(line.lstrip()))) for line in lines
    ]
    return Text([line for text in wrapped for line in text.lines]).abridged()


def _reaction(trigger: str, guard: Expr | None, effects: list[Effect]) -> list[TextRun]:
    runs = [TextRun(trigger, CONDITION)] if trigger else []
    if guard is not None:
        runs.append(TextRun(f"[{_data(guard)}]", CONDITION))
    texts = [_effect(each) for each in effects]
    for number, text in enumerate(texts, 1):
        runs.append(TextRun("/ " * (number == 1) + text + "," * (number < len(texts)), EFFECT))
    return runs


def _effect(action: Effect) -> str:
    statement = effect(action, _name)
    return Shapes(Verbatim(), v5=False).simple(statement).removeprefix("emit ")


def _declared(things: Iterable[Signal | Variable]) -> str:
    return ", ".join(Phrases(Verbatim()).declaration(declaration(thing, _name)) for thing in things)


def _trigger(trigger: Expr | None) -> str:
    return "" if trigger is None else print_expression(spell_event(trigger, _name))


def _data(expr: Expr) -> str:
    return print_expression(spell(expr, _name))


def _name(thing: Signal | Variable | Constant | Function) -> str:
    return thing.name
