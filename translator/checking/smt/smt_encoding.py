"""One instant of a circuit as formulas of linear integer arithmetic.

Input: a circuit and some literals. Output: Z3 terms for those and for the next state, within their cone of influence.

A word is an integer, and wrapping is written out, so sums and operations with a constant are exact. Any other operator,
and all that is opaque, is an uninterpreted function. So the formulas allow every real run, and perhaps more.

    x + 1, as a uint8        (ite (> (+ x 1) 255) (- (+ x 1) 256) (+ x 1))
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple, assert_never

import z3

from syncharts.translator.checking.symbolic.effort import AbandonedError, WorkStatus
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.netlist import BITS, Gate, Kind
from syncharts.translator.circuit.sat import OutOfEffortError
from syncharts.translator.circuit.word_ranges import WORD_BITS, Interval, Shape, result_interval
from syncharts.translator.support.graphs import postorder

Term = Any  # Z3 has no type annotations

_STEPS_PER_QUERY = 500  # what a query costs besides the steps that Z3 counts


class InstantTerms(NamedTuple):
    """The terms of one instant. It is `possible` if its words are within their types and it keeps the relations."""

    state: list[Term]
    following: list[Term]
    possible: Term
    targets: list[Term]
    others: list[Term]  # the variables that are not state


class Encoding:
    """The instants of a circuit as terms. `latches` has the latches and registers of the cone, in the order of a state.

    Without `functions`, an uninterpreted function is a new variable at each use.
    """

    def __init__(self, circuit: Circuit, targets: Sequence[int], *, functions: bool = True) -> None:
        self.circuit, self.context = circuit, z3.Context()
        self._net, self._targets, self._functions = circuit.net, targets, functions
        state = {latch.current >> 1: latch for latch in (*circuit.latches, *circuit.registers)}

        def sources(index: int) -> list[int]:
            operands = [state[index].next] if index in state else circuit.net.gates[index].operands
            return [literal >> 1 for literal in operands]

        self.gates = sorted(postorder([literal >> 1 for literal in (0, circuit.relations, *targets)], sources))
        self.latches = [state[index] for index in self.gates if index in state]
        self._variables: dict[int, str] = {}
        self._symbols: dict[Hashable, str] = {}
        self._lines: list[str] = []
        self._ranges: list[str] = []
        for index in self.gates:
            self._declare(index)

    def instant(self, number: int) -> InstantTerms:
        """An instant whose variables are its own. The caller ties its state to the instant before."""
        state = {latch.current >> 1 for latch in self.latches}
        others = [2 * index for index in self._variables if index not in state]
        parts = [[one.current for one in self.latches], [one.next for one in self.latches], self._targets, others]
        lines = [*self._lines, f"(assert (and true {self._name(self.circuit.relations)} {' '.join(self._ranges)}))"]
        lines += ["(declare-fun bit (Bool) Bool) (declare-fun word (Int) Bool)"]
        lines += [
            f"(assert ({'bit' if self.is_bit(one) else 'word'} {self._name(one)}))" for part in parts for one in part
        ]
        possible, *wrapped = z3.parse_smt2_string("\n".join(lines).replace("@", f"_{number}"), ctx=self.context)
        terms = iter([one.arg(0) for one in wrapped])
        now, following, targets, variables = ([next(terms) for _ in part] for part in parts)
        return InstantTerms(now, following, possible, targets, variables)

    def initial(self, state: Sequence[Term]) -> Term:
        resets = [bool(one.reset) if self.is_bit(one.current) else one.reset for one in self.latches]
        return self.all_of([term == reset for term, reset in zip(state, resets, strict=True)])

    def all_of(self, terms: Iterable[Term]) -> Term:
        return z3.And(*terms, z3.BoolVal(val=True, ctx=self.context))

    def is_bit(self, literal: int) -> bool:
        return self._net.gate(literal).kind in BITS

    def _name(self, literal: int) -> str:
        if (value := self._net.value_of(literal)) is not None:
            return numeral(value)
        return f"(not g{literal >> 1}@)" if literal & 1 else f"g{literal >> 1}@"

    def _sort(self, literal: int) -> str:
        return "Bool" if self.is_bit(literal) else "Int"

    def _declare(self, index: int) -> None:
        gate, name, sort = self._net.gates[index], f"g{index}@", self._sort(2 * index)
        if (term := self._term(gate)) is None:
            if sort == "Int":
                low, high = map(numeral, self._net.interval(2 * index))
                self._ranges.append(f"(<= {low} {name} {high})")
            term = self._uninterpreted(gate, sort) if self._functions and gate.operands else None
        if term is None:
            self._variables[index] = name
        self._lines.append(f"(define-fun {name} () {sort} {term})" if term else f"(declare-const {name} {sort})")

    def _uninterpreted(self, gate: Gate, sort: str) -> str:
        """Host code may answer differently in another instant, so only an operator is the same function in all."""
        sorts = " ".join(map(self._sort, gate.operands))
        key = gate.kind, gate.detail, gate.shape, sorts
        if key not in self._symbols:
            self._symbols[key] = f"f{len(self._symbols)}" + "@" * (gate.kind is not Kind.OPERATOR)
            self._lines.append(f"(declare-fun {self._symbols[key]} ({sorts}) {sort})")
        return f"({self._symbols[key]} {' '.join(map(self._name, gate.operands))})"

    def _term(self, gate: Gate) -> str | None:
        """None for a leaf, and for what is not linear."""
        names = [*map(self._name, gate.operands)]
        match gate.kind:
            case Kind.CONSTANT:
                return "false"
            case Kind.NUMBER:
                return numeral(gate.detail)
            case Kind.AND | Kind.MUX:
                return f"({'and' if gate.kind is Kind.AND else 'ite'} {' '.join(names)})"
            case Kind.TEST:
                if gate.detail == "bit":
                    return f"(= (mod (div {names[0]} {1 << self._net.gate(gate.operands[1]).detail}) 2) 1)"
                return f"({gate.detail} {names[0]} {names[1]})"
            case Kind.PACK:
                weights = [*[1 << place for place in range(len(names) - 1)], -1 << len(names) - 1]
                terms = [f"(ite {name} {numeral(weight)} 0)" for name, weight in zip(names, weights, strict=True)]
                return f"(+ 0 {' '.join(terms)})"
            case Kind.WRAP:
                return _wrapped(names[0], self._net.interval(gate.operands[0]), gate.shape)
            case Kind.OPERATOR:
                term = self._linear(gate.detail, *gate.operands)
                values = result_interval(gate.detail, *map(self._net.interval, gate.operands))
                return term and _wrapped(term, values, gate.shape)
            case Kind.INPUT | Kind.LATCH | Kind.WORD_INPUT | Kind.REGISTER | Kind.OPAQUE_BIT | Kind.OPAQUE_WORD:
                return None
            case _:
                assert_never(gate.kind)

    def _linear(self, operator: str, left: int, right: int) -> str | None:
        """The result before it wraps, if it is linear."""
        if operator in ("*", "&") and self._net.value_of(left) is not None:
            left, right = right, left
        first, constant = self._name(left), self._net.value_of(right)
        if operator in ("+", "-") or (operator == "*" and constant is not None):
            return f"({operator} {first} {self._name(right)})"
        if not constant:
            return None
        if operator in ("/", "mod"):
            # SMT-LIB's division leaves a positive remainder, and ours truncates.
            by = f"({'div' if operator == '/' else 'mod'} {{}} {numeral(constant)})"
            if self._net.interval(left).low >= 0:
                return by.format(first)
            return f"(ite (>= {first} 0) {by.format(first)} (- {by.format(f'(- {first})')}))"
        if operator in ("<<", ">>") and 0 < constant < WORD_BITS:
            return f"({'*' if operator == '<<' else 'div'} {first} {1 << constant})"
        if operator == "&" and constant > 0 and not constant & constant + 1:
            return f"(mod {first} {constant + 1})"
        return None


def numeral(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def _wrapped(term: str, values: Interval, shape: Shape) -> str:
    (low, high), size = shape.values, 1 << shape.width
    if values.low < low - size or values.high > high + size:
        return f"(+ (mod (- {term} {numeral(low)}) {size}) {numeral(low)})"
    result = term
    if values.high > high:
        result = f"(ite (> {term} {high}) (- {term} {size}) {result})"
    if values.low < low:
        result = f"(ite (< {term} {numeral(low)}) (+ {term} {size}) {result})"
    return result


class SmtEffort:
    """A budget in the steps that Z3 counts, which do not depend on the machine. All solvers of a context share it."""

    def __init__(self, context: Term, steps: int, status: WorkStatus) -> None:
        self._context, self._steps, self._status = context, steps, status
        self._spent = self._queries = 0
        status.interrupt = context.interrupt

    def solver(self, logic: str | None = None) -> Term:
        solver = z3.SolverFor(logic, ctx=self._context) if logic else z3.SimpleSolver(ctx=self._context)
        solver.set(ctrl_c=False)
        return solver

    def satisfiable(self, solver: Term, *assumptions: Term) -> bool:
        """Raises OutOfEffortError if the budget does not suffice to tell."""
        if self._status.abandoned:
            raise AbandonedError
        self._queries += 1
        if (left := self._steps - self._spent - self._queries * _STEPS_PER_QUERY) <= 0:
            raise OutOfEffortError
        solver.set(rlimit=min(left, (1 << 32) - 1))
        try:
            answer = solver.check(*assumptions)
        except z3.Z3Exception:  # how Spacer gives up
            raise OutOfEffortError from None
        if answer == z3.unknown:
            raise OutOfEffortError
        statistics = solver.statistics()
        if "rlimit count" in statistics.keys():  # noqa: SIM118 (it is no dict)
            self._spent = statistics.get_key_value("rlimit count")
        self._status.nodes = self._spent
        return bool(answer == z3.sat)
