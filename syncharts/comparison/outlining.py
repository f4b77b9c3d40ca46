"""Makes the outline of a resolved chart. Its document supplies only what resolving drops: `run`, `bind` and `body`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from pathlib import PurePosixPath

from syncharts.comparison.attribute_terms import Flattener
from syncharts.comparison.outline_parts import Family, Part, PartAttribute, Term
from syncharts.document.models import ChartDocument, Container
from syncharts.translator.chart.elements import Action, Chart, Region, State, Transition
from syncharts.translator.data.data_types import members_of, row_of
from syncharts.translator.data.durations import duration_text
from syncharts.translator.data.expressions import TRUE, Convert, Expr, Literal
from syncharts.translator.data.objects import Constant, Function, Interface, Procedure, Signal, Variable
from syncharts.translator.esterel.printer import print_expression
from syncharts.translator.esterel.spelling import spell
from syncharts.translator.support.diagnostics import Location


def outline_of(chart: Chart, document: ChartDocument) -> Part:
    """The part of the chart's root. A chart that is run is inside the part of its `run`."""
    return _Outliner(chart, document).root


def is_copy_of_run(region: Region) -> bool:
    """Whether a region spells out what the resolver makes of a `run`, as one that comes back from Esterel does."""
    if region.is_run or region.name or len(region.states) != 2 or len(region.parent.regions) > 1:
        return False
    root, end = region.states
    ways_out = [(one.target, one.kind, one.timing, one.effects) for one in root.transitions]
    finishing: list[object] = [(end, "terminate", "instantaneous", [])] * root.can_finish
    return root.initial and end.final and end.name == f"{root.name} finished" and ways_out == finishing


@lru_cache(maxsize=64)
def _word(text: str, *, is_default: bool = False) -> PartAttribute:
    return PartAttribute(text, (text,), is_default)


_TRUE = _word("true")


class _Outliner:
    """Two walks: the first makes the parts that can be referred to, and the second gives attributes and labels."""

    def __init__(self, chart: Chart, document: ChartDocument) -> None:
        self._parts: dict[object, Part] = {}
        self._types: dict[str, Part] = {}
        self._constants: dict[str, Part] = {}
        self._flattener = Flattener(self._parts, self._types, self._constants)
        self._states: list[tuple[State, Container | None]] = []
        state, interface = chart.root, chart.interface
        self.root = self._parts[state] = Part("state", "chart", state.name, state.name, None, state, state.location)
        self._declare_interface(interface, state)
        self._declare_inside(state, document)
        for part in list(self.root.walk()):
            if part.family == "declaration":
                self._fill_declaration(part)
        for state, element in self._states:
            self._fill_state(state, element)
        self._fill_interface(interface)

    def _add(self, parent: Part, family: Family, element: str, subject: object, at: Location, name: str = "") -> Part:
        path = parent.path if not name else f"{parent.path}/{name}" if parent.parent else name
        part = Part(family, element, name, path, parent, subject, at)
        _describe(part, getattr(subject, "description", ""))
        parent.children.append(part)
        return part

    # The first walk

    def _declare(self, parent: Part, element: str, item: Signal | Variable | Constant | Function | Procedure) -> Part:
        part = self._parts[item] = self._add(parent, "declaration", element, item, item.location, item.name)
        return part

    def _declare_interface(self, interface: Interface, root: State) -> None:
        for enum in interface.enums:
            part = self._add(self.root, "declaration", "enum", enum, enum.location, str(enum.type))
            self._types[enum.type] = part
            for member in members_of(enum.type):
                value = self._add(part, "declaration", "value", None, enum.location, member)
                value.path, value.sequence = f"{part.name}.{member}", "values"
        for name in interface.types:
            self._types[name] = self._add(self.root, "declaration", "type", None, interface.location, str(name))
        for constant in interface.constants:
            self._constants[constant.name] = self._declare(self.root, "constant", constant)
        for function in interface.functions:
            self._declare(self.root, "function", function)
        for procedure in (*interface.procedures, *interface.tasks):
            self._declare(self.root, "task" if procedure in interface.tasks else "procedure", procedure)
        variables = {output.signal: output.variable for output in root.output_variables}
        for signal in interface.signals:
            part = self._declare(self.root, signal.direction, signal)
            part.sequence = signal.direction  # the order of the ports
            if signal in variables:
                self._parts[variables[signal]], part.subject = part, variables[signal]
                part.attributes["variable"] = _TRUE

    def _declare_inside(self, state: State, element: Container | None) -> None:
        """`element` is None inside a chart that is run."""
        self._states.append((state, element))
        part = self._parts[state]
        for output in state.output_variables if state.region else ():
            self._declare(part, "variable", output.variable).attributes["output"] = self._reference(output.signal)
        for signal in state.signals:
            self._declare(part, "signal", signal)
        for variable in state.variables:
            self._declare(part, "variable", variable)
        written = element.all_regions() if element else []
        for number, region in enumerate(state.regions):
            inner = self._declare_region(region, number, element)
            # The final state after a chart that is run follows from that chart.
            for place, child in enumerate(region.states):
                if child.final and inner.element == "run":
                    continue
                self._parts[child] = self._add(inner, "state", "state", child, child.location, child.name)
                self._parts[child].path = child.path
                self._declare_inside(child, written[number].states[place] if written else None)

    def _declare_region(self, region: Region, number: int, element: Container | None) -> Part:
        parent, is_alone = self._parts[region.parent], len(region.parent.regions) == 1
        if region.is_run or is_copy_of_run(region):
            part = self._add(parent, "region", "run", region, region.location)
            part.attributes = _run_attributes(element)  # without the description, in which a copy names its file
        else:
            shown = region.name or ("" if is_alone else f"region{number + 1}")
            part = self._add(parent, "region", "region", region, region.location, shown)
            part.name, part.sequence, part.is_implicit = region.name, "regions", not shown
        self._parts[region] = part
        return part

    # The second walk

    def _fill_interface(self, interface: Interface) -> None:
        _describe(self.root, interface.description)
        if interface.period:
            self.root.attributes["period"] = PartAttribute(duration_text(interface.period), (str(interface.period),))
        for relation in interface.relations:
            part = self._add(self.root, "label", "relation", relation, relation.location)
            terms = (relation.kind, *[self._parts[signal] for signal in relation.signals])
            part.attributes["text"] = PartAttribute(str(relation), terms, is_set=relation.kind == "#")

    def _fill_declaration(self, part: Part) -> None:
        item, attributes = part.subject, part.attributes
        if isinstance(item, (Signal, Variable, Constant)) and item.type:
            attributes["type"] = PartAttribute(str(item.type), (self._flattener.type(item.type),))
        if isinstance(item, (Signal, Variable)) and item.initial:
            attributes["init"] = self._value(item.initial)._replace(is_default=_is_zero(item.initial))
        if isinstance(item, Constant) and item.value:
            attributes["value"] = self._value(item.value)
        if isinstance(item, Signal) and item.combine:
            attributes["combine"] = (
                _word(item.combine) if isinstance(item.combine, str) else self._reference(item.combine)
            )
        if isinstance(item, Variable) and item.shared and part.element == "variable":
            attributes["shared"] = _TRUE
        if isinstance(item, Function):
            attributes["signature"] = self._signature(item.parameters, [item.result], "({}) : {}")
        if isinstance(item, Procedure):
            attributes["signature"] = self._signature(item.references, item.parameters, "({})({})")

    def _signature(self, first: Sequence[str], second: Sequence[str], form: str) -> PartAttribute:
        terms: list[Term] = [*map(self._flattener.type, first), ";", *map(self._flattener.type, second)]
        return PartAttribute(form.format(", ".join(first), ", ".join(second)), tuple(terms))

    def _value(self, value: Expr) -> PartAttribute:
        return PartAttribute(print_expression(spell(value, lambda item: item.name)), self._flattener.terms(value))

    def _reference(self, item: State | Signal | Function) -> PartAttribute:
        part = self._parts.get(item)
        return PartAttribute(item.path if isinstance(item, State) else item.name, (part or item.name,))

    def _fill_state(self, state: State, element: Container | None) -> None:
        part = self._parts[state]
        self._flattener.is_inlined = element is None
        part.attributes |= {flag: _TRUE for flag in ("final", "conditional") if getattr(state, flag)}
        for region in state.regions:
            self._parts[region].attributes["initial"] = self._reference(region.initial)
        for when, actions in (("entry", state.entry), ("during", state.during), ("exit", state.exit)):
            for action in actions:
                self._action(part, when, action)
        for checked in state.properties:
            keyword, quantifier = checked.keywords.split()
            label = self._add(part, "label", keyword, checked, checked.location)
            label.attributes[quantifier] = PartAttribute(checked.text, self._flattener.terms(checked.condition))
        if suspension := state.suspension:
            label = self._add(part, "label", "suspend", suspension, suspension.location)
            label.attributes["trigger"] = PartAttribute(
                suspension.label.trigger, self._flattener.terms(suspension.trigger)
            )
            label.attributes["immediate"] = _word(str(suspension.immediate).lower())
        if body := state.body:
            label = self._add(part, "label", "run" if element and element.run else "body", body, body.location)
            text = element.body.text.strip() if element and element.body else ""
            label.attributes |= _run_attributes(element)
            label.attributes["text"] = PartAttribute(text, self._flattener.terms(body.expanded))
        for transition in () if part.parent and part.parent.element == "run" else state.transitions:
            self._transition(part, transition)

    def _action(self, owner: Part, when: str, action: Action) -> None:
        part = self._add(owner, "label", when, action, action.location)
        part.sequence = when
        self._fill_label(part, action)
        if when == "during":
            part.attributes["immediate"] = _word(str(action.immediate).lower())

    def _transition(self, owner: Part, transition: Transition) -> None:
        part = self._add(owner, "label", "transition", transition, transition.location)
        part.path, part.sequence = f"{owner.path} -> {transition.target.path}", "transitions"
        attributes = part.attributes
        attributes["to"] = self._reference(transition.target)
        usual = "instantaneous" if transition.source.conditional or transition.kind == "terminate" else "delayed"
        attributes["kind"] = _word(transition.kind)
        attributes["timing"] = _word(transition.timing, is_default=transition.timing == usual)
        self._fill_label(part, transition)
        if (count := transition.count_expression) and not isinstance(count, Literal):
            attributes["count"] = PartAttribute(transition.label.times, self._flattener.terms(count))
        elif transition.count != 1:
            attributes["count"] = _word(str(transition.count))
        if transition.history:
            attributes["history"] = _word(transition.history)

    def _fill_label(self, part: Part, item: Action | Transition) -> None:
        terms, label = self._flattener.terms, item.label
        if item.trigger and item.trigger != TRUE:
            part.attributes["trigger"] = PartAttribute(label.trigger, terms(item.trigger))
        if item.guard and item.guard != TRUE:
            part.attributes["guard"] = PartAttribute(label.guard, terms(item.guard))
        if item.effects:
            part.attributes["effect"] = PartAttribute(label.effect, terms(*item.effects))


def _describe(part: Part, description: str) -> None:
    if text := " ".join(description.split()):
        part.attributes["description"] = PartAttribute(text, (text,))


def _run_attributes(element: Container | None) -> dict[str, PartAttribute]:
    """A file is known by its name without folder and format, which change when a chart is saved elsewhere."""
    if element is None or not element.run:
        return {}
    stem = PurePosixPath(element.run.strip().replace("\\", "/")).stem
    bind = {"bind": PartAttribute(element.bind, ("".join(element.bind.split()),))} if element.bind else {}
    return {"run": PartAttribute(element.run, (stem,)), **bind}


def _is_zero(value: Expr) -> bool:
    if isinstance(value, Convert) and value.implicit:
        return _is_zero(value.operand)
    row = row_of(value.type)
    return isinstance(value, Literal) and row is not None and repr(value.value) == repr(row.zero)
