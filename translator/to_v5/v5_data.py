"""Data in Esterel v5: from modules without jumps to modules that have only v5's types and operators.

Sized integers and enums become `integer`, and the values of an enum constants. v5_expressions.py writes the
expressions. The types in a module can depend on the `run` that starts it, so it is typed at each; where the results
differ, it gets a copy under a new name.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar, assert_never, cast

from syncharts.translator.data.data_types import BOOLEAN, INTEGER, RESERVED_TYPES, UINT32, is_host_type, zero_of
from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.objects import Function, Interface, Signal
from syncharts.translator.data.operators import is_operator
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.declarations import (
    V5_COMBINER_PREFIXES,
    declare_interface,
    make_signal,
    make_variable,
)
from syncharts.translator.esterel.name_spaces import NameSpace, Space
from syncharts.translator.esterel.trees import sequence, substatements, with_parts
from syncharts.translator.esterel.type_checking import data_expression
from syncharts.translator.kernel.renaming import HostObjects, ModuleInstance
from syncharts.translator.support.diagnostics import Location, Report
from syncharts.translator.support.names import Namer
from syncharts.translator.to_v5 import v5_functions
from syncharts.translator.to_v5.v5_expressions import TRAP_VALUE, V5_OPERATORS, ExpressionWriter
from syncharts.translator.to_v5.v5_functions import SuppliedFunction
from syncharts.translator.to_v5.v5_paths import declared_names

_Item = s.Declaration | s.Signature | s.Relation
_Statement = TypeVar("_Statement", bound=s.Statement)


def with_plain_data(modules: list[s.Module], report: Report, *, zeros: bool) -> list[s.Module]:
    """The modules with v5's data. With `zeros`, the values of the first start at zero, as in a chart."""
    program = _Program(modules, report)
    env = NameSpace()
    declare_interface(modules[0].declarations, Interface(modules[0].name), env, Report())
    main = _ModuleInstance(program, modules[0], env, is_main=True, zeros=zeros).module()
    if program.functions:
        comments = [main.description, v5_functions.definitions_comment(program.functions.values())]
        main = replace(main, description="\n\n".join(filter(None, comments)))
    return [main, *[copy for module in modules[1:] for copy in program.copies[module.name].values()]]


def _is_sized(type_name: str | None) -> bool:
    """Whether it is an enum or an integer type that v5 lacks."""
    return type_name is not None and type_name not in RESERVED_TYPES and not is_host_type(type_name)


def _is_written_out(function: Function) -> bool:
    """Whether it is renamed to an operator that v5 lacks for its types. Each call then becomes that operation."""
    return is_operator(function.name) and (
        function.name not in V5_OPERATORS or any(map(_is_sized, function.parameters))
    )


class _Program:
    """What the modules share: the copies of each by their names, and the functions that were added."""

    def __init__(self, modules: list[s.Module], report: Report) -> None:
        self.modules = {module.name: module for module in modules}
        self.copies: dict[str, dict[str, s.Module]] = {name: {} for name in self.modules}
        self.functions: dict[str, SuppliedFunction] = {}
        self.report = report
        self._module_names = Namer(self.modules)

    @cached_property
    def declared(self) -> set[str]:
        return {name for module in self.modules.values() for name in declared_names(module)}

    @cached_property
    def _names(self) -> Namer:
        return Namer(self.declared)

    def name_of(self, module: s.Module) -> str:
        """Keeps a finished instance, unless there is an equal one, and gives the name by which to run it."""
        copies = self.copies[module.name]
        for name, copy in copies.items():
            if (copy.declarations, copy.body) == (module.declarations, module.body):
                return name
        name = self._module_names.fresh(module.name) if copies else module.name
        copies[name] = replace(module, name=name)
        return name

    def supply(self, function: SuppliedFunction, at: Location) -> SuppliedFunction:
        """The function under a name that is free. Syncharts knows that of a macro, so that stays."""
        if function.name not in self.functions:
            name = function.name if function.is_macro else self._names.fresh(function.name)
            self.functions[function.name] = replace(function, name=name)
            message = f"Esterel v5 cannot {function.purpose}, so the text declares a function '{name}'"
            self.report.warning(at, message, "its C is in the comment at the head of the text")
        return self.functions[function.name]


class _ModuleInstance:
    """One module, where `actual` says what the names of its interface stand for."""

    def __init__(
        self, program: _Program, module: s.Module, actual: NameSpace, *, is_main: bool = False, zeros: bool = False
    ) -> None:
        self._program, self._module, self._actual = program, module, actual
        self._is_main, self._zeros = is_main, zeros
        self._interface = NameSpace()  # as `actual`, but each object has the name that this module knows
        self._ignored = Report()  # the modules have been checked
        self._temporaries: list[str] = []
        self._members: dict[str, list[str]] = {}
        self._host_types: dict[str, str] = {}
        self._supplied: dict[str, _Item] = {}

    def module(self) -> s.Module:
        groups = [plain for group in self._module.declarations for plain in self._group(group) if plain.items]
        body = self._statement(self._module.body, self._interface)
        if self._supplied:
            groups.sort(key=lambda group: group.kind != "type")
            functions = s.Declarations("function", [*self._supplied.values()])
            groups.insert(sum(group.kind == "type" for group in groups), functions)
        return replace(self._module, declarations=groups, body=body)

    # Names, for ExpressionWriter

    @cached_property
    def _names(self) -> Namer:
        """A new constant must not be taken for a host constant of a module that this one runs."""
        return Namer(self._program.declared)

    def temporary(self, index: int) -> str:
        if index == len(self._temporaries):
            self._temporaries.append(self._names.fresh("tmp"))
        return self._temporaries[index]

    def type_name(self, resolved: str) -> str:
        return INTEGER if _is_sized(resolved) else self._host_types.get(resolved, resolved)

    def member(self, enum: str, position: int) -> s.Expression:
        return s.Name(self._members[enum][position]) if enum in self._members else s.Value(position, INTEGER)

    def function(self, function: SuppliedFunction, at: Location) -> str:
        if function.is_macro and self._actual.find("function", function.name):
            return function.name
        supplied = self._program.supply(function, at)
        self._supplied[supplied.name] = supplied
        return supplied.name

    # Declarations

    def _group(self, group: s.Declarations) -> list[s.Declarations]:
        items: list[_Item] = []
        members: list[_Item] = []
        for item in group.items:
            match item:
                case s.Relation():
                    items.append(item)
                case s.Signature():
                    items += self._routine(group.kind, item)
                case s.Declaration() if group.kind == "type":
                    members += self._type(item)
                    items += [] if _is_sized(self._interface.find("type", item.name)) else [item]
                case s.Declaration():
                    items.append(self._interface_object(group.kind, item))
                case _:
                    assert_never(item)
        return [replace(group, items=items), s.Declarations("constant", members)]

    def _bind(self, space: Space, item: s.Declaration | s.Signature) -> Any:
        actual = self._actual.find(space, item.name)
        keeps_name = space == "type" or (isinstance(actual, Function) and _is_written_out(actual))
        meaning = actual if keeps_name else replace(actual, name=item.name)
        self._interface.bind(space, item.name, meaning, item.location, self._ignored)
        return meaning

    def _type(self, item: s.Declaration) -> list[s.Declaration]:
        """The constants for the values of an enum."""
        resolved = self._bind("type", item)
        if is_host_type(resolved):
            self._host_types[resolved] = item.name
        names = [self._names.fresh(f"{item.name}_{member.text}") for member in item.members]
        if names:
            self._members[resolved] = names
        return [s.Declaration(name, INTEGER, s.Value(position, INTEGER)) for position, name in enumerate(names)]

    def _plain_type(self, written: str) -> str:
        """A formal type keeps its name, unless it stands for one that v5 lacks."""
        resolved: str = self._interface.find("type", written)
        if _is_sized(resolved):
            return INTEGER
        return written if written in self._interface.names("type") else resolved

    def _routine(self, kind: str, item: s.Signature) -> list[s.Signature]:
        routine = self._bind("function" if kind == "function" else "task" if kind == "task" else "procedure", item)
        if isinstance(routine, Function) and _is_written_out(routine):
            return []
        parameters, references = ([*map(self._plain_type, types)] for types in (item.parameters, item.references))
        result = item.result and self._plain_type(item.result)
        return [replace(item, parameters=parameters, references=references, result=result)]

    def _interface_object(self, kind: str, item: s.Declaration) -> s.Declaration:
        writer = ExpressionWriter(self, item.location)
        if kind == "constant" and item.value is not None and item.type is not None:
            value = self._atom(item.value, self._interface.find("type", item.type), self._interface, item.name)
            plain = replace(item, type=self._plain_type(item.type), value=value)
        else:
            plain = self._declaration(kind, item, self._interface, writer)
        if writer.temporaries:
            message = f"in Esterel v5 the initial value of '{item.name}' cannot be computed before the first instant"
            self._program.report.error(item.location, message, "write out the result, or let the host give it")
        if item.type is not None and _is_sized(resolved := self._interface.find("type", item.type)):
            plain = replace(plain, description=": ".join(filter(None, [str(resolved), item.description])))
        self._bind("variable" if kind == "constant" else "signal", item)
        return plain

    def _atom(self, value: s.Expression, type_name: str, env: NameSpace, constant: str) -> s.Name | s.Value:
        """The value of a constant, as a literal or the name of another."""
        writer, expr = ExpressionWriter(self, value.location), self._typed(value, env, type_name)
        is_name = isinstance(value, s.Name) and not value.qualifier
        text = ((not is_name and writer.folded(expr)) or writer.term(expr)).text
        if isinstance(text, (s.Name, s.Value)) and not writer.temporaries:
            return text
        message = f"in Esterel v5 the value of constant '{constant}' must be a literal or another constant"
        self._program.report.error(value.location, message, "write out the result, or let the host give it")
        return s.Name(constant)

    def _declaration(self, kind: str, item: s.Declaration, env: NameSpace, writer: ExpressionWriter) -> s.Declaration:
        if item.type is None:
            return item
        resolved, type_name = env.find("type", item.type), self._plain_type(item.type)
        # The short forms of the arithmetic rely on a value being within its type.
        is_own = kind in ("signal", "var") or (self._is_main and kind in ("input", "output", "inputoutput"))
        needs_zero = is_own and (_is_sized(resolved) or (self._zeros and kind != "inputoutput"))
        value = None
        if item.value is not None:
            value = writer.term(self._typed(item.value, env, resolved)).text
        elif needs_zero and not is_host_type(resolved):
            value = writer.literal(zero_of(resolved), resolved).text
        combine = item.combine and self._combiner(item, type_name, env)
        return replace(item, type=type_name, value=value, combine=combine)

    def _combiner(self, item: s.Declaration, type_name: str, env: NameSpace) -> str | None:
        signal = make_signal(replace(item, value=None), env, self._ignored)
        operator, resolved = signal.combine, signal.type
        if not isinstance(operator, str) or resolved is None or not (_is_sized(resolved) or operator == item.combine):
            return item.combine
        is_extremum = operator in V5_COMBINER_PREFIXES
        if is_extremum and resolved != UINT32:
            return self.function(v5_functions.extremum(operator, type_name), item.location)
        if is_extremum or (_is_sized(resolved) and resolved != UINT32):
            return self.function(v5_functions.operation(operator, resolved), item.location)
        return operator

    def _typed(self, expression: s.Expression, env: NameSpace, type_name: str) -> Expr:
        report = Report()
        expr = data_expression(expression, env, report, type_name)
        report.raise_errors()
        return expr

    # Statements

    def _statement(self, statement: s.Statement, env: NameSpace) -> s.Statement:
        match statement:
            case s.Emit():
                return statement if statement.value is None else self._emit(statement, statement.value, env)
            case s.Pause() | s.Nothing() | s.Halt() | s.GotoPause() | s.Catch():
                return statement
            case s.Sequence() | s.Section() | s.Present() | s.Parallel() | s.Suspend():
                return self._with_plain_parts(statement, env)
            case s.Exit():
                return statement if statement.value is None else self._exit(statement, statement.value, env)
            case s.Assign():
                writer, type_name = self._writer(statement), env.find("variable", statement.variable).type
                value = self._typed(statement.value, env, type_name)
                return writer.around(writer.stored(value, lambda text: replace(statement, value=text)))
            case s.If():
                return self._if(statement, env)
            case s.Await() | s.Abort():
                writer, plain = self._writer(statement), self._with_plain_parts(statement, env)
                cases = [replace(case, delay=self._delay(case.delay, env, writer)) for case in plain.cases]
                return writer.around(replace(plain, cases=cases))
            case s.Loop() | s.Every():
                return self._loop(self._with_plain_parts(statement, env), env)
            case s.Repeat():
                writer = self._writer(statement)
                count = writer.term(self._typed(statement.count, env, INTEGER)).text
                return writer.around(replace(statement, count=count, body=self._statement(statement.body, env)))
            case s.Local():
                return self._local(statement, env)
            case s.Trap():
                return self._trap(statement, env)
            case s.Call():
                writer = self._writer(statement)
                return writer.around(self._call(statement, "procedure", env, writer))
            case s.Exec():
                writer, tasks = self._writer(statement), self._with_plain_parts(statement, env)
                calls = [replace(case, call=self._call(case.call, "task", env, writer)) for case in tasks.cases]
                return writer.around(replace(tasks, cases=calls))
            case s.Run():
                return self._run(statement, env)
            case _:
                assert_never(statement)

    def _writer(self, statement: s.SyntaxNode) -> ExpressionWriter:
        return ExpressionWriter(self, statement.location)

    def _with_plain_parts(self, statement: _Statement, env: NameSpace) -> _Statement:
        parts = [self._statement(part, env) for part in substatements(statement)]
        return cast(_Statement, with_parts(statement, parts))

    def _emit(self, emit: s.Emit, value: s.Expression, env: NameSpace) -> s.Statement:
        writer, expr = self._writer(emit), self._typed(value, env, env.find("signal", emit.signal).type)
        once = writer.around(writer.stored(expr, lambda text: replace(emit, value=text, kind="emit")))
        if isinstance(once, s.Emit):
            return replace(once, kind=emit.kind)
        again = s.Loop(sequence([once, s.Pause(location=emit.location)]), location=emit.location)
        return once if emit.kind == "emit" else again

    def _exit(self, leave: s.Exit, value: s.Expression, env: NameSpace) -> s.Statement:
        type_name, is_handled = env.find("trap", leave.trap)
        writer = self._writer(leave)
        text = writer.term(self._typed(value, env, type_name)).text
        if writer.temporaries and not is_handled:  # the value is never computed, so it cannot fail or wait
            writer = self._writer(leave)
            text = writer.temporary(type_name)
        return writer.around(replace(leave, value=text))

    def _if(self, test: s.If, env: NameSpace) -> s.Statement:
        """The steps of a condition run only once the earlier conditions have failed."""
        rest = test.otherwise and self._statement(test.otherwise, env)
        branches: list[s.Branch] = []
        for rank, branch in reversed(list(enumerate(test.branches))):
            writer = ExpressionWriter(self, branch.location if branch.location.line else test.location)
            condition = writer.term(self._typed(branch.condition, env, BOOLEAN)).text
            branches.append(
                replace(branch, condition=condition, body=branch.body and self._statement(branch.body, env))
            )
            if writer.temporaries or not rank:
                otherwise = rest or (None if any(each.body for each in branches) else s.Nothing())
                rest, branches = writer.around(s.If(branches[::-1], otherwise, location=test.location)), []
        return rest or test

    def _delay(self, delay: s.Delay, env: NameSpace, writer: ExpressionWriter) -> s.Delay:
        if delay.count is None:
            return delay
        return replace(delay, count=writer.term(self._typed(delay.count, env, INTEGER)).text)

    def _loop(self, loop: s.Loop | s.Every, env: NameSpace) -> s.Statement:
        """A count that needs steps needs them at each restart, so the loop is then written with `abort`."""
        written, at = loop.each if isinstance(loop, s.Loop) else loop.delay, loop.location
        if written is None:
            return loop
        writer = self._writer(loop)
        delay = self._delay(written, env, writer)
        if not writer.temporaries:
            return replace(loop, each=delay) if isinstance(loop, s.Loop) else replace(loop, delay=delay)
        cases = [s.Case(delay, location=at)]
        rounds = s.Loop(
            writer.around(s.Abort(sequence([loop.body, s.Halt(location=at)]), cases, location=at)), location=at
        )
        return rounds if isinstance(loop, s.Loop) else sequence([writer.around(s.Await(cases, location=at)), rounds])

    def _call(self, call: s.Call, space: Space, env: NameSpace, writer: ExpressionWriter) -> s.Call:
        pairs = zip(call.arguments, env.find(space, call.procedure).parameters, strict=True)
        return replace(call, arguments=[writer.term(self._typed(given, env, of)).text for given, of in pairs])

    def _local(self, local: s.Local, env: NameSpace) -> s.Statement:
        writer, inner = self._writer(local), env.child()
        declarations = [self._declaration(local.kind, item, env, writer) for item in local.declarations]
        for item in local.declarations:
            bare = s.Declaration(item.name, item.type)
            inner.declare(
                (make_variable if local.kind == "var" else make_signal)(bare, env, self._ignored), self._ignored
            )
        return writer.around(replace(local, declarations=declarations, body=self._statement(local.body, inner)))

    def _trap(self, trap: s.Trap, env: NameSpace) -> s.Statement:
        if not any(item.type for item in trap.traps):
            return self._with_plain_parts(trap, env)
        writer, inner, after = self._writer(trap), env.child(), env.child()
        traps = [self._declaration("trap", item, env, writer) for item in trap.traps]
        if writer.temporaries and not trap.handlers:  # the initial values are never computed
            writer, traps = self._writer(trap), [replace(item, value=None) for item in traps]
        for item in trap.traps:
            type_name = item.type and env.find("type", item.type)
            inner.bind("trap", item.name, (type_name, bool(trap.handlers)), item.location, self._ignored)
            value = Signal(item.name, type_name, role=TRAP_VALUE)
            after.bind("trap value", item.name, value, item.location, self._ignored)
        parts = [self._statement(part, after if rank else inner) for rank, part in enumerate(substatements(trap))]
        return writer.around(with_parts(replace(trap, traps=traps), parts))

    def _run(self, run: s.Run, env: NameSpace) -> s.Statement:
        module = self._program.modules[run.module]
        actual = ModuleInstance(run, env, self._interface, HostObjects(Interface("")), self._ignored).bind(module)
        renamings = []
        for renaming in run.renamings:
            given, formal = renaming.actual, renaming.formal
            if renaming.kind == "constant":
                given = self._atom(given, actual.find("variable", formal).type, env, formal)
            elif renaming.kind == "type" and isinstance(given, s.Name):
                if _is_sized(actual.find("type", formal)):
                    continue
                given = s.Name(self._plain_type(given.text))
            elif renaming.kind == "function" and _is_written_out(actual.find("function", formal)):
                continue
            renamings.append(replace(renaming, actual=given))
        name = self._program.name_of(_ModuleInstance(self._program, module, actual).module())
        return replace(run, module=name, renamings=renamings)
