"""Short signal expressions for BDDs over inputs."""

from __future__ import annotations

from collections.abc import Mapping

from syncharts.translator.checking.symbolic.space import Bdd, Space
from syncharts.translator.data.expressions import Expr, Status, conjunction, disjunction, negation
from syncharts.translator.data.objects import Signal
from syncharts.translator.support import limits
from syncharts.translator.support.sum_of_products import irredundant_cover


class TooLargeChartError(Exception):
    """The flat chart would exceed a limit. The message says what there is too much of."""


class Triggers:
    """Turns BDDs into triggers. `signals` has the input of each BDD variable, in declared order."""

    def __init__(self, space: Space, signals: Mapping[int, Signal]) -> None:
        self._space = space
        self._signals = signals
        self._ranks = {number: rank for rank, number in enumerate(signals)}

    def shortest(self, must: Bdd, may: Bdd) -> Expr:
        """True wherever `must` is, and only where `may` is: a sum of products, or a product of sums if shorter."""
        check = self._space.checkpoint
        covers = [(irredundant_cover(must, may, check), True), (irredundant_cover(~may, ~must, check), False)]
        found = [(cover, positive) for cover, positive in covers if cover]
        if not found:
            raise TooLargeChartError(f"a trigger of more than {limits.TRIGGER_TERMS:,} terms")
        cover, positive = min(found, key=lambda pair: pair[0].size)
        inner, outer = (conjunction, disjunction) if positive else (disjunction, conjunction)
        rows = sorted(sorted((self._ranks[n], n, value == positive) for n, value in one) for one in cover.products)
        return outer(*[inner(*[self._literal(number, value) for _, number, value in row]) for row in rows])

    def _literal(self, number: int, present: bool) -> Expr:
        status = Status(self._signals[number])
        return status if present else negation(status)
