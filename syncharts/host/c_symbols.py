"""What models need from host code in C, under the names that Esterel v5 gives it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, assert_never

from syncharts.translator.backends.c.c_text import declaration, signature
from syncharts.translator.backends.c.c_types import is_sized, v5_type
from syncharts.translator.data import expressions
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, STRING, is_host_type
from syncharts.translator.data.evaluation import HostObject, host_objects
from syncharts.translator.data.objects import Constant, Function, Interface, Procedure
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.support.diagnostics import Location


@dataclass(frozen=True, slots=True)
class CSymbol:
    """A name in C, with its signature in Esterel's types. `why` says what needs it, and is empty if it is optional."""

    name: str
    kind: Literal["type", "constant", "function", "procedure"]
    location: Location
    references: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()
    result: str | None = None
    why: str = ""

    def host_types(self) -> list[str]:
        return [kind for kind in (*self.references, *self.parameters, self.result) if kind and is_host_type(kind)]

    def prototype(self) -> str:
        match self.kind:
            case "type":
                return f"typedef ... {self.name}"
            case "constant":
                return declaration(c_type(self.result), self.name)
            case "function" | "procedure":
                references = [c_type(kind) + " *" * (kind != STRING) for kind in self.references]
                return signature(c_type(self.result), self.name, [*references, *map(c_type, self.parameters)])
            case _:
                assert_never(self.kind)


def c_type(type_name: str | None) -> str:
    if type_name and is_sized(type_name):
        return v5_type(type_name)
    return {None: "void", INTEGER: "int", BOOLEAN: "int", STRING: "char *"}.get(type_name) or str(type_name)


def symbols_of(programs: Sequence[kernel.Program]) -> dict[str, CSymbol]:
    """The symbols that the programs use, by name. Of two with one name, a needed one wins over an optional one."""
    found: dict[str, CSymbol] = {}
    for program in programs:
        used = list(dict.fromkeys(_symbol(item, program.interface) for item in _used(program)))
        for symbol in (*used, *_for_types(program, used)):
            if symbol.name not in found or (symbol.why and not found[symbol.name].why):
                found[symbol.name] = symbol
    return found


def _used(program: kernel.Program) -> Iterator[HostObject]:
    return host_objects([program.interface.signals, program.body])


def _symbol(item: HostObject, interface: Interface) -> CSymbol:
    name, location = item.name, item.location
    match item:
        case Constant():
            return CSymbol(name, "constant", location, result=item.type, why="the model uses it")
        case Function():
            return CSymbol(name, "function", location, (), item.parameters, item.result, "the model calls it")
        case Procedure():
            why = "" if item in interface.tasks else "the model calls it"
            return CSymbol(name, "procedure", location, item.references, item.parameters, why=why)
        case _:
            assert_never(item)


def _for_types(program: kernel.Program, used: Sequence[CSymbol]) -> Iterator[CSymbol]:
    """The types whose values reach C, each with its assignment, equality and conversions."""
    ports = [signal for signal in program.interface.signals if signal.type and is_host_type(signal.type)]
    compared = dict(_comparisons(program))
    places = compared | {kind: symbol.location for symbol in used[::-1] for kind in symbol.host_types()}
    places |= {str(signal.type): signal.location for signal in ports[::-1]}
    for name, place in places.items():
        yield CSymbol(name, "type", place, why="the model uses it")
        yield CSymbol(f"_{name}", "procedure", place, (name,), (name,))
        why = f"the model compares values of the type '{name}'" if name in compared else ""
        yield CSymbol(f"_eq_{name}", "function", compared.get(name, place), (), (name, name), BOOLEAN, why)
        yield CSymbol(f"_{name}_to_text", "function", place, (), (name,), STRING)
        yield CSymbol(f"_check_{name}", "function", place, (), (STRING,), BOOLEAN)
        yield CSymbol(f"_text_to_{name}", "procedure", place, (name,), (STRING,))


def _comparisons(program: kernel.Program) -> Iterator[tuple[str, Location]]:
    """Each comparison of values of a host type, as the type and the location."""
    interface = program.interface
    exprs = [expr for statement in kernel.walk(program.body) for expr in kernel.expressions(statement)]
    exprs += filter(None, [*(s.initial for s in interface.signals), *(c.value for c in interface.constants)])
    for expr in exprs:
        for part in expressions.walk(expr):
            if isinstance(part, expressions.Binary) and is_host_type(part.left.type):
                yield part.left.type, part.location
