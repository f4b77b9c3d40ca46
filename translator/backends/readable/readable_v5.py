"""The C interface of Esterel v5 around routines. One static struct each holds the state, the inputs and the instant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from syncharts.translator.backends.c.c_text import declaration, function, signature
from syncharts.translator.backends.c.header_constants import HeaderConstants
from syncharts.translator.backends.c.v5_api import V5Api
from syncharts.translator.backends.c.v5_host import STRLEN, HostConventions
from syncharts.translator.backends.readable.misra_expressions import MisraSpeller
from syncharts.translator.backends.readable.misra_functions import MisraFunctions, misra_text
from syncharts.translator.backends.readable.misra_helpers import block
from syncharts.translator.backends.readable.readable_dialect import ReadableDialect
from syncharts.translator.backends.readable.routines import (
    Actual,
    Arm,
    Routine,
    Step,
    chain,
    each_step,
    targets_of,
    when,
)
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN, STRING, is_host_type
from syncharts.translator.data.expressions import TRUE, Read
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.data.states import StateName
from syncharts.translator.sequential.code import Code
from syncharts.translator.sequential.lowering import combination
from syncharts.translator.support.diagnostics import Location, Report
from syncharts.translator.support.names import Namer


class ReadableV5(ReadableDialect, V5Api):
    """`file` generates the whole C file."""

    def __init__(self, code: Code, name: str, host: HostConventions, report: Report) -> None:
        super().__init__(code, name, host, report)
        self._constants = HeaderConstants(self, [name, f"{name}_reset", *host.names])
        self.reserve(self._constants.names)
        self.prepare(code, self._constants)
        self._structs = {job: (self.external(job), self.external(f"{job}_type")) for job in ("own", "given", "now")}
        self.own, self._given, self.now = (f"{struct}." for struct, _ in self._structs.values())
        self.parameters = {}
        self.changeable = [self._structs[job][::-1] for job in ("own", "now")]
        self._given_members: dict[Variable, str] = {}
        self._given_names = Namer(host.names)
        self._flags: list[str] = []
        self._sensing: dict[Variable, tuple[Signal, str]] = {}
        self._printer = MisraFunctions(self)

    def file(self, states: Sequence[StateName]) -> list[str]:
        automata, interface = self.automata, self.code.interface
        steps = [step for step, _ in each_step(automata.reaction)]
        calls = [*(step for step in steps if isinstance(step, Call)), *(task.call for task in automata.tasks)]
        self.foreign.update(variable for call in calls for variable in call.references)
        written = {variable for step in steps for variable in targets_of(step)}
        public, inputs = list[str](), list[Step]()
        for signal in interface.inputs:
            is_copied = automata.ports[signal] in written or signal.direction == "inputoutput"
            taking, lines = self._input(signal, is_copied=is_copied)
            inputs += taking
            public += lines
        for sensor in interface.sensors:
            if value := automata.ports[sensor].value:
                self._sensing[value] = sensor, self._give(value, f"value_{self.signal_names[sensor]}")
        routine = Routine("react", "One instant of the whole chart.", self.instant(inputs, []))
        self.survey([routine], [automata.ports[signal] for signal in interface.outputs])
        for variable in (variable for task in automata.tasks for variable in task.call.references):
            self.place(variable)
        reaction = [*self._tasks.open_instant(), *self._printer.call(routine), *self._outputs()]
        public += [*self._tasks.definitions(), *self._reaction_functions(reaction)]
        lines = self.banner("with the C interface of Esterel v5")
        lines += ["", "#include <stdbool.h>", "#include <stdint.h>", "#include <string.h>", *self.preamble]
        storage = list(self._storage_lines())
        lines += self._host.declarations(self)
        if self._host.names or any("STRLEN" in line for line in (*storage, *self._tasks.storage())):
            lines += ["", "#ifndef STRLEN", f"#define STRLEN {max(STRLEN, self.longest_literal() + 1)}", "#endif"]
        lines += ["", *self._named_prototypes(), *self._constants.lines(), *self.added_enums(), *storage]
        return misra_text(
            [*lines, *self._tasks.storage(), *self.helper_definitions(), *self._printer.definitions, *public]
        )

    def _give(self, variable: Variable, name: str) -> str:
        """Puts the variable among the inputs."""
        self._given_members[variable] = self._given_names.fresh(name)
        self.bound[variable] = place = self._given + self._given_members[variable]
        self._buffers.add(place)
        return place

    def _input(self, signal: Signal, *, is_copied: bool) -> tuple[list[Step], list[str]]:
        """The steps that take an input, and its function. Several values of a combined input are combined."""
        wire = self.automata.ports[signal]
        present = Variable("present", BOOLEAN) if is_copied else wire
        self._flags.append(self._give(present, f"has_{self.signal_names[signal]}"))
        taking: list[Step] = [Assign(wire, Read(present))] if is_copied else []
        giving: list[Step] = []
        if wire.value:
            parameter, value = Variable("parameter", wire.value.type), Variable("value", wire.value.type)
            self.bound[parameter] = self._value
            self.foreign.add(parameter)
            self._give(value, f"value_{self.signal_names[signal]}")
            giving.append(Assign(value, Read(parameter)))
            if signal.combine:
                again = Assign(value, combination(signal.combine, Read(value), Read(parameter)))
                giving = chain([Arm(Actual(present), [again]), Arm(TRUE, giving)])
            taking += when(Actual(present), [Assign(wire.value, Read(value))])
        header = signature("void", f"{self.name}_I_{self.signal_names[signal]}", self._parameter(signal))
        return taking, function(header, self._printer.body([*giving, Assign(present, TRUE)]))

    def _parameter(self, signal: Signal) -> list[str]:
        return [declaration(self.type(signal.type), self._value)] if signal.type else []

    def _outputs(self) -> Iterator[str]:
        speller = MisraSpeller(self)
        for signal in self.code.interface.outputs:
            wire = self.automata.ports[signal]
            value = speller.passed(Actual(wire.value)) if wire.value else None
            yield from block(f"if ({self.place(wire)})", self.output(signal, value))

    def _reaction_functions(self, reaction: list[str]) -> list[str]:
        alive = MisraSpeller(self).passed(self.automata.alive)
        clearing = [f"{flag} = false;" for flag in self._flags]
        own, now = (f"(void)memset(&{name}, 0, sizeof({name}));" for name in (self.own[:-1], self.now[:-1]))
        reacting = function(f"int {self.name}(void)", [now, *reaction, *clearing, f"return {alive};"])
        return reacting + function(f"int {self.name}_reset(void)", [own, *self._tasks.reset(), *clearing, "return 0;"])

    def _storage_lines(self) -> Iterator[str]:
        for job, members in (("own", self.own_members), ("given", self._given_members), ("now", self.now_members)):
            name, kind = self._structs[job]
            if members or job != "given":
                lines = block("typedef struct", self.members(members) or ["bool unused;"])
                yield from ("", *lines[:-1], f"}} {kind};", f"static {kind} {name};")

    def _named_prototypes(self) -> Iterator[str]:
        interface, names, model = self.code.interface, self.signal_names, self.name
        yield from (f"int {model}{job}(void);" for job in ("", "_reset", "_number_of_execs"))
        yield from (signature("void", f"{model}_I_{names[s]}", self._parameter(s)) + ";" for s in interface.inputs)
        supplied = {f"{model}_O_{names[s]}": ("void", self._parameter(s)) for s in interface.outputs}
        supplied |= {f"{model}_S_{names[s]}": (self.type(s.type), []) for s in interface.sensors}
        for name, (result, parameters) in supplied.items():
            yield from self._host.unless_defined(name, signature(result, name, parameters))

    # The dialect

    def before_reading(self, variable: Variable) -> list[str]:
        """Calls a sensor's function: at most once in an instant, and only where its value is needed."""
        if variable not in self._sensing:
            return []
        sensor, place = self._sensing[variable]
        name = self.signal_names[sensor]

        def definition(function_name: str) -> list[str]:
            sensed = self._give(Variable("sensed", BOOLEAN), f"sensed_{name}")
            self._flags.append(sensed)
            value = MisraSpeller(self).received(f"{self.name}_S_{name}()", variable.type).text
            body = [f"{sensed} = true;", *self.storing(variable.type, place, value, sensor.location)]
            return function(f"static void {function_name}(void)", block(f"if (!{sensed})", body))

        return [self.define(f"sense_{name}", definition) + "();"]

    def fail(self, message: str, location: Location) -> list[str]:
        raise AssertionError("this interface has no run-time errors")

    def storing(self, type_name: str, place: str, value: str, location: Location) -> list[str]:
        if type_name == STRING:
            return [f"(void){self.helpers.copy_string()}({place}, {value});"]
        return [self.store(type_name, place, value, location) if is_host_type(type_name) else f"{place} = {value};"]
