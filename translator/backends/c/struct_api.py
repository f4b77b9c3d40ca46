"""The struct API: the caller owns each instance, and a step goes from a struct of inputs to a struct of outputs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import assert_never

from syncharts.translator.backends.c.active_states import state_functions
from syncharts.translator.backends.c.c_expressions import CSpeller
from syncharts.translator.backends.c.c_statements import Statements
from syncharts.translator.backends.c.c_text import function, signature
from syncharts.translator.backends.c.c_types import is_scalar, stdint_type
from syncharts.translator.backends.c.c_wrapping import received
from syncharts.translator.backends.c.clearing import FEW_STORES, cleared
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.backends.c.header import Header
from syncharts.translator.backends.c.parts import reaction_body
from syncharts.translator.data.data_types import STRING, members_of
from syncharts.translator.data.objects import Constant, Function, Procedure, Signal
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import TaskStep
from syncharts.translator.sequential.code import Code
from syncharts.translator.support.diagnostics import Location, Report

_TASK_FLAGS = ("running", "started", "resumed")


class StructApi(Dialect):
    """Generates the C of the struct API when it is constructed.

    `declarations` is the header, and `definitions` the C file without its first lines. `faults` has the status that a
    step returns for each run-time error.
    """

    integer, boolean, flag, string = "int32_t", "bool", "bool", "const char *"

    def __init__(self, code: Code, states: Sequence[StateName], name: str, stem: str, report: Report) -> None:
        super().__init__(code, name, report)
        self.header = Header(self, states, stem)
        self.faults: dict[tuple[str, Location], int] = {}
        self.reserve(self.header.names())
        private = []
        for variable in self.kept():
            member = self.fresh(variable)
            private.append(self.variable_member(variable, member))
            self.places[variable] = f"self->own.{member}"
        private += [f"bool {flag}_{task};" for task in self.task_names.values() for flag in _TASK_FLAGS]
        functions = [*self._reset(), *self._step(states), *self._terminated()]
        functions += [*self._message(), *(state_functions(self, states) if self.header.state_names else ())]
        self.declarations = list(self.header.lines(private))
        self.definitions = [
            *["#include <string.h>"] * (not code.needs.small),
            *self.preamble,
            *self.helper_definitions(),
            *functions,
        ]

    @property
    def string_size(self) -> str:
        return f"{self.name}_STRING_SIZE"

    def _reset(self) -> list[str]:
        statements = Statements(self)
        body = [line for item in self.code.reset for line in statements.action(item)]
        lines = [*statements.declarations(), *self._clear_state(), *body, "return 0;"]
        return function(f"int {self.name}_reset({self.name}_machine *self)", lines)

    def _clear_state(self) -> list[str]:
        if not self.code.needs.small:
            return ["memset(&self->own, 0, sizeof self->own);"]
        kept = self.kept()
        if 0 < len(kept) <= FEW_STORES and all(is_scalar(variable.type) for variable in kept) and not self.code.tasks:
            return [f"{self.places[variable]} = ({self.stored_type(variable)})0;" for variable in kept]
        return cleared(self, "&self->own", "sizeof self->own")

    def _clear_outputs(self) -> list[str]:
        flags = self.header.output_flags()
        if not self.code.needs.small:
            size = f"{len(flags)} * sizeof(bool)"
            if len(flags) % 4 and (valued := [signal for signal in self.code.interface.outputs if signal.type]):
                # With the padding before the first value, fewer and wider stores do.
                self.preamble["#include <stddef.h>"] = None
                size = f"offsetof({self.name}_outputs, value_{self.signal_names[valued[0]]})"
            return [f"memset(out, 0, {size});"] if flags else []
        if len(flags) <= FEW_STORES:
            return [f"out->{flag} = false;" for flag in flags]
        return cleared(self, "out", f"{len(flags)} * sizeof(bool)")

    def _step(self, states: Sequence[StateName]) -> list[str]:
        types = {"self": f"{self.name}_machine", "in": f"const {self.name}_inputs", "out": f"{self.name}_outputs"}
        parameters = {name: f"{kind} *{name}" for name, kind in types.items()}
        body = reaction_body(self, states, parameters, self._open_instant, lambda _: ["return 0;"])
        return function(signature("int", f"{self.name}_step", parameters.values()), body)

    def _open_instant(self, statements: Statements) -> list[str]:
        """The start of a step: clears the outputs' flags and takes the inputs.

        An input that the model never emits is not copied, but read from `in` where it is tested.
        """
        lines, place = self._clear_outputs(), statements.speller.place
        present = {signal: f"in->has_{self.signal_names[signal]}" for signal in self.code.interface.inputs}
        for signal, wire in self.code.ports.items():
            if wire.value and (wire.value in self.places or wire.value in self.passing):
                given = f"in->value_{self.signal_names[signal]}"
                value = received(self, given, wire.value.type, self.stored_type(wire.value))
                if wire.value in self.passing:
                    self.places[wire.value] = value
                else:
                    store = self.store(wire.value.type, self.places[wire.value], value, signal.location)
                    lines.append(f"if ({present[signal]}) {{ {store} }}" if signal in present else store)
            if signal in present and wire in self.written:
                lines.append(f"{place(wire)} = {present[signal]};")
            elif signal in present:
                self.places[wire] = present[signal]
        for word, signals in self.code.input_words.items():
            bits = [f"(uint32_t){present[signal]} << {index}" for index, signal in enumerate(signals) if signal]
            if word in self.read:
                lines += [f"{place(word)} = 0;", *(f"{place(word)} |= {bit};" for bit in bits)]
        return lines

    def _terminated(self) -> list[str]:
        ended = CSpeller(self).negated(self.code.alive)
        body = ["(void)self;"] * ("self->" not in ended) + [f"return {ended};"]
        return function(f"bool {self.name}_terminated(const {self.name}_machine *self)", body)

    def _message(self) -> list[str]:
        texts = ["no error", *(f"{location.brief()}: {message}" for message, location in self.faults)]
        cases = [f"case {status}: return {self.string_constant(text)};" for status, text in enumerate(texts)]
        body = ["switch (status) {", *cases, 'default: return "unknown status";', "}"]
        return function(f"const char *{self.name}_message(int status)", body)

    # The dialect

    def fault_status(self, message: str, location: Location) -> int:
        return self.faults.setdefault((message, location), len(self.faults) + 1)

    def sized_type(self, type_name: str) -> str:
        return self.header.constants.enums[type_name] if members_of(type_name) else stdint_type(type_name)

    def enumerator(self, type_name: str, position: int) -> str:
        return self.header.constants.members[type_name][position]

    def host_type(self, name: str) -> str:
        return f"{self.name}_type_{self.header.type_names[name]}"

    def host_constant(self, constant: Constant) -> str:
        return f"{self.header.host_name(constant)}(self->context)"

    def host_call(self, subject: Function | Procedure, arguments: Sequence[str]) -> str:
        return f"{self.header.host_name(subject)}({', '.join(['self->context', *arguments])})"

    def host_equality(self, type_name: str, left: str, right: str) -> str:
        return f"{self.name}_equal_{self.header.type_names[type_name]}(self->context, {left}, {right})"

    def store(self, type_name: str, place: str, value: str, location: Location) -> str:
        if type_name != STRING:
            return f"{place} = {value};"
        status = self.fault_status(f"a string does not fit into {self.string_size} bytes", location)
        return f"if (!{self.string_copier()}({place}, {value})) {{ return {status}; }}"

    def output(self, signal: Signal, value: str | None) -> list[str]:
        name = self.signal_names[signal]
        stored = (
            [self.store(signal.type, f"out->value_{name}", value, signal.location)] if signal.type and value else []
        )
        return [f"out->has_{name} = true;", *stored]

    def task_step(self, step: TaskStep, arguments: Sequence[str]) -> list[str]:
        return list(self._task_step(step, arguments))

    def _task_step(self, step: TaskStep, arguments: Sequence[str]) -> Iterator[str]:
        task, name, location = step.task, self.task_names[step.task], step.task.call.location
        running, started, resumed = (f"self->own.{flag}_{name}" for flag in _TASK_FLAGS)
        references = [self.places[variable] for variable in task.call.references]
        match step.kind:
            case "start":
                for (kind, member), value in zip(self.header.arguments(task), [*references, *arguments], strict=True):
                    yield self.store(kind, f"out->{member}", value, location)
                yield f"{started} = true;"
            case "resume":
                yield f"{resumed} = true;"
            case "return":
                for (kind, member), place in zip(self.header.results(task), references, strict=True):
                    yield self.store(kind, place, received(self, f"in->{member}", kind, self.type(kind)), location)
            case "end":
                yield from task_events(name, (running, started, resumed), *arguments)
                yield f"{started} = {resumed} = false;"
            case _:
                assert_never(step.kind)


def task_events(name: str, flags: tuple[str, str, str], rests: str, returned: str) -> Iterator[str]:
    """The statements that set a task's kill, start and suspend at the end of an instant, from its three flags."""
    running, started, resumed = flags
    yield f"out->kill_{name} = {running} && !({returned}) && ({started} || !({rests}));"
    yield f"{running} = {rests};"
    yield f"out->start_{name} = {running} && {started};"
    yield f"out->suspend_{name} = {running} && !{started} && !{resumed};"
