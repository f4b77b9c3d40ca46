"""The variables that hold a chart: where each region stands, its history, its timers, and its signals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import assert_never

from syncharts.translator.backends.readable.routines import (
    Activation,
    Actual,
    Arm,
    Step,
    chain,
    compare,
    increment,
    store,
    when,
)
from syncharts.translator.chart.elements import Action, Activity, Chart, Entry, Region, State, Timer, Transition, Way
from syncharts.translator.chart.index import LevelIndex, recalled_regions
from syncharts.translator.chart.instantaneous_reachability import entry_of
from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, TYPES, UINT32, enum_type, members_of, zero_of
from syncharts.translator.data.expressions import (
    FALSE,
    TRUE,
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
    conjunction,
    disjunction,
    substitute,
)
from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.flow.flow_graph import Wire, flag
from syncharts.translator.kernel.statements import expressions
from syncharts.translator.support.diagnostics import Location

NO_STATE = 0  # in the regions that need it
BOOTING, RUNNING, TERMINATED = range(3)


@dataclass(eq=False, slots=True)
class RegionStorage:
    """`numbers` has each state's value of `state` and `memory`.

    `entering` is true once the state is to be entered in this instant, and `due` while that waits for the next.
    """

    name: str
    state: Variable
    numbers: dict[State, int]
    entering: Variable
    due: Variable | None
    memory: Variable | None

    def is_in(self, states: Iterable[State]) -> Expr:
        is_alone = len(members_of(self.state.type)) == 1
        return disjunction(*[TRUE if is_alone else compare(self.state, "=", self.numbers[one]) for one in states])

    @property
    def has_entered(self) -> Expr:
        return Not(Read(self.due)) if self.due else TRUE


def source_place(location: Location) -> str:
    return location._replace(context="").brief()


def counter(name: str, greatest: int) -> Variable:
    return Variable(name, next(kind for kind in ("uint8", "uint16", UINT32) if greatest in TYPES[kind].values))


class ChartStorage:
    """A variable is made when first asked for. `ways` has the ways in which each state can be entered."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self.levels = LevelIndex(chart)
        self._enums = 0
        self.phase = self._enum("phase", ["BOOTING", "RUNNING", "TERMINATED"])
        self._awaited = {t.entry.state for t in chart.transitions if t.timing == "non-instantaneous"}
        recalled = recalled_regions(chart)
        self.regions = {r: self._region(r, r in recalled) for state in chart.states for r in state.regions}
        self.ways = self._find_ways()
        self.way = {
            state: self._enum(f"{state.name}_way", map(_way_name, ways))
            for state, ways in self.ways.items()
            if len(ways) > 1
        }
        self.started = {
            state: Variable(f"{state.name}_started", BOOLEAN)
            for state in chart.states
            if state.suspension and state.suspension.immediate
        }
        self._wires: dict[Signal, Wire] = {}
        self.last_status: dict[Signal, Variable] = {}
        self._last_values: dict[Signal, Variable] = {}
        self.was_active: dict[Activity, Variable] = {}
        self._clocks: dict[State, dict[int | None, tuple[Variable, int]]] = {}
        self._timed = {timer: state for state in chart.states for timer in state.timers}
        self.counts = {t: counter(f"{t.source.name}_count", t.count) for t in chart.transitions if t.count > 1}
        self._escapes: dict[tuple[Transition, State], Variable] = {}
        self._insides: dict[State, Activation] = {}
        for expr in _expressions(chart):  # so that all that `pre` and `in` need is known
            self.translate(expr)

    def _enum(self, name: str, members: Iterable[str]) -> Variable:
        """The type's name is a number, which keeps it apart from all others, and what C calls it after."""
        self._enums += 1
        return Variable(name, enum_type(f"{self._enums} {name}", list(members)))

    # Regions and states

    def _region(self, region: Region, is_recalled: bool) -> RegionStorage:
        parent = region.parent
        name = region.name or (parent.name if parent.region else "top")
        if not region.name and len(parent.regions) > 1:
            name += f"_{parent.regions.index(region) + 1}"
        can_be_empty = is_recalled or any(t.home is not region for s in region.states for t in self.levels.leaving(s))
        state = self._enum(name, ["none"] * can_be_empty + [state.name for state in region.states])
        state.name = f"{name}_state"
        numbers = {inner: index + can_be_empty for index, inner in enumerate(region.states)}
        due = Variable(f"{name}_due", BOOLEAN) if self._awaited.intersection(region.states) else None
        memory = Variable(f"{name}_history", state.type) if is_recalled else None
        return RegionStorage(name, state, numbers, flag(f"{name}_entering"), due, memory)

    def awaited(self, region: Region) -> list[State]:
        """The targets of non-instantaneous transitions."""
        return [state for state in region.states if state in self._awaited]

    def memorable(self, region: Region) -> list[State]:
        return [s for s in region.states if not s.final and (not s.conditional or s in self._awaited)]

    def starts(self, region: Region, way: Way) -> list[Entry]:
        """Where the region can start if its state is entered in that way. The first needs no history."""
        if isinstance(way, Entry) and way.state.region is region:
            return [entry_of(*way)]
        remembered = self.memorable(region) if way in ("shallow", "deep") else []
        return [Entry(region.initial, None), *(entry_of(s, "deep" if way == "deep" else None) for s in remembered)]

    def _find_ways(self) -> dict[State, list[Way]]:
        found: dict[State, dict[Way, None]] = {state: {} for state in self._chart.states}
        for state, way in [Entry(self._chart.root, None), *(entry_of(*t.entry) for t in self._chart.transitions)]:
            found[state][way] = None
        for state in self._chart.states:
            found[state] = found[state] or {None: None}
            for inner, way in [e for r in state.regions for one in found[state] for e in self.starts(r, one)]:
                found[inner][way] = None
        return {state: sorted(ways, key=lambda way: way is not None) for state, ways in found.items()}

    def choose_way(self, entry: Entry) -> list[Step]:
        state, way = entry_of(*entry)
        return [store(self.way[state], self.ways[state].index(way))] if state in self.way else []

    def escape(self, transition: Transition, state: State) -> Variable:
        """The flag that the transition has left a region of the state."""
        name = f"{transition.source.name}_to_{transition.target.name}"
        return self._escapes.setdefault((transition, state), flag(name))

    def has_started(self, state: State) -> Expr:
        return Read(self.started[state]) if state in self.started else TRUE

    def activation(self, state: State) -> Activation:
        if state.region is None:
            return Activation(compare(self.phase, "=", RUNNING))
        return Activation(self.regions[state.region].is_in([state]), self.inside(state.region.parent))

    def inside(self, state: State) -> Activation:
        """When the state is active and its inside has started."""
        if state not in self._insides:
            entered = self.regions[state.region].has_entered if state.region and state in self._awaited else TRUE
            self._insides[state] = Activation(conjunction(entered, self.has_started(state)), self.activation(state))
        return self._insides[state]

    # Time

    def _clocks_of(self, state: State) -> dict[int | None, tuple[Variable, int]]:
        """By None the age, and by its period each counter for an `every`; each with its greatest value."""
        if state not in self._clocks:
            clocks = self._clocks[state] = {}
            if limits := [
                timer.instants or TYPES[UINT32].values[-1] for timer in state.timers if timer.kind == "after"
            ]:
                clocks[None] = counter(f"{state.name}_age", max(limits)), max(limits)
            for period in [timer.instants or 1 for timer in state.timers if timer.kind == "every"]:
                clocks.setdefault(period, (counter(f"{state.name}_every_{period}", period), period))
        return self._clocks[state]

    def restart(self, state: State) -> list[Step]:
        """The steps for an entry."""
        counters = [clock for clock, _ in self._clocks_of(state).values()]
        counters += [self.counts[transition] for transition in state.transitions if transition in self.counts]
        return [store(variable, 0) for variable in [*counters, *filter(None, [self.started.get(state)])]]

    def tick(self, state: State) -> list[Step]:
        """The steps for a later instant. An age stops at its limit, and the counter of `every(n)` runs from 1 to n."""
        steps: list[Step] = []
        for period, (clock, greatest) in self._clocks_of(state).items():
            wrapping = [Arm(TRUE, [store(clock, 1)])] if period else []
            steps += chain([Arm(compare(clock, "<", greatest), [increment(clock)]), *wrapping])
        return steps

    def _term(self, timer: Timer) -> Expr:
        clocks = self._clocks_of(self._timed[timer])
        if timer.kind == "every":
            return compare(clocks[timer.instants or 1][0], "=", timer.instants or 1)
        age = clocks[None][0]
        if timer.instants is not None:
            return compare(age, ">=", timer.instants)
        limit = self.translate(timer.limit)
        if TYPES[limit.type].signed:
            limit = Binary("max", Convert(limit, INTEGER), Literal(0, INTEGER), INTEGER)
        return Binary(">=", Read(age), Convert(limit, UINT32), BOOLEAN)

    # Signals

    def wire(self, signal: Signal) -> Wire:
        if signal not in self._wires:
            value = Variable(f"value_{signal.name}", signal.type, location=signal.location) if signal.type else None
            self._wires[signal] = Wire(signal.name, BOOLEAN, location=signal.location, signal=signal, value=value)
        return self._wires[signal]

    def translate(self, expr: Expr) -> Expr:
        """The expression over variables."""
        return substitute(expr, self._leaf)

    def _leaf(self, leaf: Expr) -> Expr:
        match leaf:
            case Status():
                return self._term(leaf.signal) if isinstance(leaf.signal, Timer) else Read(self.wire(leaf.signal))
            case Value():
                value = self.wire(leaf.signal).value
                assert value is not None
                return Read(value)
            case Pre(signal=Activity() as activity):
                return Read(self.was_active.setdefault(activity, flag(f"in_{activity.state.name}")))
            case Pre():
                return Read(self.last_status.setdefault(leaf.signal, Variable(f"pre_{leaf.signal.name}", BOOLEAN)))
            case PreValue():
                last = Variable(f"pre_value_{leaf.signal.name}", leaf.type, location=leaf.signal.location)
                return Read(self._last_values.setdefault(leaf.signal, last))
            case Named():
                # One that fails or needs the host has no macro, and what it does must show to the analyses.
                defined = leaf.constant.value
                return leaf if defined is None or constant_value(leaf) is not None else self.translate(defined)
            case Literal() | Read():
                return leaf
            case Not() | And() | Or() | Unary() | Convert() | Conditional() | Binary() | Apply():
                raise AssertionError("not a leaf")
            case _:
                assert_never(leaf)

    def initialise(self, variable: Variable, declared: Variable | Signal) -> list[Step]:
        """A host type has no zero, so without an initial value its variable is left as it is."""
        if declared.initial is not None:
            return [Assign(variable, self.translate(declared.initial), declared.location)]
        zero = zero_of(variable.type)
        return [] if zero is None else [Assign(variable, Literal(zero, variable.type), declared.location)]

    def renew(self, signal: Signal) -> list[Step]:
        """The steps that start a signal's value and past anew."""
        value = self.wire(signal).value
        steps = self.initialise(value, signal) if value else []
        if value and steps and signal in self._last_values:
            steps.append(Assign(self._last_values[signal], Actual(value), signal.location))
        return steps + ([Assign(self.last_status[signal], FALSE)] if signal in self.last_status else [])

    def remember(self, signal: Signal) -> list[Step]:
        """The steps that keep a signal for `pre`, at the end of an instant."""
        wire = self.wire(signal)
        steps: list[Step] = [Assign(self.last_status[signal], Actual(wire))] if signal in self.last_status else []
        if wire.value and signal in self._last_values:
            is_new = TRUE if signal.direction == "sensor" else Actual(wire)
            steps += when(is_new, [Assign(self._last_values[signal], Actual(wire.value), signal.location)])
        return steps


def _expressions(chart: Chart) -> Iterator[Expr]:
    """Those of the labels. A body's have been translated before a routine needs to know."""
    for state in chart.states:
        items: list[Action | Transition] = [*state.entry, *state.during, *state.exit, *state.transitions]
        for item in items:
            yield from filter(None, [item.trigger, item.guard])
            yield from (expr for effect in item.effects for expr in expressions(effect))
        yield from [state.suspension.trigger] if state.suspension else ()


def _way_name(way: Way) -> str:
    return f"to_{way.state.name}" if isinstance(way, Entry) else f"{way}_history" if way else "initial"
