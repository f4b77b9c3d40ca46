"""The printer's lower half: the text of the syntax that fits on one line.

That is names, expressions, delays and declarations. An expression gets the parentheses that the table of operators
asks for, so that it parses back to the same tree.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import assert_never

from syncharts.translator.data.data_types import INTEGER, LEAST_INTEGER, TYPES
from syncharts.translator.data.operators import INFIX_PRECEDENCE, Precedence, is_operator
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.lexer import KEYWORDS
from syncharts.translator.support.names import Namer, ascii_identifier


class Spellings(dict[str, str]):
    """How each name is written: as it is if the text can hold it, else as a new name outside `reserved`.

    A new name may turn out to be one that is met later. Then `clashed` is set, and the text must be made again.
    """

    def __init__(self, v5: bool, reserved: Iterable[str] = ()) -> None:
        self._v5 = v5
        self._reserved = KEYWORDS.union(["tick"], reserved)
        self._namer = Namer(self._reserved)
        self.clashed = False

    def __missing__(self, name: str) -> str:
        if name in KEYWORDS:
            spelling = self._namer.fresh(name + "_")
        elif not name.isidentifier() or (self._v5 and not (name.isascii() and name[0] != "_")):
            spelling = self._namer.fresh(self._identifier(name))
        else:
            spelling = name
            self.clashed |= name not in self._reserved and self._namer.fresh(name) != name
        self[name] = spelling
        return spelling

    def _identifier(self, text: str) -> str:
        words = "_".join("".join(c if f"_{c}".isidentifier() else " " for c in text).split())
        return words if words.isidentifier() and not self._v5 else ascii_identifier(text)


class Verbatim(dict[str, str]):
    """Every name as it is, for messages and pictures."""

    def __missing__(self, name: str) -> str:
        return name


class Phrases:
    """Prints one-line syntax. `names` gives the text of each name; with `v5`, only what Esterel v5 reads is written."""

    def __init__(self, names: dict[str, str], v5: bool = False) -> None:
        self.names = names
        self.v5 = v5

    def label(self, label: str) -> str:
        is_number = label.isascii() and label.isdigit() and (label[0] != "0" or label == "0")
        return label if is_number else self.names[label]

    def expression(self, expr: s.Expression, level: int = 0) -> str:
        """The text, in parentheses if it binds more loosely than the Precedence `level`."""
        match expr:
            case s.Name():
                return self._qualified(expr) if expr.qualifier else self.names[expr.text]
            case s.Operation():
                text, binds = self._operation(expr)
            case s.Value():
                text, binds = self._value(expr)
            case s.Probe():
                name = self.names[expr.name]
                return f"pre({expr.kind[3:]}{name})" if expr.kind.startswith("pre") else expr.kind + name
            case s.Apply():
                unit = expr.unit and f" {expr.unit}"
                return f"{self.names[expr.function]}({self._expressions(expr.arguments)}{unit})"
            case _:
                assert_never(expr)
        return text if binds >= level else f"({text})"

    def _qualified(self, member: s.Name) -> str:
        return f"{self.names[member.qualifier]}.{self.names[member.text]}"

    def _value(self, value: s.Value) -> tuple[str, Precedence]:
        if self.v5 and value.type == INTEGER and value.value == LEAST_INTEGER:
            return f"{LEAST_INTEGER + 1} - 1", INFIX_PRECEDENCE["-"]
        text = self._literal(value)
        return text, Precedence.SIGN if text[0] == "-" else Precedence.ATOM

    def _literal(self, value: s.Value) -> str:
        return value.written if value.written and not self.v5 else literal(value)

    def _operation(self, operation: s.Operation) -> tuple[str, Precedence]:
        operator, operands = operation.operator, operation.operands
        if operator == "not":
            return f"not {self.expression(operands[0], Precedence.SIGN)}", Precedence.NOT
        if operator == s.CONDITIONAL:
            condition, then = (self.expression(part, Precedence.OR) for part in operands[:2])
            return f"{condition} ? {then} : {self.expression(operands[2])}", Precedence.CONDITIONAL
        if len(operands) == 1:
            operand = self.expression(operands[0], Precedence.SIGN)
            return f"-({operand})" if operator == operand[0] == "-" else operator + operand, Precedence.SIGN
        level = INFIX_PRECEDENCE[operator]
        first = self.expression(operands[0], level if level > Precedence.COMPARISON else level + 1)
        return f" {operator} ".join([first, *[self.expression(other, level + 1) for other in operands[1:]]]), level

    def _expressions(self, expressions: list[s.Expression]) -> str:
        return ", ".join([self.expression(expression) for expression in expressions])

    def event(self, event: s.Expression) -> str:
        return self.names[event.text] if isinstance(event, s.Name) else f"[{self.expression(event)}]"

    def delay(self, delay: s.Delay) -> str:
        if delay.count is not None:
            return f"{self.expression(delay.count, Precedence.ATOM)} {self.event(delay.event)}"
        return "immediate " * delay.immediate + self.event(delay.event)

    def with_value(self, name: str, value: s.Expression | None) -> str:
        return self.names[name] if value is None else f"{self.names[name]}({self.expression(value)})"

    def call(self, call: s.Call) -> str:
        references = self._names(reference.text for reference in call.references)
        return f"{self.names[call.procedure]}({references})({self._expressions(call.arguments)})"

    def run(self, run: s.Run) -> str:
        instance = "" if run.instance is None else f"{self.names[run.instance]} / "
        pieces, kind = [], ""
        for renaming in run.renamings:
            pieces.append(", " if renaming.kind == kind else f"{'; ' if kind else ' ['}{renaming.kind} ")
            kind, actual = renaming.kind, renaming.actual
            if isinstance(actual, s.Value):
                pieces.append(self._literal(actual))
            else:
                pieces.append(self._qualified(actual) if actual.qualifier else self._function(actual.text))
            pieces.append(f" / {self.names[renaming.formal]}")
        return f"run {instance}{self.names[run.module]}{''.join(pieces)}{']' if pieces else ''}"

    def declaration(self, item: s.Declaration | s.Signature | s.Relation, is_constant: bool = False) -> str:
        match item:
            case s.Declaration():
                return self._object(item, is_constant)
            case s.Relation():
                return f" {item.kind} ".join([self.names[signal.text] for signal in item.signals])
            case s.Signature():
                name = self.names[item.name]
                if item.result is None:
                    return f"{name}({self._names(item.references)})({self._names(item.parameters)})"
                return f"{name}({self._names(item.parameters)}) : {self.names[item.result]}"
            case _:
                assert_never(item)

    def assertion(self, item: s.Assertion) -> str:
        owner = item.owner and f" in {self.names[item.owner]}"
        return f"{item.keyword}{owner} {item.quantifier} {self.words(item)}"

    def words(self, item: s.Assertion) -> str:
        """What a property says."""
        return "".join(word if isinstance(word, str) else self.expression(word, Precedence.ATOM) for word in item.words)

    def _object(self, item: s.Declaration, is_constant: bool) -> str:
        text = self.names[item.name]
        if item.members:
            return f"{text} = enum {{{self._names(member.text for member in item.members)}}}"
        text = "shared " * item.shared + text
        if is_constant and isinstance(item.value, s.Value):
            text += f" = {self._literal(item.value)}"
        elif item.value is not None:
            text += f" {'=' if is_constant else ':='} {self.expression(item.value, Precedence.OR)}"
        if item.type is None:
            return text
        if item.combine is None:
            return f"{text} : {self.names[item.type]}"
        return f"{text} : combine {self.names[item.type]} with {self._function(item.combine)}"

    def _function(self, name: str) -> str:
        return name if is_operator(name) else self.names[name]

    def _names(self, names: Iterable[str]) -> str:
        return ", ".join([self.names[name] for name in names])


def literal(value: s.Value) -> str:
    """The shortest text that reads back as the value."""
    return TYPES[value.type].text(value.value)
