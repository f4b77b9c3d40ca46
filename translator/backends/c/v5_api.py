"""The C interface of Esterel v5: one instance in static storage, input functions, and calls of the user's outputs.

v5 forbids calling an input function during a reaction, so the inputs are read in place and cleared at the end.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from syncharts.translator.backends.c.c_expressions import CSpeller
from syncharts.translator.backends.c.c_statements import Statements
from syncharts.translator.backends.c.c_text import (
    declaration,
    function,
    indented,
    signature,
)
from syncharts.translator.backends.c.c_types import is_scalar, v5_type
from syncharts.translator.backends.c.c_wrapping import received
from syncharts.translator.backends.c.clearing import FEW_STORES, cleared
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.backends.c.direct_dispatch import DirectDispatch, direct_dispatch
from syncharts.translator.backends.c.parts import reaction_body
from syncharts.translator.backends.c.v5_host import STRLEN, HostConventions
from syncharts.translator.backends.c.v5_strings import StringReferences
from syncharts.translator.backends.c.v5_tasks import ExecStatuses
from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN, STRING, WORD, is_host_type
from syncharts.translator.data.expressions import Expr, Literal, Read
from syncharts.translator.data.objects import Constant, Function, Procedure, Signal, Variable
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import TaskStep, flag
from syncharts.translator.sequential.code import Code
from syncharts.translator.sequential.lowering import combination
from syncharts.translator.support.diagnostics import Location, Report

# Compilers clear up to this many bytes with a few wide stores, and more with a slow loop.
_GROUP = 64
# An array of up to this many characters is copied faster whole than up to its zero.
_WHOLE_COPY = 128
_STRING_LITERAL = re.compile(r'(?:\(char \*\))?("(?:[^"\\]|\\.)*")')
_OWN_WORD = re.compile(r"(?<![\w$>])[a-z]\w*")


class V5Api(Dialect):
    """The dialect of Esterel v5's C interface. `file` generates the whole C file."""

    integer, boolean, flag, string = "int", "int", "uint8_t", "char *"

    def __init__(self, code: Code, name: str, host: HostConventions, report: Report) -> None:
        super().__init__(code, name, report)
        self._host = host
        external = [f"{name}_{kind}_{signal}" for kind in "IOS" for signal in self.signal_names.values()]
        self.reserve([name, f"{name}_reset", *external, *host.names])
        self._value = self.namer.fresh("value")
        self._storage: list[str] = []
        self._clear_inputs: list[str] = []
        self._clear_state: list[str] = []
        self._buffers: set[str] = set()
        self._input_places: dict[Variable, str] = {}
        self._string_references = StringReferences(self)
        self._tasks = ExecStatuses(self)
        self._dispatch: DirectDispatch | None = None
        sensors = [(code.ports[signal].value, signal) for signal in code.interface.sensors]
        self._sensors = {value: (s, flag(f"sensed_{s.name}")) for value, s in sensors if value in self.read}

    @property
    def string_size(self) -> str:
        return "STRLEN"

    def file(self, states: Sequence[StateName]) -> list[str]:
        self._place_inputs()
        self._dispatch = direct_dispatch(self)
        self._place_state()
        functions = [*self._input_functions(), *self._tasks.definitions(), *self._reaction(states), *self._reset()]
        lines = self.banner("with the C interface of Esterel v5")
        lines += ["", "#include <stdint.h>", *self.preamble, *self._host.declarations(self)]
        lines += [*self._string_size_macro(), ""]
        lines += [f"int {self.name}(void);", f"int {self.name}_reset(void);", *self._prototypes()]
        return [*lines, *self._storage, *self._tasks.storage(), *self.helper_definitions(), *functions]

    def _string_size_macro(self) -> list[str]:
        needed = self._host.names or self.code.tasks or any(variable.type == STRING for variable in self.places)
        size = max(STRLEN, self.longest_literal() + 1)
        return ["", "#ifndef STRLEN", f"#define STRLEN {size}", "#endif"] if needed else []

    def _prototypes(self) -> Iterator[str]:
        interface, names = self.code.interface, self.signal_names
        for signal in interface.inputs:
            yield f"void {self.name}_I_{names[signal]}({self.type(signal.type)});"
        supplied = {f"{self.name}_O_{names[s]}": ("void", [self.type(s.type)]) for s in interface.outputs}
        supplied |= {f"{self.name}_S_{names[s]}": (self.type(s.type), []) for s in interface.sensors}
        for name, (result, parameters) in supplied.items():
            yield from self._host.unless_defined(name, signature(result, name, parameters))

    # Storage

    def _struct(
        self, job: str, members: dict[Variable, str], clearing: list[str], padding: int = 0
    ) -> dict[Variable, str]:
        """Declares a static struct of the variables, and gives their places. Adds to `clearing` what zeroes it."""
        name, kind, zero = (self.namer.fresh(f"{self.name}_{job}{suffix}") for suffix in ("", "_type", "_zero"))
        fields = [self.variable_member(variable, member) for variable, member in members.items()]
        fields += [f"uint8_t {self.namer.fresh('padding')}[{padding}];"] if padding else []
        self._storage += ["", "typedef struct {", *indented(fields), f"}} {kind};", f"static {kind} {name};"]
        if not self.code.needs.small:
            zeros = ", ".join(["0"] * len(members) + ["{0}"] * bool(padding))
            self._storage.append(f"static const {kind} {zero} = {{{zeros}}};")
            clearing.append(f"{name} = {zero};")
        elif len(members) <= FEW_STORES:
            clearing += [f"{name}.{member} = 0;" for member in members.values()]
        else:
            clearing += cleared(self, f"&{name}", f"sizeof {name}")
        return {variable: f"{name}.{member}" for variable, member in members.items()}

    def _place_inputs(self) -> None:
        """Puts the inputs' flags into structs of at most _GROUP bytes, padded so that wide stores clear them."""
        code = self.code
        wires = [code.ports[s] for s in code.interface.inputs if s.combine or code.ports[s] in self.read]
        words = [word for word in code.input_words if word in self.read]
        groups: list[dict[Variable, str]] = []
        sizes: list[int] = []
        for variable in (*words, *wires, *(sensed for _, sensed in self._sensors.values())):
            if not groups or (sizes[-1] == _GROUP and not code.needs.small):
                groups.append({})
                sizes.append(0)
            groups[-1][variable] = self.fresh(variable)
            sizes[-1] += 4 if variable.type == WORD else 1
        for group, size in zip(groups, sizes, strict=True):
            padding = 0 if code.needs.small else -size % min(16, 1 << (size - 1).bit_length())
            self._input_places |= self._struct("inputs", group, self._clear_inputs, padding)
        self.places |= {v: place for v, place in self._input_places.items() if v not in self.written}

    def _place_state(self) -> None:
        """Declares the state. A number's initial value is also its static initialiser, for users who never reset."""
        code, speller = self.code, CSpeller(self)
        starts = {item.variable: item.value for item in code.reset if isinstance(item.value, Literal)}
        together: dict[Variable, str] = {}
        for variable in (*self.kept(), *self.passing):
            if self._dispatch and variable is self._dispatch.selector:
                continue
            start = starts.get(variable) if is_scalar(variable.type) else None
            if is_scalar(variable.type) and not (start and start.value):
                together[variable] = self.fresh(variable)
                continue
            name = self.places[variable] = self.fresh(variable, f"{self.name}_v")
            member = self.variable_member(variable, name)
            self._storage.append("static " + (f"{member[:-1]} = {speller.spell(start)};" if start else member))
            self._clear_state += [f"{name}[0] = 0;"] * (variable.type == STRING)
            self._buffers.update([name] * (variable.type == STRING))
            self._clear_state += [f"(void){name};"] * is_host_type(variable.type)
        if together:
            self.places |= self._struct("state", together, self._clear_state)

    # Functions

    def _input_functions(self) -> Iterator[str]:
        code = self.code
        bits: dict[Signal | None, list[str]] = {}
        for word, signals in code.input_words.items():
            masks: dict[Signal | None, int] = {}
            for index, member in enumerate(signals):
                masks[member] = masks.get(member, 0) | 1 << index
            for member, mask in masks.items() if word in self._input_places else ():
                bits.setdefault(member, []).append(f"{self._input_places[word]} |= 0x{mask:X}u;")
        for signal in code.interface.inputs:
            wire = code.ports[signal]
            body = self._take_value(signal, wire.value) if wire.value else []
            body += [f"{self._input_places[wire]} = 1;"] if wire in self._input_places else []
            parameters = [declaration(self.type(signal.type), self._value)] if signal.type else []
            header = signature("void", f"{self.name}_I_{self.signal_names[signal]}", parameters)
            yield from function(header, body + bits.get(signal, []))

    def _take_value(self, signal: Signal, variable: Variable) -> list[str]:
        """C that stores an input's value. Several values of a combined input before one reaction are combined."""
        if variable not in self.places:
            return [f"(void){self._value};"]
        place, given = self.places[variable], Variable(self._value, variable.type)
        is_boolean = variable.type == BOOLEAN
        self.places[given] = f"({self._value} != 0)" if is_boolean else received(self, self._value, variable.type)
        first = self.store(variable.type, place, self.places[given], signal.location)
        if not signal.combine:
            return [first]
        again = Statements(self).action(Assign(variable, combination(signal.combine, Read(variable), Read(given))))
        present = self._input_places[self.code.ports[signal]]
        return [f"if ({present}) {{", *indented(again), "} else {", *indented([first]), "}"]

    def _reaction(self, states: Sequence[StateName]) -> list[str]:
        if self._dispatch:
            return self._dispatch.definitions(states, self._open_instant, self._ending)
        return function(f"int {self.name}(void)", reaction_body(self, states, {}, self._open_instant, self._ending))

    def _open_instant(self, statements: Statements) -> list[str]:
        place = statements.speller.place
        copies = [f"{place(v)} = {given};" for v, given in self._input_places.items() if v in self.written]
        return [*copies, *self._tasks.open_instant()]

    def _ending(self, statements: Statements, alive: Expr | None = None) -> list[str]:
        return [*self._clear_inputs, f"return {statements.speller.spell(alive or self.code.alive)};"]

    def _reset(self) -> list[str]:
        statements = Statements(self)
        replaced = self._dispatch and self._dispatch.selector
        body = [line for item in self.code.reset if item.variable is not replaced for line in statements.action(item)]
        body += self._dispatch.restart() if self._dispatch else []
        lines = [*statements.declarations(), *self._clear_state, *self._tasks.reset(), *body, *self._clear_inputs]
        return function(f"int {self.name}_reset(void)", [*lines, "return 0;"])

    # The dialect

    def helper(self, job: str, header: str, *body: str) -> str:
        """Renames those of the helper's variables that have the name of a host object, which may be a macro."""

        def renamed(word: re.Match[str]) -> str:
            return f"_own_{word[0]}" if word[0] in self._host.names else word[0]

        return super().helper(job, *(_OWN_WORD.sub(renamed, line) for line in (header, *body)))

    def before_reading(self, variable: Variable) -> list[str]:
        """C that calls a sensor's function: at most once in an instant, and only where its value is needed."""
        if variable not in self._sensors:
            return []
        signal, sensed = self._sensors[variable]
        call = f"{self.name}_S_{self.signal_names[signal]}()" + " != 0" * (variable.type == BOOLEAN)
        store = self.store(variable.type, self.places[variable], received(self, call, variable.type), signal.location)
        return [f"if (!{self.places[sensed]}) {{ {self.places[sensed]} = 1; {store} }}"]

    def sized_type(self, type_name: str) -> str:
        return v5_type(type_name)

    def host_type(self, name: str) -> str:
        return name

    def host_constant(self, constant: Constant) -> str:
        return self._host.use(constant)

    def host_call(self, subject: Function | Procedure, arguments: Sequence[str]) -> str:
        if isinstance(subject, Procedure) and STRING in subject.references:
            name = self._string_references.caller(subject)
        else:
            name = self._host.use(subject)
        return f"{name}({', '.join(arguments)})"

    def host_equality(self, type_name: str, left: str, right: str) -> str:
        return f"{self._host.equality(type_name)}({left}, {right})"

    def store(self, type_name: str, place: str, value: str, location: Location) -> str:
        if is_host_type(type_name):
            return f"{self._host.assignment(type_name)}(&{place}, {value});"
        return self._string_store(place, value) if type_name == STRING else f"{place} = {value};"

    def _string_store(self, place: str, value: str) -> str:
        """A literal or a short buffer is copied whole, which a compiler does with a few wide moves."""
        literal = _STRING_LITERAL.fullmatch(value)
        if not self.code.needs.tuned or not (literal or value in self._buffers):
            return f"{self.string_copier()}({place}, {value});"
        copier = self.helper(
            "copy_array",
            "inline void $name(char *to, const char *from, int size)",
            "int i;",
            f"if (size > STRLEN || size > {_WHOLE_COPY}) {self.string_copier()}(to, from);",
            "else for (i = 0; i < size; i++) to[i] = from[i];",
        )
        return f"{copier}({place}, {value}, {f'(int)sizeof {literal[1]}' if literal else 'STRLEN'});"

    def output(self, signal: Signal, value: str | None) -> list[str]:
        return [f"{self.name}_O_{self.signal_names[signal]}({value or ''});"]

    def task_step(self, step: TaskStep, arguments: Sequence[str]) -> list[str]:
        return self._tasks.step(step, arguments)
