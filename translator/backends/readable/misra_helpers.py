"""The static functions for operations that C leaves undefined, or that MISRA C allows only on plain operands.

Each method gives the name of its function, which is defined once if it is asked for.
"""

from __future__ import annotations

from syncharts.translator.backends.c.c_expressions import C_OPERATORS
from syncharts.translator.backends.c.c_text import indented, signature
from syncharts.translator.backends.c.c_types import C_TYPES
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.backends.readable.value_ranges import type_bounds
from syncharts.translator.data.data_types import INTEGER, REALS, UINT32
from syncharts.translator.data.operators import OPERATORS


def number_type(type_name: str) -> str:
    """The C type that holds a number."""
    return "int32_t" if type_name == INTEGER else C_TYPES[type_name].name


def block(head: str, body: list[str]) -> list[str]:
    return [f"{head} {{", *indented(body), "}"]


class MisraHelpers:
    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect

    def _define(self, job: str, result: str, parameters: list[str], *body: str) -> str:
        return self._dialect.helper(job, signature(result, "$name", parameters), *body)

    def _on_two(self, job: str, type_name: str, *body: str, result: str = "", more: tuple[str, ...] = ()) -> str:
        kind, suffix = number_type(type_name), "" if type_name == INTEGER else f"_{type_name}"
        return self._define(job + suffix, result or kind, [f"{kind} a", f"{kind} b", *more], *body)

    def cast(self, source: str, target: str) -> str:
        """A cast of a composite expression, between two C types of number."""
        job = f"{target}_of_{source}".replace("_t", "")
        return self._define(job, target, [f"{source} a"], f"return ({target})a;")

    def number_of_truth(self, target: str) -> str:
        suffix = "U" * target.startswith("u")
        body = f"{target} result = 0{suffix};", *block("if (a)", [f"result = 1{suffix};"]), "return result;"
        return self._define(f"{target.removesuffix('_t')}_of_bool", target, ["bool a"], *body)

    def wrapping(self, operator: str) -> str:
        """An operation on `integer` that may overflow."""
        body = f"uint32_t bits = (uint32_t)a {C_OPERATORS[operator].symbol} (uint32_t)b;", "return (int32_t)bits;"
        return self._on_two(_job(operator), INTEGER, *body)

    def comparison(self, operator: str, type_name: str) -> str:
        return self._on_two(_job(operator), type_name, f"return a {C_OPERATORS[operator].symbol} b;", result="bool")

    def extremum(self, operator: str, type_name: str) -> str:
        return self._on_two(operator, type_name, f"return (b {C_OPERATORS[operator].symbol} a) ? b : a;")

    def division(self, operator: str, type_name: str, *, reports: bool) -> str:
        """It gives 0 for a divisor of 0. If it `reports` that, it stores `error` in a status that is still 0."""
        kind, row, zero = number_type(type_name), C_OPERATORS[operator], _zero(type_name)
        arms = [f"if (b == {zero}) {{"]
        arms += indented(block("if (*status == 0)", ["*status = error;"]) if reports else ["/* The result is 0. */"])
        if type_name == INTEGER:
            result = f"{self.wrapping('-')}(0, a)" if row.by_minus_one != "0" else "0"
            arms += ["} else if (b == -1) {", *indented([f"result = {result};"])]
        arms += ["} else {", *indented([f"result = a {row.symbol} b;"]), "}"]
        more = ("int *status", "int error") if reports else ()
        job = "checked_" * reports + row.helper
        return self._on_two(job, type_name, f"{kind} result = {zero};", *arms, "return result;", more=more)

    def shift(self, operator: str) -> str:
        row = C_OPERATORS[operator]
        body = "uint32_t result = 0U;", *block("if (b < 32U)", [f"result = a {row.symbol} b;"]), "return result;"
        return self._on_two(row.helper, UINT32, *body)

    def signed_shift(self) -> str:
        """C leaves open what shifting a negative number gives, so its complement is shifted."""
        body = (
            "uint32_t sign = 0U;",
            "uint32_t bits = (uint32_t)a;",
            *block("if (a < 0)", ["sign = 0xFFFFFFFFU;"]),
            f"bits = {self.shift('>>')}(bits ^ sign, b) ^ sign;",
            "return (int32_t)bits;",
        )
        return self._define("shift_right", "int32_t", ["int32_t a", "uint32_t b"], *body)

    def absolute(self, type_name: str) -> str:
        """Subtraction from zero makes 0.0 of -0.0."""
        kind, zero = number_type(type_name), _zero(type_name)
        negated = f"{zero} - a" if type_name in REALS else f"{self.wrapping('-')}(0, a)"
        return self._define(f"abs_{type_name}", kind, [f"{kind} a"], f"return (a > {zero}) ? a : ({negated});")

    def wrap(self, type_name: str) -> str:
        """To a narrow signed type. C leaves open what a cast does, so the sign is extended."""
        kind, (least, greatest) = number_type(type_name), type_bounds(type_name)
        body = (
            f"uint32_t bits = (a & 0x{greatest - least:X}U) ^ 0x{-least:X}U;",
            f"int32_t result = (int32_t)bits - {-least};",
            f"return ({kind})result;",
        )
        return self._define(f"wrap_{type_name}", kind, ["uint32_t a"], *body)

    def saturate(self, type_name: str) -> str:
        """From a real number, which is cast only within the limits. NaN fails every comparison."""
        kind, (least, greatest) = number_type(type_name), type_bounds(type_name)
        suffix = "U" * (not least)
        body = (
            f"{kind} result;",
            f"if (a >= {greatest}.0) {{",
            f"    result = {greatest}{suffix};",
            f"}} else if (a > {least}.0) {{",
            f"    result = ({kind})a;",
            *([f"}} else if (a <= {least}.0) {{", f"    result = {least + 1} - 1;"] if least else []),
            "} else {",
            f"    result = 0{suffix};",
            "}",
            "return result;",
        )
        return self._define(f"saturate_{type_name}", kind, ["double a"], *body)

    def member(self, kind: str, members: list[str]) -> str:
        """The member of a C enum at a position, or else the first."""
        body = f"static const {kind} members[{len(members)}] = {{", *indented(f"{name}," for name in members), "};"
        job = f"{kind.removeprefix(f'{self._dialect.name}_')}_at"
        return self._define(job, kind, ["uint32_t a"], *body, f"return members[(a < {len(members)}U) ? a : 0U];")

    def equal_strings(self) -> str:
        loop = block(r"while ((a[i] != '\0') && (a[i] == b[i]))", ["i++;"])
        parameters = ["const char *a", "const char *b"]
        return self._define("equal_strings", "bool", parameters, "uint32_t i = 0U;", *loop, "return a[i] == b[i];")

    def copy_string(self) -> str:
        """Into a buffer. It tells whether all of the string fits."""
        room = f"(i + 1U) < (uint32_t)({self._dialect.string_size})"
        copying = block(rf"while ((*next != '\0') && ({room}))", ["to[i] = *next;", "next++;", "i++;"])
        copying = ["const char *next = from;", *copying, r"fits = *next == '\0';"]
        body = "uint32_t i = 0U;", "bool fits = true;", *block("if (from != NULL)", copying), r"to[i] = '\0';"
        return self._define("copy_text", "bool", ["char *to", "const char *from"], *body, "return fits;")


def _job(operator: str) -> str:
    """Such as `add` or `lt`."""
    return OPERATORS[operator].compute.__name__.strip("_")


def _zero(type_name: str) -> str:
    return {INTEGER: "0", UINT32: "0U", "float": "0.0f"}.get(type_name, "0.0")
