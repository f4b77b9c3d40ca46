"""The drivers for generated C, which use it by the names in the manual. driver_process.py has their protocol.

A value of a host type is an int, and each host object is a function that asks the process that runs the comparison.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from syncharts.driver.code_generation import generate_files
from syncharts.driver.loading import Loaded
from syncharts.host.c_project import CProject
from syncharts.translator.backends.c.c_text import function, source
from syncharts.translator.backends.c.c_types import stdint_type
from syncharts.translator.backends.c.dialect import identifiers
from syncharts.translator.backends.c.header import TASK_EVENTS
from syncharts.translator.backends.c.toolchain import NoCompilerError, ToolchainError, build
from syncharts.translator.backends.targets import Options
from syncharts.translator.checking.safety.recorded_host import RecordedHost
from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, FLOAT, INTEGER, INTEGERS, STRING, UINT32
from syncharts.translator.data.objects import Signal
from syncharts.verification.legs import c_runtime
from syncharts.verification.legs.driver_process import DrivenCode, Driver, HostEntry, exec_cases, host_entries
from syncharts.verification.legs.transition_function import BrokenTranslationError, MissingToolError

M = "sy_model"
# Past this many bytes, optimising takes longer than it saves.
_OPTIMISED_SIZE = 200_000
_WORDS = {FLOAT: "double", DOUBLE: "double", STRING: "string"}
# A variable at the top level of the v5 file: static, or the status of a task.
_V5_VARIABLE = re.compile(r"^(?:static (?!const )[\w ]+?|__ExecStatus) (\w+)(?:\[\w+\])?(?: = .*)?;$", re.MULTILINE)
_C_ENUM = re.compile(r"^typedef enum (\w+) \{$", re.MULTILINE)


def compiled_c(
    loaded: Loaded, api: str, host: RecordedHost, folder: Path, stack: ExitStack, strategy: str = "auto"
) -> DrivenCode:
    """Generates the C for one API in `folder`, builds it with its driver, and starts that.

    Raises ModelError if the API cannot hold the model, MissingToolError or BrokenTranslationError.
    """
    files = generate_files(loaded, "c", Options(M, api, strategy, stem=M, host_header=f"{M}_host.h")).files
    for extension, content in files.items():
        (folder / f"{M}{extension}").write_bytes(content)
    glue = _V5Glue(loaded, files[".c"].decode()) if api == "v5" else _StructGlue(loaded, files[".h"].decode())
    (folder / glue.header_name).write_bytes(source(glue.header()))
    (folder / "glue.c").write_bytes(source([c_runtime.DECLARATIONS, *glue.lines()]))
    (folder / "runtime.c").write_bytes(source([c_runtime.SOURCE]))
    sources = [folder / name for name in ("runtime.c", "glue.c", *([f"{M}.c"] if api == "struct" else []))]
    flags = ["-std=c99", "-ffp-contract=off", "-O1" if len(files[".c"]) < _OPTIMISED_SIZE else "-O0"]
    program = _build(sources, folder / "driver", flags)
    return DrivenCode(loaded, Driver([str(program)], folder, stack), host, reports_errors=api == "struct")


def build_with_project(loaded: Loaded, project: CProject, folder: Path) -> None:
    """Builds the v5 C with the user's own header and files, which the driver replaces. Raises like `compiled_c`."""
    folder = folder / "project"
    folder.mkdir()
    files = loaded.compilation().generate("c", Options(M, "v5", host_header=project.header_name)).files
    (folder / f"{M}.c").write_bytes(files[".c"] + b"\nint main(void) { return 0; }\n")
    _build(
        [folder / f"{M}.c"],
        folder / M,
        ["-w", "-ffunction-sections", "-fdata-sections", *project.link_arguments(folder)],
    )


def _build(sources: Sequence[Path], output: Path, flags: Sequence[str]) -> Path:
    try:
        return build(sources, output, flags)
    except NoCompilerError as error:
        raise MissingToolError(str(error)) from None
    except ToolchainError as error:
        raise BrokenTranslationError(str(error)) from None


def _get(type_name: str) -> str:
    return f"sy_get_{_WORDS.get(type_name, 'int')}()"


def _put(type_name: str | None, value: str) -> str:
    return f"sy_put_{_WORDS.get(type_name, 'int')}({value});" if type_name else ""


def _line(word: str, number: object, *values: str, flush: bool = False) -> str:
    """C that prints one line of the protocol."""
    return " ".join([f'sy_begin("{word}"); sy_put_int({number});', *values, f"sy_end({int(flush)});"])


def _ending(terminated: str, state: Iterable[str]) -> list[str]:
    """C that prints the last line of an answer, with the bytes of the variables that hold the `state`."""
    saving = [f"sy_save(&{name}, sizeof {name});" for name in state]
    return [f'sy_begin("."); sy_put_int({terminated}); sy_begin(" s");', *saving, "sy_end(1);"]


def _loading(state: Iterable[str]) -> list[str]:
    return [f"    sy_load(&{name}, sizeof {name});" for name in state]


class _Glue:
    """Writes the model's own part of a driver: `sy_instant` and the host functions. c_runtime.py has the rest.

    `types` has the C for each type that is not an int.
    """

    types: dict[str, str]
    string_size: str

    def __init__(self, loaded: Loaded) -> None:
        self.interface = interface = loaded.interface
        self.names = dict(zip(interface.signals, identifiers(signal.name for signal in interface.signals), strict=True))
        self.entries = host_entries(interface)
        self.cases = exec_cases(loaded)
        self.task_names = identifiers(case.signal.name for case in self.cases)

    def type(self, type_name: str | None) -> str:
        return self.types.get(type_name, "int") if type_name else "void"

    def parameters(self, entry: HostEntry) -> list[str]:
        references = ["char *" if kind == STRING else f"{self.type(kind)} *" for kind in entry.references]
        return [f"{kind} sy_{n}" for n, kind in enumerate([*references, *map(self.type, entry.parameters)])]

    def signature(self, entry: HostEntry, name: str, *leading: str) -> str:
        result = "void" if entry.kind in ("procedure", "task") else self.type(entry.results[0])
        return f"{result} {name}({', '.join([*leading, *self.parameters(entry)]) or 'void'})"

    def host_call(self, number: int, entry: HostEntry) -> list[str]:
        """The body of a host function: it sends its arguments to the comparing process, and reads the results."""
        references = [f"sy_{n}" if kind == STRING else f"*sy_{n}" for n, kind in enumerate(entry.references)]
        given = [f"sy_{n}" for n, _ in enumerate(entry.parameters, len(references))]
        values = map(_put, (*entry.references, *entry.parameters), (*references, *given))
        lines = [_line("C", number, *values, flush=True)]
        if entry.kind not in ("procedure", "task"):
            return [*lines, f"return {_get(entry.results[0])};"]
        for kind, place in zip(entry.references, references, strict=True):
            is_text = kind == STRING
            lines.append(
                f"sy_copy({place}, {_get(kind)}, {self.string_size});" if is_text else f"{place} = {_get(kind)};"
            )
        return lines

    def task_of(self, number: int) -> tuple[int, HostEntry]:
        name = self.cases[number].call.procedure.name
        return next((n, entry) for n, entry in enumerate(self.entries) if (entry.kind, entry.name) == ("task", name))

    def task_functions(self) -> Iterator[str]:
        for number, entry in enumerate(self.entries):
            if entry.kind == "task":
                yield from function(self.signature(entry, f"sy_host_{number}"), self.host_call(number, entry))


class _StructGlue(_Glue):
    """The glue for the struct API. The results of tasks wait in `sy_results`, which is part of the state."""

    header_name = f"{M}_types.h"
    string_size = f"{M}_STRING_SIZE"

    def __init__(self, loaded: Loaded, header: str) -> None:
        super().__init__(loaded)
        self.types = {name: stdint_type(name) for name in INTEGERS}
        self.types |= {BOOLEAN: "bool", INTEGER: "int32_t", FLOAT: "float", DOUBLE: "double", STRING: "const char *"}
        enums = [enum.type for enum in loaded.program().interface.enums]
        self.types |= zip(enums, _C_ENUM.findall(header), strict=False)
        self._has_states = len(loaded.state_names) > 1
        self._type_names = dict(zip(self.interface.types, identifiers(self.interface.types), strict=True))

    def header(self) -> list[str]:
        return [f"typedef int {M}_type_{name};" for name in self._type_names.values()]

    def lines(self) -> Iterator[str]:
        yield from (f'#include "{M}.h"', f"#ifndef {self.string_size}", f"#define {self.string_size} 256", "#endif")
        called = [entry for entry in self.entries if entry.kind not in ("task", "equality")]
        spellings = iter(identifiers(entry.name for entry in called))
        for number, entry in enumerate(self.entries):
            if entry.kind != "task":
                name = (
                    f"equal_{self._type_names[entry.name]}" if entry.kind == "equality" else f"host_{next(spellings)}"
                )
                yield from function(
                    self.signature(entry, f"{M}_{name}", "void *context"), self.host_call(number, entry)
                )
        yield from self.task_functions()
        results = [
            f"char {member}[{self.string_size}];" if kind == STRING else f"{self.type(kind)} {member};"
            for number in range(len(self.cases))
            for kind, member in self._results(number)
        ]
        yield f"static struct {{ char unused; {' '.join(results)} }} sy_results, sy_no_results;"
        yield f"static {M}_machine sy_machine;"
        yield from function("void sy_instant(void)", list(self._instant()))

    def _results(self, number: int) -> list[tuple[str, str]]:
        references = self.cases[number].call.procedure.references
        return [(kind, f"result{n}_{self.task_names[number]}") for n, kind in enumerate(references, 1)]

    def _instant(self) -> Iterator[str]:
        interface, state = self.interface, ["sy_machine", "sy_results"]
        yield from (f"{M}_inputs in = {{0}};", f"{M}_outputs out;", "int status = 0;")
        yield from ("if (sy_get_state()) {", *_loading(state), "} else {")
        yield from (f"    status = {M}_reset(&sy_machine);", "    sy_results = sy_no_results;", "}")
        for signal in interface.inputs:
            name = self.names[signal]
            yield f"in.has_{name} = sy_get_int();"
            if signal.type:
                yield f"if (in.has_{name}) in.value_{name} = {_get(signal.type)};"
        yield from (f"in.value_{self.names[sensor]} = {_get(sensor.type or '')};" for sensor in interface.sensors)
        for number in range(len(self.cases)):
            yield from (f"in.{member} = sy_results.{member};" for _, member in self._results(number))
        yield f"if (!status) status = {M}_step(&sy_machine, &in, &out);"
        yield from ("if (status) {", f'    sy_begin("E"); sy_put_string({M}_message(status)); sy_end(0);', "} else {")
        yield from self._report()
        yield from ("}", *_ending(f"{M}_terminated(&sy_machine)", state))

    def _report(self) -> Iterator[str]:
        for number, signal in enumerate(self.interface.outputs):
            name = self.names[signal]
            yield f"if (out.has_{name}) {{ {_line('O', number, _put(signal.type, f'out.value_{name}'))} }}"
        if self._has_states:
            yield f"for (int i = 0; i < {M}_STATES; i++) if ({M}_is_active(&sy_machine, i)) {{ {_line('A', 'i')} }}"
        for number, name in enumerate(self.task_names):
            for index, event in enumerate(TASK_EVENTS):
                yield f"if (out.{event}_{name}) {{ {_line('T', index, _put(INTEGER, str(number)))} }}"
            yield from (f"if (out.start_{name}) {{", *self._start(number, name), "}")

    def _start(self, number: int, name: str) -> Iterator[str]:
        entry_number, entry = self.task_of(number)
        arguments = []
        for n, (kind, member) in enumerate(self._results(number), 1):
            kept, given = f"sy_results.{member}", f"out.argument{n}_{name}"
            yield f"sy_copy({kept}, {given}, {self.string_size});" if kind == STRING else f"{kept} = {given};"
            arguments.append(kept if kind == STRING else f"&{kept}")
        arguments += [f"out.argument{n}_{name}" for n, _ in enumerate(entry.parameters, len(arguments) + 1)]
        yield f"sy_host_{entry_number}({', '.join(arguments)});"


class _V5Glue(_Glue):
    """The glue for the v5 API. It includes the generated file, whose static variables hold the state.

    The host's names are macros, so that none of them can take the place of a function of the C library.
    """

    header_name = f"{M}_host.h"
    string_size = "STRLEN"

    def __init__(self, loaded: Loaded, text: str) -> None:
        super().__init__(loaded)
        self.types = {UINT32: "unsigned", FLOAT: "float", DOUBLE: "double", STRING: "char *"}
        self._text, self._state = text, _V5_VARIABLE.findall(text)

    def header(self) -> list[str]:
        lines = []
        for number, entry in enumerate(self.entries):
            if entry.kind == "equality":
                lines += [f"typedef int {entry.name};", f"#define _{entry.name}(sy_to, sy_from) (*(sy_to) = (sy_from))"]
            if entry.kind != "task":
                name = f"_eq_{entry.name}" if entry.kind == "equality" else entry.name
                lines.append(self.signature(entry, f"sy_host_{number}") + ";")
                lines.append(f"#define {name} sy_host_{number}" + "()" * (entry.kind == "constant"))
        return lines

    def lines(self) -> Iterator[str]:
        yield f'#include "{M}.c"'
        yield from (f"#undef {entry.name}" for entry in self.entries if entry.kind != "task")
        yield from ("#ifndef STRLEN", "#define STRLEN 81", "#endif")
        for number, entry in enumerate(self.entries):
            yield from function(self.signature(entry, f"sy_host_{number}"), self.host_call(number, entry))
        for number, signal in enumerate(self.interface.outputs):
            parameter = f"{self.type(signal.type)} sy_0" if signal.type else "void"
            yield from function(
                f"void {M}_O_{self.names[signal]}({parameter})", [_line("O", number, _put(signal.type, "sy_0"))]
            )
        for sensor in self.interface.sensors:
            kind, name = self.type(sensor.type), self.names[sensor]
            yield from (f"static {kind} sy_sensor_{name};", f"{kind} {M}_S_{name}(void) {{ return sy_sensor_{name}; }}")
        yield from function("void sy_instant(void)", list(self._instant()))

    def _instant(self) -> Iterator[str]:
        yield from ("int sy_alive;", "if (sy_get_state()) {", *_loading(self._state), "} else {", *self._restart(), "}")
        yield from map(self._input, self.interface.inputs)
        yield from (f"sy_sensor_{self.names[sensor]} = {_get(sensor.type or '')};" for sensor in self.interface.sensors)
        yield f"sy_alive = {M}();"
        for number, name in enumerate(self.task_names):
            status = f"{M}_exec_status_{name}"
            for index, member in enumerate(("kill", "start", "suspended")):
                yield f"if ({status}.{member}) {{ {_line('T', index, _put(INTEGER, str(number)))} }}"
            start = f"(void (*)(void))sy_host_{self.task_of(number)[0]}"
            yield f"if ({status}.start) ((void (*)(void (*)(void))){status}.pStart)({start});"
        yield from _ending("!sy_alive", self._state)

    def _restart(self) -> list[str]:
        """C for the initial state. It zeroes the variables of host types, which a reset leaves as they are.

        The comparison takes zero for a value that was never set.
        """
        types = "|".join(map(re.escape, self.interface.types))
        unset = re.findall(rf"^static (?:{types}) (\w+);$", self._text, re.MULTILINE) if types else []
        return [*(f"    {name} = 0;" for name in unset), f"    {M}_reset();"]

    def _input(self, signal: Signal) -> str:
        return f"if (sy_get_int()) {M}_I_{self.names[signal]}({_get(signal.type) if signal.type else ''});"
