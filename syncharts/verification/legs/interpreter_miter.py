"""The miter of the chart interpreter and a circuit, with which `roundtrip` proves the mapping for all data.

Input: a chart, and the circuit of the Esterel text that it was mapped to. Output: a Question whose one event is that
they differ in an instant: in outputs, active states, termination, host calls or run-time errors.

The interpreter becomes a circuit by symbolic execution (symbolic_values.py). A snapshot of it is split into a
*skeleton*, which has its control, and its data, for which registers stand. Each skeleton is run along all its paths,
and each path is a transition to another skeleton. So the control logic is the interpreter's own, and none of the
compiler's.

An input that an instant does not consult can only change the value that is kept of it, so it divides no path.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from math import lcm
from typing import Any

from syncharts.translator.chart.elements import Chart, State, Transition
from syncharts.translator.checking.safety.composition import Question
from syncharts.translator.checking.safety.monitors import OUTPUTS_DIFFER
from syncharts.translator.checking.symbolic.effort import Effort, Progress
from syncharts.translator.circuit.circuit import Circuit, Group, Latch
from syncharts.translator.circuit.netlist import FALSE, TRUE, Kind
from syncharts.translator.circuit.word_ranges import INT32, WORD_BITS, Interval, Shape, shape_of
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, members_of
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.data.states import StateName, active_paths
from syncharts.translator.data.values import from_user
from syncharts.translator.flow.flow_graph import Selector
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.support.diagnostics import ReactionError
from syncharts.verification.legs.symbolic_values import (
    Symbol,
    SymbolicEvaluator,
    SymbolicPath,
    WrongPathError,
    unequal,
)

_NODES_PER_PATH = 200
_REPORT_EVERY = 64
_FAILED = "failed"  # the skeleton after a run-time error


class TooManyPathsError(Exception):
    pass


@dataclass(frozen=True, slots=True)
class _SnapshotSlot:
    """The place of a datum in snapshots: the state, signal, variable or scope that owns it, and where within that."""

    owner: Hashable
    place: tuple[int, ...]
    type: str | None


def _shape(slot: _SnapshotSlot) -> Shape:
    """The bits of a slot's register. For an age or a count they are a guess, and an overflow is a difference."""
    if slot.type:
        return shape_of(slot.type)
    if isinstance(slot.owner, State):
        afters = [timer.instants or 1 << WORD_BITS for timer in slot.owner.timers if timer.kind == "after"]
        cycle = lcm(*[timer.instants or 1 for timer in slot.owner.timers if timer.kind == "every"])
        return Interval(0, min(max(afters, default=1) + cycle, 2 << WORD_BITS)).shape
    return Interval(0, slot.owner.count).shape if isinstance(slot.owner, Transition) else INT32


# For each value that something can get, the conditions of the paths on which it does.
Cases = dict[int, list[int]]


class InterpreterMiter:
    """Builds on the circuit, in place. `renamed` gives the names that the circuit has for those of the chart."""

    def __init__(
        self, chart: Chart, states: Sequence[StateName], host: Host, circuit: Circuit, renamed: Callable[[str], str]
    ) -> None:
        self._circuit, self._net, self._states = circuit, circuit.net, states
        self._evaluator = SymbolicEvaluator(circuit.net, circuit.calls, renamed)
        self._engine = ChartEngine(chart, host, self._evaluator)
        given, emitted = ({one.name: port for one, port in side.items()} for side in (circuit.inputs, circuit.outputs))
        interface = chart.interface
        self._inputs = {signal: given[renamed(signal.name)] for signal in (*interface.inputs, *interface.sensors)}
        self._outputs = {signal: emitted[renamed(signal.name)] for signal in interface.outputs}
        self._registers: dict[_SnapshotSlot, Latch] = {}
        self._skeletons: dict[Hashable, int] = {}
        self._elsewhere: dict[frozenset[str], int] = {}
        self.paths = 0

    def question(self, effort: Effort) -> Question:
        """Raises TooManyPathsError if the budget does not suffice."""
        net, first = self._net, self._split(self._engine.snapshot())[0]
        self._skeletons, pending = {first: 0}, [first]
        reactions: list[dict[Hashable, Cases]] = []
        for skeleton in pending:
            reactions.append(defaultdict(lambda: defaultdict(list)))
            for condition, results in self._paths(skeleton, effort) if skeleton is not _FAILED else ():
                if (after := results.pop("skeleton")) not in self._skeletons:
                    self._skeletons[after] = len(pending)
                    pending.append(after)
                for what, value in (*results.items(), ("skeleton", self._skeletons[after])):
                    reactions[-1][what][value].append(condition)
        latches = [Latch("control", net.leaf(Kind.LATCH, "control")) for _ in range((len(pending) - 1).bit_length())]
        cases: dict[Hashable, Cases] = defaultdict(lambda: defaultdict(list))
        for number, reaction in enumerate(reactions):
            is_here = net.all_of([one.current ^ (~number >> place & 1) for place, one in enumerate(latches)])
            for what, own in reaction.items():
                for value, conditions in own.items():
                    cases[what][value].append(net.both(is_here, net.any_of(conditions)))
        targets = {number: net.any_of(conditions) for number, conditions in cases.pop("skeleton").items()}
        if _FAILED in self._skeletons:
            failed = self._skeletons[_FAILED]
            has_failed = net.all_of([one.current ^ (~failed >> place & 1) for place, one in enumerate(latches)])
            targets[failed] = net.either(targets[failed], has_failed)
        for place, latch in enumerate(latches):
            latch.next = net.any_of([one for number, one in targets.items() if number >> place & 1])
        self._circuit.groups += [Group(Selector("control", INTEGER), latches)] * bool(latches)
        for slot, register in self._registers.items():
            self._connect(slot, register, cases.pop(slot, {}))
        differences = [net.both(net.any_of(when), one) for own in cases.values() for one, when in own.items()]
        return Question(self._circuit, {OUTPUTS_DIFFER: net.any_of(differences)})

    def _connect(self, slot: _SnapshotSlot, register: Latch, cases: Cases) -> None:
        """Gives a register its next value, which is zero where its datum is not in the snapshot."""
        net, is_bit = self._net, slot.type == BOOLEAN
        register.next = FALSE if is_bit else net.number(0)
        for value, conditions in cases.items():
            register.next = (net.choose if is_bit else net.mux)(net.any_of(conditions), value, register.next)
        if is_bit:
            self._circuit.groups.append(Group(Variable(register.name, BOOLEAN), [register]))
        else:
            self._circuit.registers.append(register)

    # One instant

    def _paths(self, skeleton: Hashable, effort: Effort) -> Iterator[tuple[int, dict[Hashable, Any]]]:
        """The condition and the results of each path. A result that is no skeleton or slot is a difference."""
        pending: list[dict[int, bool]] = [{}]
        while pending:
            self.paths += 1
            if self.paths * _NODES_PER_PATH > effort.nodes:
                raise TooManyPathsError
            if effort.progress and not self.paths % _REPORT_EVERY:
                effort.progress(Progress(self.paths, 0, 0))
            fixed = pending.pop()
            self._evaluator.path = path = SymbolicPath(fixed)
            results, statuses = self._react(skeleton, path)
            # The statuses come first, since the tests that follow may not be made once one of them is different.
            choices = fixed | dict.fromkeys([one for one in statuses if one not in fixed], False) | path.choices
            condition, before = TRUE, dict[int, bool]()
            for literal, value in choices.items():
                if literal not in fixed:
                    pending.append(before | {literal: not value})
                condition, before[literal] = self._net.both(condition, literal ^ (not value)), value
            yield condition, results

    def _react(self, skeleton: Hashable, path: SymbolicPath) -> tuple[dict[Hashable, Any], list[int]]:
        """Runs one path. Returns its results, and the statuses of the inputs that it took to be absent."""
        circuit, engine = self._circuit, self._engine
        kept: set[Hashable] = set()
        engine.restore(self._filled(skeleton, kept))
        sampled = {signal for signal in self._inputs if signal.direction == "sensor" and signal in kept}
        undecided = {one: port.status for one, port in self._inputs.items() if one not in sampled}
        for signal, status in undecided.items():
            if signal.direction == "inputoutput":
                path.holds(status)
        given = {one.name: self._received(one) for one, status in undecided.items() if path.choices.get(status)}
        try:
            outputs = engine.react(given)
            after, data = self._split(engine.snapshot())
            results: dict[Hashable, Any] = {"skeleton": after, **self._differences(outputs, path)}
        except (ReactionError, WrongPathError, ValueError) as error:  # the last, for a position that an enum lacks
            results = {"skeleton": _FAILED, "fault": circuit.fault ^ 1 if isinstance(error, ReactionError) else TRUE}
            data = {}
        consulted = set(engine.consulted())
        for slot, gate in data.items():
            if isinstance(owner := slot.owner, Signal) and owner in undecided and owner.name not in consulted:
                gate = self._updated(owner, gate)
            shape = self._net.gate(self._register(slot).current).shape
            results[slot] = gate if slot.type == BOOLEAN else self._net.wrap(gate, shape)
            results["overflow", slot] = unequal(self._net, results[slot], gate)
        return results, [status for signal, status in undecided.items() if signal.name in consulted]

    def _received(self, signal: Signal) -> Any:
        if (port := self._inputs[signal].value) is None or signal.type is None:
            return True
        return Symbol(self._evaluator, self._evaluator.datapath.received(signal.type, port), signal.type)

    def _updated(self, signal: Signal, old: int) -> int:
        """The value of an input after this instant."""
        choose = self._net.choose if signal.type == BOOLEAN else self._net.mux
        return choose(self._inputs[signal].status, self._received(signal).gate, old)

    def _differences(self, outputs: dict[str, Any], path: SymbolicPath) -> dict[Hashable, int]:
        """For each thing that can be observed, the literal that says that the circuit does otherwise."""
        circuit, net = self._circuit, self._net
        found: dict[Hashable, int] = {
            "fault": circuit.fault,
            "terminated": circuit.alive_after ^ (not self._engine.terminated()),
            "calls": net.any_of([*path.mismatches, *[call.happens for call in circuit.calls[path.calls_passed :]]]),
            "states": self._rests_elsewhere(frozenset(active_paths(self._states, self._engine.resting_states()))),
        }
        for signal, (status, value) in self._outputs.items():
            found[signal] = status ^ (signal.name in outputs)
            if signal.name in outputs and value is not None and signal.type:
                own = outputs[signal.name]
                gate = self._evaluator.gate(
                    from_user(own, signal.type) if members_of(signal.type) else own, signal.type
                )
                found[signal] = net.either(found[signal], unequal(net, gate, value))
        return found

    def _rests_elsewhere(self, active: frozenset[str]) -> int:
        if active not in self._elsewhere:
            inside = defaultdict(list)
            for index, literal in self._circuit.resting_after.items():
                for path in active_paths(self._states, [index]):
                    inside[path].append(literal)
            paths = sorted(active.union(inside))
            self._elsewhere[active] = self._net.any_of(
                [self._net.any_of(inside[one]) ^ (one in active) for one in paths]
            )
        return self._elsewhere[active]

    # Snapshots

    def _register(self, slot: _SnapshotSlot) -> Latch:
        if slot not in self._registers:
            kind = Kind.LATCH if slot.type == BOOLEAN else Kind.REGISTER
            self._registers[slot] = Latch("kept", self._net.leaf(kind, "kept", _shape(slot)))
        return self._registers[slot]

    def _split(self, snapshot: Hashable) -> tuple[Hashable, dict[_SnapshotSlot, int]]:
        """The skeleton of a snapshot, and the gate for each of its slots."""
        data: dict[_SnapshotSlot, int] = {}
        uses = Counter[Hashable]()

        def without_data(part: Any, owner: Hashable, place: tuple[int, ...]) -> Any:
            if isinstance(part, tuple):
                if part and not isinstance(part[0], (tuple, int, Symbol)) and part[0] is not None:
                    owner, place = part[0], ()
                parts = [without_data(inner, owner, (*place, index)) for index, inner in enumerate(part)]
                return tuple.__new__(type(part), parts)
            is_declared = isinstance(owner, (Signal, Variable)) and place == (1,)
            if not (is_declared or isinstance(part, Symbol) or type(part) is int):
                return part
            type_name = getattr(owner if is_declared else part, "type", None)
            slot = _SnapshotSlot(owner, (*place, uses[owner, place]), type_name)
            uses[owner, place] += 1
            data[slot] = self._evaluator.gate(part, type_name or INTEGER)
            return slot

        return without_data(snapshot, None, ()), data

    def _filled(self, part: Any, owners: set[Hashable]) -> Any:
        """A skeleton with the registers in its slots, whose owners it adds to `owners`. A sensor has its new value."""
        if isinstance(part, tuple):
            return tuple.__new__(type(part), [self._filled(inner, owners) for inner in part])
        if not isinstance(part, _SnapshotSlot):
            return part
        owners.add(part.owner)
        gate = self._register(part).current
        if isinstance(part.owner, Signal) and part.owner.direction == "sensor":
            gate = self._updated(part.owner, gate)
        return Symbol(self._evaluator, gate, part.type)
