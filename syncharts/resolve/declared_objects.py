"""Resolving a chart's declarations to signals, variables, constants and host objects.

Each is first turned into the Esterel declaration that says the same, so that both languages share one set of checks.
"""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.document.attribute_values import shown
from syncharts.document.models import ChartDocument, ConstantElement, SignalElement, VariableElement
from syncharts.resolve.embedded_esterel import parse_field
from syncharts.translator.data.data_types import BASE_TYPES, DOUBLE, INTEGER, REALS, STRING
from syncharts.translator.data.objects import Constant, Interface, Signal, Variable
from syncharts.translator.data.operators import COMBINERS
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.declarations import declare_interface, make_signal, make_variable
from syncharts.translator.esterel.fragments import is_chart_identifier, parse_relation, parse_value
from syncharts.translator.esterel.name_spaces import UNKNOWN, NameSpace, suggestion, type_meant
from syncharts.translator.support.diagnostics import Report
from syncharts.translator.support.names import ascii_identifier

_Declaring = SignalElement | VariableElement | ConstantElement
_Item = syntax.Declaration | syntax.Signature | syntax.Relation

_HOST_KINDS = ("type", "constant", "function", "procedure", "sensor")


def declare_chart(
    document: ChartDocument, env: NameSpace, report: Report
) -> tuple[Interface, list[syntax.Declarations]]:
    """Declares a chart's interface and host objects in `env`. Returns them, and the same as Esterel declarations."""
    interface = Interface(document.name, document.place.start(), description=document.description)
    groups: list[syntax.Declarations] = []

    def declare(kind: syntax.DeclarationKind, items: Iterable[_Item | None]) -> None:
        groups.append(syntax.Declarations(kind, [item for item in items if item]))
        declare_interface(groups[-1:], interface, env, report)

    for group in _host_declarations(document, report):
        declare(group.kind, group.items)
    for constant in document.constants:  # one by one, since each may name those before it
        declare("constant", [_declaration(constant, "constant", "value", env, report)])
    declare("input", [_signal_declaration(element, env, report) for element in document.inputs])
    declare("output", [_signal_declaration(element, env, report) for element in document.outputs])
    declare("relation", [parse_field(parse_relation, element, "text", "", report) for element in document.relations])
    return interface, groups


def _host_declarations(document: ChartDocument, report: Report) -> list[syntax.Declarations]:
    if document.host is None or not document.host.text:
        return []
    from syncharts.translator.esterel.parser import parse_declarations  # most charts need no parser

    groups = parse_field(parse_declarations, document.host, "text", "", report) or []
    for group in groups:
        if group.kind not in _HOST_KINDS:
            hint = "it holds types, constants, functions, procedures and sensors; the chart declares its own signals"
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
    """An element as an Esterel declaration. `noun` is for messages, and `key` is the field that has its value."""
    _check_identifier(element, noun, report)
    type_name = _type_name(element, env, report)
    value = _literal(element, key, type_name, env, report) if getattr(element, key) else None
    location = element.place.start()
    return syntax.Declaration(element.name, type_name, value, description=element.description, location=location)


def _check_identifier(element: _Declaring, noun: str, report: Report) -> None:
    name = element.name
    if is_chart_identifier(name):
        return
    location = element.place.of_value("name")
    if name.isidentifier():
        message = f"'{name}' is a word of the expression language, and cannot name a {noun}"
        report.error(location, message, f"choose another name, such as '{name.capitalize()}'")
    else:
        hint = f"use letters, digits and _, with no digit first, as in '{ascii_identifier(name[:60])}'"
        report.error(location, f"{shown(name)} is not an identifier, and cannot name a {noun}", hint)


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
    hint = suggestion((type_meant(folded) or written), env.names("type"), report)
    hint = hint or f"it may be {', '.join(BASE_TYPES)}, or a type declared in 'host'"
    report.error(element.place.of_value("type"), f"unknown type '{written}'", hint)
    return type_meant(folded) or UNKNOWN


def _literal(
    element: _Declaring,
    key: str,
    type_name: str | None,
    env: NameSpace,
    report: Report,
) -> syntax.Expression | None:
    """The value in the field `key`: a literal, or the name of a constant.

    Any number fits float and double, since JSON cannot tell them apart.
    """
    text: str = getattr(element, key)
    location = element.place.of_value(key)
    if isinstance(env.variable(text), Constant):
        return syntax.Name(text, location=location)
    if type_name == STRING and not text.startswith('"'):
        hint = """a string literal has its own double quotes: '"text"' in XML, "\\"text\\"" in JSON"""
        report.error(location, f"{shown(text)} is not a string literal", hint)
        return None
    if is_chart_identifier(text):
        constants = [name for name in env.names("variable") if isinstance(env.variable(name), Constant)]
        hint = suggestion(text, ["true", "false", *constants], report) or "compute other values in an entry action"
        report.error(location, f"{shown(text)} is neither a literal nor a constant", hint)
        return None
    literal = parse_field(parse_value, element, key, "", report)
    if isinstance(literal, syntax.Value) and type_name in REALS and literal.type in (INTEGER, DOUBLE):
        return syntax.Value(float(str(literal.value)), type_name, location=literal.location)
    return literal
