"""The table of targets, with what every back end is given and what it gives back.

A back end is a function `(model: CheckedModel, options: Options) -> Generated`. To add one, give it a name in `Target`
and a row in `TARGETS`. Rows name their function as text, so that only the back end in use is imported.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol, get_args

from syncharts.translator.support.diagnostics import Diagnostic

if TYPE_CHECKING:
    from syncharts.translator.backends.c.hosted_engine import HostedEngine
    from syncharts.translator.backends.c.native_engine import NativeEngine, NativeProgram
    from syncharts.translator.backends.python.python_engine import PythonProgram
    from syncharts.translator.data.engine_protocol import Engine, Host
    from syncharts.translator.data.states import StateName
    from syncharts.translator.flow.flow_graph import FlowGraph
    from syncharts.translator.kernel.statements import Program
    from syncharts.translator.sequential.code import Code, Needs

Target = Literal["c", "py", "js", "v", "vhd", "blif", "aig"]
Api = Literal["struct", "v5"]
Strategy = Literal["auto", "flow", "automaton", "circuit", "readable"]
Goal = Literal["speed", "size"]
Encoding = Literal["one-hot", "binary"]
# The intermediate forms that `compile --dump` prints.
DumpedForm = Literal["kernel", "flow", "sequential", "circuit"]

APIS, ENCODINGS, DUMPED_FORMS = get_args(Api), get_args(Encoding), get_args(DumpedForm)
C_STRATEGIES = get_args(Strategy)
# Those that make sequential code, for any software target. `readable` goes from the chart to C.
STRATEGIES = tuple(strategy for strategy in C_STRATEGIES if strategy != "readable")
GOALS = get_args(Goal)


class Backend(NamedTuple):
    """`function` is "module:name" within this package. A target's name is also its usual file extension."""

    function: str
    other_extensions: tuple[str, ...] = ()
    has_test_bench: bool = False


TARGETS: dict[Target, Backend] = {
    "c": Backend("c.c_files:generate_c"),
    "py": Backend("python.py_module:generate_python"),
    "js": Backend("javascript.js_module:generate_javascript"),
    "v": Backend("hardware.hardware_files:generate_verilog", has_test_bench=True),
    "vhd": Backend("hardware.hardware_files:generate_vhdl", ("vhdl",), has_test_bench=True),
    "blif": Backend("hardware.hardware_files:generate_blif"),
    "aig": Backend("hardware.hardware_files:generate_aiger"),
}


class CheckedModel(Protocol):
    """The forms of one model, from which a back end takes the one that it prints. See `pipeline.Compilation`."""

    program: Program
    states: Sequence[StateName]

    def graph(self) -> FlowGraph: ...

    def code(self, needs: Needs | None = None, strategy: str = "auto") -> Code: ...


class BenchInstant(NamedTuple):
    """A line of a trace. `inputs` is None for a reset. An expected output whose value is None may have any."""

    line: int
    inputs: Mapping[str, int] | None
    outputs: Mapping[str, int | None]


@dataclass(frozen=True, slots=True)
class Options:
    """The user's choices. `name` replaces the model's. `stem` is the output's file name without extension."""

    name: str | None = None
    api: str = "struct"
    strategy: str = "auto"
    encoding: str = "one-hot"
    stem: str = ""
    host_header: str = ""
    testbench: Sequence[BenchInstant] | None = None
    optimize: str = "speed"


@dataclass(slots=True)
class Generated:
    """The contents of each file, by what follows the stem in its name, as in ".h"."""

    files: dict[str, bytes]
    warnings: list[Diagnostic] = field(default_factory=list)


def generate_target(target: Target, model: CheckedModel, options: Options) -> Generated:
    generate: Callable[[CheckedModel, Options], Generated] = _imported(TARGETS[target].function)
    return generate(model, options)


def dump_form(form: DumpedForm, model: CheckedModel, options: Options) -> str:
    dump: Callable[[DumpedForm, CheckedModel, Options], str] = _imported("dumps:form_text")
    return dump(form, model, options)


def python_engines(model: CheckedModel) -> Callable[[Host | None], Engine]:
    """Compiles the model to Python. The result makes an engine for a host."""
    compile_program: type[PythonProgram] = _imported("python.python_engine:PythonProgram")
    return compile_program(model.code(strategy="flow")).engine


def native_engines(model: CheckedModel) -> Callable[[Host | None], Engine]:
    """Compiles the model to C and loads it. The result makes an engine for a host."""
    compile_program: type[NativeProgram] = _imported("c.native_engine:NativeProgram")
    return engines_of(compile_program(model.code(), model.states))


def engines_of(program: NativeProgram) -> Callable[[Host | None], Engine]:
    if program.calls_back:
        hosted: type[HostedEngine] = _imported("c.hosted_engine:HostedEngine")
        return lambda host: hosted(program, host)
    plain: type[NativeEngine] = _imported("c.native_engine:NativeEngine")
    return lambda _: plain(program)


def _imported(reference: str) -> Any:
    module, _, name = reference.partition(":")
    return getattr(import_module(f"{__package__}.{module}"), name)
