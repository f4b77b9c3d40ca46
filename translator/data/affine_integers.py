"""Integers that stand for all the values of a counter over many rounds, for the concolic runs of acceleration.py.

An Affine is `base + slope * k` in round k, counted from 0. An engine computes with it as with `base`, so a run on such
values is a real run of round 0. Each comparison also lowers the Horizon to the last round in which it comes out alike.

    age = Affine(7, 1);  age + 1 < 100      is True, and the horizon is 91

Whatever else would need the value itself, such as a host call, a hash or a float, *pins* it: the horizon becomes 0.

Rounds nest, as seconds do in a minute. The `base` of an inner round may then be an Affine of the rounds around it.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any


class Horizon:
    """All rounds up to `last` take the path that round 0 has taken so far. A call of host code sets `has_called`.

    `depth` counts the repetitions around this one.
    """

    __slots__ = ("depth", "has_called", "last")

    def __init__(self, last: int, depth: int = 0) -> None:
        self.last, self.depth, self.has_called = last, depth, False

    def keep_sign(self, base: Any, slope: int) -> None:
        """Ends before `base + slope * k < 0` comes out otherwise than in round 0.

        A sign that is the same at both ends is so between them. Testing the ends keeps it in the outer rounds too.
        """
        if (base < 0) != (base + slope * self.last < 0):
            self.last = (-pinned(base) - 1) // slope if slope > 0 else pinned(base) // -slope


# The horizon of the repetition that is under way, if there is one.
CURRENT_HORIZON: ContextVar[Horizon | None] = ContextVar("horizon", default=None)


def pinned(value: Any) -> Any:
    """The value in round 0. If it is an Affine, no later round is covered any more."""
    while type(value) is Affine:
        value.horizon.last = 0
        value = value.base
    return value


def coefficients(value: Any) -> tuple[int, ...]:
    """The value in round 0, and then each depth with its slope. It pins nothing."""
    return (*coefficients(value.base), value.horizon.depth, value.slope) if type(value) is Affine else (value,)


def _pinning(compute: Callable[[Any, Any], Any], *, reflected: bool = False) -> Callable[[Affine, Any], Any]:
    def method(self: Affine, other: Any) -> Any:
        return compute(pinned(other), pinned(self)) if reflected else compute(pinned(self), pinned(other))

    return method


def _comparison(compute: Callable[[Any, Any], bool], *cuts: int) -> Callable[[Affine, Any], bool]:
    """A comparison whose result can change only where the difference of its operands crosses one of the `cuts`."""

    def method(self: Affine, other: Any) -> bool:
        if not isinstance(other, (int, Affine)):
            return compute(pinned(self), other)
        difference = self - other
        if type(difference) is not Affine:
            return compute(difference, 0)
        for cut in cuts:
            difference.horizon.keep_sign(difference.base - cut, difference.slope)
        return compute(difference.base, 0)

    return method


class Affine:
    """It is no subclass of int, so that nothing can use its value unnoticed. `slope` is not 0."""

    __slots__ = ("base", "horizon", "slope")

    def __init__(self, base: Any, slope: int, horizon: Horizon) -> None:
        self.base, self.slope, self.horizon = base, slope, horizon

    def _new(self, base: Any, slope: int) -> Any:
        return Affine(base, slope, self.horizon) if slope else base

    def __add__(self, other: Any) -> Any:
        if type(other) is not Affine:
            return self._new(self.base + other, self.slope) if isinstance(other, int) else pinned(self) + other
        if other.horizon is self.horizon:
            return self._new(self.base + other.base, self.slope + other.slope)
        inner, outer = (self, other) if self.horizon.depth > other.horizon.depth else (other, self)
        return inner._new(inner.base + outer, inner.slope)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other if isinstance(other, int) else other - pinned(self)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, int):
            return self._new(self.base * other, self.slope * other)
        return pinned(self) * pinned(other)

    def __neg__(self) -> Affine:
        return Affine(-self.base, -self.slope, self.horizon)

    def __pos__(self) -> Affine:
        return self

    def __invert__(self) -> Any:
        return -self - 1

    def __abs__(self) -> Affine:
        return -self if self < 0 else self

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        """Either the remainder is the same in all rounds, or the horizon ends before the quotient changes otherwise."""
        if not isinstance(other, int) or other <= 0:
            return pinned(self) // pinned(other), pinned(self) % pinned(other)
        quotient, remainder = divmod(self.base, other)
        whole = (2 * self.slope + other) // (2 * other)
        rest = self.slope - whole * other
        self.horizon.keep_sign(remainder, rest)
        self.horizon.keep_sign(remainder - other, rest)
        return self._new(quotient, whole), self._new(remainder, rest)

    def __floordiv__(self, other: Any) -> Any:
        return divmod(self, other)[0]

    def __mod__(self, other: Any) -> Any:
        return divmod(self, other)[1]

    def __lshift__(self, other: Any) -> Any:
        return self * (1 << pinned(other))

    def __rshift__(self, other: Any) -> Any:
        return self // (1 << pinned(other))

    def __and__(self, other: Any) -> Any:
        """A mask of adjacent bits is the difference of two remainders."""
        if isinstance(other, int) and other > 0 and not (other + (lowest := other & -other)) & other:
            return self % (other + lowest) - self % lowest
        return pinned(self) & pinned(other)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __index__(self) -> int:
        return int(pinned(self))

    def __float__(self) -> float:
        return float(pinned(self))

    def __hash__(self) -> int:
        return hash(pinned(self))

    def __repr__(self) -> str:
        return repr(pinned(self))

    __radd__, __rmul__, __rand__ = __add__, __mul__, __and__
    __lt__, __ge__ = _comparison(operator.lt, 0), _comparison(operator.ge, 0)
    __le__, __gt__ = _comparison(operator.le, 1), _comparison(operator.gt, 1)
    __eq__, __ne__ = _comparison(operator.eq, 0, 1), _comparison(operator.ne, 0, 1)
    __or__ = __ror__ = _pinning(operator.or_)
    __xor__ = __rxor__ = _pinning(operator.xor)
    __truediv__, __rtruediv__ = _pinning(operator.truediv), _pinning(operator.truediv, reflected=True)
    __rfloordiv__, __rmod__ = _pinning(operator.floordiv, reflected=True), _pinning(operator.mod, reflected=True)
    __rlshift__, __rrshift__ = _pinning(operator.lshift, reflected=True), _pinning(operator.rshift, reflected=True)
