"""Data expressions as JavaScript, by the tables `JS_TYPES` and `JS_OPERATORS`.

Every number is a double there, so each result is brought back into its type: `x + y` becomes `(x + y) | 0`.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import NamedTuple, assert_never

from syncharts.translator.data.data_types import (
    BOOLEAN,
    DOUBLE,
    FLOAT,
    INTEGER,
    INTEGERS,
    REALS,
    STRING,
    TYPES,
    UINT32,
    WORD,
    DataType,
    is_host_type,
    members_of,
)
from syncharts.translator.data.expressions import (
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
    may_divide_by_zero,
    operands,
)
from syncharts.translator.data.objects import Constant, Function, Procedure, Variable
from syncharts.translator.data.values import DIVISION_BY_ZERO
from syncharts.translator.data.widening import ends, holds_all
from syncharts.translator.sequential.code import is_plain_count
from syncharts.translator.support.diagnostics import Location


def _sized(row: DataType) -> str:
    unused = 32 - (row.width or 32)
    return f"({{}}) << {unused} >> {unused}" if row.signed else f"({{}}) & {row.values[-1]}"


# For each type, the format that brings a result into it. `fitted` in runtime.js does so for inputs and host results.
JS_TYPES = {
    **{name: _sized(row) for name, row in TYPES.items() if name in INTEGERS},
    BOOLEAN: "({}) !== 0",
    INTEGER: "({}) | 0",
    UINT32: "({}) >>> 0",
    FLOAT: "Math.fround({})",
    DOUBLE: "{}",
    STRING: "{}",
    WORD: "({}) >>> 0",
}


class JsOperator(NamedTuple):
    """One row of `JS_OPERATORS`. Each text is a format for the two operands, which come in brackets where needed."""

    text: str
    exact: bool = False  # the result is of its type as it is
    associative: bool = False  # a chain of it is written without brackets, and brought into its type once
    on_integers: str | None = None  # in place of `text`
    on_host_types: str | None = None  # likewise
    on_unsigned: str | None = None  # likewise
    by_any_count: str | None = None  # likewise, for a shift whose count may lie outside 0 to 31


JS_OPERATORS = {
    "=": JsOperator("{} === {}", exact=True, on_host_types="same({}, {})"),
    "<>": JsOperator("{} !== {}", exact=True, on_host_types="!same({}, {})"),
    "<": JsOperator("{} < {}", exact=True),
    "<=": JsOperator("{} <= {}", exact=True),
    ">": JsOperator("{} > {}", exact=True),
    ">=": JsOperator("{} >= {}", exact=True),
    "+": JsOperator("{} + {}"),
    "-": JsOperator("{} - {}"),
    "*": JsOperator("{} * {}", on_integers="Math.imul({}, {})"),  # the product may not fit a double
    "/": JsOperator("{} / {}"),
    "mod": JsOperator("{} % {}"),
    "min": JsOperator("min({}, {})", exact=True),
    "max": JsOperator("max({}, {})", exact=True),
    "&": JsOperator("{} & {}", associative=True),
    "|": JsOperator("{} | {}", associative=True),
    "^": JsOperator("{} ^ {}", associative=True),
    "<<": JsOperator("{} << {}", by_any_count="shiftLeft({}, {})"),
    ">>": JsOperator("{} >> {}", on_unsigned="{} >>> {}", by_any_count="shiftRight({}, {})"),
}
JS_UNARY_OPERATORS = {"-": "-{}", "~": "~{}", "abs": "Math.abs({})"}


class JsSpeller:
    """Prints the expressions of one machine.

    `sites` numbers the places where the code calls the host or fails, each written as runtime.js reads it.
    """

    def __init__(self, variable: Callable[[Variable], str]) -> None:
        self._variable = variable
        self.sites: dict[str, int] = {}

    def site(
        self, kind: str, text: str, location: Location, results: Sequence[str] = (), given: Sequence[str] = ()
    ) -> int:
        """The number of a site that is `given` arguments of some types. The row lists those only if one is an enum."""
        row = {"kind": kind, "text": text, "results": list(map(type_row, results)), "place": location.brief()}
        if any(map(members_of, given)):
            row["given"] = list(map(type_row, given))
        return self.sites.setdefault(literal(row), len(self.sites))

    def host_call(self, subject: Constant | Function | Procedure, location: Location, arguments: Sequence[str]) -> str:
        match subject:
            case Constant():
                site = self.site("constant", subject.name, location, [subject.type])
            case Function():
                site = self.site("function", subject.name, location, [subject.result], subject.parameters)
            case Procedure():
                given = (*subject.references, *subject.parameters)
                site = self.site("procedure", subject.name, location, subject.references, given)
            case _:
                assert_never(subject)
        return f"link.call({site}, [{', '.join(arguments)}])"

    def spell(self, expr: Expr) -> str:
        match expr:
            case Read():
                return self._variable(expr.variable)
            case Literal():
                return literal(expr.value)
            case Binary():
                return self._binary(expr)
            case Not():
                return "!" + self._operand(expr.operand)
            case And() | Or():
                word = " && " if isinstance(expr, And) else " || "
                return word.join([self._operand(part) for part in expr.operands])
            case Unary():
                return JS_TYPES[expr.type].format(JS_UNARY_OPERATORS[expr.operator].format(self._operand(expr.operand)))
            case Convert():
                return self._conversion(expr)
            case Conditional():
                return "{} ? {} : {}".format(*map(self._operand, operands(expr)))
            case Apply():
                return self.host_call(expr.function, expr.location, [self.spell(part) for part in expr.arguments])
            case Named():
                return self.host_call(expr.constant, expr.constant.location, ())
            case Value() | PreValue() | Status() | Pre():
                raise AssertionError("sequential code holds signals in variables")
            case _:
                assert_never(expr)

    def _operand(self, expr: Expr) -> str:
        text = self.spell(expr)
        return text if isinstance(expr, (Literal, Read, Not, Apply, Named)) and text[0] != "-" else f"({text})"

    def _conversion(self, expr: Convert) -> str:
        source, text = expr.operand.type, self.spell(expr.operand)
        if source in REALS and expr.type in INTEGERS:
            return "saturate({}, {}, {})".format(text, *ends(TYPES[expr.type].values))
        if source == BOOLEAN:
            return f"Number({text})"
        return text if holds_all(expr.type, source) else JS_TYPES[expr.type].format(text)

    def _binary(self, expr: Binary) -> str:
        row = JS_OPERATORS[expr.operator]
        if row.associative:
            return self._chain(expr, row)
        left, right = self._operand(expr.left), self._operand(expr.right)
        if may_divide_by_zero(expr):
            right = f"link.divisor({right}, {self.site('fault', DIVISION_BY_ZERO, expr.location)})"
        kind = expr.left.type
        special = row.on_integers if kind in INTEGERS else row.on_host_types if is_host_type(kind) else None
        if row.by_any_count:
            special = row.on_unsigned if kind in (UINT32, WORD) else None
            special = special if is_plain_count(expr.right) else row.by_any_count
        text = (special or row.text).format(left, right)
        return text if row.exact else JS_TYPES[expr.type].format(text)

    def _chain(self, expr: Binary, row: JsOperator) -> str:
        """`a | b | c`, without brackets or recursion, since it may be as long as a model is wide."""
        first: Expr = expr
        others = []
        while isinstance(first, Binary) and first.operator == expr.operator:
            others.append(first.right)
            first = first.left
        text = row.text.format("", "").join([self._operand(part) for part in (first, *others[::-1])])
        return JS_TYPES[expr.type].format(text)


def type_row(type_name: str | None) -> object:
    """A type as runtime.js reads it. A declared type is an object, since it may be named like a predefined one."""
    if type_name is None or type_name in TYPES:
        return type_name
    members = members_of(type_name)
    return {"name": type_name, "members": members} if members else {"name": type_name}


def literal(value: object) -> str:
    """Plain data as JavaScript source, in ASCII. It cannot end a script element, so it may stand in a page."""
    return json.dumps(value).replace("<", "\\u003c")
