"""Puts the accesses of inner exit actions to shared variables in the chart's order, where access_conflicts.py says so.

The exit action stays in its region, where it sees its locals. For each such access it emits a request and waits for the
reply. The thread that leaves the outer state, which is written after the regions and the weak guards, makes the access:

    [ ... present leave then emit n_write; await immediate n_written end ...
   || ... n := 2 * n ...
   || ... emit leave; present n_write then n := n + 1; emit n_written end; exit ... ]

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
from syncharts.translator.kernel.statements import expressions, written_variables
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.to_esterel.access_conflicts import AccessConflicts
from syncharts.translator.to_esterel.exit_protocol import ExitProtocols
from syncharts.translator.to_esterel.naming import Names
from syncharts.translator.to_esterel.phrases import Code, Step, effect, present, with_leaves, with_variables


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
        done = s.Await([s.Case(s.Delay(s.Name(self.reply), immediate=True, location=at))], location=at)
        return [s.Emit(self.request, value, location=at), *[done] * self.access.writes]


class DeferredAccesses:
    """Plans the channels of a chart, and gives their declarations and code."""

    def __init__(self, names: Names, protocols: ExitProtocols, conflicts: AccessConflicts) -> None:
        self._names = names
        self._protocols = protocols
        self._conflicts = conflicts
        self._of_step: dict[Effect | Action, list[_Channel]] = defaultdict(list)
        self._of_level: dict[State, list[_Channel]] = defaultdict(list)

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
        return [declared for channel in self._of_level.get(state, ()) for declared in channel.declarations()]

    def on_leaving(self, state: State, *, outward: bool) -> list[Code]:
        """The threads that serve the requests. `outward` says that an enclosing state is being left."""
        return [self._serve(channel, outward=outward) for channel in self._of_level.get(state, ())]

    def _serve(self, channel: _Channel, *, outward: bool) -> Code:
        variable, writes, assignment, at = channel.access
        given = s.Probe("?", channel.request, location=at)
        result: s.Expression = s.Name(self._names(variable))
        code: Code = []
        if outward and channel.outer:
            code = channel.outer.send(given if writes and not assignment else None)
            result = s.Probe("?", channel.outer.reply, location=at)
        elif writes:
            code = [
                effect(assignment, self._names) if assignment else s.Assign(self._names(variable), given, location=at)
            ]
        return present(channel.request, [*code, s.Emit(channel.reply, None if writes else result, location=at)], at=at)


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
