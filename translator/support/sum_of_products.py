"""The irredundant sum of products of a BDD with don't-cares (Minato, 1992, after Morreale, 1970)."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from syncharts.translator.support import limits

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

# The numbers of BDD variables, each with its value.
Product = tuple[tuple[int, bool], ...]


class Cover(NamedTuple):
    """A sum of products, and the function that it is."""

    products: list[Product]
    function: BCDDFunction

    @property
    def size(self) -> int:
        return sum(map(len, self.products))


def irredundant_cover(must: BCDDFunction, may: BCDDFunction, checkpoint: Callable[[], None]) -> Cover | None:
    """A cover that is true wherever `must` is, and only where `may` is. None if it has too many products.

    The variables must be in the order of their numbers. `checkpoint` is called between steps.
    """
    manager = must.manager
    known: dict[tuple[BCDDFunction, BCDDFunction], Cover] = {}

    def cover(must: BCDDFunction, may: BCDDFunction) -> Cover | None:
        if not must.satisfiable():
            return Cover([], manager.false())
        if may.valid():
            return Cover([()], manager.true())
        if (must, may) not in known:
            checkpoint()
            number = min(top for top in (must.node_var(), may.node_var()) if top is not None)
            (must_on, must_off), (may_on, may_off) = _cofactors(must, number), _cofactors(may, number)
            on = cover(must_on & ~may_off, may_on)
            off = on and cover(must_off & ~may_on, may_off)
            if not on or not off:
                return None
            rest = cover(must_on & ~on.function | must_off & ~off.function, may_on & may_off)
            if not rest or len(on.products) + len(off.products) + len(rest.products) > limits.TRIGGER_TERMS:
                return None
            products = [(*one, (number, value)) for part, value in ((on, True), (off, False)) for one in part.products]
            function = manager.var(number).ite(on.function, off.function) | rest.function
            known[must, may] = Cover(products + rest.products, function)
        return known[must, may]

    return cover(must, may)


def _cofactors(function: BCDDFunction, number: int) -> tuple[BCDDFunction, BCDDFunction]:
    """The function with the variable true, and with it false. No variable of the function may lie above that one."""
    halves = function.cofactors()
    return halves if halves and function.node_var() == number else (function, function)
