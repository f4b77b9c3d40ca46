"""Resolving a chart's declarations to signals, variables, constants and host objects.

Each is first turned into the Esterel declaration that says the same, so that both languages share one set of checks.
"""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.document.attribute_values import shown
from syncharts.document.models import (
    ChartDocument,
    ConstantElement,
    Container,
    EnumElement,
    OutputElement,
    SensorElement,
    SignalElement,
    VariableElement,
)
from syncharts.resolve.constant_expressions import constant_syntax, in_order_of_use
from syncharts.resolve.embedded_esterel import parse_field
from syncharts.translator.chart.elements import OutputVariable
from syncharts.translator.data.data_types import BASE_TYPES, RESERVED_TYPES
from syncharts.translator.data.durations import parse_duration
from syncharts.translator.data.objects import Interface, Signal, Variable
from syncharts.translator.data.operators import COMBINERS
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.declarations import declare_interface, make_signal, make_variable
from syncharts.translator.esterel.fragments import is_chart_identifier, parse_relation
from syncharts.translator.esterel.name_spaces import SIZED_TYPES, UNKNOWN, NameSpace, suggestion, type_meant
from syncharts.translator.support.diagnostics import Location, Report
from syncharts.translator.support.names import ascii_identifier

_Declaring = SignalElement | SensorElement | VariableElement | ConstantElement
_Item = syntax.Declaration | syntax.Signature | syntax.Relation

_HOST_KINDS = ("type", "constant", "function", "procedure", "sensor", "task", "return", "inputoutput")


def declare_chart(
    document: ChartDocument, env: NameSpace, report: Report
) -> tuple[Interface, list[syntax.Declarations]]:
    """Declares a chart's interface and host objects in `env`. Returns them, and the same as Esterel declarations.

    An output variable is declared as its signal, until `declare_output_variables` is called.
    """
    interface = Interface(document.name, document.place.start(), description=document.description)
    interface.period = parse_duration(document.period)
    groups: list[syntax.Declarations] = []

    def declare(kind: syntax.DeclarationKind, items: Iterable[_Item | None]) -> None:
        groups.append(syntax.Declarations(kind, [item for item in items if item]))
        declare_interface(groups[-1:], interface, env, report)

    declare("type", [_enum_declaration(element, report) for element in document.enums])
    for group in _host_declarations(document, report):
        declare(group.kind, group.items)
    for constant, is_sound in in_order_of_use(document.constants, report):
        declare("constant", [_declaration(constant, "constant", "value" if is_sound else "", env, report)])
    declare("input", [_signal_declaration(element, env, report) for element in document.inputs])
    declare("sensor", [_declaration(element, "sensor", "", env, report) for element in document.sensors])
    declare("output", [_output_declaration(element, env, report) for element in document.outputs])
    declare("relation", [parse_field(parse_relation, element, "text", "", report) for element in document.relations])
    return interface, groups


def declare_output_variables(document: ChartDocument, env: NameSpace, report: Report) -> list[OutputVariable]:
    """Gives the name of each output variable, which is a signal in `env`, to a shared variable instead."""
    found = []
    for element in document.outputs:
        if element.variable and element.type and (signal := env.withdraw("signal", element.name)):
            declaration = _declaration(element, "variable", "init", env, report)
            declaration.shared = True
            found.append(OutputVariable(make_variable(declaration, env, report), signal))
            _check_output_variable(element, signal, document, report)
    return [output for output in found if env.declare(output.variable, report)]


def _check_output_variable(element: OutputElement, signal: Signal, document: ChartDocument, report: Report) -> None:
    """`signal` is the one that it emits: in a chart that is run, the one that it is bound to."""
    name, at = element.name, element.place.start()
    notes = [(signal.location, f"'{signal.name}' is declared here")]
    if signal.direction == "sensor":
        message = f"output variable '{name}' is bound to the sensor '{signal.name}', which cannot be emitted"
        report.error(at, message, "bind it to an output or a local signal", notes)
    elif signal.direction == "input":
        report.warning(at, f"input '{signal.name}' is emitted", f"output variable '{name}' is bound to it")
    for variable in document.variables:
        if variable.name == name:
            hint = "an output variable needs no other declaration; remove this one"
            report.error(variable.place.start(), f"'{name}' is declared twice", hint, [(at, "the output is here")])


def typed_values(element: Container) -> dict[str, str]:
    """The text of each `init` and `value` in a state, or in a chart and its interface."""
    signals = [*element.inputs, *element.outputs] if isinstance(element, ChartDocument) else []
    found = {one.name: one.value for one in element.constants} if isinstance(element, ChartDocument) else {}
    found |= {one.name: one.init for one in (*signals, *element.signals) if one.init}
    return found | {one.name: one.init for one in element.variables if one.init}


def _enum_declaration(element: EnumElement, report: Report) -> syntax.Declaration:
    at = element.place.of_value("values")
    _check_identifier(element.name, "an enum", element.place.of_value("name"), report)
    if any("=" in value for value in element.values):
        hint = "each has its position, from 0; use constants for other numbers"
        report.error(at, "the values of an enum cannot be numbered", hint)
    elif len(element.values) == 1 and len(words := element.values[0].replace(";", " ").split()) > 1:
        report.error(at, "the values of an enum are separated by commas", f"write {shown(', '.join(words))}")
    else:
        for value in element.values:
            _check_identifier(value, "a value of an enum", at, report)
    members = tuple(syntax.Name(value, location=at) for value in element.values)
    location = element.place.start()
    return syntax.Declaration(element.name, description=element.description, members=members, location=location)


def _output_declaration(element: OutputElement, env: NameSpace, report: Report) -> syntax.Declaration | None:
    if not element.variable:
        return _signal_declaration(element, env, report)
    if not element.type:
        report.error(element.place.start(), f"output variable '{element.name}' needs a type", 'as in type="boolean"')
    if element.combine:
        message = f"output variable '{element.name}' cannot have a combine function"
        report.error(element.place.of_key("combine"), message, "it is emitted once, with its last value of the instant")
    return _declaration(element, "variable", "", env, report)


def _host_declarations(document: ChartDocument, report: Report) -> list[syntax.Declarations]:
    if document.host is None or not document.host.text:
        return []
    from syncharts.translator.esterel.parser import parse_host  # most charts need no parser

    parts = parse_field(parse_host, document.host, "text", "", report) or []
    groups = [part for part in parts if isinstance(part, syntax.Declarations)]
    for group in groups:
        if group.kind not in _HOST_KINDS:
            hint = "it holds what the host provides; the chart declares its own inputs, outputs and relations"
            report.error(group.location, f"'host' cannot hold '{group.kind}' declarations", hint)
    return groups


def declare_signals(elements: list[SignalElement], env: NameSpace, report: Report) -> list[Signal]:
    """Declares local signals in `env`, and returns those without an error."""
    declarations = [_signal_declaration(element, env, report) for element in elements]
    signals = [make_signal(declaration, env, report) for declaration in declarations if declaration]
    return [signal for signal in signals if env.declare(signal, report)]


def declare_variables(elements: list[VariableElement], env: NameSpace, report: Report) -> list[Variable]:
    """Declares variables in `env`, and returns those without an error."""
    variables = [make_variable(_declaration(item, "variable", "init", env, report), env, report) for item in elements]
    return [variable for variable in variables if env.declare(variable, report)]


def _signal_declaration(element: SignalElement, env: NameSpace, report: Report) -> syntax.Declaration | None:
    declaration = _declaration(element, "signal", "init", env, report)
    combine = element.combine
    predefined = combine.lower() in COMBINERS and not env.find("function", combine)
    declaration.combine = combine.lower() if predefined else combine or None
    return None if element.name == "tick" else declaration  # which has been refused, and keeps its own meaning


def _declaration(element: _Declaring, noun: str, key: str, env: NameSpace, report: Report) -> syntax.Declaration:
    """An element as an Esterel declaration. `noun` is for messages, and `key` is the field with its value, if any."""
    _check_identifier(element.name, f"a {noun}", element.place.of_value("name"), report)
    type_name = _type_name(element, env, report)
    value = constant_syntax(element, key, type_name, env, report) if key and getattr(element, key) else None
    shared = isinstance(element, VariableElement) and element.shared
    at = element.place.start()
    return syntax.Declaration(
        element.name, type_name, value, description=element.description, shared=shared, location=at
    )


def _check_identifier(name: str, noun: str, location: Location, report: Report) -> None:
    if is_chart_identifier(name):
        return
    if name.isidentifier():
        message = f"'{name}' is a word of the expression language, and cannot name {noun}"
        report.error(location, message, f"choose another name, such as '{name.capitalize()}'")
    else:
        hint = f"use letters, digits and _, with no digit first, as in '{ascii_identifier(name[:60])}'"
        report.error(location, f"{shown(name)} is not an identifier, and cannot name {noun}", hint)


def _type_name(element: _Declaring, env: NameSpace, report: Report) -> str | None:
    """The name of the element's type, or None if it is pure. An unknown one is reported, and replaced."""
    written = element.type
    if not written or env.find("type", written):
        return written or None
    folded = written.lower()
    if folded in BASE_TYPES:
        return folded
    if folded in ("pure", "none") and isinstance(element, SignalElement):
        report.error(element.place.of_value("type"), f"unknown type '{written}'", "leave 'type' out for a pure signal")
        return None
    hint = (
        f"did you mean '{meant}'?" if (meant := type_meant(folded)) else suggestion(written, env.names("type"), report)
    )
    hint = hint or f"it may be {', '.join(RESERVED_TYPES)}, {SIZED_TYPES}, an enum, or a type declared in 'host'"
    report.error(element.place.of_value("type"), f"unknown type '{written}'", hint)
    return meant or UNKNOWN
