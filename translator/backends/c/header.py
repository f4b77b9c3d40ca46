"""The header of the struct API. Users' code depends on every name in it, so they are made by fixed rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from syncharts.translator.backends.c.c_text import comment, declaration, indented, signature
from syncharts.translator.backends.c.dialect import Dialect, identifiers
from syncharts.translator.backends.c.header_constants import HeaderConstants
from syncharts.translator.data.objects import Constant, Function, Procedure
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import TaskSite

TASK_EVENTS = ("kill", "start", "suspend")

_STRING_SIZE = 256


class Header:
    """The names and the text of the header. `types_file` is the user's header, which defines the host types."""

    def __init__(self, dialect: Dialect, states: Sequence[StateName], stem: str) -> None:
        self._dialect = dialect
        self._states = states
        self.types_file = f"{stem}_types.h"
        interface, model = dialect.code.interface, dialect.name
        self._constants = [constant for constant in interface.constants if constant.value is None]
        called: list[Constant | Function | Procedure] = [*self._constants, *interface.functions, *interface.procedures]
        spellings = zip(called, identifiers(item.name for item in called), strict=True)
        self._host_names = {(type(item), item.name): f"{model}_host_{name}" for item, name in spellings}
        self.type_names = dict(zip(interface.types, identifiers(interface.types), strict=True))
        self.state_names = [f"{model}_STATE_{name}" for name in identifiers(state.path for state in states[1:])]
        self.constants = HeaderConstants(dialect, [*self._fixed_names(), f"{model}_UNREACHABLE"])

    def names(self) -> list[str]:
        """Every name that the header may define, so that the C file can avoid them."""
        return [*self._fixed_names(), *self.constants.names]

    def _fixed_names(self) -> list[str]:
        own = "H STRING_SIZE STATES inputs outputs machine reset step terminated message is_active state_name"
        typed = [f"{job}_{name}" for name in self.type_names.values() for job in ("type", "equal")]
        prefixed = [f"{self._dialect.name}_{name}" for name in (*own.split(), *typed)]
        return [*prefixed, *self._host_names.values(), *self.state_names]

    def host_name(self, item: Constant | Function | Procedure) -> str:
        return self._host_names[type(item), item.name]

    def output_flags(self) -> list[str]:
        """The Boolean members that open the struct of outputs, and that a step clears with one `memset`."""
        dialect = self._dialect
        flags = [f"has_{dialect.signal_names[signal]}" for signal in dialect.code.interface.outputs]
        return flags + [f"{event}_{name}" for name in dialect.task_names.values() for event in TASK_EVENTS]

    def arguments(self, task: TaskSite) -> list[tuple[str, str]]:
        """The type and the name of each member of the outputs that holds an argument of the task."""
        types = *task.call.procedure.references, *task.call.procedure.parameters
        return [(kind, f"argument{n}_{self._dialect.task_names[task]}") for n, kind in enumerate(types, 1)]

    def results(self, task: TaskSite) -> list[tuple[str, str]]:
        """The type and the name of each member of the inputs that holds a result of the task."""
        types = task.call.procedure.references
        return [(kind, f"result{n}_{self._dialect.task_names[task]}") for n, kind in enumerate(types, 1)]

    def lines(self, private: list[str], types: Sequence[str] = ()) -> Iterator[str]:
        """The header's text. `private` has the members that hold the instance's state, and `types` what they need."""
        dialect, interface, model = self._dialect, self._dialect.code.interface, self._dialect.name
        inputs, outputs = self._inputs(), self._outputs()
        yield from dialect.banner("the interface")
        yield from ("", f"#ifndef {model}_H", f"#define {model}_H", "", "#include <stdbool.h>", "#include <stdint.h>")
        if self.type_names:
            needed = ", ".join(map(dialect.host_type, self.type_names))
            yield from ("", comment(f"Yours, with a typedef for {needed}."), f'#include "{self.types_file}"')
        if any(dialect.string_size in member for member in (*outputs, *private)):
            size = max(_STRING_SIZE, dialect.longest_literal() + 1)
            yield from ("", comment("The room for a string, in bytes. Every file must see the same number."))
            yield from (f"#ifndef {dialect.string_size}", f"#define {dialect.string_size} {size}", "#endif")
        yield from self.constants.lines()
        yield from ("", "#ifdef __cplusplus", 'extern "C" {', "#endif")
        promises = [comment(f"The caller keeps to the relation {relation}.") for relation in interface.relations]
        yield from ("", *promises, *_struct(inputs, f"{model}_inputs"), "", *_struct(outputs, f"{model}_outputs"))
        context = ["void *context; " + comment("Yours. Host code gets it as its first argument.")]
        own = ["struct {", *indented(private or ["char unused;"]), "} own; " + comment("Private.")]
        members = context + own if self._host_names or self.type_names else own
        yield from (*types, "", comment("One instance. It may be copied."), *_struct(members, f"{model}_machine"))
        yield _FUNCTIONS.format(model)
        if self.state_names:
            yield from ("", "enum {", *indented(f"{name}," for name in self.state_names))
            yield from (*indented([f"{model}_STATES " + comment("How many there are.")]), "};")
            yield _STATE_FUNCTIONS.format(model)
        if supplied := list(self._host_code()):
            yield from ("", comment("Host code. Define those that the model uses."), *(line + ";" for line in supplied))
        yield from ("", "#ifdef __cplusplus", "}", "#endif", "", "#endif")

    def _inputs(self) -> list[str]:
        dialect, interface = self._dialect, self._dialect.code.interface
        names = dialect.signal_names
        flags = [f"bool has_{names[signal]};" + _about(signal.description) for signal in interface.inputs]
        values = [(s.type, f"value_{names[s]}") for s in (*interface.inputs, *interface.sensors) if s.type]
        values += [result for task in dialect.code.tasks for result in self.results(task)]
        return flags + [declaration(dialect.type(kind), name) + ";" for kind, name in values]

    def _outputs(self) -> list[str]:
        dialect, signals = self._dialect, self._dialect.code.interface.outputs
        notes = dict(enumerate(_about(signal.description) for signal in signals))
        flags = [f"bool {flag};{notes.get(index, '')}" for index, flag in enumerate(self.output_flags())]
        values = [(signal.type, f"value_{dialect.signal_names[signal]}") for signal in signals if signal.type]
        values += [argument for task in dialect.code.tasks for argument in self.arguments(task)]
        return flags + [dialect.member(kind, name) for kind, name in values]

    def _host_code(self) -> Iterator[str]:
        dialect, interface = self._dialect, self._dialect.code.interface
        for name, spelling in self.type_names.items():
            yield signature("bool", f"{dialect.name}_equal_{spelling}", _host_parameters([dialect.type(name)] * 2))
        for constant in self._constants:
            yield signature(dialect.type(constant.type), self.host_name(constant), _host_parameters([]))
        for item in interface.functions:
            parameters = _host_parameters(map(dialect.type, item.parameters))
            yield signature(dialect.type(item.result), self.host_name(item), parameters)
        for procedure in interface.procedures:
            yield signature("void", self.host_name(procedure), _host_parameters(dialect.parameter_types(procedure)))


_FUNCTIONS = """
/* Puts the instance before its first instant. Like a step, it returns 0 or the status of a run-time error. */
int {0}_reset({0}_machine *self);

/* Runs one instant. After an error, the outputs mean nothing and the instance must be reset. */
int {0}_step({0}_machine *self, const {0}_inputs *in, {0}_outputs *out);

bool {0}_terminated(const {0}_machine *self);

/* What went wrong, and where in the model. */
const char *{0}_message(int status);"""

_STATE_FUNCTIONS = """
bool {0}_is_active(const {0}_machine *self, int state);

/* The path of a state, or a null pointer if there is none of that number. */
const char *{0}_state_name(int state);"""


def _host_parameters(types: Iterable[str]) -> list[str]:
    return ["void *context", *(declaration(kind, f"argument{n}") for n, kind in enumerate(types, 1))]


def _about(description: str) -> str:
    return " " + comment(description) if description else ""


def _struct(members: list[str], name: str) -> list[str]:
    return [f"typedef struct {name} {{", *indented(members or ["char unused;"]), f"}} {name};"]
