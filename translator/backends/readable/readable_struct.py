"""The struct API around routines. Its header is that of the other strategies, but for the private part."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import assert_never

from syncharts.translator.backends.c.c_text import function, indented, signature
from syncharts.translator.backends.c.c_types import is_scalar
from syncharts.translator.backends.c.callbacks import CallingBack
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.backends.c.header import Header
from syncharts.translator.backends.c.struct_api import StructApi, task_events
from syncharts.translator.backends.readable.misra_expressions import MisraSpeller
from syncharts.translator.backends.readable.misra_functions import MisraFunctions, misra_text
from syncharts.translator.backends.readable.misra_helpers import block
from syncharts.translator.backends.readable.readable_dialect import ReadableDialect
from syncharts.translator.backends.readable.routines import (
    Actual,
    Routine,
    Step,
    each_step,
    expressions_of,
    targets_of,
    when,
)
from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN, STRING
from syncharts.translator.data.expressions import Expr, Read, conjunction, disjunction, may_fail, negation
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import TaskStep, variables_in
from syncharts.translator.sequential.code import Code
from syncharts.translator.support.diagnostics import Location, Report

_TASK_FLAGS = ("running", "started", "resumed")


class ReadableStruct(ReadableDialect, StructApi):
    """Generates the C when it is constructed, as its base class does from sequential code."""

    own, now = "self->own.", "now->"

    def __init__(self, code: Code, states: Sequence[StateName], name: str, stem: str, report: Report) -> None:
        Dialect.__init__(self, code, name, report)
        self.header = Header(self, states, stem)
        self.faults = {}
        task_flags = [f"{flag}_{task}" for task in self.task_names.values() for flag in _TASK_FLAGS]
        self.reserve([*self.header.names(), "self", "in", "out", "now", "instant", "status", *task_flags])
        self.prepare(code, self.header.constants)
        instant = self.external("instant")
        types = {"self": f"{name}_machine", "in": f"const {name}_inputs", "out": f"{name}_outputs", "now": instant}
        self.parameters = {parameter: f"{kind} *{parameter}" for parameter, kind in types.items()}
        self.changeable = [(types[parameter], f"*{parameter}") for parameter in ("self", "out", "now")]
        routine = Routine("react", "One instant of the whole chart.", self.instant(*self._bind_ports()))
        self.survey([routine])
        functions = MisraFunctions(self)
        call = functions.call(routine)
        public = [*self._reset(), *self._step_function(call, functions.used_parameters(call), instant)]
        public += [*self._has_terminated(), *self._messages(), *self._state_functions(states)]
        private = self.members(self.own_members) + [f"bool {flag};" for flag in task_flags]
        shared = ["int status; /* The first run-time error, or 0. */"] * self.may_fail + self.members(self.now_members)
        frame = ["", "/* What the functions tell each other within one instant. */", *block("typedef struct", shared)]
        frame = [*frame[:-1], f"}} {instant};"] if shared else []
        # cppcheck takes two types without tags in one program to have the same.
        tagged = {
            "    struct {": f"    struct {self.external('own')} {{",
            "enum {": f"enum {self.external('states')} {{",
        }
        header = self.header.lines(private, list(self.added_enums()))
        self.declarations = misra_text([tagged.get(line, line) for line in header])
        lines = ["#include <string.h>", *self.preamble, *frame, *self.helper_definitions(), *functions.definitions]
        self.definitions = misra_text([*lines, *public])

    def _bind_ports(self) -> tuple[list[Step], list[Step]]:
        """The steps that take the inputs and give the outputs. What needs no copy is used in the caller's structs."""
        automata, interface = self.automata, self.code.interface
        steps = [step for step, _ in each_step(automata.reaction)]
        written = {variable for step in steps for variable in targets_of(step)}
        read = {variable for step in steps for expr in expressions_of(step) for variable in variables_in(expr)}
        inputs, outputs = list[Step](), list[Step]()
        for signal in interface.signals:
            wire, name, at = automata.ports[signal], self.signal_names[signal], signal.location
            is_output, value = signal.direction in ("output", "inputoutput"), wire.value
            if is_output:
                self.bound[wire] = f"out->has_{name}"
            if signal.direction not in ("output", "sensor"):
                if is_output or wire in written:
                    inputs.append(Assign(wire, Read(self._bind(BOOLEAN, f"in->has_{name}"))))
                else:
                    self.bound[wire] = f"in->has_{name}"
            if value is None:
                continue
            if signal.direction == "sensor" and is_scalar(value.type):
                self.bound[value] = f"in->value_{name}"
                self.foreign.add(value)
            elif signal.direction != "output" and (is_output or value in read or value in written):
                given = self._bind(value.type, f"in->value_{name}")
                self.foreign.add(given)
                copy: list[Step] = [Assign(value, Read(given), at)]
                inputs += copy if signal.direction == "sensor" else when(Actual(wire), copy)
            elif value not in read and is_scalar(value.type) and is_output:
                self.bound[value] = f"out->value_{name}"
            if is_output and value not in self.bound:
                outputs += when(Actual(wire), [Assign(self._bind(value.type, f"out->value_{name}"), Actual(value), at)])
        unneeded = {wire.value for wire in automata.ports.values() if wire.value not in read}
        automata.setup = [
            step
            for step in automata.setup
            if unneeded.isdisjoint(targets_of(step)) or any(map(may_fail, expressions_of(step)))
        ]
        return inputs, outputs

    def _bind(self, type_name: str, place: str) -> Variable:
        variable = Variable(place, type_name)
        self.bound[variable] = place
        return variable

    # The public functions

    def _reset(self) -> list[str]:
        body = ["(void)memset(&self->own, 0, sizeof(self->own));", "return 0;"]
        return function(f"int {self.name}_reset({self.name}_machine *self)", body)

    def _step_function(self, call: list[str], used: list[str], instant: str) -> list[str]:
        flags, given = self.header.output_flags(), ["self", "in", "out"]
        body = [f"out->{flag} = false;" for flag in flags]
        if "now" in used or self.may_fail:
            clearing = "(void)memset(now, 0, sizeof(instant));"
            body = [f"{instant} instant;", f"{instant} *const now = &instant;", "", clearing, *body]
        body += [f"(void){name};" for name in given if name not in used and not (flags and name == "out")]
        header = signature("int", f"{self.name}_step", [self.parameters[name] for name in given])
        return function(header, [*body, *call, f"return {self.status if self.may_fail else 0};"])

    def _observed(self, condition: Expr) -> str:
        return MisraSpeller(self).value(condition).text

    def _has_terminated(self) -> list[str]:
        ended = self._observed(negation(self.automata.alive))
        body = ["(void)self;"] * ("self->" not in ended) + [f"return {ended};"]
        return function(f"bool {self.name}_terminated(const {self.name}_machine *self)", body)

    def _messages(self) -> list[str]:
        texts = ["no error", *(f"{location.brief()}: {message}" for message, location in self.faults)]
        header = f"const char *{self.name}_message(int status)"
        return function(header, self._lookup("status", texts, '"unknown status"'))

    def _lookup(self, index: str, texts: list[str], otherwise: str) -> list[str]:
        table, text = self.member_name("texts"), self.member_name("text")
        rows = indented(f"{self.string_constant(one)}," for one in texts)
        found = block(f"if (({index} >= 0) && ({index} < {len(texts)}))", [f"{text} = {table}[{index}];"])
        declared = [
            f"static const char *const {table}[{len(texts)}] = {{",
            *rows,
            "};",
            f"const char *{text} = {otherwise};",
        ]
        return [*declared, "", *found, f"return {text};"]

    def _state_functions(self, states: Sequence[StateName]) -> Iterator[str]:
        if not self.header.state_names:
            return
        paths, active = [state.path for state in states[1:]], self.member_name("active")
        yield from function(f"const char *{self.name}_state_name(int state)", self._lookup("state", paths, "NULL"))
        cases: list[str] = []
        for index, activations in self.automata.activations.items():
            holds = self._observed(disjunction(*[conjunction(*one.conditions()) for one in activations]))
            cases += [f"case (int){self.header.state_names[index - 1]}:", *indented([f"{active} = {holds};", "break;"])]
        switch = ["switch (state) {", *cases, "default:", *indented(["/* A final state, or none. */", "break;"]), "}"]
        body = [
            *(switch if cases else ["(void)state;"]),
            *["(void)self;"] * all("self->" not in line for line in cases),
        ]
        header = f"bool {self.name}_is_active(const {self.name}_machine *self, int state)"
        yield from function(header, [f"bool {active} = false;", "", *body, f"return {active};"])

    # The dialect

    def fail(self, message: str, location: Location) -> list[str]:
        body = block("if (*status == 0)", ["*status = error;"])
        name = self.helper("fail", "void $name(int *status, int error)", *body)
        return [f"{name}(&{self.status}, {self.fault_status(message, location)});"]

    def storing(self, type_name: str, place: str, value: str, location: Location) -> list[str]:
        if type_name != STRING:
            return [f"{place} = {value};"]
        failing = self.fail(f"a string does not fit into {self.string_size} bytes", location)
        return block(f"if (!{self.helpers.copy_string()}({place}, {value}))", failing)

    def _task_step(self, step: TaskStep, arguments: Sequence[str]) -> Iterator[str]:
        task, name, location = step.task, self.task_names[step.task], step.task.call.location
        running, started, resumed = (f"{self.own}{flag}_{name}" for flag in _TASK_FLAGS)
        references = [self.place(variable) for variable in task.call.references]
        match step.kind:
            case "start":
                for (kind, member), value in zip(self.header.arguments(task), [*references, *arguments], strict=True):
                    yield from self.storing(kind, f"out->{member}", value, location)
                yield f"{started} = true;"
            case "resume":
                yield f"{resumed} = true;"
            case "return":
                for (kind, member), place in zip(self.header.results(task), references, strict=True):
                    yield from self.storing(kind, place, f"in->{member}", location)
            case "end":
                yield from task_events(name, (running, started, resumed), *arguments)
                yield from (f"{started} = false;", f"{resumed} = false;")
            case _:
                assert_never(step.kind)


class ReadableCallingBack(CallingBack, ReadableStruct):
    """The dialect for the native engine."""
