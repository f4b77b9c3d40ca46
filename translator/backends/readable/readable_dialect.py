"""What the two interfaces share under `readable`: the names and types of variables, and where each is kept.

outlasts the instant                  a member of the machine
used by one function                  a local of that function
passed between functions              a member of `now`, which is cleared in each instant
"""

from __future__ import annotations

import re
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from syncharts.translator.backends.c.c_text import belongs_to_c, comment, declaration, indented
from syncharts.translator.backends.c.c_types import is_scalar
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.backends.c.header_constants import HeaderConstants
from syncharts.translator.backends.readable.misra_helpers import MisraHelpers, number_type
from syncharts.translator.backends.readable.routines import (
    Assumption,
    Automata,
    Routine,
    Step,
    each_step,
    expressions_of,
    targets_of,
    when,
)
from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN, NUMBERS, STRING, is_host_type, members_of
from syncharts.translator.data.expressions import Binary, Literal, Named, Read, may_divide_by_zero, walk
from syncharts.translator.data.objects import Constant, Signal, Variable
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.flow.flow_graph import Do, Fault, Node, Raise, Stop, Temporary, Wire
from syncharts.translator.sequential.code import Code, Needs
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.support.names import ascii_identifier

# With a number after it, a name stays within the 63 characters that C99 tells apart.
_LONGEST_NAME = 56
_SIZES = {"double": 8, "uint16_t": 2, "int16_t": 2, "uint8_t": 1, "int8_t": 1, "bool": 1}


@dataclass(eq=False, slots=True, repr=False)
class RoutineCode(Code):
    """Routines in the place of sequential code. Its own graph has only their strings, which a Dialect must know."""

    automata: Automata = field(kw_only=True)


def routine_code(automata: Automata, needs: Needs) -> RoutineCode:
    entry: Node = Stop()
    exprs = [expr for step, _ in each_step([*automata.setup, *automata.reaction]) for expr in expressions_of(step)]
    parts = [
        part for expr in exprs for part in walk(expr) if part.type == STRING and isinstance(part, (Literal, Named))
    ]
    for text in dict.fromkeys(filter(None, map(constant_value, parts))):
        entry = Do(Assign(Temporary("text", STRING), Literal(text, STRING)), entry)
    interface, ports = automata.interface, automata.ports
    return RoutineCode(
        interface, needs, entry, ports, interface.outputs, [], automata.alive, [], automata.tasks, automata=automata
    )


class ReadableDialect(Dialect):
    """A subclass calls `prepare`, binds the interface's variables, and calls `survey` before it prints.

    `bound` has the places that the interface gives. `foreign` variables have the C type in which it passes them.
    """

    parameters: dict[str, str]  # the declaration of each that a function may take
    changeable: list[tuple[str, str]]  # the type and the lvalue of each struct that a reaction changes
    own: str  # what stands before a member of the machine
    now: str

    def prepare(self, code: Code, constants: HeaderConstants) -> None:
        assert isinstance(code, RoutineCode)
        self.automata = code.automata
        self.helpers = MisraHelpers(self)
        self.bound: dict[Variable, str] = {}
        self.foreign: set[Variable] = set()
        self.own_members: dict[Variable, str] = {}
        self.now_members: dict[Variable, str] = {}
        self._enums = {kind: (name, constants.members[kind]) for kind, name in constants.enums.items()}
        self._added_enums: list[str] = []
        self._macros = {constant.name: (constant, name) for constant, name in constants.macros().items()}
        self._member_names: dict[str, str] = {}
        self._buffers: set[str] = set()
        self._locals: dict[Variable, str] = {}
        self._functions: dict[Variable, set[Routine | None]] = defaultdict(set)
        self._live: set[Variable] = set()
        self._passed: set[Variable] = set()
        self._signals: dict[Variable, Signal] = {}
        self.may_fail = self.may_divide = False

    def instant(self, inputs: list[Step], outputs: list[Step]) -> list[Step]:
        """All steps of an instant, with those that take the inputs and give the outputs."""
        automata = self.automata
        return when(automata.alive, [*when(automata.booting, automata.setup), *inputs, *automata.reaction, *outputs])

    def survey(self, steps: list[Step], elsewhere: Sequence[Variable] = ()) -> None:
        """Finds which variables are read and where, and whether a run-time error can happen.

        `elsewhere` has variables that functions other than those of the steps read.
        """
        automata = self.automata
        observed = [
            automata.alive,
            *(part for some in automata.activations.values() for part in [a.condition for a in some]),
        ]
        self._live |= {part.variable for expr in observed for part in walk(expr) if isinstance(part, Read)}
        for step, holder in each_step(steps):
            parts = [part for expr in expressions_of(step) for part in walk(expr)]
            read = [part.variable for part in parts if isinstance(part, Read)]
            self._live.update(read)
            for variable in (*read, *targets_of(step)):
                self._functions[variable].add(holder)
                self.may_fail |= variable.type == STRING
            self.may_divide |= any(
                isinstance(p, Binary) and may_divide_by_zero(p) and not constant_value(p.right) for p in parts
            )
            self.may_fail |= isinstance(step, Fault)
            if isinstance(step, Raise) and (signal := step.wire.signal):
                self._signals |= dict.fromkeys(filter(None, [step.wire, step.wire.value]), signal)
                if step.wire.value and self.may_repeat(signal):
                    self._live |= {step.wire, *[step.wire.value] * bool(signal.combine)}
                    self.may_fail |= not signal.combine
        self._passed = {
            *elsewhere,
            automata.speculation.trial,
            *(one for pair in automata.speculation.assumptions.values() for one in pair if one),
        }
        self._live |= self._passed
        self.may_divide &= self.code.needs.faults
        self.may_fail = self.code.needs.faults and (self.may_fail or self.may_divide or bool(self.code.tasks))

    def banner(self, what: str) -> list[str]:
        return [re.sub("(?<=/)(?=/)", " ", line) for line in super().banner(what)]

    # Variables

    def may_repeat(self, signal: Signal) -> bool:
        """Whether an emission must look if the signal is present already."""
        return signal in self.automata.repeated and bool(signal.combine or self.code.needs.faults)

    def assumption(self, variable: Variable) -> Assumption | None:
        signal = variable.signal if isinstance(variable, Wire) else self._signals.get(variable)
        return self.automata.speculation.assumptions.get(signal) if signal else None

    def _is_transient(self, variable: Variable) -> bool:
        return (isinstance(variable, Temporary) or variable in self.automata.transient) and not is_host_type(
            variable.type
        )

    def is_dead(self, variable: Variable) -> bool:
        return self._is_transient(variable) and variable not in self._live and variable not in self.bound

    def is_local(self, variable: Variable) -> bool:
        is_private = len(self._functions[variable]) == 1 and variable not in self._passed
        is_private &= not isinstance(variable, Wire)  # a round that is undone must undo its emissions
        return self._is_transient(variable) and is_private and variable not in self.bound

    def is_buffer(self, text: str) -> bool:
        return text in self._buffers

    def place(self, variable: Variable) -> str:
        if variable in self.bound:
            return self.bound[variable]
        is_transient = self._is_transient(variable)
        table = self._locals if self.is_local(variable) else self.now_members if is_transient else self.own_members
        if variable not in table:
            table[variable] = self.namer.fresh(
                _identifier(f"has_{variable.name}" if isinstance(variable, Wire) else variable.name)
            )
        if is_transient:
            return table[variable] if table is self._locals else self.now + table[variable]
        place = self.places[variable] = self.own + table[variable]
        self._buffers.update([place] * (variable.type == STRING))
        return place

    def member_name(self, wanted: str) -> str:
        """The same free name each time."""
        if wanted not in self._member_names:
            self._member_names[wanted] = self.namer.fresh(_identifier(wanted))
        return self._member_names[wanted]

    def external(self, wanted: str) -> str:
        """A new name for the top level of the file. A long one keeps its end, which says what it is."""
        room = max(_LONGEST_NAME - len(self.name) - 1, _LONGEST_NAME // 2)
        name = f"{self.name}_{ascii_identifier(wanted)[-room:]}"
        return self.namer.fresh(f"{name}_" if belongs_to_c(name) else name)

    def members(self, variables: dict[Variable, str]) -> list[str]:
        """Their declarations. Wide ones come first, to spare padding."""
        lines = {}
        for variable, name in variables.items():
            kind = self.type(variable.type) if variable in self.foreign else self.own_type(variable.type)
            line = f"char {name}[{self.string_size}];" if variable.type == STRING else f"{declaration(kind, name)};"
            described = f"{line} {comment(variable.description)}" if variable.description else line
            lines[described] = _SIZES.get(kind, 4) if is_scalar(variable.type) else 16
        return sorted(lines, key=lambda line: -lines[line])

    # Types and constants

    def own_type(self, type_name: str) -> str:
        """The C type in which the code holds a value."""
        if members_of(type_name):
            return self.enum(type_name)[0]
        if type_name in NUMBERS:
            return number_type(type_name)
        return "bool" if type_name == BOOLEAN else "const char *" if type_name == STRING else self.type(type_name)

    def enum(self, type_name: str) -> tuple[str, list[str]]:
        """The names of a C enum and its members."""
        if type_name not in self._enums:
            label = type_name.partition(" ")[2] or type_name
            members = [self.external(f"{label}_{member}") for member in members_of(type_name)]
            self._enums[type_name] = self.external(f"{label}_enum"), members
            self._added_enums.append(type_name)
        return self._enums[type_name]

    def added_enums(self) -> Iterator[str]:
        """The definitions of those that the interface lacks."""
        for name, members in map(self.enum, self._added_enums):
            yield from ("", "typedef enum {", *indented(f"{member}," for member in members), f"}} {name};")

    def macro(self, constant: Constant) -> str | None:
        defined, name = self._macros.get(constant.name, (None, None))
        is_same = (
            defined
            and defined.type == constant.type
            and constant_value(Named(defined)) == constant_value(Named(constant))
        )
        return name if is_same else None

    # What differs

    @property
    def status(self) -> str:
        """The lvalue of the first run-time error of the instant."""
        return f"{self.now}status"

    @abstractmethod
    def fail(self, message: str, location: Location) -> list[str]:
        """The statements that note a run-time error. The instant goes on, without calling procedures."""

    @abstractmethod
    def storing(self, type_name: str, place: str, value: str, location: Location) -> list[str]:
        """The statements that copy a value into an lvalue."""


def _identifier(text: str) -> str:
    name = ascii_identifier(text)[:_LONGEST_NAME]
    return f"{name}_" if belongs_to_c(name) else name
