"""Shows the values that a kernel program has at the end of each instant, as outputs.

A variable is declared around the whole program instead, and shared. A last thread reads it, and so after all writes:

    var x := 1 in p end      becomes      var shared x in [x := 1; p || loop emit probe(x); pause end] end

It stays the one variable, so a proof about the probe is about the model's own register. The value of a local signal is
copied to such a variable. Nothing waits for the added reads, so causality is as before.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from syncharts.translator.data.actions import Assign, Emit
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.expressions import FALSE, TRUE, Expr, Read, Value
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.kernel import statements as k
from syncharts.translator.kernel.building import if_data, nothing, sequence
from syncharts.translator.kernel.editing import with_children
from syncharts.translator.properties.property_terms import initial_value
from syncharts.translator.support.diagnostics import Location


def labels_in(statement: k.Statement) -> list[k.Label]:
    return [part.label for part in k.walk(statement) if isinstance(part, (k.Pause, k.Exec))]


def runs_forever(statement: k.Statement) -> bool:
    """Whether a program is plainly a loop."""
    while isinstance(statement, k.Scope) or (isinstance(statement, k.Sequence) and statement.statements):
        statement = k.children(statement)[-1]
    return isinstance(statement, k.Loop)


class Hoisting:
    """Rewrites one program, which must be fresh from the expansion, since its variables are changed.

    `shown` maps each probe to its value. The caller fills it, and the tables below, before `rewritten`.
    """

    def __init__(self, location: Location) -> None:
        self._at = location
        self.shown: dict[Signal, Expr] = {}
        # The variables to hoist, and whether the start of their scope must still give them their initial value.
        self.variables: dict[Variable, bool] = {}
        self.copies: dict[Signal, Variable] = {}
        self.emissions: dict[Signal, Signal] = {}
        # What to assign before control comes to rest at a label.
        self.on_resting: dict[k.Label, list[tuple[Variable, Expr]]] = {}

    def rewritten(self, body: k.Statement, *, terminates: bool) -> k.Statement:
        at = self._at
        body = self._statement(body)
        if not self.shown:
            return body
        emissions: list[k.Statement] = [Emit(probe, value, at) for probe, value in self.shown.items()]
        showing = k.Loop(sequence([*emissions, k.Pause(k.Label(location=at))]), at)
        end = k.TrapName("end", at)
        if terminates:
            body = k.Trap([end], k.Parallel([sequence([body, k.Exit(end, at)]), showing], at))
        else:
            body = k.Parallel([body, showing], at)
        variables = [*self.variables, *self.copies.values()]
        for variable in variables:
            variable.shared = True
            if self.variables.get(variable):
                variable.initial = None
                variable.bounds = variable.bounds and (min(variable.bounds[0], 0), max(variable.bounds[1], 0))
        return k.Scope([], variables, body)

    def _statement(self, statement: k.Statement) -> k.Statement:
        at = self._at
        if isinstance(statement, Emit) and (probe := self.emissions.get(statement.signal)):
            # The mapping repeats a signal through a suspended instant, for `pre` alone, and at its declaration's place.
            is_repeated = statement.location is statement.signal.location
            return statement if is_repeated else k.Sequence([statement, Emit(probe, None, statement.location)])
        if isinstance(statement, (k.Pause, k.GotoPause)) and statement.label in self.on_resting:
            return sequence([*[Assign(*pair, at) for pair in self.on_resting[statement.label]], statement])
        statement = with_children(statement, [self._statement(child) for child in k.children(statement)])
        return self._scope(statement) if isinstance(statement, k.Scope) else statement

    def _scope(self, scope: k.Scope) -> k.Statement:
        at, body = self._at, scope.body
        for signal in scope.signals:
            if copy := self.copies.get(signal):
                first, later = (Assign(copy, Value(signal, copy.type), at) for _ in range(2))
                body = k.WeakWatch(first, later, body, at)
        kept = [variable for variable in scope.variables if variable not in self.variables]
        started = [variable for variable in scope.variables if self.variables.get(variable)]
        if not started:
            return replace(scope, variables=kept, body=body) if kept or scope.signals else body
        # An initial value cannot name a variable of its own declaration, so their order does not matter.
        firsts = {variable: replace(variable, shared=False) for variable in started}
        if not (entries := _entries(body)):
            starts: list[k.Statement] = [Assign(variable, initial_value(variable), at) for variable in started]
            return sequence([*starts, replace(scope, variables=kept, body=body) if kept or scope.signals else body])
        is_new = Variable("new", BOOLEAN, TRUE, at, role="")
        body = sequence([self._start(is_new, firsts), self._starting_at(entries, is_new, firsts, body)])
        return replace(scope, variables=[*kept, *firsts.values(), is_new], body=body)

    def _start(self, is_new: Variable, firsts: Mapping[Variable, Variable]) -> k.Statement:
        """The code for a way into a scope that control may also pass when it is inside already."""
        at = self._at
        starts = [Assign(variable, Read(first), at) for variable, first in firsts.items()]
        return if_data(Read(is_new), sequence([*starts, Assign(is_new, FALSE, at)]), nothing(), at)

    def _starting_at(
        self, entries: set[k.TrapName], is_new: Variable, firsts: Mapping[Variable, Variable], statement: k.Statement
    ) -> k.Statement:
        if isinstance(statement, k.Catch) and statement.trap in entries:
            return sequence([statement, self._start(is_new, firsts)])
        parts = [self._starting_at(entries, is_new, firsts, child) for child in k.children(statement)]
        return with_children(statement, parts)


def _entries(body: k.Statement) -> set[k.TrapName]:
    """The traps around a statement whose catches lie inside it."""
    parts = list(k.walk(body))
    own = {name for part in parts if isinstance(part, k.Trap) for name in part.names}
    return {part.trap for part in parts if isinstance(part, k.Catch)} - own
