"""A kernel program as stable text, for `compile --dump kernel` and the golden tests.

The text has one statement per line and shows nesting by indentation. Unlike unparsing.py it shows the tree as it is,
watchers included, and is not meant to be parsed. `abort halt when S` is printed as

    trap Abort
      watch
        present S
          exit Abort
      do
        loop
          pause

Names are the user's. Where two locals, traps or labels have the same name, the later one gets a number.
"""

from __future__ import annotations

from typing import assert_never

from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.objects import Constant, Function, Interface, Signal, Variable
from syncharts.translator.esterel.inline_text import Phrases, Verbatim
from syncharts.translator.esterel.spelling import spell, spell_event
from syncharts.translator.kernel import statements as k
from syncharts.translator.kernel.editing import BareScope, is_nothing
from syncharts.translator.kernel.unparsing import unparse_interface
from syncharts.translator.support.names import Namer


def print_kernel(program: k.Program) -> str:
    """The interface, a blank line and the body. Every program can be printed."""
    printer = _KernelPrinter(program.interface, program.body)
    printer.statement(program.body, 0)
    return "\n".join(printer.lines) + "\n"


class _KernelPrinter:
    def __init__(self, interface: Interface, body: k.Statement) -> None:
        self._phrases = Phrases(Verbatim())
        self._names: dict[object, str] = {}
        self._signals = Namer(signal.name for signal in interface.signals)
        self._variables = Namer(constant.name for constant in interface.constants)
        self._traps, self._labels = Namer(), Namer()
        self._jump_targets = {jump.label for jump in k.walk(body) if isinstance(jump, k.GotoPause)}
        self.lines = [f"module {interface.name}"]
        for group in unparse_interface(interface):
            items = [self._phrases.declaration(item, group.kind == "constant") for item in group.items]
            self.lines.append(f"{group.kind} {', '.join(items)}")
        self.lines.append("")

    def statement(self, statement: k.Statement, depth: int) -> None:
        match statement:
            case Emit():
                value = "" if statement.value is None else f"({self._data(statement.value)})"
                self._line(f"emit {self._name(statement.signal)}{value}", depth)
            case Assign():
                self._line(f"{self._name(statement.variable)} := {self._data(statement.value)}", depth)
            case Call():
                self._line(f"call {self._call(statement)}", depth)
            case k.Pause():
                is_named = statement.label.name is not None or statement.label in self._jump_targets
                self._line(f"{self._label(statement.label)}: pause" if is_named else "pause", depth)
            case k.GotoPause():
                self._line(f"gotopause {self._label(statement.label)}", depth)
            case k.Sequence():
                if not statement.statements:
                    self._line("nothing", depth)
                for part in statement.statements:
                    self.statement(part, depth)
            case k.Parallel():
                for index, branch in enumerate(statement.branches):
                    self._block("||" if index else "parallel", branch, depth)
            case k.Choice():
                self._choice(statement, depth)
            case k.Loop():
                self._block("loop", statement.body, depth)
            case k.Trap():
                self._block(f"trap {', '.join(map(self._trap, statement.names))}", statement.body, depth)
            case k.Exit():
                self._line(f"exit {self._trap(statement.trap)}", depth)
            case k.Catch():
                self._line(f"catch {self._trap(statement.trap)}", depth)
            case k.Suspend():
                keyword = "weak suspend" if statement.weak else "suspend"
                self._block(f"{keyword} when {self._event(statement.condition)}", statement.body, depth)
            case k.Watch():
                self._block("watch", statement.watcher, depth)
                self._block("do", statement.body, depth)
            case k.WeakWatch():
                self._block("weak watch first", statement.first, depth)
                self._block("later", statement.later, depth)
                self._block("do", statement.body, depth)
            case k.Scope():
                self._scope(statement, depth)
            case k.Exec():
                self._line("exec", depth)
                for task in statement.cases:
                    self._block(f"case {self._call(task.call)} return {self._name(task.signal)}", task.body, depth)
            case _:
                assert_never(statement)

    def _choice(self, choice: k.Choice, depth: int) -> None:
        for index, test in enumerate(choice.tests):
            header = f"if {self._data(test.condition)}" if test.on_data else f"present {self._event(test.condition)}"
            self._block(f"else {header}" if index else header, test.body, depth)
        if not is_nothing(choice.otherwise):
            self._block("else", choice.otherwise, depth)

    def _scope(self, scope: k.Scope, depth: int) -> None:
        declarations = []
        for variable in scope.variables:
            self._unique(variable, variable.name, self._variables)
            initial = None if isinstance(scope, BareScope) else variable.initial
            bounds = f" in {variable.bounds[0]}..{variable.bounds[1]}" if variable.bounds else ""
            declarations.append(f"var {'shared ' * variable.shared}{self._declaration(variable, initial)}{bounds}")
        for signal in scope.signals:
            self._unique(signal, signal.name, self._signals)
            combine = signal.combine.name if isinstance(signal.combine, Function) else signal.combine
            combined = f" combined with {combine}" if combine else ""
            declarations.append(f"signal {self._declaration(signal, signal.initial)}{combined}")
        self._block(", ".join(declarations) or "scope", scope.body, depth)

    def _declaration(self, local: Signal | Variable, initial: Expr | None) -> str:
        value = "" if initial is None else f" := {self._data(initial)}"
        return f"{self._name(local)}{value} : {local.type}" if local.type else self._name(local)

    def _call(self, call: Call) -> str:
        references, arguments = map(self._name, call.references), map(self._data, call.arguments)
        return f"{call.procedure.name}({', '.join(references)})({', '.join(arguments)})"

    def _data(self, expr: Expr) -> str:
        return self._phrases.expression(spell(expr, self._name))

    def _event(self, expr: Expr) -> str:
        return self._phrases.event(spell_event(expr, self._name))

    def _name(self, named: Signal | Variable | Constant | Function) -> str:
        return self._names.get(named, named.name)

    def _label(self, label: k.Label) -> str:
        return self._unique(label, label.name or "L", self._labels)

    def _trap(self, trap: k.TrapName) -> str:
        return self._unique(trap, trap.name, self._traps)

    def _unique(self, named: object, wanted: str, namer: Namer) -> str:
        if named not in self._names:
            self._names[named] = namer.fresh(wanted)
        return self._names[named]

    def _block(self, header: str, body: k.Statement, depth: int) -> None:
        self._line(header, depth)
        self.statement(body, depth + 1)

    def _line(self, text: str, depth: int) -> None:
        self.lines.append("  " * depth + text)
