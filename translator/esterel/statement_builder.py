"""The grammar's semantic actions for declarations and statements, which build the nodes of syntax.py.

lalr.py calls one method for each reduction. A parameter typed `int` is the index of a token.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.durations import UNITS_HINT, parse_duration
from syncharts.translator.data.operators import SYNONYMS, UPDATES
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.expression_builder import ExpressionBuilder, signed
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.support.diagnostics import Diagnostic

_Channel = tuple[str, str | None]  # a type, and what combines its values
_Item = s.Declaration | s.Signature | s.Relation
_BEFORE_DELAYS = ("await", "when", "each", "every", "case", "watching", "upto")


class StatementBuilder(ExpressionBuilder):
    """One method for each action that esterel.lark names."""

    def _word(self, token: int) -> Any:
        """The text of a keyword, which the grammar has already limited to those that the node allows."""
        return self.texts[token]

    def _words(self, tokens: list[int]) -> list[str]:
        return [self.texts[token] for token in tokens]

    # Declarations

    def module(
        self,
        keyword: int,
        name: int,
        period: int | None,
        interface: list[s.Declarations],
        properties: list[s.Assertion],
        body: s.Statement,
        _: int,
    ) -> s.Module:
        return s.Module(self.texts[name], interface, body, "", period, properties, location=self.place(keyword))

    def assertion(self, keyword: int, owner: int | None, quantifier: int, tokens: list[int]) -> s.Assertion:
        """A line break or a comment among the words becomes one space."""
        gaps = [self.tokens.gap_before(token) for token in tokens[1:]]
        gaps = ["", *[" " if gap.strip(" ") else gap for gap in gaps]]
        text = "".join(gap + self.texts[token] for gap, token in zip(gaps, tokens, strict=True))
        label = "" if owner is None else self.texts[owner]
        return s.Assertion(self._word(keyword), label, self._word(quantifier), [text], location=self.place(keyword))

    def period(self, keyword: int, number: s.Value, unit: int) -> int | None:
        period = parse_duration(self.texts[keyword + 1] + self.texts[unit])
        if period is None:
            message = "a period is a whole number of nanoseconds above zero, as in 'period 10 ms;'"
            self.faults[id(number)] = number, Diagnostic("error", number.location, message, UNITS_HINT)
        return period

    def enumeration(self, name: int, members: list[int]) -> s.Declaration:
        return s.Declaration(self.texts[name], members=tuple(map(self.name, members)), location=self.place(name))

    def shared(self, _: int, name: int, value: s.Expression | None) -> s.Declaration:
        return replace(self.untyped(name, value), shared=True)

    def declarations(self, keyword: int, items: list[_Item]) -> s.Declarations:
        return s.Declarations(self._word(keyword), items, location=self.place(keyword))

    def untyped(self, name: int, value: s.Expression | None = None) -> s.Declaration:
        return s.Declaration(self.texts[name], value=value and signed(value), location=self.place(name))

    def typed_group(self, group: list[s.Declaration], type_name: int) -> list[s.Declaration]:
        for declaration in group:
            declaration.type = self.texts[type_name]
        return group

    def valued(self, name: int, value: s.Expression | None, channel: _Channel) -> s.Declaration:
        return s.Declaration(
            self.texts[name], channel[0], value and signed(value), channel[1], location=self.place(name)
        )

    def valued_in_parentheses(self, name: int, channel: _Channel) -> s.Declaration:
        return self.valued(name, None, channel)

    def plain_channel(self, type_name: int) -> _Channel:
        return self.texts[type_name], None

    def combined_channel(self, _: int, type_name: int, combiner: int) -> _Channel:
        return self.texts[type_name], SYNONYMS.get(self.texts[combiner], self.texts[combiner])

    def sensor(self, name: int, type_name: int) -> s.Declaration:
        return self.valued(name, None, self.plain_channel(type_name))

    def function(self, name: int, parameters: list[int], result: int) -> s.Signature:
        return s.Signature(self.texts[name], self._words(parameters), [], self.texts[result], location=self.place(name))

    def procedure(self, name: int, references: list[int], parameters: list[int]) -> s.Signature:
        return s.Signature(
            self.texts[name], self._words(parameters), self._words(references), location=self.place(name)
        )

    def implication(self, cause: int, consequence: int) -> s.Relation:
        return s.Relation("=>", [self.name(cause), self.name(consequence)], location=self.place(cause))

    def exclusion(self, one: int, other: int) -> s.Relation:
        return s.Relation("#", [self.name(one), self.name(other)], location=self.place(one))

    def longer_exclusion(self, relation: s.Relation, name: int) -> s.Relation:
        relation.signals.append(self.name(name))
        return relation

    # Simple statements

    def nothing(self, keyword: int) -> s.Nothing:
        return s.Nothing(location=self.place(keyword))

    def halt(self, keyword: int) -> s.Halt:
        return s.Halt(location=self.place(keyword))

    def pause(self, keyword: int) -> s.Pause:
        return s.Pause(location=self.place(keyword))

    def labelled_pause(self, label: int) -> s.Pause:
        return s.Pause(self._label(label), location=self.place(label))

    def gotopause(self, keyword: int, label: int) -> s.GotoPause:
        return s.GotoPause(self._label(label), location=self.place(keyword))

    def _label(self, token: int) -> str:
        text = self.texts[token]
        if text[0] == "0" and not text.isdigit():
            label = self.name(token)
            self.faults[id(label)] = label, Diagnostic("error", label.location, "a label is a name or a decimal number")
        return text.lstrip("0") or "0"

    def emission(self, signal: int, value: s.Expression | None) -> s.Emit:
        return s.Emit(self.texts[signal], value, location=self.place(signal))

    def emit(self, keyword: int, signal: int, value: s.Expression | None) -> s.Emit:
        name, kind, location = self.texts[signal], self._word(keyword), self.place(keyword)
        if name == "next" and kind == "emit" and not self._next_is_a_name:
            if isinstance(value, s.Name):
                return s.Emit(value.text, None, "next", location=location)
            if isinstance(value, s.Apply) and len(value.arguments) == 1:
                return s.Emit(value.function, value.arguments[0], "next", location=location)
        return s.Emit(name, value, kind, location=location)

    @cached_property
    def _next_is_a_name(self) -> bool:
        """`emit next(S)` is the delayed emission, unless the text declares something called `next`."""
        return any(self.texts[token - 1] != "emit" for token in self.tokens.indices("next"))

    def emit_next(self, keyword: int, signal: int, value: s.Expression | None) -> s.Emit:
        return s.Emit(self.texts[signal], value, "next", location=self.place(keyword))

    def assign(self, variable: int, value: s.Expression) -> s.Assign:
        return s.Assign(self.texts[variable], value, location=self.place(variable))

    def assign_as_in_c(self, variable: int, value: s.Expression) -> s.Assign:
        """`x = e`. The lexer gives `==` the same kind."""
        assignment = self.assign(variable, value)
        if self.texts[variable + 1] == "==":
            fault = Diagnostic(
                "error", self.place(variable + 1), "'==' compares, and is no effect", "to assign, write '='"
            )
            self.faults[id(assignment)] = assignment, fault
        return assignment

    def update(self, variable: int, operator: int, operand: s.Expression) -> s.Assign:
        """`x += e` is `x := x + e`."""
        value = self._operation(UPDATES[self.texts[operator]], [self.name(variable), operand], self.place(operator))
        return self.assign(variable, value)

    def step(self, variable: int, operator: int) -> s.Assign:
        """`x++` is `x := x + 1`."""
        at = self.place(operator)
        value = self._operation(self.texts[operator], [self.name(variable), s.Value(1, INTEGER, location=at)], at)
        return self.assign(variable, value)

    def call(self, name: int, references: list[int], arguments: list[s.Expression]) -> s.Call:
        return s.Call(self.texts[name], [self.name(r) for r in references], arguments, location=self.place(name))

    def exit(self, keyword: int, trap: int, value: s.Expression | None) -> s.Exit:
        return s.Exit(self.texts[trap], value, location=self.place(keyword))

    def catch(self, keyword: int, trap: int) -> s.Catch:
        return s.Catch(self.texts[trap], location=self.place(keyword))

    def run(self, keyword: int, name: int, module: int | None, renamings: list[s.Renaming] | None) -> s.Run:
        instance = None if module is None else self.texts[name]
        return s.Run(self.texts[module or name], renamings or [], instance, location=self.place(keyword))

    def first_renaming(self, kind: int | None, actual: s.Name | s.Value, formal: int) -> list[s.Renaming]:
        return self.next_renaming([], kind, actual, formal)

    def next_renaming(
        self, earlier: list[s.Renaming], keyword: int | None, actual: s.Name | s.Value, formal: int
    ) -> list[s.Renaming]:
        """A keyword holds until the next one. Before any, signals are renamed."""
        kind = self._word(keyword) if keyword is not None else earlier[-1].kind if earlier else "signal"
        renaming = s.Renaming(kind, actual, self.texts[formal], location=actual.location)
        return self.append(earlier, renaming)

    # Compound statements

    def sequence(self, statements: list[s.Statement]) -> s.Statement:
        return statements[0] if len(statements) == 1 else sequence(statements)

    def parallel(self, branches: list[s.Statement]) -> s.Parallel:
        return s.Parallel(branches, location=branches[0].location)

    def branch(self, condition: s.Expression, body: s.Statement | None) -> s.Branch:
        return s.Branch(condition, body, location=condition.location)

    def introduced_branch(self, keyword: int, condition: s.Expression, body: s.Statement | None) -> s.Branch:
        return s.Branch(condition, body, location=self.place(keyword))

    def present(self, keyword: int, branches: list[s.Branch], otherwise: s.Statement | None) -> s.Present:
        return s.Present(branches, otherwise, location=self.place(keyword))

    def if_(self, keyword: int, branches: list[s.Branch], otherwise: s.Statement | None) -> s.If:
        return s.If(branches, otherwise, location=self.place(keyword))

    def loop(self, keyword: int, body: s.Statement, each: s.Delay | None = None) -> s.Loop:
        return s.Loop(body, each, location=self.place(keyword))

    def every(self, keyword: int, delay: s.Delay, body: s.Statement) -> s.Every:
        return s.Every(delay, body, location=self.place(keyword))

    def repeat(self, keyword: int, count: s.Expression, body: s.Statement) -> s.Repeat:
        return s.Repeat(count, body, self.texts[keyword] == "positive", location=self.place(keyword))

    def delay(self, event: s.Expression) -> s.Delay:
        return (self.last_prefixed and self._touching_count(event)) or s.Delay(event, location=event.location)

    def _touching_count(self, event: s.Expression) -> s.Delay | None:
        """In Esterel v5, `await 0b1` has the count 0 and the signal `b1`. No signal expression ends in a number."""
        assert self.last_prefixed is not None
        token, number = self.last_prefixed
        last = event
        while isinstance(last, s.Operation):
            last = last.operands[-1]
        # A minus may have been folded into the number.
        is_last = last is number or (isinstance(last, s.Value) and last.written == f"-{number.written}")
        if not (is_last and isinstance(last, s.Value)) or self._is_enclosed(token):
            return None
        self.faults.pop(id(number), None)
        last.value, last.type, last.written = 0, INTEGER, ""
        return self.counted_delay(event, s.Name(self.texts[token][1:], location=number.location))

    def _is_enclosed(self, token: int) -> bool:
        """Whether a token of a delay stands in parentheses or brackets."""
        depth = 0
        while self.kinds[token] not in _BEFORE_DELAYS:
            depth += (self.kinds[token] in ("(", "[")) - (self.kinds[token] in (")", "]"))
            token -= 1
        return depth > 0

    def immediate_delay(self, keyword: int, event: s.Expression) -> s.Delay:
        return s.Delay(event, immediate=True, location=self.place(keyword))

    def counted_delay(self, count: s.Expression, event: s.Expression) -> s.Delay:
        return s.Delay(event, count=count, location=count.location)

    def only_case(self, delay: s.Delay, body: s.Statement | None = None) -> list[s.Case]:
        return [s.Case(delay, body, location=delay.location)]

    def case(self, keyword: int, delay: s.Delay, body: s.Statement | None) -> s.Case:
        return s.Case(delay, body, location=self.place(keyword))

    def await_(self, keyword: int, cases: list[s.Case]) -> s.Await:
        return s.Await(cases, location=self.place(keyword))

    def abort(self, keyword: int, body: s.Statement, cases: list[s.Case]) -> s.Abort:
        return s.Abort(body, cases, self.texts[keyword] == "weak", location=self.place(keyword))

    def upto(self, keyword: int, body: s.Statement, cases: list[s.Case]) -> s.Abort:
        return self.abort(keyword, sequence([body, self.halt(keyword)]), cases)

    def suspend(self, keyword: int, body: s.Statement, delay: s.Delay) -> s.Suspend:
        return s.Suspend(body, delay, self.texts[keyword] == "weak", location=self.place(keyword))

    def trap(self, keyword: int, traps: list[s.Declaration], body: s.Statement, handlers: list[s.Branch]) -> s.Trap:
        return s.Trap(traps, body, handlers, location=self.place(keyword))

    def only_task(self, call: s.Call, signal: int, body: s.Statement | None = None) -> list[s.ExecCase]:
        return [s.ExecCase(call, self.texts[signal], body, location=call.location)]

    def task_case(self, _: int, call: s.Call, signal: int, body: s.Statement | None) -> s.ExecCase:
        return self.only_task(call, signal, body)[0]

    def exec(self, keyword: int, cases: list[s.ExecCase]) -> s.Exec:
        return s.Exec(cases, location=self.place(keyword))

    def local(self, keyword: int, declarations: list[s.Declaration], body: s.Statement) -> s.Local:
        return s.Local(self._word(keyword), declarations, body, location=self.place(keyword))
