"""Prints routines as static C functions, each with one exit and with only the parameters that it uses."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from textwrap import wrap
from typing import assert_never

from syncharts.translator.backends.c.c_text import comment, function, indented, signature
from syncharts.translator.backends.readable.misra_expressions import MisraSpeller
from syncharts.translator.backends.readable.misra_helpers import block
from syncharts.translator.backends.readable.readable_dialect import ReadableDialect
from syncharts.translator.backends.readable.routines import (
    Actual,
    Chain,
    Goto,
    Rounds,
    Routine,
    Step,
    Switch,
    Threads,
    number,
)
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN, STRING, UINT32, is_host_type
from syncharts.translator.data.expressions import TRUE, Binary, Conditional, Convert, Expr, Literal, Read, may_fail
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.values import emitted_twice
from syncharts.translator.data.widening import unwidened
from syncharts.translator.flow.flow_graph import Fault, Raise, TaskStep
from syncharts.translator.sequential.lowering import combination
from syncharts.translator.support.diagnostics import Location

_TEXT = re.compile(r'"(?:\\.|[^"\\\n])*"|/\*.*?\*/', re.DOTALL)
_WORD = re.compile(r"(?<![\w.])(?<!->)\w+")
_OPEN_ESCAPE = re.compile(r'(\\[0-7]{3})(?=[^\\"])|(\\.)')
_BREAK = re.compile(r" (?=&& |\|\| )|(?<=,) ")
_REMARK_WIDTH, _CODE_WIDTH = 96, 120


def remark(text: str) -> list[str]:
    """The lines of a comment."""
    first, *others = wrap(comment(text)[:-3], _REMARK_WIDTH, break_long_words=False, break_on_hyphens=False)
    lines = [first, *(f"   {line}" for line in others)]
    return [*lines[:-1], lines[-1] + " */"] if text else []


def misra_text(lines: list[str]) -> list[str]:
    """MISRA C allows no `//` in a comment, and wants an octal escape to end its string or to precede another."""

    def mended(found: re.Match[str]) -> str:
        if found[0].startswith("/*"):
            return re.sub("(?<=/)(?=/)", " ", found[0])
        return _OPEN_ESCAPE.sub(lambda escape: escape[2] or escape[1] + '" "', found[0])

    return [part for line in _TEXT.sub(mended, "\n".join(lines)).split("\n") for part in _folded(line)]


def _folded(line: str) -> list[str]:
    """A long line of code is broken before an operator, or after a comma."""
    if len(line) <= _CODE_WIDTH or not line.endswith((";", "{", ")")) or any(sign in line for sign in '"#'):
        return [line]
    first, *pieces = _BREAK.split(line)
    lines, margin = [first], " " * (len(line) - len(line.lstrip()) + 8)
    for piece in pieces:
        if len(lines[-1]) + len(piece) < _CODE_WIDTH:
            lines[-1] += " " + piece
        else:
            lines.append(margin + piece)
    return lines


class MisraFunctions:
    """`definitions` has the functions so far, each after those that it calls."""

    def __init__(self, dialect: ReadableDialect) -> None:
        self._dialect = dialect
        self._calls: dict[Routine, list[str]] = {}
        self._by_text: dict[tuple[str, ...], str] = {}
        self.definitions: list[str] = []

    def body(self, steps: list[Step]) -> list[str]:
        return _FunctionBody(self._dialect, self).lines(steps)

    def used_parameters(self, body: list[str]) -> list[str]:
        words = set(_WORD.findall(_TEXT.sub("", "\n".join(body))))
        return [name for name in self._dialect.parameters if name in words]

    def call(self, routine: Routine) -> list[str]:
        """A routine that does nothing is not called. Slices that are equal share a function."""
        if routine not in self._calls:
            body = self.body(routine.body)
            parameters, key = self.used_parameters(body), (routine.name, *body)
            if body and key not in self._by_text:
                name = self._by_text[key] = self._dialect.external(routine.name)
                header = signature("static void", name, [self._dialect.parameters[one] for one in parameters])
                self.definitions += ["", *remark(routine.remark), *function(header, body)[1:]]
            self._calls[routine] = [f"{self._by_text[key]}({', '.join(parameters)});"] if body else []
        return self._calls[routine]


class _FunctionBody:
    def __init__(self, dialect: ReadableDialect, functions: MisraFunctions) -> None:
        self._dialect = dialect
        self._functions = functions
        self._speller = MisraSpeller(dialect)
        # For the variable of each dispatch that is being printed: its cases, and the flag that makes it go round.
        self._dispatches: dict[Variable, tuple[set[int], list[str]]] = {}

    def lines(self, steps: list[Step]) -> list[str]:
        lines, speller = self._all(steps), self._speller
        declared = dict(speller.locals)
        while lines and (name := lines[0].partition(" = ")[0]) in declared and declared[name].endswith(f" {lines[0]}"):
            del lines[0]
        unread = [f"(void){name};" for name in declared if name not in speller.read]
        return [*declared.values(), *[""] * bool(declared), *lines, *unread] if lines else []

    def _all(self, steps: list[Step]) -> list[str]:
        return [line for step in steps for line in self._step(step)]

    def _step(self, step: Step) -> list[str]:
        match step:
            case Assign():
                return self._assignment(step.variable, step.value, step.location)
            case Raise():
                return self._emission(step)
            case Call():
                return self._call(step)
            case TaskStep():
                arguments = [self._speller.passed(argument) for argument in step.arguments]
                received = list(self._received(step.task.call)) if step.kind == "return" else []
                return [*self._speller.take(), *self._dialect.task_step(step, arguments), *received]
            case Fault():
                return self._dialect.fail(step.message, step.location)
            case Chain():
                return self._chain(step)
            case Switch():
                return self._dispatch(step) if step.limit else self._switch(step)
            case Goto():
                cases, flags = self._dispatches.get(step.variable, (set(), []))
                if cases.isdisjoint(step.targets):
                    return self._all(step.steps)
                flags += [] if flags else [self._speller.local("again", BOOLEAN)]
                return [*self._all(step.steps), f"{flags[0]} = true;"]
            case Routine():
                return self._functions.call(step)
            case Rounds():
                return self._repetition(step)
            case Threads():
                raise AssertionError("threads are ordered before they are printed")
            case _:
                assert_never(step)

    # Control

    def _chain(self, step: Chain) -> list[str]:
        arms = [(arm, self._all(arm.body)) for arm in step.arms]
        while arms and not arms[-1][1] and not (self._dialect.may_divide and may_fail(arms[-1][0].condition)):
            arms.pop()
        lines: list[str] = []
        depth = tests = 0  # of the `else`s that are open, and in the innermost chain

        def add(*more: str) -> None:
            lines.extend(line and "    " * depth + line for line in more)

        for arm, statements in arms:
            body = [*remark(arm.remark), *statements] or ["/* Nothing to do. */"]
            if arm.condition == TRUE:
                add(*(["} else {", *indented(body)] if tests else body))
                tests = min(tests, 1)
                continue
            condition, first = self._speller.value(arm.condition).text, self._speller.take()
            if first and tests:
                add("} else {")
                depth, tests = depth + 1, 0
            add(*first, f"{'} else ' * bool(tests)}if ({condition}) {{", *indented(body))
            tests += 1
        add(*["} else {", "    /* None of these. */"] * (tests > 1), *"}" * bool(tests))
        return lines + ["    " * level + "}" for level in reversed(range(depth))]

    def _switch(self, step: Switch) -> list[str]:
        cases = [(case, self._all(case.body)) for case in step.cases]
        if not any(body for _, body in cases):
            return []
        lines = []
        for case, body in cases:
            labels = [f"case {self._speller.value(number(step.variable, value)).text}:" for value in case.values]
            described = remark(case.remark or "Nothing to do." * (not body and not labels))
            lines += [*(labels or ["default:"]), *indented([*described, *body, "break;"])]
        if step.cases[-1].values:
            lines += ["default:", *indented(["/* Nothing to do. */", "break;"])]
        elif len(cases) == 1:
            return cases[0][1]
        return [f"switch ({self._speller.value(Read(step.variable)).text}) {{", *lines, "}"]

    def _dispatch(self, step: Switch) -> list[str]:
        flags: list[str] = []
        self._dispatches[step.variable] = {value for case in step.cases for value in case.values}, flags
        lines = self._switch(step)
        del self._dispatches[step.variable]
        if not flags:
            return lines
        if not self._dialect.automata.speculation.assumptions:
            return ["do {", *indented([f"{flags[0]} = false;", *lines]), f"}} while ({flags[0]});"]
        # No instant goes round for ever, but a round with wrong assumptions about signals is no instant.
        visits = self._speller.local("visits", UINT32)
        body = [f"{flags[0]} = false;", f"{visits}++;", *lines]
        return ["do {", *indented(body), f"}} while ({flags[0]} && ({visits} < {step.limit}U));"]

    def _repetition(self, step: Rounds) -> list[str]:
        saving, restoring = list[str](), list[str]()
        for kind, place in self._dialect.changeable:
            name = self._dialect.member_name(f"saved_{place.lstrip('*')}")
            self._speller.locals[name] = f"{kind} {name};"
            self._speller.read.add(name)
            saving.append(f"{name} = {place};")
            restoring.append(f"{place} = {name};")
        body, done = self._all(step.body), self._speller.value(Read(step.done)).text
        body += block(f"if (!{done})", [*restoring, *self._all(step.again)])
        return [*saving, "do {", *indented(body), f"}} while (!{done});"]

    # Actions

    def _assignment(self, variable: Variable, value: Expr, location: Location) -> list[str]:
        dialect, speller = self._dialect, self._speller
        if dialect.is_dead(variable):
            text = speller.value(value).operand if dialect.may_divide and may_fail(value) else ""
            return [*speller.take(), f"(void){text};"] if text else []
        if isinstance(value, Convert) and isinstance(choice := value.operand, Conditional):
            sides = Convert(choice.then, value.type), Convert(choice.otherwise, value.type)
            value = Conditional(choice.condition, *sides, value.type)
        if isinstance(value, Conditional):
            lines = speller.branching(value, lambda side: self._assignment(variable, side, location))
            return [*speller.take(), *lines]
        place = speller.place(variable)
        if variable not in dialect.foreign and (sign := _counting(variable, value)):
            speller.read.add(place)
            return [f"{place}{sign}{sign};"]
        is_passed = variable in dialect.foreign and variable.type != STRING
        text = speller.passed(value) if is_passed else speller.value(value).text
        return [*speller.take(), *([] if text == place else dialect.storing(variable.type, place, text, location))]

    def _emission(self, step: Raise) -> list[str]:
        dialect, wire, signal, value = self._dialect, step.wire, step.wire.signal, step.value
        lines: list[str] = []
        if value is not None and wire.value and signal:
            lines = self._assignment(wire.value, value, step.location)
            present = self._speller.value(Actual(wire)).text if dialect.may_repeat(signal) else ""
            if present and signal.combine:
                again = self._assignment(
                    wire.value, combination(signal.combine, Actual(wire.value), value), step.location
                )
                lines = [f"if ({present}) {{", *indented(again), "} else {", *indented(lines), "}"]
            elif present:
                lines += block(f"if ({present})", dialect.fail(emitted_twice(signal.name), step.location))
        return lines + self._assignment(wire, TRUE, step.location)

    def _call(self, call: Call) -> list[str]:
        dialect, speller = self._dialect, self._speller
        values = [speller.passed(argument) for argument in call.arguments]
        pointers = ["&" * (variable.type != STRING) + speller.place(variable) for variable in call.references]
        first = speller.take()
        procedure = replace(call.procedure, location=call.location)
        lines = [dialect.host_call(procedure, [*pointers, *values]) + ";", *self._received(call)]
        speculation = dialect.automata.speculation
        lines = block(f"if ({dialect.status} == 0)", lines) if dialect.may_fail else lines
        return first + (
            block(f"if (!{speller.place(speculation.trial)})", lines) if call in speculation.calls else lines
        )

    def _received(self, call: Call) -> Iterator[str]:
        """The host may store whatever the C type of a reference holds, so that is brought into its type afterwards."""
        for variable in dict.fromkeys(call.references):
            place = self._speller.place(variable)
            if variable.type != STRING and not is_host_type(variable.type):
                is_foreign = variable in self._dialect.foreign
                text = (
                    self._speller.passed(Read(variable))
                    if is_foreign
                    else self._speller.received(place, variable.type).text
                )
                yield from [f"{place} = {text};"] * (text != place)


def _counting(variable: Variable, value: Expr) -> str:
    """`+` or `-`, if the value is one more or less than a variable whose C type wraps as its own does."""
    exact = value.operand if isinstance(value, Convert) else value
    if variable.type not in ("uint8", "uint16", UINT32) or not isinstance(exact, Binary):
        return ""
    step = unwidened(exact.right)
    is_one = isinstance(step, Literal) and step.value == 1 and unwidened(exact.left) == Read(variable)
    return exact.operator if is_one and exact.operator in ("+", "-") else ""
