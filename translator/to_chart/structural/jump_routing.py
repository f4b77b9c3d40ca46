"""The edges for `gotopause` and for an exit to a `catch`.

Mostly a jump is one instantaneous edge: to the state of the label, which then rests, or to what follows the catch. Two
kinds of statement need more, since a chart treats transitions across levels differently than Esterel treats jumps.

Leaving. A gotopause out of a parallel or a weak abortion loses to every exit and to the abortion, but an escape would
win. So it emits a signal and stays, and the last weak transitions of the state that it leaves test those signals.

Entering. The other branches of a parallel count as terminated, and a gotopause is not aborted at once. So the jump goes
through a *gate*: a state around that statement, whose signal says in this instant that it was entered by the jump.
The rule against instantaneous cycles takes that signal to go either way. To show it the truth, each way into the gate
can first *test* the signal, with a dead end for the outcome that cannot happen.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.esterel import syntax as s
from syncharts.translator.support.names import Namer
from syncharts.translator.to_chart.structural.expression_trees import joined, negated, truth
from syncharts.translator.to_chart.structural.state_graph import (
    GraphRegion,
    StateVertex,
    TransitionEdge,
    home_of,
    regions_around,
    step,
)


@dataclass(eq=False, slots=True)
class JumpGate:
    """The `region` holds `state`: a parallel with the start and the end of each branch, or else a weak abortion."""

    region: GraphRegion
    state: StateVertex
    branches: list[tuple[StateVertex, StateVertex]] = field(default_factory=list)
    aborting: list[TransitionEdge] = field(default_factory=list)  # at once
    jumps: dict[str, StateVertex] = field(default_factory=dict)  # the state that emits each of its signals


class Position(NamedTuple):
    """Where states are being made: the region, each gate around it with a branch, and the signals for leaving."""

    region: GraphRegion
    gates: tuple[tuple[JumpGate, int], ...] = ()
    leaving: dict[str, str] | None = None  # by label


class _Goal(NamedTuple):
    """A label or a catch. Where parallel branches jump together, the variable `flag` says whether this one is meant."""

    name: str
    state: StateVertex
    gates: tuple[tuple[JumpGate, int], ...]
    flag: str


class JumpRouter:
    """Makes the edges of jumps. Call `finish` once all states are made. The `top` state gets the flags."""

    def __init__(self, names: Namer, top: StateVertex, *, tests_gates: bool) -> None:
        self._names = names
        self._tests_gates = tests_gates
        self._gates: dict[JumpGate, None] = {}
        self._top = top
        self._targets: dict[tuple[str, bool], tuple[StateVertex, Position]] = {}
        self._waiting: list[tuple[StateVertex, Position, dict[str, str], bool]] = []

    def define(self, name: str, state: StateVertex, at: Position, *, is_label: bool) -> None:
        self._targets[name, is_label] = (state, at)

    def to_catch(self, trap: str, at: Position) -> StateVertex:
        """A state beside the body of the trap, from which that is entered anew."""
        return self._later({trap: ""}, at, is_goto=False)

    def to_label(self, label: str, at: Position) -> StateVertex:
        if at.leaving and label in at.leaving:
            return step(at.region, StateVertex(at.region, "Jumped"), [s.Emit(at.leaving[label])])
        return self._later({label: ""}, at, is_goto=True)

    def signals_for(self, labels: list[str], around: StateVertex) -> dict[str, str]:
        """Declares a signal for each label, by which a gotopause leaves the state inside `around`."""
        signals = {label: self._names.fresh(f"goto_{label}") for label in labels}
        around.signals += [s.Declaration(name) for name in signals.values()]
        return signals

    def leave(self, state: StateVertex, signals: dict[str, str], at: Position, *, together: bool) -> None:
        """Adds the edges by which the gotopauses leave the state. `together`, several of them can happen at once."""
        if not together:
            for label, signal in signals.items():
                state.lead_to(self.to_label(label, at), trigger=s.Name(signal))
            return
        outer = at.leaving if at.leaving and signals.keys() <= at.leaving.keys() else None
        flags = {} if outer else {label: self._names.fresh(f"at_{label}") for label in signals}
        self._top.variables += [s.Declaration(flag, BOOLEAN) for flag in flags.values()]
        then = StateVertex(at.region, "Jumped") if outer else self._later(flags, at, is_goto=True)
        for label, signal in reversed(signals.items()):
            test = StateVertex(at.region, conditional=True)
            if outer:
                test.lead_to(then, [s.Emit(outer[label])], trigger=s.Name(signal))
                test.lead_to(then)
            else:
                test.lead_to(then, [s.Assign(flags[label], truth(value=True))], trigger=s.Name(signal))
                test.lead_to(then, [s.Assign(flags[label], truth(value=False))])
            then = test
        state.lead_to(then, trigger=joined("or", map(s.Name, signals.values())))

    def _later(self, flags: dict[str, str], at: Position, *, is_goto: bool) -> StateVertex:
        self._waiting.append((source := StateVertex(at.region, conditional=True), at, flags, is_goto))
        return source

    def finish(self) -> None:
        for source, at, flags, is_goto in self._waiting:
            goals = []
            for name, flag in flags.items():
                state, target = self._targets[name, is_goto]
                gates = tuple(gate for gate in target.gates if gate not in at.gates and (is_goto or gate[0].branches))
                goals.append(_Goal(name, state, gates, flag))
            self._choose(source, goals, None, is_goto=is_goto, is_sure=True)
            if source.edges[0].target.draft:  # which is entered only in the next instant
                source.edges[0].timing = "non-instantaneous"
        for gate in self._gates if self._tests_gates else ():
            _test_each_way(gate)

    def _choose(
        self, source: StateVertex, goals: Sequence[_Goal], trigger: s.Expression | None, *, is_goto: bool, is_sure: bool
    ) -> None:
        """Adds edges towards the goals. If one of them `is_sure` to be meant, the last edge needs no guard."""
        groups: dict[JumpGate | StateVertex, list[_Goal]] = {}
        for goal in goals:
            groups.setdefault(goal.gates[0][0] if goal.gates else goal.state, []).append(goal)
        for place, (first, group) in enumerate(groups.items(), 1):
            target = self._through(first, group, is_goto=is_goto) if isinstance(first, JumpGate) else first
            flags = [s.Name(goal.flag) for goal in group if goal.flag and not (is_sure and place == len(groups))]
            source.lead_to(target, trigger=trigger, guard=joined("or", flags))
            home = home_of(source, target)
            for region in regions_around(target):
                if region is home:
                    break
                region.owner.is_entered = True

    def _through(self, gate: JumpGate, goals: list[_Goal], *, is_goto: bool) -> StateVertex:
        """A state in the gate that emits a new signal, and then enters the statement as the goals need."""
        signal = self._names.fresh(f"into_{goals[0].name}")
        gate.region.owner.signals.append(s.Declaration(signal))
        by_branch: dict[int, list[_Goal]] = {}
        for goal in goals:
            by_branch.setdefault(goal.gates[0][1], []).append(goal._replace(gates=goal.gates[1:]))
        for edge in gate.aborting:
            edge.trigger = joined("and", [edge.trigger, negated(s.Name(signal))])
        if not gate.branches:
            onward = StateVertex(gate.region, conditional=True)
            self._choose(onward, by_branch[0], None, is_goto=is_goto, is_sure=True)
            return self._jump(gate, signal, onward)
        for place, (start, end) in enumerate(gate.branches):
            usual, own = start.edges.pop(), by_branch.get(place, [])
            is_sure = len(by_branch) == 1 and bool(own)
            self._choose(start, own, s.Name(signal), is_goto=is_goto, is_sure=is_sure)
            if not is_sure:  # after a gotopause another branch rests, so this one need not finish at once
                start.lead_to(end, trigger=s.Name(signal), timing="non-instantaneous" if is_goto else "instantaneous")
            start.edges.append(usual)
        return self._jump(gate, signal, gate.state)

    def _jump(self, gate: JumpGate, signal: str, onward: StateVertex) -> StateVertex:
        self._gates[gate] = None
        gate.jumps[signal] = step(gate.region, onward, [s.Emit(signal)], "Jump")
        return gate.jumps[signal]


def _test_each_way(gate: JumpGate) -> None:
    region = gate.region
    never = StateVertex(region, "NeverReached")

    def test(present: str | None, onward: StateVertex) -> StateVertex:
        statuses = [s.Name(signal) if signal == present else negated(s.Name(signal)) for signal in gate.jumps]
        state = StateVertex(region, "Jumping" if present else "Starting", conditional=True)
        state.lead_to(onward, trigger=joined("and", statuses))
        state.lead_to(never)
        return state

    region.initial = test(None, region.initial)
    for signal, jump in gate.jumps.items():
        jump.edges[0].redirect(test(signal, jump.edges[0].target))
