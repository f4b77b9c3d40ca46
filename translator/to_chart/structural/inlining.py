"""Inlining: a statement of the main module as one that needs no other module, and has less to say.

In the result:

- each `run` is a Section, whose comment is the name of the instance;
- no signal or variable hides another, and all traps and labels have different names;
- a trap has no value, and a handler names one trap or several with `or`, of which only one is exited at a time;
- a signal's initial value is a constant expression, and an `exec` has no statements inside but exits.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar, assert_never

from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.lexer import KEYWORDS, UNRESERVED_KEYWORDS
from syncharts.translator.esterel.trees import sequence, statements_in
from syncharts.translator.support.names import Namer
from syncharts.translator.to_chart.structural.expression_trees import names_in, parts_of, truth
from syncharts.translator.to_chart.structural.module_linking import Instance, Linker, SignalName, declared_locals

_Meaning = TypeVar("_Meaning")


class _TrapMeaning(NamedTuple):
    """An exit emits the `signal`, if there is one, and exits the `target`."""

    target: str
    signal: SignalName | None = None


@dataclass(slots=True)
class _Scope:
    names: Instance
    traps: dict[str, _TrapMeaning] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)


def inlined(statement: s.Statement, linker: Linker, outer_traps: list[str]) -> s.Statement:
    """The statement, as the docstring of this module says. The outer traps keep their names."""
    inliner = _Inliner(statement, linker, outer_traps)
    return inliner.statement(statement, _Scope(linker.main))


@contextmanager
def _bound(table: dict[str, _Meaning], meanings: Mapping[str, _Meaning]) -> Iterator[None]:
    hidden = {name: table[name] for name in meanings if name in table}
    table.update(meanings)
    yield
    for name in meanings:
        del table[name]
    table.update(hidden)


class _Inliner:
    def __init__(self, statement: s.Statement, linker: Linker, outer_traps: list[str]) -> None:
        self._linker = linker
        self._traps = Namer([*KEYWORDS, *UNRESERVED_KEYWORDS, *outer_traps])
        self._labels = Namer(KEYWORDS)
        # If this is only a part of the main module, any local of the rest may be visible.
        self._own = Counter(declared_locals(statement))
        self._visible: dict[str, None] = {}

    def statement(self, statement: s.Statement, scope: _Scope) -> s.Statement:
        linker, names = self._linker, scope.names
        match statement:
            case s.Emit():
                return self._emit(statement, linker.signal(statement.signal, names), scope)
            case s.Sequence():
                return sequence([self.statement(part, scope) for part in statement.statements])
            case s.Nothing() | s.Halt():
                return replace(statement)
            case s.Pause():
                return replace(statement, label=statement.label and self._label(statement.label, scope))
            case s.GotoPause():
                return replace(statement, label=self._label(statement.label, scope))
            case s.Assign():
                variable = names.variables.get(statement.variable, statement.variable)
                return replace(statement, variable=variable, value=linker.data(statement.value, names))
            case s.Call():
                return self._call(statement, "procedure", names)
            case s.Parallel():
                return replace(statement, branches=[self.statement(branch, scope) for branch in statement.branches])
            case s.Present() | s.If():
                link = linker.event if isinstance(statement, s.Present) else linker.data
                branches = [s.Branch(link(b.condition, names), self._part(b.body, scope)) for b in statement.branches]
                return replace(statement, branches=branches, otherwise=self._part(statement.otherwise, scope))
            case s.Loop():
                each = statement.each and self._delay(statement.each, names)
                return replace(statement, body=self.statement(statement.body, scope), each=each)
            case s.Every() | s.Suspend():
                delay = self._delay(statement.delay, names)
                return replace(statement, body=self.statement(statement.body, scope), delay=delay)
            case s.Repeat():
                count = linker.data(statement.count, names)
                return replace(statement, body=self.statement(statement.body, scope), count=count)
            case s.Await():
                return replace(statement, cases=self._cases(statement.cases, scope))
            case s.Abort():
                body = self.statement(statement.body, scope)
                return replace(statement, body=body, cases=self._cases(statement.cases, scope))
            case s.Trap():
                return self._handled_trap(statement, scope) if statement.handlers else self._trap(statement, scope)
            case s.Exit():
                trap = scope.traps.get(statement.trap) or _TrapMeaning(statement.trap)
                leaving = s.Exit(trap.target, location=statement.location)
                emission = s.Emit("", statement.value, location=statement.location)
                return sequence([self._emit(emission, trap.signal, scope), leaving]) if trap.signal else leaving
            case s.Catch():
                return replace(statement, trap=(scope.traps.get(statement.trap) or _TrapMeaning(statement.trap)).target)
            case s.Exec():
                return self._exec(statement, scope)
            case s.Local():
                return self._variables(statement, scope) if statement.kind == "var" else self._signals(statement, scope)
            case s.Run():
                body = self.statement(linker.modules[statement.module].body, _Scope(linker.instance(statement, names)))
                return s.Section(body, statement.instance or statement.module, location=statement.location)
            case s.Section():
                return self.statement(statement.body, scope)
            case _:
                assert_never(statement)

    def _part(self, statement: s.Statement | None, scope: _Scope) -> s.Statement | None:
        return statement and self.statement(statement, scope)

    def _label(self, label: str, scope: _Scope) -> str:
        if label not in scope.labels:
            scope.labels[label] = self._labels.fresh(label if label.isidentifier() else f"L{label}")
        return scope.labels[label]

    def _emit(self, emit: s.Emit, signal: SignalName, scope: _Scope) -> s.Statement:
        own = replace(emit, signal=signal.name, value=emit.value and self._linker.data(emit.value, scope.names))
        if not signal.is_set:
            return own
        flag = replace(emit, signal=signal.is_set, value=truth(value=True))
        if emit.kind == "sustain":
            return s.Loop(sequence([replace(own, kind="emit"), replace(flag, kind="emit"), s.Pause()]))
        return sequence([own, flag])

    def _call(self, call: s.Call, kind: str, names: Instance) -> s.Call:
        references = [s.Name(names.variables.get(given.text, given.text)) for given in call.references]
        arguments = [self._linker.data(argument, names) for argument in call.arguments]
        procedure = names.globals.get((kind, call.procedure), call.procedure)
        return s.Call(procedure, references, arguments, location=call.location)

    def _delay(self, delay: s.Delay, names: Instance) -> s.Delay:
        count = delay.count and self._linker.data(delay.count, names)
        return replace(delay, event=self._linker.event(delay.event, names), count=count)

    def _cases(self, cases: list[s.Case], scope: _Scope) -> list[s.Case]:
        return [s.Case(self._delay(case.delay, scope.names), self._part(case.body, scope)) for case in cases]

    def _exec(self, statement: s.Exec, scope: _Scope) -> s.Statement:
        """exec case T return R do p ... end => trap Returned in exec case T return R do exit Returned ... handle ..."""
        cases = [
            s.ExecCase(self._call(case.call, "task", scope.names), self._linker.signal(case.signal, scope.names).name)
            for case in statement.cases
        ]
        bare, bodies = replace(statement, cases=cases), [self._part(case.body, scope) for case in statement.cases]
        if len(cases) == 1 or not any(bodies):
            return sequence([bare, *filter(None, bodies)])
        trap = s.Trap([], bare)
        for case, body in zip(cases, bodies, strict=True):
            if body:
                trap.traps.append(s.Declaration(name := self._traps.fresh(f"Got{case.signal}")))
                trap.handlers.append(s.Branch(s.Name(name), body))
                case.body = s.Exit(name)
        return trap

    # Declarations

    def _local(self, item: s.Declaration, scope: _Scope, *, is_new: bool = False) -> s.Declaration:
        """The declaration under a name that hides nothing. A name that `is_new` among the locals is always fresh."""
        linker = self._linker
        is_outer = linker.main_locals[item.name] > self._own[item.name]
        clashes = is_new or item.name in self._visible or item.name in linker.global_names or is_outer
        return replace(
            linker.declaration(item, scope.names), name=linker.names.fresh(item.name) if clashes else item.name
        )

    def _variables(self, local: s.Local, scope: _Scope) -> s.Statement:
        declared = {item.name: self._local(item, scope) for item in local.declarations}
        meanings = {name: item.name for name, item in declared.items()}
        with _bound(scope.names.variables, meanings), _bound(self._visible, dict.fromkeys(meanings.values())):
            return replace(local, declarations=[*declared.values()], body=self.statement(local.body, scope))

    def _signals(self, local: s.Local, scope: _Scope) -> s.Statement:
        def body(meanings: dict[str, SignalName]) -> s.Statement:
            with _bound(scope.names.signals, meanings):
                return self.statement(local.body, scope)

        return self._signal_scope({item.name: self._local(item, scope) for item in local.declarations}, body)

    def _signal_scope(
        self, declared: dict[str, s.Declaration], body: Callable[[dict[str, SignalName]], s.Statement]
    ) -> s.Statement:
        """Declares linked signals, given by their old names, around a `body` that is made from their meanings."""
        fresh, signals, variables, meanings = self._linker.names.fresh, [*declared.values()], [], {}
        for name, item in declared.items():
            meanings[name] = SignalName(item.name)
            if item.value and not self._linker.is_constant(item.value):
                first, is_set = fresh(f"{item.name}_first"), fresh(f"{item.name}_set")
                variables.append(s.Declaration(first, item.type, item.value))
                signals.append(s.Declaration(is_set, BOOLEAN, combine="or"))
                item.value, meanings[name] = None, SignalName(item.name, first, is_set)
        with _bound(self._visible, dict.fromkeys(item.name for item in signals)):
            statement = body(meanings)
        statement = s.Local("signal", signals, statement, location=statement.location) if signals else statement
        return s.Local("var", variables, statement, location=statement.location) if variables else statement

    # Traps

    def _trap(self, trap: s.Trap, scope: _Scope) -> s.Statement:
        """Without a handler, nothing can read a trap's value."""
        meanings = {item.name: _TrapMeaning(self._traps.fresh(item.name)) for item in trap.traps}
        with _bound(scope.traps, meanings):
            body = self.statement(trap.body, scope)
        return s.Trap([s.Declaration(meaning.target) for meaning in meanings.values()], body, location=trap.location)

    def _handled_trap(self, trap: s.Trap, scope: _Scope) -> s.Statement:
        """As in kernel/traps.py: an exit leads straight to its handler, or else a signal records it."""
        is_direct = _leads_to_one_handler(trap)
        tested = {name for handler in trap.handlers for name in names_in(handler.condition)}
        recorded = [item for item in trap.traps if item.type or (not is_direct and item.name in tested)]
        first = self._traps.fresh(trap.traps[0].name)
        targets = {item.name: self._traps.fresh(item.name) if is_direct else first for item in trap.traps[1:]}
        targets = {trap.traps[0].name: first} | targets

        def handled(signals: dict[str, SignalName]) -> s.Statement:
            meanings = {name: _TrapMeaning(target, signals.get(name)) for name, target in targets.items()}
            with _bound(scope.traps, meanings):
                body = self.statement(trap.body, scope)
            tested_as = {name: SignalName(target) for name, target in targets.items()} if is_direct else signals
            with _bound(scope.names.trap_values, signals):
                handlers = [
                    s.Branch(
                        self._linker.event(one.condition, Instance(signals=tested_as)), self._part(one.body, scope)
                    )
                    for one in trap.handlers
                ]
            if not is_direct:
                tests: list[s.Statement] = [s.Present([handler]) for handler in handlers]
                handlers = [s.Branch(s.Name(first), s.Parallel(tests) if tests[1:] else tests[0])]
            traps = [s.Declaration(target) for target in dict.fromkeys(targets.values())]
            return s.Trap(traps, body, handlers, location=trap.location)

        return self._signal_scope({item.name: self._local(item, scope, is_new=True) for item in recorded}, handled)


def _leads_to_one_handler(trap: s.Trap) -> bool:
    """Whether no two of the traps are exited in one instant, and each is named by at most one plain handler."""
    parts = [part for handler in trap.handlers for part in parts_of(handler.condition)]
    names = [part.text for part in parts if isinstance(part, s.Name)]
    if len(set(names)) < len(names) or any(isinstance(part, s.Operation) and part.operator != "or" for part in parts):
        return False
    return len(trap.traps) == 1 or not any(
        isinstance(part, s.Parallel) or (isinstance(part, s.Trap) and len(part.handlers) > 1)
        for part in statements_in(trap.body)
    )
