"""Module instantiation: binds the formal names in a module's interface to the actual objects at a `run`.

A renamed name means the caller's object. Any other signal is captured by the caller's signal of the same name. Host
objects are global: one that the caller does not declare joins the program's interface. A constant with a value is the
module's own.
"""

from __future__ import annotations

from typing import Any, assert_never

from syncharts.translator.data import expressions as data
from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.objects import Constant, Enumeration, Function, Interface, Procedure, Signal, Variable
from syncharts.translator.data.operators import is_operator, result_type
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.declarations import direction_of, make_constant, make_routine, make_signal, make_type
from syncharts.translator.esterel.name_spaces import UNKNOWN, NameSpace, Space, suggestion
from syncharts.translator.esterel.type_checking import data_expression, fits
from syncharts.translator.support.diagnostics import Location, Report

_HostObject = Constant | Function | Procedure
_HOST_SPACES: dict[str, Space] = {
    "constant": "variable",
    "function": "function",
    "procedure": "procedure",
    "task": "task",
}


class HostObjects:
    """The host's part of an interface, by kind and name, growing as modules are run."""

    def __init__(self, interface: Interface) -> None:
        self._types = interface.types
        self._enums = interface.enums
        self._lists: dict[str, list[Any]] = {
            "constant": interface.constants,
            "function": interface.functions,
            "procedure": interface.procedures,
            "task": interface.tasks,
        }
        self._known: dict[tuple[str, str], _HostObject] = {
            (kind, item.name): item for kind, items in self._lists.items() for item in items
        }

    def add_type(self, declared: str, item: syntax.Declaration) -> str:
        """The type of that name, which is `declared` if there was none."""
        for known in [*self._types, *[enum.type for enum in self._enums]]:
            if known == declared:
                return known
        if item.members:
            self._enums.append(Enumeration(declared, item.location, item.description))
        else:
            self._types.append(declared)
        return declared

    def add(self, kind: str, item: _HostObject) -> _HostObject:
        """The object of that kind and name, which is `item` if there was none."""
        if (kind, item.name) not in self._known:
            self._known[kind, item.name] = item
            self._lists[kind].append(item)
        return self._known[kind, item.name]


class ModuleInstance:
    """One `run` of a module, or of a chart if `noun` says so.

    `caller` is the environment at that statement, and `outer` that of the calling module's interface.
    """

    def __init__(
        self,
        run: syntax.Run,
        caller: NameSpace,
        outer: NameSpace,
        host: HostObjects,
        report: Report,
        noun: str = "module",
    ) -> None:
        self._noun = noun
        self._run = run
        self._caller = caller
        self._outer = outer
        self._host = host
        self._report = report
        self._env = NameSpace(compiling=caller.compiling)
        self._renamings: dict[tuple[str, str], syntax.Renaming] = {}
        for renaming in run.renamings:
            if self._renamings.setdefault((renaming.kind, renaming.formal), renaming) is not renaming:
                report.error(renaming.location, f"'{renaming.formal}' is renamed twice")

    def bind(self, module: syntax.Module) -> NameSpace:
        """The environment of the module's body. Its relations are dropped."""
        for group in module.declarations:
            for item in group.items:
                match item:
                    case syntax.Signature():
                        self._bind_host(group.kind, make_routine(item, self._env, self._report))
                    case syntax.Declaration() if group.kind == "type":
                        self._bind_type(item)
                    case syntax.Declaration() if group.kind == "constant":
                        self._bind_host("constant", make_constant(item, self._env, self._report))
                    case syntax.Declaration():
                        self._bind_signal(make_signal(item, self._env, self._report, direction_of(group.kind)))
                    case syntax.Relation():
                        pass
                    case _:
                        assert_never(item)
        for (kind, name), renaming in self._renamings.items():
            known = self._env.names(_space(kind))
            message = f"{self._noun} '{module.name}' declares no {kind} '{name}' to rename"
            hint = suggestion(name, known, self._report) or "a renaming is written actual / formal"
            self._report.error(renaming.location, message, hint)
        return self._env

    def _bind_type(self, item: syntax.Declaration) -> None:
        formal = make_type(item, self._report)
        if renaming := self._renamings.pop(("type", item.name), None):
            actual = self._actual(renaming) or UNKNOWN
        elif item.name in self._outer.names("type"):
            actual = self._outer.find("type", item.name)
        else:
            actual = self._host.add_type(formal, item)
        if item.members and actual != UNKNOWN and members_of(actual) != members_of(formal):
            message = (
                f"the enum '{item.name}' of {self._noun} '{self._run.module}' has the values "
                f"{', '.join(members_of(formal))}, unlike the type '{actual}' here"
            )
            hint = "give both the same values in the same order, or give one another name"
            self._report.error(self._place(renaming), message, hint, [(item.location, "it is declared here")])
            actual = formal
        self._env.bind("type", item.name, actual, item.location, self._report)

    def _bind_host(self, kind: str, formal: _HostObject) -> None:
        space = _space(kind)
        renaming = self._renamings.pop((kind, formal.name), None)
        if renaming:
            actual = self._renamed(formal, renaming) or formal
        elif isinstance(formal, Constant) and formal.value is not None:
            actual = formal
        else:
            actual = self._outer.find(space, formal.name)
            if actual is None or isinstance(actual, Variable):
                actual = self._host.add(kind, formal)
        if _signature(actual) != _signature(formal) and UNKNOWN not in _signature(actual) + _signature(formal):
            self._mismatch(kind, formal, actual, renaming)
            actual = formal
        self._env.bind(space, formal.name, actual, formal.location, self._report)

    def _renamed(self, formal: _HostObject, renaming: syntax.Renaming) -> _HostObject | None:
        given = renaming.actual
        if isinstance(formal, Constant):
            value = data_expression(given, self._caller, self._report, formal.type, f"constant '{formal.name}'")
            named = value.operand if isinstance(value, data.Convert) else value
            if isinstance(named, data.Read):
                self._report.error(given.location, f"'{named.variable.name}' is a variable, not a constant")
            elif isinstance(named, data.Value):
                self._report.error(given.location, f"'{named.signal.name}' is a signal, not a constant")
            return Constant(formal.name, formal.type, value, renaming.location)
        if isinstance(formal, Function) and isinstance(given, syntax.Name) and is_operator(given.text):
            if result_type(given.text, formal.parameters) == formal.result:
                return Function(given.text, formal.parameters, formal.result, renaming.location)
            message = f"'{given.text}' cannot stand for function '{formal.name}', which is {_signature(formal)}"
            self._report.error(renaming.location, message)
            return None
        actual: _HostObject | None = self._actual(renaming)
        return actual

    def _bind_signal(self, formal: Signal) -> None:
        renaming = self._renamings.pop(("signal", formal.name), None)
        actual: Signal | None = self._actual(renaming) if renaming else self._caller.signal(formal.name)
        if actual is None and renaming is None:
            message = f"{self._noun} '{self._run.module}' needs a signal '{formal.name}', which is not declared here"
            hint = suggestion(formal.name, self._caller.names("signal"), self._report)
            example = f'bind="Other/{formal.name}"' if self._noun == "chart" else f"[signal Other / {formal.name}]"
            if isinstance(self._caller.variable(formal.name), Variable):
                hint = f"'{formal.name}' is a variable here, and only signals are bound; give one with {example}"
            hint = hint or f"declare it, or give another with {example}"
            self._report.error(self._run.location, message, hint, [(formal.location, "it is declared here")])
        elif actual is not None and not fits(actual.type, formal.type) and formal.type is not None:
            self._mismatch("signal", formal, actual, renaming)
            actual = None
        elif actual is not None:
            self._warn_of_differences(formal, actual, renaming)
        self._env.bind("signal", formal.name, actual or formal, formal.location, self._report)

    def _warn_of_differences(self, formal: Signal, actual: Signal, renaming: syntax.Renaming | None) -> None:
        if formal.type is None and actual.type is not None:
            part = "is pure"
        elif formal.initial is not None and actual.initial is None:
            part = "has an initial value"
        elif formal.combine is not None and actual.combine is None:
            part = "has a combine function"
        else:
            return
        message = f"'{formal.name}' {part} in {self._noun} '{self._run.module}', unlike '{actual.name}' here"
        self._report.warning(self._place(renaming), message, "only the caller's declaration counts")

    def _actual(self, renaming: syntax.Renaming) -> Any:
        given = renaming.actual
        if isinstance(given, syntax.Value):
            self._report.error(given.location, f"a value cannot stand for {renaming.kind} '{renaming.formal}'")
            return None
        return self._caller.require(_space(renaming.kind), given.text, given.location, self._report)

    def _mismatch(
        self, kind: str, formal: _HostObject | Signal, actual: _HostObject | Signal, renaming: syntax.Renaming | None
    ) -> None:
        message = (
            f"{kind} '{formal.name}' of {self._noun} '{self._run.module}' is {_signature(formal)}, "
            f"but '{actual.name}' is {_signature(actual)}"
        )
        notes = [(item.location, f"'{item.name}' is declared here") for item in (formal, actual) if item.location.line]
        self._report.error(self._place(renaming), message, notes=notes)

    def _place(self, renaming: syntax.Renaming | None) -> Location:
        return renaming.location if renaming and renaming.location.line else self._run.location


def _space(kind: str) -> Space:
    return _HOST_SPACES.get(kind) or ("type" if kind == "type" else "signal")


def _signature(item: _HostObject | Signal) -> str:
    match item:
        case Function():
            return f"({', '.join(item.parameters)}) : {item.result}"
        case Procedure():
            return f"({', '.join(item.references)})({', '.join(item.parameters)})"
        case Constant() | Signal():
            return item.type or "pure"
        case _:
            assert_never(item)
