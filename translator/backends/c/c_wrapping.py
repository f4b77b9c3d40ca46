"""C that brings a number into a sized integer or an enum: after arithmetic, and where it comes from the user's C.

Each function takes the text of an operand that needs no brackets after a cast, and gives such a text.
"""

from __future__ import annotations

from syncharts.translator.backends.c.c_types import C_VALUES, NARROW_INTEGERS, needs_cast, stdint_type
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.data.data_types import TYPES, members_of
from syncharts.translator.data.widening import ends


def wrapped(dialect: Dialect, bits: str, type_name: str) -> str:
    """A `uint32_t` as a narrow integer. C leaves open what a cast to a signed type does, so the sign is extended."""
    values, kind = TYPES[type_name].values, stdint_type(type_name)
    mask, sign = f"0x{len(values) - 1:X}u", -values[0]
    if sign:
        body = f"return ({kind})((int32_t)((a & {mask}) ^ 0x{sign:X}u) - {sign});"
        return f"{dialect.helper(f'wrap_{type_name}', f'{kind} $name(uint32_t a)', body)}({bits})"
    return f"({kind}){bits}" if values == C_VALUES[kind] else f"({kind})({bits} & {mask})"


def saturated(dialect: Dialect, real: str, type_name: str) -> str:
    """A real number as an integer. It is cast only within the limits, and NaN fails every comparison."""
    kind, (least, greatest) = dialect.held_type(type_name), ends(TYPES[type_name].values)
    name = dialect.helper(
        f"saturate_{type_name}",
        f"{kind} $name(double a)",
        f"if (a >= {greatest}.0) return {greatest}{'u' * (not least)};",
        f"if (a <= {least}.0) return {f'{least + 1} - 1' if least < -(1 << 30) else least};",
        f"return a > {least}.0 ? ({kind})a : 0;",
    )
    return f"{name}({real})"


def received(dialect: Dialect, given: str, type_name: str, into: str | None = None) -> str:
    """A value from the user's C, whose C type may hold more: an integer wraps, and a position past the last is 0.

    The result has the C type `into`, or else the one in which the code holds the type.
    """
    kind = dialect.held_type(type_name)
    if members := members_of(type_name):
        name = dialect.helper("position", "uint32_t $name(uint32_t a, uint32_t count)", "return a < count ? a : 0u;")
        return f"({into or kind}){name}((uint32_t){given}, {len(members)}u)"
    if type_name not in NARROW_INTEGERS or TYPES[type_name].values == C_VALUES[dialect.type(type_name)]:
        return given
    return f"({into})" * bool(into and needs_cast(kind, into)) + wrapped(dialect, f"(uint32_t){given}", type_name)
