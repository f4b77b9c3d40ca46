"""Puts the accesses of inner exit actions to shared variables in the chart's order, where access_conflicts.py says so.

The exit action stays in its region, where it sees its locals. For each such access it emits a request and waits for the
reply. A thread of the outer state, which is written after the regions and the weak guards, makes the access:

    [ ... present leave then emit n_write; present n_written then nothing end end ...
   || ... n := 2 * n ...
   || ... emit leave; exit ...
   || loop present n_write then n := n + 1; emit n_written end; pause end ]

A state that is left because an outer one is passes the request on, if the conflict reaches that far.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from syncharts.translator.chart.elements import Action, State
from syncharts.translator.data import expressions as e
from syncharts.translator.data.actions import Assign, Effect
from syncharts.translator.data.objects import Variable
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.kernel.statements import expressions, written_variables
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.to_esterel.access_conflicts import AccessConflicts
from syncharts.translator.to_esterel.exit_protocol import ExitProtocols
from syncharts.translator.to_esterel.naming import Names
from syncharts.translator.to_esterel.phrases import (
    Code,
    Step,
    effect,
    every_instant,
    in_parallel,
    present,
    with_leaves,
    with_variables,
)


class _Access(NamedTuple):
    """A read or a write. A write stores the value of its request, unless it has an `assignment` to run."""

    variable: Variable
    writes: bool
    assignment: Assign | None
    location: Location


class _Channel(NamedTuple):
    """The signals for one access at one level. `outer` is the channel of the next level, if there is one."""

    access: _Access
    request: str
    reply: str
    outer: _Channel | None

    def declarations(self) -> list[s.Declaration]:
        variable, writes, assignment, at = self.access
        return [
            s.Declaration(self.request, variable.type if writes and not assignment else None, role="", location=at),
            s.Declaration(self.reply, None if writes else variable.type, role="", location=at),
        ]

    def send(self, value: s.Expression | None) -> Code:
        """Makes the request. That of a write waits for the reply, and the value of a read's reply does so itself."""
        at = self.access.location
        done = present(self.reply, [s.Nothing(location=at)], at=at)
        return [s.Emit(self.request, value, location=at), *done * self.access.writes]


class DeferredAccesses:
    """Plans the channels of a chart, and gives their declarations and code."""

    def __init__(self, names: Names, protocols: ExitProtocols, conflicts: AccessConflicts) -> None:
        self._names = names
        self._protocols = protocols
        self._conflicts = conflicts
        self._of_step: dict[Effect | Action, list[_Channel]] = defaultdict(list)
        self._of_level: dict[State, list[_Channel]] = defaultdict(list)
        # The signals which say that a state is left by itself, and with an outer one, if it passes requests on.
        self._causes: dict[State, tuple[str, str]] = {}

    def plan(self, states: Iterable[State]) -> None:
        """Plans the exit actions of the states, which come in the order in which they are left."""
        for state in states if self._conflicts.late_exits else ():
            for action in state.exit:
                for variable in _variables_read([action.guard] if action.guard else []):
                    self._route(
                        state, action, _Access(variable, writes=False, assignment=None, location=action.location)
                    )
                for step in action.effects:
                    for access in _accesses_of(step):
                        self._route(state, step, access)

    def _route(self, state: State, step: Effect | Action, access: _Access) -> None:
        levels = self._protocols.controlling(state)
        while levels and not (
            self._protocols.of_state[levels[-1]].weak
            and access.variable in self._conflicts.late_exits.get(levels[-1], ())
        ):
            levels.pop()
        name, channel = self._names(access.variable), None
        for level in reversed(levels):
            request = self._names.data.fresh(f"{name}_{'write' if access.writes else 'read'}")
            reply = self._names.data.fresh(f"{name}_{'written' if access.writes else 'value'}")
            if channel and level not in self._causes:
                self._causes[level] = self._names.helper(level, "exits"), self._names.helper(level, "obeys")
            channel = _Channel(access, request, reply, channel)
            self._of_level[level].append(channel)
        if channel:
            self._of_step[step].append(channel)

    def adapt(self, source: Effect | Action, step: Step) -> Code:
        """The code for one step of an exit action, for when an enclosing state is left."""
        channels = self._of_step.get(source, [])
        reads = {self._names(each.access.variable): each for each in channels if not each.access.writes}
        writes = {self._names(each.access.variable): each for each in channels if each.access.writes}

        def value(leaf: s.Expression) -> s.Expression:
            is_deferred = isinstance(leaf, s.Name) and not leaf.qualifier and leaf.text in reads
            return s.Probe("?", reads[leaf.text].reply) if is_deferred and isinstance(leaf, s.Name) else leaf

        requests = [statement for channel in reads.values() for statement in channel.send(None)]
        step = with_leaves(step, value) if reads else step
        if writes and isinstance(step, s.Assign):
            channel = writes[step.variable]
            return requests + channel.send(None if channel.access.assignment else step.value)
        if writes and isinstance(step, s.Call):  # it works on copies, which hide the variables
            copies = [
                s.Declaration(name, channel.access.variable.type, value(s.Name(name)), location=step.location)
                for name, channel in writes.items()
            ]
            stores = [statement for name, channel in writes.items() for statement in channel.send(s.Name(name))]
            return requests + with_variables(copies, [step, *stores])
        return [*requests, step]

    def helpers(self, state: State) -> list[s.Declaration]:
        causes = [s.Declaration(name, role="", location=state.location) for name in self._causes.get(state, ())]
        return causes + [declared for channel in self._of_level.get(state, ()) for declared in channel.declarations()]

    def on_leaving(self, state: State, *, outward: bool) -> Code:
        """The code for where the state's tests leave it. `outward` says that an enclosing state is being left."""
        return [s.Emit(self._causes[state][outward], location=state.location)] if state in self._causes else []

    def thread(self, state: State) -> Code:
        """The thread that serves the requests, or no code if there are none."""
        if state not in self._of_level:
            return []
        at, branches = state.location, []
        for channel in self._of_level[state]:
            served = self._access(channel)
            if channel.outer:
                # Each cause has a signal, so that a cause which cannot happen holds up no other access.
                itself, outward = self._causes[state]
                served = present(itself, served, at=at) + present(outward, _pass_on(channel, channel.outer), at=at)
            branches.append(present(channel.request, served, at=channel.access.location))
        serving = every_instant([], in_parallel(branches, at), at, alike=True)
        return [s.Section(sequence(serving), "shared variables in the exit actions inside")]

    def _access(self, channel: _Channel) -> Code:
        variable, writes, assignment, at = channel.access
        name = self._names(variable)
        if not writes:
            return [s.Emit(channel.reply, s.Name(name), location=at)]
        store = (
            effect(assignment, self._names)
            if assignment
            else s.Assign(name, s.Probe("?", channel.request), location=at)
        )
        return [store, s.Emit(channel.reply, location=at)]


def _pass_on(channel: _Channel, outer: _Channel) -> Code:
    _, writes, assignment, at = channel.access
    given = s.Probe("?", channel.request, location=at) if writes and not assignment else None
    result = None if writes else s.Probe("?", outer.reply, location=at)
    return [*outer.send(given), s.Emit(channel.reply, result, location=at)]


def _accesses_of(step: Effect) -> list[_Access]:
    """The reads of a step, then its writes. An assignment that needs no other local is one write."""
    at, written = step.location, [variable for variable in written_variables(step) if variable.shared]
    if written and isinstance(step, Assign) and all(_is_visible(part, step.variable) for part in e.walk(step.value)):
        return [_Access(step.variable, writes=True, assignment=step, location=at)]
    references = [] if isinstance(step, Assign) else written
    read = dict.fromkeys([*references, *_variables_read(expressions(step))])
    reads = [_Access(variable, writes=False, assignment=None, location=at) for variable in read]
    return reads + [_Access(variable, writes=True, assignment=None, location=at) for variable in dict.fromkeys(written)]


def _is_visible(part: e.Expr, variable: Variable) -> bool:
    """Whether a part of an expression can be evaluated wherever the variable can."""
    if isinstance(part, (e.Value, e.PreValue, e.Pre)):
        return part.signal.direction != "local"
    return not isinstance(part, e.Read) or part.variable is variable


def _variables_read(exprs: Iterable[e.Expr]) -> list[Variable]:
    reads = [part.variable for expr in exprs for part in e.walk(expr) if isinstance(part, e.Read)]
    return [variable for variable in dict.fromkeys(reads) if variable.shared]
