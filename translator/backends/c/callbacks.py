"""The struct API with every use of host code turned into a call back to Python, for the native engine.

Each use is a numbered site. Its arguments and results pass through an array of slots, and a value of a host type is a
handle: an index into a table that the engine keeps, with 0 for None.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import Template
from typing import Literal, NamedTuple, assert_never

from syncharts.translator.backends.c.c_text import declaration, function, signature
from syncharts.translator.backends.c.native_driver import MODEL
from syncharts.translator.backends.c.struct_api import StructApi
from syncharts.translator.data import expressions
from syncharts.translator.data.actions import Call
from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, FLOAT, STRING, UINT32, is_host_type
from syncharts.translator.data.expressions import (
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
)
from syncharts.translator.data.objects import Constant, Function, Procedure
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import (
    Arrive,
    Branch,
    Do,
    Fork,
    Join,
    Jump,
    Nop,
    Select,
    Stop,
    TaskSite,
    TaskStep,
)
from syncharts.translator.sequential.code import Code, with_expressions
from syncharts.translator.support.diagnostics import Report

# What comes between the header and the definitions.
CALLBACK_DECLARATIONS = """
typedef union { int32_t integer; uint32_t natural; double real; const char *text; } slot;
static slot *slots_of(model_machine *self);
static void call_back(model_machine *self, int site);
/* A function that divides hides this with its own, so that host code never sees the result of a failed division. */
static int status;"""

_DRIVER = Template("""
#include <setjmp.h>
#include <stddef.h>

/* Only `state` is part of a snapshot. */
typedef struct {
    run state;
    int (*serve)(int site);
    slot *slots;
    size_t done;
    jmp_buf failed;
} hosted;

static slot *slots_of(model_machine *self) { return ((hosted *)self)->slots; }

static void call_back(model_machine *self, int site)
{
    if (!((hosted *)self)->serve(site)) longjmp(((hosted *)self)->failed, 1);
}

EXPORTED size_t hosted_size(void) { return sizeof(hosted); }
EXPORTED const size_t hosted_handles[] = {$handles 0};

EXPORTED int hosted_reset(hosted *self, int (*serve)(int), slot *slots)
{
    self->serve = serve;
    self->slots = slots;
    if (setjmp(self->failed)) return -1;
    return run_reset(&self->state);
}

EXPORTED size_t hosted_many(hosted *self, const unsigned char *from, unsigned char *to, size_t count)
{
    self->done = 0;
    if (setjmp(self->failed)) return self->done;
    while (self->done < count && run_many(&self->state, from + self->done * $in_size, to + self->done * $out_size, 1))
        self->done++;
    return self->done;
}
""")


class TaskCode(NamedTuple):
    """A callback for a task: it runs the task's code at its start, or fetches its results at its return."""

    kind: Literal["start", "return"]
    task: TaskSite


class CallbackSite(NamedTuple):
    """One use of host code, with the types of what goes in and out. `subject` is None for a test of equality.

    A function or procedure is a copy whose location is that of this call.
    """

    subject: Constant | Function | Procedure | TaskCode | None
    arguments: tuple[str, ...]
    results: tuple[str, ...]


def slot_member(type_name: str) -> str:
    """The member of the union `slot` that holds a value of the type."""
    return {STRING: "text", FLOAT: "real", DOUBLE: "real", UINT32: "natural"}.get(type_name, "integer")


class CallingBack(StructApi):
    """The dialect that calls back. Without host code, its C is that of the plain struct API.

    `sites` has the uses of host code, by number, and `handles` the members of the instance that hold handles.
    """

    def __init__(self, code: Code, states: Sequence[StateName], report: Report) -> None:
        self.sites: list[CallbackSite] = []
        if code.interface.functions or code.interface.procedures:
            _locate_calls(code)
        super().__init__(code, states, MODEL, MODEL, report)
        self.handles = [
            place.removeprefix("self->") for variable, place in self.places.items() if is_host_type(variable.type)
        ]

    def driver(self, in_size: int, out_size: int) -> str:
        """The C that follows native_driver.py's. A failed callback leaves the reaction by `longjmp`."""
        handles = "".join(f"offsetof({MODEL}_machine, {member}), " for member in self.handles)
        return _DRIVER.substitute(handles=handles, in_size=in_size, out_size=out_size)

    def host_type(self, name: str) -> str:
        return "int32_t"

    def host_constant(self, constant: Constant) -> str:
        return self._value_call(CallbackSite(constant, (), (constant.type,)), [])

    def host_equality(self, type_name: str, left: str, right: str) -> str:
        return self._value_call(CallbackSite(None, (type_name, type_name), (BOOLEAN,)), [left, right])

    def host_call(self, subject: Function | Procedure, arguments: Sequence[str]) -> str:
        match subject:
            case Function():
                return self._value_call(CallbackSite(subject, subject.parameters, (subject.result,)), arguments)
            case Procedure():
                site = CallbackSite(subject, (*subject.references, *subject.parameters), subject.references)
                return self._procedure_call(site, arguments)
            case _:
                assert_never(subject)

    def task_step(self, step: TaskStep, arguments: Sequence[str]) -> list[str]:
        task, references = step.task, step.task.call.procedure.references
        match step.kind:
            case "start" | "resume":
                return super().task_step(step, arguments)
            case "return":
                if not references:
                    return []
                pointers = ["&" * (one.type != STRING) + self.places[one] for one in task.call.references]
                site = CallbackSite(TaskCode("return", task), references, references)
                return [self._procedure_call(site, pointers) + ";"]
            case "end":
                lines, members = super().task_step(step, arguments), self.header.arguments(task)
                site = CallbackSite(TaskCode("start", task), tuple(kind for kind, _ in members), ())
                call = self._procedure_call(site, [f"out->{member}" for _, member in members])
                return [*lines, f"if (out->start_{self.task_names[task]}) {{ {call}; }}"]
            case _:
                assert_never(step.kind)

    def _value_call(self, site: CallbackSite, arguments: Sequence[str]) -> str:
        (result,) = site.results
        before = ['if (*status) return "";' if result == STRING else "if (*status) return 0;"]
        return self._call(site, self.type(result), 0, before, [f"return slots[0].{slot_member(result)};"], arguments)

    def _procedure_call(self, site: CallbackSite, arguments: Sequence[str]) -> str:
        return self._call(site, "void", len(site.results), [], list(_stores(site.results)), arguments)

    def _call(
        self,
        site: CallbackSite,
        result: str,
        references: int,
        before: list[str],
        after: list[str],
        arguments: Sequence[str],
    ) -> str:
        """Defines the site's C function, and gives a call of it. Its first `references` arguments are pointers."""
        number = len(self.sites)
        self.sites.append(site)
        parameters, body = [f"{MODEL}_machine *self", "const int *status"], ["slot *slots = slots_of(self);", *before]
        for index, kind in enumerate(site.arguments):
            parameters.append(
                declaration(self.reference_type(kind) if index < references else self.type(kind), f"a{index}")
            )
            body.append(
                f"slots[{index}].{slot_member(kind)} = {'*' * (index < references and kind != STRING)}a{index};"
            )
        body += [f"call_back(self, {number});", *after]
        name = self.define(
            f"site{number}", lambda name: function("static " + signature(result, name, parameters), body)
        )
        return f"{name}({', '.join(['self', '&status', *arguments])})"


def _stores(types: Sequence[str]) -> Iterator[str]:
    for index, kind in enumerate(types):
        value = f"slots[{index}].{slot_member(kind)}"
        yield f"strcpy(a{index}, {value});" if kind == STRING else f"*a{index} = {value};"


def _locate_calls(code: Code) -> None:
    """Gives each call its own copy of the function or procedure, located at the call, where errors are reported."""
    code.reset = [replace(item, value=_located(item.value)) for item in code.reset]
    for node in code.nodes():
        match node:
            case Do():
                node.action = action = with_expressions(node.action, _located)
                if isinstance(action, Call):
                    node.action = replace(action, procedure=replace(action.procedure, location=action.location))
            case Branch():
                node.condition = _located(node.condition)
            case Select() | Stop() | Nop() | Fork() | Arrive() | Join() | Jump():
                pass
            case _:
                assert_never(node)


def _located(expr: Expr) -> Expr:
    match expr:
        case Apply(called, arguments, location):
            return Apply(replace(called, location=location), tuple(map(_located, arguments)), location)
        case Not() | Unary() | Convert():
            return replace(expr, operand=_located(expr.operand))
        case And() | Or():
            return replace(expr, operands=tuple(map(_located, expr.operands)))
        case Binary():
            return replace(expr, left=_located(expr.left), right=_located(expr.right))
        case Conditional(condition, then, otherwise):
            return Conditional(_located(condition), _located(then), _located(otherwise), expr.type)
        case expressions.Literal() | Named() | Read() | Value() | PreValue() | Status() | Pre():
            return expr
        case _:
            assert_never(expr)
