"""Properties as logic beside the circuit of a watched model.

Input: that circuit, which is extended in place. Output: a literal for each condition. `pre` costs a latch or a
register, and `held` and `within` one register each, which counts up to its limit and stays there, like a state's age.
"""

from __future__ import annotations

from typing import assert_never

from syncharts.translator.chart.elements import Property
from syncharts.translator.checking.circuit_runs import has_happened
from syncharts.translator.checking.safety.monitors import ObserverInput
from syncharts.translator.circuit.circuit import Circuit, Group, Latch
from syncharts.translator.circuit.datapath import Datapath
from syncharts.translator.circuit.netlist import FALSE, TRUE, Kind
from syncharts.translator.circuit.word_ranges import Interval, shape_of
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.data.expressions import Expr, Read
from syncharts.translator.data.objects import Variable
from syncharts.translator.properties.property_terms import (
    Active,
    Held,
    InScope,
    Overdue,
    Presence,
    Previous,
    Runs,
    Term,
    ValueOf,
    terms_in,
)
from syncharts.translator.properties.watching import Watched


class PropertyLogic:
    """Builds properties on one circuit of `watched.program`."""

    def __init__(self, circuit: Circuit, watched: Watched) -> None:
        self._circuit, self._watched, self._net = circuit, watched, circuit.net
        self._values = Datapath(circuit.net)
        self._inputs = {signal.name: port for signal, port in circuit.inputs.items()}
        self._outputs = {signal.name: port for signal, port in circuit.outputs.items()}
        self._terms: dict[Variable, int] = {}
        # For each term: a division by zero happens in computing it.
        self._faults: dict[Term, int] = {}

    def holds(self, checked: Property) -> int:
        """The condition is true in this instant, and divides by zero nowhere."""
        terms = terms_in([checked.condition])
        truth = self.truth(checked.condition)
        return self._net.all_of([truth, self._take_faults() ^ 1, *[self._faults[term] ^ 1 for term in terms]])

    def truth(self, condition: Expr) -> int:
        for term in terms_in([condition]):
            if term not in self._terms:
                self._take_faults()
                self._terms[term] = self._term(term)
                self._faults[term] = self._take_faults()
        self._take_faults()
        return self._evaluate(condition)

    def _take_faults(self) -> int:
        failures, self._values.failures = self._values.failures, []
        return self._net.any_of([failure.happens for failure in failures])

    def _evaluate(self, expr: Expr) -> int:
        def read(part: Expr) -> int | None:
            return self._terms[part.variable] if isinstance(part, Read) else None

        return self._values.word(self._values.evaluate(expr, TRUE, read))

    def _term(self, term: Term) -> int:
        net = self._net
        match meaning := term.meaning:
            case Presence() | Active() | Runs() | InScope():
                source = self._watched.sources[meaning]
                ports = [self._outputs[name] for name in source.outputs if name in self._outputs]
                ports += [self._inputs[name] for name in source.inputs]
                resting = [self._circuit.resting_after.get(state, FALSE) for state in sorted(source.states)]
                return net.any_of([*[port.status for port in ports], *resting])
            case ValueOf():
                return self._value(term, self._watched.sources[meaning])
            case Previous():
                return self._previous(term, self._evaluate(meaning.operand), self._evaluate(meaning.first))
            case Held():
                return self._lasted(term, meaning.instants - 1, self._evaluate(meaning.operand), FALSE)
            case Overdue():
                unanswered = self._evaluate(meaning.response) ^ 1
                return self._lasted(
                    term, meaning.instants, net.both(self._evaluate(meaning.cause), unanswered), unanswered
                )
            case _:
                assert_never(meaning)

    def _value(self, term: Term, source: ObserverInput) -> int:
        status, shown = self._outputs[source.outputs[0]]
        assert shown is not None
        if not self._watched.terminates:
            return shown
        last = self._state(term)
        later = last.current
        for name in source.inputs:
            given, port = self._inputs[name]
            assert port is not None
            later = self._choose(term, given, self._values.received(term.type, port), later)
        last.next = self._choose(term, status, shown, later)
        return last.next

    def _previous(self, term: Term, now: int, first: int) -> int:
        last = self._state(term)
        last.next = now
        reset = (first if first <= TRUE else None) if term.type == BOOLEAN else self._net.value_of(first)
        if reset is None:
            return self._choose(term, has_happened(self._circuit, TRUE), last.current, first)
        last.reset = reset
        return last.current

    def _lasted(self, term: Term, limit: int, starts: int, goes_on: int) -> int:
        """A count runs in this instant, and has in the `limit` before. It runs if it `starts`, or ran and `goes_on`."""
        net, greatest = self._net, max(limit, 1)
        shape = Interval(0, greatest).shape
        count, zero = net.leaf(Kind.REGISTER, term.name, shape), net.number(0)
        runs = net.either(starts, net.both(goes_on, net.test("<", zero, count)))
        is_below = net.test("<", count, net.number(greatest))
        counted = net.mux(is_below, net.wrap(net.operator("+", count, net.number(1)), shape), count)
        self._circuit.registers.append(Latch(term.name, count, net.mux(runs, counted, zero)))
        return net.both(runs, is_below ^ 1) if limit else runs

    def _state(self, term: Term) -> Latch:
        """A new latch or register of the term's type."""
        if term.type == BOOLEAN:
            latch = Latch(term.name, self._net.leaf(Kind.LATCH, term.name))
            self._circuit.groups.append(Group(Variable(term.name, BOOLEAN), [latch]))
        else:
            latch = Latch(term.name, self._net.leaf(Kind.REGISTER, term.name, shape_of(term.type)))
            self._circuit.registers.append(latch)
        return latch

    def _choose(self, term: Term, condition: int, yes: int, no: int) -> int:
        return self._values.word(self._values.choose(term.type, condition, yes, no))
