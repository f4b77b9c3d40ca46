"""Expansion: from a syntax tree to a kernel program.

One walk resolves names, checks types, inlines each `run` (renaming.py) and expands the derived statements (derived.py,
traps.py). It reports errors and goes on. The rules that concern several places at once, on jumps and on shared
variables, are then checked on the kernel, where every form of a statement looks the same. Last, range analysis bounds
the variables. The rule on loops is left to the caller (loop_rule.py).
"""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar, assert_never

from syncharts.translator.data.actions import Emit
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.data.durations import duration_text
from syncharts.translator.data.expressions import Expr, Literal
from syncharts.translator.data.objects import Interface, Signal, Variable
from syncharts.translator.esterel import syntax, type_checking
from syncharts.translator.esterel.declarations import declare_interface, make_signal, make_variable
from syncharts.translator.esterel.name_spaces import Compiling, NameSpace, Space
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.kernel import traps
from syncharts.translator.kernel.building import nothing, sequence
from syncharts.translator.kernel.derived import DelayCase, Deriver, delayed_emissions
from syncharts.translator.kernel.jump_rules import LabelTable, check_jumps
from syncharts.translator.kernel.modules import FindModule, check_instances
from syncharts.translator.kernel.range_analysis import infer_bounds
from syncharts.translator.kernel.renaming import HostObjects, ModuleInstance
from syncharts.translator.kernel.sharing_rule import check_sharing
from syncharts.translator.kernel.statements import Program, Statement
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import Location, Report

_Local = TypeVar("_Local", Signal, Variable)


def expand(main: syntax.Module, find_module: FindModule, report: Report, *, probes: bool = False) -> Program:
    """The kernel program of a main module. With `probes`, it gets `Program.probes`. Raises ModelError."""
    interface = Interface(main.name, main.location, description=main.description, period=main.period)
    compiling = Compiling()
    env = NameSpace(compiling=compiling)
    declare_interface(main.declarations, interface, env, report)
    expander = _Expander(main.body, main.name, interface, compiling, find_module, report, {} if probes else None)
    body = expander.module_body(main.body, env)
    if expander.delayed:
        body = expander.scope([], interface.signals, body)
    if compiling.tick in compiling.under_pre:
        # `pre(tick)` needs a real signal, which is emitted in every instant.
        tick, at = compiling.tick, main.location
        body = kernel.Scope([tick], [], kernel.WeakWatch(Emit(tick, None, at), Emit(tick, None, at), body, at))
    expander.check(body, main.location)
    report.raise_errors()
    return Program(interface, body, dict(sorted((expander.probes or {}).items())))


def expand_statement(
    statement: syntax.Statement,
    env: NameSpace,
    find_module: FindModule,
    report: Report,
    interface: Interface | None = None,
) -> Statement:
    """Expands the body of a chart's state, in which `env` gives the chart's names.

    The host objects of the modules that it runs are added to `interface`. Errors are left in the report; only recursion
    and an expansion past the limits raise ModelError.
    """
    compiling = env.compiling or Compiling()
    expander = _Expander(statement, None, interface or Interface(""), compiling, find_module, report, None)
    body = expander.module_body(statement, NameSpace(env, compiling))
    for signal, early in expander.delayed.items():
        message = f"a state cannot 'emit next' the chart's signal '{signal.name}'"
        report.error(early.location, message, "emit another signal, and test it with pre")
    if compiling.tick in compiling.under_pre:
        report.error(statement.location, "'pre' needs a declared signal in a chart, not 'tick'")
    expander.has_variables = True
    expander.check(body, statement.location)
    return body


def _bind_locals(
    objects: list[_Local], space: Space, local: syntax.Local, env: NameSpace, report: Report
) -> list[_Local]:
    """Binds the objects of a local declaration, and returns those whose names were free.

    Each is bound to its name in the text, which for a chart's renamed local is not the name in messages.
    """
    return [
        declared
        for declared, item in zip(objects, local.declarations, strict=True)
        if env.bind(space, item.name, declared, item.location, report)
    ]


def _check_nesting(body: Statement, at: Location, report: Report) -> None:
    level = [body]
    for _ in range(limits.KERNEL_NESTING):
        level = [part for statement in level for part in kernel.children(statement)]
        if not level:
            return
    message = f"expanded to primitive statements, this is nested more than {limits.KERNEL_NESTING:,} deep"
    report.error(at, message, "counts, handlers and case lists each add levels")
    report.raise_errors()


class _Expander:
    def __init__(
        self,
        root: syntax.Statement,
        name: str | None,
        interface: Interface,
        compiling: Compiling,
        find_module: FindModule,
        report: Report,
        probes: dict[int, Signal] | None,
    ) -> None:
        self.probes = probes
        self.has_variables = False
        self.delayed: dict[Signal, Signal] = {}  # for each target of an `emit next`, the signal emitted in its place
        self._unmeasured: tuple[syntax.Statement, str | None] | None = (root, name)
        self._compiling = compiling
        self._find_module = find_module
        self._report = report
        self._host = HostObjects(interface)
        self._derive = Deriver()
        self._modules: list[tuple[NameSpace, LabelTable]] = []
        self._returns: dict[Signal, Location] = {}
        self._jumps = 0
        self._period = (interface.period, interface.name) if interface.period else None  # and who states it

    def module_body(self, body: syntax.Statement, env: NameSpace) -> Statement:
        self._modules.append((env, LabelTable(self._report)))
        expanded = self.statement(body, env)
        self._modules.pop()[1].report_missing()
        return expanded

    def check(self, body: Statement, at: Location) -> None:
        _check_nesting(body, at, self._report)
        if self._jumps:
            check_jumps(body, self._compiling.under_pre, self._derive.counters.scopes, self._report)
        if self.has_variables:
            check_sharing(body, self._report)
        if self.has_variables or self._derive.counters.scopes:
            infer_bounds(body)

    def statement(self, statement: syntax.Statement | None, env: NameSpace) -> Statement:
        if statement is None:
            return nothing()
        match statement:
            case syntax.Emit():
                return self._emit(statement, env)
            case syntax.Sequence():
                return sequence([self.statement(part, env) for part in statement.statements])
            case syntax.Section():
                return self._section(statement, env)
            case syntax.Present() | syntax.If():
                return self._choice(statement, env)
            case syntax.GotoPause():
                return self._goto(statement)
            case syntax.Exit():
                return traps.expand_exit(statement, env, self._report)
            case syntax.Pause():
                return self._pause(statement)
            case syntax.Catch():
                self._jumps += 1
                return traps.expand_catch(statement, env, self._report)
            case syntax.Assign() | syntax.Call():
                return type_checking.effect(statement, env, self._report) or nothing()
            case syntax.Await():
                return self._await(statement, env)
            case syntax.Loop():
                return self._loop(statement, env)
            case syntax.Trap():
                return traps.expand_trap(statement, env, self.statement, self._report)
            case syntax.Parallel():
                return kernel.Parallel([self.statement(part, env) for part in statement.branches], statement.location)
            case syntax.Abort():
                return self._abort(statement, env)
            case syntax.Local():
                return self._local(statement, env)
            case syntax.Nothing():
                return nothing()
            case syntax.Halt():
                return self._derive.halt(statement.location)
            case syntax.Every():
                return self._every(statement, env)
            case syntax.Repeat():
                return self._repeat(statement, env)
            case syntax.Suspend():
                return self._suspend(statement, env)
            case syntax.Exec():
                return self._exec(statement, env)
            case syntax.Run():
                return self._run(statement, env)
            case _:
                assert_never(statement)

    def _loop_body(self, statement: syntax.Statement, env: NameSpace) -> tuple[Statement, bool]:
        """The expansion, and whether it is instantaneous because it has no pause, gotopause or catch at all."""
        before = self._derive.labels + self._jumps
        expanded = self.statement(statement, env)
        return expanded, self._derive.labels + self._jumps == before

    def _pause(self, statement: syntax.Pause) -> Statement:
        label = self._derive.label(statement.location)
        return kernel.Pause(label if statement.label is None else self._modules[-1][1].define(statement.label, label))

    def _goto(self, statement: syntax.GotoPause) -> Statement:
        self._jumps += 1
        return kernel.GotoPause(self._modules[-1][1].target(statement.label, statement.location), statement.location)

    def _emit(self, statement: syntax.Emit, env: NameSpace) -> Statement:
        emission = type_checking.emission(statement, env, self._report)
        at = statement.location
        if emission is None:
            return self._derive.halt(at) if statement.kind == "sustain" else nothing()
        if statement.kind == "next":
            signal = emission.signal
            if signal not in self.delayed:
                name, role = f"next_{signal.name}", f"{signal.name} is due in the next instant"
                self.delayed[signal] = Signal(name, signal.type, combine=signal.combine, location=at, role=role)
                self._compiling.under_pre.add(self.delayed[signal])
            emission.signal = self.delayed[signal]
        return self._derive.sustain(emission, at) if statement.kind == "sustain" else emission

    def _choice(self, statement: syntax.Present | syntax.If, env: NameSpace) -> Statement:
        on_data = isinstance(statement, syntax.If)
        tests = []
        for branch in statement.branches:
            if on_data:
                condition = type_checking.data_expression(branch.condition, env, self._report, BOOLEAN, "a condition")
            else:
                condition = type_checking.signal_expression(branch.condition, env, self._report)
            at = branch.location if branch.location.line else statement.location
            tests.append(kernel.Test(condition, on_data, self.statement(branch.body, env), at))
        return kernel.Choice(tests, self.statement(statement.otherwise, env))

    def _case(
        self, delay: syntax.Delay, at: Location, env: NameSpace, then: syntax.Statement | None = None
    ) -> DelayCase:
        at = delay.location if delay.location.line else at
        count: Expr | None = None
        if delay.count is not None:
            count = type_checking.data_expression(delay.count, env, self._report, INTEGER, "a count")
            if delay.immediate:
                self._report.error(at, "a delay cannot be both immediate and counted")
            if isinstance(count, Literal) and int(count.value) <= 1:
                count = None
        event = type_checking.signal_expression(delay.event, env, self._report)
        return DelayCase(event, delay.immediate, count, at, None if then is None else self.statement(then, env))

    def _await(self, statement: syntax.Await, env: NameSpace) -> Statement:
        at = statement.location
        return self._derive.await_([self._case(case.delay, at, env, case.body) for case in statement.cases], at)

    def _abort(self, statement: syntax.Abort, env: NameSpace) -> Statement:
        at = statement.location
        body = self.statement(statement.body, env)
        cases = [self._case(case.delay, at, env, case.body) for case in statement.cases]
        return self._derive.abort(body, cases, at, weak=statement.weak)

    def _loop(self, statement: syntax.Loop, env: NameSpace) -> Statement:
        at = statement.location
        body, instantaneous = self._loop_body(statement.body, env)
        if statement.each is None:
            return kernel.Loop(body, at)
        each = self._case(statement.each, at, env)
        if each.immediate:
            message = "the delay of 'loop ... each' cannot be immediate: the loop would be instantaneous"
            self._report.error(each.location, message, "use 'every immediate'")
        return self._derive.loop_each(body, replace(each, immediate=False), at, instantaneous=instantaneous)

    def _every(self, statement: syntax.Every, env: NameSpace) -> Statement:
        case = self._case(statement.delay, statement.location, env)
        body, instantaneous = self._loop_body(statement.body, env)
        return self._derive.every(case, body, statement.location, instantaneous=instantaneous)

    def _repeat(self, statement: syntax.Repeat, env: NameSpace) -> Statement:
        times = type_checking.data_expression(statement.count, env, self._report, INTEGER, "a count")
        body = self.statement(statement.body, env)
        return self._derive.repeat(times, body, statement.location, positive=statement.positive)

    def _suspend(self, statement: syntax.Suspend, env: NameSpace) -> Statement:
        at = statement.location
        case = self._case(statement.delay, at, env)
        if statement.delay.count is not None:
            self._report.error(case.location, "the condition of 'suspend' cannot have a count")
        if not statement.weak:
            return self._derive.suspend(self.statement(statement.body, env), case, at)
        self._derive.counters.open_weak_suspension(at)
        return self._derive.weak_suspend(self.statement(statement.body, env), case, at)

    def _exec(self, statement: syntax.Exec, env: NameSpace) -> Statement:
        label = self._derive.label(statement.location)
        cases = []
        for case in statement.cases:
            call = type_checking.call(case.call, "task", env, self._report)
            signal = self._return_signal(case, env)
            body = self.statement(case.body, env)
            if call and signal:
                cases.append(kernel.ExecCase(call, signal, body))
        return kernel.Exec(label, cases)

    def _return_signal(self, case: syntax.ExecCase, env: NameSpace) -> Signal | None:
        at = case.location
        signal: Signal | None = env.require("signal", case.signal, at, self._report)
        if signal is None:
            return None
        if signal.direction != "return":
            self._report.error(at, f"'{signal.name}' is not a return signal", f"declare it as return {signal.name};")
        elif signal in self._returns:
            message = f"return signal '{signal.name}' belongs to two exec statements"
            hint = "each needs its own; in a module that is run twice, rename it"
            self._report.error(at, message, hint, [(self._returns[signal], "the other one is here")])
        self._returns[signal] = at
        return signal

    def _local(self, statement: syntax.Local, env: NameSpace) -> Statement:
        """Expands `signal` or `var`. Initial values are outside the scope of what is declared."""
        inner, report = env.child(), self._report
        if statement.kind == "var":
            self.has_variables = True
            variables = [make_variable(item, env, report) for item in statement.declarations]
            variables = _bind_locals(variables, "variable", statement, inner, report)
            return kernel.Scope([], variables, self.statement(statement.body, inner))
        signals = [make_signal(item, env, report) for item in statement.declarations]
        signals = _bind_locals(signals, "signal", statement, inner, report)
        return self.scope(signals, signals, self.statement(statement.body, inner))

    def scope(self, declared: list[Signal], ending: list[Signal], body: Statement) -> Statement:
        """A scope for the `declared` signals, and for the `emit next` helpers of those whose scope is `ending`."""
        delayed = [(signal, self.delayed.pop(signal)) for signal in ending if signal in self.delayed]
        if delayed:
            body = delayed_emissions(body, delayed)
        return kernel.Scope([*declared, *[early for _, early in delayed]], [], body)

    def _run(self, statement: syntax.Run, env: NameSpace) -> Statement:
        if self._unmeasured is not None:
            check_instances(*self._unmeasured, self._find_module, self._report)
            self._unmeasured = None
        module = self._find_module(statement.module)
        if module is None:
            hint = "define it in this file or in a .strl file beside it, or name its file with --with FILE"
            self._report.error(
                statement.location.at_word(statement.module), f"unknown module '{statement.module}'", hint
            )
            return self._derive.halt(statement.location)
        self._check_period(module, statement.location)
        inner = ModuleInstance(statement, env, self._modules[-1][0], self._host, self._report).bind(module)
        return self.module_body(module.body, inner)

    def _check_period(self, module: syntax.Module, at: Location) -> None:
        """All parts of a program share their instants, so those that state a period must state the same."""
        if module.period is None:
            return
        period, owner = self._period = self._period or (module.period, module.name)
        if period != module.period:
            own, other = duration_text(module.period), duration_text(period)
            message = f"module '{module.name}' has the period {own}, but '{owner}' has {other}"
            hint = "a module that is run takes the period of what runs it: state the same, or none"
            self._report.error(at, message, hint, [(module.location, "it is defined here")])

    def _section(self, statement: syntax.Section, env: NameSpace) -> Statement:
        """Expands the body, marking its labels with the chart's state and emitting the transition's probe."""
        if len(self._modules) > 1:  # its indices are those of another chart
            return self.statement(statement.body, env)
        outer = self._derive.state
        if statement.state is not None:
            self._derive.state = statement.state
        body = self.statement(statement.body, env)
        self._derive.state = outer
        if self.probes is None or statement.transition is None:
            return body
        index, at = statement.transition, statement.location
        # With a space, the name cannot be one of the user's.
        probe = self.probes.setdefault(index, Signal(f"fired {index}", direction="output", location=at))
        return sequence([Emit(probe, None, at), body])
