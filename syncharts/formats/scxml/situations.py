"""All situations in which an instant of an SCXML machine can start, as a BDD.

A situation is an event or none, the timeouts that expire, a configuration, the histories, and the outcome of each
comparison on the data (predicate abstraction, Graf and Saidi, 1997). The set has more situations than can be reached,
so what holds in all of it holds in every run.
"""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

from oxidd.bcdd import BCDDFunction, BCDDManager

from syncharts.formats.scxml.formulas import FALSE, TRUE, Formula, apply, constant, leaf_values
from syncharts.formats.scxml.scxml_events import descriptor_tree
from syncharts.formats.scxml.scxml_model import Datum, ScxmlMachine, ScxmlState, Timeout
from syncharts.formats.scxml.symbolic_terms import Bound, as_bound
from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.support import limits
from syncharts.translator.support.bdds import new_manager

Condition = BCDDFunction  # a set of situations
Cases = dict[Formula, Condition]  # a value: terms in normal form, under conditions that exclude each other

_CACHE_ENTRIES = 1 << 18
_QUERIES_PER_COLLECTION = 256
_SHARE_OF_ONE = 100
_NODES_PER_STATE = 100
_TESTS_PER_DATUM = 24
_FEW_SIBLINGS = 8
_STATES_SHOWN = 6


def number_of(test: Condition) -> int:
    """That of a BDD variable."""
    number = test.node_var()
    assert number is not None
    return number


class Situations:
    """`allowed` has those that are consistent. `tests` has, for each BDD variable on the data, what it says of them.

    In the first instant no state is active, not even the root. A BDD that overflows raises MemoryError.
    """

    def __init__(self, machine: ScxmlMachine) -> None:
        self.machine = machine
        self.manager = new_manager(BCDDManager, limits.SCXML_NODES, _CACHE_ENTRIES)
        self.true, self.false = self.manager.true(), self.manager.false()
        self.allowed, self._queries = self.true, 0
        self.tests: dict[int, Formula] = {}
        self._bounds: dict[Formula, list[tuple[Bound, Condition]]] = defaultdict(list)
        self.events = {descriptor: self.fresh() for descriptor in machine.inputs}
        for wider, narrower in descriptor_tree(machine.inputs).items():
            some = self._at_most_one([self.events[one] for one in narrower])
            self.allowed &= self.true if wider is None else some.imp(self.events[wider])
        self.one_event = self.allowed
        self.active: dict[ScxmlState, Condition] = {}
        self.expired: dict[Timeout, Condition] = {}
        self.values: dict[str, Cases] = {}
        self.defined: dict[str, Condition] = {}
        self._remembered: dict[ScxmlState, Condition] = {}
        self._reserved: dict[str, list[Condition]] = {}
        # BDDs stay small if the variables are in document order, with those of a datum where it is first used.
        data = {datum.variable.value: datum for datum in machine.data}
        for state in machine.states:
            self._add_state(state)
            for name in state.variables():
                if name in data:
                    self._add_datum(data.pop(name))
        for datum in data.values():
            self._add_datum(datum)
        self._constrain_states()
        self.state_bits = dict(self.active)
        # Among many siblings, the last that is set counts. Else the BDDs would spend most nodes on illegal situations.
        for state in machine.states:
            later = self.false
            for child in reversed(state.children) if state.is_compound and state.children[_FEW_SIBLINGS:] else ():
                self.active[child], later = self.active[child] & ~later, self.active[child] | later

    def fresh(self) -> Condition:
        """A new BDD variable. The one after it is kept for its value in the next instant."""
        return self.manager.var(self.manager.add_vars(2)[0])

    def _add_datum(self, datum: Datum) -> None:
        name = datum.variable.value
        if datum.initial is None:
            self.defined[name] = self.fresh()
        if datum.variable.type == BOOLEAN:
            self.values[name] = {TRUE: (flag := self._test(datum.variable)), FALSE: ~flag}
        else:
            self.values[name] = {datum.variable: self.true}
            self._reserved[name] = [self.fresh() for _ in range(_TESTS_PER_DATUM)]

    def _add_state(self, state: ScxmlState) -> None:
        self.active[state] = self.fresh()
        self.expired |= {timeout: self.fresh() for timeout in state.timeouts}
        for owner in (state.parent, state):
            if owner and owner.memory and state in owner.memory.values:
                self._remembered[state] = self._test(
                    apply("=", BOOLEAN, owner.memory.variable, owner.memory.values[state])
                )

    def _constrain_states(self) -> None:
        """Allows only legal configurations (section 3.11), with histories and timeouts that fit them."""
        rules: list[Condition] = []
        for state in self.machine.states:
            active, children = self.active[state], [self.active[child] for child in state.children]
            if state.is_compound:
                rules.append(active.equiv(self._at_most_one(children, rules)))
            else:
                rules += [active.equiv(child) for child in children]
            if state.ends_machine:
                rules.append(~active)
            for timeout in state.timeouts:
                others = [self.expired[one] for one in state.timeouts if one.milliseconds != timeout.milliseconds]
                rules.append(self.expired[timeout].imp(active & ~self.any_of(others)))
            if state.memory:
                rules += self._memory_rules(state)
        self.require(rules)

    def _memory_rules(self, state: ScxmlState) -> list[Condition]:
        assert state.memory
        rules: list[Condition] = []
        cases = {value: self._remembered[one] for one, value in state.memory.values.items()}
        visited = self._at_most_one(list(cases.values()), rules)
        self.values[state.memory.variable.value] = cases | {state.memory.nothing: ~visited}
        rules += [self.active[one].imp(self._remembered[one]) for one in state.memory.values]
        # It was entered along with each state around it that was, as far as only parallel states lie between.
        inner = state
        for outer in state.ancestors():
            if outer.memory:
                rules.append(self._remembered[inner if outer.is_compound else outer].imp(visited))
                rules.append(visited.imp(self.any_of([self._remembered[one] for one in outer.memory.values])))
            if outer.is_compound:
                break
            inner = outer
        return [*rules, visited.imp(self.active[self.machine.root])]

    def _at_most_one(self, conditions: list[Condition], rules: list[Condition] | None = None) -> Condition:
        """Adds that rule to `rules` or to `allowed`, and gives the condition that one of them holds."""
        none, one = self.true, self.false
        for condition in reversed(conditions):
            none, one = ~condition & none, condition.ite(none, one)
        if rules is None:
            self.allowed &= none | one
        else:
            rules.append(none | one)
        return ~none

    def require(self, rules: list[Condition]) -> None:
        """Narrows `allowed`. Rules in document order are joined fastest."""
        self.allowed = self.bounded(self.allowed & self.all_of(rules))

    def bounded(self, condition: Condition) -> Condition:
        """Raises MemoryError if it is too large for each query to go through it."""
        if condition.node_count() > limits.SCXML_NODES // _SHARE_OF_ONE + _NODES_PER_STATE * len(self.active):
            raise MemoryError
        return condition

    @cached_property
    def ordinary(self) -> Condition:
        """No final state is active, and all data are defined. The cheap invariants rule none of these out."""
        finals = [~test for state, test in self.active.items() if state.kind == "final"]
        return self.all_of([*finals, *self.defined.values()])

    def all_of(self, conditions: Iterable[Condition]) -> Condition:
        return ~self.any_of([~one for one in conditions])

    def any_of(self, conditions: Iterable[Condition]) -> Condition:
        parts = [*conditions] or [self.false]
        while parts[1:]:
            parts = [a | b for a, b in zip(parts[::2], parts[1::2], strict=False)] + parts[len(parts) & ~1 :]
        return parts[0]

    def possible(self, condition: Condition) -> bool:
        self.collect()
        return condition.satisfiable() and (condition & self.allowed).satisfiable()

    def collect(self) -> None:
        """Frees unused nodes now and then. The manager by itself would do so too late, and at no fixed moment."""
        self._queries += 1
        if not self._queries % _QUERIES_PER_COLLECTION and self.manager.num_inner_nodes() > limits.SCXML_NODES // 2:
            self.manager.gc()

    def less(self, left: Formula, right: Formula, *, or_equal: bool) -> Condition:
        """A comparison of two terms. A bound implies each weaker bound on the same term."""
        term, bound, is_positive = as_bound(left, right, or_equal=or_equal)
        if term.operator == "constant":
            holds = self.true if (term.value, False) < bound else self.false
            return holds if is_positive else ~holds
        known = self._bounds[term]
        place = bisect(known, bound, key=lambda pair: pair[0])
        if place and known[place - 1][0] == bound:
            holds = known[place - 1][1]
        else:
            holds = self._test(apply("<=" if bound[1] else "<", BOOLEAN, term, constant(bound[0])))
            known.insert(place, (bound, holds))
            chain = [test for _, test in known[max(place - 1, 0) : place + 2]]
            self.require([stronger.imp(weaker) for stronger, weaker in pairwise(chain)])
        return holds if is_positive else ~holds

    def _test(self, formula: Formula) -> Condition:
        reserved = next((free for name in leaf_values(formula, "variable") if (free := self._reserved.get(name))), None)
        test = reserved.pop(0) if reserved else self.fresh()
        self.tests[number_of(test)] = formula
        return test

    def example(self, condition: Condition) -> tuple[Condition, str]:
        """One situation of the condition, but for its data, and words for it."""
        chosen = condition & self.allowed

        def must_hold(test: Condition) -> bool:
            nonlocal chosen
            without = chosen & ~test
            chosen = without if without.satisfiable() else chosen & test
            return not without.satisfiable()

        events = [timeout.event for timeout, test in self.expired.items() if must_hold(test)]
        events += sorted([one for one, test in self.events.items() if must_hold(test)], key=len)[-1:]
        states = [state.id for state, test in reversed(self.active.items()) if must_hold(test) and not state.children]
        if not states:
            return chosen, "at the start"
        shown = ", ".join(
            [*[f"'{one}'" for one in states[::-1][:_STATES_SHOWN]], *["..."] * bool(states[_STATES_SHOWN:])]
        )
        return chosen, f"on {' and '.join(map(repr, events)) or 'any instant'} in {shown}"
