"""Translation from the flow graph to a circuit, by symbolic execution.

Input: a flow graph without cycles. Output: a circuit with the same reactions; circuit.py says what it offers, and
netlist.py what it is made of.

The graph is executed once, in the order of its schedule. Each node gets the literal "runs in this instant"
(control.py), and each action takes effect under it (memory.py, datapath.py). Stores follow in a second round, when it
is known which of them an exit makes void (thread_encoding.py).

    await A; emit O      becomes      O = waiting and A;   next waiting = boot or (waiting and not A)

Any model is accepted. Booleans and counters become latches and gates, exactly. Other integers and enums become words,
and floats, strings, host code and the results of tasks become opaque.
"""

from __future__ import annotations

from bisect import insort
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from operator import attrgetter
from typing import NamedTuple, assert_never

from syncharts.translator.circuit.circuit import Circuit, Group, HostCall, PortWires, ReplacedValue
from syncharts.translator.circuit.control import ControlLogic
from syncharts.translator.circuit.datapath import Datapath, Value, single
from syncharts.translator.circuit.memory import EVERYTHING, Past, VariableLatches
from syncharts.translator.circuit.netlist import FALSE, TRUE, Kind, Netlist
from syncharts.translator.circuit.thread_encoding import UNCHANGED, make_threads, tree_order
from syncharts.translator.circuit.word_ranges import WORD_BITS, shape_of
from syncharts.translator.data import expressions
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.expressions import Binary, Expr, Literal, Read
from syncharts.translator.data.objects import Function, Relation, Signal, Variable
from syncharts.translator.data.values import emitted_twice
from syncharts.translator.flow.flow_graph import (
    BOOT,
    DEAD,
    GIVEN,
    Arrive,
    Branch,
    Do,
    Fault,
    FlowGraph,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Output,
    Raise,
    Select,
    Selector,
    Stop,
    Store,
    TaskStep,
    Temporary,
    Wire,
    in_order,
)
from syncharts.translator.flow.schedule import schedule
from syncharts.translator.flow.thread_tree import ThreadTree
from syncharts.translator.kernel.statements import Label
from syncharts.translator.support.diagnostics import Location


def build_circuit(
    graph: FlowGraph,
    encoding: str = "one-hot",
    watch: Iterable[Variable | Node] = (),
    *,
    canonical: bool = True,
    counter_bits: int = WORD_BITS,
    consistency: bool = False,
) -> Circuit:
    """The circuit of a graph, which is left as it is. `Circuit.watched` gets a literal for each item in `watch`.

    A watched node that is not in the graph never runs. The latches of inactive threads are always zero. If `canonical`,
    so are those of variables outside their extents. After an instant that a solver leaves unresolved, the state is
    arbitrary. A counter of more than `counter_bits` bits is a word, so an analysis of bits leaves its tests free.
    `consistency` asks for `Circuit.consistent`, in the binary encoding.
    """
    builder = _CircuitBuilder(graph, counter_bits, binary=encoding == "binary")
    circuit = builder.build(watch, canonical)
    if consistency:
        circuit.consistent, circuit.consistent_after = builder.consistency(after=False), builder.consistency(after=True)
    return circuit


class _Emission(NamedTuple):
    rank: int
    runs: int
    value: int
    location: Location


class _CircuitBuilder:
    def __init__(self, graph: FlowGraph, counter_bits: int, *, binary: bool) -> None:
        self._graph = graph
        self._net = net = Netlist()
        self._circuit = Circuit(net, graph.interface)
        for signal in (*graph.interface.inputs, *graph.interface.sensors):
            self._circuit.inputs[signal] = self._input(signal)
        thread_tree = ThreadTree(graph)
        self._order = schedule(thread_tree)
        self._stores = [(n, n.action) for n in self._order if isinstance(n, Do) and isinstance(n.action, Store)]
        stored: dict[Selector, set[int]] = defaultdict(set, {graph.main: {BOOT}})
        for _, store in self._stores:
            if isinstance(store.variable, Selector) and isinstance(store.value, Literal):
                stored[store.variable].add(int(store.value.value))
        self._main = make_threads(net, graph.selectors, stored, binary=binary)
        self._threads = {thread.selector: thread for thread in tree_order(self._main)}
        self._control = ControlLogic(net, thread_tree, graph.root)
        self._values = Datapath(net, counter_bits)
        self._memory = VariableLatches(net, self._values, {v for v, (_, places) in graph.extents.items() if not places})
        # The value of each Temporary so far, and the condition and value of the last assignment to it.
        self._flags: dict[Variable, int] = defaultdict(int)
        self._last_set: dict[Variable, tuple[int, int]] = {}
        self._emitted: dict[Wire, Value] = {}
        self._emissions: dict[Wire, list[_Emission]] = defaultdict(list)
        # The writes that can run before each node, and before an emission of each wire.
        self._pasts: dict[Node | Wire, Past] = defaultdict(int)

    def _input(self, signal: Signal) -> PortWires:
        status = self._net.leaf(Kind.INPUT, signal.name)
        if signal.type is None:
            return PortWires(status)
        kind = Kind.INPUT if signal.type == BOOLEAN else Kind.WORD_INPUT
        return PortWires(status, self._net.leaf(kind, f"{signal.name}_value", shape_of(signal.type)))

    def build(self, watch: Iterable[Variable | Node], canonical: bool) -> Circuit:
        circuit, net = self._circuit, self._net
        self._reset()
        self._pasts[self._graph.root] = self._receive()
        for node in self._order:
            self._visit(node)
        self._store_all()
        circuit.alive, circuit.alive_after = self._main.alive, net.any_of(self._main.after.values())
        circuit.outputs = {signal: self._output(signal) for signal in self._graph.outputs}
        circuit.relations = net.all_of([self._relation(relation) for relation in circuit.interface.relations])
        circuit.failures = self._values.failures
        circuit.fault = net.any_of([failure.happens for failure in circuit.failures])
        for item in watch:
            circuit.watched[item] = (
                self._flags[item] if isinstance(item, Variable) else self._control.runs.get(item, FALSE)
            )
        for wire, status in self._flags.items():
            if isinstance(wire, Wire) and wire.signal and wire.signal.direction == "local":
                circuit.names[status] = wire.name
        circuit.exclusive = [list(thread.before.values()) for thread in self._threads.values()]
        self._note_resting()
        self._gather_latches(canonical)
        return circuit

    def consistency(self, *, after: bool) -> int:
        return self._net.all_of([thread.is_consistent(after=after) for thread in self._threads.values()])

    # The environment

    def _reset(self) -> None:
        boot, given = self._main.was([BOOT]), dict[Expr, Value]()
        for item in self._graph.reset:
            if not isinstance(item.variable, Selector):
                given[Read(item.variable)] = value = self._values.evaluate(item.value, boot, given.get)
                self._memory.reset(item.variable, value, boot)

    def _receive(self) -> Past:
        """Sets the wires and values of the inputs. Returns the writes."""
        past = 0
        for signal, (status, port) in self._circuit.inputs.items():
            wire = self._graph.ports[signal]
            self._flags[wire] = status
            if wire.value and port is not None:
                self._emitted[wire] = value = self._values.received(wire.value.type, port)
                self._emissions[wire].append(_Emission(GIVEN, status, value, signal.location))
                past |= self._memory.write(wire.value, status, value)
        return past

    def _output(self, signal: Signal) -> PortWires:
        wire = self._graph.ports[signal]
        status = self._flags[wire]
        if signal.direction == "inputoutput":
            status = self._net.both(status, self._main.alive)
        if signal.type is None:
            return PortWires(status)
        return PortWires(status, self._values.word(self._emitted.get(wire, self._values.zero(signal.type))))

    def _relation(self, relation: Relation) -> int:
        net, statuses = self._net, [self._circuit.inputs[signal].status for signal in relation.signals]
        if relation.kind == "=>":
            return net.either(statuses[0] ^ 1, statuses[1])
        one = two = FALSE
        for status in statuses:
            one, two = net.either(one, status), net.either(two, net.both(one, status))
        return two ^ 1

    # One instant

    def _visit(self, node: Node) -> None:
        control = self._control
        token, past = control.reach(node), self._pasts.pop(node, 0)
        for wire in node.waits:
            past |= self._pasts[wire]
        match node:
            case Do():
                past = self._act(node, control.runs[node], past)
                control.pass_on(node, token)
            case Branch():
                control.branch(node, token, single(self._evaluate(node.condition, control.runs[node], past)))
            case Select():
                assert isinstance(node.selector, Selector)
                control.select(node, token, self._threads[node.selector])
            case Arrive() | Jump() | Nop() | Fork() | Join() | Stop():
                control.pass_on(node, token)
            case _:
                assert_never(node)
        for target in node.next if past else ():
            self._pasts[target] |= past

    def _evaluate(self, expr: Expr, runs: int, past: Past) -> Value:
        return self._values.evaluate(expr, runs, partial(self._read, runs, past))

    def _read(self, runs: int, past: Past, expr: Expr) -> Value | None:
        """The value of a variable or of a test of a selector. None leaves the expression to the datapath."""
        if isinstance(expr, Read):
            if not isinstance(expr.variable, Temporary):
                return self._memory.read(expr.variable, past, runs)
            under, value = self._last_set.get(expr.variable, (None, FALSE))
            return value if under == runs else self._flags[expr.variable]
        if place := _place_tested(expr):
            return self._threads[place[0]].was([place[1]]) ^ place[2]
        return None

    def _act(self, node: Do, runs: int, past: Past) -> Past:
        """Performs the action under `runs`. Returns `past` with the writes that it adds."""
        match action := node.action:
            case Store():
                pass  # `_store_all` follows
            case Assign():
                past |= self._assign(action.variable, runs, self._evaluate(action.value, runs, past))
            case Raise():
                past |= self._raise(action, runs, past)
                self._pasts[action.wire] |= past
            case Call() | TaskStep():
                past |= self._call(action, runs, past)
            case Output() | Fault():
                raise AssertionError("only sequential code has this action")
            case _:
                assert_never(action)
        return past

    def _call(self, action: Call | TaskStep, runs: int, past: Past) -> Past:
        call = action if isinstance(action, Call) else action.task.call
        step = ("call",) if isinstance(action, Call) else (action.kind, action.task.signal.name)
        given = [*map(Read, call.references if step[0] in ("call", "start") else ()), *action.arguments]
        arguments = tuple([self._values.word(self._evaluate(argument, runs, past)) for argument in given])
        calls, written = self._circuit.calls, 0
        for place, variable in enumerate(call.references if step[0] in ("call", "return") else ()):
            unknown = self._values.unknown(("result", len(calls), place), variable.type)
            written |= self._assign(variable, runs, unknown)
        calls.append(HostCall((call.procedure.name, *step), runs, arguments))
        return written

    def _assign(self, variable: Variable, runs: int, value: Value) -> Past:
        if not isinstance(variable, Temporary):
            return self._memory.write(variable, runs, value)
        self._flags[variable] = self._net.choose(runs, single(value), self._flags[variable])
        self._last_set[variable] = runs, single(value)
        return 0

    def _raise(self, emission: Raise, runs: int, past: Past) -> Past:
        wire, signal, values = emission.wire, emission.wire.signal, self._values
        already, written = self._flags[wire], 0
        if emission.value is not None and wire.value and signal:
            type_name, value = wire.value.type, values.word(self._evaluate(emission.value, runs, past))
            earlier, ordered = self._emitted.get(wire), self._emissions[wire]
            insort(ordered, _Emission(emission.rank, runs, value, emission.location), key=attrgetter("rank"))
            if emission.order_shows and ordered[-1].rank > emission.rank:
                value = self._combine_all(signal, type_name, ordered)
            elif earlier is not None and signal.combine:
                value = self._combine(signal, type_name, already, earlier, value)
            elif earlier is not None:
                replaced = ReplacedValue(values.word(earlier), ordered[-2].location)
                values.fail(self._net.both(runs, already), emitted_twice(signal.name), emission.location, replaced)
            self._emitted[wire] = value if earlier is None else values.choose(type_name, runs, value, earlier)
            written = self._memory.write(wire.value, runs, value)
        self._flags[wire] = self._net.either(already, runs)
        return written

    def _combine(self, signal: Signal, type_name: str, already: int, earlier: Value, later: Value) -> int:
        """The value after a further emission, which is the first unless the signal is `already` present."""
        values = self._values
        if isinstance(signal.combine, Function):
            combined: Value = values.apply(signal.combine.name, type_name, [earlier, later])
        else:
            combined = values.binary(signal.combine or "", type_name, earlier, later)
        return single(values.choose(type_name, already, combined, later))

    def _combine_all(self, signal: Signal, type_name: str, emissions: list[_Emission]) -> int:
        """The value after the emissions, combined in the given order."""
        _, already, value, _ = emissions[0]
        for _, runs, later, _ in emissions[1:]:
            value = single(
                self._values.choose(type_name, runs, self._combine(signal, type_name, already, value, later), value)
            )
            already = self._net.either(already, runs)
        return value

    # The next state

    def _store_all(self) -> None:
        net = self._net
        solving = {node for start in self._graph.root.next[1:] for node in in_order(start)}
        unordered = {store.variable for node, store in self._stores if node in solving}
        for node, store in self._stores:
            variable = store.variable
            happens = net.both(self._control.runs[node], single(self._values.evaluate(store.guard, FALSE, self._now)))
            if isinstance(variable, Selector):
                value = int(store.value.value) if isinstance(store.value, Literal) else UNCHANGED
                plain = store.guard == expressions.TRUE and value != UNCHANGED and variable not in unordered
                happens = net.both(happens, self._control.survives(node, ending=plain and value == DEAD))
                self._threads[variable].store(value, happens, overrides=not plain)
            elif variable.type == BOOLEAN:
                self._assign(variable, happens, self._values.evaluate(store.value, FALSE, self._now))
        self._main.close()

    def _now(self, expr: Expr) -> Value | None:
        """Like `_read`, but as a Store sees things: with the stores before it done."""
        if place := _place_tested(expr):
            return self._threads[place[0]].holds(place[1]) ^ place[2]
        return self._read(TRUE, EVERYTHING, expr)

    def _note_resting(self) -> None:
        circuit = self._circuit
        for selector, thread in self._threads.items():
            for value, place in enumerate(selector.places):
                if isinstance(place, Label) and place.state is not None:
                    for table, known in ((circuit.resting, thread.before), (circuit.resting_after, thread.after)):
                        table[place.state] = self._net.either(table.get(place.state, FALSE), known.get(value, FALSE))

    def _gather_latches(self, canonical: bool) -> None:
        circuit, graph = self._circuit, self._graph
        groups = {selector: [Group(selector, thread.latches)] for selector, thread in self._threads.items()}
        for variable, latches in self._memory.latches().items():
            selector, places = graph.extents.get(variable, (graph.main, range(len(graph.main.places))))
            after = self._threads[selector].after
            self._memory.close(variable, self._net.any_of([after.get(v, FALSE) for v in places]) if canonical else TRUE)
            if self._net.gate(latches[0].current).kind is Kind.REGISTER:
                circuit.registers += latches
            else:
                groups[selector].append(Group(variable, latches))
        circuit.groups = [group for some in groups.values() for group in some if group.latches]


def _place_tested(expr: Expr) -> tuple[Selector, int, bool] | None:
    """For a comparison of a selector: the selector, the value, and whether they must differ."""
    if isinstance(expr, Binary) and isinstance(expr.left, Read) and isinstance(expr.left.variable, Selector):
        assert isinstance(expr.right, Literal)
        return expr.left.variable, int(expr.right.value), expr.operator == "<>"
    return None
