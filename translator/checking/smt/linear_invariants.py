"""Linear invariants by symbolic abstraction (Reps, Sagiv and Yorsh, 2004): guess, and weaken until it is inductive.

Input: an Encoding. Output: a formula that holds at the start, and that no instant breaks.

There is one guess for all states, and one for each place at which a thread rests. A guess has linear equations between
the registers (Karr, 1976), and bounds on each register and on the difference of each two. The first guess is the
initial state alone. While the solver finds an instant that leaves the guesses, they are weakened to hold after it too.
Bounds move only to constants of the circuit, so the work does not grow with the length of a timer.

    ms := ms + 1;  if ms = 1000 then ms := 0; s := s + 1 end;  t := t + 1      t = 1000 * s + ms,  0 <= ms <= 999
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import combinations
from math import gcd

import z3

from syncharts.translator.checking.smt.smt_encoding import Encoding, InstantTerms, SmtEffort, Term, numeral
from syncharts.translator.flow.flow_graph import Selector

_PAIRED_REGISTERS = 8
_LATCHES_IN_EQUATIONS = 64
_MOVES_PER_BOUND = 8

# A sum over a state: the factor of each of its parts, by position. The key _ONE has the constant.
Linear = dict[int, int]
_ONE = -1
# The values that some latches have, by position.
Place = tuple[tuple[int, int], ...]


def _value(linear: Linear, point: Sequence[int]) -> int:
    return sum(factor * (1 if part == _ONE else point[part]) for part, factor in linear.items())


class _CandidateInvariant:
    """Each of the `equations` is zero, and each sum in `bounds` is at most its limit."""

    def __init__(self, point: Sequence[int], parts: list[int], sums: list[Linear], thresholds: list[int]) -> None:
        self._thresholds = thresholds
        self.equations: list[Linear] = [{part: 1, _ONE: -point[part]} for part in parts]
        self.bounds = [(linear, _value(linear, point), _MOVES_PER_BOUND) for linear in sums]

    def include(self, point: Sequence[int]) -> bool:
        """Weakens the guess so that it holds at the point. Returns whether that was needed."""
        broken = [(one, value) for one in self.equations if (value := _value(one, point))]
        if broken:
            pivot, by = min(broken, key=lambda pair: len(pair[0]))
            self.equations = [one for one in self.equations if not _value(one, point)]
            self.equations += [_combined(one, by, pivot, -value) for one, value in broken if one is not pivot]
        bounds, before = [], self.bounds
        for linear, limit, moves in before:
            if (value := _value(linear, point)) <= limit:
                bounds.append((linear, limit, moves))
            elif (place := bisect_left(self._thresholds, value)) < len(self._thresholds) and (moves or len(linear) < 2):
                bounds.append((linear, self._thresholds[place], moves - 1))
        self.bounds = bounds
        return bool(broken) or bounds != before


def _combined(first: Linear, a: int, second: Linear, b: int) -> Linear:
    total = {part: a * first.get(part, 0) + b * second.get(part, 0) for part in first | second}
    divisor = gcd(*total.values())
    return {part: factor // divisor for part, factor in total.items() if factor}


class LinearInvariant:
    """The guesses for one circuit. `holds` gives them as a formula about a state."""

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._is_bit = [encoding.is_bit(latch.current) for latch in encoding.latches]
        self._names = [f"s{part}" for part in range(len(self._is_bit))]
        self._variables = [
            (z3.Bool if is_bit else z3.Int)(name, encoding.context)
            for name, is_bit in zip(self._names, self._is_bit, strict=True)
        ]
        self._parsed: tuple[str, Term] = "", None
        self._words = [part for part, is_bit in enumerate(self._is_bit) if not is_bit]
        self._sums: list[Linear] = [{part: sign} for part in self._words for sign in (1, -1)]
        pairs = combinations(self._words[-_PAIRED_REGISTERS:], 2)
        self._sums += [{first: sign, second: -sign} for first, second in pairs for sign in (1, -1)]
        net = encoding.circuit.net
        constants = [0, *[value for index in encoding.gates if (value := net.value_of(2 * index)) is not None]]
        self._thresholds = sorted({sign * (one + step) for one in constants for step in (-1, 0, 1) for sign in (1, -1)})
        position = {latch: part for part, latch in enumerate(encoding.latches)}
        self._threads = [list[int]()] + [
            own
            for variable, latches in encoding.circuit.groups
            if (own := [position[latch] for latch in latches if latch in position])
            and (isinstance(variable, Selector) or len(latches) == 1)
        ]
        self._guesses: dict[Place, _CandidateInvariant] = {}
        self._texts: dict[Place, str] = {}
        self._include([latch.reset for latch in encoding.latches])

    def weaken(self, instant: InstantTerms, effort: SmtEffort, *assumed: Term) -> None:
        """Weakens the guesses until no instant in which the `assumed` formulas hold leads out of them."""
        solver = effort.solver()
        after = [z3.FreshConst(term.sort()) for term in instant.state]
        solver.add(instant.possible, *assumed, *[a == b for a, b in zip(after, instant.following, strict=True)])
        while True:
            solver.push()
            solver.add(self.holds(instant.state), z3.Not(self.holds(after)))
            if not effort.satisfiable(solver):
                return
            model = solver.model()
            values = [model.eval(term, model_completion=True) for term in after]
            self._include([value.as_long() if z3.is_int_value(value) else int(z3.is_true(value)) for value in values])
            solver.pop()

    def _include(self, point: Sequence[int]) -> None:
        for thread in self._threads:
            place = tuple([(part, point[part]) for part in thread])
            if place not in self._guesses:
                bits = [] if thread else [part for part, is_bit in enumerate(self._is_bit) if is_bit]
                parts = self._words + bits[:_LATCHES_IN_EQUATIONS]
                self._guesses[place] = _CandidateInvariant(point, parts, self._sums, self._thresholds)
            elif not self._guesses[place].include(point):
                continue
            self._texts[place] = self._text(place, self._guesses[place])

    def _text(self, place: Place, guess: _CandidateInvariant) -> str:
        fixed = {part for one in guess.equations if len(one.keys() - {_ONE}) == 1 for part in one}
        facts = [self._names[part] if value else f"(not {self._names[part]})" for part, value in place]
        facts += [f"(= {self._sum(one)} 0)" for one in guess.equations]
        facts += [
            f"(<= {self._sum(linear)} {numeral(limit)})"
            for linear, limit, _ in guess.bounds
            if fixed.isdisjoint(linear)
        ]
        return f"(and true {' '.join(facts)})"

    def _sum(self, linear: Linear) -> str:
        terms = [numeral(linear.get(_ONE, 0))]
        for part, factor in linear.items():
            if part != _ONE:
                form = "(ite {1} {0} 0)" if self._is_bit[part] else "(* {0} {1})"
                terms.append(form.format(numeral(factor), self._names[part]))
        return f"(+ 0 {' '.join(terms)})"

    def holds(self, state: Sequence[Term]) -> Term:
        cases: dict[tuple[int, ...], list[str]] = {}
        for place, text in self._texts.items():
            cases.setdefault(tuple([part for part, _ in place]), []).append(text)
        text = " ".join(f"(or false {' '.join(texts)})" for texts in cases.values())
        if text != self._parsed[0]:
            names = dict(zip(self._names, self._variables, strict=True))
            [formula] = z3.parse_smt2_string(f"(assert (and true {text}))", decls=names, ctx=self._encoding.context)
            self._parsed = text, formula
        return z3.substitute(self._parsed[1], *zip(self._variables, state, strict=True))
