"""The base class of the two C interfaces, the struct API and the v5 API.

The printers of statements and expressions ask a `Dialect` wherever the two differ: in types, in where variables are
stored, in calls of host code and in run-time errors.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from string import Template
from textwrap import wrap

from syncharts.translator.backends.c.c_text import (
    LONGEST_LITERAL,
    comment,
    declaration,
    encoded,
    function,
    indented,
    string_literal,
)
from syncharts.translator.backends.c.c_types import C_TYPES, is_scalar, is_sized, small_type, stdint_type
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, STRING
from syncharts.translator.data.expressions import Literal, Read, walk
from syncharts.translator.data.objects import Constant, Function, Procedure, Signal, Variable
from syncharts.translator.flow.flow_graph import Selector, TaskStep, variables_in
from syncharts.translator.sequential.code import Code, each_resting, expressions, reads, references, writes
from syncharts.translator.support.diagnostics import Location, Report
from syncharts.translator.support.names import Namer, ascii_identifier

_SIZES = {"double": 8, "uint16_t": 2, "int16_t": 2, "uint8_t": 1, "int8_t": 1, "bool": 1}


def identifiers(names: Iterable[str]) -> list[str]:
    """A distinct C identifier for each name. A name that is one already stays as it is, unless it comes twice."""
    names = list(names)
    unchanged = {name for name in names if ascii_identifier(name) == name}
    namer = Namer(unchanged)
    result = []
    for name in names:
        result.append(name if name in unchanged else namer.fresh(ascii_identifier(name)))
        unchanged.discard(name)
    return result


class Dialect(ABC):
    """The names, types and helper functions of one generated C file.

    `places` has the lvalue of each variable. Those without one are locals of the function that uses them.
    """

    # C types. A boolean is passed as a `boolean`, and stored as a `flag`.
    integer: str
    boolean: str
    flag: str
    string: str

    def __init__(self, code: Code, name: str, report: Report) -> None:
        self.code = code
        self.name = name
        self.report = report
        self.namer = Namer()
        self.places: dict[Variable, str] = {}
        signals = code.interface.signals
        self.signal_names = dict(zip(signals, identifiers(signal.name for signal in signals), strict=True))
        self.task_names = dict(zip(code.tasks, identifiers(task.signal.name for task in code.tasks), strict=True))
        self.nodes = nodes = code.nodes()
        self.resting = {
            (thread.key.variable, value): found
            for thread in each_resting(code.resting)
            if isinstance(thread.key, Read) and not code.needs.small  # there a variable may serve several threads
            for value, (found, _) in thread.cases.items()
        }
        self.read = dict.fromkeys(variable for node in nodes for variable in reads(node))
        self.read.update(dict.fromkeys(variable for item in code.reset for variable in variables_in(item.value)))
        self.written = dict.fromkeys(variable for node in nodes for variable in writes(node))
        # The values of inputs and sensors that are needed only in the instant in which they are given.
        given = [wire.value for wire in code.ports.values() if wire.value and is_scalar(wire.value.type)]
        others = {*code.state, *self.written}
        self.passing = dict.fromkeys(value for value in given if value in self.read and value not in others)
        with_host = code.interface.procedures or code.tasks
        self._passed_by_reference = {variable for node in (nodes if with_host else ()) for variable in references(node)}
        exprs = [*(expr for node in nodes for expr in expressions(node)), *(item.value for item in code.reset)]
        parts = [part for expr in exprs for part in ((expr,) if type(expr) in (Read, Literal) else walk(expr))]
        self._strings = [encoded(part.value) for part in parts if type(part) is Literal and type(part.value) is str]
        if any(0 in text for text in self._strings):
            report.error(code.interface.location, "a string of this model has a zero byte, which C cannot hold")
        self._helpers: dict[tuple[str, bytes], tuple[str, list[str]]] = {}
        self.preamble: dict[str, None] = {}
        for signal, spelling in self.signal_names.items():
            if spelling != signal.name:
                report.warning(signal.location, f"in C, '{signal.name}' is spelled '{spelling}'")

    def reserve(self, names: Iterable[str]) -> None:
        for name in dict.fromkeys([*names, f"{self.name}_UNREACHABLE"]):
            self.namer.fresh(name)

    def banner(self, what: str) -> list[str]:
        interface = self.code.interface
        return [
            comment(text)
            for text in (f"{interface.name}, {what}. Generated by syncharts.", interface.description)
            if text
        ]

    def longest_literal(self) -> int:
        """The length in bytes of the model's longest string literal."""
        return max(map(len, self._strings), default=0)

    def string_constant(self, text: str) -> str:
        """A string literal, or the name of an array if it is longer than a C compiler must accept."""
        data = encoded(text)
        if len(data) <= LONGEST_LITERAL:
            return string_literal(text)
        rows = indented(wrap(" ".join(f"'\\{byte:o}'," for byte in data + b"\0"), 112))
        return self.define("text", lambda name: ["", f"static const char {name}[] = {{", *rows, "};"], data)

    def kept(self) -> list[Variable]:
        """The variables that are not locals: the state, and those too big to be cleared in each instant.

        They are sorted by width, to spare padding. In small code the narrow come first, within reach of short offsets.
        """
        bulky = [variable for variable in (*self.read, *self.written) if not is_scalar(variable.type)]
        variables = dict.fromkeys([*self.code.state, *self.code.observed(), *bulky])
        sign = 1 if self.code.needs.small else -1
        return sorted(variables, key=lambda v: sign * (_SIZES.get(self.stored_type(v), 4) if is_scalar(v.type) else 16))

    def fresh(self, variable: Variable, prefix: str = "v") -> str:
        """A new C name for the variable. The prefix keeps the user's names apart from keywords and macros."""
        return self.namer.fresh(f"{prefix}_{ascii_identifier(variable.name)[:48]}")

    def type(self, type_name: str | None) -> str:
        """The C type in which a value is passed."""
        if type_name is None:
            return "void"
        if is_sized(type_name):
            return self.sized_type(type_name)
        return C_TYPES[type_name].name.format(api=self) if type_name in C_TYPES else self.host_type(type_name)

    def held_type(self, type_name: str) -> str:
        """The C type in which the code holds a value. An enum is a number there."""
        return stdint_type(type_name) if is_sized(type_name) else self.type(type_name)

    def reference_type(self, type_name: str) -> str:
        return "char *" if type_name == STRING else self.type(type_name) + " *"

    def parameter_types(self, procedure: Procedure) -> list[str]:
        return [*map(self.reference_type, procedure.references), *map(self.type, procedure.parameters)]

    def stored_type(self, variable: Variable) -> str:
        """The C type in which a variable is kept: the narrowest, unless host code gets its address."""
        if variable in self._passed_by_reference or variable.type not in (BOOLEAN, INTEGER):
            return self.local_type(variable)
        if variable.type == BOOLEAN:
            return self.flag
        bounds = variable.bounds or (isinstance(variable, Selector) and (0, len(variable.places)))
        return (bounds and small_type(*bounds)) or self.integer

    def local_type(self, variable: Variable) -> str:
        return self.type(variable.type) if variable in self._passed_by_reference else self.held_type(variable.type)

    def place_type(self, variable: Variable) -> str:
        return self.stored_type(variable) if variable in self.places else self.local_type(variable)

    def member(self, type_name: str, name: str) -> str:
        """The declaration of a place that holds a value."""
        return (
            f"char {name}[{self.string_size}];"
            if type_name == STRING
            else declaration(self.type(type_name), name) + ";"
        )

    def variable_member(self, variable: Variable, name: str) -> str:
        return f"{self.stored_type(variable)} {name};" if is_scalar(variable.type) else self.member(variable.type, name)

    def helper(self, job: str, header: str, *body: str) -> str:
        """The name of a static function, which is defined only if it is asked for. `$name` in the header is that."""
        return self.define(job, lambda name: function("static " + Template(header).substitute(name=name), body))

    def define(self, job: str, definition: Callable[[str], list[str]], key: bytes = b"") -> str:
        """The name of something that is defined once for each job and key, before the public functions."""
        if (job, key) not in self._helpers:
            name = self.namer.fresh(f"{self.name}_{job}")
            self._helpers[job, key] = name, definition(name)
        return self._helpers[job, key][0]

    def helper_definitions(self) -> list[str]:
        return [line for _, lines in self._helpers.values() for line in lines]

    def string_copier(self) -> str:
        """The name of the helper function that copies a string into a buffer of `string_size` bytes."""
        return self.helper(
            "copy_string",
            "int $name(char *to, const char *from)",
            "/* Tells whether all of it fits. */",
            "int i = 0;",
            f"for (; from && from[i] && i < {self.string_size} - 1; i++) to[i] = from[i];",
            "to[i] = 0;",
            "return !from || !from[i];",
        )

    def before_reading(self, variable: Variable) -> list[str]:
        """The statements that must run before a variable is read, as for a sensor that is fetched on demand."""
        return []

    def fault_status(self, message: str, location: Location) -> int:
        """The status code that stands for a run-time error."""
        raise AssertionError("this interface has no run-time errors")

    def enumerator(self, type_name: str, position: int) -> str | None:
        """The constant of the C enum in which a member is passed, if the interface has such."""
        return None

    @abstractmethod
    def sized_type(self, type_name: str) -> str:
        """The C type in which a sized integer or an enum is passed."""

    @property
    @abstractmethod
    def string_size(self) -> str:
        """The macro that gives the size in bytes of a string's buffer."""

    @abstractmethod
    def host_type(self, name: str) -> str:
        """The C name of a host type."""

    @abstractmethod
    def host_constant(self, constant: Constant) -> str:
        """An expression for the value of a host constant."""

    @abstractmethod
    def host_call(self, subject: Function | Procedure, arguments: Sequence[str]) -> str:
        """An expression that calls a host function or procedure."""

    @abstractmethod
    def host_equality(self, type_name: str, left: str, right: str) -> str:
        """An expression that is not 0 if two values of a host type are equal."""

    @abstractmethod
    def store(self, type_name: str, place: str, value: str, location: Location) -> str:
        """The statement that copies a value into an lvalue."""

    @abstractmethod
    def output(self, signal: Signal, value: str | None) -> list[str]:
        """The statements that hand a present output to the caller."""

    @abstractmethod
    def task_step(self, step: TaskStep, arguments: Sequence[str]) -> list[str]:
        """The statements for one step of an `exec`."""
