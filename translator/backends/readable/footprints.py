"""Footprints: what a step may test, emit and share with parallel threads, the steps inside it included."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, assert_never

from syncharts.translator.backends.readable.routines import (
    Chain,
    Goto,
    Rounds,
    Routine,
    Step,
    Switch,
    Threads,
    each_step,
    expressions_of,
    targets_of,
)
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import is_host_type
from syncharts.translator.data.expressions import Apply, Expr, Read, walk
from syncharts.translator.data.objects import Function, Signal, Variable
from syncharts.translator.flow.flow_graph import Fault, Raise, TaskStep, Wire, variables_in
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.support.graphs import components


class Footprint(NamedTuple):
    """Each number is a set, with a bit for each resource.

    `tested` has the signals whose status or value is read, and `repeated` those that may be emitted twice. `read` and
    `written` have what goes by written order: shared variables, and signals whose order of combination shows. `calls`
    has the places of procedure calls. A step `uses_host` if it needs something from the host, or handles its values.
    `jumps` has the targets of Gotos whose dispatch comes later.
    """

    tested: int = 0
    emitted: int = 0
    repeated: int = 0
    read: int = 0
    written: int = 0
    calls: int = 0
    uses_host: bool = False
    jumps: frozenset[tuple[Variable, int]] = frozenset()

    @property
    def interacts(self) -> bool:
        return bool(self.tested or self.emitted or self.read or self.written or self.calls)


def joined(parts: Iterable[Footprint], *, exclusive: bool = False) -> Footprint:
    """Of steps that all run, or of which one does if they are `exclusive`."""
    tested = emitted = repeated = read = written = calls = 0
    uses_host, jumps = False, set[tuple[Variable, int]]()
    for part in parts:
        repeated |= part.repeated | (0 if exclusive else emitted & part.emitted)
        tested |= part.tested
        emitted |= part.emitted
        read |= part.read
        written |= part.written
        calls |= part.calls
        uses_host |= part.uses_host
        jumps |= part.jumps
    return Footprint(tested, emitted, repeated, read, written, calls, uses_host, frozenset(jumps))


def bits(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


class Footprints:
    """The footprints of the steps of one reaction. `resources` has what each bit stands for."""

    def __init__(self, reaction: list[Step]) -> None:
        wires = [step.wire for step, _ in each_step(reaction) if isinstance(step, Raise)]
        # A signal that nothing emits is in no order with anything.
        self._signals: dict[Variable, Signal] = {w.value: w.signal for w in wires if w.value and w.signal}
        self._emitted = {wire.signal for wire in wires}
        self.resources: list[Signal | Variable | Location] = []
        self._masks: dict[Signal | Variable | Location, int] = {}
        self._known: dict[Step, Footprint] = {}

    def signals(self, mask: int) -> list[Signal]:
        return [found for bit in bits(mask) if isinstance(found := self.resources[bit], Signal)]

    def of_all(self, steps: Iterable[Step]) -> Footprint:
        return joined(map(self.of, steps))

    def of(self, step: Step) -> Footprint:
        if step not in self._known:
            self._known[step] = self._find(step)
        return self._known[step]

    def of_expressions(self, exprs: Sequence[Expr]) -> Footprint:
        tested = read = 0
        for variable in (variable for expr in exprs for variable in variables_in(expr)):
            signal = variable.signal if isinstance(variable, Wire) else self._signals.get(variable)
            if signal and signal in self._emitted:
                tested |= self._mask(signal)
            elif variable.shared:
                read |= self._mask(variable)
        parts = [part for expr in exprs for part in walk(expr)]
        uses_host = any(isinstance(part, Apply) or is_host_type(part.type) for part in parts)
        return Footprint(tested=tested, read=read, uses_host=uses_host)

    def case_groups(self, dispatch: Switch) -> list[tuple[list[int], list[int]]]:
        """The strongly connected components of the cases in topological order, each with those that it jumps to."""
        places = {(dispatch.variable, case.values[0]): index for index, case in enumerate(dispatch.cases)}
        following = [
            sorted(places[jump] for jump in self.of_all(case.body).jumps if jump in places) for case in dispatch.cases
        ]
        groups = components(reversed(range(len(following))), following.__getitem__)
        return [(sorted(group), [after for index in group for after in following[index]]) for group in groups[::-1]]

    def _mask(self, resource: Signal | Variable | Location) -> int:
        if resource not in self._masks:
            self._masks[resource] = 1 << len(self.resources)
            self.resources.append(resource)
        return self._masks[resource]

    def _find(self, step: Step) -> Footprint:
        own = self.of_expressions(expressions_of(step))
        own = own._replace(written=sum({self._mask(variable) for variable in targets_of(step) if variable.shared}))
        match step:
            case Assign() | Fault():
                return own
            case Call():
                return own._replace(calls=self._mask(step.location), uses_host=own.uses_host or bool(step.references))
            case TaskStep():
                return own._replace(uses_host=True)
            case Raise():
                signal = step.wire.signal
                assert signal is not None
                mask, uses_host = self._mask(signal), own.uses_host or isinstance(signal.combine, Function)
                return own._replace(emitted=mask, written=mask * signal.order_shows, uses_host=uses_host)
            case Chain():
                return joined([own, *(self.of_all(arm.body) for arm in step.arms)], exclusive=True)
            case Switch():
                cases = [self.of_all(case.body) for case in step.cases]
                return self._of_dispatch(step, cases) if step.limit else joined(cases, exclusive=True)
            case Goto():
                return Footprint(jumps=frozenset((step.variable, target) for target in step.targets))
            case Threads():
                return joined(map(self.of_all, step.threads))._replace(jumps=frozenset())
            case Routine():
                return self.of_all(step.body)
            case Rounds():
                raise AssertionError("threads are ordered once")
            case _:
                assert_never(step)

    def _of_dispatch(self, dispatch: Switch, cases: list[Footprint]) -> Footprint:
        whole, repeated = joined(cases, exclusive=True), 0
        onward = [case.emitted for case in cases]
        for group, following in reversed(self.case_groups(dispatch)):
            own = later = 0
            for index in group:
                own |= cases[index].emitted
            for index in following:
                later |= onward[index]
            repeated |= own & later
            for index in group:
                onward[index] = own | later
        jumps = whole.jumps - {(dispatch.variable, case.values[0]) for case in dispatch.cases}
        return whole._replace(repeated=whole.repeated | repeated, jumps=jumps)


def reads_value(steps: list[Step], value: Variable) -> bool:
    """Whether one of the steps, or one inside them, reads the variable."""
    return any(Read(value) in walk(expr) for step, _ in each_step(steps) for expr in expressions_of(step))
