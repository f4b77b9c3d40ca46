"""Writing a function over a few given tests (resubstitution with don't-cares; Mishchenko and others, 2011).

Input: checkpoints, at which the function must hold in some situations and fail in others. Output: a sum of products.
A spare test is taken in only to tell apart two situations that look alike so far. Then each test that is not needed is
dropped, and the cover is made irredundant.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from syncharts.formats.scxml.chart_reaction import Checkpoint
from syncharts.formats.scxml.formulas import Formula, leaf_values, negated
from syncharts.formats.scxml.situations import Condition, Situations, number_of
from syncharts.translator.support.bdds import support_of
from syncharts.translator.support.sum_of_products import irredundant_cover


class LabelTest(NamedTuple):
    """Something that a label can test, and its outcome at a checkpoint."""

    formula: Formula
    outcome: Callable[[Checkpoint], Condition]


_Samples = list[tuple[Checkpoint, Condition]]  # situations, joined with the outcomes of the tests so far


class Resubstitution:
    """`plain` has the BDD variables that any label can test as they are."""

    def __init__(self, situations: Situations, plain: Mapping[int, Formula]) -> None:
        self._situations, self._plain = situations, plain
        self._bits: list[Condition] = []  # a variable for the outcome of each test

    def products(
        self, points: list[Checkpoint], own: list[LabelTest], spare: list[LabelTest]
    ) -> list[list[Formula]] | None:
        """None if the tests do not suffice. Of the spare ones, the earlier are preferred."""
        situations = self._situations
        samples = [(point, point.reached & situations.allowed) for point in points]
        formulas: dict[int, Formula] = {}
        adding = own
        while True:
            for test in adding:
                if len(self._bits) == len(formulas):
                    self._bits.append(situations.fresh())
                bit = self._bits[len(formulas)]
                formulas[number_of(bit)] = test.formula
                samples = [(at, situations.bounded(seen & bit.equiv(test.outcome(at)))) for at, seen in samples]
            known = {*formulas, *self._plain}
            hidden = self._cube([one for one in range(0, situations.manager.num_vars(), 2) if one not in known])
            holding = [(at, (seen & at.required & situations.allowed)) for at, seen in samples]
            failing = [(at, (seen & ~at.required & situations.allowed)) for at, seen in samples]
            on, off = (situations.any_of([one.exists(hidden) for _, one in side]) for side in (holding, failing))
            if not (on & off).satisfiable():
                return self._minimal(points, on, off, formulas)
            unused = [one for one in spare if one.formula not in formulas.values()]
            if not (adding := self._separating(unused, holding, failing, on & off)):
                return None

    def _separating(
        self, tests: list[LabelTest], holding: _Samples, failing: _Samples, alike: Condition
    ) -> list[LabelTest]:
        """The first test that can differ between two situations which look alike, if there is one."""
        possible, look = self._situations.possible, alike.pick_cube_dd()
        (first, one), (second, other) = (
            next((at, (seen & look).pick_cube_dd()) for at, seen in side if (seen & look).satisfiable())
            for side in (holding, failing)
        )
        for test in tests:
            here, there = test.outcome(first), test.outcome(second)
            if any(possible(one & a) and possible(other & b) for a, b in ((here, ~there), (~here, there))):
                return [test]
        return []

    def _minimal(
        self, points: list[Checkpoint], on: Condition, off: Condition, formulas: dict[int, Formula]
    ) -> list[list[Formula]] | None:
        situations = self._situations
        # Tests are dropped in this order: of the data, what the macrostep did not ask, and the transition's own events.
        asked = {number for point in points for number in support_of(point.required)}
        plain = sorted(self._plain, key=lambda one: (one in asked, (on & situations.manager.var(one)).satisfiable()))
        on_data = [one for one in reversed(formulas) if leaf_values(formulas[one], "variable")]
        blocks = [[*on_data, *plain, *[one for one in formulas if one not in on_data]]]
        while blocks:
            block = blocks.pop()
            fewer = on.exists(cube := self._cube(block)), off.exists(cube)
            if not (fewer[0] & fewer[1]).satisfiable():
                on, off = fewer
            elif len(block) > 1:
                blocks += [block[len(block) // 2 :], block[: len(block) // 2]]
        if (cover := irredundant_cover(on, ~off, situations.collect)) is None:
            return None
        tests = {**formulas, **self._plain}
        return [[tests[n] if value else negated(tests[n]) for n, value in sorted(one)] for one in cover.products]

    def _cube(self, numbers: list[int]) -> Condition:
        self._situations.collect()
        return self._situations.all_of(map(self._situations.manager.var, sorted(numbers)))
