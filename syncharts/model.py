"""The public API: `load`, `loads`, `build` and `Model`. Each method calls the module that its command calls too.

Proving and drawing are imported by their methods, since they take longer to load than the rest together.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from syncharts.driver import code_generation, translation
from syncharts.driver.code_generation import Request
from syncharts.driver.engines import EngineName, make_checked_engine, make_engine
from syncharts.driver.loading import Loaded, load_model, text_source
from syncharts.driver.translation import Dialect, Language, Rewrite
from syncharts.files.atomic_writing import write_files
from syncharts.files.decoding import FilePath
from syncharts.host.host_code import HostCode, load_host
from syncharts.simulator import Simulator
from syncharts.traces.replay import Mismatch, replay
from syncharts.translator.backends.targets import Api, Encoding, Goal, Strategy, Target
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.durations import seconds
from syncharts.translator.data.objects import Signal
from syncharts.translator.support.diagnostics import Diagnostic, SyncChartsError
from syncharts.translator.support.names import ascii_identifier
from syncharts.translator.support.stack_size import with_large_stack
from syncharts.verification.hazards import check_model
from syncharts.verification.verdict import Verdict, Verification


class Port(NamedTuple):
    """A signal or sensor of the interface. `type` is None if it is pure."""

    name: str
    type: str | None


class Model:
    """A chart or an Esterel program that has passed every check but causality. See `load`, `loads` and `build`."""

    def __init__(self, loaded: Loaded) -> None:
        self._loaded = loaded
        # The working folder may change before anything is written.
        self._files = [os.path.abspath(path) for path in loaded.files]

    def __repr__(self) -> str:
        return f"<Model {self.name}>"

    @property
    def name(self) -> str:
        return self._loaded.interface.name

    @property
    def inputs(self) -> list[Port]:
        """The input signals, in declared order. An `inputoutput` is among the outputs too."""
        return _ports(self._loaded.interface.inputs)

    @property
    def outputs(self) -> list[Port]:
        """The output signals, in declared order."""
        return _ports(self._loaded.interface.outputs)

    @property
    def sensors(self) -> list[Port]:
        return _ports(self._loaded.interface.sensors)

    @property
    def enums(self) -> dict[str, list[str]]:
        """The names of each enum's values, in declared order."""
        return {str(enum.type): list(members_of(enum.type)) for enum in self._loaded.interface.enums}

    @property
    def period(self) -> float | None:
        """The time between two instants in seconds, if the model states one."""
        period = self._loaded.interface.period
        return None if period is None else seconds(period)

    @property
    def warnings(self) -> list[Diagnostic]:
        """The warnings from loading, then those from translating and generating so far."""
        return list(self._loaded.report.diagnostics)

    @with_large_stack
    def check(self, *, budget: int | None = None) -> None:
        """Checks causality. Raises ModelError if the model is wrong, and BudgetExceededError if that stays open.

        It adds to `warnings` where a value can be emitted twice, and where the order of host calls is in doubt.
        """
        check_model(self._loaded, Effort(budget))

    @with_large_stack
    def translate(
        self,
        to: Language = "strl",
        *,
        dialect: Dialect = "sp",
        rewrite: Rewrite | None = None,
        structured: bool = False,
    ) -> str:
        """The model as Esterel or as a chart file. With `structured`, a chart of Esterel keeps hierarchy and data."""
        return translation.translate(self._loaded, to, dialect, rewrite, structured=structured)

    @with_large_stack
    def simulator(
        self, engine: EngineName = "python", *, host: HostCode | None = None, asserts: bool = True
    ) -> Simulator:
        """A new, independent run. `host` has the host objects by name, or is the Python or C files that have them.

        With `asserts`, an instant that breaks an assertion or an assumption of the chart raises ReactionError.
        """
        make = make_checked_engine if asserts else make_engine
        code = load_host(host, self._loaded)
        return Simulator(self._loaded, make(self._loaded, engine, code), engine, code)

    @with_large_stack
    def test(self, trace: FilePath, *, engine: EngineName = "python", host: HostCode | None = None) -> Mismatch | None:
        """Replays a trace file, and returns its first mismatch if there is one."""
        return replay(self._loaded, self.simulator(engine, host=host), trace).mismatch

    @with_large_stack
    def roundtrip(self, *, host: HostCode | None = None, budget: int | None = None) -> list[Verdict]:
        """Proves, or else tests, that each translation keeps the model."""
        from syncharts.verification.round_trips import round_trip

        return round_trip(self._loaded, _effort(budget), load_host(host, self._loaded)).verdicts

    @with_large_stack
    def equiv(
        self,
        other: Model,
        *,
        outputs_only: bool = False,
        common: bool = False,
        host: HostCode | None = None,
        budget: int | None = None,
    ) -> Verdict:
        """Proves that the two behave alike, or finds a trace that tells them apart.

        With `common`, only the outputs that both have are compared, and an input that only one has is free.
        """
        from syncharts.verification import common_interface, equivalence

        code = load_host(host, self._loaded, _loaded_of(other))
        question = self._loaded, _loaded_of(other), _effort(budget), code
        if common:
            return common_interface.common_equivalence(*question, termination=not outputs_only).verdict
        return equivalence.equivalence(*question, termination=not outputs_only)

    @with_large_stack
    def verify(
        self,
        *,
        never: str | Iterable[str] = (),
        always: str | Iterable[str] = (),
        reachable: str | Iterable[str] = (),
        assume: str | Iterable[str] = (),
        observer: Model | Iterable[Model] = (),
        host: HostCode | None = None,
        budget: int | None = None,
    ) -> Verification:
        """Proves or refutes each property, the chart's own too, and finds run-time errors and dead parts."""
        from syncharts.verification import program_charts, properties, property_checking

        texts = ([one] if isinstance(one, str) else one for one in (never, always, reachable, assume))
        observers = [_loaded_of(one) for one in ([observer] if isinstance(observer, Model) else observer)]
        loaded = program_charts.with_stated_properties(self._loaded, _effort(budget))
        code = load_host(host, loaded, *observers)
        given = properties.given_properties(loaded, *texts)
        return property_checking.Verifier(loaded, given, observers, _effort(budget), code).run()

    @with_large_stack
    def generate(
        self,
        target: Target,
        *,
        name: str | None = None,
        api: Api = "struct",
        strategy: Strategy = "auto",
        optimize: Goal = "speed",
        encoding: Encoding = "one-hot",
        testbench: FilePath | None = None,
    ) -> dict[str, bytes]:
        """Code or a circuit, by file name. The files are named after `name`, or else the model."""
        request = Request(target, name, api, strategy, encoding, testbench, optimize)
        return code_generation.generate(self._loaded, request, f"{ascii_identifier(name or self.name)}.{target}")

    @with_large_stack
    def compile(
        self,
        path: FilePath,
        *,
        name: str | None = None,
        api: Api = "struct",
        strategy: Strategy = "auto",
        optimize: Goal = "speed",
        encoding: Encoding = "one-hot",
        testbench: FilePath | None = None,
    ) -> list[Path]:
        """Writes what the extension of `path` asks for, all files or none, and returns their paths."""
        path = os.fspath(path)
        target = code_generation.target_of(path)
        if target is None:
            raise code_generation.unknown_target(path)
        request = Request(target, name, api, strategy, encoding, testbench, optimize)
        files = code_generation.generate(self._loaded, request, path)
        write_files(files, self._files if testbench is None else [*self._files, os.fspath(testbench)])
        return [Path(file) for file in files]

    @with_large_stack
    def draw(self, path: FilePath, *, trace: FilePath | None = None, host: FilePath | None = None) -> None:
        """Writes a diagram (.svg, .png) or a page (.html). A page takes a trace, and a file of JavaScript host code."""
        path = os.fspath(path)
        sources = [None if source is None else os.fspath(source) for source in (trace, host)]
        write_files({path: self._drawing(path, *sources)}, [*self._files, *filter(None, sources)])

    def _drawing(self, path: str, trace: str | None = None, host: str | None = None) -> bytes:
        from syncharts.diagram import drawing

        return drawing.draw(self._loaded, drawing.format_of(path, None, simulates=bool(trace or host)), trace, host)

    @with_large_stack
    def _repr_svg_(self) -> str | None:
        """The chart's diagram, for Jupyter. With None, Jupyter shows the plain repr."""
        try:
            return self._drawing("chart.svg").decode() if self._loaded.chart else None
        except SyncChartsError:
            return None


def _loaded_of(model: Model) -> Loaded:
    if not isinstance(model, Model):
        raise TypeError(f"expected a Model, as load gives it, not {type(model).__name__}")
    return model._loaded


def _effort(budget: int | None) -> Effort:
    if budget is not None and budget < 1:
        raise ValueError(f"a budget is at least 1, not {budget}")
    return Effort(budget)


def _ports(signals: Iterable[Signal]) -> list[Port]:
    return [Port(signal.name, signal.type and str(signal.type)) for signal in signals]


@with_large_stack
def load(path: FilePath, *, main: str | None = None, with_files: Iterable[FilePath] = ()) -> Model:
    """Reads a chart (.xml, .json, .kixs, .scxml) or Esterel (.strl). Raises ModelError with all that is wrong."""
    return Model(load_model(os.fspath(path), main, _paths(with_files)))


@with_large_stack
def loads(text: str, *, name: str = "<text>", main: str | None = None, with_files: Iterable[FilePath] = ()) -> Model:
    """Like `load`, from text. `name` stands for the file: in messages, for the format, and for paths relative to it."""
    if not isinstance(text, str):
        raise TypeError(f"loads takes text, not {type(text).__name__}; load takes a path")
    return Model(load_model(text_source(text, name), main, _paths(with_files)))


@with_large_stack
def build(data: Mapping[str, Any], *, with_files: Iterable[FilePath] = ()) -> Model:
    """Like `load`, from a chart in its JSON form, as dictionaries and lists."""
    if not isinstance(data, Mapping):
        raise TypeError(f"build takes a mapping, not {type(data).__name__}")
    return Model(load_model(data, None, _paths(with_files)))


def _paths(files: Iterable[FilePath]) -> Iterable[FilePath]:
    if isinstance(files, (str, os.PathLike)):
        raise TypeError("with_files takes a list of paths, not one path")
    return files
