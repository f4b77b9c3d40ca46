"""Linking: one set of declarations for all the modules of a program, and what each name means in one instance.

It follows the rules of kernel/renaming.py on the syntax, so that constants keep their names. The program has passed
every check, so nothing is reported here.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, assert_never

from syncharts.translator.data.data_types import BOOLEAN, RESERVED_TYPES, TYPES, predefined_type
from syncharts.translator.data.operators import FUNCTIONS, is_operator
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.declarations import V5_COMBINER_PREFIXES
from syncharts.translator.esterel.lexer import KEYWORDS
from syncharts.translator.esterel.name_spaces import PREDEFINED_PREFIX, unprefixed
from syncharts.translator.esterel.printer import print_expression
from syncharts.translator.esterel.trees import statements_in
from syncharts.translator.support.names import Namer
from syncharts.translator.to_chart.structural.expression_trees import parts_of


class SignalName(NamedTuple):
    """What a signal is called in the chart.

    A chart's `init` is a constant. So a signal whose initial value is computed has that in the variable `first`, which
    counts until the boolean signal `is_set` has been emitted with it.
    """

    name: str
    first: str = ""
    is_set: str = ""


@dataclass(slots=True)
class Instance:
    """The meanings of the names at one place of one copy of a module. A name that is missing stays as it is.

    `globals` has the types, constants and routines of the module's interface, by kind and name.
    """

    globals: dict[tuple[str, str], str] = field(default_factory=dict)
    signals: dict[str, SignalName] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)
    trap_values: dict[str, SignalName] = field(default_factory=dict)
    members: dict[str, str] = field(default_factory=dict)  # the enum of each
    operator_parameters: dict[str, list[str]] = field(default_factory=dict)


class Linker:
    """Links the first of the `modules` with those that it runs.

    `head` has the declarations of the first, `interface` its signals, and `added` gathers those that the others bring
    along. `names` gives fresh names for signals, variables and constants. `ticked` is the signal that stands for `tick`
    under `pre`, once that is needed. `observed` has the signals that the expressions so far test or read.
    """

    def __init__(self, modules: Sequence[s.Module]) -> None:
        self.modules = {module.name: module for module in modules}
        self.added: list[s.Declarations] = []
        self.ticked = ""
        self.observed: set[str] = set()
        items = [(group.kind, item) for module in modules for group in module.declarations for item in group.items]
        named = [(kind, item) for kind, item in items if not isinstance(item, s.Relation)]
        self._declared = {(kind, item.name) for kind, item in named}
        self.main_locals = Counter(declared_locals(modules[0].body))
        local_names = [*self.main_locals, *[name for module in modules[1:] for name in declared_locals(module.body)]]
        objects = [item for _, item in named if isinstance(item, s.Declaration)]
        members = [member.text for item in objects for member in item.members]
        self.names = Namer([*KEYWORDS, "tick", *local_names, *members, *[item.name for item in objects]])
        # No local may be called like these, or it would hide them in the chart.
        self.global_names = {item.name for kind, item in named if kind == "constant"}
        self._host_constants = _constants_without_value(self.modules)
        self._known: dict[tuple[str, str], s.Declaration | s.Signature] = {}
        self._constants: dict[tuple[str, str | None, str], str] = {}
        self.main = Instance()
        self.head: list[s.Declarations] = []
        self.interface: dict[str, s.Declaration] = {}
        for group in modules[0].declarations:
            self._declare_in_main(group)

    def _declare_in_main(self, group: s.Declarations) -> None:
        main = self.main
        for item in group.items:
            if isinstance(item, s.Relation):
                self.head.append(s.Declarations(group.kind, [item]))
                continue
            linked = self._linked(item, main)
            if isinstance(linked, s.Declaration) and group.kind not in ("type", "constant"):
                main.signals[item.name] = SignalName(item.name)
                self.global_names.add(item.name)
                self.interface[item.name] = linked
                if linked.value and self.calls_host(linked.value):
                    constant = s.Declaration(self.names.fresh(f"{item.name}_first"), linked.type, linked.value)
                    self.head.append(s.Declarations("constant", [constant]))
                    linked.value = s.Name(constant.name)
            else:
                self._known[group.kind, item.name] = linked
                self._bind(main, group.kind, item, item.name)
                if isinstance(linked, s.Declaration) and linked.value:
                    self._constants[item.name, linked.type, print_expression(linked.value)] = item.name
            self.head += [*self.take_added(), s.Declarations(group.kind, [linked])]

    def see_locals(self, variables: Mapping[str, str], signals: Mapping[str, str]) -> None:
        """Sets the locals of the main module that are in scope, each with its name in the chart."""
        self.main.variables = dict(variables)
        self.main.signals = {name: SignalName(name) for name in self.interface}
        self.main.signals |= {name: SignalName(own) for name, own in signals.items()}

    def take_added(self) -> list[s.Declarations]:
        added, self.added = self.added, []
        return added

    def instance(self, run: s.Run, caller: Instance) -> Instance:
        """The meanings of the names in the interface of a module that is run."""
        renamed: dict[tuple[str, str], s.Name | s.Value] = {
            (renaming.kind, renaming.formal): renaming.actual for renaming in run.renamings
        }
        inner = Instance()
        for group in self.modules[run.module].declarations:
            for item in group.items:
                if isinstance(item, s.Relation):
                    continue
                if isinstance(item, s.Declaration) and group.kind not in ("type", "constant"):
                    actual = renamed.get(("signal", item.name))
                    name = actual.text if isinstance(actual, s.Name) else item.name
                    inner.signals[item.name] = caller.signals.get(name) or SignalName(name)
                else:
                    actual = renamed.get((group.kind, item.name))
                    self._bind(inner, group.kind, item, self._global(group.kind, item, actual, inner, caller))
        return inner

    def _bind(self, instance: Instance, kind: str, item: s.Declaration | s.Signature, name: str) -> None:
        instance.globals[kind, item.name] = name
        if isinstance(item, s.Declaration):
            instance.members.update((member.text, name) for member in item.members)
        elif is_operator(name):
            instance.operator_parameters[item.name] = [self.type(of, instance) for of in item.parameters]

    def _global(
        self,
        kind: s.DeclarationKind,
        item: s.Declaration | s.Signature,
        actual: s.Name | s.Value | None,
        inner: Instance,
        caller: Instance,
    ) -> str:
        """The chart's name for a type, constant or routine of a module that is run."""
        if kind == "constant" and isinstance(item, s.Declaration) and (actual or item.value):
            value = self.data(actual, caller) if actual else self.data(item.value or s.Name(""), inner)
            return self._constant(replace(item, type=self.type(item.type or "", inner)), value)
        if isinstance(actual, s.Name):
            return (
                self.type(actual.text, caller)
                if kind == "type"
                else caller.globals.get((kind, actual.text), actual.text)
            )
        if (kind, item.name) not in caller.globals and (kind, item.name) not in self._known:
            self._add(kind, self._linked(item, inner))
        return caller.globals.get((kind, item.name), item.name)

    def _constant(self, item: s.Declaration, value: s.Expression) -> str:
        """The name of a constant with this value. Copies of a module share it, unless their values differ."""
        same = self._known.get(("constant", value.text)) if isinstance(value, s.Name) and not value.qualifier else None
        if isinstance(same, s.Declaration) and same.type == item.type:
            return same.name
        key = (item.name, item.type, print_expression(value))
        if key not in self._constants:
            is_taken = ("constant", item.name) in self._known or item.name in self.main.signals
            is_taken = is_taken or item.name in self._host_constants
            self._constants[key] = name = self.names.fresh(item.name) if is_taken else item.name
            self._add("constant", replace(item, name=name, value=value))
        return self._constants[key]

    def _add(self, kind: s.DeclarationKind, item: s.Declaration | s.Signature) -> None:
        self._known[kind, item.name] = item
        self.added.append(s.Declarations(kind, [item]))

    # Types and declarations

    def type(self, name: str, instance: Instance) -> str:
        return instance.globals.get(("type", name)) or (name if name in RESERVED_TYPES else self._predefined(name))

    def _predefined(self, name: str) -> str:
        """The name of a predefined type or function, with a prefix if a module has taken it for its own."""
        while ("type", name) in self._declared or ("function", name) in self._declared:
            name = PREDEFINED_PREFIX + name
        return name

    def _linked(self, item: s.Declaration | s.Signature, instance: Instance) -> s.Declaration | s.Signature:
        if isinstance(item, s.Declaration):
            return self.declaration(item, instance)
        parameters, references = (
            [self.type(of, instance) for of in types] for types in (item.parameters, item.references)
        )
        result = item.result and self.type(item.result, instance)
        return replace(item, parameters=parameters, references=references, result=result)

    def declaration(self, item: s.Declaration, instance: Instance) -> s.Declaration:
        """A copy of the declaration in the chart's terms, under its old name."""
        type_name = item.type and self.type(item.type, instance)
        combine = item.combine and instance.globals.get(("function", item.combine), item.combine)
        is_predefined = combine in V5_COMBINER_PREFIXES and ("function", item.combine) not in instance.globals
        if combine and type_name and is_predefined and ("function", combine) in self._declared:
            combine = V5_COMBINER_PREFIXES[combine] + type_name
            if ("function", combine) not in self._known:
                self._add("function", s.Signature(combine, [type_name, type_name], result=type_name))
        return replace(item, type=type_name, value=item.value and self.data(item.value, instance), combine=combine)

    def zero(self, type_name: str) -> s.Expression | None:
        """The value of what has no initial value; None for a host type."""
        if isinstance(declared := self._known.get(("type", type_name)), s.Declaration):
            return s.Name(declared.members[0].text, type_name) if declared.members else None
        base = predefined_type(unprefixed(type_name)) or BOOLEAN
        return s.Value(TYPES[base].zero, base if base in RESERVED_TYPES else "integer")

    def calls_host(self, expression: s.Expression) -> bool:
        return any(
            isinstance(one, s.Apply) and ("function", one.function) in self._known for one in parts_of(expression)
        )

    def is_constant(self, expression: s.Expression) -> bool:
        """Whether a linked expression is one that a chart takes as an `init`."""
        return not self.calls_host(expression) and not any(
            isinstance(part, s.Probe)
            or (isinstance(part, s.Name) and not part.qualifier and ("constant", part.text) not in self._known)
            for part in parts_of(expression)
        )

    # Expressions

    def event(self, event: s.Expression, instance: Instance) -> s.Expression:
        """A signal expression in the chart's terms."""
        match event:
            case s.Name():
                self.observed.add(name := self.signal(event.text, instance).name)
                return s.Name(name)
            case s.Probe():
                name = self.signal(event.name, instance).name
                if name == "tick":
                    name = self.ticked = self.ticked or self.names.fresh("Ticked")
                return s.Probe(event.kind, name)
            case s.Operation():
                return s.Operation(event.operator, [self.event(operand, instance) for operand in event.operands])
            case s.Value() | s.Apply():
                return event
            case _:
                assert_never(event)

    def signal(self, name: str, instance: Instance) -> SignalName:
        return instance.signals.get(name) or SignalName(name)

    def data(self, expression: s.Expression, instance: Instance) -> s.Expression:
        """A data expression in the chart's terms. A signal's value always has its `?`, and a member its enum."""
        match expression:
            case s.Name():
                return self._named(expression, instance)
            case s.Value():
                return expression
            case s.Probe():
                if expression.kind == "??":
                    return self._value_of(instance.trap_values.get(expression.name) or SignalName(expression.name), "?")
                return self._value_of(self.signal(expression.name, instance), expression.kind)
            case s.Operation():
                return s.Operation(expression.operator, [self.data(part, instance) for part in expression.operands])
            case s.Apply():
                return self._applied(
                    expression.function, [self.data(a, instance) for a in expression.arguments], instance
                )
            case _:
                assert_never(expression)

    def _named(self, name: s.Name, instance: Instance) -> s.Expression:
        text = name.text
        if name.qualifier:
            return s.Name(text, self.type(name.qualifier, instance))
        if found := instance.variables.get(text) or instance.globals.get(("constant", text)):
            return s.Name(found)
        if text in instance.signals:
            return self._value_of(instance.signals[text], "?")
        return s.Name(text, instance.members.get(text, ""))

    def _value_of(self, signal: SignalName, kind: str) -> s.Expression:
        def read(name: str) -> s.Expression:
            self.observed.add(name)
            return s.Probe("pre?" if kind == "pre?" else "?", name)

        if not signal.first:
            return read(signal.name)
        return s.Operation(s.CONDITIONAL, [read(signal.is_set), read(signal.name), s.Name(signal.first)])

    def _applied(self, function: str, arguments: list[s.Expression], instance: Instance) -> s.Expression:
        name = instance.globals.get(("function", function))
        if name is None:
            type_name = None if function in FUNCTIONS else instance.globals.get(("type", function))
            return s.Apply(self._predefined(type_name or function), arguments)
        if not is_operator(name):
            return s.Apply(name, arguments)
        # Passing a value wraps it to the type of the parameter, which an operator would not do.
        pairs = zip(instance.operator_parameters[function], arguments, strict=True)
        return s.Operation(name, [given if of in RESERVED_TYPES else s.Apply(of, [given]) for of, given in pairs])


def _constants_without_value(modules: dict[str, s.Module]) -> set[str]:
    """The constants that some `run` leaves to the host."""
    runs = [run for module in modules.values() for run in statements_in(module.body) if isinstance(run, s.Run)]
    return {
        item.name
        for run in runs
        for group in modules[run.module].declarations
        for item in (group.items if group.kind == "constant" else ())
        if isinstance(item, s.Declaration) and item.value is None
        if not any((renaming.kind, renaming.formal) == ("constant", item.name) for renaming in run.renamings)
    }


def declared_locals(statement: s.Statement) -> list[str]:
    """The name in each declaration of a signal or a variable in the statement."""
    return [item.name for part in statements_in(statement) if isinstance(part, s.Local) for item in part.declarations]
