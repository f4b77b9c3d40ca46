"""Unparsing: from the kernel back to a syntax tree, for `translate --dialect kernel` and the rewritings.

The result is one module of primitive statements, which expands to a program that behaves the same. The interface and
the host's objects keep their names. Every local name is made unique at its declaration, so a signal or a variable that
a rewriting declares twice becomes two. A predefined type or function whose name one of the modules has taken for its
own is written with PREDEFINED_PREFIX.

Watchers are expanded first. One that preemption.py cannot expand is written as the `abort`, `repeat` or `emit next`
that it came from; for that, this module recognises the patterns that derived.py and counters.py make.
"""

from __future__ import annotations

from itertools import groupby
from typing import Literal, assert_never

from syncharts.translator.data import expressions as e
from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.data_types import INTEGER, DeclaredType, members_of, predefined_type
from syncharts.translator.data.objects import Constant, Enumeration, Function, Interface, Procedure, Signal, Variable
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.declarations import V5_COMBINER_PREFIXES
from syncharts.translator.esterel.name_spaces import PREDEFINED_PREFIX
from syncharts.translator.esterel.spelling import spell, spell_event
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.kernel import statements as k
from syncharts.translator.kernel.editing import BareScope, is_nothing, parts_of
from syncharts.translator.kernel.preemption import CountedLoop, can_exit, expand_watchers, signal_tests
from syncharts.translator.support.names import Namer


def unparse(program: k.Program) -> s.Module:
    interface, body = program.interface, expand_watchers(program.body)
    unparser = _Unparser(interface, body)
    statement = unparser.statement(body)  # first, since it may need a function that the interface then declares
    declarations = unparser.interface(interface)
    return s.Module(
        interface.name, declarations, statement, interface.description, interface.period, location=interface.location
    )


def unparse_interface(interface: Interface) -> list[s.Declarations]:
    """The declarations at the head of a module with this interface."""
    return _Unparser(interface, k.Sequence([])).interface(interface)


def unparse_statement(statement: k.Statement, renamed: dict[object, str], data: Namer, labels: Namer) -> s.Statement:
    """Unparses a statement that becomes part of a larger module, such as a state's body.

    That module's namers `data` and `labels` name what the statement declares. `renamed` has the names of the outer
    objects that are not known by their own.
    """
    body = expand_watchers(statement)
    namers = {Signal: data, Variable: data, k.TrapName: Namer(), k.Label: labels}
    unparser = _Unparser(Interface(""), body, namers)
    unparser.names.update(renamed)
    return unparser.statement(body)


class _Unparser:
    def __init__(self, interface: Interface, body: k.Statement, namers: dict[type, Namer] | None = None) -> None:
        self.namers = namers or {
            Signal: Namer(["tick", *(signal.name for signal in interface.signals)]),
            Variable: Namer(["tick", *(constant.name for constant in interface.constants)]),
            k.TrapName: Namer(),
            k.Label: Namer(),
        }
        self.declared_types = {*map(str, interface.types), *[str(enum.type) for enum in interface.enums]}
        self.functions = {
            f.name: s.Signature(f.name, [*map(self._type, f.parameters)], [], self._type(f.result), location=f.location)
            for f in interface.functions
        }
        self.names: dict[object, str] = {}
        self.used: set[object] = set()
        self.delayed: dict[Signal, Signal] = {}  # for the helper of each `emit next`, the signal that it delays
        self.starts: dict[Variable, e.Expr] = {}  # for a counter that is started by an assignment, its first value
        for statement in k.walk(body):
            self._collect(statement)

    def _collect(self, statement: k.Statement) -> None:
        """Records what must be known before the statement is reached: labels, starts of counts, and `emit next`."""
        match statement:
            case k.Sequence() | Emit() | k.Choice() | k.Exit() | k.Pause() | k.Trap():
                pass
            case k.GotoPause():
                if statement.label not in self.names:
                    self._declare(statement.label, statement.label.name or "L")
            case Assign():
                if isinstance(statement.value, e.Literal):
                    self.starts[statement.variable] = statement.value
            case k.Watch():
                for relay in () if can_exit(statement) else signal_tests(statement.watcher):
                    assert isinstance(relay.condition, e.Pre) and isinstance(relay.body, Emit)
                    self.delayed[relay.condition.signal] = relay.body.signal
            case k.Loop() | k.Parallel() | k.Scope() | k.Suspend() | k.WeakWatch() | k.Catch() | k.Exec() | Call():
                pass
            case _:
                assert_never(statement)

    def _declare(self, declared: Signal | Variable | k.TrapName | k.Label, wanted: str) -> str:
        name = self.names[declared] = self.namers[type(declared)].fresh(wanted)
        return name

    def _name(self, named: Signal | Variable | Constant | Function) -> str:
        self.used.add(named)
        return self.names.get(named, named.name)

    def _data(self, expr: e.Expr | None) -> s.Expression | None:
        return None if expr is None else self._spell(expr)

    def _spell(self, expr: e.Expr) -> s.Expression:
        spelled = spell(expr, self._name)
        parts = [spelled] if self.functions or self.declared_types else []
        for part in parts:
            if isinstance(part, s.Operation):
                parts += part.operands
            elif isinstance(part, s.Apply):
                parts += part.arguments
                while part.predefined and (part.function in self.functions or part.function in self.declared_types):
                    part.function = PREDEFINED_PREFIX + part.function
        return spelled

    def _type(self, type_name: str) -> str:
        is_predefined = not isinstance(type_name, DeclaredType) and predefined_type(type_name) == type_name
        while is_predefined and type_name in self.declared_types:
            type_name = PREDEFINED_PREFIX + type_name
        return type_name

    # Declarations

    def interface(self, interface: Interface) -> list[s.Declarations]:
        ports = []
        for direction, signals in groupby(interface.signals, key=lambda signal: signal.direction):
            assert direction != "local"
            ports.append(s.Declarations(direction, [self._declaration(signal, signal.initial) for signal in signals]))
        groups = [
            s.Declarations("type", [*map(_enum, interface.enums), *[s.Declaration(str(t)) for t in interface.types]]),
            s.Declarations("function", [*self.functions.values()]),
            s.Declarations("constant", [self._constant(constant) for constant in interface.constants]),
            s.Declarations("procedure", [self._signature(procedure) for procedure in interface.procedures]),
            s.Declarations("task", [self._signature(task) for task in interface.tasks]),
            *ports,
        ]
        relations = [s.Relation(r.kind, [s.Name(signal.name) for signal in r.signals]) for r in interface.relations]
        return [group for group in [*groups, s.Declarations("relation", [*relations])] if group.items]

    def _signature(self, procedure: Procedure) -> s.Signature:
        parameters, references = ([*map(self._type, types)] for types in (procedure.parameters, procedure.references))
        return s.Signature(procedure.name, parameters, references, location=procedure.location)

    def _constant(self, constant: Constant) -> s.Declaration:
        value = self._data(constant.value)
        return s.Declaration(
            constant.name, self._type(constant.type), value, None, constant.description, location=constant.location
        )

    def _declaration(self, item: Signal | Variable, initial: e.Expr | None) -> s.Declaration:
        combine = item.combine if isinstance(item, Signal) else None
        combiner = combine.name if isinstance(combine, Function) else combine
        if isinstance(combine, str) and combine in V5_COMBINER_PREFIXES and combine in self.functions:
            # Another module's function called min or max would hide the predefined one.
            assert item.type is not None
            combiner = V5_COMBINER_PREFIXES[combine] + item.type
            of = self._type(item.type)
            self.functions.setdefault(combiner, s.Signature(combiner, [of, of], result=of))
        return s.Declaration(
            self._name(item),
            item.type and self._type(item.type),
            self._data(initial),
            combiner,
            item.description,
            shared=isinstance(item, Variable) and item.shared,
            location=item.location,
        )

    # Statements

    def statement(self, statement: k.Statement) -> s.Statement:
        match statement:
            case Emit():
                return self.emit(statement)
            case k.Sequence():
                return self.sequence(statement)
            case k.Choice():
                return self.choice(statement)
            case k.Exit():
                return self.exit(statement)
            case k.GotoPause():
                return self.gotopause(statement)
            case k.Pause():
                return self.pause(statement)
            case k.Catch():
                return self.catch(statement)
            case Assign():
                return self.assign(statement)
            case k.Trap():
                return self.trap(statement)
            case CountedLoop():
                return self.repeat(statement)
            case k.Loop():
                return self.loop(statement)
            case k.Parallel():
                return self.parallel(statement)
            case k.Scope():
                return self.scope(statement)
            case k.Suspend():
                return self.suspend(statement)
            case Call():
                return self.call(statement)
            case k.Exec():
                return self.exec(statement)
            case k.Watch():
                return self.watch(statement)
            case k.WeakWatch():
                return self.weak_watch(statement)
            case _:
                assert_never(statement)

    def _optional(self, statement: k.Statement) -> s.Statement | None:
        return None if is_nothing(statement) else self.statement(statement)

    def emit(self, emit: Emit) -> s.Statement:
        if emit.signal in self.delayed:
            return s.Emit(self._name(self.delayed[emit.signal]), self._data(emit.value), "next", location=emit.location)
        return s.Emit(self._name(emit.signal), self._data(emit.value), location=emit.location)

    def assign(self, assign: Assign) -> s.Statement:
        return s.Assign(self._name(assign.variable), self._spell(assign.value), location=assign.location)

    def call(self, call: Call) -> s.Call:
        references = [s.Name(self._name(variable)) for variable in call.references]
        arguments = [self._spell(argument) for argument in call.arguments]
        return s.Call(call.procedure.name, references, arguments, location=call.location)

    def pause(self, pause: k.Pause) -> s.Statement:
        label = pause.label
        if label.name is not None and label not in self.names:
            self._declare(label, label.name)
        return s.Pause(self.names.get(label), location=label.location)

    def gotopause(self, jump: k.GotoPause) -> s.Statement:
        return s.GotoPause(self.names[jump.label], location=jump.location)

    def sequence(self, statement: k.Sequence) -> s.Statement:
        return sequence([self.statement(inner) for inner in statement.statements if not is_nothing(inner)])

    def parallel(self, parallel: k.Parallel) -> s.Statement:
        branches = [self.statement(branch) for branch in parallel.branches]
        return s.Parallel(branches, location=parallel.location) if len(branches) > 1 else sequence(branches)

    def choice(self, choice: k.Choice) -> s.Statement:
        """A run of tests of one kind is one statement, so that a long list does not become deep nesting."""
        runs = [
            (on_data, [self._branch(t) for t in run]) for on_data, run in groupby(choice.tests, lambda t: t.on_data)
        ]
        rest = self._optional(choice.otherwise)
        for on_data, branches in reversed(runs):
            rest = (s.If if on_data else s.Present)(branches, rest, location=branches[0].location)
        return rest or s.Nothing()

    def _branch(self, test: k.Test) -> s.Branch:
        condition = self._spell(test.condition) if test.on_data else spell_event(test.condition, self._name)
        return s.Branch(condition, self._optional(test.body), location=test.location)

    def loop(self, loop: k.Loop) -> s.Statement:
        return s.Loop(self.statement(loop.body), location=loop.location)

    def trap(self, trap: k.Trap) -> s.Statement:
        traps = [s.Declaration(self._declare(name, name.name), location=name.location) for name in trap.names]
        body = self.statement(trap.body)
        return s.Trap(traps, body, location=traps[0].location) if traps else body

    def exit(self, leave: k.Exit) -> s.Statement:
        return s.Exit(self.names[leave.trap], location=leave.location)

    def catch(self, catch: k.Catch) -> s.Statement:
        return s.Catch(self.names[catch.trap], location=catch.location)

    def suspend(self, suspend: k.Suspend) -> s.Statement:
        delay = s.Delay(spell_event(suspend.condition, self._name))
        return s.Suspend(self.statement(suspend.body), delay, suspend.weak, location=suspend.location)

    def scope(self, scope: k.Scope) -> s.Statement:
        """Nested `var` and `signal` statements.

        An initial value sees only the declarations around its own, so one that reads anything opens a new statement.
        """
        items: list[Signal | Variable] = [*scope.variables, *[one for one in scope.signals if one not in self.delayed]]
        for item in items:
            self._declare(item, item.name)
            self.used.discard(item)
        body = self.statement(scope.body)
        declarations: list[s.Declaration] = []
        for item in reversed(items):
            initial = None if isinstance(scope, BareScope) else item.initial
            reads = not isinstance(initial, e.Literal | None)
            if isinstance(item, Signal) or reads or item in self.used:
                kind: Literal["signal", "var"] = "signal" if isinstance(item, Signal) else "var"
                if not (declarations and isinstance(body, s.Local) and body.kind == kind):
                    declarations = []
                    body = s.Local(kind, declarations, body, location=item.location)
                declarations.insert(0, self._declaration(item, initial))
                declarations = [] if reads else declarations
        return body

    def exec(self, statement: k.Exec) -> s.Statement:
        cases = [s.ExecCase(self.call(c.call), self._name(c.signal), self._optional(c.body)) for c in statement.cases]
        return s.Exec(cases, location=statement.label.location)

    # What has no expansion into primitives

    def watch(self, watch: k.Watch) -> s.Statement:
        body = self.statement(watch.body)
        return s.Abort(body, self._cases(watch.watcher, set()), location=watch.location) if can_exit(watch) else body

    def weak_watch(self, watch: k.WeakWatch) -> s.Statement:
        body = inner = self.statement(watch.body)
        if not is_nothing(watch.later):
            immediate = {(test.condition, _trap(test.body)) for test in signal_tests(watch.first)}
            return s.Abort(body, self._cases(watch.later, immediate), weak=True, location=watch.location)
        while isinstance(inner, s.Local):
            inner = inner.body
        assert isinstance(inner, s.Suspend), "only an immediate weak suspension watches just its first instant"
        inner.delay.immediate = True
        return body

    def _cases(self, watcher: k.Statement, immediate: set[tuple[e.Expr, k.TrapName]]) -> list[s.Case]:
        cases = []
        for test in signal_tests(watcher):
            delay = s.Delay(spell_event(test.condition, self._name), location=test.location)
            if isinstance(test.body, k.Choice):
                delay.count = self._count(test.body)
            else:
                delay.immediate = (test.condition, _trap(test.body)) in immediate
            cases.append(s.Case(delay, s.Exit(self.names[_trap(test.body)]), location=test.location))
        return cases

    def repeat(self, loop: CountedLoop) -> s.Statement:
        *body, step = parts_of(loop.body)
        assert isinstance(step, k.Choice)
        rounds = s.Repeat(self._count(step), self.statement(k.Sequence(body)), positive=True, location=loop.location)
        return sequence([rounds, self.statement(step.otherwise)])

    def _count(self, step: k.Choice) -> s.Expression:
        """The count that this step of a counter belongs to.

        A counter goes down to 1, or from a constant to 0. With the steps gone, its variable keeps its first value.
        """
        test = step.tests[0].condition
        assert isinstance(test, e.Binary) and isinstance(test.left, e.Read) and isinstance(test.right, e.Literal)
        first = test.left.variable.initial or self.starts.get(test.left.variable)
        if test.right.value == 0 and isinstance(first, e.Literal):
            return s.Value(int(first.value) + 1, INTEGER)
        return spell(test.left, self._name)


def _trap(case: k.Statement) -> k.TrapName:
    """The trap that a case of an abortion exits."""
    return next(part.trap for part in k.walk(case) if isinstance(part, k.Exit))


def _enum(enum: Enumeration) -> s.Declaration:
    members = tuple([s.Name(member, location=enum.location) for member in members_of(enum.type)])
    return s.Declaration(str(enum.type), description=enum.description, members=members, location=enum.location)
