"""The host functions that the v5 text calls for what Esterel v5 cannot compute, each with its C and its meaning.

They work on v5's types. An `integer` stands for a uint32 by having the same 32 bits.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from syncharts.translator.data.data_types import INTEGER, REALS, TYPES, UINT32
from syncharts.translator.data.values import convert, fit, operate
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.declarations import V5_COMBINER_PREFIXES

C_MARK = "C: "  # starts each line of C in the comment at the head of the text

_PREFIX = "syncharts_"
_UNSIGNED_COUNT = "(unsigned)b < 32"
# The name and the C of each operator on a and b, by the type in which it works. A row for uint32 is needed only
# where its bits differ from those for integer.
V5_OPERATIONS = {
    ("&", INTEGER): ("and", "a & b"),
    ("|", INTEGER): ("or", "a | b"),
    ("^", INTEGER): ("xor", "a ^ b"),
    ("<<", INTEGER): ("shift_left", f"{_UNSIGNED_COUNT} ? (int)((unsigned)a << b) : 0"),
    (">>", INTEGER): ("shift_right", f"{_UNSIGNED_COUNT} ? (a < 0 ? ~(~a >> b) : a >> b) : -(a < 0)"),
    (">>", UINT32): ("unsigned_shift_right", f"{_UNSIGNED_COUNT} ? (int)((unsigned)a >> b) : 0"),
    ("/", UINT32): ("unsigned_quotient", "(int)((unsigned)a / (unsigned)b)"),
    ("mod", UINT32): ("unsigned_remainder", "(int)((unsigned)a % (unsigned)b)"),
    ("min", UINT32): ("unsigned_min", "(unsigned)b < (unsigned)a ? b : a"),
    ("max", UINT32): ("unsigned_max", "(unsigned)b > (unsigned)a ? b : a"),
}
_COMBINERS = {"+": "sum", "*": "product"}


@dataclass(slots=True)
class SuppliedFunction(s.Signature):
    """The declaration of a function that the translation adds.

    `purpose` completes "Esterel v5 cannot", `result_in_c` is an expression over a and b, and `compute` gives the same.
    """

    purpose: str = field(kw_only=True, compare=False)
    result_in_c: str = field(kw_only=True, compare=False)
    compute: Callable[..., Any] = field(kw_only=True, compare=False)
    is_macro: bool = field(default=False, kw_only=True, compare=False)

    def definition(self) -> list[str]:
        """Lines of C for the header that a v5 compiler's output includes."""
        if self.is_macro:
            return [f"#define {self.name}(a, b) ({self.result_in_c})"]
        result, *types = ("int" if of == INTEGER else of for of in [self.result, *self.parameters])
        parameters = ", ".join(f"{of} {name}" for of, name in zip(types, "ab", strict=False))
        function = f"static inline {result} {self.name}({parameters}) {{ return {self.result_in_c}; }}"
        return [function, f"#define _{self.name}_DEFINED"]


def operation(operator: str, type_name: str) -> SuppliedFunction:
    """An operator on integer or uint32, or `+` or `*` as the combine function of a narrow integer."""
    if (operator, type_name) in V5_OPERATIONS:
        name, code = V5_OPERATIONS[operator, type_name]
    else:
        name = f"{_COMBINERS[operator]}_{type_name}"
        held = TYPES[type_name].values
        bits, offset = f"((unsigned)a {operator} (unsigned)b", -held[0]
        mask = f"{len(held) - 1:#x}u"
        code = f"(int)({bits} + {offset}u) & {mask}) - {offset}" if offset else f"(int)({bits}) & {mask})"
    return SuppliedFunction(
        _PREFIX + name,
        [INTEGER, INTEGER],
        result=INTEGER,
        purpose=f"compute '{operator}'" + f" on {type_name}" * (type_name != INTEGER),
        result_in_c=code,
        compute=lambda a, b: fit(operate(operator, fit(a, type_name), fit(b, type_name), type_name), INTEGER),
    )


def extremum(operator: str, type_name: str) -> SuppliedFunction:
    """`min` or `max` as a combine function. It is a macro, since the type may be a module's formal one."""
    return SuppliedFunction(
        V5_COMBINER_PREFIXES[operator] + type_name,
        [type_name, type_name],
        result=type_name,
        purpose=f"combine with '{operator}'",
        result_in_c=f"(b) {'<' if operator == 'min' else '>'} (a) ? (b) : (a)",
        compute=min if operator == "min" else max,
        is_macro=True,
    )


def conversion(source: str, target: str) -> SuppliedFunction:
    """From a real to any number, or from integer or uint32 to a real."""
    parameter, result = (of if of in REALS else INTEGER for of in (source, target))
    if target in REALS:
        code = f"({target})(unsigned)a" if source == UINT32 else f"({target})a"
    else:
        least, greatest = TYPES[target].values[0], TYPES[target].values[-1]
        lowest = f"{least + 1} - 1" if least < 0 else "0"
        within = "(int)(unsigned)a" if target == UINT32 else "(int)a"
        code = f"a != a ? 0 : a <= {least}.0 ? {lowest} : a >= {greatest}.0 ? {fit(greatest, INTEGER)} : {within}"
    return SuppliedFunction(
        f"{_PREFIX}{target}_of_{source}",
        [parameter],
        result=result,
        purpose=f"convert {source} to {target}",
        result_in_c=code,
        compute=lambda a: fit(convert(fit(a, source), target), result),
    )


def definitions_comment(functions: Iterable[SuppliedFunction]) -> str:
    """The comment that gives the C of the functions."""
    lines = [C_MARK + line for function in functions for line in function.definition()]
    heading = f"Host functions for this text. Put them in its header: sed -n 's/^% {C_MARK}//p' NAME.strl >> NAME.h"
    return "\n".join([heading, *lines])


def supplied_functions(modules: Iterable[s.Module]) -> dict[str, Callable[..., Any]]:
    """Python host code for the functions that the translation has added to these modules."""
    items = (item for module in modules for group in module.declarations for item in group.items)
    return {item.name: item.compute for item in items if isinstance(item, SuppliedFunction)}
